"""Checking an event's windows by eye: click to drop one, drag to move its onset or end."""

import math
from collections.abc import Callable
from typing import Any, get_args

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import text_html
from workbench.apps.picture import Gesture
from workbench.apps.recipe import Recipe, call, loading
from workbench.cases.case import Case, load_case
from workbench.cases.settings import MethodSettings
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.methods.registry import method_names
from workbench.plots.records import quality_table
from workbench.plots.section import END_COLOUR, ONSET_COLOUR, ROWS, Line, Section, section_lines
from workbench.processing.pulses.settings import Phase
from workbench.reviews.review import Review, review

_HELP = (
    "Click a trace to drop or restore it. Drag a marker to move an onset or an end. "
    "Shift-click a trace to make it automatic again."
)


def _phases(checked: Review) -> tuple[str, ...]:
    found = {line.window.phase for line in section_lines(checked, None)}
    known = [phase for phase in get_args(Phase) if phase in found]
    return (*known, *sorted(found.difference(known))) or ("P",)


def _grabbed(section: Section, gesture: Gesture) -> tuple[Line | None, str | None, float]:
    """The line under a gesture's start, the marker there if any, and the time it has reached."""
    if (line := section.locate(*gesture.start)[0]) is None:
        return None, None, 0.0
    markers = {"onset_s": line.onset_s, "end_s": line.end_s}
    places = {name: section.point(line, at)[0] for name, at in markers.items() if at is not None}
    return line, gesture.nearest(places), section.locate(*gesture.now)[1]


