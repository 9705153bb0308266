"""The files of a one-station folder."""

import numpy as np
import obspy
from obspy import UTCDateTime
from obspy.io.sac import SACTrace

from workbench.io.waveform_folder import read_folder
from workbench.source.event import Event

ORIGIN = UTCDateTime(2010, 3, 4, 5, 6, 7)
EVENT = Event(ORIGIN, 0.0, 0.0, 500.0)
CMTSOLUTION = """\
 PDE 2010  3  4  5  6  7.00   0.0000    0.0000 500.0 0.0 7.0 SOMEWHERE
event name: test
time shift: 5
half duration: 5
Mrr: 1e26
Mtt: -1e26
Mpp: 0
Mrt: 0
Mrp: 0
Mtp: 0
"""
COUNTS = np.random.default_rng(0).integers(-500, 500, 1000).astype(np.int32)


def write(path, code="BHZ", samples=COUNTS, start_s=0, interval_s=1, kind="MSEED", **stats):
    header = {"network": "XX", "station": "AAA", "channel": code, "delta": interval_s}
    trace = obspy.Trace(samples.copy(), header | {"starttime": ORIGIN + start_s} | stats)
    path.parent.mkdir(parents=True, exist_ok=True)
    trace.write(str(path), kind)


def write_sac(path, byteorder="little", **changes):
    headers = {"knetwk": "XX", "kstnm": "AAA", "kcmpnm": "BHZ", "stla": 0.0, "stlo": 60.0}
    headers |= {"evla": 1.0, "evlo": 2.0, "evdp": 500.0, "o": 0.0, "b": 100.0, "nzyear": 2010}
    headers |= {"nzjday": 63, "nzhour": 5, "nzmin": 6, "nzsec": 7, "nzmsec": 0}
    trace = SACTrace(data=COUNTS.astype(np.float32), **headers)
    for key, value in changes.items():
        setattr(trace, key, value)
    trace.write(str(path), byteorder=byteorder)


def reasons(records):
    return {item.id: item.reason for item in records.dropped}


def only(folder, **options):
    (found,) = read_folder(folder, **options).channels
    return found


def furnished(path):
    """An event, and a station 60° due east of it."""
    (path / "CMTSOLUTION").write_text(CMTSOLUTION)
    (path / "stations.csv").write_text("network,station,latitude,longitude\nXX,AAA,0,60\n")
    return path
