"""Subevents from broadband P and SH (Kuge & Kawakatsu 1992, sections 2.2 and 3)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench._legacy import Judged, centroid_doubts, survival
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
from workbench.methods.nondc.delays import Delays, measure_delays, place_errors_km, relocated
from workbench.methods.nondc.estimate import Array, Estimate
from workbench.methods.nondc.fitting import Constraint, estimates, realigned, refined, screened
from workbench.methods.nondc.long_period import LongPeriod, invert_long_period
from workbench.methods.nondc.model import Model, search_models
from workbench.methods.nondc.places import (
    at_best_depths,
    at_best_places,
    cost,
    depth_error_km,
    trial_depths_km,
)
from workbench.methods.nondc.settings import SubeventSettings
from workbench.methods.nondc.stripping import stripped
from workbench.processing.agreement import against_event, difference
from workbench.processing.alternatives import (
    CLEARLY,
    change_must_reach,
    other_lowpass_hz,
    other_structure,
)
from workbench.processing.centroid import centroid_check
from workbench.progress import step
from workbench.results.check import Check
from workbench.results.wording import percent
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import paired_confidence, variance_ratio_confidence
from workbench.source.tensor import kagan_angle_deg

_CONSTRAINTS: tuple[Constraint, ...] = ("free", "double couple", "common")
_CONFIDENCE = 0.95
_LEAST_GAIN = 1.1  # the ratio of misfits below which a simpler model is kept
_LEAST_TURN_DEG = 5.0  # a subevent's own directivity mimics a turn of a few degrees
_LEAST_SHALLOW_TURN_DEG = 25.0  # and errors of the crust one of many more
_USELESS_MISFIT, _WIDEST_GAP_DEG = 0.5, 270.0


@dataclass(frozen=True, eq=False)
class SubeventFit(Brief):
    """The subevents' tensors under one constraint, in order of time, and their sum."""

    model: Model
    parts: tuple[Estimate, ...]
    total: Estimate

    @property
    def cancels(self) -> bool:
        """Whether the subevents' moments add up to half as much again as that of their sum."""
        return sum(part.tensor.moment_nm for part in self.parts) > 1.5 * self.total.tensor.moment_nm


