"""From a case's data to moment rate functions: pulses once, then any picks on them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.display import Brief
from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.duration import SourceDuration, source_duration
from workbench.processing.filtered import (
    PULSE_LONG_PERIODS,
    highest_lowpass_hz,
    passband_checks,
    passband_notices,
)
from workbench.processing.onsets import Timing, time_pulses
from workbench.processing.pulses.band import choose_lowpass_hz
from workbench.processing.pulses.extraction import PulseSource, SourcePulse
from workbench.processing.pulses.measurement import measure
from workbench.processing.pulses.rates import MomentRate, MomentRates
from workbench.processing.pulses.screening import screen
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.windows import Assessed, Windows, check_names, judged


@dataclass(frozen=True, eq=False)
class PulseSet(Brief):
    """Every window's pulse with its automatic timing. Applying picks to it is quick."""

    source: PulseSource
    duration: SourceDuration
    lowpass_hz: float
    pulses: tuple[SourcePulse, ...]
    lost: tuple[Dropped, ...]
    timings: tuple[Timing, ...]

    @classmethod
    def extract(cls, source: PulseSource) -> PulseSet:
        """Measure the duration, choose the band, and cut, deconvolve and time every window."""
        duration = source_duration(source)
        lowpass_hz = choose_lowpass_hz(source, duration.seconds)
        outcomes = source.pulses(source.settings.phases, duration.seconds, lowpass_hz)
        pulses = tuple(each for each in outcomes if isinstance(each, SourcePulse))
        lost = tuple(each for each in outcomes if isinstance(each, Dropped))
        ids = [each.window.id for each in pulses] + [each.id for each in lost]
        check_names(source.settings.exclude, ids, source.data.source)
        timings = time_pulses([each.pulse for each in pulses], duration.seconds)
        return cls(source, duration, lowpass_hz, pulses, lost, tuple(timings))

    @classmethod
    def of(
        cls, case: Case, settings: PulseSettings, egf: Case | None = None, replica: bool = False
    ) -> PulseSet:
        """Of a case's records or replica, with the EGF given or else the manifest's own."""
        data = case.replica() if replica else case.data()
        return cls.extract(PulseSource(data, case.egf_records(data, egf), case.earth, settings))

    def assess(self, picks: Picks) -> tuple[NDArray[np.float64], Windows[MomentRate]]:
        """The common time axis, and each pulse on it."""
        source, band = self.source, (self.duration.seconds, self.lowpass_hz)
        chosen = [picks.of(each.window.id) for each in self.pulses]
        times_s, traces = measure(self.pulses, self.timings, *band, picks=chosen)
        found = screen(self.pulses, traces, times_s, *band, source.divisor)
        outcomes: list[Assessed[MomentRate] | Dropped] = [*self.lost]
        outcomes += map(self._assessed, self.pulses, traces, found)
        windows = judged(
            source.data,
            outcomes,
            source.settings.exclude,
            picks,
            "source pulses",
            self.lowpass_hz,
            longest_s=float(times_s[-1] + times_s[1] - times_s[0]),
            keep=source.settings.keep,
        )
        remarks = self._remarks({w.id for w in windows.used}, traces)
        remarks += passband_notices(source.passband, self.lowpass_hz)
        return times_s, replace(windows, remarks=remarks)

    def windows(self, picks: Picks) -> Windows[MomentRate]:
        """What the inversion will use under these picks, and what not."""
        return self.assess(picks)[1]

    def rates(self, picks: Picks) -> MomentRates:
        """The functions that are fit to invert."""
        source, data, duration_s = self.source, self.source.data, self.duration.seconds
        if source.divisor == "path":
            raise InputError(
                f"{data.source}: the event has no mechanism and moment; add a CMTSOLUTION, ndk or "
                "QuakeML file, or give --mechanism STRIKE/DIP/RAKE and --magnitude"
            )
        if self.lowpass_hz * duration_s < 0.5:
            if self.lowpass_hz >= highest_lowpass_hz(source.passband):
                raise InputError(
                    f"{data.source}: the records were filtered beforehand, and hold the ground's "
                    f"motion only {source.passband.span}. That leaves nothing of the shape of a "
                    f"source of {duration_s:.3g} s; use records with shorter periods"
                )
            raise InputError(
                f"{data.source}: a low-pass at {self.lowpass_hz:.3g} Hz leaves nothing of the "
                f"shape of a source of {duration_s:.3g} s; it needs a higher lowpass_hz, and "
                "records sampled finely enough for that"
            )
        times_s, windows = self.assess(picks)
        of_passband = passband_checks(
            source.passband, duration_s, self.lowpass_hz, PULSE_LONG_PERIODS
        )
        units = {"rays": "N m", "egf": "ratio to the EGF"}
        return MomentRates(
            event=data.event,
            medium=source.earth.medium(data.event.depth_km),
            times_s=times_s,
            lowpass_hz=self.lowpass_hz,
            duration_s=duration_s,
            traces=tuple(each.trace for each in windows.used),
            source=data.source,
            synthetic=source.synthetic,
            area_units=units.get(source.divisor or "", "as given"),
            dropped=windows.dropped,
            rejected=tuple(each.trace for each in windows.assessed if each.dropped),
            notices=windows.notices,
            picks=picks,
            settings=source.settings,
            checks=(*self.duration.checks, *of_passband),
            overlapped=self._overlapped({each.id for each in windows.used}),
        )

    def _assessed(
        self, pulse: SourcePulse, trace: MomentRate, flags: dict[str, str]
    ) -> Assessed[MomentRate]:
        curve = replace(pulse.pulse, start_s=pulse.pulse.start_s + pulse.zero_s)
        remark, tensor = f"noise {trace.noise:.0%}", self.source.data.event.tensor
        if self.source.divisor == "rays" and tensor:
            remark += f", area {trace.area / tensor.moment_nm:.2f} M₀"
        span_s = trace.onset_s, trace.onset_s + trace.length_s
        return Assessed(pulse.window, trace, curve, span_s, flags, remark=remark)

    def _overlapped(self, used: set[str]) -> bool:
        windows = (each.window for each in self.pulses if each.window.id in used)
        return self.source.divisor == "rays" and any(each.has_depth_phases for each in windows)

    def _remarks(self, used: set[str], traces: list[MomentRate]) -> tuple[str, ...]:
        tensor, remarks = self.source.data.event.tensor, []
        if self.source.divisor != "rays" or not used or tensor is None:
            return ()
        if self._overlapped(used):
            remarks.append(
                "Depth phases overlap the direct waves. They are removed as if the whole fault lay "
                "at the hypocentre's depth, which distorts the pulses of a large shallow rupture."
            )
        ratio = float(np.median([t.area for t in traces if t.id in used])) / tensor.moment_nm
        if not 0.6 < ratio < 1 / 0.6:
            remarks.append(
                f"The pulses' median area is {ratio:.2g} times the event's moment: check the "
                "units, the sensors' long-period response, the depth and the mechanism."
            )
        return tuple(remarks)


def prepare(
    data: RecordSet | TimeFunctionSet, earth: EarthModel, settings: PulseSettings
) -> MomentRates:
    """The moment rate functions of data that belong to no case."""
    return PulseSet.extract(PulseSource(data, None, earth, settings)).rates(Picks())
