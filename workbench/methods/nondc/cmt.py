"""Centroid moment tensors from mantle waves and, apart, long-period body waves (section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from workbench.cases.case import Case, seismograms
from workbench.cases.saved_picks import saved_picks
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.modes import ModeSet, mode_set, radial_model
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.centroid import SHALLOWEST_KM, BandSolution, invert_band
from workbench.methods.nondc.estimate import Errors, Estimate, solve_normal
from workbench.methods.nondc.mode_windows import (
    Centroid,
    ModeBand,
    ModeTrace,
    ModeWindows,
    assess_band,
    mode_windows,
)
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.duration import expected_duration_s
from workbench.processing.windows import Windows, check_names
from workbench.progress import step
from workbench.solve.parallel import one_blas_thread, search_map
from workbench.source.event import Event
from workbench.synthetics.mode_replica import make_mode_replica

_LONGEST_CYCLES = (
    0.55  # half durations per period at which a triangle's spectrum is down to a third
)
_SHALLOW_KM, _SLIGHT = 70.0, 0.05
_WORST_CONDITION = 1e4


@dataclass(frozen=True, eq=False)
class CmtResult:
    """Each band's solution by its name, and each station's own tensor by its id."""

    event: Event
    settings: CmtSettings
    bands: dict[str, BandSolution]
    single_stations: dict[str, Estimate]
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]

    @property
    def best(self) -> BandSolution:
        """The band whose misfit for each record, and so whose likely error, is least."""
        return min(
            self.bands.values(),
            key=lambda s: s.trial.misfit / max(1 - s.trial.misfit, 1e-9) / len(s.windows.traces),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits this result."""
        found = []
        for name, solution in self.bands.items():
            gap = azimuth_gap_deg([trace.path.azimuth_deg for trace in solution.windows.traces])
            if gap > 180:
                found.append(f"The {name}-wave stations leave a gap of {gap:.0f}° in azimuth.")
            if solution.trial.misfit > 0.5:
                found.append(f"The {name}-wave fit leaves {solution.trial.misfit:.0%} unexplained.")
            if solution.estimate.significant and abs(solution.estimate.epsilon) < _SLIGHT:
                found.append(
                    f"The {name}-wave ε is so slight that the rupture's size may cause it."
                )
            if not solution.converged:
                found.append(f"The {name}-wave centroid had not settled; raise iterations.")
        if self.best.centroid.depth_km < 30:
            found.append("So shallow a source fixes Mnd and Med poorly: dip trades with moment.")
        return tuple(found)


@step("summing modes")
def invert_cmt(
    case: Case, settings: CmtSettings | None = None, *, replica: bool = False
) -> CmtResult:
    """A case's centroid moment tensor in each band. The event's own mechanism is not used.

    A case whose records are not on this machine gives its replica's, and ``replica=True`` asks for
    those in any event.
    """
    settings = settings or CmtSettings.of(case)
    radial_model(settings.model)  # refused before a replica is made
    records = long_period_records(case, replica)
    return cmt_of(records, settings, saved_picks(case, records, settings.picks))


def long_period_records(case: Case, replica: bool = False) -> RecordSet:
    """A case's records for mode summation, or else those of its replica's source."""
    band = "long-period" if case.serves("long-period") else "body"
    if not (replica or (case.has_replica and band == "body")):
        data = seismograms(case, case.data(band))
        if not (data.synthetic and case.has_replica):
            return data
    if not (spec := case.manifest and (case.manifest.replica or case.manifest.mantle_replica)):
        raise InputError(f"{case.path}: has no [replica]")
    return make_mode_replica(case.event, case.stations, spec, case.name)


def _band(name: str, event: Event, half_s: float, settings: CmtSettings) -> ModeBand:
    """Mantle waves stop at 7 mHz where the crust or the source's length would spoil the rest."""
    if given := settings.body_mhz if name == "body" else settings.mantle_mhz:
        return ModeBand(name, given[0] / 1e3, given[1] / 1e3)
    if name == "mantle":
        short = event.depth_km > _SHALLOW_KM and 0.01 * half_s < _LONGEST_CYCLES / 2
        return ModeBand(name, 0.0035, 0.01 if short else 0.007)
    if 0.02 * half_s > _LONGEST_CYCLES:
        raise InputError(f"a source of {2 * half_s:.0f} s is no point at 12-20 mHz; set body_mhz")
    return ModeBand(name, 0.012, 0.02)


def _half_duration_s(records: RecordSet, settings: CmtSettings) -> float:
    """As set, or as the event's file states it, or else half the expected duration."""
    if settings.half_duration_s is not None:
        return settings.half_duration_s
    return records.event.half_duration_s or expected_duration_s(records.event, records.source) / 2


def _cut(
    records: RecordSet, settings: CmtSettings, picks: Picks
) -> tuple[Windows[ModeTrace], list[ModeWindows], dict[str, str]]:
    """All windows; those in use, band by band; and why any band has none."""
    half_s, sites = _half_duration_s(records, settings), [site.id for site in records.stations]
    ids = [
        f"{site}.{axis}.{band}" for site in sites for axis in "ZRT" for band in ("mantle", "body")
    ]
    check_names(settings.exclude, ids, records.source)
    found, cut = [], []
    lacks: dict[str, str] = {}
    for name in dict.fromkeys(settings.bands):
        try:
            band = _band(name, records.event, half_s, settings)
            found.append(assess_band(records, band, half_s, settings, picks))
            cut.append(mode_windows(found[-1], band, half_s))
        except InputError as error:
            lacks[name] = str(error)
    if not found:
        raise InputError(f"{records.source}: {'; '.join(lacks.values())}")
    every = replace(
        found[0],
        assessed=tuple(window for each in found for window in each.assessed),
        lost=tuple(window for each in found for window in each.lost),
        remarks=tuple(f"No {name}-wave solution: {why}" for name, why in lacks.items()),
    )
    return every, cut, lacks


def cmt_windows(records: RecordSet, settings: CmtSettings, picks: Picks) -> Windows[ModeTrace]:
    """What the inversion will start from in all bands, and what not."""
    return _cut(records, settings, picks)[0]


def cmt_of(records: RecordSet, settings: CmtSettings, picks: Picks | None = None) -> CmtResult:
    """The same as `invert_cmt`, for records that belong to no case."""
    event, model = records.event, radial_model(settings.model)
    every, cut, lacks = _cut(records, settings, picks or Picks())
    if not cut:
        raise InputError(f"{records.source}: {'; '.join(lacks.values())}")
    half_s = cut[0].half_duration_s
    time_s = settings.start_time_s
    start = Centroid(
        event.latitude,
        event.longitude,
        settings.start_depth_km or max(event.depth_km, SHALLOWEST_KM),
        (event.centroid_shift_s or half_s) if time_s is None else time_s,
    )
    highest_hz = max(windows.band.high_hz for windows in cut)
    modes = mode_set(model, highest_hz)

    def invert(windows: ModeWindows) -> BandSolution:
        """The modes are too large to travel, so each process finds its own in the cache."""
        solution = invert_band(windows, mode_set(model, highest_hz), start, settings)
        return _with_modes(solution, cast(ModeSet, None))

    solutions = search_map(invert, cut, threads=False)
    bands = {each.windows.band.name: _with_modes(each, modes) for each in solutions}
    with one_blas_thread():
        singles = _single_stations(list(bands.values()))
    dropped = (*records.dropped, *(d for each in bands.values() for d in each.windows.dropped))
    return CmtResult(
        event, settings, bands, singles, records.source, records.synthetic, dropped, every.notices
    )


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
