"""The tables that this method adds to those of every result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from workbench.methods.mechanism.model import Curves, Model
from workbench.results.frames import frame_of, frame_of_columns, grid_of_rows

if TYPE_CHECKING:
    import pandas
    import xarray


def traces_table(model: Model) -> pandas.DataFrame:
    """Each window's ray, its onset, and its station's scale factor."""
    data = model.waveforms
    return frame_of_columns(
        {
            "id": [each.id for each in data.traces],
            "phase": [each.phase for each in data.traces],
            "distance_deg": [each.window.path.distance_deg for each in data.traces],
            "azimuth_deg": [each.ray.azimuth_deg for each in data.traces],
            "takeoff_deg": [each.ray.takeoff_deg for each in data.traces],
            "onset_s": [each.onset_s for each in data.traces],
            "scale_factor": (data.gains * model.scales)[data.station_index],
        }
    )


def moment_rate_table(model: Model) -> pandas.DataFrame:
    """The source time function."""
    times_s, rates_nm_s = model.rupture.moment_rate()
    return frame_of_columns({"time_s": times_s, "moment_rate_nm_s": rates_nm_s})


def search_table(curves: Curves) -> pandas.DataFrame:
    """The misfit at each plane and front velocity, with slip free or confined to the band."""
    rows = []
    for (number, confined), models in curves.items():
        slip = "confined" if confined else "free"
        rows += [[number, slip, each.fault.rupture_velocity_km_s, each.misfit] for each in models]
    return frame_of(["plane", "slip", "rupture_velocity_km_s", "misfit"], rows)


def search_grid(table: pandas.DataFrame, synthetic: bool) -> xarray.Dataset:
    """The same as a grid."""
    rows = table.assign(confined=table["slip"] == "confined").drop(columns="slip")
    return grid_of_rows(synthetic, rows, ("plane", "confined", "rupture_velocity_km_s"))
