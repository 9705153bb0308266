"""The quantities, checks and inputs of a result, read back from its ``result.json``.

A result of an earlier release has no lists of quantities and checks. They are then made from its
other keys.
"""

import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from obspy import UTCDateTime

from workbench.results import glossary
from workbench.results.check import UNRELIABLE, Check, Severity
from workbench.results.inputs import Dropped, Inputs, Provenance
from workbench.results.quantity import Level, Quantity, Statement, Status
from workbench.results.summary import numbers
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

Summary = Mapping[str, Any]

_OPTIONS = ("units", "mechanism", "magnitude", "sensor")
_FORMER_KEYS = {
    "strike": ("plane_strike", "plane1_strike"),
    "dip": ("plane_dip", "plane1_dip"),
    "rake": ("plane_rake", "plane1_rake"),
    "centroid_north_km": ("centroid_ned_km_north",),
    "centroid_east_km": ("centroid_ned_km_east",),
    "centroid_down_km": ("centroid_ned_km_down",),
    "second_moment_length_km": ("second_moments_length_km",),
    "second_moment_width_km": ("second_moments_width_km",),
    "second_moment_duration_s": ("second_moments_duration_s",),
}
"""Where a shared quantity stood among the nested keys, as `summary.numbers` names them."""
_UNITS = {"_km_s": "km/s", "_km": "km", "_hz": "Hz", "_nm": "N m", "_deg": "°", "_s": "s"}


def inputs(summary: Summary) -> Inputs:
    """The event, the settings, and what was used and left out."""
    event = None
    if given := summary["event"]:
        event = Event(
            time=UTCDateTime(given["time"]),
            latitude=given["latitude"],
            longitude=given["longitude"],
            depth_km=given["depth_km"],
            name=given.get("name", ""),
        )
    source = str(summary.get("source", ""))
    return Inputs(
        source=source if event else PurePath(source).name,  # a typed table goes by its file's name
        event=event,
        synthetic=summary["data"] == "synthetic",
        settings=summary.get("settings", {}),
        used=tuple(summary["used"]),
        dropped=tuple(
            Dropped(each["id"], each["reason"], each.get("kind", "")) for each in summary["dropped"]
        ),
        notices=tuple(summary.get("notices", ())),
    )


def typed_options(summary: Summary) -> dict[str, Any]:
    """The options that were typed beside the source, as ``result.json`` has them."""
    if "options" in summary:
        return dict(summary["options"])
    options = {key: summary.get(key) for key in _OPTIONS}
    if _magnitude_is_solved(summary):
        options["magnitude"] = None
    return options


def _magnitude_is_solved(summary: Summary) -> bool:
    return "tensor_ned_nm" in summary and "plane" not in summary


def provenance(summary: Summary) -> Provenance:
    """Where the data came from."""
    return Provenance(
        source=summary.get("source", ""),
        egf=summary.get("egf"),
        replica=bool(summary.get("replica")),
        options=typed_options(summary),
        earth_model=summary.get("earth_model"),
        record_picks=summary.get("record_picks"),
        published=summary.get("published"),
        data_hashes=summary.get("data_hashes", {}),
        versions=summary.get("versions", {}),
    )


def _number(stored: float | None) -> float:
    return math.nan if stored is None else stored


def quantities(summary: Summary) -> list[Quantity]:
    """Every number with its label, unit and interval."""
    if "quantities" not in summary:
        return _former_quantities(summary)
    return [
        Quantity(
            key=each["key"],
            label=each["label"],
            unit=each["unit"],
            figures=each["figures"],
            decimals=each["decimals"],
            level=Level(each["level"]),
            lowest_deg=each["lowest_deg"],
            value=each["value"],
            low=_number(each["low"]),
            high=_number(each["high"]),
            status=Status(each["status"]),
            published_as=each["published_as"],
        )
        for each in summary["quantities"]
    ]


def _former_quantities(summary: Summary) -> list[Quantity]:
    values = {key: value for key, value in numbers(summary) if not isinstance(value, bool)}
    if not _magnitude_is_solved(summary):
        values.pop("magnitude", None)
    intervals = dict(summary.get("ranges") or {})
    if "length_km" not in summary:
        intervals[glossary.SECOND_LENGTH.key] = intervals.pop("length_km", None)
    if summary.get("settings", {}).get("confidence") == 0.9:
        intervals[glossary.DEPTH.key] = summary.get("depth_range_km")
    found = []
    for key, declared in glossary.SHARED.items():
        former = [name for name in (key, *_FORMER_KEYS.get(key, ())) if name in values]
        if former:
            found.append(declared.of(values[former[0]], intervals.get(key)))
    for key, value in values.items():
        if key in summary and key not in glossary.SHARED:
            ending = next((each for each in _UNITS if key.endswith(each)), "")
            label = key.removesuffix(ending).replace("_", " ")
            found.append(Quantity(key, label, _UNITS.get(ending, ""), level=Level.DETAIL).of(value))
    return found


def checks(summary: Summary) -> list[Check]:
    """Every check. Those of an earlier release have no values, and its warnings no names."""
    if "all_checks" in summary:
        return [
            Check(
                name=each["name"],
                value=_number(each["value"]),
                limit=_number(each["limit"]),
                passed=each["passed"],
                message=each["message"],
                severity=Severity(each["severity"]),
                superseded_by=tuple(each["superseded_by"]),
            )
            for each in summary["all_checks"]
        ]
    found = [
        Check(each["name"], math.nan, math.nan, each["passed"], each["detail"], Severity.VERDICT)
        for each in summary.get("checks", ())
    ]
    for number, warning in enumerate(summary["warnings"], 1):
        severity = Severity.RELIABILITY if warning.startswith(UNRELIABLE) else Severity.WARNING
        message = warning.removeprefix(UNRELIABLE)
        found.append(Check(f"warning {number}", math.nan, math.nan, False, message, severity))
    return found


def statements(summary: Summary) -> list[Statement]:
    """The findings that are no single number."""
    if "statements" in summary:
        return [
            Statement(
                key=each["key"],
                label=each["label"],
                answer=each["answer"],
                sentence=each["sentence"],
                settled=each["settled"],
                covers=tuple(each["covers"]),
            )
            for each in summary["statements"]
        ]
    if not summary.get("plane"):
        return []
    word = "resolved" if summary.get("plane_resolved") else "not resolved"
    return [Statement("plane", "fault plane", f"{NodalPlane(**summary['plane'])}, {word}")]