@dataclass(frozen=True, eq=False)
class SubeventResult(Judged):
    """Three fits of the same windows.

    Attributes
    ----------
    free
        With a deviatoric tensor for each subevent.
    double_couples
        With a double couple for each.
    common
        With one mechanism for all.
    delays
        For each subevent but the first, its delay in s along each ray.
    long_period
        One tensor from the same waves at long periods, if that was sought.
    notices
        Remarks on how the data were read and treated.
    place_errors_km
        A row of standard deviations north, east and down for each subevent, in km.
    elsewhere
        Whether one mechanism also fits worse in another band and crust.
    """

    free: SubeventFit
    double_couples: SubeventFit
    common: SubeventFit
    delays: tuple[Delays, ...]
    long_period: LongPeriod | None = None
    notices: tuple[str, ...] = ()
    place_errors_km: Array | None = None
    elsewhere: Check | None = None

    @property
    def waves(self) -> BodyWaves:
        """The windows that were fitted."""
        return self.free.model.waves

    @property
    def chosen(self) -> SubeventFit:
        """The fit that the setting ``double_couple`` asks for.

        In layers, free tensors can fit what the crust does. So unless the mechanisms are shown to
        differ, it is the fit with one mechanism.
        """
        if self.waves.settings.double_couple:
            return self.double_couples
        needless = self.waves.layered and self.delays and not self._differ.passed
        return self.common if needless else self.free

    @property
    def mechanisms_differ(self) -> Check:
        """Whether the subevents turn, and one mechanism fits worse in any band and crust."""
        return self._if_reliable(self._differ)

    @cached_property
    def _differ(self) -> Check:
        waves, tensors = self.waves, [part.tensor for part in self.free.parts]
        least = 1 / change_must_reach(waves.structures) if waves.layered else _LEAST_GAIN
        worse = self._worse("mechanisms differ", self.common, "one mechanism", least)
        turn_deg = max(kagan_angle_deg(one, two) for one in tensors for two in tensors)
        least_deg = _LEAST_SHALLOW_TURN_DEG if waves.layered else _LEAST_TURN_DEG
        passed, detail = worse.passed and turn_deg > least_deg, worse.detail
        detail += f"; they turn by {turn_deg:.0f}° (needs {least_deg:.0f}°)"
        if passed and self.free.cancels:
            passed, detail = False, f"{detail}; but they cancel"
        if passed and against_event(self.free.total.tensor, waves.event):
            passed, detail = False, f"{detail}; but their sum is not the event's tensor"
        for check in (self.elsewhere, centroid_check(waves.event, self.free.model.centre_ned_km)):
            if passed and check:
                passed, detail = check.passed, f"{detail}; {check.detail}"
        return Check(worse.name, passed, detail)

    @property
    def double_couples_suffice(self) -> Check:
        """Whether the double-couple constraint costs nothing significant."""
        worse = self._worse("double couples suffice", self.double_couples, "the constraint")
        return self._if_reliable(replace(worse, passed=not worse.passed))

    def _if_reliable(self, check: Check) -> Check:
        if self.reliable:
            return check
        return Check(
            check.name, False, f"not judged, as the result is not reliable; {check.detail}"
        )

    @property
    def checks(self) -> tuple[Check, ...]:
        """The tests that apply to this number of subevents."""
        return (*[self.mechanisms_differ] * bool(self.delays), self.double_couples_suffice)

    def _worse(
        self, name: str, simpler: SubeventFit, what: str, least: float = _LEAST_GAIN
    ) -> Check:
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
        if _LEAST_GAIN < ratio <= least:
            detail += f", but errors of the crust explain up to {least:.2f}"
        return Check(name, confidence > _CONFIDENCE and ratio > least, detail)

    @property
    def doubts(self) -> tuple[str, ...]:
        """A poor fit, few records, subevents that cancel, or a sum at odds with another tensor."""
        chosen, waves, found = self.chosen, self.waves, []
        model, total = chosen.model, chosen.total.tensor
        if model.misfit > _USELESS_MISFIT:
            found.append(f"the fit leaves {model.misfit:.0%} of the records' power unexplained.")
        if len(waves.traces) < FEWEST_RECORDS * len(model.points):
            found.append(f"{len(waves.traces)} records are too few for so many subevents.")
        if self._gap_deg > _WIDEST_GAP_DEG:
            found.append(f"the stations leave a gap of {self._gap_deg:.0f}° in azimuth.")
        if chosen.cancels:
            found.append("the subevents partly cancel, so their tensors are poorly resolved.")
        found += against_event(total, waves.event)
        if waves.event.tensor is None and self._other_band:
            found.append(f"the long-period P and SH tensor differs by {self._other_band}.")
        if waves.layered:
            length_km = max(float(np.hypot(*point.offset_ned_km[:2])) for point in model.points)
            found += centroid_doubts(waves.event, model.centre_ned_km, length_km)
        return (*found, *waves.doubts)

    @property
    def _other_band(self) -> str:
        """How the long-period tensor differs, if it fits at all."""
        if (scan := self.long_period) is None or scan.model.misfit > _USELESS_MISFIT:
            return ""
        return difference(scan.estimate.tensor, self.chosen.total.tensor)

    @property
    def _gap_deg(self) -> float:
        return azimuth_gap_deg([trace.window.path.azimuth_deg for trace in self.waves.traces])

    @property
    def cautions(self) -> tuple[str, ...]:
        """What else limits this result."""
        chosen, scan, found = self.chosen, self.long_period, []
        if 180 < self._gap_deg <= _WIDEST_GAP_DEG:
            found.append(f"The stations leave a gap of {self._gap_deg:.0f}° in azimuth.")
        if 0.4 < (misfit := chosen.model.misfit) <= _USELESS_MISFIT:
            found.append(f"The fit leaves {misfit:.0%} of the records' power unexplained.")
        if chosen is self.common:
            found.append("The mechanisms are not shown to differ, so all subevents get one.")
        sizes = np.array([part.tensor.moment_nm for part in chosen.parts])
        for small in np.flatnonzero(sizes < 0.05 * sizes.sum()):
            found.append(f"Subevent {small + 1} has under 5% of the moment, and may not be real.")
        if self.waves.layered and self.place_errors_km is not None:
            for index, errors_km in enumerate(self.place_errors_km[1:, :2], 1):
                if errors_km.max() > np.hypot(*chosen.model.points[index].offset_ned_km[:2]):
                    found.append(
                        f"The place of subevent {index + 1} is not resolved: its error of "
                        f"{errors_km.max():.0f} km is more than its offset."
                    )
            found.append("So shallow a source fixes Mnd and Med poorly: dip trades with moment.")
        elif self.waves.overlapped:
            found.append(
                "Depth phases overlap the pulses: the subevents are held at the hypocentre's "
                "depth, and their moments and ε depend on it."
            )
        if scan and scan.depths_km.size > 1 and scan.depth_km in scan.depths_km[[0, -1]]:
            found.append("The long-period depth lies at the end of its scan.")
        if self.waves.event.tensor and self._other_band:
            found.append(f"The long-period P and SH tensor differs by {self._other_band}.")
        return tuple(found)


