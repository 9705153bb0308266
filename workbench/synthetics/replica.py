"""Seeded synthetic records of a known source, with the flaws that real ones have.

Recovering a replica tests the code. It does not reproduce a paper.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import next_fast_len

from workbench.earth.geodesy import GreatCircle
from workbench.earth.greens import attenuation, path_spectrum
from workbench.earth.ray import Component, EarthModel, Ray
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet, Station
from workbench.source.event import Event
from workbench.source.rupture import Subevent, elliptical_patch, rates_spectrum
from workbench.source.tensor import NodalPlane
from workbench.synthetics.recipes import Replica
from workbench.synthetics.station_errors import Flaws, StationErrors

_SAMPLES_PER_SOURCE = 120
_MARGIN_SOURCES = 25
_LONGEST_RECORD = 2**17


def _seismometer(frequencies_hz: ArrayLike) -> NDArray[np.complex128]:
    """Counts per metre of a 360 s velocity sensor."""
    s, corner = 2j * np.pi * np.asarray(frequencies_hz), 2 * np.pi / 360
    return 1e9 * s**3 / (s**2 + 2**0.5 * corner * s + corner**2)


def make_replica(
    event: Event, stations: Sequence[Station], spec: Replica, earth: EarthModel, source: str
) -> RecordSet:
    """The records of a manifest's ``[replica]``."""
    subevents = replica_source(event, stations, spec, source)
    return synthetic_records(
        event, stations, subevents, earth, Flaws(noise=spec.noise), spec.seed, source
    )


def replica_source(
    event: Event, stations: Sequence[Station], spec: Replica, source: str
) -> list[Subevent]:
    """The patches of a manifest's ``[replica]``."""
    if event.tensor is None or not stations:
        raise InputError(f"{source}: a replica needs the event's moment and a list of stations")
    plane = NodalPlane(spec.plane.strike, spec.plane.dip, spec.plane.rake)
    return [
        elliptical_patch(
            plane,
            patch.along_strike_km * plane.along_strike + patch.down_dip_km * plane.down_dip,
            (patch.length_km, patch.width_km),
            patch.share * event.tensor.moment_nm,
            spec.rupture_velocity_km_s,
            spec.rise_time_s,
            patch.mechanism,
        )
        for patch in spec.patches
    ]


def synthetic_records(
    event: Event,
    stations: Sequence[Station],
    subevents: Sequence[Subevent],
    earth: EarthModel,
    flaws: Flaws,
    seed: int,
    source: str,
) -> RecordSet:
    """Counts on Z, N and E: every ray that has an amplitude, P on the vertical and SH across."""
    duration_s = max(float(part.times_s.max()) + part.rise_time_s for part in subevents)
    channels: list[Channel] = []
    for station in stations:
        errors, path = StationErrors(seed, station), station.path_from(event)
        components: tuple[Component, ...] = ("Z", "T")
        rays = [
            earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, component)
            for component in components
        ]
        times = [ray.time_s for group in rays for ray in group]
        if not times:
            continue
        start_s = min(times) - _MARGIN_SOURCES * duration_s
        span_s = max(times) + _MARGIN_SOURCES * duration_s - start_s
        interval_s = max(duration_s / _SAMPLES_PER_SOURCE, span_s / _LONGEST_RECORD)
        count = next_fast_len(round(span_s / interval_s), real=True)
        gain, random = errors.factor(flaws.gain_scatter), errors.random
        t_star_scale = flaws.t_star_scale * errors.factor(flaws.t_star_scatter)
        vertical, transverse = (
            gain
            * _motion(
                [ray for ray in group if ray.excitation is not None],
                subevents,
                (start_s - lateness * random.normal() * min(times), interval_s, count),
                t_star_scale,
                flaws.noise,
                random,
            )
            for group, lateness in zip(rays, np.multiply(flaws.time_scatter, (1, 2)), strict=True)
        )
        channels += recorded(station, path, vertical, transverse, (start_s, interval_s, count))
    return RecordSet(event, tuple(channels), source, synthetic=True)


def recorded(
    station: Station,
    path: GreatCircle,
    vertical: NDArray[np.complex128],
    transverse: NDArray[np.complex128],
    axis: tuple[float, float, int],
) -> list[Channel]:
    """Z, N and E in counts, from spectra of displacement on (start, interval, count)."""
    start_s, interval_s, count = axis
    response, back = _seismometer(np.fft.rfftfreq(count, interval_s)), path.back_azimuth_deg
    return [
        Channel(
            f"{station.network}.{station.code}..BH{letter}",
            station,
            start_s,
            interval_s,
            np.fft.irfft(spectrum * response, count),
            azimuth,
            dip,
            _seismometer,
        )
        for letter, spectrum, azimuth, dip in (
            ("Z", vertical, 0.0, -90.0),
            ("N", transverse * np.sin(np.radians(back)), 0.0, 0.0),
            ("E", transverse * -np.cos(np.radians(back)), 90.0, 0.0),
        )
    ]


def _motion(
    rays: Sequence[Ray],
    subevents: Sequence[Subevent],
    axis: tuple[float, float, int],
    t_star_scale: float,
    noise: float,
    random: np.random.Generator,
) -> NDArray[np.complex128]:
    start_s, interval_s, count = axis
    frequencies = np.fft.rfftfreq(count, interval_s)
    spectrum = np.zeros(frequencies.size, complex)
    tensors = np.array([part.tensor.ned_nm for part in subevents])
    for ray in rays:
        assert ray.excitation is not None
        sizes, along = tensors @ ray.excitation, (ray.slowness_ned_s_km, count, interval_s)
        rate = rates_spectrum(subevents, sizes.real, *along)
        if sizes.imag.any():
            rate += 1j * np.sign(frequencies) * rates_spectrum(subevents, sizes.imag, *along)
        rate *= path_spectrum(ray, frequencies, start_s, t_star_scale)
        spectrum += rate / interval_s
    if noise and rays:
        spectrum += noise * _noise(rays[0], subevents, interval_s, count, t_star_scale, random)
    return spectrum


def _noise(
    ray: Ray,
    subevents: Sequence[Subevent],
    interval_s: float,
    count: int,
    t_star_scale: float,
    random: np.random.Generator,
) -> NDArray[np.complex128]:
    """Noise in the direct pulse's own band, whose rms is that pulse's peak at mean radiation."""
    frequencies = np.fft.rfftfreq(count, interval_s)
    damping = attenuation(frequencies, ray.t_star_s * t_star_scale)
    moments_nm = [part.tensor.moment_nm for part in subevents]
    slowness = ray.slowness_ned_s_km
    pulse = damping * rates_spectrum(subevents, moments_nm, slowness, count, interval_s)
    peak = 0.5 * ray.peak_excitation * np.fft.irfft(pulse, count).max() / interval_s
    corner_hz = 2 / (_SAMPLES_PER_SOURCE * interval_s)
    colour = np.abs(damping) * frequencies / (frequencies + corner_hz / 10)
    spectrum = np.fft.rfft(random.normal(size=count)) * colour / np.hypot(frequencies, corner_hz)
    return spectrum * peak / np.fft.irfft(spectrum, count).std()
