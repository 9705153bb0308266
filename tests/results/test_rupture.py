"""A rupture's moment rate and measures, against a Haskell line source and numerical integrals."""

from dataclasses import replace

import numpy as np
import pytest
from support.line_rupture import line_rupture

from workbench import InputError
from workbench.io.writers.fsp import fsp_text
from workbench.results.slip_history import SlipHistory, trapezoid
from workbench.source.tensor import MomentTensor, NodalPlane


def test_a_line_source_has_haskells_moment_rate():
    rupture = line_rupture()
    times_s, rates_nm_s = rupture.moment_rate()
    assert rupture.moment_nm == pytest.approx(1e11 * 40e6)
    assert rates_nm_s[(times_s > 1) & (times_s < 19)] == pytest.approx(rupture.moment_nm / 20)
    assert rupture.centroid_ned_km == pytest.approx([20, 0, 0], abs=1e-9)
    assert (rupture.centroid_time_s, rupture.duration_s) == pytest.approx((10.25, 19.25), abs=1e-3)
    assert rupture.second_moments.length_km == pytest.approx(40 / 3**0.5)
    expected = MomentTensor.from_plane(NodalPlane(0, 90, 0), rupture.moment_nm)
    assert rupture.tensor.ned_nm == pytest.approx(expected.ned_nm, abs=1e6)


@pytest.mark.parametrize("ramp", [0, 0.2, 0.4, 0.5])
def test_any_time_windows_add_up_to_the_sum_of_their_pulses(ramp):
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 40)
    history = SlipHistory(4.0, ramp, np.array([0, 2.4, 4.8]), shares)
    rupture = line_rupture(history)
    fine_s = np.arange(0.001, 32, 0.002)
    starts_s = rupture.rupture_times_s[:, None] + history.lags_s
    pulses = trapezoid(fine_s - starts_s[..., None], 4.0, ramp)
    expected = np.einsum("c,cw,cwt->t", rupture.moments_nm, shares, pulses)
    released = rupture.released_nm(fine_s + 0.001)
    np.testing.assert_allclose(released, expected.cumsum() * 0.002, atol=1e-4 * rupture.moment_nm)
    assert rupture.centroid_time_s == pytest.approx(np.average(fine_s, weights=expected))
    variance = np.cov(fine_s, aweights=expected, ddof=0)
    assert rupture.second_moments.duration_s == pytest.approx(2 * variance**0.5, rel=1e-4)


def test_cells_may_have_rise_times_of_their_own():
    rises_s = np.linspace(1, 5, 40)
    history = replace(SlipHistory.single(40, 1.0, 0.5), stretches=rises_s)
    rupture = line_rupture(history)
    assert rupture.centroid_time_s == pytest.approx(10 + 1.5)
    assert history.rates(np.array([0.5, 2.5]))[[0, -1]] == pytest.approx(
        np.array([[2, 0], [0.08, 0.4]])
    )
    times_s, rates_nm_s = rupture.moment_rate()
    spread_s = np.cov(times_s, aweights=rates_nm_s, ddof=0) ** 0.5
    assert rupture.second_moments.duration_s == pytest.approx(2 * spread_s, rel=1e-3)


def test_the_table_places_each_cell_on_the_earth():
    cells = line_rupture().to_dataframe()
    assert set(cells.segment) == {1} and cells.depth_km.to_numpy() == pytest.approx(600)
    degree_km = np.radians(6371 - 600) * 0.9933  # at that depth, on the flattened Earth's equator
    assert cells.latitude.to_numpy() == pytest.approx(cells.north_km / degree_km, rel=1e-3)
    assert cells.moment_nm.sum() == pytest.approx(4e18)


def test_an_unknown_slip_history_gives_no_moment_rate():
    with pytest.raises(InputError, match="rerun"):
        replace(line_rupture(), history=None).moment_rate()


def test_fsp_gives_each_rake_on_its_own_plane_and_pads_a_short_name():
    same_but_overturned = np.tile([[0, 89, 60], [180, 89, -60]], (20, 1)).astype(float)
    text = fsp_text(replace(line_rupture(), mechanisms_deg=same_but_overturned))
    assert np.loadtxt(text.splitlines(), comments="%")[:, 6] == pytest.approx(60, abs=0.1)
    assert "EventTAG: s2012IZUxxx01WORK" in text
