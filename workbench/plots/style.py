"""Colours and type sizes that all figures share. The colours are Okabe & Ito's."""

from matplotlib.axes import Axes

PLANE_COLOURS = {1: "#0072b2", 2: "#d55e00"}
PLANE_MARKERS = {1: "o", 2: "s"}
PHASE_MARKERS = {"P": "o", "SH": "s", "pP": "^", "sP": "v", "sS": "D", "Love": "P", "Rayleigh": "X"}
UNUSED = "0.7"
SMALL, NORMAL = 7.5, 9.0


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Axis labels and ticks in the shared type sizes."""
    ax.set_xlabel(x, fontsize=NORMAL)
    ax.set_ylabel(y, fontsize=NORMAL)
    ax.tick_params(which="both", labelsize=SMALL + 0.5)
