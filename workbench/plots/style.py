"""Colours and type sizes that all figures share. The colours are Okabe & Ito's."""

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap

DATA, MODEL, PUBLISHED, OTHER_MODEL = "#1a1a1a", "#d55e00", "#0072b2", "#009e73"
"""The colours of observations, of our model, of a published reference, and of a second model."""

PLANE_COLOURS = {1: "#0072b2", 2: "#d55e00"}
PLANE_MARKERS = {1: "o", 2: "s"}
PHASE_MARKERS = {"P": "o", "SH": "s", "pP": "^", "sP": "v", "sS": "D", "Love": "P", "Rayleigh": "X"}
UNUSED = "0.7"
SMALL, NORMAL = 7.5, 9.0
_WHITE_SHARE = 0.08
_PAD_IN, _TITLE_IN = 0.1, 0.35


def _from_white() -> ListedColormap:
    """Crameri's lajolla, with its palest colours faded to white so that no slip has no colour."""
    shares = np.linspace(0, 1, 256)
    colours = cm.lajolla_r(0.95 * shares)
    whiteness = (1 - shares / _WHITE_SHARE).clip(0)[:, None]
    return ListedColormap(colours + whiteness * (1 - colours), "slip")


SLIP_COLOURS = _from_white()


def label_axes(ax: Axes, x: str, y: str, ticks_size: float = SMALL + 0.5) -> None:
    """Axis labels and ticks in the shared type sizes."""
    ax.set_xlabel(x, fontsize=NORMAL)
    ax.set_ylabel(y, fontsize=NORMAL)
    ax.tick_params(which="both", labelsize=ticks_size)


def _is_laid_out(ax: Axes) -> bool:
    return ax.figure.figure.get_layout_engine() is not None  # type: ignore[union-attr]


def size_inches(ax: Axes) -> tuple[float, float]:
    """About the width and the height that an Axes has, or will get from the figure's layout."""
    whole = np.asarray(ax.figure.bbox.size) / ax.figure.dpi
    spec = ax.get_subplotspec()
    if not (spec and spec is spec.get_topmost_subplotspec() and _is_laid_out(ax)):
        width, height = whole * np.asarray(ax.get_position(original=True).size)
        return float(width), float(height)
    grid = spec.get_gridspec()
    widths, heights = np.asarray(grid.get_width_ratios()), np.asarray(grid.get_height_ratios())
    width = whole[0] * widths[spec.colspan].sum() / widths.sum()
    height = whole[1] * heights[spec.rowspan].sum() / heights.sum()
    return float(width) - _PAD_IN, float(height) - _TITLE_IN


def colour_bar(ax: Axes, colours: ScalarMappable, label: str) -> None:
    """A bar beside an Axes. Without a layout engine to make room for it, it takes the Axes' own."""
    if not _is_laid_out(ax):
        bar = ax.figure.colorbar(colours, ax=ax, fraction=0.18, pad=0.03, shrink=0.8)
    else:
        width = 0.11 / size_inches(ax)[0]
        bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1 + width, 0, width, 1)))
    bar.set_label(label, fontsize=NORMAL)
    bar.ax.tick_params(labelsize=NORMAL)
