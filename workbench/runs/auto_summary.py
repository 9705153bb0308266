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
from workbench.results.check import UNRELIABLE
from workbench.results.wording import figures
from workbench.solve.directions import bearing_deg
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

Result = Mapping[str, Any]

# Two measurements agree within these rules of thumb.
SAME_MAGNITUDE, SAME_MECHANISM_DEG, SAME_DIRECTION_DEG, SAME_DEPTH_KM = 0.2, 30.0, 45.0, 10.0
SAME_EPSILON = 0.05
_SPEED, _LENGTH, _STRESS = "rupture_velocity_km_s", "length_km", "stress_drop_mpa"
_WIDEST = {_SPEED: 2, _LENGTH: 4, _STRESS: 30}  # a range's ends over each other, at most
_UNITS = {_SPEED: "km/s", _LENGTH: "km", _STRESS: "MPa"}
_ONE_SIDED = 0.25  # of the length: a centroid that is nearer the hypocentre gives no direction
_GIVEN, _WHICH_PLANE = "the given event", "which nodal plane is the fault"
_FINDS = {
    "cmt": "Long-period tensor",
    "subevents": "Point sources",
    "depth": "Surface-wave depth",
    "mechanism": "Slip from waveforms",
    "mrf": "Slip from pulses",
    "egf": "Directivity",
}


@dataclass
class Words:
    """A summary, and the ``warnings`` on the whole, as any result has them."""

    lead: str = ""
    known: list[str] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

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
            words.unknown.append(f"{label} is not reliable. {_sentence(why)}")
            continue
        known, unknown = _READERS[method](result)
        if result["warnings"]:
            known += ["Caution:", *map(_sentence, result["warnings"])]
        if any(each.get("plane_resolved") for each in usable.values()):
            unknown = [each for each in unknown if each != _WHICH_PLANE]
        words.known.append(f"{label}: {' '.join(known)}")
        if unknown:
            words.unknown.append(f"{label} does not settle {_listed(unknown, 'or')}.")
    by_reason = defaultdict(list)
    for method, outcome in others.items():
        by_reason[outcome].append(method)
    for (status, reason), names in by_reason.items():
        said = "failed" if status == "failed" else f"{'were' if names[1:] else 'was'} not run"
        words.unknown.append(f"{_listed(names)} {said}: {reason.rstrip('.')}.")

    comparable = {k: v for k, v in usable.items() if not mixed or v["data"] == "recorded"}
    doubts, cautions = [] if usable else ["no method gave a reliable result."], []
    for agree, among_methods, sentence in _comparisons(event, comparable):
        words.compared.append(f"{'Agree' if agree else 'DISAGREE'} on {sentence}.")
        if among_methods:
            doubts.append(f"the methods disagree on {sentence}.")
            words.unknown.insert(0, f"Which method is right about {sentence.partition(':')[0]}.")
        elif not agree:
            cautions.append(f"The given event differs in {sentence}.")
    words.compared = words.compared or ["No quantity is well measured twice, so none is confirmed."]
    words.known = words.known or ["Nothing beyond what was given."]
    words.warnings = [*(UNRELIABLE + each for each in doubts), *cautions]
    conflict = bool(usable and words.warnings)
    words.lead = _lead(event, len(usable), len(results), found_by, conflict, synthetic)
    return words


def _lead(
    event: Event, reliable: int, ran: int, found_by: str | None, conflict: bool, synthetic: bool
) -> str:
    size = event.tensor.magnitude if event.tensor else event.magnitude
    given = [event.time.strftime("%Y-%m-%d %H:%M UTC"), f"{figures(event.depth_km)} km deep"]
    given += [f"{'Mw' if event.tensor else 'magnitude'} {size:.1f}"] if size else []
    given += [f"mechanism {event.planes[0]}" if event.planes else "no mechanism"]
    said = [SYNTHETIC] if synthetic else []
    said.append(f"{printable(event.name) or 'The event'}, as given: {_listed(given)}.")
    if found_by:
        said.append(f"A mechanism was found by {found_by}, and the methods after it assume that.")
    counted = f"{reliable} of the {ran} results {'is' if reliable == 1 else 'are'} reliable."
    single = "The one result is reliable." if reliable else "The one result is not reliable."
    said.append("No method gave a result." if not ran else single if ran == 1 else counted)
    return " ".join([*said, *(["Not all agree: see below."] if conflict else [])])


