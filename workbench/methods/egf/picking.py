"""Onset, peak and end of a relative source time function.

Damping widens a pulse and sinks it in a trough, differently at each station, so a threshold would
measure the damping as much as the source. Instead simple pulses are passed through the function's
own filter and fitted to it: first a trapezoid, to find the pulse, then a broken line within that.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from workbench.display import Brief
from workbench.io.picks import Pick
from workbench.solve.descent import fit_within
from workbench.solve.filters import gaussian_width_s
from workbench.solve.nonnegative import NonNegativeProblem
from workbench.solve.tikhonov import Vector

_SKEWS = (0.25, 0.5, 0.75)
_LENGTHS = 14
_KNOTS = 7
_STIFFNESS = 0.05
_BENDS = sparse.csc_array(np.diff(np.eye(_KNOTS + 2), 2, axis=0)[:, 1:-1])


@dataclass(frozen=True, eq=False)
class Marks(Brief):
    """Times in seconds of lag.

    ``restored`` is the pulse under the common low-pass alone: what damping took from it is filled
    in from the fitted pulse. ``amplitude`` (1/s) is its value at the peak, and ``area`` its
    integral. ``fit`` is the share of the function's variance that the fitted pulse explains.
    """

    onset_s: float
    peak_s: float
    end_s: float
    amplitude: float
    area: float
    fit: float
    restored: Vector

    @property
    def duration_s(self) -> float:
        """The pulse's length."""
        return self.end_s - self.onset_s


