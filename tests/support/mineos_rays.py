"""Rays fitted to Mineos's mode sum for a source at 560 km in PREM, at 50 to 250 s."""

import csv
import math
from dataclasses import replace

import numpy as np
import obspy

from workbench.earth.coefficients import free_surface, surface_motion
from workbench.earth.geodesy import great_circle
from workbench.earth.greens import greens_spectra
from workbench.earth.spherical import SphericalEarth
from workbench.source.tensor import MomentTensor

EARTH = SphericalEarth("prem")
STEP_S, SAMPLES, HALF_DURATION_S = 5.0, 3600, 10.0
TIMES_S, FREQUENCIES_HZ = np.arange(SAMPLES) * STEP_S, np.fft.rfftfreq(SAMPLES, STEP_S)
BAND = np.sin(np.interp(FREQUENCIES_HZ, [0.004, 0.008, 0.015, 0.02], [0, 1, 1, 0]) * np.pi / 2) ** 2


def without_crust(ray):
    """Waves this long do not feel the crust: they are reflected and recorded as if on mantle."""
    slowness = np.hypot(*ray.slowness_ned_s_km[:2]) * (6371 - 560) / 6371
    wave = "P" if ray.phase.endswith("P") else "SH"

    def response(medium):
        speed = medium.vp_km_s if wave == "P" else medium.vs_km_s
        flux = medium.density_kg_m3 * speed * math.sqrt(1 - (slowness * speed) ** 2)
        motion = surface_motion(medium, slowness, wave) / math.sqrt(flux)
        if ray.phase in ("pP", "sP", "PP"):
            motion *= free_surface(medium, slowness, "SV" if ray.phase == "sP" else "P")["P"]
        return motion

    factor = response(EARTH.medium(30)) / response(EARTH.medium(0))
    return replace(ray, excitation=ray.excitation * factor)


def pulse_name(ray, first):
    """Within a period of the direct wave, a core reflection cannot be told from it."""
    return first.phase if ray.time_s - first.time_s < 50 else ray.phase.replace("PcP", "P")


def _records(folder):
    """The source's tensor, and (rays, mode sum) on Z and T at each station from 55° to 90°."""
    lines = (folder / "deep560/CMTSOLUTION").read_text().splitlines()
    tensor = MomentTensor.from_use([float(line.split()[-1]) * 1e-7 for line in lines[7:13]])
    stream = obspy.read(folder / "deep560/displacement.mseed")
    found = []
    for station in csv.DictReader((folder / "stations.csv").read_text().splitlines()):
        path = great_circle(-18, -178.4, float(station["latitude"]), float(station["longitude"]))
        if not 55 < path.distance_deg < 90:
            continue
        up, north, east = (stream.select(station=station["station"], component=c)[0] for c in "ZNE")
        back = math.radians(path.back_azimuth_deg)
        transverse = north.data * math.sin(back) - east.data * math.cos(back)
        for component, data in (("Z", up.data), ("T", transverse)):
            rays = EARTH.rays(560, path.distance_deg, path.azimuth_deg, component)
            rays = [without_crust(ray) for ray in rays if ray.excitation is not None]
            found.append((rays, np.fft.irfft(np.fft.rfft(data.astype(float)) * BAND)))
    return tensor, found


def phase_scales(folder):
    """The scale of each phase that best fits all stations, and the variance reduction."""
    tensor, found = _records(folder)
    phases = ["P", "pP", "sP", "PP", "S", "sS", "ScS", "SS"]
    rate = np.sinc(FREQUENCIES_HZ * HALF_DURATION_S) ** 2 * BAND / STEP_S
    kernel, data = [], []
    for rays, modes in found:
        last_s = max(ray.time_s for ray in rays if ray.phase in ("pP", "sS", "PP", "SS"))
        window = (rays[0].time_s - 60 < TIMES_S) & (last_s + 50 > TIMES_S)
        size = np.linalg.norm(modes[window])
        columns = []
        for phase in phases:
            chosen = [ray for ray in rays if pulse_name(ray, rays[0]) == phase]
            spectra = greens_spectra(chosen, FREQUENCIES_HZ, -HALF_DURATION_S)
            columns.append(np.fft.irfft(tensor.ned_nm @ spectra * rate)[window] / size)
        kernel.append(np.transpose(columns))
        data.append(modes[window] / size)
    scales, residual, *_ = np.linalg.lstsq(np.vstack(kernel), np.concatenate(data), rcond=None)
    return dict(zip(phases, scales, strict=True)), 1 - residual[0] / len(found)
