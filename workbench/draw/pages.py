"""Whole figures, put together from the general drawings."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from workbench.comparing.comparison import Comparison
from workbench.draw.common import beachball, moment_rate, search, stations
from workbench.draw.maps import slip_map, source_map
from workbench.draw.subjects import checked, flagged
from workbench.errors import InputError
from workbench.plots.fault_view import plot_common_slip, plot_fault, slip_limits_km
from workbench.plots.figure import Picture
from workbench.plots.fit_panels import plot_fits
from workbench.plots.labels import plain, without_flags
from workbench.plots.moment_rates import plot_moment_rates
from workbench.plots.region import local_projection
from workbench.plots.style import NORMAL, colour_bar
from workbench.results.point_source import SourceFunction
from workbench.results.result import Result
from workbench.results.wording import data_kind

_CM = 1 / 2.54
_WIDTH_IN = 17 * _CM
_HEADING_IN, _UPPER_IN, _FITS_IN = 0.3, 3.8, 2.9
_LETTERS_PER_HEADING = 72

Part = tuple[str, Callable[[Axes], Any]]
"""A panel's title, and what draws it."""


def _figure(result: Result, height_in: float) -> Figure:
    """A figure whose heading names the earthquake, its data, and a result that is not reliable."""
    words = f" · {data_kind(result.inputs.synthetic)} data"
    words += "" if result.reliable else " · not reliable"
    return _headed(result.inputs.name, words, height_in)


def _headed(name: str, words: str, height_in: float) -> Figure:
    figure = Picture(figsize=(_WIDTH_IN, height_in + _HEADING_IN), layout="constrained")
    name = textwrap.shorten(name, _LETTERS_PER_HEADING - len(words), placeholder="…")
    figure.suptitle(plain(name) + words, x=0.01, ha="left", fontsize=NORMAL + 1.5, weight="bold")
    return figure


def _title(ax: Axes, letter: str, words: str) -> None:
    ax.set_title("")
    ax.set_title(f"{letter}  {words}", loc="left", fontsize=NORMAL + 0.5, weight="bold")
    without_flags(ax)  # the heading says it once


