"""A result as plain data: the keys of ``result.json``, and the tables beside it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from workbench.faulting.report import SLIP_COLUMNS, fault_summary, slip_rows
from workbench.io.exports import labelled_tables
from workbench.methods.mrf.result import Result
from workbench.processing.summary import common_summary

_RANGED = ("rupture_velocity_km_s", "area_km2", "stress_drop_mpa")


def summary(result: Result) -> dict[str, Any]:
    """Everything but the arrays, ready for JSON. docs/formats.md describes the keys."""
    model, rates, resampled = result.model, result.rates, result.bootstrap
    return {
        **common_summary(rates, result.settings, rates.traces, result.warnings),
        **fault_summary(model, rates, result.verdict),
        "rise_time_s": model.rise_time_s,
        "centroid_time_s": model.centroid_time_s,
        "smoothing": model.smoothing,
        "ranges": result.ranges or None,
        "second_moments": {
            **model.second_moments.summary(),
            "width_resolved": result.width_resolved,
            "width_bounds_km": result.width_bounds_km,
        },
        "planes": [
            {
                **asdict(best.plane),
                "rupture_velocity_km_s": best.rupture_velocity_km_s,
                "variance": best.variance,
                "variance_reduction": best.variance_reduction,
                "share_of_wins": resampled.share(best.plane_number) if resampled else None,
            }
            for best in (result.search.on_plane(number).best for number in result.search.planes)
        ],
        "bootstrap_ranges": resampled and {key: resampled.range(key) for key in _RANGED},
        "smoothing_ranges": {key: result.smoothing_range(key) for key in _RANGED[1:]},
        "picks": {name: asdict(pick) for name, pick in rates.picks.by_name.items()},
    }


def tables(result: Result) -> dict[str, str]:
    """CSV files by name. Each row says whether its data are recorded or synthetic."""
    model, rates = result.model, result.rates
    reasons = {item.id: item.reason for item in rates.dropped}
    contents: dict[str, tuple[str, list[Any]]] = {
        "slip.csv": (SLIP_COLUMNS, slip_rows(model)),
        "moment_rates.csv": (
            "id time_s observed_per_s predicted_per_s",
            [
                (trace.id, *sample)
                for trace, predicted in zip(rates.traces, model.predicted, strict=True)
                for sample in zip(rates.times_s, trace.values, predicted, strict=True)
            ],
        ),
        "traces.csv": (
            "id phase distance_deg azimuth_deg takeoff_deg onset_s length_s area "
            "area_units noise dropped shift_s added_t_star_s weight",
            [
                (
                    *(trace.id, trace.phase, trace.distance_deg),
                    *(trace.ray.azimuth_deg, trace.ray.takeoff_deg, trace.onset_s, trace.length_s),
                    *(trace.area, rates.area_units, trace.noise, reasons.get(trace.id, "")),
                    *(
                        trace.shift_s,
                        trace.added_t_star_s,
                        trace.weight * (trace.id not in reasons),
                    ),
                )
                for trace in (*rates.traces, *rates.rejected)
            ],
        ),
        "search.csv": (
            "plane rupture_velocity_km_s rise_time_s variance variance_reduction "
            "effective_parameters area_km2 stress_drop_mpa",
            [
                (
                    *(each.plane_number, each.rupture_velocity_km_s, each.rise_time_s),
                    *(each.variance, each.variance_reduction, each.effective_parameters),
                    *(each.area_km2, each.stress_drop_mpa),
                )
                for each in result.search.models
            ],
        ),
    }
    if result.draws:
        spread = np.quantile(result.slip_draws_m, [0.05, 0.95], axis=0).reshape(2, -1)
        places = np.array(slip_rows(model))[:, :2]
        contents["slip_ranges.csv"] = (
            "along_strike_km down_dip_km slip_m low_m high_m",
            np.c_[places, model.slip_m.ravel(), spread.T].tolist(),
        )
    return labelled_tables(contents, rates.synthetic)
