"""From a case to the spectra of its wave trains."""

from collections import Counter
from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from workbench.cases.case import Case
from workbench.catalogues.phase_maps import PhaseMap, read_phase_map
from workbench.errors import InputError
from workbench.io.records import Dropped, RecordSet
from workbench.methods.depth.first_step import patterns
from workbench.methods.depth.paths import path_speeds_km_s
from workbench.methods.depth.screening import with_fitted_speeds, without_misfits
from workbench.methods.depth.settings import Settings, Wave
from workbench.methods.depth.spectra import Spectra, Train, WaveSpectra
from workbench.methods.depth.windows import INTERVAL_S, Windows
from workbench.processing.defects import UnusableRecord
from workbench.processing.whole_records import GroundMotion, ground_motion
from workbench.solve.parallel import one_blas_thread
from workbench.source.event import Event

_COMPONENTS = {"Rayleigh": "Z", "Love": "T"}
_FEWEST_STATIONS, _FEWEST_TRAINS, _WORST_CONDITION = 3, 4, 300.0
_HIGHPASS_PERIODS = 2.5
_USUAL_DELAY_S = 30.0


def measure_spectra(
    case: Case, settings: Settings | None = None, *, replica: bool = False
) -> Spectra:
    """The spectra of R1-R3 and G1-G3 in a case's long-period records, or else in its replica.

    The event's mechanism and depth are not used, and its size only centres the windows.
    """
    settings, band = settings or Settings.of(case), "long-period"
    named = settings.path_corrections
    maps = {wave: read_phase_map(named, wave) for wave in settings.waves} if named else {}
    read = case.data if case.manifest and case.manifest.mantle_replica else case.records
    records = case.replica(band) if replica else read(band)
    if not isinstance(records, RecordSet):
        raise InputError(f"{case.path}: holds time functions, and depth needs seismograms")
    motion = ground_motion(records, INTERVAL_S, 1 / (_HIGHPASS_PERIODS * max(settings.periods_s)))
    dropped, notices, waves = list(records.dropped), list(records.notices), []
    with one_blas_thread():
        for wave in settings.waves:
            left: list[Dropped] = []
            found = _measured(wave, records.event, motion, maps.get(wave), settings, left)
            if settings.reject_misfits and not _lack(found):
                found, misfits = without_misfits(found)
                left += misfits
            dropped += left
            if lack := _lack(found):
                notices.append(f"{wave} waves cannot be used: {lack}{_commonest(left or dropped)}")
                dropped += [Dropped(train.id, f"coverage: {lack}") for train in found.trains]
            else:
                waves.append(found)
        if not waves:
            raise InputError(f"{records.source}: {notices[-len(settings.waves)]}")
        waves = with_fitted_speeds(waves) if settings.fit_phase_velocity else waves
    for low, high in {each.periods_s for each in maps.values()}:
        if low > min(settings.periods_s) or high < max(settings.periods_s):
            notices.append(f"The map covers {low:g}-{high:g} s; other periods take its nearest.")
    known = [each.id for each in dropped] + [train.id for w in waves for train in w.trains]
    for pattern in settings.exclude:
        if not any(_matches(each, pattern) for each in known):
            notices.append(f"exclude: {pattern} matches no train")
    event, synthetic = records.event, records.synthetic
    return Spectra(
        event, records.source, synthetic, settings, tuple(waves), tuple(dropped), tuple(notices)
    )


def _measured(
    wave: Wave,
    event: Event,
    motion: GroundMotion,
    phase_map: PhaseMap | None,
    settings: Settings,
    dropped: list[Dropped],
) -> WaveSpectra:
    periods_s, component = np.array(settings.periods_s, float), _COMPONENTS[wave]
    windows, trains = Windows(wave, periods_s, _delay_s(event)), []
    dropped += [each for each in motion.dropped if each.id.endswith(f".{component}")]
    for trace in (each for each in motion.traces if each.component == component):
        for train in (Train(trace, wave, orbit) for orbit in settings.orbits):
            try:
                if any(_matches(train.id, pattern) for pattern in settings.exclude):
                    raise UnusableRecord("excluded: by the setting exclude")
                trains.append(windows.placed(train))
            except UnusableRecord as error:
                dropped.append(Dropped(train.id, str(error)))
    observed = np.array([windows.spectrum(train) for train in trains], complex)
    speeds = np.tile(windows.prem.phase_velocity_km_s, (len(trains), 1))
    if phase_map and trains:
        speeds = path_speeds_km_s(event, trains, windows.prem, phase_map)
    return WaveSpectra(wave, tuple(trains), periods_s, observed, speeds, 0 * periods_s)


def _delay_s(event: Event) -> float:
    """Global CMT's half duration for the event's moment (Ekström et al. 2012)."""
    if event.moment_nm is None:
        return _USUAL_DELAY_S
    return min(1.05e-8 * (event.moment_nm * 1e7) ** (1 / 3), 150.0)


def _matches(train_id: str, pattern: str) -> bool:
    """Whether a pattern is some of the id's parts, such as ``ANMO``, ``IU.ANMO`` or ``ANMO.R2``."""
    return fnmatchcase(f".{train_id.upper()}.", f"*.{pattern.upper()}.*")


def _lack(wave: WaveSpectra) -> str:
    """Why these trains cannot give eq. 4's unknowns; empty if they can."""
    stations, trains = len({train.trace.station for train in wave.trains}), len(wave.trains)
    if stations < _FEWEST_STATIONS or trains < _FEWEST_TRAINS:
        return (
            f"{trains} usable trains at {stations} stations "
            f"(needs {_FEWEST_TRAINS} at {_FEWEST_STATIONS})"
        )
    b = patterns(wave.wave, wave.azimuths_deg)
    if np.linalg.cond(np.vstack([b.real, b.imag])) > _WORST_CONDITION:
        return "the stations lie in too few directions from the source"
    return ""


def _commonest(dropped: Sequence[Dropped]) -> str:
    for kind, _ in Counter(each.reason.partition(":")[0] for each in dropped).most_common(1):
        example = next(each for each in dropped if each.reason.startswith(kind))
        return f"; most were left out like {example.id}: {example.reason}"
    return ""
