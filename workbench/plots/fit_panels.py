"""Windows and their fits, in rows and columns on one Axes."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.plots.labels import flagged_corners, plain
from workbench.plots.style import DATA, MODEL, NORMAL, OTHER_MODEL, size_inches
from workbench.results.fits import Fits, FittedWindow
from workbench.results.wording import figures

USUAL_COUNT = 12

_CELL_WIDTH_IN, _CELL_HEIGHT_IN = 1.3, 0.62  # the least in which two lines and a trace fit
_HEAD_IN, _LABEL_IN, _FOOT_IN = 0.22, 0.3, 0.26
_TRACE_WIDTH = 0.9
_SMOOTH_SAMPLES = 400
_REGIONAL_DEG = 5.0
_PREFIXES = ((1e-6, 1e-9, "nm"), (1e-3, 1e-6, "µm"), (1.0, 1e-3, "mm"), (math.inf, 1.0, "m"))


def spread_in_azimuth(fits: Fits, count: int) -> list[FittedWindow]:
    """So many windows, shared among the commonest phases, each as far in azimuth as can be."""
    azimuths = {
        each: each.station.path_from(fits.origin.event).azimuth_deg for each in fits.windows
    }
    counts = Counter(each.phase for each in fits.windows)
    phases = [phase for phase, _ in counts.most_common()]
    chosen: list[FittedWindow] = list(fits.windows) if count >= len(fits.windows) else []

    def room_deg(window: FittedWindow) -> float:
        others = [azimuths[each] for each in chosen if each.phase == window.phase]
        return min((abs((azimuths[window] - each + 180) % 360 - 180) for each in others), default=0)

    while len(chosen) < min(count, len(fits.windows)):
        taken = Counter(each.phase for each in chosen)
        open_phases = [phase for phase in phases if taken[phase] < counts[phase]]
        phase = min(open_phases[:2], key=lambda each: taken[each])
        left = [each for each in fits.windows if each.phase == phase and each not in chosen]
        chosen.append(max(left, key=room_deg))
    return sorted(chosen, key=lambda each: (each.phase, azimuths[each]))


def plot_fits(
    ax: Axes,
    fits: Fits,
    count: int | None = None,
    model_label: str = "model",
    other: tuple[str, Fits] | None = None,
) -> int:
    """Some windows on one scale of time, each scaled to its own peak. Returns how many.

    Without a ``count``, a dozen, or as many as the Axes has room for. ``other`` is the label and
    the fits of a second model.
    """
    width_in, height_in = size_inches(ax)
    head_in = _HEAD_IN if flagged_corners(ax) else 0.0
    height_in -= head_in
    columns = max(int(width_in / _CELL_WIDTH_IN), 1)
    if count is None:
        rows = max(int((height_in - _FOOT_IN) / _CELL_HEIGHT_IN), 1)
        columns = max(each for each in (1, 2, 3, 4, 6) if each <= columns)  # which divide a dozen
        count = min(USUAL_COUNT, rows * columns)
    windows = spread_in_azimuth(fits, count)
    columns = min(columns, len(windows))
    rows = math.ceil(len(windows) / columns)
    row_in = (height_in - _FOOT_IN) / rows
    label_share = min(_LABEL_IN / row_in, 0.6)
    longest_s = max(float(np.ptp(each.times_s)) for each in windows)
    rivals = {each.id: each for each in other[1].windows} if other else {}
    curves: dict[str, list[NDArray[np.float64]]] = {DATA: [], OTHER_MODEL: [], MODEL: []}
    for index, window in enumerate(windows):
        row, column = divmod(index, columns)
        ax.text(column, row, _label(window, fits), size=NORMAL, va="top", linespacing=1.1)
        own = _curves(window, rivals.get(window.id))
        lowest = min(curve[:, 1].min() for curve in own.values())
        highest = max(curve[:, 1].max() for curve in own.values())
        for colour, curve in own.items():
            x = column + _TRACE_WIDTH * curve[:, 0] / longest_s
            down = (highest - curve[:, 1]) / (highest - lowest or 1)
            curves[colour].append(np.c_[x, row + label_share + (0.95 - label_share) * down])
    for colour, lines in curves.items():
        style = "--" if colour == OTHER_MODEL else "-"
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=1.1, linestyles=style))
    ax.set(xlim=(0, columns), ylim=(rows + _FOOT_IN / row_in, -head_in / row_in))
    ax.set_axis_off()
    names = {DATA: "data", MODEL: model_label, OTHER_MODEL: other[0] if other else ""}
    _draw_foot(ax, {colour: name for colour, name in names.items() if curves[colour]})
    _draw_time_scale(ax, rows + 0.5 * _FOOT_IN / row_in, longest_s, width_in / columns)
    return len(windows)


def _curves(window: FittedWindow, rival: FittedWindow | None) -> dict[str, NDArray[np.float64]]:
    """Times from the window's start and values, by colour."""
    times_s = window.times_s - window.times_s[0]
    curves = {DATA: _smooth(times_s, window.observed)}
    if window.predicted is not None:
        curves[MODEL] = _smooth(times_s, window.predicted)
    if rival and rival.predicted is not None:
        later_s = rival.zero_s - window.zero_s - window.times_s[0]
        curves[OTHER_MODEL] = _smooth(rival.times_s + later_s, rival.predicted)
    return curves


