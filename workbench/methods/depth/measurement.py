"""From a case to the spectra of its wave trains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbench.cases.case import Case, seismograms
from workbench.cases.saved_picks import saved_picks
from workbench.catalogues.phase_maps import PhaseMap, read_phase_map
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.depth.first_step import patterns
from workbench.methods.depth.paths import path_speeds_km_s
from workbench.methods.depth.screening import misfit_flags, relative_sizes, with_fitted_speeds
from workbench.methods.depth.settings import Settings, Wave
from workbench.methods.depth.spectra import Spectra, Train, WaveSpectra
from workbench.methods.depth.windows import INTERVAL_S, TrainCutter
from workbench.processing.defects import UnusableRecord
from workbench.processing.duration import expected_duration_s
from workbench.processing.filtered import require_band
from workbench.processing.onsets import Pulse
from workbench.processing.sensors import channel_weights, sensors_by_id
from workbench.processing.sizes import size_flags
from workbench.processing.whole_records import GroundMotion, ground_motion
from workbench.processing.windows import Assessed, Window, Windows, judged, too_few, unmatched
from workbench.progress import step
from workbench.solve.parallel import one_blas_thread
from workbench.source.event import Event

_COMPONENTS = {"Rayleigh": "Z", "Love": "T"}
_FEWEST_STATIONS, _FEWEST_TRAINS, _WORST_CONDITION = 3, 4, 300.0
_HIGHPASS_PERIODS = 2.5
_USUAL_DELAY_S = 30.0
_WILDEST = 10.0  # times the median size


@step("measuring spectra")
def measure_spectra(
    case: Case, settings: Settings | None = None, *, replica: bool = False
) -> Spectra:
    """The spectra of R1-R3 and G1-G3 in a case's long-period records, or else in its replica.

    The event's depth is not used. Its size only centres the windows, and its mechanism only tells
    a node from a dead channel.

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
    Spectra
        Every usable wave train's spectrum, and what was left out. Give it to `analyse`.

    Examples
    --------
    ::

        spectra = depth.measure_spectra(load_case("colombia-1979"), depth.Settings(orbits=(1, 2)))
    """
    settings = settings or Settings.of(case)
    records = mantle_records(case, replica)
    return spectra_of(records, settings, saved_picks(case, records, settings.picks))


def spectra_of(records: RecordSet, settings: Settings, picks: Picks | None = None) -> Spectra:
    """The same as `measure_spectra`, for records that belong to no case."""
    windows, waves = _measured(records, settings, picks or Picks())
    if not waves:
        raise InputError(f"{records.source}: {windows.remarks[0]}")
    with one_blas_thread():
        waves = with_fitted_speeds(waves) if settings.fit_phase_velocity else waves
    origin = records.event, records.source, records.synthetic
    return Spectra(*origin, settings, tuple(waves), windows.dropped, windows.notices)


def mantle_records(case: Case, replica: bool = False) -> RecordSet:
    """A case's long-period records, or else its replica's."""
    read = case.data if case.manifest and case.manifest.mantle_replica else case.records
    return seismograms(case, case.replica("long-period") if replica else read("long-period"))


def train_windows(records: RecordSet, settings: Settings, picks: Picks) -> Windows[Train]:
    """The trains that the inversion will use, and those that it will not."""
    return _measured(records, settings, picks)[0]


def _measured(
    records: RecordSet, settings: Settings, picks: Picks
) -> tuple[Windows[Train], list[WaveSpectra]]:
    named, periods_s = settings.path_corrections, settings.periods_s
    maps = {wave: read_phase_map(named, wave) for wave in settings.waves} if named else {}
    motion = ground_motion(records, INTERVAL_S, 1 / (_HIGHPASS_PERIODS * max(periods_s)))
    with one_blas_thread():
        found = [
            _one_wave(w, records, motion, maps.get(w), settings, picks) for w in settings.waves
        ]
    assessed = tuple(each for windows, _ in found for each in windows.assessed)
    lost = tuple(each for windows, _ in found for each in windows.lost)
    remarks = [remark for windows, _ in found for remark in windows.remarks]
    for low, high in {each.periods_s for each in maps.values()}:
        if low > min(periods_s) or high < max(periods_s):
            remarks.append(f"The map covers {low:g}-{high:g} s; other periods take its nearest.")
    remarks += unmatched(
        settings.exclude, [w.id for w in assessed] + [w.id for w in lost], records.source
    )
    windows = replace(found[0][0], assessed=assessed, lost=lost, remarks=tuple(remarks))
    return windows, [spectra for _, spectra in found if spectra.trains]


def _one_wave(
    wave: Wave,
    records: RecordSet,
    motion: GroundMotion,
    phase_map: PhaseMap | None,
    settings: Settings,
    picks: Picks,
) -> tuple[Windows[Train], WaveSpectra]:
    event, periods_s = records.event, np.array(settings.periods_s, float)
    cutter = TrainCutter(wave, periods_s, _delay_s(event))
    outcomes = list(_trains(wave, records, motion, cutter, settings.orbits))
    trains = [each.trace for each in outcomes if isinstance(each, Assessed)]
    observed = np.array([cutter.spectrum(train) for train in trains], complex)
    speeds = np.tile(cutter.prem.phase_velocity_km_s, (len(trains), 1))
    if phase_map and trains:
        speeds = path_speeds_km_s(event, trains, cutter.prem, phase_map)
    every = WaveSpectra(wave, tuple(trains), periods_s, observed, speeds, 0 * periods_s)

    def of(used: list[Assessed[Train]]) -> WaveSpectra:
        return every.only(np.isin([train.id for train in trains], [each.id for each in used]))

    def sizes(used: list[Assessed[Train]]) -> list[dict[str, str]]:
        return size_flags(used, relative_sizes(of(used)), _WILDEST, event.tensor, 1 / periods_s[0])

    windows = judged(records, outcomes, settings.exclude, picks, "displacement", 1.4 / periods_s[0])
    if settings.reject_misfits and not _lack(of(windows.used)):
        windows = windows.screened(sizes).screened(lambda used: misfit_flags(of(used)))
    if lack := _lack(of(windows.used)):
        remedies = {"too short": "shorter periods_s, or longer records"}
        remark = too_few(f"{wave} waves cannot be used: {lack}", windows.dropped, remedies)
        windows = windows.screened(lambda used: [{"coverage": lack} for _ in used])
        windows = replace(windows, remarks=(remark,))
    return windows, of(windows.used)


def _trains(
    wave: Wave, records: RecordSet, motion: GroundMotion, cutter: TrainCutter, orbits: Sequence[int]
) -> Iterator[Assessed[Train] | Dropped]:
    """Each orbit's window on each whole record. A window's arrival is its start."""
    event, component, instruments = records.event, _COMPONENTS[wave], sensors_by_id(records)
    lowest_hz = 0.75 / max(cutter.periods_s)  # where the band-pass of the trains is flat
    highest_hz = 1.15 / min(cutter.periods_s)
    yield from (each for each in motion.dropped if each.id.endswith(f".{component}"))
    for trace in (each for each in motion.traces if each.component == component):
        site = trace.station
        path = site.path_from(event)
        channels = channel_weights(instruments[trace.sensor], component, path.back_azimuth_deg)
        for train in (Train(trace, wave, orbit) for orbit in orbits):
            try:
                require_band(channels, lowest_hz, highest_hz)
                train = cutter.placed(train)
            except UnusableRecord as fault:
                yield fault.dropped(train.id)
                continue
            begin_s, end_s = train.window_s
            window = Window(train.id, site, train.name, component, path, begin_s, {})
            curve = Pulse(trace.start_s - begin_s, INTERVAL_S, trace.samples.astype(float), 0)
            yield Assessed(
                window, train, curve, (0, end_s - begin_s), {}, instruments[trace.sensor]
            )


def _delay_s(event: Event) -> float:
    """About the centroid time: half the expected duration."""
    return min(expected_duration_s(event, "") / 2, 150.0) if event.moment_nm else _USUAL_DELAY_S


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
