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


def decimals_for(error: float) -> int:
    """The decimal places that are worth writing of a value with this error."""
    return 1 if error >= 0.2 else 2 if error >= 0.02 else 3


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
        return self.radii_to(point_ned_km) <= 1

    def radii_to(self, point_ned_km: ArrayLike) -> float:
        """How far a point is from the centre, in units of the ellipsoid's radius that way."""
        apart = np.asarray(point_ned_km, float) - self.centre_ned_km
        return float(abs(apart @ np.linalg.pinv(self.shape_km2) @ apart) ** 0.5)

    @property
    def decimals(self) -> int:
        """The decimal places to which its lengths in km are written."""
        return decimals_for(self.semi_axes_km[-1])

    @property
    def semi_axes_text(self) -> str:
        """The three half-lengths, without their unit."""
        return " × ".join(f"{length:.{self.decimals}f}" for length in self.semi_axes_km)

    @property
    def bearing_text(self) -> str:
        """Where the centre lies from the origin, in words."""
        down_km = self.centre_ned_km[2]
        return (
            f"{self.distance_km:.{self.decimals}f} km toward azimuth {self.azimuth_deg:.0f}°, "
            f"{abs(down_km):.{self.decimals}f} km {'deeper' if down_km > 0 else 'shallower'}"
        )

    @property
    def columns(self) -> dict[str, float]:
        """The centre and the half-lengths, as columns of a table."""
        north_km, east_km, down_km = self.centre_ned_km.tolist()
        major_km, middle_km, minor_km = self.semi_axes_km.tolist()
        return {
            "north_km": north_km,
            "east_km": east_km,
            "down_km": down_km,
            "semi_major_km": major_km,
            "semi_middle_km": middle_km,
            "semi_minor_km": minor_km,
        }
