"""One picture of a waveform inversion: slip, mechanisms, time function, misfit curves and fits."""

import math
from collections.abc import Hashable, Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Circle

from workbench.methods.mechanism import Model, Waveforms
from workbench.methods.mechanism.model import Curves
from workbench.methods.mechanism.waveforms import Band, Vector
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import plane_trace, project
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.mechanism_fits import Fits, history_of
from workbench.plots.mechanism_map import FaultMap
from workbench.plots.slip import Arrivals, fault_cells, reach_km
from workbench.plots.spots import Cells, answer
from workbench.plots.stations import answer_rays
from workbench.plots.style import NORMAL, PLANE_COLOURS, SMALL, UNUSED, label_axes
from workbench.plots.tensor_diagrams import signed
from workbench.results.wording import figures, power_of_ten
from workbench.source.tensor import MomentTensor

_REGION_COLOURS = to_rgba_array(["#d55e00", "#009e73", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9"])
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
        self.arrivals: Arrivals | None = None
        self.held_km: float | None = None
        self._values: dict[str, Vector] = {}
        self._frame: tuple[Hashable, Vector] = None, np.zeros(4)
        answer(ax, self._cells)

    def _cells(self) -> Iterator[Cells]:
        yield fault_cells(self._image.get_extent(), self._values, self.arrivals)

    def _limits(self, model: Model) -> tuple[float, ...]:
        """A shallow fault's outline. While the axes are held, they only grow on one plane."""
        outward, edges = np.array([-1, 1, 1, -1]), np.array(model.grid.extent_km)
        if self.held_km and self._frame[0] == model.grid.plane:
            edges = outward * np.maximum(outward * edges, outward * self._frame[1])
        self._frame = model.grid.plane, edges
        return tuple(edges.tolist())

    def update(self, model: Model, band: Band | None, time_s: float | None) -> Hashable:
        grid, reach = model.grid, self.held_km or reach_km(model)
        field, peak, label, unit = model.slip_m, model.peak_slip_m, "slip", "m"
        if time_s is not None:
            history, label, unit = history_of(model), "slip rate", "m/s"
            field, peak = (
                history.slip_rate_m_s(time_s),
                history.peak_rate_m_s / 3,
            )  # or most is pale
        self._values = {
            f"{label} ({unit})": field,
            "front arrives (s)": model.rupture_times_s.reshape(grid.shape),
            "region": (model.labels + 1).reshape(grid.shape).astype(np.float64),
        }
        pixels = _colours(model)[model.labels].reshape(*grid.shape, 4)
        pixels[..., 3] = (field / peak).clip(0, 1)
        self._image.set_data(pixels)
        self._image.set_extent(grid.extent_km)
        if self._plan:
            limits = self._limits(model)
            self.ax.set(xlim=limits[:2], ylim=limits[2:])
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
        what = f"plane {plane}" if time_s is None else f"at {figures(time_s)} s"
        self._title.set_text(f"{what}; full colour {figures(peak, 2)} {unit}")
        return (grid.plane, grid.extent_km, limits) if self._plan else reach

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


class Overview:
    """A figure that is built once for an event's windows. ``show`` changes only ``moving``.

    The slip map shows ``half_width_km``, or else what suits each model.
    """

    def __init__(self, waveforms: Waveforms, half_width_km: float | None = None) -> None:
        height = _HEIGHT + (_STRIP if waveforms.crust else 0)
        self.figure = figure = Picture(figsize=(10.5, height))

        def axes(left: float, bottom: float, width: float, tall: float) -> Axes:
            """At shares of the figure that has no strip for a shallow fault."""
            return figure.add_axes(
                (left, bottom * _HEIGHT / height, width, tall * _HEIGHT / height)
            )

        figure.text(0.005, 1 - 0.16 / height, plain(data_label(waveforms)), fontsize=10)
        self._heading = figure.text(0.995, 1 - 0.16 / height, "", ha="right", fontsize=NORMAL)
        corner = axes(0.05, 0.585, 0.225, 0.335)
        if waveforms.crust:
            self._slip = _Slip(axes(0.07, 1.04, 0.9, 0.23), FaultMap(corner, waveforms))
        else:
            self._slip = _Slip(corner)
        self._fits = Fits(axes(0.01, 0.005, 0.985, 0.465), waveforms)
        self._slip.arrivals, self._slip.held_km = self._fits.arrivals, half_width_km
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
        self._curve_ax.set(xlim=(0, max(6.5, 1.1 * waveforms.medium.vs_km_s)), ylim=(0, 1))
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
        answer_rays(ax, [trace for trace in waveforms.traces if trace.phase == "P"])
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
        self,
        model: Model,
        band: Band | None,
        curves: Curves,
        note: str = "",
        stale: bool = False,
        time_s: float | None = None,
    ) -> Hashable:
        """Show a model. The value returned changes when more than the moving artists did."""
        reach = self._slip.update(model, band, time_s)
        colours, order = _colours(model), model.region_order
        self._fits.update(model, time_s)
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
            f"rupture velocity {model.rupture_velocity_km_s:.3g} km/s",
            f"ε {signed(model.tensor.epsilon)}",
        ]
        facts.append(f"{figures(model.stress_drop_mpa)} MPa")
        facts += [f"{model.share_outside(band):.0%} outside the band"] if band else []
        self._heading.set_text(", ".join(filter(None, [*facts, note])))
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
