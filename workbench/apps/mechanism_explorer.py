"""The live finite-fault inversion of P and SH waveforms, with a mechanism for each region."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.case_panel import first_data
from workbench.apps.mechanism_data import Loaded, beyond_curves, regions_as_json, regions_from_json
from workbench.apps.panel import Report, text_html
from workbench.apps.picture import Gesture
from workbench.apps.recipe import Recipe, for_method, opening, replay
from workbench.apps.slip_panel import SlipPanel
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.methods import mechanism
from workbench.methods.mechanism.analysis import STAGES, band_of, misfit_curves
from workbench.methods.mechanism.model import Curves
from workbench.methods.mechanism.quantities import FRONT_VELOCITY
from workbench.methods.mechanism.regions import nearest_plane
from workbench.methods.mechanism.search import first_fault
from workbench.methods.mechanism.systems import system_for
from workbench.methods.mechanism.waveforms import Band
from workbench.plots.mechanism import result_table
from workbench.plots.mechanism_overview import Overview
from workbench.plots.slip import widest_reach_km
from workbench.results.glossary import RUPTURE_VELOCITY
from workbench.source.tensor import NodalPlane

if TYPE_CHECKING:
    from workbench.apps.search_explorer import SearchExplorer


class MechanismExplorer(SlipPanel):
    """Slip and fits, live under each region's mechanism, the speed, the smoothing and the band.

    The controls start at ``result``, if you have one for it. Otherwise they start at the event's
    own mechanism while the automatic search runs, and move to what it finds. ``explorer.model`` is
    the model on screen, and ``explorer.result`` that of the search.

    Parameters
    ----------
    case
        A loaded case, or anything that `load_case` takes.
    settings
        They set the controls' first values. By default the manifest's.
    replica
        Start on the synthetic replica even if the records are on this machine.
    result
        From `mechanism.analyse`, if you have one for this case.
    """

    _saved = ("plane", "speed", "smoothing", "band_width", "confined", "curved")

    def __init__(
        self,
        case: Case | str = "tonga-1994",
        settings: mechanism.Settings | None = None,
        *,
        replica: bool = False,
        result: mechanism.Result | None = None,
    ) -> None:
        first, replica = first_data(case, replica)
        self._loaded = self._load(first, replica, settings, result)
        super().__init__(first, replica, lambda each: each.event.tensor is not None)
        self.model: mechanism.Model | None = None
        self._make_controls("strike/dip", 85)
        self.image.hint = "click to drop or restore"
        self._dropped: tuple[str, ...] = ()
        self.speed = controls.slider(
            RUPTURE_VELOCITY.heading, "The speed of the circular front", 350, step=0.01
        )
        self.smoothing = controls.Ladder("smoothing", "Roughness against misfit", 225)
        self.band_width = controls.slider(
            "band (km)", "The seismic zone's width", 250, step=1, readout_format=".0f"
        )
        self.confined = controls.tick_box("confine", "Allow slip only in the band")
        self.curved = controls.tick_box("curve", "Bend the fault to each region's plane")
        self.region = controls.menu("region", "The region that the three sliders turn", 110)
        self.strike, self.dip, self.rake = (
            controls.slider(
                f"{name} (°)",
                f"The region's {name}",
                255,
                min=low,
                max=high,
                step=1,
                readout_format=".0f",
            )
            for name, low, high in (("strike", 0, 360), ("dip", 0, 90), ("rake", -180, 180))
        )
        self.table = widgets.HTML()
        self._regions, self._shown = self._loaded.start.regions, (0, 0, 0)
        self._watch(self.speed, self.smoothing, self.band_width, self.confined, self.curved)
        self.region.observe(self._guarded(lambda _: self._show_region()), "value")
        for slider in (self.strike, self.dip, self.rake):
            slider.observe(self._guarded(lambda _: self._turn_region()), "value")
        buttons = (
            self._button("One mechanism", "Give all regions the event's own", self.one_mechanism),
            self._button("Trace curves", "Misfit against speed for these settings", self.trace),
            self._button("Search", "Find regions, mechanisms, speed and plane", self.search),
        )
        self._set_controls()
        self._show_first(
            controls.row(
                self.case,
                self.data,
                controls.labelled("fault plane", self.plane),
                self.confined,
                self.curved,
            ),
            controls.row(self.speed, self.smoothing, self.band_width),
            controls.row(self.region, self.strike, self.dip, self.rake),
            self.image,
            self.message,
            controls.row(
                self.play, self.time, self.fault_strike, self.fault_dip, self.planes_button
            ),
            controls.row(*buttons, self.cancel_button, self.progress, self.activity),
            self.table,
            self.below,
        )
        if result is None:
            self.search()

    @property
    def result(self) -> mechanism.Result | None:
        """What the automatic search found for the case on screen."""
        return self._loaded.result

    def one_mechanism(self) -> None:
        """Give every region the event's long-period mechanism."""
        planes = self._loaded.waveforms.event.planes or ()
        self._regions = replace(
            self._regions, mechanisms=planes[:1] * len(self._regions.mechanisms)
        )
        self._show_region()
        self.refresh()

    def reset(self) -> None:
        """Move the controls back to the search's model."""
        with self._working:
            self._set_controls()
        self.refresh()

    def paper_values(self) -> None:
        """Take the published plane and speed, and the first and last regions' mechanisms."""
        self._wait_for_picture()
        with self._working:
            order = self.model.region_order if self.model else ()
            if len(order) > 1:
                published = self._published("mechanism")
                for region, key in ((order[0], "first_mechanism"), (order[-1], "last_mechanism")):
                    if (found := published.get(key)) and (plane := found.plane):
                        angles = plane.strike, plane.dip, plane.rake
                        self._regions = self._regions.changed(region, NodalPlane(*angles))
                self._show_region()
            super().paper_values()

    def trace(self) -> None:
        """Draw the four curves again, for the mechanisms, smoothing and band on screen."""
        loaded, band = self._loaded, self._band()

        def job(report: Report) -> None:
            if (model := self.model) is None:
                return
            settings = loaded.settings.replace(rupture_velocity_km_s=None)
            curves: Curves = {}
            for number, plane in loaded.planes.items():
                report(number / 3, f"plane {number}")
                curves = {**curves, **misfit_curves(model, settings, {number: plane}, band)}
            loaded.curves, loaded.traced = curves, beyond_curves(model.fault, band)
            self.refresh()

        self._start_job(job)

    def search(self) -> None:
        """Run all of ``workbench run mechanism``, with the band and the curve on screen."""
        loaded, band = self._loaded, self._band()
        loaded.settings = loaded.settings.replace(
            confined=self.confined.value, curved=self.curved.value, band_km=band and band.width_km
        )

        def job(report: Report) -> None:
            result = mechanism.analyse(
                loaded.waveforms,
                loaded.settings,
                lambda s: report(STAGES.index(s) / len(STAGES), s),
            )
            report(1, "")
            loaded.adopt(result)
            self.reset()

        self._start_job(job)

    @staticmethod
    def _load(
        case: Case,
        replica: bool,
        settings: mechanism.Settings | None,
        result: mechanism.Result | None = None,
    ) -> Loaded:
        settings = settings or (result.settings if result else mechanism.Settings.of(case))
        waveforms = (
            result.waveforms if result else mechanism.cut_waveforms(case, settings, replica=replica)
        )
        view, planes = (
            Overview(waveforms, widest_reach_km(waveforms)),
            dict(enumerate(waveforms.event.planes or (), start=1)),
        )
        start = first_fault(
            waveforms, settings, band_of(waveforms, settings) if settings.confined else None
        )
        loaded = Loaded(
            case, settings, waveforms, view, Canvas(view.figure, view.moving), start, planes
        )
        if result:
            loaded.adopt(result)
        return loaded

    def _open(self, case: Case, replica: bool) -> None:
        self._loaded, self.model = self._load(case, replica, None), None
        self._set_controls()
        self.search()

    def _set_controls(self) -> None:
        loaded = self._loaded
        fault, band = loaded.start, band_of(loaded.waveforms, loaded.settings)
        shear, self._regions = loaded.waveforms.medium.vs_km_s, fault.regions
        with self._quietly():
            self.plane.options = [
                (f"{n}: {p.strike:.0f}/{p.dip:.0f}", n) for n, p in loaded.planes.items()
            ]
            number = next(n for n, p in loaded.planes.items() if p == fault.plane)
            self._offer(loaded.planes, number, loaded.waveforms.duration_s)
            self._dropped = ()
            ends = round(0.15 * shear, 1) or 0.1, round(1.1 * shear, 1)
            if loaded.waveforms.crust:  # from a tsunami earthquake to supershear
                ends = 0.5, 6.5
            controls.set_range(self.speed, *ends, fault.rupture_velocity_km_s)
            speed = FRONT_VELOCITY if fault.windows > 1 else RUPTURE_VELOCITY
            self.speed.description = speed.heading
            self.smoothing.span(0.002, 1, fault.smoothing)
            width_km = band.width_km if band else 1
            controls.set_range(self.band_width, 1, 3 * width_km, width_km)
            self.band_width.disabled = self.confined.disabled = band is None
            self.confined.value, self.curved.value = fault.band is not None, fault.curved
            self.region.options = [(str(n + 1), n) for n in range(len(fault.regions.mechanisms))]
            self.region.value = 0
        self._show_region()
        table = loaded.result and result_table(loaded.result, loaded.case.published)
        lead = text_html("This table gives what the search found. It does not follow the controls.")
        self.table.value = lead + table._repr_html_() if table else ""

    def _angles(self) -> tuple[int, int, int]:
        """The chosen region's mechanism in whole degrees."""
        plane = nearest_plane(self._regions.mechanisms[self.region.value], self._loaded.start.plane)
        return round(plane.strike % 360), round(plane.dip), round((plane.rake + 180) % 360 - 180)

    def _show_region(self) -> None:
        if not self._is_quiet:
            with self._quietly():
                self.strike.value, self.dip.value, self.rake.value = self._shown = self._angles()

    def _turn_region(self) -> None:
        angles = round(self.strike.value), round(self.dip.value), round(self.rake.value)
        if not self._is_quiet and angles != self._shown:  # a browser echoes rounding errors
            self._shown = angles
            self._regions = self._regions.changed(self.region.value, NodalPlane(*angles))
            self.refresh()

    def _band(self) -> Band | None:
        band = band_of(self._loaded.waveforms, self._loaded.settings)
        return band and replace(band, width_km=round(self.band_width.value, 6))

    def _figure(self) -> Figure:
        return self._loaded.canvas.figure

    def _method_settings(self) -> mechanism.Settings:
        return self._loaded.settings

    def _open_subject(self, state: dict[str, Any]) -> None:
        super()._open_subject(state)
        self.wait()  # the search aligns the traces, and moves the controls when it ends

    def _extra(self) -> dict[str, Any]:
        dropped = {"dropped": list(self._dropped)} if self._dropped else {}
        return regions_as_json(self._regions) | dropped | super()._extra()

    def _set_extra(self, extra: dict[str, Any]) -> None:
        dropped, known = extra.get("dropped", []), [s.id for s in self._loaded.waveforms.stations]
        if not isinstance(dropped, list) or not all(each in known for each in dropped):
            raise InputError("dropped must be a list of the ids of stations on screen")
        self._regions, self._dropped = regions_from_json(extra), tuple(dropped)
        with self._quietly():
            self.region.options = [(str(n + 1), n) for n in range(len(self._regions.mechanisms))]
            self.region.value = 0
        self._show_region()

    def _paper(self) -> dict[str, Any]:
        return self._published_fault("mechanism", self._loaded.planes)

    def _recipe(self) -> Recipe:
        (case, replica), settings = self._opened, self._loaded.settings
        arguments = f"case, settings, replica={replica}"
        python = replay(type(self).__name__, arguments, self.state(), opening(case, settings))
        note = "The command gives what the search finds; only the Python has your own changes."
        return for_method(python, case, settings, replica, note=note)

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        loaded, band = self._loaded, self._band()
        fault = replace(
            loaded.start,
            plane=replace(loaded.planes[self.plane.value or 1], **self._turned),
            rupture_velocity_km_s=round(self.speed.value, 6),
            smoothing=self.smoothing.value,
            regions=self._regions,
            growth=loaded.growths.get(self.plane.value, loaded.start.growth),
            band=band if self.confined.value else None,
            curved=self.curved.value,
        )
        system, waveforms = loaded.system, loaded.without(self._dropped)
        if system is None or system.waveforms is not waveforms or not system.serves(fault):
            system = loaded.system = system_for(waveforms, loaded.settings, fault)
        self.model = system.solve(fault, self.model)
        notes = ["The search has not finished, so this model has the event's own mechanism."]
        if loaded.result:
            notes = self._milder_warnings()
        if self._dropped:
            notes.append(
                f"Left out of this picture, but not of Search: {', '.join(self._dropped)}."
            )
        self.message.value = text_html(" ".join(notes), "var(--jp-warn-color0, #a60)")
        return self._render_at(self._time_s)

    def _render_at(self, time_s: float | None) -> Callable[[], bytes]:
        loaded, model, band = self._loaded, self.model, self._band()
        assert model is not None
        stale = bool(loaded.curves) and (
            loaded.traced != beyond_curves(model.fault, band) or bool(self._dropped)
        )
        return lambda: loaded.canvas.png(
            loaded.view.show(model, band, loaded.curves, "", stale, time_s)
        )

    def _released(self, gesture: Gesture) -> None:
        known = {station.id for station in self._loaded.waveforms.stations}
        if gesture.station in known and not gesture.dragged:
            self._dropped = tuple(sorted({*self._dropped} ^ {gesture.station}))
            self.refresh()

    def _search_planes(self) -> "SearchExplorer":
        from workbench.apps.search_explorer import SearchExplorer

        (case, replica), axes = self._opened, ("strike=0:330:12", "dip=0:90:7")
        settings = self._loaded.settings
        return SearchExplorer(
            "mechanism", case, *axes, replica, settings=settings, start=self.model
        )
