"""The controls of one axis of a search."""

from collections.abc import Callable
from typing import Any

from workbench.apps import controls
from workbench.declarations.axes import rounded
from workbench.searches import Axis, Problem


class AxisControls:
    """A parameter, its ends, its count of values, and whether their ratios are even.

    ``edited`` is called after any change by the user, with the name of a new parameter if any.
    """

    def __init__(self, letter: str, edited: Callable[[str | None], None]) -> None:
        self.name = controls.menu(letter, f"The parameter along {letter}", 190)
        self.low = controls.number("", "The lowest value", 66)
        self.high = controls.number("to", "The highest value", 86)
        self.count = controls.number("in", "How many values", 70, step=1)
        self.log = controls.tick_box("log", "Even ratios, in place of even steps")
        parts = self.name, self.low, self.high, self.count, self.log
        for part in parts[:-1]:
            part.layout.margin = "1px 3px 1px 0"
        self.row = controls.row(*parts)
        self.name.observe(lambda change: edited(change["new"]), "value")
        for part in parts[1:]:
            part.observe(lambda _: edited(None), "value")

    @property
    def axis(self) -> Axis:
        """What the controls say."""
        count: Any = int(self.count.value) if self.count.value % 1 == 0 else self.count.value
        return Axis(self.name.value, self.low.value, self.high.value, count, self.log.value)

    def show(self, problem: Problem, axis: Axis) -> None:
        """Set them."""
        options = tuple((each.label, name) for name, each in problem.parameters.items())
        if options != self.name.options:
            self.name.options = options
        self.name.value, self.count.value, self.log.value = axis.name, axis.count, axis.log
        self.low.value, self.high.value = rounded(axis.low), rounded(axis.high)
