"""The source's duration, and the one low-pass that all stations share."""

import numpy as np

from workbench.errors import InputError
from workbench.io.records import Dropped
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.onsets import time_pulses
from workbench.processing.pulses.extraction import (
    WINDOW_DURATIONS,
    PulseSource,
    SourcePulse,
    sampling_s,
    usable_corner_hz,
)
from workbench.processing.pulses.measurement import SAMPLES_PER_CYCLE, end_of_pulse_s, measure
from workbench.processing.sensors import sensors
from workbench.solve.filters import gaussian_width_s
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s

_CYCLES_PER_DURATION = 6.0
_FEWEST_CYCLES = 1.2
_MAX_SAMPLES = 2000


def choose_band(source: PulseSource) -> tuple[float, float]:
    """The duration in s and the low-pass corner in Hz: the settings', or else from the data."""
    duration_s = source.settings.duration_s or _measure_duration(source)
    lowpass_hz = source.settings.lowpass_hz or _default_lowpass_hz(source, duration_s)
    if (count := WINDOW_DURATIONS * duration_s * lowpass_hz * SAMPLES_PER_CYCLE) > _MAX_SAMPLES:
        raise InputError(
            f"setting lowpass_hz={lowpass_hz:g}: a source of {duration_s:.3g} s would need "
            f"{count:,.0f} samples a function; the limit is {_MAX_SAMPLES:,}"
        )
    return duration_s, lowpass_hz


def expected_duration_s(event: Event, source: str) -> float:
    """How long an event of this size, and this centroid time, usually lasts."""
    if event.moment_nm is None:
        raise InputError(f"{source}: the event has no moment or magnitude; give --magnitude")
    typical_s = typical_duration_s(event.moment_nm)
    return max(typical_s, 2 * min(event.centroid_shift_s or 0, typical_s))


def _measure_duration(source: PulseSource) -> float:
    """The length of the median pulse, in windows that are resized until they suit it.

    Where there is no pulse at all, the length that the moment suggests.
    """
    phases = source.settings.phases
    guess_s = expected_duration_s(source.data.event, source.data.source)
    duration_s = 0.0
    for _ in range(4):
        lowpass_hz = 1.5 * _CYCLES_PER_DURATION / guess_s
        for tried in (["P"], phases) if source.by_rays and "P" in phases else (phases,):
            outcomes = source.pulses(tried, guess_s, lowpass_hz)
            if pulses := [each for each in outcomes if isinstance(each, SourcePulse)]:
                break
        else:
            reasons = (each.reason for each in outcomes if isinstance(each, Dropped))
            if duration_s or not any(reason.startswith("too short") for reason in reasons):
                break
            guess_s *= 0.7
            continue
        pulses = [pulse for pulse in pulses if not pulse.window.flags] or pulses
        if source.by_rays:
            t_star_s = float(np.median([pulse.window.ray.t_star_s for pulse in pulses]))
            lowpass_hz = min(lowpass_hz, usable_corner_hz(t_star_s, source.settings))
        timings = time_pulses([each.pulse for each in pulses], guess_s)
        times_s, traces = measure(pulses, timings, guess_s, lowpass_hz, trim=False)
        traces.sort(key=lambda trace: trace.noise)
        clearer = traces[: max(3, 2 * len(traces) // 3)]
        stack = np.median([t.values / (np.abs(t.values).max() or 1) for t in clearer], axis=0)
        duration_s = max(end_of_pulse_s(times_s, stack), 2 * gaussian_width_s(lowpass_hz))
        if duration_s > 0.9 * times_s[-1]:
            guess_s *= 1.7
        elif duration_s < 0.5 * guess_s:
            guess_s = 1.3 * duration_s
        else:
            break
    return float(f"{duration_s or guess_s:.3g}")


def _default_lowpass_hz(source: PulseSource, duration_s: float) -> float:
    """Six cycles in the source's duration, or less where attenuation or sampling leave less.

    S waves set the limit, unless that would leave too little of a short source's shape. Then
    pP sets it, whose up-going rays resolve depth, or failing that P. Phases that cannot fill the
    band are dropped as attenuated.
    """
    lowpass_hz = _CYCLES_PER_DURATION / duration_s
    if isinstance(source.data, TimeFunctionSet):
        intervals = [function.interval_s for function in source.data.functions]
    else:
        intervals = [sampling_s(choices[0]) for choices in sensors(source.data).values()]
        phases = source.settings.phases
        limiting = [phase for phase in ("SH", "pP", "P") if phase in phases] or phases
        for phase in limiting if source.by_rays else ():
            outcomes = source.pulses([phase], duration_s, lowpass_hz)
            clean = [
                o.window for o in outcomes if isinstance(o, SourcePulse) and not o.window.flags
            ]
            if clean:
                t_star_s = float(np.median([window.ray.t_star_s for window in clean]))
                allowed_hz = usable_corner_hz(t_star_s, source.settings)
                if allowed_hz * duration_s >= _FEWEST_CYCLES or phase == limiting[-1]:
                    lowpass_hz = min(lowpass_hz, allowed_hz)
                    break
    return float(f"{min(lowpass_hz, 0.2 / float(np.median(intervals or [1e-9]))):.2g}")
