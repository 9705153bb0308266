"""Layered Green's functions beside the complete wavefields of QSSP and QSEIS."""

import json

import numpy as np

from workbench import load_case
from workbench.earth.crust import PLAIN, Crust
from workbench.earth.ray import Medium
from workbench.earth.spherical import SphericalEarth
from workbench.processing.cutting import window_motion
from workbench.processing.phases import phase_window
from workbench.processing.sensors import sensors
from workbench.processing.structure import Structure

OCEAN = Crust(
    "ocean",
    (0, 4, 9, 22),
    (Medium(1.5, 0, 1030), Medium(5, 2.8, 2600), Medium(6.6, 3.7, 2900), Medium(8.04, 4.48, 3320)),
)
STEP_S, COUNT, LEAD_S = 0.5, 2048, 100


def point_fits(folder, name, crust, length_s=60, highpass_hz=0.01):
    """For each window: id, distance, radiation, correlation, and the records' size over ours.

    Both are high-passed alike. The shift may be up to 1.5 s, and t* is that of the records.
    """
    truth = json.loads((folder / "points.truth.json").read_text())["cases"][name]
    records = load_case(folder / "points" / name, units="displacement").records()
    event, earth = records.event, SphericalEarth("ak135")
    structure = Structure(earth, event.depth_km, crust)
    hertz, times_s = np.fft.rfftfreq(COUNT, STEP_S), STEP_S * np.arange(COUNT) - LEAD_S
    s = 1j * hertz / highpass_hz
    highpass = s**2 / (s**2 + 2**0.5 * s + 1)
    given = np.loadtxt(folder / "points/source-time-function.csv", delimiter=",", skiprows=1)
    rate = np.exp(-2j * np.pi * np.outer(hertz, given[:, 0] + LEAD_S)) @ given[:, 1]
    inside, rows = (times_s > -5) & (times_s < length_s), []
    for k, (sensor, *_) in enumerate(sorted(sensors(records).values(), key=lambda s: s[0].id)):
        for phase, key in (("P", "t_star_p_s"), ("SH", "t_star_s_s")):
            window = phase_window(event, sensor.station, phase, earth, length_s)
            motion = window_motion(window, sensor, (-LEAD_S, COUNT, STEP_S), 5e-4, (0, length_s))
            motion = (motion - motion[0]) * (times_s < length_s + 20)
            observed = np.fft.irfft(np.fft.rfft(motion) * highpass)[inside]
            t_star_s = truth[key][k]
            scale, depths = t_star_s / window.ray.t_star_s, np.array([event.depth_km])
            terms = structure.terms(window, depths, hertz, scale, length_s)
            ours = event.tensor.ned_nm @ sum(each[0] for _, each in terms) * rate * highpass
            if not truth["physical_dispersion"]:
                ours = ours * np.exp(-2j * hertz * t_star_s * np.log(hertz.clip(1e-9)))
            shifts = np.exp(-2j * np.pi * np.outer(np.linspace(-1.5, 1.5, 31), hertz))
            tried = np.fft.irfft(ours * shifts)[:, inside]
            sizes = np.linalg.norm(tried, axis=1) / np.linalg.norm(observed)
            matches = tried @ observed / sizes / (observed @ observed)
            radiation, best = window.radiation(event.tensor), matches.argmax()
            distance = window.path.distance_deg
            rows.append((window.id, distance, radiation, matches[best], 1 / sizes[best]))
    return rows


CASES = {"qssp-12": PLAIN, "qssp-30": PLAIN, "qseis-land-12": PLAIN, "qseis-ocean-12": OCEAN}
