"""Subevents from broadband P and SH (Kuge & Kawakatsu 1992, sections 2.2 and 3)."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import picked_seismograms
from workbench.display import Brief
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Pick, Picks
from workbench.io.records import RecordSet
from workbench.methods.nondc.body_waves import (
    FEWEST_RECORDS,
    BodyWaves,
    body_waves,
    cutter_of,
    long_period_cutter,
)
from workbench.methods.nondc.delays import Delays, measure_delays, relocated
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.fitting import Constraint, estimates, realigned, refined, screened
from workbench.methods.nondc.long_period import LongPeriod, invert_long_period
from workbench.methods.nondc.model import Model, search_models
from workbench.methods.nondc.settings import SubeventSettings
from workbench.methods.nondc.stripping import stripped
from workbench.progress import step
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import Check, paired_confidence, variance_ratio_confidence
from workbench.solve.verdict import percent
from workbench.source.tensor import kagan_angle_deg

_CONSTRAINTS: tuple[Constraint, ...] = ("free", "double couple", "common")
_CONFIDENCE = 0.95
_LEAST_GAIN = 1.1  # the ratio of misfits below which a simpler model is kept
_LEAST_TURN_DEG = 5.0  # a subevent's own directivity mimics a turn of a few degrees


@dataclass(frozen=True, eq=False)
class SubeventFit(Brief):
    """The subevents' tensors under one constraint, in order of time, and their sum."""

    model: Model
    parts: tuple[Estimate, ...]
    total: Estimate


