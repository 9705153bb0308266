"""Any method's grid search, steered by eye."""

import time
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from contextlib import closing, nullcontext
from contextvars import copy_context
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.apps import controls
from workbench.apps.axis_controls import AxisControls
from workbench.apps.canvas import Canvas
from workbench.apps.case_panel import CasePanel, first_data
from workbench.apps.panel import Report, text_html
from workbench.apps.picture import Gesture
from workbench.apps.recipe import Recipe, for_search
from workbench.apps.values import is_number
from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.declarations.axes import rounded
from workbench.declarations.problem import Point
from workbench.errors import InputError
from workbench.io.panel_state import write_new
from workbench.plots.search_view import MOST_PINS, SearchView, Shown
from workbench.results.wording import figures
from workbench.searches import Axis, GridSearch, Problem, pose
from workbench.solve.parallel import use_executor

if TYPE_CHECKING:
    import xarray

_FIRST_S, _BETWEEN_S = 0.4, 0.4  # of searching, before the first picture and between later ones
_FIRST_POINTS = 16


class SearchExplorer(CasePanel):
    """A map of misfit over two parameters. Click it for a model, and drag a box to refine it.

    The map fills from coarse to fine in the background; ``wait()`` waits for it.

    Parameters
    ----------
    method : str
        mrf, egf, mechanism, subevents, cmt or depth.
    case : Case or str
        A loaded case, or anything that ``load_case`` takes.
    x, y : str or Axis, optional
        A setting's name, or strike, dip, rake or depth_km; or ``"NAME=LOW:HIGH:COUNT[:log]"``.
        ``explorer.problem.parameters`` has the choice.
    replica : bool
        Start on the synthetic replica even where the records are on this machine.
    settings : the method's settings, optional
        By default the manifest's.
    held : dict, optional
        Values for parameters that are no axis.
    small : Case, optional
        The small event, for mrf and egf.
    start : optional
        The method's prepared data or its result, if you have them already.
    executor : concurrent.futures.Executor, optional
        For every search. Otherwise each takes the one of any `use_executor` around its call.
    """

    _saved = ("colour",)
    file_formats = (*CasePanel.file_formats, "nc")

    def __init__(
        self,
        method: str = "mrf",
        case: Case | str = "japan-sea-1994",
        x: str | Axis | None = None,
        y: str | Axis | None = None,
        replica: bool = False,
        *,
        settings: MethodSettings | None = None,
        held: Point | None = None,
        small: Case | None = None,
        start: Any = None,
        executor: Executor | None = None,
    ) -> None:
        first, replica = first_data(case, replica)
        problem = pose(method, first, settings, replica=replica, small=small, start=start)
        self.search = GridSearch(problem, *_axes(problem, x, y), held)
        self.band, self._executor = problem.band, executor
        self._given = first, settings, small, problem if start is not None else None
        super().__init__(first, replica, lambda each: method != "egf" or each.egf is not None)
        self.on_choice: Callable[[dict[str, float]], object] = lambda point: None
        self._choice: dict[str, float] | None = None
        self._pins: list[Shown] = []
        self._last: Shown | None = None
        self._shown: tuple[Hashable, SearchView, Canvas] | None = None

        self.x, self.y = (AxisControls(k, self._guarded(partial(self._edited, k))) for k in "xy")
        names = {problem.misfit_label: "misfit"} | {v: k for k, v in problem.measures.items()}
        self.colour = controls.menu("colour", "What the map shows", 190, options=names)
        self.other = controls.menu("hold", "A parameter that is no axis", 215)
        self.value = controls.number("at", "Its value all over the map", 100)
        self.nodal = [
            self._button("", "Hold the fault on this nodal plane", partial(self._hold_plane, k))
            for k in (0, 1)
        ]
        self._watch(self.colour)
        self.other.observe(lambda _: self._show_held(), "value")
        self.value.observe(self._guarded(self._value_typed), "value")
        buttons = (
            self._button("Best", "Show the model of least misfit", self.choose),
            self._button("Pin", f"Keep this model on show; up to {MOST_PINS}", self.pin),
            self._button("Unpin", "Take all pinned models away", self.unpin),
            self._button("Zoom out", "Go back to the whole ranges", self.zoom_out),
            self._button("Go on", "Fill the rest of the map, after Cancel", self.run),
        )
        release = self._button("Release", "Hold nothing but the defaults", self.release)
        self._show_search()
        self._first_look()
        self._show_first(
            controls.row(self.case, self.data, self.colour, self.progress, self.activity),
            controls.row(self.x.row, self.y.row),
            self.image,
            self.message,
            controls.row(*buttons, self.cancel_button),
            controls.row(self.other, self.value, *self.nodal, release),
        )
        self.run()

    @property
    def problem(self) -> Problem:
        """The method on the case's data."""
        return self.search.problem

    @property
    def grid(self) -> "xarray.DataArray":
        """The misfit over x and y; NaN where there is none yet. ``search.to_xarray()`` has more."""
        dataset = self.search.to_xarray()
        return dataset["misfit"].assign_attrs(dataset.attrs)

    @property
    def chosen(self) -> dict[str, float]:
        """The point whose model is shown: the one clicked, or else the best."""
        return self._choice or self.search.best or dict(self.search.held)

    @property
    def model(self) -> Any:
        """The method's model at that point."""
        return self._at(self.chosen).trial.model

    def set_axes(self, x: str | Axis | None = None, y: str | Axis | None = None) -> None:
        """Search other parameters or ranges. One that stops being an axis is held as on show."""
        old = self.search
        self._begin(*_axes(old.problem, x or old.x, y or old.y), self.chosen)

    def hold(self, **values: float) -> None:
        """Give parameters that are no axis other values."""
        for name in values.keys() & {self.search.x.name, self.search.y.name}:
            raise InputError(f"{name}: is an axis, and so cannot be held")
        self._begin(self.search.x, self.search.y, self.search.held | values)

    def release(self) -> None:
        """Hold nothing but the problem's defaults."""
        self._begin(self.search.x, self.search.y, {})

    def zoom_out(self) -> None:
        """Go back to both parameters' first ranges."""
        self.set_axes(self.search.x.name, self.search.y.name)

    def choose(self, x: float | None = None, y: float | None = None) -> None:
        """Show the model at the point of the map nearest to these values; or else the best."""
        search, self._choice = self.search, None
        if x is not None and y is not None:
            nearest = {search.x.name: search.x.nearest(x), search.y.name: search.y.nearest(y)}
            self._choice = search.held | nearest
        self.refresh()
        self.on_choice(self.chosen)

    def pin(self) -> None:
        """Keep the model on show, beside later ones. The oldest of too many gives way."""
        shown = self._at(self.chosen)
        self._pins = [*(p for p in self._pins if p.point != shown.point), shown][-MOST_PINS:]
        self.refresh()

    def unpin(self) -> None:
        """Take all pinned models away."""
        self._pins = []
        self.refresh()

    def run(self) -> None:
        """Fill what the map lacks, in the background."""
        search = self.search

        def job(report: Report) -> None:
            report(search.share_done, "searching")
            due = 0.0
            try:
                with self._executing(), closing(search.fill()) as shares:
                    for share in shares:
                        report(share, f"{share:.0%}")
                        if time.monotonic() > due:
                            self.refresh()
                            due = time.monotonic() + _BETWEEN_S
            finally:
                self.refresh()

        if search.share_done < 1:
            context = copy_context()
            self._start_job(lambda report: context.run(job, report))
        else:
            self.cancel()

    def save_grid(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the misfit, the measures and the acceptable region as NetCDF, as far as known."""
        return write_new(path, self.search.netcdf(), overwrite)

    def _saver(self, kind: str) -> Callable[..., Path]:
        return self.save_grid if kind == "nc" else super()._saver(kind)

    def _executing(self) -> Any:
        return use_executor(self._executor) if self._executor else nullcontext()

    def _first_look(self) -> None:
        """Enough of the map that the first picture, which an export keeps, is not blank."""
        due = time.monotonic() + _FIRST_S
        with self._executing(), closing(self.search.fill()) as shares:
            for _ in shares:
                if len(self.search.trials) >= _FIRST_POINTS or time.monotonic() > due:
                    break

    def _begin(self, x: Axis, y: Axis, held: Point) -> None:
        search = GridSearch(self.problem, x, y, held, self.search.known)
        with self._working:
            self.search, self._choice = search, None
            self._show_search()
        self._moved_by_code()

    def _moved_by_code(self) -> None:
        self.refresh()
        self.run()

    def _show_search(self) -> None:
        search, problem = self.search, self.problem
        names = search.x.name, search.y.name
        others = [(p.label, name) for name, p in problem.parameters.items() if name not in names]
        with self._quietly():
            self.x.show(problem, search.x)
            self.y.show(problem, search.y)
            if tuple(others) != self.other.options:
                self.other.options, self.other.index = others, 0
        for button, plane in zip(self.nodal, problem.planes or (None, None), strict=True):
            button.description, button.disabled = str(plane or "no plane"), plane is None
        self._show_held()

    def _show_held(self) -> None:
        with self._quietly():
            self.value.value = rounded(self.search.fixed.get(self.other.value, 0.0))

    def _value_typed(self, _: object) -> None:
        if not self._is_quiet:
            self.hold(**{self.other.value: self.value.value})

    def _hold_plane(self, index: int) -> None:
        """On a map of strike and dip that is a choice of point."""
        plane, search = self.problem.planes[index], self.search
        angles = {"strike": plane.strike % 360, "dip": plane.dip}
        if "rake" in search.held:
            angles["rake"] = plane.rake
        self._begin(search.x, search.y, search.held | angles)
        if angles.keys() >= {search.x.name, search.y.name}:
            self._choice = search.held | angles
            self.refresh()
            self.on_choice(self.chosen)

    def _edited(self, letter: str, name: str | None) -> None:
        if self._is_quiet:
            return
        axes: dict[str, Any] = {letter: name or getattr(self, letter).axis}
        other = "y" if letter == "x" else "x"
        if name == getattr(self.search, other).name:  # the two change places
            axes = {"x": self.search.y, "y": self.search.x}
        self.set_axes(**axes)

    def _released(self, gesture: Gesture) -> None:
        if self._shown is None:
            return
        chart, search = self._shown[1].map, self.search
        (start, on_map), (end, _) = map(chart.values_at, (gesture.start, gesture.now))
        if not on_map or start.keys() != {search.x.name, search.y.name}:
            return
        if chart.is_net or not gesture.is_box:
            self.choose(start[search.x.name], start[search.y.name])
        else:
            self.set_axes(*(a.within(start[a.name], end[a.name]) for a in (search.x, search.y)))

    def _at(self, point: Point) -> Shown:
        if (shown := self._last) is None or shown.point != point:
            self._last = shown = Shown.at(self.search, point)
        return shown

    def _open(self, case: Case, replica: bool) -> None:
        old, (first, settings, small, _) = self.search, self._given
        own = case is first
        problem = pose(
            old.problem.method,
            case,
            settings if own else None,
            replica=replica,
            small=small if own else None,
        )
        names = (a.name if a.name in problem.parameters else None for a in (old.x, old.y))
        self.search = GridSearch(problem, *_axes(problem, *names))
        self._choice, self._pins, self._last = None, [], None
        self._show_search()
        self.run()

    def _extra(self) -> dict[str, Any]:
        search = self.search
        axes = {"method": self.problem.method, "x": str(search.x), "y": str(search.y)}
        pins = [dict(pin.point) for pin in self._pins]
        return axes | {"held": dict(search.held), "chosen": self._choice, "pins": pins}

    def _set_extra(self, extra: dict[str, Any]) -> None:
        problem, pins = self.problem, extra.get("pins", [])
        if extra.get("method") != problem.method:
            raise InputError(f"is a search by {extra.get('method')}, not by {problem.method}")
        if not isinstance(pins, list) or len(pins) > MOST_PINS:
            raise InputError(f"pins must be a list of at most {MOST_PINS} points")
        held, choice = (_point(problem, extra.get(key) or {}) for key in ("held", "chosen"))
        axes = _axes(problem, str(extra.get("x")), str(extra.get("y")))
        self.search = search = GridSearch(problem, *axes, held, self.search.known)
        self._choice = choice or None
        self._pins = [Shown.at(search, _point(problem, each)) for each in pins]
        self._show_search()

    def _method_settings(self) -> MethodSettings:
        return self.problem.settings

    def _warnings(self) -> tuple[str, ...]:
        return self.search.warnings

    def _recipe(self) -> Recipe:
        return for_search(self.search, started=self.problem is self._given[3])

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        search, colour, pins = self.search, self.colour.value, self._pins
        labels, refusal = search.problem.parameters, []
        try:
            shown = self._at(self.chosen)
        except InputError as error:
            refusal, shown = [f"That point has no model: {error}."], self._at({})
        held = ", ".join(f"{labels[k].label} {figures(v)}" for k, v in search.fixed.items())
        of_model = shown.preview.slip.warnings if shown.preview.slip else ()
        notes = [*refusal, *self._milder_warnings(), *of_model, f"Held: {held}." if held else ""]
        self.message.value = text_html(" ".join(notes))

        def render() -> bytes:
            layout = SearchView.layout(search, shown, len(pins))
            if self._shown is None or self._shown[0] != layout:
                view = SearchView(search, shown, len(pins))
                self._shown = layout, view, Canvas(view.figure, view.moving, view.changing)
            _, view, canvas = self._shown
            return canvas.png(view.show(search, colour, shown, pins))

        return render


def _axes(problem: Problem, *given: str | Axis | None) -> tuple[Axis, Axis]:
    """Each as given, or a name's first range, or the first of the method's usual that is free."""

    def axis(each: str | Axis) -> Axis:
        if isinstance(each, Axis):
            return each
        return Axis.parse(each) if "=" in str(each) else problem.axis(each)

    known = [each and axis(each) for each in given]
    free = [name for name in problem.first_axes if all(not a or a.name != name for a in known)]
    x, y = (each or problem.axis(free.pop(0)) for each in known)
    return x, y


def _point(problem: Problem, values: Any) -> dict[str, float]:
    if not isinstance(values, Mapping) or not all(map(is_number, values.values())):
        raise InputError("held, chosen and each of pins must be a table of numbers")
    for name, value in values.items():
        problem.check(name, value)
    return dict(values)