def _smooth(times_s: NDArray[np.floating], values: NDArray[np.floating]) -> NDArray[np.float64]:
    """Fitted windows have only a few samples in a period, which straight lines would jag."""
    values = np.nan_to_num(values)
    if not 3 < times_s.size < _SMOOTH_SAMPLES:
        return np.c_[times_s, values]
    fine_s = np.linspace(times_s[0], times_s[-1], _SMOOTH_SAMPLES)
    return np.c_[fine_s, CubicSpline(times_s, values)(fine_s)]


def _label(window: FittedWindow, fits: Fits) -> str:
    name = plain(f"{window.station.code} {window.phase}")
    peak = float(np.nanmax(np.abs(window.observed)))
    if window.units == "m":
        size, unit = next((size, unit) for limit, size, unit in _PREFIXES if peak < limit)
        name += f", {figures(peak / size, 2)} {unit}"
    elif window.units == "1/s":
        name += f", {figures(peak, 2)}/s"
    if not math.isfinite(window.station.latitude):
        return name
    path = window.station.path_from(fits.origin.event)
    distance = f"{path.distance_deg:.0f}°"
    if path.distance_deg < _REGIONAL_DEG:
        distance = f"{figures(path.distance_deg * KM_PER_DEGREE, 2)} km"
    return f"{name}\naz {round(path.azimuth_deg) % 360}°, Δ {distance}"


def _draw_foot(ax: Axes, names: Mapping[str, str]) -> None:
    handles: Sequence[Line2D] = [
        Line2D([], [], color=colour, ls="--" if colour == OTHER_MODEL else "-", label=name)
        for colour, name in names.items()
    ]
    ax.legend(
        handles=handles,
        loc="lower right",
        ncols=len(handles),
        fontsize=NORMAL,
        frameon=False,
        borderaxespad=0,
        borderpad=0.1,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=0.8,
    )


def _draw_time_scale(ax: Axes, level: float, longest_s: float, column_in: float) -> None:
    most_s = longest_s * min(0.45 / (column_in * _TRACE_WIDTH), 1)
    decade = 10.0 ** math.floor(math.log10(most_s))
    length_s = max(step * decade for step in (1, 2, 5) if step * decade <= most_s)
    end = _TRACE_WIDTH * length_s / longest_s
    ax.plot([0, end], [level, level], color=DATA, lw=1.5, solid_capstyle="butt")
    ax.text(end, level, f" {length_s:g} s", size=NORMAL, va="center")
