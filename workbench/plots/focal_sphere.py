"""The lower focal hemisphere in equal-area projection: unit radius, x east and y north."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Circle
from numpy.typing import ArrayLike, NDArray

from workbench.solve.directions import unit_vectors
from workbench.source.tensor import MomentTensor, NodalPlane

_Points = tuple[NDArray[np.float64], NDArray[np.float64]]


def project(azimuth_deg: ArrayLike, takeoff_deg: ArrayLike) -> _Points:
    """Where rays plot. Take-off is from straight down; an up-going ray plots at its antipode.

    >>> x, y = project(345.5, 152.5)
    >>> print(np.degrees(np.arctan2(x, y)).round(1), np.hypot(x, y).round(2))
    165.5 0.34
    """
    azimuth, takeoff = np.radians(azimuth_deg), np.asarray(takeoff_deg, float)
    radius = np.sqrt(2) * np.sin(np.radians(np.minimum(takeoff, 180 - takeoff)) / 2)
    radius = np.where(takeoff > 90, -radius, radius)
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def plane_trace(plane: NodalPlane) -> _Points:
    """A plane's arc, starting at its strike; the whole rim for a horizontal plane."""
    angle = np.linspace(0, 2 * np.pi if plane.dip == 0 else np.pi, 121)
    north, east, down = np.outer(plane.along_strike, np.cos(angle)) + np.outer(
        plane.down_dip, np.sin(angle)
    )
    return east / np.sqrt(1 + down), north / np.sqrt(1 + down)


def plot_focal_sphere(ax: Axes, tensor: MomentTensor, color: str = "0.72") -> None:
    """Fill where P leaves as a compression, for the full tensor, its trace included."""
    azimuth, takeoff = np.meshgrid(np.linspace(0, 360, 181), np.linspace(0, 90, 61))
    rays = unit_vectors(azimuth, takeoff)
    matrix = tensor.matrix / np.abs(tensor.ned_nm).max()
    amplitude = np.sum(rays @ matrix * rays, axis=-1)
    ax.add_patch(Circle((0, 0), 1, facecolor="white", edgecolor="none", zorder=0.5))
    ax.contourf(*project(azimuth, takeoff), amplitude, [1e-9, 4], colors=[color], antialiased=True)
    plot_net(ax)


class LiveBall:
    """A beachball whose tensor can be changed without new artists."""

    def __init__(self, ax: Axes, fill: str, pixels: int = 180) -> None:
        east, north = np.meshgrid(*[np.linspace(-1, 1, pixels)] * 2)
        squared = east**2 + north**2
        stretch = np.sqrt((2 - squared).clip(0))
        self._rays = np.stack([north * stretch, east * stretch, 1 - squared], axis=-1)
        shades = LinearSegmentedColormap.from_list("ball", ["white", fill])
        self._image = ax.imshow(
            squared, shades, vmin=-0.015, vmax=0.015, extent=(-1, 1, -1, 1), origin="lower"
        )
        self._image.set_interpolation("nearest")
        plot_net(ax)
        self._image.set_clip_path(ax.patches[0])
        self.moving: list[Artist] = [self._image, ax.patches[0]]

    def show(self, tensor: MomentTensor | None) -> None:
        """Fill where P leaves as a compression; for None, nowhere."""
        matrix = tensor.matrix / tensor.moment_nm if tensor else -np.eye(3)
        self._image.set_data((self._rays @ matrix * self._rays).sum(-1))


def plot_net(ax: Axes) -> None:
    """An empty lower hemisphere, with a tick at north."""
    ax.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.15", linewidth=1))
    ax.plot([0, 0], [1, 1.06], color="0.15", linewidth=1)
    ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
    ax.set_axis_off()
