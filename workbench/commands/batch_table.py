"""The table that ends a batch: a row for each source."""

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.declarations.method import Method
from workbench.io.exports import csv_text
from workbench.io.text import printable
from workbench.results.quantity import Level, Quantities
from workbench.results.summary import NED_ELEMENTS
from workbench.results.table import Table
from workbench.runs import stored_findings

Summary = Mapping[str, Any]

_FIRST = ("folder", "status", "data", "reliable")
_LAST = ("used", "dropped", "warnings", "source", "error")
_ANGLES = ("strike", "dip", "rake")
_PARTS = {
    "plane": _ANGLES,
    "first_mechanism": _ANGLES,
    "last_mechanism": _ANGLES,
    "event": ("time", "latitude", "longitude", "depth_km"),
    "centroid_ned_km": ("north", "east", "down"),
    "depth_range_km": ("low", "high"),
    "tensor_ned_nm": NED_ELEMENTS,
}


def table_of(
    method: Method, outcomes: Sequence[tuple[str, str, Summary | str]]
) -> tuple[str, Table]:
    """As CSV, and shorter for a terminal, from each folder, source, and result or cause."""
    rows: list[dict[str, Any]] = []
    texts: list[dict[str, str]] = []
    leading = dict.fromkeys((*_FIRST, *method.headlines))
    for folder, source, outcome in outcomes:
        row = {"folder": folder, "source": printable(source)}
        if isinstance(outcome, str):
            rows.append(row | {"status": "failed", "error": outcome})
            texts.append({})
            continue
        quantities = Quantities(stored_findings.quantities(outcome))
        if not method.headlines:
            leading |= dict.fromkeys(each.key for each in quantities.at(Level.HEADLINE))
        rows.append(row | {"status": "done"} | _values(outcome, method, quantities))
        texts.append({key: each.text for key, each in quantities.items()})
    found = dict.fromkeys(key for row in rows for key in row)
    header = [*leading, *(key for key in found if key not in (*leading, *_LAST)), *_LAST]
    cells = [[_cell(row.get(key)) for key in header] for row in rows]
    short = [
        [text.get(key) or str(_cell(row.get(key))) for key in leading]
        for row, text in zip(rows, texts, strict=True)
    ]
    return csv_text(header, cells), Table(list(leading), short)


def _values(summary: Summary, method: Method, quantities: Quantities) -> dict[str, Any]:
    values = {key: summary.get(key) for key in ("data", "reliable", *method.headlines)}
    for key, parts in _PARTS.items():
        if whole := summary.get(key):
            for index, part in enumerate(parts):
                values[f"{key}_{part}"] = whole[part if isinstance(whole, dict) else index]
    for each in quantities.at(Level.HEADLINE):
        values[each.key] = each.value
        if each.interval:
            values[f"{each.key}_low"], values[f"{each.key}_high"] = each.interval
    for key in ("subevents", "used", "dropped"):
        if key in summary:
            values[key] = len(summary[key])
    return values | {"warnings": " ".join(summary["warnings"])}


def _cell(value: Any) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else value
