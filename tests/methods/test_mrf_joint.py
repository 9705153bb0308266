"""The joint fit, on a rupture made without the package and on records spoilt in known ways."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize
from support.rough_ruptures import earthquake

from workbench.earth.greens import attenuation
from workbench.earth.spherical import SphericalEarth
from workbench.methods import mrf
from workbench.methods.mrf import joint
from workbench.methods.mrf.experiments import Experiment
from workbench.methods.mrf.search import SearchSpace
from workbench.plots import mrf_resolution, mrf_tables
from workbench.processing.pulses.preparation import prepare
from workbench.solve.quadratic import nonnegative_minimum

QUICK = mrf.Settings(plane=1, speed_count=4)


@pytest.fixture(scope="module")
def rough():
    source, records = earthquake(6)
    rates = prepare(records, SphericalEarth(), mrf.Settings(phases="P,SH"))
    return source.truth, mrf.analyse(rates, mrf.Settings(resamples=20, speed_count=9))


@pytest.fixture(scope="module")
def clean():
    """Onsets are true, and free to move."""
    rates = Experiment(stations=16, noise=0.03).moment_rate_functions()
    return replace(rates, traces=tuple(replace(each, onset_fixed=False) for each in rates.traces))


def spoilt(rates, number, spectrum, **changes):
    traces, trace = list(rates.traces), rates.traces[number]
    hertz = np.fft.rfftfreq(512, rates.interval_s)
    values, uncut = (
        np.fft.irfft(np.fft.rfft(row, 512) * spectrum(hertz))[: row.size]
        for row in (trace.values, trace.uncut)
    )
    traces[number] = replace(trace, values=values, uncut=uncut, **changes)
    return replace(rates, traces=tuple(traces))


def test_a_rough_rupture_is_in_range_and_off_the_grid_of_speeds(rough):
    truth, result = rough
    assert result.reliable and result.verdict.resolved and result.model.plane_number == 1
    for key, (low, high) in result.ranges.items():
        assert low < truth[key] < high, key
    assert np.divide(*result.ranges["area_km2"]) > 1 / 4
    assert result.width_bounds_km[0] < truth["width_km"] < result.width_bounds_km[1]
    speeds = {model.rupture_velocity_km_s for model in result.search.models}
    assert result.model.rupture_velocity_km_s not in speeds


def test_the_report_has_the_fixed_keys_and_a_range_for_each_cell(rough):
    result = rough[1]
    summary = result.summary
    assert summary["ranges"].keys() == {
        *("rupture_velocity_km_s", "area_km2", "stress_drop_mpa", "length_km")
    }
    assert {"length_km", "width_km", "duration_s", "stress_drop_mpa"} < summary[
        "second_moments"
    ].keys()
    assert len(result.to_dataframe("slip_ranges")) == 33 * 33
    assert "2.5 M₀ / area^1.5" in str(mrf_tables.result_table(result))
    spread_m = mrf_resolution.slip_uncertainty(result).axes[1].images[0].get_array()
    assert 0.05 < spread_m.max() / result.model.peak_slip_m < 1


def test_a_late_onset_is_mended_unless_it_was_picked(clean):
    def late(hertz):
        return np.exp(-2j * np.pi * hertz * 0.6)

    free, picked = (
        mrf.invert(spoilt(clean, 3, late, onset_fixed=fixed), QUICK).rates.traces
        for fixed in (False, True)
    )
    assert free[3].shift_s - np.median([t.shift_s for t in free]) == pytest.approx(0.6, abs=0.15)
    assert picked[3].shift_s == 0


def test_a_stations_own_attenuation_is_found(clean):
    traces = mrf.invert(spoilt(clean, 5, lambda f: attenuation(f, 0.35)), QUICK).rates.traces
    added_s = np.array([each.added_t_star_s for each in traces])
    assert added_s.argmax() == 5
    assert added_s[5] - np.median(added_s) == pytest.approx(0.35, abs=0.15)


def test_one_bad_pulse_loses_its_weight_and_leaves_the_area(clean):
    ringing = spoilt(clean, 2, lambda f: 1 + 0.9 * np.sin(9 * np.pi * f) * np.exp(-30j * f))
    before, after = (mrf.invert(rates, QUICK) for rates in (clean, ringing))
    assert after.rates.traces[2].weight < 0.2
    assert after.area_km2 == pytest.approx(before.area_km2, rel=0.15)


def test_a_solve_does_not_depend_on_its_start(clean):
    fit = joint.settle(clean, QUICK, SearchSpace.of(clean, QUICK))[1]
    cold, warm = (fit.system.solve(3.3, 1.0, near) for near in (None, fit.best))
    assert warm.weights == pytest.approx(cold.weights, abs=1e-7)


def test_stations_all_round_recover_a_chequerboard_better_than_one_azimuth():
    held = QUICK.replace(rupture_velocity_km_s=4, rise_time_s=1)
    surrounded, aside = (
        mrf.resolution(
            mrf.invert(Experiment(layout=layout, noise=0.05).moment_rate_functions(), held),
            held,
            12,
        )
        for layout in ("balanced", "one azimuth")
    )
    assert surrounded.chequerboard.correlation > aside.chequerboard.correlation + 0.15
    assert surrounded.put_back.correlation > 0.85
    assert surrounded.put_back.found.rates.synthetic
    assert "found: correlation" in mrf_resolution.resolution(surrounded).axes[1].get_title()


@pytest.mark.parametrize("rows", [12, 60])
def test_the_dense_solver_agrees_with_scipy(rows):
    random = np.random.default_rng(rows)
    kernel, data = random.random((rows, 30)), random.random(rows)
    x = nonnegative_minimum(kernel.T @ kernel, kernel.T @ data, random.random(30) - 0.5)
    assert np.linalg.norm(kernel @ x - data) == pytest.approx(optimize.nnls(kernel, data)[1], 1e-5)