class _Filtered:
    """Trapezoids through a filter, from its response to a ramp."""

    def __init__(self, lags_s: Vector, impulse_response: Vector) -> None:
        self._lags_s, step_s = lags_s, float(lags_s[1] - lags_s[0])
        self._offsets_s = (np.arange(impulse_response.size) - impulse_response.size // 2) * step_s
        step = (np.cumsum(impulse_response) - impulse_response / 2) * step_s
        self._ramp, self._least_s = (np.cumsum(step) - step / 2) * step_s, step_s

    def __call__(self, shapes: Vector) -> Vector:
        """Of unit height, a row for each onset, length, rise and fall.

        The rise is a share of the length, and the fall one of what remains.
        """
        onset_s, length_s, rise, fall = shapes.T[..., None]
        up_s = np.maximum(rise * length_s, self._least_s)
        down_s = np.maximum(fall * (1 - rise) * length_s, self._least_s)
        corners = onset_s + np.array([0 * up_s, up_s, length_s - down_s, length_s])
        ramps = np.interp(self._lags_s - corners, self._offsets_s, self._ramp)
        return (ramps[0] - ramps[1]) / up_s - (ramps[2] - ramps[3]) / down_s

    def hats(self, knots_s: Vector) -> Vector:
        """A triangle of unit height on each inner one of some even knots, a row each."""
        ramps = np.interp(self._lags_s - knots_s[:, None], self._offsets_s, self._ramp)
        return np.diff(ramps, 2, axis=0) / (knots_s[1] - knots_s[0])

    def heights(self, knots_s: Vector, values: Vector) -> Vector:
        """The inner knots' heights in the non-negative pulse that fits best, slightly smoothed."""
        hats = self.hats(knots_s)
        penalty = float(_STIFFNESS * np.linalg.norm(hats[0])) * _BENDS
        return NonNegativeProblem(hats.T, values, penalty).solve().x


def _ends(knots_s: Vector, heights: Vector) -> tuple[float, float]:
    """Where a pulse's outer flanks start, from when 2% and 8% of its area lie beyond them."""
    times_s = np.linspace(knots_s[0], knots_s[-1], 200)
    shares = np.cumsum(np.interp(times_s, knots_s, [0, *heights, 0])) + 1e-300
    first, second, third, fourth = np.interp([0.02, 0.08, 0.92, 0.98], shares / shares[-1], times_s)
    return 2 * first - second, 2 * fourth - third


def _residuals(shapes: Vector, values: Vector) -> Vector:
    """What each row, at its best positive size, leaves of the values."""
    rows = shapes[:, None]
    overlaps, powers = (rows @ values[:, None])[:, 0], (rows @ shapes[..., None])[:, 0]
    return values - shapes * np.maximum(overlaps, 0) / (powers + (powers == 0))


def _first_guess(lags_s: Vector, values: Vector, seen: _Filtered) -> Vector:
    """The best of some triangles whose tops lie near the function's."""
    top_s, span_s = lags_s[values.argmax()], lags_s[-1] - lags_s[0]
    lengths_s = np.geomspace(0.03 * span_s, 0.7 * span_s, _LENGTHS)
    guesses = np.array([[top_s - skew * s, s, skew, 0.95] for s in lengths_s for skew in _SKEWS])
    return guesses[(_residuals(seen(guesses), values) ** 2).sum(axis=1).argmin()]


def mark(
    lags_s: Vector,
    values: Vector,
    lowpass_hz: float,
    spike: Vector | None,
    pick: Pick | None = None,
) -> Marks:
    """Pick a function; a user's pick overrides any of the times.

    ``spike`` is what deconvolution and low-pass together make of one: centred, and reaching twice
    the lags' span. None means that there is only the low-pass.
    """
    span_s, step_s = float(lags_s[-1] - lags_s[0]), float(lags_s[1] - lags_s[0])
    offsets = np.arange(-2 * lags_s.size, 2 * lags_s.size + 1)
    lowpass = np.exp(-0.5 * (offsets * step_s / gaussian_width_s(lowpass_hz)) ** 2)
    lowpass /= lowpass.sum() * step_s
    pick, seen = pick or Pick(), _Filtered(lags_s, lowpass if spike is None else spike)
    unit = values / (np.abs(values).max() or 1)
    limits = np.array([[lags_s[0], 2 * step_s, 0, 0], [lags_s[-1], span_s, 1, 1]])
    guess = np.clip(_first_guess(lags_s, unit, seen), *limits)
    onset_s, length_s, *_ = fit_within(
        lambda shapes: _residuals(seen(shapes), unit),
        guess,
        limits,
        x_scale=[guess[1], guess[1], 1, 1],
        ftol=1e-5,
        max_nfev=40,
    )
    knots_s = onset_s + length_s * np.linspace(0, 1, _KNOTS + 2)
    automatic = _ends(knots_s, seen.heights(knots_s, values))
    onset_s = automatic[0] if pick.onset_s is None else pick.onset_s
    end_s = max(automatic[1] if pick.end_s is None else pick.end_s, onset_s + 2 * step_s)

    knots_s = np.linspace(onset_s, end_s, _KNOTS + 2, dtype=np.float64)
    heights = seen.heights(knots_s, values)
    residual = values - heights @ seen.hats(knots_s)
    whole = heights @ _Filtered(lags_s, lowpass).hats(knots_s)
    inside = whole > 0.01 * whole.max()
    restored = whole + np.where(inside, residual, 0)
    peak_s = _summit(lags_s, restored) if pick.peak_s is None else pick.peak_s
    return Marks(
        onset_s=float(onset_s),
        peak_s=peak_s,
        end_s=float(end_s),
        amplitude=float(np.interp(peak_s, lags_s, restored)),
        area=float(restored.sum() * step_s),
        fit=float(1 - residual @ residual / (values @ values or 1)),
        restored=restored,
    )


def _summit(lags_s: Vector, height: Vector) -> float:
    """The time of the largest value, between samples."""
    top = int(height.argmax())
    if not 0 < top < height.size - 1:
        return float(lags_s[top])
    left, middle, right = height[top - 1 : top + 2]
    shift = (left - right) / (2 * (left - 2 * middle + right) or np.inf)
    return float(lags_s[top] + shift * (lags_s[1] - lags_s[0]))
