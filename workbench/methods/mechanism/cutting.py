"""The band and the rules by which this method's P and SH windows are cut, and their weights."""

from dataclasses import replace

from workbench.cases.case import Case
from workbench.cases.saved_picks import picked_seismograms
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import RecordSet
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Band, Waveforms, weighted
from workbench.processing.arrays import thinned
from workbench.processing.broadband import with_broadband
from workbench.processing.duration import echo_s, source_duration
from workbench.processing.pulses.extraction import WINDOW_DURATIONS, PulseSource
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.structure import structures
from workbench.processing.waveform_cutter import WaveformCutter, pick_onsets
from workbench.processing.waveforms import Passband
from workbench.progress import step
from workbench.source.tensor import NodalPlane

_DEEP_HIGHPASS, _SHALLOW_HIGHPASS = 0.1, 0.5  # cycles in the source's duration


@step("cutting P and SH windows")
def cut_waveforms(
    case: Case, settings: Settings | None = None, *, replica: bool = False
) -> Waveforms:
    """Cut a case's P and SH windows, in displacement and under its saved picks.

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
    Waveforms
        The windows, and what was left out. Give them to `analyse`.

    Examples
    --------
    ::

        waveforms = mechanism.cut_waveforms(load_case("tonga-1994"), mechanism.Settings(phases="P"))
    """
    settings = settings or Settings.of(case)
    records, picks = picked_seismograms(case, replica, settings.picks)
    found = cut_records(records, case.earth, settings, picks)
    if slab := case.manifest and case.manifest.slab:
        return replace(found, slab=Band(NodalPlane(slab.strike, slab.dip, 0), slab.thickness_km))
    return found


def cutter_of(records: RecordSet, earth: EarthModel, settings: Settings) -> WaveformCutter:
    """The duration, the band and the automatic onsets."""
    records = thinned(with_broadband(records), settings.exclude)
    plausible = structures(records, earth, settings.crust, settings.station_crust)
    picking = PulseSettings(phases=settings.phases, t_star_scale=settings.t_star_scale)
    measuring = picking.replace(duration_s=settings.duration_s, align=settings.align)
    duration = source_duration(PulseSource(records, None, earth, measuring))
    duration_s, typed_hz = duration.seconds, (settings.highpass_hz, settings.lowpass_hz)
    echoes_s = echo_s(records.event) if plausible[0].source else 0.0
    cycles = _SHALLOW_HIGHPASS if duration.overlapped or echoes_s else _DEEP_HIGHPASS
    onsets = None
    if settings.align:
        onsets = pick_onsets(records, earth, picking, duration_s, layered=bool(echoes_s))
    return WaveformCutter(
        records,
        earth,
        Passband.of(records, duration_s, cycles, typed_hz, echoes_s),
        dict.fromkeys(settings.phases, WINDOW_DURATIONS * duration_s + echoes_s),
        onsets,
        settings.exclude,
        settings.t_star_scale,
        checks=(*plausible[0].checks, *duration.checks),
        structures=plausible,
    )


def cut_records(
    records: RecordSet, earth: EarthModel, settings: Settings, picks: Picks
) -> Waveforms:
    """The windows of records that belong to no case, weighted so that they count alike."""
    if records.event.tensor is None:
        raise InputError(
            f"{records.source}: the event has no mechanism and moment to start from; add a "
            "CMTSOLUTION, ndk or QuakeML file, or give --mechanism STRIKE/DIP/RAKE and --magnitude"
        )
    cutter = cutter_of(records, earth, settings)
    windows = cutter.windows(picks)
    traces = sorted((w.trace for w in windows.used), key=lambda t: (t.ray.azimuth_deg, t.id))
    return Waveforms(
        event=records.event,
        medium=earth.medium(records.event.depth_km),
        traces=weighted(traces, cutter.structures[0]),
        duration_s=cutter.band.duration_s,
        lowpass_hz=cutter.band.lowpass_hz,
        highpass_hz=cutter.band.highpass_hz,
        source=records.source,
        synthetic=records.synthetic,
        settings=settings,
        dropped=windows.dropped,
        notices=windows.notices,
        checks=cutter.all_checks,
        structures=cutter.structures,
        cutoff_hz=cutter.band.cutoff_hz,
    ).within(cutter.structures[0])
