"""Whole figures and tables of the waveform inversion, for the lesson and for ``workbench run``."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from workbench.cases.published import Published, PublishedSlip
from workbench.methods import mrf
from workbench.methods.mechanism import Model, Result
from workbench.methods.mechanism.experiments import Recovery
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.mechanism_overview import Overview
from workbench.plots.slip import plot_field, published_figure
from workbench.plots.style import NORMAL, label_axes
from workbench.plots.tables import result_table_of
from workbench.results import table as tables
from workbench.results.table import Table
from workbench.source.tensor import kagan_angle_deg

_TEST_REACH_KM = 48


def plane_verdict(result: Result | mrf.Result) -> str:
    """In a word or two; a plane that was given has not been compared with the other."""
    return "held" if result.settings.plane else result.verdict.word


def overview(result: Result) -> Figure:
    """The best model: slip by mechanism, time function, Figure 8's curves and every fit.

    Parameters
    ----------
    result
        From `mechanism.analyse`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    view = Overview(result.waveforms)
    note = f"plane {plane_verdict(result)}"
    note += "" if result.reliable else "; NOT RELIABLE"
    view.show(result.model, result.band, result.curves, note)
    return view.figure


def reversals(result: Result, count: int = 4) -> Figure:
    """The windows that one mechanism fits worst, with that fit and the best model's.

    Parameters
    ----------
    result
        From `mechanism.analyse`.
    count
        How many windows.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    waveforms, model, constant = result.waveforms, result.model, result.constant
    windows = list(zip(waveforms.traces, waveforms.rows, strict=True))
    windows.sort(key=lambda each: -np.linalg.norm((constant.predicted - model.predicted)[each[1]]))
    figure = Picture(figsize=(10.5, 2.9), layout="constrained")
    figure.suptitle(plain(data_label(waveforms)), fontsize=10.5)
    axes = figure.subplots(1, min(count, len(windows)), squeeze=False)[0]
    fits: tuple[tuple[Model, dict[str, Any]], ...] = (
        (constant, {"color": "#0072b2", "linestyle": "--", "label": "one mechanism"}),
        (model, {"color": "#d55e00", "label": "best model"}),
    )
    for ax, (trace, rows) in zip(axes, windows, strict=False):
        ax.plot(trace.times_s, 1e6 * trace.values, "k", label="data")
        for fit, style in fits:
            ax.plot(trace.times_s, 1e6 * fit.predicted[rows] / trace.weight, **style)
        ax.axhline(0, color="0.8", lw=0.6, zorder=0)
        ax.set_title(f"{plain(trace.station.code)} {trace.phase}", fontsize=NORMAL)
        label_axes(ax, "time (s)", "displacement (µm)" * (ax is axes[0]))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center", fontsize=NORMAL)
    return figure


def beside_published(model: Model, published: PublishedSlip) -> Figure:
    """Our slip model and the published one, on the same scales.

    Parameters
    ----------
    model
        A result's ``model``.
    published
        From ``case.published_slip()``.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure, ours, scales = published_figure(model, published, model.waveforms)
    title = f"this result, {model.grid.plane.strike:.0f}/{model.grid.plane.dip:.0f}"
    plot_field(ours, model.grid, model.slip_m, scales, title)
    return figure


def recovery(tests: Sequence[Recovery]) -> Figure:
    """One resolution test's input, and what each run of it recovered, on one colour scale.

    Parameters
    ----------
    tests
        From `mechanism.experiments.resolution_test`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = Picture(figsize=(3.7 * (len(tests) + 1), 3.3))
    figure.subplots_adjust(0.06, 0.14, 0.94, 0.9, wspace=0.55)
    first, axes = tests[0], figure.subplots(1, len(tests) + 1)
    scales = _TEST_REACH_KM, first.true_slip_m.max()
    plot_field(axes[0], first.model.grid, first.true_slip_m, scales, f"test {first.number}: input")
    for ax, test in zip(axes[1:], tests, strict=True):
        used = "with" if test.regional else "without"
        title = f"{used} regional stations, r = {test.correlation:.2f}"
        plot_field(ax, test.model.grid, test.model.slip_m, scales, title)
    for ax in axes:
        mark_synthetic(ax)
    return figure


def recovery_table(tests: Sequence[Recovery]) -> Table:
    """Each subevent's recovered moment and mechanism.

    Parameters
    ----------
    tests
        From `mechanism.experiments.resolution_test`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = [
        (
            str(test.number),
            "yes" if test.regional else "no",
            ", ".join(f"{ratio:.2f}" for ratio in test.moment_ratios),
            ", ".join(
                f"{kagan_angle_deg(part.tensor, found):.0f}"
                for part, found in zip(test.subevents, test.tensors, strict=True)
            ),
        )
        for test in tests
    ]
    header = ("test", "regional stations", "moment / true moment", "error of mechanism (°)")
    return Table(header, rows, "Resolution tests (synthetic data)")


def result_table(result: Result, published: Published | None = None) -> Table:
    """The best model, beside the published values if there are any.

    Parameters
    ----------
    result
        From `mechanism.analyse`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return result_table_of(result, published)


def checks_table(result: Result) -> Table:
    """Every check that was made: on reliability, on the plane, and on each region that was tried.

    Parameters
    ----------
    result
        From `mechanism.analyse`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return tables.checks_table(result.all_checks, data_label(result.waveforms))