def _listed(items: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def _plane(angles: Result) -> NodalPlane:
    return NodalPlane(angles["strike"], angles["dip"], angles["rake"])


def _span(ends: Sequence[float]) -> str:
    return f"{figures(ends[0], 2)}–{figures(ends[1], 2)}"


def _fit(result: Result) -> str:
    band = f".{result['band']}" if isinstance(result.get("band"), str) else ""  # cmt's best
    count = sum(id.endswith(band) for id in result["used"])
    return f"Variance reduction {result['variance_reduction']:.0%}, {count} windows."


def _size(result: Result) -> str:
    planes = " or ".join(str(_plane(each)) for each in result["planes"])
    return f"Mw {result['magnitude']:.2f}, on {planes}"


def _epsilon(result: Result, known: list[str], unknown: list[str]) -> None:
    value = f"ε {result['epsilon']:+z.2f} ± {result['epsilon_margin']:.2f}"
    if result["epsilon_significant"]:
        known.append(f"The tensor departs from a double couple ({value}).")
    else:
        told = f" ({value})" if result["epsilon_margin"] < 0.5 else ""  # else any ε is allowed
        unknown.append(f"any departure from a double couple{told}")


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


def _has_directivity(result: Result) -> bool:
    """Whether a finite rupture fits better than a point, as far as that was tested."""
    tests = [each["passed"] for each in result.get("checks", ()) if each["name"] == "directivity"]
    return all(tests) and result.get("directed", True)


def _range(result: Result, key: str) -> Sequence[float] | None:
    """A 90% range, if the data see the rupture's extent and the range says anything."""
    ends = (result.get("ranges") or {}).get(key) if _has_directivity(result) else None
    return ends if ends and ends[1] <= _WIDEST[key] * ends[0] else None


def _ranges(result: Result, names: Mapping[str, str], known: list[str], unknown: list[str]) -> None:
    found = []
    for key, name in names.items():
        ends = (result.get("ranges") or {}).get(key)
        told = f"{_span(ends)} {_UNITS[key]}" if ends and _has_directivity(result) else ""
        if _range(result, key):
            found.append(f"{name} {told}")
        else:
            unknown.append(f"the {name}" + (f" ({told})" if told else ""))
    known += [f"90% ranges: {_listed(found)}."] if found else []


def _direction_deg(result: Result) -> float | None:
    """Where the rupture ran, if that is measured, and is more sideways than up or down."""
    if not _has_directivity(result):
        return None
    if "centroid_ned_km" not in result:
        return result["azimuth_deg"] if result["azimuth_range_deg"] else None
    north, east, down = result["centroid_ned_km"]
    length_km = (result.get("second_moments") or {}).get("length_km", math.inf)
    if math.hypot(north, east) < max(_ONE_SIDED * length_km, abs(down)):
        return None
    return bearing_deg(result["centroid_ned_km"])


def _fault(result: Result) -> tuple[list[str], list[str]]:
    plane, (north, east, down) = _plane(result["plane"]), result["centroid_ned_km"]
    if result["plane_resolved"]:
        known, unknown = [f"the fault is the plane {plane}."], []
    else:
        known, unknown = [f"the plane {plane} is assumed."], [_WHICH_PLANE]
    if not _has_directivity(result):
        unknown.append("where the slip lies")
    else:
        toward = _direction_deg(result)
        way = "to the side" if toward is None else f"toward {toward:.0f}°"
        level = f"{figures(abs(down), 2)} km {'below' if down > 0 else 'above'}"
        aside = f"{figures(math.hypot(north, east), 2)} km {way}"
        known.append(f"Slip is centred {aside} and {level} the hypocentre.")
    names = {_SPEED: "rupture velocity", _LENGTH: "second-moment length", _STRESS: "stress drop"}
    _ranges(result, names, known, unknown)
    if result.get("mechanism_changes"):
        first, last = (_plane(result[f"{each}_mechanism"]) for each in ("first", "last"))
        known.append(f"The mechanism turns by {result['turn_deg']:.0f}°, from {first} to {last}.")
    return [*known, _fit(result)], unknown


def _egf(result: Result) -> tuple[list[str], list[str]]:
    error_s = figures(result["standard_errors"]["duration_s"], 1)
    known, unknown = [f"the rupture lasted {figures(result['duration_s'], 2)} ± {error_s} s."], []
    if not result["directed"]:
        unknown.append("the rupture's direction")
    elif ends := result["azimuth_range_deg"]:
        region = f"90% region {ends[0]:.0f}° to {ends[1]:.0f}°"
        known.append(f"It ran toward {result['azimuth_deg']:.0f}° ({region}).")
    else:
        known.append(f"It ran steeply {'down' if result['dip_from_down_deg'] < 90 else 'up'}.")
        unknown.append("the rupture's azimuth")
    _ranges(result, {_SPEED: "rupture velocity", _LENGTH: "whole length"}, known, unknown)
    if result["plane_resolved"]:
        known.append(f"The fault is the plane {_plane(result['plane'])}.")
    else:
        unknown.append(_WHICH_PLANE)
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
    speeds = {k: ends for k, v in ruptures.items() if (ends := _range(v, _SPEED))}
    lengths = {k: ends for k, v in ruptures.items() if (ends := _range(v, _LENGTH))}
    if "egf" in lengths:  # twice the standard deviation of a uniform line
        lengths["egf"] = [each / 3**0.5 for each in lengths["egf"]]
    claimed = any(each.get("epsilon_significant") for each in results.values())
    epsilons = {
        name: [each["epsilon"] + side * each["epsilon_margin"] for side in (-1, 1)]
        for name, each in results.items()
        if claimed and each.get("epsilon_margin", 1) < 0.5
    }
    if (
        event.tensor and epsilons and abs(event.tensor.epsilon) > 1e-6
    ):  # else only planes were given
        epsilons[_GIVEN] = [event.tensor.epsilon] * 2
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

    def epsilon(ends: Sequence[float]) -> str:
        return " to ".join(dict.fromkeys(f"{each:+z.2f}" for each in ends))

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
        ("ε", epsilons, apart, SAME_EPSILON, epsilon),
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
        ("the second-moment length", lengths, apart, 0, lambda ends: f"{_span(ends)} km"),
    ]
    for what, values, distance, most, written in quantities:
        gaps = {pair: distance(*(values[k] for k in pair)) for pair in combinations(values, 2)}
        if not gaps:
            continue
        if written:
            told = ", ".join(f"{name} {written(value)}" for name, value in values.items())
        else:
            told = f"{_listed(list(values))} differ by "
            told += f"{'up to ' if len(gaps) > 1 else ''}{max(gaps.values()):.0f}°"
        among_methods = any(gap > most for pair, gap in gaps.items() if _GIVEN not in pair)
        yield max(gaps.values()) <= most, among_methods, f"{what}: {told}"
