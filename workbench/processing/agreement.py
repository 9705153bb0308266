"""Whether two moment tensors tell of the same earthquake."""

from workbench.results.check import Check, Rule, Severity
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, kagan_angle_deg

WIDEST_TURN_DEG, WIDEST_MAGNITUDE = 30.0, 0.25
"""Good solutions for one earthquake seldom differ by more, in Kagan angle and in Mw."""

_ADVICE = "Check the event's file, and the records' units, responses and polarities."

EVENT_MECHANISM = Rule(
    name="event's mechanism",
    measure="Kagan angle between this tensor and the event's own",
    needs="at most",
    limit=WIDEST_TURN_DEG,
    severity=Severity.RELIABILITY,
    failure=f"The mechanism differs from the event's own by {{value}} (Kagan angle). {_ADVICE}",
    written="{:.0f}°",
    note="Good solutions for one earthquake seldom differ by more.",
)
EVENT_MAGNITUDE = Rule(
    name="event's magnitude",
    measure="difference in Mw from the event's own tensor",
    needs="at most",
    limit=WIDEST_MAGNITUDE,
    severity=Severity.RELIABILITY,
    failure="The records give Mw {found:.2f}, which differs from the event's {given:.2f} by more "
    f"than {{limit}}. {_ADVICE}",
    written="{:.2f}",
)
BARE_MAGNITUDE = Rule(
    name="stated magnitude",
    measure="difference between Mw and the event's stated magnitude",
    needs="at most",
    limit="0.7 below it, or 2 above",
    severity=Severity.RELIABILITY,
    failure=f"The records give Mw {{found:.1f}}, far from the event's {{given:.1f}}. {_ADVICE}",
    written="{:.1f}",
    note="It is made if the event has no tensor. Its magnitude may then be one that saturates.",
)
RULES = (EVENT_MECHANISM, EVENT_MAGNITUDE, BARE_MAGNITUDE)
_BELOW_MAGNITUDE, _ABOVE_MAGNITUDE = 0.7, 2.0


def difference(found: MomentTensor, other: MomentTensor) -> str:
    """How two tensors differ, as in "40° in mechanism and -0.3 in Mw"; empty if they agree."""
    turn_deg = kagan_angle_deg(found, other)
    more = found.magnitude - other.magnitude
    parts = []
    if turn_deg > WIDEST_TURN_DEG:
        parts.append(f"{turn_deg:.0f}° in mechanism")
    if abs(more) > WIDEST_MAGNITUDE:
        parts.append(f"{more:+.2f} in Mw")
    return " and ".join(parts)


def against_event(found: MomentTensor, event: Event) -> tuple[Check, ...]:
    """The checks of a tensor against the event's own, or else against its magnitude."""
    if event.tensor:
        given = event.tensor.magnitude
        return (
            EVENT_MECHANISM.check(kagan_angle_deg(found, event.tensor)),
            EVENT_MAGNITUDE.check(abs(found.magnitude - given), found=found.magnitude, given=given),
        )
    if event.magnitude is None:
        return ()
    more = found.magnitude - event.magnitude
    limit = _ABOVE_MAGNITUDE if more > 0 else _BELOW_MAGNITUDE
    return (
        BARE_MAGNITUDE.check(abs(more), limit=limit, found=found.magnitude, given=event.magnitude),
    )
