"""The same window of a large event and of a small one, with the noise ahead of each."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.earth.ray import EarthModel, Ray
from workbench.io.filtering import Filtering
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.responses import response_of_units
from workbench.processing.cutting import recorded_span_s, usable_until_s, window_motion
from workbench.processing.defects import UnusableRecord, in_the_egf
from workbench.processing.filtered import PULSE_CYCLES, passband_of, require_band
from workbench.processing.onsets import Pulse
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.sensors import Sensor, sensors_by_id
from workbench.processing.windows import Assessed, Window, cut_windows
from workbench.source.event import Event

Vector = NDArray[np.float64]

GROUP_SPEEDS_KM_S = {"Love": (4.7, 2.8), "Rayleigh": (4.2, 2.5)}
_NEAREST_SURFACE_KM, _DEEPEST_SURFACE_KM = 300.0, 100.0
_BODY_DURATIONS = 5
_HIGHPASS_CYCLES = (0.1, 0.2, 0.4, 0.6)  # per source duration
_QUIET = 0.05  # the EGF's noise over its signal, as rms
_FEWEST_NOISE_SAMPLES = 16


@dataclass(frozen=True, eq=False)
class WindowPair(Brief):
    """Tapered displacement of both events, each from the same time before its own arrival.

    Where a sensor has no response, both are in counts integrated as if it were flat, which cancels.
    A surface wave's ``ray`` is level, at its phase velocity.
    """

    id: str
    station: Station
    phase: str
    distance_deg: float
    ray: Ray
    interval_s: float
    large: Vector
    small: Vector
    large_noise: Vector
    small_noise: Vector


@dataclass(frozen=True, eq=False)
class _Span(Window):
    """A window's start and end, and the first arrival of all, in seconds after its own arrival."""

    ray: Ray
    start_s: float
    end_s: float
    first_s: float


