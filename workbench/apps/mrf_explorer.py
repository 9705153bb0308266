"""The live inversion of moment rate functions."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.case_panel import first_data
from workbench.apps.mrf_data import Loaded
from workbench.apps.panel import Kept, Report, close_tree, text_html
from workbench.apps.picture import Gesture
from workbench.apps.recipe import Recipe, for_method, opening
from workbench.apps.search_explorer import SearchExplorer
from workbench.apps.slip_panel import SlipPanel
from workbench.apps.values import plain, span
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.faulting.verdict import coverage_checks
from workbench.io.names import is_named
from workbench.methods import mrf
from workbench.methods.mrf.analysis import STAGES
from workbench.methods.mrf.inversion import fault_grid
from workbench.methods.mrf.search import Search, SearchSpace, speed_range_km_s, sweep
from workbench.plots.mrf_resolution import resolution, slip_uncertainty
from workbench.plots.mrf_tables import result_table
from workbench.results.check import warnings_of

_WARNING = "var(--jp-warn-color0, #a60)"
_FREE = {"plane": None, "rupture_velocity_km_s": None, "strike": None, "dip": None}
_ALL_FREE = {**_FREE, "rise_time_s": None, "smoothing": None}
_AHEAD = (1, -1, 2, 3, -2)  # steps of the control that was last moved, the way that it went


class MrfExplorer(SlipPanel):
    """Slip, fits, rays and variance, live under plane, rupture velocity, smoothing and rise time.

    ``explorer.settings`` are those on screen and ``explorer.model`` their slip model, the same as
    ``mrf.invert(explorer.rates, explorer.settings)``. "Judge the plane" sets ``explorer.result``,
    whose model, with its station terms, is then shown until a control moves.

    Parameters
    ----------
    case
        A loaded case, or anything that `load_case` takes.
    settings
        They set the controls' first values. By default the manifest's.
    replica
        Start on the synthetic replica even if the records are on this machine.
    rates
        The case's moment rate functions, if you have made them yourself.

    Examples
    --------
    As the last line of a notebook's cell::

        MrfExplorer("japan-sea-1994", replica=True)
    """

    _saved = ("plane", "speed", "smoothing", "rise_time", "stations", "search_from", "search_to")

    def __init__(
        self,
        case: Case | str = "japan-sea-1994",
        settings: mrf.Settings | None = None,
        *,
        replica: bool = False,
        rates: mrf.MomentRates | None = None,
    ) -> None:
        first, replica = first_data(case, replica)
        self._loaded = Loaded(first, replica, settings, rates)
        self._own_rates = rates
        self._kept = {(first, replica): self._loaded}
        super().__init__(first, replica, lambda each: True)
        self.model: mrf.SlipModel | None = None
        self.result: mrf.Result | None = None

        self._make_controls("strike/dip/rake", 95)
        self.image.hint = "click to drop or restore"
        self._moves: tuple[Any, int] = self.plane, 1
        self.speed = controls.slider(
            "rupture velocity (km/s)", "The speed of the circular front", 380, step=0.01
        )
        self.smoothing = controls.Ladder(
            "smoothing", "λ of eq. 4, dimensionless: roughness against misfit", 255
        )
        self.rise_time = controls.Ladder("rise time (s)", "How long each cell slips", 255)
        self.stations = controls.row()
        self.search_from = controls.number("search from (km/s)", "The lowest speed", 190, step=0.1)
        self.search_to = controls.number("to (km/s)", "The highest speed, km/s", 130, step=0.1)
        self.table = widgets.HTML()
        for slider in (self.speed, self.smoothing, self.rise_time, self.time):
            slider.observe(self._note_move, "value")
        self._watch(self.speed, self.smoothing, self.rise_time)
        self.search_button = self._button(
            "Search", "Both planes, at this smoothing and rise time", self.search
        )
        buttons = (
            self.search_button,
            self._button("Go to best", "Move the controls to the lowest variance", self.go_to_best),
            self._button(
                "Judge the plane",
                "Choose the smoothing, search everything and resample the stations",
                self.judge,
            ),
        )
        self.resolve_button = self._button(
            "What can these stations resolve?",
            "Invert a chequerboard, and the model itself",
            self.resolve,
        )
        self.resolution: mrf.Resolution | None = None
        self._judged: mrf.Settings | None = None
        self.errors, self.tests = widgets.VBox(), widgets.VBox()
        self._set_controls()
        self._show_first(
            controls.row(self.case, self.data, controls.labelled("fault plane", self.plane)),
            controls.row(self.speed, self.smoothing, self.rise_time),
            self.image,
            self.message,
            controls.row(
                self.play, self.time, self.fault_strike, self.fault_dip, self.planes_button
            ),
            controls.labelled("stations", self.stations),
            controls.row(
                self.search_from,
                self.search_to,
                *buttons,
                self.resolve_button,
                self.cancel_button,
                self.progress,
                self.activity,
            ),
            self.tests,
            self.table,
            self.errors,
            self.below,
        )
        self.search()

    @property
    def rates(self) -> mrf.MomentRates:
        """The moment rate functions of the case on screen, switched off or not."""
        return self._loaded.rates

    @property
    def curves(self) -> Search | None:
        """The search whose variances are drawn, as far as it has come."""
        return self._loaded.search[1] if self._loaded.search else None

    @property
    def settings(self) -> mrf.Settings:
        """The settings that the controls show."""
        loaded = self._loaded
        switches = zip(loaded.rates.stations, self.stations.children, strict=True)
        off = [station.id for station, switch in switches if not switch.value]
        names = {name for station in loaded.rates.stations for name in (station.id, station.code)}
        return loaded.settings.replace(
            **{"strike": None, "dip": None} | self._turned,
            plane=self.plane.value,
            rupture_velocity_km_s=round(self.speed.value, 6),
            smoothing=self.smoothing.value,
            rise_time_s=self.rise_time.value,
            exclude=(*off, *(name for name in loaded.settings.exclude if name not in names)),
        )

    def search(self) -> None:
        """Fill in variance against speed for both planes, at this smoothing and rise time."""
        loaded, settings = self._loaded, self.settings.replace(**_FREE)
        ranged = settings.replace(speed_range_km_s=(self.search_from.value, self.search_to.value))

        def job(report: Report) -> None:
            rates = loaded.rates.without(settings.exclude)
            space = SearchSpace.of(rates, ranged)
            total, due = len(space.planes) * len(space.speeds_km_s), 0.0
            with closing(sweep(rates, ranged, space, settings.smoothing or 0.0)) as searches:
                for search in searches:
                    report(len(search.models) / total, f"{len(search.models)} of {total}")
                    loaded.search, last = (settings, search), search.models[-1]
                    at = {
                        "plane": last.plane_number,
                        "rupture_velocity_km_s": last.rupture_velocity_km_s,
                    }
                    loaded.keep(settings.replace(**at), last)
                    if time.monotonic() > due or len(search.models) == total:
                        self.refresh()
                        due = time.monotonic() + 0.25

        self._widen_speeds()
        self._start_job(job)

    def go_to_best(self) -> None:
        """Move the controls to the search's model of least variance."""
        if self.curves is not None:
            self._go_to(self.curves.best)

    def judge(self) -> None:
        """Run the whole analysis of ``workbench run mrf`` on the stations that are switched on."""
        loaded = self._loaded
        speeds = (self.search_from.value, self.search_to.value)
        settings = self.settings.replace(**_ALL_FREE, speed_range_km_s=speeds)

        def job(report: Report) -> None:
            result = mrf.analyse(
                loaded.rates, settings, lambda stage: report(STAGES.index(stage) / 4, stage)
            )
            table = result_table(result, loaded.case.published)._repr_html_()
            report(1, "")
            self.result, self.table.value = result, table
            lead = "How well the slip of the whole analysis is known:"
            self._put(self.errors, lead, slip_uncertainty(result) if result.draws else None)
            with self._working:
                self._go_to(result.model)
                self._judged = self.settings
            if result.joint:  # its variances are weighted, and do not belong on the plain curves
                self.search()
            else:
                loaded.search = self.settings.replace(**_FREE), result.search
                self.refresh()

        self._widen_speeds()
        self._start_job(job)

    def resolve(self) -> None:
        """Invert known slip with these stations and this noise, and set ``resolution``."""
        loaded, settings = self._loaded, self.settings

        def job(report: Report) -> None:
            with self._working:
                model, free = loaded.solve(settings), settings.replace(rupture_velocity_km_s=None)
            tests = mrf.resolution(model, free, progress=lambda stage: report(0.5, stage))
            report(1, "")
            self.resolution = tests
            lead = f"For {settings.rupture_velocity_km_s:g} km/s and {len(model.rates.stations)} "
            self._put(self.tests, f"{lead}stations, as when you asked.", resolution(tests))

        self._wait_for_picture()
        self._start_job(job)

    def _put(self, box: widgets.VBox, lead: str = "", figure: Figure | None = None) -> None:
        """Show a figure after a line of text, in place of the last."""
        old = box.children
        box.children = (widgets.HTML(text_html(lead)), self._still(figure)) if figure else ()
        for each in old:
            close_tree(each)

    def _go_to(self, model: mrf.SlipModel) -> None:
        with self._quietly():
            self.plane.value, self.speed.value = model.plane_number, model.rupture_velocity_km_s
            self._turn_to(None)
            self.smoothing.move_to(model.smoothing)
            self.rise_time.move_to(model.rise_time_s)
        self.refresh()

    def _widen_speeds(self) -> None:
        self.speed.min = min(self.speed.min, self.search_from.value)
        self.speed.max = max(self.speed.max, self.search_to.value)

    def _set_controls(self) -> None:
        """Give every control the range and first value that suit the loaded case."""
        rates, settings = self._loaded.rates, self._loaded.settings
        low, high = speed_range_km_s(rates, settings)
        duration_s, shear = rates.duration_s, rates.medium.vs_km_s
        self._set_switches(
            self.stations,
            [
                (
                    each.code,
                    f"Use or leave out {each.id}",
                    not is_named(each.id, settings.exclude),
                )
                for each in rates.stations
            ],
        )
        with self._quietly():
            planes = dict(enumerate(rates.event.planes or (), start=1))
            self.plane.options = [(str(plane), number) for number, plane in planes.items()]
            self._offer(planes, settings.plane or 1, duration_s)
            first = fault_grid(rates, settings, self.plane.value, shear).plane
            self._turn_to((first.strike, first.dip))
            speed = settings.rupture_velocity_km_s or round(0.7 * shear, 1)
            ends = round(0.1 * shear, 1) or 0.1, round(1.2 * shear, 1)
            controls.set_range(self.speed, *ends, speed)
            rise_s = settings.rise_time_s or float(f"{0.06 * duration_s:.1g}")
            self.rise_time.span(0.02 * duration_s, 0.6 * duration_s, rise_s)
            smoothing = PILOT_SMOOTHING if settings.smoothing is None else settings.smoothing
            self.smoothing.span(0.001, 2, smoothing)
            self.search_from.value, self.search_to.value = low, high
        self.result, self.resolution, self.table.value = None, None, ""
        self._put(self.errors)
        self._put(self.tests)

    def _open(self, case: Case, replica: bool) -> None:
        if (case, replica) not in self._kept:
            settings = self._loaded.settings if case is self._loaded.case else None
            self._kept[case, replica] = Loaded(case, replica, settings)
        self._loaded = self._kept[case, replica]
        self._set_controls()
        self.search()

    def _figure(self) -> Figure:
        return self._loaded.canvas.figure

    def _method_settings(self) -> mrf.Settings:
        return self.settings

    def _extra(self) -> dict[str, Any]:
        return {"speeds_km_s": plain((self.speed.min, self.speed.max))} | super()._extra()

    def _set_extra(self, extra: dict[str, Any]) -> None:
        low, high = span("speeds_km_s", extra.get("speeds_km_s"), 0, 100)
        with self._quietly():
            controls.set_range(self.speed, low, high, min(max(self.speed.value, low), high))

    def _paper(self) -> dict[str, Any]:
        values = self._published_fault("mrf", dict(enumerate(self.rates.event.planes or (), 1)))
        used = self._opened[0].paper_settings("mrf")
        names = {"smoothing": "smoothing", "rise_time_s": "rise_time"}
        return values | {name: used[key] for key, name in names.items() if key in used}

    def _recipe(self) -> Recipe:
        (case, replica), settings = self._opened, self.settings.replace(joint=False)
        solve = "model = mrf.invert(rates, settings)\n"
        if self.result and self.model is self.result.model:
            settings, solve = self.result.settings, "model = mrf.analyse(rates, settings).model\n"
        start = opening(case, settings)
        if self.rates is self._own_rates:
            note = "Here rates are those that the explorer was given, which no command can make."
            return Recipe(start + solve, None, note)
        make = f"mrf.moment_rate_functions(case, settings.replace(exclude=()), replica={replica})"
        note = (
            "The command leaves stations out before it derives the band and the duration, "
            "so its numbers can differ a little."
        ) * bool(settings.exclude)
        return for_method(f"{start}rates = {make}\n{solve}", case, settings, replica, note=note)

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        settings = self.settings
        if not any(switch.value for switch in self.stations.children):
            raise InputError("Every station is switched off.")
        self.model = model = self._model_for(settings)
        if self.result and self.result.settings.exclude != settings.exclude:
            self.result, self.table.value = None, ""
            self._put(self.errors)
        notes = [*model.warnings]
        if self.result is None:
            notes.append("A lower variance alone does not resolve a plane: use Judge the plane.")
        self.message.value = text_html(" ".join(notes), _WARNING if model.warnings else "inherit")
        return self._picture(settings, self._time_s, model)

    def _picture(
        self, settings: mrf.Settings, time_s: float | None, known: mrf.SlipModel | None = None
    ) -> Kept:
        loaded, speeds = self._loaded, (self.speed.min, self.speed.max)
        model, (searched, search) = (
            known or self._model_for(settings),
            loaded.search or (None, None),
        )
        stale = search is not None and searched != settings.replace(**_FREE)
        remark = ""
        if self.result and model is self.result.model:
            search, stale, remark = (
                self.result.search,
                False,
                "with station terms" * self.result.joint,
            )
        return Kept(
            (loaded, model, search, stale, speeds, time_s),
            lambda: loaded.canvas.png(
                loaded.view.show(model, search, speeds, remark, stale, time_s)
            ),
        )

    def _model_for(self, settings: mrf.Settings) -> mrf.SlipModel:
        """The whole analysis's while the controls stand at its values, and else a plain one."""
        if self.result and settings == self._judged:
            return self.result.model
        return self._loaded.solve(settings)

    def _render_at(self, time_s: float | None) -> Kept:
        return self._picture(self.settings, time_s)

    def _note_move(self, change: Any) -> None:
        self._moves = change["owner"], 1 if change["new"] > change["old"] else -1

    def _ahead(self) -> Iterator[Kept]:
        settings, time_s, (control, way) = self.settings, self._time_s, self._moves
        for count in _AHEAD:
            if control is self.time:
                later_s = round(control.value + way * count * control.step, 9)
                if 0 <= later_s < control.max - control.step / 2:
                    yield self._picture(settings, later_s)
            elif control is self.speed:
                speed = round(control.value + way * count * control.step, 6)
                yield self._picture(settings.replace(rupture_velocity_km_s=speed), time_s)
            elif control is not self.plane and 0 <= control.index + way * count < len(
                control.options
            ):
                name = "smoothing" if control is self.smoothing else "rise_time_s"
                value = control.options[control.index + way * count][1]
                yield self._picture(settings.replace(**{name: value}), time_s)
        other = settings.replace(plane=3 - self.plane.value, strike=None, dip=None)
        yield self._picture(other, time_s)

    def _released(self, gesture: Gesture) -> None:
        for station, switch in zip(self.rates.stations, self.stations.children, strict=True):
            if station.id == gesture.station and not gesture.dragged:
                switch.value = not switch.value

    def _warnings(self) -> tuple[str, ...]:
        """The analysis's; before there is one, what the stations that are on tell already."""
        if self.result or not self.model:
            return super()._warnings()
        rates = self.model.rates
        return warnings_of([*coverage_checks(rates), *rates.checks])

    def _search_planes(self) -> SearchExplorer:
        case, replica = self._opened
        settings = self.settings.replace(joint=False)  # as the sliders' models are
        return SearchExplorer(
            "mrf", case, "strike", "dip", replica, settings=settings, start=self.rates
        )
