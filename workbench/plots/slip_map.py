"""A rupture's slip on a map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from numpy.typing import NDArray

from workbench.catalogues.seismicity import Seismicity
from workbench.earth.geodesy import EARTH_RADIUS_KM, destinations
from workbench.plots.labels import flagged_corners
from workbench.plots.region import Region
from workbench.plots.style import NORMAL, SLIP_COLOURS, colour_bar
from workbench.results.rupture import Rupture

Array = NDArray[np.float64]

SHOWN_SLIP = 0.03
"""Of the peak: a drawing is cropped to the cells above it."""
HYPOCENTRE: dict[str, Any] = {
    "marker": "*",
    "ms": 13,
    "mfc": "white",
    "mec": "black",
    "mew": 0.9,
    "ls": "",
}
CENTROID: dict[str, Any] = {
    "marker": "P",
    "ms": 8,
    "mfc": "white",
    "mec": "black",
    "mew": 0.9,
    "ls": "",
}

_STEEP_DEG = 75.0  # seen from above, a steeper fault is too narrow to show its slip
_ARROW_SLIP, _ARROWS_ACROSS = 0.25, 13
_ROUND_THE_CELL = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


@dataclass(frozen=True, eq=False)
class _Patch:
    """The slipping part of one segment, in north and east km from the epicentre.

    ``corners`` go round each cell from its upper edge, and ``outline`` round them all.
    """

    corners_km: Array
    outline_km: Array
    depths_km: Array
    slip_m: Array
    slip_directions: Array
    laid_flat: bool


def slipping_cells(slip_m: Array, least_m: float, margin: int = 1) -> tuple[slice, slice]:
    """The rows and columns of a segment that hold its slip above a limit, with a margin."""
    rows, columns = np.nonzero(slip_m > least_m)
    if not rows.size:
        return slice(None), slice(None)
    return (
        slice(max(rows.min() - margin, 0), rows.max() + margin + 1),
        slice(max(columns.min() - margin, 0), columns.max() + margin + 1),
    )


def _patch(rupture: Rupture, number: int) -> _Patch:
    segment = rupture.segments[number - 1]
    plane, own = segment.plane, rupture.segment_numbers == number
    slip_m = rupture.slip_m[own].reshape(segment.shape)
    shown = slipping_cells(slip_m, SHOWN_SLIP * rupture.slip_m.max())
    offsets_km = rupture.offsets_ned_km[own].reshape(*segment.shape, 3)[shown]
    strike, dip, rake = np.radians(rupture.mechanisms_deg[own].reshape(*segment.shape, 3)[shown].T)
    along, down = plane.along_strike[:2], plane.down_dip[:2]
    centres_km = offsets_km[..., :2]
    laid_flat = plane.dip > _STEEP_DEG
    if laid_flat:
        level = np.array([-along[1], along[0]])  # down dip, once the fault is laid flat
        below_km = (np.arange(len(offsets_km)) + 0.5) * segment.cell_width_km
        centres_km = centres_km + below_km[:, None, None] * (level - down)
        down = level
    edges_km = np.array([segment.cell_length_km * along, segment.cell_width_km * down])
    corners_km = centres_km[:, :, None] + _ROUND_THE_CELL @ edges_km
    up_dip = np.sin(rake) * (1 if laid_flat else np.cos(dip))
    north = np.cos(rake) * np.cos(strike) + up_dip * np.sin(strike)
    east = np.cos(rake) * np.sin(strike) - up_dip * np.cos(strike)
    return _Patch(
        corners_km=corners_km.reshape(-1, 4, 2),
        outline_km=corners_km[[0, 0, -1, -1], [0, -1, -1, 0], [0, 1, 2, 3]],
        depths_km=rupture.origin.event.depth_km + offsets_km[..., 2].ravel(),
        slip_m=slip_m[shown].ravel(),
        slip_directions=np.stack([north, east]).T.reshape(-1, 2),
        laid_flat=laid_flat,
    )


class _Placer:
    """From km north and east of the epicentre, at some depth, to a region's coordinates."""

    def __init__(self, region: Region, rupture: Rupture) -> None:
        self.region = region
        self.origin = rupture.origin

    def __call__(self, north_east_km: Array, depths_km: Array | float) -> Array:
        """As `Origin.place`, for many points at once."""
        event = self.origin.event
        radii_km = EARTH_RADIUS_KM - np.asarray(depths_km)
        north_km, east_km = np.moveaxis(north_east_km, -1, 0)
        arcs_deg = np.degrees(np.hypot(north_km, east_km) / radii_km)
        azimuths_deg = np.degrees(np.arctan2(east_km, north_km))
        latitudes, longitudes = destinations(
            event.latitude, event.longitude, arcs_deg, azimuths_deg
        )
        return self.region.project(longitudes, latitudes)


