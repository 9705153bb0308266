"""Which methods an event's data can support, and why not the others.

The thresholds are rules of thumb on what each method needs. Meeting them does not promise that a
result will be well resolved: each method tests that for itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.earth.geodesy import KM_PER_DEGREE, azimuth_gap_deg, great_circle
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet
from workbench.processing.defects import UnusableRecord, sound_stretch
from workbench.processing.pulses.preparation import Assessed
from workbench.processing.review import WIDE_GAP_DEG, Review
from workbench.processing.sensors import sensors
from workbench.solve.statistics import Check

ENOUGH_STATIONS = 5
WIDEST_GAP_DEG = 240.0
"""Fewer stations or a wider gap cannot place slip on a fault."""

_RAYLEIGH_KM_S = (4.2, 3.3)  # group velocities that bracket R1 at 100-300 s
_MANTLE_WAVE_HZ, _MID_BAND_HZ = 0.005, 0.05


def coverage_check(stations: int, gap_deg: float) -> Check:
    """Whether so many stations, with this azimuth gap, can place slip on a fault."""
    return Check(
        "coverage",
        stations >= ENOUGH_STATIONS and gap_deg <= WIDEST_GAP_DEG,
        f"{stations} station{'s' * (stations > 1)} with an azimuth gap of {gap_deg:.0f}° "
        f"(needs {ENOUGH_STATIONS} or more, and at most {WIDEST_GAP_DEG:.0f}°)",
    )


@dataclass(frozen=True)
class Suitability:
    """Whether the data suit a method. ``reasons`` are what is lacking, or else what is there."""

    method: str
    question: str
    answer: Literal["yes", "partly", "no"]
    reasons: tuple[str, ...]


@dataclass(frozen=True)
class _Need:
    met: bool
    text: str
    essential: bool = True


def _coverage(azimuths: dict[str, float], what: str, fewest: int, gap_deg: float) -> list[_Need]:
    count, gap = len(azimuths), azimuth_gap_deg(list(azimuths.values()))
    if not count:
        return [_Need(False, f"no station has {what}")]
    have = "station has" if count == 1 else "stations have"
    return [
        _Need(count >= fewest, f"{count} {have} {what} (needs {fewest})", essential=False),
        _Need(
            gap <= gap_deg, f"the azimuth gap is {gap:.0f}° (needs at most {gap_deg:.0f}°)", False
        ),
    ]


def _azimuths(windows: Iterable[Assessed]) -> dict[str, float]:
    return {window.trace.station.id: window.trace.ray.azimuth_deg for window in windows}


def _can_be_modelled(window: Assessed) -> bool:
    """Waveform fitting also takes direct waves that a node or depth phases spoil for division."""
    kind = window.reason.partition(":")[0]
    overlapped = window.pulse.window.has_depth_phases and kind in window.flags
    sound = kind in ("", "nodal") or (overlapped and kind != "triplicated")
    return window.trace.phase in ("P", "SH") and sound


def _hears_mantle_waves(channel: Channel) -> bool:
    """Whether its gain for velocity at 200 s is a twentieth of that at 20 s, or more."""
    if channel.response is None or channel.interval_s > 20:
        return False
    frequencies_hz = np.array([_MANTLE_WAVE_HZ, _MID_BAND_HZ])
    long, middle = np.abs(channel.response(frequencies_hz)) / frequencies_hz
    return bool(long >= 0.05 * middle)


def _rayleigh_azimuths(review: Review) -> dict[str, float]:
    """The stations beyond 20° with a sound long-period vertical all through the first orbit."""
    try:
        records = review.data if review.data.synthetic else review.case.records("long-period")
    except InputError:
        return {}
    event, found = records.event, {}
    for station_id, choices in sensors(records).items() if isinstance(records, RecordSet) else ():
        station = choices[0].station
        path = great_circle(event.latitude, event.longitude, station.latitude, station.longitude)
        first_s, last_s = path.distance_deg * KM_PER_DEGREE / np.array(_RAYLEIGH_KM_S)
        verticals = [(s, c) for s in choices for c in s.channels if abs(c.dip_deg) > 80]
        for sensor, channel in verticals if path.distance_deg > 20 else ():
            try:
                sound_stretch(channel, sensor.defects[channel], (first_s - 200, last_s + 300))
                if _hears_mantle_waves(channel):
                    found[station_id] = path.azimuth_deg
            except (UnusableRecord, InputError):
                continue
    return found


def suitability(review: Review) -> list[Suitability]:
    """Each method's needs against what passed quality control."""
    event, pulses, used = review.data.event, review.pulses, review.used
    divisor, cycles = pulses.source.divisor, pulses.duration_s * pulses.lowpass_hz
    magnitude = event.tensor.magnitude if event.tensor else event.magnitude or 0.0
    direct = [each for each in review.windows if pulses.source.by_rays and _can_be_modelled(each)]
    rayleigh = _rayleigh_azimuths(review)

    def given(met: bool, lack: str, essential: bool = True) -> list[_Need]:
        return [] if met else [_Need(False, lack, essential)]

    def band(needed: float) -> list[_Need]:
        text = f"the band holds {cycles:.1f} cycles of the source's duration (needs {needed:g})"
        return given(cycles >= needed or not used, text, essential=cycles < 0.5)

    def large(least: float) -> list[_Need]:
        return given(magnitude >= least, f"Mw {magnitude:.1f} excites too little (needs {least})")

    mechanism = given(event.planes is not None, "the event has no mechanism")
    echoes = divisor == "rays" and any(window.pulse.window.has_depth_phases for window in used)
    seismograms = given(divisor is not None, "these are time functions, not seismograms")
    body = "sound, calibrated direct waves"
    mantle = "a sound long-period vertical through the Rayleigh wave"
    methods = {
        ("mrf", "slip, rupture speed and fault plane"): [
            *mechanism,
            *_coverage(_azimuths(used), "a usable pulse", ENOUGH_STATIONS, WIDEST_GAP_DEG),
            *band(1.2),
            *given(not echoes, "depth phases overlap the direct waves", essential=False),
        ],
        ("egf", "rupture direction and length"): (
            given(divisor in ("egf", None), "there is no small event to serve as the EGF")
            or _coverage(_azimuths(used), "a usable pulse", 6, WIDE_GAP_DEG)
        ),
        ("mechanism", "a mechanism that changes during rupture"): seismograms
        or [*mechanism, *_coverage(_azimuths(direct), body, 10, WIDE_GAP_DEG), *band(1.5)],
        ("subevents", "subevents and their tensors"): seismograms
        or [*_coverage(_azimuths(direct), body, 8, WIDE_GAP_DEG), *band(1.5)],
        ("cmt", "the centroid moment tensor"): seismograms
        or [*large(5.5), *_coverage(rayleigh, mantle, 3, 270)],
        ("depth", "depth from long-period surface waves"): seismograms
        or [
            *large(6.5),
            *given(
                event.depth_km <= 150, f"at {event.depth_km:.0f} km it is too deep (at most 150)"
            ),
            *_coverage(rayleigh, mantle, 6, WIDE_GAP_DEG),
        ],
    }
    return [_judge(*key, needs) for key, needs in methods.items()]


def _judge(method: str, question: str, needs: list[_Need]) -> Suitability:
    unmet = [need for need in needs if not need.met]
    if not unmet:
        return Suitability(method, question, "yes", tuple(need.text for need in needs))
    barred = any(need.essential for need in unmet)
    return Suitability(method, question, "no" if barred else "partly", tuple(n.text for n in unmet))
