"""Frequencies, Q, group velocities and eigenfunctions, against Mineos and exact solutions."""

import numpy as np
import pytest
from scipy import optimize, special
from support.mineos_modes import MODELS, difference_from_prem, eigenfunction_errors, table

from workbench.earth.modes import (
    MODEL_NAMES,
    RadialModel,
    mesh,
    mode_set,
    radial_model,
    surface_wave,
)
from workbench.earth.modes.energy import energy
from workbench.earth.modes.model import GRAVITATION
from workbench.earth.modes.solver import solve


@pytest.fixture(scope="module", params=MODELS)
def case(request, reference):
    return radial_model(MODELS[request.param]), reference("mineos-modes") / request.param


@pytest.mark.parametrize("kind", ["spheroidal", "toroidal"])
def test_fundamental_branches(case, kind):
    model, folder = case
    rows = table(folder, kind)
    rows = rows[rows["n"] == 0]
    modes = getattr(mode_set(model, 0.02, overtones=False), kind)
    np.testing.assert_array_equal(modes.order, rows["l"])
    np.testing.assert_allclose(1e3 * modes.frequency_hz, rows["frequency_mHz"], rtol=2e-4)
    np.testing.assert_allclose(modes.phase_velocity_km_s, rows["phase_velocity_km_s"], rtol=2e-4)
    np.testing.assert_allclose(modes.group_velocity_km_s, rows["group_velocity_km_s"], rtol=3e-3)
    np.testing.assert_allclose(modes.q, rows["Q"], rtol=1e-2)


@pytest.mark.parametrize("kind", ["spheroidal", "toroidal", "radial"])
def test_overtones_none_spurious_and_none_missing(case, kind):
    model, folder = case
    rows, modes = table(folder, kind), getattr(mode_set(model, 0.02), kind)
    np.testing.assert_array_equal([modes.overtone, modes.order], [rows["n"], rows["l"]])
    np.testing.assert_allclose(1e3 * modes.frequency_hz, rows["frequency_mHz"], rtol=1e-3)
    trusted = (
        np.abs(rows["rayleigh_quotient_error"]) < 1e-5
    )  # where Mineos trusts its own integrals
    errors = np.abs(modes.q / rows["Q"] - 1)[trusted]
    assert errors.max() < 0.025
    assert np.count_nonzero(errors > 0.01) <= 2  # branches that almost cross share out their Q


@pytest.mark.parametrize("overtones", [False, True])
def test_eigenfunctions(case, overtones):
    model, folder = case
    errors = eigenfunction_errors(mode_set(model, 0.02, overtones=overtones), model, folder)
    assert len({name for name, _ in errors}) == 8
    assert {key: error for key, error in errors.items() if not error < 0.01} == {}


@pytest.mark.parametrize(("wave", "kind"), [("Rayleigh", "spheroidal"), ("Love", "toroidal")])
def test_surface_waves_at_the_periods_of_modes_in_any_sequence(case, wave, kind):
    model, folder = case
    rows = table(folder, kind)
    rows = np.random.default_rng(1).permutation(rows[(rows["n"] == 0) & (rows["l"] > 2)])
    found = surface_wave(model, wave, rows["period_s"])
    np.testing.assert_allclose(found.order, rows["l"], rtol=3e-4)
    np.testing.assert_allclose(found.group_velocity_km_s, rows["group_velocity_km_s"], rtol=3e-3)
    np.testing.assert_allclose(found.q, rows["Q"], rtol=1e-2)


def test_a_uniform_ball_has_its_exact_toroidal_and_radial_frequencies():
    radius, density, vp, vs = 6e6, 5000.0, 10e3, 5.5e3
    ball = RadialModel("ball", [[r, density, vp, vs, vp, vs, 1, 0, 0] for r in (0, radius)])
    found, bessel = mode_set(ball, 0.005), special.spherical_jn
    assert np.isinf(found.spheroidal.q).all()

    def roots(function):
        grid = np.arange(0.5, 40, 0.1)
        return np.array(
            [
                optimize.brentq(function, x, x + 0.1)
                for x in grid
                if function(x) * function(x + 0.1) < 0
            ]
        )

    ours = found.toroidal.omega[found.toroidal.order == 5]
    exact = roots(lambda x: x * bessel(5, x, True) - bessel(5, x)) * vs / radius
    np.testing.assert_allclose(ours, exact[: len(ours)], rtol=1e-5)
    x = roots(lambda x: x * bessel(0, x) - 4 * (vs / vp) ** 2 * bessel(1, x))
    exact = np.sqrt((x * vp / radius) ** 2 - 16 / 3 * np.pi * GRAVITATION * density)
    np.testing.assert_allclose(found.radial.omega, exact[exact < 2 * np.pi * 0.005], rtol=1e-5)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_every_named_model_has_the_earths_gravest_modes_and_no_others(name):
    allowed = 0.07 if name == "herrin" else 0.05  # its S speeds are merely vp / √3
    assert difference_from_prem(name) < allowed


def test_the_floor_of_the_mesh_adds_no_mode_wherever_it_lies(monkeypatch):
    model, counts = radial_model("ak135"), set()
    for decay in np.arange(6, 20, 0.5):  # takes the floor through the top of the core
        monkeypatch.setattr(mesh, "_DECAY", decay)
        highest = 2 * np.pi * 0.01
        grid = mesh.fitted_mesh(model, (0, model.radius_m), (55, 55), (highest, highest))
        matrices = energy(model, "spheroidal", grid, clamped=True)
        counts.add(len(solve(model, matrices, 55, highest, highest).omega))
    assert len(counts) == 1
