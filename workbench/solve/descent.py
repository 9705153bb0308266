"""Minimising a function that costs little more at many points than at one.

These are SciPy's methods with SciPy's forward differences, but a value and all its differences
come from one call, which takes a row for each point.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

Array = NDArray[np.float64]

_STEP = float(np.finfo(float).eps) ** 0.5


def _with_slopes(function: Callable[[Array], Array], x: Array, steps: Array) -> tuple[Any, Array]:
    values = function(np.vstack([x, x + np.diag(steps)]))
    return values[0], (values[1:] - values[0]).T / (x + steps - x)


def minimise(values_at: Callable[[Array], Array], start: Array, slope_tolerance: float) -> Array:
    """The nearest minimum, by BFGS.

    >>> minimise(lambda rows: ((rows - [1, 2]) ** 2).sum(axis=1), np.zeros(2), 1e-6).round(5)
    array([1., 2.])
    """
    steps, options = np.full(start.size, _STEP), {"gtol": slope_tolerance}
    return optimize.minimize(
        lambda x: _with_slopes(values_at, x, steps), start, method="BFGS", jac=True, options=options
    ).x


def fit_within(
    residuals_at: Callable[[Array], Array], start: Array, limits: Array, **options: Any
) -> Array:
    """``scipy.optimize.least_squares`` between two rows of limits, with its ``options``."""

    @lru_cache(maxsize=1)
    def evaluated(point: bytes) -> tuple[Array, Array]:
        x = np.frombuffer(point)
        steps = _STEP * np.where(x < 0, -1, 1) * np.maximum(np.abs(x), 1)
        beyond = (x + steps < limits[0]) | (x + steps > limits[1])
        return _with_slopes(residuals_at, x, np.where(beyond, -steps, steps))

    return optimize.least_squares(
        lambda x: evaluated(x.tobytes())[0],
        start,
        lambda x: evaluated(x.tobytes())[1],
        limits,
        **options,
    ).x
