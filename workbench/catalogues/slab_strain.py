"""Which earthquakes are in-slab compression or tension (Kuge & Kawakatsu 1992, section 6)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from workbench.catalogues.tensors import Catalogue
from workbench.display import Brief
from workbench.earth.geodesy import EARTH_RADIUS_KM, offsets_ned_km
from workbench.errors import InputError
from workbench.source.decomposition import Array
from workbench.source.tensor import NodalPlane

BAND_DEG = 25.0
STRAINS = ("compression", "tension", "neither")
REGIONS: dict[str, dict[str, Any]] = {
    "south of Honshu": {"latitude": (30, 35), "longitude": (135, 140), "depth_km": (300, 700)},
    "Luzon": {"latitude": (12.5, 17), "longitude": (119, 122.5), "depth_km": (100, 700)},
    "southwestern Kurile": {"latitude": (44, 50), "longitude": (138, 150), "depth_km": (400, 700)},
    "Tonga": {"latitude": (-26, -19), "longitude": (178, -176), "depth_km": (300, 700)},
    "northern Chile": {"latitude": (-25, -19), "longitude": (-70, -66), "depth_km": (100, 300)},
}
"""Arguments for `Catalogue.select`. The first three have the paper's depths; the boxes are ours."""

_FEWEST, _FLATNESS, _NEIGHBOURHOOD_KM, _SHALLOWEST_KM = 10, 0.5, 150.0, 70.0


@dataclass(frozen=True, eq=False)
class SlabStrain(Brief):
    """For each earthquake one of `STRAINS`, or "" where no slab could be fitted around it.

    ``slab`` is the one plane that all were judged by, or None if each had its own.
    """

    catalogue: Catalogue
    strain: NDArray[np.str_]
    slab: NodalPlane | None

    def epsilon(self, strain: str) -> Array:
        """ε of the earthquakes of one class."""
        if strain not in STRAINS:
            raise InputError(f"strain {strain!r}: choose from {', '.join(STRAINS)}")
        return self.catalogue.decomposition.epsilon[self.strain == strain]


def fit_slab(catalogue: Catalogue) -> NodalPlane | None:
    """The plane through the earthquakes; None if they are under ten, or not spread over a plane.

    Parameters
    ----------
    catalogue
        From `global_catalogue` or `read_catalogue`, or a selection of one.

    Returns
    -------
    NodalPlane or None
        Its strike and dip, in degrees. The rake means nothing.
    """
    if len(catalogue) < _FEWEST:
        return None
    x, y, z = _positions_km(catalogue).mean(axis=0)
    middle = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x)), 0.0
    return _plane(catalogue, middle, slice(None))


def slab_strain(catalogue: Catalogue, slab: NodalPlane | None = None) -> SlabStrain:
    """The strain in a slab: compression where P alone is in its band, and tension where T alone is.

    The band is that of Kuge & Kawakatsu (1992): the planes of the slab's strike that dip within 25°
    of it.

    Parameters
    ----------
    catalogue
        From `global_catalogue` or `read_catalogue`, or a selection of one.
    slab
        Its strike and dip; the rake is ignored. By default each earthquake gets the plane through
        those within 150 km, and those above 70 km, which are mostly on plate boundaries, take no
        part.

    Returns
    -------
    SlabStrain
        The kind of strain for each earthquake.
    """
    slabs = [slab] * len(catalogue)
    if slab is None and (rows := np.flatnonzero(catalogue.depth_km >= _SHALLOWEST_KM)).size:
        deep = catalogue.where(rows)
        points = _positions_km(deep)
        near = KDTree(points).query_ball_point(points, _NEIGHBOURHOOD_KM)
        origins = zip(deep.latitude, deep.longitude, deep.depth_km, strict=True)
        for index, origin, neighbours in zip(rows, origins, near, strict=True):
            slabs[index] = _plane(deep, origin, neighbours)
    strain = np.full(len(catalogue), "", "U11")
    for row, (plane, axes) in enumerate(zip(slabs, catalogue.decomposition.axes, strict=True)):
        if plane is not None:
            tension, _, pressure = in_band(axes, plane)
            strain[row] = "neither" if tension == pressure else STRAINS[int(tension)]
    return SlabStrain(catalogue, strain, slab)


def in_band(axes_ned: Array, slab: NodalPlane) -> NDArray[np.bool_]:
    """Whether lines (..., 3), seen along the slab's strike, are within 25° of its dip."""
    down_dip = slab.down_dip
    across = np.abs(axes_ned @ np.cross(down_dip, slab.along_strike))
    return across <= np.tan(np.radians(BAND_DEG)) * np.abs(axes_ned @ down_dip) + 1e-12


def _positions_km(catalogue: Catalogue) -> Array:
    latitude, longitude = np.radians([catalogue.latitude, catalogue.longitude])
    level = np.cos(latitude)
    outward = [level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)]
    return np.transpose((EARTH_RADIUS_KM - catalogue.depth_km) * np.array(outward))


def _plane(
    catalogue: Catalogue, origin: tuple[float, float, float], rows: list[int] | slice
) -> NodalPlane | None:
    places = catalogue.latitude[rows], catalogue.longitude[rows], catalogue.depth_km[rows]
    if len(places[0]) < _FEWEST:
        return None
    variances, directions = np.linalg.eigh(np.cov(offsets_ned_km(origin, *places).T))
    if not max(variances[0], 1e-6) < _FLATNESS**2 * variances[1]:
        return None
    return NodalPlane.from_vectors(directions[:, 0], directions[:, 2])
