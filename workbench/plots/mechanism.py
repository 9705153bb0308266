"""Whole figures and tables of the waveform inversion, for the lesson and for ``workbench run``."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from workbench._legacy import CHECK_HEADER, check_rows, results_table, rows_of, written
from workbench.cases.published import Published, PublishedSlip
from workbench.methods import mrf
from workbench.methods.mechanism import Model, Result
from workbench.methods.mechanism.experiments import Recovery
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.mechanism_overview import Overview
from workbench.plots.slip import plot_field, published_figure
from workbench.plots.style import NORMAL, label_axes
from workbench.results.table import Table, warning_notes
from workbench.results.wording import figures
from workbench.solve.directions import bearing_deg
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
    remark = f"plane {plane_verdict(result)}"
    remark += "" if result.reliable else "; NOT RELIABLE"
    view.show(result.model, result.band, result.curves, remark)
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
    model, fault, band = result.model, result.model.fault, result.band
    change = f"{result.turn_deg:.0f}° in {len(model.region_shares)} regions"
    unclaimed = "not established" if fault.regions.cuts else "none found"

    def ranged(key: str) -> str:
        low, high = (figures(end, 2) for end in result.ranges[key])
        return f"{written(key, getattr(model, key))} ({low}–{high})"

    values = {
        "plane": f"{fault.plane}, {plane_verdict(result)}",
        "first_mechanism": model.first_mechanism,
        "last_mechanism": model.last_mechanism,
        "turn_deg": change if result.mechanism_changes else unclaimed,
        "epsilon": model.tensor.epsilon,
        "rupture_velocity_km_s": ranged("rupture_velocity_km_s"),
        "node_duration_s": fault.node_duration_s,
        "area_km2": ranged("area_km2"),
        "centroid_ned_km": model.centroid_ned_km,
        "misfit": model.misfit,
        "constant_misfit": result.constant.misfit,
    }
    rows, data = rows_of(values, model.area_threshold), result.waveforms
    moments, end_km = model.second_moments, model.end_ned_km
    rows[-3:-3] = [
        (
            "stress drop, 7 M0/16 r³ of that area (MPa)",
            ranged("stress_drop_mpa"),
            "stress_drop_mpa",
        ),
        ("second moments: length (km)", ranged("length_km"), ""),
        (
            "  width (km), duration (s)",
            f"{figures(moments.width_km, 2)}, {figures(moments.duration_s, 2)}",
            "",
        ),
        ("  stress drop (MPa)", figures(moments.stress_drop_mpa, 2), ""),
    ]
    end = f"{np.linalg.norm(end_km):.0f}, toward {bearing_deg(end_km):.0f}°"
    rows.insert(-2, ("end of rupture (km)", end, "end_km"))
    rows.append(("moment in the records ÷ the event's", f"{model.weights.sum():.2f}", ""))
    if crust := data.crust:
        first, last, lower, upper = model.grid.extent_km
        water = f", under {crust.floor_km:g} km of water" if crust.water else ""
        front = f"{fault.windows}, behind a front at {fault.rupture_velocity_km_s:g} km/s"
        rows += [
            ("crust", crust.name + water, ""),
            ("fault, length × width (km)", f"{last - first:.3g} × {lower - upper:.3g}", ""),
            ("time windows", front, ""),
        ]
    if band and result.confined:
        rows.append(("misfit with slip confined", f"{result.confined.misfit:.3f}", "confined"))
        label = f"moment outside the {band.width_km:g} km band"
        rows.append((label, f"{model.share_outside(band):.0%}", "outside_band"))
    notes = [*warning_notes(result.warnings), "In brackets are 90% ranges."]
    about = "mechanism", data_label(data), data.synthetic
    return results_table(rows, published, *about, notes, reliable=result.reliable)


def checks_table(result: Result) -> Table:
    """Each region that was tried, and each check behind the verdict on the plane.

    Parameters
    ----------
    result
        From `mechanism.analyse`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = check_rows(result.cuts) + check_rows(result.verdict.checks, "plane: ")
    return Table(CHECK_HEADER, rows, data_label(result.waveforms))
