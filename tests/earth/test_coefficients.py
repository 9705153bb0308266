"""Plane-wave coefficients against conservation laws and Aki & Richards's closed forms."""

import math

import numpy as np
import pytest
from support.rays import scattered_energies

from workbench.earth.coefficients import free_surface, interface, surface_motion
from workbench.earth.ray import Medium

CRUST, MANTLE = Medium(5.8, 3.36, 2720), Medium(8.04, 4.47, 3320)


@pytest.mark.parametrize("wave", ["P", "SV", "SH"])
@pytest.mark.parametrize("fluid", [False, True])
def test_energy_is_conserved_before_and_past_critical_angles(wave, fluid):
    assert scattered_energies(wave, fluid) == pytest.approx(1)


@pytest.mark.parametrize("wave", ["P", "SV", "SH"])
def test_transmission_is_the_same_both_ways(wave):
    down = interface(CRUST, MANTLE, 0.1, wave)[1][wave]
    assert interface(MANTLE, CRUST, 0.1, wave)[1][wave] == pytest.approx(down)


def test_vertical_incidence_follows_the_impedances():
    upper, lower = 5.8 * 2720, 8.04 * 3320
    back, onward = interface(CRUST, MANTLE, 0.0, "P")
    assert back["P"] == pytest.approx((lower - upper) / (lower + upper))
    assert onward["P"] == pytest.approx(2 * math.sqrt(upper * lower) / (lower + upper))


@pytest.mark.parametrize("slowness", [0.02, 0.08, 0.16])
def test_free_surface_matches_the_closed_forms(slowness):
    vp, vs = CRUST.vp_km_s, CRUST.vs_km_s
    xi, eta = (math.sqrt(speed**-2 - slowness**2) for speed in (vp, vs))
    bracket = vs**-2 - 2 * slowness**2
    rayleigh = bracket**2 + 4 * slowness**2 * xi * eta
    pp = (4 * slowness**2 * xi * eta - bracket**2) / rayleigh
    sp = 4 * slowness * math.sqrt(xi * eta) * bracket / rayleigh
    assert free_surface(CRUST, slowness, "P")["P"] == pytest.approx(pp)
    assert abs(free_surface(CRUST, slowness, "SV")["P"]) == pytest.approx(sp)
    upward = 2 * vp * xi * bracket / (vs**2 * rayleigh)
    assert surface_motion(CRUST, slowness, "P") == pytest.approx(upward)


def test_total_reflection_advances_the_phase_from_0_to_180_degrees():
    slownesses = np.linspace(1 / MANTLE.vs_km_s, 1 / CRUST.vs_km_s, 20)
    phases = np.angle([interface(CRUST, MANTLE, p, "SH")[0]["SH"] for p in slownesses])
    assert np.all(np.diff(phases[:-1]) > 0)
    assert np.abs(phases[[0, -1]]) == pytest.approx([0, math.pi], abs=1e-6)
