"""Relative source time functions at all stations, in one band."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.cases.case import Case
from workbench.cases.saved_picks import saved_picks
from workbench.earth.ray import Medium, Ray
from workbench.errors import InputError
from workbench.io.picks import Pick
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.time_functions import TimeFunctionSet
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.methods.egf.pair_check import check_pair
from workbench.methods.egf.picking import Marks, mark
from workbench.methods.egf.settings import Settings
from workbench.processing.pairs import PairCutter, WindowPair
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.pulses.band import expected_duration_s
from workbench.processing.pulses.extraction import sampling_s
from workbench.processing.pulses.rates import check_names, is_named, nothing_usable
from workbench.processing.sensors import sensors
from workbench.solve.filters import filtered_at
from workbench.solve.statistics import Check
from workbench.solve.tikhonov import Vector
from workbench.source.event import Event

_SAMPLES_PER_DURATION = 100
_RESIZINGS, _TOO_LONG = 2, 1.5  # windows are cut anew for pulses this much longer than expected
_MOST_CYCLES = 15.0  # in the source's expected duration


@dataclass(frozen=True, eq=False)
class RelativeFunction:
    """One phase at one station. ``values`` are in 1/s, and their area is the moment ratio.

    ``deconvolution`` is None for a function made elsewhere, which keeps its own units.
    """

    id: str
    station: Station
    phase: str
    distance_deg: float
    ray: Ray
    values: Vector
    deconvolution: Deconvolution | None


@dataclass(frozen=True, eq=False)
class RelativeFunctions:
    """An event's functions on ``lags_s``, in order of azimuth, with what was dropped and why.

    ``corner_hz`` is the EGF's corner frequency and ``resolution_hz`` the records' lowest resolution
    frequency; either is infinite where nothing shows it.
    """

    case: Case
    settings: Settings
    small: Event | None
    synthetic: bool
    lags_s: Vector
    lowpass_hz: float
    traces: tuple[RelativeFunction, ...]
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...] = ()
    corner_hz: float = np.inf
    resolution_hz: float = np.inf
    _marks: dict[tuple[str, Pick | None], Marks] = field(default_factory=dict, init=False)

    @property
    def medium(self) -> Medium:
        """The medium at the source."""
        return self.case.earth.medium(self.case.event.depth_km)

    @property
    def pair_checks(self) -> tuple[Check, ...]:
        """How well the small event suits the large one."""
        return check_pair(self.case.event, self.small) if self.small else ()

    def marks(self, trace: RelativeFunction, pick: Pick | None = None) -> Marks:
        """A function's onset, peak and end: automatic, or where a pick puts them."""
        pick = pick or Pick()
        if (trace.id, pick) not in self._marks:
            self._marks[trace.id, pick] = self._mark(trace, pick)
        return self._marks[trace.id, pick]

    def _mark(self, trace: RelativeFunction, pick: Pick | None) -> Marks:
        if trace.deconvolution is None:
            return mark(self.lags_s, trace.values, self.lowpass_hz, None, pick)
        chosen = self.settings.solver, self.settings.alpha_factor, self.settings.water_level
        return trace.deconvolution.marks(*chosen, self.lowpass_hz, pick)

    def solved(self, settings: Settings) -> RelativeFunctions:
        """The same windows under another solver, α or water level, less any now excluded."""
        gone = [
            t
            for t in self.traces
            if t.phase not in settings.phases or is_named(t.id, t.station, settings.exclude)
        ]
        dropped = self.dropped + tuple(Dropped(t.id, "excluded by the settings") for t in gone)
        chosen = settings.solver, settings.alpha_factor, settings.water_level
        traces = tuple(
            replace(trace, values=each.values(each.spectrum(*chosen), self.lowpass_hz))
            if (each := trace.deconvolution)
            else trace
            for trace in self.traces
            if trace not in gone
        )
        return replace(self, settings=settings, traces=traces, dropped=dropped)

    def with_noise(self, id: str, share: float) -> Deconvolution:
        """One window of synthetic records with more noise, as a share of the EGF's peak."""
        window = next(t.deconvolution for t in self.traces if t.id == id and t.deconvolution)
        noisier = _noisier(window.pair, self.settings.replace(added_noise=share))
        return Deconvolution(noisier, window.lags) if share else window


