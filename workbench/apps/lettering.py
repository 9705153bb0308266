"""A canvas that sets each piece of text once. Matplotlib spends half of a drawing on type."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from numpy.typing import NDArray

from workbench.apps.canvas import Canvas

_KEPT = 2048


@lru_cache(maxsize=_KEPT)
def _size(text: str, font: FontProperties, dpi: float) -> tuple[float, float, float]:
    return RendererAgg(1, 1, dpi).get_text_width_height_descent(text, font, False)


@lru_cache(maxsize=_KEPT)
def _stamp(
    text: str, font: FontProperties, dpi: float, colour: tuple[float, ...], upright: bool
) -> tuple[NDArray[np.uint8], int, int]:
    """A line's pixels from the bottom up, and the column and row at which its baseline starts."""
    length, height, descent = map(math.ceil, _size(text, font, dpi))
    margin = math.ceil(font.get_size_in_points() * dpi / 72 / 2)
    along, across, base = length + 2 * margin, height + 2 * margin, descent + margin
    column, row = (margin, base) if upright else (across - base, margin)
    paper = RendererAgg(along, across, dpi) if upright else RendererAgg(across, along, dpi)
    ink = paper.new_gc()
    ink.set_foreground(colour)  # type: ignore[arg-type]
    paper.draw_text(ink, column, paper.height - row, text, font, 0 if upright else 90)
    return np.asarray(paper.buffer_rgba())[::-1].copy(), column, row


class _Renderer(RendererAgg):
    """Stamps plain, opaque, level or vertical text at the nearest whole pixel."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath:
            return super().get_text_width_height_descent(s, prop, ismath)
        return _size(s, prop.copy(), self.dpi)

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        colour = tuple(gc.get_rgb())
        if ismath or angle not in (0, 90) or colour[3] < 1:
            super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
            return
        pixels, column, row = _stamp(s, prop.copy(), self.dpi, colour, not angle)
        self.draw_image(gc, round(x) - column, round(self.height - y) - row, pixels)


class _Screen(FigureCanvasAgg):
    """At another size, which is to say in a saved figure, text is set as usual."""

    def __init__(self, figure: Figure, changing: Sequence[Artist]) -> None:
        super().__init__(figure)
        self._own = _Renderer(*self.get_width_height(physical=True), figure.dpi)
        self._size, self._changing = figure.bbox.bounds, changing
        self._frame: Any = None

    def get_renderer(self) -> RendererAgg:
        if self.figure.bbox.bounds == self._size:
            return self._own
        return RendererAgg(*self.get_width_height(physical=True), self.figure.dpi)

    def draw(self) -> None:
        if self._frame is None:
            for artist in self._changing:
                artist.set_visible(False)
            super().draw()
            self._frame = self.copy_from_bbox(self.figure.bbox)
        self.renderer = self._own
        self.restore_region(self._frame)
        for artist in self._changing:
            artist.set_visible(True)
            artist.draw(self._own)


class LetteredCanvas(Canvas):
    """For pictures whose text mostly recurs, though it moves or its figure is made anew.

    A new ``layout`` draws only the artists in ``changing`` again; the rest is drawn once.
    """

    def __init__(
        self, figure: Figure, moving: Sequence[Artist] = (), changing: Sequence[Artist] = ()
    ) -> None:
        super().__init__(figure, moving)
        self._agg = _Screen(figure, changing)
