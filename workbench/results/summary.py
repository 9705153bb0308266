"""The content of ``result.json`` as plain data, and its numbers as one row of a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.results.frames import frame_of_columns

if TYPE_CHECKING:
    import pandas

RESULT_FORMAT = 1
NED_ELEMENTS = ("nn", "ee", "dd", "ne", "nd", "ed")

_NOT_IN_THE_ROW = {
    *("format", "replica", "settings", "options", "units", "mechanism", "sensor", "published"),
    "passband",
    *("picks", "record_picks", "rupture", "fits", "bands", "single_stations", "observability"),
    "fitted_speed_percent",
}
_PARTS_BY_LENGTH = {2: ("low", "high"), 3: ("north", "east", "down"), 6: NED_ELEMENTS}


def as_json(value: Any) -> Any:
    """A value as it comes back from a JSON file. A number that is not finite becomes None.

    >>> as_json({"range": (np.float64(1.5), math.nan)})
    {'range': [1.5, None]}
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Mapping):
        return {str(key): as_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def numbers(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Every number in a summary, under the keys that lead to it.

    >>> dict(numbers({"plane": {"dip": 30}, "depth_range_km": [5, 9], "warnings": ["none"]}))
    {'plane_dip': 30, 'depth_range_km_low': 5, 'depth_range_km_high': 9}
    """
    if isinstance(value, int | float):
        yield name, value
    elif isinstance(value, Mapping):
        for key, each in value.items():
            if key not in _NOT_IN_THE_ROW:
                yield from numbers(each, f"{name}_{key}".lstrip("_"))
    elif isinstance(value, list) and all(isinstance(each, int | float) for each in value):
        parts = _PARTS_BY_LENGTH.get(len(value), ())
        for part, each in zip(parts, value, strict=False):
            yield f"{name}_{part}", each
    elif isinstance(value, list) and name.endswith("planes"):
        for number, each in enumerate(value, 1):
            yield from numbers(each, f"{name[:-1]}{number}")


def one_row(summary: Mapping[str, Any]) -> pandas.DataFrame:
    """A summary's numbers in one row, so that several events can be stacked."""
    row = {
        "name": (summary["event"] or {}).get("name", ""),
        "method": summary["method"],
        "data": summary["data"],
        **dict(numbers(summary)),
    }
    if "tensor_ned_nm" not in summary or "plane" in summary:  # then it is one that was typed
        row.pop("magnitude", None)
    for key in ("subevents", "used", "dropped"):
        if key in summary:
            row[key] = len(summary[key])
    return frame_of_columns({key: [value] for key, value in row.items()})
