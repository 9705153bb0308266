"""A figure that is redrawn fast: only its moving artists, over a kept background."""

import io
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image


class Canvas:
    """Renders one figure to PNG again and again.

    The ``moving`` artists are drawn every time. For a new ``layout`` the rest is drawn anew too:
    all of it, or only the ``changing`` artists if any are named.
    """

    def __init__(
        self, figure: Figure, moving: Sequence[Artist] = (), changing: Sequence[Artist] = ()
    ) -> None:
        self.figure, self._moving, self._changing = figure, moving, changing
        self._agg = FigureCanvasAgg(figure)
        self._frame: Any = None
        self._background: Any = None
        self._layout: Hashable = None
        self._agg.mpl_connect("draw_event", self._forget)

    def _forget(self, _: object) -> None:
        """Saving the figure may lay it out anew, and what was kept would not fit."""
        self._frame = None

    def png(self, layout: Hashable = None) -> bytes:
        """The picture."""
        if fresh := self._frame is None or (layout != self._layout and not self._changing):
            for artist in (*self._changing, *self._moving):
                artist.set_visible(False)
            self._agg.draw()
            self._frame = self._agg.copy_from_bbox(self.figure.bbox)
        if fresh or layout != self._layout:
            for artist in self._moving:
                artist.set_visible(False)
            self._draw_over(self._frame, self._changing)
            self._background, self._layout = self._agg.copy_from_bbox(self.figure.bbox), layout
        self._draw_over(self._background, self._moving)
        stream = io.BytesIO()
        pixels = Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")
        pixels.save(stream, "png", compress_level=1)
        return stream.getvalue()

    def _draw_over(self, kept: Any, artists: Sequence[Artist]) -> None:
        self._agg.restore_region(kept)
        for artist in artists:
            artist.set_visible(True)
            self.figure.draw_artist(artist)
