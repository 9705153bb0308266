"""Windows of mantle waves or long-period body waves, and their synthetics by mode summation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workbench.earth.geodesy import KM_PER_DEGREE, GreatCircle, great_circle
from workbench.earth.modes import ModeSet
from workbench.errors import InputError
from workbench.io.records import Dropped, RecordSet, Station
from workbench.methods.nondc.estimate import DEVIATORIC, Array
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.defects import sound_stretch
from workbench.processing.sensors import (
    Sensor,
    UnusableRecord,
    channel_weights,
    displacement,
    sensors,
)
from workbench.solve.filters import independent_samples

_INTERVAL_S, _FADE_S = 10.0, 400.0
_DISTANCES_DEG = (5.0, 175.0)
_NODAL_FLOOR, _WILDEST = 0.5, 8.0


@dataclass(frozen=True)
class ModeBand:
    """The band "mantle" or "body". Its zero-phase filter falls to nothing at both ends."""

    name: str
    low_hz: float
    high_hz: float

    @property
    def width_hz(self) -> float:
        """The width of the band."""
        return self.high_hz - self.low_hz

    def gain(self, frequencies_hz: Array) -> Array:
        """Flat over the middle third, with a cosine taper on either side."""
        corners = np.linspace(self.low_hz, self.high_hz, 4)
        return np.asarray(np.sin(np.pi / 2 * np.interp(frequencies_hz, corners, (0, 1, 1, 0))) ** 2)

    def window_s(
        self, distance_deg: float, depth_km: float, duration_s: float
    ) -> tuple[float, float]:
        """From ahead of P, to before the Love wave (body) or past the first Rayleigh wave."""
        before_p_s = min(11 * distance_deg, 200 + 6 * distance_deg, 850) - depth_km / 8 - 60
        distance_km = distance_deg * KM_PER_DEGREE
        end_s = distance_km / 4.7 if self.name == "body" else distance_km / 3.4 + 300 + duration_s
        return max(before_p_s, 0.0), end_s


@dataclass(frozen=True)
class Centroid:
    """A place, and a time after the origin time."""

    latitude: float
    longitude: float
    depth_km: float
    time_s: float


@dataclass(frozen=True, eq=False)
class ModeTrace:
    """One component's filtered displacement in metres, from the origin time; zero outside."""

    id: str
    station: Station
    component: str
    path: GreatCircle
    values: Array
    inside: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ModeWindows:
    """One band's windows. The source's moment rate is a triangle of ``half_duration_s``."""

    band: ModeBand
    times_s: Array
    traces: tuple[ModeTrace, ...]
    half_duration_s: float
    dropped: tuple[Dropped, ...]

    def without(self, reasons: Mapping[int, str]) -> ModeWindows:
        """Less the traces at these indices."""
        gone = (Dropped(self.traces[k].id, reason) for k, reason in reasons.items())
        kept = tuple(trace for k, trace in enumerate(self.traces) if k not in reasons)
        return replace(self, traces=kept, dropped=(*self.dropped, *gone))

    @cached_property
    def sites(self) -> list[Station]:
        """The stations in use."""
        return list(dict.fromkeys(trace.station for trace in self.traces))

    @cached_property
    def stations(self) -> NDArray[np.intp]:
        """Each trace's index in ``sites``."""
        return np.array([self.sites.index(trace.station) for trace in self.traces])

    @cached_property
    def sizes(self) -> Array:
        """Each window's rms."""
        return np.array([np.sqrt(np.mean(t.values[t.inside] ** 2)) for t in self.traces])

    @cached_property
    def weights(self) -> Array:
        """Inverse power, with a floor for records near a node."""
        inside = np.array([trace.inside for trace in self.traces])
        norms = np.hypot(self.sizes, _NODAL_FLOOR * np.median(self.sizes)) * inside.sum(1) ** 0.5
        return np.asarray(inside / norms[:, None])

    @cached_property
    def observed(self) -> Array:
        """The weighted traces."""
        return self.weights * np.array([trace.values for trace in self.traces])

    @cached_property
    def independent(self) -> Array:
        """Eq. 2 for each trace. The tapers pass half of their width."""
        counts, passed_hz = np.count_nonzero(self.weights, axis=1), self.band.width_hz * 2 / 3
        return np.array([independent_samples(count, _INTERVAL_S, passed_hz) for count in counts])

    @cached_property
    def omega(self) -> Array:
        """The angular frequencies of `spectra`."""
        return np.asarray(2 * np.pi * fft.rfftfreq(_padded(self.times_s), _INTERVAL_S))

    def spectra(self, modes: ModeSet, centroid: Centroid) -> NDArray[np.complex128]:
        """Filtered spectra of the five basis tensors, as (traces, 5, frequencies), at time zero."""
        place = centroid.latitude, centroid.longitude
        paths = [great_circle(*place, site.latitude, site.longitude) for site in self.sites]
        motion = modes.element_seismograms(
            centroid.depth_km,
            [path.distance_deg for path in paths],
            [path.azimuth_deg for path in paths],
            self.times_s.size,
            _INTERVAL_S,
        )
        motion = motion[self.stations, ["ZRT".index(trace.component) for trace in self.traces]]
        hertz = self.omega / (2 * np.pi)
        gain = self.band.gain(hertz) * np.sinc(hertz * self.half_duration_s) ** 2
        faded = DEVIATORIC @ motion * _fade(self.times_s)
        return np.asarray(fft.rfft(faded, _padded(self.times_s)) * gain)

    def sampled(self, spectra: NDArray[np.complex128], time_s: float) -> Array:
        """Weighted windows of a source at ``time_s``, from spectra (traces, any, frequencies)."""
        values = fft.irfft(spectra * np.exp(-1j * self.omega * time_s), _padded(self.times_s))
        return np.asarray(values[..., : self.times_s.size] * self.weights[:, None])


