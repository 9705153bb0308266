"""Rays in a spherical Earth against TauP's own shooting, closed forms and published values."""

import math
import pickle
from pathlib import Path

import numpy as np
import obspy.taup
import pytest
from obspy.taup import TauPyModel
from support.rays import (
    CHORDS_DEG,
    EARTH,
    along_chord,
    beside_taup,
    branches,
    named,
    spreading_ratio,
)

from workbench.earth.spherical import SphericalEarth, model_names
from workbench.errors import InputError
from workbench.source.tensor import MomentTensor, NodalPlane


@pytest.mark.parametrize("name", model_names())
def test_every_branch_agrees_with_taup(name):
    for rays, theirs in beside_taup(name):
        assert [ray.time_s for ray in rays] == sorted(ray.time_s for ray in rays)
        found = branches(rays)
        assert [row[0] for row in found] == [row[0] for row in theirs]
        for mine, other in zip(found, theirs, strict=True):
            assert mine[1] == pytest.approx(other[1], abs=0.3)
            assert mine[2] == pytest.approx(other[2], abs=0.005)


def test_direct_wave_from_102_km_goes_up_then_triplicates():
    (near,) = named("p P", 102, 4.63)
    assert (near.phase, round(near.time_s, 1)) == ("p", 67.7)
    assert near.takeoff_deg > 90
    assert [ray.phase for ray in named("p P", 102, 13.9)] == ["P"] * 3


def test_only_core_phases_and_surface_bounces_reach_the_shadow():
    rays = EARTH.rays(600, 120, 0, "Z")
    assert rays[0].phase == "Pdiff"
    assert [ray.phase for ray in rays if ray.excitation is not None] == ["PP"]


@pytest.mark.parametrize("depth_km", [0, 1e-7, 20, 34.9999, 35, 410, 660])
def test_sources_on_interfaces_work_at_any_distance(depth_km):
    medium = EARTH.medium(depth_km)
    for distance_deg in (0, 1e-3, 1, 12, 20, 60, 170, 180):
        for component in "ZT":
            rays = EARTH.rays(depth_km, distance_deg, 10, component)
            assert rays
            for ray in rays:
                speed = medium.vp_km_s if ray.phase[0] in "pP" else medium.vs_km_s
                assert ray.speed_km_s == pytest.approx(speed, rel=1e-5)
                assert np.isfinite([ray.time_s, ray.t_star_s, ray.peak_excitation]).all()


@pytest.mark.parametrize(("component", "phases"), [("Z", "P pP sP"), ("T", "S sS")])
def test_vertical_shear_at_the_free_surface_radiates_nothing(component, phases):
    """Mnd and Med couple to tractions that vanish there, which fixes the sign and size of sP."""
    rays = named(phases, 0, 60, component)
    total = np.abs(sum(ray.excitation for ray in rays)) / rays[0].peak_excitation
    assert total[4:].max() < 1e-3
    assert total[:4].max() > 0.05


@pytest.mark.parametrize(("component", "wave"), [("Z", "P"), ("T", "SH")])
@pytest.mark.parametrize("distance_deg", CHORDS_DEG)
def test_uniform_upper_crust_spreads_along_the_chord(component, wave, distance_deg):
    ray, time_s, expected = along_chord(component, wave, distance_deg)
    assert ray.time_s == pytest.approx(time_s, rel=1e-5)
    allowed = 1e-3 if ray.takeoff_deg > 90 else 0.03
    assert ray.peak_excitation / expected == pytest.approx(1, rel=allowed)


@pytest.mark.parametrize("distance_deg", [50, 60, 70])
def test_teleseismic_spreading_follows_published_slownesses(distance_deg):
    assert spreading_ratio(distance_deg) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(("component", "phase"), [("Z", "P"), ("T", "S")])
def test_amplitude_is_smooth_in_distance(component, phase):
    amplitudes = [named(phase, 600, d, component)[0].peak_excitation for d in range(30, 82)]
    assert np.abs(np.diff(np.log(amplitudes))).max() < 0.025


