"""A tensor with its errors, and whether its ε differs from zero.

Eqs. 2-3 of Kuge & Kawakatsu (1992) count the independent samples of a filtered record. They take
the residual for noise, but an error of path or gain is shared by a whole record. So each tensor
also gets a jackknife covariance over stations, and ε must stand out from both.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from workbench.display import Brief
from workbench.results.intervals import from_error, tensor_draws
from workbench.results.quantity import Interval
from workbench.results.rules import CONFIDENCE
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.source.uncertainty import epsilon_error

Array = NDArray[np.float64]

DEVIATORIC: Array = np.array([[1, -1, 0, 0, 0, 0], [-1, -1, 2, 0, 0, 0], *np.eye(6)[3:]]) / np.sqrt(
    [[2], [6], [2], [2], [2]]
)
"""Five orthonormal tensors without trace, a row each."""

# Standard deviations, as shares of the moment, of what all stations get wrong alike: a spherical
# Earth and a point source. No scatter between stations shows them. A shape error of 0.12 turns the
# axes by about 5°.
_SIZE_ERROR = 0.15
_SHAPE_ERROR = 0.12

_RIDGE = 1e-9
_ROUNDING = 1e-6
_FEWEST_STATIONS = 3


def coefficients(tensor: MomentTensor) -> Array:
    """The deviatoric part on the basis ``DEVIATORIC``."""
    return DEVIATORIC @ (np.array(tensor.ned_nm) * (1, 1, 1, 2, 2, 2))


def unit_double_couple(plane: NodalPlane) -> Array:
    """The double couple of a plane, as a unit vector on that basis."""
    values = coefficients(MomentTensor.from_plane(plane))
    return values / np.linalg.norm(values)


def tensor_of(values: Array) -> MomentTensor:
    """The inverse of `coefficients`."""
    return MomentTensor(tuple(values @ DEVIATORIC))


@dataclass(frozen=True, eq=False)
class Estimate(Brief):
    """A deviatoric tensor with its errors. Covariances are 6 × 6, in (N m)².

    Attributes
    ----------
    tensor
        In N m.
    covariance
        From the residual, by eqs. 2-3 of Kuge & Kawakatsu (1992).
    station_covariance
        From leaving out one station at a time; None with fewer than three.
    freedom
        The degrees of freedom of those equations.
    station_count
        How many stations were used.
    """

    tensor: MomentTensor
    covariance: Array
    station_covariance: Array | None
    freedom: float
    station_count: int

    @property
    def epsilon(self) -> float:
        """The tensor's ε: 0 for a double couple, and ±0.5 for a pure CLVD (eq. 1)."""
        return self.tensor.epsilon

    @property
    def epsilon_error(self) -> float:
        """One standard deviation, by eqs. 2, 3 and 6."""
        return float(epsilon_error(self.tensor, self.covariance))

    @property
    def _covariances(self) -> list[Array]:
        return [each for each in (self.covariance, self.station_covariance) if each is not None]

    @property
    def is_held_double_couple(self) -> bool:
        """Whether the fit allowed no ε, so that ε and its errors are rounding alone."""
        return abs(self.epsilon) < _ROUNDING and self.epsilon_error < _ROUNDING

    @property
    def wider_covariance(self) -> Array:
        """Whichever covariance gives ε the larger error; for a double couple, the larger one."""
        if self.is_held_double_couple:
            return max(self._covariances, key=np.trace)
        return max(self._covariances, key=lambda each: epsilon_error(self.tensor, each))

    @property
    def interval_freedom(self) -> float:
        """The degrees of freedom of intervals: one less than the stations, given a jackknife."""
        return self.freedom if self.station_covariance is None else self.station_count - 1

    @cached_property
    def _wider_epsilon_error(self) -> float:
        return epsilon_error(self.tensor, self.wider_covariance)

    @property
    def epsilon_interval(self) -> Interval:
        """The 90% interval of ε: from the larger of its two errors, by Student's t."""
        low, high = from_error(self.epsilon, self._wider_epsilon_error, self.interval_freedom)
        return max(low, -0.5), min(high, 0.5)

    @property
    def epsilon_margin(self) -> float:
        """The size of ε that would be significant, which is half the width of a 95% interval."""
        return float(stdtrit(self.interval_freedom, 0.975) * self._wider_epsilon_error)

    @property
    def epsilon_confidence(self) -> float:
        """The confidence that ε differs from zero, either way. NaN without a jackknife."""
        if self.station_covariance is None:
            return math.nan
        if self.is_held_double_couple:
            return 0.0
        ratio = abs(self.epsilon) / max(self._wider_epsilon_error, np.finfo(float).eps)
        return float(2 * stdtr(self.interval_freedom, ratio) - 1)

    @property
    def significant(self) -> bool:
        """Whether ε differs from zero at 95% confidence. Never without a jackknife."""
        return self.epsilon_confidence >= CONFIDENCE

    @cached_property
    def draws(self) -> list[MomentTensor]:
        """Tensors drawn by Student's t from the wider covariance, with the errors of the model."""
        elements_nm = np.array(self.tensor.ned_nm)
        of_size = _SIZE_ERROR**2 * np.outer(elements_nm, elements_nm)
        of_shape = (_SHAPE_ERROR * self.tensor.moment_nm) ** 2 * DEVIATORIC.T @ DEVIATORIC
        covariance = max(self._covariances, key=np.trace) + of_size + of_shape
        return tensor_draws(self.tensor, covariance, self.interval_freedom)


