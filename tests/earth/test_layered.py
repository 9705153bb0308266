"""Flat layers against closed forms, and against the spherical Earth near the source."""

import math

import numpy as np
import pytest
from support.rays import in_half_space, phases

from workbench.earth.layered import Layer, LayeredEarth
from workbench.earth.spherical import SphericalEarth
from workbench.errors import InputError

CRUST = LayeredEarth([Layer(0, 6.0, 3.5), Layer(30, 8.0, 4.6)])


@pytest.mark.parametrize("distance_km", [0, 3, 40])
def test_half_space_matches_the_far_field_of_a_double_couple(distance_km):
    for ray, ours, exact in in_half_space(distance_km):
        assert (ours, ray.time_s, ray.t_star_s, ray.takeoff_deg) == pytest.approx(exact)


def test_straight_up_through_an_interface():
    """The wavefront's radius is Σ h v / v_h, and displacement gains 2 Z_h / (Z_h + Z_0)."""
    earth = LayeredEarth([Layer(0, 4.0, 2.0, 2200), Layer(2, 6.0, 3.5, 2700)])
    transmission = 2 * 2700 * 6 / (2700 * 6 + 2200 * 4)
    expected = 2 * transmission / (4 * math.pi * 2700 * 6e3**3 * (8e3 + 2e3 * 4 / 6))
    assert phases(earth, 10, 0, "Z")["p"].peak_excitation / expected == pytest.approx(1)


def test_head_wave_time_takeoff_and_crossover():
    assert list(phases(CRUST, 10, 50, "Z")) == ["p", "s"]
    far = phases(CRUST, 10, 200, "Z")
    assert list(far) == ["Pn", "p", "Sn", "s"]
    assert far["Pn"].time_s == pytest.approx(200 / 8 + 50 * math.sqrt(6**-2 - 8**-2))
    assert far["Pn"].takeoff_deg == pytest.approx(math.degrees(math.asin(6 / 8)))
    assert [phase for phase, ray in far.items() if ray.excitation is not None] == ["p"]
    assert list(phases(CRUST, 10, 200, "T")) == ["Sn", "s"]


def test_a_layer_slower_than_one_above_carries_no_head_wave():
    earth = LayeredEarth([Layer(0, 6.0, 3.5), Layer(5, 5.0, 3.0), Layer(10, 5.5, 3.2)])
    assert list(phases(earth, 7, 100, "T")) == ["s"]


@pytest.mark.parametrize(("component", "phase"), [("Z", "p"), ("T", "s")])
def test_agrees_with_the_sphere_near_the_source(component, phase):
    sphere = SphericalEarth()
    flat = LayeredEarth([Layer(top, *vars(sphere.medium(top)).values()) for top in (0, 20, 35)])
    one, two = (phases(earth, 45, 40, component, 25)[phase] for earth in (flat, sphere))
    assert one.time_s == pytest.approx(two.time_s, rel=0.003)
    assert one.excitation / two.peak_excitation == pytest.approx(
        two.excitation / two.peak_excitation, abs=0.015
    )


def test_takeoff_is_the_gradient_of_time_in_random_models():
    random = np.random.default_rng(3)
    for _ in range(30):
        tops = np.append(0, np.cumsum(random.uniform(0.1, 8, 4)))
        speeds = random.uniform(2, 8, 5)
        earth = LayeredEarth([Layer(z, v, v / 1.8) for z, v in zip(tops, speeds, strict=True)])
        depth_km, distance_km = random.uniform(0.1, 25), random.uniform(0, 100)
        ray = phases(earth, depth_km, distance_km, "Z")["p"]
        later = phases(earth, depth_km + 1e-5, distance_km + 1e-5, "Z")["p"]
        north, _, down = ray.slowness_ned_s_km
        assert (later.time_s - ray.time_s) / 1e-5 == pytest.approx(north - down, abs=1e-4)


@pytest.mark.parametrize("depth_km", [0, 30])
@pytest.mark.parametrize("distance_km", [0, 1, 300])
def test_a_source_on_an_interface_is_below_it(depth_km, distance_km):
    ray = phases(CRUST, depth_km, distance_km, "Z")["p"]
    assert ray.speed_km_s == CRUST.medium(depth_km).vp_km_s == (8 if depth_km else 6)
    assert 0 < ray.peak_excitation < math.inf


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Layer(0, 6000, 3500), "km/s"),
        (lambda: Layer(0, 3.5, 6.0), "vs"),
        (lambda: Layer(0, 1.5, 0), "vs"),
        (lambda: Layer(0, 6.0, 3.5, 2.7), "kg/m³"),
        (lambda: Layer(0, 6.0, 3.5, qs=0), "qs"),
        (lambda: Layer(math.nan, 6.0, 3.5), "top"),
        (lambda: LayeredEarth([]), "0 km"),
        (lambda: LayeredEarth([Layer(1, 6.0, 3.5)]), "0 km"),
        (lambda: LayeredEarth([Layer(0, 5.0, 3.0), Layer(0, 6.0, 3.5)]), "below"),
        (lambda: CRUST.rays(-1, 0.1, 0, "Z"), "depth"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
