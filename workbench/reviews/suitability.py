"""Which methods an event's data can support, and why not the others.

The thresholds are rules of thumb on what each method needs. Meeting them does not promise that a
result will be well resolved: each method tests that for itself.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from workbench._legacy import ENOUGH_STATIONS, WIDEST_GAP_DEG
from workbench.earth.geodesy import KM_PER_DEGREE, WIDE_GAP_DEG, azimuth_gap_deg
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet
from workbench.processing.defects import UnusableRecord, usable_stretch
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.sensors import sensors
from workbench.processing.windows import Assessed
from workbench.reviews.review import Review
from workbench.reviews.review import review as reviewed

_RAYLEIGH_KM_S = (4.2, 3.3)  # group velocities that bracket R1 at 100-300 s
_MANTLE_WAVE_HZ, _MID_BAND_HZ = 0.005, 0.05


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


def _azimuths(windows: Iterable[Assessed[Any]]) -> dict[str, float]:
    return {each.window.station.id: each.window.path.azimuth_deg for each in windows}


def _direct_waves(review: Review) -> list[Assessed[Any]]:
    """The P and SH windows that waveform fitting can use."""
    try:
        if review.method not in ("mechanism", "subevents"):
            review = reviewed(review.case, replica=review.replica, method="mechanism")
    except InputError:
        return []
    return review.used


def _records_mantle_waves(channel: Channel) -> bool:
    """Whether its gain for velocity at 200 s is a twentieth of that at 20 s, or more."""
    if channel.response is None or channel.interval_s > 20:
        return False
    frequencies_hz = np.array([_MANTLE_WAVE_HZ, _MID_BAND_HZ])
    long, middle = np.abs(channel.response(frequencies_hz)) / frequencies_hz
    return bool(long >= 0.05 * middle)


def _rayleigh_azimuths(review: Review) -> dict[str, float]:
    """The stations beyond 20° with a usable long-period vertical all through the first orbit."""
    try:
        records = review.data if review.data.synthetic else review.case.records("long-period")
    except InputError:
        return {}
    event, found = records.event, {}
    for station_id, choices in sensors(records).items() if isinstance(records, RecordSet) else ():
        station = choices[0].station
        path = station.path_from(event)
        first_s, last_s = path.distance_deg * KM_PER_DEGREE / np.array(_RAYLEIGH_KM_S)
        verticals = [(s, c) for s in choices for c in s.channels if abs(c.dip_deg) > 80]
        for sensor, channel in verticals if path.distance_deg > 20 else ():
            try:
                usable_stretch(channel, sensor.defects[channel], (first_s - 200, last_s + 300))
                if _records_mantle_waves(channel):
                    found[station_id] = path.azimuth_deg
            except (UnusableRecord, InputError):
                continue
    return found


def suitability(review: Review) -> list[Suitability]:
    """Each method's needs against what passed quality control."""
    own = review.settings if isinstance(review.settings, PulseSettings) else None
    pulses = PulseSet.of(
        review.case, own or PulseSettings.of_mrf(review.case), review.egf, review.replica
    )
    event, used = review.data.event, pulses.windows(review.picks).used
    divisor, cycles = pulses.source.divisor, pulses.duration.seconds * pulses.lowpass_hz
    magnitude = event.tensor.magnitude if event.tensor else event.magnitude or 0.0
    direct = _direct_waves(review) if pulses.source.by_rays else []
    rayleigh = _rayleigh_azimuths(review)

    def given(met: bool, lack: str, essential: bool = True) -> list[_Need]:
        return [] if met else [_Need(False, lack, essential)]

    def band(needed: float) -> list[_Need]:
        text = f"the band holds {cycles:.1f} cycles of the source's duration (needs {needed:g})"
        return given(cycles >= needed or not used, text, essential=cycles < 0.5)

    def large(least: float) -> list[_Need]:
        return given(magnitude >= least, f"Mw {magnitude:.1f} is too small for it (needs {least})")

    mechanism = given(event.planes is not None, "the event has no mechanism")
    echoes = divisor == "rays" and any(
        p.window.has_depth_phases
        for p in pulses.pulses
        if p.window in {each.window for each in used}
    )
    seismograms = given(divisor is not None, "these are time functions, not seismograms")
    body = "usable, calibrated direct waves"
    mantle = "a usable long-period vertical through the Rayleigh wave"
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
