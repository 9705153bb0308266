"""The values that a search tries along one parameter."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.arguments import plain, whole_number
from workbench.errors import InputError

MOST_STEPS = 100


def rounded(value: float) -> float:
    """To six figures, so that two searches that meet at a point know it."""
    return float(f"{value:.6g}") + 0.0


@dataclass(frozen=True)
class Axis:
    """Evenly spaced values of one parameter.

    Parameters
    ----------
    name : str
        A setting's name, or strike, dip, rake or depth_km.
    low, high : float
        The first and the last value, in the units that the name gives.
    count : int
        From 2 to 100.
    log : bool
        Whether the ratios are even, and not the differences.

    Examples
    --------
    >>> Axis.parse("smoothing=0.01:1:3:log").values.tolist()
    [0.01, 0.1, 1.0]
    """

    name: str
    low: float
    high: float
    count: int = 20
    log: bool = False

    def __post_init__(self) -> None:
        count = whole_number(f"{self.name}: count", self.count, 2, MOST_STEPS)
        object.__setattr__(self, "count", count)
        object.__setattr__(self, "low", plain(self.low))
        object.__setattr__(self, "high", plain(self.high))
        if not -math.inf < self.low < self.high < math.inf:
            raise InputError(f"{self.name}: give the lowest value, and then a higher one")
        if self.log and self.low <= 0:
            raise InputError(f"{self.name}: even ratios need a lowest value above zero")
        if len(set(self.values)) < self.count:
            raise InputError(f"{self.name}: the range is too narrow for {self.count} values")

    def __str__(self) -> str:
        log = ":log" if self.log else ""
        return f"{self.name}={self.low:.12g}:{self.high:.12g}:{self.count}{log}"

    @classmethod
    def parse(cls, text: str) -> "Axis":
        """From ``NAME=LOW:HIGH:COUNT``, with ``:log`` after it for even ratios."""
        name, _, span = text.partition("=")
        try:
            low, high, count = span.removesuffix(":log").split(":")
            numbers = float(low), float(high), int(count)
        except ValueError:
            raise InputError(f"{text}: write it as NAME=LOW:HIGH:COUNT[:log]") from None
        return cls(name.strip(), *numbers, span.endswith(":log"))

    def _at(self, steps: NDArray[np.float64]) -> NDArray[np.float64]:
        shares = steps / (self.count - 1)
        if self.log:
            return self.low * (self.high / self.low) ** shares
        return (self.low + (self.high - self.low) * shares).round(12)

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The values themselves."""
        return np.array([rounded(each) for each in self._at(np.arange(float(self.count)))])

    @property
    def edges(self) -> NDArray[np.float64]:
        """Half a step on either side of each value."""
        return self._at(np.arange(self.count + 1.0) - 0.5)

    def nearest(self, value: float) -> float:
        """The value whose step holds another, or else an end."""
        return float(self.values[np.searchsorted(self.edges[1:-1], value)])

    def within(self, one: float, other: float) -> "Axis":
        """As many values between two others, which are rounded outward but kept in range."""
        low, high = np.clip(sorted((one, other)), self.low, self.high)
        unit = 10.0 ** math.floor(math.log10(min(high - low, low if self.log else np.inf) or 1) - 1)
        low, high = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
        ends = rounded(max(low, self.low)), rounded(min(high, self.high))
        return Axis(self.name, *ends, self.count, self.log)
