"""Axes that are drawn on again and again, for making them costs more than filling them."""

from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from workbench.plots.style import label_axes

_BELOW_PT = 19


def wipe(ax: Axes) -> Axes:
    """Take away what was plotted. Unlike ``Axes.clear``, this keeps the ticks and their style."""
    for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.texts):
        artist.remove()
    return ax


def fix_labels(ax: Axes, x: str, y: str, left_pt: float = 0) -> None:
    """Label the axes at set places. Matplotlib would measure every tick at each drawing."""
    label_axes(ax, x, y)
    for axis, across, up in ((ax.xaxis, 0.5, 0), (ax.yaxis, 0, 0.5)):
        shift_in = (0, -_BELOW_PT / 72) if across else (-left_pt / 72, 0)
        shift = ScaledTranslation(shift_in[0], shift_in[1], ax.figure.dpi_scale_trans)
        axis.set_label_coords(across, up, ax.transAxes + shift)
    ax.set_title("", y=1)  # a title with a given height is not moved either
