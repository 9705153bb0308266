"""Teleseismic P and SH through flat layers, at the source and at the station.

By reciprocity, what a moment tensor sends along a ray is its product with the strain of a plane
wave that comes up that ray from the mantle (Bouchon 1976). One solution of the layers (Haskell
1953) so serves every depth, with all depth phases, conversions and echoes.

Waves have unit energy flux, as in `coefficients`, and spectra follow ``numpy.fft``.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.earth.coefficients import (
    Wave,
    motion_and_traction,
    root_flux,
    speed_km_s,
    surface_motion,
)
from workbench.earth.crust import Crust
from workbench.earth.ray import EarthModel, Medium, Ray
from workbench.source.tensor import radiation_weights

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]

_Q_PER_KM_S = 100.0  # of shear speed; it matters only in soft sediments, which would ring
_MANTLE_KM = 80  # below every model's crust
_PRODUCTS = np.array([[radiation_weights(one, two) for two in np.eye(3)] for one in np.eye(3)])


@dataclass(frozen=True, eq=False)
class _Waves:
    """A layer's plane waves, the down-going ones first.

    ``states`` has a column of motion and traction for each, ``vertical`` is their slowness
    downward, and ``motion`` has a row of (forward, across, down) for each.
    """

    states: Complex
    vertical: Complex
    motion: Complex
    loss: complex

    @classmethod
    def of(cls, medium: Medium, slowness: float, wave: Wave) -> "_Waves":
        kinds: tuple[Wave, ...] = ("SH",) if wave == "SH" else ("P", "SV")
        pairs = [(kind, way) for way in (1, -1) for kind in kinds]
        vertical = np.array([way * _vertical(medium, slowness, kind) for kind, way in pairs])
        motion = np.zeros((len(pairs), 3), complex)
        if wave == "SH":
            motion[:, 1] = 1 / root_flux(medium, slowness, wave)
            states = motion[:, 1] * np.array([np.ones(2), medium.rigidity_pa / 1e9 * vertical])
        else:
            states = np.array([motion_and_traction(medium, slowness, *each) for each in pairs]).T
            motion[:, ::2] = states[:2].T
        return cls(states, vertical, motion, 1 - 0.5j / (_Q_PER_KM_S * medium.vs_km_s))

    def phases(self, omega: Real, down_km: Real | float) -> Complex:
        """What going down does to each wave, as (..., waves, frequencies)."""
        delays_s = np.multiply.outer(down_km, self.vertical * self.loss)
        return np.exp(-1j * delays_s[..., None] * omega)


def _vertical(medium: Medium, slowness: float, wave: Wave) -> complex:
    return (complex(speed_km_s(medium, wave) ** -2 - slowness**2) ** 0.5).conjugate()


@lru_cache(maxsize=1024)
def _solve(
    crust: Crust, slowness: float, wave: Wave, packed_omega: bytes
) -> dict[int, tuple[_Waves, Complex]]:
    """By solid layer, its waves and their amplitudes at its top, for a unit wave from below."""
    size, omega = 1 if wave == "SH" else 2, np.frombuffer(packed_omega)
    state = np.zeros((size, 2 * size, omega.size), complex)
    state[range(size), range(size)] = 1  # each motion that a surface free of traction may have
    if (water := crust.water) and wave != "SH":
        vertical = _vertical(water, slowness, "P").real
        angle = omega * vertical * crust.floor_km
        state[1, 1] = vertical * np.cos(angle)
        state[1, 3] = -1j * water.density_kg_m3 / 1e3 * np.sin(angle)
    layers = {}
    for k in range(bool(water), len(crust.media)):
        waves = _Waves.of(crust.media[k], slowness, wave)
        amplitudes = np.linalg.inv(waves.states) @ state
        layers[k] = waves, amplitudes
        if k + 1 < len(crust.media):
            thickness_km = crust.tops_km[k + 1] - crust.tops_km[k]
            state = waves.states @ (amplitudes * waves.phases(omega, thickness_km))
    rising = amplitudes[:, size:]
    mix = np.ones((1, 1)) if size == 1 else np.array([rising[1, 1], -rising[0, 1]])  # no SV rises
    mix = mix / (mix * rising[:, 0]).sum(axis=0)
    return {k: (waves, (mix[:, None] * each).sum(axis=0)) for k, (waves, each) in layers.items()}


def _rise_time_s(crust: Crust, slowness: float, wave: Wave, depth_km: float) -> float:
    """From the top of the half-space up to a depth; negative for one below it."""
    edges = np.array([*crust.tops_km, math.inf])
    crossed = np.diff(edges.clip(None, edges[-2]) - edges.clip(None, max(depth_km, crust.floor_km)))
    pairs = zip(crossed, crust.media, strict=True)
    return sum(km * _vertical(medium, slowness, wave).real for km, medium in pairs if km)


@cache
def _transmission(earth: EarthModel, depth_km: float, wave: Wave) -> float:
    """Through the model's own crust below a depth, which a ray's amplitude already holds."""
    media = [earth.medium(km) for km in (depth_km, *range(math.ceil(depth_km), _MANTLE_KM))]
    impedances = np.array([each.density_kg_m3 * speed_km_s(each, wave) for each in media])
    upper, lower = impedances[:-1], impedances[1:]
    return float(np.prod(2 * np.sqrt(upper * lower) / (upper + lower)))


def layered_excitation(
    ray: Ray,
    wave: Wave,
    earth: EarthModel,
    depth_km: float,
    crusts: tuple[Crust, Crust],
    depths_km: Real,
    frequencies_hz: Real,
) -> Complex:
    """What takes the place of a down-going ray's ``excitation`` when there are layers.

    Parameters
    ----------
    ray
        A ray of ``earth`` from ``depth_km``, steep enough to pass through the mantle's top.
    wave
        "P" for the vertical component, or "SH" for the transverse one.
    crusts
        The layers at the source, and at the station. They replace the model's own.
    depths_km
        The depths of the sources, under the ray's epicentre.
    frequencies_hz
        From 0 up.

    Returns
    -------
    numpy.ndarray
        (depths, 6, frequencies), in m s / (N m), without the path's delay and attenuation. Time
        zero is the arrival of the direct wave from ``depth_km``.
    """
    assert ray.excitation is not None
    (source, station), omega = crusts, 2 * np.pi * frequencies_hz
    slowness, azimuth = float(np.hypot(*ray.slowness_ned_s_km[:2])), math.radians(ray.azimuth_deg)
    north, east = math.cos(azimuth), math.sin(azimuth)
    # The wave runs against the ray. Its forward and its down are reversed, to give the ray's signs.
    axes = np.array([[north, east, 0], [-east, north, 0], [0, 0, -1]])
    products = np.einsum("ai,bj,ije->abe", axes, axes, _PRODUCTS)

    depths_km = np.maximum(depths_km, source.floor_km)
    strains, layer = np.zeros((depths_km.size, 6, omega.size), complex), source.layer_of(depths_km)
    for k, (waves, amplitudes) in _solve(source, slowness, wave, omega.tobytes()).items():
        if (inside := layer == k).any():
            paths = np.c_[
                np.full_like(waves.vertical, slowness), 0 * waves.vertical, waves.vertical
            ]
            weights = np.einsum("wi,wj,ije->ew", paths, waves.motion, products)
            below_km = depths_km[inside] - source.tops_km[k]
            strains[inside] = weights @ (amplitudes * waves.phases(omega, below_km))

    waves, amplitudes = next(iter(_solve(station, slowness, wave, omega.tobytes()).values()))
    ground = (waves.motion[:, 1] if wave == "SH" else -waves.motion[:, 2]) @ amplitudes
    surface = earth.medium(0)
    ground *= root_flux(surface, slowness, wave) / surface_motion(surface, slowness, wave)

    direct = radiation_weights(ray.direction_ned, axes[1] if wave == "SH" else ray.direction_ned)
    size = ray.excitation @ direct / (direct @ direct) * ray.speed_km_s
    size *= root_flux(earth.medium(depth_km), slowness, wave)
    model: Any = earth  # every model is frozen, and so can be a key
    size /= _transmission(model, depth_km, wave) * _transmission(model, 0.0, wave)
    early_s = _rise_time_s(source, slowness, wave, depth_km)
    early_s += _rise_time_s(station, slowness, wave, 0.0)
    return np.asarray(strains * (size * ground * np.exp(1j * omega * early_s)))
