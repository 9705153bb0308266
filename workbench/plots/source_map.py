"""An epicentre and some moment tensors on a map."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from workbench.catalogues.seismicity import Seismicity
from workbench.plots.focal_sphere import plot_focal_sphere
from workbench.plots.region import HALO, Region
from workbench.plots.slip_map import CENTROID, HYPOCENTRE, draw_key, draw_seismicity
from workbench.plots.style import MODEL, NORMAL, UNUSED
from workbench.results import glossary
from workbench.results.origin import Origin
from workbench.results.point_source import PointSource

_LEAST_KM = 600.0
_LARGEST_BALL = 0.2  # of the map's width
_BALL_LEVEL = 0.7


def plot_source_map(
    ax: Axes,
    origin: Origin,
    sources: Sequence[PointSource],
    seismicity: Seismicity | None,
    resolved: bool,
) -> None:
    """Each tensor stands in a row above the middle, with a line to its centroid."""
    event = origin.event
    region = Region(ax, event.latitude, event.longitude)
    epicentre = region.project(event.longitude, event.latitude)
    centroids = [region.project(each.place[1], each.place[0]) for each in sources]
    points = np.array([epicentre, *centroids])
    middle = points.mean(axis=0)
    region.frame(middle + 3 * (points - middle), _LEAST_KM)  # which keeps them in the middle third
    region.reserve("upper left", "upper right")
    if seismicity:
        draw_seismicity(ax, region, seismicity)
    region.plot(*epicentre, label="epicentre", zorder=3.5, **HYPOCENTRE)
    size = min(_LARGEST_BALL, 0.6 / max(len(sources), 1))
    to_shares = ax.transLimits.transform
    from_west = sorted(range(len(sources)), key=lambda index: centroids[index][0])
    for place, index in enumerate(from_west):
        x = (place + 0.5) / len(sources)
        ends = np.array([to_shares(centroids[index]), (x, _BALL_LEVEL + size / 2)])
        ax.plot(*ends.T, color="0.2", lw=0.6, transform=ax.transAxes, zorder=3)
        region.plot(*centroids[index], label=None if place else "centroid", zorder=4, **CENTROID)
        ball = ax.inset_axes((x - size / 2, _BALL_LEVEL, size, size))
        plot_focal_sphere(ball, sources[index].tensor, MODEL if resolved else UNUSED)
        name = f"{index + 1}: " if len(sources) > 1 else ""
        words = f"{name}Mw {glossary.MAGNITUDE.written(sources[index].tensor.magnitude)}"
        words += "" if resolved else ",\nnot resolved"
        style = {"ha": "center", "va": "top", "size": NORMAL, "path_effects": HALO}
        ax.text(x, _BALL_LEVEL, words, style, transform=ax.transAxes, zorder=5)
    draw_key(ax, region)
