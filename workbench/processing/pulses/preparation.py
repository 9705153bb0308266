"""From a case's data to moment rate functions: pulses once, then any picks on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.onsets import Timing, time_pulses
from workbench.processing.pulses.band import choose_band
from workbench.processing.pulses.extraction import Outcome, PulseSource, SourcePulse
from workbench.processing.pulses.measurement import measure
from workbench.processing.pulses.rates import MomentRate, MomentRates, check_names, is_named
from workbench.processing.pulses.screening import screen
from workbench.processing.pulses.settings import Flag, PulseSettings


@dataclass(frozen=True, eq=False)
class Assessed:
    """A measured pulse, all that was found wrong with it, and why it is not used if it is not."""

    pulse: SourcePulse
    trace: MomentRate
    flags: dict[str, str]
    reason: str


@dataclass(frozen=True, eq=False)
class PulseSet:
    """Every window's pulse with its automatic timing. Applying picks to it is quick."""

    source: PulseSource
    duration_s: float
    lowpass_hz: float
    outcomes: tuple[Outcome, ...]
    timings: tuple[Timing, ...]

    @classmethod
    def extract(cls, source: PulseSource) -> PulseSet:
        """Measure the duration, choose the band, and cut, deconvolve and time every window."""
        duration_s, lowpass_hz = choose_band(source)
        outcomes = source.pulses(source.settings.phases, duration_s, lowpass_hz)
        ids = [each.id for each in outcomes]
        ids += [each.window.id for each in outcomes if isinstance(each, SourcePulse)]
        check_names(source.settings.exclude, ids, source.data.source)
        pulses = [each.pulse for each in outcomes if isinstance(each, SourcePulse)]
        timings = time_pulses(pulses, duration_s)
        return cls(source, duration_s, lowpass_hz, tuple(outcomes), tuple(timings))

    @property
    def unusable(self) -> tuple[Dropped, ...]:
        """The files, channels and windows that gave no pulse."""
        lost = (
            Dropped(each.id, each.reason) for each in self.outcomes if isinstance(each, Dropped)
        )
        return (*self.source.data.dropped, *lost)

    def assess(self, picks: Picks) -> tuple[NDArray[np.float64], list[Assessed]]:
        """The common time axis, and each pulse on it."""
        settings = self.source.settings
        pulses = [each for each in self.outcomes if isinstance(each, SourcePulse)]
        chosen = [picks.of(each.id, each.window.station, each.window.phase) for each in pulses]
        band = self.duration_s, self.lowpass_hz
        times_s, traces = measure(pulses, self.timings, *band, picks=chosen)
        found = screen(pulses, traces, times_s, *band, self.source.divisor)
        assessed = []
        for pulse, trace, flags, pick in zip(pulses, traces, found, chosen, strict=True):
            overlooked = get_args(Flag) if pick.use else settings.keep
            faults = [
                f"{flag}: {detail}" for flag, detail in flags.items() if flag not in overlooked
            ]
            if pick.use is False:
                faults = ["dropped in the picks"]
            if is_named(trace.id, trace.station, settings.exclude):
                faults = ["excluded by the settings"]
            assessed.append(Assessed(pulse, trace, flags, faults[0] if faults else ""))
        return times_s, assessed

    def rates(self, picks: Picks) -> MomentRates:
        """The functions that are fit to invert."""
        source, data = self.source, self.source.data
        if source.divisor == "path":
            raise InputError(
                f"{data.source}: the event has no mechanism and moment; add a CMTSOLUTION, ndk or "
                "QuakeML file, or give --mechanism STRIKE/DIP/RAKE and --magnitude"
            )
        if self.lowpass_hz * self.duration_s < 0.5:
            raise InputError(
                f"{data.source}: a low-pass at {self.lowpass_hz:.3g} Hz leaves nothing of the "
                f"shape of a source of {self.duration_s:.3g} s; it needs a higher lowpass_hz, and "
                "records sampled finely enough for that"
            )
        times_s, assessed = self.assess(picks)
        units = {"rays": "N m", "egf": "ratio to the EGF"}
        return MomentRates(
            event=data.event,
            medium=source.earth.medium(data.event.depth_km),
            times_s=times_s,
            lowpass_hz=self.lowpass_hz,
            duration_s=self.duration_s,
            traces=tuple(each.trace for each in assessed if not each.reason),
            source=data.source,
            synthetic=source.synthetic,
            area_units=units.get(source.divisor or "", "as given"),
            dropped=self.unusable
            + tuple(Dropped(a.trace.id, a.reason) for a in assessed if a.reason),
            rejected=tuple(each.trace for each in assessed if each.reason),
            notices=self.notices(assessed, picks),
            picks=picks,
        )

    def notices(self, assessed: Sequence[Assessed], picks: Picks) -> tuple[str, ...]:
        """What a user should know about the data as a whole."""
        source, used = self.source, [each for each in assessed if not each.reason]
        notices = list(source.data.notices)
        if source.divisor == "rays" and any(each.pulse.window.has_depth_phases for each in used):
            notices.append(
                "Depth phases overlap the direct waves. They are removed as if the whole fault lay "
                "at the hypocentre's depth, which distorts the pulses of a large shallow rupture."
            )
        tensor = source.data.event.tensor
        if source.divisor == "rays" and used and tensor is not None:
            ratio = float(np.median([each.trace.area for each in used])) / tensor.moment_nm
            if not 0.6 < ratio < 1 / 0.6:
                notices.append(
                    f"The pulses' median area is {ratio:.2g} times the event's moment: check the "
                    "units, the sensors' long-period response, the depth and the mechanism."
                )
        traces = (each.trace for each in assessed)
        applied = {name for t in traces for name in picks.names(t.id, t.station, t.phase)}
        if applied:
            notices.append(f"Picks are applied to {', '.join(sorted(applied))}.")
        if idle := sorted(picks.by_name.keys() - applied):
            notices.append(f"These picks match no usable window: {', '.join(idle)}.")
        return tuple(notices)


def case_source(
    case: Case, settings: PulseSettings, egf: Case | None = None, replica: bool = False
) -> PulseSource:
    """A case's records or replica, with the EGF given or else the manifest's own."""
    data = case.replica() if replica else case.data()
    return PulseSource(data, case.egf_records(data, egf), case.earth, settings)


def case_rates(
    case: Case, settings: PulseSettings, egf: Case | None = None, replica: bool = False
) -> MomentRates:
    """A case's moment rate functions, under the picks that are saved with it."""
    source = case_source(case, settings, egf, replica)
    picks = saved_picks(case, source.data, settings.picks)
    return PulseSet.extract(source).rates(picks)


def prepare(
    data: RecordSet | TimeFunctionSet, earth: EarthModel, settings: PulseSettings
) -> MomentRates:
    """The moment rate functions of data that belong to no case."""
    return PulseSet.extract(PulseSource(data, None, earth, settings)).rates(Picks())