@step("fitting P and SH")
def invert_subevents(
    case: Case, settings: SubeventSettings | None = None, *, replica: bool = False
) -> SubeventResult:
    """Split an earthquake into point sources, each with its tensor, time function and place.

    Broadband P and SH give the subevents, and the same waves at long periods one tensor.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    settings
        By default the manifest's, or else the method's own defaults.
    replica
        Take the case's synthetic replica even if its records are on this machine. A case whose
        records are still to be fetched gives its replica in any event.

    Returns
    -------
    SubeventResult
        The fits with free tensors, with double couples, and with one common mechanism.

    Examples
    --------
    ::

        result = nondc.invert_subevents(load_case("luzon-1985"), nondc.SubeventSettings(count=2))
        print([part.tensor.magnitude for part in result.chosen.parts])
    """
    settings = settings or SubeventSettings.of(case)
    records, picks = picked_seismograms(case, replica, settings.picks)
    return subevents_of(records, case.earth, settings, picks)


def subevents_of(
    records: RecordSet, earth: EarthModel, settings: SubeventSettings, picks: Picks | None = None
) -> SubeventResult:
    """The same as `invert_subevents`, for records that belong to no case.

    Parameters
    ----------
    records
        Broadband seismograms, such as those of `read_folder`.
    earth
        The model for the rays, such as ``SphericalEarth("iasp91")``.
    settings
        The number of subevents, the phases and the band.
    picks
        Onsets, ends and choices of windows. By default none.

    Returns
    -------
    SubeventResult
        As from `invert_subevents`.
    """
    with one_blas_thread():
        cutter, picks = cutter_of(records, earth, settings), picks or Picks()
        result = _broadband(body_waves(cutter, settings, picks))
        if not settings.long_period:
            return result
        try:
            uses = Picks({name: Pick(pick.use) for name, pick in picks.by_name.items()})
            waves = body_waves(long_period_cutter(cutter, records), settings, uses)
            scan = invert_long_period(waves.within(result.waves.structure))
            return replace(result, long_period=scan)
        except InputError as error:
            return replace(result, notices=(f"No long-period P and SH solution: {error}",))


def _located(model: Model, rounds: int) -> Model:
    for round_ in range(rounds):
        model = refined(realigned(model), iterations=2)
        if model.waves.layered:
            model = at_best_places(model, anywhere=False)
            model = at_best_depths(model) if round_ % 2 else model
        elif len(model.points) > 1:
            trial = refined(relocated(model), iterations=2)
            model = min(trial, model, key=lambda each: each.misfit)
    return model


