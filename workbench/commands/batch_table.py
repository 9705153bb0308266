"""The table that ends a batch: a row for each source."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench._legacy import HEADLINES, written
from workbench.io.exports import csv_text
from workbench.io.text import printable
from workbench.results.table import Table

_ANGLES = ("strike", "dip", "rake")
_PARTS = {
    "plane": _ANGLES,
    "first_mechanism": _ANGLES,
    "last_mechanism": _ANGLES,
    "event": ("time", "latitude", "longitude", "depth_km"),
    "centroid_ned_km": ("north", "east", "down"),
    "depth_range_km": ("low", "high"),
    "tensor_ned_nm": ("nn", "ee", "dd", "ne", "nd", "ed"),
}


def table_of(
    method: str, outcomes: Sequence[tuple[str, str, Mapping[str, Any] | str]]
) -> tuple[str, Table]:
    """As CSV, and shorter for a terminal, from each folder, source, and result or cause."""
    first = ["folder", "status", "data", "reliable", *HEADLINES[method]]
    rows: list[dict[str, Any]] = []
    for folder, source, outcome in outcomes:
        row = {"folder": folder, "source": printable(source)}
        if isinstance(outcome, str):
            rows.append(row | {"status": "failed", "error": outcome})
        else:
            rows.append(row | {"status": "done"} | _values(outcome, first[2:]))
    last = ["used", "dropped", "warnings", "source", "error"]
    found = dict.fromkeys(key for row in rows for key in row)
    header = [*first, *(key for key in found if key not in first + last), *last]
    cells = [[_cell(row.get(key)) for key in header] for row in rows]
    short = [[written(*cell) for cell in zip(first, row, strict=False)] for row in cells]
    return csv_text(header, cells), Table(first, short)


def _values(result: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    values = {key: result.get(key) for key in keys}
    for key, parts in _PARTS.items():
        if whole := result.get(key):
            for index, part in enumerate(parts):
                values[f"{key}_{part}"] = whole[part if isinstance(whole, dict) else index]
    counts = {key: len(result[key]) for key in ("subevents", "used", "dropped") if key in result}
    return values | counts | {"warnings": " ".join(result["warnings"])}


def _cell(value: Any) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else value
