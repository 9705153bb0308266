"""The moment rate function inversion in tables."""

import numpy as np

from workbench.cases.published import Published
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

_RANGED = ("rupture_velocity_km_s", "area_km2", "stress_drop_mpa", "peak_slip_m", "mean_slip_m")
_PLAIN = ("centroid_ned_km", "centroid_time_s", "rise_time_s", "smoothing", "variance_reduction")


def _span(limits: tuple[float, float]) -> str:
    return "–".join(figures(limit, 2) for limit in limits)


def result_table(result: Result, published: Published | None = None) -> Table:
    """The best model with its ranges, beside the published values if there are any."""
    model, resampled = result.model, result.bootstrap
    share = f"wins {resampled.share(model.plane_number):.0%}" if resampled else ""
    rows = [("plane", f"{model.plane}, {result.verdict.word}", share, "", "plane")]
    values = {key: getattr(model, key) for key in (*_RANGED, *_PLAIN)}
    for label, text, key in rows_of(values, model.area_threshold):
        stations = _span(resampled.range(key)) if resampled and key in _RANGED else ""
        smoothings = _span(result.smoothing_range(key)) if key in _RANGED[1:] else ""
        rows.append((label, text, stations, smoothings, key))
    notes = [] if result.verdict.resolved else [f"Plane {result.verdict}."]
    notes += warning_notes(result.warnings)
    notes.append(
        "Smoothing and the low-pass spread slip: the true area may be smaller, and the true "
        "stress drop larger, than even these ranges allow."
    )
    header, rates = ("", "this result", "90% of resamples", "allowed smoothings"), result.rates
    return results_table(rows, published, "mrf", data_label(rates), rates.synthetic, notes, header)


def verdict_table(result: Result) -> Table:
    """Each check behind the verdict on the plane."""
    caption = f"{data_label(result.rates)}: plane {result.model.plane} is {result.verdict.word}"
    return Table(CHECK_HEADER, check_rows(result.verdict.checks), caption)


def phase_table(rates: MomentRates) -> Table:
    """For each phase, how many functions were kept, their median area and their median delay."""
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
    """What was left out, gathered by the kind of reason, with one example of each."""
    rows = [
        (
            ", ".join(d.id for d in same[:8]) + ", …" * (len(same) > 8),
            str(len(same)),
            same[0].reason,
        )
        for same in by_kind(rates.dropped)
    ]
    return Table(("left out", "count", "reason for the first"), rows, data_label(rates))
