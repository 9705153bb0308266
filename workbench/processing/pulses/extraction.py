"""Source pulses phase by phase: deconvolved from records (eq. 1), or as someone else made them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from workbench.earth.greens import attenuation
from workbench.earth.ray import EarthModel
from workbench.io.filtering import Filtering
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.time_functions import TimeFunction, TimeFunctionSet
from workbench.processing.broadband import with_broadband
from workbench.processing.cutting import channels_of, recorded_span_s, window_motion
from workbench.processing.defects import UnusableRecord, in_the_egf
from workbench.processing.filtered import GAUSSIAN_TOP, PULSE_CYCLES, passband_of, require_band
from workbench.processing.onsets import Pulse
from workbench.processing.phases import PhaseWindow, given_windows, phase_window
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.sensors import Sensor, sampling_s, sensors_by_id
from workbench.processing.structure import Structure, structures
from workbench.processing.windows import cut_windows
from workbench.solve.deconvolution import water_level

WINDOW_DURATIONS = 1.6
"""A window's length in source durations: seen from behind, a rupture lasts that much longer."""
QUIET_DURATIONS = 0.4
"""The stretches before and after a window that set its baseline and measure its noise."""

_HIGHPASS_CYCLES = 0.04  # per source duration
_EGF_DURATIONS = 8
_FEWEST_DURATIONS = 1.0  # that a record must go on for after the arrival
_UNFINISHED = 0.25  # of the peak


@dataclass(frozen=True, eq=False)
class SourcePulse:
    """A moment rate function at full bandwidth, not yet aligned or scaled.

    ``drifts`` says that its baseline is not to be trusted. ``sampling_s`` is the sampling interval
    of what it was made from. ``zero_s`` is the time of the pulse's zero after the model's arrival.
    """

    window: PhaseWindow
    pulse: Pulse
    drifts: bool
    sampling_s: float = 0.0
    zero_s: float = 0.0


Outcome = SourcePulse | Dropped
Divisor = Literal["rays", "path", "egf"]


@dataclass(frozen=True, eq=False)
class PulseSource:
    """Where pulses come from."""

    data: RecordSet | TimeFunctionSet
    egf: RecordSet | None
    earth: EarthModel
    settings: PulseSettings

    def __post_init__(self) -> None:
        for name in ("data", "egf"):
            if isinstance(records := getattr(self, name), RecordSet):
                object.__setattr__(self, name, with_broadband(records))

    @property
    def divisor(self) -> Divisor | None:
        """What records are deconvolved by; None for functions made elsewhere.

        Without a mechanism it is the ``"path"`` alone, which leaves sign and size unknown.
        """
        if not isinstance(self.data, RecordSet):
            return None
        return "egf" if self.egf else "rays" if self.data.event.tensor else "path"

    @property
    def by_rays(self) -> bool:
        """Whether attenuation is removed by a model of it."""
        return self.divisor in ("rays", "path")

    @property
    def synthetic(self) -> bool:
        """Whether either event's data are synthetic."""
        return self.data.synthetic or bool(self.egf and self.egf.synthetic)

    @cached_property
    def passband(self) -> Filtering:
        """The band that earlier filters have left of both events' records."""
        return passband_of(self.data, self.egf)

    @cached_property
    def structure(self) -> Structure:
        """Where Green's functions are made. Synthetic records get layers only if they are named."""
        data, depth_km = self.data, self.data.event.depth_km
        names = [getattr(self.settings, key, "auto") for key in ("crust", "station_crust")]
        if self.divisor != "rays" or (data.synthetic and names[0] == "auto"):
            return Structure(self.earth, depth_km)
        assert isinstance(data, RecordSet)
        return structures(data, self.earth, *names)[0]

    def pulses(self, phases: Sequence[str], duration_s: float, lowpass_hz: float) -> list[Outcome]:
        """Each window's pulse, or why it has none.

        A record is divided by its Green's function, or by the same window of an EGF.
        """
        if isinstance(data := self.data, TimeFunctionSet):
            given = given_windows(data, self.earth)
            return [
                self._given(function, window) if isinstance(window, PhaseWindow) else window
                for function, window in given
                if ("SH" if function.phase == "S" else function.phase) in phases
            ]
        plan = _Plan(self.settings, duration_s, lowpass_hz, self.passband)
        length_s = WINDOW_DURATIONS * duration_s
        partners = sensors_by_id(self.egf) if self.egf else {}

        def select(station: Station) -> list[PhaseWindow | Dropped | None]:
            return [phase_window(data.event, station, p, self.earth, length_s) for p in phases]

        def cut(window: PhaseWindow, sensor: Sensor) -> SourcePulse:
            if self.egf is None:
                pulse = plan.by_rays(sensor, window, data, self.structure)
            else:
                pulse = plan.by_egf(sensor, window, partners.get(sensor.id), self.egf, self.earth)
            return SourcePulse(window, pulse, True, sampling_s(sensor))

        return cut_windows(data, select, cut)

    def _given(self, function: TimeFunction, window: PhaseWindow) -> SourcePulse:
        half_s = 0.0
        if self.settings.align and not function.onset_known:
            half_s = (function.start_s + function.interval_s * function.samples.size) / 2
        pulse = Pulse(function.start_s - half_s, function.interval_s, function.samples, half_s)
        return SourcePulse(window, pulse, False, function.interval_s, half_s)


