"""A figure as PNG, again and again: only its moving artists are drawn, over a kept background."""

import struct
import warnings
import zlib
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.text import Text
from numpy.typing import NDArray

from workbench.plots.figure import DRAWING

SCALE = ContextVar("scale", default=1.0)
"""How many pixels a canvas draws for each of its figure's, unless it is told."""

# A name in a script that the font lacks. catch_warnings would not be safe in a panel's thread.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", module=__name__)

_MOST_LABELS, _MARGIN_PX = 1500, 4
_labels: dict[Hashable, tuple[int, int, NDArray[np.uint8]]] = {}


class Frame(bytes):
    """A PNG, and the figure that it shows."""

    figure: Figure


class Canvas:
    """The ``moving`` artists are drawn every time, and the rest only for a new ``layout``.

    If any ``changing`` artists are named, a new layout draws only those anew.
    """

    def __init__(
        self, figure: Figure, moving: Sequence[Artist] = (), changing: Sequence[Artist] = ()
    ) -> None:
        self.figure, self._moving, self._changing = figure, moving, changing
        FigureCanvasAgg(figure)
        self._frames: dict[float, Any] = {}
        self._backgrounds: dict[float, tuple[Hashable, Any]] = {}

    def png(self, layout: Hashable = None, scale: float | None = None) -> Frame:
        """The picture."""
        figure, scale = self.figure, scale or SCALE.get()
        with DRAWING, _magnified(figure, scale):
            agg = _renderer(*(int(round(px, 6)) for px in figure.bbox.size), figure.dpi, "picture")
            kept = self._backgrounds.get(scale)
            if kept and kept[0] == layout:
                agg.restore_region(kept[1])
            else:
                self._draw_background(agg, scale)
                self._backgrounds[scale] = layout, agg.copy_from_bbox(figure.bbox)
            for artist in self._moving:
                _draw(artist, agg)
            frame = Frame(_encoded(np.asarray(agg.buffer_rgba())))
        frame.figure = figure
        return frame

    def _draw_background(self, agg: RendererAgg, scale: float) -> None:
        figure = self.figure
        with _hidden(self._moving):
            if scale in self._frames:
                agg.restore_region(self._frames[scale])
            else:
                with _hidden(self._changing):
                    if (engine := figure.get_layout_engine()) is not None:
                        engine.execute(figure)
                        figure.set_layout_engine("none")  # or what is kept would no longer fit
                    agg.clear()
                    _draw(figure, agg)
                if self._changing:
                    self._frames[scale] = agg.copy_from_bbox(figure.bbox)
            for artist in self._changing:
                _draw(artist, agg)


@lru_cache(maxsize=6)
def _renderer(width: int, height: int, dpi: float, purpose: str) -> RendererAgg:
    return RendererAgg(width, height, dpi)


@contextmanager
def _magnified(figure: Figure, scale: float) -> Iterator[None]:
    dpi = figure.dpi
    figure.set_dpi(dpi * scale)
    try:
        yield
    finally:
        figure.set_dpi(dpi)


@contextmanager
def _hidden(artists: Iterable[Artist]) -> Iterator[None]:
    shown = [artist for artist in artists if artist.get_visible()]
    for artist in shown:
        artist.set_visible(False)
    try:
        yield
    finally:
        for artist in shown:
            artist.set_visible(True)


def _draw(artist: Artist, agg: RendererAgg) -> None:
    """Draw an artist, and its plain texts last."""
    if not artist.get_visible():
        return
    texts: list[Text] = []
    if isinstance(artist, Figure | Axes):
        parts: list[Any] = [artist, *artist.axes] if isinstance(artist, Figure) else [artist]
        texts = [t for part in parts if part.get_visible() for t in part.texts if type(t) is Text]
    if type(artist) is Text:
        texts = [artist]
    else:
        with _hidden(texts):
            artist.draw(agg)
    for text in texts:
        if text.get_visible() and text.get_text():
            _draw_text(text, agg)


def _draw_text(text: Text, agg: RendererAgg) -> None:
    """Letters take most of Matplotlib's time, so the pixels of each label are kept."""
    place = text.get_transform().transform(text.get_position())
    if not np.isfinite(place).all():
        return
    x, y = map(round, place)
    key = (
        *(text.get_text(), hash(text.get_fontproperties()), agg.dpi, text.get_rotation()),
        *(text.get_horizontalalignment(), text.get_verticalalignment(), text.get_rotation_mode()),
        *(to_rgba(text.get_color(), text.get_alpha()), text.get_bbox_patch() is None),
    )
    clip = text.get_clip_box() if text.get_clip_on() else None
    if (label := _labels.pop(key, None)) is None:
        width, height = map(int, agg.get_canvas_width_height())
        sheet = _renderer(width, height, agg.dpi, "labels")
        box = text.get_window_extent(sheet)
        whole = all(clip is None or clip.contains(*corner) for corner in box.get_points())
        left, bottom, right, top = map(int, box.padded(_MARGIN_PX * agg.dpi / 100).extents)
        if not whole or min(left, bottom, width - right, height - top) < 0:
            text.draw(agg)
            return
        pixels = np.asarray(sheet.buffer_rgba())[::-1][bottom:top, left:right]
        pixels[:] = 0
        text.draw(sheet)
        label = left - x, bottom - y, pixels.copy()
    _labels[key] = label
    if len(_labels) > _MOST_LABELS:
        del _labels[next(iter(_labels))]
    style = agg.new_gc()
    style.set_clip_rectangle(clip)
    agg.draw_image(style, x + label[0], y + label[1], label[2])


def _encoded(rgba: NDArray[np.uint8]) -> bytes:
    """A PNG without row filters, which takes a third of Pillow's time and is no larger."""
    height, width = rgba.shape[:2]
    rows = np.zeros((height, 1 + 4 * width), np.uint8)
    rows[:, 1:] = rgba.reshape(height, -1)
    header = struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0)
    chunks = b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 1), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
