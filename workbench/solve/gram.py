"""Non-negative least squares from the kernel's products alone, for a dense and smoothed problem.

Once the products are made, another smoothing or other weights of the rows' groups cost no pass over
the kernel. That makes cross-validation and resampling cheap.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack

from workbench.solve import cholesky
from workbench.solve.nonnegative import nnls

Vector = NDArray[np.float64]
Single = NDArray[np.float32]

_RIDGE = 3e-6  # of the mean diagonal: what single precision may have lost
_TOLERANCE = 1e-6  # as a cosine between a column and the data
_EXCHANGES = 150


class GramProblem:
    """Minimises |kernel x - data|² + |weight penalty x|² for x ≥ 0, in single precision.

    Parameters
    ----------
    kernel, data, penalty
        As in `nnls`. The kernel is dense.
    groups
        Each row's group, from 0 up, if groups are to be weighted.
    costs
        What a unit of each unknown adds to the sum, as a share of |data|². It favours a sparse x.
    """

    def __init__(
        self,
        kernel: NDArray[np.floating],
        data: Vector,
        penalty: sparse.csc_array,
        groups: NDArray[np.intp] | None = None,
        costs: Vector | float = 0.0,
    ) -> None:
        self._costs = costs
        self.kernel, self._data = np.asarray(kernel, np.float32), data
        self._groups = np.zeros(data.size, np.intp) if groups is None else groups
        self._roughness = sparse.coo_array(penalty.T @ penalty)
        blocks = (self.kernel[self._groups == k] for k in range(self._groups.max() + 1))
        self._parts = np.array(
            [each.T @ each for each in ([self.kernel] if groups is None else blocks)]
        )

    def predicted(self, x: Vector) -> Vector:
        """The kernel times x."""
        return (self.kernel @ x.astype(np.float32)).astype(np.float64)

    def solve(
        self, weight: float, start: Vector | None = None, counts: Vector | None = None
    ) -> Vector:
        """The minimiser, with each group's squares taken ``counts`` times. ``start`` saves time."""
        counts = np.ones(len(self._parts)) if counts is None else counts
        data = self._data * counts[self._groups]
        gram = np.tensordot(counts.astype(np.float32), self._parts, 1)
        matrix, rough = gram.astype(np.float64), self._roughness
        matrix.flat[:: len(matrix) + 1] += _RIDGE * gram.diagonal().mean()
        matrix[rough.row, rough.col] += weight**2 * rough.data
        right = (data.astype(np.float32) @ self.kernel).astype(np.float64)
        right -= self._costs * (data @ self._data) / 2
        scale = np.sqrt(matrix.diagonal() * (data @ self._data))
        if not scale.all():
            return np.zeros(right.size)
        return _pivot(matrix, right, scale, right > 0 if start is None else start > 0)


def _pivot(matrix: Vector, right: Vector, scale: Vector, free: NDArray[np.bool_]) -> Vector:
    """Block principal pivoting, which frees fewer columns at a time whenever it stalls."""
    fewest, boldness = np.inf, 1.0
    for _ in range(_EXCHANGES):
        x, columns = np.zeros(right.size), np.flatnonzero(free)
        rows = matrix[columns]
        if columns.size:
            if (lower := cholesky.factorise(rows.take(columns, axis=1))) is None:
                break
            x[columns] = lapack.dpotrs(lower, right[columns], lower=True)[0]
        slope = (x[columns] @ rows - right) / scale
        wanted, negative = np.flatnonzero(~free & (slope < -_TOLERANCE)), x < 0
        if not (violations := wanted.size + int(negative.sum())):
            return x
        boldness *= 1.0 if violations < fewest else 0.5
        fewest = min(fewest, violations)
        free = free & ~negative
        free[wanted[np.argsort(slope[wanted])][: 1 + int(boldness * wanted.size)]] = True
    values, vectors = np.linalg.eigh(matrix)
    roots = np.sqrt(values.clip(1e-12 * values.max()))
    return nnls(roots[:, None] * vectors.T, right @ vectors / roots).x
