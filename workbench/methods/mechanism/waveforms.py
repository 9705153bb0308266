"""P and SH displacement windows, weighted and ready to be fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.earth.crust import Crust
from workbench.earth.ray import Medium
from workbench.errors import InputError
from workbench.io.records import Dropped
from workbench.methods.mechanism.settings import Settings
from workbench.processing.prepared import Prepared
from workbench.processing.structure import Structure
from workbench.processing.waveforms import Passband, Waveform, nodal_damping
from workbench.processing.windows import too_few
from workbench.results.check import Check
from workbench.results.fits import Fits, FittedWindow
from workbench.results.origin import Origin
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


def weighted(traces: Sequence[Waveform], structure: Structure) -> tuple[Waveform, ...]:
    """With weights that make the windows count alike, but for those near a node."""
    return tuple(
        replace(t, weight=structure.trust(t.window) / float(damping * np.linalg.norm(t.values)))
        for t, damping in zip(traces, nodal_damping(traces), strict=True)
    )


@dataclass(frozen=True, eq=False)
class Waveforms(Prepared):
    """An event's windows in order of azimuth, with what was dropped and why.

    ``slab`` is the manifest's seismic zone, if it has one. ``settings`` are those that the windows
    were cut with, and ``checks`` count for any result from them. Green's functions are made
    in the first of ``structures``; the others are plausible too. ``tables`` keeps them.

    Attributes
    ----------
    event
        The earthquake: hypocentre, and mechanism if it has one.
    medium
        Wave speeds and density at the source.
    traces
        The windows, in order of azimuth.
    duration_s
        The source's duration, in s.
    lowpass_hz
        The low-pass corner, in Hz.
    highpass_hz
        The high-pass corner, in Hz.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    settings
        The settings that were used.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    notices
        Notes on how the data were read and treated.
    slab
        The manifest's seismic zone, if it has one.
    checks
        The checks on these data, which count for any result from them.
    structures
        The layers that the Green's functions are made in, and after them other plausible ones.
    tables
        The Green's functions that have been made so far.
    cutoff_hz
        The corner in Hz of a further high-pass, for records that were filtered beforehand; or 0.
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
    checks: tuple[Check, ...] = ()
    structures: tuple[Structure, ...] = ()
    tables: dict[Any, Any] = field(default_factory=dict, repr=False)
    cutoff_hz: float = 0.0

    def __post_init__(self) -> None:
        if not self.traces:
            raise InputError(too_few(f"{self.source}: no usable P or SH window", self.dropped))

    def __getstate__(self) -> dict[str, Any]:
        """The tables are quicker made again than sent to another process."""
        return {**self.__dict__, "tables": {}}

    def as_fits(self) -> Fits:
        """The windows, with no predictions."""
        windows = tuple(
            FittedWindow(
                id=each.id,
                station=each.station,
                phase=each.phase,
                times_s=each.times_s,
                observed=each.values,
                units="m",
                zero_s=each.window.arrival_s + each.onset_s,
                takeoff_deg=each.ray.takeoff_deg,
            )
            for each in self.traces
        )
        origin = Origin(self.event, self.synthetic)
        return Fits(origin, windows, band_hz=(self.highpass_hz, self.lowpass_hz))

    @property
    def crust(self) -> Crust | None:
        """The layers at a shallow source."""
        return self.structures[0].source if self.structures else None

    @property
    def passband(self) -> Passband:
        """The filter of the windows."""
        return Passband(self.highpass_hz, self.lowpass_hz, self.duration_s, self.cutoff_hz)

    def within(self, structure: Structure) -> Waveforms:
        """The same, with another of the structures in use."""
        others = (each for each in self.structures if each is not structure)
        medium = structure.source.medium(self.event.depth_km) if structure.source else self.medium
        return replace(self, structures=(structure, *others), medium=medium)

    def below(self, lowpass_hz: float) -> Waveforms:
        """The same under another low-pass."""
        traces = [replace(trace, lowpass_hz=lowpass_hz) for trace in self.traces]
        return replace(self, traces=weighted(traces, self.structures[0]), lowpass_hz=lowpass_hz)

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
