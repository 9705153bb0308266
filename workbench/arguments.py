"""Checks of a caller's arguments: alike for NumPy and Python numbers, and for any kind of table."""

import math
import reprlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from workbench.errors import InputError

MOST_DRAWS = 1_000_000
"""The most random samples that one call makes."""
LARGEST_SEED = 2**128 - 1


def plain(value: Any) -> Any:
    """A NumPy number as Python's, and an array or a Series as a tuple. All else stays as it is.

    A single-precision number becomes the decimal that it prints as, so that it passes the same
    bounds as the number that was typed.

    >>> plain(np.float32(0.99)), plain(np.arange(2)), plain([np.True_])
    (0.99, (0, 1), [True])
    """
    if isinstance(value, np.floating):
        return float(str(value))
    if isinstance(value, np.generic):
        return value.item()
    if type(value) in (list, tuple):
        return type(value)(plain(item) for item in value)
    if hasattr(value, "__array__") and getattr(value, "ndim", None) in (0, 1):
        array = np.asarray(value)
        return tuple(plain(item) for item in array) if array.ndim else plain(array[()])
    return value


def shown(value: Any) -> str:
    """A value for a message, shortened if it is long.

    >>> shown(np.arange(1000))
    '(0, 1, 2, 3, 4, 5, ...)'
    """
    return reprlib.repr(plain(value))


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """An argument as a finite number from ``low``, or ``above`` it, to ``high``.

    >>> number("noise", np.int8(2), 0, 100)
    2.0
    """
    value = plain(value)
    is_finite = _is_number(value) and abs(value) < 1e300
    if is_finite and low <= value <= high and not (above and value == low):
        return float(value)
    bounds = []
    if low > -math.inf:
        bounds.append(f"above {low:g}" if above else f"at least {low:g}")
    if high < math.inf:
        bounds.append(f"at most {high:g}")
    wanted = f" that is {' and '.join(bounds)}" if bounds else ""
    raise InputError(f"{name}={shown(value)}: must be a finite number{wanted}")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """An argument as an integer from ``low`` to ``high``.

    >>> whole_number("count", 1e3, 1, MOST_DRAWS)
    1000
    """
    value = plain(value)
    if _is_number(value) and low <= value <= high and value == int(value):
        return int(value)
    span = f"from {low:,} to {high:,}" if high < LARGEST_SEED else "from 0 to 2¹²⁸ − 1"
    raise InputError(f"{name}={shown(value)}: must be a whole number {span}")


def whole_seed(seed: Any) -> int:
    """The argument ``seed`` as an integer."""
    return whole_number("seed", seed, 0, LARGEST_SEED)


def random_generator(seed: Any) -> np.random.Generator:
    """The generator of the argument ``seed``: a whole number, or whatever else NumPy takes."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        return np.random.default_rng(whole_seed(seed))


def columns_of(name: str, table: Any) -> dict[str, Any] | None:
    """The columns of a dict, a DataFrame or a structured array; None for anything else.

    A DataFrame's index counts as a column if it has a name.

    >>> columns_of("source", {"north_km": [0, 1]})
    {'north_km': [0, 1]}
    """
    if isinstance(table, Mapping):
        return {str(key): column for key, column in table.items()}
    if isinstance(table, np.ndarray) and table.dtype.names:
        return {key: table[key] for key in table.dtype.names}
    if not hasattr(table, "columns"):
        return None
    keys = list(table.columns)
    if repeated := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"{name} has two columns called {repeated[0]!r}")
    levels = table.index.names if hasattr(table, "index") else ()
    columns = {str(key): table.index.get_level_values(key) for key in levels if key is not None}
    return columns | {str(key): table[key] for key in keys}


def _is_number(value: Any) -> bool:
    """False may stand for zero, but True is a switch mistaken for an amount."""
    return isinstance(value, Real) and value is not True
