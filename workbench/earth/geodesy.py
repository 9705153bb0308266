"""Distances and directions on a spherical Earth, from geographic coordinates."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180
_GEOCENTRIC = (1 - 1 / 298.257223563) ** 2  # tan(geocentric) / tan(geographic), WGS84

WIDE_GAP_DEG = 180.0
"""With a wider gap in azimuth, all stations lie on one side of the source."""


@dataclass(frozen=True)
class GreatCircle:
    """The short way from a source to a station; azimuths are clockwise from north."""

    distance_deg: float
    azimuth_deg: float
    back_azimuth_deg: float


def _geocentric(latitude: ArrayLike) -> NDArray[np.float64]:
    angle = np.radians(np.asarray(latitude, float))
    return np.arctan2(_GEOCENTRIC * np.sin(angle), np.cos(angle))


def geocentric_latitude_deg(latitude: float) -> float:
    """The geocentric latitude of a geographic one."""
    return math.degrees(_geocentric(latitude))


def _arc(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Angular distance and azimuth, in radians."""
    one, two = _geocentric(latitude), _geocentric(to_latitude)
    apart = np.radians(np.asarray(to_longitude, float) - np.asarray(longitude, float))
    north = np.cos(one) * np.sin(two) - np.sin(one) * np.cos(two) * np.cos(apart)
    east = np.cos(two) * np.sin(apart)
    up = np.sin(one) * np.sin(two) + np.cos(one) * np.cos(two) * np.cos(apart)
    return np.arctan2(np.hypot(north, east), up), np.arctan2(east, north)


def great_circle(
    latitude: float, longitude: float, to_latitude: float, to_longitude: float
) -> GreatCircle:
    """The path between two points, with geocentric latitudes as travel-time tables assume.

    >>> round(great_circle(-18, 179.9, -18, -179.9).distance_deg * KM_PER_DEGREE)
    21
    """
    distance, azimuth = _arc(latitude, longitude, to_latitude, to_longitude)
    _, back = _arc(to_latitude, to_longitude, latitude, longitude)
    return GreatCircle(
        math.degrees(distance), math.degrees(azimuth) % 360, math.degrees(back) % 360
    )


def destinations(
    latitude: float, longitude: float, distances_deg: ArrayLike, azimuths_deg: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The latitudes and longitudes reached along great circles from one place."""
    start = _geocentric(latitude)
    arcs, azimuths = np.radians(distances_deg), np.radians(azimuths_deg)
    north, east = np.sin(arcs) * np.cos(azimuths), np.sin(arcs) * np.sin(azimuths)
    polar = np.sin(start) * np.cos(arcs) + np.cos(start) * north
    outward = np.cos(start) * np.cos(arcs) - np.sin(start) * north
    return (
        np.degrees(np.arctan2(polar, _GEOCENTRIC * np.hypot(outward, east))),
        (longitude + np.degrees(np.arctan2(east, outward)) + 180) % 360 - 180,
    )


def destination(
    latitude: float, longitude: float, distance_deg: float, azimuth_deg: float
) -> tuple[float, float]:
    """The latitude and longitude reached along one great circle."""
    to_latitude, to_longitude = destinations(latitude, longitude, distance_deg, azimuth_deg)
    return float(to_latitude), float(to_longitude)


def displaced(
    latitude: float, longitude: float, north_km: float, east_km: float, depth_km: float = 0.0
) -> tuple[float, float]:
    """The latitude and longitude that lie so far north and east, along an arc at a depth."""
    arc_deg = math.degrees(math.hypot(north_km, east_km) / (EARTH_RADIUS_KM - depth_km))
    return destination(latitude, longitude, arc_deg, math.degrees(math.atan2(east_km, north_km)))


def offsets_ned_km(
    origin: tuple[float, float, float],
    latitude: ArrayLike,
    longitude: ArrayLike,
    depth_km: ArrayLike,
) -> NDArray[np.float64]:
    """Straight-line offsets of points from an origin (latitude, longitude, depth in km)."""
    arc, azimuth = _arc(origin[0], origin[1], latitude, longitude)
    radius = EARTH_RADIUS_KM - np.asarray(depth_km, float)
    level = radius * np.sin(arc)
    down = EARTH_RADIUS_KM - origin[2] - radius * np.cos(arc)
    return np.stack([level * np.cos(azimuth), level * np.sin(azimuth), down], axis=-1)


def azimuth_gap_deg(azimuths_deg: ArrayLike) -> float:
    """The widest sector that holds no station.

    >>> azimuth_gap_deg([350, 10, 100])
    250.0
    """
    azimuths = np.sort(np.asarray(azimuths_deg, float) % 360)
    if azimuths.size == 0:
        return 360.0
    return float(np.diff(azimuths, append=azimuths[0] + 360).max())
