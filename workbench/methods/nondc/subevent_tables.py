"""Subevents as plain data: the tables, and the nested keys of ``result.json``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.methods.nondc.delays import Delays
from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.long_period import LongPeriod
from workbench.methods.nondc.model import Model
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.tensor_findings import estimate_details, tensors_table
from workbench.results.frames import frame_of, frame_of_columns
from workbench.source.decomposition import axis_rotations_deg
from workbench.source.tensor import kagan_angle_deg

if TYPE_CHECKING:
    import pandas

_ONSET_SHARE = 0.05


def tables(
    fit: SubeventFit, delays: Sequence[Delays], scan: LongPeriod | None
) -> dict[str, pandas.DataFrame]:
    """The tables of the reported fit, by name."""
    named = {f"subevent {number}": part for number, part in enumerate(fit.parts, 1)}
    named["sum"] = fit.total
    found = {
        "source_time_functions": _time_functions(fit),
        "traces": _traces(fit.model),
        "delays": _delays(fit.model, delays),
    }
    if scan:
        named["long period"] = scan.estimate
        found["depths"] = frame_of_columns({"depth_km": scan.depths_km, "misfit": scan.misfits})
    return {"tensors": tensors_table(named), **found}


def _time_functions(fit: SubeventFit) -> pandas.DataFrame:
    rows = []
    for index, point in enumerate(fit.model.points):
        times_s = point.times_s()
        rates_nm_s = point.shape(times_s) * fit.parts[index].tensor.moment_nm
        for time_s, rate_nm_s in zip(times_s, rates_nm_s, strict=True):
            rows.append([f"subevent {index + 1}", time_s, rate_nm_s])
    return frame_of(["solution", "time_s", "moment_rate_nm_s"], rows)


def _traces(model: Model) -> pandas.DataFrame:
    windows = [trace.window for trace in model.waves.traces]
    return frame_of_columns(
        {
            "id": [each.id for each in windows],
            "distance_deg": [each.path.distance_deg for each in windows],
            "azimuth_deg": [each.path.azimuth_deg for each in windows],
            "takeoff_deg": [each.ray.takeoff_deg for each in windows],
            "shift_s": model.shifts_s,
            "gain": np.exp(model.log_gains[model.waves.stations]),
        }
    )


def _delays(model: Model, delays: Sequence[Delays]) -> pandas.DataFrame:
    rows = []
    for number, each in enumerate(delays, 2):
        for index, trace in enumerate(model.waves.traces):
            rows.append([trace.window.id, number, each.delays_s[index], each.weights[index]])
    return frame_of(["id", "subevent", "delay_s", "weight"], rows)


def fit_details(fit: SubeventFit, errors_km: Array | None, reliable: bool) -> dict[str, Any]:
    """One fit's subevents and their sum."""
    first = fit.parts[0].tensor
    subevents = []
    for index, (point, part) in enumerate(zip(fit.model.points, fit.parts, strict=True)):
        turns_deg = axis_rotations_deg(first, part.tensor)
        subevents.append(
            {
                "time_s": point.time_by(_ONSET_SHARE),
                "centroid_time_s": point.centroid_time_s,
                "offset_ned_km": point.offset_ned_km.tolist(),
                "offset_error_ned_km": None if errors_km is None else errors_km[index].tolist(),
                **estimate_details(part, reliable),
                "rotations_deg": dict(zip("TNP", turns_deg, strict=True)),
                "kagan_angle_deg": kagan_angle_deg(first, part.tensor),
            }
        )
    return {
        "subevents": subevents,
        **estimate_details(fit.total, reliable),
        "variance_reduction": fit.variance_reduction,
    }


def long_period_details(scan: LongPeriod, reliable: bool) -> dict[str, Any]:
    """The long-period tensor, with its own band and windows."""
    waves = scan.model.waves
    return {
        **estimate_details(scan.estimate, reliable),
        "depth_km": scan.depth_km,
        "variance_reduction": 1 - scan.model.misfit,
        "band": asdict(waves.band),
        "used": [trace.window.id for trace in waves.traces],
        "dropped": [asdict(item) for item in waves.dropped],
    }
