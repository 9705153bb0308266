"""The moment rate function inversion in tables."""

import numpy as np

from workbench.cases.published import Published
from workbench.io.records import by_kind
from workbench.methods.mrf import MomentRates, Result
from workbench.plots.labels import data_label
from workbench.plots.style import PHASE_MARKERS
from workbench.plots.tables import result_table_of
from workbench.results.table import Table, checks_table
from workbench.results.wording import counted, figures


def result_table(result: Result, published: Published | None = None) -> Table:
    """The best model with its ranges, beside the published values if there are any.

    Parameters
    ----------
    result
        From `mrf.analyse`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return result_table_of(result, published)


def verdict_table(result: Result) -> Table:
    """Each check behind the verdict on the plane.

    Parameters
    ----------
    result
        From `mrf.analyse`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    caption = f"{data_label(result.rates)}: plane {result.model.plane} is {result.verdict.word}"
    caption += f" by {counted(len(result.rates.stations), 'station')}"
    return checks_table(result.verdict.checks, caption)


def phase_table(rates: MomentRates) -> Table:
    """For each phase, how many functions were kept, their median area and their median delay.

    Parameters
    ----------
    rates
        From `mrf.moment_rate_functions`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    in_moments = rates.area_units == "N m"
    rows = []
    for phase in PHASE_MARKERS:
        if traces := [trace for trace in rates.traces if trace.phase == phase]:
            area = np.median([t.area for t in traces]) / (rates.moment_nm if in_moments else 1)
            onset_s = np.median([trace.onset_s for trace in traces])
            rows.append((phase, str(len(traces)), figures(area, 2), f"{onset_s:+.2g}"))
    area_name = "area / event's moment" if in_moments else f"area ({rates.area_units})"
    header = ("phase", "functions", f"median {area_name}", "median onset − model time (s)")
    summary = f"Source duration {rates.duration_s:g} s; low-pass {rates.lowpass_hz:g} Hz."
    return Table(header, rows, data_label(rates), (summary, *rates.notices))


def dropped_table(rates: MomentRates) -> Table:
    """What was left out, gathered by the kind of reason, with one example of each.

    Parameters
    ----------
    rates
        From `mrf.moment_rate_functions`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = [
        (
            ", ".join(d.id for d in same[:8]) + ", …" * (len(same) > 8),
            str(len(same)),
            same[0].reason,
        )
        for same in by_kind(rates.dropped)
    ]
    return Table(("left out", "count", "reason for the first"), rows, data_label(rates))
