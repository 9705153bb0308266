"""P and SH displacement windows on one time axis, with their ray-theory Green's functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workbench.earth.greens import attenuation, greens_spectra
from workbench.earth.ray import EarthModel, Medium
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.estimate import DEVIATORIC, Array
from workbench.methods.nondc.settings import SubeventSettings
from workbench.processing.broadband import with_broadband
from workbench.processing.onsets import Pulse, first_break
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.pulses.band import expected_duration_s
from workbench.processing.pulses.extraction import sampling_s
from workbench.processing.pulses.rates import check_names
from workbench.processing.sensors import Sensor, UnusableRecord, displacement, sensors
from workbench.solve.filters import gaussian_gain, independent_samples
from workbench.source.event import Event

Spectra = NDArray[np.complex128]

FEWEST_RECORDS = 5
_WINDOW_DURATIONS = 2.0
_NODAL_FLOOR, _WILDEST, _NOISIEST = 0.3, 6.0, 0.4
_AZIMUTH_BIN_DEG = 10.0
_LONGEST_PICKED_S = 20.0


@dataclass(frozen=True)
class Passband:
    """A causal second-order high-pass and a Gaussian low-pass, for a source of this duration."""

    highpass_hz: float
    lowpass_hz: float
    duration_s: float

    @property
    def interval_s(self) -> float:
        """The sampling of the windows."""
        return 0.18 / self.lowpass_hz

    def gain(self, frequencies_hz: Array) -> Spectra:
        """The filter."""
        s = 1j * frequencies_hz / self.highpass_hz
        return s**2 / (s**2 + 2**0.5 * s + 1) * gaussian_gain(frequencies_hz, self.lowpass_hz)


@dataclass(frozen=True, eq=False)
class Trace:
    """One window, in metres, and zero outside ``inside``. ``onset_s`` is its picked first break."""

    window: PhaseWindow
    values: Array
    inside: NDArray[np.bool_]
    onset_s: float
    held: bool = False


@dataclass(frozen=True, eq=False)
class BodyWaves:
    """Windows whose ``times_s`` count from the model's arrival time of P or SH."""

    event: Event
    medium: Medium
    band: Passband
    times_s: Array
    traces: tuple[Trace, ...]
    settings: SubeventSettings
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]

    def __post_init__(self) -> None:
        if len(self.traces) < FEWEST_RECORDS:
            causes = Counter(each.reason.partition(":")[0] for each in self.dropped)
            why = ", ".join(f"{cause} ({count})" for cause, count in causes.most_common(3))
            raise InputError(
                f"{self.source}: {len(self.traces)} usable P and SH windows, and a tensor needs "
                f"{FEWEST_RECORDS}; left out: {why or 'none'}"
            )

    def without(self, reasons: Mapping[int, str]) -> BodyWaves:
        """Less the traces at these indices."""
        gone = (Dropped(self.traces[k].window.id, reason) for k, reason in reasons.items())
        kept = tuple(trace for k, trace in enumerate(self.traces) if k not in reasons)
        return replace(self, traces=kept, dropped=(*self.dropped, *gone))

    @cached_property
    def stations(self) -> NDArray[np.intp]:
        """A number for each trace's station."""
        return np.unique([t.window.station.id for t in self.traces], return_inverse=True)[1]

    @cached_property
    def overlapped(self) -> bool:
        """Whether, on most traces, a depth phase arrives before the source has ended."""
        ends = [
            (t.window.rays[1:], t.window.ray.time_s + self.band.duration_s) for t in self.traces
        ]
        early = [any(r.takeoff_deg > 90 and r.time_s < end for r in rays) for rays, end in ends]
        return 2 * sum(early) >= len(early)

    @cached_property
    def relative_sizes(self) -> Array:
        """Each trace's norm over what is typical of its ray."""
        reach = np.array([trace.window.ray.peak_excitation for trace in self.traces])
        sizes = np.array([np.linalg.norm(trace.values) for trace in self.traces]) / reach
        phases = np.array([trace.window.phase for trace in self.traces])
        typical = np.array([np.quantile(sizes[phases == phase], 0.6) for phase in phases])
        return np.asarray(sizes / typical)

    @cached_property
    def weights(self) -> Array:
        """Inverse power, with a floor for nodal records, shared out within 10° of azimuth."""
        bins = [
            (t.window.phase, t.window.path.azimuth_deg // _AZIMUTH_BIN_DEG) for t in self.traces
        ]
        norms = np.array([np.linalg.norm(trace.values) for trace in self.traces])
        norms *= np.hypot(1, _NODAL_FLOOR / self.relative_sizes)
        norms *= np.sqrt([bins.count(each) for each in bins])
        return np.array([trace.inside for trace in self.traces]) / norms[:, None]

    @cached_property
    def observed(self) -> Array:
        """The weighted traces."""
        return self.weights * np.array([trace.values for trace in self.traces])

    @cached_property
    def independent(self) -> float:
        """Eq. 2, summed over the traces."""
        band, count = self.band, int(np.count_nonzero(self.weights))
        return independent_samples(count, band.interval_s, band.lowpass_hz - band.highpass_hz)

    @cached_property
    def size(self) -> int:
        """The length of transforms: room for the high-pass to die away."""
        tail_s = 1.2 / self.band.highpass_hz + self.band.duration_s
        return int(fft.next_fast_len(self.times_s.size + int(tail_s / self.band.interval_s), True))

    @cached_property
    def omega(self) -> Array:
        """Their angular frequencies."""
        return np.asarray(2 * np.pi * fft.rfftfreq(self.size, self.band.interval_s))

    @cached_property
    def slowness(self) -> Array:
        """At the source, as (traces, rays, 3) in s/km. The direct ray comes first."""
        found = np.zeros((len(self.traces), max(len(t.window.rays) for t in self.traces), 3))
        for row, trace in zip(found, self.traces, strict=True):
            row[: len(trace.window.rays)] = [ray.slowness_ned_s_km for ray in trace.window.rays]
        return found

    @cached_property
    def _rays(self) -> Spectra:
        hertz = self.omega / (2 * np.pi)
        found = np.zeros((*self.slowness.shape[:2], 5, hertz.size), complex)
        for row, trace in zip(found, self.traces, strict=True):
            start_s = trace.window.ray.time_s + self.times_s[0]
            for index, ray in enumerate(trace.window.rays):
                spectra = greens_spectra([ray], hertz, start_s, self.settings.t_star_scale)
                row[index] = DEVIATORIC @ spectra
        return found * self.band.gain(hertz) / self.band.interval_s

    def greens(self, offset_ned_km: Array) -> Spectra:
        """Spectra (traces, 5, frequencies) of a nearby point, whose rays only move in time."""
        advance = np.exp(1j * self.omega * (self.slowness @ offset_ned_km)[..., None])
        return np.asarray(np.einsum("kref,krf->kef", self._rays, advance))

    def sampled(self, spectra: Spectra) -> Array:
        """Weighted windows from spectra whose first axis is the trace and last the frequency."""
        values = fft.irfft(spectra, self.size)[..., : self.times_s.size]
        return np.asarray(values * np.expand_dims(self.weights, tuple(range(1, values.ndim - 1))))


def cut_body_waves(
    records: RecordSet,
    earth: EarthModel,
    settings: SubeventSettings,
    picks: Picks | None = None,
    *,
    long_period: bool = False,
) -> BodyWaves:
    """Broadband windows on the direct waves, or long-period ones that run past pP and sP."""
    event, picks = records.event, picks or Picks()
    records = records if long_period else with_broadband(records)
    choices, medium = sensors(records), earth.medium(event.depth_km)
    duration_s = settings.duration_s or float(f"{expected_duration_s(event, records.source):.3g}")
    if long_period:
        lowpass_hz = min(0.05, 2 / duration_s)
        band = Passband(lowpass_hz / 4, lowpass_hz, duration_s)
    else:
        interval_s = float(np.median([sampling_s(group[0]) for group in choices.values()] or [1]))
        lowpass_hz = settings.lowpass_hz or float(f"{min(6 / duration_s, 0.18 / interval_s):.2g}")
        highpass_hz = settings.highpass_hz or float(f"{0.25 / duration_s:.2g}")
        if not (
            0.02 / duration_s <= highpass_hz < lowpass_hz / 2 and lowpass_hz * duration_s <= 30
        ):
            raise InputError(
                f"{records.source}: the band from {highpass_hz:g} to {lowpass_hz:g} Hz must span "
                f"an octave, within {0.02 / duration_s:.2g} to {30 / duration_s:.2g} Hz for a "
                f"source of {duration_s:g} s"
            )
        band = Passband(highpass_hz, lowpass_hz, duration_s)
    lengths_s: dict[str, float] = dict.fromkeys(
        settings.phases, _WINDOW_DURATIONS * duration_s + 1 / lowpass_hz
    )
    if long_period and "P" in lengths_s:  # sP trails P by about 0.35 s for each km of depth
        lengths_s["P"] += 0.35 * event.depth_km + 1 / lowpass_hz

    dropped, windows = list(records.dropped), []
    blind = replace(event, tensor=None, planes=None)
    for group in choices.values():
        for phase, length_s in lengths_s.items():
            found = phase_window(blind, group[0].station, phase, earth, length_s)
            if isinstance(found, PhaseWindow):
                windows.append(found)
            elif found:
                dropped.append(found)
    check_names(
        settings.exclude, [each.id for each in windows] + [d.id for d in dropped], records.source
    )
    slack_s = max((window.tolerance_s for window in windows), default=0.0)
    times_s = np.arange(
        -slack_s - 1 / lowpass_hz, max(lengths_s.values()) + slack_s, band.interval_s, dtype=float
    )
    traces = []
    for window in sorted(windows, key=lambda each: (each.phase, each.path.azimuth_deg)):
        pick = picks.of(window.id, window.station, window.phase)
        reasons = [why] if (why := _objection(window, settings, pick.use, band)) else []
        onset_s = None if pick.onset_s is None else pick.onset_s - window.ray.time_s
        for sensor in () if reasons else choices[window.station.id]:
            try:
                span = times_s, lengths_s[window.phase]
                traces.append(
                    _cut(sensor, window, band, span, onset_s, bool(pick.use), long_period)
                )
                break
            except UnusableRecord as fault:
                reasons.append(str(fault))
        else:
            dropped.append(Dropped(window.id, reasons[0]))
    origin = records.source, records.synthetic, tuple(dropped), records.notices
    waves = BodyWaves(event, medium, band, times_s, tuple(traces), settings, *origin)
    wild = {k: size for k, size in enumerate(waves.relative_sizes) if size > _WILDEST}
    return waves.without(
        {k: f"outlier: {size:.2g} times the typical size" for k, size in wild.items()}
    )


def _objection(
    window: PhaseWindow, settings: SubeventSettings, use: bool | None, band: Passband
) -> str:
    if any(f".{name}." in f".{window.id}." for name in settings.exclude):
        return "excluded: by the settings"
    if use is False:
        return "dropped in the picks"
    if window.ray.excitation is None or ("triplicated" in window.flags and not use):
        return f"triplicated: {window.flags['triplicated']}"
    if window.clear_s < 0.8 * band.duration_s + 0.5 / band.lowpass_hz and not use:
        return f"interference: another phase arrives after {window.clear_s:.1f} s"
    return ""


def _cut(
    sensor: Sensor,
    window: PhaseWindow,
    band: Passband,
    span: tuple[Array, float],
    onset_s: float | None,
    forced: bool,
    long_period: bool,
) -> Trace:
    """A window stops short of the next phase that its Green's function lacks."""
    (times_s, length_s), step_s, slack_s = span, band.interval_s, window.tolerance_s
    clear_s = window.clear_s - 0.5 / band.lowpass_hz - slack_s / 2
    length_s = max(min(length_s + window.ray.t_star_s, clear_s), 0.8 * band.duration_s)
    spare_s = max(clear_s - length_s, 0)
    lead = int(2 / band.highpass_hz / step_s)
    start_s, count = times_s[0] - lead * step_s, lead + times_s.size + 12
    arrival_s = window.ray.time_s
    motion = displacement(
        sensor,
        window.component,
        window.path.back_azimuth_deg,
        arrival_s + start_s,
        count,
        step_s,
        band.highpass_hz / 4,
        needed=(arrival_s - slack_s / 2, arrival_s + length_s),
    )
    size = fft.next_fast_len(count + lead, True)
    spectrum = fft.rfft(motion - motion[0], size) * band.gain(fft.rfftfreq(size, step_s))
    motion = fft.irfft(spectrum, size)[:count]
    held = onset_s is not None and not long_period
    if onset_s is None:
        onset_s = (
            0.0 if long_period else _pick(Pulse(start_s, step_s, motion, slack_s), window, band)
        )
    inside = times_s > min(onset_s, 0) - slack_s / 2 - 1 / band.lowpass_hz
    inside &= times_s < length_s + np.clip(onset_s, -slack_s / 2, min(slack_s / 2, spare_s))
    values = motion[lead : lead + times_s.size] * inside
    if not values.any():
        raise UnusableRecord("dead: the window holds no motion")
    noise = motion[lead // 2 : lead].std() / np.abs(values).max()
    if noise > _NOISIEST and not forced:
        raise UnusableRecord(f"noisy: the noise before the wave is {noise:.0%} of its peak")
    return Trace(window, values, inside, onset_s, held)


def _pick(pulse: Pulse, window: PhaseWindow, band: Passband) -> float:
    """The first break, less the lateness of the same pick on an attenuated triangle."""
    duration_s, count = min(band.duration_s, _LONGEST_PICKED_S), pulse.samples.size
    hertz, half_s = fft.rfftfreq(count, pulse.interval_s), duration_s / 6
    spectrum = band.gain(hertz) * attenuation(hertz, window.ray.t_star_s)
    spectrum *= np.sinc(hertz * half_s) ** 2 * np.exp(2j * np.pi * hertz * (pulse.start_s - half_s))
    ideal = replace(pulse, samples=fft.irfft(spectrum, count))
    onset_s = first_break(pulse, duration_s)[0] - first_break(ideal, duration_s)[0]
    return float(np.clip(onset_s, -pulse.tolerance_s, pulse.tolerance_s))
