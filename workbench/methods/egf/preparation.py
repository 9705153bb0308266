"""From a case to its relative source time functions: windows, their checks and the band."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.display import Brief
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.methods.egf.functions import RelativeFunction, RelativeFunctions, noisier_pair
from workbench.methods.egf.settings import Settings
from workbench.processing.duration import SourceDuration, expected_duration_s, source_duration
from workbench.processing.filtered import (
    PULSE_LONG_PERIODS,
    highest_lowpass_hz,
    passband_checks,
    passband_notices,
    passband_of,
)
from workbench.processing.onsets import Pulse
from workbench.processing.pairs import PairCutter, WindowPair
from workbench.processing.phases import given_windows
from workbench.processing.pulses.extraction import PulseSource
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.sensors import sampling_s, sensors
from workbench.processing.sizes import size_flags
from workbench.processing.windows import (
    Assessed,
    Windows,
    check_names,
    judged,
    too_few,
)
from workbench.progress import step
from workbench.solve.filters import filtered_at
from workbench.solve.tikhonov import Vector

_SAMPLES_PER_DURATION = 100
_ROOM = 1.5  # a window holds a pulse this many times as long as it was cut for
_WILDEST = 10.0  # times the median ratio of the large record to the small
_MOST_CYCLES = 15.0  # in the source's duration
_GIVEN_CYCLES = 0.1  # of the low-pass corner, between two lags of a function made elsewhere


@step("deconvolving")
def deconvolve(
    case: Case, settings: Settings | None = None, *, egf: Case | None = None, replica: bool = False
) -> RelativeFunctions:
    """Deconvolve an earthquake's records by those of a small event near it.

    A case of time functions made elsewhere needs no small event.

    Parameters
    ----------
    case
        The earthquake, from `load_case` or `from_obspy`.
    settings
        By default the manifest's, or else the method's own defaults.
    egf
        The small event. By default the case's own.
    replica
        Take the case's synthetic replica even if its records are on this machine. A case whose
        records are still to be fetched gives its replica in any event.

    Returns
    -------
    RelativeFunctions
        A relative source time function for each usable window. Give them to `analyse`.

    Examples
    --------
    ::

        functions = egf.deconvolve(load_case("neftegorsk-1995"), egf.Settings(phases="P,SH"))
    """
    settings = settings or Settings.of(case)
    cutter = PairSet.of(case, settings, egf, replica)
    return cutter.functions(saved_picks(case, cutter.data, settings.picks))


@dataclass(frozen=True, eq=False)
class PairSet(Brief):
    """A case's windows with their deconvolutions, or its functions made elsewhere.

    Windows and lags are laid out for ``span_s``: the expected duration, unless the source outlasts
    what that allows. Tighter windows would lose the EGF's coda.
    """

    case: Case
    settings: Settings
    data: RecordSet | TimeFunctionSet
    small: RecordSet | None
    duration: SourceDuration
    span_s: float
    lags_s: Vector
    outcomes: Sequence[Assessed[RelativeFunction] | Dropped]

    @classmethod
    def of(cls, case: Case, settings: Settings, egf: Case | None, replica: bool) -> PairSet:
        """Measure the duration and cut every window."""
        data = case.replica() if replica else case.data()
        small = None if isinstance(data, TimeFunctionSet) else case.egf_records(data, egf)
        if isinstance(data, RecordSet) and small is None:
            raise InputError(
                f"{case.path}: there is no small event; give --egf, or [egf] in a manifest"
            )
        if small and settings.added_noise and not data.synthetic:
            raise InputError("setting added_noise: noise is added to synthetic records only")
        source = PulseSource(data, small, case.earth, PulseSettings(duration_s=settings.duration_s))
        duration = source_duration(source)
        span_s = settings.duration_s or expected_duration_s(case.event, case.name)
        span_s = duration.seconds if duration.seconds > _ROOM * span_s else span_s
        if isinstance(source.data, RecordSet) and source.egf:
            spans_s = span_s, duration.seconds
            lags_s, outcomes = _cut(case, source.data, source.egf, settings, *spans_s)
        elif isinstance(data, TimeFunctionSet):
            lags_s, outcomes = _given(case, data, settings, span_s)
        check_names(settings.exclude, [each.id for each in outcomes], case.name)
        return cls(case, settings, source.data, source.egf, duration, span_s, lags_s, outcomes)

    def windows(self, picks: Picks) -> Windows[RelativeFunction]:
        """The windows that give a function under picks on the records, and those that do not."""
        settings, step_s = self.settings, float(self.lags_s[1] - self.lags_s[0])
        shows = "the large event's displacement" if self.small else "time functions"
        windows = judged(self.data, self.outcomes, settings.exclude, picks, shows, 0.3 / step_s)
        if self.small is None:
            return windows
        return windows.screened(self._fit_flags).screened(_size_flags).screened(self._band_flags)

    def functions(self, picks: Picks) -> RelativeFunctions:
        """The functions of the windows in use."""
        windows, settings, small = self.windows(picks), self.settings, self.small
        traces = sorted((w.trace for w in windows.used), key=lambda t: (t.ray.azimuth_deg, t.id))
        dropped = (*windows.dropped, *(small.dropped if small else ()))
        if not traces:
            raise InputError(too_few(f"{self.case.name}: no usable source pulse", dropped))
        kept, step_s = _deconvolutions(windows.used), float(self.lags_s[1] - self.lags_s[0])
        corner_hz = self._corner_hz(kept)
        resolution_hz = min((each.resolution_hz for each in kept), default=np.inf)
        highest_hz = min(corner_hz, resolution_hz, (0.25 if small else _GIVEN_CYCLES) / step_s)
        held = passband_of(self.data, small)
        lowpass_hz = settings.lowpass_hz or float(f"{highest_hz:.2g}")
        lowpass_hz = min(lowpass_hz, highest_lowpass_hz(held))
        of_passband = passband_checks(held, self.duration.seconds, lowpass_hz, PULSE_LONG_PERIODS)
        notices = [
            *windows.notices,
            *passband_notices(held, lowpass_hz),
            *(f"in the EGF, {each}" for each in (small.notices if small else ())),
        ]
        return RelativeFunctions(
            case=self.case,
            settings=settings,
            small=small.event if small else None,
            synthetic=self.data.synthetic or bool(small and small.synthetic),
            lags_s=self.lags_s,
            lowpass_hz=lowpass_hz,
            traces=tuple(traces),
            dropped=dropped,
            notices=(
                *(each for each in notices if "no response" not in each),
                *_damping_notices(kept),
            ),
            corner_hz=corner_hz,
            resolution_hz=resolution_hz,
            checks=(*self.duration.checks, *of_passband),
        ).solved(settings)

    def _corner_hz(self, kept: Sequence[Deconvolution]) -> float:
        lowest_hz = 0.5 / self.span_s
        corners = [each.corner_hz(lowest_hz) for each in kept if each.pair.phase == "P"]
        return float(np.median(corners or [np.inf]))

    def _fit_flags(self, used: list[Assessed[RelativeFunction]]) -> list[dict[str, str]]:
        def flags(each: Deconvolution) -> dict[str, str]:
            if each.resolution_hz * self.span_s < 1:
                return {"noisy": "the EGF does not stand above the noise in the source's band"}
            if each.fit < self.settings.least_fit:
                return {
                    "poor fit": f"no positive pulse explains more than {each.fit:.0%} of the record"
                }
            return {}

        return [flags(each) for each in _deconvolutions(used)]

    def _band_flags(self, used: list[Assessed[RelativeFunction]]) -> list[dict[str, str]]:
        """One poor record may not halve the band."""
        kept = _deconvolutions(used)
        clear_hz = [each.resolution_hz for each in kept]
        usual_hz = min(self._corner_hz(kept), float(np.median(clear_hz)))
        needed_hz = min(self.settings.lowpass_hz or np.inf, usual_hz) / 2
        detail = f"the EGF is clear to {{:.2g}} Hz, of {needed_hz:.2g} needed"
        return [{"noisy": detail.format(hz)} if hz < needed_hz else {} for hz in clear_hz]


def _deconvolutions(used: Sequence[Assessed[RelativeFunction]]) -> list[Deconvolution]:
    return [each.trace.deconvolution for each in used if each.trace.deconvolution]


def _size_flags(used: list[Assessed[RelativeFunction]]) -> list[dict[str, str]]:
    """A node cancels between the events, so an odd ratio is a wrong gain in one of them."""
    ratios = [each.pair.large.std() / each.pair.small.std() for each in _deconvolutions(used)]
    return size_flags(used, ratios / np.median(ratios), _WILDEST, None, 1.0)


def _cut(
    case: Case,
    large: RecordSet,
    small: RecordSet,
    settings: Settings,
    duration_s: float,
    pulse_s: float,
) -> tuple[Vector, list[Assessed[RelativeFunction] | Dropped]]:
    """The lags at which a pulse may lie, and each window ready to be deconvolved on them."""
    sampled = [
        sampling_s(group[0]) for records in (large, small) for group in sensors(records).values()
    ]
    interval_s = max(float(np.median(sampled or [0])), duration_s / _SAMPLES_PER_DURATION)
    slack_s = min(0.7 + 0.25 * duration_s, 2 * duration_s)
    speeds = {"Love": settings.love_km_s, "Rayleigh": settings.rayleigh_km_s}
    cutter = PairCutter(case.earth, duration_s, pulse_s, slack_s, interval_s, speeds)
    ends_s = -slack_s - 0.3 * duration_s, slack_s + 2.2 * duration_s
    lags = np.arange(*(round(end_s / interval_s) for end_s in ends_s))

    def deconvolved(window: Assessed[WindowPair]) -> Assessed[RelativeFunction]:
        p, each = window.trace, Deconvolution(noisier_pair(window.trace, settings), lags)
        function = RelativeFunction(
            p.id, p.station, p.phase, p.distance_deg, p.ray, np.empty(0), each
        )
        return Assessed(window.window, function, window.curve, window.span_s, window.flags)

    outcomes = cutter.pairs(large, small, settings.phases)
    lags_s = np.asarray(lags * interval_s, float)
    return lags_s, [w if isinstance(w, Dropped) else deconvolved(w) for w in outcomes]


def _damping_notices(kept: Sequence[Deconvolution]) -> tuple[str, ...]:
    fallen = sum(
        each.damping.root is not each.damping.from_noise or not each.damping.root for each in kept
    )
    if not fallen:
        return ()
    return (
        f"At {fallen} of {len(kept)} windows the noise understates the error, or gives eq. 4 no "
        "root. There α is set by the misfit that the best non-negative pulse leaves.",
    )


def _given(
    case: Case, data: TimeFunctionSet, settings: Settings, duration_s: float
) -> tuple[Vector, list[Assessed[RelativeFunction] | Dropped]]:
    """The same for functions made elsewhere, through the common low-pass."""
    interval_s = max(function.interval_s for function in data.functions)
    highest_hz = min(_MOST_CYCLES / duration_s, 0.2 / interval_s)
    lowpass_hz = settings.lowpass_hz or float(f"{highest_hz:.2g}")
    begin_s = min(function.start_s for function in data.functions) - 1 / lowpass_hz
    end_s = max(f.start_s + f.interval_s * f.samples.size for f in data.functions) + 1 / lowpass_hz
    lags_s = np.arange(begin_s, end_s, _GIVEN_CYCLES / lowpass_hz, dtype=np.float64)
    outcomes: list[Assessed[RelativeFunction] | Dropped] = []
    for function, window in given_windows(data, case.earth):
        if isinstance(window, Dropped):
            outcomes.append(window)
            continue
        curve = Pulse(function.start_s, function.interval_s, function.samples, 0)
        values = filtered_at(curve.samples, curve.start_s, curve.interval_s, lags_s, lowpass_hz)
        place = window.id, window.station, window.phase, window.path.distance_deg, window.ray
        outcomes.append(Assessed(window, RelativeFunction(*place, values, None), curve, (0, end_s)))
    return lags_s, outcomes
