"""Figures of depth from long-period surface waves."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.methods.depth import Result, Settings, Spectra
from workbench.methods.depth.finiteness import DURATIONS_S
from workbench.methods.depth.spectra import wave_of_model
from workbench.plots.depth_view import AZIMUTHS_DEG, MODEL_COLOURS, PARTS, DepthView, corrected
from workbench.plots.figure import Picture
from workbench.plots.labels import data_label, mark_synthetic, plain
from workbench.plots.style import NORMAL, SMALL, label_axes
from workbench.results.wording import named_data

_ORBIT_COLOURS = {1: "#0072b2", 2: "#d55e00", 3: "#009e73"}


def _figure(size: tuple[float, float], title: str, synthetic: bool) -> Figure:
    figure = Picture(figsize=size, layout="constrained")
    figure.suptitle(plain(title), fontsize=10.5)
    if synthetic:
        mark_synthetic(figure)
    return figure


def _period_colours(count: int) -> np.ndarray:
    return colormaps["viridis"](np.linspace(0, 0.85, count))


def excitation(
    settings: Settings | None = None, periods_s: Sequence[float] = (150, 200, 256, 300)
) -> Figure:
    """The five excitation functions against depth, in the settings' Earth model.

    Parameters
    ----------
    settings
        They give the Earth model; by default PREM.
    periods_s
        The periods to draw, in s.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    settings, depths_km = settings or Settings(), np.arange(5, 200.1, 0.5)
    waves = (
        wave_of_model(settings, "Rayleigh", periods_s),
        wave_of_model(settings, "Love", periods_s),
    )
    figure = _figure((10.5, 3.8), f"Excitation in {waves[0].model.name} (m s per 10²⁰ N m)", False)
    functions = {
        f"${name}_{wave.wave[0]}$": values
        for wave in waves
        for name, values in wave.excitation(depths_km).items()
    }
    for ax, (name, values) in zip(
        figure.subplots(1, 5, sharey=True), functions.items(), strict=True
    ):
        ax.set_prop_cycle(color=list(_period_colours(len(periods_s))))
        ax.plot(1e20 * values, depths_km, label=[f"{each:g} s" for each in periods_s])
        ax.axvline(0, color="0.8", lw=0.8)
        ax.set_ylim(200, 0)
        ax.locator_params("x", nbins=3)
        label_axes(ax, name, "" if ax is not figure.axes[0] else "depth (km)")
    figure.legend(*ax.get_legend_handles_labels(), fontsize=SMALL, loc="outside right center")
    return figure


