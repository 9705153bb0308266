"""Centroid moment tensors from mantle waves and, apart, long-period body waves (section 2.1.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from workbench._legacy import Judged
from workbench.cases.case import Case, seismograms
from workbench.cases.saved_picks import saved_picks
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.modes import ModeSet, mode_set, radial_model
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.band_checks import (
    LONGEST_CYCLES,
    POOR_FIT,
    SHALLOW_KM,
    band_doubts,
    emptiness,
)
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
from workbench.processing.agreement import against_event, difference
from workbench.processing.duration import expected_duration_s
from workbench.processing.windows import Windows, check_names
from workbench.progress import step
from workbench.solve.parallel import one_blas_thread, search_map
from workbench.source.event import Event
from workbench.source.scaling import moment_from_magnitude, typical_duration_s
from workbench.synthetics.mode_replica import make_mode_replica

_SLIGHT = 0.05
_LONG_S = 60.0  # half duration: a rupture of 300 km, half the shortest mantle wave's length
_LEAST_FOR_W_PHASE = 7.5  # Mw; below it, 1 mHz is mostly noise
_MUCH_LONGER, _HALF_LIMIT_S = 1.5, 300.0
_NO_SOLUTION = "No mantle-wave solution", "No body-wave solution"
_WORST_CONDITION = 1e4


@dataclass(frozen=True, eq=False)
class CmtResult(Judged):
    """Centroid moment tensors of one earthquake.

    Attributes
    ----------
    event
        The earthquake: hypocentre, and mechanism if it has one.
    settings
        The settings that were used.
    bands
        Each band's solution, under "mantle" or "body".
    single_stations
        The tensor that each station gives alone, by its id.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    notices
        Remarks on how the data were read and treated.
    """

    event: Event
    settings: CmtSettings
    bands: dict[str, BandSolution]
    single_stations: dict[str, Estimate]
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]

    @cached_property
    def band_doubts(self) -> dict[str, tuple[str, ...]]:
        """What speaks against each band's solution, taken alone."""
        every = self.bands.values()
        return {name: band_doubts(each, self.event, every) for name, each in self.bands.items()}

    @property
    def best(self) -> BandSolution:
        """Of the bands in no doubt, if any, that whose misfit for each record is least."""

        def rank(name: str) -> tuple[bool, float]:
            each = self.bands[name]
            return bool(self.band_doubts[name]), each.noise / len(each.windows.traces)

        return self.bands[min(self.bands, key=rank)]

    @property
    def lacks(self) -> tuple[str, ...]:
        """The notices that say why a band has no solution."""
        return tuple(each for each in self.notices if each.startswith(_NO_SOLUTION))

    def holds(self, band: str) -> bool:
        """Whether a band's own numbers may be used."""
        return self.reliable and not (self.band_doubts[band] or band in self._rivals)

    @cached_property
    def _rivals(self) -> dict[str, str]:
        """How each band that is in no doubt of its own differs from the best, if it does."""
        trusted = {k: each.estimate for k, each in self.bands.items() if not self.band_doubts[k]}
        apart = {
            k: difference(each.tensor, self.best.estimate.tensor) for k, each in trusted.items()
        }
        return {name: text for name, text in apart.items() if text}

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the best band's tensor should not be used. The event's settles a quarrel of bands."""
        best = self.best
        found = [*self.band_doubts[best.windows.band.name]]
        found += against_event(best.estimate.tensor, self.event)
        if self.event.tensor is None:
            found += [
                f"the two bands differ by {text}, and both fit." for text in self._rivals.values()
            ]
        return tuple(found)

    @property
    def cautions(self) -> tuple[str, ...]:
        """What limits this result."""
        found = []
        for name, solution in self.bands.items():
            if doubts := self.band_doubts[name]:
                if solution is not self.best:
                    found.append(f"Do not use the {name}-wave solution: {doubts[0]}")
                continue
            if name in self._rivals and self.event.tensor:
                found.append(f"The {name}-wave tensor is off the best by {self._rivals[name]}.")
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
    w_phase = name == "mantle" and _takes_w_phase(event, half_s, settings)
    if given := settings.body_mhz if name == "body" else settings.mantle_mhz:
        return ModeBand(name, given[0] / 1e3, given[1] / 1e3, w_phase)
    if w_phase:
        return ModeBand(name, 0.001, 0.005, w_phase)
    if name == "mantle":
        short = event.depth_km > SHALLOW_KM and 0.01 * half_s < LONGEST_CYCLES / 2
        return ModeBand(name, 0.0035, 0.01 if short else 0.007)
    if 0.02 * half_s > LONGEST_CYCLES:
        raise InputError(f"a source of {2 * half_s:.0f} s is too long for 12-20 mHz; set body_mhz")
    return ModeBand(name, 0.012, 0.02)


def _takes_w_phase(event: Event, half_s: float, settings: CmtSettings) -> bool:
    """As set; or for a long source, whose stated half duration may be no more than a scaling."""
    if settings.w_phase is not None or settings.mantle_mhz:
        return bool(settings.w_phase)
    if settings.half_duration_s is None and event.moment_nm:
        half_s = max(half_s, expected_duration_s(event, "") / 2)
    return half_s > _LONG_S


def _half_duration_s(records: RecordSet, settings: CmtSettings) -> float:
    """As set, or as the event's file states it, or else half the expected duration."""
    if settings.half_duration_s is not None:
        return settings.half_duration_s
    return records.event.half_duration_s or expected_duration_s(records.event, records.source) / 2


