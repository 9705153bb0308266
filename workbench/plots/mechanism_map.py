"""A shallow fault seen from above."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from workbench.methods.mechanism import Model, Waveforms
from workbench.methods.mechanism.waveforms import Vector
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.processing.centroid import centroid_offset_km

_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2


class FaultMap:
    """The cells' slip, the fault's outline with its upper edge in bold, and both centroids."""

    def __init__(self, ax: Axes, waveforms: Waveforms) -> None:
        self.ax, self._cells, event = ax, PolyCollection([], linewidths=1.5), waveforms.event
        ax.add_collection(self._cells)
        (self._outline,) = ax.plot([], [], color="0.4", lw=0.6)
        (self._top,) = ax.plot([], [], color="0.15", lw=1.4)
        (star,) = ax.plot(0, 0, "*", ms=11, mfc="white", mec="black", mew=0.8)
        (self._centre,) = ax.plot([], [], "P", ms=7, mfc="#56b4e9", mec="black", label="centroid")
        self.moving = [self._cells, self._outline, self._top, star, self._centre]
        self._marks = np.zeros((1, 2))
        if (offset := centroid_offset_km(event)) is not None:
            self._marks = np.array([[0, 0], offset[1::-1]])
            self.moving += ax.plot(*self._marks[1], "o", mfc="none", mec="k", label="catalogue's")
        ax.legend(fontsize=SMALL - 1, handletextpad=0, borderpad=0.2, labelspacing=0.2, loc=4)
        ax.set_title("map; the upper edge is bold", fontsize=NORMAL, pad=4)
        ax.set_aspect("equal")
        ax.locator_params(nbins=5)
        east, north = (
            f"{value:.2f}° (km)".replace("-", "−") for value in (event.longitude, event.latitude)
        )
        label_axes(ax, f"east of {east}", f"north of {north}")

    def update(self, model: Model, colours: Vector) -> None:
        """Show a model, with an RGBA colour for each cell."""
        grid, order = model.grid, model.slip_m.ravel().argsort()
        axes = np.array([grid.plane.along_strike, grid.plane.down_dip])[:, 1::-1]
        cells = model.offsets_ned_km[order, None, 1::-1] + grid.cell_km * _CORNERS @ axes
        self._cells.set_verts(list(cells))
        self._cells.set_facecolor(colours[order].tolist())
        steep = grid.plane.dip > 60  # seen edge on, a cell needs a border to show
        self._cells.set_edgecolor(colours[order].tolist() if steep else "none")
        self._cells.set_linewidth(4 if steep else 0)
        first, last, lower, upper = grid.extent_km
        corners = np.array([[first, upper], [last, upper], [last, lower], [first, lower]]) @ axes
        self._outline.set_data(*corners[[0, 1, 2, 3, 0]].T)
        self._top.set_data(*corners[:2].T)
        self._centre.set_data(*model.centroid_ned_km[1::-1, None])
        shown = np.vstack([corners, self._marks])
        middle, half = (
            (shown.max(axis=0) + shown.min(axis=0)) / 2,
            0.56 * np.ptp(shown, axis=0).max(),
        )
        self.ax.set_xlim(middle[0] - half, middle[0] + half)
        self.ax.set_ylim(middle[1] - half, middle[1] + half)