def solve_normal(normal: Array, right: Array, damping: float = _RIDGE) -> Array:
    """Normal equations, scaled to a unit diagonal so that parameters may have any units."""
    scale = np.sqrt(np.diag(normal))
    scale = np.where(scale > 0, scale, 1.0)
    scaled = normal / np.outer(scale, scale) + damping * np.eye(scale.size)
    solution = np.linalg.solve(scaled, (right.T / scale).T)
    return np.asarray((solution.T / scale).T)


@dataclass(frozen=True, eq=False)
class Errors(Brief):
    """The covariances of all the parameters of a least-squares fit."""

    covariance: Array
    jackknife: Array | None
    freedom: float
    station_count: int

    @classmethod
    def of(
        cls,
        jacobian: Array,
        residual: Array,
        stations: NDArray[np.intp],
        independent: float,
        prior: tuple[Array, Array] | None = None,
    ) -> "Errors":
        """From a weighted Jacobian (records, samples, parameters) and residual, at the solution.

        ``stations`` labels the records, and ``independent`` is the sum of eq. 2 over them.
        ``prior`` is what damping adds to the normal equations' diagonal, and to their right side.
        """
        size = jacobian.shape[-1]
        stiffness, pull = prior or (np.zeros(size), np.zeros(size))
        normals, rights = [], []
        for station in np.unique(stations):
            rows = jacobian[stations == station].reshape(-1, size)
            normals.append(rows.T @ rows)
            rights.append(rows.T @ residual[stations == station].ravel())
        normal, right = sum(normals) + np.diag(stiffness), sum(rights) + pull
        freedom = max(independent - size, 1.0)
        covariance = solve_normal(normal, np.eye(size)) * float(np.sum(residual**2)) / freedom
        jackknife, count = None, len(normals)
        if count >= _FEWEST_STATIONS:
            pairs = zip(normals, rights, strict=True)
            steps = np.array([solve_normal(normal - own, right - part) for own, part in pairs])
            steps -= steps.mean(axis=0)
            jackknife = steps.T @ steps * (count - 1) / count
        return cls((covariance + covariance.T) / 2, jackknife, freedom, count)

    def estimate(self, values: Array, derivatives: Array) -> Estimate:
        """The tensor with these five coefficients, given their derivatives (5, parameters)."""
        chain = DEVIATORIC.T @ derivatives

        def carried(covariance: Array) -> Array:
            product = chain @ covariance @ chain.T
            return (product + product.T) / 2

        jackknife = None if self.jackknife is None else carried(self.jackknife)
        return Estimate(
            tensor_of(values), carried(self.covariance), jackknife, self.freedom, self.station_count
        )

    def deviation(self, index: int) -> float:
        """The larger of one parameter's two standard deviations."""
        both = (each for each in (self.covariance, self.jackknife) if each is not None)
        return float(np.sqrt(max(each[index, index] for each in both)))


def misfits(observed: Array, residual: Array) -> dict[int, str]:
    """The weighted records that a fit explains far worse than the rest, each with the reason."""
    left, power = np.sum(residual**2, axis=1), np.sum(observed**2, axis=1)
    match = np.sum(observed * (observed - residual), axis=1)
    match /= np.sqrt(power * np.sum((observed - residual) ** 2, axis=1)) + np.finfo(float).tiny
    return {
        int(index): f"it correlates {match[index]:+.2f} with the synthetic"
        + (", so its polarity may be reversed" if match[index] < -0.6 else "")
        for index in np.flatnonzero((left > 4 * np.median(left)) & (left > 0.7 * power))
    }
