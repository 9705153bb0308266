"""The parts that every method has. They are drawn from a result's own tables, arrays and traces."""

import math
from typing import Any, TypeVar

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes

from workbench.errors import InputError
from workbench.faulting.slip import Slip
from workbench.plots.focal_sphere import plot_focal_sphere, plot_net, project
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.nondc import _plot_pairs
from workbench.plots.slip import SlipMap
from workbench.plots.stations import StationDisc
from workbench.plots.style import NORMAL, PHASE_MARKERS, PLANE_COLOURS, SMALL, label_axes
from workbench.plots.tensor_diagrams import plot_beachball
from workbench.results.convertible import Gridded, Tabular
from workbench.results.fits import Fits, WindowedData
from workbench.results.point_source import Solved
from workbench.results.result import Result
from workbench.results.wording import power_of_ten
from workbench.source.tensor import MomentTensor, NodalPlane

_T = TypeVar("_T")
_SHOWN_SLIP = 0.03  # of the peak: the map is cropped to the cells above it
_LABELS = {
    "rupture_velocity_km_s": "rupture velocity (km/s)",
    "depth_km": "depth (km)",
    "azimuth_deg": "rupture azimuth (°)",
    "dip_from_down_deg": "angle from straight down (°)",
}


def axes_for(ax: Axes | None, synthetic: bool = False) -> Axes:
    """The Axes given, or else pyplot's current one, marked if the data are synthetic."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    if not isinstance(ax, Axes):
        raise InputError(f"ax: give one Matplotlib Axes, not a {type(ax).__name__}")
    if synthetic:
        mark_synthetic(ax)
    return ax


def checked(subject: Any, kind: type[_T], lack: str) -> _T:
    """The subject, if it is of a kind that can be drawn."""
    if isinstance(subject, kind):
        return subject
    if isinstance(subject, Tabular):
        raise InputError(f"this {type(subject).__name__} has no {lack}")
    raise InputError(f"give a result first and then the Axes, not a {type(subject).__name__}")


def _fits_of(subject: Any) -> Fits:
    """The windows of a result, a slip model or some data."""
    found = subject
    if isinstance(subject, Result):
        found = subject.waveform_fits or subject
    elif isinstance(subject, Slip):
        found = subject.fits
    elif isinstance(subject, WindowedData):
        found = subject.as_fits()
    return checked(found, Fits, "windows")


def flagged_if_unreliable(ax: Axes, subject: Any) -> Axes:
    """The Axes, which say "not reliable" in their top left corner if the result is not."""
    if not getattr(subject, "reliable", True):
        style = {"size": "small", "weight": "bold", "color": "#b3400f", "va": "top"}
        backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5}
        ax.text(0.015, 0.985, "not reliable", style, transform=ax.transAxes, bbox=backing)
    return ax


def slip(result: Any, ax: Axes | None = None, *, peak_m: float | None = None) -> Axes:
    """Slip on the fault, seen from the hanging wall, with hypocentre, centroid and rupture front.

    Parameters
    ----------
    result
        Of ``mrf`` or ``mechanism``, or one of their models.
    ax
        Where to draw. The colour bar lies just outside its right edge.
    peak_m
        The top of the colour scale in m; by default the peak slip.

    Returns
    -------
    Axes
    """
    cells = checked(result, Gridded, "slip").to_xarray("slip")
    ax, half_km = axes_for(ax, cells.data_kind == "synthetic"), cells.cell_km / 2
    along, down, slip_m = (cells[k].values for k in ("along_strike_km", "down_dip_km", "slip_m"))
    plane = NodalPlane(cells.strike, cells.dip, cells.rake)

    def edges(x: Any, y: Any, margin_km: float) -> tuple[float, float, float, float]:
        return x.min() - margin_km, x.max() + margin_km, y.max() + margin_km, y.min() - margin_km

    whole = edges(along, down, half_km)
    SlipMap(ax).show(slip_m, whole, peak_m or slip_m.max(), "")
    ax.set_title(f"strike/dip/rake {plane}", fontsize=NORMAL)
    if min(slip_m.shape) > 1:
        fronts: dict[str, Any] = {"colors": "0.45", "linewidths": 0.6, "linestyles": ":"}
        lines = ax.contour(along, down, cells.rupture_time_s.values, 5, **fronts)
    centre = [
        axis @ np.asarray(cells.centroid_ned_km) for axis in (plane.along_strike, plane.down_dip)
    ]
    ax.plot(*centre, "P", ms=7, mfc="#56b4e9", mec="black", mew=0.6)
    rows, columns = np.nonzero(slip_m > _SHOWN_SLIP * slip_m.max())
    left, right, bottom, top = edges(np.r_[0, along[columns]], np.r_[0, down[rows]], 5 * half_km)
    spare_km = max(bottom - top - (right - left), 0) / 2  # a narrow map would crowd its labels
    ax.set_xlim(max(left - spare_km, whole[0]), min(right + spare_km, whole[1]))
    ax.set_ylim(min(bottom, whole[2]), max(top, whole[3]))
    if min(slip_m.shape) > 1:
        for label in ax.clabel(lines, fmt="%g s", fontsize=SMALL):
            label.set_clip_on(True)
    return flagged_if_unreliable(ax, result)


def fits(result: Any, ax: Axes | None = None, *, phase: str | None = None) -> Axes:
    """Windows in black and their fits in orange, in columns, each pair scaled to its peak.

    Parameters
    ----------
    result
        Of ``mrf``, ``mechanism``, ``subevents`` or ``cmt``, or a slip model.
    ax
        Where to draw.
    phase
        Only this phase or component, such as "SH".

    Returns
    -------
    Axes
    """
    found = _fits_of(result)
    if not found.has_predictions:
        raise InputError("these windows have no fits")
    windows = [each for each in found.windows if phase in (None, each.phase)]
    if not windows:
        phases = ", ".join(dict.fromkeys(each.phase for each in found.windows))
        raise InputError(f"phase {phase!r}: the fits are of {phases}")
    windows.sort(key=lambda each: each.phase)
    ax = axes_for(ax, found.origin.synthetic)
    names = [f"{each.station.code} {each.phase}" for each in windows]
    curves: list[Any] = [
        (each.times_s - each.times_s[0], each.observed, each.predicted) for each in windows
    ]
    _plot_pairs(ax, names, curves, min(math.ceil(len(windows) / 10), 5))
    ax.set_ylim(top=0.7 - 0.06 * ax.get_ylim()[0])  # room for the marks in the corners
    return flagged_if_unreliable(ax, result)


def moment_rate(result: Any, ax: Axes | None = None) -> Axes:
    """The source time function in N m/s, or that of each subevent, against time after the origin.

    Parameters
    ----------
    result
        Of ``mrf``, ``egf``, ``mechanism`` or ``subevents``, or a slip model.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    origin = checked(result, Solved, "source time function").origin
    stream = result.to_stream("source")
    ax = axes_for(ax, origin.synthetic)
    unit = 10.0 ** math.floor(math.log10(max(stream.max())))
    for trace in stream:
        times_s = trace.times(reftime=origin.event.time)
        ax.fill_between(times_s, trace.data / unit, alpha=0.7, label=trace.stats.workbench.id)
    if len(stream) > 1:
        ax.legend(fontsize=SMALL, loc="center right")
    ax.set_ylim(bottom=0)
    label_axes(ax, "time after the origin (s)", f"moment rate ({power_of_ten(unit)} N m/s)")
    return flagged_if_unreliable(ax, result)


