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
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.mechanism_overview import Overview, data_label
from workbench.plots.slip import plot_field, plot_published
from workbench.plots.style import NORMAL, figures, label_axes
from workbench.plots.tables import Table, published_notes
from workbench.source.tensor import kagan_angle_deg

_TEST_REACH_KM = 48


def plane_verdict(result: Result | mrf.Result) -> str:
    """In a word or two; a plane that was given has not been compared with the other."""
    if result.settings.plane:
        return "held"
    return "resolved" if result.verdict.resolved else "not resolved"


def overview(result: Result) -> Figure:
    """The best model: slip by mechanism, time function, Figure 8's curves and every fit."""
    view = Overview(result.waveforms)
    remark = f"plane {plane_verdict(result)}"
    remark += ", poor coverage" * (not result.verdict.passed("coverage"))
    view.show(result.model, result.band, result.curves, remark)
    return view.figure


def reversals(result: Result, count: int = 4) -> Figure:
    """The windows that one mechanism fits worst, with that fit and the best model's."""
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
    """Our slip model and the published one, on the same scales."""
    figure = Picture(figsize=(10, 4.4))
    figure.subplots_adjust(0.07, 0.12, 0.92, 0.88, wspace=0.4)
    figure.suptitle(plain(data_label(model.waveforms)), fontsize=10.5)
    ours, theirs = figure.subplots(1, 2)
    title = f"this result, {model.grid.plane.strike:.0f}/{model.grid.plane.dip:.0f}"
    plot_field(ours, model.grid, model.slip_m, plot_published(theirs, model, published), title)
    return figure


def recovery(tests: Sequence[Recovery]) -> Figure:
    """One resolution test's input, and what each run of it recovered, on one colour scale."""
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
    """Each subevent's recovered moment and mechanism."""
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
    """The best model, beside the published values if there are any."""
    model, fault, band = result.model, result.model.fault, result.band
    theirs = {k: value.text for k, value in published.of("mechanism").items()} if published else {}
    (north, east, _), (low, high) = model.end_ned_km, result.speed_range_km_s
    azimuth = np.degrees(np.arctan2(east, north)) % 360
    end = f"{np.linalg.norm(model.end_ned_km):.0f}, toward {azimuth:.0f}°"
    change = f"{result.turn_deg:.0f}° in {len(model.region_shares)} regions"
    ours = {
        "plane": ("plane", f"{fault.plane}, {plane_verdict(result)}"),
        "first_mechanism": ("first mechanism", str(model.first_mechanism)),
        "last_mechanism": ("last mechanism", str(model.last_mechanism)),
        "turn_deg": ("change of mechanism", change if result.mechanism_changes else "none"),
        "epsilon": ("ε of the summed tensor", f"{model.tensor.epsilon:+z.2f}"),
        "rupture_velocity_km_s": (
            "rupture velocity (km/s)",
            f"{fault.rupture_velocity_km_s:g} ({low:g}–{high:g})",
        ),
        "node_duration_s": ("node duration (s)", figures(fault.node_duration_s)),
        "area_km2": ("area above 10% of peak slip (km²)", figures(model.area_km2)),
        "stress_drop_mpa": ("stress drop (MPa)", figures(model.stress_drop_mpa)),
        "centroid": (
            "centroid north, east, down (km)",
            ", ".join(figures(v, 2) for v in model.centroid_ned_km),
        ),
        "end_km": ("end of rupture (km)", end),
        "misfit": ("misfit", f"{model.misfit:.3f}"),
        "constant": ("misfit with one mechanism", f"{result.constant.misfit:.3f}"),
    }
    if band and result.confined:
        ours["confined"] = ("misfit with slip confined", f"{result.confined.misfit:.3f}")
        label = f"moment outside the {band.width_km:g} km band"
        ours["outside_band"] = (label, f"{model.share_outside(band):.0%}")
    rows = [(*cells, theirs.get(key, "")) for key, cells in ours.items()]
    notes = [f"Warning: {warning}" for warning in result.warnings]
    notes += published_notes(published if theirs else None, result.waveforms.synthetic)
    width, header = None if theirs else -1, ("", "this result", "published")
    return Table(header[:width], [row[:width] for row in rows], data_label(result.waveforms), notes)


def checks_table(result: Result) -> Table:
    """Each region that was tried, and each check behind the verdict on the plane."""
    named = [(check.name, check) for check in result.cuts]
    named += [(f"plane: {check.name}", check) for check in result.verdict.checks]
    rows = [(name, "yes" if check.passed else "no", check.detail) for name, check in named]
    return Table(("check", "passed", "measured"), rows, data_label(result.waveforms))
