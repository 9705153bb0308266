"""The travel-time branches of one phase from one depth: where they land, and how they spread."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.shells import Shells

_SMOOTHING_SHARE = 0.1  # of the distance, either side of the station
_SMOOTHING_LIMIT_RAD = math.radians(5.0)
_WINDOW = np.linspace(0.0, 1.0, 9)
_THIN_TUBE_RAD = 1e-6


@dataclass(frozen=True, eq=False)
class Branch(Brief):
    """Rays of one phase along which distance only grows, in order of distance.

    ``angles_rad`` are from the vertical at the source, where η is ``source_slowness`` (s/rad).
    """

    shells: Shells
    source_slowness: float
    angles_rad: NDArray[np.float64]
    distances_rad: NDArray[np.float64]

    @property
    def retrograde(self) -> bool:
        """Whether distance grows with the ray parameter, as it does for a reflection."""
        return bool(self.angles_rad[-1] > self.angles_rad[0])

    def reaches(self, distance_rad: float) -> bool:
        """Whether one of the rays lands at this distance."""
        return bool(self.distances_rad[0] <= distance_rad < self.distances_rad[-1])

    def aim(self, distance_rad: float) -> float:
        """The angle of the ray that lands at a distance within reach."""
        index = int(np.searchsorted(self.distances_rad, distance_rad, side="right"))
        pair = slice(index - 1, index + 1)
        ends = dict(zip(self.angles_rad[pair], self.distances_rad[pair], strict=True))

        def miss(angle: float) -> float:
            return float(ends[angle] if angle in ends else self._land(angle)) - distance_rad

        from scipy.optimize import brentq

        return float(brentq(miss, *ends, xtol=1e-11, disp=False))

    def exact_slope(self, angle_rad: float) -> float:
        """|d angle / d distance| at one ray, for rays that do not turn."""
        step = min(_THIN_TUBE_RAD, np.ptp(self.angles_rad))
        start = min(max(angle_rad - step / 2, self.angles_rad.min()), self.angles_rad.max() - step)
        near, far = self._land(np.array([start, start + step]))
        return float(step / abs(far - near))

    def smooth_slope(self, angle_rad: float, distance_rad: float) -> float:
        """|d angle / d distance| by a line through the neighbouring rays of this branch.

        The exact slope of a turning ray jumps at every change of gradient in a tabulated model,
        which a wave of finite length does not feel. The line spans a tenth of the distance to
        either side, 5° at most, and stops at the ends of the branch.
        """
        reach = min(_SMOOTHING_SHARE * distance_rad, _SMOOTHING_LIMIT_RAD)
        near = max(distance_rad - reach, self.distances_rad[0])
        far = min(distance_rad + reach, self.distances_rad[-1])
        index = np.searchsorted(self.distances_rad, distance_rad)
        angles = np.interp(
            near + (far - near) * _WINDOW,
            np.insert(self.distances_rad, index, distance_rad),
            np.insert(self.angles_rad, index, angle_rad),
        )
        offsets = self._land(angles)
        offsets -= offsets.mean()
        return float(abs(offsets @ (angles - angle_rad)) / (offsets @ offsets))

    def _land(self, angle_rad: float | NDArray[np.float64]) -> NDArray[np.float64]:
        return self.shells.distance_rad(self.source_slowness * np.sin(angle_rad))


def split_branches(
    shells: Shells,
    source_slowness: float,
    ray_parameters: NDArray[np.float64],
    distances_rad: NDArray[np.float64],
) -> Iterator[Branch]:
    """Cut TauP's table of a phase at its cusps, and at the shadows of low-velocity zones."""
    angles = np.arcsin(np.minimum(ray_parameters / source_slowness, 1.0))
    trend = np.sign(np.diff(distances_rad)) * (np.diff(angles) != 0)
    for steps in np.split(np.arange(trend.size), np.flatnonzero(np.diff(trend)) + 1):
        if steps.size and trend[steps[0]]:
            rays = np.append(steps, steps[-1] + 1)[:: int(trend[steps[0]])]
            yield Branch(shells, source_slowness, angles[rays], distances_rad[rays])
