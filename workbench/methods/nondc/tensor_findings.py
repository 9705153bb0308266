"""What both methods report of an `Estimate`: its quantities, the verdict on ε, and its JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from workbench.methods.nondc.estimate import Estimate
from workbench.processing.agreement import WIDEST_MAGNITUDE, WIDEST_TURN_DEG, difference
from workbench.results import glossary
from workbench.results.check import Check, Rule, Severity
from workbench.results.frames import frame_of
from workbench.results.intervals import central, tensor_details, tensor_quantities
from workbench.results.quantity import Level, Quantity, Statement, Status
from workbench.results.rules import CONFIDENCE, confidence_rule
from workbench.results.summary import NED_ELEMENTS
from workbench.results.wording import percent, power_of_ten
from workbench.solve.statistics import central_range
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, kagan_angle_deg
from workbench.source.uncertainty import epsilon_samples

if TYPE_CHECKING:
    import pandas

SIGNIFICANT_EPSILON = confidence_rule(
    "non-double-couple component",
    "ε differs from zero",
    note="It takes the larger of ε's two errors, with Student's t. It fails with fewer than three "
    "stations, whose scatter cannot be measured.",
)
SHALLOW_SOURCE = Rule(
    name="shallow source",
    measure="centroid depth",
    needs="at least",
    limit=30.0,
    severity=Severity.WARNING,
    failure="Mrt and Mrp are poorly constrained at this shallow depth ({value}), so dip and moment "
    "trade off.",
    written="{:.0f} km",
)
EPSILON_ERROR = Quantity(
    "epsilon_error", "formal standard deviation of ε (eq. 6)", decimals=3, level=Level.DETAIL
)
EPSILON_MARGIN = Quantity(
    "epsilon_margin", "least size of ε that would be significant", decimals=3, level=Level.DETAIL
)
FREEDOM = Quantity(
    "degrees_of_freedom", "degrees of freedom (eq. 3)", decimals=0, level=Level.DETAIL
)
MEASURES = {each.key: each.heading for each in (glossary.MAGNITUDE, glossary.EPSILON)}
"""What a search maps beside the misfit."""
_LARGEST_EPSILON = 0.5


def epsilon_quantity(estimate: Estimate) -> Quantity:
    """ε with its 90% interval, to a third place where two would hide the interval or its sign."""
    if estimate.is_held_double_couple:
        return glossary.EPSILON.of(0.0, status=Status.ASSUMED)
    low, high = estimate.epsilon_interval
    needs_more = high - low < 0.02 or min(abs(low), abs(high)) < 0.005
    declared = replace(glossary.EPSILON, decimals=3) if needs_more else glossary.EPSILON
    is_open = estimate.epsilon_margin >= _LARGEST_EPSILON
    status = Status.UNRESOLVED if is_open else Status.MEASURED
    return declared.of(estimate.epsilon, (low, high), status=status)


def moment_quantity(estimate: Estimate) -> Quantity:
    """The seismic moment with its 90% interval."""
    interval = central([each.moment_nm for each in estimate.draws])
    return glossary.MOMENT.of(estimate.tensor.moment_nm, interval)


def estimate_quantities(estimate: Estimate, plane_level: Level) -> list[Quantity]:
    """All that a result says of its own tensor. The first nodal plane is at ``plane_level``."""
    found = []
    for each in tensor_quantities(estimate.tensor, estimate.draws):
        if each.key.startswith("auxiliary"):
            found.append(each.at(Level.DETAIL))
        elif each.key in ("strike", "dip", "rake"):
            found.append(each.at(plane_level))
        else:
            found.append(each)
    return [
        *found,
        epsilon_quantity(estimate),
        EPSILON_ERROR.of(estimate.epsilon_error),
        EPSILON_MARGIN.of(estimate.epsilon_margin),
        FREEDOM.of(estimate.freedom),
    ]


def epsilon_check(estimate: Estimate, part: str = "") -> Check:
    """Whether ε differs from zero at 95% confidence."""
    return SIGNIFICANT_EPSILON.check(estimate.epsilon_confidence, part=part)


def tensors_check(rule: Rule, found: MomentTensor, other: MomentTensor, part: str = "") -> Check:
    """Whether two tensors agree. The value is 1 at the widest Kagan angle or Mw that is allowed."""
    turn = kagan_angle_deg(found, other) / WIDEST_TURN_DEG
    size = abs(found.magnitude - other.magnitude) / WIDEST_MAGNITUDE
    return rule.check(max(turn, size), part=part, apart=difference(found, other))


def epsilon_statement(estimate: Estimate, reliable: bool) -> Statement:
    """The verdict on ε, in words that agree with its 90% interval."""
    epsilon = epsilon_quantity(estimate)
    numbers = f"(ε = {epsilon.text}; 90% range {epsilon.range_text})"
    if epsilon.status == Status.ASSUMED:
        answer = "not sought"
        predicate = "was not sought, because the source is held to be a double couple"
    elif not reliable or estimate.station_covariance is None:
        answer = "not judged"
        reason = "there are fewer than three stations" if reliable else "the result is not reliable"
        predicate = f"is not judged, because {reason}"
    elif estimate.significant:
        answer = "significant"
        predicate = f"is significant {numbers}"
    elif epsilon.status == Status.UNRESOLVED:
        answer = "not resolved"
        predicate = "is not resolved, because the records allow nearly any ε"
    elif epsilon.low > 0 or epsilon.high < 0:
        answer = "marginal"
        predicate = (
            f"is marginal {numbers}. It differs from zero at "
            f"{percent(estimate.epsilon_confidence)} confidence, and {percent(CONFIDENCE)} is "
            "needed to call it significant"
        )
    else:
        answer = "not significant"
        predicate = f"is not significant {numbers}"
    return Statement(
        key="epsilon_significant",
        label="departure from a double couple",
        answer=answer,
        sentence=f"The non-double-couple component {predicate}.",
        settled=reliable and estimate.significant,
        covers=(epsilon.key,),
    )


def against_event_statements(tensor: MomentTensor, event: Event) -> list[Statement]:
    """How far a tensor is from the event's own, if that has one."""
    if (given := event.tensor) is None:
        return []
    answer = (
        f"Kagan angle {kagan_angle_deg(tensor, given):.0f}°, "
        f"Mw {tensor.magnitude - given.magnitude:+z.2f}; its ε is {given.epsilon:z.2f}"
    )
    return [Statement("against_event", "against the event's own tensor", answer)]


