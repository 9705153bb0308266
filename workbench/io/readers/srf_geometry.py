"""The points of an SRF file as rectangular segments."""

import math

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.io.readers import cell_grid
from workbench.io.readers.cell_grid import Vector
from workbench.io.readers.srf_layout import SrfFile
from workbench.results.rupture import Segment

Ordered = tuple[Segment, NDArray[np.intp]]
"""A segment, and the indices of its points row by row."""

_EVEN = 0.2  # the share of a step by which the next may differ from it
_SAME_PLANE = math.cos(math.radians(2))


def stated_segments(file: SrfFile, offsets_km: Vector) -> list[Ordered]:
    """Those of the block PLANE, whose points follow in the same order."""
    found, first = [], 0
    for stated in file.planes:
        rows, columns = stated.shape
        own_km = offsets_km[first : first + rows * columns]
        plane = cell_grid.plane_of(stated.strike, stated.dip)
        length_km, width_km = stated.length_km / columns, stated.width_km / rows
        order = cell_grid.row_by_row(plane, own_km, rows)
        if cell_grid.misplaced(own_km[order], length_km, width_km).any():
            order = np.arange(rows * columns).reshape(rows, columns)  # a curved fault
        wrong = cell_grid.misplaced(own_km[order], length_km, width_km)
        if wrong.mean() > 0.25:
            raise InputError(
                f"{file.path}, line {file.lines[first + order[wrong][0]]}: the points do not lie "
                f"on the grid of {length_km:.4g} km by {width_km:.4g} km of line {stated.line}"
            )
        centre_km = own_km.mean(axis=0)
        segment = cell_grid.segment_about(centre_km, plane, stated.shape, length_km, width_km)
        found.append((segment, first + order.ravel()))
        first += rows * columns
    return found


def found_segments(offsets_km: Vector, areas_km2: Vector, mechanisms_deg: Vector) -> list[Ordered]:
    """Points that follow each other on an even grid make a segment, and any other is its own."""
    found, first = [], 0
    while first < len(offsets_km):
        shape = _grid_shape(offsets_km[first:], areas_km2[first:])
        segment, order = _segment(
            offsets_km[first : first + shape[0] * shape[1]].reshape(*shape, 3),
            areas_km2[first],
            mechanisms_deg[first],
        )
        found.append((segment, first + order))
        first += segment.size
    return found


def _grid_shape(offsets_km: Vector, areas_km2: Vector) -> tuple[int, int]:
    """The level rows of equal cells with which some points begin: how many, and how long."""

    def follows(index: int, back: int, step_km: Vector) -> bool:
        if index >= len(offsets_km) or abs(areas_km2[index] / areas_km2[0] - 1) > 1e-3:
            return False
        miss_km = offsets_km[index] - offsets_km[index - back] - step_km
        return bool(np.linalg.norm(miss_km) < _EVEN * np.linalg.norm(step_km))

    side_km, columns, rows = math.sqrt(areas_km2[0]), 1, 1
    if len(offsets_km) > 1:
        along_km = (offsets_km[1] - offsets_km[0]) * [1, 1, 0]
        if 1 / 3 < np.linalg.norm(along_km) / side_km < 3:
            is_level = abs(offsets_km[1, 2] - offsets_km[0, 2]) < 0.01 * side_km
            while is_level and follows(columns, 1, along_km):
                columns += 1
    if 1 < columns < len(offsets_km):
        down_km = offsets_km[columns] - offsets_km[0]
        is_square = abs(along_km @ down_km) < _EVEN * areas_km2[0]
        if (
            is_square
            and abs(np.linalg.norm(np.cross(along_km, down_km)) / areas_km2[0] - 1) < _EVEN
        ):
            while all(follows(rows * columns + k, columns, down_km) for k in range(columns)):
                rows += 1
    return rows, columns


def _segment(grid_km: Vector, area_km2: float, mechanism_deg: Vector) -> Ordered:
    """The plane is the first point's, unless the points themselves lie in another."""
    rows, columns = grid_km.shape[:2]
    plane = cell_grid.plane_of(mechanism_deg[0], mechanism_deg[1])
    length_km = math.sqrt(area_km2)
    if columns > 1:
        along_km = (grid_km[:, -1] - grid_km[:, 0]).mean(axis=0)
        length_km = float(np.linalg.norm(along_km)) / (columns - 1)
        down_km = (grid_km[-1] - grid_km[0]).mean(axis=0) if rows > 1 else plane.down_dip
        normal = np.cross(down_km, along_km)
        if abs(normal @ plane.normal) < _SAME_PLANE * np.linalg.norm(normal):
            north, east, down = normal / np.linalg.norm(normal) * (-1 if normal[2] > 0 else 1)
            strike = math.degrees(math.atan2(-north, east))
            plane = cell_grid.plane_of(strike, math.degrees(math.acos(min(-down, 1))))
    offsets_km = grid_km.reshape(-1, 3)
    segment = cell_grid.segment_about(
        offsets_km.mean(axis=0), plane, (rows, columns), length_km, area_km2 / length_km
    )
    return segment, cell_grid.row_by_row(plane, offsets_km, rows).ravel()
