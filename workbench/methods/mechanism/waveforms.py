"""P and SH displacement windows, weighted and ready to be fitted."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.records import Dropped
from workbench.methods.mechanism.settings import Settings
from workbench.processing.prepared import Prepared
from workbench.processing.waveforms import Waveform
from workbench.processing.windows import too_few
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class Band:
    """A slab-shaped zone, centred on the hypocentre."""

    plane: NodalPlane
    width_km: float

    def holds(self, offsets_ned_km: Vector) -> NDArray[np.bool_]:
        """Whether each point lies within it."""
        return np.abs(offsets_ned_km @ self.plane.normal) <= self.width_km / 2


@dataclass(frozen=True, eq=False)
class Waveforms(Prepared):
    """An event's windows in order of azimuth, with what was dropped and why.

    ``slab`` is the manifest's seismic zone, if it has one. ``settings`` are those that the windows
    were cut with, and ``doubts`` are warnings for any result from them.
    """

    event: Event
    medium: Medium
    traces: tuple[Waveform, ...]
    duration_s: float
    lowpass_hz: float
    highpass_hz: float
    source: str
    synthetic: bool
    settings: Settings
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()
    slab: Band | None = None
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.traces:
            raise InputError(too_few(f"{self.source}: no usable P or SH window", self.dropped))

    @cached_property
    def data(self) -> Vector:
        """The weighted windows, end to end: eq. 3's D."""
        return np.concatenate([trace.weight * trace.values for trace in self.traces])

    @cached_property
    def rows(self) -> tuple[slice, ...]:
        """Each window's place in ``data``."""
        ends = np.cumsum([trace.times_s.size for trace in self.traces])
        return tuple(map(slice, [0, *ends[:-1]], ends))

    @cached_property
    def gains(self) -> Vector:
        """Each station's scale factor, in the order of ``stations``."""
        return np.array(list({trace.station: trace.gain for trace in self.traces}.values()))

    @cached_property
    def station_of_row(self) -> NDArray[np.intp]:
        """For each sample of ``data``, its station's place in ``stations``."""
        return np.repeat(self.station_index, [trace.times_s.size for trace in self.traces])
