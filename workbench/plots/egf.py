"""Whole figures and tables of the EGF method, for lessons and for ``workbench run``."""

import math

from matplotlib.figure import Figure

from workbench._legacy import CHECK_HEADER, check_rows, results_table, rows_of
from workbench.cases.published import Published
from workbench.errors import InputError, suggestion
from workbench.methods.egf import RelativeFunctions, Result
from workbench.methods.egf.analysis import QUANTITIES
from workbench.methods.egf.directivity import Directivity
from workbench.plots.egf_damping import DampingView
from workbench.plots.egf_directivity import DirectivityView, data_label
from workbench.results.table import Table, warning_notes
from workbench.results.wording import figures, named_data


def overview(result: Result, quantity: str | None = None) -> Figure:
    """The pulses, the correlation map, the best regression and the slip profile.

    Parameters
    ----------
    result
        From `egf.analyse` or `egf.from_durations`.
    quantity
        The measure of the pulses to show: a key of ``result.fits``. By default the headline's.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    return DirectivityView(result, quantity).figure


def damping(functions: RelativeFunctions, id: str | None = None) -> Figure:
    """How one window is deconvolved, by all four solvers; by default the one that fits best.

    Parameters
    ----------
    functions
        From `egf.deconvolve`.
    id
        The window's id, such as "IU.MA2.P".

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and ``savefig`` writes it.
    """
    windows = {trace.id: trace.deconvolution for trace in functions.traces if trace.deconvolution}
    id = id or max(windows, key=lambda name: windows[name].fit, default="")
    if id not in windows:
        raise InputError(f"window {id!r} was not deconvolved here; {suggestion(id, windows)}")
    return DampingView(functions, windows[id], others=True).figure


def _with_error(fit: Directivity, name: str) -> str:
    return f"{figures(getattr(fit, name))} ± {figures(fit.errors[name], 2)}"


def _angles(fit: Directivity) -> tuple[str, str]:
    azimuths, dips = fit.azimuth_range_deg, fit.dip_range_deg
    span = f"{azimuths[0]:.0f} to {azimuths[1]:.0f}" if azimuths else "any"
    azimuth = f"{fit.azimuth_deg:.0f} ({span})"
    return (
        azimuth,
        f"{fit.dip_from_down_deg:.0f} ({dips[0]:.0f} to {dips[1]:.0f})" if dips else "not given",
    )


def result_table(result: Result, published: Published | None = None) -> Table:
    """The rupture with its errors, beside the published values if there are any.

    Parameters
    ----------
    result
        From `egf.analyse` or `egf.from_durations`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    best, slip = result.best, result.slip
    azimuth, dip = _angles(best)
    values = {key: _with_error(best, key) for key in best.errors}
    for key, (low, high) in result.ranges.items():
        span = f"{figures(low, 2)} to {figures(high, 2)}"
        values[key] = f"{figures(getattr(best, key))} (90% range {span})"
    correlation = f"correlation, of {QUANTITIES[best.quantity][:-4]}"
    sizes = {key: slip and getattr(slip, key) for key in ("peak_slip_m", "mean_slip_m")}
    found = {"plane": result.plane or "not resolved", **sizes, "moment_ratio": result.moment_ratio}
    rows = [
        ("azimuth α₀ (°; 90% region)", azimuth, "azimuth_deg"),
        ("i₀ from straight down (°)", dip, "dip_from_down_deg"),
        *rows_of(values),
        (correlation, f"{best.correlation:.2f}", "correlation"),
        *rows_of({key: value for key, value in found.items() if value}),
    ]
    notes = [f"Plane: {result.plane_verdict}.", *warning_notes(result.warnings)]
    caption = data_label(result)
    return results_table(
        rows, published, "egf", caption, result.synthetic, notes, reliable=result.reliable
    )


def fits_table(result: Result) -> Table:
    """Each quantity's regression, as in the paper's Table 3.

    Parameters
    ----------
    result
        From `egf.analyse` or `egf.from_durations`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = [
        (
            QUANTITIES[name][:-4],
            f"{fit.correlation:.2f}",
            *_angles(fit),
            _with_error(fit, "length_km"),
            f"{figures(fit.fit.intercept)} ± {figures(fit.fit.covariance[0, 0] ** 0.5, 2)}",
        )
        for name, fit in result.fits.items()
    ]
    header = ("quantity", "ρ", "α₀ (°)", "i₀ (°)", "L (km)", "intercept (s)")
    caption = f"{data_label(result)}: {len(result.best.readings)} pulses"
    return Table(
        header,
        rows,
        caption,
        ["For the peak time, L is the distance to the peak."] * (len(rows) > 1),
    )


def pair_table(functions: RelativeFunctions) -> Table:
    """Whether the small event suits, and the band that the pair leaves.

    Parameters
    ----------
    functions
        From `egf.deconvolve`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    corner, resolution = (
        f"{value:.2g} Hz" if math.isfinite(value) else "not seen"
        for value in (functions.corner_hz, functions.resolution_hz)
    )
    band = (
        f"EGF corner frequency: {corner}. Lowest resolution frequency: {resolution}. "
        f"Common low-pass: {functions.lowpass_hz:g} Hz."
    )
    caption = named_data(f"{functions.case.title} and its EGF", functions.synthetic)
    return Table(
        CHECK_HEADER, check_rows(functions.pair_checks), caption, (band, *functions.notices)
    )
