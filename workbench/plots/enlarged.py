"""One trace of a gallery, on axes of its own."""

from workbench.plots.figure import Picture
from workbench.plots.labels import plain
from workbench.plots.spots import Curves
from workbench.plots.style import NORMAL, SMALL, label_axes

_COLOURS = ("black", "#d55e00", "#0072b2")


def enlarged(title: str, curves: Curves) -> Picture:
    """A trace's curves against time, with the first as the data."""
    figure = Picture(figsize=(6, 3))
    ax = figure.add_axes((0.12, 0.16, 0.85, 0.73))
    for (name, values), colour in zip(curves.lines.items(), _COLOURS, strict=False):
        ax.plot(curves.x, values, "o" if curves.dots else "-", c=colour, lw=1.4, ms=4, label=name)
    ax.legend(fontsize=SMALL + 0.5, frameon=False)
    ax.set_title(plain(title.replace("\n", ", ")), fontsize=NORMAL)
    label_axes(ax, curves.x_label, curves.y_label)
    return figure
