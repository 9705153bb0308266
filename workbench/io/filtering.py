"""The filters that a record went through before it came here, and the band that they left.

A filter is treated as one more stage of the instrument. Within the passband its gain and its phase
are both undone, so that the delay of a causal filter goes too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.io.clipping import runs

LEAST_GAIN = 0.01
"""A filter is undone where it left at least this much of the motion, as a sensor is."""

_LOWEST_HZ = 1e-5
_USED_NYQUIST = 0.8  # above this share of the Nyquist frequency, every record is faded out
_GRID_POINTS = 2000


@dataclass(frozen=True)
class Recursive:
    """Second-order sections at a sampling rate, run forward or, for zero phase, both ways."""

    sections: tuple[tuple[float, ...], ...]
    rate_hz: float
    zero_phase: bool

    @classmethod
    def of(cls, sections: ArrayLike, rate_hz: float, zero_phase: bool) -> "Recursive":
        """From SciPy's array of sections."""
        return cls(tuple(map(tuple, np.asarray(sections).tolist())), rate_hz, zero_phase)

    def __call__(self, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        delay = np.exp(-2j * np.pi * frequencies_hz / self.rate_hz)
        gain = (frequencies_hz <= self.rate_hz / 2).astype(complex)
        for b0, b1, b2, a0, a1, a2 in self.sections:
            gain *= (b0 + delay * (b1 + delay * b2)) / (a0 + delay * (a1 + delay * a2))
        return gain * gain.conj() if self.zero_phase else gain


@dataclass(frozen=True)
class Tabulated:
    """A filter of zero phase, by its gains at rising frequencies."""

    frequencies_hz: tuple[float, ...]
    gains: tuple[float, ...]

    @classmethod
    def of(cls, frequencies_hz: NDArray[np.floating], gains: NDArray[np.floating]) -> "Tabulated":
        """From arrays."""
        return cls(tuple(frequencies_hz.tolist()), tuple(gains.tolist()))

    def __call__(self, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
        return np.interp(frequencies_hz, self.frequencies_hz, self.gains).astype(complex)


Filter = Recursive | Tabulated


@dataclass(frozen=True)
class Filtering:
    """A channel's earlier filters. From ``low_hz`` to ``high_hz`` they can be undone.

    The passband of a channel that was never filtered runs from 0 to infinity. ``assumed`` says
    that the order of a filter is not known.
    """

    filters: tuple[Filter, ...] = ()
    low_hz: float = 0.0
    high_hz: float = math.inf
    assumed: bool = False

    def gain(self, frequencies_hz: ArrayLike) -> NDArray[np.complex128]:
        """What all the filters together did to the motion."""
        hertz = np.asarray(frequencies_hz, float)
        gain = np.ones(hertz.shape, complex)
        for each in self.filters:
            gain *= each(hertz)
        return gain

    def inverse(self, frequencies_hz: ArrayLike) -> NDArray[np.complex128]:
        """1 / gain in the passband. Outside it, what is left has zero phase and falls to zero."""
        gain = self.gain(frequencies_hz)
        return gain.conj() / np.maximum(np.abs(gain), LEAST_GAIN) ** 2

    def within(self, low_hz: float, high_hz: float) -> "Filtering":
        """With a passband that is no wider than this one."""
        return Filtering(
            filters=self.filters,
            low_hz=max(self.low_hz, low_hz),
            high_hz=min(self.high_hz, high_hz),
            assumed=self.assumed,
        )

    def followed_by(
        self, filters: Sequence[Filter], interval_s: float, assumed: bool = False
    ) -> "Filtering":
        """After more filters. Of the bands that a notch leaves, the widest in octaves counts."""
        if not filters:
            return self
        both = Filtering((*self.filters, *filters), assumed=assumed or self.assumed)
        hertz = np.geomspace(_LOWEST_HZ, _USED_NYQUIST * 0.5 / interval_s, _GRID_POINTS)
        bands = runs(np.abs(both.gain(hertz)) >= LEAST_GAIN)
        if not bands.size:
            return both.within(math.inf, 0.0)
        first, after = bands[np.argmax(np.diff(bands))]
        low_hz = float(f"{hertz[first]:.3g}") if first else 0.0
        high_hz = float(f"{hertz[after - 1]:.3g}") if after < hertz.size else math.inf
        return both.within(low_hz, high_hz).within(self.low_hz, self.high_hz)

    @property
    def span(self) -> str:
        """The passband in words.

        >>> Filtering(high_hz=0.2).span
        'below 0.2 Hz'
        """
        if self.low_hz >= self.high_hz:
            return "at no frequency"
        if math.isinf(self.high_hz):
            return f"above {self.low_hz:.2g} Hz" if self.low_hz else "at all frequencies"
        if not self.low_hz:
            return f"below {self.high_hz:.2g} Hz"
        return f"from {self.low_hz:.2g} to {self.high_hz:.2g} Hz"


UNFILTERED = Filtering()


def shared_band(filterings: Sequence[Filtering]) -> Filtering:
    """The passband whose each end three quarters of these reach."""
    if not filterings:
        return UNFILTERED
    index = math.ceil(0.75 * len(filterings)) - 1
    return Filtering(
        low_hz=sorted(each.low_hz for each in filterings)[index],
        high_hz=sorted((each.high_hz for each in filterings), reverse=True)[index],
        assumed=any(each.assumed for each in filterings),
    )


def table_frequencies_hz(rate_hz: float) -> NDArray[np.float64]:
    """Frequencies up to the Nyquist frequency, close enough to tabulate a smooth gain."""
    return np.geomspace(_LOWEST_HZ, rate_hz / 2, 600, dtype=float)
