"""A small dense quadratic programme over x ≥ 0, for problems that come with their Gram matrix."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from workbench.solve import cholesky
from workbench.solve.nonnegative import nnls
from workbench.solve.normal_equations import Vector

_EXCHANGES = 25
_RIDGE = 1e-9  # of the diagonal, so that repeated columns have a solution


def nonnegative_minimum(matrix: Vector, right: Vector, start: Vector) -> Vector:
    """Minimise xᵀ matrix x - 2 rightᵀ x for x ≥ 0, by block principal pivoting.

    Parameters
    ----------
    matrix
        Symmetric and positive semi-definite, with a positive diagonal.
    right
        The linear term, which need not come from any data.
    start
        A similar problem's solution. It saves time, and does not change the minimum.

    Returns
    -------
    x

    Examples
    --------
    >>> nonnegative_minimum(np.eye(2), np.array([3.0, -2.0]), np.ones(2)).round(6).tolist()
    [3.0, 0.0]
    """
    matrix = matrix + np.diag(_RIDGE * matrix.diagonal())
    free, tolerance = start > 0, 1e-10 * np.abs(right).max()
    for _ in range(_EXCHANGES):
        x, columns = np.zeros(right.size), np.flatnonzero(free)
        if columns.size:
            if (lower := cholesky.factorise(matrix[columns].take(columns, axis=1))) is None:
                break
            x[columns] = lapack.dpotrs(lower, right[columns], lower=True)[0]
        wrong = np.where(free, x < 0, right - matrix @ x > tolerance)
        if not wrong.any():
            return x
        free ^= wrong
    root = np.linalg.cholesky(matrix)
    return nnls(root.T, solve_triangular(root, right, lower=True), start=start).x
