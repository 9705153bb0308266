"""Source time functions, with their range and beside published ones."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from workbench.plots.labels import plain
from workbench.plots.style import MODEL, NORMAL, OTHER_MODEL, PUBLISHED, label_axes, size_inches
from workbench.results.point_source import SourceFunction
from workbench.results.wording import power_of_ten

_SUBEVENT_COLOURS = (MODEL, OTHER_MODEL, "#cc79a7", "#e69f00", "0.5")
_BAND = "resampled"  # not "90% range", which elsewhere allows for errors of the model too
_LINE_STYLES = ("-", "--", ":")
_LETTERS_PER_INCH = 6  # of the Axes' width, so that a legend covers about half of it


def plot_moment_rates(
    ax: Axes,
    ours: Sequence[SourceFunction],
    band: Any = None,
    references: Sequence[tuple[str, SourceFunction]] = (),
    label: str = "this model",
) -> None:
    """The source's function or each subevent's, and named references.

    ``band`` is a result's table ``moment_rate_range``.
    """
    functions = [*ours, *(function for _, function in references)]
    peak_nm_s = max(each.rates_nm_s.max() for each in functions)
    unit = 10.0 ** math.floor(math.log10(peak_nm_s))
    letters = max(int(_LETTERS_PER_INCH * size_inches(ax)[0]), 12)
    if band is not None:
        low, high = band["low_nm_s"] / unit, band["high_nm_s"] / unit
        ax.fill_between(band["time_s"], low, high, color=MODEL, alpha=0.25, lw=0, label=_BAND)
        peak_nm_s = max(peak_nm_s, band["high_nm_s"].max())
    for index, each in enumerate(ours):
        colour = _SUBEVENT_COLOURS[index % len(_SUBEVENT_COLOURS)]
        name = f"subevent {index + 1}" if len(ours) > 1 else label
        ax.plot(each.times_s, each.rates_nm_s / unit, color=colour, lw=1.4, label=name)
        if band is None:
            ax.fill_between(each.times_s, each.rates_nm_s / unit, color=colour, alpha=0.25, lw=0)
    for index, (name, each) in enumerate(references):
        style = _LINE_STYLES[index % len(_LINE_STYLES)]
        rates = each.rates_nm_s / unit
        wrapped = textwrap.fill(plain(name), letters)
        ax.plot(each.times_s, rates, style, color=PUBLISHED, lw=1.4, label=wrapped)
    entries = len(ax.get_legend_handles_labels()[0])
    ax.set_ylim(0, (1.1 if entries == 1 else 1.35) * peak_nm_s / unit)
    ax.set_xlim(min(0, *(each.times_s[0] for each in ours)), max(f.times_s[-1] for f in functions))
    if entries > 1:
        tight = {"handlelength": 0.9, "handletextpad": 0.4, "labelspacing": 0.2, "borderpad": 0}
        ax.legend(fontsize=NORMAL, frameon=False, loc="best", **tight).set_in_layout(False)
    label_axes(
        ax, "time after the origin (s)", f"moment rate\n({power_of_ten(unit)} N m/s)", NORMAL
    )
