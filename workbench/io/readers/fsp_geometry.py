"""Where the cells of one segment of an FSP file lie."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.errors import InputError
from workbench.io.readers import cell_grid
from workbench.io.readers.cell_grid import Vector
from workbench.io.readers.fsp_layout import Block, Header
from workbench.results.rupture import Segment
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

_AT_CENTRES = re.compile(r"given\s+for\s+(the\s+)?cent(er|re)", re.IGNORECASE)
_SAME_SIZE = 0.1  # the share by which a stated cell size may differ from the rows' spacing
_ROUNDED = (
    "The file's coordinates are too coarsely rounded to place the cells, so each such segment is "
    "laid out from its header."
)
_CENTRES = (
    "The coordinates are taken as the cells' centres, because the file puts the fault's top half "
    "a cell above its first row."
)


@dataclass(frozen=True, eq=False)
class Placed:
    """A segment, its cells' rows in the table, their centres, and what was assumed."""

    segment: Segment
    order: NDArray[np.intp]
    offsets_ned_km: Vector
    notes: list[str]


def place_cells(header: Header, block: Block, plane: NodalPlane, event: Event) -> Placed:
    """The cells at the places in their rows, unless those are rounded too much to tell apart."""
    places = np.column_stack(
        [
            block.column("LAT", "latitude"),
            block.column("LON", "longitude"),
            block.column("Z", "depth in km"),
        ]
    )
    listed_km = cell_grid.offsets_from(event, places)
    shape = _shape(header, block, places[:, 2])
    order = cell_grid.row_by_row(plane, listed_km, shape[0])
    if _levels(places[:, 2]) == shape[0] > 1:  # depths are exact where the rest is rounded
        order = np.argsort(places[:, 2], kind="stable").reshape(shape)
        along = np.argsort(listed_km[order] @ plane.along_strike, axis=1, kind="stable")
        order = np.take_along_axis(order, along, axis=1)
    length_km, width_km = _cell_size_km(header, block, listed_km[order])
    to_centres_km, notes = _to_centres_km(header, block, plane, width_km)
    centre_km = listed_km.mean(axis=0) + to_centres_km
    wrong = cell_grid.misplaced(listed_km[order], length_km, width_km)
    if not wrong.any():
        segment = cell_grid.segment_about(centre_km, plane, shape, length_km, width_km)
        return Placed(segment, order.ravel(), listed_km[order.ravel()] + to_centres_km, notes)
    rounding_km = _rounding_km(places)
    if rounding_km < min(length_km, width_km) / 4:
        raise InputError(
            f"{header.path}, line {block.lines[order[wrong][0]]}: this cell and its neighbours do "
            f"not lie on a grid of {length_km:.4g} km by {width_km:.4g} km"
        )
    stated_km = _stated_centre_km(block, plane, event, shape[0] * width_km)
    if stated_km is not None and np.linalg.norm(stated_km - centre_km) < rounding_km:
        centre_km = stated_km
    segment = cell_grid.segment_about(centre_km, plane, shape, length_km, width_km)
    order = _listed_order(order, listed_km @ plane.along_strike)
    offsets_km = cell_grid.flat_cells_km(segment, centre_km)
    return Placed(segment, order.ravel(), offsets_km, [*notes, _ROUNDED])


def _levels(depths_km: Vector) -> int:
    """The number of depths, if each has equally many cells; or else 0."""
    counts = np.unique(depths_km, return_counts=True)[1]
    return counts.size if (counts == counts[0]).all() else 0


def _shape(header: Header, block: Block, depths_km: Vector) -> tuple[int, int]:
    """Rows and columns, by the cells' depths or else by the headers."""
    count, own = depths_km.size, block.header
    levels = _levels(depths_km)
    if 1 < levels < count:
        return levels, count // levels
    stated = [
        (own.positive("WID") / each.positive("Dz"), own.positive("LEN") / each.positive("Dx"))
        for each in (own, header)
    ]
    stated.append((header.positive("Nz"), header.positive("Nx")))
    for rows, columns in stated:
        if math.isfinite(rows * columns) and round(rows) * round(columns) == count:
            return round(rows), round(columns)
    if levels:
        return levels, count // levels
    raise InputError(
        f"{header.path}, line {block.lines[0]}: the {count} cells from here on make no rectangle "
        "of the size that the header gives"
    )


def _cell_size_km(header: Header, block: Block, grid_km: Vector) -> tuple[float, float]:
    """The first stated size that agrees with the rows' spacing, or else the first stated."""
    sizes_km = []
    for axis, step, extent in ((1, "Dx", "LEN"), (0, "Dz", "WID")):
        own = block.header if block.header.first_line > 1 else header.labelled("Size")
        stated = [
            block.header.positive(step),
            own.positive(extent) / grid_km.shape[axis],
            header.positive(step),
        ]
        stated = [each for each in stated if 1e-6 < each < 5000]
        if not stated:
            raise InputError(
                f"{block.header.where(step)}: the header gives neither {step} nor {extent}, "
                "so the cells' size is not known"
            )
        steps_km = np.linalg.norm(np.diff(grid_km, axis=axis), axis=2)
        spacing_km = np.median(steps_km) if steps_km.size else math.nan
        agreeing = [each for each in stated if abs(spacing_km / each - 1) < _SAME_SIZE]
        sizes_km.append((agreeing or stated)[0])
    return sizes_km[0], sizes_km[1]


def _to_centres_km(
    header: Header, block: Block, plane: NodalPlane, width_km: float
) -> tuple[Vector, list[str]]:
    """The step from a row's coordinates to its cell's centre."""
    if _AT_CENTRES.search(header.text):
        return np.zeros(3), []
    half_km = width_km / 2 * plane.down_dip
    top_km = block.header.number("(?:Z2top|Htop)")
    above_km = block.columns["Z"].min() - top_km
    if half_km[2] > 0.05 and abs(above_km / half_km[2] - 1) < 0.05:
        return np.zeros(3), [_CENTRES]
    return half_km, []


def _rounding_km(places: Vector) -> float:
    """The step to which the latitudes or the longitudes are rounded."""
    for decimals in range(5):
        if (places[:, :2] == places[:, :2].round(decimals)).all(axis=0).any():
            return KM_PER_DEGREE / 10**decimals
    return 0.0


def _stated_centre_km(
    block: Block, plane: NodalPlane, event: Event, width_km: float
) -> Vector | None:
    """The segment's middle, if its header places the middle of its top edge."""
    top = np.array([[block.header.number(key) for key in ("LAT", "LON", "Z2top")]])
    if np.isnan(top).any():
        return None
    return cell_grid.offsets_from(event, top)[0] + width_km / 2 * plane.down_dip


def _listed_order(order: NDArray[np.intp], along_km: Vector) -> NDArray[np.intp]:
    """Each row of cells in the file's order, or in its reverse if that runs along strike."""
    listed = np.sort(order, axis=1)
    from_middle = np.arange(listed.shape[1]) - (listed.shape[1] - 1) / 2
    return listed if (along_km[listed] @ from_middle).sum() >= 0 else listed[:, ::-1]
