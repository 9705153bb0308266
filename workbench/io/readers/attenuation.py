"""A typed table of surface-wave Q against period."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.io.tables import Row, read_table

PERIOD_NAMES = ("period", "t_s", "period_sec")
WAVE_NAMES = ("type", "wave type", "phase")
_COLUMNS = {"period_s": PERIOD_NAMES, "q": ("quality factor",), "wave": WAVE_NAMES}
_WAVES = {"": "Rayleigh", "r": "Rayleigh", "rayleigh": "Rayleigh"} | dict.fromkeys(
    ("l", "g", "love"), "Love"
)


def wave_of(row: Row) -> str:
    """The wave that a row's optional ``wave`` column names; Rayleigh where it is blank."""
    if (word := row.text("wave").lower()) not in _WAVES:
        raise row.error(f"wave {row.text('wave')!r} is neither Rayleigh nor Love")
    return _WAVES[word]


def read_q(path: str | Path, wave: str, periods_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """Q at these periods, linear in 1/Q, from columns ``period_s``, ``q`` and maybe ``wave``."""
    found: dict[float, float] = {}
    for row in read_table(path, _COLUMNS, optional=("wave",)):
        period_s, q = row.positive("period_s"), row.number("q", 10, 10_000)
        if wave_of(row) == wave and found.setdefault(period_s, q) != q:
            raise row.error(f"{period_s:g} s is listed before with another Q")
    if not found:
        raise InputError(f"{path}: has no row whose wave is {wave}")
    listed = sorted(found)
    if listed[0] > periods_s.min() or listed[-1] < periods_s.max():
        raise InputError(
            f"{path}: gives {wave} Q at {listed[0]:g}-{listed[-1]:g} s, "
            f"and {periods_s.min():g}-{periods_s.max():g} s is needed"
        )
    return 1 / np.interp(periods_s, listed, [1 / found[each] for each in listed])
