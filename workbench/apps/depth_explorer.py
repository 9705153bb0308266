"""Live depth: the misfit curve under the user's source finiteness, Q and Earth model."""

from collections.abc import Callable, Hashable
from html import escape
from typing import Any, get_args

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.case_panel import CasePanel, first_data
from workbench.apps.recipe import Recipe, for_method, opening
from workbench.apps.values import value_of
from workbench.cases.case import Case
from workbench.earth.modes import MODEL_NAMES
from workbench.methods import depth
from workbench.methods.depth.settings import OCEANIC, FinitenessModel
from workbench.plots.depth_view import DepthView

_WAVES = {"Rayleigh": ("Rayleigh",), "Love": ("Love",), "both": ("Rayleigh", "Love")}
_SOURCES = {
    "moment tensor": ("tensor", False),
    "Mrt = Mrp = 0": ("constrained-tensor", False),
    "double couple": ("double-couple", False),
    "fixed dip": ("double-couple", True),
}


class DepthExplorer(CasePanel):
    """Excitation, misfit against depth and the fit to the spectra, as the controls move.

    The controls start at what the scans find. ``explorer.result`` is what is on screen.

    Parameters
    ----------
    case
        A loaded case, or anything that `load_case` takes.
    settings
        They set the controls' first values. By default the manifest's.
    replica
        Start on the synthetic replica even if the records are on this machine.
    """

    band = "long-period"
    _controls_say_all = True
    _saved = (
        *("waves", "finiteness", "duration", "rise", "speed", "azimuth", "bilateral"),
        *("earth", "q_scale", "lid", "drop", "source", "dip", "distributed"),
    )
    _saved_late = ("period",)

    def __init__(
        self,
        case: Case | str = "colombia-1979",
        settings: depth.Settings | None = None,
        *,
        replica: bool = False,
    ) -> None:
        first, replica = first_data(case, replica)
        spectra = depth.measure_spectra(first, settings, replica=replica)
        super().__init__(first, replica, lambda each: True)
        menu, slider = controls.menu, controls.slider
        whole, fine = {"step": 1, "readout_format": ".0f"}, {"step": 0.01}
        self.waves = menu("waves", "The waves that are inverted", 135, options=_WAVES)
        self.period = menu("show", "The wave and period that are drawn", 175)
        self.finiteness = menu(
            "finiteness",
            "How the source is spread in time and space",
            165,
            options=get_args(FinitenessModel),
        )
        self.duration = slider("duration (s)", "The source process time", 290, max=300, **whole)
        self.rise = slider("rise ratio", "Rise time ÷ rupture time", 240, max=1, **fine)
        self.speed = slider("speed (km/s)", "Of the rupture", 260, min=1, max=4, **fine)
        self.azimuth = slider("azimuth (°)", "Of the rupture", 290, max=360, **whole)
        self.bilateral = controls.tick_box("bilateral", "Rupture both ways")
        self.earth = menu("Earth", "The model for excitation and Q", 175)
        self.q_scale = slider("Q factor", "Multiplies Q everywhere", 230, min=0.8, max=1.2, **fine)
        slow = {"continuous_update": False}  # each new model needs its modes
        self.lid = slider("lid (km)", "Its thickness", 230, min=10, max=150, **whole, **slow)
        self.drop = slider(
            "drop (÷ Vs)", "Of shear speed below the lid", 235, max=0.15, **fine, **slow
        )
        self.source = menu("source", "What is solved for", 175, options=_SOURCES)
        self.dip = slider("dip (°)", "Of one nodal plane", 230, min=1, max=90, **whole)
        self.distributed = controls.tick_box(
            "from the surface down", "Spread the source from the surface to the trial depth"
        )
        self._shown: tuple[Hashable, DepthView, Canvas] | None = None
        self._take(spectra)
        rows = (
            (self.waves, self.period),
            (self.finiteness, self.duration, self.rise),
            (self.speed, self.azimuth, self.bilateral),
            (self.earth, self.q_scale, self.lid, self.drop),
            (self.source, self.dip, self.distributed),
        )
        self._watch(*(control for row in rows for control in row))
        self._show_first(
            controls.row(self.case, self.data, *rows[0], self.progress),
            *(controls.row(*row) for row in rows[1:]),
            self.image,
            self.message,
        )

    def _take(self, spectra: depth.Spectra) -> None:
        self.result = result = depth.analyse(spectra)
        settings, fault = spectra.settings, result.scans.fault
        with self._quietly():
            self.waves.value, self.finiteness.value = settings.waves, result.finiteness.model
            start = result.finiteness if result.finiteness.duration_s else fault
            dip_deg = settings.dip_deg or max(round(result.tensor.planes[0].dip), 1)
            for control, value in (
                (self.duration, round(start.duration_s)),
                (self.rise, start.rise_ratio),
                (self.speed, fault.velocity_km_s),
                (self.azimuth, round(fault.azimuth_deg)),
                (self.q_scale, settings.q_scale),
                (self.lid, settings.lid_km),
                (self.drop, settings.lid_drop),
                (self.dip, dip_deg),
            ):
                controls.set_range(control, control.min, control.max, value)
            self.bilateral.value, self.distributed.value = fault.bilateral, settings.distributed
            self.earth.options = list(dict.fromkeys([*MODEL_NAMES, OCEANIC, settings.earth_model]))
            self.earth.value = settings.earth_model
            fixed = settings.dip_deg is not None
            self.source.value = ("double-couple", True) if fixed else (settings.source, False)
        self._offer_periods(spectra)

    def _offer_periods(self, spectra: depth.Spectra) -> None:
        self._spectra = spectra
        with self._quietly():
            self.period.options = [
                (f"{wave.wave} {period_s:g} s", (index, place))
                for index, wave in enumerate(spectra.waves)
                for place, period_s in enumerate(spectra.periods_s)
            ]
            self.period.value = 0, len(spectra.periods_s) // 2

    def _open(self, case: Case, replica: bool) -> None:
        self._take(depth.measure_spectra(case, replica=replica))

    def _settings(self) -> depth.Settings:
        """What the controls say. Those that do not apply are greyed."""
        model, (source, fixed) = self.finiteness.value, self.source.value
        self.duration.disabled = model == "step"
        self.rise.disabled = model in ("step", "delay")
        self.speed.disabled = self.azimuth.disabled = self.bilateral.disabled = model != "fault"
        self.lid.disabled = self.drop.disabled = self.earth.value != OCEANIC
        self.dip.disabled = not fixed
        return self._spectra.settings.replace(
            waves=self.waves.value,
            finiteness=model,
            duration_s=value_of(self.duration),
            rise_ratio=value_of(self.rise),
            rupture_velocity_km_s=value_of(self.speed),
            length_km=None,
            azimuth_deg=value_of(self.azimuth),
            bilateral=self.bilateral.value,
            earth_model=self.earth.value,
            q_scale=value_of(self.q_scale),
            lid_km=value_of(self.lid),
            lid_drop=value_of(self.drop),
            source=source,
            dip_deg=value_of(self.dip) if fixed else None,
            distributed=self.distributed.value,
        )

    def _method_settings(self) -> depth.Settings:
        return self._settings()

    def _paper(self) -> dict[str, Any]:
        used = self._opened[0].paper_settings("depth")
        if (duration_s := self._published_number("depth", "duration_s")) is not None:
            used.setdefault("duration_s", duration_s)
        names = {"duration_s": "duration", "rise_ratio": "rise", "rupture_velocity_km_s": "speed"}
        names |= {"finiteness": "finiteness", "bilateral": "bilateral"}
        values = {name: used[key] for key, name in names.items() if key in used}
        if "azimuth_deg" in used:
            values["azimuth"] = used["azimuth_deg"] % 360
        if "dip_deg" in used:
            values |= {"source": _SOURCES["fixed dip"], "dip": used["dip_deg"]}
        return values

    def _recipe(self) -> Recipe:
        (case, replica), settings = self._opened, self._settings()
        python = (
            f"{opening(case, settings)}"
            f"result = depth.analyse(depth.measure_spectra(case, settings, replica={replica}))\n"
        )
        return for_method(python, case, settings, replica)

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        settings, (case, replica) = self._settings(), self._opened
        if settings.waves != self._spectra.settings.waves:
            self._offer_periods(depth.measure_spectra(case, settings, replica=replica))
        self.result = result = depth.analyse(self._spectra, settings)
        shown, lines = self.period.value, [*self._milder_warnings(), *result.spectra.notices]
        if case.published and (value := case.published.of("depth").get("depth_km")):
            lines.append(f"Published depth, from the real records: {value.text} km.")
        self.message.value = (
            f'<div style="line-height: 1.4">{"<br>".join(map(escape, lines))}</div>'
        )

        def render() -> bytes:
            layout = DepthView.layout(result, *shown)
            if self._shown is None or self._shown[0] != layout:
                view = DepthView(result, *shown)
                self._shown = layout, view, Canvas(view.figure, view.moving)
            self._shown[1].show(result)
            return self._shown[2].png()

        return render
