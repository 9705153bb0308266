"""The automatic search: speed, node duration, plane, smoothing, regions and their mechanisms."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.faulting.cross_validation import PILOT_SMOOTHING, Vector, held_out
from workbench.faulting.verdict import ENOUGH_STATIONS, coverage_check
from workbench.methods.mechanism.inversion import WaveformSystem
from workbench.methods.mechanism.model import Fault, Model
from workbench.methods.mechanism.refinement import best_cuts, best_mechanisms, calibrated
from workbench.methods.mechanism.regions import Cut, Regions, nearest_plane
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Band, Waveforms
from workbench.solve.parallel import search_map
from workbench.solve.statistics import Check, variance_ratio_confidence
from workbench.solve.verdict import percent
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

SEARCH_STAGES = (
    "fitting mechanisms in rings",
    "fitting speed, plane and onsets",
    "finding regions",
    "fitting speed, plane and onsets to them",
)
_SMOOTHINGS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
_NODE_DURATIONS = (0.12, 0.2, 0.3)  # of the source's; less would leave gaps between the nodes
_SPEEDS_OF_SHEAR = (0.25, 1.0)
_MOST_REGIONS = 12
_ERRORS_PER_RECORD = 3
_PARAMETERS_PER_CUT = 5
_CONFIDENCE = 0.99
_LEAST_TURN_DEG = 8.0


def freedom(waveforms: Waveforms) -> int:
    """How many independent errors the records hold.

    What a model leaves in a record is mostly that record's own error of timing, attenuation and
    site, and not noise from sample to sample. So each counts as three, however long it is.
    """
    return _ERRORS_PER_RECORD * len(waveforms.traces)


def speeds_km_s(waveforms: Waveforms, settings: Settings) -> list[float]:
    """The speed that the settings fix, or their range, or else one from the shear speed."""
    if settings.rupture_velocity_km_s:
        return [settings.rupture_velocity_km_s]
    low, high = settings.speed_range_km_s or np.multiply(_SPEEDS_OF_SHEAR, waveforms.medium.vs_km_s)
    return [float(f"{speed:.3g}") for speed in np.linspace(low, high, settings.speed_count)]


def most_regions(waveforms: Waveforms, settings: Settings) -> int:
    """How many mechanisms may be fitted. With none, the event's own is kept.

    Seen from one side only, a turn of the mechanism and a shift of the slip change the amplitudes
    alike, and a search for both finds neither.
    """
    surrounded = coverage_check(waveforms).passed and waveforms.azimuth_gap_deg <= WIDE_GAP_DEG
    return settings.max_regions or _MOST_REGIONS * surrounded


def first_fault(waveforms: Waveforms, settings: Settings, band: Band | None) -> Fault:
    """Where a search starts: the event's own mechanism, and what the settings fix."""
    assert waveforms.event.planes is not None
    planes, speeds = waveforms.event.planes, speeds_km_s(waveforms, settings)
    return Fault(
        planes[(settings.plane or 1) - 1],
        speeds[len(speeds) // 2],
        settings.node_duration_s or float(f"{_NODE_DURATIONS[0] * waveforms.duration_s:.2g}"),
        PILOT_SMOOTHING if settings.smoothing is None else settings.smoothing,
        Regions(planes[:1]),
        band,
        settings.curved,
    )


def solve_all(
    waveforms: Waveforms, settings: Settings, faults: Sequence[Fault], near: Model | None = None
) -> list[Model]:
    """Many faults side by side."""
    return list(search_map(lambda f: WaveformSystem(waveforms, settings, f).solve(f, near), faults))


def cross_validated(model: Model, settings: Settings, smoothings: Sequence[float]) -> Vector:
    """`held_out` for a model's fault."""
    data, system = model.waveforms, WaveformSystem(model.waveforms, settings, model.fault)
    kernel, starts = system.kernel(model.fault.regions), [system.start_from(model)]
    starts += [None] * (len(smoothings) - 1)
    return held_out(kernel, data.data, system.penalty, data.station_of_row, smoothings, starts)


def _least(models: Sequence[Model]) -> Model:
    return min(models, key=lambda model: model.misfit)


class Search:
    """Holds the best model so far, and improves it one kind of parameter at a time."""

    def __init__(self, waveforms: Waveforms, settings: Settings, band: Band | None) -> None:
        assert waveforms.event.planes is not None
        self._settings, self._speeds = settings, speeds_km_s(waveforms, settings)
        self._most_regions = most_regions(waveforms, settings)
        planes = waveforms.event.planes
        self._planes = {n: planes[n - 1] for n in (1, 2) if settings.plane in (None, n)}
        first = first_fault(waveforms, settings, band)
        faults = [
            replace(first, plane=plane, rupture_velocity_km_s=speed)
            for plane in self._planes.values()
            for speed in self._speeds[::-2]
        ]
        self.model = _least(solve_all(waveforms, settings, faults))
        self.constant = self.model
        self.cuts: list[Check] = []
        self._kept: WaveformSystem | None = None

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
        if self._settings.smoothing is None:
            self._choose_smoothing()
        progress(SEARCH_STAGES[2])
        self.grow_regions()
        progress(SEARCH_STAGES[3])
        for round_ in range(2):
            self._fit_geometry(durations=round_ == 0)
            self.model = self._refined(self.model, self.model.fault.regions, 2)
        self.constant = self._one_mechanism()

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

    def _system(self, waveforms: Waveforms, fault: Fault) -> WaveformSystem:
        """The last system if it serves this fault, and else a new one."""
        kept = self._kept
        if kept is None or not kept.serves(fault):
            kept = WaveformSystem(waveforms, self._settings, fault)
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
            if not any(self._try(cut) for cut in best_cuts(system, self.model)):
                break

    def _try(self, cut: Cut) -> bool:
        model, count = self.model, len(self.model.fault.regions.mechanisms)
        trial = self._refined(model, model.fault.regions.split(cut), 3)
        left = max(freedom(model.waveforms) - _PARAMETERS_PER_CUT * count, 1)
        gain = max(model.misfit - trial.misfit, 0) / _PARAMETERS_PER_CUT
        confidence = variance_ratio_confidence(gain, _PARAMETERS_PER_CUT, trial.misfit / left, left)
        parts = (trial.fault.regions.mechanisms[each] for each in (cut.parent, count))
        turn_deg = kagan_angle_deg(*map(MomentTensor.from_plane, parts))
        kept = confidence >= _CONFIDENCE and turn_deg >= _LEAST_TURN_DEG
        detail = (
            f"misfit {model.misfit:.3g} to {trial.misfit:.3g} at {percent(confidence)} "
            f"confidence (needs {_CONFIDENCE:.0%}), for a turn of {turn_deg:.0f}° "
            f"(needs {_LEAST_TURN_DEG:.0f}°)"
        )
        shape = "line" if cut.normal_ned else "ring"
        self.cuts.append(Check(f"{count + 1} regions, by a {shape}", kept, detail))
        self.model = trial if kept else model
        return kept

    def rival(self, start: Model) -> Model:
        """Another geometry, given onsets, gains and mechanisms of its own as the best model was."""
        for _ in range(2):
            start = self._system(calibrated(start), start.fault).solve(start.fault, start)
            start = self._refined(start, start.fault.regions, 1)
        return start

    def planes_now(self) -> tuple[int, dict[int, NodalPlane]]:
        """The number of the best model's plane, and each plane as the first mechanism has it."""
        ours, first = self.model.fault.plane, self.model.first_mechanism
        number = max(self._planes, key=lambda n: abs(self._planes[n].normal @ ours.normal))
        return number, {n: nearest_plane(first, p) for n, p in self._planes.items()} | {
            number: ours
        }

    def _vary(self, name: str, values: Sequence[Any]) -> None:
        """Try other values of a field. Each gets its own onsets, or ours would hold it back."""
        model, settings = self.model, self._settings

        def tried(fault: Fault) -> Model:
            system = WaveformSystem(model.waveforms, settings, fault)
            first = model if fault == model.fault else system.solve(fault, model)
            return system.recalibrated(calibrated(first)).solve(fault, first)

        faults = dict.fromkeys([model.fault, *(replace(model.fault, **{name: v}) for v in values)])
        self.model = _least(list(search_map(tried, faults)))

    def _solved(self, near: Model, fault: Fault) -> Model:
        return self._system(near.waveforms, fault).solve(fault, near)

    def _fit_geometry(self, durations: bool) -> None:
        starts, first = list(self._planes.values()), self.model.first_mechanism
        turned = [nearest_plane(first, plane) for plane in starts] if self._most_regions else []
        self._vary("plane", starts + turned)
        speed, step = (
            self.model.fault.rupture_velocity_km_s,
            np.ptp(self._speeds) / max(len(self._speeds) - 1, 1),
        )
        near = [float(f"{speed + k * step / 2:.3g}") for k in (-3, -1, 1, 3)] if step else []
        self._vary(
            "rupture_velocity_km_s", [v for v in near if self._speeds[0] <= v <= self._speeds[-1]]
        )
        if durations and not self._settings.node_duration_s:
            duration_s = self.model.waveforms.duration_s
            self._vary("node_duration_s", [float(f"{k * duration_s:.2g}") for k in _NODE_DURATIONS])

    def _choose_smoothing(self) -> None:
        """The strongest smoothing that predicts left-out stations within 2% of the best."""
        model = self.model
        if len(model.waveforms.stations) >= ENOUGH_STATIONS:
            errors = cross_validated(model, self._settings, _SMOOTHINGS).sum(axis=1)
            smoothing = _SMOOTHINGS[np.flatnonzero(errors <= 1.02 * errors.min())[-1]]
            self.model = self._solved(model, replace(model.fault, smoothing=smoothing))
