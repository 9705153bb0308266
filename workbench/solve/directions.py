"""Regression of times on directions: y = intercept - vector · x, with x a slowness.

The direction of the least-squares vector is also the one along which x correlates best with y.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.display import Brief
from workbench.solve.statistics import variance_ratio_confidence

Array = NDArray[np.float64]

_LEAST_SHARE = 0.05  # of an error left in a residual: a group may be all that fixes the fit


def unit_vectors(azimuth_deg: ArrayLike, from_down_deg: ArrayLike) -> Array:
    """North, east and down along the last axis.

    >>> unit_vectors(90, 60).round(3).tolist()
    [0.0, 0.866, 0.5]
    """
    azimuth, angle = np.broadcast_arrays(np.radians(azimuth_deg), np.radians(from_down_deg))
    level = np.sin(angle)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), np.cos(angle)], axis=-1)


def bearing_deg(offset_ned: ArrayLike) -> float:
    """The azimuth of a vector, clockwise from north.

    >>> bearing_deg([0, -2, 5])
    270.0
    """
    north, east, *_ = np.asarray(offset_ned, float)
    return float(np.degrees(np.arctan2(east, north)) % 360)


class DirectionFit:
    """The fit to values ``y`` at slownesses ``x``, a row each. ``level`` holds the vertical at 0.

    Its errors need more values than unknowns, and slownesses that span the directions fitted.
    ``weights`` are inverse variances, of which only the ratios count.
    """

    def __init__(
        self, x: Array, y: Array, level: bool = False, weights: Array | None = None
    ) -> None:
        self.x, self.y, self.level = x * [1, 1, not level], y, level
        self.weights = np.ones(y.size) if weights is None else weights / weights.mean()
        self._centred, values = self.centred(self.x.T).T, self.centred(y)
        self._mean = self.weights @ self.x / y.size
        self._spread = self._centred.T @ self._centred
        self._inverse = np.linalg.pinv(self._spread)
        self.vector: Array = -self._inverse @ self._centred.T @ values
        self.intercept = float(self.weights @ y / y.size + self._mean @ self.vector)
        self.residuals: Array = y - self.intercept + self.x @ self.vector
        self.freedom = max(y.size - (3 if level else 4), 1)
        self.variance = float(self.weights @ self.residuals**2) / self.freedom
        self._total = float(values @ values)

    def centred(self, values: Array) -> Array:
        """Values along the last axis, less their weighted mean and times the weights' roots."""
        mean = np.average(values, -1, self.weights, keepdims=True)
        return (values - mean) * np.sqrt(self.weights)

    @property
    def covariance(self) -> Array:
        """Of the intercept and the vector's three parts, for independent errors."""
        lift = np.vstack([self._mean, np.eye(3)])
        covariance = lift @ self._inverse @ lift.T
        covariance[0, 0] += 1 / self.y.size
        return self.variance * covariance

    @property
    def _hat(self) -> Array:
        roots = np.sqrt(self.weights / self.y.size)
        return np.outer(roots, roots) + self._centred @ self._inverse @ self._centred.T

    @property
    def confidence(self) -> float:
        """The F test's confidence that the values depend on direction at all."""
        slopes = self.y.size - 1 - self.freedom
        explained = max(self._total - self.variance * self.freedom, 0.0) / slopes
        return variance_ratio_confidence(explained, slopes, self.variance, self.freedom)

    @property
    def standardised_residuals(self) -> Array:
        """The residuals over the root of the share of an error that the fit leaves in each."""
        return self.residuals / np.sqrt((1 - self._hat.diagonal()).clip(1e-6))

    def damped_vector(self, scale: float) -> Array:
        """The vector, drawn toward zero by the prior that each part is of about this size."""
        damping = self.variance / scale**2 * np.eye(3)
        return np.linalg.pinv(self._spread + damping) @ self._spread @ self.vector

    def squares_along(self, directions: Array) -> Array:
        """The weighted squared residuals if the vector is held to each unit direction."""
        return self._total * (1 - self.correlation(directions) ** 2)

    def correlation(self, directions: Array) -> Array:
        """The correlation of y with minus the slowness along each unit direction."""
        sizes = np.sqrt(((directions @ self._spread) * directions).sum(axis=-1) * self._total)
        along = directions @ (self._spread @ self.vector)
        return np.divide(along, sizes, out=np.zeros_like(along), where=sizes > 0)

    def length_along(self, directions: Array) -> Array:
        """The best vector's length if it is held to each unit direction."""
        sizes = ((directions @ self._spread) * directions).sum(axis=-1)
        along = directions @ (self._spread @ self.vector)
        return np.divide(along, sizes, out=np.zeros_like(along), where=sizes > 0)

    def left_out_residuals(self, groups: NDArray[np.intp]) -> Array:
        """Each group's residuals from a fit to the other groups: (I - H)⁻¹ of its own.

        The fit's own residuals are too small, most of all where a group's values share their error.
        """
        roots, rest = np.sqrt(self.weights), np.eye(self.y.size) - self._hat
        residuals = self.residuals * roots
        for group in np.unique(groups):
            rows = groups == group
            shares, axes = np.linalg.eigh(rest[np.ix_(rows, rows)])
            residuals[rows] = axes @ (residuals[rows] @ axes / shares.clip(_LEAST_SHARE))
        return residuals / roots

    def resampled(self, groups: NDArray[np.intp], resamples: int, seed: int) -> tuple[Array, Array]:
        """The intercept and the vector of each of `region`'s resamples."""
        values = self._flipped(groups, resamples, seed)
        vectors = -self.centred(values) @ self._centred @ self._inverse
        return values @ self.weights / self.y.size + vectors @ self._mean, vectors

    def _flipped(self, groups: NDArray[np.intp], resamples: int, seed: int) -> Array:
        flips = np.random.default_rng(seed).choice([-1.0, 1.0], (resamples, groups.max() + 1))
        return self.y - self.residuals + flips[:, groups] * self.left_out_residuals(groups)

    def region(self, groups: NDArray[np.intp], resamples: int, seed: int) -> "Region":
        """The directions that the data allow at 90%, by a wild bootstrap over groups.

        Each resample keeps the fit and flips the sign of every group's residuals at random. The
        region reaches as far down the correlation as the fitted direction falls in nine of ten.
        """
        values = self.centred(self._flipped(groups, resamples, seed))
        totals, moments = (values**2).sum(axis=1), values @ self._centred
        free = totals - ((moments @ self._inverse) * moments).sum(axis=1)
        size = self.vector @ self._spread @ self.vector or np.inf
        held = totals - (moments @ self.vector).clip(max=0) ** 2 / size
        worsening = float(np.quantile(held / np.maximum(free, 1e-12 * totals + 1e-300), 0.9))
        unexplained = worsening * self.variance * self.freedom / (self._total or 1)
        return Region(self, float(np.sqrt(1 - unexplained)) if unexplained < 1 else -1.0)


@dataclass(frozen=True, eq=False)
class Region(Brief):
    """The directions whose correlation is at least ``least``; -1 allows them all."""

    fit: DirectionFit
    least: float

    def holds(self, directions: Array) -> NDArray[np.bool_]:
        """Whether each unit direction is inside."""
        return self.fit.correlation(directions) >= self.least - 1e-9
