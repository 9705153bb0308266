"""How long the source lasted: one figure for every method, measured and held plausible."""

from dataclasses import dataclass

import numpy as np

from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.records import Dropped
from workbench.processing.filtered import PULSE_CYCLES, highest_lowpass_hz
from workbench.processing.onsets import time_pulses
from workbench.processing.pulses.extraction import PulseSource, SourcePulse, usable_corner_hz
from workbench.processing.pulses.measurement import end_of_pulse_s, measure
from workbench.results.check import Check, Rule, Severity
from workbench.solve.filters import gaussian_width_s
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s

CYCLES_PER_DURATION = 6.0
"""The usual low-pass corner, times the duration."""
_SHORTENING_CYCLES = 2 * PULSE_CYCLES
_SHORTEST, _LONGEST = 0.1, 4.0  # times the duration that is typical of the moment

PLAUSIBLE_DURATION = Rule(
    name="duration",
    measure="ratio of the pulses' length to the nearest plausible duration",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="The pulses seem to last {measured_s:.3g} s, which does not suit the event's moment "
    "and centroid time, so {held_s:.3g} s is used. Check the magnitude, or set duration_s.",
    note="It is made if the duration is measured. Plausible is a tenth of what is typical of the "
    "moment to four times the centroid time.",
)


@dataclass(frozen=True)
class SourceDuration:
    """``overlapped`` says that depth phases arrive while the source lasts, and so hide its end.

    ``checks`` count for any result that rests on it.
    """

    seconds: float
    overlapped: bool = False
    checks: tuple[Check, ...] = ()


def expected_duration_s(event: Event, source: str) -> float:
    """How long an event of this size, and this centroid time, usually lasts."""
    if event.moment_nm is None:
        raise InputError(f"{source}: the event has no moment or magnitude; give --magnitude")
    typical_s = typical_duration_s(event.moment_nm)
    return max(typical_s, 2 * min(event.centroid_shift_s or 0, typical_s))


def plausible_durations_s(event: Event) -> tuple[float, float]:
    """The shortest and the longest that an event of this moment and centroid time can last.

    Slow earthquakes last several times as long as is typical, and their centroids are late.
    """
    typical_s = typical_duration_s(event.moment_nm or 0)
    reach_s = float(np.clip(event.centroid_shift_s or typical_s, typical_s / 2, 2 * typical_s))
    return _SHORTEST * typical_s, _LONGEST * reach_s


def overlaps(event: Event, earth: EarthModel, duration_s: float) -> bool:
    """Whether depth phases arrive within the window of a source of this duration."""
    return event.depth_km / earth.medium(event.depth_km).vp_km_s < 0.8 * duration_s


def echo_s(event: Event) -> float:
    """How long sS trails S for the deeper part of a shallow source, at 0.45 s for each km."""
    return 0.45 * (max(event.depth_km, event.centroid[2] if event.centroid else 0.0) + 5)


def source_duration(source: PulseSource) -> SourceDuration:
    """The setting ``duration_s``, or else the median pulse's length within plausible limits.

    Where depth phases overlap the direct wave and no EGF removes them, what is left of them would
    pass for more source. The expected duration then stands in, as it does where an earlier
    high-pass has cut the pulses short.
    """
    event, typed_s = source.data.event, source.settings.duration_s
    expected_s = typed_s or expected_duration_s(event, source.data.source)
    overlapped = overlaps(event, source.earth, expected_s)
    cut_short = source.passband.low_hz * expected_s > _SHORTENING_CYCLES
    if typed_s or cut_short or (overlapped and source.by_rays):
        return SourceDuration(typed_s or _rounded(expected_s), overlapped)
    measured_s = _measured_s(source, expected_s)
    held_s = float(np.clip(measured_s, *plausible_durations_s(event)))
    factor = max(measured_s / held_s, held_s / measured_s)
    check = PLAUSIBLE_DURATION.check(factor, measured_s=measured_s, held_s=held_s)
    return SourceDuration(_rounded(held_s), overlapped, (check,))


def _rounded(duration_s: float) -> float:
    return float(f"{duration_s:.3g}")


def _measured_s(source: PulseSource, guess_s: float) -> float:
    """The length of the median pulse, in windows that are resized until they suit it.

    Where there is no pulse at all, the guess.
    """
    phases, duration_s = source.settings.phases, 0.0
    for _ in range(4):
        lowpass_hz = min(1.5 * CYCLES_PER_DURATION / guess_s, highest_lowpass_hz(source.passband))
        for tried in (["P"], phases) if source.by_rays and "P" in phases else (phases,):
            outcomes = source.pulses(tried, guess_s, lowpass_hz)
            if pulses := [each for each in outcomes if isinstance(each, SourcePulse)]:
                break
        else:
            kinds = (each.kind for each in outcomes if isinstance(each, Dropped))
            if duration_s or "too short" not in kinds:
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
    return duration_s or guess_s
