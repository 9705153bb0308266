"""The same window of a large event and of a small one, with the noise ahead of each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

from workbench.earth.geodesy import KM_PER_DEGREE, GreatCircle, great_circle
from workbench.earth.ray import Component, EarthModel, Ray
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.responses import response_of_units
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.sensors import Sensor, UnusableRecord, displacement, sensors
from workbench.source.event import Event

Vector = NDArray[np.float64]

GROUP_SPEEDS_KM_S = {"Love": (4.7, 2.8), "Rayleigh": (4.2, 2.5)}
_NEAREST_SURFACE_KM, _DEEPEST_SURFACE_KM = 300.0, 100.0
_BODY_DURATIONS = 5
_HIGHPASS_CYCLES = (0.1, 0.2, 0.4, 0.6)  # per source duration
_QUIET = 0.05  # the EGF's noise over its signal, as rms
_FEWEST_NOISE_SAMPLES = 16


@dataclass(frozen=True, eq=False)
class WindowPair:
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


@dataclass(frozen=True)
class _Span:
    """A window in seconds after the origin, the wave in it, and the first arrival of all."""

    ray: Ray
    component: Component
    path: GreatCircle
    start_s: float
    end_s: float
    first_s: float
    flags: dict[str, str]


@dataclass(frozen=True)
class PairCutter:
    """Cuts windows for a source of about ``duration_s``, whose origin may be ``slack_s`` off."""

    earth: EarthModel
    duration_s: float
    slack_s: float
    interval_s: float
    phase_speeds_km_s: dict[str, float]

    def pairs(
        self, large: RecordSet, small: RecordSet, phases: Sequence[str]
    ) -> list[WindowPair | Dropped]:
        """P and Rayleigh waves on the vertical, SH and Love waves on the transverse.

        Surface waves need 300 km of path and a source above 100 km. There, an S wave that the
        Love wave's window takes in has no window of its own.
        """
        partners = {sensor.id: sensor for group in sensors(small).values() for sensor in group}
        outcomes: list[WindowPair | Dropped] = []
        for choices in sensors(large).values():
            station = choices[0].station
            for phase in phases:
                id = f"{station.id}.{phase}"
                one, two = (self._span(each.event, station, phase) for each in (large, small))
                if not (isinstance(one, _Span) and isinstance(two, _Span)):
                    outcomes += [each for each in (one, two) if isinstance(each, Dropped)][:1]
                elif "nodal" in one.flags:
                    outcomes.append(Dropped(id, f"nodal: {one.flags['nodal']}"))
                else:
                    outcomes += self._first_sound(id, phase, choices, partners, one, two)
        return outcomes

    def _span(self, event: Event, station: Station, phase: str) -> _Span | Dropped | None:
        path = great_circle(event.latitude, event.longitude, station.latitude, station.longitude)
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
            component: Component = "T" if phase == "Love" else "Z"
            return _Span(ray, component, path, begin_s - lead_s, end_s + 2 * tail_s, first_s, {})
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
        end_s = min(arrival_s + self.slack_s + _BODY_DURATIONS * self.duration_s, next_s)
        begin_s = arrival_s - max(lead_s, window.tolerance_s)
        return _Span(window.ray, window.component, path, begin_s, end_s, first_s, window.flags)

    def _first_sound(
        self,
        id: str,
        phase: str,
        choices: Sequence[Sensor],
        partners: dict[str, Sensor],
        large: _Span,
        small: _Span,
    ) -> list[WindowPair | Dropped]:
        """The pair from the best sensor on which both events are sound, and those passed over."""
        count = round((large.end_s - large.start_s) / self.interval_s)
        small_start_s = small.ray.time_s + large.start_s - large.ray.time_s
        reasons = []
        for sensor in choices:
            if (partner := partners.get(sensor.id)) is None:
                reasons.append(f"no EGF: the small event has no record from {sensor.id}")
                continue
            both = (*sensor.channels, *partner.channels)
            if any(channel.response is None for channel in both):
                sensor, partner = _as_if_flat(sensor), _as_if_flat(partner)
            which = ", in the EGF"
            try:
                motion = self._motion(partner, small, small_start_s, count)
                for cycles in _HIGHPASS_CYCLES:  # as low a corner as the microseism allows
                    green, green_noise = self._window(*motion, count, cycles)
                    if green_noise.std() <= _QUIET * green.std():
                        break
                which = ""
                motion = self._motion(sensor, large, large.start_s, count)
                record, noise = self._window(*motion, count, cycles)
            except UnusableRecord as fault:
                reasons.append(f"{fault}{which}")
                continue
            place = sensor.station, phase, large.path.distance_deg, large.ray
            passed_over = [
                Dropped(f"{each.id}.{phase}", f"{reason}; {sensor.id} takes its place")
                for each, reason in zip(choices, reasons, strict=False)
            ]
            pair = WindowPair(id, *place, self.interval_s, record, green, noise, green_noise)
            return [*passed_over, pair]
        return [Dropped(id, reasons[0])]

    def _motion(
        self, sensor: Sensor, span: _Span, start_s: float, count: int
    ) -> tuple[Vector, slice]:
        """Displacement from before the first arrival to the window's end, and its noise."""
        step_s, corner_hz = self.interval_s, _HIGHPASS_CYCLES[0] / self.duration_s
        quiet_s = min(span.first_s - self.slack_s - 0.02 * span.first_s, start_s)
        recorded_s = max(channel.start_s for channel in sensor.channels)
        begin_s = max(quiet_s - count * step_s - 2 / corner_hz, min(recorded_s, start_s))
        lead = int((start_s - begin_s) / step_s)
        trace = displacement(
            sensor,
            span.component,
            span.path.back_azimuth_deg,
            start_s - lead * step_s,
            lead + count,
            step_s,
            corner_hz / 3,
            needed=(start_s, start_s + (count - 1) * step_s),
        )
        quiet = max(lead - round((start_s - quiet_s) / step_s), 0)
        return trace, slice(max(quiet - count, quiet // 2), quiet)

    def _window(
        self, trace: Vector, quiet: slice, count: int, cycles: float
    ) -> tuple[Vector, Vector]:
        """The tapered window and the noise, through a high-pass.

        The filter is causal. It cancels between the events, and keeps later waves out of the
        window.
        """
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
