"""Seeded synthetic records of a shallow earthquake and of a small one beside it.

Deconvolution needs only that the two share a path, so the path is schematic: ray-theory body waves,
dispersed Love and Rayleigh trains with made-up dispersion, and random echoes. A few of the echoes
differ between the events, as they would for a real pair.

Every wave of a group has its direct ray's directivity, as Kraeva's (2004) eq. 7 assumes. Real depth
phases leave upward, and so blur the vertical directivity that these records show.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from workbench.earth.geodesy import KM_PER_DEGREE, GreatCircle
from workbench.earth.greens import greens_spectra
from workbench.earth.ray import Component, EarthModel
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet, Station
from workbench.solve.directions import unit_vectors
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s
from workbench.synthetics.recipes import Replica
from workbench.synthetics.replica import recorded, replica_source
from workbench.synthetics.station_errors import StationErrors

Spectrum = NDArray[np.complex128]

_INTERVAL_S, _LEAD_S = 0.5, 900.0
_DIRECT = {"Z": ("p", "P", "pP", "sP"), "T": ("s", "S", "sS")}
# Phase speed at the source; along the path, the slowest and its rise at long periods, in km/s
_SURFACE = {"Z": (3.85, 3.3, 0.7), "T": (4.38, 3.6, 0.9)}
_MISMATCH = 0.03


def make_replica_pair(
    event: Event,
    small: Event,
    stations: Sequence[Station],
    spec: Replica,
    earth: EarthModel,
    source: str,
) -> tuple[RecordSet, RecordSet]:
    """The large event's records and the small one's. ``spec.noise`` is that of the small one."""
    if small.tensor is None:
        raise InputError(f"{source}: a replica's [egf.event] needs a mechanism and a size")
    parts = replica_source(event, stations, spec, source)
    corner_hz = 0.6 / typical_duration_s(small.tensor.moment_nm)
    channels: tuple[list[Channel], list[Channel]] = ([], [])
    for station in stations:
        random = StationErrors(spec.seed, station).random
        paths = [station.path_from(each) for each in (event, small)]
        span_s = 2 * _LEAD_S + paths[0].distance_deg * KM_PER_DEGREE / 2.3
        count = next_fast_len(round(span_s / _INTERVAL_S), real=True)
        frequencies = np.fft.rfftfreq(count, _INTERVAL_S).astype(np.float64)
        brune = small.tensor.moment_nm / (1 + 1j * frequencies / corner_hz) ** 2
        motions: tuple[list[Spectrum], list[Spectrum]] = ([], [])
        for component in ("Z", "T"):
            large, little, peak = 0j * frequencies, 0j * frequencies, 0.0
            waves = _waves(event, paths[0], earth, component, frequencies)
            for slowness, path_spectrum in waves:
                shared = path_spectrum * np.add(1, 0.25 * _echoes(frequencies, random))
                rate = sum(
                    part.tensor.moment_nm * part.rate_spectrum(slowness, count, _INTERVAL_S)
                    for part in parts
                )
                farther_km = (paths[1].distance_deg - paths[0].distance_deg) * KM_PER_DEGREE
                delay = np.exp(-2j * np.pi * frequencies * farther_km * np.hypot(*slowness[:2]))
                own = shared * brune * delay * (1 + _MISMATCH * _echoes(frequencies, random))
                large, little = large + shared * rate, little + own
                peak = peak or float(np.abs(np.fft.irfft(own, count)).max())
            for motion, spectrum in zip(motions, (large, little), strict=True):
                motion.append(
                    spectrum + spec.noise * peak * _microseism(frequencies, count, random)
                )
        for kept, motion, path in zip(channels, motions, paths, strict=True):
            vertical, transverse = (spectrum / _INTERVAL_S for spectrum in motion)
            kept += recorded(station, path, vertical, transverse, (-_LEAD_S, _INTERVAL_S, count))
    return (
        RecordSet(event, tuple(channels[0]), source, synthetic=True),
        RecordSet(small, tuple(channels[1]), f"{source} (EGF)", synthetic=True),
    )


def _waves(
    event: Event,
    path: GreatCircle,
    earth: EarthModel,
    component: Component,
    frequencies: NDArray[np.float64],
) -> list[tuple[NDArray[np.float64], Spectrum]]:
    """The slowness and unit-moment spectrum of the body-wave group, then of the surface wave."""
    assert event.tensor is not None
    arrivals = earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, component)
    first = {ray.phase: ray for ray in arrivals[::-1] if ray.excitation is not None}
    rays = [first[name] for name in _DIRECT[component] if name in first]
    if not rays:
        return []
    unit = np.divide(event.tensor.ned_nm, event.tensor.moment_nm)
    body = unit @ greens_spectra(rays, frequencies, -_LEAD_S)

    at_source, slow, excess = _SURFACE[component]
    travel_s = path.distance_deg * KM_PER_DEGREE / (slow + excess * np.exp(-frequencies / 0.05))
    band = frequencies / 0.03 * np.exp(-frequencies / 0.03 - np.pi * frequencies * travel_s / 400)
    surface = np.multiply(band, np.exp(-2j * np.pi * frequencies * (travel_s + _LEAD_S)))
    surface *= 8 * np.abs(body).max() / np.abs(surface).max()
    level = unit_vectors(path.azimuth_deg, 90) / at_source
    return [(rays[0].slowness_ned_s_km, body), (level, surface)]


def _echoes(frequencies: NDArray[np.float64], random: np.random.Generator) -> Spectrum:
    """Ten arrivals within half a minute, of unit energy together."""
    delays_s, sizes = random.uniform(1, 30, 10), random.normal(size=10)
    return np.exp(-2j * np.pi * np.outer(frequencies, delays_s)) @ sizes / np.linalg.norm(sizes)


def _microseism(
    frequencies: NDArray[np.float64], count: int, random: np.random.Generator
) -> Spectrum:
    """Noise of unit rms: a peak at 6 s on a low floor."""
    colour = np.exp(-(((frequencies - 0.17) / 0.05) ** 2)) + 0.2 / (1 + (frequencies / 0.3) ** 4)
    spectrum = np.fft.rfft(random.normal(size=count)) * colour
    return spectrum / np.fft.irfft(spectrum, count).std()
