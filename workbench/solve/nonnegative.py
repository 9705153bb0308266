"""Non-negative least squares with a quadratic penalty.

Block principal pivoting (Júdice & Pires 1994; Kim & Park 2011) on a set of free columns that the
gradient grows. Where those columns are nearly dependent, or the pivoting stops making progress,
Lawson & Hanson's method takes over on the same growing set, so every problem ends.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from workbench.display import Brief
from workbench.errors import InputError
from workbench.solve.normal_equations import (
    IllConditioned,
    Index,
    Matrix,
    NormalEquations,
    Vector,
    without_empty_rows,
)
from workbench.solve.parallel import one_blas_thread

_GRADIENT_TOLERANCE = 1e-12  # as a cosine between a column and the data
_FIRST_COLUMNS = 128
_STEEP = 0.1  # of the steepest slope; gentler columns wait, which spares half of the exchanges
_PATIENCE = 20  # exchanges without a new lowest count of violations


@dataclass(frozen=True, eq=False)
class Solution(Brief):
    """What `nnls` gives.

    Attributes
    ----------
    x
        The minimiser.
    residual
        kernel x - data.
    """

    x: Vector
    residual: Vector


def nnls(
    kernel: Any, data: ArrayLike, penalty: Any = None, *, start: ArrayLike | None = None
) -> Solution:
    """Minimise ‖kernel x - data‖² + ‖penalty x‖² for x ≥ 0.

    Where several x reach the minimum, one of them is returned.

    Parameters
    ----------
    kernel
        A dense or SciPy sparse matrix, with a row for each datum and a column for each unknown.
    data
        A value for each row of the kernel.
    penalty
        A dense or sparse matrix with the kernel's columns, such as a weighted roughness.
    start
        The ``x`` of a similar problem. It saves time, and does not change the minimum.

    Returns
    -------
    Solution
        With ``x`` and ``residual``.

    Examples
    --------
    >>> nnls([[1, 0], [0, 1]], [3, -2]).x.tolist()
    [3.0, 0.0]
    >>> nnls([[1, 0], [0, 1]], [3, 0], penalty=[[1, -1]]).x.round(9).tolist()
    [2.0, 1.0]
    """
    kernel = _checked_matrix("kernel", kernel)
    rows, columns = kernel.shape
    data = np.asarray(data, float)
    if data.shape != (rows,) or not np.isfinite(data).all():
        raise InputError(f"nnls: data must be {rows} finite numbers, one for each row of kernel")
    penalty = _checked_matrix("penalty", np.empty((0, columns)) if penalty is None else penalty)
    if penalty.shape[1] != columns:
        raise InputError(f"nnls: penalty has {penalty.shape[1]} columns, and kernel {columns}")
    if start is not None and np.shape(start) != (columns,):
        raise InputError(f"nnls: start must be {columns} numbers, one for each column of kernel")
    return NonNegativeProblem(kernel, data, sparse.csc_array(penalty)).solve(start=start)


def _checked_matrix(name: str, matrix: Any) -> Matrix:
    if sparse.issparse(matrix):
        matrix = sparse.csc_array(matrix, dtype=float)
        values = matrix.data
    else:
        matrix = values = np.asarray(matrix, float)
    if matrix.ndim != 2 or not np.isfinite(values).all():
        raise InputError(f"nnls: {name} must be a matrix of finite numbers")
    return matrix


class NonNegativeProblem:
    """One kernel, data and penalty, to be solved for any weight of the penalty.

    It keeps the kernel's products between solves, so use it from one thread at a time.
    """

    def __init__(self, kernel: Matrix, data: Vector, penalty: sparse.csc_array) -> None:
        self._kernel, self._data, self._penalty = kernel, data, penalty
        self._equations = NormalEquations(kernel, penalty)
        self._transposes = kernel.T, penalty.T  # views, which SciPy is slow to make
        self._projected = self._transposes[0] @ data

    def overwrite(self, columns: Index, values: Vector) -> None:
        """Change some columns of a dense kernel in place. The others' products are kept."""
        self._kernel[:, columns], self._projected[columns] = values, self._data @ values
        self._equations.forget(columns)

    def solve(self, weight: float = 1.0, start: ArrayLike | None = None) -> Solution:
        """Minimise |kernel x - data|² + |weight penalty x|² for x ≥ 0."""
        lengths = np.sqrt(self._equations.diagonal(weight)) * np.linalg.norm(self._data)
        scale = np.divide(1, lengths, out=np.zeros_like(lengths), where=lengths > 0)
        free = (
            np.zeros(scale.size, bool) if start is None else (np.asarray(start) > 0) & (scale > 0)
        )
        with one_blas_thread():
            try:
                x = self._pivot(free, weight, scale)
            except IllConditioned:
                x = self._lawson_hanson(weight, scale)
            return Solution(x, self._kernel @ x - self._data)

    def effective_parameters(self, x: Vector, weight: float = 1.0) -> float:
        """How many numbers the solution ``x`` takes from the data.

        Without a penalty that is the count of its positive elements; a penalty ties them together
        and makes it smaller.
        """
        free = np.flatnonzero(x)
        if not (free.size and weight):
            return float(free.size)
        with one_blas_thread():
            try:
                return self._equations.effective_parameters(free, weight)
            except IllConditioned:
                return float(free.size)

    def _gradient(self, x: Vector, weight: float) -> Vector:
        misfit = self._transposes[0] @ (self._kernel @ x - self._data)
        return misfit + weight**2 * (self._transposes[1] @ (self._penalty @ x))

    @staticmethod
    def _wanted(slope: Vector, free: np.ndarray) -> Index:
        """The bound columns along which the objective falls, the steepest first."""
        wanted = np.flatnonzero(~free & (slope < -_GRADIENT_TOLERANCE))
        return wanted[np.argsort(slope[wanted], kind="stable")]

    def _pivot(self, free: np.ndarray, weight: float, scale: Vector) -> Vector:
        fewest, patience, largest, boldness = np.inf, _PATIENCE, 0, 1.0
        while patience:
            x, columns = np.zeros(free.size), np.flatnonzero(free)
            if columns.size:
                solve = self._equations.factor(columns, weight)
                x[columns] = solve(self._projected[columns])
            gradient = self._gradient(x, weight)
            slope = gradient * scale
            wanted = self._wanted(slope, free)
            negative = x < 0
            violations = wanted.size + np.count_nonzero(negative)
            if not violations:
                if columns.size:  # one refinement wins back the digits that KᵀK lost
                    x[columns] -= solve(gradient[columns])
                return np.maximum(x, 0)
            progress = violations < fewest or columns.size > largest
            patience = _PATIENCE if progress else patience - 1
            boldness *= 1.0 if progress else 0.7
            fewest, largest = min(fewest, int(violations)), max(largest, columns.size)
            free[negative] = False
            wanted = wanted[slope[wanted] <= _STEEP * slope[wanted[:1]]]
            free[wanted[: 4 + int(boldness * max(_FIRST_COLUMNS, columns.size // 3))]] = True
        raise IllConditioned

    def _lawson_hanson(self, weight: float, scale: Vector) -> Vector:
        from scipy import optimize  # slow to import, and seldom needed

        x, lowest = np.zeros(scale.size), 1.0
        target = np.r_[self._data / np.linalg.norm(self._data), np.zeros(self._penalty.shape[0])]
        while (wanted := self._wanted(self._gradient(x, weight) * scale, x > 0)).size:
            columns = np.flatnonzero(x)
            columns = np.r_[columns, wanted[: max(2 * _FIRST_COLUMNS, columns.size)]]
            blocks = [
                sparse.csc_array(self._kernel[:, columns]),
                weight * self._penalty[:, columns],
            ]
            used, stacked = without_empty_rows(sparse.vstack(blocks, format="csc"))
            stacked = stacked * scale[columns] * np.linalg.norm(self._data)
            unit, misfit = optimize.nnls(stacked, target[used], maxiter=100 * columns.size)
            misfit = np.hypot(misfit, np.linalg.norm(target[~used]))
            if misfit >= lowest:
                break
            x, lowest = np.zeros(scale.size), misfit
            x[columns] = unit * scale[columns] * (self._data @ self._data)
        return x
