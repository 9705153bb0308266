"""Whether a small event can serve as a large one's empirical Green's function."""

import math

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.results.check import Check
from workbench.source.event import Event
from workbench.source.scaling import typical_radius_km
from workbench.source.tensor import kagan_angle_deg

_WIDEST_ROTATION_DEG = 30.0


def check_pair(large: Event, small: Event) -> tuple[Check, ...]:
    """Kraeva's (2004) three rules, and the Kagan angle, for which she sets no limit.

    The fault's length is that of a circular crack with a stress drop of 3 MPa.
    """
    moments = large.moment_nm, small.moment_nm
    apart_km = (
        KM_PER_DEGREE
        * great_circle(
            large.latitude, large.longitude, small.latitude, small.longitude
        ).distance_deg
    )
    deeper_km = abs(large.depth_km - small.depth_km)
    checks = [Check("depth", deeper_km <= 20, f"{deeper_km:.3g} km apart (at most 20)")]
    if moments[0] and moments[1]:
        units = 2 / 3 * math.log10(moments[0] / moments[1])
        checks.insert(0, Check("magnitude", units >= 1, f"{units:.2f} units smaller (at least 1)"))
    else:
        checks.insert(0, Check("magnitude", False, "not checked: a magnitude is missing"))
    if moments[0]:
        limit_km = 4 * typical_radius_km(moments[0])
        detail = f"{apart_km:.3g} km apart (at most two fault lengths, {limit_km:.2g} km)"
        checks.append(Check("distance", apart_km <= limit_km, detail))
    if large.tensor and small.tensor:
        angle = kagan_angle_deg(large.tensor, small.tensor)
        detail = f"Kagan angle {angle:.0f}° (at most {_WIDEST_ROTATION_DEG:.0f}°)"
        checks.append(Check("mechanism", angle <= _WIDEST_ROTATION_DEG, detail))
    else:
        checks.append(Check("mechanism", False, "not checked: a mechanism is missing"))
    return tuple(checks)
