"""A result as plain data: the keys of ``result.json``, and the tables beside it."""

import math
from dataclasses import asdict
from typing import Any

from workbench._legacy import common_summary, labelled_tables
from workbench.methods.egf.analysis import QUANTITIES, Measured, Result
from workbench.methods.egf.directivity import Directivity


def _fit(fit: Directivity) -> dict[str, Any]:
    return {
        "azimuth_deg": fit.azimuth_deg,
        "dip_from_down_deg": fit.dip_from_down_deg,
        "length_km": fit.length_km,
        "duration_s": fit.duration_s,
        "rupture_velocity_km_s": fit.rupture_velocity_km_s,
        "standard_errors": fit.errors,
        "azimuth_range_deg": fit.azimuth_range_deg,
        "dip_range_deg": fit.dip_range_deg,
        "correlation": fit.correlation,
        "directed": fit.directed,
        "point_source_fits": fit.point_source_fits,
        "bilateral_fits": fit.bilateral_fits,
    }


def summary(result: Result) -> dict[str, Any]:
    """Everything but the arrays, ready for JSON. docs/egf.md describes the keys."""
    functions, slip = result.functions, result.slip
    bands = {
        name: value if math.isfinite(value := getattr(functions, name, math.inf)) else None
        for name in ("lowpass_hz", "corner_hz", "resolution_hz")
    }
    return {
        **common_summary(result, result.settings, result.best.readings, result.warnings),
        **_fit(result.best),
        "ranges": result.ranges,
        "quantity": result.best.quantity,
        "plane": result.plane and asdict(result.plane),
        "plane_resolved": result.plane is not None,
        "plane_verdict": result.plane_verdict,
        "moment_ratio": result.moment_ratio,
        "peak_slip_m": slip and slip.peak_slip_m,
        "mean_slip_m": slip and slip.mean_slip_m,
        "width_km": slip and slip.width_km,
        "rigidity_pa": slip and slip.rigidity_pa,
        **bands,
        "fits": {quantity: _fit(fit) for quantity, fit in result.fits.items()},
        "pair": [asdict(check) for check in functions.pair_checks] if functions else [],
        "picks": {name: asdict(pick) for name, pick in result.picks.by_name.items()},
    }


def _deconvolution_row(each: Measured) -> list[Any]:
    marks, of = each.marks, each.function.deconvolution
    row: list[Any] = [each.function.id, marks.onset_s, marks.peak_s, marks.end_s, marks.area]
    if of is None:
        return [*row, *[""] * 6, each.reason]
    root = of.damping.root
    errors = (root.delta, root.h) if root else ("", "")
    return [*row, of.damping.alpha, *errors, of.damping.rule, of.fit, of.resolution_hz, each.reason]


def tables(result: Result) -> dict[str, str]:
    """CSV files by name. ``durations.csv`` can be edited and given back as a typed table."""
    columns = [*QUANTITIES, "error_s"]
    contents: dict[str, tuple[str, list[Any]]] = {
        "durations.csv": (
            f"station phase azimuth_deg takeoff_deg {' '.join(columns)}",
            [
                (
                    *(each.station, each.phase, each.ray.azimuth_deg, each.ray.takeoff_deg),
                    *("" if (v := getattr(each, name)) is None else v for name in columns),
                )
                for each in result.best.readings
            ],
        )
    }
    if functions := result.functions:
        contents["pulses.csv"] = (
            "id onset_s peak_s end_s area alpha delta h rule fit resolution_hz dropped",
            [_deconvolution_row(each) for each in result.measured],
        )
        contents["functions.csv"] = (
            "id lag_s deconvolved restored",
            [
                (each.function.id, *sample)
                for each in result.measured
                for sample in zip(
                    functions.lags_s, each.function.values, each.marks.restored, strict=True
                )
            ],
        )
    if (slip := result.slip) and slip.ids:
        rows = list(zip(slip.distances_km, slip.slip_m, strict=True))
        contents["slip_profile.csv"] = "distance_km slip_m", rows
    return labelled_tables(contents, result.synthetic)
