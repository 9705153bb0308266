"""Samples as ObsPy traces that say what they are."""

import numpy as np
import obspy
from numpy.typing import ArrayLike
from obspy.io.sac.util import utcdatetime_to_sac_nztimes

from workbench.earth.station import Station
from workbench.results.origin import Origin


def trace_of(
    origin: Origin,
    station: Station | None,
    channel: str,
    axis_s: tuple[float, float],
    values: ArrayLike,
    **notes: str,
) -> obspy.Trace:
    """A copy of samples on ``axis_s``: their start after the origin time, and their interval.

    NaN is masked. The ``notes`` go to ``stats.workbench``, and the places to ``stats.sac``.
    """
    event, samples = origin.event, np.array(values, float)
    clock, rest_us = utcdatetime_to_sac_nztimes(event.time)
    sac = {"evla": event.latitude, "evlo": event.longitude, "evdp": event.depth_km, **clock}
    sac |= {"o": rest_us / 1e6, "b": rest_us / 1e6 + axis_s[0]}
    sac["kevnm"] = f"{origin.data} {origin.name}"[:16]
    stats = {"starttime": event.time + axis_s[0], "delta": axis_s[1], "channel": channel}
    if station:
        stats |= {"network": station.network, "station": station.code}
        if np.isfinite(station.latitude):
            sac |= {"stla": station.latitude, "stlo": station.longitude}
    stats |= {"sac": sac, "workbench": {**notes, "data": origin.data}}
    return obspy.Trace(np.ma.masked_invalid(samples) if np.isnan(samples).any() else samples, stats)
