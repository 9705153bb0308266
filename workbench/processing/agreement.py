"""Whether two moment tensors tell of the same earthquake."""

from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, kagan_angle_deg

WIDEST_TURN_DEG, WIDEST_MAGNITUDE = 30.0, 0.25
"""Good solutions for one earthquake seldom differ by more, in Kagan angle and in Mw."""

_BELOW_MAGNITUDE, _ABOVE_MAGNITUDE = 0.7, 2.0  # a bare magnitude may be one that saturates


def difference(found: MomentTensor, other: MomentTensor) -> str:
    """How two tensors differ, as in "40° in mechanism and -0.3 in Mw"; empty if they agree."""
    turn_deg, more = kagan_angle_deg(found, other), found.magnitude - other.magnitude
    parts = {
        f"{turn_deg:.0f}° in mechanism": turn_deg > WIDEST_TURN_DEG,
        f"{more:+.2f} in Mw": abs(more) > WIDEST_MAGNITUDE,
    }
    return " and ".join(text for text, holds in parts.items() if holds)


def against_event(found: MomentTensor, event: Event) -> tuple[str, ...]:
    """A doubt if a tensor is at odds with the event's own, or else with its magnitude."""
    advice = "Check the event's file, and the records' units, responses and polarities."
    if event.tensor:
        apart = difference(found, event.tensor)
        return (f"the tensor differs from the event's by {apart}. {advice}",) if apart else ()
    stated = event.magnitude
    if stated is None or -_BELOW_MAGNITUDE <= found.magnitude - stated <= _ABOVE_MAGNITUDE:
        return ()
    return (f"the records give Mw {found.magnitude:.1f} for the event's {stated:.1f}. {advice}",)
