"""A vertical section through the seismicity around an event."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from workbench.catalogues.seismicity import Seismicity
from workbench.plots.labels import mark_synthetic, plain
from workbench.solve.directions import bearing_deg
from workbench.source.event import Event

_FIT_WITHIN_KM = 250.0
_FEWEST_TO_FIT = 10


def plot_slab_section(
    ax: Axes,
    event: Event,
    seismicity: Seismicity | None,
    azimuth_deg: float | None = None,
    rupture_ned_km: ArrayLike | None = None,
    *,
    reach_km: float = 300.0,
) -> float:
    """Project the earthquakes within ``reach_km`` of the hypocentre on a section through it.

    Without ``azimuth_deg`` the section runs down the dip of a plane fitted to the nearest
    earthquakes, or east where there are too few. ``rupture_ned_km`` holds points of the rupture
    as offsets from the hypocentre. Returns the azimuth.
    """
    offsets = seismicity.offsets_ned_km(event) if seismicity else np.empty((0, 3))
    azimuth_deg = _dip_azimuth_deg(offsets) if azimuth_deg is None else azimuth_deg
    along = np.array([np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg)), 0])
    points = np.reshape([] if rupture_ned_km is None else rupture_ned_km, (-1, 3))
    shown = np.linalg.norm(offsets, axis=1) <= reach_km
    if seismicity:
        magnitude = seismicity.magnitude[shown]
        above_least = np.nan_to_num(magnitude - np.fmin.reduce(magnitude, initial=np.inf))
        ax.scatter(
            offsets[shown] @ along,
            seismicity.depth_km[shown],
            (2.5 + 2 * above_least) ** 2,
            facecolors="none",
            edgecolors="0.4",
            linewidths=0.6,
            label=f"earthquakes within {reach_km:g} km",
        )
        ax.annotate(
            "\n".join(map(plain, textwrap.wrap(seismicity.credit, 50))),
            (0.5, 0),
            (0, -3),
            xycoords=ax.xaxis.label,
            textcoords="offset points",
            ha="center",
            va="top",
            size="x-small",
            color="0.35",
        )
        if seismicity.synthetic:
            mark_synthetic(ax)
    ax.plot(0, event.depth_km, "*", ms=11, color="#f2b701", mec="0.1", mew=0.6, label="hypocentre")
    if points.size:
        depth_km = event.depth_km + points[:, 2]
        ax.plot(points @ along, depth_km, ".", markersize=2, color="#c2372b", label="rupture")
    farthest_km = np.linalg.norm(np.vstack([offsets[shown], points]), axis=1).max(initial=0)
    half_km = 1.05 * farthest_km or reach_km
    top_km = max(event.depth_km - half_km, 0)
    ax.set(xlim=(-half_km, half_km), ylim=(event.depth_km + half_km, top_km), aspect="equal")
    ax.set_xlabel(f"distance toward azimuth {round(azimuth_deg) % 360}° (km)")
    ax.set_ylabel("depth (km)")
    ax.legend(loc="lower left", fontsize="x-small")
    return azimuth_deg


def _dip_azimuth_deg(offsets_ned_km: NDArray[np.float64]) -> float:
    if len(offsets_ned_km) < 4:
        return 90.0
    distances = np.linalg.norm(offsets_ned_km, axis=1)
    count = max(int(np.sum(distances <= _FIT_WITHIN_KM)), _FEWEST_TO_FIT)
    nearest = offsets_ned_km[np.argsort(distances)[:count]]
    normal = np.linalg.eigh(np.cov(nearest.T))[1][:, 0]
    return bearing_deg(-normal if normal[2] > 0 else normal)
