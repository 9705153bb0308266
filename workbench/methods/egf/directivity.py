"""A unilateral line source from how pulses vary with direction (Kraeva 2004, eqs. 5-7 and 9)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.ray import Medium, Ray
from workbench.errors import InputError
from workbench.results.rules import CONFIDENCE
from workbench.results.wording import counted
from workbench.solve.directions import DirectionFit, Region, bearing_deg, unit_vectors
from workbench.solve.statistics import variance_ratio_confidence
from workbench.source.tensor import NodalPlane

Array = NDArray[np.float64]

AZIMUTHS_DEG, ANGLES_DEG = np.arange(361.0), np.arange(181.0)
_DIRECTIONS = unit_vectors(AZIMUTHS_DEG, ANGLES_DEG[:, None])
PLANE_TOLERANCE_DEG = 10.0
_AXIAL_FREEDOM = 5  # |Γ| about any axis is nearly a sum of the five harmonics of degree 2


@dataclass(frozen=True, eq=False)
class Reading(Brief):
    """What one wave at one station shows. Times count from the pulse's onset.

    ``width_s`` is the time in which the middle half of the pulse's area passes. A typed table has
    durations only, perhaps with their ``error_s``, and the rest is then None.
    """

    id: str
    station: str
    phase: str
    ray: Ray
    duration_s: float
    width_s: float | None = None
    peak_time_s: float | None = None
    inverse_amplitude_s: float | None = None
    error_s: float | None = None


@dataclass(frozen=True, eq=False)
class Directivity(Brief):
    """The regression of one quantity on the rays' slownesses.

    ``scale`` turns its slopes into km: 1 for times (eq. 5), and T0 over the intercept for a width
    or an inverse amplitude (eq. 9, whose printed form lacks a division).
    """

    quantity: str
    readings: tuple[Reading, ...]
    fit: DirectionFit
    region: Region
    scale: float
    medium: Medium

    @property
    def direction_ned(self) -> Array:
        """The unit vector along the rupture; level where the data give no dip."""
        size = np.linalg.norm(self.fit.vector)
        return self.fit.vector / size if size else np.array([1.0, 0.0, 0.0])

    @property
    def azimuth_deg(self) -> float:
        """α0, clockwise from north."""
        return bearing_deg(self.direction_ned)

    @property
    def dip_from_down_deg(self) -> float | None:
        """i0: 0 is straight down and 90 level. None where the rays do not measure it."""
        return (
            None if self.fit.level else math.degrees(math.acos(self.direction_ned[2].clip(-1, 1)))
        )

    @property
    def correlation(self) -> float:
        """The largest correlation on the map."""
        return float(self.fit.correlation(self.direction_ned[None])[0])

    @property
    def length_km(self) -> float:
        """L, or its horizontal part where there is no dip."""
        return self.scale * float(np.linalg.norm(self.fit.vector))

    @property
    def duration_s(self) -> float:
        """T0: the time seen at right angles to the rupture."""
        return self.scale * self.fit.intercept

    @property
    def rupture_velocity_km_s(self) -> float:
        """L / T0."""
        return self.length_km / self.duration_s

    @property
    def errors(self) -> dict[str, float]:
        """Standard errors by name, if the readings' errors are independent and ``scale`` exact."""
        along, intercept = np.r_[0, self.direction_ned], np.array([1.0, 0, 0, 0])
        gradients = {
            "length_km": self.scale * along,
            "duration_s": self.scale * intercept,
            "rupture_velocity_km_s": (along - self.rupture_velocity_km_s * intercept)
            / self.fit.intercept,
        }
        covariance = self.fit.covariance
        return {name: math.sqrt(max(g @ covariance @ g, 0)) for name, g in gradients.items()}

    def correlation_map(self) -> Array:
        """The correlation at every degree: a row for each i0 and a column for each α0."""
        return self.fit.correlation(_DIRECTIONS)

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """The map's 90% region, less directions that would need a rupture faster than P waves."""
        possible = self.fit.length_along(_DIRECTIONS) <= self.medium.vp_km_s * self.fit.intercept
        inside = self.region.holds(_DIRECTIONS) & possible
        inside.flat[(_DIRECTIONS @ self.direction_ned).argmax()] = True
        return inside

    @property
    def azimuth_range_deg(self) -> tuple[float, float] | None:
        """The region's azimuths, clockwise from the first to the second; None if it holds all."""
        azimuths = AZIMUTHS_DEG[self.allowed.any(axis=0)] % 360
        if azimuth_gap_deg(azimuths) <= 1:
            return None
        turns = (azimuths - self.azimuth_deg + 180) % 360 - 180
        first, last = self.azimuth_deg + turns.min(), self.azimuth_deg + turns.max()
        return round(first) % 360, round(last) % 360

    @property
    def azimuth_interval_deg(self) -> tuple[float, float]:
        """The same, continued on either side of ``azimuth_deg``; a full turn if it holds all."""
        if (ends := self.azimuth_range_deg) is None:
            return self.azimuth_deg - 180, self.azimuth_deg + 180
        first, last = ends
        middle = first + (last - first) % 360 / 2
        low = first + 360 * round((self.azimuth_deg - middle) / 360)
        return low, low + ((last - first) % 360 or 360 * (self._azimuth_count > 180))

    @property
    def _azimuth_count(self) -> int:
        return int(self.allowed.any(axis=0).sum())

    @property
    def dip_range_deg(self) -> tuple[float, float] | None:
        """The region's least and greatest i0."""
        angles = ANGLES_DEG[self.allowed.any(axis=1)]
        return None if self.fit.level else (float(angles.min()), float(angles.max()))

    @property
    def finite_confidence(self) -> float:
        """The F test's confidence that a unilateral or a bilateral rupture beats a point source."""
        values = self.fit.centred(self.fit.y)
        freedom = self.fit.freedom
        explained = float(values @ values - freedom * self._bilateral_variance) / _AXIAL_FREEDOM
        bilateral = variance_ratio_confidence(
            explained, _AXIAL_FREEDOM, self._bilateral_variance, freedom
        )
        return max(self.fit.confidence, bilateral)

    @property
    def unilateral_confidence(self) -> float:
        """The F test's confidence that a unilateral rupture beats a bilateral one."""
        return self._confidence(better=self.fit.variance, worse=self._bilateral_variance)

    @property
    def bilateral_confidence(self) -> float:
        """The F test's confidence that a bilateral rupture beats a unilateral one."""
        return self._confidence(better=self._bilateral_variance, worse=self.fit.variance)

    @property
    def directed(self) -> bool:
        """Whether a unilateral rupture beats a point source, and no bilateral one beats it."""
        return self.fit.confidence >= CONFIDENCE and self.bilateral_confidence < CONFIDENCE

    @property
    def point_source_fits(self) -> bool:
        """Whether the F test finds neither a unilateral nor a bilateral rupture better."""
        return self.finite_confidence < CONFIDENCE

    @property
    def bilateral_fits(self) -> bool:
        """Whether T0 + |Γ| L / 2, a rupture that runs both ways, fits no worse by the F test."""
        return self.unilateral_confidence < CONFIDENCE

    @property
    def unexplained(self) -> float:
        """The share of the variance left by the better of a unilateral and a bilateral rupture."""
        values = self.fit.centred(self.fit.y)
        least = min(self.fit.variance, self._bilateral_variance)
        return least * self.fit.freedom / float(values @ values or 1)

    def _confidence(self, better: float, worse: float) -> float:
        return variance_ratio_confidence(worse, self.fit.freedom, better, self.fit.freedom)

    @cached_property
    def _bilateral_variance(self) -> float:
        spreads = self.fit.centred(np.abs(_DIRECTIONS[::5, :180:5].reshape(-1, 3) @ self.fit.x.T))
        values, sizes = self.fit.centred(self.fit.y), (spreads**2).sum(axis=1)
        explained = (spreads @ values).clip(0) ** 2 / np.maximum(sizes, 1e-12 * sizes.max())
        return max(float(values @ values - explained.max()), 0.0) / self.fit.freedom

    def miss_deg(self, plane: NodalPlane) -> float:
        """The least angle between a plane and the directions of the region."""
        sines = np.abs(_DIRECTIONS[self.allowed] @ plane.normal)
        return math.degrees(math.asin(min(sines.min(), 1)))

    def planes_holding(self, planes: Sequence[NodalPlane]) -> tuple[NodalPlane, ...]:
        """The planes that pass within 10° of the region, which allows for their own error."""
        return tuple(plane for plane in planes if self.miss_deg(plane) <= PLANE_TOLERANCE_DEG)


