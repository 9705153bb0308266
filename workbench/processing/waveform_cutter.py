"""From records to P and SH displacement windows: their onsets, their lengths and their checks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from workbench.earth.ray import EarthModel
from workbench.io.filtering import Filtering
from workbench.io.picks import Pick, Picks
from workbench.io.records import Dropped, RecordSet, Station
from workbench.processing.cutting import channels_of, usable_until_s, window_motion
from workbench.processing.defects import UnusableRecord
from workbench.processing.filtered import (
    GAUSSIAN_TOP,
    WAVEFORM_LONG_PERIODS,
    passband_checks,
    passband_notices,
    passband_of,
    require_band,
)
from workbench.processing.onsets import Pulse, first_break
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.pulses.extraction import PulseSource
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.sensors import Sensor
from workbench.processing.sizes import size_flags
from workbench.processing.structure import Structure
from workbench.processing.waveforms import (
    LATENESS_S,
    RESTORED_BELOW,
    Passband,
    Waveform,
    relative_sizes,
)
from workbench.processing.windows import Assessed, Windows, check_names, cut_windows, judged
from workbench.results.check import Check
from workbench.solve.filters import gaussian_width_s

_SHORTEST, _CHECKED = 0.8, 1.2  # durations that a window must hold, and that must have no defect
_WILDEST = 5.0  # times the typical size for its ray
_NOISIEST = 0.3
_LONGEST_PICKED_S = 20.0
_S_TO_P_DELAY = 1.8
_CLEAR = 15.0  # pulse to noise
_REFLECTIONS_FROM_DEG = {"P": 52.0, "SH": 38.0}  # nearer, no ray stands for PP or SS


def pick_onsets(
    records: RecordSet,
    earth: EarthModel,
    settings: PulseSettings,
    duration_s: float,
    layered: bool = False,
) -> dict[str, tuple[float, float]]:
    """Each window's onset and how late it may be, picked without regard to any mechanism.

    A long source is picked as if it were short, since its first break is no less sharp. Its S wave
    emerges from the P coda with no break to pick, and so follows the station's P wave.

    A long shallow source, which is ``layered``, often begins too gently to be picked at all. Its
    windows start at the model's times.
    """
    if layered and duration_s > _LONGEST_PICKED_S:
        return {}
    long, duration_s = duration_s > _LONGEST_PICKED_S, min(duration_s, _LONGEST_PICKED_S)
    blind = replace(records, event=replace(records.event, tensor=None, planes=None))
    found = PulseSet.extract(
        PulseSource(blind, None, earth, settings.replace(duration_s=duration_s))
    )
    assessed = zip(found.pulses, found.windows(Picks()).assessed, strict=True)
    onsets: dict[str, tuple[float, float]] = {}
    for pulse, each in sorted(assessed, key=lambda pair: pair[0].window.phase):
        trace, tolerance_s = each.trace, pulse.window.tolerance_s
        onset_s, clear = trace.onset_s, not (long or each.dropped) and trace.noise < 0.05
        if not clear:  # a stack of one-sided pulses is no guide to a pulse that changes its sign
            onset_s, clarity = first_break(pulse.pulse, duration_s)
            clear = clarity > _CLEAR
        leeway_s = (0.1 if trace.phase == "P" else 0.2) * duration_s if clear else 2 * tolerance_s
        onsets[trace.id] = onset_s, leeway_s
        if long and trace.phase == "SH":
            p_onset_s = onsets.get(f"{trace.station.id}.P", (0.0, 0.0))[0]
            onsets[trace.id] = _S_TO_P_DELAY * p_onset_s, tolerance_s / 2
    return _plausible(onsets) if layered else onsets


def _plausible(onsets: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    """Picks near their phase's median, and that median for the rest; all free to move.

    Near a node a shallow source's direct wave is lost, and what is picked is sP or noise.
    """
    found = {}
    for phase, scatter_s in LATENESS_S.items():
        picks = {id: onset_s for id, (onset_s, _) in onsets.items() if id.endswith(f".{phase}")}
        usual_s = float(np.median([0.0, *picks.values()]))
        for id, onset_s in picks.items():
            found[id] = onset_s if abs(onset_s - usual_s) < scatter_s else usual_s, np.inf
    return found


@dataclass(frozen=True, eq=False)
class WaveformCutter:
    """A method's band and rules. Each window is cut once for each pick on it.

    ``lengths_s`` is each phase's window, and ``onsets`` the automatic onset and its leeway by id.
    Without the event's tensor, as when ``blind``, any other phase ends a window, and not only one
    that is strong beside it. ``checks`` are those of the duration. Where the first of
    ``structures`` has layers, its Green's functions hold PP and SS, which then end no window.
    """

    records: RecordSet
    earth: EarthModel
    band: Passband
    lengths_s: Mapping[str, float]
    onsets: Mapping[str, tuple[float, float]] | None
    exclude: tuple[str, ...]
    t_star_scale: float
    blind: bool = False
    checks: tuple[Check, ...] = ()
    structures: tuple[Structure, ...] = ()
    _cuts: dict[tuple[str, str, Pick], Assessed[Waveform]] = field(default_factory=dict, init=False)

    @cached_property
    def _held(self) -> Filtering:
        return passband_of(self.records)

    @property
    def all_checks(self) -> tuple[Check, ...]:
        """``checks``, and those of the passband of records that were filtered beforehand."""
        of_passband = passband_checks(
            self._held,
            duration_s=self.band.duration_s,
            lowpass_hz=self.band.lowpass_hz,
            long_periods=WAVEFORM_LONG_PERIODS,
        )
        return (*self.checks, *of_passband)

    def windows(self, picks: Picks) -> Windows[Waveform]:
        """What the method will use under these picks, and what not."""
        records, band = self.records, self.band

        def cut(window: PhaseWindow, sensor: Sensor) -> Assessed[Waveform]:
            key = window.id, sensor.id, replace(picks.of(window.id), use=None)
            if key not in self._cuts:
                self._cuts[key] = self._cut(window, sensor, key[2])
            return self._cuts[key]

        def sizes(used: list[Assessed[Waveform]]) -> list[dict[str, str]]:
            relative = relative_sizes([each.trace for each in used])
            return size_flags(used, relative, _WILDEST, records.event.tensor, band.lowpass_hz / 2)

        outcomes = cut_windows(records, self._select, cut, lambda each: "noisy" in each.flags)
        binned = (each for each in records.dropped if each.kind == "same ray")
        ids = [f"{each.id}.{phase}" for each in binned for phase in self.lengths_s]
        check_names(self.exclude, [*ids, *(each.id for each in outcomes)], records.source)
        shows, longest_s = f"displacement from {band.highpass_hz:g}", max(self.lengths_s.values())
        found = judged(
            records, outcomes, self.exclude, picks, shows, band.lowpass_hz, longest_s=longest_s
        )
        remarks = self.structures[0].notices if self.structures else ()
        remarks += passband_notices(self._held, band.lowpass_hz, band.cutoff_hz)
        return replace(found, remarks=(*found.remarks, *remarks)).screened(sizes)

    def _select(self, station: Station) -> list[PhaseWindow | Dropped | None]:
        event = self.records.event
        event = replace(event, tensor=None, planes=None) if self.blind else event
        return [phase_window(event, station, p, self.earth, s) for p, s in self.lengths_s.items()]

    def _cut(self, window: PhaseWindow, sensor: Sensor, pick: Pick) -> Assessed[Waveform]:
        """A window stops short of the next phase, and of the record's end."""
        from scipy.signal import butter, sosfilt

        if window.ray.excitation is None:
            raise UnusableRecord("triplicated", window.flags["triplicated"])
        (highpass_hz, lowpass_hz), duration_s = (
            (self.band.highpass_hz, self.band.lowpass_hz),
            self.band.duration_s,
        )
        restored_hz = highpass_hz / RESTORED_BELOW
        channels = channels_of(window, sensor)
        require_band(channels, restored_hz, GAUSSIAN_TOP * lowpass_hz, shared=self._held)
        flags = {kind: text for kind, text in window.flags.items() if kind == "triplicated"}
        t_star_s, slack_s = window.ray.t_star_s * self.t_star_scale, window.tolerance_s
        onset_s, leeway_s = 0.0, 0.0
        if pick.onset_s is not None:
            onset_s = pick.onset_s - window.arrival_s
        elif self.onsets is not None:
            onset_s, leeway_s = self.onsets.get(window.id, (0.0, slack_s))

        length_s, least_s = self.lengths_s[window.phase] + t_star_s, _SHORTEST * duration_s
        blur_s = 0.5 / lowpass_hz
        if pick.end_s is not None:
            length_s = float(np.clip(pick.end_s - window.arrival_s - onset_s, blur_s, length_s))
        elif self.structures and self.structures[0].is_layered(window):
            if window.path.distance_deg < _REFLECTIONS_FROM_DEG[window.phase]:
                length_s = min(length_s, max(window.clear_s - blur_s, blur_s))
                if length_s < 0.5 * duration_s:
                    flags["interference"] = f"another phase arrives after {window.clear_s:.1f} s"
        elif self.blind or "interference" in window.flags:
            length_s = min(length_s, max(window.clear_s - blur_s, least_s))
            if window.clear_s < least_s:
                flags["interference"] = f"another phase arrives after {window.clear_s:.1f} s"
        needed_s = onset_s - slack_s / 4, onset_s + min(least_s, length_s)
        checked_s = onset_s + min(length_s, _CHECKED * duration_s)
        last_s = usable_until_s(window, sensor, needed_s, checked_s)
        length_s = min(length_s, last_s - onset_s - min(blur_s, least_s / 2))

        lead_s, step_s = 0.1 * duration_s + blur_s, 0.05 / lowpass_hz
        before_s = slack_s + lead_s + 2 / highpass_hz - min(onset_s + slack_s, 0)
        after_s = length_s + max(onset_s, slack_s) + slack_s + 2 / lowpass_hz
        axis = -before_s, round((before_s + after_s) / step_s), step_s
        trace = window_motion(window, sensor, axis, restored_hz, (needed_s[0], onset_s + length_s))
        trace = sosfilt(
            butter(2, highpass_hz, "high", fs=1 / step_s, output="sos"), trace - trace[0]
        )
        if cutoff_hz := self.band.cutoff_hz:
            trace = sosfilt(butter(4, cutoff_hz, "high", fs=1 / step_s, output="sos"), trace)
        record = Pulse(-before_s, step_s, trace, slack_s)
        quiet_s = np.linspace(-max(duration_s, 4 / lowpass_hz), 0, 30)
        quiet = record.at(quiet_s - max(slack_s, 3 * gaussian_width_s(lowpass_hz)), lowpass_hz)
        record = replace(record, samples=trace - quiet[-10:].mean())

        # Attenuated waves are sampled more coarsely.
        times_s = np.arange(
            -lead_s, length_s, 0.25 * max(1 / lowpass_hz, t_star_s), dtype=np.float64
        )
        limits_s = (
            max(onset_s - leeway_s, min(-slack_s, onset_s)),
            min(onset_s + leeway_s / 2, max(slack_s, onset_s)),
        )
        if leeway_s and self.structures and self.structures[0].source:  # as likely late as early
            limits_s = -slack_s, slack_s
        found = Waveform(window, record, lowpass_hz, times_s, length_s, onset_s, limits_s)
        if not (peak := np.abs(found.values).max()):
            raise UnusableRecord("dead", "the window holds no motion")
        if (noise := quiet.std() / peak) > _NOISIEST:
            flags["noisy"] = f"the noise before the wave is {noise:.0%} of its peak"
        span_s = onset_s, onset_s + length_s
        return Assessed(window, found, record, span_s, flags, sensor, f"noise {noise:.0%}")
