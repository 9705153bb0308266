"""Figures of the four inversions, after Figures 1, 4, 5, 6 and 8 of Kuge & Kawakatsu (1992)."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from cmcrameri import cm
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import SubFigure
from matplotlib.patches import Circle

from workbench.methods.nondc import CmtResult, Estimate, SubeventResult
from workbench.methods.nondc.centroid import BandSolution
from workbench.methods.nondc.delays import Delays
from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.model import Model
from workbench.methods.nondc.tensor_findings import epsilon_quantity
from workbench.plots.figure import Picture
from workbench.plots.focal_sphere import plot_focal_sphere, project
from workbench.plots.labels import mark_synthetic, plain
from workbench.plots.nondc_tables import cmt_table, subevent_table
from workbench.plots.style import NORMAL, PHASE_MARKERS, SMALL, label_axes
from workbench.plots.tensor_diagrams import RIEDESEL_JORDAN_KEY, plot_riedesel_jordan
from workbench.results.wording import power_of_ten, scientific

__all__ = [
    "cmt_fits",
    "cmt_table",
    "confidence",
    "four_bands",
    "long_period_fits",
    "single_stations",
    "subevent_overview",
    "subevent_table",
]

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_FIT = "#d55e00"
_MOST_TRACES = 72

CONFIDENCE_CAPTION = (
    "Riedesel-Jordan diagrams show the P, N and T axes and the tensor's vector λ, with 90% "
    "ellipses. A double couple's λ lies at d, a CLVD's at l or l′, and an isotropic source's at i."
)


def _picture(size: tuple[float, float], title: str, synthetic: bool) -> Picture:
    figure = Picture(figsize=size, layout="constrained")
    figure.suptitle(plain(title), fontsize=NORMAL + 2, x=0.01, ha="left")
    if synthetic:
        mark_synthetic(figure).set_y(1 - 0.05 / size[1])  # level with the title
    return figure


def _ball(ax: Axes, title: str, estimate: Estimate, colour: str = "0.6") -> None:
    plot_focal_sphere(ax, estimate.tensor, colour)
    ax.set_title(plain(title), fontsize=NORMAL)
    epsilon = epsilon_quantity(estimate)
    text = f"ε = {epsilon.text}\n({epsilon.range_text or epsilon.status})"
    text += f"\n{scientific(estimate.tensor.moment_nm)} N m"
    ax.text(0, -1.1, text, ha="center", va="top", fontsize=SMALL + 0.5)
    ax.set_ylim(-1.85, 1.1)


def _named(cmt: CmtResult | None, subevents: SubeventResult | None) -> dict[str, Estimate]:
    found = {}
    for name, solution in cmt.bands.items() if cmt else ():
        band = solution.windows.band
        label = f"CMT, {band.waves}\n{band.span}"
        label += "" if cmt and cmt.holds(name) else "\nnot reliable"
        found[label] = solution.estimate
    if subevents:
        if scan := subevents.long_period:
            wide = scan.model.waves.band
            label = (
                f"long-period P, SH\n{wide.highpass_hz * 1e3:.2g}-{wide.lowpass_hz * 1e3:.2g} mHz"
            )
            found[label] = scan.estimate
        wide = subevents.waves.band
        found[f"broadband sum\n{wide.highpass_hz:g}-{wide.lowpass_hz:g} Hz"] = (
            subevents.chosen.total
        )
    return found


def four_bands(cmt: CmtResult | None = None, subevents: SubeventResult | None = None) -> Picture:
    """Each inversion's tensor, the subevents beside their sum, and the 90% ranges of ε.

    Parameters
    ----------
    cmt
        From `nondc.invert_cmt`.
    subevents
        From `nondc.invert_subevents`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    named, parts = _named(cmt, subevents), subevents.chosen.parts if subevents else ()
    source = cmt.source if cmt else subevents.waves.source if subevents else ""
    synthetic = bool((cmt and cmt.synthetic) or (subevents and subevents.waves.synthetic))
    count = len(named) + len(parts)
    figure = _picture((max(1.7 * count, 6), 4.6), f"{source}: ε band by band", synthetic)
    grid = figure.add_gridspec(2, max(count, 1), height_ratios=(1.35, 1))
    named |= {f"subevent {number}": part for number, part in enumerate(parts, 1)}
    colours = [*["0.5"] * (count - len(parts)), *_COLOURS[: len(parts)]]
    below = figure.add_subplot(grid[1, :])
    for index, ((label, estimate), colour) in enumerate(zip(named.items(), colours, strict=True)):
        ax = figure.add_subplot(grid[0, index])
        _ball(ax, "", estimate, colour)
        ax.set_title(label, fontsize=NORMAL)
        below.vlines(index, *estimate.epsilon_interval, color=colour, linewidth=4)
        below.plot(index, estimate.epsilon, "_", color="k", markersize=14)
    below.axhline(0, color="0.2", linewidth=0.7, linestyle=":")
    below.margins(y=0.1)
    low, high = np.clip(below.get_ylim(), -0.5, 0.5)
    below.set(xlim=(-0.5, count - 0.5), ylim=(low, high), xticks=[])
    label_axes(below, "", "ε and its 90% range")
    return figure


