"""Whether a small event can serve as a large one's empirical Green's function."""

import math
from dataclasses import replace

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.results.check import Check, Rule, Severity
from workbench.source.event import Event
from workbench.source.scaling import typical_radius_km
from workbench.source.tensor import kagan_angle_deg

_OTHER_PATHS = "Their waves may have taken different paths, which would distort the pulses."

MAGNITUDE = Rule(
    name="magnitude",
    measure="difference in magnitude between the two events",
    needs="at least",
    limit=1.0,
    severity=Severity.WARNING,
    failure="The small event is only {value} magnitude units smaller, where {limit} is needed. "
    "Its own duration then shortens the pulses. Use a smaller event if there is one.",
    written="{:.2f}",
    note="It fails if a magnitude is missing.",
)
DEPTH = Rule(
    name="depth",
    measure="difference in depth between the two events",
    needs="at most",
    limit=20.0,
    severity=Severity.WARNING,
    failure=f"The two events differ in depth by {{value}}, over the limit of {{limit}}. "
    f"{_OTHER_PATHS}",
    written="{:.3g} km",
)
DISTANCE = Rule(
    name="distance",
    measure="distance between the two epicentres",
    needs="at most",
    limit="two fault lengths",
    severity=Severity.WARNING,
    failure=f"The two epicentres are {{value}} apart, more than two fault lengths ({{limit}}). "
    f"{_OTHER_PATHS}",
    written="{:.3g} km",
    note="The fault is taken to be a circular crack with a stress drop of 3 MPa.",
)
MECHANISM = Rule(
    name="mechanism",
    measure="Kagan angle between the two events' mechanisms",
    needs="at most",
    limit=30.0,
    severity=Severity.WARNING,
    failure="The two events' mechanisms differ by {value} (Kagan angle), over the limit of "
    "{limit}. Pulses near a nodal plane may be distorted.",
    written="{:.0f}°",
    note="It fails if a mechanism is missing.",
)
RULES = (MAGNITUDE, DEPTH, DISTANCE, MECHANISM)


def check_pair(large: Event, small: Event) -> tuple[Check, ...]:
    """Kraeva's (2004) three rules, and the Kagan angle, for which she sets no limit."""
    checks = []
    if large.moment_nm and small.moment_nm:
        checks.append(MAGNITUDE.check(2 / 3 * math.log10(large.moment_nm / small.moment_nm)))
    else:
        checks.append(_not_made(MAGNITUDE))
    checks.append(DEPTH.check(abs(large.depth_km - small.depth_km)))
    if large.moment_nm:
        path = great_circle(large.latitude, large.longitude, small.latitude, small.longitude)
        limit_km = 4 * typical_radius_km(large.moment_nm)
        checks.append(DISTANCE.check(KM_PER_DEGREE * path.distance_deg, limit=limit_km))
    if large.tensor and small.tensor:
        checks.append(MECHANISM.check(kagan_angle_deg(large.tensor, small.tensor)))
    else:
        checks.append(_not_made(MECHANISM))
    return tuple(checks)


def _not_made(rule: Rule) -> Check:
    message = (
        f"The two events' {rule.name}s were not compared, because one is missing. Make sure "
        "yourself that the small event suits the large one."
    )
    return replace(rule.check(math.nan), message=message)
