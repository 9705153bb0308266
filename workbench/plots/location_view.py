"""A cluster's 95% ellipsoids in parallel projection, seen from any side."""

from collections.abc import Collection
from itertools import product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.methods.location import Plane, Relocation
from workbench.methods.location.plane import WELL_LOCATED_KM
from workbench.plots.style import NORMAL, SMALL, label_axes

Array = NDArray[np.float64]

_LOOKS = {
    "background": ("#99999944", "#66666655", "background"),
    "aftershock": ("#0072b2dd", "#00304b", "aftershocks"),
    "foreshock": ("#f0e442", "black", "foreshock"),
    "hypocentre": ("white", "black", "hypocentre"),
    "end": ("#d55e00", "black", "end of rupture"),
}
_TURN = np.linspace(0, 2 * np.pi, 33)
_CIRCLE = np.stack([np.cos(_TURN), np.sin(_TURN)])
_CORNERS = np.array(list(product((-1, 1), repeat=3)))
_EDGES = np.array([(a, b) for a in _CORNERS for b in _CORNERS if sorted(b - a) == [0, 0, 2]])


def screen_axes(azimuth_deg: float, elevation_deg: float) -> Array:
    """Right, up and toward an eye at an azimuth and elevation, as rows of north, east and down.

    From the south, east is on the right:

    >>> (screen_axes(180, 0).round() + 0).tolist()
    [[0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [-1.0, 0.0, 0.0]]
    """
    azimuth, elevation = np.radians([azimuth_deg, elevation_deg])
    right = np.array([np.sin(azimuth), -np.cos(azimuth), 0])
    level = np.cos(elevation)
    eye = np.array([level * np.cos(azimuth), level * np.sin(azimuth), -np.sin(elevation)])
    return np.array([right, np.cross(eye, right), eye])


def presets(plane: Plane | None) -> dict[str, tuple[float, float]]:
    """The eye's azimuth and elevation for named views; face-on is from the footwall."""
    if plane is None:
        return {"from the south": (180, 0), "from the east": (90, 0), "map": (180, 90)}
    return {
        "along strike": (plane.strike_deg, 0),
        "face-on": ((plane.strike_deg - 90) % 360, plane.dip_deg - 90),
        "map": (180, 90),
    }


class ClusterView:
    """Draws on an Axes, about the hypocentre if there is one and else the hypocentroid.

    Background events and aftershocks with a semi-axis above ``largest_km`` are not drawn.
    """

    def __init__(
        self,
        ax: Axes,
        relocation: Relocation,
        plane: Plane | None = None,
        largest_km: float = WELL_LOCATED_KM,
    ) -> None:
        events = [
            event
            for event in relocation.events
            if event.ellipsoid.semi_axes_km[0] <= largest_km
            or event.kind not in ("background", "aftershock")
        ]
        if not events:
            raise InputError(f"{relocation.source}: no event is located within {largest_km:g} km")
        self.hidden = len(relocation.events) - len(events)
        start = relocation.of_kind("hypocentre")
        origin = start[0].ellipsoid.centre_ned_km if start else np.zeros(3)
        self.kinds = np.array([event.kind for event in events])
        self._centres = np.array([event.ellipsoid.centre_ned_km for event in events]) - origin
        self._shapes = np.array([event.ellipsoid.shape_km2 for event in events])
        self._faces, self._rims = (
            to_rgba_array([_LOOKS[kind][part] for kind in self.kinds]) for part in (0, 1)
        )
        self._rim = np.empty((0, 3))
        if plane:
            self._rim = plane.centre_ned_km - origin + plane.radius_km * _CIRCLE.T @ plane.axes[:2]
        sizes = np.array([min(event.ellipsoid.semi_axes_km[0], largest_km) for event in events])
        self._reach = 1.05 * float((np.linalg.norm(self._centres, axis=1) + sizes).max())
        self._box = _EDGES * self._reach / 3**0.5

        self._frame = LineCollection([], colors="0.85", linewidths=0.6, zorder=1)
        self._disc = PolyCollection([], facecolors="#00000012", edgecolors="0.3", linewidths=0.8)
        self.ellipses = PolyCollection([], linewidths=0.5, zorder=3)
        self._compass = LineCollection([], colors="black", linewidths=1, zorder=4)
        collections = self._frame, self._disc, self.ellipses, self._compass
        for collection in collections:
            ax.add_collection(collection, autolim=False)
        self._letters = [
            ax.text(0, 0, letter, fontsize=SMALL, ha="center", va="center")
            for letter in ("N", "E", "up")
        ]
        self._angles = ax.text(0.02, 0.98, "", transform=ax.transAxes, fontsize=SMALL, va="top")
        self.moving: list[Artist] = [*collections, *self._letters, self._angles]
        ax.set(xlim=(-self._reach, self._reach), ylim=(-self._reach, self._reach), aspect="equal")
        label_axes(ax, f"km from the {'hypocentre' if start else 'hypocentroid'}", "km")

    def show(self, azimuth_deg: float, elevation_deg: float, without: Collection[str] = ()) -> None:
        """Turn the eye. An ellipsoid of shape S is outlined by the ellipse P S Pᵀ."""
        axes = screen_axes(azimuth_deg, elevation_deg)
        flat = axes[:2]
        order = np.lexsort((self._centres @ axes[2], self.kinds != "background"))
        order = order[~np.isin(self.kinds[order], list(without))]
        squares, directions = np.linalg.eigh(flat @ self._shapes[order] @ flat.T)
        outlines = (directions * np.sqrt(squares.clip(0))[:, None, :] @ _CIRCLE).swapaxes(1, 2)
        self.ellipses.set_verts(list(outlines + (self._centres[order] @ flat.T)[:, None]))
        self.ellipses.set(facecolor=self._faces[order], edgecolor=self._rims[order])
        self._disc.set_verts([self._rim @ flat.T] if self._rim.size else [])
        self._frame.set_segments(list(self._box @ flat.T))
        foot, arms = np.full(2, -0.78 * self._reach), 0.12 * self._reach * flat.T * [[1], [1], [-1]]
        self._compass.set_segments([[foot, foot + arm] for arm in arms])
        for letter, arm in zip(self._letters, arms, strict=True):
            letter.set_position(foot + 1.4 * arm)
            letter.set_alpha(float(np.linalg.norm(arm) > 0.03 * self._reach))
        self._angles.set_text(f"from azimuth {azimuth_deg:.0f}°, elevation {elevation_deg:.0f}°")

    def legend(self, figure: Figure) -> None:
        """Name the colours beside the figure."""
        handles = [
            Patch(facecolor=face, edgecolor=rim, label=label)
            for kind, (face, rim, label) in _LOOKS.items()
            if kind in self.kinds
        ]
        title = "95% ellipsoids" + f";\n{self.hidden} larger are not drawn" * bool(self.hidden)
        figure.legend(
            handles=handles,
            title=title,
            loc="outside right center",
            frameon=False,
            fontsize=NORMAL - 1,
            title_fontsize=SMALL,
        )
