"""Centroid moment tensors from mantle waves and, apart, long-period body waves (section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.earth.modes import ModeSet, mode_set, radial_model
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.centroid import SHALLOWEST_KM, BandSolution, invert_band
from workbench.methods.nondc.cmt_bands import (
    CmtData,
    cmt_data,
    cut_bands,
    long_period_records,
    may_try_w_phase,
    no_solution,
)
from workbench.methods.nondc.cmt_checks import POOR_FIT, emptiness
from workbench.methods.nondc.cmt_result import CmtResult
from workbench.methods.nondc.estimate import Errors, Estimate, solve_normal
from workbench.methods.nondc.mode_windows import Centroid, ModeWindows
from workbench.methods.nondc.settings import CmtSettings
from workbench.progress import step
from workbench.solve.parallel import one_blas_thread, search_map
from workbench.source.scaling import typical_duration_s

_MUCH_LONGER = 1.5
_HALF_LIMIT_S = 300.0
_WORST_CONDITION = 1e4


def invert_cmt(
    case: Case, settings: CmtSettings | None = None, *, replica: bool = False
) -> CmtResult:
    """Find a case's centroid moment tensor in each band, by summing normal modes.

    The event's own mechanism is not used.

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
    CmtResult
        Its ``best`` band has the tensor in N m, its errors, and the centroid.

    Examples
    --------
    ::

        result = nondc.invert_cmt(load_case("luzon-1985"), nondc.CmtSettings(bands="mantle"))
        print(result.best.estimate.tensor.epsilon, result.best.centroid.depth_km)
    """
    settings = settings or CmtSettings.of(case)
    return solve_cmt(prepare_cmt(case, settings, replica), settings)


def cmt_of(records: RecordSet, settings: CmtSettings, picks: Picks | None = None) -> CmtResult:
    """The same as `invert_cmt`, for records that belong to no case.

    Where the records show a longer source than the event led one to expect, the bands and the
    duration are chosen again.

    Parameters
    ----------
    records
        Long-period seismograms, such as those of `read_folder`.
    settings
        The bands, the Earth model and the starting centroid.
    picks
        Onsets, ends and choices of windows. By default none.

    Returns
    -------
    CmtResult
        As from `invert_cmt`.
    """
    return solve_cmt(cmt_data(records, settings, picks or Picks()), settings)


@step("cutting long-period windows")
def prepare_cmt(case: Case, settings: CmtSettings, replica: bool) -> CmtData:
    """A case's windows in each band."""
    radial_model(settings.model)  # refused before a replica is made
    records = long_period_records(case, replica)
    return cmt_data(records, settings, saved_picks(case, records, settings.picks))


@step("summing modes")
def solve_cmt(data: CmtData, settings: CmtSettings) -> CmtResult:
    """Invert each band; then try the W phase or a longer source, if the result calls for that."""

    def again(changed: CmtSettings, half_s: float) -> CmtResult:
        return _inverted(cut_bands(data.records, changed, data.picks, half_s), changed)

    result = _inverted(data, settings)
    found_nm = max((each.estimate.tensor.moment_nm for each in result.bands.values()), default=0)
    if may_try_w_phase(data, settings, found_nm) and not result.passes("mantle"):
        with_w_phase = settings.replace(w_phase=True)
        early = again(with_w_phase.replace(bands=("mantle",)), data.half_duration_s)
        if early.passes("mantle"):
            result = again(with_w_phase, early.best.windows.half_duration_s)
    elif longer_s := _longer_half_s(result, data.half_duration_s):
        longer = again(settings, longer_s)
        if longer.bands:
            result = longer
    if not result.bands:
        raise InputError(f"{data.records.source}: {' '.join(result.lacks)}")
    fitting = [
        each
        for each in result.bands.values()
        if each is result.best or each.variance_reduction >= POOR_FIT
    ]
    with one_blas_thread():
        singles = _single_stations(fitting)
    return replace(result, settings=settings, single_stations=singles)


def _longer_half_s(result: CmtResult, half_s: float) -> float | None:
    """The half duration of the moment found, if the event's magnitude gave a far shorter one."""
    if not result.bands or result.settings.half_duration_s is not None:
        return None
    found_s = typical_duration_s(result.best.estimate.tensor.moment_nm) / 2
    guessed = not (result.event.half_duration_s or result.best.windows.band.w_phase)
    return found_s if guessed and _MUCH_LONGER * half_s < found_s < _HALF_LIMIT_S else None


def _inverted(data: CmtData, settings: CmtSettings) -> CmtResult:
    """Every band that holds the earthquake, which may be none; and no single stations."""
    records = data.records
    solutions = _solutions(data, settings) if data.bands else []
    bands = {}
    dropped = [*records.dropped]
    notices = [*data.assessed.notices]
    for each in solutions:
        name = each.windows.band.name
        dropped += each.windows.dropped
        if why := emptiness(each, records.event, solutions):
            notices.append(no_solution(name, why))
            for trace in each.windows.traces:
                dropped.append(Dropped.of(trace.id, "poor fit", "its band has no solution"))
        else:
            bands[name] = each
    return CmtResult(
        event=records.event,
        settings=settings,
        bands=bands,
        single_stations={},
        source=records.source,
        synthetic=records.synthetic,
        dropped=tuple(dropped),
        notices=tuple(notices),
    )


def _solutions(data: CmtData, settings: CmtSettings) -> list[BandSolution]:
    """Each band's solution, from the hypocentre or from the start that the settings give."""
    event = data.records.event
    time_s = settings.start_time_s
    if time_s is None:
        time_s = event.centroid_shift_s or data.half_duration_s
    start = Centroid(
        latitude=event.latitude,
        longitude=event.longitude,
        depth_km=settings.start_depth_km or max(event.depth_km, SHALLOWEST_KM),
        time_s=time_s,
    )
    model = radial_model(settings.model)
    highest_hz = max(windows.band.top_hz for windows in data.bands)
    modes = mode_set(model, highest_hz)

    def invert(windows: ModeWindows) -> BandSolution:
        """The modes are too large to travel, so each process finds its own in the cache."""
        solution = invert_band(windows, mode_set(model, highest_hz), start, settings)
        return _with_modes(solution, cast(ModeSet, None))

    return [_with_modes(each, modes) for each in search_map(invert, data.bands, threads=False)]


def _with_modes(solution: BandSolution, modes: ModeSet) -> BandSolution:
    return replace(solution, trial=replace(solution.trial, modes=modes))


def _single_stations(solutions: Sequence[BandSolution]) -> dict[str, Estimate]:
    """Tensors from one three-component station in all bands, at the network's centroids."""
    found = {}
    for site in dict.fromkeys(site for each in solutions for site in each.windows.sites):
        own = [
            (each, k)
            for each in solutions
            for k, trace in enumerate(each.windows.traces)
            if trace.station == site
        ]
        rows = np.concatenate([each.trial.kernel[k] for each, k in own])
        data = np.concatenate([each.windows.observed[k] for each, k in own])
        independent = float(sum(each.windows.independent[k] for each, k in own))
        components = {each.windows.traces[k].component for each, k in own}
        normal = rows.T @ rows
        if len(components) == 3 and independent > 7 and np.linalg.cond(normal) < _WORST_CONDITION:
            values = solve_normal(normal, rows.T @ data)
            errors = Errors.of(
                rows[None], (data - rows @ values)[None], np.zeros(1, int), independent
            )
            found[site.id] = errors.estimate(values, np.eye(5))
    return found
