"""Travel times and their gradients for many sources around a hypocentre, from few traced rays."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.earth.geodesy import EARTH_RADIUS_KM
from workbench.earth.ray import EarthModel, Ray
from workbench.io.records import Station

Array = NDArray[np.float64]
Node = tuple[float, float, float]

_BRANCHES = {
    "P": ("p", "P", "Pn", "Pdiff"),
    "S": ("s", "S", "Sn"),
    "pP": ("pP", "pPdiff"),
    "sP": ("sP", "sPdiff"),
    "sS": ("sS",),
    "PKP": ("PKIKP",),
}
_CELL_SHARE = 0.12  # of the distance to the station
_TALLEST_KM, _WIDEST_KM = 40.0, 240.0


def first_ray(case: Case, station: Station, phase: str) -> Ray | None:
    """A phase's earliest branch from the hypocentre, up-going or not, if the model has one."""
    event = case.event
    arc = station.path_from(event)
    return _first(case.earth, event.depth_km, arc.distance_deg, arc.azimuth_deg, phase)


def _first(
    earth: EarthModel, depth_km: float, distance_deg: float, azimuth_deg: float, phase: str
) -> Ray | None:
    rays = earth.rays(depth_km, distance_deg, azimuth_deg, "T" if phase == "sS" else "Z")
    return next((ray for ray in rays if ray.phase in _BRANCHES.get(phase, ())), None)


def _traced(earth: EarthModel, depth_km: float, arc_rad: float, phase: str) -> Node | None:
    """The time, and its slopes in s/rad and in s per km of depth."""
    if not 0 <= arc_rad <= math.pi:
        return None
    if (ray := _first(earth, depth_km, math.degrees(arc_rad), 0.0, phase)) is None:
        return None
    level, _, down = ray.slowness_ned_s_km
    return ray.time_s, level * (EARTH_RADIUS_KM - depth_km), -down


_node: Callable[..., Node | None] = lru_cache(maxsize=16384)(_traced)


class Paths:
    """Stations and phases, each of which ``first_ray`` must find.

    Rays are traced at the corners of cells in distance and depth, as sources come to need them.
    Inside a cell, T(x) = Σ wᵢ [Tᵢ + ½ ∇Tᵢ · (x − xᵢ)] with bilinear weights wᵢ, which is exact for
    a quadratic. It rounds off the kink where one branch overtakes another.
    """

    def __init__(self, case: Case, paths: Sequence[tuple[Station, str]]) -> None:
        event = case.event
        self._earth, self._depth_km = case.earth, event.depth_km
        self._phases = [phase for _, phase in paths]
        arcs = [station.path_from(event) for station, _ in paths]
        self._arc = np.radians([arc.distance_deg for arc in arcs])
        azimuth, level = np.radians([arc.azimuth_deg for arc in arcs]), np.sin(self._arc)
        self._toward = np.c_[level * np.cos(azimuth), level * np.sin(azimuth), -np.cos(self._arc)]
        cell_km = _CELL_SHARE * np.hypot(self._arc * EARTH_RADIUS_KM, event.depth_km)
        self._height_km = float(np.clip(cell_km.min(), 0.25, _TALLEST_KM))
        self._width = cell_km.clip(0.25, _WIDEST_KM) / EARTH_RADIUS_KM
        self._first_arc = (self._arc - self._width / 2) % self._width

    def times(self, path: NDArray[np.intp], offsets_ned_km: Array) -> tuple[Array, Array]:
        """Travel times in s and their gradients in s/km, for a source and a path on each row."""
        outward = offsets_ned_km - [0, 0, EARTH_RADIUS_KM - self._depth_km]
        radius = np.linalg.norm(outward, axis=1)
        up, toward = outward / radius[:, None], self._toward[path]
        cosine = (up * toward).sum(axis=1)
        level = toward - cosine[:, None] * up
        sine = np.linalg.norm(level, axis=1)
        arc, depth = np.arctan2(sine, cosine), EARTH_RADIUS_KM - radius
        across = (arc - self._first_arc[path]) / self._width[path]
        down = depth / self._height_km
        column, layer = np.floor(across).clip(0), np.floor(down).clip(0)
        time, slope, rise = np.zeros((3, path.size))
        for i, j in product((0, 1), repeat=2):
            node_arc = self._first_arc[path] + (column + i) * self._width[path]
            node_depth = (layer + j) * self._height_km
            keys = zip(path.tolist(), node_depth.tolist(), node_arc.tolist(), strict=True)
            at, by_arc, by_depth = np.array([self._corner(*key) for key in keys]).T
            weight = (1 - i + (2 * i - 1) * (across - column)) * (
                1 - j + (2 * j - 1) * (down - layer)
            )
            time += weight * (
                at + (by_arc * (arc - node_arc) + by_depth * (depth - node_depth)) / 2
            )
            slope += weight * by_arc
            rise += weight * by_depth
        level /= np.maximum(sine, 1e-12)[:, None]
        return time, -(slope / radius)[:, None] * level - rise[:, None] * up

    def _corner(self, path: int, depth_km: float, arc_rad: float) -> Node:
        """Where the phase has ceased to exist, the hypocentre's ray is carried on linearly."""
        if node := _node(self._earth, depth_km, arc_rad, self._phases[path]):
            return node
        start = _node(self._earth, self._depth_km, float(self._arc[path]), self._phases[path])
        time, slope, rise = start or (math.nan,) * 3
        time += slope * (arc_rad - self._arc[path]) + rise * (depth_km - self._depth_km)
        return time, slope, rise
