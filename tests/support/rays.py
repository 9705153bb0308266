"""Rays beside TauP's own shooting, closed forms and published slownesses."""

import math

import numpy as np
from obspy.taup import TauPyModel

from workbench.earth.coefficients import free_surface, interface, speed_km_s, surface_motion
from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.earth.layered import Layer, LayeredEarth
from workbench.earth.phases import ROUTES
from workbench.earth.ray import Medium
from workbench.earth.spherical import SphericalEarth
from workbench.source.tensor import MomentTensor, NodalPlane

HALF_SPACE = LayeredEarth([Layer(0, 6.0, 3.5, 2700, qp=400, qs=200)])
CHORDS_DEG = 0, 0.01, 0.5, 2, 3.2, 3.22, 4.5, 6
EARTH = SphericalEarth()
RADIUS_KM = 6371.0


def named(phases, depth_km, distance_deg, component="Z", earth=EARTH):
    rays = earth.rays(depth_km, distance_deg, 40, component)
    return [ray for ray in rays if ray.phase in phases.split()]


def phases(earth, depth_km, distance_km, component, azimuth_deg=0):
    rays = earth.rays(depth_km, distance_km / KM_PER_DEGREE, azimuth_deg, component)
    return {ray.phase: ray for ray in rays}


def branches(rays):
    """Name, take-off angle and time, sorted."""
    return sorted((ray.phase, ray.takeoff_deg, ray.time_s) for ray in rays)


def beside_taup(name):
    """Our rays and TauP's branches in a model, at a seeded depth and three distances."""
    random = np.random.default_rng(list(name.encode()))
    depth_km, taup = round(random.uniform(1, 700), 1), TauPyModel(name)
    for distance_deg in random.uniform((0, 30, 100), (30, 100, 180)):
        for component, routes in ROUTES.items():
            rays = SphericalEarth(name).rays(depth_km, distance_deg, 0, component)
            theirs = taup.get_travel_times(depth_km, distance_deg, [r.name for r in routes])
            yield rays, sorted((a.name, a.takeoff_angle, a.time) for a in theirs)


def along_chord(component, wave, distance_deg):
    """A ray in a uniform crust, with its exact time and amplitude.

    From 10 km the ray leaves horizontally at 3.21°, and stays in iasp91's top layer.
    """
    crust, inner, arc = EARTH.medium(0), RADIUS_KM - 10, math.radians(distance_deg)
    speed = crust.vp_km_s if wave == "P" else crust.vs_km_s
    chord = math.hypot(RADIUS_KM - inner * math.cos(arc), inner * math.sin(arc))
    direct = named(f"{wave[0].lower()} {wave[0]}", 10, distance_deg, component)
    ray = min(direct, key=lambda ray: abs(ray.time_s - chord / speed))
    motion = abs(surface_motion(crust, inner * math.sin(arc) / chord / speed, wave))
    expected = motion / (4 * math.pi * crust.density_kg_m3 * (speed * 1e3) ** 3 * chord * 1e3)
    return ray, chord / speed, expected


def spreading_ratio(distance_deg):
    """Our P amplitude over the one that published slownesses give.

    1/R² = sin i v |d²T/dx²| / (r sin Δ cos² i), less the tenth of energy lost at interfaces.

    Formula and slownesses (s/deg; ak135-f, 10 km deep) are from R. B. Herrmann's tutorial
    "Teleseismic P- and S-wave Geometrical Spreading" in Computer Programs in Seismology.
    """
    published = {40: 8.363, 50: 7.595, 60: 6.916, 70: 6.108, 80: 5.373}
    before, slowness, after = (published[distance_deg + d] / KM_PER_DEGREE for d in (-10, 0, 10))
    earth = SphericalEarth("ak135f_no_mud")
    crust = earth.medium(0)
    sine, curvature = slowness * crust.vp_km_s, (before - after) / (20 * KM_PER_DEGREE)
    ring_km = (RADIUS_KM - 10) * math.sin(math.radians(distance_deg))
    spreading = math.sqrt(0.9 * sine * crust.vp_km_s * curvature / (ring_km * (1 - sine**2)))
    scale = 4 * math.pi * crust.density_kg_m3 * (crust.vp_km_s * 1e3) ** 3 * 1e3
    expected = abs(surface_motion(crust, slowness, "P")) * spreading / scale
    (ray,) = named("P", 10, distance_deg, earth=earth)
    return ray.peak_excitation / expected


def in_half_space(distance_km):
    """Each ray, its scaled amplitude, and the exact amplitude, time, t* and take-off angle.

    Aki & Richards (2002), eqs. 4.89 and 4.91, times the response of the free surface.
    """
    strike, dip, rake, azimuth = np.radians([30, 60, 45, 100])
    length_m = math.hypot(10, distance_km) * 1e3
    i, phi = math.pi - math.atan2(distance_km, 10), azimuth - strike
    sin, cos = math.sin, math.cos
    pattern_p = (
        cos(rake) * sin(dip) * sin(i) ** 2 * sin(2 * phi)
        - cos(rake) * cos(dip) * sin(2 * i) * cos(phi)
        + sin(rake) * sin(2 * dip) * (cos(i) ** 2 - sin(i) ** 2 * sin(phi) ** 2)
        + sin(rake) * cos(2 * dip) * sin(2 * i) * sin(phi)
    )
    pattern_sh = (
        cos(rake) * cos(dip) * cos(i) * sin(phi)
        + cos(rake) * sin(dip) * sin(i) * cos(2 * phi)
        + sin(rake) * cos(2 * dip) * cos(i) * cos(phi)
        - sin(rake) * sin(2 * dip) * sin(i) * sin(2 * phi) / 2
    )
    j = math.asin(sin(i) * 3.5 / 6)
    rayleigh = cos(2 * j) ** 2 - (3.5 / 6) ** 2 * sin(2 * i) * sin(2 * j)
    upward = -2 * cos(i) * cos(2 * j) / rayleigh
    tensor = MomentTensor.from_plane(NodalPlane(30, 60, 45))
    for component, phase, expected, speed, quality in (
        ("Z", "p", pattern_p * upward, 6e3, 400),
        ("T", "s", pattern_sh * 2, 3.5e3, 200),
    ):
        ray = phases(HALF_SPACE, 10, distance_km, component, 100)[phase]
        scale = 4 * math.pi * 2700 * speed**3 * length_m
        exact = expected, length_m / speed, length_m / speed / quality, math.degrees(i)
        yield ray, ray.excitation @ tensor.ned_nm * scale, exact


def random_medium(random, fluid=False):
    vp = random.uniform(2, 14)
    return Medium(vp, 0.0 if fluid else vp / random.uniform(1.5, 2.5), random.uniform(2e3, 1e4))


def energy(waves, medium, slowness):
    return sum(abs(c) ** 2 for wave, c in waves.items() if slowness * speed_km_s(medium, wave) < 1)


def scattered_energies(wave, fluid):
    """Over the incident wave's, at random interfaces and free surfaces."""
    random, sums = np.random.default_rng(1), []
    for _ in range(100):
        above, below = random_medium(random), random_medium(random, fluid)
        slowness = random.uniform() / speed_km_s(above, wave)
        back, onward = interface(above, below, slowness, wave)
        sums.append(energy(back, above, slowness) + energy(onward, below, slowness))
        sums.append(energy(free_surface(above, slowness, wave), above, slowness))
    return np.array(sums)
