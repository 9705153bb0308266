"""Seeded pairs whose large event is a rough, mostly unilateral rupture of some width."""

from dataclasses import dataclass

import numpy as np
from support.pairs import RATIO, VS, Pair
from support.rough_ruptures import Rupture, rupture


@dataclass(frozen=True)
class RoughPair(Pair):
    """The rupture is turned to run level toward ``azimuth``. The small event lacks one echo."""

    source: Rupture | None = None

    def _source(self, hertz, azimuth, slowness):
        along = np.cos(azimuth - np.radians(self.azimuth)) * slowness
        random = np.random.default_rng(round(1e9 * slowness))
        echo = np.exp(-2j * np.pi * hertz * self.duration_s * random.uniform(0.1, 1.5))
        pulse = self.source.spectrum(along * self.source.heading, hertz)
        return RATIO * pulse * (1 + 0.08 * random.normal() * echo)


def rough_pair(seed):
    """A local pair at 7-16 stations. Its length is from the hypocentre to the end of the slip."""
    random = np.random.default_rng([2004, seed])
    source = rupture(random, VS, False, (4.6, 5.2), (2, 15), (2, 5))
    ruptured = source.shares > 0.05 * source.shares.max()
    length_km = float((source.places @ source.heading)[ruptured].max())
    return RoughPair(
        azimuth=random.uniform(0, 360),
        length_km=length_km,
        duration_s=length_km / source.speed,
        magnitude=(np.log10(source.moment_nm) - 9.1) / 1.5,
        distances_km=(25, 60),
        stations=int(random.integers(7, 17)),
        intervals_s=(0.02, 0.02),
        span_s=(-20, 44),
        noise=10 ** random.uniform(-3, -1.7),
        source=source,
    )