class RecordEditor(Explorer):
    """A record section, the focal sphere and the quality table, under the user's picks.

    Every change is saved at once to ``editor.review.path``, where ``workbench run`` and the other
    panels find it. A menu shows what another method will use.

    Parameters
    ----------
    case
        A loaded case, or anything that `load_case` takes.
    settings
        Any method's, which then choose the method. By default the manifest's.
    egf
        The small event, for ``mrf`` and ``egf``. By default the case's own.
    replica
        Start on the synthetic replica even if the records are on this machine.
    method
        The method whose windows are shown first, as in `review`.
    """

    _saved = ("method", "order")
    _saved_late = ("phase", "page")

    def __init__(
        self,
        case: Case | str,
        settings: MethodSettings | None = None,
        *,
        egf: Case | None = None,
        replica: bool = False,
        method: str | None = None,
    ) -> None:
        case = case if isinstance(case, Case) else load_case(case)
        self.review = review(case, settings, egf=egf, replica=replica, method=method)
        super().__init__()
        self._given = case, settings, egf, replica
        self._reviews = {self.review.method: self.review}
        self._history: list[Picks] = []
        self._remark = ""
        self._shown: tuple[Any, Section, Canvas] | None = None

        self.method = controls.menu(
            "method",
            "Show what this method will use",
            175,
            options=method_names(),
            value=self.review.method,
        )
        self.phase = widgets.ToggleButtons(
            style={"button_width": "auto"}, layout={"margin": "1px 12px 1px 0"}
        )
        self.order = controls.menu(
            "order", "How to sort the traces", 150, options={"azimuth": False, "distance": True}
        )
        self.page = controls.menu("page", f"{ROWS} traces a page", 130, options=[1])
        self.undo_button = self._button("Undo", "Take back the last change", self.undo)
        self.table = widgets.HTML(layout={"max_height": "260px", "overflow": "auto"})
        self._watch(self.method, self.phase, self.order, self.page)
        self.image.follows, self.image.hint = True, "click to drop or restore"
        self._show_first(
            controls.row(
                self.method,
                controls.labelled("phase", self.phase),
                self.order,
                self.page,
                self.undo_button,
            ),
            self.image,
            self.message,
            self.table,
        )

    def toggle(self, id: str) -> None:
        """Drop a window that is used, or use one that is not."""
        self._edit(lambda current: current.toggled(id))

    def move(self, id: str, *, onset_s: float | None = None, end_s: float | None = None) -> None:
        """Move a window's onset or end, in seconds after the model's arrival."""
        self._edit(lambda current: current.moved(id, onset_s, end_s))

    def reset(self, id: str | None = None) -> None:
        """Leave a window to the automatic rules again. With no id, reset the view; picks stay."""
        if id is None:
            super().reset()
            return
        self._edit(lambda current: current.picks.changed(id, use=None, onset_s=None, end_s=None))

    def undo(self) -> None:
        """Take back the last change."""
        if self._history:
            self.review, self._remark = self.review.saved(self._history[-1]), ""
            self._history.pop()
            self.refresh()

    def _edit(self, change: Callable[[Review], Picks]) -> None:
        current = self.review.reloaded()
        try:
            picks, self._remark = change(current), ""
        except InputError as refusal:
            picks, self._remark = current.picks, str(refusal)
        if picks != current.picks:
            current, before = current.saved(picks), current.picks
            self._history.append(before)
        self.review = current
        self.refresh()

    def _released(self, gesture: Gesture) -> None:
        if self._shown is None:
            return
        line, marker, time_s = _grabbed(self._shown[1], gesture)
        if line is None and gesture.station:  # a ray on the focal sphere
            rays = section_lines(self.review, self.phase.value)
            line = next((each for each in rays if each.window.station.id == gesture.station), None)
        if line and not gesture.dragged:
            (self.reset if gesture.shift else self.toggle)(line.id)
        elif line and marker:
            self.move(line.id, **{marker: time_s})

    def _subject(self) -> dict[str, Any]:
        return {"case": self._given[0].name}

    def _open_subject(self, state: dict[str, Any]) -> None:
        if (name := state.get("case", self._given[0].name)) != self._given[0].name:
            raise InputError(f"is of the case {name!r}; open the editor on that case first")

    def _recipe(self) -> Recipe:
        (case, settings, small, replica), method = self._given, self.review.method
        settings = settings if settings is self.review.settings else None
        lines, arguments = ["from workbench import load_case, review"], [loading(case)]
        if settings is not None:
            kind = type(settings)
            lines.append(f"from {kind.__module__} import {kind.__name__}")
            arguments.append(call(kind.__name__, **settings.model_dump(exclude_defaults=True)))
        if small:
            arguments.append(f"egf={loading(small, 'small')}")
        lines.append(f"\nchecked = {call('review', *arguments, replica=replica, method=method)}\n")
        return Recipe("\n".join(lines), None, f"Picks are read from {self.review.path}.")

    def _follow_method(self) -> Review:
        """The review for the method in the menu, whose phases are then offered."""
        if (method := self.method.value) != self.review.method:
            case, _, egf, replica = self._given
            if method not in self._reviews:
                self._reviews[method] = review(case, egf=egf, replica=replica, method=method)
            self.review = self._reviews[method].reloaded()
        if (phases := _phases(self.review)) != self.phase.options:
            with self._quietly():
                self.phase.options, self.phase.value = phases, phases[0]
                self.phase.tooltips = [f"Show the {each} windows" for each in phases]
        return self.review

    def _draw(self) -> Callable[[], bytes]:
        current, held = self._follow_method(), self.image.held
        lines = section_lines(current, self.phase.value, self.order.value)
        pages = tuple(range(1, max(math.ceil(len(lines) / ROWS), 1) + 1))
        if pages != self.page.options:
            with self._quietly():
                self.page.options, self.page.value = pages, 1
        key = current, self.phase.value, self.order.value, self.page.value
        self.undo_button.disabled = not self._history
        saved = f" Picks are in {current.path}." if current.picks.by_name else ""
        warning = text_html(self._remark, "var(--jp-warn-color0, #a60)") if self._remark else ""
        self.message.value = warning + text_html(_HELP + saved)

        def render() -> bytes:
            if self._shown is None or self._shown[0] != key:
                shown = current, lines[(key[3] - 1) * ROWS :][:ROWS], lines
                if self._shown and self._shown[0][0].method == current.method:
                    self._shown[1].show(*shown)
                    self._shown = key, *self._shown[1:]
                else:
                    section = Section(*shown)
                    canvas = Canvas(section.figure, section.moving, section.changing)
                    self._shown = key, section, canvas
                self.table.value = quality_table(current)._repr_html_()
            _, section, canvas = self._shown
            line, marker, time_s = _grabbed(section, held) if held else (None, None, 0.0)
            colour = ONSET_COLOUR if marker == "onset_s" else END_COLOUR
            section.show_cursor(line if marker else None, time_s, colour)
            return canvas.png(key)

        return render