@pytest.mark.parametrize(("component", "phases"), [("Z", "p P"), ("T", "s S")])
def test_amplitude_is_continuous_through_a_horizontal_takeoff(component, phases):
    rays = [named(phases, 550, d, component)[0] for d in np.arange(8, 13.5, 0.25)]
    assert rays[0].takeoff_deg > 90 > rays[-1].takeoff_deg
    assert np.abs(np.diff(np.log([ray.peak_excitation for ray in rays]))).max() < 0.05


def test_phase_shifts_of_caustics_and_wide_angle_reflections():
    def shift_deg(ray):
        return np.angle(ray.excitation[0], deg=True) % 180

    assert [shift_deg(ray) for ray in named("S sS ScS", 300, 75, "T")] == pytest.approx([0] * 3)
    assert shift_deg(*named("SS", 300, 75, "T")) == pytest.approx(90)
    assert shift_deg(*named("PP", 300, 75)) == pytest.approx(90)
    shifts = [shift_deg(ray) for ray in named("P", 102, 13.9)]
    assert shifts[:2] == pytest.approx([0, 0])
    assert 30 < shifts[2] < 150


def test_the_long_way_round_leaves_backwards_with_one_more_caustic():
    short, long = named("SS", 100, 175, "T")
    assert (short.azimuth_deg, long.azimuth_deg) == (40, 220)
    assert np.angle(long.excitation[3] / -short.excitation[3], deg=True) == pytest.approx(90)


def test_t_star_matches_the_q_of_obspys_prem_along_taups_path():
    text = (Path(obspy.taup.__file__).parent / "data" / "prem.nd").read_text()
    table = np.loadtxt(line for line in text.splitlines() if len(line.split()) == 6)
    for phase, component, column in (("P", "Z", 4), ("PP", "Z", 4), ("sS", "T", 5)):
        path = TauPyModel("prem").get_ray_paths(400.5, 70, [phase])[0].path
        depths = (path["depth"][1:] + path["depth"][:-1]) / 2
        quality = table[np.searchsorted(table[:, 0], depths, side="right") - 1, column]
        (ray,) = named(phase, 400.5, 70, component, SphericalEarth("prem"))
        assert ray.t_star_s == pytest.approx(np.sum(np.diff(path["time"]) / quality), rel=0.03)


def test_turning_source_and_station_together_changes_nothing():
    random = np.random.default_rng(4)
    for component in "ZT":
        azimuth, turn = random.uniform(-360, 720, 2)
        strike, dip, rake = random.uniform((0, 0, -180), (360, 90, 180))
        one, two = (MomentTensor.from_plane(NodalPlane(strike + t, dip, rake)) for t in (0, turn))
        before, after = (EARTH.rays(200, 22, azimuth + t, component) for t in (0, turn))
        for ray, turned in zip(before, after, strict=True):
            if ray.excitation is not None:
                change = ray.excitation @ one.ned_nm - turned.excitation @ two.ned_nm
                assert abs(change) < 1e-9 * ray.peak_excitation


def test_medium_on_an_interface_is_the_one_below():
    assert (EARTH.medium(409.999).vp_km_s, EARTH.medium(410).vp_km_s) == pytest.approx(
        (9.03, 9.36), abs=1e-4
    )
    assert EARTH.medium(0).density_kg_m3 == pytest.approx(2720)


def test_a_model_can_go_to_another_process():
    assert pickle.loads(pickle.dumps(SphericalEarth("PREM"))) == SphericalEarth("prem")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SphericalEarth("moon"), "iasp91"),
        (lambda: EARTH.rays(-1, 60, 0, "Z"), "depth"),
        (lambda: EARTH.rays(365300, 60, 0, "Z"), "depth"),
        (lambda: EARTH.rays(100, 181, 0, "Z"), "distance"),
        (lambda: EARTH.rays(100, 60, math.nan, "Z"), "azimuth"),
        (lambda: EARTH.rays(100, 60, 0, "R"), "component"),
        (lambda: EARTH.medium(math.nan), "depth"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
