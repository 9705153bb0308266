"""How well a model predicts stations that were left out of its inversion."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workbench.solve.nonnegative import NonNegativeProblem
from workbench.solve.parallel import search_map

Vector = NDArray[np.float64]
PILOT_SMOOTHING = 0.05
"""Serves until cross-validation has chosen, and where there are too few stations for that."""
MIN_STATIONS = 3
"""With fewer, no station can be left out or resampled."""
_MAX_FOLDS = 8


def held_out(
    kernel: Vector | sparse.csc_array,
    data: Vector,
    penalty: sparse.csc_array,
    station_of_row: NDArray[np.intp],
    smoothings: Sequence[float],
    starts: Sequence[Vector | None],
) -> Vector:
    """Each station's share of the squared data that is missed without it, a row a smoothing.

    Up to eight stations are left out one at a time, and more in eight folds interleaved in azimuth.
    A station leaves with all of its phases, since they share its errors. ``starts`` only save time;
    None is the solution before.
    """
    folds = np.arange(station_of_row.max() + 1) % _MAX_FOLDS

    def leave_out(fold: int) -> Vector:
        kept, errors, x = (folds != fold)[station_of_row], [], None
        rows = kernel[kept] if sparse.issparse(kernel) else np.asfortranarray(kernel[kept])
        problem = NonNegativeProblem(rows, data[kept], penalty)
        for smoothing, start in zip(smoothings, starts, strict=True):
            x = problem.solve(
                smoothing * np.mean(folds != fold) ** 0.5, x if start is None else start
            ).x
            errors.append(np.bincount(station_of_row, (kernel @ x - data) ** 2 * ~kept))
        return np.array(errors)

    return np.sum(list(search_map(leave_out, range(folds.max() + 1))), axis=0) / (data @ data)
