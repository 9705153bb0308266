"""Cells that a file places by latitude, longitude and depth, as a segment of a rupture."""

import numpy as np
from numpy.typing import NDArray

from workbench.earth.geodesy import EARTH_RADIUS_KM, great_circle
from workbench.errors import InputError
from workbench.results.rupture import Segment
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

Vector = NDArray[np.float64]

LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-360.0, 360.0),
    "depth in km": (-10.0, 800.0),
    "strike": (-360.0, 720.0),
    "dip": (0.0, 180.0),
    "rake": (-720.0, 720.0),
    "slip in m": (-200.0, 200.0),
    "time in s": (-100.0, 1e5),
}
RIGIDITY_LIMITS_PA = (1e7, 4e11)


def within_limits(values: Vector, what: str, path: str, lines: NDArray[np.intp]) -> Vector:
    """The values, if all are possible for one of `LIMITS`. ``lines`` has each one's line."""
    low, high = LIMITS[what]
    wrong = np.flatnonzero(~((values >= low) & (values <= high)))
    if wrong.size:
        raise InputError(
            f"{path}, line {lines[wrong[0]]}: the {what} is {values[wrong[0]]:g}, "
            f"but must be from {low:g} to {high:g}"
        )
    return values


def offsets_from(event: Event, places: Vector) -> Vector:
    """The offsets north, east and down from which `Origin.place` gives these places back."""
    paths = [
        great_circle(event.latitude, event.longitude, latitude, longitude)
        for latitude, longitude in places[:, :2].tolist()
    ]
    arcs_km = np.radians([each.distance_deg for each in paths]) * (EARTH_RADIUS_KM - places[:, 2])
    azimuths = np.radians([each.azimuth_deg for each in paths])
    down_km = places[:, 2] - event.depth_km
    return np.column_stack([arcs_km * np.cos(azimuths), arcs_km * np.sin(azimuths), down_km])


def conventional(mechanisms_deg: Vector) -> Vector:
    """The same strikes, dips and rakes, with dips up to 90° and rakes from -180° to 180°.

    >>> conventional(np.array([[10.0, 100.0, 200.0]])).tolist()
    [[190.0, 80.0, 160.0]]
    """
    strikes, dips, rakes = mechanisms_deg.T
    overturned = dips > 90
    strikes = (strikes + 180 * overturned) % 360
    rakes = np.where(overturned, -rakes, rakes)
    rakes = np.where(np.abs(rakes) > 180, (rakes + 180) % 360 - 180, rakes)
    return np.column_stack([strikes, np.where(overturned, 180 - dips, dips), rakes])


def plane_of(strike: float, dip: float, rake: float = 0.0) -> NodalPlane:
    """A plane from angles that need not be `conventional`."""
    strike, dip, rake = conventional(np.array([[strike, dip, rake]]))[0].tolist()
    return NodalPlane(strike, dip, rake)


def mean_rake_deg(rakes_deg: Vector, slip_m: Vector) -> float:
    """The direction of the summed slip, or the mean rake where nothing slips."""
    directions = np.exp(1j * np.radians(rakes_deg))
    return float(np.degrees(np.angle(slip_m @ directions if slip_m.any() else directions.sum())))


def row_by_row(plane: NodalPlane, offsets_km: Vector, rows: int) -> NDArray[np.intp]:
    """The cells' indices as (rows, columns): from the top, and along strike."""
    order = np.argsort(offsets_km @ plane.down_dip, kind="stable").reshape(rows, -1)
    along = np.argsort(offsets_km[order] @ plane.along_strike, axis=1, kind="stable")
    return np.take_along_axis(order, along, axis=1)


def misplaced(grid_km: Vector, length_km: float, width_km: float) -> NDArray[np.bool_]:
    """The cells of (rows, columns, 3) that are not about a cell from the one before or above."""
    along = np.linalg.norm(np.diff(grid_km, axis=1), axis=2) / length_km
    down = np.linalg.norm(np.diff(grid_km, axis=0), axis=2) / width_km
    wrong = np.zeros(grid_km.shape[:2], bool)
    wrong[:, 1:] |= np.abs(along - 1) > 0.5
    wrong[1:] |= np.abs(down - 1) > 0.5
    return wrong


def segment_about(
    centre_km: Vector, plane: NodalPlane, shape: tuple[int, int], length_km: float, width_km: float
) -> Segment:
    """A segment of (rows, columns) cells of a length and width, around an offset."""
    rows, columns = shape
    along_km = (np.arange(columns) - (columns - 1) / 2) * length_km
    down_km = (np.arange(rows) - (rows - 1) / 2) * width_km
    return Segment(
        plane=plane,
        along_strike_km=along_km + centre_km @ plane.along_strike,
        down_dip_km=down_km + centre_km @ plane.down_dip,
        cell_length_km=float(length_km),
        cell_width_km=float(width_km),
    )


def flat_cells_km(segment: Segment, centre_km: Vector) -> Vector:
    """The offsets of a segment's cells, if it is flat and has its middle at an offset."""
    along_km, down_km = np.meshgrid(
        segment.along_strike_km - segment.along_strike_km.mean(),
        segment.down_dip_km - segment.down_dip_km.mean(),
    )
    plane = segment.plane
    return centre_km + np.outer(along_km, plane.along_strike) + np.outer(down_km, plane.down_dip)
