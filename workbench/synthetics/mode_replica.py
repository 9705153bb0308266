"""Seeded long-period records of a manifest's replica source, by summing all modes to 20 mHz.

Every station has a gain of its own, and every component a path that is slightly fast
or slow and more or less attenuating than PREM. Recovering them tests the code, not a paper.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from workbench.earth.geodesy import displaced, great_circle
from workbench.earth.modes import mode_set, radial_model
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet, Station
from workbench.io.responses import response_of_units
from workbench.source.event import Event
from workbench.source.rupture import Subevent
from workbench.source.tensor import MomentTensor
from workbench.synthetics.recipes import MantleReplica, Replica
from workbench.synthetics.replica import replica_source
from workbench.synthetics.station_errors import StationErrors

_HIGHEST_HZ, _INTERVAL_S, _COUNT, _LEAD = 0.02, 8.0, 1000, 100
_PIECES = 10
_GAIN_SCATTER, _SPEED_SCATTER, _LOSS_PER_HOUR = 0.07, 0.0007, (0.03, 0.04)
_NOISE_SCALE = 5.0  # [replica] gives noise against a pulse's peak, and this is against an rms


def make_mode_replica(
    event: Event, stations: Sequence[Station], spec: Replica | MantleReplica, source: str
) -> RecordSet:
    """The long-period records of a manifest's ``[replica]`` or ``[mantle_replica]``."""
    if isinstance(spec, Replica):
        parts, noise = replica_source(event, stations, spec, source), spec.noise
    elif event.tensor:
        parts, noise = _pieces(spec, event.tensor, event.depth_km), spec.noise / _NOISE_SCALE
    else:
        raise InputError(f"{source}: a replica needs the event's moment")
    return mode_records(event, stations, parts, noise, spec.seed, source)


def _pieces(line: MantleReplica, tensor: MomentTensor, depth_km: float) -> list[Subevent]:
    """A line source as a row of points."""
    azimuth, speed = math.radians(line.azimuth_deg), line.rupture_velocity_km_s
    rise_s = line.rise_ratio * line.length_km / (1 + line.bilateral) / speed
    piece = MomentTensor(tuple(np.array(tensor.ned_nm) / _PIECES))
    return [
        Subevent(
            piece,
            np.array([[km * math.cos(azimuth), km * math.sin(azimuth), line.depth_km - depth_km]]),
            np.array([abs(km) / speed]),
            np.ones(1),
            rise_s,
        )
        for km in line.length_km * ((np.arange(_PIECES) + 0.5) / _PIECES - 0.5 * line.bilateral)
    ]


def mode_records(
    event: Event,
    stations: Sequence[Station],
    subevents: Sequence[Subevent],
    noise: float,
    seed: int,
    source: str,
) -> RecordSet:
    """Displacement in metres on Z, R and T. Each subevent acts at its own centroid."""
    modes, size = mode_set(radial_model("prem"), _HIGHEST_HZ), _COUNT + 2 * _LEAD
    hertz, times_s = fft.rfftfreq(size, _INTERVAL_S), _INTERVAL_S * (np.arange(size) - _LEAD)
    fade = np.sin(np.pi / 2 * (np.arange(_COUNT)[::-1] / _LEAD).clip(0, 1)) ** 2
    spectra = np.zeros((len(stations), 3, hertz.size), complex)
    for part in subevents:
        north_km, east_km, down_km = part.shares @ part.offsets_ned_km
        place = displaced(event.latitude, event.longitude, north_km, east_km)
        paths = [great_circle(*place, site.latitude, site.longitude) for site in stations]
        elements = modes.element_seismograms(
            max(event.depth_km + down_km, 5.0),
            [path.distance_deg for path in paths],
            [path.azimuth_deg for path in paths],
            _COUNT,
            _INTERVAL_S,
        )
        rate = part.shares @ np.exp(-2j * np.pi * np.outer(part.times_s, hertz))
        rate *= np.exp(-1j * np.pi * hertz * (part.rise_time_s + 2 * _LEAD * _INTERVAL_S))
        rate *= np.sinc(hertz * part.rise_time_s / 2) ** 2
        spectra += fft.rfft(np.array(part.tensor.ned_nm) @ elements * fade, size) * rate
    typical = np.median(np.abs(spectra), axis=(0, 1))
    channels, metres = [], response_of_units("displacement")
    for station, spectrum in zip(stations, spectra, strict=True):
        errors = StationErrors(seed, station)
        hiss, random = errors.hiss(spectrum.shape), errors.random
        motion = fft.irfft(spectrum + _NOISE_SCALE * noise * typical * hiss, size)
        gain, back = errors.factor(_GAIN_SCATTER), station.path_from(event).back_azimuth_deg
        bare = Channel("", station, times_s[0], _INTERVAL_S, motion[0], 0.0, 0.0, metres)
        directions = (0.0, -90.0), ((back + 180) % 360, 0.0), ((back + 270) % 360, 0.0)
        for letter, values, (azimuth, dip) in zip("ZRT", motion, directions, strict=True):
            values = CubicSpline(times_s, values)(times_s * random.normal(1, _SPEED_SCATTER))
            values *= gain * np.exp(-random.normal(*_LOSS_PER_HOUR) * times_s / 3600)
            id = f"{station.network}.{station.code}..VH{letter}"
            channels.append(replace(bare, id=id, samples=values, azimuth_deg=azimuth, dip_deg=dip))
    return RecordSet(event, tuple(channels), source, synthetic=True)