def overview(result: Result) -> Figure:
    """Excitation and misfit against depth, the fit at the middle period, and the mechanism.

    Parameters
    ----------
    result
        From `depth.analyse`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    return DepthView(result, 0, len(result.spectra.periods_s) // 2).figure


def trains(spectra: Spectra) -> Figure:
    """The records in the band of the periods, against distance, with the windows in colour.

    Parameters
    ----------
    spectra
        From `depth.measure_spectra`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    title = named_data(spectra.event.name or spectra.source, spectra.synthetic)
    figure = _figure((10.5, 5.5), title, spectra.synthetic)
    shortest_s, longest_s = spectra.periods_s[[0, -1]]
    for ax, wave in zip(
        figure.subplots(1, len(spectra.waves), squeeze=False)[0], spectra.waves, strict=True
    ):
        traces = list(dict.fromkeys(train.trace for train in wave.trains))
        height = max(np.ptp([trace.distance_deg for trace in traces]), 20) / 22
        end_s, named = max(train.window_s[1] for train in wave.trains) + 500, -np.inf
        for trace in sorted(traces, key=lambda trace: trace.distance_deg):
            size = 2 * trace.samples.size
            hz = np.fft.rfftfreq(size, trace.interval_s)
            gain = (1 - 1 / (1 + (hz * longest_s) ** 8)) / (1 + (hz * shortest_s) ** 8)
            passed = np.fft.irfft(np.fft.rfft(np.nan_to_num(trace.samples), size) * gain, size)
            passed = np.where(np.isfinite(trace.samples), passed[: size // 2], np.nan)
            curve = trace.distance_deg + height * passed / np.nanmax(np.abs(passed))
            ax.plot(trace.times_s, curve, color="0.65", lw=0.5)
            for train in (each for each in wave.trains if each.trace is trace):
                inside = (train.window_s[0] <= trace.times_s) & (trace.times_s <= train.window_s[1])
                colour = _ORBIT_COLOURS[train.orbit]
                ax.plot(
                    trace.times_s[inside], curve[inside], color=colour, lw=0.8, label=train.name
                )
            if trace.distance_deg - named > 0.55 * height:
                named, code = trace.distance_deg, plain(trace.station.code)
                ax.text(1.005 * end_s, named, code, fontsize=SMALL, va="center")
        handles, names = ax.get_legend_handles_labels()
        by_name = dict(sorted(dict(zip(names, handles, strict=True)).items()))
        ax.legend(by_name.values(), by_name, fontsize=SMALL, loc="upper left")
        ax.set_xlim(0, end_s)
        label_axes(ax, "time after the origin (s)", "distance (°)")
        band = f"{shortest_s:g}–{longest_s:g} s"
        ax.set_title(f"{traces[0].component} at {band}, each scaled to its peak", fontsize=NORMAL)
    return figure


def spectra(result: Result) -> Figure:
    """α and β against azimuth with the fit, at the shortest, middle and longest periods.

    Parameters
    ----------
    result
        From `depth.analyse`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    periods_s, rows = result.spectra.periods_s, 2 * len(result.steps)
    shown = sorted({0, len(periods_s) // 2, len(periods_s) - 1})
    figure = _figure((10.5, 0.8 + 1.9 * rows), data_label(result.spectra), result.spectra.synthetic)
    axes = figure.subplots(rows, len(shown), sharex=True, sharey=True)
    for index, step in enumerate(result.steps):
        wave, values = step.spectra, corrected(result, index)
        fit, orbits = result.predicted(index, AZIMUTHS_DEG), [t.orbit for t in wave.trains]
        for row, (name, part) in zip(axes[2 * index :], PARTS.items(), strict=False):
            for ax, period in zip(row, shown, strict=True):
                ax.plot(AZIMUTHS_DEG, part(fit[:, period]), color="0.15", label="fit")
                for orbit in sorted(set(orbits)):
                    of = np.equal(orbits, orbit)
                    points = wave.azimuths_deg[of], part(values[of, period])
                    ax.plot(*points, ".", color=_ORBIT_COLOURS[orbit], label=f"orbit {orbit}")
                ax.set(xlim=(0, 360), xticks=range(0, 361, 90))
                ax.set_title(f"{wave.wave}, {periods_s[period]:g} s", fontsize=NORMAL)
                label_axes(ax, "azimuth at the source (°)", f"{name} (m s)")
                ax.label_outer()
    legend = axes[0, 0].get_legend_handles_labels()
    figure.legend(*legend, fontsize=SMALL, loc="outside right center")
    return figure


def _plot_process_time(ax: Axes, result: Result) -> None:
    periods_s, scans = result.spectra.periods_s, result.scans
    ax.set_prop_cycle(color=list(_period_colours(len(periods_s))))
    ax.plot(DURATIONS_S, np.sqrt(scans.delay_shares[0]), label=[f"{p:g} s" for p in periods_s])
    ax.axvline(scans.process_time_s, color="0.15", ls="--", lw=1)
    ax.set(xlim=DURATIONS_S[[0, -1]], ylim=(0, 1))
    ax.legend(fontsize=SMALL, ncols=4, loc="lower right", columnspacing=0.8, handlelength=1)
    ax.set_title(f"source process time: {scans.process_time_s:.0f} s", fontsize=NORMAL)
    label_axes(ax, "trial process time (s)", "relative error of eq. 4")


def _plot_rupture(ax: Axes, result: Result) -> None:
    scan, fault = result.scans.rupture, result.scans.fault
    azimuths = np.append(scan.azimuths_deg, 360 / (1 + fault.bilateral))
    filled = ax.contourf(azimuths, scan.lengths_km, np.c_[scan.errors, scan.errors[:, 0]], 12)
    bar = ax.figure.colorbar(filled, ax=ax)
    bar.ax.tick_params(labelsize=SMALL)
    bar.set_label("relative error of eq. 4", fontsize=NORMAL)
    ax.plot(fault.azimuth_deg % azimuths[-1], fault.length_km, "w+", ms=10, mew=2)
    title = f"fault at {fault.velocity_km_s:g} km/s, rise ratio {fault.rise_ratio:g}"
    ax.set_title(title, fontsize=NORMAL)
    label_axes(ax, "rupture azimuth (°)", "rupture length (km)")


def finiteness(result: Result) -> Figure:
    """The scans for process time and for the fault, η, and each model's misfit against depth.

    Parameters
    ----------
    result
        From `depth.analyse`.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    figure = _figure((10.5, 6.4), data_label(result.spectra), result.spectra.synthetic)
    (time, fault), (eta, misfit) = figure.subplots(2, 2)
    _plot_process_time(time, result)
    _plot_rupture(fault, result)
    for step in result.by_finiteness["fault"].steps:
        eta.plot(result.spectra.periods_s, step.observability, "o-", label=step.spectra.wave)
    eta.set_ylim(bottom=0)
    eta.set_title("how far the fault's effect stands above the error", fontsize=NORMAL)
    label_axes(eta, "period (s)", "observability η")
    for name, each in result.by_finiteness.items():
        relative, label = each.scan.misfit / each.scan.misfit.min(), f"{name}: {each.depth_km:g} km"
        misfit.plot(each.depths_km, relative, color=MODEL_COLOURS[name], label=label)
        misfit.plot(each.depth_km, 1, "o", color=MODEL_COLOURS[name])
    misfit.set(xlim=(0, result.depths_km[-1]), ylim=(0.95, 2))
    misfit.set_title("the depth under each model of finiteness", fontsize=NORMAL)
    label_axes(misfit, "centroid depth (km)", "misfit ÷ its least")
    for ax in (eta, misfit):
        ax.legend(fontsize=SMALL)
    return figure
