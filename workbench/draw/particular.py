"""The parts that belong to one method, and need its result in memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.draw.subjects import axes_for, checked, flagged
from workbench.errors import InputError
from workbench.methods.egf.analysis import QUANTITIES
from workbench.plots import depth, egf_directivity, records
from workbench.plots.depth_view import AZIMUTHS_DEG, PARTS, corrected
from workbench.plots.egf_gallery import PAGE, Gallery
from workbench.plots.search import plot_smoothing
from workbench.plots.slab import plot_slab_section
from workbench.plots.style import NORMAL, PHASE_MARKERS, PLANE_COLOURS, SMALL, label_axes
from workbench.plots.tensor_diagrams import plot_riedesel_jordan
from workbench.results.result import Result
from workbench.reviews.review import Review


def _axes(result: Any, ax: Axes | None, *methods: str) -> Axes:
    checked(result, Result, "such part")
    if result.method not in methods or result.folder:
        names = " or ".join(methods)
        raise InputError(f"this drawing needs a result of {names} in memory, not one from a folder")
    return flagged(axes_for(ax, result.inputs.synthetic), result)


def _line_through(
    ax: Axes, x: Any, y: Any, weights: Any, phases: Sequence[str], slope: float
) -> None:
    for phase in dict.fromkeys(phases):
        own = np.array(phases) == phase
        ax.plot(x[own], y[own], PHASE_MARKERS.get(phase, "o"), ms=4, mfc="none", label=phase)
    middle, ends = np.average([x, y], 1, weights), np.array([x.min(), x.max()])
    ax.plot(ends, middle[1] + slope * (ends - middle[0]), color="0.2", lw=1)
    ax.legend(fontsize=SMALL, loc="lower left")


def _wave_and_period(result: Any, wave: str, period_s: float) -> tuple[int, int]:
    if wave not in (waves := [step.spectra.wave for step in result.steps]):
        raise InputError(f"wave {wave!r}: the result has {' and '.join(waves)}")
    return waves.index(wave), int(np.abs(np.subtract(result.spectra.periods_s, period_s)).argmin())


def record_section(review: Any, ax: Axes | None = None, *, component: str = "Z") -> Axes:
    """Whole records of displacement against distance, with the onsets that are used.

    Parameters
    ----------
    review
        From `workbench.review`.
    ax
        Where to draw.
    component
        "Z", "R" or "T".

    Returns
    -------
    Axes
    """
    if not isinstance(review, Review):
        raise InputError(f"give a review, from workbench.review, not a {type(review).__name__}")
    records._plot_record_section(ax := axes_for(ax), review, component)
    return ax


def l_curve(result: Any, ax: Axes | None = None) -> Axes:
    """Roughness against misfit, for each smoothing that was tried.

    Parameters
    ----------
    result
        Of ``mrf``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    plot_smoothing((ax := _axes(result, ax, "mrf"), Figure().add_subplot()), result)
    return ax


def cross_validation(result: Any, ax: Axes | None = None) -> Axes:
    """The misfit of stations that were left out, against the smoothing.

    Parameters
    ----------
    result
        Of ``mrf``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    plot_smoothing((Figure().add_subplot(), ax := _axes(result, ax, "mrf")), result)
    return ax


def slab_section(
    result: Any, ax: Axes | None = None, *, seismicity: Any = None, azimuth_deg: float | None = None
) -> Axes:
    """A vertical section through the hypocentre, with the ruptured cells and nearby earthquakes.

    Parameters
    ----------
    result
        Of ``mrf`` or ``mechanism``.
    ax
        Where to draw.
    seismicity
        From ``case.seismicity()``.
    azimuth_deg
        Of the section; by default across the slab.

    Returns
    -------
    Axes
    """
    ax, model = _axes(result, ax, "mrf", "mechanism"), result.model
    ruptured, event = model.places_ned_km[model.ruptured.ravel()], result.origin.event
    reach_km = max(min(3 * event.depth_km + 5, 300), 1.1 * np.abs(ruptured).max())
    plot_slab_section(ax, event, seismicity, azimuth_deg, ruptured, reach_km=reach_km)
    return ax


def pulses(result: Any, ax: Axes | None = None, *, page: int = 1) -> Axes:
    """The relative source time functions with their onsets, peaks and ends.

    Parameters
    ----------
    result
        Of ``egf``, from records or time functions.
    ax
        Where to draw.
    page
        Which of them, where they do not all fit.

    Returns
    -------
    Axes
    """
    ax = _axes(result, ax, "egf")
    if not (result.functions and 0 <= (page - 1) * PAGE < len(result.measured)):
        raise InputError(
            f"page {page}: the result has {len(result.measured)} pulses, {PAGE} a page"
        )
    Gallery(ax, result, page)
    return ax


def directions(result: Any, ax: Axes | None = None) -> Axes:
    """The correlation for every rupture direction, with the 90% region and the nodal planes.

    Parameters
    ----------
    result
        Of ``egf``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    chart = egf_directivity._CorrelationMap(ax := _axes(result, ax, "egf"), result.planes)
    chart.add_key(not result.best.fit.level)
    chart.show(result.best)
    return ax


