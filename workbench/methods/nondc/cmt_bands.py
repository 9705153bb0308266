"""The bands that suit a source, and their windows."""

from dataclasses import dataclass, replace

from workbench.cases.case import Case, seismograms
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import RecordSet
from workbench.methods.nondc.cmt_checks import LONGEST_CYCLES, SHALLOW_KM
from workbench.methods.nondc.mode_windows import (
    ModeBand,
    ModeTrace,
    ModeWindows,
    assess_band,
    mode_windows,
)
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.duration import expected_duration_s
from workbench.processing.windows import Windows, check_names
from workbench.results.fits import Fits, WindowedData
from workbench.results.inputs import Dropped
from workbench.results.origin import Origin
from workbench.source.event import Event
from workbench.source.scaling import moment_from_magnitude
from workbench.synthetics.mode_replica import make_mode_replica

_LONG_S = 60.0  # half duration: a rupture of 300 km, half the shortest mantle wave's length
_LEAST_FOR_W_PHASE = 7.5  # Mw; below it, 1 mHz is mostly noise


@dataclass(frozen=True, eq=False)
class CmtData(WindowedData):
    """The windows of each band that has enough, for a source of some half duration.

    The records are kept, because a source that proves longer needs other windows. ``assessed`` has
    every window, used or not, and a notice for each band that is missing.
    """

    records: RecordSet
    picks: Picks
    half_duration_s: float
    assessed: Windows[ModeTrace]
    bands: tuple[ModeWindows, ...]

    @property
    def dropped(self) -> tuple[Dropped, ...]:  # type: ignore[override]
        """What was left out, and why."""
        return self.assessed.dropped

    def as_fits(self) -> Fits:
        """The windows of all bands, with no predictions."""
        windows = tuple(window for each in self.bands for window in each.as_fits().windows)
        return Fits(Origin(self.records.event, self.records.synthetic), windows)


def long_period_records(case: Case, replica: bool = False) -> RecordSet:
    """A case's records for mode summation, or else those of its replica's source."""
    band = "long-period" if case.serves("long-period") else "body"
    if not (replica or (case.has_replica and band == "body")):
        data = seismograms(case, case.data(band))
        if not (data.synthetic and case.has_replica):
            return data
    spec = case.manifest and (case.manifest.replica or case.manifest.mantle_replica)
    if not spec:
        raise InputError(f"{case.path}: has no [replica]")
    return make_mode_replica(case.event, case.stations, spec, case.name)


def _band(name: str, event: Event, half_s: float, settings: CmtSettings) -> ModeBand:
    """Mantle waves stop at 7 mHz where the crust or the source's length would spoil the rest."""
    w_phase = name == "mantle" and _takes_w_phase(event, half_s, settings)
    given_mhz = settings.body_mhz if name == "body" else settings.mantle_mhz
    if given_mhz:
        return ModeBand(name, given_mhz[0] / 1e3, given_mhz[1] / 1e3, w_phase)
    if w_phase:
        return ModeBand(name, 0.001, 0.005, w_phase)
    if name == "mantle":
        short = event.depth_km > SHALLOW_KM and 0.01 * half_s < LONGEST_CYCLES / 2
        return ModeBand(name, 0.0035, 0.01 if short else 0.007)
    if 0.02 * half_s > LONGEST_CYCLES:
        raise InputError(
            f"a source of {2 * half_s:.0f} s is too long for 12-20 mHz. Set body_mhz to fit a "
            "lower band"
        )
    return ModeBand(name, 0.012, 0.02)


def _takes_w_phase(event: Event, half_s: float, settings: CmtSettings) -> bool:
    """As set; or for a long source, whose stated half duration may be no more than a scaling."""
    if settings.w_phase is not None or settings.mantle_mhz:
        return bool(settings.w_phase)
    if settings.half_duration_s is None and event.moment_nm:
        half_s = max(half_s, expected_duration_s(event, "") / 2)
    return half_s > _LONG_S


def may_try_w_phase(data: CmtData, settings: CmtSettings, found_nm: float = 0.0) -> bool:
    """Whether the W phase is still untried, for an earthquake that is large enough to have one."""
    event = data.records.event
    is_open = "mantle" in settings.bands and settings.w_phase is None and not settings.mantle_mhz
    is_large = max(event.moment_nm or 0, found_nm) >= moment_from_magnitude(_LEAST_FOR_W_PHASE)
    return is_open and is_large and not _takes_w_phase(event, data.half_duration_s, settings)


def _half_duration_s(records: RecordSet, settings: CmtSettings) -> float:
    """As set, or as the event's file states it, or else half the expected duration."""
    if settings.half_duration_s is not None:
        return settings.half_duration_s
    return records.event.half_duration_s or expected_duration_s(records.event, records.source) / 2


def no_solution(band: str, why: str) -> str:
    """The notice for a band that gives no tensor."""
    stop = "" if why.endswith((".", "?")) else "."
    return f"No {band}-wave solution: {why}{stop}"


def cut_bands(records: RecordSet, settings: CmtSettings, picks: Picks, half_s: float) -> CmtData:
    """The windows for a source of this half duration. Perhaps no band has enough."""
    ids = [
        f"{site.id}.{component}.{band}"
        for site in records.stations
        for component in "ZRT"
        for band in ("mantle", "body")
    ]
    check_names(settings.exclude, ids, records.source)
    assessed = []
    bands = []
    lacks: dict[str, str] = {}
    for name in dict.fromkeys(settings.bands):
        try:
            band = _band(name, records.event, half_s, settings)
            assessed.append(assess_band(records, band, half_s, settings, picks))
            bands.append(mode_windows(assessed[-1], band, half_s))
        except InputError as error:
            lacks[name] = str(error)
    if not assessed:
        raise InputError(f"{records.source}: {'; '.join(lacks.values())}")
    together = replace(
        assessed[0],
        assessed=tuple(window for each in assessed for window in each.assessed),
        lost=tuple(window for each in assessed for window in each.lost),
        remarks=tuple(no_solution(name, why) for name, why in lacks.items()),
    )
    return CmtData(records, picks, half_s, together, tuple(bands))


def cmt_windows(records: RecordSet, settings: CmtSettings, picks: Picks) -> Windows[ModeTrace]:
    """What the inversion will start from in all bands, and what not."""
    return cut_bands(records, settings, picks, _half_duration_s(records, settings)).assessed


def cmt_data(records: RecordSet, settings: CmtSettings, picks: Picks) -> CmtData:
    """The windows that the inversion starts from. InputError says why, if there are too few."""
    data = cut_bands(records, settings, picks, _half_duration_s(records, settings))
    if data.bands:
        return data
    if may_try_w_phase(data, settings):  # its windows are shorter, and end before any clipping
        early = settings.replace(w_phase=True, bands=("mantle",))
        if cut_bands(records, early, picks, data.half_duration_s).bands:
            return data
    raise InputError(f"{records.source}: {' '.join(data.assessed.remarks)}")
