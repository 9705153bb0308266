"""Magnitude, duration and stress drop from the scalar moment, which is always in N m."""

import math

NM_PER_DYNE_CM = 1e-7
_MAGNITUDE_OFFSET = 9.1


def moment_magnitude(moment_nm: float) -> float:
    """Mw = (2/3) (log10 M0 - 9.1), the IASPEI standard form.

    >>> round(moment_magnitude(1e20), 3)
    7.267
    """
    return 2 / 3 * (math.log10(moment_nm) - _MAGNITUDE_OFFSET)


def moment_from_magnitude(magnitude: float) -> float:
    """The scalar moment in N m of a moment magnitude."""
    return 10 ** (1.5 * magnitude + _MAGNITUDE_OFFSET)


def typical_duration_s(moment_nm: float) -> float:
    """Twice the half duration that Global CMT assumes, 1.05e-8 M0^(1/3) with M0 in dyne cm.

    Single earthquakes differ from it by a factor of two or more.

    >>> round(typical_duration_s(1.914e19), 1)
    12.1
    """
    return 2 * 1.05e-8 * (moment_nm / NM_PER_DYNE_CM) ** (1 / 3)


def stress_drop_mpa(moment_nm: float, area_km2: float) -> float:
    """Static stress drop 2.5 M0 / A^1.5 (Antolik et al. 1999, eq. 6).

    >>> round(stress_drop_mpa(9.7e19, 400))
    30
    """
    return 2.5 * moment_nm / (area_km2 * 1e6) ** 1.5 / 1e6


def typical_radius_km(moment_nm: float) -> float:
    """The radius of a circular crack with the usual stress drop of 3 MPa.

    >>> round(typical_radius_km(1e18), 1)
    5.3
    """
    return (7 / 16 * moment_nm / 3e6) ** (1 / 3) / 1e3


def crack_stress_drop_mpa(moment_nm: float, area_km2: float) -> float:
    """Static stress drop of a circular crack, 7 M0 / (16 r³) (Kanamori & Anderson 1975).

    >>> round(crack_stress_drop_mpa(3.05e20, 1540), 1)
    12.3
    """
    return 7 / 16 * moment_nm / (area_km2 * 1e6 / math.pi) ** 1.5 / 1e6


def rupture_size_km(moment_nm: float, dip_slip: float) -> tuple[float, float]:
    """The usual length and width of a shallow rupture (Blaser et al. 2010).

    ``dip_slip`` goes from 0, for their strike-slip relations, to 1, for those of reverse faults.

    >>> [round(km) for km in rupture_size_km(moment_from_magnitude(8), 1)]
    [155, 66]
    """
    magnitude = moment_magnitude(moment_nm)
    strike = -2.69 + 0.64 * magnitude, -1.12 + 0.33 * magnitude
    reverse = -2.37 + 0.57 * magnitude, -1.86 + 0.46 * magnitude
    length, width = (10 ** (a + dip_slip * (b - a)) for a, b in zip(strike, reverse, strict=True))
    return length, width