def regress(
    readings: Sequence[Reading],
    quantity: str,
    medium: Medium,
    resamples: int = 2000,
    seed: int = 0,
    durations: Directivity | None = None,
) -> Directivity:
    """Fit one attribute of the readings. ``durations`` gives T0 to a quantity that is no time.

    The fit is held level if the rays do not measure the vertical: with surface waves alone, or
    where its standard error exceeds half the distance that shear waves run in T0.
    """
    check_enough(readings)
    slowness, values = _rays_and_values(readings, quantity)
    _, groups = np.unique([reading.station for reading in readings], return_inverse=True)
    if durations:
        level = durations.fit.level
    else:
        error_km, limit_km = vertical_error(readings, quantity, medium)
        level = not error_km <= limit_km
    errors_s = [reading.error_s for reading in readings]
    weights = np.array(errors_s, float) ** -2 if all(errors_s) else None
    fit = DirectionFit(slowness, values, level, weights)
    if fit.intercept <= 0:
        raise InputError(
            f"the pulses' {quantity} give a negative intercept: the rays are too alike"
        )
    scale = (
        1.0
        if durations is None or quantity == "peak_time_s"
        else durations.duration_s / fit.intercept
    )
    return Directivity(
        quantity, tuple(readings), fit, fit.region(groups, resamples, seed), scale, medium
    )


def _rays_and_values(readings: Sequence[Reading], quantity: str) -> tuple[Array, Array]:
    slowness = np.array([reading.ray.slowness_ned_s_km for reading in readings])
    return slowness, np.array([getattr(reading, quantity) for reading in readings], float)


def check_enough(readings: Sequence[Reading]) -> None:
    """Raise InputError unless there are four pulses at three azimuths."""
    stations = len({reading.station for reading in readings})
    if len(readings) >= 4 and stations >= 3:
        horizontal = np.array([reading.ray.slowness_ned_s_km[:2] for reading in readings])
        if np.linalg.matrix_rank(horizontal - horizontal.mean(axis=0), 1e-6) == 2:
            return
    raise InputError(
        f"directivity needs four pulses at three azimuths; there are {len(readings)} at "
        f"{counted(stations, 'station')}"
    )


def vertical_error(
    readings: Sequence[Reading], quantity: str, medium: Medium
) -> tuple[float, float]:
    """The standard error of the rupture's vertical extent, and the largest useful one, in km.

    The error is NaN where the rays cannot measure that extent at all.
    """
    slowness, values = _rays_and_values(readings, quantity)
    limit_km = medium.vs_km_s * float(values.mean()) / 2
    if values.size < 6 or np.linalg.matrix_rank(slowness - slowness.mean(axis=0), 1e-6) < 3:
        return math.nan, limit_km
    fit = DirectionFit(slowness, values)
    return float(fit.covariance[3, 3] ** 0.5) if fit.intercept > 0 else math.nan, limit_km
