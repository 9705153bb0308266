"""Mode sums and travelling waves beside the seismograms of the data set mineos-synthetics."""

import csv

import numpy as np
import obspy
from obspy.signal.rotate import rotate_ne_rt
from scipy import signal

from workbench.earth.geodesy import great_circle
from workbench.earth.modes import mode_set, radial_model, surface_wave

DISPLACEMENTS = [
    *((name, "displacement") for name in ("thrust18", "oblique45", "deep560")),
    *((name, "displacement_fundamental") for name in ("thrust18", "oblique45")),
]
COUNT, INTERVAL_S = 3600, 5.0
MODEL = radial_model("prem-no-ocean")


class Event:
    """A folder of Mineos's records, turned to Z, R and T, with the truth."""

    def __init__(self, folder, file):
        lines = (folder / "CMTSOLUTION").read_text().splitlines()[2:]
        _, self.half_s, *place, self.depth_km = (float(line.split(":")[1]) for line in lines[:5])
        rr, tt, pp, rt, rp, tp = (1e-7 * float(line.split(":")[1]) for line in lines[5:11])
        self.tensor = np.array([tt, pp, rr, -tp, rt, -rp])
        stream, records, paths = obspy.read(folder / f"{file}.mseed"), [], []
        for row in csv.DictReader((folder.parent / "stations.csv").read_text().splitlines()):
            path = great_circle(*place, float(row["latitude"]), float(row["longitude"]))
            z, n, e = (stream.select(station=row["station"], component=c)[0].data for c in "ZNE")
            records.append([z, *rotate_ne_rt(n, e, path.back_azimuth_deg)])
            paths.append((path.distance_deg, path.azimuth_deg))
        self.records = np.array(records, dtype=float)
        self.distances, self.azimuths = np.transpose(paths)

    def triangle(self, hertz):
        return np.sinc(hertz * self.half_s) ** 2 * np.exp(-2j * np.pi * hertz * self.half_s)

    def ours(self, modes, **options):
        place = self.depth_km, self.distances, self.azimuths
        return self.tensor @ modes.element_seismograms(*place, COUNT, INTERVAL_S, **options)


def _misfits(ours, theirs):
    """Relative rms of every trace at 55-500 s."""
    band = signal.butter(4, [1 / 500, 1 / 55], "bandpass", fs=1 / INTERVAL_S, output="sos")
    ours, theirs = signal.sosfiltfilt(band, [ours, theirs])[..., :-200]
    return np.linalg.norm(ours - theirs, axis=-1) / np.linalg.norm(theirs, axis=-1)


def acceleration_misfits(folder):
    """For a step in moment."""
    event = Event(folder, "acceleration_step")
    return _misfits(event.ours(mode_set(MODEL, 0.02), derivative=2), event.records)


def displacement_misfits(folder, file):
    """For a triangle of moment rate."""
    event = Event(folder, file)
    steps = event.ours(mode_set(MODEL, 0.02, overtones=file == "displacement"))
    shaping = event.triangle(np.fft.rfftfreq(2 * COUNT, INTERVAL_S))
    ours = np.fft.irfft(np.fft.rfft(steps, 2 * COUNT) * shaping)[..., :COUNT]
    return _misfits(ours, event.records)


def train_errors(folder, wave):
    """Relative rms of six orbits near 200 s against the fundamental modes, by distance."""
    event = Event(folder, "displacement_fundamental")
    hertz = np.fft.rfftfreq(4 * COUNT, INTERVAL_S)
    used = (hertz > 1 / 500) & (hertz < 1 / 100)
    shaping = np.exp(-(((hertz - 1 / 200) / 0.001) ** 2))
    branch = surface_wave(MODEL, wave, 1 / hertz[used])
    errors = {}
    for distance, azimuth, record in zip(
        event.distances, event.azimuths, event.records, strict=True
    ):
        if not 30 < distance < 150:
            continue
        sources = branch.source_spectrum(event.depth_km, [azimuth + 180, azimuth])[0] @ event.tensor
        spectrum = np.zeros(len(hertz), complex)
        for orbit in range(1, 7):
            path = 360 * (orbit // 2) + (distance if orbit % 2 else -distance)
            spectrum[used] += branch.propagation(path, orbit) * sources[orbit % 2]
        theirs = (
            np.fft.rfft(signal.detrend(record[0 if wave == "Rayleigh" else 2]), 4 * COUNT)
            * INTERVAL_S
        )
        pair = np.fft.irfft(shaping * [spectrum * event.triangle(hertz), theirs])[:, 100:3400]
        errors[distance] = np.linalg.norm(pair[0] - pair[1]) / np.linalg.norm(pair[1])
    return errors
