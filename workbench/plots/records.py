"""A first look at an event's records: where the stations are, what they hold, what they are for."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from workbench.io.records import RecordSet
from workbench.plots.figure import Picture
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.maps import station_map
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.processing.whole_records import ground_motion
from workbench.results.table import Table
from workbench.reviews.review import Review
from workbench.reviews.suitability import suitability

_COLUMNS = 600
_PHASE_COLOURS = {
    "P": "#0072b2",
    "pP": "#56b4e9",
    "sP": "#009e73",
    "SH": "#d55e00",
    "sS": "#e69f00",
}


def overview(review: Review, component: str = "Z") -> Figure:
    """The station map, and whole records of Z, R or T against distance.

    Parameters
    ----------
    review
        From `workbench.review`.
    component
        "Z", "R" or "T".

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(10.5, 5), layout="constrained")
    figure.suptitle(plain(review.label), fontsize=10.5)
    halves = figure.add_gridspec(1, 2, width_ratios=(1, 1.25))
    used = {each.window.station for each in review.used}
    unused = {station.id for station in review.data.stations if station not in used}
    station_map(
        figure.add_subfigure(halves[0]), review.data.event, review.data.stations, unused=unused
    )
    _plot_record_section(figure.add_subfigure(halves[1]).add_subplot(), review, component)
    return figure


def _plot_record_section(ax: Axes, review: Review, component: str) -> None:
    label_axes(ax, "time after the origin (s)", "distance (°)")
    ax.set_title(f"displacement on {plain(component)}, each scaled to its peak", fontsize=NORMAL)
    data = review.data
    motion = ground_motion(data).traces if isinstance(data, RecordSet) else ()
    traces = [t for t in motion if t.component == component and np.isfinite(t.samples).any()]
    if not traces:
        ax.text(0.5, 0.5, "no calibrated seismogram", transform=ax.transAxes, ha="center")
        return
    distances = [trace.distance_deg for trace in traces]
    height = (np.ptp(distances) or 0.1 * max(distances) or 1) / np.clip(len(traces), 8, 25)
    curves = []
    for trace in traces:
        # Each column of pixels keeps its extremes, so that no spike is lost in thinning.
        starts = np.unique(np.linspace(0, trace.samples.size - 1, _COLUMNS).astype(int))
        ends = [extreme.reduceat(trace.samples, starts) for extreme in (np.fmin, np.fmax)]
        values = np.column_stack(ends).ravel()
        times_s = trace.start_s + trace.interval_s * starts.repeat(2)
        scale = height / (np.nanmax(np.abs(values)) or 1)
        curves.append(np.c_[times_s, trace.distance_deg + scale * values])
    ax.add_collection(LineCollection(curves, colors="0.15", linewidths=0.5))
    named, beside = -np.inf, ax.get_yaxis_transform()
    for trace in sorted(traces, key=lambda trace: trace.distance_deg):
        if trace.distance_deg - named > (np.ptp(distances) + 2 * height) / 38:  # else they overlap
            name, named = plain(trace.station.code), trace.distance_deg
            ax.text(1.005, named, name, transform=beside, fontsize=SMALL, va="center")
    for phase, colour in _PHASE_COLOURS.items():
        shown = [
            (each.window.arrival_s + each.span_s[0], each.window.path.distance_deg)
            for each in review.used
            if each.window.phase == phase and each.window.component == component
        ]
        if shown:
            ax.plot(*np.transpose(shown), "|", ms=11, mew=1.6, color=colour, label=phase)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(title="onsets used", fontsize=SMALL, title_fontsize=SMALL, loc="upper left")
    ax.autoscale_view()
    if data.synthetic:
        mark_synthetic(ax)


def quality_table(review: Review) -> Table:
    """Every finding, with its station or window and its reason.

    Parameters
    ----------
    review
        From `workbench.review`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return review.quality_table()


def methods_table(review: Review) -> Table:
    """Which methods the data can support, and why not the others.

    Parameters
    ----------
    review
        From `workbench.review`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = [
        (each.method, each.title, each.answer, " ".join(each.reasons))
        for each in suitability(review)
    ]
    return Table(("method", "", "data suit it", "why"), rows, review.label)
