"""Unconstrained penalised least squares on a changing subset of a matrix's columns."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import LinearOperator, cg, splu

from workbench.solve import cholesky

Vector = NDArray[np.float64]
Index = NDArray[np.intp]
Matrix: TypeAlias = Vector | sparse.csc_array

_DENSE_LIMIT = 3000  # columns; beyond it the Gram matrix costs more than iterating without one
_SMALLEST_PIVOT = 1e-10  # of the diagonal; below it normal equations lose too many digits
_BLOCK_COLUMNS = 80
_PROBES = 8


class IllConditioned(ArithmeticError):
    """The chosen columns are too nearly dependent for normal equations."""


def without_empty_rows(matrix: Matrix) -> tuple[NDArray[np.bool_], Vector]:
    """Which rows hold anything, and those rows as an array."""
    if isinstance(matrix, np.ndarray):
        touched = np.any(matrix, axis=1)
        return touched, _rows(matrix, touched)
    touched = np.bincount(matrix.indices, minlength=matrix.shape[0]) > 0
    rows = (np.cumsum(touched, dtype=matrix.indices.dtype) - 1)[matrix.indices]
    shape = (np.count_nonzero(touched), matrix.shape[1])
    return touched, sparse.csc_array((matrix.data, rows, matrix.indptr), shape).toarray(order="C")


def _rows(block: Vector, wanted: NDArray[np.bool_]) -> Vector:
    return block if wanted.all() else block[wanted]


def _column_moments(matrix: Matrix) -> tuple[Vector, Vector]:
    """Each column's sum of squares, and the mean of its row numbers weighted by those squares."""
    if isinstance(matrix, np.ndarray):
        squares = matrix.T**2
    else:
        parts = matrix.data**2, matrix.indices, matrix.indptr
        squares = sparse.csr_array(parts, matrix.shape[::-1])
    sums = squares @ np.ones(matrix.shape[0])
    return sums, squares @ np.arange(matrix.shape[0], dtype=float) / np.where(sums, sums, 1)


