"""The one widget that shows a picture: a PNG, and a chart of what lies where in it."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import anywidget
import traitlets
from matplotlib.figure import Figure

from workbench.apps.canvas import Canvas
from workbench.plots.enlarged import enlarged
from workbench.plots.spots import Spot, chart

_WOBBLE = 0.003  # as shares of the picture's width
_GRAB = 0.009


@dataclass(frozen=True)
class Gesture:
    """A held left button. Points are shares of the picture's size, from its top left.

    ``station`` is the id of the station on which it began, if any.
    """

    start: tuple[float, float]
    now: tuple[float, float]
    shift: bool = False
    station: str = ""

    @property
    def dragged(self) -> bool:
        """Whether the pointer has moved sideways by more than a click does."""
        return abs(self.now[0] - self.start[0]) > _WOBBLE

    @property
    def is_box(self) -> bool:
        """Whether it has moved far enough both ways to outline something."""
        return all(abs(now - at) > _GRAB for now, at in zip(self.now, self.start, strict=True))

    def nearest(self, places: Mapping[str, float]) -> str | None:
        """The marker that the press took hold of, from the markers' places across the picture."""
        name = min(places, key=lambda name: abs(places[name] - self.start[0]), default=None)
        return name if name and abs(places[name] - self.start[0]) < _GRAB else None


class PictureWidget(anywidget.AnyWidget):
    """``value`` is the PNG. The browser answers a hovering mouse from ``chart``, by itself.

    ``pixel_ratio`` is the screen's, and 0 until a browser shows the widget. ``hint`` says what a
    click on a station does. If the picture ``follows`` drags, ``held`` is the one under way.
    ``on_gesture`` is called with each finished gesture, and with None when ``held`` has changed.
    """

    _esm = files(__package__).joinpath("picture.js").read_text("utf-8")
    _css = files(__package__).joinpath("picture.css").read_text("utf-8")
    value = traitlets.Bytes().tag(sync=True)
    inset = traitlets.Bytes().tag(sync=True)
    chart = traitlets.Unicode("{}").tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    follows = traitlets.Bool().tag(sync=True)
    width_px = traitlets.Int().tag(sync=True)
    pixel_ratio = traitlets.Float(0).tag(sync=True)
    enlarged = traitlets.Int(None, allow_none=True)
    format = "png"

    def __init__(self, on_gesture: Callable[[Gesture | None], None] = lambda gesture: None) -> None:
        super().__init__(layout={"max_width": "100%", "margin": "0", "flex": "none"})
        self.held: Gesture | None = None
        self.spots: list[Spot] = []
        self._on_gesture = on_gesture
        self.on_msg(lambda _, message, __: self.receive(message))

    def __repr__(self) -> str:
        return "PictureWidget()"

    @property
    def scale(self) -> float:
        """The pixels to draw for each of the page's."""
        return min(max(round(self.pixel_ratio * 4) / 4, 1), 3)

    def show(self, png: bytes, scale: float = 1) -> None:
        """Show a picture that was drawn at this scale."""
        with self.hold_sync():
            if scale == 1 or not self.width_px:
                self.width_px = round(int.from_bytes(png[16:20]) / scale)
            self.value = bytes(png)

    def describe(self, figure: Figure) -> None:
        """Tell the browser what lies where in the figure on show, and draw any enlarged trace."""
        found, self.spots = chart(figure)
        self.chart, index = json.dumps(found), self.enlarged
        spot = self.spots[index] if index is not None and 0 <= index < len(self.spots) else None
        if spot and spot.curves:
            self.inset = bytes(Canvas(enlarged(spot.text, spot.curves)).png(scale=self.scale))
        else:
            self.inset = b""

    def receive(self, message: Mapping[str, Any]) -> None:
        """Take a message of the browser's: "move", "release", "cancel" or "enlarge"."""
        if (kind := message["kind"]) == "enlarge":
            self.enlarged = message["index"]
            return
        (x, y), (to_x, to_y) = message["start"], message["now"]
        gesture = Gesture((x, y), (to_x, to_y), bool(message.get("shift")), message["station"])
        self.held = gesture if kind == "move" else None
        if kind == "release":
            self._on_gesture(gesture)
        if self.follows:
            self._on_gesture(None)
