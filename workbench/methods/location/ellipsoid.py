"""A position with its 95% confidence region."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from workbench.display import Brief
from workbench.solve.directions import bearing_deg

Array = NDArray[np.float64]

CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Ellipsoid(Brief):
    """The points x with (x − c)ᵀ S⁻¹ (x − c) ≤ 1: c is ``centre_ned_km`` and S ``shape_km2``.

    >>> region = Ellipsoid(np.array([0.0, 3.0, 0.0]), np.diag([1.0, 16.0, 4.0]))
    >>> region.semi_axes_km.tolist(), region.azimuth_deg, region.holds([0, 0, 0])
    ([4.0, 2.0, 1.0], 90.0, True)
    """

    centre_ned_km: Array
    shape_km2: Array

    @classmethod
    def of(cls, centre_ned_km: Array, covariance_km2: Array, freedom: int) -> Self:
        """From a covariance scaled by the residuals: S = 3 F(3, freedom) C (Flinn 1965)."""
        return cls(centre_ned_km, 3 * special.fdtri(3, freedom, CONFIDENCE) * covariance_km2)

    @property
    def semi_axes_km(self) -> Array:
        """The three half-lengths, longest first."""
        return np.sqrt(np.linalg.eigvalsh(self.shape_km2).clip(0))[::-1]

    @property
    def distance_km(self) -> float:
        """How far the centre is from the origin."""
        return float(np.linalg.norm(self.centre_ned_km))

    @property
    def azimuth_deg(self) -> float:
        """The centre's direction from the origin, clockwise from north."""
        return bearing_deg(self.centre_ned_km)

    def holds(self, point_ned_km: ArrayLike) -> bool:
        """Whether a point is inside."""
        apart = np.asarray(point_ned_km, float) - self.centre_ned_km
        return bool(apart @ np.linalg.pinv(self.shape_km2) @ apart <= 1)