def _cut(
    records: RecordSet, settings: CmtSettings, picks: Picks, half_s: float
) -> tuple[Windows[ModeTrace], list[ModeWindows]]:
    """All windows, with a remark for any band that has none; and those in use, band by band."""
    sites = [site.id for site in records.stations]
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
        remarks=tuple(_lack(name, why) for name, why in lacks.items()),
    )
    return every, cut


def cmt_windows(records: RecordSet, settings: CmtSettings, picks: Picks) -> Windows[ModeTrace]:
    """What the inversion will start from in all bands, and what not."""
    return _cut(records, settings, picks, _half_duration_s(records, settings))[0]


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

    def attempt(half_s: float, **changes: Any) -> CmtResult:
        return _inverted(records, settings.replace(**changes), picks or Picks(), half_s)

    half_s = _half_duration_s(records, settings)
    result = attempt(half_s)
    if _needs_w_phase(result, half_s):
        early = attempt(half_s, w_phase=True, bands=("mantle",))
        if early.bands and not early.band_doubts["mantle"]:
            result = attempt(early.best.windows.half_duration_s, w_phase=True)
    elif longer_s := _longer_half_s(result, half_s):
        result = again if (again := attempt(longer_s)).bands else result
    if not result.bands:
        raise InputError(f"{records.source}: {' '.join(result.lacks)}")
    with one_blas_thread():
        singles = _single_stations([each for k, each in result.bands.items() if _usable(result, k)])
    return replace(result, settings=settings, single_stations=singles)


def _usable(result: CmtResult, band: str) -> bool:
    """Whether a band fits well enough to join in each station's own tensor."""
    return result.bands[band] is result.best or result.bands[band].variance_reduction >= POOR_FIT


def _needs_w_phase(result: CmtResult, half_s: float) -> bool:
    """Whether the mantle waves of a large earthquake failed, and the W phase is yet to be tried."""
    event, settings = result.event, result.settings
    free = "mantle" in settings.bands and settings.w_phase is None and not settings.mantle_mhz
    moments_nm = [
        event.moment_nm or 0,
        *(b.estimate.tensor.moment_nm for b in result.bands.values()),
    ]
    large = max(moments_nm) >= moment_from_magnitude(_LEAST_FOR_W_PHASE)
    failed = "mantle" not in result.bands or bool(result.band_doubts["mantle"])
    return free and large and failed and not _takes_w_phase(event, half_s, settings)


def _longer_half_s(result: CmtResult, half_s: float) -> float | None:
    """The half duration of the moment found, if the event's magnitude gave a far shorter one."""
    if not result.bands or result.settings.half_duration_s is not None:
        return None
    found_s = typical_duration_s(result.best.estimate.tensor.moment_nm) / 2
    guessed = not (result.event.half_duration_s or result.best.windows.band.w_phase)
    return found_s if guessed and _MUCH_LONGER * half_s < found_s < _HALF_LIMIT_S else None


def _inverted(records: RecordSet, settings: CmtSettings, picks: Picks, half_s: float) -> CmtResult:
    """Every band that holds the earthquake, which may be none; and no single stations."""
    event, model = records.event, radial_model(settings.model)
    every, cut = _cut(records, settings, picks, half_s)
    time_s = settings.start_time_s
    start = Centroid(
        event.latitude,
        event.longitude,
        settings.start_depth_km or max(event.depth_km, SHALLOWEST_KM),
        (event.centroid_shift_s or half_s) if time_s is None else time_s,
    )
    highest_hz = max((windows.band.top_hz for windows in cut), default=0.0)
    modes = mode_set(model, highest_hz) if cut else cast(ModeSet, None)

    def invert(windows: ModeWindows) -> BandSolution:
        """The modes are too large to travel, so each process finds its own in the cache."""
        solution = invert_band(windows, mode_set(model, highest_hz), start, settings)
        return _with_modes(solution, cast(ModeSet, None))

    solutions = [_with_modes(each, modes) for each in search_map(invert, cut, threads=False)]
    bands, dropped, notices = {}, [*records.dropped], [*every.notices]
    for each in solutions:
        name, traces = each.windows.band.name, each.windows.traces
        dropped += each.windows.dropped
        if why := emptiness(each, event, solutions):
            notices.append(_lack(name, why))
            dropped += [Dropped.of(t.id, "poor fit", "its band has no solution") for t in traces]
        else:
            bands[name] = each
    origin = records.source, records.synthetic
    return CmtResult(event, settings, bands, {}, *origin, tuple(dropped), tuple(notices))


def _lack(band: str, why: object) -> str:
    return f"No {band}-wave solution: {str(why).rstrip('.')}{'' if str(why).endswith('?') else '.'}"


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
