"""Subevents from broadband P and SH (Kuge & Kawakatsu 1992, sections 2.2 and 3)."""

from dataclasses import dataclass, replace

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import picked_seismograms
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Pick, Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.body_waves import BodyWaves, body_waves, cutter_of, long_period_cutter
from workbench.methods.nondc.delays import measure_delays, place_errors_km, relocated
from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.fitting import Constraint, realigned, refined, screened
from workbench.methods.nondc.long_period import invert_long_period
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
from workbench.methods.nondc.subevent_checks import ELSEWHERE
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.subevent_result import SubeventResult
from workbench.processing.alternatives import (
    CLEARLY,
    other_lowpass_hz,
    other_structure,
    robustness_check,
)
from workbench.processing.waveform_cutter import WaveformCutter
from workbench.progress import step
from workbench.results.check import Check
from workbench.results.fits import Fits, WindowedData
from workbench.solve.parallel import one_blas_thread

_SIMPLER: tuple[Constraint, ...] = ("double couple", "common")


@dataclass(frozen=True, eq=False)
class SubeventData(WindowedData):
    """The broadband windows, and what is needed to cut the same waves at long periods."""

    waves: BodyWaves
    cutter: WaveformCutter
    records: RecordSet
    picks: Picks

    @property
    def dropped(self) -> tuple[Dropped, ...]:  # type: ignore[override]
        """What was left out of the broadband windows, and why."""
        return self.waves.dropped

    def as_fits(self) -> Fits:
        """The broadband windows, with no predictions."""
        return self.waves.as_fits()

    def long_period_waves(self, settings: SubeventSettings) -> BodyWaves:
        """The long-period windows. Of the picks, only the choice of windows applies to them."""
        uses = Picks({name: Pick(pick.use) for name, pick in self.picks.by_name.items()})
        return body_waves(long_period_cutter(self.cutter, self.records), settings, uses)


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
    return solve_subevents(prepare_subevents(case, settings, replica), settings)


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
    return solve_subevents(_cut(records, earth, settings, picks or Picks()), settings)


@step("cutting P and SH")
def prepare_subevents(case: Case, settings: SubeventSettings, replica: bool) -> SubeventData:
    """A case's broadband windows. InputError says why, if there are too few."""
    records, picks = picked_seismograms(case, replica, settings.picks)
    return _cut(records, case.earth, settings, picks)


def _cut(
    records: RecordSet, earth: EarthModel, settings: SubeventSettings, picks: Picks
) -> SubeventData:
    with one_blas_thread():
        cutter = cutter_of(records, earth, settings)
        return SubeventData(body_waves(cutter, settings, picks), cutter, records, picks)


@step("fitting P and SH")
def solve_subevents(data: SubeventData, settings: SubeventSettings) -> SubeventResult:
    """The three broadband fits, and the long-period one if the settings ask for it."""
    with one_blas_thread():
        result = _broadband(replace(data.waves, settings=settings))
        if not settings.long_period:
            return result
        try:
            waves = data.long_period_waves(settings).within(result.waves.structure)
            return replace(result, long_period=invert_long_period(waves))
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
    couples, common = search_models(model.waves, lambda each: _simpler(model, each), _SIMPLER)
    delays = tuple(measure_delays(model, index) for index in range(1, count))
    errors_km = np.zeros((count, 3))
    for index in range(count):
        if index:
            errors_km[index] = place_errors_km(model, index, delays[index - 1])
        if waves.layered:
            errors_km[index, 2] = depth_error_km(model, index)
    return SubeventResult(
        free=SubeventFit.of(model, "free"),
        double_couples=SubeventFit.of(couples, "double couple"),
        common=SubeventFit.of(common, "common"),
        delays=delays,
        place_errors_km=errors_km,
        elsewhere=_elsewhere(model, common) if delays else None,
    )


def _simpler(model: Model, constraint: Constraint) -> Model:
    """The fit under a constraint. In layers it gets depths and shifts of its own."""
    found = refined(model, constraint)
    if model.waves.layered:
        found = refined(at_best_depths(realigned(found), constraint), constraint)
    return found


def _elsewhere(free: Model, common: Model) -> Check:
    """Whether one mechanism still fits worse in another band and, in layers, another crust."""
    waves = free.waves
    lowpass_hz = other_lowpass_hz(waves.band.lowpass_hz)
    trials = {f"below {lowpass_hz:g} Hz": waves.below(lowpass_hz)}
    if other := other_structure(waves.structures):
        trials[f"in {other.name}"] = waves.within(other)
    ratios = {}
    for where, data in trials.items():
        with_one = refined(replace(common, waves=data), "common", iterations=3)
        with_own = refined(replace(free, waves=data), "free", iterations=3)
        ratios[where] = with_one.misfit / with_own.misfit
    return robustness_check(ELSEWHERE, ratios)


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
