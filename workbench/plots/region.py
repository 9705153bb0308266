"""A regional map on any cartopy projection, with land, a graticule and a scale, and no download."""

import math
from collections.abc import Sequence
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import pyproj
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.errors import InputError
from workbench.plots.coastlines import shores
from workbench.plots.style import NORMAL, size_inches

Points = NDArray[np.float64]

_SEA, _LAND, _SHORE = "#e6eef7", "#f1efe6", "0.4"
_MARGIN = 1.2
_BESIDE_IN = 1.35  # what latitudes and a colour bar take of the width
_POLAR_DEG = 70.0
_ALONG_LINE = 60
_CORNERS = {
    "lower left": (0, 0),
    "lower right": (1, 0),
    "upper left": (0, 1),
    "upper right": (1, 1),
}
HALO = [withStroke(linewidth=2.5, foreground="white")]


def local_projection(latitude: float, longitude: float) -> ccrs.Projection:
    """One that keeps shapes around a place, and has north up there."""
    if abs(latitude) > _POLAR_DEG:
        return ccrs.Stereographic(central_latitude=latitude, central_longitude=longitude)
    return ccrs.Mercator(central_longitude=(longitude + 180) % 360 - 180)


class Region:
    """A GeoAxes that shows the surroundings of one place.

    Everything is drawn in the projection's own coordinates, which are continued past its edge. A
    region across the antimeridian therefore stays in one piece, whatever the central longitude.
    """

    def __init__(self, ax: Axes, latitude: float, longitude: float) -> None:
        projection: Any = getattr(ax, "projection", None)
        if not isinstance(projection, ccrs.Projection):
            raise InputError(
                "ax: a map needs a cartopy GeoAxes, such as figure.add_subplot(projection="
                "cartopy.crs.Mercator()); or give no Axes"
            )
        self.ax = ax
        self._transformer = pyproj.Transformer.from_crs(
            projection.as_geodetic(), projection, always_xy=True, force_over=True
        )
        middle_deg = projection.proj4_params.get("lon_0", 0) + projection.proj4_params.get("pm", 0)
        self._longitude = (longitude - middle_deg + 180) % 360 - 180 + middle_deg
        self._latitude = latitude
        self._taken: list[str] = []
        self._shown = np.empty((0, 2))

    def _projected(self, longitudes: ArrayLike, latitudes: ArrayLike) -> Points:
        places = np.asarray(longitudes, float), np.asarray(latitudes, float)
        return np.stack(self._transformer.transform(*places), -1)

    def project(self, longitudes: ArrayLike, latitudes: ArrayLike) -> Points:
        """Places as x and y along a last axis."""
        turns = (np.asarray(longitudes, float) - self._longitude + 180) % 360 - 180
        return self._projected(self._longitude + turns, latitudes)

    def frame(self, points: Points, least_km: float) -> None:
        """Show some projected points and at least so many km, and draw the map under them."""
        if not np.isfinite(points).all():
            raise InputError("ax: this projection does not show the place of the earthquake")
        width_in, height_in = size_inches(self.ax)
        shape = np.array([min(max((width_in - _BESIDE_IN) / height_in, 0.6), 1.4), 1])
        spans = np.maximum(_MARGIN * np.ptp(points, axis=0), least_km * self._units_per_km)
        halves = shape * (spans / shape).max() / 2
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self._lowest, self._highest = middle - halves, middle + halves
        self._shown = (points - self._lowest) / (2 * halves)
        ax: Any = self.ax
        ax.set_boundary(Path.unit_rectangle(), transform=ax.transAxes)
        ax.set_xlim(self._lowest[0], self._highest[0])
        ax.set_ylim(self._lowest[1], self._highest[1])
        ax.set_facecolor(_SEA)
        box_deg = self._box_deg()
        self._draw_land(*box_deg)
        self._draw_graticule(*box_deg)

    @property
    def _units_per_km(self) -> float:
        """Along a parallel, which is how the scale bar lies."""
        step_deg = 1 / (KM_PER_DEGREE * max(math.cos(math.radians(self._latitude)), 1e-3))
        ends = self._projected([self._longitude, self._longitude + step_deg], [self._latitude] * 2)
        return float(np.linalg.norm(ends[1] - ends[0]))

    def _box_deg(self) -> tuple[float, float, float, float]:
        """West, east, south and north of what is shown."""
        x, y = np.meshgrid(*np.linspace(self._lowest, self._highest, 9).T)
        longitudes, latitudes = self._transformer.transform(x, y, direction="INVERSE")
        seen = np.isfinite(longitudes)
        turns = (longitudes[seen] - self._longitude + 180) % 360 - 180
        west, east = self._longitude + turns.min(), self._longitude + turns.max()
        return west, east, float(latitudes[seen].min()), float(latitudes[seen].max())

    def _draw_land(self, west: float, east: float, south: float, north: float) -> None:
        wider, higher = (east - west) / 4, (north - south) / 4
        found = shores(
            west - wider, east + wider, max(south - higher, -90), min(north + higher, 90)
        )
        areas = [self._projected(*area.T) for each in found for area in each.areas]
        colours = [_SEA if each.is_lake else _LAND for each in found for _ in each.areas]
        lines = [self._projected(*line.T) for each in found for line in each.lines]
        self.add(PolyCollection(areas, facecolors=colours, edgecolors="face", lw=0.3, zorder=0))
        self.add(LineCollection(lines, colors=_SHORE, linewidths=0.6, zorder=2.5, gid="shores"))

    def add(self, collection: Any) -> None:
        """Draw a collection whose points are projected already."""
        collection.set_transform(self.ax.transData)
        Axes.add_collection(self.ax, collection, autolim=False)

    def _draw_graticule(self, west: float, east: float, south: float, north: float) -> None:
        """Meridians are named where they meet the lower edge, and parallels at the left one."""
        width_in, height_in = size_inches(self.ax)
        side_in = min(width_in - _BESIDE_IN, 1.4 * height_in)
        longitudes = _round_values(west, east, side_in / (0.6 if east - west > 3 else 0.9))
        latitudes = _round_values(south, north, height_in / 0.7)
        wider, higher = (east - west) / 4, (north - south) / 4
        along_parallel = np.linspace(west - wider, east + wider, _ALONG_LINE)
        along_meridian = np.linspace(south - higher, north + higher, _ALONG_LINE).clip(-89.9, 89.9)
        meridians = [self._projected([each] * _ALONG_LINE, along_meridian) for each in longitudes]
        parallels = [self._projected(along_parallel, [each] * _ALONG_LINE) for each in latitudes]
        lines = LineCollection([*meridians, *parallels], colors="0.5", alpha=0.3, linewidths=0.5)
        lines.set_zorder(0.5)
        self.add(lines)
        self._name_lines(0, meridians, [_degrees((x + 180) % 360 - 180, "WE") for x in longitudes])
        self._name_lines(1, parallels, [_degrees(each, "SN") for each in latitudes])

    def _name_lines(self, along: int, lines: Sequence[Points], names: Sequence[str]) -> None:
        across, ticks = 1 - along, {}
        for line, name in zip(lines, names, strict=True):
            beyond = line[:, across] - self._lowest[across]
            for index in np.flatnonzero(beyond[:-1] * beyond[1:] <= 0)[:1]:
                share = beyond[index] / (beyond[index] - beyond[index + 1] or 1)
                place = line[index, along] + share * (line[index + 1, along] - line[index, along])
                if self._lowest[along] <= place <= self._highest[along]:
                    ticks[place] = name
        axis = (self.ax.xaxis, self.ax.yaxis)[along]
        axis.set_visible(True)
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize=NORMAL)

    def free_corner(self) -> str:
        """The corner that is farthest from what is shown and not yet taken, by its name."""

        def room(name: str) -> float:
            return float(np.linalg.norm(self._shown - _CORNERS[name], axis=1).min())

        self._taken.append(max((name for name in _CORNERS if name not in self._taken), key=room))
        return self._taken[-1]

    def reserve(self, *corners: str) -> None:
        """Keep some corners for something else."""
        self._taken += corners

    def plot(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        """Draw a line or markers at projected points, and leave the extent alone."""
        self.ax.plot(x, y, transform=self.ax.transData, scalex=False, scaley=False, **style)

    def draw_scale(self) -> None:
        """A bar of a round length, in a free corner."""
        right, top = _CORNERS[self.free_corner()]
        width_km = (self._highest[0] - self._lowest[0]) / self._units_per_km
        decade = 10.0 ** math.floor(math.log10(width_km / 4))
        length_km = max(step * decade for step in (1, 2, 5) if step * decade <= width_km / 4)
        share = length_km / width_km
        start = 0.94 - share if right else 0.06
        level = 0.88 if top else 0.05
        self.ax.plot(
            [start, start + share],
            [level, level],
            color="black",
            lw=2,
            solid_capstyle="butt",
            transform=self.ax.transAxes,
        )
        self.ax.text(
            start + share * right,
            level + 0.012,
            f"{length_km:g} km" if length_km >= 1 else f"{1e3 * length_km:g} m",
            ha="right" if right else "left",
            va="bottom",
            fontsize=NORMAL,
            transform=self.ax.transAxes,
            path_effects=HALO,
        )


def _round_values(low: float, high: float, most: float) -> list[float]:
    locator = MaxNLocator(max(int(most), 2), steps=[1, 2, 5, 10], min_n_ticks=2)
    return [each for each in locator.tick_values(low, high) if low <= each <= high]


def _degrees(value: float, letters: str) -> str:
    """Such as 173°E.

    >>> _degrees(-42.5, "SN"), _degrees(-180, "WE")
    ('42.5°S', '180°')
    """
    size = round(abs(value), 6)
    return f"{size:.9g}°" + ("" if size in (0, 180) else letters[int(value > 0)])
