"""Whole figures and tables of the EGF method, for lessons and for ``workbench run``."""

import math
from dataclasses import replace

from matplotlib.figure import Figure

from workbench.cases.published import Published
from workbench.errors import InputError, suggestion
from workbench.methods.egf import RelativeFunctions, Result
from workbench.methods.egf.measures import MEASURE_NAMES
from workbench.methods.egf.quantities import FROM_DOWN
from workbench.plots.egf_damping import DampingView
from workbench.plots.egf_directivity import DirectivityView, data_label
from workbench.plots.tables import result_table_of
from workbench.results import glossary
from workbench.results.quantity import Quantity
from workbench.results.table import Table, checks_table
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


def result_table(result: Result, published: Published | None = None) -> Table:
    """The rupture with its 90% ranges, beside the published values if there are any.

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
    return result_table_of(result, published)


def fits_table(result: Result) -> Table:
    """The regression of each measure of the pulses, as in the paper's Table 3.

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
            MEASURE_NAMES[name],
            f"{fit.correlation:.2f}",
            _with_range(glossary.AZIMUTH.of(fit.azimuth_deg, fit.azimuth_interval_deg)),
            _with_range(FROM_DOWN.of(fit.dip_from_down_deg, fit.dip_range_deg)),
            glossary.LENGTH.written(fit.length_km),
            figures(fit.errors["length_km"], 2),
            figures(fit.fit.intercept),
        )
        for name, fit in result.fits.items()
    ]
    header = (
        "measure",
        "correlation",
        glossary.AZIMUTH.heading,
        FROM_DOWN.heading,
        glossary.LENGTH.heading,
        "its standard error (km)",
        "intercept (s)",
    )
    notes = [
        "The 90% ranges of the angles are in brackets. A standard error measures scatter alone, "
        "so quote the result's 90% range of the length."
    ]
    if "peak_time_s" in result.fits:
        notes.append("For the peak time, the length is the distance to the peak of slip.")
    caption = f"{data_label(result)}: {len(result.best.readings)} pulses"
    return Table(header, rows, caption, notes)


def _with_range(angle: Quantity) -> str:
    return f"{angle.text} ({angle.range_text})" if angle.interval else "not measured"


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
    return replace(checks_table(functions.pair_checks, caption), notes=(band, *functions.notices))
