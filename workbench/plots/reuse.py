"""Axes that are drawn on again and again, for making them costs more than filling them."""

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from workbench.plots.style import label_axes

_BELOW_PT = 19


def wipe(ax: Axes) -> Axes:
    """Take away what was plotted. Unlike ``Axes.clear``, this keeps the ticks and their style."""
    for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.texts, *ax.artists):
        artist.remove()
    return ax


def plain_log_ticks(ax: Axes, names: str) -> None:
    """Make the axes "x", "y" or "xy" logarithmic, with plain numbers that suit their limits."""
    for name in names:
        getattr(ax, f"set_{name}scale")("log")
        axis, (low, high) = getattr(ax, f"{name}axis"), getattr(ax, f"get_{name}lim")()
        steps = (1,) if high > 200 * low else (1, 2, 5) if high > 6 * low else (1, 1.5, 2, 3, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.3g}"))
        axis.set_minor_locator(NullLocator())


def fix_labels(ax: Axes, x: str, y: str, left_pt: float | None = None) -> None:
    """Label the axes at set places, for Matplotlib would measure every tick at each drawing.

    Without ``left_pt``, the y label still moves to clear ticks of any width.
    """
    label_axes(ax, x, y)
    ax.set_title("", y=1)  # a title with a given height is not moved either
    inches = ax.figure.dpi_scale_trans
    ax.xaxis.set_label_coords(0.5, 0, ax.transAxes + ScaledTranslation(0, -_BELOW_PT / 72, inches))
    if left_pt:
        shift = ScaledTranslation(-left_pt / 72, 0, inches)
        ax.yaxis.set_label_coords(0, 0.5, ax.transAxes + shift)
