"""What every live panel does: draw the newest values, run long jobs aside, and show its errors."""

import logging
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from html import escape
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from workbench.apps import look
from workbench.apps.canvas import SCALE, Canvas, Frame
from workbench.apps.picture import Gesture, PictureWidget
from workbench.apps.working import Working
from workbench.errors import InputError
from workbench.plots.figure import DRAWING

_log = logging.getLogger(__name__)
_PAUSES_S = (0.06, 0.15)  # without a change, before the chart is sent and the picture sharpened
_MOST_FRAMES = 60
_panels_of_cell: dict[str, tuple[str, list["Panel"]]] = {}

Report = Callable[[float, str], None]
"""Takes a job's share done and its stage, and raises ``Cancelled`` once the job should stop."""


class Cancelled(Exception):
    """Raised inside a job that the user has stopped."""


@dataclass(frozen=True)
class Kept:
    """A function that renders a PNG, with a key that stands for all that the picture shows."""

    key: Hashable
    render: Callable[[], bytes]

    def __call__(self) -> bytes:
        return self.render()


def text_html(text: str, colour: str = "inherit") -> str:
    """A line of text that stays text."""
    return f'<div style="line-height: 1.4; color: {colour}">{escape(text)}</div>'


def _running_cell() -> tuple[str, str] | None:
    """The notebook cell being run, and which run of it this is."""
    kernel = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if kernel else {}
    cell = request.get("metadata", {}).get("cellId")
    return (cell, request["header"]["msg_id"]) if cell else None


def close_tree(widget: widgets.Widget) -> None:
    """Close a widget with all that it holds; ipywidgets keeps every open one alive."""
    parts = [getattr(widget, name, None) for name in ("layout", "style")]
    for part in (*getattr(widget, "children", ()), *parts):
        if isinstance(part, widgets.Widget):
            close_tree(part)
    widgets.Widget.close(widget)


