"""The moment rate function inversion in tables."""

import numpy as np

from workbench.cases.published import Published
from workbench.methods.mrf import MomentRates, Result
from workbench.plots.labels import named_data
from workbench.plots.style import PHASE_MARKERS, figures
from workbench.plots.tables import Table, published_notes

_QUANTITIES = {
    "rupture_velocity_km_s": "rupture velocity (km/s)",
    "area_km2": "area above 5% of peak slip (km²)",
    "stress_drop_mpa": "stress drop (MPa)",
    "peak_slip_m": "peak slip (m)",
    "mean_slip_m": "mean slip (m)",
}


def data_label(rates: MomentRates) -> str:
    """The event's name, and whether its data are synthetic."""
    return named_data(rates.event.name or rates.source, rates.synthetic)


def _span(limits: tuple[float, float]) -> str:
    return "–".join(figures(limit, 2) for limit in limits)


def result_table(result: Result, published: Published | None = None) -> Table:
    """The best model with its ranges, beside the published values if there are any."""
    model, resampled = result.model, result.bootstrap
    theirs = {key: value.text for key, value in published.of("mrf").items()} if published else {}
    verdict = "resolved" if result.verdict.resolved else "not resolved"
    share = f"wins {resampled.share(model.plane_number):.0%}" if resampled else ""
    rows = [["plane", f"{model.plane}, {verdict}", share, "", theirs.get("plane", "")]]
    for key, label in _QUANTITIES.items():
        stations = _span(resampled.range(key)) if resampled else ""
        smoothings = "" if key == "rupture_velocity_km_s" else _span(result.smoothing_range(key))
        rows.append(
            [label, figures(getattr(model, key)), stations, smoothings, theirs.get(key, "")]
        )
    for label, text in (
        (
            "centroid north, east, down (km)",
            ", ".join(figures(v, 2) for v in model.centroid_ned_km),
        ),
        ("centroid time (s)", figures(model.centroid_time_s)),
        ("rise time (s)", figures(model.rise_time_s)),
        ("smoothing", figures(model.smoothing)),
        ("variance reduction", f"{model.variance_reduction:.3f}"),
    ):
        rows.append([label, text, "", "", ""])
    header = ["", "this result", "90% of resamples", "allowed smoothings", "published"]
    notes = [f"Plane {result.verdict}."] * (not result.verdict.resolved)
    notes += [f"Warning: {warning}" for warning in result.warnings]
    notes.append(
        "Smoothing and the low-pass spread slip: the true area may be smaller, and the true "
        "stress drop larger, than even these ranges allow."
    )
    notes += published_notes(published if theirs else None, result.rates.synthetic)
    width = None if theirs else -1
    return Table(header[:width], [row[:width] for row in rows], data_label(result.rates), notes)


def verdict_table(result: Result) -> Table:
    """Each check behind the verdict on the plane."""
    checks = result.verdict.checks
    rows = [(check.name, "yes" if check.passed else "no", check.detail) for check in checks]
    verdict = "resolved" if result.verdict.resolved else "not resolved"
    caption = f"{data_label(result.rates)}: plane {result.model.plane} is {verdict}"
    return Table(("check", "passed", "measured"), rows, caption)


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
    kinds: dict[str, list[int]] = {}
    for place, item in enumerate(rates.dropped):
        kinds.setdefault(item.reason.partition(":")[0], []).append(place)
    rows = [
        (
            ", ".join(rates.dropped[place].id for place in places[:8]) + ", …" * (len(places) > 8),
            str(len(places)),
            rates.dropped[places[0]].reason,
        )
        for places in kinds.values()
    ]
    return Table(("left out", "count", "reason for the first"), rows, data_label(rates))
