"""Stations in a live picture: on a small map, and as spots that light up together."""

import functools
from collections.abc import Collection, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import map_coordinates

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.io.records import Station
from workbench.plots.focal_sphere import project
from workbench.plots.spots import Spot, answer
from workbench.plots.style import SMALL, UNUSED
from workbench.results.wording import figures
from workbench.source.event import Event

CURSOR = "#d81b9a"
RELIEF_FROM_KM = 400.0  # the stock image has two pixels a degree


@functools.cache
def stock_image() -> NDArray[np.uint8]:
    """The Natural Earth relief that comes with cartopy, so that maps draw offline."""
    package = Path(getattr(find_spec("cartopy"), "origin", "")).parent  # importing it is slow
    path = package / "data/raster/natural_earth/50-natural-earth-1-downsampled.png"
    with Image.open(path) as image:
        return np.asarray(image.convert("RGB"))


def relief(event: Event, reach_deg: float, pixels: int) -> NDArray[np.float64]:
    """The stock image, paled, with azimuth and distance from an event true. South comes first."""
    image, centres = stock_image(), 2 * (np.arange(pixels) + 0.5) / pixels - 1
    east, north = np.meshgrid(*[np.radians(reach_deg) * centres] * 2)
    arc, azimuth, start = np.hypot(east, north), np.arctan2(east, north), np.radians(event.latitude)
    ahead, level = np.sin(arc) * np.cos(azimuth), np.cos(arc)
    latitude = np.arcsin((np.sin(start) * level + np.cos(start) * ahead).clip(-1, 1))
    turn = np.arctan2(np.sin(arc) * np.sin(azimuth), np.cos(start) * level - np.sin(start) * ahead)
    rows = ((0.5 - latitude / np.pi) * len(image) - 0.5).clip(0, len(image) - 1)
    columns = (event.longitude + np.degrees(turn) + 180) / 360 * image.shape[1] - 0.5
    bands = [
        map_coordinates(image[..., band], [rows, columns], float, order=1, mode="grid-wrap")
        for band in range(3)
    ]
    return 0.3 + 0.7 * np.stack(bands, axis=-1) / 255


def describe(trace: Any) -> str:
    """A trace's id and its ray."""
    ray = trace.ray
    return f"{trace.id}\nazimuth {ray.azimuth_deg % 360:.0f}°, take-off {ray.takeoff_deg:.0f}°"


def ticks_at(points: NDArray[np.float64], below: float, above: float) -> NDArray[np.float64]:
    """Upright strokes through points, as one broken line: x and y, a row each."""
    return (points[:, None] + [[0, -below], [0, above], [np.nan] * 2]).reshape(-1, 2).T


def answer_rays(ax: Axes, traces: Sequence[Any]) -> None:
    """Have a focal sphere name the rays of traces, each with ``id``, ``station`` and ``ray``."""

    def spots() -> Iterator[Spot]:
        for trace in traces:
            place = project(trace.ray.azimuth_deg, trace.ray.takeoff_deg)
            yield Spot(describe(trace), place, trace.station.id)

    answer(ax, spots)


class StationDisc:
    """A small map in which azimuth and distance are true. ``update`` changes only ``moving``."""

    def __init__(self, ax: Axes, event: Event, stations: Sequence[Station]) -> None:
        self._stations, paths = stations, [each.path_from(event) for each in stations]
        distances = np.array([path.distance_deg for path in paths])
        azimuths = np.radians([path.azimuth_deg for path in paths])
        reach_deg = min(max(1.1 * distances.max(), 0.01), 179)
        places = (distances / reach_deg)[:, None] * np.c_[np.sin(azimuths), np.cos(azimuths)]
        rim = ax.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.15"))
        if reach_deg * KM_PER_DEGREE > RELIEF_FROM_KM:
            image = ax.imshow(relief(event, reach_deg, 200), extent=(-1, 1, -1, 1), origin="lower")
            image.set_clip_path(rim)
        ax.plot(0, 0, "*", ms=8, color="#f2b701", mec="0.1", mew=0.5)
        self._dots = ax.scatter(places[:, 0], places[:, 1], 16, "black", marker="^", lw=0, zorder=3)
        self.moving: list[Artist] = [self._dots]
        ax.set(aspect="equal", xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
        ax.set_axis_off()

        def far(degrees: float) -> str:
            near = reach_deg < 5
            return f"{figures(degrees * KM_PER_DEGREE, 2)} km" if near else f"{degrees:.0f}°"

        ax.set_title(f"stations, to {far(reach_deg)}", fontsize=SMALL + 0.5, pad=3, y=1)
        spots = [
            Spot(
                f"{each.id}: {far(path.distance_deg)} away at {path.azimuth_deg:.0f}°", at, each.id
            )
            for each, path, at in zip(stations, paths, places, strict=True)
        ]
        answer(ax, lambda: spots)

    def update(self, used: Collection[Station]) -> None:
        """Grey the other stations."""
        self._dots.set_color(["black" if each in used else UNUSED for each in self._stations])
