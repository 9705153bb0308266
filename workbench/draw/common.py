"""The parts that every method has. They are drawn from a result's own tables, arrays and traces."""

import math
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes

from workbench.comparing.rates import origin_delay_s
from workbench.comparing.side import NotComparable
from workbench.draw.maps import slip_map
from workbench.draw.subjects import axes_for, checked, fits_of, flagged, rupture_of
from workbench.errors import InputError
from workbench.faulting.slip import Slip
from workbench.plots.fault_view import plot_fault
from workbench.plots.fit_panels import plot_fits
from workbench.plots.focal_sphere import plot_focal_sphere, plot_net, project
from workbench.plots.labels import plain
from workbench.plots.moment_rates import plot_moment_rates
from workbench.plots.stations import StationDisc
from workbench.plots.style import (
    NORMAL,
    PHASE_MARKERS,
    PLANE_COLOURS,
    colour_bar,
    label_axes,
)
from workbench.plots.tensor_diagrams import plot_beachball
from workbench.results.convertible import Gridded
from workbench.results.origin import Origin
from workbench.results.point_source import Solved, SourceFunction
from workbench.results.result import Result
from workbench.results.wording import counted
from workbench.source.tensor import MomentTensor

_LABELS = {
    "rupture_velocity_km_s": "rupture velocity (km/s)",
    "depth_km": "depth (km)",
    "azimuth_deg": "rupture azimuth (°)",
    "dip_from_down_deg": "angle from straight down (°)",
}


def slip(result: Any, ax: Axes | None = None, *, peak_m: float | None = None) -> Axes:
    """Slip on the fault, from the hanging wall, with hypocentre (star), centroid (cross) and front.

    Parameters
    ----------
    result
        A result with a slip model, or a `Rupture`.
    ax
        Where to draw. On a cartopy GeoAxes this is `slip_map`.
    peak_m
        The top of the colour scale in m; by default the peak slip.

    Returns
    -------
    Axes
    """
    rupture = rupture_of(result)
    if hasattr(ax := axes_for(ax), "projection"):
        return slip_map(result, ax, peak_m=peak_m)
    axes_for(ax, rupture.origin.synthetic)
    colour_bar(ax, plot_fault(ax, rupture, peak_m), "slip (m)")
    if len(rupture.segments) == 1:
        ax.set_title(f"strike/dip/rake {rupture.segments[0].plane}", fontsize=NORMAL)
    return flagged(flagged(ax, result), rupture)


def fits(
    result: Any, ax: Axes | None = None, *, phase: str | None = None, count: int | None = None
) -> Axes:
    """Windows in black and their fits in orange, each pair scaled to its peak.

    Each is labelled with its station, phase, peak amplitude, azimuth and distance.

    Parameters
    ----------
    result
        Of ``mrf``, ``mechanism``, ``subevents`` or ``cmt``, or a slip model.
    ax
        Where to draw.
    phase
        Only this phase or component, such as "SH".
    count
        How many to draw, spread in azimuth. By default a dozen, or as many as there is room for.
        Each needs about 3.3 cm by 1.6 cm.

    Returns
    -------
    Axes
    """
    found = fits_of(result)
    if not found.has_predictions:
        raise InputError("these windows have no fits")
    windows = tuple(each for each in found.windows if phase in (None, each.phase))
    if not windows:
        phases = ", ".join(dict.fromkeys(each.phase for each in found.windows))
        raise InputError(f"phase {phase!r}: the fits are of {phases}")
    if count is not None and count < 1:
        raise InputError(f"count={count}: give 1 or more")
    ax = flagged(axes_for(ax, found.origin.synthetic), result)
    shown = plot_fits(ax, replace(found, windows=windows), count)
    ax.set_title(f"{shown} of {counted(len(windows), 'window')}", fontsize=NORMAL)
    return ax


def moment_rate(result: Any, ax: Axes | None = None, *, reference: Any = None) -> Axes:
    """The source time function in N m/s, or that of each subevent, against time after the origin.

    A finite fault's has a band, which holds 90% of the resampled models at each time.

    Parameters
    ----------
    result
        Of ``mrf``, ``egf``, ``mechanism`` or ``subevents``, or a slip model.
    ax
        Where to draw.
    reference
        A moment rate from `workbench.read_moment_rate`, a rupture or another result, or a list of
        them, to draw in blue on the same absolute time.

    Returns
    -------
    Axes
    """
    origin = checked(result, Solved, "source time function").origin
    source = result.rupture if isinstance(result, Slip) else result
    if not source.source_functions:
        raise InputError("this result has no source time function")
    band = result.tables.get("moment_rate_range") if isinstance(result, Result) else None
    given = reference if isinstance(reference, list | tuple) else [reference]
    references = [pair for each in given if each is not None for pair in _named_rates(each, origin)]
    ax = axes_for(ax, origin.synthetic)
    plot_moment_rates(ax, source.source_functions, band, references)
    return flagged(ax, result)


def _named_rates(reference: Any, origin: Origin) -> list[tuple[str, SourceFunction]]:
    """A reference's functions with their names, in time after this origin."""
    functions = [reference]
    if not isinstance(reference, SourceFunction):
        checked(reference, Solved, "source time function")
        source = reference.rupture if isinstance(reference, Slip) else reference
        functions = list(source.source_functions)
    name = getattr(reference, "method", "another model")
    if credit := getattr(reference, "credit", ""):
        authors = credit.partition("(")[0] or credit
        name = f"{textwrap.shorten(authors, 24, placeholder='…')} (published)"
    if not functions:
        raise InputError("reference: this model does not say when it slips")
    try:
        later_s = origin_delay_s(origin, reference.origin) or 0.0
    except NotComparable as reason:
        raise InputError(f"reference: {reason}") from None
    return [(name, replace(each, times_s=each.times_s + later_s)) for each in functions]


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
        colour_bar(ax, image, "correlation")
        if not grid.allowed.all():
            ax.contour(x, y, grid.allowed, [0.5], colors="black", linewidths=1.2)
        label_axes(ax, _LABELS[x.name], _LABELS[y.name], NORMAL)
        return flagged(ax, result)
    name = "variance" if "variance" in grid else "misfit"
    axis = next((each for each in _LABELS if each in grid.dims), str(grid[name].dims[-1]))
    least = grid[name].min([each for each in grid.dims if each not in (axis, "plane")])
    if "plane" in least.dims:
        for number in least.plane.values.astype(int):
            curve = least.sel(plane=number).dropna(axis)
            ax.plot(curve[axis], curve, ".-", color=PLANE_COLOURS[number], label=f"plane {number}")
        ax.legend(fontsize=NORMAL)
    else:
        ax.plot(least[axis], least, color="0.15")
    label_axes(ax, _LABELS.get(axis, axis), name, NORMAL)
    return flagged(ax, result)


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
    return flagged(ax, result)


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
    found = fits_of(result)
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
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=NORMAL)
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
    found = fits_of(result)
    if not all(math.isfinite(each.latitude) for each in found.stations):
        raise InputError("this result was stored without the places of its stations")
    ax = axes_for(ax, found.origin.synthetic)
    StationDisc(ax, found.origin.event, list(found.stations))
    return ax