def deconvolve(
    case: Case, settings: Settings | None = None, *, egf: Case | None = None, replica: bool = False
) -> RelativeFunctions:
    """Deconvolve a case's records by those of ``egf``, or else of its manifest's ``[egf]``.

    A case whose records are not on this machine gives its replica's, and ``replica=True`` asks for
    those in any event. A case of time functions made elsewhere needs no EGF.
    """
    settings = settings or Settings.of(case)
    data = case.replica() if replica else case.data()
    if isinstance(data, TimeFunctionSet):
        return _given(case, data, settings)
    small = case.egf_records(data, egf)
    if small is None:
        raise InputError(
            f"{case.path}: there is no small event; give --egf, or [egf] in a manifest"
        )
    if settings.added_noise and not data.synthetic:
        raise InputError("setting added_noise: noise is added to synthetic records only")
    duration_s = settings.duration_s or expected_duration_s(case.event, case.name)
    functions = _deconvolved(case, data, small, settings, duration_s)
    for _ in range(0 if settings.duration_s else _RESIZINGS):
        seen_s = float(np.median([functions.marks(each).duration_s for each in functions.traces]))
        if seen_s <= _TOO_LONG * duration_s:
            break
        try:
            functions = _deconvolved(case, data, small, settings, duration_s := seen_s)
        except InputError:
            notice = "The pulses may be cut short: the records do not allow longer windows."
            return replace(functions, notices=(*functions.notices, notice))
    return functions


def _deconvolved(
    case: Case, data: RecordSet, small: RecordSet, settings: Settings, duration_s: float
) -> RelativeFunctions:
    """The functions, from windows cut for a source of this duration."""
    pairs, dropped, lags = _cut(case, data, small, settings, duration_s)
    candidates = [Deconvolution(_noisier(pair, settings), lags) for pair in pairs]

    kept = []
    for each in candidates:
        if each.resolution_hz * duration_s < 1:
            reason = "noisy: the EGF does not stand above the noise in the source's band"
        elif each.fit < settings.least_fit:
            reason = f"poor fit: no positive pulse explains more than {each.fit:.0%} of the record"
        else:
            kept.append(each)
            continue
        dropped.append(Dropped(each.pair.id, reason))
    if not kept:
        raise nothing_usable(case.name, dropped)
    corners = [each.corner_hz(0.5 / duration_s) for each in kept if each.pair.phase == "P"]
    corner_hz = float(np.median(corners or [np.inf]))
    usual_hz = min(corner_hz, float(np.median([each.resolution_hz for each in kept])))
    # One poor record may not halve the band.
    needed_hz = min(settings.lowpass_hz or np.inf, usual_hz) / 2
    for each in [each for each in kept if each.resolution_hz < needed_hz]:
        kept.remove(each)
        reason = (
            f"noisy: the EGF is clear to {each.resolution_hz:.2g} Hz, of {needed_hz:.2g} needed"
        )
        dropped.append(Dropped(each.pair.id, reason))
    if not kept:
        raise nothing_usable(case.name, dropped)

    resolution_hz, interval_s = min(each.resolution_hz for each in kept), kept[0].pair.interval_s
    lowpass_hz = settings.lowpass_hz or float(
        f"{min(corner_hz, resolution_hz, 0.25 / interval_s):.2g}"
    )
    traces = [
        RelativeFunction(p.id, p.station, p.phase, p.distance_deg, p.ray, np.empty(0), each)
        for each, p in ((each, each.pair) for each in kept)
    ]
    return RelativeFunctions(
        case=case,
        settings=settings,
        small=small.event,
        synthetic=data.synthetic or small.synthetic,
        lags_s=lags * interval_s,
        lowpass_hz=lowpass_hz,
        traces=_by_azimuth(traces),
        dropped=tuple(dropped),
        notices=_reading_notices(data, small) + _damping_notices(kept),
        corner_hz=corner_hz,
        resolution_hz=resolution_hz,
    ).solved(settings)


def _by_azimuth(traces: Sequence[RelativeFunction]) -> tuple[RelativeFunction, ...]:
    return tuple(sorted(traces, key=lambda trace: (trace.ray.azimuth_deg, trace.id)))