def plot_slip_map(
    ax: Axes, rupture: Rupture, seismicity: Seismicity | None, peak_m: float | None
) -> None:
    """Slip with its direction, the upper edge, hypocentre, centroid and any other earthquakes."""
    event = rupture.origin.event
    region = Region(ax, event.latitude, event.longitude)
    place = _Placer(region, rupture)
    patches = [_patch(rupture, number) for number in range(1, len(rupture.segments) + 1)]
    corners = np.concatenate([place(each.corners_km, each.depths_km[:, None]) for each in patches])
    epicentre = region.project(event.longitude, event.latitude)
    region.frame(np.vstack([corners.reshape(-1, 2), epicentre]), least_km=0.0)
    region.reserve(*flagged_corners(ax))

    slip_m = np.concatenate([each.slip_m for each in patches])
    drawn = np.argsort(slip_m)  # where segments overlap, the larger slip shows
    drawn = drawn[slip_m[drawn] > SHOWN_SLIP * slip_m.max()]
    cells = PolyCollection(
        list(corners[drawn]),
        array=slip_m[drawn],
        cmap=SLIP_COLOURS,
        norm=Normalize(0, peak_m or slip_m.max()),
        edgecolors="face",
        linewidths=0.2,
        zorder=1,
        gid="slip",
    )
    region.add(cells)
    colour_bar(ax, cells, "slip (m)")
    _draw_edges(place, patches)
    _draw_arrows(ax, place, patches, corners.mean(axis=1), slip_m)
    if seismicity:
        draw_seismicity(ax, region, seismicity)
    region.plot(*epicentre, label="hypocentre", zorder=4, **HYPOCENTRE)
    north_km, east_km, down_km = rupture.centroid_ned_km
    centroid = place(np.array([north_km, east_km]), event.depth_km + down_km)
    region.plot(*centroid, label="centroid", zorder=4, **CENTROID)
    draw_key(ax, region)


def draw_key(ax: Axes, region: Region) -> None:
    """A legend with each label once, and a scale, in the corners that have most room."""
    handles = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    corner: Any = region.free_corner()
    ax.legend(
        list(handles.values()),
        list(handles),
        loc=corner,
        fontsize=NORMAL,
        framealpha=0.7,
        edgecolor="none",
        handlelength=1.2,
        handletextpad=0.5,
        borderpad=0.3,
        borderaxespad=0.3,
        labelspacing=0.3,
    )
    region.draw_scale()


def _draw_edges(place: _Placer, patches: list[_Patch]) -> None:
    for each in patches:
        top_km, bottom_km = each.depths_km[0], each.depths_km[-1]
        outline = place(each.outline_km, np.array([top_km, top_km, bottom_km, bottom_km]))
        place.region.plot(*outline[:2].T, color="black", lw=2, label="upper edge", zorder=3)
        place.region.plot(
            *outline[[1, 2, 3, 0]].T,
            color="0.35",
            lw=0.6,
            ls="--" if each.laid_flat else "-",
            label="steep fault,\nlaid flat" if each.laid_flat else None,
            zorder=3,
        )


def _draw_arrows(
    ax: Axes, place: _Placer, patches: list[_Patch], centres: Array, slip_m: Array
) -> None:
    """The hanging wall's motion, for the largest slip in each square of a coarse grid."""
    spacing = np.ptp(ax.get_xlim()) / _ARROWS_ACROSS
    largest_first = np.argsort(-slip_m)[: np.count_nonzero(slip_m > _ARROW_SLIP * slip_m.max())]
    squares = np.floor(centres[largest_first] / spacing)
    chosen = largest_first[np.unique(squares, axis=0, return_index=True)[1]]
    centres_km = np.concatenate([each.corners_km.mean(axis=1) for each in patches])[chosen]
    depths_km = np.concatenate([each.depths_km for each in patches])[chosen]
    directions = np.concatenate([each.slip_directions for each in patches])[chosen]
    steps = place(centres_km + 1e-3 * directions, depths_km) - place(centres_km, depths_km)
    lengths = spacing * (0.4 + 0.6 * slip_m[chosen] / slip_m.max())
    steps *= (lengths / np.linalg.norm(steps, axis=1).clip(1e-300))[:, None]
    Axes.quiver(
        ax,
        *centres[chosen].T,
        *steps.T,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="middle",
        width=0.007,
        facecolor="white",
        edgecolor="black",
        linewidth=0.4,
        transform=ax.transData,
        zorder=3,
        gid="rakes",
    )


def draw_seismicity(ax: Axes, region: Region, seismicity: Seismicity) -> None:
    """The earthquakes that lie on the map, if any do."""
    points = region.project(seismicity.longitude, seismicity.latitude)
    shares = ax.transLimits.transform(points)
    inside = points[((shares >= 0) & (shares <= 1)).all(axis=1)]
    if len(inside):
        label = "synthetic\nseismicity" if seismicity.synthetic else "seismicity"
        style = {"marker": "o", "ls": "", "ms": 2.5, "mfc": "none", "mec": "0.25", "mew": 0.5}
        region.plot(inside[:, 0], inside[:, 1], label=label, zorder=2, **style)
