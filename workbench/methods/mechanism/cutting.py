"""From records to P and SH displacement windows: the band, the onsets and the row weights."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import butter, sosfilt

from workbench.cases.case import Case
from workbench.cases.saved_picks import picked_seismograms
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Band, Waveform, Waveforms
from workbench.processing.onsets import Pulse, first_break
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.pulses.band import choose_band, expected_duration_s
from workbench.processing.pulses.extraction import WINDOW_DURATIONS, PulseSource, sampling_s
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.rates import check_names
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.sensors import Sensor, UnusableRecord, displacement, sensors
from workbench.source.tensor import NodalPlane

_CYCLES, _DEEP_HIGHPASS, _SHALLOW_HIGHPASS = 6.0, 0.1, 0.5  # per source duration
_SHORTEST = 0.8  # durations that a window must hold before another phase arrives
_NODAL_FLOOR = 0.3  # of a typical record's size, below which a record gains no more weight
_WILDEST = 5.0  # times the typical size for its ray
_NOISIEST = 0.3
_LONGEST_PICKED_S = 20.0
_S_TO_P_DELAY = 1.8
_CLEAR = 15.0  # pulse to noise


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


def cut_records(
    records: RecordSet, earth: EarthModel, settings: Settings, picks: Picks
) -> Waveforms:
    """The windows of records that belong to no case."""
    event = records.event
    if event.tensor is None:
        raise InputError(
            f"{records.source}: the event has no mechanism and moment to start from; add a "
            "CMTSOLUTION, ndk or QuakeML file, or give --mechanism STRIKE/DIP/RAKE and --magnitude"
        )
    choices = sensors(records)
    duration_s, overlapping = _duration_s(records, earth, settings)
    fastest_hz = 0.2 / float(np.median([sampling_s(group[0]) for group in choices.values()] or [1]))
    lowpass_hz = settings.lowpass_hz or float(f"{min(_CYCLES / duration_s, fastest_hz):.2g}")
    cycles = _SHALLOW_HIGHPASS if overlapping else _DEEP_HIGHPASS
    highpass_hz = settings.highpass_hz or float(f"{cycles / duration_s:.2g}")
    if not 2 * highpass_hz < lowpass_hz <= 100 / duration_s:
        raise InputError(
            f"{records.source}: the band from {highpass_hz:g} to {lowpass_hz:g} Hz must span an "
            f"octave, and end below {100 / duration_s:.2g} Hz for a source of {duration_s:g} s"
        )
    onsets = _onsets(records, earth, settings, duration_s) if settings.align else {}
    cutter = _Cutter(duration_s, lowpass_hz, highpass_hz, settings.t_star_scale)

    traces: list[Waveform] = []
    dropped = list(records.dropped)
    for group in choices.values():
        for phase in settings.phases:
            window = phase_window(
                event, group[0].station, phase, earth, WINDOW_DURATIONS * duration_s
            )
            if not isinstance(window, PhaseWindow):
                dropped += [window] if window else []
                continue
            pick = picks.of(window.id, window.station, phase)
            onset_s, leeway_s = onsets.get(window.id, (0.0, window.tolerance_s * settings.align))
            if pick.onset_s is not None:
                onset_s, leeway_s = pick.onset_s - window.ray.time_s, 0.0
            outcome = cutter.first_sound(group, window, onset_s, leeway_s, pick.use)
            if isinstance(outcome, Dropped):
                dropped.append(outcome)
            else:
                traces.append(outcome)
    check_names(settings.exclude, [t.id for t in traces] + [d.id for d in dropped], records.source)
    traces = _weighted(traces, dropped)
    return Waveforms(
        event=event,
        medium=earth.medium(event.depth_km),
        traces=tuple(sorted(traces, key=lambda trace: (trace.ray.azimuth_deg, trace.id))),
        duration_s=duration_s,
        lowpass_hz=lowpass_hz,
        highpass_hz=highpass_hz,
        source=records.source,
        synthetic=records.synthetic,
        dropped=tuple(dropped),
        notices=records.notices,
    ).without(settings.exclude)


def _duration_s(records: RecordSet, earth: EarthModel, settings: Settings) -> tuple[float, bool]:
    """The source's duration, and whether depth phases overlap P, so that it cannot be measured."""
    event = records.event
    expected_s = settings.duration_s or float(f"{expected_duration_s(event, records.source):.3g}")
    overlapping = event.depth_km / earth.medium(event.depth_km).vp_km_s < 0.8 * expected_s
    if settings.duration_s or overlapping:
        return expected_s, overlapping
    measuring = PulseSettings(
        phases=("P",), t_star_scale=settings.t_star_scale, align=settings.align
    )
    return choose_band(PulseSource(records, None, earth, measuring))[0], False


