"""The engine of searches, on a problem with a known misfit and on each method's replica."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from workbench import InputError, load_case
from workbench.declarations.problem import Parameter, Trial
from workbench.methods import depth, mrf
from workbench.plots.figure import png
from workbench.plots.search_view import search_figure
from workbench.results.rules import USABLE_FIT
from workbench.searches import Axis, GridSearch, Problem, pose
from workbench.solve.parallel import use_executor


class Bowl(Problem):
    Settings, measures, synthetic = mrf.Settings, {}, True

    def _prepare(self, start):
        wide = {"limits": (-9, 9)}
        self.parameters = {name: Parameter(name, -2, 2, **wide) for name in "abc"}
        self.parameters["band"] = Parameter("band", 0, 2, alters_data=True, **wide)
        self.defaults, self.solved = {"a": 0.0, "b": 0.0, "c": 0.0, "band": 0.0}, []

    def _solve(self, point, near, scratch):
        self.solved.append(point)
        if point["a"] > 5:
            raise InputError("too far")
        return Trial(
            (1 + point["a"] ** 2 + point["b"] ** 2 + point["c"]) * 9 ** point["band"] / 10, 20
        )


@pytest.fixture
def bowl():
    return Bowl(load_case("japan-sea-1994"), None, False, None, None)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(2, 25), st.integers(2, 25))
def test_every_point_is_solved_once_and_the_corners_first(columns, rows):
    bowl = Bowl(load_case("japan-sea-1994"), None, False, None, None)
    search = GridSearch(bowl, bowl.axis("a", columns), bowl.axis("b", rows)).run()
    assert len(bowl.solved) == columns * rows
    assert {(2, 2), (-2, 2), (2, -2)} <= {(each["a"], each["b"]) for each in bowl.solved[:16]}
    assert 10 * search.field() == pytest.approx(
        1 + search.x.values[:, None] ** 2 + search.y.values**2
    )


def test_a_stopped_search_and_a_refined_one_keep_what_is_known(bowl):
    search = GridSearch(bowl, bowl.axis("a", 5), bowl.axis("b", 5))
    next(steps := search.fill())
    steps.close()
    assert 0 < search.share_done < 1
    assert len(search.run().known) == len(bowl.solved) == 25
    finer = GridSearch(bowl, Axis("b", -1, 1, 5), Axis("a", -1, 1, 5), known=search.known)
    assert finer.share_done == 9 / 25
    assert GridSearch(bowl, finer.x, finer.y, {"c": 1}, search.known).share_done == 0


def test_the_acceptable_region_is_the_f_tests_and_never_compares_other_data(bowl):
    search = GridSearch(bowl, bowl.axis("a", 41), bowl.axis("b", 41)).run()
    assert np.array_equal(search.acceptable, 10 * search.field() <= stats.f.ppf(0.95, 20, 20))
    assert search.warnings == ()
    banded = GridSearch(bowl, bowl.axis("a", 5), bowl.axis("band", 3)).run()
    assert banded.acceptable.T.tolist() == [[False, True, True, True, False]] * 3
    assert "alters the data" in banded.warnings[0]


def test_a_map_is_not_reliable_below_the_variance_reduction_that_any_result_needs(bowl):
    def warnings_at(misfit):
        axes = bowl.axis("a", 3), bowl.axis("b", 3)
        return " ".join(GridSearch(bowl, *axes, {"c": 10 * misfit - 1}).run().warnings)

    assert "Not reliable" not in warnings_at(1 - USABLE_FIT.limit - 0.01)
    assert "Not reliable" in warnings_at(1 - USABLE_FIT.limit + 0.01)


def test_a_map_says_where_it_misses_the_minimum_or_has_no_model(bowl):
    search = GridSearch(bowl, Axis("a", 3, 6, 4), bowl.axis("b", 3)).run()
    said = " ".join(search.warnings)
    assert all(part in said for part in ("3 of the points", "too far", "first model", "low end"))
    assert said.startswith("Not reliable: No model on this map fits")
    assert np.isnan(search.field()[-1]).all()


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("a=1:0:5", "then a higher"),
        ("a=0:1:5:log", "above zero"),
        ("a=0:1:1000", "from 2 to 100"),
        ("a=0:nan:5", "then a higher"),
        ("a=1:1.0000001:5", "too narrow"),
        ("a=0:1", "write it as"),
        ("a=0:10:5", "from -9 to 9"),
        ("b=0:1:5", "different parameters"),
        ("bnad=0:1:5", "did you mean 'band'"),
    ],
)
def test_a_bad_axis_is_refused_before_anything_is_solved(bowl, word, cause):
    with pytest.raises(InputError, match=cause):
        GridSearch(bowl, Axis.parse(word), bowl.axis("b"))
    assert bowl.solved == []


@pytest.fixture(scope="module")
def slip():
    plain = mrf.Settings(joint=False, speed_count=5, rise_time_s=0.5, smoothing=0.05)
    return pose("mrf", load_case("japan-sea-1994"), plain, replica=True)


def test_a_map_holds_the_methods_own_variances_here_and_through_an_executor(slip, tmp_path):
    axes = Axis("rupture_velocity_km_s", 2.6, 6.6, 3), Axis("smoothing", 0.02, 0.2, 2, log=True)
    search = GridSearch(slip, *axes).run()
    assert search.best["rupture_velocity_km_s"] == 4.6  # the replica's
    point = search.fixed | search.point((0, 1))
    model = mrf.invert(slip.first.model.rates, mrf.Settings(plane=1, **point))
    assert search.field()[0, 1] == pytest.approx(model.variance, rel=1e-9)
    assert search.field("area_km2")[0, 1] == pytest.approx(model.area_km2)
    with ThreadPoolExecutor(1) as pool, use_executor(pool):
        assert GridSearch(slip, *axes).run().field() == pytest.approx(search.field(), rel=1e-9)
    assert len(pickle.dumps(search.trials[0, 0])) < 500
    (path := tmp_path / "map.nc").write_bytes(search.netcdf())
    with xarray.open_dataset(path) as stored:
        xarray.testing.assert_equal(stored.misfit.T, search.to_xarray().misfit)
        assert (stored.data_kind, stored.held_dip) == ("synthetic", 32)
        assert stored.inversion == "plain inversion"


def test_the_planes_that_fit_all_hold_the_true_line_of_rupture(slip):
    """A nearly unilateral rupture fixes a line, so the acceptable poles lie on a girdle."""
    search = GridSearch(slip, Axis("strike", 0, 330, 12), Axis("dip", 30, 90, 3)).run()
    line = slip.first.model.centroid_ned_km / np.linalg.norm(slip.first.model.centroid_ned_km)
    off = {p: abs(each.model.plane.normal @ line) for p, each in search.trials.items()}
    assert search.acceptable[2, 0]  # 60/30, beside the true 60/32
    assert max(value for place, value in off.items() if search.acceptable[place]) < 0.5


def test_depth_finds_the_methods_own_minimum_and_its_double_couple():
    case = load_case("new-ireland-1983")
    result = depth.analyse(depth.measure_spectra(case, replica=True))
    problem, plane = pose("depth", case, start=result), result.tensor.planes[0]
    search = GridSearch(problem, Axis("depth_km", 50, 100, 51), Axis("q_scale", 1, 1.3, 2)).run()
    assert search.x.values[search.field()[:, 0].argmin()] == result.depth_km
    turned = GridSearch(problem, problem.axis("rake"), Axis("dip", plane.dip, 90, 2)).run()
    assert turned.best["rake"] == pytest.approx(plane.rake, abs=8)


@pytest.mark.parametrize(
    ("method", "name", "words", "truth"),
    [
        ("egf", "neftegorsk-1995", "azimuth_deg=16:316:6 dip_from_down_deg=30:150:3", (16, 90)),
        ("cmt", "luzon-1985", "depth_km=128:248:3 start_time_s=-15:25:3", (188, 5)),
        ("subevents", "luzon-1985", "strike=140:320:3 rake=-25:155:3", (320, -25)),
        ("mechanism", "tonga-1994", "rake=-120:60:3 t_star_scale=1:4:2", (-120, 1)),
    ],
)
def test_each_method_finds_its_replicas_source(method, name, words, truth):
    problem = pose(method, load_case(name), replica=True)
    search = GridSearch(problem, *map(Axis.parse, words.split())).run()
    assert tuple(search.best.values()) == truth
    assert search.acceptable.sum() <= 2
    assert png(search_figure(search), 20).startswith(b"\x89PNG")