@dataclass(frozen=True)
class PairCutter:
    """Cuts windows for a source of about ``duration_s``, whose origin may be ``slack_s`` off.

    A record that ends early serves if it holds twice ``pulse_s``, and a third of the window.
    """

    earth: EarthModel
    duration_s: float
    pulse_s: float
    slack_s: float
    interval_s: float
    phase_speeds_km_s: dict[str, float]

    def pairs(
        self, large: RecordSet, small: RecordSet, phases: Sequence[str]
    ) -> list[Assessed[WindowPair] | Dropped]:
        """P and Rayleigh waves on the vertical, SH and Love waves on the transverse.

        Surface waves need 300 km of path and a source above 100 km. There, an S wave that the
        Love wave's window takes in has no window of its own.
        """
        partners, passed_over = sensors_by_id(small), defaultdict(list)
        twins: dict[str, _Span] = {}
        replaced: list[Dropped] = []

        def select(station: Station) -> Iterator[_Span | Dropped | None]:
            for phase in phases:
                one, two = (self._span(each.event, station, phase) for each in (large, small))
                if isinstance(one, _Span) and isinstance(two, _Span):
                    twins[one.id] = two
                    yield one
                else:
                    yield next((each for each in (one, two) if isinstance(each, Dropped)), None)

        held = passband_of(large, small)

        def cut(span: _Span, sensor: Sensor) -> Assessed[WindowPair]:
            try:
                self._require_band(span, sensor, partners.get(sensor.id), held)
                found = self._cut(span, sensor, twins[span.id], partners.get(sensor.id))
            except UnusableRecord as fault:
                passed_over[span.id].append(fault.dropped(f"{sensor.id}.{span.phase}"))
                raise
            for each in passed_over[span.id]:
                replaced.append(replace(each, reason=f"{each.reason}; {sensor.id} takes its place"))
            return found

        return [*cut_windows(large, select, cut), *replaced]

    def _require_band(
        self, span: _Span, sensor: Sensor, partner: Sensor | None, held: Filtering
    ) -> None:
        """A record that was filtered more narrowly than the others does not serve."""
        low_hz, high_hz = PULSE_CYCLES / self.duration_s, 0.25 / self.interval_s
        if partner:
            require_band(sensor.channels, low_hz, high_hz, shared=held)
            with in_the_egf():
                require_band(partner.channels, low_hz, high_hz, shared=held)

    def _span(self, event: Event, station: Station, phase: str) -> _Span | Dropped | None:
        path = station.path_from(event)
        distance_km = path.distance_deg * KM_PER_DEGREE
        vertical = self.earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, "Z")
        first_s = vertical[0].time_s if vertical else 0.0
        surface = distance_km >= _NEAREST_SURFACE_KM and event.depth_km <= _DEEPEST_SURFACE_KM
        lead_s, tail_s = self.slack_s + self.duration_s / 2, self.slack_s + 2 * self.duration_s
        if phase in GROUP_SPEEDS_KM_S:
            if not surface:
                return None
            begin_s, end_s = (distance_km / speed for speed in GROUP_SPEEDS_KM_S[phase])
            ray = Ray(
                phase, begin_s, path.azimuth_deg, 90, self.phase_speeds_km_s[phase], 0, None, 0
            )
            component: str = "T" if phase == "Love" else "Z"
            place = f"{station.id}.{phase}", station, phase, component, path, begin_s
            return _Span(*place, {}, ray, -lead_s, end_s - begin_s + 2 * tail_s, first_s - begin_s)
        window = phase_window(event, station, phase, self.earth, self.duration_s)
        if not isinstance(window, PhaseWindow):
            return window
        arrival_s = window.ray.time_s
        if phase == "P":
            next_s = min(
                (r.time_s for r in vertical if r.phase in ("s", "S", "Sn")), default=math.inf
            )
        else:
            next_s = distance_km / GROUP_SPEEDS_KM_S["Love"][0] if surface else math.inf
            if next_s < arrival_s + 2 * tail_s:
                return None
        place = window.id, station, phase, window.component, path, arrival_s
        flags = {kind: text for kind, text in window.flags.items() if kind == "nodal"}
        begin_s = -max(lead_s, window.tolerance_s)
        end_s = min(self.slack_s + _BODY_DURATIONS * self.duration_s, next_s - arrival_s)
        return _Span(*place, flags, window.ray, begin_s, end_s, first_s - arrival_s)

    def _cut(
        self, large: _Span, sensor: Sensor, small: _Span, partner: Sensor | None
    ) -> Assessed[WindowPair]:
        """As much of the window as both records hold, which must be the whole pulse."""
        if partner is None:
            raise UnusableRecord("no EGF", f"the small event has no record from {sensor.id}")
        if any(channel.response is None for channel in (*sensor.channels, *partner.channels)):
            sensor, partner = _as_if_flat(sensor), _as_if_flat(partner)
        recorded_s = max(recorded_span_s(large, sensor)[0], recorded_span_s(small, partner)[0])
        start_s = min(max(large.start_s, recorded_s), -self.duration_s / 2)
        needed_s = start_s, min(max(self.slack_s + 2 * self.pulse_s, large.end_s / 3), large.end_s)
        with in_the_egf():
            end_s = usable_until_s(small, partner, needed_s, large.end_s)
        end_s = min(end_s, usable_until_s(large, sensor, needed_s, large.end_s), large.end_s)
        count = round((end_s - start_s) / self.interval_s)
        with in_the_egf():
            motion = self._motion(partner, small, start_s, count)
        for cycles in _HIGHPASS_CYCLES:  # as low a corner as the microseism allows
            green, green_noise = self._window(*motion, count, cycles)
            if green_noise.std() <= _QUIET * green.std():
                break
        record, noise = self._window(*self._motion(sensor, large, start_s, count), count, cycles)
        place = large.id, sensor.station, large.phase, large.path.distance_deg, large.ray
        pair = WindowPair(*place, self.interval_s, record, green, noise, green_noise)
        curve = Pulse(start_s, self.interval_s, record, 0)
        return Assessed(large, pair, curve, (start_s, end_s), large.flags)

    def _motion(
        self, sensor: Sensor, span: _Span, start_s: float, count: int
    ) -> tuple[Vector, slice]:
        """Displacement from before the first arrival to the window's end, and its noise."""
        step_s, corner_hz = self.interval_s, _HIGHPASS_CYCLES[0] / self.duration_s
        early_s = self.slack_s + 0.02 * (span.arrival_s + span.first_s)
        quiet_s = min(span.first_s - early_s, start_s)
        recorded_s = max(channel.start_s for channel in sensor.channels) - span.arrival_s
        begin_s = max(quiet_s - count * step_s - 2 / corner_hz, min(recorded_s, start_s))
        lead = int((start_s - begin_s) / step_s)
        axis, last_s = (
            (start_s - lead * step_s, lead + count, step_s),
            start_s + (count - 1) * step_s,
        )
        trace = window_motion(span, sensor, axis, corner_hz / 3, (start_s, last_s))
        quiet = max(lead - round((start_s - quiet_s) / step_s), 0)
        return trace, slice(max(quiet - count, quiet // 2), quiet)

    def _window(
        self, trace: Vector, quiet: slice, count: int, cycles: float
    ) -> tuple[Vector, Vector]:
        """The tapered window and the noise, through a high-pass.

        The filter is causal. It cancels between the events, and keeps later waves out of the
        window.
        """
        from scipy.signal import butter, sosfilt  # slow to import

        sections = butter(4, cycles / self.duration_s, "high", fs=1 / self.interval_s, output="sos")
        trace = sosfilt(sections, trace - trace[0])
        index, rise = np.arange(count), max(self.duration_s / 2 / self.interval_s, 2)
        ramp = np.minimum(index / rise, (count - 1 - index) / (0.25 * count)).clip(0, 1)
        noise = trace[quiet]
        if noise.size < _FEWEST_NOISE_SAMPLES:
            noise = np.zeros(_FEWEST_NOISE_SAMPLES)
        return trace[-count:] * np.sin(np.pi / 2 * ramp) ** 2, noise


def _as_if_flat(sensor: Sensor) -> Sensor:
    """A sensor taken as flat in velocity, or in acceleration if its code's second letter is N."""
    response = response_of_units("acceleration" if sensor.id.endswith("N") else "velocity")
    return replace(sensor, channels=tuple(replace(c, response=response) for c in sensor.channels))
