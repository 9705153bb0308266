"""Seeded synthetic mantle waves of a known source. Recovering them tests the code, not a paper.

They are PREM's fundamental modes at 80-700 s: Rayleigh waves on the vertical and Love waves across.
Every path has a Q and a phase velocity of its own, and every station a gain.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.earth.geodesy import GreatCircle
from workbench.earth.modes import SurfaceWave, radial_model, surface_wave
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet, Station
from workbench.source.event import Event
from workbench.synthetics.recipes import MantleReplica
from workbench.synthetics.replica import recorded
from workbench.synthetics.station_errors import StationErrors

_START_S, _INTERVAL_S, _COUNT, _KEPT = -2000.0, 10.0, 3072, 2100
_BAND_HZ = (1 / 700, 1 / 520, 1 / 100, 1 / 80)
_POINTS, _ORBITS = 24, 4
_Q_SCALE, _Q_SCATTER, _SPEED_SCATTER, _GAIN_SCATTER = 1.01, 0.04, 0.0007, 0.05
_CAUSTIC_DEG = 3.0


def make_mantle_replica(
    event: Event, stations: Sequence[Station], spec: MantleReplica, source: str
) -> RecordSet:
    """Counts on Z, N and E, from the event's tensor and a manifest's ``[mantle_replica]``."""
    if event.tensor is None or not stations:
        raise InputError(f"{source}: a replica needs the event's moment and a list of stations")
    frequencies_hz = np.fft.rfftfreq(_COUNT, _INTERVAL_S)
    gain = np.sin(np.pi / 2 * np.interp(frequencies_hz, _BAND_HZ, (0, 1, 1, 0))) ** 2
    band, model = gain > 0, radial_model("prem")
    periods_s = 1 / frequencies_hz[band]
    waves = surface_wave(model, "Rayleigh", periods_s), surface_wave(model, "Love", periods_s)
    paths = {site: site.path_from(event) for site in stations}
    paths = {s: p for s, p in paths.items() if abs(p.distance_deg - 90) < 90 - _CAUSTIC_DEG}
    if not paths:
        raise InputError(f"{source}: every station lies at the epicentre or its antipode")
    errors = [StationErrors(spec.seed, site) for site in paths]
    azimuths = [path.azimuth_deg + turn for path in paths.values() for turn in (0, 180)]
    spectra = np.zeros((len(paths), 2, frequencies_hz.size), complex)
    for index, wave in enumerate(waves):
        radiated = wave.source_spectrum([spec.depth_km], azimuths)[0] @ event.tensor.ned_nm
        for row, (path, own) in enumerate(zip(paths.values(), errors, strict=True)):
            both_ways = radiated[2 * row : 2 * row + 2]
            spectra[row, index, band] = _orbits(wave, path, both_ways, spec, own)
    spectra *= gain * np.exp(2j * np.pi * frequencies_hz * _START_S) / _INTERVAL_S
    typical = np.median(np.sqrt(np.mean(np.abs(spectra[..., band]) ** 2, axis=-1)), axis=0)
    channels: list[Channel] = []
    for (station, path), own, pair in zip(paths.items(), errors, spectra, strict=True):
        pair = pair + spec.noise * typical[:, None] * gain * own.hiss(pair.shape)
        vertical, transverse = pair * own.factor(_GAIN_SCATTER)
        channels += [
            replace(each, id=f"{each.id[:-3]}VH{each.id[-1]}", samples=each.samples[:_KEPT])
            for each in recorded(
                station, path, vertical, transverse, (_START_S, _INTERVAL_S, _COUNT)
            )
        ]
    return RecordSet(event, tuple(channels), source, synthetic=True)


def _orbits(
    wave: SurfaceWave,
    path: GreatCircle,
    radiated: NDArray[np.complex128],
    spec: MantleReplica,
    errors: StationErrors,
) -> NDArray[np.complex128]:
    """The sum of the trains, each from a row of points that break one after another."""
    omega = 2 * np.pi / wave.periods_s
    along_km = spec.length_km * ((np.arange(_POINTS) + 0.5) / _POINTS - 0.5 * spec.bilateral)
    rise_s = spec.rise_ratio * spec.length_km / (1 + spec.bilateral) / spec.rupture_velocity_km_s
    starts_s = np.abs(along_km) / spec.rupture_velocity_km_s + rise_s / 2
    ahead_km = along_km * np.cos(np.radians(path.azimuth_deg - spec.azimuth_deg))
    total = np.zeros(omega.size, complex)
    for orbit in range(1, _ORBITS + 1):
        q = wave.q * _Q_SCALE * errors.factor(_Q_SCATTER)
        speed = wave.phase_velocity_km_s * (1 + _SPEED_SCATTER * errors.random.normal())
        delays_s = starts_s[:, None] + (-1) ** orbit * ahead_km[:, None] / speed
        rate = np.exp(-1j * omega * delays_s).mean(axis=0) * np.sinc(rise_s / wave.periods_s)
        path_deg = 360 * (orbit // 2) - (-1) ** orbit * path.distance_deg
        travel = wave.propagation(path_deg, orbit, q=q, phase_velocity_km_s=speed)
        total += travel * rate * radiated[1 - orbit % 2]
    return total
