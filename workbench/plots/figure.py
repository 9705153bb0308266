"""Figures that belong to no pyplot state, so that none piles up."""

import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

DRAWING = threading.RLock()
"""Held while drawing: all figures share Matplotlib's fonts, and a canvas changes the dpi."""


def png(figure: Figure, dpi: float = 100) -> bytes:
    """A figure as the bytes of a PNG file."""
    return _saved(figure, format="png", dpi=dpi)


def pdf(figure: Figure, subject: str) -> bytes:
    """A figure as a PDF file whose text can be edited. The same figure gives the same bytes."""
    with DRAWING, matplotlib.rc_context({"pdf.fonttype": 42}):
        return _saved(figure, format="pdf", metadata={"Subject": subject, "CreationDate": None})


def _saved(figure: Figure, **options: Any) -> bytes:
    stream = io.BytesIO()
    with DRAWING, warnings.catch_warnings():  # a letter that the font lacks shows as a box
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, facecolor="white", **options)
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