def _cut(
    case: Case, large: RecordSet, small: RecordSet, settings: Settings, duration_s: float
) -> tuple[list[WindowPair], list[Dropped], np.ndarray]:
    """The sound windows that the user has not dropped, the others, and the lags of a pulse."""
    sampled = [
        sampling_s(group[0]) for records in (large, small) for group in sensors(records).values()
    ]
    interval_s = max(float(np.median(sampled or [0])), duration_s / _SAMPLES_PER_DURATION)
    slack_s = min(0.7 + 0.25 * duration_s, 2 * duration_s)
    speeds = {"Love": settings.love_km_s, "Rayleigh": settings.rayleigh_km_s}
    cutter = PairCutter(case.earth, duration_s, slack_s, interval_s, speeds)
    outcomes = cutter.pairs(large, small, settings.phases)
    check_names(settings.exclude, [each.id for each in outcomes], case.name)
    picks = saved_picks(case, large, settings.picks)
    pairs, dropped = [], [*large.dropped, *small.dropped]
    for each in outcomes:
        if isinstance(each, Dropped):
            dropped.append(each)
        elif is_named(each.id, each.station, settings.exclude):
            dropped.append(Dropped(each.id, "excluded by the settings"))
        elif picks.of(each.id, each.station, each.phase).use is False:
            dropped.append(Dropped(each.id, "dropped in the picks"))
        else:
            pairs.append(each)
    ends_s = -slack_s - 0.3 * duration_s, slack_s + 2.2 * duration_s
    return pairs, dropped, np.arange(*(round(end_s / interval_s) for end_s in ends_s))


def _noisier(pair: WindowPair, settings: Settings) -> WindowPair:
    """A pair with white noise added all through both records, relative to the EGF's peak."""
    if not settings.added_noise:
        return pair
    random = np.random.default_rng([settings.seed, zlib.crc32(pair.id.encode())])
    rms = settings.added_noise * np.abs(pair.small).max()
    large, small, *noises = (
        trace + rms * random.normal(size=trace.size)
        for trace in (pair.large, pair.small, pair.large_noise, pair.small_noise)
    )
    return replace(pair, large=large, small=small, large_noise=noises[0], small_noise=noises[1])


def _reading_notices(large: RecordSet, small: RecordSet) -> tuple[str, ...]:
    """What was assumed in reading either event, but for missing responses, which cancel."""
    return tuple(
        prefix + notice
        for prefix, records in (("", large), ("in the EGF, ", small))
        for notice in records.notices
        if not notice.startswith("no response")
    )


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


def _given(case: Case, data: TimeFunctionSet, settings: Settings) -> RelativeFunctions:
    """Functions made elsewhere, through the common low-pass."""
    duration_s = settings.duration_s or expected_duration_s(case.event, case.name)
    interval_s = max(function.interval_s for function in data.functions)
    lowpass_hz = settings.lowpass_hz or float(
        f"{min(_MOST_CYCLES / duration_s, 0.2 / interval_s):.2g}"
    )
    begin_s = min(function.start_s for function in data.functions) - 1 / lowpass_hz
    end_s = max(f.start_s + f.interval_s * f.samples.size for f in data.functions) + 1 / lowpass_hz
    lags_s = np.arange(begin_s, end_s, 0.1 / lowpass_hz, dtype=np.float64)
    check_names(settings.exclude, [function.id for function in data.functions], case.name)
    traces, dropped = [], list(data.dropped)
    for function in data.functions:
        phase, id = "SH" if function.phase == "S" else function.phase, function.id
        window = phase_window(case.event, function.station, phase, case.earth, 0.0)
        if phase not in settings.phases or is_named(id, function.station, settings.exclude):
            dropped.append(Dropped(id, "excluded by the settings"))
        elif not isinstance(window, PhaseWindow):
            dropped.append(Dropped(id, window.reason if window else "no such ray"))
        else:
            values = filtered_at(
                function.samples, function.start_s, function.interval_s, lags_s, lowpass_hz
            )
            place = function.station, phase, window.path.distance_deg, window.ray
            traces.append(RelativeFunction(id, *place, values, None))
    if not traces:
        raise nothing_usable(case.name, dropped)
    return RelativeFunctions(
        case,
        settings,
        None,
        data.synthetic,
        lags_s,
        lowpass_hz,
        _by_azimuth(traces),
        tuple(dropped),
    )