@dataclass(frozen=True, eq=False)
class SubeventResult:
    """Three fits of the same windows. ``delays`` has an entry for each subevent but the first."""

    free: SubeventFit
    double_couples: SubeventFit
    common: SubeventFit
    delays: tuple[Delays, ...]
    long_period: LongPeriod | None = None
    notices: tuple[str, ...] = ()

    @property
    def waves(self) -> BodyWaves:
        """The windows that were fitted."""
        return self.free.model.waves

    @property
    def chosen(self) -> SubeventFit:
        """The fit that the setting ``double_couple`` asks for."""
        return self.double_couples if self.waves.settings.double_couple else self.free

    @property
    def mechanisms_differ(self) -> Check:
        """Whether one mechanism for all subevents fits significantly worse, and they turn."""
        worse = self._worse("mechanisms differ", self.common, "one mechanism")
        tensors = [part.tensor for part in self.free.parts]
        turn_deg = max(kagan_angle_deg(one, two) for one in tensors for two in tensors)
        detail = f"{worse.detail}; they turn by {turn_deg:.0f}°"
        return Check(worse.name, worse.passed and turn_deg > _LEAST_TURN_DEG, detail)

    @property
    def double_couples_suffice(self) -> Check:
        """Whether the double-couple constraint costs nothing significant."""
        worse = self._worse("double couples suffice", self.double_couples, "the constraint")
        return replace(worse, passed=not worse.passed)

    @property
    def checks(self) -> tuple[Check, ...]:
        """The tests that apply to this number of subevents."""
        return (*[self.mechanisms_differ] * bool(self.delays), self.double_couples_suffice)

    def _worse(self, name: str, simpler: SubeventFit, what: str) -> Check:
        """An F test on eq. 3's degrees of freedom, and a paired test over stations."""
        free = self.free
        ratio = simpler.model.misfit / free.model.misfit
        more = max(simpler.total.freedom - free.total.freedom, 1.0)
        confidence = min(
            variance_ratio_confidence(
                max(ratio - 1, 0) / more, more, 1 / free.total.freedom, free.total.freedom
            ),
            paired_confidence(simpler.model.station_misfits, free.model.station_misfits),
        )
        sure = percent(confidence)
        detail = f"{what} leaves {ratio:.2f} times the misfit; worse at {sure} confidence"
        return Check(name, confidence > _CONFIDENCE and ratio > _LEAST_GAIN, detail)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits this result."""
        model, found = self.chosen.model, [*self.waves.doubts]
        gap = azimuth_gap_deg([trace.window.path.azimuth_deg for trace in self.waves.traces])
        if gap > 180:
            found.append(f"The stations leave a gap of {gap:.0f}° in azimuth.")
        if len(self.waves.traces) < FEWEST_RECORDS * len(model.points):
            found.append(f"{len(self.waves.traces)} records are too few for so many subevents.")
        if model.misfit > 0.4:
            found.append(f"The fit leaves {model.misfit:.0%} of the records' power unexplained.")
        sizes = np.array([part.tensor.moment_nm for part in self.chosen.parts])
        for index in np.flatnonzero(sizes < 0.05 * sizes.sum()):
            found.append(f"Subevent {index + 1} has under 5% of the moment, and may not be real.")
        if sizes.sum() > 1.5 * self.chosen.total.tensor.moment_nm:
            found.append("The subevents partly cancel, so their tensors are poorly resolved.")
        if self.waves.overlapped:
            found.append(
                "Depth phases overlap the pulses: the subevents are held at the hypocentre's "
                "depth, and their moments and ε depend on it."
            )
        scan = self.long_period
        if scan and scan.depths_km.size > 1 and scan.depth_km in scan.depths_km[[0, -1]]:
            found.append("The long-period depth lies at the end of its scan.")
        return tuple(found)


@step("fitting P and SH")
def invert_subevents(
    case: Case, settings: SubeventSettings | None = None, *, replica: bool = False
) -> SubeventResult:
    """The broadband subevents, and the long-period P and SH solution.

    A case whose records are not on this machine gives its replica's, and ``replica=True`` asks for
    those in any event.
    """
    settings = settings or SubeventSettings.of(case)
    records, picks = picked_seismograms(case, replica, settings.picks)
    return subevents_of(records, case.earth, settings, picks)


def subevents_of(
    records: RecordSet, earth: EarthModel, settings: SubeventSettings, picks: Picks | None = None
) -> SubeventResult:
    """The same for records that belong to no case."""
    with one_blas_thread():
        cutter, picks = cutter_of(records, earth, settings), picks or Picks()
        result = _broadband(body_waves(cutter, settings, picks))
        if not settings.long_period:
            return result
        try:
            uses = Picks({name: Pick(pick.use) for name, pick in picks.by_name.items()})
            waves = body_waves(long_period_cutter(cutter, records), settings, uses)
            return replace(result, long_period=invert_long_period(waves))
        except InputError as error:
            return replace(result, notices=(f"No long-period P and SH solution: {error}",))


def _located(model: Model, rounds: int) -> Model:
    for _ in range(rounds):
        model = refined(realigned(model), iterations=2)
        if len(model.points) > 1:
            trial = refined(relocated(model), iterations=2)
            model = min(trial, model, key=lambda each: each.misfit)
    return model


def _broadband(waves: BodyWaves) -> SubeventResult:
    """Start from the picks and from the travel times, since either may mislead."""
    half_s, count = 0.35 / waves.band.lowpass_hz, waves.settings.count
    onsets_s = np.array([trace.onset_s for trace in waves.traces])
    held = np.array([trace.held for trace in waves.traces])
    starts = onsets_s, np.where(held, onsets_s, np.median(onsets_s))
    models = search_models(
        waves, lambda at: _located(stripped(waves, count, at, half_s), 2), starts
    )
    model = screened(min(models, key=lambda each: each.misfit))
    model = _from_onset(refined(_located(model, 4)))
    simpler = search_models(model.waves, lambda each: refined(model, each), _CONSTRAINTS[1:])
    free, double_couples, common = map(_solution, (model, *simpler), _CONSTRAINTS)
    delays = tuple(measure_delays(model, index) for index in range(1, count))
    return SubeventResult(free, double_couples, common, delays)


def _solution(model: Model, constraint: Constraint) -> SubeventFit:
    *parts, total = estimates(model, constraint)
    return SubeventFit(model, tuple(parts), total)


def _from_onset(model: Model) -> Model:
    """Shifts trade with a common time. Make the typical first break the zero of time."""
    traces = model.waves.traces
    if any(trace.held for trace in traces):
        return model
    lateness = model.shifts_s - [trace.onset_s for trace in traces]
    of_p = [trace.window.phase == traces[0].window.phase for trace in traces]
    common_s = float(np.median(lateness[of_p]))
    points = tuple(replace(point, peaks_s=point.peaks_s + common_s) for point in model.points)
    return replace(model, points=points, shifts_s=model.shifts_s - common_s)