def page(result: Result, *, reference: Any = None, seismicity: Any = None) -> Figure:
    """A result on one page, 17 cm wide: a map, the slip, the moment rate and a dozen fits.

    A result that lacks one of these shows its search or its stations in that place. This is the
    ``figure.pdf`` of `workbench.save_result`.

    Parameters
    ----------
    result
        Of any method, in memory or from a folder.
    reference
        A published moment rate or slip model, whose moment rate is drawn beside ours.
    seismicity
        Earthquakes for the map, as in `slip_map`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    checked(result, Result, "page")
    fits = result.waveform_fits
    has_traces = fits is not None and any(each.observed.size for each in fits.windows)
    figure = _figure(result, _UPPER_IN + _FITS_IN * has_traces)
    heights = [_UPPER_IN, _FITS_IN][: 1 + has_traces]
    rows = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    upper = figure.add_subfigure(rows[0])
    letters = iter("abcd")
    beside: FigureBase = upper
    if event := result.inputs.event:
        columns = upper.add_gridspec(1, 2, width_ratios=[1.4, 1])
        left, beside = upper.add_subfigure(columns[0]), upper.add_subfigure(columns[1])
        ax = left.add_subplot(projection=local_projection(event.latitude, event.longitude))
        if result.rupture:
            slip_map(result, ax, seismicity=seismicity)
        else:
            source_map(result, ax, seismicity=seismicity)
        _title(ax, next(letters), "Slip on the map" if result.rupture else "The source")
        if result.reliable and result.rupture:
            flagged(ax, result.rupture)  # a finite fault that is only a part of the result
    parts = _parts(result, reference)[:2]
    for index, (words, drawing) in enumerate(parts, 1):
        drawing(ax := beside.add_subplot(len(parts), 1, index))
        _title(ax, next(letters), words)
    if fits and has_traces:
        count = plot_fits(ax := figure.add_subfigure(rows[1]).add_subplot(), fits)
        kind = "Fits" if fits.has_predictions else "Data"
        _title(ax, next(letters), f"{kind}: {_how_many(count, len(fits.windows))}")
    return figure


def _how_many(shown: int, total: int) -> str:
    if shown == total:
        return "every window, with its peak amplitude"
    return f"{shown} of {total} windows, spread in azimuth, with their peak amplitudes"


def _parts(result: Result, reference: Any) -> list[Part]:
    """What the result has, the most telling first."""
    parts: list[Part] = []
    if rupture := result.rupture:
        parts.append(("Slip on the fault", lambda ax: plot_fault(ax, rupture)))
    if result.source_functions:
        parts.append(("Moment rate", partial(moment_rate, result, reference=reference)))
    if "search" in result.grids:
        parts.append(("The search", partial(search, result)))
    if result.waveform_fits and "windows" in result.table_names:
        parts.append(("Stations", partial(stations, result)))
    if result.point_sources:
        parts.append(("Moment tensor", partial(beachball, result)))
    return parts


def nodal_planes(result: Result) -> Figure:
    """The best slip on each nodal plane, on one scale, above both models' fits. It is 17 cm wide.

    Each plane has station terms of its own. The data are drawn with those of the preferred plane.

    Parameters
    ----------
    result
        Of ``mrf`` or ``mechanism`` with both planes tried, and not loaded from a folder.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if len(checked(result, Result, "nodal planes").plane_models) < 2:
        raise InputError(
            "this figure needs a finite-fault result in memory, with both nodal planes tried"
        )
    best, other = result.plane_models
    figure = _figure(result, 2.9 + _FITS_IN)
    rows = figure.add_gridspec(2, 1, height_ratios=[2.9, _FITS_IN])
    upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
    peak_m = max(each.rupture.slip_m.max() for each in (best, other))
    lefts, rights, bottoms, tops = zip(
        *(slip_limits_km(each.rupture) for each in (best, other)), strict=True
    )
    limits_km = min(lefts), max(rights), max(bottoms), min(tops)
    for letter, ax, model in zip("ab", upper.subplots(1, 2), (best, other), strict=True):
        image = plot_fault(ax, model.rupture, peak_m, limits_km)
        plane = model.rupture.segments[0].plane
        words = f"Plane {model.number}, {plane}\nvariance reduction {model.variance_reduction:.3f}"
        _title(ax, letter, words)
    colour_bar(ax, image, "slip (m)")
    upper.legend(handles=ax.lines[:2], loc="outside lower center", ncols=2, fontsize=NORMAL)
    ax = lower.add_subplot()
    count = plot_fits(
        ax,
        best.fits,
        model_label=f"plane {best.number}",
        other=(f"plane {other.number}", other.fits),
    )
    _title(ax, "c", f"Fits: {_how_many(count, len(best.fits.windows))}")
    return figure


def comparison(compared: Comparison) -> Figure:
    """Two models' slip on their common grid and on one scale, above their moment rates.

    It is 17 cm wide, and leaves out what could not be compared.

    Parameters
    ----------
    compared
        From `workbench.compare`.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(compared, Comparison):
        raise InputError(f"give what workbench.compare returns, not a {type(compared).__name__}")
    slip, rates = compared.slip, compared.moment_rates
    if not (slip or rates):
        raise InputError(" ".join(["there is nothing to draw.", *compared.notes]))
    heights = [2.5] * bool(slip) + [2.0] * bool(rates)
    words = f" · slip correlates at {slip.correlation:.2f}" if slip else ""
    figure = _headed("Two models compared", words, sum(heights))
    rows = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    names = [
        _short_name(name, getattr(model, "reliable", True))
        for name, model in zip(compared.names, (compared.first, compared.second), strict=True)
    ]
    if slip:
        axes = figure.add_subfigure(rows[0]).subplots(1, 2)
        colour_bar(axes[1], plot_common_slip(axes, slip), "slip (m)")
        for letter, ax, name in zip("ab", axes, names, strict=True):
            _title(ax, letter, textwrap.fill(plain(name), 24))
    if rates:
        ax = figure.add_subfigure(rows[-1]).add_subplot()
        first = SourceFunction("first", rates.times_s, rates.first_nm_s)
        second = SourceFunction("second", rates.times_s, rates.second_nm_s)
        plot_moment_rates(ax, [first], references=[(names[1], second)], label=plain(names[0]))
        words = f"The moment rates correlate at {rates.correlation:.2f}"
        _title(ax, "c" if slip else "a", words)
    return figure


def _short_name(name: str, reliable: bool) -> str:
    """A long credit is cut, but not the words in brackets that say what kind of model it is."""
    credit, bracket, kind = name.rpartition(" (")
    short = textwrap.shorten(credit, 30, placeholder="…") + bracket + kind
    return short if reliable else f"{short}, not reliable"
