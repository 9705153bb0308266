"""How a replica's stations depart from the model. Each has random numbers of its own."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.io.records import Station


@dataclass(frozen=True)
class Flaws:
    """How synthetic records depart from the Earth model that will be used to invert them.

    ``noise`` is an rms as a share of the direct pulse's peak at a typical station. The scatters are
    standard deviations from station to station: of the P time as a share of itself (twice that for
    S), and of the logarithms of gain and t*.
    """

    noise: float = 0.02
    time_scatter: float = 0.003
    gain_scatter: float = 0.15
    t_star_scatter: float = 0.12
    t_star_scale: float = 1.1


FLAWLESS = Flaws(0.0, 0.0, 0.0, 0.0, 1.0)


class StationErrors:
    """One station's errors, which stay the same when other stations come or go."""

    def __init__(self, seed: int, station: Station) -> None:
        self.random = np.random.default_rng([seed, zlib.crc32(station.id.encode())])

    def factor(self, scatter: float) -> float:
        """A log-normal factor, as for a gain or t*."""
        return float(np.exp(scatter * self.random.normal()))

    def hiss(self, shape: tuple[int, ...]) -> NDArray[np.complex128]:
        """A spectrum of white noise, of unit rms."""
        return self.random.normal(size=(*shape, 2)) @ np.array([1, 1j]) / 2**0.5