class NormalEquations:
    """Solves (KᵀK + weight² PᵀP) x = b, with x zero outside a set of free columns.

    Entries of KᵀK are computed when a column is first freed and then kept, so only the columns that
    ever matter cost anything, and a new weight costs no new products.
    """

    def __init__(self, kernel: Matrix, penalty: sparse.csc_array) -> None:
        self._kernel = kernel
        self._roughness = rough = (penalty.T @ penalty).tocsr()
        rows = np.repeat(np.arange(rough.shape[0]), np.diff(rough.indptr))
        self._pairs = rows, rough.indices.astype(np.intp), rough.data
        self._kernel_squares, self._mean_rows = _column_moments(kernel)
        self._slots = np.full(kernel.shape[1], -1)
        self._blocks: list[tuple[NDArray[np.bool_], Vector]] = []
        self._gram = np.empty((0, 0))
        self._kept = 0
        self._last: tuple[Index, float, Vector] | None = None

    def forget(self, columns: Index) -> None:
        """Drop what was kept of columns that the kernel's owner has overwritten."""
        moments = _column_moments(self._kernel[:, columns])
        self._kernel_squares[columns], self._mean_rows[columns] = moments
        self._slots[columns], self._last = -1, None

    def diagonal(self, weight: float) -> Vector:
        """The squared length of each column of the stacked system."""
        return self._kernel_squares + weight**2 * self._roughness.diagonal()

    def factor(self, free: Index, weight: float) -> Callable[[Vector], Vector]:
        """A function from b to x, both on the free columns only."""
        if free.size > _DENSE_LIMIT:
            return self._iterative(free, weight)
        lower = self._cholesky(free, weight)
        return lambda right: lapack.dpotrs(lower, right, lower=True)[0]

    def effective_parameters(self, free: Index, weight: float) -> float:
        """The trace of the matrix that maps data to their prediction.

        Exact up to 3,000 free columns; beyond, Hutchinson's estimate from seeded probes.
        """
        if free.size > _DENSE_LIMIT:
            solve = self._iterative(free, weight, tolerance=1e-4)
            signs = np.random.default_rng(0).choice([-1.0, 1.0], (self._kernel.shape[0], _PROBES))
            probes = (self._kernel.T @ signs)[free].T
            return float(np.mean([probe @ solve(probe) for probe in probes]))
        if (inverse := cholesky.inverse(self._cholesky(free, weight))) is None:
            raise IllConditioned
        rows, columns, values = self._roughness_among(free)
        entries = inverse[np.maximum(rows, columns), np.minimum(rows, columns)]
        return float(free.size - weight**2 * (entries @ values))

    def _roughness_among(self, free: Index) -> tuple[Index, Index, Vector]:
        place = np.full(self._slots.size, -1)
        place[free] = np.arange(free.size)
        rows, columns, values = place[self._pairs[0]], place[self._pairs[1]], self._pairs[2]
        inside = np.flatnonzero((rows >= 0) & (columns >= 0))
        return rows[inside], columns[inside], values[inside]

    def _cholesky(self, free: Index, weight: float) -> Vector:
        if self._last and self._last[1] == weight and np.array_equal(self._last[0], free):
            return self._last[2]
        self._keep(free)
        slots = self._slots[free]
        matrix = self._gram[slots, : self._kept].take(slots, axis=1)
        rows, columns, values = self._roughness_among(free)
        matrix[rows, columns] += weight**2 * values
        diagonal = matrix.diagonal().copy()
        lower = cholesky.factorise(matrix)
        if lower is None or (lower.diagonal() ** 2 < _SMALLEST_PIVOT * diagonal).any():
            raise IllConditioned
        self._last = free, weight, lower
        return lower

    def _keep(self, free: Index) -> None:
        """Extend the Gram matrix to hold the free columns."""
        new = free[self._slots[free] < 0]
        most = min(self._slots.size, _DENSE_LIMIT)
        if self._kept + new.size > most:
            self._slots[:], self._blocks, self._kept, new = -1, [], 0, free
        if not new.size:
            return
        if (end := self._kept + new.size) > len(self._gram):
            grown = np.empty((min(2 * end, most),) * 2)
            grown[: self._kept, : self._kept] = self._gram[: self._kept, : self._kept]
            self._gram = grown
        # Columns that fill much the same rows go together, and so leave the most rows empty.
        new = new[np.argsort(self._mean_rows[new], kind="stable")]
        for part in np.array_split(new, max(new.size // _BLOCK_COLUMNS, 1)):
            self._add_block(part)

    def _add_block(self, new: Index) -> None:
        first, end = self._kept, self._kept + new.size
        touched, block = without_empty_rows(self._kernel[:, new])
        self._gram[first:end, first:end] = block.T @ block
        start = 0
        for other_touched, other in self._blocks:
            product = _rows(block, other_touched[touched]).T @ _rows(other, touched[other_touched])
            stop = start + other.shape[1]
            self._gram[first:end, start:stop] = product
            self._gram[start:stop, first:end] = product.T
            start = stop
        self._blocks.append((touched, block))
        self._slots[new], self._kept = np.arange(first, end), end

    def _iterative(
        self, free: Index, weight: float, tolerance: float = 1e-12
    ) -> Callable[[Vector], Vector]:
        """Conjugate gradients, preconditioned by the penalty, which dominates on fine grids."""
        kernel = self._kernel[:, free]
        roughness = weight**2 * self._roughness[free][:, free]
        shift = sparse.diags_array(0.1 * self._kernel_squares[free] + 1e-9 * roughness.diagonal())
        factors = splu(sparse.csc_array(roughness + shift), permc_spec="MMD_AT_PLUS_A")
        shape = (free.size, free.size)
        normal = LinearOperator(
            shape, lambda x: kernel.T @ (kernel @ x) + roughness @ x, dtype=float
        )
        guess = LinearOperator(shape, factors.solve, dtype=float)

        def solve(right: Vector) -> Vector:
            x, failed = cg(normal, right, rtol=tolerance, maxiter=5000, M=guess)
            if failed:
                raise IllConditioned
            return x

        return solve
