"""Roughness operators on rectangular grids. They are kept and shared, so do not alter one."""

from functools import lru_cache

from scipy import sparse


@lru_cache(maxsize=8)
def first_differences(shape: tuple[int, int]) -> sparse.csc_array:
    """One row for each pair of neighbouring cells of a grid that is stored row by row.

    >>> first_differences((2, 2)) @ [1, 2, 4, 8]
    array([1., 4., 3., 6.])
    """
    rows, columns = shape

    def steps(count: int) -> sparse.sparray:
        return sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)

    across = sparse.kron(sparse.eye_array(rows), steps(columns), format="csr")
    down = sparse.kron(steps(rows), sparse.eye_array(columns), format="csr")
    return sparse.csc_array(sparse.vstack([across, down]))


@lru_cache(maxsize=8)
def second_differences(shape: tuple[int, int]) -> sparse.csc_array:
    """The five-point Laplacian, a row for each cell; the field is zero beyond the grid.

    >>> second_differences((3, 3)) @ [0, 0, 0, 0, 1, 0, 0, 0, 0]
    array([ 0.,  1.,  0.,  1., -4.,  1.,  0.,  1.,  0.])
    """
    down, across = (
        sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(n, n)) for n in shape
    )
    return sparse.csc_array(sparse.kronsum(across, down))
