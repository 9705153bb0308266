"""Controls that look alike in every panel."""

import math
import time
from collections import deque
from typing import Any

import ipywidgets as widgets

_ECHO_S = 3.0


def _look(label: str, tooltip: str, width_px: int) -> dict[str, Any]:
    return {
        "description": label,
        "tooltip": tooltip,
        "style": {"description_width": "initial"},
        "layout": {"width": f"{width_px}px", "margin": "1px 12px 1px 0"},
    }


class _Slider(widgets.FloatSlider):
    """A browser sends back a value that code has set, with a rounding error. That is ignored.

    It may come after a later value was set, and would move the slider back.
    """

    def __init__(self, **options: Any) -> None:
        self._sent: deque[tuple[float, float]] = deque(maxlen=100)
        super().__init__(**options)

    def send_state(self, key: Any = None) -> None:
        if key is not None and "value" in ([key] if isinstance(key, str) else key):
            self._sent.append((self.value, time.monotonic() + _ECHO_S))
        super().send_state(key)

    def set_state(self, sync_data: dict[str, Any]) -> None:
        for sent in tuple(self._sent) if "value" in sync_data else ():
            if 0 < abs(sync_data["value"] - sent[0]) < 1e-9 and time.monotonic() < sent[1]:
                self._sent.remove(sent)
                del sync_data["value"]
                break
        super().set_state(sync_data)


def slider(label: str, tooltip: str, width_px: int, **options: Any) -> widgets.FloatSlider:
    """A linear slider."""
    return _Slider(**_look(label, tooltip, width_px), **options)


class Ladder(widgets.SelectionSlider):
    """A slider over round numbers, ten a decade, that also takes any value it is given.

    A browser moves a FloatLogSlider to its nearest step, and so changes the value that was set.
    """

    _RUNGS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)

    def __init__(self, label: str, tooltip: str, width_px: int) -> None:
        super().__init__(options=[1.0], **_look(label, tooltip, width_px))

    def span(self, low: float, high: float, value: float) -> None:
        """Run from ``low`` to ``high``, and stand at a value."""
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        rungs = (float(f"{rung}e{decade}") for decade in decades for rung in self._RUNGS)
        self._offer({value, *(rung for rung in rungs if low <= rung <= high)}, value)

    def move_to(self, value: float) -> None:
        """Stand at a value, which need not be a round one."""
        self._offer({value, *(each for _, each in self.options)}, value)

    def _offer(self, values: set[float], value: float) -> None:
        self.options = [(f"{each:g}", each) for each in sorted(values)]
        self.value = value


def menu(label: str, tooltip: str, width_px: int, **options: Any) -> widgets.Dropdown:
    """A drop-down list."""
    return widgets.Dropdown(**_look(label, tooltip, width_px), **options)


def tick_box(label: str, tooltip: str, **options: Any) -> widgets.Checkbox:
    """A box to tick, as wide as its label."""
    layout = {"width": "auto", "margin": "1px 14px 1px 4px"}
    return widgets.Checkbox(
        description=label, tooltip=tooltip, indent=False, layout=layout, **options
    )


def plane_switch(angles: str, button_width_px: int, **options: Any) -> widgets.ToggleButtons:
    """The choice between two nodal planes, whose buttons show the named angles."""
    return widgets.ToggleButtons(
        tooltips=[
            f"The {which} nodal plane: {angles}, in degrees" for which in ("first", "second")
        ],
        style={"button_width": f"{button_width_px}px"},
        layout={"margin": "1px 12px 1px 0"},
        **options,
    )


def labelled(label: str, control: widgets.Widget) -> widgets.HBox:
    """Buttons or switches, after a label that stays on their first line."""
    text = widgets.Label(label, layout={"flex": "none", "margin": "1px 6px 1px 0"})
    return widgets.HBox([text, control])


def number(label: str, tooltip: str, width_px: int, **options: Any) -> widgets.FloatText:
    """A box for typing a number."""
    return widgets.FloatText(**_look(label, tooltip, width_px), **options)


def row(*children: widgets.Widget) -> widgets.HBox:
    """Controls side by side, wrapping on a narrow screen."""
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def set_range(control: widgets.FloatSlider, low: float, high: float, value: float) -> None:
    """Move a slider's ends, far enough to hold its new value."""
    with control.hold_trait_notifications():
        control.min, control.max = min(low, value), max(high, value)
    control.value = value
