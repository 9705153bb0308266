"""The moment rate function inversion in tables."""

import numpy as np

from workbench.cases.published import Published
from workbench.faulting.ranges import Range
from workbench.faulting.second_moments import SecondMoments
from workbench.io.records import by_kind
from workbench.methods.mrf import MomentRates, Result
from workbench.plots.labels import data_label
from workbench.plots.quantities import rows_of
from workbench.plots.style import PHASE_MARKERS, figures
from workbench.plots.tables import (
    CHECK_HEADER,
    Table,
    check_rows,
    results_table,
    warning_notes,
)

_KEYS = (
    *("rupture_velocity_km_s", "area_km2", "stress_drop_mpa", "peak_slip_m", "mean_slip_m"),
    *("centroid_ned_km", "centroid_time_s", "rise_time_s", "smoothing", "variance_reduction"),
)


def _span(limits: tuple[float, float] | None) -> str:
    return "–".join(figures(limit, 2) for limit in limits or ())


def second_moment_rows(
    moments: SecondMoments, length_km: Range | None, width_km: Range
) -> list[tuple[str, ...]]:
    """A label, a value, a range and a blank key for each. A width from zero is not resolved."""
    bounds = _span(width_km) if width_km[0] else f"not resolved: under {figures(width_km[1], 2)}"
    return [
        ("second moments", "", "", ""),
        ("  length (km)", figures(moments.length_km), _span(length_km), ""),
        ("  width (km)", figures(moments.width_km), bounds, ""),
        ("  duration (s)", figures(moments.duration_s), "", ""),
        ("  speed of the centroid (km/s)", figures(moments.centroid_speed_km_s), "", ""),
        ("  stress drop of that ellipse (MPa)", figures(moments.stress_drop_mpa), "", ""),
    ]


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
    model, resampled, ranges = result.model, result.bootstrap, result.ranges
    share = f"wins {resampled.share(model.plane_number):.0%}" if resampled else ""
    plane = f"{model.plane}, {result.verdict.word}"
    rows: list[tuple[str, ...]] = [("plane", plane, share, "plane")]
    for label, text, key in rows_of({k: getattr(model, k) for k in _KEYS}, model.area_threshold):
        rule = ", 2.5 M₀ / area^1.5 (" if key == "stress_drop_mpa" else " ("
        rows.append((label.replace(" (", rule), text, _span(ranges.get(key)), key))
    rows += second_moment_rows(
        model.second_moments, ranges.get("length_km"), result.width_bounds_km
    )
    notes = [] if result.verdict.resolved else [f"Plane {result.verdict}."]
    notes += warning_notes(result.warnings)
    if not result.joint:
        notes.append(
            "This is the paper's plain inversion. Late onsets raise its speed, its smoothing "
            "spreads the slip, and its ranges allow for neither."
        )
    elif result.narrow and result.narrow not in result.draws:
        notes.append(
            "A much narrower rupture fits about as well. The ranges of area and stress drop take "
            "it that ruptures are seldom over three times as long as they are wide."
        )
    header, rates = ("", "this result", "90% range"), result.rates
    rows.insert(0, ("reliable", "yes" if result.reliable else "no: see the first warning", "", ""))
    return results_table(rows, published, "mrf", data_label(rates), rates.synthetic, notes, header)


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
    return Table(CHECK_HEADER, check_rows(result.verdict.checks), caption)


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
