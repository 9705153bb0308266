"""The tables that this method adds to those of every result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.search import Search
from workbench.processing.pulses.rates import MomentRates
from workbench.results.frames import frame_of_columns

if TYPE_CHECKING:
    import pandas


def traces_table(rates: MomentRates) -> pandas.DataFrame:
    """Each pulse that was measured, with its station terms or the reason for leaving it out."""
    reasons = {item.id: item.reason for item in rates.dropped}
    traces = (*rates.traces, *rates.rejected)
    return frame_of_columns(
        {
            "id": [each.id for each in traces],
            "phase": [each.phase for each in traces],
            "distance_deg": [each.distance_deg for each in traces],
            "azimuth_deg": [each.ray.azimuth_deg for each in traces],
            "takeoff_deg": [each.ray.takeoff_deg for each in traces],
            "onset_s": [each.onset_s for each in traces],
            "length_s": [each.length_s for each in traces],
            "area": [each.area for each in traces],
            "area_units": rates.area_units,
            "noise": [each.noise for each in traces],
            "dropped": [reasons.get(each.id, "") for each in traces],
            "shift_s": [each.shift_s for each in traces],
            "added_t_star_s": [each.added_t_star_s for each in traces],
            "weight": [0.0 if each.id in reasons else each.weight for each in traces],
        }
    )


def search_table(search: Search) -> pandas.DataFrame:
    """Each plane, rupture velocity and rise time that was tried."""
    models = search.models
    return frame_of_columns(
        {
            "plane": [each.plane_number for each in models],
            "rupture_velocity_km_s": [each.rupture_velocity_km_s for each in models],
            "rise_time_s": [each.rise_time_s for each in models],
            "variance": [each.variance for each in models],
            "variance_reduction": [each.variance_reduction for each in models],
            "effective_parameters": [each.effective_parameters for each in models],
            "area_km2": [each.area_km2 for each in models],
            "stress_drop_mpa": [each.stress_drop_mpa for each in models],
        }
    )


def slip_ranges_table(model: SlipModel, slip_draws_m: NDArray[np.float64]) -> pandas.DataFrame:
    """Each cell's slip with its 90% range."""
    along_km, down_km = np.meshgrid(model.grid.along_strike_km, model.grid.down_dip_km)
    low_m, high_m = np.quantile(slip_draws_m, [0.05, 0.95], axis=0)
    return frame_of_columns(
        {
            "along_strike_km": along_km.ravel().round(9),
            "down_dip_km": down_km.ravel().round(9),
            "slip_m": model.slip_m.ravel(),
            "low_m": low_m.ravel(),
            "high_m": high_m.ravel(),
        }
    )
