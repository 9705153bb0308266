"""What both finite-fault methods report, under the same keys and columns."""

from dataclasses import asdict
from typing import Any

import numpy as np

from workbench.faulting.slip import Slip
from workbench.processing.prepared import Prepared
from workbench.solve.verdict import Verdict

SLIP_COLUMNS = "along_strike_km down_dip_km north_km east_km down_km slip_m rupture_time_s"
_MEASURES = (
    *("rupture_velocity_km_s", "variance_reduction", "stress_drop_mpa", "area_km2"),
    *("peak_slip_m", "mean_slip_m", "moment_nm"),
)


def fault_summary(model: Slip, data: Prepared, verdict: Verdict) -> dict[str, Any]:
    """The plane with its verdict, and the measures of slip."""
    return {
        "plane": asdict(model.grid.plane),
        "plane_resolved": verdict.resolved,
        "plane_verdict": str(verdict),
        "checks": [asdict(check) for check in verdict.checks],
        **{key: getattr(model, key) for key in _MEASURES},
        "centroid_ned_km": model.centroid_ned_km.tolist(),
        "rigidity_pa": model.medium.rigidity_pa,
        "cell_km": model.grid.cell_km,
        "azimuth_gap_deg": data.azimuth_gap_deg,
    }


def slip_rows(model: Slip) -> list[list[float]]:
    """A row of `SLIP_COLUMNS` for each cell."""
    in_plane = model.grid.project(model.grid.offsets_ned_km)[:, :2].round(9)
    return np.c_[
        in_plane, model.places_ned_km, model.slip_m.ravel(), model.rupture_times_s
    ].tolist()
