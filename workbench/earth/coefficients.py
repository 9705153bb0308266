"""Plane waves at a free surface and at an interface (Aki & Richards 2002, section 5.2).

Every coefficient is normalised by energy flux: it is the ratio of displacements times
sqrt(ρ v cos i) of the outgoing wave over that of the incoming one. So the squares of the
coefficients of all propagating waves sum to one, and a ray's coefficients simply multiply.

P moves along its ray. SV moves towards growing take-off angle, measured from straight down. SH
moves along T. Complex values hold for positive frequencies in the ``numpy.fft`` convention.
"""

import cmath
import math
from typing import Literal

import numpy as np

from workbench.earth.ray import Medium

Wave = Literal["P", "SV", "SH"]

_DOWN, _UP = 1, -1
_GRAZING = 1e-9  # stands for a cosine of zero, which carries no flux to normalise by


def speed_km_s(medium: Medium, wave: Wave) -> float:
    """The speed of a wave in a medium."""
    return medium.vp_km_s if wave == "P" else medium.vs_km_s


def free_surface(medium: Medium, slowness_s_km: float, wave: Wave) -> dict[Wave, complex]:
    """The waves that an up-going wave of this horizontal slowness sends back down.

    >>> round(free_surface(Medium(5.8, 3.36, 2720), 0.0, "P")["P"].real, 6)
    -1.0
    """
    if wave == "SH":
        return {"SH": 1.0}
    incident = motion_and_traction(medium, slowness_s_km, wave, _UP)
    p = motion_and_traction(medium, slowness_s_km, "P", _DOWN)
    s = motion_and_traction(medium, slowness_s_km, "SV", _DOWN)
    determinant = p[2] * s[3] - p[3] * s[2]
    return {
        "P": (incident[3] * s[2] - incident[2] * s[3]) / determinant,
        "SV": (incident[2] * p[3] - incident[3] * p[2]) / determinant,
    }


def surface_motion(medium: Medium, slowness_s_km: float, wave: Wave) -> complex:
    """Ground motion for an up-going wave of unit displacement: upward for P and SV, T for SH.

    >>> round(surface_motion(Medium(5.8, 3.36, 2720), 0.0, "P").real, 6)
    2.0
    """
    if wave == "SH":
        return 2.0
    downward = motion_and_traction(medium, slowness_s_km, wave, _UP)[1]
    for reflected, coefficient in free_surface(medium, slowness_s_km, wave).items():
        downward += coefficient * motion_and_traction(medium, slowness_s_km, reflected, _DOWN)[1]
    return -downward * root_flux(medium, slowness_s_km, wave)


def interface(
    above: Medium, below: Medium, slowness_s_km: float, wave: Wave
) -> tuple[dict[Wave, complex], dict[Wave, complex]]:
    """The reflected and the transmitted waves, for a wave that comes down through a solid.

    The medium below may be a fluid. By reciprocity, transmission without conversion is the same
    on the way up.
    """
    fluid = below.vs_km_s == 0
    if wave == "SH":
        if fluid:
            return {"SH": 1.0}, {}
        upper, lower = (root_flux(medium, slowness_s_km, wave) for medium in (above, below))
        total = upper**2 + lower**2
        return {"SH": (upper**2 - lower**2) / total}, {"SH": 2 * upper * lower / total}
    both: tuple[Wave, ...] = ("P", "SV")
    onward = both[:1] if fluid else both
    outgoing = np.array(
        [motion_and_traction(above, slowness_s_km, each, _UP) for each in both]
        + [motion_and_traction(below, slowness_s_km, each, _DOWN) for each in onward]
    ).T
    outgoing[:, :2] *= -1
    incident = np.array(motion_and_traction(above, slowness_s_km, wave, _DOWN))
    continuous = slice(1 if fluid else 0, 4)  # a fluid may slide
    solved = np.linalg.solve(outgoing[continuous], incident[continuous]).tolist()
    return dict(zip(both, solved[:2], strict=True)), dict(zip(onward, solved[2:], strict=True))


def _cosine(sine: float) -> complex:
    """The cosine of incidence; past the critical angle, the root that decays with distance."""
    square = 1 - sine**2
    return (complex(math.sqrt(square)) if square >= 0 else -1j * math.sqrt(-square)) or _GRAZING


def root_flux(medium: Medium, slowness_s_km: float, wave: Wave) -> complex:
    """sqrt(ρ v cos i), in g/cm³ and km/s: a wave of unit energy flux moves by one over this."""
    speed = speed_km_s(medium, wave)
    return cmath.sqrt(medium.density_kg_m3 / 1e3 * speed * _cosine(slowness_s_km * speed))


def motion_and_traction(
    medium: Medium, slowness_s_km: float, wave: Wave, direction: int
) -> list[complex]:
    """Forward and downward motion, then shear and normal traction, for unit energy flux."""
    speed = speed_km_s(medium, wave)
    sine = slowness_s_km * speed
    cosine = direction * _cosine(sine)
    forward, down = (sine, cosine) if wave == "P" else (cosine, -sine)
    density = medium.density_kg_m3 / 1e3
    rigidity = density * medium.vs_km_s**2
    lame = density * medium.vp_km_s**2 - 2 * rigidity
    shear = rigidity * (cosine * forward + sine * down) / speed
    normal = (lame * (sine * forward + cosine * down) + 2 * rigidity * cosine * down) / speed
    scale = root_flux(medium, slowness_s_km, wave)
    return [value / scale for value in (forward, down, shear, normal)]
