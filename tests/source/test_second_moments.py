"""Second moments and ranges, against analytic cases and a published truth."""

import json

import numpy as np
import pytest

from workbench.faulting.ranges import ninety_percent
from workbench.source.second_moments import SecondMoments, second_moments


def test_one_cell_and_its_boxcar_are_a_uniform_rectangle():
    edges = [[0, 12, 0], [0, 0, 6]]
    found = second_moments([[5, 5, 5]], [2], [1], 1e18, cell_ned_km=edges, pulse_variance_s2=9 / 12)
    sizes = found.length_km, found.width_km, found.duration_s
    assert sizes == pytest.approx(np.array([12, 6, 3]) / 3**0.5)


@pytest.mark.parametrize(("start", "speed"), [(0, 3), (-30, 0)])
def test_the_centroid_moves_with_a_unilateral_front_only(start, speed):
    east = np.linspace(start, 30, 601)
    found = second_moments(np.outer(east, [0, 1, 0]), np.abs(east) / 3, np.ones(601), 1e19)
    assert found.centroid_velocity_ned_km_s == pytest.approx([0, speed, 0], abs=1e-9)


def test_the_stress_drop_has_eshelbys_limits():
    def drop(length, width, slip):
        covariance = np.diag([length**2, width**2, 0, 1]) / 4
        return SecondMoments(covariance, 1e18, np.array(slip)).stress_drop_mpa

    assert drop(5, 5, [1, 0, 0]) == pytest.approx(7 / 16 * 1e18 / 5e3**3 / 1e6)
    across = 1e18 / (np.pi * 5e5 * 1e3**2) / 1e6
    assert drop(500, 1, [0, 1, 0]) == pytest.approx(across, rel=1e-3)
    assert drop(500, 1, [1, 0, 0]) == pytest.approx(0.75 * across, rel=1e-3)


def test_the_complete_wavefield_rupture_has_its_stated_moments(reference):
    folder = reference("fullwave")
    truth = json.loads((folder / "deep-a.truth.json").read_text())
    rows = np.loadtxt(folder / "deep-a.truth.csv", delimiter=",", skiprows=1)
    variance = truth["rise_time_s"] ** 2 * (1 / 12 - 1 / (2 * np.pi**2))
    found = second_moments(rows[:, :3], rows[:, 3], rows[:, 4], 1, pulse_variance_s2=variance)
    for name in ("length_km", "width_km", "duration_s"):
        assert getattr(found, name) == pytest.approx(truth[f"second_moment_{name}"], rel=2e-3)


def test_a_model_error_adds_in_quadrature():
    draws = np.exp(0.3 * np.random.default_rng(0).normal(size=4000))
    assert np.log(ninety_percent(1, draws, 0.4)) == pytest.approx([-0.822, 0.822], abs=0.02)
    assert ninety_percent(9, draws)[1] == 9