class Panel(widgets.VBox):
    """Controls in, one picture out. A subclass lays out its children and implements ``_draw``.

    Controls only mark the picture as out of date. One worker thread then draws whatever they say
    when it gets to them, so a fast drag skips the values in between and ends on the last. Once
    the controls rest, it sends the chart for the mouse, sharpens the picture for a dense screen,
    and draws ``_ahead``.

    ipywidgets swallows exceptions in callbacks. Here they are shown, the old picture is greyed,
    and they are kept in ``error``.
    """

    def __init__(self) -> None:
        super().__init__()
        self.error: Exception | None = None
        self.image = PictureWidget(self._guarded(self._on_gesture))
        self.image.observe(lambda _: self._wake(), ["pixel_ratio", "enlarged"])
        self.message = widgets.HTML()
        self.progress = widgets.FloatProgress(max=1, layout={"width": "110px"})
        self.progress.layout.visibility = "hidden"
        self.activity = widgets.HTML()
        self.cancel_button = self._button("Cancel", "Stop the running job", self.cancel)
        self.cancel_button.disabled = True
        self._style = widgets.HTML(look.style(self.model_id), layout={"display": "none"})
        self.add_class("workbench-panel")
        self._working = Working()  # held from reading the controls to the new picture
        self._tasks = 0
        self._state = threading.Condition()
        self._outdated = self._drawing = self._closed = self._rough = self._awake = False
        self._render: Callable[[], bytes] | None = None
        self._on_figure: Frame | None = None  # the picture on show, if the figure is as it was then
        self._frames: dict[Hashable, bytes] = {}
        self._muted: set[int] = set()
        self._jobs: list[threading.Event] = []
        self._newest_job: threading.Event | None = None  # an overtaken one may end after it
        self._replace_earlier_run()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _draw(self) -> Callable[[], bytes]:
        """Compute for the controls' values, and return a function that renders the PNG."""
        raise NotImplementedError

    def _drawn(self) -> None:
        """Called after each new picture."""

    def _picture_key(self) -> Hashable:
        """What decides the picture, if the panel can say so without drawing; else None."""
        return None

    def _ahead(self) -> Iterable[Kept]:
        """The pictures that the next move is likeliest to ask for."""
        return ()

    def _released(self, gesture: Gesture) -> None:
        """Called with each finished click or drag on the picture."""

    def _dragging(self) -> None:
        """Called when ``image.held`` has changed, if the picture ``follows`` drags."""
        self.refresh()

    def _on_gesture(self, gesture: Gesture | None) -> None:
        if gesture is None:
            self._dragging()
            return
        with self._working:
            self._restore_figure()
            self._released(gesture)

    def _restore_figure(self) -> None:
        """Under ``_working``: have the figure hold what is on show, not what was drawn ahead."""
        if isinstance(self._render, Kept) and not self._on_figure:
            with DRAWING:
                self._on_figure = png if isinstance(png := self._render(), Frame) else None

    def _ipython_display_(self) -> None:
        """The widget, and then a still of it for wherever the widget cannot appear."""
        text = f"{type(self).__name__}: run this cell for its live controls."
        display({**self._repr_mimebundle_(), "text/plain": text}, raw=True)
        if picture := bytes(self.image.value):
            display(look.still(picture, self.model_id), raw=True)

    def refresh(self) -> None:
        """Have the picture drawn again, soon."""
        self._wake(outdated=True)

    def _wake(self, outdated: bool = False) -> None:
        with self._state:
            self._rough = True
            if outdated:
                self._outdated = self._drawing = True
            asleep, self._awake = not self._awake, True
            self._state.notify_all()
        if asleep:
            self._working.start(self._draw_until_current)

    def wait(self, timeout_s: float = 600) -> None:
        """Block until the picture is current and no job runs."""
        with self._state:
            if not self._state.wait_for(lambda: not (self._awake or self._jobs), timeout_s):
                raise TimeoutError(f"the panel is still busy after {timeout_s:g} s")

    def cancel(self) -> None:
        """Stop the running job; what it has found so far stays."""
        with self._state:
            for stop in self._jobs:
                stop.set()

    def close(self) -> None:
        """Stop all work and release the widgets."""
        if not getattr(self, "_closed", True):
            self._closed = True
            self.cancel()
            for part in (*vars(self).values(), self):  # those that are not on show, too
                if isinstance(part, Panel) and part is not self:
                    part.close()
                elif isinstance(part, widgets.Widget):
                    close_tree(part)

    def _show_first(self, *children: widgets.Widget) -> None:
        """Lay the panel out, and return once it has its first picture."""
        self.children = (*children, self._style)
        self.refresh()
        self._wait_for_picture()

    def _still(self, figure: Figure) -> PictureWidget:
        """A further picture that never changes, and still answers the mouse."""
        picture, scale = PictureWidget(), self.image.scale
        with DRAWING:
            picture.show(Canvas(figure).png(scale=scale), scale)
            picture.describe(figure)
        return picture

    def _wait_for_picture(self) -> None:
        with self._state:
            self._state.wait_for(lambda: not (self._drawing and self._working.threaded))

    @contextmanager
    def _busy(self) -> Iterator[None]:
        """Show the busy sign. The browser holds it back for 0.4 s, so a quick redraw has none."""

        def count(step: int) -> None:
            with self._state:
                self._tasks += step
                if not self._closed:
                    (self.add_class if self._tasks else self.remove_class)("workbench-busy")

        count(1)
        try:
            yield
        finally:
            count(-1)

    def _set_switches(self, box: widgets.Box, switches: Sequence[tuple[str, str, bool]]) -> None:
        """Fill a box with small watched buttons, from their labels, tooltips and states."""
        old, size = box.children, {"width": "auto", "height": "22px", "padding": "0 5px"}
        box.children = [
            widgets.ToggleButton(
                on, description=label, tooltip=tip, layout=size | {"margin": "1px"}
            )
            for label, tip, on in switches
        ]
        self._watch(*box.children)
        for switch in old:
            close_tree(switch)

    def _watch(self, *controls: widgets.Widget) -> None:
        def changed(_: Any) -> None:
            if not self._is_quiet:
                self.refresh()

        for control in controls:
            control.observe(changed, "value")

    @property
    def _is_quiet(self) -> bool:
        return threading.get_ident() in self._muted

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls from code without a redraw for each."""
        was_quiet = self._is_quiet
        self._muted.add(threading.get_ident())
        try:
            yield
        finally:
            if not was_quiet:
                self._muted.discard(threading.get_ident())

    def _guarded(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        """A callback whose exceptions are shown."""

        def guarded(argument: Any) -> None:
            try:
                action(argument)
            except Exception as error:
                self._fail(error)

        return guarded

    def _button(self, label: str, tooltip: str, action: Callable[[], object]) -> widgets.Button:
        button = widgets.Button(description=label, tooltip=tooltip, layout={"width": "auto"})
        button.on_click(self._guarded(lambda _: action()))
        return button

    def _start_job(self, job: Callable[[Report], None]) -> None:
        """Run a job in a thread, in place of any other."""
        stop = threading.Event()

        def report(share: float, stage: str) -> None:
            if stop.is_set() or self._closed:
                raise Cancelled
            self.progress.value, self.activity.value = share, text_html(stage)

        def run() -> None:
            ending = ""
            try:
                with self._busy():
                    job(report)
            except (Cancelled, KeyboardInterrupt):
                ending = "cancelled"
            except Exception as error:
                self._fail(error)
            with self._state:
                if self._newest_job is stop and not self._closed:
                    self.activity.value, self.cancel_button.disabled = text_html(ending), True
                    self.progress.value, self.progress.layout.visibility = 0, "hidden"
                self._jobs.remove(stop)
                self._state.notify_all()

        with self._state:
            self.cancel()
            self._jobs.append(stop)
            self._newest_job = stop
            self.cancel_button.disabled, self.progress.layout.visibility = False, None
        self._working.start(run)

    def _draw_until_current(self) -> None:
        while True:
            with self._state:
                outdated, rough = self._outdated, self._rough and self.image.pixel_ratio
                self._outdated, self._drawing = False, outdated and not self._closed
                self._rough = outdated
                self._state.notify_all()
                if self._closed or not (outdated or rough):
                    self._awake = False
                    return
            try:
                (self._draw_once if outdated else self._finish)()
            except KeyboardInterrupt:  # only without threads
                self._fail(InputError("It was interrupted."))
            except Exception as error:
                self._fail(error)

    def _draw_once(self) -> None:
        with self._busy(), self._working:
            key, render = self._picture_key(), self._draw()
            if key is not None and key == self._picture_key() and not self._outdated:
                render = Kept(key, render)
            self._render = render
            png = self._frame(render)
            self._on_figure = png if isinstance(png, Frame) else None
            self.image.show(png)
            self._drawn()
            if self.error is not None:
                self.error = None
                self.image.remove_class("workbench-stale")

    def _frame(self, render: Callable[[], bytes]) -> bytes:
        """A kept picture, or else a new one."""
        key = render.key if isinstance(render, Kept) else None
        if (png := self._frames.pop(key, None)) is None:
            with DRAWING:
                self._on_figure, png = None, render()
        if key is not None:
            self._frames[key] = bytes(png)
            if len(self._frames) > _MOST_FRAMES:
                del self._frames[next(iter(self._frames))]
        return png

    def _rests(self, seconds: float = 0) -> bool:
        """Whether nothing asks for a new picture within so long."""
        with self._state:
            seconds *= self._working.threaded
            return not self._state.wait_for(lambda: self._rough or self._closed, seconds)

    def _finish(self) -> None:
        """What a drag has no time for."""
        if self.error or not (render := self._render) or not self._rests(_PAUSES_S[0]):
            return
        with self._working, DRAWING:
            self._restore_figure()
            if self._on_figure:
                self.image.describe(self._on_figure.figure)
        if (scale := self.image.scale) > 1 and self._rests(_PAUSES_S[1]):
            token = SCALE.set(scale)
            try:
                with self._working, DRAWING:
                    self.image.show(render(), scale)
            finally:
                SCALE.reset(token)
        coming = iter(self._ahead() if self._working.threaded else ())
        while self._rests() and not self._jobs:
            with self._working, suppress(InputError):  # a value that fails will say so if chosen
                if (kept := next(coming, None)) is None:
                    self._restore_figure()
                    return
                if self._rests():
                    self._frame(kept)

    def _fail(self, error: Exception) -> None:
        cause = str(error)
        if not isinstance(error, InputError):
            _log.debug("a panel failed", exc_info=error)
            cause = f"{type(error).__name__}: {error}"
        self.error = error
        self.image.add_class("workbench-stale")
        text = f"The picture is out of date. {cause}"
        self.message.value = text_html(text, "var(--jp-error-color1, #b00)")

    def _replace_earlier_run(self) -> None:
        """Close the panels of this cell's last run, which nothing shows any more."""
        if running := _running_cell():
            cell, run = running
            last_run, panels = _panels_of_cell.get(cell, (run, []))
            if last_run != run:
                while panels:
                    panels.pop().close()
            _panels_of_cell[cell] = run, [*panels, self]
