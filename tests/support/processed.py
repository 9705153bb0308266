"""Our displacement beside other people's processing: correlation, and ratio of amplitudes."""

import numpy as np
import obspy
from scipy import signal

from workbench.earth.geodesy import great_circle
from workbench.processing.sensors import displacement, sensors


def back_azimuth(event, sensor):
    to = sensor.station
    return great_circle(event.latitude, event.longitude, to.latitude, to.longitude).back_azimuth_deg


def compare(ours, theirs, band_hz, interval_s, keep):
    band = signal.butter(4, band_hz, "bandpass", fs=1 / interval_s, output="sos")
    ours, theirs = (signal.sosfiltfilt(band, series)[keep] for series in (ours, theirs))
    return np.corrcoef(ours, theirs)[0, 1], ours.std() / theirs.std()


def against_usgs(records, folder, ranks, turn_deg=0):
    """Illapel's P and SH by sensor and component; ``ranks`` slices each station's sensors."""
    found, results = sensors(records), {}
    for path in sorted(folder.rglob("processed_*")):
        (theirs,) = obspy.read(path)
        start_s, component = theirs.stats.starttime - records.event.time, path.stem[-1]
        for sensor in found[f"{theirs.stats.network}.{theirs.stats.station}"][ranks]:
            direction = back_azimuth(records.event, sensor) + turn_deg
            needed = start_s + 100, start_s + 300
            ours = displacement(
                sensor, component, direction, start_s, 2401, 0.2, 0.002, needed=needed
            )
            result = compare(1e6 * ours, theirs.data, (0.02, 0.2), 0.2, slice(500, 1500))
            results[sensor.id + component] = result
    return results


def bolivia_against_obspy(records, folder):
    """One vertical, with a RESP file."""
    (trace,) = obspy.read(next(folder.rglob("II.PFO.00.BHZ.sac")))
    metadata = obspy.read_inventory(next(folder.rglob("RESP.II.PFO.00.BHZ")))
    trace.remove_response(metadata, "DISP", water_level=None, pre_filt=(0.001, 0.002, 4, 6))
    start_s = trace.stats.starttime - records.event.time
    ours = displacement(sensors(records)["II.PFO"][0], "Z", 0, start_s, 71000, 0.05, 0.001)
    return compare(ours, trace.data[:71000], (0.005, 2), 0.05, slice(10000, 30000))


def illapel_against_obspy(records, folder):
    """Z, R and T of three stations at long periods, with StationXML; each after its id."""
    metadata = obspy.read_inventory(next(folder.rglob("station.xml")))
    for name in ("II.AAK", "IU.ANMO", "II.BFO"):
        (sensor,) = sensors(records)[name]
        direction = back_azimuth(records.event, sensor)
        stream = obspy.Stream([obspy.read(path)[0] for path in folder.rglob(f"{name}.*")])
        stream.remove_response(metadata, "DISP", water_level=None, pre_filt=(5e-4, 1e-3, 0.1, 0.2))
        stream.rotate("->ZNE", inventory=metadata).rotate("NE->RT", back_azimuth=direction)
        for theirs in stream:
            start_s = theirs.stats.starttime - records.event.time
            ours = displacement(sensor, theirs.id[-1], direction, start_s, 14900, 1, 0.001)
            yield (
                theirs.id,
                compare(ours, theirs.data[:14900], (0.003, 0.05), 1, slice(1500, 12000)),
            )