def usable_corner_hz(t_star_s: float, settings: PulseSettings) -> float:
    """The highest low-pass corner that suits a ray.

    Attenuation takes its Green's function under the water level where that filter's gain is 0.13.
    """
    decay_s = math.pi * t_star_s * settings.t_star_scale
    return -math.log(settings.water_level) / decay_s / 1.7 if decay_s else math.inf


@dataclass(frozen=True)
class _Plan:
    """How windows are cut and divided."""

    settings: PulseSettings
    duration_s: float
    lowpass_hz: float
    passband: Filtering

    @property
    def interval_s(self) -> float:
        """Fine enough for the low-pass, and for picking onsets in a wider band."""
        return min(0.1 / self.lowpass_hz, 0.02 * self.duration_s)

    def by_rays(
        self, sensor: Sensor, window: PhaseWindow, records: RecordSet, structure: Structure
    ) -> Pulse:
        from scipy.signal.windows import tukey

        if window.ray.excitation is None:
            raise UnusableRecord("head wave", f"ray theory gives {window.ray.phase} no amplitude")
        echo_s = max(ray.time_s for ray in window.rays) - window.ray.time_s
        margin_s = 0.5 * self.duration_s + 3 * window.ray.t_star_s
        before_s = window.tolerance_s + QUIET_DURATIONS * self.duration_s + margin_s
        after_s = before_s + WINDOW_DURATIONS * self.duration_s + echo_s
        trace = self._cut(sensor, window, before_s, after_s, calibrated=True)
        ends = round(margin_s / self.interval_s)
        trace -= np.linspace(trace[:ends].mean(), trace[-ends:].mean(), trace.size)
        trace *= tukey(trace.size, 2 * ends / trace.size)
        count = next_fast_len(4 * trace.size, real=True)
        tensor, scale = records.event.tensor, self.settings.t_star_scale
        frequencies_hz = np.asarray(np.fft.rfftfreq(count, self.interval_s), np.float64)
        depth_km = records.event.depth_km
        if tensor is None:
            green = window.ray.peak_excitation * attenuation(
                frequencies_hz, window.ray.t_star_s * scale
            )
        else:
            terms = structure.terms(window, np.array([depth_km]), frequencies_hz, scale)
            green = (
                tensor.ned_nm @ np.sum([each[0] for _, each in terms], axis=0) / tensor.moment_nm
            )
        if not green.any():
            raise UnusableRecord("nodal", "the mechanism radiates nothing along the ray")
        rate = water_level(np.fft.rfft(trace, count), green, self.settings.water_level)
        samples = np.fft.irfft(rate, count)[: trace.size]
        bandwidth_hz = usable_corner_hz(window.ray.t_star_s, self.settings)
        return Pulse(-before_s, self.interval_s, samples, self._tolerance_s(window), bandwidth_hz)

    def by_egf(
        self,
        sensor: Sensor,
        window: PhaseWindow,
        partner: Sensor | None,
        egf: RecordSet,
        earth: EarthModel,
    ) -> Pulse:
        """An EGF holds the path's other arrivals too, so they are no reason to drop a window."""
        other = phase_window(egf.event, sensor.station, window.phase, earth, 0.0)
        if partner is None or not isinstance(other, PhaseWindow):
            raise UnusableRecord("no EGF", f"the small event has no such record from {sensor.id}")
        for flag in ("triplicated", "interference"):
            window.flags.pop(flag, None)
        shortest_s = window.tolerance_s + WINDOW_DURATIONS * self.duration_s
        before_s = window.tolerance_s + 2 * QUIET_DURATIONS * self.duration_s
        after_s = max(
            min(_EGF_DURATIONS * self.duration_s + shortest_s, window.clear_s), shortest_s
        )
        calibrated = all(c.response is not None for c in (*sensor.channels, *partner.channels))
        large = self._cut(sensor, window, before_s, after_s, calibrated)
        with in_the_egf():
            small = self._cut(partner, other, before_s, after_s, calibrated)
        times_s = np.arange(large.size) * self.interval_s - before_s
        rise = np.clip((times_s + before_s) / (QUIET_DURATIONS * self.duration_s), 0, 1)
        taper = np.sin(np.pi / 2 * rise * np.clip((after_s - times_s) / (0.3 * after_s), 0, 1)) ** 2
        count = next_fast_len(4 * large.size, real=True)
        quiet = times_s < -window.tolerance_s
        large_spectrum, small_spectrum = (
            np.fft.rfft((trace - trace[quiet].mean()) * taper, count) for trace in (large, small)
        )
        ratio = water_level(large_spectrum, small_spectrum, self.settings.water_level)
        samples = np.roll(np.fft.irfft(ratio, count), count // 2) / self.interval_s
        start_s = -(count // 2) * self.interval_s
        return Pulse(start_s, self.interval_s, samples, self._tolerance_s(window), self.lowpass_hz)

    def _tolerance_s(self, window: PhaseWindow) -> float:
        return window.tolerance_s if self.settings.align else 0.0

    def _cut(
        self, sensor: Sensor, window: PhaseWindow, before_s: float, after_s: float, calibrated: bool
    ) -> NDArray[np.float64]:
        """The window's displacement. A record may stop short of it, once its pulse is over."""
        require_band(
            channels_of(window, sensor),
            low_hz=PULSE_CYCLES / self.duration_s,
            high_hz=GAUSSIAN_TOP * self.lowpass_hz,
            shared=self.passband,
        )
        slack_s, (first_s, last_s) = window.tolerance_s, recorded_span_s(window, sensor)
        times_s = np.arange(-before_s, after_s, self.interval_s)
        full_s = slack_s + WINDOW_DURATIONS * self.duration_s
        begin_s = min(max(first_s / 2, -slack_s), -slack_s / 4)
        end_s = max(min(last_s, full_s), _FEWEST_DURATIONS * self.duration_s)
        axis, highpass_hz = (
            (-before_s, times_s.size, self.interval_s),
            _HIGHPASS_CYCLES / self.duration_s,
        )
        trace = window_motion(window, sensor, axis, highpass_hz, (begin_s, end_s), calibrated)
        edge_s = 3 * max(self.interval_s, sampling_s(sensor))  # where a cut record rings
        first, last = times_s[:-1].searchsorted([min(first_s + edge_s, begin_s), last_s - edge_s])
        if end_s < full_s and abs(trace[last] - trace[first]) > _UNFINISHED * np.ptp(trace):
            raise UnusableRecord("too short", f"the record ends {last_s:.1f} s into the pulse")
        return trace[np.arange(trace.size).clip(first, last)]  # a step to zero would be an onset
