"""One broadband trace from a short-period and a long-period channel (after Harvey & Choy 1982).

Each is turned into displacement on its own side of a crossover, by zero-phase filters that sum to
one. The crossover is where the two are equally far below their peak gains.
"""

from dataclasses import replace

import numpy as np
from scipy import fft

from workbench.errors import InputError
from workbench.io.filtering import Filtering
from workbench.io.records import Channel, RecordSet
from workbench.io.responses import response_of_units
from workbench.processing.defects import UnusableRecord
from workbench.processing.filtered import require_band
from workbench.processing.sensors import Sensor, displacement, sensors

_HIGHPASS_HZ, _LEAD_S = 0.004, 300.0
_DIRECTIONS = {"Z": ("Z", 0.0, -90.0), "N": ("R", 0.0, 0.0), "E": ("T", 90.0, 0.0)}


def with_broadband(records: RecordSet) -> RecordSet:
    """With merged channels BXZ, BXN and BXE at stations that have both kinds and no broadband.

    A merged channel is in metres and ends with the short-period record. It starts up to 300 s
    earlier, since those records were triggered by the wave.
    """
    added, notices = [], []
    for name, group in sensors(records).items():
        by_band = {sensor.id.rpartition(".")[2][:1]: sensor for sensor in reversed(group)}
        short, long = by_band.get("S") or by_band.get("E"), by_band.get("L")
        if short is None or long is None or {"B", "H"} & by_band.keys():
            continue
        faults, merged = [], []
        for letter in _DIRECTIONS:
            try:
                merged.append(_merged(short, long, letter))
            except (UnusableRecord, InputError) as fault:
                faults.append(str(fault))
        added += merged
        outcome = "are merged" if merged else f"cannot be merged ({faults[0]})"
        notices.append(f"{name}: the short- and long-period channels {outcome}")
    if not notices:
        return records
    return replace(
        records, channels=(*records.channels, *added), notices=(*records.notices, *notices)
    )


def _crossover_hz(short: Channel, long: Channel) -> float:
    if short.response is None or long.response is None:
        raise UnusableRecord("no response", "one of the two has none")
    hertz = np.geomspace(0.02, 0.25 / long.interval_s, 60)
    high = np.abs(short.response(hertz)) / np.abs(short.response(np.geomspace(0.5, 2, 9))).max()
    low = np.abs(long.response(hertz))
    return float(hertz[np.argmax(np.r_[(high > low / low.max())[:-1], True])])


def _merged(short: Sensor, long: Sensor, letter: str) -> Channel:
    component, azimuth_deg, dip_deg = _DIRECTIONS[letter]
    fine, coarse = (
        max(each.channels, key=lambda c: abs(c.dip_deg) * (1 if letter == "Z" else -1))
        for each in (short, long)
    )
    step_s, crossover_hz = fine.interval_s, _crossover_hz(fine, coarse)
    require_band((fine, coarse), crossover_hz / 2, 2 * crossover_hz)
    ends_s = [c.start_s + (c.samples.size - 1) * c.interval_s for c in (fine, coarse)]
    start_s = max(fine.start_s - _LEAD_S, coarse.start_s)
    first_s, last_s = max(fine.start_s, coarse.start_s), min(ends_s)
    edge_s = 1 / crossover_hz
    if last_s - first_s < 4 * edge_s:
        raise UnusableRecord("too short", "they overlap too little")
    count, needed = int((last_s - start_s) / step_s), (first_s + edge_s, last_s - edge_s)
    high = displacement(short, component, 180, start_s, count, step_s, crossover_hz, needed=needed)
    pad = int(4 * edge_s / step_s)
    axis = start_s - pad * step_s, count + 2 * pad, step_s
    low = displacement(long, component, 180, *axis, _HIGHPASS_HZ, needed=needed)
    gain = 1 / (1 + (fft.rfftfreq(low.size, step_s) / crossover_hz) ** 8)
    low = fft.irfft(fft.rfft(low) * gain, low.size)[pad:-pad]
    id = f"{short.id.rpartition('.')[0]}.BX{letter}"
    metres = response_of_units("displacement")
    merged = Channel(id, short.station, start_s, step_s, low + high, azimuth_deg, dip_deg, metres)
    band = Filtering(low_hz=coarse.filtering.low_hz, high_hz=fine.filtering.high_hz)
    return replace(merged, filtering=band)
