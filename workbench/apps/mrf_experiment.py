"""The synthetic tests of the moment rate function inversion, for a student to vary."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets

from workbench.apps import controls
from workbench.apps.canvas import Canvas
from workbench.apps.explorer import Explorer
from workbench.apps.panel import Report, text_html
from workbench.apps.recipe import Recipe, call
from workbench.apps.values import value_of
from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.methods import mrf
from workbench.methods.mrf.analysis import STAGES
from workbench.methods.mrf.experiments import PAPER_TESTS, RISE_TIME_S, Experiment
from workbench.methods.mrf.search import Search, speed_range_km_s
from workbench.plots.mrf_experiment import RecoveryView
from workbench.plots.mrf_tables import verdict_table

_QUICK = mrf.Settings(resamples=40)
_PAUSE_S = 0.25  # before a search, so that a dragged slider starts none


@dataclass(eq=False)
class _Trial:
    """An experiment's data, one inversion of them, and in time their whole analysis."""

    experiment: Experiment
    first: mrf.SlipModel
    result: mrf.Result | None = None


def _first_settings(experiment: Experiment) -> mrf.Settings:
    speed = experiment.rupture_velocity_km_s
    return mrf.Settings(
        plane=1, rupture_velocity_km_s=speed, rise_time_s=RISE_TIME_S, smoothing=PILOT_SMOOTHING
    )