def _padded(times_s: Array) -> int:
    return 2 * int(fft.next_fast_len(times_s.size // 2 + 60))


def _fade(times_s: Array) -> Array:
    return np.asarray(np.sin(np.pi / 2 * ((times_s[-1] - times_s) / _FADE_S).clip(0, 1)) ** 2)


def cut_mode_windows(
    records: RecordSet, band: ModeBand, half_duration_s: float, settings: CmtSettings
) -> ModeWindows:
    """A window is cut short ahead of clipping, a gap or the record's end."""
    event, choices = records.event, sensors(records)
    paths = {
        name: great_circle(event.latitude, event.longitude, site.latitude, site.longitude)
        for name, site in ((name, group[0].station) for name, group in choices.items())
    }
    spans = {
        name: band.window_s(path.distance_deg, event.depth_km, 2 * half_duration_s)
        for name, path in paths.items()
    }
    last_s = max((end for _, end in spans.values()), default=0) + 2 / band.width_hz + _FADE_S
    times_s = np.arange(0, last_s, _INTERVAL_S, dtype=float)
    traces, dropped = [], []
    for name in sorted(paths, key=lambda each: paths[each].azimuth_deg):
        path, station = paths[name], choices[name][0].station
        for component in dict.fromkeys(settings.components):
            id, reasons = f"{name}.{component}.{band.name}", []
            if any(f".{each}." in f".{id}." for each in settings.exclude):
                reasons.append("excluded: by the settings")
            elif not _DISTANCES_DEG[0] < path.distance_deg < _DISTANCES_DEG[1]:
                reasons.append(
                    f"distance: {path.distance_deg:.1f}° is too near a pole of the source"
                )
            for sensor in () if reasons else choices[name]:
                try:
                    cut = _cut(sensor, component, path, band, spans[name], times_s)
                    traces.append(ModeTrace(id, station, component, path, *cut))
                    break
                except UnusableRecord as fault:
                    reasons.append(str(fault))
            else:
                dropped.append(Dropped(id, reasons[0]))
    if len(traces) < 3:
        causes = Counter(each.reason.partition(":")[0] for each in dropped)
        why = ", ".join(f"{cause} ({count})" for cause, count in causes.most_common(3))
        raise InputError(
            f"{len(traces)} usable {band.name}-wave windows; left out: {why or 'none'}"
        )
    windows = ModeWindows(band, times_s, tuple(traces), half_duration_s, tuple(dropped))
    spreading = np.sin(np.radians([trace.path.distance_deg for trace in traces]))
    sizes = windows.sizes * spreading / np.median(windows.sizes * spreading)
    wild = {k: size for k, size in enumerate(sizes) if size > _WILDEST}
    return windows.without({k: f"outlier: {x:.2g} times the typical size" for k, x in wild.items()})


def _cut(
    sensor: Sensor,
    component: str,
    path: GreatCircle,
    band: ModeBand,
    span_s: tuple[float, float],
    times_s: Array,
) -> tuple[Array, NDArray[np.bool_]]:
    (start_s, end_s), margin_s = span_s, 2 / band.width_hz
    channels = channel_weights(sensor, component, path.back_azimuth_deg)
    start_s = max(start_s, *(min(c.start_s + 2 * c.interval_s, start_s + 60) for c in channels))
    shortest_s = start_s + max(1 / band.width_hz, 0.2 * (end_s - start_s))
    if end_s < shortest_s:
        raise UnusableRecord("too near: the Love wave follows P too closely")
    for channel in channels:
        _, after = sound_stretch(channel, sensor.defects[channel], (start_s, shortest_s + margin_s))
        end_s = min(end_s, channel.start_s + after * channel.interval_s - margin_s)
    lead = round(margin_s / _INTERVAL_S)
    axis = -lead * _INTERVAL_S, lead + times_s.size, _INTERVAL_S
    corner_hz, size = band.low_hz / 2, _padded(times_s) + 2 * lead
    motion = displacement(
        sensor, component, path.back_azimuth_deg, *axis, corner_hz, needed=(start_s, end_s)
    )
    motion *= np.r_[np.sin(np.linspace(0, np.pi / 2, lead)) ** 2, _fade(times_s)]
    spectrum = fft.rfft(motion, size) * band.gain(fft.rfftfreq(size, _INTERVAL_S))
    inside = (times_s >= start_s) & (times_s <= end_s)
    values = fft.irfft(spectrum, size)[lead : lead + times_s.size] * inside
    if not values.any():
        raise UnusableRecord("dead: the window holds no motion")
    return values, inside
