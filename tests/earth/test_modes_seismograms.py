"""Mode sums and travelling waves against Mineos's seismograms."""

import numpy as np
import pytest
from support.mineos_seismograms import (
    DISPLACEMENTS,
    MODEL,
    acceleration_misfits,
    displacement_misfits,
    train_errors,
)

from workbench.earth.modes import mode_set, radial_model, surface_wave
from workbench.errors import InputError


@pytest.mark.parametrize("name", ["thrust18", "oblique45", "deep560"])
def test_acceleration_of_a_step(reference, name):
    assert acceleration_misfits(reference("mineos-synthetics") / name).max() < 0.02


@pytest.mark.parametrize(("name", "file"), DISPLACEMENTS)
def test_displacement(reference, name, file):
    assert displacement_misfits(reference("mineos-synthetics") / name, file).max() < 0.02


@pytest.mark.parametrize("name", ["thrust18", "oblique45"])
@pytest.mark.parametrize("wave", ["Rayleigh", "Love"])
def test_wave_trains_of_five_hours_add_up_to_the_fundamental_modes(reference, name, wave):
    errors = train_errors(reference("mineos-synthetics") / name, wave)
    assert len(errors) > 12
    # The travelling-wave limit leaves out a phase of (4m² - 1) cot Δ / 8l, with m up to 2.
    assert max(error for distance, error in errors.items() if 80 < distance < 105) < 0.035
    assert max(errors.values()) < 0.15


@pytest.mark.parametrize("wave", ["Rayleigh", "Love"])
def test_excitation_functions_obey_the_equations_of_zhang_and_kanamori(wave):
    branch, depths, azimuth = surface_wave(MODEL, wave, [150, 256]), [10, 60], 37.0
    xx, yy, xy, xz, yz = 0.3, -1.1, 0.7, 0.5, -0.9  # x north, y west, z up
    phi, terms = -np.radians(azimuth), branch.excitation(depths)
    sin, cos, sin2, cos2 = np.sin(phi), np.cos(phi), np.sin(2 * phi), np.cos(2 * phi)
    if wave == "Rayleigh":
        real = terms["P"] * ((yy - xx) / 2 * cos2 - xy * sin2) - terms["S"] * (yy + xx) / 2
        imaginary = terms["Q"] * (yz * sin + xz * cos)
    else:
        real = -terms["P"] * ((yy - xx) / 2 * sin2 + xy * cos2)
        imaginary = terms["Q"] * (yz * cos - xz * sin)
    ours = branch.source_spectrum(depths, azimuth)[:, 0] @ [xx, yy, -xx - yy, -xy, -xz, yz]
    np.testing.assert_allclose(ours, real + 1j * imaginary, rtol=1e-10)
    shear = branch.excitation([0, 60])["Q"]
    assert (np.abs(shear[0]) < 1e-3 * np.abs(shear[1])).all()  # the surface is free of traction


def test_a_source_in_the_sea_is_at_the_sea_floor():
    shallow = surface_wave(radial_model("prem"), "Rayleigh", 200).excitation([0, 3, 3.001])["S"]
    np.testing.assert_allclose(shallow, shallow[[2, 2, 2]], rtol=1e-4)


def test_one_station_or_many_spectra_poles_and_derivatives():
    modes = mode_set(MODEL, 0.005)
    many = modes.element_seismograms(30, [0, 1e-4, 70, 180], 20, 500, 2.0)
    size = np.abs(many).max()
    one = modes.element_seismograms(30, 70, 20, 500, 2.0)
    np.testing.assert_allclose(one, many[2], atol=1e-5 * size)
    np.testing.assert_allclose(many[0], many[1], atol=1e-3 * size)
    np.testing.assert_allclose(modes.element_spectra(30, 70, 20, 500, 2.0), 2 * np.fft.rfft(one))
    velocity = modes.element_seismograms(30, 70, 20, 500, 2.0, derivative=1)[..., 1:-1]
    slope = (one[..., 2:] - one[..., :-2]) / 4
    np.testing.assert_allclose(velocity, slope, atol=2e-3 * np.abs(slope).max())
    ground = modes.element_seismograms(30, 70, 20, 500, 2.0, seismometer=False)
    assert 1e-3 < np.linalg.norm(ground - one) / np.linalg.norm(one) < 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mode_set(MODEL, 20), "highest_hz"),
        (lambda: surface_wave(MODEL, "P", [200]), "Rayleigh"),
        (lambda: surface_wave(MODEL, "Love", [np.nan]), "periods_s"),
        (lambda: surface_wave(MODEL, "Love", [5000]), "longest"),
        (lambda: surface_wave(MODEL, "Love", [200]).excitation([18000]), "depth 18000"),
        (lambda: surface_wave(MODEL, "Love", [200]).propagation(60, 2), "orbit 2"),
        (lambda: surface_wave(MODEL, "Love", [200]).propagation(60, 1, q=[0]), "q:"),
        (lambda: mode_set(MODEL, 0.005).element_seismograms(-1, 50, 0, 9, 5), "depth -1"),
        (lambda: mode_set(MODEL, 0.005).element_seismograms(9, 190, 0, 9, 5), "distance"),
        (lambda: mode_set(MODEL, 0.005).element_seismograms(9, 50, 0, 9, 500), "interval"),
        (lambda: mode_set(MODEL, 0.005).element_seismograms(9, 50, 0, 10**9, 5), "count"),
    ],
)
def test_bad_requests(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
