"""Putting source pulses on one footing: aligned, low-passed, levelled, ended, of unit area."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.io.picks import Pick
from workbench.processing.onsets import Timing
from workbench.processing.pulses.extraction import QUIET_DURATIONS, WINDOW_DURATIONS, SourcePulse
from workbench.processing.pulses.rates import MomentRate
from workbench.solve.filters import GAUSSIAN_REACH, gaussian_width_s

Vector = NDArray[np.float64]

SAMPLES_PER_CYCLE = 5.0
"""Samples in a period of the low-pass corner; the gain at the Nyquist frequency is then 0.013."""

_LOBE = 0.35  # of the peak: anything this high within the window is source, not coda


def measure(
    pulses: Sequence[SourcePulse],
    timings: Sequence[Timing],
    duration_s: float,
    lowpass_hz: float,
    *,
    picks: Sequence[Pick] = (),
    trim: bool = True,
) -> tuple[Vector, list[MomentRate]]:
    """The common time axis, and each pulse on it.

    With ``trim``, a deconvolved pulse is set to zero from its own end on. What follows it is
    reverberation under the station, which the inversion would turn into arcs of late slip. A phase
    that follows the window is cut off first, or it would tilt the baseline. A pick overrides the
    automatic onset or end.
    """
    interval_s = 1 / (SAMPLES_PER_CYCLE * lowpass_hz)
    width_s = gaussian_width_s(lowpass_hz)
    lead = math.ceil(GAUSSIAN_REACH * width_s / interval_s)
    quiet = max(round(QUIET_DURATIONS * duration_s / interval_s), 3)
    length = math.ceil(WINDOW_DURATIONS * duration_s / interval_s) + lead
    times_s = np.arange(-lead - quiet, length + quiet, dtype=np.float64) * interval_s
    inside = slice(quiet, -quiet)
    traces = []
    for source, timing, pick in zip(pulses, timings, picks or [Pick()] * len(pulses), strict=True):
        zero_s = source.window.ray.time_s + source.zero_s
        onset_s = timing.onset_s if pick.onset_s is None else pick.onset_s - zero_s
        values, noise = source.pulse.at(times_s + onset_s, lowpass_hz), 0.0
        end = last = times_s.size - quiet
        stop = times_s.size
        if pick.end_s is not None:
            end = int(times_s.searchsorted(pick.end_s - zero_s - onset_s - interval_s / 2))
            end = min(max(end, quiet + lead + 1), last)
        if source.drifts:
            if pick.end_s is None and source.window.clear_s >= WINDOW_DURATIONS * duration_s:
                stop = int(times_s.searchsorted(source.window.clear_s - 2 * width_s))
                values[stop:] = np.median(values[stop - 3 : stop])
            if pick.end_s is None and trim:
                expected_s = 0.9 * timing.stretch * duration_s + timing.onset_s - onset_s
                end = _end(values, quiet, int(times_s.searchsorted(expected_s)))
            values = _above_line(values, quiet, end)
            outside = np.r_[values[:quiet], values[end : end + quiet]]
            noise = float(np.sqrt(np.mean(outside**2)) / (np.abs(values[quiet:end]).max() or 1))
        uncut = np.where(np.arange(values.size) < stop, values, np.nan)
        if pick.end_s is not None:
            uncut[end:] = 0
        values[end:] = 0
        area = float(values[inside].sum() * interval_s)
        traces.append(
            MomentRate(
                id=source.window.id,
                station=source.window.station,
                phase=source.window.phase,
                distance_deg=source.window.path.distance_deg,
                ray=source.window.ray,
                values=values[inside] / (area or 1),
                area=area,
                onset_s=onset_s + source.zero_s,
                length_s=float(times_s[end]),
                noise=noise,
                uncut=uncut / (area or 1),
                onset_fixed=pick.onset_s is not None or not source.pulse.tolerance_s,
            )
        )
    return times_s[inside], traces


def _above_line(values: Vector, quiet: int, end: int) -> Vector:
    """A pulse less the line through the quiet samples before it and after its end."""
    before, after = np.median(values[:quiet]), np.median(values[end : end + quiet])
    return values - before - (after - before) * (np.arange(values.size) - (quiet - 1) / 2) / end


def _end(values: Vector, quiet: int, earliest: int) -> int:
    """A pulse's first trough or zero after ``earliest``, and after its last high lobe."""
    last = values.size - quiet
    rough = _above_line(values, quiet, last)[:last]
    earliest = min(max(earliest, quiet + 1), last)
    rough = rough * np.sign(rough[quiet:earliest].sum())
    start = max(earliest, int(np.flatnonzero(rough >= _LOBE * rough.max()).max(initial=0)))
    over = (rough <= 0) | (np.diff(rough, append=np.inf) > 0)
    return start + int(over[start:].argmax()) if start < last else last


def end_of_pulse_s(times_s: Vector, pulse: Vector) -> float:
    """Where a pulse falls to a tenth of its peak, once 95% of what lies above that has passed."""
    above = np.maximum(pulse - 0.1 * pulse.max(), 0)
    over = (np.cumsum(above) >= 0.95 * above.sum()) & (above == 0)
    return float(times_s[over.argmax() if over.any() else -1])