def confidence(cmt: CmtResult | None = None, subevents: SubeventResult | None = None) -> Picture:
    """Riedesel-Jordan diagrams of the CMT bands and the subevents, with the wider covariance.

    Parameters
    ----------
    cmt
        From `nondc.invert_cmt`.
    subevents
        From `nondc.invert_subevents`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    parts = enumerate(subevents.chosen.parts if subevents else (), 1)
    named = _named(cmt, None) | {f"subevent {number}": part for number, part in parts}
    synthetic = bool((cmt and cmt.synthetic) or (subevents and subevents.waves.synthetic))
    figure = _picture((max(3.4 * len(named), 5), 4), "Axes with 90% ellipses", synthetic)
    for index, (label, estimate) in enumerate(named.items(), 1):
        ax = figure.add_subplot(1, len(named), index)
        plot_riedesel_jordan(ax, estimate.tensor, estimate.wider_covariance, confidence=0.9)
        ax.set_title(label, fontsize=NORMAL)
    figure.supxlabel(RIEDESEL_JORDAN_KEY, fontsize=SMALL)
    return figure


def single_stations(result: CmtResult) -> Picture:
    """The tensor that each station gives alone, in order of azimuth.

    Parameters
    ----------
    result
        From `nondc.invert_cmt`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    count = len(result.single_stations)
    columns = max(min(count, 8), 4)
    rows = max(math.ceil(count / columns), 1)
    title = f"{result.source}: one station at a time, with the 90% range of ε"
    figure = _picture((1.35 * columns, 0.4 + 1.75 * rows), title, result.synthetic)
    for index, (name, estimate) in enumerate(result.single_stations.items(), 1):
        _ball(figure.add_subplot(rows, columns, index), name, estimate)
    return figure


def _plot_pairs(
    ax: Axes, names: Sequence[str], pairs: Sequence[tuple[Array, Array, Array]], columns: int
) -> None:
    """(times, record, synthetic) in columns, each scaled to its own peak, on one time scale."""
    every = math.ceil(len(pairs) / _MOST_TRACES)
    names, pairs = names[::every], pairs[::every]
    rows, span_s = math.ceil(len(pairs) / columns), max(np.ptp(pair[0]) for pair in pairs)
    lines: tuple[list[Array], list[Array]] = [], []
    for index, (name, (times_s, *both)) in enumerate(zip(names, pairs, strict=True)):
        column, row = divmod(index, rows)
        x, peak = column + 0.25 + 0.72 * (times_s - times_s[0]) / span_s, np.abs(both).max()
        for found, values in zip(lines, both, strict=True):
            found.append(np.c_[x, 0.45 * values / peak - row])
        label = plain(name).replace(" ", "\n")
        ax.text(column, -row, label, fontsize=SMALL - 1, color="0.3", va="center")
    for found, colour, width in zip(lines, ("0.1", _FIT), (1.3, 0.7), strict=True):
        ax.add_collection(LineCollection(found, colors=colour, linewidths=width))
    bar_s = float(f"{span_s / 4:.1g}")
    ax.plot([0, 0.72 * bar_s / span_s], [0.2 - rows] * 2, color="k", linewidth=1.5)
    note = f"  {bar_s:g} s. Thick: data; orange: fit; each pair scaled to its peak"
    note += f"; one trace in {every}" * (every > 1)
    ax.text(0.72 * bar_s / span_s, 0.2 - rows, note, fontsize=SMALL, va="center")
    ax.set(xlim=(0, columns), ylim=(-rows, 0.7))
    ax.set_axis_off()


