"""How each cell of a rupture slips after the front has reached it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.display import Brief

Vector = NDArray[np.float64]


def trapezoid(times_s: ArrayLike, duration_s: float, ramp: float) -> Vector:
    """A pulse of unit area that rises, and again falls, over the share ``ramp`` of its duration.

    A ramp of 0 gives a boxcar, and one of 0.5 a triangle.

    >>> trapezoid([0.5, 1, 2, 3], 2, 0.5).tolist()
    [0.5, 1.0, 0.0, 0.0]
    """
    inside_s = np.minimum(times_s, duration_s - np.asarray(times_s, float))
    height = (inside_s / (ramp * duration_s)).clip(0, 1) if ramp else 1.0 * (inside_s > 0)
    return height / ((1 - ramp) * duration_s)


@dataclass(frozen=True, eq=False)
class SlipHistory(Brief):
    """Slip in one or more time windows, each with a slip rate that is a `trapezoid`.

    Parameters
    ----------
    window_s
        The length of a time window.
    ramp
        The share of that length over which the slip rate rises.
    lags_s
        When each window opens, after the front.
    shares
        Each window's share of a cell's slip: (cells, windows), with rows that add up to one.
    stretches
        For a model whose cells have rise times of their own, the factor by which each cell's
        windows and lags are longer than these.
    """

    window_s: float
    ramp: float
    lags_s: Vector
    shares: Vector
    stretches: Vector | None = None

    @classmethod
    def single(cls, cells: int, window_s: float, ramp: float = 0.0) -> "SlipHistory":
        """Every cell slips once, as the front arrives."""
        return cls(window_s, ramp, np.zeros(1), np.ones((cells, 1)))

    @property
    def shape_name(self) -> str:
        """The slip rate's shape in words."""
        name = {0.0: "boxcar", 0.5: "triangle"}.get(self.ramp, "trapezoid")
        return name if self.lags_s.size == 1 else f"{self.lags_s.size} overlapping {name}s"

    @property
    def rise_time_s(self) -> float:
        """From the opening of the first window to the close of the last, in the slowest cell."""
        return float((self.lags_s[-1] + self.window_s) * self.cell_stretches.max())

    @property
    def window_variance_s2(self) -> float:
        """The variance in time of one window's slip rate."""
        return (self.ramp**2 + (1 - self.ramp) ** 2) * self.window_s**2 / 12

    @property
    def cell_stretches(self) -> Vector:
        """`stretches`, or else ones."""
        return np.ones(len(self.shares)) if self.stretches is None else self.stretches

    def rates(self, times_s: Vector) -> Vector:
        """Each cell's slip rate over its final slip, at times after the front: (cells, times)."""
        stretches = self.cell_stretches[:, None]
        rates = np.zeros((len(self.shares), times_s.size))
        for lag_s, shares in zip(self.lags_s, self.shares.T, strict=True):
            pulses = trapezoid(times_s / stretches - lag_s, self.window_s, self.ramp)
            rates += shares[:, None] * pulses / stretches
        return rates

    def completed(self, times_s: Vector) -> Vector:
        """The share of one window's slip that is complete so long after it opened."""
        share = (times_s / self.window_s).clip(0, 1)
        if not self.ramp:
            return share
        rising = np.minimum(share, self.ramp)
        falling = (share - (1 - self.ramp)).clip(0)
        area = share - rising + (rising**2 - falling**2) / (2 * self.ramp)
        return area / (1 - self.ramp)
