"""Station maps that need no download."""

from collections.abc import Collection, Iterable

import cartopy.crs as ccrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.patches import Circle
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from workbench.earth.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE
from workbench.io.records import Station
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.stations import RELIEF_FROM_KM, relief
from workbench.source.event import Event

_GLOBAL_FROM_KM = 20 * KM_PER_DEGREE
_PIXELS = 480
_MOST_NAMES = 60


def station_map(
    figure: FigureBase,
    event: Event,
    stations: Iterable[Station],
    *,
    unused: Collection[str] = (),
    synthetic: bool = False,
) -> Axes:
    """Fill a figure or subfigure with a map in which azimuth and distance from the event are true.

    A network that reaches past 20° gets a disc with rings every 30°, and a nearer one a square
    with scales in km. Stations whose id is in ``unused`` are hollow. Returns cartopy's GeoAxes.
    """
    sites = list(dict.fromkeys(stations))
    radius_m = EARTH_RADIUS_KM * 1e3
    globe = ccrs.Globe(ellipse=None, semimajor_axis=radius_m, semiminor_axis=radius_m)
    projection = ccrs.AzimuthalEquidistant(event.longitude, event.latitude, globe=globe)
    paths = [s.path_from(event) for s in sites]
    distance_m = 1e3 * KM_PER_DEGREE * np.array([path.distance_deg for path in paths])
    azimuth = np.radians([path.azimuth_deg for path in paths])
    east_m, north_m = distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)
    farthest_km = float(distance_m.max(initial=0)) / 1e3
    reach_m = 1e3 * min(max(1.15 * farthest_km, 1.0), 179 * KM_PER_DEGREE)

    ax = figure.add_subplot(projection=projection)
    if reach_m > 1e3 * RELIEF_FROM_KM:
        extent = (-reach_m, reach_m, -reach_m, reach_m)
        ax.imshow(
            relief(event, reach_m / 1e3 / KM_PER_DEGREE, _PIXELS), extent=extent, origin="lower"
        )
    ax.set(xlim=(-reach_m, reach_m), ylim=(-reach_m, reach_m))
    if farthest_km > _GLOBAL_FROM_KM:
        _make_disc(ax, reach_m, azimuth)
    else:
        _make_square(ax, event, reach_m)

    fills = ["white" if site.id in unused else "#1f4e8c" for site in sites]
    ax.scatter(east_m, north_m, 45, fills, marker="^", edgecolors="0.1", linewidths=0.6, zorder=3)
    ax.plot(0, 0, "*", markersize=14, color="#f2b701", markeredgecolor="0.1", zorder=2.5)
    if len(sites) <= _MOST_NAMES:
        _name(ax, sites, np.column_stack([east_m, north_m]), reach_m)
    if "white" in fills:
        ax.text(0.01, 0.01, "△ not used", transform=ax.transAxes, size="small")
    if synthetic:
        mark_synthetic(ax)
    return ax


def _make_disc(ax: Axes, reach_m: float, azimuths_rad: NDArray[np.float64]) -> None:
    """A round map whose rings are named in the widest gap between the stations."""
    ordered = np.sort(azimuths_rad % (2 * np.pi))
    gaps = np.diff(ordered, append=ordered[0] + 2 * np.pi)
    clear = ordered[gaps.argmax()] + gaps.max() / 2
    angle = np.linspace(0, 2 * np.pi, 181)
    outline = Outline(0.5 + 0.5 * np.column_stack([np.sin(angle), np.cos(angle)]), closed=True)
    ax.set_boundary(outline, transform=ax.transAxes)  # type: ignore[attr-defined]
    for ring_deg in range(30, int(reach_m / 1e3 / KM_PER_DEGREE), 30):
        ring_m = ring_deg * KM_PER_DEGREE * 1e3
        ax.add_patch(Circle((0, 0), ring_m, fill=False, color="0.35", linewidth=0.5, linestyle=":"))
        x, y = ring_m * np.sin(clear), ring_m * np.cos(clear)
        ax.text(x, y, f"{ring_deg}°", ha="center", va="center", size="x-small", color="0.35")


def _make_square(ax: Axes, event: Event, reach_m: float) -> None:
    ticks_km = np.asarray(MaxNLocator(6, steps=[1, 2, 5]).tick_values(-reach_m, reach_m)) / 1e3
    ticks_km = ticks_km[np.abs(ticks_km) * 1e3 <= reach_m]
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_visible(True)
        axis.set_ticks(ticks_km * 1e3, [f"{tick:g}".replace("-", "−") for tick in ticks_km])
    ax.grid(color="0.5", alpha=0.3, linewidth=0.5)
    ax.set_xlabel(f"east of longitude {event.longitude:.2f}° (km)".replace("-", "−"))
    ax.set_ylabel(f"north of latitude {event.latitude:.2f}° (km)".replace("-", "−"))


def _name(ax: Axes, sites: list[Station], points_m: NDArray[np.float64], reach_m: float) -> None:
    """Label each station above or below, or not at all where both places are taken."""
    points = points_m / (reach_m * np.array([0.15, 0.055]))  # about the size of a label
    taken = list(points)
    for site, point, point_m in zip(sites, points, points_m, strict=True):
        for side in (1, -1):
            spot = point + np.array([0, 1.01 * side])
            if not np.any(np.all(np.abs(np.array(taken) - spot) < (0.8, 0.9), axis=1)):
                taken.append(spot)
                ax.annotate(
                    plain(site.code),
                    tuple(point_m),
                    (0, 4.5 * side),
                    textcoords="offset points",
                    ha="center",
                    va="bottom" if side > 0 else "top",
                    size="x-small",
                    zorder=4,
                )
                break
