"""Time functions as SAC files."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from obspy.io.sac import SACTrace

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.io.records import Station
from workbench.results.origin import Origin, plain_name


@dataclass(frozen=True, eq=False)
class Series:
    """A function of evenly spaced times: the source's own, or as one station saw it."""

    name: str
    times_s: NDArray[np.floating]
    values: NDArray[np.floating]
    units: str
    station: Station | None = None
    phase: str = ""


def sac_files(origin: Origin, functions: Iterable[Series]) -> dict[str, bytes]:
    """Files by their paths, which differ even where letter case does not count."""
    files: dict[str, bytes] = {}
    for series in functions:
        stem = plain_name(series.name)
        while f"sac/{stem}.sac".lower() in map(str.lower, files):
            stem += "_"
        files[f"sac/{stem}.sac"] = _sac(origin, series)
    return files


def _sac(origin: Origin, series: Series) -> bytes:
    event = origin.event
    trace = SACTrace(
        data=series.values.astype(np.float32),
        delta=float(series.times_s[1] - series.times_s[0]),
        evla=event.latitude,
        evlo=event.longitude,
        evdp=event.depth_km,
        kevnm=f"{origin.data} {origin.name}"[:16],
        kuser0=series.units,
        idep="iunkn",
        iztype="iunkn",
    )
    trace.reftime = event.time
    trace.b = float(series.times_s[0])
    if (station := series.station) is None:
        trace.o = 0.0  # only the source's own function counts from the origin time
        trace.iztype = "io"
    else:
        trace.kstnm, trace.kcmpnm = plain_name(station.code)[:8], series.phase
        trace.stla, trace.stlo = station.latitude, station.longitude
        path = station.path_from(event)
        trace.az, trace.baz = path.azimuth_deg, path.back_azimuth_deg
        trace.gcarc, trace.dist = path.distance_deg, path.distance_deg * KM_PER_DEGREE
        if station.network:
            trace.knetwk = plain_name(station.network)[:8]
    stream = io.BytesIO()
    trace.write(stream, byteorder="little")
    return stream.getvalue()