def search(result: Any, ax: Axes | None = None) -> Axes:
    """The misfit against rupture velocity on each plane, or against depth.

    For ``egf``, the correlation over rupture directions with its 90% region.

    Parameters
    ----------
    result
        Of any method but ``cmt``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    grid = checked(result, Gridded, "search").to_xarray("search")
    ax = axes_for(ax, grid.data_kind == "synthetic")
    if "correlation" in grid:
        y, x = (grid[name] for name in grid.correlation.dims)
        image = ax.pcolormesh(x, y, grid.correlation, cmap=cm.broc, vmin=-1, vmax=1)
        ax.figure.colorbar(image, cax=ax.inset_axes((1.02, 0, 0.03, 1)), label="correlation")
        if not grid.allowed.all():
            ax.contour(x, y, grid.allowed, [0.5], colors="black", linewidths=1.2)
        label_axes(ax, _LABELS[x.name], _LABELS[y.name])
        return flagged_if_unreliable(ax, result)
    name = "variance" if "variance" in grid else "misfit"
    axis = next((each for each in _LABELS if each in grid.dims), str(grid[name].dims[-1]))
    least = grid[name].min([each for each in grid.dims if each not in (axis, "plane")])
    if "plane" in least.dims:
        for number in least.plane.values.astype(int):
            curve = least.sel(plane=number).dropna(axis)
            ax.plot(curve[axis], curve, ".-", color=PLANE_COLOURS[number], label=f"plane {number}")
        ax.legend(fontsize=SMALL)
    else:
        ax.plot(least[axis], least, color="0.15")
    label_axes(ax, _LABELS.get(axis, axis), name)
    return flagged_if_unreliable(ax, result)


def _tensor(subject: Solved, subevent: int | None) -> MomentTensor:
    tensors = [each.tensor for each in subject.point_sources]
    if not tensors:
        raise InputError("this result has no moment tensor")
    if subevent is None:
        return MomentTensor.from_matrix(np.sum([each.matrix for each in tensors], axis=0))
    if subevent not in range(1, len(tensors) + 1):
        raise InputError(f"subevent {subevent}: this result has {len(tensors)}, counted from 1")
    return tensors[subevent - 1]


def beachball(result: Any, ax: Axes | None = None, *, subevent: int | None = None) -> Axes:
    """The full tensor on the lower hemisphere, filled where P leaves as a compression.

    Parameters
    ----------
    result
        Of any method but ``egf``, or a slip model, or a `MomentTensor`.
    ax
        Where to draw.
    subevent
        Which one, from 1. By default their sum.

    Returns
    -------
    Axes
    """
    if isinstance(result, MomentTensor):
        plot_beachball(ax := axes_for(ax), result)
        return ax
    tensor = _tensor(checked(result, Solved, "moment tensor"), subevent)
    ax = axes_for(ax, result.origin.synthetic)
    plot_beachball(ax, tensor, f"Mw {tensor.magnitude:.2f}")
    return flagged_if_unreliable(ax, result)


def rays(result: Any, ax: Axes | None = None) -> Axes:
    """Where each window's ray leaves the source, on the lower hemisphere.

    Parameters
    ----------
    result
        Of a body-wave method, or its prepared data, or a review.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    found = _fits_of(result)
    windows = found.to_dataframe().dropna(subset="takeoff_deg")
    if windows.empty:
        raise InputError("these windows have no rays")
    ax = axes_for(ax, found.origin.synthetic)
    tensor = found.origin.event.tensor
    if isinstance(result, Result):
        tensor = result.summed_tensor
    if tensor:
        plot_focal_sphere(ax, tensor, color="0.82")
    else:
        plot_net(ax)
    for phase, of in windows.groupby("phase", sort=False):
        marker, places = PHASE_MARKERS.get(phase, "o"), project(of.azimuth_deg, of.takeoff_deg)
        ax.scatter(*places, 12, "black", marker=marker, lw=0, label=plain(phase), zorder=3)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=SMALL)
    ax.set_title("rays, lower hemisphere", fontsize=NORMAL)
    return ax


def stations(result: Any, ax: Axes | None = None) -> Axes:
    """The stations used, on a disc in which azimuth and distance from the epicentre are true.

    Parameters
    ----------
    result
        Of any method, or its prepared data, a review, or a case's records.
    ax
        Where to draw; it needs no projection.

    Returns
    -------
    Axes
    """
    found = _fits_of(result)
    if not all(math.isfinite(each.latitude) for each in found.stations):
        raise InputError("this result was stored without the places of its stations")
    ax = axes_for(ax, found.origin.synthetic)
    StationDisc(ax, found.origin.event, list(found.stations))
    return ax
