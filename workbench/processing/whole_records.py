"""Whole records as ground displacement along Z, R and T, for every station at once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from workbench.cache import cached
from workbench.errors import InputError
from workbench.io.clipping import runs
from workbench.io.records import Channel, Dropped, RecordSet, Station
from workbench.processing.defects import UnusableRecord
from workbench.processing.restitution import check_band, restitute
from workbench.processing.sensors import Sensor, channel_weights, sensors
from workbench.solve.parallel import parallel_map
from workbench.source.event import Event

_TAPER = 0.02  # of a usable stretch, at each end
_PERIODS_IN_RECORD = 4  # of the default high-pass corner
_MOST_SAMPLES = 2**25  # in one trace


@dataclass(frozen=True, eq=False)
class Trace:
    """One component in metres, at ``start_s + k * interval_s`` after the origin.

    ``sensor`` is the id of the instrument that gave it. ``samples`` holds NaN where the record is
    unusable: ``flaws`` says why, and ``flaw_kind`` is the first one's kind. The azimuth is from the
    source to the station.
    """

    station: Station
    sensor: str
    component: str
    start_s: float
    interval_s: float
    samples: NDArray[np.float32]
    distance_deg: float
    azimuth_deg: float
    flaws: tuple[str, ...] = ()
    flaw_kind: str = ""

    @property
    def id(self) -> str:
        """``NET.STA.COMPONENT``."""
        return f"{self.station.id}.{self.component}"

    @property
    def times_s(self) -> NDArray[np.float64]:
        """The time of each sample after the origin."""
        return self.start_s + self.interval_s * np.arange(self.samples.size, dtype=float)


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Traces by station, then Z, R, T; and the components that no sensor could give."""

    traces: tuple[Trace, ...]
    dropped: tuple[Dropped, ...]
    highpass_hz: float


def ground_motion(
    records: RecordSet, interval_s: float | None = None, highpass_hz: float | None = None
) -> GroundMotion:
    """Displacement over the whole of each station's record, in the band of `displacement`.

    Each component comes from the station's best sensor that has no flaw there, or else from the
    one with the most usable record. Every usable stretch is corrected alone, and tapered over 2% of
    its length at each end (at most one high-pass period). One shorter than that period is NaN.
    The result is cached on disk.

    Parameters
    ----------
    records
        From `read_folder` or ``case.records()``.
    interval_s
        All samples then lie at multiples of this after the origin, in s. By default a trace keeps
        its sensor's sampling.
    highpass_hz
        In Hz. By default the stations' median of: four periods in the longest unbroken stretch or,
        if that is higher, the frequency below which the sensor has under half of its greatest
        sensitivity to acceleration (340 s for a 120 s sensor).

    Returns
    -------
    GroundMotion
        Z, R and T at each station, in m.
    """
    for name, value in (("interval_s", interval_s), ("highpass_hz", highpass_hz)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name}: {value:g} is not a finite number above zero")
    return cached(
        ("ground motion", records.event, records.channels, interval_s, highpass_hz),
        lambda: _computed(records, interval_s, highpass_hz),
        (GroundMotion, Trace, Station, Dropped),
    )


def _computed(
    records: RecordSet, interval_s: float | None, highpass_hz: float | None
) -> GroundMotion:
    groups = list(sensors(records).values())
    corner_hz = highpass_hz or median([_lowest_hz(group[0].channels[0]) for group in groups] or [0])
    if interval_s and corner_hz >= 0.4 / interval_s:
        raise InputError(
            f"interval_s: samples {interval_s:g} s apart hold nothing above the high-pass at "
            f"{corner_hz:.3g} Hz"
        )
    stations = parallel_map(lambda g: _station(g, records.event, interval_s, corner_hz), groups)
    found = [item for station in stations for item in station]
    return GroundMotion(
        tuple(item for item in found if isinstance(item, Trace)),
        tuple(item for item in found if isinstance(item, Dropped)),
        corner_hz,
    )


def _lowest_hz(channel: Channel) -> float:
    """The lowest frequency that a channel's length and its sensor can be trusted with."""
    longest = np.diff(runs(np.isfinite(channel.samples))).max(initial=1)
    lowest_hz = _PERIODS_IN_RECORD / (max(int(longest), 40) * channel.interval_s)
    if channel.response is None:
        return lowest_hz
    frequencies_hz = np.geomspace(lowest_hz, 0.2 / channel.interval_s, 200)
    try:
        sensitivity = np.abs(channel.response(frequencies_hz)) / frequencies_hz**2
    except InputError:
        return lowest_hz
    return float(frequencies_hz[np.argmax(sensitivity >= sensitivity.max() / 2)])


