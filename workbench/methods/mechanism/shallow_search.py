"""The search for a shallow source: its crust, and on each plane the fault's sides and its front."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.rectangle import grown
from workbench.methods.mechanism.refinement import calibrated
from workbench.methods.mechanism.region_tests import BEYOND_CRUST, LIKENESS
from workbench.methods.mechanism.regions import Cut
from workbench.methods.mechanism.search import (
    CRUSTAL_SHEAR_KM_S,
    SEARCH_STAGES,
    Search,
    first_fault,
)
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.systems import solve_model, system_for
from workbench.methods.mechanism.waveforms import Band, Waveforms
from workbench.processing.alternatives import CLEARLY, change_must_reach
from workbench.results.check import Check
from workbench.solve.parallel import search_map
from workbench.source.tensor import MomentTensor

_MOST_GROWTHS = 3


def in_best_crust(waveforms: Waveforms, settings: Settings) -> Waveforms:
    """The windows in the likeliest of their structures, unless another fits clearly better.

    A cell of CRUST1.0 is an average over 1°, and often a guess. A crust that was set is kept.
    """
    if settings.crust != "auto" or waveforms.crust is None:
        return waveforms

    def misfit(task: tuple[int, int]) -> float:
        data = waveforms.within(waveforms.structures[task[0]])
        fault = first_fault(data, settings.replace(plane=task[1]), None)
        system = system_for(data, settings, fault := replace(fault, rake_range_deg=0))
        model = system.solve(fault)
        for _ in range(2):
            model = system.recalibrated(calibrated(model)).solve(fault, model)
        return model.misfit

    planes, count = [settings.plane] if settings.plane else [1, 2], len(waveforms.structures)
    tasks = [(k, plane) for k in range(count) for plane in planes]
    misfits = dict(zip(tasks, search_map(misfit, tasks), strict=True))
    best, _ = min(tasks, key=lambda task: misfits[task] * (1 if task[0] else CLEARLY))
    return waveforms.within(waveforms.structures[best])


class ShallowSearch(Search):
    """Finds the sides, speed and onsets with one rake, which is quick, and then frees the rake.

    A long record holds more independent errors than a deep source's pulse does. With its rake
    free, a region is worth having only if it turns far.
    """

    errors_per_record = 6
    least_turn_deg = 25.0
    smallest_region = 0.05
    smoothings = (0.02, 0.05, 0.1, 0.2)

    def __init__(self, waveforms: Waveforms, settings: Settings, band: Band | None) -> None:
        self._rake_range_deg = first_fault(waveforms, settings, band).rake_range_deg
        super().__init__(waveforms, settings.replace(rake_range_deg=0), band)

    def run(self, progress: Callable[[str], object]) -> None:
        """Sides, speed and onsets; then the mechanism, and any change of it."""
        progress(SEARCH_STAGES[1])
        self._align(2)
        self._vary("rupture_velocity_km_s", self._speeds)
        self._grow()
        if self.model.fault.windows == 1:
            self._fit_durations()
        fault = replace(self.model.fault, rake_range_deg=self._rake_range_deg)
        self.model = self._solved(self.model, fault)
        self._align(1)
        progress(SEARCH_STAGES[2])
        turned = self._refined(self.model, self.model.fault.regions, 2)
        self.model = turned if turned.misfit < CLEARLY * self.model.misfit else self.model
        self.constant = self.model
        self.grow_regions()
        progress(SEARCH_STAGES[3])
        self._fit_speed((-1, 1))
        self._grow()
        self._align(1)
        self.settle()

    def _least(self, models: Sequence[Model]) -> Model:
        """Supershear is rare, so it must fit clearly better."""
        shear = max(models[0].medium.vs_km_s, CRUSTAL_SHEAR_KM_S[0])
        return min(
            models, key=lambda m: m.misfit * (1 if m.rupture_velocity_km_s > shear else CLEARLY)
        )

    def _one_mechanism(self) -> Model:
        """The mechanism that served before any cut."""
        if not self.model.fault.regions.cuts:
            return self.model
        fault = replace(self.model.fault, regions=self.constant.fault.regions)
        return self.rival(self._solved(self.model, fault))

    def _with_cut(self, cut: Cut) -> Model:
        """The onsets were fitted to the mechanisms before, so the new ones get their own."""
        trial = self._refined(self.model, self.model.fault.regions.split(cut), 2)
        trial = self._system(calibrated(trial), trial.fault).solve(trial.fault, trial)
        return self._refined(trial, trial.fault.regions, 1)

    def _further_checks(self, trial: Model, name: str) -> list[Check]:
        """One stress drives all of an earthquake, so each region must add to the event's tensor.

        Mechanisms that do not are what fits unmodelled echoes, for they radiate strongly in P.
        """
        tensor = trial.waveforms.event.tensor
        assert tensor is not None
        whole = tensor.matrix / np.linalg.norm(tensor.matrix)
        units = (MomentTensor(tuple(row)).matrix / 2**0.5 for row in trial.fault.regions.tensors)
        likeness = min(np.sum(whole * unit) for unit in units)
        most = change_must_reach(trial.waveforms.structures)
        return [
            BEYOND_CRUST.check(trial.misfit / self.model.misfit, limit=most, part=name),
            LIKENESS.check(likeness, part=name),
        ]

    def _align(self, rounds: int) -> None:
        for _ in range(rounds):
            system = self._system(calibrated(self.model), self.model.fault)
            self.model = system.solve(self.model.fault, self.model)

    def _grow(self) -> None:
        """Move out each side that has slip piled against it, as long as that fits better."""
        for _ in range(_MOST_GROWTHS):
            model = self.model
            fault = replace(model.fault, growth=grown(model, self._settings))
            if fault == model.fault:
                return
            larger = solve_model(model.waveforms, self._settings, fault, model)
            if larger.misfit > model.misfit:
                return
            self.model = larger
