"""When the cells of an FSP file slip."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.cell_grid import Vector
from workbench.io.readers.fsp_layout import Header
from workbench.results.slip_history import SlipHistory

_FASTEST_FRONT_KM_S = 4.0
_SHORTEST_STRETCH = 1e-3


@dataclass(frozen=True, eq=False)
class Timing:
    """The front's arrival at each cell, the slip after it, and what was assumed."""

    rupture_times_s: Vector
    history: SlipHistory | None
    notes: list[str]


def timing_of(
    header: Header,
    *,
    fronts_s: Vector,
    rises_s: Vector,
    windows_m: Vector,
    slipping: NDArray[np.bool_],
    distances_km: Vector,
) -> Timing:
    """The timing from the columns TRUP and RISE (NaN where unknown), and each window's slip."""
    ramp, notes = _ramp(header)
    if windows_m.shape[1] > 1:
        history = _windows(header, windows_m, ramp)
    else:
        history = _one_window(header, rises_s, slipping, ramp)
        if np.isnan(rises_s).all():
            notes.append("The file has no rise time for each cell, so all have its header's.")
    speed_km_s = header.positive("avVr")
    if np.isfinite(fronts_s[slipping]).all():
        fronts_s = np.nan_to_num(fronts_s)
    elif np.isfinite(fronts_s).any():
        history = None
    elif speed_km_s > 0:
        fronts_s = distances_km / speed_km_s
        notes.append(
            f"The file has no rupture times, so the front spreads at its mean {speed_km_s:g} km/s."
        )
    elif history and _spans_the_rupture(history, distances_km[slipping]):
        fronts_s = np.zeros(fronts_s.size)
        notes.append("The file has no rupture times, so its time windows count from the origin.")
    else:
        history = None
    return Timing(fronts_s, history, notes if history else [])


def _spans_the_rupture(history: SlipHistory, distances_km: Vector) -> bool:
    """Whether there are windows enough for a front to cross the fault while they are open."""
    reach_km = history.rise_time_s * _FASTEST_FRONT_KM_S
    return history.lags_s.size > 1 and reach_km >= distances_km.max()


def _ramp(header: Header) -> tuple[float, list[str]]:
    """The trapezoid that stands for the file's slip-velocity function."""
    name = header.words("SVF").partition("(")[0].strip()
    if found := re.search(r"trapezoid.*ramp (0\.[0-4]\d*)", name):
        return float(found[1]), []
    if re.search("box|rect|delta|^ramp", name, re.IGNORECASE):
        return 0.0, []
    if re.search("tri", name, re.IGNORECASE) and "metri" not in name.lower():
        return 0.5, []
    return 0.5, [f"Triangles stand for the file's slip-rate function ({name or 'unknown'})."]


def _windows(header: Header, windows_m: Vector, ramp: float) -> SlipHistory | None:
    inversion = header.labelled("Invs")
    window_s, shift_s = inversion.positive("LEN"), inversion.positive("SHF")
    if math.isnan(window_s + shift_s):
        return None
    window_s, shift_s = (inversion.needed(key, "time in s") for key in ("LEN", "SHF"))
    totals_m = windows_m.sum(axis=1, keepdims=True)
    even = np.full(windows_m.shape, 1 / windows_m.shape[1])
    shares = np.divide(windows_m, totals_m, out=even, where=totals_m != 0)
    lags_s = shift_s * np.arange(windows_m.shape[1], dtype=np.float64)
    return SlipHistory(window_s, ramp, lags_s, shares)


def _one_window(
    header: Header, rises_s: Vector, slipping: NDArray[np.bool_], ramp: float
) -> SlipHistory | None:
    if np.isnan(rises_s).all():
        rise_s = header.positive("avTr")
        if math.isnan(rise_s) and header.number("Ntw") == 1:
            rise_s = header.labelled("Invs").positive("LEN")
        return SlipHistory.single(rises_s.size, rise_s, ramp) if rise_s > 0 else None
    longest_s = float(rises_s[slipping].max())
    if not longest_s > 0 or (rises_s[slipping] < 0).any():
        return None
    stretches = np.nan_to_num(rises_s / longest_s).clip(_SHORTEST_STRETCH, 1)
    return SlipHistory(longest_s, ramp, np.zeros(1), np.ones((rises_s.size, 1)), stretches)
