"""The band and the rules by which this method's P and SH windows are cut, and their weights."""

from dataclasses import replace

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import picked_seismograms
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import RecordSet
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Band, Waveforms
from workbench.processing.broadband import with_broadband
from workbench.processing.duration import source_duration
from workbench.processing.pulses.extraction import WINDOW_DURATIONS, PulseSource
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.waveform_cutter import WaveformCutter, pick_onsets
from workbench.processing.waveforms import Passband, nodal_damping
from workbench.source.tensor import NodalPlane

_DEEP_HIGHPASS, _SHALLOW_HIGHPASS = 0.1, 0.5  # cycles in the source's duration


def cut_waveforms(
    case: Case, settings: Settings | None = None, *, replica: bool = False
) -> Waveforms:
    """A case's P and SH windows under its saved picks.

    A case whose records are not on this machine gives its replica's, and ``replica=True`` asks for
    those in any event.
    """
    settings = settings or Settings.of(case)
    records, picks = picked_seismograms(case, replica, settings.picks)
    found = cut_records(records, case.earth, settings, picks)
    if slab := case.manifest and case.manifest.slab:
        return replace(found, slab=Band(NodalPlane(slab.strike, slab.dip, 0), slab.thickness_km))
    return found


def cutter_of(records: RecordSet, earth: EarthModel, settings: Settings) -> WaveformCutter:
    """The duration, the band and the automatic onsets."""
    records = with_broadband(records)
    picking = PulseSettings(phases=settings.phases, t_star_scale=settings.t_star_scale)
    measuring = picking.replace(duration_s=settings.duration_s, align=settings.align)
    duration = source_duration(PulseSource(records, None, earth, measuring))
    cycles = _SHALLOW_HIGHPASS if duration.overlapped else _DEEP_HIGHPASS
    return WaveformCutter(
        records,
        earth,
        Passband.of(records, duration.seconds, cycles, (settings.highpass_hz, settings.lowpass_hz)),
        dict.fromkeys(settings.phases, WINDOW_DURATIONS * duration.seconds),
        pick_onsets(records, earth, picking, duration.seconds) if settings.align else None,
        settings.exclude,
        settings.t_star_scale,
        doubts=duration.doubts,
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
    weighted = (
        replace(trace, weight=1 / float(damping * np.linalg.norm(trace.values)))
        for trace, damping in zip(traces, nodal_damping(traces), strict=True)
    )
    return Waveforms(
        event=records.event,
        medium=earth.medium(records.event.depth_km),
        traces=tuple(weighted),
        duration_s=cutter.band.duration_s,
        lowpass_hz=cutter.band.lowpass_hz,
        highpass_hz=cutter.band.highpass_hz,
        source=records.source,
        synthetic=records.synthetic,
        settings=settings,
        dropped=windows.dropped,
        notices=windows.notices,
        doubts=cutter.doubts,
    )
