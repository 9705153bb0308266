"""Earthquakes around an event: from a typed table, from Global CMT, or made up on a slab."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.geodesy import (
    KM_PER_DEGREE,
    displaced,
    offsets_ned_km,
)
from workbench.io.tables import read_table
from workbench.remote.pinned import PinnedFile
from workbench.source.event import Event
from workbench.source.scaling import NM_PER_DYNE_CM, moment_magnitude
from workbench.source.tensor import NodalPlane

GLOBAL_CMT = PinnedFile(
    "gcmt-seizmo/cmt/globalcmt_full.mat",
    "https://raw.githubusercontent.com/g2e/seizmo/"
    "5afc020aad6f6976c5cd4abed9cc0de498a4aa59/cmt/globalcmt_full.mat",
    "b4b299253b4906ef28a91c8acc505bd14318c1945e4bc3e5158f6f54cd082b2e",
)
"""The Global CMT catalogue to July 2011, as parsed by G. Euler for SEIZMO."""

_RADIUS_KM = 6 * KM_PER_DEGREE
_DEEPEST_KM = 690.0
_COLUMNS = {
    "latitude": ("lat", "evla"),
    "longitude": ("lon", "long", "lng", "evlo"),
    "depth_km": ("depth", "dep"),
    "magnitude": ("mw", "mag", "ml", "mb", "m"),
}


@dataclass(frozen=True, eq=False)
class Seismicity(Brief):
    """Hypocentres or centroids. ``magnitude`` is NaN where it is not known."""

    latitude: NDArray[np.float64]
    longitude: NDArray[np.float64]
    depth_km: NDArray[np.float64]
    magnitude: NDArray[np.float64]
    credit: str
    synthetic: bool = False

    def offsets_ned_km(self, event: Event) -> NDArray[np.float64]:
        """Straight-line offsets from an event's hypocentre, a row for each earthquake."""
        origin = (event.latitude, event.longitude, event.depth_km)
        return offsets_ned_km(origin, self.latitude, self.longitude, self.depth_km)


def read_seismicity(path: Path, credit: str = "") -> Seismicity:
    """A table of latitude, longitude, depth in km and, optionally, magnitude."""
    latitude, longitude, depth_km, magnitude = np.transpose(
        [
            (
                row.number("latitude", -90, 90),
                row.number("longitude", -180, 360),
                row.number("depth_km", -10, 800),
                row.number("magnitude", -10, 10) if row.text("magnitude") else np.nan,
            )
            for row in read_table(path, _COLUMNS, optional=("magnitude",))
        ]
    )
    return Seismicity(latitude, longitude, depth_km, magnitude, credit or path.name)


def global_cmt_near(event: Event) -> Seismicity | None:
    """Centroids within 6° of the epicentre, the event's own left out.

    None where there are none, or the catalogue is not on this machine.
    """
    from scipy.io import loadmat

    if (path := GLOBAL_CMT.find()) is None:
        return None
    clock = ("year", "month", "day", "hour", "minute")
    place = ("centroidlat", "centroidlon", "centroiddep")
    names = (*clock, *place, "scalarmoment", "exponent")
    catalogue = loadmat(path, squeeze_me=True, variable_names=names)
    latitude, longitude, depth_km = (catalogue[name].astype(float) for name in place)
    chords = offsets_ned_km((event.latitude, event.longitude, 0), latitude, longitude, 0)
    itself = np.all([catalogue[name] == getattr(event.time, name) for name in clock], axis=0)
    near = (np.linalg.norm(chords, axis=1) <= _RADIUS_KM) & ~itself
    if not near.any():
        return None
    moments = catalogue["scalarmoment"] * 10.0 ** catalogue["exponent"] * NM_PER_DYNE_CM
    magnitude = np.array([moment_magnitude(moment) for moment in moments[near]])
    credit = "Global CMT centroids to 2011 (Dziewonski et al. 1981; Ekström et al. 2012)"
    return Seismicity(latitude[near], longitude[near], depth_km[near], magnitude, credit)


def synthetic_slab(event: Event, plane: NodalPlane, thickness_km: float) -> Seismicity:
    """A seeded cloud that fills a planar slab through the hypocentre, with a b value of one."""
    random, count = np.random.default_rng(0), 400
    axes = np.array([plane.along_strike, plane.down_dip, plane.normal])
    half = thickness_km / 2
    north, east, down = (random.uniform((-200, -250, -half), (200, 100, half), (count, 3)) @ axes).T
    depth_km = event.depth_km + down
    kept = (depth_km >= 0) & (depth_km <= max(_DEEPEST_KM, event.depth_km))
    points = zip(north, east, depth_km, strict=True)
    latitude, longitude = np.transpose(
        [displaced(event.latitude, event.longitude, *p) for p in points]
    )
    magnitude = 4.5 + random.exponential(1 / np.log(10), count)
    credit = (
        f"Synthetic: random points in a slab of strike {plane.strike:g}° and dip {plane.dip:g}°"
    )
    return Seismicity(
        latitude[kept], longitude[kept], depth_km[kept], magnitude[kept], credit, synthetic=True
    )