def elements_statement(key: str, part: str, tensor: MomentTensor, beside_nm: float) -> Statement:
    """A tensor's elements in one row, in the power of ten of the moment ``beside_nm``.

    Their order is that of Kuge & Kawakatsu's tables, which `ELEMENTS_NOTE` gives.
    """
    unit_nm = 10.0 ** math.floor(math.log10(beside_nm))
    return Statement(
        key=f"{key}_tensor",
        label=f"{part}: tensor ({power_of_ten(unit_nm)} N m)",
        answer=" ".join(f"{value / unit_nm:z.2f}" for value in tensor.ned_nm),
    )


ELEMENTS_NOTE = (
    "A row of tensor elements is in north, east and down axes: Mtt, Mpp, Mrr, -Mtp, Mrt and -Mrp."
)


def estimate_details(estimate: Estimate, reliable: bool) -> dict[str, Any]:
    """A tensor and its errors, as ``result.json`` has them."""
    tensor = estimate.tensor
    jackknife = estimate.station_covariance
    sampled = epsilon_samples(tensor, estimate.wider_covariance, count=2000, seed=0)
    return {
        **tensor_details(tensor),
        "epsilon": tensor.epsilon,
        "epsilon_range": estimate.epsilon_interval,
        "epsilon_error": estimate.epsilon_error,
        "epsilon_margin": estimate.epsilon_margin,
        "epsilon_sampled_range": central_range(sampled, 0.95),
        "epsilon_significant": reliable and estimate.significant,
        "degrees_of_freedom": estimate.freedom,
        "covariance_nm2": estimate.covariance.tolist(),
        "station_covariance_nm2": None if jackknife is None else jackknife.tolist(),
    }


def tensors_table(named: Mapping[str, Estimate]) -> pandas.DataFrame:
    """A row for each tensor, with ε, its formal error and its 90% interval."""
    header = ["solution", *(f"{each}_nm" for each in NED_ELEMENTS)]
    header += ["epsilon", "epsilon_error", "epsilon_low", "epsilon_high"]
    rows = [
        [name, *each.tensor.ned_nm, each.epsilon, each.epsilon_error, *each.epsilon_interval]
        for name, each in named.items()
    ]
    return frame_of(header, rows)
