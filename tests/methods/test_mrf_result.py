"""A result of mrf tells the same numbers as its model, and a search map passes through it."""

import json
import pickle

import numpy as np
import pytest
import xarray

from workbench import InputError, load_case
from workbench.cli import main
from workbench.methods import mrf
from workbench.methods.mrf import joint
from workbench.searches import Axis, GridSearch, pose

CASE = load_case("japan-sea-1994")
QUICK = mrf.Settings(phases="P,SH", speed_count=5, resamples=0)


@pytest.fixture(scope="module")
def rates():
    return mrf.moment_rate_functions(CASE, QUICK, replica=True)


@pytest.fixture(scope="module")
def result(rates):
    return mrf.analyse(rates)


@pytest.fixture(scope="module")
def problem(result):
    return pose("mrf", CASE, replica=True, start=result)


def point_of(model):
    return {
        "rupture_velocity_km_s": model.rupture_velocity_km_s,
        "rise_time_s": model.rise_time_s,
        "smoothing": model.smoothing,
        "strike": model.plane.strike,
        "dip": model.plane.dip,
    }


def assert_gives(trial, model):
    assert trial.misfit == pytest.approx(model.variance, rel=1e-6)
    assert trial.measures["area_km2"] == pytest.approx(model.area_km2, rel=1e-4)
    assert trial.measures["stress_drop_mpa"] == pytest.approx(model.stress_drop_mpa, rel=1e-4)


def test_the_results_moment_rate_is_its_models(result):
    (ours,), (models,) = result.to_stream("source"), result.model.to_stream("source")
    assert (ours.stats.starttime, ours.stats.delta) == (models.stats.starttime, models.stats.delta)
    assert ours.data == pytest.approx(models.data)
    assert ours.data.sum() * ours.stats.delta == pytest.approx(result.model.moment_nm, rel=0.01)


def test_a_map_passes_through_each_nodal_planes_model_and_settles_nothing_again(
    result, monkeypatch
):
    monkeypatch.delattr(joint, "settle")
    problem = pose("mrf", CASE, replica=True, start=result)
    assert problem.inversion == "joint fit"
    assert_gives(problem.first, result.model)
    for number in (1, 2):
        model = result.search.on_plane(number).best
        assert_gives(problem.solve(point_of(model)), model)


def test_the_grids_and_the_datas_own_values_give_the_result_too(result, problem):
    grid = result.model.grid
    own = {
        "cell_km": grid.cell_km,
        "grid_km": grid.cell_km * grid.shape[1],
        "lowpass_hz": result.rates.lowpass_hz,
        "duration_s": result.rates.duration_s,
        "water_level": QUICK.water_level,
        "t_star_scale": QUICK.t_star_scale,
    }
    for name, value in own.items():
        assert_gives(problem.solve({name: value}), result.model)
    assert "joint=false" in problem.solve({"cell_km": grid.cell_km / 4}).refusal


def test_a_map_has_no_step_at_the_nodal_plane(result, problem):
    turned = problem.solve({"strike": result.model.plane.strike + 0.1})
    assert turned.model.plane.strike == pytest.approx(result.model.plane.strike + 0.1)
    assert turned.misfit == pytest.approx(result.model.variance, rel=0.01)


def test_other_data_get_their_own_station_terms(problem):
    settings = problem.settings.replace(t_star_scale=0.7)
    other = mrf.analyse(mrf.moment_rate_functions(CASE, settings, replica=True)).model
    assert_gives(problem.solve(point_of(other) | {"t_star_scale": 0.7}), other)


@pytest.mark.parametrize(
    "changes",
    [
        {"plane": 1, "grid_km": 100, "cell_km": 2},
        {"strike": 70, "dip": 35, "smoothing": 0.03337},
        {"plane": 1, "rupture_velocity_km_s": 4.5, "rise_time_s": 0.6, "smoothing": 0.05},
        {"plane": 1, "rise_time_s": 0.6, "joint": False},
    ],
)
def test_a_search_begins_at_the_analysis_with_or_without_its_result(rates, changes):
    settings = QUICK.replace(**changes)
    result = mrf.analyse(rates, settings)
    for start in (result, rates):
        problem = pose("mrf", CASE, settings, replica=True, start=start)
        assert_gives(problem.first, result.model)
        assert problem.inversion == ("joint fit" if settings.joint else "plain inversion")


def test_the_plain_map_of_a_joint_result_is_of_the_functions_as_they_were(rates, result):
    settings = QUICK.replace(**point_of(result.model), joint=False)
    problem = pose("mrf", CASE, settings, replica=True, start=result)
    assert_gives(problem.first, mrf.invert(rates, settings))
    with pytest.raises(InputError, match="start: give moment rate functions"):
        pose("mrf", CASE, start="results")


def test_the_outline_holds_the_result_although_less_smoothing_costs_less(result, problem):
    speed, smoothing = result.model.rupture_velocity_km_s, result.model.smoothing
    speeds = Axis("rupture_velocity_km_s", speed / 2, speed, 2)
    smoothings = Axis("smoothing", smoothing / 10, smoothing * 10, 3, log=True)
    search = GridSearch(problem, speeds, smoothings).run()
    assert np.all(np.diff(search.field()[1]) > 0)
    assert search.acceptable.tolist() == [[False, False, False], [True, True, False]]
    light = pickle.loads(pickle.dumps(problem.packed([speeds.name, smoothings.name])))
    assert_gives(light.solve({}), result.model)


def test_the_commands_map_has_the_numbers_of_its_result(result, tmp_path):
    speed, smoothing = result.model.rupture_velocity_km_s, result.model.smoothing
    words = ["run", "mrf", "japan-sea-1994", "--out", str(tmp_path)]
    for setting in ("phases=P,SH", "speed_count=5", "resamples=0"):
        words += ["--set", setting]
    words += ["--search", f"rupture_velocity_km_s=3:{speed}:2"]
    words += ["--search", f"smoothing={smoothing}:0.2:2"]
    assert main(words) == 0
    summary = json.loads((tmp_path / "result.json").read_bytes())
    grid = xarray.load_dataset(tmp_path / "map.nc")
    point = grid.sel(rupture_velocity_km_s=speed, smoothing=smoothing, method="nearest")
    for key in ("area_km2", "stress_drop_mpa"):
        assert float(point[key]) == pytest.approx(summary[key], rel=1e-4)
    assert grid.inversion == summary["map"]["inversion"] == "joint fit"
