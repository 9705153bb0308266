"""Finding where one-sided pulses begin, since real arrivals miss a model's times by seconds.

The clearest pulses are picked where they leave the noise, and stacked. The stack is then shifted
and stretched to find every other pulse, and fitted to its leading part. Lining up whole pulses
would erase directivity, which lies in how their peaks and ends move against their onsets.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtr

from workbench.solve.filters import filtered_at, gaussian_width_s

Vector = NDArray[np.float64]

_STRETCHES = np.geomspace(0.5, 1.9, 15)
_LEADING_SHARE = 0.12
_SLOPE_FLOOR = 0.05  # of the steepest rise: below it lies the ringing of a deconvolution
_CYCLES_PER_DURATION = 10.0
_CLEAR = 25.0  # pulse to noise, above which a pulse's own pick beats the stack's
_BEGUN = 4.0  # times the noise


@dataclass(frozen=True, eq=False)
class Pulse:
    """A trace whose pulse begins within ``tolerance_s`` of time zero.

    Above ``bandwidth_hz`` it holds more noise than signal.
    """

    start_s: float
    interval_s: float
    samples: Vector
    tolerance_s: float
    bandwidth_hz: float = np.inf

    def at(self, times_s: Vector, lowpass_hz: float) -> Vector:
        """The low-passed trace at any times."""
        corner_hz = min(lowpass_hz, 0.3 / self.interval_s)
        return filtered_at(self.samples, self.start_s, self.interval_s, times_s, corner_hz)

    def corner_hz(self, duration_s: float) -> float:
        """The low-pass at which to time it."""
        return min(self.bandwidth_hz, _CYCLES_PER_DURATION / duration_s, 0.3 / self.interval_s)


@dataclass(frozen=True)
class Timing:
    """When a pulse begins, and how many times as long as the typical pulse it is."""

    onset_s: float
    stretch: float = 1.0


@dataclass(frozen=True, eq=False)
class _Template:
    """The typical pulse, which begins at time zero and is already smoothed by ``width_s``."""

    times_s: Vector
    values: Vector
    width_s: float

    def shapes(
        self, times_s: Vector, starts_s: Vector, stretches: Vector, width_s: float
    ) -> Vector:
        """Shifted and stretched copies as a filter of this width shows them, stretch by stretch."""
        step_s, rows = self.times_s[1] - self.times_s[0], []
        for stretch in stretches:
            more_s = np.sqrt(max((width_s / stretch) ** 2 - self.width_s**2, (step_s / 4) ** 2))
            smooth = gaussian_filter1d(self.values, more_s / step_s, mode="constant")
            lags_s = (times_s - starts_s[:, None]) / stretch
            rows.append(np.interp(lags_s, self.times_s, smooth, 0, 0))
        return np.concatenate(rows)


def time_pulses(pulses: Sequence[Pulse], duration_s: float) -> list[Timing]:
    """The timing of pulses of either polarity. One with no tolerance keeps its onset at zero."""
    if not pulses:
        return []
    onsets_s, clarity = np.array([first_break(pulse, duration_s) for pulse in pulses]).T
    corners_hz = np.array([pulse.corner_hz(duration_s) for pulse in pulses])
    clearest = np.argsort(-clarity * corners_hz, kind="stable")[: max(3, len(pulses) // 4)]
    corner_hz = float(np.median(corners_hz[clearest]))
    times_s = np.arange(-duration_s, 2 * duration_s, 0.01 * duration_s)
    shapes = []
    for index in clearest:
        shape = pulses[index].at(times_s + onsets_s[index], corner_hz)
        shape -= np.median(shape[(times_s < 0) & (times_s > -0.4 * duration_s)])
        shape *= (times_s > -3 * gaussian_width_s(corner_hz)) & (times_s < 1.4 * duration_s)
        shapes.append(shape * np.sign(shape[times_s < duration_s].sum()) / (np.ptp(shape) or 1))
    template = _Template(times_s, np.median(shapes, axis=0).clip(0), gaussian_width_s(corner_hz))
    if not template.values.any():
        return [Timing(float(onset_s)) for onset_s in onsets_s]
    return [
        _time(pulse, template, duration_s, onset_s, clear)
        for pulse, onset_s, clear in zip(pulses, onsets_s.tolist(), clarity, strict=True)
    ]


def _time(
    pulse: Pulse, template: _Template, duration_s: float, picked_s: float, clarity: float
) -> Timing:
    """A clear pulse's own pick, or else the stack's, unless the pulse has begun well before that.

    Directivity merges subevents as well as stretching them, and the stack may then fit too late.
    """
    own = _match(pulse, template, duration_s, picked_s)
    if clarity > _CLEAR:
        return own
    stacked = _match(pulse, template, duration_s, None)
    corner_hz = pulse.corner_hz(duration_s)
    width_s = gaussian_width_s(corner_hz)
    if stacked.onset_s - picked_s < 2 * width_s:
        return stacked
    rest, ahead = pulse.at(np.array([picked_s, stacked.onset_s]) - width_s, corner_hz)
    body = pulse.at(stacked.onset_s + np.linspace(0, duration_s, 50), corner_hz) - rest
    begun = (ahead - rest) / (body[np.abs(body).argmax()] or np.inf)
    return own if begun * clarity > _BEGUN else stacked


def first_break(pulse: Pulse, duration_s: float) -> tuple[float, float]:
    """Where the slope leaves the noise (Maeda's 1985 AIC), and the ratio of pulse to noise."""
    corner_hz = pulse.corner_hz(duration_s)
    width_s = gaussian_width_s(corner_hz)
    lead_s = 0.4 * duration_s + 8 * width_s
    times = np.arange(-pulse.tolerance_s - lead_s, pulse.tolerance_s + duration_s, width_s / 2)
    trace = pulse.at(times, corner_hz)
    onset_s = _first_rise(times, trace, pulse.tolerance_s, width_s) if pulse.tolerance_s else 0.0
    noise = trace[(times > onset_s - lead_s) & (times < max(onset_s - 2 * width_s, times[4]))].std()
    signal = np.ptp(trace[times < onset_s + duration_s])
    return onset_s, float(signal / (noise + 1e-3 * signal)) if signal else 0.0


def _first_rise(times: Vector, trace: Vector, tolerance_s: float, width_s: float) -> float:
    slope = np.gradient(trace)
    sought = (times > -tolerance_s - width_s) & (times < tolerance_s + 2 * width_s)
    steep = np.abs(slope) * sought
    if not steep.any():
        return 0.0
    end = min(int(np.argmax(steep >= 0.7 * steep.max())) + 4, times.size)
    power = np.cumsum((slope[:end] / steep.max()) ** 2)
    before, after = np.arange(1, end), np.arange(end - 1, 0, -1)
    criterion = before * np.log(power[:-1] / before + _SLOPE_FLOOR**2)
    criterion += after * np.log((power[-1] - power[:-1]) / after + _SLOPE_FLOOR**2)
    first = int(np.argmin(np.where(sought[: end - 1], criterion, np.inf)))

    # The filter spreads a pulse ahead of its onset, so fit a filtered ramp to the first rise.
    near = slice(max(first - 16, 0), first + 7)
    starts = times[first] + width_s * np.linspace(-3, 3, 49)
    lag = (times[near] - starts[:, None]) / width_s
    ramps = lag * ndtr(lag) + np.exp(-(lag**2) / 2) / np.sqrt(2 * np.pi)
    return float(starts[np.abs(_correlations(ramps, trace[near], 0)).argmax()])


def _correlations(shapes: Vector, trace: Vector, degree: int) -> Vector:
    """The trace's correlation with each row, once a polynomial is taken out of both."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, trace.size), degree + 1))[0]
    shapes, trace = shapes - shapes @ basis @ basis.T, trace - basis @ (basis.T @ trace)
    sizes = np.linalg.norm(shapes, axis=1) * np.linalg.norm(trace)
    return np.divide(shapes @ trace, sizes, out=np.zeros(len(shapes)), where=sizes > 0)


def _match(pulse: Pulse, template: _Template, duration_s: float, picked_s: float | None) -> Timing:
    """The best shifted and stretched template: whole first, then its leading part."""
    corner_hz = pulse.corner_hz(duration_s)
    width_s, reach_s, lead_s = gaussian_width_s(corner_hz), pulse.tolerance_s, 0.4 * duration_s

    def best(
        starts: Vector, stretches: Vector, times: Vector, degree: int, sign: float = 0
    ) -> tuple[float, float, float]:
        shapes = template.shapes(times, starts, stretches, width_s)
        fits = _correlations(shapes, pulse.at(times, corner_hz), degree)
        index = int((sign * fits if sign else np.abs(fits)).argmax())
        return starts[index % starts.size], stretches[index // starts.size], np.sign(fits[index])

    step_s = max(width_s, 0.04 * duration_s, reach_s / 100)
    times = np.arange(-reach_s - lead_s, reach_s + 1.6 * duration_s, step_s)
    if picked_s is not None or not reach_s:
        return Timing(picked_s or 0.0, best(np.array([picked_s or 0.0]), _STRETCHES, times, 1)[1])
    starts = np.linspace(-reach_s, reach_s, 2 * round(reach_s / step_s) + 3)
    start_s, stretch, sign = best(starts, _STRETCHES, times, 1)

    shares = np.cumsum(template.values) / template.values.sum()
    leading_s = stretch * np.interp(_LEADING_SHARE, shares, template.times_s) + 2 * width_s
    starts = (start_s + np.linspace(-0.2, 0.2, 81) * duration_s).clip(-reach_s, reach_s)
    times = np.arange(start_s - lead_s - 2 * width_s, start_s + leading_s, width_s / 2)
    onset_s = best(starts, stretch * np.geomspace(0.7, 1.4, 7), times, 0, sign)[0]
    return Timing(float(onset_s), float(stretch + (start_s - onset_s) / duration_s))
