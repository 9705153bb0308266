"""What several methods' ``result.json`` say of one earthquake, in plain words.

Only a reliable result gives a number. One that is not, or that was not obtained, gives its reason.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from workbench.commands.page import SYNTHETIC
from workbench.io.text import printable
from workbench.plots.style import figures
from workbench.processing.reliability import UNRELIABLE
from workbench.solve.directions import bearing_deg
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

Result = Mapping[str, Any]

# Two measurements agree within these rules of thumb.
SAME_MAGNITUDE, SAME_MECHANISM_DEG, SAME_DIRECTION_DEG, SAME_DEPTH_KM = 0.2, 30.0, 45.0, 15.0
_WIDEST_SPEEDS = 2.0  # the ratio of a range's ends, beyond which it is no measurement
_ONE_SIDED = 0.25  # of the length: a centroid that is nearer the hypocentre gives no direction
_GIVEN = "the given event"
_FINDS = {
    "cmt": "Long-period tensor",
    "subevents": "Subevents",
    "depth": "Surface-wave depth",
    "mechanism": "Slip from waveforms",
    "mrf": "Slip from pulses",
    "egf": "Directivity",
}


@dataclass
class Words:
    """A summary. ``doubts`` are the warnings of the whole, and each says why it is not reliable."""

    lead: str = ""
    known: list[str] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def sections(self) -> dict[str, list[str]]:
        """The sentences under their headings."""
        return {
            "What is known, and how well": self.known,
            "Where the methods agree": self.compared,
            "What these data cannot say": self.unknown,
        }


def summarise(
    event: Event,
    results: Mapping[str, Result],
    others: Mapping[str, tuple[str, str]],
    found_by: str | None,
    synthetic: bool,
) -> Words:
    """``event`` is as given. ``others`` has the status and reason of each method without result."""
    words, usable = Words(), {k: v for k, v in results.items() if v["reliable"]}
    mixed = len({each["data"] for each in results.values()}) > 1
    for method, result in results.items():
        whose = f"{method}, {result['data']} data" if mixed else method
        label = f"{_FINDS[method]} ({whose})"
        if method not in usable:
            why = result["warnings"][0].removeprefix(UNRELIABLE)
            words.unknown.append(f"{label} is not reliable: {why}")
            continue
        known, unknown = _READERS[method](result)
        if count := len(result["warnings"]):
            known.append(f"See its {'warning' if count == 1 else f'{count} warnings'}.")
        words.known.append(f"{label}: {' '.join(known)}")
        if unknown:
            words.unknown.append(f"{label} does not settle {_listed(unknown)}.")
    by_reason = defaultdict(list)
    for method, outcome in others.items():
        by_reason[outcome].append(method)
    for (status, reason), names in by_reason.items():
        said = "failed" if status == "failed" else f"{'were' if names[1:] else 'was'} not run"
        words.unknown.append(f"{_listed(names)} {said}: {reason.rstrip('.')}.")

    comparable = {k: v for k, v in usable.items() if not mixed or v["data"] == "recorded"}
    conflicts = []
    for agree, own, sentence in _comparisons(event, comparable):
        words.compared.append(f"{'Agree' if agree else 'DISAGREE'} on {sentence}.")
        conflicts += [sentence] if own and not agree else []
    words.compared = words.compared or ["Nothing was measured twice, so nothing is confirmed."]
    words.known = words.known or ["Nothing beyond what was given."]
    doubts = [f"the methods disagree on {each}." for each in conflicts]
    words.doubts = [
        UNRELIABLE + each
        for each in doubts or ["no method gave a reliable result."]
        if doubts or not usable
    ]
    words.lead = _lead(event, len(usable), len(results), found_by, bool(conflicts), synthetic)
    return words


def _lead(
    event: Event, reliable: int, ran: int, found_by: str | None, conflict: bool, synthetic: bool
) -> str:
    size = event.tensor.magnitude if event.tensor else event.magnitude
    given = [f"{event.depth_km:g} km deep"]
    given += [f"{'Mw' if event.tensor else 'magnitude'} {size:.1f}"] if size else []
    given += [f"mechanism {event.planes[0]}" if event.planes else "no mechanism"]
    name = " ".join(filter(None, [printable(event.name), event.time.strftime("%Y-%m-%d %H:%M")]))
    said = [SYNTHETIC] if synthetic else []
    said.append(f"{name} UTC; as given, {_listed(given)}.")
    if found_by:
        said.append(f"A mechanism was found by {found_by}, and the methods after it assume that.")
    counted = f"{reliable} of the {ran} results {'is' if reliable == 1 else 'are'} reliable."
    single = "The one result is reliable." if reliable else "The one result is not reliable."
    said.append("No method gave a result." if not ran else single if ran == 1 else counted)
    return " ".join([*said, *(["Some disagree, so read on with care."] if conflict else [])])


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _plane(angles: Result) -> NodalPlane:
    return NodalPlane(angles["strike"], angles["dip"], angles["rake"])


def _span(ends: Sequence[float]) -> str:
    return f"{figures(ends[0], 2)}–{figures(ends[1], 2)}"


def _fit(result: Result) -> str:
    return f"Variance reduction {result['variance_reduction']:.0%}, {len(result['used'])} windows."


def _size(result: Result) -> str:
    planes = " or ".join(str(_plane(each)) for each in result["planes"])
    return f"Mw {result['magnitude']:.2f}, on {planes}"


def _epsilon(result: Result, known: list[str], unknown: list[str]) -> None:
    value = f"ε {result['epsilon']:+z.2f} ± {result['epsilon_margin']:.2f}"
    if result["epsilon_significant"]:
        known.append(f"It is no double couple ({value}).")
    else:
        unknown.append(f"any departure from a double couple ({value})")


def _cmt(result: Result) -> tuple[list[str], list[str]]:
    known, unknown, depth = [f"{_size(result)}."], [], f"{result['depth_km']:.0f}"
    if (error_km := result["depth_error_km"]) is None:
        unknown.append(f"the centroid's depth (held at {depth} km)")
    else:
        known.append(f"Centroid {depth} km deep (formal error {max(error_km, 1):.0f} km).")
    _epsilon(result, known, unknown)
    return [*known, _fit(result)], unknown


def _subevents(result: Result) -> tuple[list[str], list[str]]:
    known, unknown = [f"in sum {_size(result)}."], list[str]()
    if len(parts := result["subevents"]) > 1:
        times = _listed([figures(each["centroid_time_s"], 2) for each in parts])
        known.append(f"Fitted as {len(parts)} subevents, centred at {times} s.")
        if any(each["passed"] for each in result["checks"] if each["name"] == "mechanisms differ"):
            known.append("Their mechanisms differ.")
        else:
            unknown.append("any difference between their mechanisms")
    _epsilon(result, known, unknown)
    return [*known, _fit(result)], unknown


def _depth(result: Result) -> tuple[list[str], list[str]]:
    low, high = result["depth_range_km"]
    known = [f"centroid {result['depth_km']:g} km deep (range {low:g}–{high:g})."]
    if not result["dip_slip_resolved"]:
        return [*known, _fit(result)], ["the dip, and so the moment"]
    return [*known, f"{_size(result)}.", _fit(result)], []


def _speeds(result: Result) -> Sequence[float] | None:
    """The 90% range of the rupture velocity, if it is narrow enough to say anything."""
    ends = (result.get("ranges") or {}).get("rupture_velocity_km_s")
    return ends if ends and ends[1] <= _WIDEST_SPEEDS * ends[0] else None


def _direction_deg(result: Result) -> float | None:
    """Where the rupture ran, if that is measured, and is more sideways than up or down."""
    if "centroid_ned_km" not in result:
        return result["azimuth_deg"] if result["directed"] and result["azimuth_range_deg"] else None
    north, east, down = result["centroid_ned_km"]
    length_km = (result.get("second_moments") or {}).get("length_km", math.inf)
    if math.hypot(north, east) < max(_ONE_SIDED * length_km, abs(down)):
        return None
    return bearing_deg(result["centroid_ned_km"])


def _fault(result: Result) -> tuple[list[str], list[str]]:
    known, unknown, ranges = [], [], result.get("ranges") or {}
    if result["plane_resolved"]:
        known.append(f"the fault is the plane {_plane(result['plane'])}.")
    else:
        known.append(f"if the fault is {_plane(result['plane'])}, then as follows.")
        unknown.append("which nodal plane is the fault")
    north, east, down = result["centroid_ned_km"]
    if (toward := _direction_deg(result)) is not None:
        away = figures(math.hypot(north, east), 2)
        known.append(f"Slip is centred {away} km toward {toward:.0f}° from the hypocentre.")
    else:
        away = figures(math.hypot(north, east, down), 2)
        known.append(f"Slip is centred {away} km from the hypocentre, to no clear side.")
    measures = []
    if speeds := _speeds(result):
        measures.append(f"rupture velocity {_span(speeds)} km/s")
    else:
        ends = ranges.get("rupture_velocity_km_s")
        unknown.append("the rupture velocity" + (f" ({_span(ends)} km/s)" if ends else ""))
    for key, name, units in (
        ("length_km", "length", "km"),
        ("stress_drop_mpa", "stress drop", "MPa"),
    ):
        measures += [f"{name} {_span(ranges[key])} {units}"] if key in ranges else []
    known += [f"90% ranges: {_listed(measures)}."] if measures else []
    if result.get("mechanism_changes"):
        first, last = (_plane(result[f"{each}_mechanism"]) for each in ("first", "last"))
        known.append(f"The mechanism turns by {result['turn_deg']:.0f}°, from {first} to {last}.")
    return [*known, _fit(result)], unknown


def _egf(result: Result) -> tuple[list[str], list[str]]:
    def with_error(key: str) -> str:
        return f"{figures(result[key], 2)} ± {figures(result['standard_errors'][key], 1)}"

    known, unknown = [f"the rupture lasted {with_error('duration_s')} s."], []
    if not result["directed"]:
        unknown.append("the rupture's direction and length")
    elif ends := result["azimuth_range_deg"]:
        way = f"{result['azimuth_deg']:.0f}° (90% region {ends[0]:.0f}–{ends[1]:.0f}°)"
        known.append(f"It ran {with_error('length_km')} km toward {way}.")
    else:
        way = "down" if result["dip_from_down_deg"] < 90 else "up"
        known.append(f"It ran {with_error('length_km')} km, steeply {way}.")
        unknown.append("the rupture's azimuth")
    if result["plane_resolved"]:
        known.append(f"The fault is the plane {_plane(result['plane'])}.")
    else:
        unknown.append("which nodal plane is the fault")
    pulses = f"{len(result['used'])} pulses, with a correlation of {result['correlation']:.2f}"
    return [*known, f"From {pulses}."], unknown


_READERS = {"cmt": _cmt, "subevents": _subevents, "depth": _depth, "egf": _egf}
_READERS |= {"mechanism": _fault, "mrf": _fault}


def _comparisons(event: Event, results: Mapping[str, Result]) -> Iterator[tuple[bool, bool, str]]:
    """For each quantity found twice: whether all agree, whether that is among methods, and words.

    The finite-fault methods start from the event's tensor, so theirs confirms nothing.
    """
    tensors = {
        name: MomentTensor(tuple(each["tensor_ned_nm"]))
        for name, each in results.items()
        if name in ("cmt", "subevents") or each.get("dip_slip_resolved")
    }
    depths = {
        k: v.get("depth_range_km") or [v["depth_km"]] * 2
        for k, v in results.items()
        if k == "depth" or (k == "cmt" and v["depth_error_km"] is not None)
    }
    planes = {k: _plane(v["plane"]) for k, v in results.items() if v.get("plane_resolved")}
    ruptures = {k: v for k, v in results.items() if k in ("mechanism", "mrf", "egf")}
    ways = {k: way for k, v in ruptures.items() if (way := _direction_deg(v)) is not None}
    speeds = {k: ends for k, v in ruptures.items() if (ends := _speeds(v))}
    if event.tensor and tensors:
        tensors[_GIVEN] = event.tensor
    if event.centroid and depths:
        depths[_GIVEN] = [event.centroid[2]] * 2

    def apart(one: Sequence[float], other: Sequence[float]) -> float:
        return max(one[0] - other[1], other[0] - one[1], 0)

    def turn_deg(one: NodalPlane, other: NodalPlane) -> float:
        return math.degrees(math.acos(min(abs(float(one.normal @ other.normal)), 1)))

    def depth(ends: Sequence[float]) -> str:
        return "–".join(dict.fromkeys(f"{each:.0f}" for each in ends)) + " km"

    deep_km = max(SAME_DEPTH_KM, 0.05 * event.depth_km)
    quantities: list[tuple[str, Mapping[str, Any], Any, float, Any]] = [
        (
            "Mw",
            tensors,
            lambda a, b: abs(a.magnitude - b.magnitude),
            SAME_MAGNITUDE,
            lambda a: f"{a.magnitude:.2f}",
        ),
        ("the mechanism", tensors, kagan_angle_deg, SAME_MECHANISM_DEG, None),
        ("the centroid's depth", depths, apart, deep_km, depth),
        ("the fault plane", planes, turn_deg, SAME_DIRECTION_DEG, str),
        (
            "the direction",
            ways,
            lambda a, b: abs((a - b + 180) % 360 - 180),
            SAME_DIRECTION_DEG,
            "{:.0f}°".format,
        ),
        ("the rupture velocity", speeds, apart, 0, lambda ends: f"{_span(ends)} km/s"),
    ]
    for what, values, distance, most, written in quantities:
        gaps = {pair: distance(*(values[k] for k in pair)) for pair in combinations(values, 2)}
        if not gaps:
            continue
        if written:
            told = ", ".join(f"{name} {written(value)}" for name, value in values.items())
        else:
            told = f"{_listed(list(values))} are up to {max(gaps.values()):.0f}° apart"
        among_methods = any(gap > most for pair, gap in gaps.items() if _GIVEN not in pair)
        yield max(gaps.values()) <= most, among_methods, f"{what}: {told}"
