"""One station's record, taken live to its moment rate function."""

from collections.abc import Callable
from functools import partial
from typing import Any

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.case_panel import CasePanel, first_data
from workbench.apps.panel import text_html
from workbench.apps.recipe import Recipe, opening, replay
from workbench.cases.case import Case, seismograms
from workbench.errors import InputError
from workbench.methods import mrf
from workbench.plots.deconvolution import DeconvolutionView
from workbench.plots.labels import data_label
from workbench.processing.pulses.extraction import PulseSource
from workbench.processing.pulses.kept import kept_rates
from workbench.processing.pulses.steps import Steps, steps


class DeconvolutionExplorer(CasePanel):
    """A record, its Green's function and their quotient, live under water level and low-pass.

    Parameters
    ----------
    case : Case or str
        With seismograms and a mechanism. The Green's function is always that of ray theory.
    settings : mrf.Settings, optional
        By default the manifest's. They give the controls' first values.
    replica : bool
        Start on the synthetic replica even where the records are on this machine.

    Attributes
    ----------
    steps : Steps
        The curves on screen.
    """

    _controls_say_all = True
    _saved = ("choice", "water_level", "lowpass")
    steps: Steps

    def __init__(
        self,
        case: Case | str = "japan-sea-1994",
        settings: mrf.Settings | None = None,
        *,
        replica: bool = False,
    ) -> None:
        first, replica = first_data(case, replica)
        self._given = first, settings
        self._load(first, replica)
        super().__init__(first, replica, lambda each: each.has_replica and each.egf is None)
        self.choice = controls.menu("window", "The station and phase", 230)
        self.water_level = controls.Ladder(
            "water level", "The least divisor, as a share of the Green's function's peak", 420
        )
        self.lowpass = controls.Ladder("low-pass (Hz)", "The Gaussian filter's corner", 420)
        self._shown: tuple[Any, DeconvolutionView, Canvas] | None = None
        self._set_controls()
        self._watch(self.choice, self.water_level, self.lowpass)
        self._show_first(
            controls.row(self.case, self.data, self.choice, self.progress),
            controls.row(self.water_level, self.lowpass),
            self.image,
            self.message,
        )

    def _load(self, case: Case, replica: bool) -> None:
        settings = (self._given[1] if case is self._given[0] else None) or mrf.Settings.of(case)
        records = seismograms(case, case.replica() if replica else case.data())
        make = partial(mrf.moment_rate_functions, case, settings, replica=replica)
        self._rates = kept_rates(case, settings, replica, make)
        self._source, self._settings = PulseSource(records, None, case.earth, settings), settings

    def _open(self, case: Case, replica: bool) -> None:
        self._load(case, replica)
        self._set_controls()

    def _set_controls(self) -> None:
        rates = self._rates
        ids = [trace.id for trace in sorted(rates.traces, key=lambda trace: trace.phase)]
        with self._quietly():
            self.choice.options, self.choice.value = ids, ids[0]
            self.water_level.span(1e-5, 0.8, self._settings.water_level)
            self.lowpass.span(rates.lowpass_hz / 5, 12 * rates.lowpass_hz, rates.lowpass_hz)

    def _method_settings(self) -> mrf.Settings:
        values = {"water_level": self.water_level.value, "lowpass_hz": self.lowpass.value}
        return self._settings.replace(**values)

    def _recipe(self) -> Recipe:
        case, replica = self._opened
        arguments, before = f"case, settings, replica={replica}", opening(case, self._settings)
        return Recipe(replay(type(self).__name__, arguments, self.state(), before))

    def _draw(self) -> Callable[[], bytes]:
        self._follow_menus()
        rates, settings = self._rates, self._method_settings()
        trace = next(each for each in rates.traces if each.id == self.choice.value)
        if (lowpass_hz := self.lowpass.value) > 30 * rates.lowpass_hz:
            raise InputError(f"a low-pass at {lowpass_hz:g} Hz is far beyond the records' band")
        window = self._source, trace, rates.duration_s
        self.steps = found = steps(*window, settings.water_level, lowpass_hz)
        is_new = self._shown is None or self._shown[0] is not trace
        usual = steps(*window, self._settings.water_level, rates.lowpass_hz) if is_new else None
        under = found.frequencies_hz[found.green_spectrum < settings.water_level]
        self.message.value = text_html(
            f"Ray theory's t* is {trace.ray.t_star_s * settings.t_star_scale:.1f} s. "
            + (f"The water level first acts at {under[0]:.2g} Hz. " if under.size else "")
            + f"The inversion uses {self._settings.water_level:g} and {rates.lowpass_hz:g} Hz."
        )

        def render() -> bytes:
            if usual and (self._shown is None or self._shown[0] is not trace):
                title = f"{data_label(rates)}: {trace.id}, {trace.distance_deg:.0f}° away"
                view = DeconvolutionView(title, rates.synthetic, usual)
                self._shown = trace, view, Canvas(view.figure, view.moving)
            assert self._shown is not None
            self._shown[1].show(found, settings.water_level)
            return self._shown[2].png()

        return render