def regression(result: Any, ax: Axes | None = None) -> Axes:
    """The pulses' measure against each ray's slowness along the rupture, with the fitted line.

    Parameters
    ----------
    result
        Of ``egf``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    ax, best = _axes(result, ax, "egf"), result.best
    along, phases = best.fit.x @ best.direction_ned, [each.phase for each in best.readings]
    slope = -float(best.fit.length_along(best.direction_ned[None])[0])
    _line_through(ax, along, best.fit.y, best.fit.weights, phases, slope)
    label_axes(ax, "slowness along the rupture (s/km)", QUANTITIES[best.quantity])
    return ax


def slip_profile(result: Any, ax: Axes | None = None) -> Axes:
    """Slip in m against distance along the rupture, with its mean dashed.

    Parameters
    ----------
    result
        Of ``egf``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    egf_directivity._plot_slip_profile(ax := _axes(result, ax, "egf"), result)
    label_axes(ax, "distance (km)", "slip (m)")
    return ax


def confidence(result: Any, ax: Axes | None = None) -> Axes:
    """The Riedesel-Jordan diagram: the tensor's axes and its vector, with 95% ellipses.

    Parameters
    ----------
    result
        Of ``cmt`` (its best band) or ``subevents`` (their sum).
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    ax = _axes(result, ax, "cmt", "subevents")
    estimate = result.best.estimate if hasattr(result, "bands") else result.chosen.total
    plot_riedesel_jordan(ax, estimate.tensor, estimate.wider_covariance)
    return ax


def delays(result: Any, ax: Axes | None = None, *, subevent: int = 2) -> Axes:
    """A subevent's delay behind the first, against each ray's slowness toward it.

    Parameters
    ----------
    result
        Of ``subevents``.
    ax
        Where to draw.
    subevent
        Which one, from 2.

    Returns
    -------
    Axes
    """
    ax = _axes(result, ax, "subevents")
    if subevent not in range(2, len(result.delays) + 2):
        raise InputError(
            f"subevent {subevent}: give one of the {len(result.delays)} after the first"
        )
    seen, offset = (
        result.delays[subevent - 2],
        result.chosen.model.points[subevent - 1].offset_ned_km,
    )
    distance_km = float(np.linalg.norm(offset))
    along = seen.slowness_ned_s_km @ offset / (distance_km or 1)
    phases = [trace.window.phase for trace in result.waves.traces]
    _line_through(ax, along, seen.delays_s, seen.weights, phases, -distance_km)
    label_axes(ax, f"slowness toward subevent {subevent} (s/km)", "delay behind the first (s)")
    return ax


def spectra(
    result: Any, ax: Axes | None = None, *, period_s: float = 200, wave: str = "Rayleigh"
) -> Axes:
    """The real and imaginary parts of the source spectra against azimuth, with their fit.

    Parameters
    ----------
    result
        Of ``depth``.
    ax
        Where to draw.
    period_s
        The nearest period that was fitted is shown.
    wave
        "Rayleigh" or "Love".

    Returns
    -------
    Axes
    """
    ax = _axes(result, ax, "depth")
    index, period = _wave_and_period(result, wave, period_s)
    seen, fit = (
        corrected(result, index)[:, period],
        result.predicted(index, AZIMUTHS_DEG)[:, period],
    )
    for (name, part), colour in zip(PARTS.items(), PLANE_COLOURS.values(), strict=True):
        ax.plot(result.steps[index].spectra.azimuths_deg, part(seen), ".", color=colour, label=name)
        ax.plot(AZIMUTHS_DEG, part(fit), color=colour, lw=1)
    ax.legend(fontsize=SMALL)
    ax.set_title(f"{wave}, {result.spectra.periods_s[period]:g} s", fontsize=NORMAL)
    label_axes(ax, "azimuth at the source (°)", "source spectrum (m s)")
    return ax


def excitation(
    result: Any, ax: Axes | None = None, *, period_s: float = 200, wave: str = "Rayleigh"
) -> Axes:
    """A wave's excitation functions against depth, with the centroid's depth dashed.

    Parameters
    ----------
    result
        Of ``depth``.
    ax
        Where to draw.
    period_s
        The nearest period that was fitted is shown.
    wave
        "Rayleigh" or "Love".

    Returns
    -------
    Axes
    """
    ax = _axes(result, ax, "depth")
    index, period = _wave_and_period(result, wave, period_s)
    for name, values in result.steps[index].spectra.modes.excitation(result.depths_km).items():
        ax.plot(1e20 * values[:, period], result.depths_km, label=f"${name}_{wave[0]}$")
    ax.axhline(result.depth_km, color="0.15", ls="--", lw=1)
    ax.set_ylim(result.depths_km[-1], 0)
    ax.legend(fontsize=SMALL)
    ax.set_title(f"{wave}, {result.spectra.periods_s[period]:g} s", fontsize=NORMAL)
    label_axes(ax, "excitation (m s per 10²⁰ N m)", "depth (km)")
    return ax


def process_time(result: Any, ax: Axes | None = None) -> Axes:
    """The error against the trial source process time, at each period.

    Parameters
    ----------
    result
        Of ``depth``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    depth._plot_process_time(ax := _axes(result, ax, "depth"), result)
    return ax


def rupture_scan(result: Any, ax: Axes | None = None) -> Axes:
    """The error over the length and azimuth of a line source.

    Parameters
    ----------
    result
        Of ``depth``.
    ax
        Where to draw.

    Returns
    -------
    Axes
    """
    depth._plot_rupture(ax := _axes(result, ax, "depth"), result)
    return ax