def _plot_band(ax: Axes, solution: BandSolution) -> None:
    windows, trial = solution.windows, solution.trial
    pairs = [
        (windows.times_s[trace.inside], seen[trace.inside], (seen - left)[trace.inside])
        for trace, seen, left in zip(windows.traces, windows.observed, trial.residual, strict=True)
    ]
    _plot_pairs(ax, [trace.id.rpartition(".")[0] for trace in windows.traces], pairs, 3)
    title = f"{windows.band.waves}: variance reduction {1 - trial.misfit:.0%}"
    ax.set_title(title, fontsize=NORMAL)


def cmt_fits(result: CmtResult) -> Picture:
    """Records and synthetics of each band, in order of azimuth.

    Parameters
    ----------
    result
        From `nondc.invert_cmt`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    count = len(result.bands)
    figure = _picture((11, 9 * count), f"{result.source}: mode sums", result.synthetic)
    for index, solution in enumerate(result.bands.values(), 1):
        _plot_band(figure.add_subplot(count, 1, index), solution)
    return figure


def _plot_body_waves(ax: Axes, model: Model) -> None:
    waves = model.waves
    pairs = [
        (waves.times_s[trace.inside], seen[trace.inside], fit[trace.inside])
        for trace, seen, fit in zip(waves.traces, waves.observed, model.predicted, strict=True)
    ]
    names = [f"{t.window.id} {t.window.path.azimuth_deg:.0f}°" for t in waves.traces]
    _plot_pairs(ax, names, pairs, 4 if len(pairs) < 37 else 5)
    ax.set_title(f"variance reduction {1 - model.misfit:.0%}", fontsize=NORMAL)


def _plot_rates(ax: Axes, model: Model, parts: Sequence[Estimate]) -> None:
    unit_nm_s = 10.0 ** (math.floor(math.log10(max(part.tensor.moment_nm for part in parts))) - 1)
    for point, part, colour in zip(model.points, parts, _COLOURS, strict=False):
        times_s = point.times_s()
        rate = point.shape(times_s) * part.tensor.moment_nm / unit_nm_s
        ax.fill_between(times_s, rate, color=colour, alpha=0.7, linewidth=0)
    ax.set_ylim(bottom=0)
    label_axes(ax, "time (s)", f"moment rate ({power_of_ten(unit_nm_s)} N m/s)")


def _plot_delays(row: SubFigure, delays: Delays, model: Model, index: int) -> None:
    """Figure 4: delays along the best direction, and V over the lower hemisphere."""
    line, sphere = row.subplots(1, 2, width_ratios=(1.2, 1))
    offset = model.points[index].offset_ned_km - model.points[0].offset_ned_km
    phases = [t.window.phase for t in model.waves.traces]
    along = delays.slowness_ned_s_km @ offset / (np.linalg.norm(offset) or 1)
    for phase in dict.fromkeys(phases):
        own = np.array(phases) == phase
        dots = along[own], delays.delays_s[own], 4 + 40 * delays.weights[own] ** 0.5
        line.scatter(*dots, marker=PHASE_MARKERS[phase], color=_COLOURS[index], label=phase)
    fitted_s = -along * np.linalg.norm(offset)
    fitted_s += np.average(delays.delays_s - fitted_s, weights=delays.weights)
    line.plot(along, fitted_s, color="0.2", linewidth=0.8)
    line.legend(fontsize=SMALL, frameon=False)
    label_axes(line, f"slowness toward subevent {index + 1} (s/km)", "delay behind the first (s)")
    azimuth, plunge = np.meshgrid(np.linspace(0, 360, 121), np.linspace(0, 90, 31))
    variance, distance_km = delays.variance(azimuth, plunge)
    x, y = project(azimuth, 90 - plunge)
    ratio = np.log2(variance / variance.min()) if variance.min() > 0 else np.zeros_like(x)
    shown = sphere.contourf(x, y, ratio, np.arange(0, 5.1, 0.5), cmap=cm.batlow, extend="max")
    sphere.contourf(x, y, distance_km, [-1e30, 0], colors="none", hatches=["."])
    sphere.add_patch(Circle((0, 0), 1, fill=False, edgecolor="0.15"))
    toward = math.degrees(math.atan2(offset[1], offset[0]))
    takeoff = math.degrees(math.atan2(math.hypot(*offset[:2]), offset[2]))
    sphere.plot(*project(toward, takeoff), "*", color="w", markeredgecolor="k", markersize=13)
    bar = row.colorbar(shown, ax=sphere, shrink=0.7, ticks=range(6))
    bar.set_ticklabels([str(2**power) for power in range(6)], fontsize=SMALL)
    sphere.set_title(
        "V ÷ its least, lower hemisphere\ndotted: the opposite way, upward", fontsize=SMALL
    )
    sphere.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect="equal")
    sphere.set_axis_off()


def subevent_overview(result: SubeventResult) -> Picture:
    """The subevents with their rays and time functions, the second's place, and the fits.

    Parameters
    ----------
    result
        From `nondc.invert_subevents`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    chosen, waves = result.chosen, result.waves
    figure = _picture((11, 10), f"{waves.source}: broadband subevents", waves.synthetic)
    grid = figure.add_gridspec(3, 2, height_ratios=(4, 5, 8), width_ratios=(1, 2))
    top, left, right, bottom = map(
        figure.add_subfigure, (grid[0, :], grid[1, 0], grid[1, 1], grid[2, :])
    )
    count = len(chosen.parts)
    *balls, total = top.subplots(1, count + 1)
    rays = [trace.window.ray for trace in waves.traces if trace.window.phase == "P"]
    dots = project([ray.azimuth_deg for ray in rays], [ray.takeoff_deg for ray in rays])
    for number, (ax, part) in enumerate(zip(balls, chosen.parts, strict=True)):
        _ball(ax, f"subevent {number + 1}", part, _COLOURS[number])
        ax.plot(*dots, "+", color="k", markersize=4)
    _ball(total, "sum", chosen.total)
    _plot_rates(left.subplots(), chosen.model, chosen.parts)
    if result.delays:
        _plot_delays(right, result.delays[0], result.free.model, 1)
    _plot_body_waves(bottom.subplots(), chosen.model)
    if result.warnings:
        warnings = textwrap.fill(plain(" ".join(result.warnings)), 150)
        bottom.supxlabel(warnings, fontsize=NORMAL, color="#b3400f")
    return figure


def long_period_fits(result: SubeventResult) -> Picture:
    """The long-period P and SH tensor, its time function, the scan over depth, and the fits.

    Parameters
    ----------
    result
        From `nondc.invert_subevents`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    title = f"{result.waves.source}: long-period P and SH"
    figure = _picture((11, 7.5), title, result.waves.synthetic)
    if (scan := result.long_period) is None:
        figure.text(0.5, 0.5, "no long-period solution", ha="center")
        return figure
    grid = figure.add_gridspec(2, height_ratios=(1, 2))
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    ball, rate, depth = top.subplots(1, 3, width_ratios=(0.6, 1, 1))
    _ball(ball, f"at {scan.depth_km:.0f} km", scan.estimate)
    _plot_rates(rate, scan.model, [scan.estimate])
    depth.plot(scan.depths_km, scan.misfits, "o-", color="0.2", markersize=3)
    label_axes(depth, "depth (km)", "misfit")
    _plot_body_waves(bottom.subplots(), scan.model)
    return figure