def _onsets(
    records: RecordSet, earth: EarthModel, settings: Settings, duration_s: float
) -> dict[str, tuple[float, float]]:
    """Each window's onset and how late it may be, picked without regard to any mechanism.

    A long source is picked as if it were short, since its first break is no less sharp. Its S wave
    emerges from the P coda with no break to pick, and so follows the station's P wave.
    """
    long, duration_s = duration_s > _LONGEST_PICKED_S, min(duration_s, _LONGEST_PICKED_S)
    event = replace(records.event, tensor=None, planes=None)
    blind = PulseSettings(
        phases=settings.phases, duration_s=duration_s, t_star_scale=settings.t_star_scale
    )
    found = PulseSet.extract(PulseSource(replace(records, event=event), None, earth, blind))
    assessed = sorted(found.assess(Picks())[1], key=lambda each: each.trace.phase)
    found_traces = [each.trace for each in assessed]
    onsets: dict[str, tuple[float, float]] = {}
    for each in assessed:
        trace, tolerance_s = each.trace, each.pulse.window.tolerance_s
        onset_s, clear = trace.onset_s, not (long or each.reason) and trace.noise < 0.05
        if not clear:  # a stack of one-sided pulses is no guide to a pulse that changes its sign
            onset_s, clarity = first_break(each.pulse.pulse, duration_s)
            clear = clarity > _CLEAR
        leeway_s = (0.1 if trace.phase == "P" else 0.2) * duration_s if clear else 2 * tolerance_s
        onsets[trace.id] = onset_s, leeway_s
        if long and trace.phase == "SH":
            of_p = (t.id for t in found_traces if t.station == trace.station and t.phase == "P")
            p_onset_s = next((onsets[name][0] for name in of_p), 0.0)
            onsets[trace.id] = _S_TO_P_DELAY * p_onset_s, tolerance_s / 2
    return onsets


@dataclass(frozen=True)
class _Cutter:
    duration_s: float
    lowpass_hz: float
    highpass_hz: float
    t_star_scale: float

    def first_sound(
        self,
        choices: tuple[Sensor, ...],
        window: PhaseWindow,
        onset_s: float,
        leeway_s: float,
        use: bool | None,
    ) -> Waveform | Dropped:
        if use is False:
            return Dropped(window.id, "dropped in the picks")
        if window.ray.excitation is None or ("triplicated" in window.flags and not use):
            return Dropped(window.id, f"triplicated: {window.flags['triplicated']}")
        if (
            window.clear_s < _SHORTEST * self.duration_s
            and "interference" in window.flags
            and not use
        ):
            return Dropped(window.id, f"interference: {window.flags['interference']}")
        reasons = []
        for sensor in choices:
            try:
                return self._cut(sensor, window, onset_s, leeway_s, bool(use))
            except UnusableRecord as fault:
                reasons.append(str(fault))
        return Dropped(window.id, reasons[0])

    def _cut(
        self, sensor: Sensor, window: PhaseWindow, onset_s: float, leeway_s: float, forced: bool
    ) -> Waveform:
        """Attenuated waves are sampled more coarsely. A window stops short of the next phase."""
        t_star_s, slack_s = window.ray.t_star_s * self.t_star_scale, window.tolerance_s
        length_s = WINDOW_DURATIONS * self.duration_s + t_star_s
        if "interference" in window.flags:
            length_s = min(length_s, max(window.clear_s, _SHORTEST * self.duration_s))
        lead_s, step_s = 0.1 * self.duration_s + 0.5 / self.lowpass_hz, 0.05 / self.lowpass_hz
        times_s = np.arange(
            -lead_s, length_s, max(0.25 / self.lowpass_hz, 0.25 * t_star_s), dtype=np.float64
        )
        before_s = slack_s + lead_s + 2 / self.highpass_hz
        arrival_s = window.ray.time_s
        trace = displacement(
            sensor,
            window.component,
            window.path.back_azimuth_deg,
            arrival_s - before_s,
            round((before_s + length_s + 2 * slack_s + 2 / self.lowpass_hz) / step_s),
            step_s,
            self.highpass_hz / 4,
            needed=(
                arrival_s + onset_s - slack_s / 4,
                arrival_s + onset_s + min(length_s, 1.2 * self.duration_s),
            ),
        )
        trace = sosfilt(
            butter(2, self.highpass_hz, "high", fs=1 / step_s, output="sos"), trace - trace[0]
        )
        record = Pulse(-before_s, step_s, trace, slack_s)
        quiet = record.at(np.linspace(-slack_s - self.duration_s, -slack_s, 30), self.lowpass_hz)
        record = replace(record, samples=trace - quiet[-10:].mean())
        limits = (
            max(onset_s - leeway_s, min(-slack_s, onset_s)),
            min(onset_s + leeway_s / 2, max(slack_s, onset_s)),
        )
        place = window.id, window.station, window.phase, window.path.distance_deg, window.rays
        found = Waveform(*place, record, self.lowpass_hz, times_s, onset_s, limits)
        if (
            noise := quiet.std() / (np.abs(found.values).max() or np.nan)
        ) > _NOISIEST and not forced:
            raise UnusableRecord(f"noisy: the noise before the wave is {noise:.0%} of its peak")
        return found


def _weighted(traces: list[Waveform], dropped: list[Dropped]) -> list[Waveform]:
    """Rows scaled so that records count alike, but for those that a node leaves mostly noise.

    A record far too large for its ray goes to ``dropped``.
    """
    sizes = {trace: float(np.linalg.norm(trace.values)) for trace in traces}
    reach = {trace: trace.ray.peak_excitation * trace.times_s.size**0.5 for trace in traces}
    weighted = []
    for trace in traces:
        peers = [sizes[each] / reach[each] for each in traces if each.phase == trace.phase]
        typical = float(np.quantile(peers, 0.6)) * reach[trace]
        if not 0 < sizes[trace] <= _WILDEST * typical:
            ratio = sizes[trace] / (typical or 1)
            dropped.append(Dropped(trace.id, f"outlier: it is {ratio:.2g} times the typical size"))
        else:
            weighted.append(
                replace(trace, weight=1 / np.hypot(sizes[trace], _NODAL_FLOOR * typical))
            )
    return weighted
