"""Slip on a fault plane, seen from the hanging wall."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from workbench.cases.published import PublishedSlip
from workbench.catalogues.seismicity import Seismicity
from workbench.faulting.history import History
from workbench.faulting.slip import Slip
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.spots import Cells, answer
from workbench.plots.style import NORMAL, SLIP_COLOURS, SMALL, label_axes
from workbench.processing.prepared import Prepared
from workbench.results.wording import figures
from workbench.source.fault import FaultGrid

if TYPE_CHECKING:
    from workbench.methods.mrf import SlipModel

_FRONTS = 4
_SLIP = "slip (m)"
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 97))

Arrivals = Callable[[], tuple[Axes, NDArray[np.float64]] | None]
"""Gives the `Cells.arrivals` of the model on show."""


def reach_km(model: Slip) -> float:
    """A half-width that holds 97% of the moment. It moves in steps, so that axes stay put."""
    grid = model.grid
    along, down = np.meshgrid(grid.along_strike_km, grid.down_dip_km)
    reach = np.maximum(np.abs(along), np.abs(down)).ravel()
    order = reach.argsort()
    needed = np.interp(0.97, model.moment_shares[order].cumsum(), reach[order]) + grid.cell_km
    decade = 10 ** math.floor(math.log10(needed))
    return next(step * decade for step in (1.5, 2.5, 4, 6, 10) if step * decade >= needed)


def widest_reach_km(data: Any) -> float:
    """How far shear waves run while the source of prepared data lasts: room for any likely slip."""
    return float(f"{data.medium.vs_km_s * data.duration_s:.2g}")


def fault_cells(
    extent_km: tuple[float, float, float, float],
    values: dict[str, NDArray[np.float64]],
    arrivals: Arrivals | None = None,
) -> Cells:
    """Fields between (left, right, bottom, top), for the mouse."""
    (left, right, bottom, top), (rows, columns) = extent_km, next(iter(values.values())).shape
    x, y = np.linspace(left, right, columns + 1), np.linspace(top, bottom, rows + 1)
    edges = {"along strike (km)": x, "down dip (km)": y}
    centres = {name: ((each[1:] + each[:-1]) / 2).round(9) for name, each in edges.items()}
    return Cells(x, y, values, centres, arrivals() if arrivals else None)


class SlipMap:
    """A slip map that can be redrawn fast: ``update`` changes only the artists in ``moving``."""

    def __init__(
        self,
        ax: Axes,
        seismicity_ned_km: NDArray[np.float64] | None = None,
        arrivals: Arrivals | None = None,
    ) -> None:
        self.ax, self._seismicity, self._arrivals = ax, seismicity_ned_km, arrivals
        self._values: dict[str, NDArray[np.float64]] = {}
        answer(ax, self._cells)
        self._image = ax.imshow(
            [[np.nan]], cmap=SLIP_COLOURS, vmin=0, vmax=1, interpolation="nearest"
        )
        self._fronts = LineCollection([], colors="0.35", linewidths=0.6, linestyles=":")
        ax.add_collection(self._fronts)
        self._times = [
            ax.text(0, 0, "", fontsize=SMALL, color="0.25", clip_on=True) for _ in range(_FRONTS)
        ]
        (self._quakes,) = ax.plot([], [], "o", ms=4, mfc="none", mec="#0072b2", mew=0.9)
        (hypocentre,) = ax.plot(0, 0, "*", ms=13, mfc="white", mec="black", mew=0.8)
        (self._centroid,) = ax.plot([], [], "P", ms=7, mfc="#56b4e9", mec="black", mew=0.6)
        self._title = ax.text(0.5, 1.02, "", transform=ax.transAxes, ha="center", fontsize=NORMAL)
        bar = ax.inset_axes((1.025, 0, 0.04, 1), xticks=[], yticks=[])
        bar.imshow(
            np.arange(256)[::-1, None], cmap=SLIP_COLOURS, aspect="auto", extent=(0, 1, 0, 1)
        )
        self.unit = ax.text(1.085, 0.75, "", transform=ax.transAxes, size=SMALL + 0.5)
        self.unit.set(rotation=90, va="center")
        self._scale = [
            ax.text(1.075, level, "", transform=ax.transAxes, va="center", fontsize=SMALL + 0.5)
            for level in (0, 0.5, 1)
        ]
        self.moving: list[Artist] = [self._image, self._fronts, *self._times, self._quakes]
        self.moving.append(self.unit)
        self.moving += [hypocentre, self._centroid, self._title, *self._scale, *ax.spines.values()]
        ax.set_facecolor("0.93")
        label_axes(ax, "along strike (km)", "down dip (km)")

    def _cells(self) -> Iterator[Cells]:
        if self._values:
            yield fault_cells(self._image.get_extent(), self._values, self._arrivals)

    def set_reach(self, half_width_km: float) -> None:
        """Show this far from the hypocentre."""
        self.ax.set(xlim=(-half_width_km, half_width_km), ylim=(half_width_km, -half_width_km))

    def update(self, model: SlipModel, peak_m: float | None = None) -> None:
        """Show a model, on a colour scale up to ``peak_m`` or else its own peak."""
        grid, plane = model.grid, model.plane
        self.show(model.slip_m, grid.extent_km, peak_m or model.peak_slip_m, "")
        self._values["front arrives (s)"] = model.rupture_times_s.reshape(grid.shape)
        nodal = plane in (model.rates.event.planes or ())
        self._title.set_text(
            f"plane {model.plane_number}: strike/dip/rake {plane}"
            if nodal
            else f"strike/dip {plane.strike:.0f}/{plane.dip:.0f}"
        )

        half_width, speed = self.ax.get_xlim()[1], model.rupture_velocity_km_s
        step_s = float(np.diff(MaxNLocator(_FRONTS).tick_values(0, half_width / speed))[0])
        radii = speed * step_s * np.arange(1, _FRONTS + 1)
        self._fronts.set_segments([r * np.c_[_CIRCLE.real, _CIRCLE.imag] for r in radii])
        for text, radius in zip(self._times, radii, strict=True):
            text.set(position=(-radius * 0.707, -radius * 0.707), text=f"{radius / speed:.3g} s")
        self._centroid.set_data(*grid.project([model.centroid_ned_km])[:, :2].T)
        if self._seismicity is not None:
            points = grid.project(self._seismicity)
            self._quakes.set_data(*points[np.abs(points[:, 2]) < half_width, :2].T)

    def show_rate(self, history: History, time_s: float) -> None:
        """After `update`: the slip rate at a time, and the front then."""
        model, rate_m_s = history.model, history.slip_rate_m_s(time_s)
        extent_km, title = model.grid.extent_km, f"{figures(time_s)} s after the start"
        self.show(rate_m_s, extent_km, history.peak_rate_m_s, title, "slip rate (m/s)")
        radius = model.rupture_velocity_km_s * time_s
        self._fronts.set_segments([radius * np.c_[_CIRCLE.real, _CIRCLE.imag]])
        for text in self._times:
            text.set_text("")

    def show(
        self,
        slip_m: NDArray[np.float64],
        extent_km: tuple[float, float, float, float],
        peak_m: float,
        title: str,
        label: str = _SLIP,
    ) -> None:
        """Show any gridded slip, between (left, right, bottom, top)."""
        self._values = {label: slip_m}
        self.unit.set_text(label)
        self._image.set_data(slip_m / peak_m)
        self._image.set_extent(extent_km)
        self._title.set_text(title)
        for text, share in zip(self._scale, (0, 0.5, 1), strict=True):
            text.set_text(figures(share * peak_m, 2))


def slip_key(seismicity: Seismicity | None) -> str:
    """What the marks on a slip map are."""
    key = "★ hypocentre   ✚ centroid   ⋯ rupture front"
    if seismicity is None:
        return key
    return f"{key}   ○ {'synthetic ' * seismicity.synthetic}seismicity, projected"


def plot_slip(
    ax: Axes,
    model: SlipModel,
    seismicity: Seismicity | None = None,
    *,
    half_width_km: float | None = None,
    peak_m: float | None = None,
) -> None:
    """Slip with hypocentre, centroid, rupture front and nearby earthquakes."""
    view = SlipMap(ax, seismicity.offsets_ned_km(model.rates.event) if seismicity else None)
    view.set_reach(half_width_km or reach_km(model))
    view.update(model, peak_m)
    if model.rates.synthetic:
        mark_synthetic(ax)


def plot_field(
    ax: Axes, grid: FaultGrid, slip_m: NDArray[np.float64], scales: tuple[float, float], title: str
) -> None:
    """Any slip on a grid. ``scales`` are the half-width in km and the peak in m."""
    view = SlipMap(ax)
    view.set_reach(scales[0])
    view.show(slip_m, grid.extent_km, scales[1], title)


def published_figure(
    model: Slip, published: PublishedSlip, data: Prepared
) -> tuple[Figure, Axes, tuple[float, float]]:
    """The published slip, Axes beside it for ours, and a half-width and a peak that hold both."""
    figure = Picture(figsize=(10, 4.4))
    figure.subplots_adjust(0.07, 0.12, 0.92, 0.88, wspace=0.4)
    figure.suptitle(plain(data_label(data)), fontsize=10.5)
    ours, ax = figure.subplots(1, 2)
    along, columns = np.unique(published.along_strike_km, return_inverse=True)
    down, rows = np.unique(published.down_dip_km, return_inverse=True)
    slip_m = np.full((down.size, along.size), np.nan)
    slip_m[rows, columns] = published.slip_m
    peak_m = float(max(model.slip_m.max(), published.slip_m.max()))
    half_width_km = max(reach_km(model), float(np.abs(along).max()))
    view = SlipMap(ax)
    view.set_reach(half_width_km)
    title = f"published, {published.strike:.3g}/{published.dip:.3g}: {plain(published.credit)}"
    half_length, half_width = (
        np.diff(each).mean() / 2 if each.size > 1 else 0.5 for each in (along, down)
    )
    edges_km = (
        along[0] - half_length,
        along[-1] + half_length,
        down[-1] + half_width,
        down[0] - half_width,
    )
    view.show(slip_m, edges_km, peak_m, title)
    return figure, ours, (half_width_km, peak_m)
