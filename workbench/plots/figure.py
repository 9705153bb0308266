"""Figures that belong to no pyplot state, so that none piles up."""

import io
import threading
import warnings

from matplotlib.axes import Axes
from matplotlib.figure import Figure

DRAWING = threading.RLock()
"""Held while drawing: all figures share Matplotlib's fonts, and a canvas changes the dpi."""


def png(figure: Figure, dpi: float = 100) -> bytes:
    """A figure as the bytes of a PNG file."""
    stream = io.BytesIO()
    with DRAWING, warnings.catch_warnings():  # a letter that the font lacks shows as a box
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, format="png", dpi=dpi, facecolor="white")
    return stream.getvalue()


def from_shares(ax: Axes, point: tuple[float, float]) -> tuple[float, float]:
    """An Axes' data coordinates at shares of the picture's size, from its top left."""
    with DRAWING:
        pixels = ax.figure.transFigure.transform((point[0], 1 - point[1]))
        x, y = ax.transData.inverted().transform(pixels)
    return float(x), float(y)


def to_shares(ax: Axes, point: tuple[float, float]) -> tuple[float, float]:
    """The inverse of ``from_shares``."""
    with DRAWING:
        x, y = ax.transData.transform(point) / ax.figure.bbox.size
    return float(x), float(1 - y)


class Picture(Figure):
    """A Figure that a notebook shows when it ends a cell, whatever the backend."""

    def _repr_png_(self) -> bytes:
        return png(self)
