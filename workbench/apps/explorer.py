"""What every explorer adds to a panel: reset, the paper's values, saved work and its code."""

import io
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from matplotlib import rc_context
from matplotlib.figure import Figure

from workbench.apps.panel import Panel, text_html
from workbench.apps.recipe import Recipe, replay
from workbench.apps.toolbar import Toolbar
from workbench.apps.values import plain, set_value, value_of
from workbench.cases.settings import MethodSettings
from workbench.errors import InputError, suggestion
from workbench.io import panel_state
from workbench.plots.figure import DRAWING
from workbench.results.check import UNRELIABLE

FIGURE_FORMATS = ("pdf", "svg", "png")
_DPI = 300
_TRUETYPE: dict[Any, int] = {"pdf.fonttype": 42}  # journals refuse Matplotlib's usual Type 3


class Explorer(Panel):
    """A panel with the toolbar. A subclass names its controls.

    ``_saved`` names the attributes that hold controls, in the order in which they are set, so a
    preset comes before the sliders that it moves. Those in ``_saved_late`` get their options from
    ``_draw``. The names are keys of the state file, and so must never change.
    """

    file_formats: tuple[str, ...] = FIGURE_FORMATS
    _saved: tuple[str, ...] = ()
    _saved_late: tuple[str, ...] = ()
    _arguments = ""
    _controls_say_all = False  # then the picture for each of their values is kept
    _shown: Any

    def state(self) -> dict[str, Any]:
        """What ``save_state`` writes."""
        with self._working:
            names = (*self._saved, *self._saved_late)
            state = {
                "format": panel_state.STATE_FORMAT,
                "panel": type(self).__name__,
                **self._subject(),
                "controls": {name: value_of(getattr(self, name)) for name in names},
            }
            rest = {"extra": self._extra(), "settings": self._settings_used()}
            return state | {key: value for key, value in rest.items() if value}

    def save_state(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the case and the controls to a JSON file, which must be new unless told."""
        return panel_state.write_state(path, self.state(), overwrite)

    def restore_state(self, source: str | Path | Mapping[str, Any]) -> tuple[str, ...]:
        """Set the case and the controls from a file, or from what ``state`` gave.

        A state that is refused changes nothing. Returns a notice for each setting that no control
        holds and that had another value when the state was saved.
        """
        where = "the state" if isinstance(source, Mapping) else str(source)
        state = dict(source) if isinstance(source, Mapping) else panel_state.read_state(source)
        try:
            panel_state.checked_state(state)
            if state["panel"] != type(self).__name__:
                raise InputError(f"was saved by {state['panel']}, not by {type(self).__name__}")
            self._restore(state)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        now = self._settings_used()
        saved = state.get("settings", now)
        notices = tuple(
            f"Saved with {key}={saved.get(key, 'its default')}, "
            f"and this explorer has {now.get(key, 'its default')}."
            for key in sorted(now.keys() | saved.keys())
            if saved.get(key) != now.get(key)
        )
        self.toolbar.say(" ".join((f"Restored {where}.", *notices)))
        return notices

    def save_figure(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the picture as PDF, SVG or PNG, by its suffix, to a new file unless told."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in FIGURE_FORMATS:
            raise InputError(f"{path}: a figure's name must end in .pdf, .svg or .png")
        self._require_picture(path)
        stream = io.BytesIO()
        with self._busy(), self._working, DRAWING, rc_context(_TRUETYPE):
            self._restore_figure()
            self._figure().savefig(stream, format=kind, dpi=_DPI, facecolor="white")
        return panel_state.write_new(path, stream.getvalue(), overwrite)

    def _require_picture(self, path: str | Path) -> None:
        self._wait_for_picture()
        if self.error is not None:
            raise InputError(f"{path}: not written, for the picture is out of date: {self.error}")

    def _saver(self, kind: str) -> Callable[..., Path]:
        """What writes a file in one of the ``file_formats``."""
        return self.save_figure

    def _warnings(self) -> tuple[str, ...]:
        """Those of what is on screen: by default of the panel's ``result``, if it has one."""
        return tuple(getattr(getattr(self, "result", None), "warnings", ()))

    def _milder_warnings(self) -> list[str]:
        """The warnings that the ``alert`` leaves for the message."""
        return [each for each in self._warnings() if not each.startswith(UNRELIABLE)]

    def reset(self) -> None:
        """Put the controls back where they were when the data on screen were opened."""
        self._move(*self._first)

    def paper_values(self) -> None:
        """Move the controls to the published values; the others stay."""
        if not (values := self._paper()):
            raise InputError("Nothing is published for these controls.")
        with self._quietly():
            for name, value in values.items():
                if isinstance(slider := getattr(self, name), widgets.FloatSlider):
                    slider.min, slider.max = min(slider.min, value), max(slider.max, value)
        self._move(values, {})

    def python(self) -> str:
        """Python that gives what is on screen."""
        self._wait_for_picture()
        return self._recipe().python

    def command(self) -> str | None:
        """The line of ``workbench run`` for what is on screen; None where there is none."""
        self._wait_for_picture()
        return self._recipe().command

    def _figure(self) -> Figure:
        """The figure that was last drawn: by default that of the canvas which ends ``_shown``."""
        return self._shown[-1].figure

    def _paper(self) -> dict[str, Any]:
        """The published values of controls, by their saved names."""
        return {}

    def _recipe(self) -> Recipe:
        return Recipe(replay(type(self).__name__, self._arguments, self.state()))

    def _method_settings(self) -> MethodSettings | None:
        """The settings behind the picture, if it comes from a method."""
        return None

    def _subject(self) -> dict[str, Any]:
        """The keys of a state that say which data are open."""
        return {}

    def _open_subject(self, state: dict[str, Any]) -> None:
        """Open the data that a state names."""

    def _extra(self) -> dict[str, Any]:
        """What belongs to the state and is in no control."""
        return {}

    def _set_extra(self, extra: dict[str, Any]) -> None:
        """The inverse of ``_extra``. It comes before the controls."""

    def _moved_by_code(self) -> None:
        """Follow controls that were set quietly."""
        self.refresh()

    def _show_first(self, *children: widgets.Widget) -> None:
        name = re.sub("(?<=.)(?=[A-Z])", "-", type(self).__name__).lower()
        self.toolbar = Toolbar(self, name)
        place = children.index(self.message) + 1 if self.message in children else len(children)
        while place < len(children) and isinstance(children[place], widgets.Box):
            place += 1  # the explorer's own controls stay next to its picture; tables come last
        rows = [*children[:place], self.toolbar, *children[place:]]
        self.alert = widgets.HTML(layout={"margin": "0"})
        rows.insert(rows.index(self.image), self.alert)
        self._mark_start()
        super()._show_first(*rows)
        self._first[0].update({name: value_of(getattr(self, name)) for name in self._saved_late})

    def _picture_key(self) -> str | None:
        if not self._controls_say_all:
            return None
        names = (*self._saved, *self._saved_late)
        return repr([self._subject(), *(value_of(getattr(self, name)) for name in names)])

    def _drawn(self) -> None:
        grave = " ".join(each for each in self._warnings() if each.startswith(UNRELIABLE))
        self.alert.value = (
            grave and f'<div class="workbench-alert" role="alert">{text_html(grave)}</div>'
        )
        self.toolbar.follow()

    def _mark_start(self) -> None:
        names = (*self._saved, *self._saved_late)
        self._first = {name: value_of(getattr(self, name)) for name in names}, self._extra()

    def _settings_used(self) -> dict[str, Any]:
        try:
            settings = self._method_settings()
        except InputError:  # controls in a state that cannot be drawn are still saved
            return {}
        values = settings.model_dump(exclude_defaults=True) if settings else {}
        return {key: plain(value) for key, value in values.items()}

    def _restore(self, state: dict[str, Any]) -> None:
        names = (*self._saved, *self._saved_late)
        for name in state["controls"].keys() - names:
            raise InputError(f"control {name!r}: {suggestion(str(name), names)}")
        with self._busy():
            before = self.state()
            try:
                self._open_subject(state)
                self._move(state["controls"], state.get("extra", {}), check=True)
            except InputError:
                self._open_subject(before)
                self._move(before["controls"], before.get("extra", {}))
                raise

    def _move(self, values: dict[str, Any], extra: dict[str, Any], check: bool = False) -> None:
        """Set controls for one redraw. ``check`` raises here if they cannot be drawn."""

        def put(names: tuple[str, ...]) -> None:
            with self._quietly():
                for name in (name for name in names if name in values):
                    set_value(name, getattr(self, name), values[name])

        with self._working:
            if extra:
                self._set_extra(extra)
            put(self._saved)
            if check or values.keys() & set(self._saved_late):
                self._draw()
            put(self._saved_late)
            self._moved_by_code()
