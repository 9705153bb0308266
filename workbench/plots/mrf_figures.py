"""Whole figures of the moment rate function inversion, for lessons and for ``workbench run``."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from workbench.cases.published import PublishedSlip
from workbench.catalogues.seismicity import Seismicity
from workbench.methods.mrf import MomentRates, Result, SlipModel
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.maps import station_map
from workbench.plots.mrf_experiment import RecoveryView
from workbench.plots.mrf_overview import Overview
from workbench.plots.rates import plot_rates
from workbench.plots.search import plot_smoothing
from workbench.plots.slab import plot_slab_section
from workbench.plots.slip import (
    plot_slip,
    published_figure,
)
from workbench.source.rupture import Subevent


def overview(result: Result, seismicity: Seismicity | None = None) -> Figure:
    """The best model: slip, fits, rays, and variance against speed.

    Parameters
    ----------
    result
        From `mrf.analyse`.
    seismicity
        The earthquakes around it, such as ``case.seismicity()``.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.

    Examples
    --------
    ::

        mrf_figures.overview(result).savefig("overview.pdf")
    """
    view = Overview(result.rates, seismicity)
    speeds = [model.rupture_velocity_km_s for model in result.search.models]
    remark = f"plane {result.verdict.word}"
    remark += "" if result.reliable else ", NOT RELIABLE"
    view.show(result.model, result.search, (min(speeds), max(speeds)), remark)
    return view.figure


def functions(rates: MomentRates) -> Figure:
    """The moment rate functions, by phase and azimuth.

    Parameters
    ----------
    rates
        From `mrf.moment_rate_functions`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(10, 5), layout="constrained")
    figure.suptitle(plain(data_label(rates)), fontsize=10.5)
    plot_rates(figure.add_subplot(), rates)
    return figure


def smoothing(result: Result) -> Figure:
    """The L-curve, and the cross-validation that chose the smoothing.

    Parameters
    ----------
    result
        From `mrf.analyse`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(9.5, 3.6), layout="constrained")
    plot_smoothing(figure.subplots(1, 2), result)
    return figure


def setting(
    rates: MomentRates, seismicity: Seismicity | None, model: SlipModel | None = None
) -> Figure:
    """The stations on a map, and a section through the slab with the rupture in it.

    Parameters
    ----------
    rates
        From `mrf.moment_rate_functions`.
    seismicity
        The earthquakes around it, such as ``case.seismicity()``.
    model
        The slip to draw in the section.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(10.5, 4.8), layout="constrained")
    halves = figure.add_gridspec(1, 2)
    left, right = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    stations = [trace.station for trace in (*rates.traces, *rates.rejected)]
    unused = {station.id for station in stations if station not in rates.stations}
    station_map(left, rates.event, stations, unused=unused, synthetic=rates.synthetic)
    rupture = model.grid.offsets_ned_km[model.ruptured.ravel()] if model else None
    local = {"reach_km": 3 * rates.event.depth_km + 5} if rates.event.depth_km < 95 else {}
    plot_slab_section(ax := right.add_subplot(), rates.event, seismicity, None, rupture, **local)
    if model and rates.synthetic:
        mark_synthetic(ax)
    return figure


def beside_published(model: SlipModel, published: PublishedSlip) -> Figure:
    """Our slip model and the published one, on the same scales.

    Parameters
    ----------
    model
        From `mrf.invert`, or a result's ``model``.
    published
        From ``case.published_slip()``.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure, ours, (half_width_km, peak_m) = published_figure(model, published, model.rates)
    plot_slip(ours, model, half_width_km=half_width_km, peak_m=peak_m)
    return figure


def recovery(result: Result, subevents: Sequence[Subevent]) -> Figure:
    """A synthetic test: the input slip, the slip recovered on plane 1, and the variance curves.

    Parameters
    ----------
    result
        From `mrf.analyse`.
    subevents
        The true source, from `Experiment.subevents`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    view = RecoveryView(result.rates)
    speeds = [model.rupture_velocity_km_s for model in result.search.models]
    view.show(subevents, result.search, (min(speeds), max(speeds)))
    return view.figure
