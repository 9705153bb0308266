"""Ground displacement along Z, R or T from the channels of one sensor.

Z is up, R points away from the source, and T is 90° clockwise from R seen from above.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from workbench.arguments import whole_number
from workbench.errors import InputError
from workbench.io.clipping import full_scale
from workbench.io.records import Channel, RecordSet, Station
from workbench.processing.defects import Defect, UnusableRecord, find_defects, usable_stretch
from workbench.processing.restitution import check_band, restitute
from workbench.solve.directions import unit_vectors

_BANDS = "BHCFMLESDGVU"
_ALIGNED = math.sin(math.radians(2))
_LARGEST_WEIGHT = 3.0  # reached by two horizontals some 20° apart


@dataclass(frozen=True)
class Sensor:
    """The components of one instrument. ``id`` is their id without its last letter."""

    id: str
    station: Station
    channels: tuple[Channel, ...]

    @cached_property
    def defects(self) -> dict[Channel, tuple[Defect, ...]]:
        """Each channel's gaps, clipping and dead stretches."""
        scale = full_scale([channel.samples for channel in self.channels])
        return {channel: find_defects(channel, scale) for channel in self.channels}


def sampling_s(sensor: Sensor) -> float:
    """The longest sampling interval of a sensor's channels."""
    return max(channel.interval_s for channel in sensor.channels)


def sensors(records: RecordSet) -> dict[str, tuple[Sensor, ...]]:
    """Each station's sensors, the best first, by ``Station.id``.

    The order: calibrated before uncalibrated; seismometers before low-gain ones and
    accelerometers; broadband (B, H), then long-period, then short-period; more components; the
    lower location code.

    Parameters
    ----------
    records
        From `read_folder` or ``case.records()``.

    Returns
    -------
    dict
        A tuple of sensors under each ``NET.STA``.
    """
    groups: dict[tuple[str, str], list[Channel]] = defaultdict(list)
    for channel in records.channels:
        groups[channel.station.id, channel.id[:-1]].append(channel)
    found: dict[str, list[Sensor]] = defaultdict(list)
    for (station_id, sensor_id), channels in sorted(groups.items()):
        found[station_id].append(Sensor(sensor_id, channels[0].station, tuple(channels)))
    return {station_id: tuple(sorted(group, key=_rank)) for station_id, group in found.items()}


def sensors_by_id(records: RecordSet) -> dict[str, Sensor]:
    """Every sensor, to be matched with the same one in another event's records."""
    return {sensor.id: sensor for group in sensors(records).values() for sensor in group}


def _rank(sensor: Sensor) -> tuple[bool, int, int, int, str]:
    code = sensor.id.rpartition(".")[2].ljust(2)
    return (
        any(channel.response is None for channel in sensor.channels),
        {"L": 1, "N": 2, "G": 2}.get(code[1], 0),
        (_BANDS + code[0]).index(code[0]),
        -min(len(sensor.channels), 3),
        sensor.id,
    )


def displacement(
    sensor: Sensor,
    component: str,
    back_azimuth_deg: float,
    start_s: float,
    count: int,
    interval_s: float,
    highpass_hz: float,
    *,
    needed: tuple[float, float] | None = None,
    calibrated: bool = True,
) -> NDArray[np.float64]:
    """A stretch of ground displacement from one sensor.

    The band is set by a zero-phase high-pass, 1 / (1 + (highpass_hz / f)^8), and a taper from 0.8
    to 1 times the Nyquist frequency of the output or of the record, whichever is lower.

    Parameters
    ----------
    sensor
        From `sensors`.
    component
        "Z", "R" or "T".
    back_azimuth_deg
        From the station toward the source, in degrees clockwise from north.
    start_s
        The first sample's time after the origin, in s.
    count
        How many samples.
    interval_s
        The time between them, in s.
    highpass_hz
        The high-pass corner, in Hz.
    needed
        Start and end, in s after the origin; by default the whole span. A gap, clipping, a dead
        stretch or the record's end within it raises UnusableRecord. Outside it, the record is
        tapered off before the defect, and samples beyond are zero.
    calibrated
        False leaves the samples in their recorded units.

    Returns
    -------
    numpy.ndarray
        The displacement, in m.
    """
    if not (count > 0 and interval_s > 0 and 0 < highpass_hz < 0.5 / interval_s):
        raise InputError(
            f"a window of {count} samples {interval_s:g} s apart, high-passed at {highpass_hz:g} "
            "Hz: all must be above zero, and the high-pass below the Nyquist frequency"
        )
    count = whole_number("count", count, 1, 2**27)
    times_s = start_s + interval_s * np.arange(count, dtype=float)
    needed = needed or (start_s, float(times_s[-1]))
    weights = channel_weights(sensor, component, back_azimuth_deg)
    for channel in weights:
        check_band(channel, highpass_hz, calibrated)
    stretches = [usable_stretch(channel, sensor.defects[channel], needed) for channel in weights]
    # Components are cut alike, or their sum would point elsewhere where one has ended.
    spans_s = [
        c.start_s + c.interval_s * np.array(s) for c, s in zip(weights, stretches, strict=True)
    ]
    shared_s = np.array([max(span[0] for span in spans_s), min(span[1] for span in spans_s)])
    motion = np.zeros(count)
    for channel, weight in weights.items():
        first, after = np.rint((shared_s - channel.start_s) / channel.interval_s).astype(int)
        response = channel.response if calibrated else None
        motion += weight * restitute(
            channel, response, (first, after), needed, times_s, interval_s, highpass_hz
        )
    return motion


def channel_weights(
    sensor: Sensor, component: str, back_azimuth_deg: float
) -> dict[Channel, float]:
    """The fewest channels that add up to the component, so that a bad one elsewhere is no bar.

    Only where no set gives the direction exactly will one within 2° do, such as a lone T channel
    that was rotated on another ellipsoid.
    """
    angles = {"Z": (0, 180), "R": (back_azimuth_deg + 180, 90), "T": (back_azimuth_deg + 270, 90)}
    if component not in angles:
        raise InputError(f"component {component!r} is none of Z, R, T")
    target = unit_vectors(*angles[component])
    for tolerance in (2e-3, _ALIGNED):
        for size in (1, 2, 3):
            for chosen in combinations(sensor.channels, size):
                axes = np.array([unit_vectors(c.azimuth_deg, 90 - c.dip_deg) for c in chosen]).T
                weights = np.linalg.lstsq(axes, target, rcond=None)[0]
                miss = np.linalg.norm(axes @ weights - target)
                if miss <= tolerance and np.abs(weights).max() <= _LARGEST_WEIGHT:
                    return dict(zip(chosen, weights.tolist(), strict=True))
    codes = ", ".join(channel.id.rpartition(".")[2] for channel in sensor.channels)
    raise UnusableRecord("missing component", f"{component} cannot be made from {codes}")
