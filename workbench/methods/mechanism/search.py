"""The search on one plane: speed, node duration, smoothing, regions and their mechanisms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.faulting.cross_validation import PILOT_SMOOTHING
from workbench.methods.mechanism.model import Fault, Model
from workbench.methods.mechanism.refinement import best_cuts, best_mechanisms, calibrated
from workbench.methods.mechanism.region_tests import (
    BETTER_FIT,
    CHANGE_ELSEWHERE,
    TURN,
    RegionTest,
    surround_checks,
)
from workbench.methods.mechanism.regions import Cut, Regions, nearest_plane
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.systems import System, cross_validated, solve_all, system_for
from workbench.methods.mechanism.waveforms import Band, Waveforms
from workbench.processing.alternatives import other_lowpass_hz, other_structure, robustness_check
from workbench.results.check import Check, Rule
from workbench.results.rules import STATIONS
from workbench.solve.parallel import search_map
from workbench.solve.statistics import variance_ratio_confidence
from workbench.source.tensor import MomentTensor, kagan_angle_deg

SEARCH_STAGES = (
    "fitting mechanisms in rings",
    "fitting speed, plane and onsets",
    "finding regions",
    "fitting speed, plane and onsets to them",
)
_NODE_DURATIONS = (0.12, 0.2, 0.3)  # of the source's; less would leave gaps between the nodes
_SPEEDS_OF_SHEAR = (0.25, 1.0)
_SHALLOW_SPEEDS_OF_SHEAR, CRUSTAL_SHEAR_KM_S = (0.3, 1.6), (3.3, 4.0)
_MOST_REGIONS, _MOST_SHALLOW_REGIONS = 12, 3
_TIME_WINDOWS, _RAKE_RANGE_DEG = 4, 30.0
_ERRORS_PER_RECORD = 3
_PARAMETERS_PER_CUT = 5


def freedom(waveforms: Waveforms) -> int:
    """How many independent errors the records hold.

    What a model leaves in a record is mostly that record's own error of timing, attenuation and
    site, and not noise from sample to sample. So each counts as three, however long it is.
    """
    return _ERRORS_PER_RECORD * len(waveforms.traces)


def speeds_km_s(waveforms: Waveforms, settings: Settings) -> list[float]:
    """The speed that the settings fix, or their range, or else one from the shear speed.

    A shallow rupture may be slow or supershear, so its speeds go up by equal factors.
    """
    if settings.rupture_velocity_km_s:
        return [settings.rupture_velocity_km_s]
    if waveforms.crust and not settings.speed_range_km_s:
        shear = np.clip(waveforms.medium.vs_km_s, *CRUSTAL_SHEAR_KM_S)
        speeds = shear * np.geomspace(*_SHALLOW_SPEEDS_OF_SHEAR, settings.speed_count)
        return [float(f"{speed:.3g}") for speed in speeds]
    low, high = settings.speed_range_km_s or np.multiply(_SPEEDS_OF_SHEAR, waveforms.medium.vs_km_s)
    return [float(f"{speed:.3g}") for speed in np.linspace(low, high, settings.speed_count)]


def most_regions(waveforms: Waveforms, settings: Settings) -> int:
    """How many mechanisms may be fitted. With none, the event's own is kept.

    Seen from one side only, a turn of the mechanism and a shift of the slip change the amplitudes
    alike, and a search for both finds neither.
    """
    surrounded = all(each.passed for each in surround_checks(waveforms, settings))
    most = _MOST_SHALLOW_REGIONS if waveforms.crust else _MOST_REGIONS
    return settings.max_regions or (most if surrounded else 0)


def first_fault(waveforms: Waveforms, settings: Settings, band: Band | None) -> Fault:
    """Where a search starts: the event's own mechanism, and what the settings fix."""
    assert waveforms.event.planes is not None
    planes, speeds = waveforms.event.planes, speeds_km_s(waveforms, settings)
    fault = Fault(
        planes[(settings.plane or 1) - 1],
        speeds[len(speeds) // 2],
        settings.node_duration_s or float(f"{_NODE_DURATIONS[0] * waveforms.duration_s:.2g}"),
        PILOT_SMOOTHING if settings.smoothing is None else settings.smoothing,
        Regions(planes[:1]),
        band,
        settings.curved,
    )
    if waveforms.crust is None:
        return fault
    rake_range_deg = _RAKE_RANGE_DEG if settings.rake_range_deg is None else settings.rake_range_deg
    return replace(
        fault,
        rupture_velocity_km_s=speeds[3 * len(speeds) // 5],
        windows=settings.time_windows or _TIME_WINDOWS,
        rake_range_deg=rake_range_deg,
    )


def _alternatives(waveforms: Waveforms) -> dict[str, Waveforms]:
    """The same windows in a lower band and, if shallow, in a crust of another kind."""
    lowpass_hz = other_lowpass_hz(waveforms.lowpass_hz)
    found = {f"below {lowpass_hz:g} Hz": waveforms.below(lowpass_hz)}
    if other := other_structure(waveforms.structures):
        found[f"in {other.name}"] = waveforms.within(other)
    return found


class Search:
    """Holds the best model so far on one plane, and improves it one kind of parameter at a time.

    The plane is that of the settings, or else the first.
    """

    errors_per_record = _ERRORS_PER_RECORD
    least_turn_deg = 8.0
    smallest_region = 0.1  # of the moment
    smoothings: tuple[float, ...] = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2)

    def __init__(self, waveforms: Waveforms, settings: Settings, band: Band | None) -> None:
        self._settings, self._speeds = settings, speeds_km_s(waveforms, settings)
        self._most_regions = most_regions(waveforms, settings)
        first = first_fault(waveforms, settings, band)
        self._plane = first.plane
        faults = [replace(first, rupture_velocity_km_s=speed) for speed in self._speeds[::-2]]
        self.model = self._least(solve_all(waveforms, settings, faults))
        self.constant = self.model
        self.cuts: list[RegionTest] = []
        self._kept: System | None = None

    def run(self, progress: Callable[[str], object]) -> None:
        """Fit onsets and geometry with a mechanism that is free to change, then test the change.

        Onsets fitted to one mechanism would slide near-nodal records until they hid the change.
        """
        progress(SEARCH_STAGES[0])
        self.model = self._refined(self.model, self.model.fault.regions, 1)
        self.model = self._refined(self.model, self._rings(), 3)
        progress(SEARCH_STAGES[1])
        for round_ in range(3):
            self._fit_geometry(durations=round_ == 1)
            self.model = self._refined(self.model, self.model.fault.regions, 2)
        self.choose_smoothing()
        progress(SEARCH_STAGES[2])
        self.grow_regions()
        progress(SEARCH_STAGES[3])
        for round_ in range(2):
            self._fit_geometry(durations=round_ == 0)
            self.model = self._refined(self.model, self.model.fault.regions, 2)
        self.settle()

    def settle(self) -> None:
        """Keep a change of mechanism only if it survives another band and crust."""
        self.constant = self._one_mechanism()
        if self.model.fault.regions.cuts:
            check = self.survives(CHANGE_ELSEWHERE, self.constant)
            self.cuts.append(RegionTest(check.name, (check,)))
            self.model = self.model if check.passed else self.constant

    def survives(self, rule: Rule, rival: Model) -> Check:
        """Whether a rival still loses to the best model, in another band and another crust."""

        def misfit(task: tuple[Waveforms, Fault, Model]) -> float:
            data, fault, near = task
            system = system_for(data, self._settings, fault)
            first = system.solve(fault, near)
            return system.recalibrated(calibrated(first)).solve(fault, first).misfit

        def misfits(model: Model) -> dict[str, float]:
            others = _alternatives(model.waveforms)
            tasks = [(data, model.fault, model) for data in others.values()]
            return dict(zip(others, search_map(misfit, tasks), strict=True))

        theirs = misfits(rival)
        ours = misfits(self.model)
        return robustness_check(rule, {where: theirs[where] / ours[where] for where in ours})

    def _least(self, models: Sequence[Model]) -> Model:
        return min(models, key=lambda model: model.misfit)

    def _rings(self) -> Regions:
        """Up to three regions of equal moment, in order of time."""
        model, count = self.model, min(self._most_regions, 3)
        order, regions = model.rupture_times_s.argsort(), model.fault.regions
        for number in range(1, count):
            at_s = np.interp(
                number / count, model.moment_shares[order].cumsum(), model.rupture_times_s[order]
            )
            regions = regions.split(Cut(number - 1, None, float(at_s) * 1.001))
        return regions

    def _system(self, waveforms: Waveforms, fault: Fault) -> System:
        """The last system if it serves this fault, and else a new one."""
        kept = self._kept
        if kept is None or not kept.serves(fault):
            kept = system_for(waveforms, self._settings, fault)
        elif kept.waveforms is not waveforms:
            kept = kept.recalibrated(waveforms)
        self._kept = kept
        return kept

    def _refined(self, model: Model, regions: Regions, rounds: int) -> Model:
        """Mechanisms and moments fitted in turn."""
        for _ in range(rounds * bool(self._most_regions)):
            regions = best_mechanisms(self._system(model.waveforms, model.fault), model, regions)
            model = self._solved(model, replace(model.fault, regions=regions))
        return model

    def _one_mechanism(self) -> Model:
        if not self.model.fault.regions.cuts:
            return self.model
        return self._refined(self.model, Regions(self.model.tensor.planes[:1]), 3)

    def grow_regions(self) -> None:
        """From one mechanism, keep each cut that gains more than its five parameters explain.

        A ring is tried before a line, because records resolve time better than place.
        """
        self.model, self.cuts = self._one_mechanism(), []
        while len(self.model.fault.regions.mechanisms) < self._most_regions:
            system = self._system(self.model.waveforms, self.model.fault)
            cuts = best_cuts(system, self.model, self.smallest_region)
            if not any(self._try(cut) for cut in cuts):
                break

    def _with_cut(self, cut: Cut) -> Model:
        return self._refined(self.model, self.model.fault.regions.split(cut), 3)

    def _further_checks(self, trial: Model, name: str) -> list[Check]:
        """What else some regions must show, however well they fit."""
        return []

    def _try(self, cut: Cut) -> bool:
        model = self.model
        count = len(model.fault.regions.mechanisms)
        trial = self._with_cut(cut)
        errors = self.errors_per_record * len(model.waveforms.traces)
        left = max(errors - _PARAMETERS_PER_CUT * count, 1)
        gain = max(model.misfit - trial.misfit, 0) / _PARAMETERS_PER_CUT
        confidence = variance_ratio_confidence(gain, _PARAMETERS_PER_CUT, trial.misfit / left, left)
        mechanisms = trial.fault.regions.mechanisms
        turn_deg = kagan_angle_deg(
            MomentTensor.from_plane(mechanisms[cut.parent]),
            MomentTensor.from_plane(mechanisms[count]),
        )
        shape = "line" if cut.normal_ned else "ring"
        name = f"{count + 1} regions, by a {shape}"
        checks = (
            BETTER_FIT.check(confidence, part=name),
            TURN.check(turn_deg, limit=self.least_turn_deg, part=name),
            *self._further_checks(trial, name),
        )
        test = RegionTest(name, checks, misfits=(model.misfit, trial.misfit))
        self.cuts.append(test)
        if test.passed:
            self.model = trial
        return test.passed

    def rival(self, start: Model) -> Model:
        """Another geometry, given onsets, gains and mechanisms of its own as the best model was."""
        for _ in range(2):
            start = self._system(calibrated(start), start.fault).solve(start.fault, start)
            start = self._refined(start, start.fault.regions, 1)
        return start

    def _vary(self, name: str, values: Sequence[Any]) -> None:
        """Try other values of a field. Each gets its own onsets, or ours would hold it back."""
        model, settings = self.model, self._settings

        def tried(fault: Fault) -> Model:
            system = system_for(model.waveforms, settings, fault)
            first = model if fault == model.fault else system.solve(fault, model)
            return system.recalibrated(calibrated(first)).solve(fault, first)

        faults = dict.fromkeys([model.fault, *(replace(model.fault, **{name: v}) for v in values)])
        self.model = self._least(list(search_map(tried, faults)))

    def _solved(self, near: Model, fault: Fault) -> Model:
        return self._system(near.waveforms, fault).solve(fault, near)

    def _fit_geometry(self, durations: bool) -> None:
        turned = nearest_plane(self.model.first_mechanism, self._plane)
        self._vary("plane", [self._plane, turned] if self._most_regions else [self._plane])
        self._fit_speed((-3, -1, 1, 3))
        if durations:
            self._fit_durations()

    def _fit_speed(self, half_steps: Sequence[int]) -> None:
        """Try speeds so many half steps of the search from ours."""
        places = np.arange(len(self._speeds))
        ours = np.interp(self.model.fault.rupture_velocity_km_s, self._speeds, places)
        near = np.interp(ours + np.divide(half_steps, 2), places, self._speeds)
        self._vary(
            "rupture_velocity_km_s", [float(f"{v:.3g}") for v in near] if places.any() else []
        )

    def _fit_durations(self) -> None:
        if not self._settings.node_duration_s:
            duration_s = self.model.waveforms.duration_s
            self._vary("node_duration_s", [float(f"{k * duration_s:.2g}") for k in _NODE_DURATIONS])

    def choose_smoothing(self) -> None:
        """The strongest smoothing that predicts left-out stations within 2% of the best."""
        model = self.model
        enough = STATIONS.check(len(model.waveforms.stations)).passed
        if self._settings.smoothing is None and enough:
            errors = cross_validated(model, self._settings, self.smoothings).sum(axis=1)
            self.smooth(self.smoothings[np.flatnonzero(errors <= 1.02 * errors.min())[-1]])

    def smooth(self, smoothing: float) -> None:
        """Solve the best model, and that with one mechanism, with another smoothing."""
        if smoothing != self.model.fault.smoothing:
            self.model, self.constant = (
                self._solved(each, replace(each.fault, smoothing=smoothing))
                for each in (self.model, self.constant)
            )
