"""A result as plain data: the keys of ``result.json``, and the tables beside it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from workbench._legacy import (
    SLIP_COLUMNS,
    common_summary,
    fault_summary,
    labelled_tables,
    slip_rows,
)
from workbench.methods.mechanism.analysis import Result

_EDGES = ("first", "last", "lower", "upper")


def summary(result: Result) -> dict[str, Any]:
    """Everything but the arrays, ready for JSON. docs/mechanism.md describes the keys."""
    model, waveforms, band = result.model, result.waveforms, result.band
    return {
        **common_summary(waveforms, result.settings, waveforms.traces, result.warnings),
        **fault_summary(model, waveforms, result.verdict),
        "rupture_velocity_range_km_s": result.speed_range_km_s,
        "ranges": {name: list(span) for name, span in result.ranges.items()},
        "second_moments": model.second_moments.summary(),
        "front_velocity_km_s": model.fault.rupture_velocity_km_s,
        "time_windows": model.fault.windows,
        "rake_range_deg": model.fault.rake_range_deg,
        "fault_extent_km": dict(zip(_EDGES, map(float, model.grid.extent_km), strict=True)),
        "crust": waveforms.structures[0].summary(),
        "node_duration_s": model.fault.node_duration_s,
        "smoothing": model.fault.smoothing,
        "misfit": model.misfit,
        "end_ned_km": model.end_ned_km.tolist(),
        "moment_ratio": float(model.weights.sum()),
        "first_mechanism": asdict(model.first_mechanism),
        "last_mechanism": asdict(model.last_mechanism),
        "mechanism_changes": result.mechanism_changes,
        "turn_deg": result.turn_deg,
        "regions": [
            {
                "region": each + 1,
                **asdict(model.mechanism(each)),
                "share": model.region_shares[each],
            }
            for each in model.region_order
        ],
        "region_tests": [asdict(check) for check in result.cuts],
        "constant_misfit": result.constant.misfit,
        "reversals": list(model.reversals),
        "tensor_ned_nm": list(model.tensor.ned_nm),
        "epsilon": model.tensor.epsilon,
        "band": band
        and {
            "strike": band.plane.strike,
            "dip": band.plane.dip,
            "width_km": band.width_km,
            "share_outside": model.share_outside(band),
            "confined_misfit": result.confined and result.confined.misfit,
        },
    }


def tables(result: Result) -> dict[str, str]:
    """CSV files by name. Each row says whether its data are recorded or synthetic."""
    model, waveforms = result.model, result.waveforms
    times_s = np.linspace(0, 1.5 * waveforms.duration_s, 301)
    cells: tuple[Any, ...] = (
        slip_rows(model),
        model.labels,
        model.cell_mechanisms,
        model.rigidities_pa,
    )
    contents: dict[str, tuple[str, list[Any]]] = {
        "slip.csv": (
            f"{SLIP_COLUMNS} region rake_deg rigidity_pa",
            [
                (*row, int(label) + 1, float(plane.rake), float(rigidity_pa))
                for row, label, plane, rigidity_pa in zip(*cells, strict=True)
            ],
        ),
        "source_time_function.csv": (
            "time_s moment_rate_nm_s",
            np.c_[times_s, model.moment_rates_nm_s(times_s).sum(axis=0)].tolist(),
        ),
        "waveforms.csv": (
            "id time_s observed_m predicted_m",
            [
                (trace.id, *sample)
                for trace, rows in zip(waveforms.traces, waveforms.rows, strict=True)
                for sample in zip(
                    trace.times_s, trace.values, model.predicted[rows] / trace.weight, strict=True
                )
            ],
        ),
        "traces.csv": (
            "id phase distance_deg azimuth_deg takeoff_deg onset_s scale_factor",
            [
                (
                    *(trace.id, trace.phase, trace.window.path.distance_deg),
                    *(trace.ray.azimuth_deg, trace.ray.takeoff_deg, trace.onset_s),
                    trace.gain * model.scales[waveforms.stations.index(trace.station)],
                )
                for trace in waveforms.traces
            ],
        ),
        "search.csv": (
            "plane slip rupture_velocity_km_s misfit",
            [
                (
                    number,
                    "confined" if confined else "free",
                    each.fault.rupture_velocity_km_s,
                    each.misfit,
                )
                for (number, confined), models in result.curves.items()
                for each in models
            ],
        ),
    }
    return labelled_tables(contents, waveforms.synthetic)