def _station(
    group: tuple[Sensor, ...], event: Event, interval_s: float | None, highpass_hz: float
) -> list[Trace | Dropped]:
    instruments = [_Instrument(sensor, event, interval_s, highpass_hz) for sensor in group]
    found: list[Trace | Dropped] = []
    for component in "ZRT":
        traces, faults = [], []
        for instrument in instruments:
            try:
                traces.append(instrument.trace(component))
            except UnusableRecord as error:
                faults.append(error)
                continue
            if not traces[-1].flaws:
                traces = traces[-1:]
                break
        if traces:
            found.append(max(traces, key=lambda t: np.isfinite(t.samples).sum() * t.interval_s))
        else:
            found.append(faults[0].dropped(f"{group[0].station.id}.{component}"))
    return found


class _Instrument:
    """One sensor on one time grid. A stretch of a channel that R and T share is corrected once."""

    def __init__(
        self, sensor: Sensor, event: Event, interval_s: float | None, highpass_hz: float
    ) -> None:
        self.sensor, self.highpass_hz = sensor, highpass_hz
        site = sensor.station
        self.path = site.path_from(event)
        self.interval_s = interval_s or min(channel.interval_s for channel in sensor.channels)
        self.start_s = min(channel.start_s for channel in sensor.channels)
        if interval_s:
            self.start_s = interval_s * math.ceil(self.start_s / interval_s - 1e-6)
        end_s = max(c.start_s + (c.samples.size - 1) * c.interval_s for c in sensor.channels)
        self.count = max(math.floor((end_s - self.start_s) / self.interval_s + 1e-3) + 1, 0)
        if interval_s and self.count > _MOST_SAMPLES:
            raise InputError(f"interval_s: {interval_s:g} gives {sensor.id} {self.count} samples")
        self.corrected: dict[tuple[Channel, int, int], NDArray[np.float64]] = {}

    def trace(self, component: str) -> Trace:
        weights = channel_weights(self.sensor, component, self.path.back_azimuth_deg)
        usable = np.ones(self.count, bool)
        for channel in weights:
            check_band(channel, self.highpass_hz)
            usable &= self._usable(channel)
        flaws = [defect.fault(c) for c in weights for defect in self.sensor.defects[c]]
        stretches = runs(usable)
        long = np.diff(stretches)[:, 0] * self.interval_s * self.highpass_hz >= 1
        if not long.any():
            lack = f"no usable stretch lasts the high-pass's {1 / self.highpass_hz:.3g} s"
            raise flaws[0] if flaws else UnusableRecord("too short", lack)
        if not long.all():
            lack = f"{np.sum(~long)} of {long.size} stretches are under a period"
            flaws.append(UnusableRecord("too short", lack))
        samples = np.full(self.count, np.nan, np.float32)
        for first, after in stretches[long].tolist():
            samples[first:after] = sum(
                weight * self._stretch(channel, first, after) for channel, weight in weights.items()
            )
        begin, end = self._shared(weights)
        return Trace(
            self.sensor.station,
            self.sensor.id,
            component,
            self.start_s + begin * self.interval_s,
            self.interval_s,
            samples[begin:end],
            self.path.distance_deg,
            self.path.azimuth_deg,
            tuple(map(str, flaws)),
            flaws[0].kind if flaws else "",
        )

    def _on_grid(self, channel: Channel, ranges: NDArray[np.intp]) -> NDArray[np.intp]:
        """Ranges of a channel's indices, a row each, as the ranges of the grid within them."""
        edges_s = channel.start_s + (ranges - [0.25, 0.75]) * channel.interval_s
        return np.ceil((edges_s - self.start_s) / self.interval_s).astype(int).clip(0)

    def _shared(self, channels: Iterable[Channel]) -> tuple[int, int]:
        """The range of the grid that all these channels span."""
        spans = np.vstack([self._on_grid(c, np.array([[0, c.samples.size]])) for c in channels])
        return int(spans[:, 0].max()), int(spans[:, 1].min())

    def _usable(self, channel: Channel) -> NDArray[np.bool_]:
        """Which times of the grid lie in the channel's usable stretches."""
        good = np.ones(channel.samples.size, bool)
        for defect in self.sensor.defects[channel]:
            good[defect.indices] = False
        edges = self._on_grid(channel, runs(good))
        usable = np.zeros(self.count, bool)
        for first, after in edges:
            usable[first:after] = True
        ends = edges[:-1, 1]
        usable[ends[ends < self.count]] = False  # a defect between two times still parts them
        return usable

    def _stretch(self, channel: Channel, first: int, after: int) -> NDArray[np.float64]:
        if (channel, first, after) not in self.corrected:
            times_s = self.start_s + self.interval_s * np.arange(first, after, dtype=float)
            begin, end = np.rint((times_s[[0, -1]] - channel.start_s) / channel.interval_s)
            inset_s = 2 * min(_TAPER * (times_s[-1] - times_s[0]), 1 / self.highpass_hz)
            self.corrected[channel, first, after] = restitute(
                channel,
                channel.response,
                (int(begin), int(end) + 1),
                (times_s[0] + inset_s, times_s[-1] - inset_s),
                times_s,
                self.interval_s,
                self.highpass_hz,
            )
        return self.corrected[channel, first, after]
