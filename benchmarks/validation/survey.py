"""Every method on every recorded set, with default settings: is it right, and does it say so?

A part judges what ``result.json`` would hold, by the criteria on the validation page.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.validation.reference import data_set, recorded
from workbench import load_case, run
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.solve.directions import bearing_deg
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

Summary = dict[str, Any]
Findings = dict[str, bool]  # what was found, in words, and whether it is right

TURN_DEG, MAGNITUDE, DIRECTION_DEG, DEPTH_KM = 30.0, 0.25, 45.0, 20.0
RANGE_KM, CENTROID_KM, SPEED_SHARE = 10.0, 40.0, 0.3


@dataclass(frozen=True)
class Known:
    """What Global CMT and a set's SOURCE.md say, apart from the tensor, which the event holds.

    ``centroid_km`` and ``toward_deg`` lead from the hypocentre to the centroid; a local earthquake
    has the direction alone. ``fault`` is a strike and dip. ``changes`` is None where a change of
    mechanism may or may not be claimed. ``finite`` is false where the records cannot show a
    rupture: one azimuth, a source too small for the band, or mantle waves alone. ``slip_centre``
    is the distance and azimuth of a published slip model's, which serves as well as the centroid.
    """

    name: str
    depth_km: float
    centroid_km: float | None
    toward_deg: float
    fault: tuple[float, float] | None = None
    speed_km_s: float | None = None
    changes: bool | None = False
    finite: bool = True
    units: str | None = None
    slip_centre: tuple[float, float] | None = None

    def case(self) -> Case:
        """A shipped case, or else a plain folder as a user would bring it."""
        if "-" in self.name:
            return recorded(self.name)
        return load_case(data_set(self.name), units=self.units)


SETS = (
    Known("bolivia-1994", 647, 34, 88, (302, 10), 1.5),
    Known("charliegibbs2015", 25, 57, 276, (277, 88), units="displacement"),
    Known("denali2002", 15, 127, 104, (296, 71), changes=True, units="displacement"),
    Known("illapel-2015", 17, 63, 321, (7, 19), slip_centre=(68, 7)),
    Known("izu-2012", 352, 0, 0, finite=False),
    Known("kaikoura2016", 19, 103, 40, (226, 33), changes=None),
    Known("okhotsk2008", 502, 27, 73, finite=False, units="displacement"),
    Known("sanjacinto-2013", 13, None, 307, (307, 83)),
    Known("stgallen-2013", 4, None, 32, (32, 84), 2.0),
    Known("sumatra2004", 29, 170, 262, (329, 8), changes=None),
    Known("virginia2011", 12, 0, 0, finite=False, units="displacement"),
)


def outcome(findings: Findings, reliable: bool) -> str:
    """The word of the table."""
    if all(findings.values()):
        return "right" if reliable else "RIGHT BUT MARKED"
    return "WRONG AND UNMARKED" if reliable else "marked"


def _survey(method: str, judge: Callable[[Summary, Known, Case], Findings]) -> None:
    for known in SETS:
        case = known.case()
        try:
            summary = run(method, case).summary
        except InputError as error:
            why = str(error).replace(str(case.path), known.name).removeprefix(f"{known.name}: ")
            print(f"{known.name}: refused\n  {why[:90]}")
            continue
        assert summary["data"] == "recorded", known.name
        findings = judge(summary, known, case)
        found = ", ".join(text + " ✗" * (not right) for text, right in findings.items())
        print(f"{known.name}: {outcome(findings, summary['reliable'])}; {found}")
        if not summary["reliable"]:
            print(f"  {summary['warnings'][0].partition('. ')[0]}")


def _tensor(summary: Summary, case: Case) -> Findings:
    return of_tensor(MomentTensor(tuple(summary["tensor_ned_nm"])), case.event.tensor)


def of_tensor(found: MomentTensor, true: MomentTensor | None) -> Findings:
    """The Kagan angle and the magnitude."""
    if true is None:
        return {"no reference": False}
    turn_deg, more = kagan_angle_deg(found, true), found.magnitude - true.magnitude
    return {f"{turn_deg:.0f}°": turn_deg <= TURN_DEG, f"Mw {more:+z.2f}": abs(more) <= MAGNITUDE}


def of_range(depth_km: float, range_km: tuple[float, float], known: Known) -> Findings:
    """A depth and its range."""
    low, high = range_km
    held = low - RANGE_KM <= known.depth_km <= high + RANGE_KM
    return {f"{depth_km:g} km ({low:g}-{high:g})": held and all(of_depth(depth_km, known).values())}


def of_depth(depth_km: float, known: Known) -> Findings:
    """A centroid's depth."""
    return {f"{depth_km:.0f} km deep": abs(depth_km - known.depth_km) <= DEPTH_KM}


