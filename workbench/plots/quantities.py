"""Each reported quantity once: its key in ``result.json``, its label, and how it is written."""

from collections.abc import Mapping
from typing import Any

from workbench.plots.style import figures

LABELS = {
    "area_km2": "area above {threshold:.0%} of peak slip (km²)",
    "centroid_ned_km": "centroid north, east, down (km)",
    "centroid_time_s": "centroid time (s)",
    "constant_misfit": "misfit with one mechanism",
    "depth_km": "centroid depth (km)",
    "duration_s": "duration T₀ (s)",
    "epsilon": "ε of the summed tensor",
    "first_mechanism": "first mechanism",
    "last_mechanism": "last mechanism",
    "length_km": "length L (km)",
    "magnitude": "Mw",
    "mean_slip_m": "mean slip (m)",
    "misfit": "misfit",
    "moment_ratio": "median moment ratio",
    "node_duration_s": "node duration (s)",
    "peak_slip_m": "peak slip (m)",
    "plane": "plane",
    "rise_time_s": "rise time (s)",
    "rupture_velocity_km_s": "rupture velocity (km/s)",
    "smoothing": "smoothing",
    "stress_drop_mpa": "stress drop (MPa)",
    "turn_deg": "change of mechanism",
    "variance_reduction": "variance reduction",
}
_FORMATS = {"epsilon": "+z.2f", "magnitude": ".2f"} | dict.fromkeys(
    ("misfit", "constant_misfit", "variance_reduction"), ".3f"
)
_SLIP = ("plane_resolved", "rupture_velocity_km_s", "variance_reduction", "stress_drop_mpa")
HEADLINES = {
    "mrf": _SLIP,
    "egf": ("azimuth_deg", "dip_from_down_deg", "length_km", "duration_s"),
    "mechanism": (*_SLIP, "turn_deg"),
    "subevents": ("magnitude", "epsilon", "variance_reduction"),
    "cmt": ("magnitude", "epsilon", "depth_km", "variance_reduction"),
    "depth": ("magnitude", "depth_km", "variance_reduction"),
}
"""The keys that lead a table of many results."""


def written(key: str, value: Any) -> str:
    """A quantity's value as every table gives it.

    >>> written("area_km2", 1543.2), written("centroid_ned_km", [14.2, -4.31, 0])
    ('1,540', '14, -4.3, 0')
    """
    if key.endswith("_ned_km"):
        return ", ".join(figures(each, 2) for each in value)
    if isinstance(value, float | int):
        return format(value, _FORMATS[key]) if key in _FORMATS else figures(value)
    return str(value)


def rows_of(values: Mapping[str, Any], threshold: float = 0.0) -> list[tuple[str, ...]]:
    """A label, a text and the key for each quantity. ``threshold`` is that of the area."""
    return [(LABELS[k].format(threshold=threshold), written(k, v), k) for k, v in values.items()]
