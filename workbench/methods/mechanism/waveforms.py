"""P and SH displacement windows, near-nodal ones too, ready to be fitted."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.ray import Medium, Ray
from workbench.io.records import Dropped, Station
from workbench.processing.onsets import Pulse
from workbench.processing.pulses.rates import is_named, nothing_usable
from workbench.processing.suitability import coverage_check
from workbench.solve.statistics import Check
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Waveform:
    """One window. ``rays`` are its direct wave and the reflections that overlap it.

    ``times_s`` count from the onset, which is ``onset_s`` after the model's arrival and may still
    move within ``leeway_s``. ``gain`` is the station's scale factor. ``values`` are in metres.
    """

    id: str
    station: Station
    phase: str
    distance_deg: float
    rays: tuple[Ray, ...]
    record: Pulse
    lowpass_hz: float
    times_s: Vector
    onset_s: float
    leeway_s: tuple[float, float]
    weight: float = 1.0
    gain: float = 1.0

    @property
    def ray(self) -> Ray:
        """The direct ray."""
        return self.rays[0]

    def at(self, onset_s: float) -> Vector:
        """The window's samples for another onset."""
        return self.record.at(self.times_s + onset_s, self.lowpass_hz)

    @cached_property
    def values(self) -> Vector:
        """The window's samples."""
        return self.at(self.onset_s)


@dataclass(frozen=True)
class Band:
    """A slab-shaped zone, centred on the hypocentre."""

    plane: NodalPlane
    width_km: float

    def holds(self, offsets_ned_km: Vector) -> NDArray[np.bool_]:
        """Whether each point lies within it."""
        return np.abs(offsets_ned_km @ self.plane.normal) <= self.width_km / 2


@dataclass(frozen=True, eq=False)
class Waveforms:
    """An event's windows in order of azimuth, with what was dropped and why.

    ``slab`` is the manifest's seismic zone, if it has one.
    """

    event: Event
    medium: Medium
    traces: tuple[Waveform, ...]
    duration_s: float
    lowpass_hz: float
    highpass_hz: float
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()
    slab: Band | None = None

    def __post_init__(self) -> None:
        if not self.traces:
            raise nothing_usable(self.source, self.dropped)

    def without(self, names: Collection[str]) -> Waveforms:
        """The same, less the named stations or windows."""
        gone = [trace for trace in self.traces if is_named(trace.id, trace.station, names)]
        lost = tuple(Dropped(trace.id, "excluded by the settings") for trace in gone)
        kept = tuple(trace for trace in self.traces if trace not in gone)
        return replace(self, traces=kept, dropped=self.dropped + lost) if gone else self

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
    def stations(self) -> tuple[Station, ...]:
        """The stations, in order of azimuth."""
        return tuple(dict.fromkeys(trace.station for trace in self.traces))

    @cached_property
    def gains(self) -> Vector:
        """Each station's scale factor, in the order of ``stations``."""
        return np.array(list({trace.station: trace.gain for trace in self.traces}.values()))

    @cached_property
    def station_of_row(self) -> NDArray[np.intp]:
        """For each sample of ``data``, its station's place in ``stations``."""
        places = [self.stations.index(trace.station) for trace in self.traces]
        return np.repeat(places, [trace.times_s.size for trace in self.traces])

    @property
    def azimuth_gap_deg(self) -> float:
        """The widest sector without a station."""
        return azimuth_gap_deg([trace.ray.azimuth_deg for trace in self.traces])

    @property
    def coverage(self) -> Check:
        """Whether the stations are enough, and surround the source."""
        return coverage_check(len(self.stations), self.azimuth_gap_deg)
