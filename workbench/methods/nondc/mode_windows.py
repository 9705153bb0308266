"""Windows of mantle waves or long-period body waves, and their synthetics by mode summation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from workbench.display import Brief
from workbench.earth.geodesy import KM_PER_DEGREE, GreatCircle, azimuth_gap_deg, great_circle
from workbench.earth.modes import ModeSet
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet, Station
from workbench.methods.nondc.estimate import DEVIATORIC, Array
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.causal import causal_motion
from workbench.processing.cutting import channels_of, recorded_span_s, usable_until_s, window_motion
from workbench.processing.defects import UnusableRecord
from workbench.processing.filtered import require_band
from workbench.processing.onsets import Pulse
from workbench.processing.sensors import Sensor, sampling_s
from workbench.processing.sizes import size_flags
from workbench.processing.windows import Assessed, Window, Windows, cut_windows, judged, too_few
from workbench.results.fits import Fits, FittedWindow, WindowedData
from workbench.results.origin import Origin
from workbench.solve.filters import independent_samples

_INTERVAL_S, _FADE_S = 10.0, 400.0
_QUIET_S = 60.0  # a window begins at least this long before P
_DISTANCES_DEG = (5.0, 175.0)
_NODAL_FLOOR, _WILDEST = 0.5, 8.0


@dataclass(frozen=True)
class ModeBand:
    """The band "mantle" or "body". Its zero-phase filter falls to nothing at both ends.

    With ``w_phase`` the filter is a causal Butterworth with these corners, and windows end ahead
    of the large surface waves (Kanamori & Rivera 2008).
    """

    name: str
    low_hz: float
    high_hz: float
    w_phase: bool = False

    @property
    def width_hz(self) -> float:
        """The width of the band."""
        return self.high_hz - self.low_hz

    @property
    def top_hz(self) -> float:
        """The filter passes nothing above this."""
        return min(2 * self.high_hz, 0.04) if self.w_phase else self.high_hz

    @property
    def shortest_hz(self) -> float:
        """The highest frequency that matters. The W phase has its power well below its corner."""
        return float(np.sqrt(self.low_hz * self.high_hz)) if self.w_phase else self.high_hz

    @property
    def waves(self) -> str:
        """What is fitted, in words."""
        return "W phase" if self.w_phase else f"{self.name} waves"

    @property
    def span(self) -> str:
        """The corners, in words."""
        return f"{self.low_hz * 1e3:g}-{self.high_hz * 1e3:g} mHz"

    def gain(self, frequencies_hz: Array) -> NDArray[np.inexact]:
        """Flat over the middle third, with a cosine taper on either side; or the W phase's."""
        if not self.w_phase:
            corners = np.linspace(self.low_hz, self.high_hz, 4)
            return _smooth(np.interp(frequencies_hz, corners, (0, 1, 1, 0)))
        shape = signal.butter(4, (self.low_hz, self.high_hz), "band", analog=True, output="zpk")
        taper = _smooth(np.interp(frequencies_hz / self.top_hz, (0.75, 1), (1, 0)))
        return np.asarray(signal.freqs_zpk(*shape, frequencies_hz)[1] * taper)

    def padded(self, count: int) -> int:
        """The length of a transform in which the filter's ringing does not wrap around."""
        ringing_s = 4 / self.low_hz if self.w_phase else 1200
        return 2 * int(fft.next_fast_len(count // 2 + round(ringing_s / _INTERVAL_S / 2)))

    def window_s(
        self, distance_deg: float, depth_km: float, duration_s: float
    ) -> tuple[float, float]:
        """From ahead of P, to before the Love wave (body) or past the first Rayleigh wave.

        The W phase lasts for 15 s a degree after P.
        """
        before_p_s = min(11 * distance_deg, 200 + 6 * distance_deg, 850) - depth_km / 8 - 60
        distance_km = distance_deg * KM_PER_DEGREE
        end_s = distance_km / 4.7 if self.name == "body" else distance_km / 3.4 + 300 + duration_s
        if self.w_phase:
            end_s = before_p_s + _QUIET_S + 15 * distance_deg
        return max(before_p_s, 0.0), end_s


@dataclass(frozen=True)
class Centroid:
    """A place, and a time after the origin time."""

    latitude: float
    longitude: float
    depth_km: float
    time_s: float


@dataclass(frozen=True, eq=False)
class ModeTrace(Brief):
    """One component's filtered displacement in metres, from the origin time; zero outside."""

    id: str
    station: Station
    component: str
    path: GreatCircle
    values: Array
    inside: NDArray[np.bool_]

    @property
    def rms(self) -> float:
        """Within the window."""
        return float(np.sqrt(np.mean(self.values[self.inside] ** 2)))


@dataclass(frozen=True, eq=False)
class ModeWindows(WindowedData):
    """One band's windows. The source's moment rate is a triangle of ``half_duration_s``."""

    band: ModeBand
    times_s: Array
    traces: tuple[ModeTrace, ...]
    half_duration_s: float
    dropped: tuple[Dropped, ...]
    origin: Origin

    def as_fits(self) -> Fits:
        """The windows, with no predictions."""
        windows = tuple(
            FittedWindow(
                id=trace.id,
                station=trace.station,
                phase=trace.component,
                times_s=self.times_s[trace.inside],
                observed=trace.values[trace.inside],
                units="m",
            )
            for trace in self.traces
        )
        return Fits(self.origin, windows, (self.band.low_hz, self.band.high_hz))

    @property
    def gap_deg(self) -> float:
        """The widest gap in azimuth between the stations."""
        return azimuth_gap_deg([trace.path.azimuth_deg for trace in self.traces])

    def without(self, reasons: Mapping[int, str]) -> ModeWindows:
        """Less the traces at these indices, for their misfit."""
        gone = (Dropped.of(self.traces[k].id, "misfit", why) for k, why in reasons.items())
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
    def weights(self) -> Array:
        """Inverse power, with a floor for records near a node."""
        inside = np.array([trace.inside for trace in self.traces])
        sizes = [trace.rms for trace in self.traces]
        norms = np.hypot(sizes, _NODAL_FLOOR * np.median(sizes)) * inside.sum(1) ** 0.5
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
        return np.asarray(2 * np.pi * fft.rfftfreq(self._size, _INTERVAL_S))

    @property
    def _size(self) -> int:
        return self.band.padded(self.times_s.size)

    def spectra(self, modes: ModeSet, centroid: Centroid) -> NDArray[np.complex128]:
        """Filtered spectra of the five basis tensors as steps, as (traces, 5, frequencies)."""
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
        faded = DEVIATORIC @ motion * _fade(self.times_s)
        return np.asarray(fft.rfft(faded, self._size) * self.band.gain(self.omega / (2 * np.pi)))

    def sampled(self, spectra: NDArray[np.complex128], time_s: float) -> Array:
        """Weighted windows of a source at ``time_s``, from spectra (traces, any, frequencies)."""
        triangle = np.sinc(self.omega / (2 * np.pi) * self.half_duration_s) ** 2
        values = fft.irfft(spectra * (triangle * np.exp(-1j * self.omega * time_s)), self._size)
        return np.asarray(values[..., : self.times_s.size] * self.weights[:, None])


def _smooth(shares: Array) -> Array:
    return np.asarray(np.sin(np.pi / 2 * shares) ** 2)


def _fade(times_s: Array) -> Array:
    return _smooth(((times_s[-1] - times_s) / _FADE_S).clip(0, 1))


def assess_band(
    records: RecordSet, band: ModeBand, half_duration_s: float, settings: CmtSettings, picks: Picks
) -> Windows[ModeTrace]:
    """What the inversion will use of one band. A window's arrival is its start."""
    event, ends_s = records.event, {}

    def select(station: Station) -> Iterator[Window | Dropped]:
        path = station.path_from(event)
        span_s = band.window_s(path.distance_deg, event.depth_km, 2 * half_duration_s)
        ends_s[station] = span_s[1]
        for component in dict.fromkeys(settings.components):
            phase = f"{component}.{band.name}"
            id = f"{station.id}.{phase}"
            if _DISTANCES_DEG[0] < path.distance_deg < _DISTANCES_DEG[1]:
                yield Window(id, station, phase, component, path, span_s[0], {})
            else:
                near = "the epicentre" if path.distance_deg < 90 else "the antipode"
                why = f"{path.distance_deg:.1f}° is too near {near} for a sum of modes"
                yield Dropped.of(id, "distance", why)

    def sizes(used: list[Assessed[ModeTrace]]) -> list[dict[str, str]]:
        spread = [w.trace.rms * np.sin(np.radians(w.window.path.distance_deg)) for w in used]
        return size_flags(used, spread / np.median(spread), _WILDEST, event.tensor, band.high_hz)

    offers = {site: [*select(site)] for site in records.stations}
    last_s = max(ends_s.values(), default=0) + 2 / band.width_hz + _FADE_S
    times_s = np.arange(0, last_s, _INTERVAL_S, dtype=float)
    outcomes = cut_windows(
        records,
        offers.__getitem__,
        lambda w, sensor: _cut(w, sensor, band, ends_s[w.station], times_s),
    )
    shows = "displacement in each band,"
    return judged(records, outcomes, settings.exclude, picks, shows, 0.3 / _INTERVAL_S).screened(
        sizes
    )


def mode_windows(found: Windows[ModeTrace], band: ModeBand, half_duration_s: float) -> ModeWindows:
    """The windows in use, in order of azimuth."""
    traces = sorted((each.trace for each in found.used), key=lambda trace: trace.path.azimuth_deg)
    dropped = found.dropped[len(found.data.dropped) :]
    if len(traces) < 3:
        lack = f"{len(traces)} usable {band.name}-wave windows"
        raise InputError(too_few(lack, dropped, {"too short": "the other band, or longer records"}))
    times_s = _INTERVAL_S * np.arange(traces[0].values.size, dtype=float)
    origin = Origin(found.data.event, found.data.synthetic)
    return ModeWindows(band, times_s, tuple(traces), half_duration_s, dropped, origin)


def _cut(
    window: Window, sensor: Sensor, band: ModeBand, end_s: float, times_s: Array
) -> Assessed[ModeTrace]:
    """A window is cut short ahead of clipping, a gap or the record's end."""
    # The W phase's filter passes much beyond its corners, and the others' nothing.
    reach = 2.0 if band.w_phase else 1.0
    require_band(channels_of(window, sensor), band.low_hz / reach, band.high_hz * reach)
    at_s, margin_s = window.arrival_s, _QUIET_S if band.w_phase else 2 / band.width_hz
    begin_s = float(np.clip(recorded_span_s(window, sensor)[0] + 2 * sampling_s(sensor), 0, 60))
    shortest_s = begin_s + max(1 / band.width_hz, 0.2 * (end_s - at_s - begin_s))
    if end_s - at_s < shortest_s:
        raise UnusableRecord("too near", "the Love wave follows P too closely")
    last_s = usable_until_s(window, sensor, (begin_s, shortest_s + margin_s))
    span_s = begin_s, min(end_s - at_s, last_s - margin_s)
    if band.w_phase:
        signal_s = at_s + max(begin_s, _QUIET_S if at_s else 0), at_s + span_s[1] + margin_s
        limits_hz = band.low_hz, band.top_hz
        values = causal_motion(window, sensor, times_s, signal_s, band.gain, limits_hz)
    else:
        lead = round(margin_s / _INTERVAL_S)
        axis = -lead * _INTERVAL_S - at_s, lead + times_s.size, _INTERVAL_S
        motion = window_motion(window, sensor, axis, band.low_hz / 2, span_s)
        motion *= np.r_[_smooth(np.linspace(0, 1, lead)), _fade(times_s)]
        size = band.padded(times_s.size) + 2 * lead
        spectrum = fft.rfft(motion, size) * band.gain(fft.rfftfreq(size, _INTERVAL_S))
        values = fft.irfft(spectrum, size)[lead : lead + times_s.size]
    inside = (times_s - at_s >= span_s[0]) & (times_s - at_s <= span_s[1])
    values = values * inside
    if not values.any():
        raise UnusableRecord("dead", "the window holds no motion")
    trace = ModeTrace(window.id, window.station, window.component, window.path, values, inside)
    return Assessed(window, trace, Pulse(-at_s, _INTERVAL_S, values, 0), span_s, sensor=sensor)