class MrfExperiment(Explorer):
    """Choose one of the paper's tests 1a to 3b, change it, and see what the inversion recovers.

    A change is answered at once by one inversion on the true plane at the true speed. The search,
    which is told neither, follows in the background. ``experiment`` is what the controls describe,
    and ``result`` the last analysis that finished; ``wait`` waits for it.

    Parameters
    ----------
    test
        The first test, from Table 2 of Antolik et al. (1999): "1a", "1b", "2a", "2b", "3a" or "3b".
    """

    _saved = ("test", "controls")

    def __init__(self, test: str = "1b") -> None:
        preset = Experiment.paper(test)
        super().__init__()
        self.result: mrf.Result | None = None
        self._trial: _Trial | None = None
        self._finished: _Trial | None = None
        self._shown: tuple[RecoveryView, Canvas] | None = None
        self._searching = threading.Lock()
        self.test = controls.menu(
            "paper's test", "Set the controls as in Table 2", 150, options=PAPER_TESTS.keys()
        )
        self.test.value = test
        phases = {", ".join(each): each for each in (("P",), ("P", "SH"), ("P", "SH", "pP"))}
        menus: dict[str, tuple[str, str, Any]] = {
            "source": ("source", "A fault, or its time function at one point", ("fault", "point")),
            "layout": (
                "stations",
                "How they lie in azimuth",
                ("balanced", "uneven", "one azimuth"),
            ),
            "stations": ("count", "How many stations", (2, 3, 4, 6, 8, 11, 12, 16, 24)),
            "phases": ("phases", "The phases at each station", phases),
            "b_front": ("front in B", "How B ruptures", ("circle", "separate", "line")),
            "b_strike": ("strike of B (°)", "A and C strike 10°", (10, 0, 350, 340, 330)),
            "seed": ("seed", "Another draw of the noise", range(10)),
        }
        self.controls = {
            name: controls.menu(label, tooltip, 175, options=options)
            for name, (label, tooltip, options) in menus.items()
        }
        self.controls |= {
            "rupture_velocity_km_s": controls.slider(
                "true speed (km/s)", "The rupture velocity in subevents A and C", 300, min=1, max=6
            ),
            "b_velocity_km_s": controls.slider(
                "speed in B (km/s)", "The rupture velocity in subevent B", 300, min=1, max=6
            ),
            "noise": controls.slider(
                "noise (÷ peak)",
                "The largest error, as a share of each function's peak",
                300,
                max=0.5,
                step=0.02,
            ),
            "through_records": controls.tick_box(
                "deconvolve seismograms",
                "Make records, so that B's radiation and the deconvolution matter",
            ),
            "station_errors": controls.tick_box(
                "with errors of time, gain and t*", "Give those records the flaws of real ones"
            ),
        }
        self.table = widgets.HTML()
        self._set_controls(preset)
        self.test.observe(self._guarded(self._test_chosen), "value")
        for control in self.controls.values():
            control.observe(self._guarded(self._changed), "value")
        self._search(self._current(), lambda share, stage: None)
        run = self._button("Run", "Search again after Cancel", self.run)
        *choices, records, errors = self.controls.values()
        self._show_first(
            controls.row(self.test, *choices),
            controls.row(records, errors, run, self.cancel_button, self.progress, self.activity),
            self.image,
            self.message,
            self.table,
        )

    @property
    def experiment(self) -> Experiment:
        """The experiment that the controls describe."""
        return Experiment(**value_of(self.controls))

    def run(self) -> None:
        """Make the data and analyse them, in the background. Any change of a control calls this."""

        def job(report: Report) -> None:
            self._wait_for_picture()
            if not (trial := self._trial) or trial.result or trial.experiment != self.experiment:
                return
            time.sleep(_PAUSE_S)
            self._search(trial, report)
            self.refresh()

        self.refresh()
        self._start_job(job)

    def _current(self) -> _Trial:
        """The trial that the controls describe."""
        experiment = self.experiment
        if self._finished and self._finished.experiment == experiment:
            self._trial = self._finished
        elif self._trial is None or self._trial.experiment != experiment:
            self.table.value, self.message.value = "", text_html("Making the data…")
            first = mrf.invert(experiment.moment_rate_functions(), _first_settings(experiment))
            self._trial = _Trial(experiment, first)
        return self._trial

    def _search(self, trial: _Trial, report: Report) -> None:
        def begun(stage: str) -> None:
            report(STAGES.index(stage) / len(STAGES), stage)

        with self._searching:  # a cancelled search stops only at the end of its stage
            result = mrf.analyse(trial.first.rates, _QUICK, begun)
            report(1, "")
            self.result = trial.result = result
            self._finished = trial

    def _set_controls(self, experiment: Experiment) -> None:
        values = experiment.model_dump()
        values["b_velocity_km_s"] = experiment.b_velocity_km_s or experiment.rupture_velocity_km_s
        with self._working, self._quietly():
            for name, control in self.controls.items():
                control.value = values[name]

    def _test_chosen(self, _: object) -> None:
        self._set_controls(PAPER_TESTS[self.test.value])
        self._changed(None)

    def _changed(self, _: object) -> None:
        if not self._is_quiet:
            self.run()

    def _paper(self) -> dict[str, Any]:
        return {"test": self.test.value}

    def paper_values(self) -> None:
        """Set the controls as in the chosen test of the paper, and run it."""
        self._test_chosen(None)

    def _moved_by_code(self) -> None:
        self.run()

    def _recipe(self) -> Recipe:
        assert self._trial is not None
        experiment, whole = self._trial.experiment, self._trial.result
        settings = _QUICK if whole else _first_settings(experiment)
        return Recipe(
            "from workbench.methods import mrf\n"
            "from workbench.methods.mrf.experiments import Experiment\n\n"
            f"experiment = {call('Experiment', **experiment.model_dump(exclude_defaults=True))}\n"
            f"settings = {call('mrf.Settings', **settings.model_dump(exclude_defaults=True))}\n"
            f"{'result = mrf.analyse' if whole else 'model = mrf.invert'}"
            "(experiment.moment_rate_functions(), settings)\n"
        )

    def _draw(self) -> Callable[[], bytes]:
        trial = self._current()
        experiment, result, rates = trial.experiment, trial.result, trial.first.rates
        search = result.search if result else Search((trial.first,))
        self.message.value = text_html(_summary(trial.first, result))
        self.table.value = verdict_table(result)._repr_html_() if result else ""
        speeds = (*speed_range_km_s(rates, _QUICK), search.best.rupture_velocity_km_s)
        remark = "" if result else "first look: true plane and speed, no search"

        def render() -> bytes:
            if self._shown is None:
                view = RecoveryView(rates)
                self._shown = view, Canvas(view.figure, view.moving, view.changing)
            view, canvas = self._shown
            limits = view.show(experiment.subevents(), search, (min(speeds), max(speeds)), remark)
            return canvas.png(limits)

        return render


def _summary(first: mrf.SlipModel, result: mrf.Result | None) -> str:
    true_km_s = first.rupture_velocity_km_s
    if result is None:
        return (
            f"First look: one inversion on the true plane at the true {true_km_s:g} km/s, variance "
            f"reduction {first.variance_reduction:.3f}. There is no verdict until the search ends."
        )
    model = result.model
    return (
        f"Best: plane {model.plane_number} (plane 1 is true) at {model.rupture_velocity_km_s:g} "
        f"km/s (true: {true_km_s:g}), variance reduction {model.variance_reduction:.3f}. "
        + " ".join(result.warnings)
    )
