"""A rupture's size from the spread of its moment in space and time (McGuire 2004).

No threshold enters, so these measures depend far less on the smoothing than an area does.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from workbench.display import Brief

Vector = NDArray[np.float64]
_THINNEST = 1e-3  # of the length: a line has no finite stress drop


@dataclass(frozen=True, eq=False)
class SecondMoments(Brief):
    """Length, width and duration, each twice a moment-weighted standard deviation.

    A uniform ellipse has its semi-axes as length and width, and a uniform line 0.58 of its extent
    as length.

    Attributes
    ----------
    covariance
        4 × 4, of north, east and down in km, and of time in s.
    moment_nm
        The scalar moment.
    slip_ned
        The unit vector of slip. None takes it as oblique to the long axis, which changes the
        stress drop by 15% at most.
    """

    covariance: Vector
    moment_nm: float
    slip_ned: Vector | None = None

    @property
    def _axes_km(self) -> Vector:
        return 2 * np.sqrt(np.linalg.eigvalsh(self.covariance[:3, :3]).clip(0))

    @property
    def length_km(self) -> float:
        """Along the direction of the greatest spread."""
        return float(self._axes_km[2])

    @property
    def width_km(self) -> float:
        """At right angles to the length."""
        return float(self._axes_km[1])

    @property
    def duration_s(self) -> float:
        """Of the moment rate that a ray at right angles to the fault sees."""
        return 2 * math.sqrt(self.covariance[3, 3])

    @property
    def centroid_velocity_ned_km_s(self) -> Vector:
        """How the instantaneous centroid moves: as the front if unilateral, not if bilateral."""
        return self.covariance[3, :3] / (self.covariance[3, 3] or np.inf)

    @property
    def centroid_speed_km_s(self) -> float:
        """The size of that velocity. It can exceed the front's, if slip lies on both sides."""
        return float(np.linalg.norm(self.centroid_velocity_ned_km_s))

    @property
    def stress_drop_mpa(self) -> float:
        """Of an elliptical crack with length and width as semi-axes (McGuire & Kaneko 2018).

        The shape factor is Eshelby's (1957) for a Poisson solid; a circle has 7 M0 / (16 r³).
        """
        if not (long_m := 1e3 * self.length_km):
            return math.inf
        short_m = max(1e3 * self.width_km, _THINNEST * long_m)
        ratio, along = (short_m / long_m) ** 2, 0.5
        if self.slip_ned is not None:
            along = float(np.linalg.eigh(self.covariance[:3, :3])[1][:, 2] @ self.slip_ned) ** 2
        whole, part = special.ellipe(1 - ratio), ratio * special.elliprd(0, ratio, 1) / 3
        compliance = along / (3 * whole + part) + (1 - along) / (4 * whole - part)
        return float(self.moment_nm / (4 * compliance * math.pi * long_m * short_m**2) / 1e6)

    def summary(self) -> dict[str, Any]:
        """The key ``second_moments`` of ``result.json``."""
        names = "length_km", "width_km", "duration_s", "stress_drop_mpa", "centroid_speed_km_s"
        velocity = {"centroid_velocity_ned_km_s": self.centroid_velocity_ned_km_s.tolist()}
        return {name: getattr(self, name) for name in names} | velocity


def second_moments(
    places_ned_km: ArrayLike,
    times_s: ArrayLike,
    weights: ArrayLike,
    moment_nm: float,
    *,
    cell_ned_km: ArrayLike = (),
    pulse_variance_s2: float = 0.0,
    slip_ned: Vector | None = None,
) -> SecondMoments:
    """The second moments of pulses of moment at places and times.

    Parameters
    ----------
    places_ned_km
        A row for each pulse. A cell with several time windows appears once for each.
    times_s
        The centre of each pulse.
    weights
        Each pulse's moment, in any units.
    moment_nm
        The event's moment, for the stress drop.
    cell_ned_km
        The two edges of a cell, a row each. Its moment is spread evenly between them.
    pulse_variance_s2
        A pulse's own variance: length² / 12 for a boxcar, and / 24 for a triangle.
    slip_ned
        The unit vector of slip, if it is known.

    Returns
    -------
    SecondMoments

    Examples
    --------
    >>> pair = second_moments([[0, 0, 0], [30, 0, 0]], [0, 10], [1, 1], 1e19)
    >>> pair.length_km, pair.duration_s, pair.centroid_speed_km_s
    (30.0, 10.0, 3.0)
    """
    points = np.column_stack([np.asarray(places_ned_km, float), np.asarray(times_s, float)])
    covariance = np.cov(points.T, aweights=np.asarray(weights, float), bias=True)
    edges = np.reshape(np.asarray(cell_ned_km, float), (-1, 3))
    covariance[:3, :3] += edges.T @ edges / 12
    covariance[3, 3] += pulse_variance_s2
    return SecondMoments(covariance, moment_nm, slip_ned)