def _direction(azimuth_deg: float, known: Known) -> Findings:
    off_deg = abs((azimuth_deg - known.toward_deg + 180) % 360 - 180)
    return {f"toward {azimuth_deg:.0f}°": off_deg <= DIRECTION_DEG}


def _centroid(offset_ned_km: np.ndarray, known: Known, case: Case) -> Findings:
    toward_deg = bearing_deg(offset_ned_km)
    if known.centroid_km is None:
        ((text, right),) = _direction(toward_deg, known).items()
        return {f"{1e3 * np.hypot(*offset_ned_km[:2]):.0f} m {text}": right}
    found = complex(*offset_ned_km[:2])
    near = any(
        abs(found - km * np.exp(1j * math.radians(azimuth_deg))) <= max(CENTROID_KM, km / 2)
        for km, azimuth_deg in filter(
            None, [(known.centroid_km, known.toward_deg), known.slip_centre]
        )
    )
    place = {f"{abs(found):.0f} km toward {toward_deg:.0f}°": near}
    return place | of_depth(case.event.depth_km + offset_ned_km[2], known)


def _plane(summary: Summary, known: Known) -> Findings:
    if not (summary["plane_resolved"] and known.fault):
        return {}
    found = NodalPlane(**summary["plane"])
    cosine = abs(found.normal @ NodalPlane(*known.fault, 0).normal)
    return {f"plane {found.strike:.0f}/{found.dip:.0f}": cosine >= math.cos(math.radians(TURN_DEG))}


def _fault(summary: Summary, known: Known, case: Case) -> Findings:
    if not known.finite:
        return {"no rupture can be seen": False}
    found = _centroid(np.array(summary["centroid_ned_km"]), known, case) | _plane(summary, known)
    if true := known.speed_km_s:
        speed = summary["rupture_velocity_km_s"]
        found[f"{speed:.1f} km/s"] = abs(speed / true - 1) <= SPEED_SHARE
    if known.changes is not None and (changes := summary.get("mechanism_changes")) is not None:
        found["a change" if changes else "no change"] = changes == known.changes
    return found


def mrf() -> None:
    """Slip from moment rate functions."""
    _survey("mrf", _fault)


def egf() -> None:
    """Directivity by a small event."""
    _survey(
        "egf",
        lambda summary, known, _: (
            _direction(summary["azimuth_deg"], known) | _plane(summary, known)
        ),
    )


def mechanism() -> None:
    """Slip and a changing mechanism from waveforms."""
    _survey("mechanism", _fault)


def subevents() -> None:
    """Subevents, by their summed tensor and their centroid."""

    def judge(summary: Summary, known: Known, case: Case) -> Findings:
        parts = summary["subevents"]
        places, moments = ([each[key] for each in parts] for key in ("offset_ned_km", "moment_nm"))
        return _tensor(summary, case) | _centroid(np.average(places, 0, moments), known, case)

    _survey("subevents", judge)


def cmt() -> None:
    """The centroid moment tensor."""
    _survey(
        "cmt",
        lambda summary, known, case: _tensor(summary, case) | of_depth(summary["depth_km"], known),
    )


def depth() -> None:
    """Depth and tensor from surface waves."""

    def judge(summary: Summary, known: Known, case: Case) -> Findings:
        found = of_range(summary["depth_km"], summary["depth_range_km"], known)
        return found | _tensor(summary, case)

    _survey("depth", judge)


PARTS = mrf, egf, mechanism, subevents, cmt, depth