def _starts(waves: BodyWaves, half_s: float) -> tuple[BodyWaves, list[tuple[Array, float]]]:
    """The windows in their best crust, and the shifts and depths to start from.

    Those are the picks and the travel times, since either may mislead. In layers, one point is
    first tried at each depth, and at the best one in each crust.
    """
    onsets_s = np.array([trace.onset_s for trace in waves.traces])
    held = np.array([trace.held for trace in waves.traces])
    shifts_s = onsets_s, np.where(held, onsets_s, np.median(onsets_s))
    if not waves.layered:
        return waves, [(each, 0.0) for each in shifts_s]

    def misfit(data: BodyWaves, down_km: float) -> float:
        return cost(refined(stripped(data, 1, onsets_s, half_s, down_km), iterations=2))

    misfits = {km: misfit(waves, km) for km in trial_depths_km(waves)[::2].tolist()}
    best_km, next_km, *_ = sorted(misfits, key=misfits.__getitem__)
    least = CLEARLY * misfits[best_km]
    for structure in waves.structures[1:] if waves.settings.crust == "auto" else ():
        if (found := misfit(waves.within(structure), best_km)) < least:
            waves, least = waves.within(structure), found
    return waves, [(shifts_s[0], best_km), (shifts_s[1], next_km), (shifts_s[0], min(misfits))]


def _broadband(waves: BodyWaves) -> SubeventResult:
    half_s, count = 0.35 / waves.band.lowpass_hz, waves.settings.count
    waves, starts = _starts(waves, half_s)

    def first(start: tuple[Array, float]) -> Model:
        model = stripped(waves, count, start[0], half_s, start[1])
        if waves.layered and count > 1:
            model = at_best_places(refined(model, iterations=2), anywhere=True)
        return _located(model, 2)

    model = min(search_models(waves, first, starts), key=cost)
    model = screened(model)
    model = _from_onset(refined(_located(model, 4)))
    simpler = search_models(model.waves, lambda each: _simpler(model, each), _CONSTRAINTS[1:])
    free, double_couples, common = map(_solution, (model, *simpler), _CONSTRAINTS)
    delays = tuple(measure_delays(model, index) for index in range(1, count))
    errors_km = np.zeros((count, 3))
    for index in range(count):
        if index:
            errors_km[index] = place_errors_km(model, index, delays[index - 1])
        if waves.layered:
            errors_km[index, 2] = depth_error_km(model, index)
    elsewhere = _elsewhere(model, common.model) if delays else None
    return SubeventResult(free, double_couples, common, delays, None, (), errors_km, elsewhere)


def _simpler(model: Model, constraint: Constraint) -> Model:
    """The fit under a constraint. In layers it gets depths and shifts of its own."""
    found = refined(model, constraint)
    if model.waves.layered:
        found = refined(at_best_depths(realigned(found), constraint), constraint)
    return found


def _elsewhere(free: Model, common: Model) -> Check:
    """Whether one mechanism still fits worse in another band and, in layers, another crust."""
    waves, ratios = free.waves, {}
    lowpass_hz, other = other_lowpass_hz(waves.band.lowpass_hz), other_structure(waves.structures)
    trials = {f"below {lowpass_hz:g} Hz": waves.below(lowpass_hz)}
    for where, data in (
        trials | ({f"in {other.name}": waves.within(other)} if other else {})
    ).items():
        one = refined(replace(common, waves=data), "common", 3)
        ratios[where] = one.misfit / refined(replace(free, waves=data), "free", 3).misfit
    return survival("elsewhere", "it", ratios)


def _solution(model: Model, constraint: Constraint) -> SubeventFit:
    *parts, total = estimates(model, constraint)
    return SubeventFit(model, tuple(parts), total)


def _from_onset(model: Model) -> Model:
    """Shifts trade with a common time. Make the typical first break the zero of time."""
    traces = model.waves.traces
    if model.waves.layered or any(trace.held for trace in traces):
        return model
    lateness = model.shifts_s - [trace.onset_s for trace in traces]
    of_p = [trace.window.phase == traces[0].window.phase for trace in traces]
    common_s = float(np.median(lateness[of_p]))
    points = tuple(replace(point, peaks_s=point.peaks_s + common_s) for point in model.points)
    return replace(model, points=points, shifts_s=model.shifts_s - common_s)
