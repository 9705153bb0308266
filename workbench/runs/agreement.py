"""Whether several methods, and the event as it was given, agree on what they all measured."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from workbench.results import glossary
from workbench.results.check import Check, Rule, Severity
from workbench.results.quantity import Quantity
from workbench.results.result import Result
from workbench.results.wording import listed, sentence
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

GIVEN = "the given event"
_DEPTH_KM, _DEPTH_SHARE = 10.0, 0.05
_WIDEST_EPSILON = 1.0  # a range this wide allows any ε


def _rule(name: str, measure: str, limit: float | str, written: str, note: str = "") -> Rule:
    return Rule(name, measure, "at most", limit, Severity.RELIABILITY, written=written, note=note)


MAGNITUDE = _rule("magnitude", "difference in Mw", 0.2, "{:.2f}")
MECHANISM = _rule("mechanism", "Kagan angle between the tensors", 30.0, "{:.0f}°")
EPSILON = _rule(
    "non-double-couple component",
    "gap between the 90% ranges of ε",
    0.05,
    "{:.2f}",
    "It is made if some method finds ε significant.",
)
DEPTH = _rule(
    "centroid depth",
    "gap between the 90% ranges of the centroid depth",
    "10 km, or 5% of the depth if that is more",
    "{:.0f} km",
)
PLANE = _rule("fault plane", "angle between the resolved fault planes", 45.0, "{:.0f}°")
DIRECTION = _rule("rupture direction", "angle between the rupture azimuths", 45.0, "{:.0f}°")
SPEED = _rule("rupture velocity", "gap between the 90% ranges of the velocity", 0.0, "{:.2g} km/s")
LENGTH = _rule(
    "second-moment length",
    "gap between the 90% ranges of the second-moment length",
    0.0,
    "{:.2g} km",
    "A whole length counts as that of a uniform line, whose second-moment length is 0.58 of it.",
)
RULES = (MAGNITUDE, MECHANISM, EPSILON, DEPTH, PLANE, DIRECTION, SPEED, LENGTH)


@dataclass(frozen=True)
class _Comparison:
    """What each source gives, by its name, and how far apart two such values are."""

    rule: Rule
    values: Mapping[str, Any]
    distance: Callable[[Any, Any], float]
    limit: float | None = None


def agreement_checks(event: Event, results: Mapping[str, Result]) -> list[Check]:
    """A check for each thing that two of these reliable results measured, and one for the event.

    Methods that disagree make the whole unreliable. A difference from the event is a warning.
    """
    checks = []
    for comparison in _comparisons(event, results):
        methods = [name for name in comparison.values if name != GIVEN]
        if len(methods) > 1:
            checks.append(_among_methods(comparison, methods))
        if methods and GIVEN in comparison.values:
            checks.append(_against_event(comparison, methods))
    return checks


def _among_methods(comparison: _Comparison, methods: list[str]) -> Check:
    check = _largest(comparison, list(combinations(methods, 2)), "methods")
    verb = "agree" if check.passed else "disagree"
    values = _values_in_words(comparison, methods, check)
    message = f"The methods {verb} on the {comparison.rule.name}: {values}."
    return replace(check, message=message)


def _against_event(comparison: _Comparison, methods: list[str]) -> Check:
    check = _largest(comparison, [(name, GIVEN) for name in methods], "given event")
    verb = "agrees with" if check.passed else "differs from"
    if comparison.rule is MECHANISM:
        values = f"{listed(methods)} {'differ' if methods[1:] else 'differs'} from it by "
        values += f"{'up to ' if methods[1:] else ''}{check.value:.0f}° (Kagan angle)"
    elif len(methods) > 1 and check.passed:
        values = str(comparison.values[GIVEN])
    else:
        values = _values_in_words(comparison, [*methods, GIVEN], check)
    message = sentence(f"the {comparison.rule.name} {verb} the given event's: {values}")
    return replace(check, message=message, severity=Severity.WARNING)


def _largest(comparison: _Comparison, pairs: list[tuple[str, str]], part: str) -> Check:
    values = comparison.values
    largest = max(comparison.distance(values[one], values[other]) for one, other in pairs)
    return comparison.rule.check(largest, limit=comparison.limit, part=part)


def _values_in_words(comparison: _Comparison, names: list[str], check: Check) -> str:
    if comparison.rule is MECHANISM:
        up_to = "up to " if len(names) > 2 else ""
        return f"{listed(names)} differ by {up_to}{check.value:.0f}° (Kagan angle)"
    first, *others = names
    parts = [f"{first} gives {comparison.values[first]}"]
    parts += [f"{name} {comparison.values[name]}" for name in others]
    return listed(parts)


def _comparisons(event: Event, results: Mapping[str, Result]) -> Iterator[_Comparison]:
    """The finite-fault methods start from the event's tensor, so theirs confirms nothing."""
    magnitudes = _measured(results, glossary.MAGNITUDE)
    tensors: dict[str, MomentTensor | None] = {
        name: results[name].summed_tensor for name in _measured(results, glossary.STRIKE)
    }
    depths = _measured(results, glossary.DEPTH)
    epsilons = {}
    if any(each.summary.get("epsilon_significant") for each in results.values()):
        epsilons = {
            name: each
            for name, each in _with_ranges(_measured(results, glossary.EPSILON)).items()
            if each.high - each.low < _WIDEST_EPSILON
        }
    if event.tensor:
        magnitudes[GIVEN] = glossary.MAGNITUDE.of(event.tensor.magnitude)
        tensors[GIVEN] = event.tensor
        if abs(event.tensor.epsilon) > 1e-6:  # else only its planes were given
            epsilons[GIVEN] = glossary.EPSILON.of(event.tensor.epsilon)
    if event.centroid:
        depths[GIVEN] = glossary.DEPTH.of(event.centroid[2])
    planes = {
        name: NodalPlane(**each.summary["plane"])
        for name, each in results.items()
        if each.summary.get("plane_resolved")
    }
    azimuths = _measured(results, glossary.CENTROID_AZIMUTH) | _measured(results, glossary.AZIMUTH)
    lengths = _measured(results, glossary.SECOND_LENGTH)
    lengths |= {
        name: _second_moment_of_line(each)
        for name, each in _measured(results, glossary.LENGTH).items()
    }
    speeds = _measured(results, glossary.RUPTURE_VELOCITY)

    yield _Comparison(MAGNITUDE, magnitudes, lambda one, other: abs(one.value - other.value))
    yield _Comparison(MECHANISM, {k: v for k, v in tensors.items() if v}, kagan_angle_deg)
    yield _Comparison(EPSILON, epsilons, _gap)
    yield _Comparison(DEPTH, depths, _gap, max(_DEPTH_KM, _DEPTH_SHARE * event.depth_km))
    yield _Comparison(PLANE, planes, _angle_between_planes)
    yield _Comparison(DIRECTION, azimuths, _angle_between_azimuths)
    yield _Comparison(SPEED, _with_ranges(speeds), _gap)
    yield _Comparison(LENGTH, _with_ranges(lengths), _gap)


def _measured(results: Mapping[str, Result], declared: Quantity) -> dict[str, Quantity]:
    found = {name: each.quantities.measured(declared.key) for name, each in results.items()}
    return {name: quantity for name, quantity in found.items() if quantity}


def _with_ranges(quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    return {name: each for name, each in quantities.items() if each.interval}


def _second_moment_of_line(length: Quantity) -> Quantity:
    share = 1 / math.sqrt(3)
    interval = length.interval and (share * length.low, share * length.high)
    return glossary.SECOND_LENGTH.of(share * length.value, interval)


def _gap(one: Quantity, other: Quantity) -> float:
    """How far apart two 90% ranges are. A value without a range stands for itself."""
    one_low, one_high = one.interval or (one.value, one.value)
    other_low, other_high = other.interval or (other.value, other.value)
    return max(one_low - other_high, other_low - one_high, 0.0)


def _angle_between_planes(one: NodalPlane, other: NodalPlane) -> float:
    return math.degrees(math.acos(min(abs(float(one.normal @ other.normal)), 1)))


def _angle_between_azimuths(one: Quantity, other: Quantity) -> float:
    return abs((one.value - other.value + 180) % 360 - 180)
