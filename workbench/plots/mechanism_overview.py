"""One picture of a waveform inversion: slip, mechanisms, time function, misfit curves and fits."""

import math
from collections.abc import Hashable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Circle

from workbench.methods.mechanism import Model, Waveforms
from workbench.methods.mechanism.analysis import Curves
from workbench.methods.mechanism.waveforms import Band, Vector
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import plane_trace, project
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.mechanism_map import FaultMap
from workbench.plots.slip import reach_km
from workbench.plots.style import (
    NORMAL,
    PLANE_COLOURS,
    SMALL,
    UNUSED,
    figures,
    label_axes,
    power_of_ten,
)
from workbench.plots.tensor_diagrams import signed
from workbench.source.tensor import MomentTensor

_REGION_COLOURS = to_rgba_array(["#d55e00", "#009e73", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9"])
_FIT_ROWS = 5
_LISTED = 4
_HEIGHT, _STRIP = 6.15, 2.15  # inches


def _colours(model: Model) -> Vector:
    """A colour for each region, in order of time."""
    return _REGION_COLOURS[np.argsort(model.region_order) % len(_REGION_COLOURS)]


class _Slip:
    """Hue is the region, and strength the slip. A shallow fault is shown whole, with its rakes."""

    def __init__(self, ax: Axes, plan: FaultMap | None = None) -> None:
        self._plan, self._rakes = plan, LineCollection([], colors="0.15", linewidths=0.8)
        ax.add_collection(self._rakes)
        self.ax, self._image = ax, ax.imshow(np.zeros((1, 1, 4)), interpolation="nearest")
        self._edges = LineCollection([], colors="0.2", linewidths=0.9, linestyles="--")
        ax.add_collection(self._edges)
        (star,) = ax.plot(0, 0, "*", ms=12, mfc="white", mec="black", mew=0.8)
        (self._end,) = ax.plot([], [], "x", ms=7, mec="black", mew=1.5)
        self._title = ax.text(0.5, 1.02, "", transform=ax.transAxes, ha="center", fontsize=NORMAL)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        self._key = ax.text(0.03, 0.03, "", transform=ax.transAxes, size=SMALL, bbox=backing)
        self.moving: list[Artist] = [self._image, self._rakes, self._edges, star, self._end]
        self.moving += [self._title, self._key, *(plan.moving if plan else ())]
        if plan:
            self._key.set(position=(1, 1.04), ha="right")
            self._title.set(position=(0, 1.04), ha="left")
        label_axes(ax, "along strike (km)", "down dip (km)")
        ax.locator_params(nbins=5)

    def update(self, model: Model, band: Band | None) -> Hashable:
        grid, reach, peak_m = model.grid, reach_km(model), model.slip_m.max()
        pixels = _colours(model)[model.labels].reshape(*grid.shape, 4)
        pixels[..., 3] = model.slip_m / peak_m
        self._image.set_data(pixels)
        self._image.set_extent(grid.extent_km)
        if self._plan:
            self.ax.set(xlim=grid.extent_km[:2], ylim=grid.extent_km[2:])
            self._plan.update(model, pixels.reshape(-1, 4))
            self._show_rakes(model)
        else:
            self.ax.set(xlim=(-reach, reach), ylim=(reach, -reach))
        self._end.set_data(*grid.project([model.end_ned_km])[:, :2].T)
        edges = []
        if (
            band
            and (size := np.linalg.norm(across := grid.project([band.plane.normal])[0, :2])) > 0.01
        ):
            along = 2 * reach * np.outer([-1, 1], [-across[1], across[0]]) / size
            edges = [along + side * across * band.width_km / 2 / size**2 for side in (-1, 1)]
        self._edges.set_segments(edges)
        self._key.set_text("★ start   ✕ end" + "   ╌ band" * bool(edges))
        if self._plan:
            self._key.set_text(f"{self._key.get_text()}   ∕ rake")
        plane = f"{grid.plane.strike:.0f}/{grid.plane.dip:.0f}"
        self._title.set_text(f"plane {plane}; full colour {figures(peak_m, 2)} m")
        return (grid.plane, grid.extent_km) if self._plan else reach

    def _show_rakes(self, model: Model) -> None:
        """A stroke from each ruptured cell's centre, the way that its hanging wall slips."""
        grid, cells = model.grid, np.flatnonzero(model.ruptured)
        shear = [
            MomentTensor(tuple(row)).matrix @ grid.plane.normal for row in model.cell_tensors[cells]
        ]
        sizes_km = 0.7 * grid.cell_km * model.slip_m.ravel()[cells, None] / model.slip_m.max()
        starts = grid.project(grid.offsets_ned_km[cells])[:, :2]
        self._rakes.set_segments(
            list(np.stack([starts, starts + sizes_km * grid.project(shear)[:, :2]], 1))
        )


class _Fits:
    """Every window in a cell of its own, in order of azimuth, P before SH."""

    def __init__(self, ax: Axes, waveforms: Waveforms) -> None:
        traces = sorted(waveforms.traces, key=lambda trace: trace.phase)
        columns = max(4, math.ceil(len(traces) / _FIT_ROWS), math.ceil(math.sqrt(2 * len(traces))))
        self._corners = {t.id: (k % columns, -(k // columns)) for k, t in enumerate(traces)}
        self._first_s = min(trace.times_s[0] for trace in traces)
        self._span_s = (max(trace.times_s[-1] for trace in traces) - self._first_s) / 0.92
        self._observed = LineCollection([], colors="black", linewidths=0.9)
        self._predicted = LineCollection([], colors="#e8590c", linewidths=1.0)
        self._shades = PolyCollection([], facecolors="#f0e442", alpha=0.3, linewidths=0)
        self.moving: list[Artist] = [self._shades, self._observed, self._predicted]
        for collection in (self._shades, self._observed, self._predicted):
            ax.add_collection(collection)
        for trace in traces:
            (x, y), name = self._corners[trace.id], plain(trace.station.code[:8])
            label = f"{name} {trace.phase} {trace.ray.azimuth_deg:.0f}°"
            ax.text(x + 0.02, y + 0.33, label, fontsize=SMALL - 0.5, color="0.25")
            size = figures(1e6 * np.ptp(trace.values), 2)
            ax.text(x + 0.95, y - 0.46, size, fontsize=SMALL - 1, color="#0072b2", ha="right")
        ax.set(xlim=(0, columns), ylim=(0.45 - math.ceil(len(traces) / columns), 0.55))
        ax.set_title(
            f"Displacement, {0.92 * self._span_s:.0f} s a cell: model orange, peak to "
            "peak in µm blue. Yellow: the first and last mechanisms radiate with opposite signs.",
            fontsize=NORMAL - 0.5,
            pad=2,
        )
        ax.set_axis_off()

    def update(self, model: Model) -> None:
        observed, predicted, waveforms = [], [], model.waveforms
        for trace, rows in zip(waveforms.traces, waveforms.rows, strict=True):
            (x, y), data = self._corners[trace.id], waveforms.data[rows]
            xs, scale = x + (trace.times_s - self._first_s) / self._span_s, 0.58 / np.ptp(data)
            zero = y + 0.01 - scale * (data.max() + data.min()) / 2
            observed.append(np.c_[xs, zero + scale * data])
            predicted.append(
                np.c_[xs, (zero + scale * model.predicted[rows]).clip(y - 0.7, y + 0.6)]
            )
        self._observed.set_segments(observed)
        self._predicted.set_segments(predicted)
        box = np.array([[0, -0.48], [0.96, -0.48], [0.96, 0.5], [0, 0.5]])
        self._shades.set_verts([box + self._corners[name] for name in model.reversals])


class Overview:
    """A figure that is built once for an event's windows. ``show`` changes only ``moving``."""

    def __init__(self, waveforms: Waveforms) -> None:
        height = _HEIGHT + (_STRIP if waveforms.crust else 0)
        self.figure = figure = Picture(figsize=(10.5, height))

        def axes(left: float, bottom: float, width: float, tall: float) -> Axes:
            """At shares of the figure that has no strip for a shallow fault."""
            return figure.add_axes(
                (left, bottom * _HEIGHT / height, width, tall * _HEIGHT / height)
            )

        self._name = plain(data_label(waveforms))
        self._heading = figure.text(0.5, 1 - 0.16 / height, "", ha="center", fontsize=10)
        corner = axes(0.05, 0.585, 0.225, 0.335)
        if waveforms.crust:
            self._slip = _Slip(axes(0.07, 1.04, 0.9, 0.23), FaultMap(corner, waveforms))
        else:
            self._slip = _Slip(corner)
        self._fits = _Fits(axes(0.01, 0.005, 0.985, 0.465), waveforms)
        self.moving: list[Artist] = [self._heading, *self._slip.moving, *self._fits.moving]
        self._add_sphere(axes(0.285, 0.66, 0.17, 0.27), waveforms)
        self._time_ax = axes(0.515, 0.585, 0.2, 0.335)
        self._times_s = np.linspace(0, 1.4 * waveforms.duration_s, 150, dtype=np.float64)
        self._rates = PolyCollection([], linewidths=0)
        self._time_ax.add_collection(self._rates)
        self._time_ax.set(xlim=(0, self._times_s[-1]), ylim=(0, 5))
        self._time_ax.set_title("source time function", fontsize=NORMAL, pad=4)
        unit_nm_s = (waveforms.event.moment_nm or 1) / waveforms.duration_s
        self._unit_nm_s = 10 ** math.floor(math.log10(4 * unit_nm_s))
        self._time_ax.set_ylim(0, 3 * unit_nm_s / self._unit_nm_s)
        label_axes(
            self._time_ax, "time (s)", f"moment rate ({power_of_ten(self._unit_nm_s)} N m/s)"
        )
        self._curve_ax = axes(0.78, 0.585, 0.21, 0.335)
        self._curves: Curves | None = None
        self._curve_lines: list[Artist] = []
        (self._here,) = self._curve_ax.plot([], [], "o", mfc="white", mec="black", clip_on=False)
        label_axes(
            self._curve_ax, f"{'front' if waveforms.crust else 'rupture'} velocity (km/s)", "misfit"
        )
        self.moving += [self._rates, self._here]
        if waveforms.synthetic:
            self.moving.append(mark_synthetic(self._slip.ax))

    def _add_sphere(self, ax: Axes, waveforms: Waveforms) -> None:
        rays = [trace.ray for trace in waveforms.traces if trace.phase == "P"]
        places = project([ray.azimuth_deg for ray in rays], [ray.takeoff_deg for ray in rays])
        ax.plot(*places, ".", color="0.35", ms=4)
        ax.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.15"))
        ax.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect="equal")
        ax.set_title("nodal planes and P rays", fontsize=NORMAL, pad=1)
        ax.set_axis_off()
        self._nodal = LineCollection([], linewidths=1.4)
        ax.add_collection(self._nodal)
        self._listed = [
            ax.text(0, -1.25 - 0.2 * row, "", ha="center", fontsize=NORMAL - 0.5)
            for row in range(_LISTED)
        ]
        self.moving += [self._nodal, *self._listed]

    def show(
        self, model: Model, band: Band | None, curves: Curves, remark: str = "", stale: bool = False
    ) -> Hashable:
        """Show a model. The value returned changes when more than the moving artists did."""
        reach, colours, order = self._slip.update(model, band), _colours(model), model.region_order
        self._fits.update(model)
        planes = [model.mechanism(region) for region in order]
        arcs = [
            np.column_stack(plane_trace(p)) for each in planes for p in (each, each.auxiliary())
        ]
        self._nodal.set_segments(arcs)
        self._nodal.set_color(colours[order].repeat(2, axis=0).tolist())
        for text in self._listed:
            text.set_text("")
        for text, region, plane in zip(self._listed, order, planes, strict=False):
            label = f"{region + 1}: {plane}, {model.region_shares[region]:.0%}"
            text.set(text=label, color=colours[region])
        tops = model.moment_rates_nm_s(self._times_s)[order].cumsum(axis=0) / self._unit_nm_s
        outline_s = np.r_[0, self._times_s, self._times_s[-1]]
        self._rates.set_verts([np.c_[outline_s, np.r_[0, top, 0]] for top in tops[::-1]])
        self._rates.set_facecolor(colours[order][::-1].tolist())
        if tops.max() > self._time_ax.get_ylim()[1]:
            self._time_ax.set_ylim(0, 1.3 * tops.max())
        self._show_curves(curves, stale)
        (low, high), speed = self._curve_ax.get_xlim(), model.fault.rupture_velocity_km_s
        top = self._curve_ax.get_ylim()[1]
        self._here.set_data([np.clip(speed, low, high)], [min(model.misfit, top)])
        facts = [
            f"misfit {model.misfit:.3f}",
            f"{model.rupture_velocity_km_s:.3g} km/s",
            f"ε {signed(model.tensor.epsilon)}",
        ]
        facts.append(f"{figures(model.stress_drop_mpa, 2)} MPa")
        facts += [f"{model.share_outside(band):.0%} outside the band"] if band else []
        self._heading.set_text(f"{self._name}: {', '.join(facts + [remark] * bool(remark))}")
        return reach, id(curves), stale, self._time_ax.get_ylim()

    def _show_curves(self, curves: Curves, stale: bool) -> None:
        ax = self._curve_ax
        if curves is not self._curves:
            self._curves = curves
            while self._curve_lines:
                self._curve_lines.pop().remove()
            for (number, confined), models in curves.items():
                self._curve_lines += ax.plot(
                    [each.fault.rupture_velocity_km_s for each in models],
                    [each.misfit for each in models],
                    ".--" if confined else ".-",
                    ms=3,
                    lw=1.2,
                    color=PLANE_COLOURS[number],
                    label=f"plane {number}, {'confined' if confined else 'free'}",
                )
            if models := [each for group in curves.values() for each in group]:
                speeds = [each.fault.rupture_velocity_km_s for each in models]
                worst = min(max(m.misfit for m in models), 12 * min(m.misfit for m in models))
                ax.set(xlim=(0.9 * min(speeds), 1.03 * max(speeds)), ylim=(0, 1.45 * worst))
                ax.legend(fontsize=SMALL - 1, loc="upper right", labelspacing=0.2, framealpha=0.9)
        for line in self._curve_lines:
            line.set_alpha(0.3 if stale else 1)
        title = "for earlier settings" if stale else "misfit against speed"
        ax.set_title(title, fontsize=NORMAL, pad=4, color=UNUSED if stale else "black")
