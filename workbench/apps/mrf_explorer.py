"""The live inversion of moment rate functions."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.case_panel import CasePanel, first_data
from workbench.apps.panel import Report, text_html
from workbench.apps.recipe import Recipe, for_method, opening
from workbench.apps.values import plain, span
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.io.names import is_named
from workbench.methods import mrf
from workbench.methods.mrf.analysis import STAGES
from workbench.methods.mrf.inversion import FaultSystem
from workbench.methods.mrf.search import Search, SearchSpace, speed_range_km_s, sweep
from workbench.plots.mrf_overview import Overview
from workbench.plots.mrf_tables import result_table

_WARNING = "var(--jp-warn-color0, #a60)"
_FREE = {"plane": None, "rupture_velocity_km_s": None}
_ALL_FREE = {**_FREE, "rise_time_s": None, "smoothing": None}


@dataclass(eq=False)
class _Loaded:
    """A case with all its stations, its figure, and what was last solved for it."""

    case: Case
    settings: mrf.Settings
    rates: mrf.MomentRates
    view: Overview
    canvas: Canvas
    system: tuple[mrf.Settings, FaultSystem] | None = None
    nearest: dict[int | None, mrf.SlipModel] = field(default_factory=dict)
    search: tuple[mrf.Settings, Search] | None = None


class MrfExplorer(CasePanel):
    """Slip, fits, rays and variance, live under plane, rupture velocity, smoothing and rise time.

    ``case`` is a loaded case, or anything that ``load_case`` takes. ``settings`` (by default the
    manifest's) apply to it and set the controls' first values. ``rates`` are its moment rate
    functions, if you have made them yourself. ``replica=True`` starts on the synthetic replica even
    where the records are on this machine.

    ``explorer.settings`` are those on screen and ``explorer.model`` their slip model, the same as
    ``mrf.invert(explorer.rates, explorer.settings)``. "Judge the plane" sets ``explorer.result``.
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
        self._loaded = self._load(first, replica, settings, rates)
        self._own_rates = rates
        self._kept = {(first, replica): self._loaded}
        super().__init__(first, replica, lambda each: True)
        self.model: mrf.SlipModel | None = None
        self.result: mrf.Result | None = None

        self.plane = controls.plane_switch("strike/dip/rake", 110)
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
        self._watch(self.plane, self.speed, self.smoothing, self.rise_time)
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
        self._set_controls()
        self._show_first(
            controls.row(self.case, self.data, controls.labelled("fault plane", self.plane)),
            controls.row(self.speed, self.smoothing, self.rise_time),
            self.image,
            self.message,
            controls.labelled("stations", self.stations),
            controls.row(
                self.search_from,
                self.search_to,
                *buttons,
                self.cancel_button,
                self.progress,
                self.activity,
            ),
            self.table,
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
            total = len(space.planes) * len(space.speeds_km_s)
            with closing(sweep(rates, ranged, space, settings.smoothing or 0.0)) as searches:
                for search in searches:
                    report(len(search.models) / total, f"{len(search.models)} of {total}")
                    loaded.search = settings, search
                    self.refresh()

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
            self._go_to(result.model)
            loaded.search = self.settings.replace(**_FREE), result.search
            self.refresh()

        self._widen_speeds()
        self._start_job(job)

    def _go_to(self, model: mrf.SlipModel) -> None:
        with self._quietly():
            self.plane.value, self.speed.value = model.plane_number, model.rupture_velocity_km_s
            self.smoothing.move_to(model.smoothing)
            self.rise_time.move_to(model.rise_time_s)
        self.refresh()

    def _widen_speeds(self) -> None:
        self.speed.min = min(self.speed.min, self.search_from.value)
        self.speed.max = max(self.speed.max, self.search_to.value)

    @staticmethod
    def _load(
        case: Case,
        replica: bool,
        settings: mrf.Settings | None = None,
        rates: mrf.MomentRates | None = None,
    ) -> _Loaded:
        settings = settings or mrf.Settings.of(case)
        rates = rates or mrf.moment_rate_functions(
            case, settings.replace(exclude=()), replica=replica
        )
        SearchSpace.of(rates, settings)  # refuses an event without planes, or too large a grid
        view = Overview(rates, case.seismicity())
        return _Loaded(case, settings, rates, view, Canvas(view.figure, view.moving))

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
            planes = enumerate(rates.event.planes or (), start=1)
            self.plane.options = [(str(plane), number) for number, plane in planes]
            self.plane.value = settings.plane or 1
            speed = settings.rupture_velocity_km_s or round(0.7 * shear, 1)
            ends = round(0.1 * shear, 1) or 0.1, round(1.2 * shear, 1)
            controls.set_range(self.speed, *ends, speed)
            rise_s = settings.rise_time_s or float(f"{0.06 * duration_s:.1g}")
            self.rise_time.span(0.02 * duration_s, 0.6 * duration_s, rise_s)
            smoothing = PILOT_SMOOTHING if settings.smoothing is None else settings.smoothing
            self.smoothing.span(0.001, 2, smoothing)
            self.search_from.value, self.search_to.value = low, high
        self.result, self.table.value = None, ""

    def _open(self, case: Case, replica: bool) -> None:
        if (case, replica) not in self._kept:
            settings = self._loaded.settings if case is self._loaded.case else None
            self._kept[case, replica] = self._load(case, replica, settings)
        self._loaded = self._kept[case, replica]
        self._set_controls()
        self.search()

    def _figure(self) -> Figure:
        return self._loaded.canvas.figure

    def _method_settings(self) -> mrf.Settings:
        return self.settings

    def _extra(self) -> dict[str, Any]:
        return {"speeds_km_s": plain((self.speed.min, self.speed.max))}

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
        (case, replica), settings = self._opened, self.settings
        start, solve = opening(case, settings), "model = mrf.invert(rates, settings)\n"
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
        loaded, settings = self._loaded, self.settings
        if not any(switch.value for switch in self.stations.children):
            raise InputError("Every station is switched off.")
        self.model = model = self._solve(loaded, settings)
        notes = [*model.warnings]
        if self.result and self.result.settings.exclude != settings.exclude:
            self.result, self.table.value = None, ""
        if self.result is None:
            notes.append("A lower variance alone does not resolve a plane: use Judge the plane.")
        self.message.value = text_html(" ".join(notes), _WARNING if model.warnings else "inherit")
        searched, search = loaded.search or (None, None)
        stale = search is not None and searched != settings.replace(**_FREE)
        speeds = (self.speed.min, self.speed.max)
        return lambda: loaded.canvas.png(loaded.view.show(model, search, speeds, stale=stale))

    def _solve(self, loaded: _Loaded, settings: mrf.Settings) -> mrf.SlipModel:
        """Solve from the last model on this plane, with the last matrices if only λ has moved."""
        geometry, smoothing = settings.replace(smoothing=None), settings.smoothing or 0.0
        near = loaded.nearest.get(settings.plane)
        if loaded.system is None or loaded.system[0] != geometry:
            rates = loaded.rates.without(settings.exclude)
            space = SearchSpace.of(rates, settings)
            fault = space.planes[0], space.speeds_km_s[0], space.rise_times_s[0]
            loaded.system = geometry, FaultSystem(rates, settings, *fault)
        elif near is not None and near.smoothing == smoothing:
            return near
        loaded.nearest[settings.plane] = model = loaded.system[1].solve(smoothing, near)
        return model
