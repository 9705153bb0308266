"""What cmt and subevents report: one interval of ε, and one solution in one table."""

from dataclasses import replace

import numpy as np
import pytest
from support.conformance import check_conformance

import workbench
from workbench.methods.nondc import Estimate, SubeventSettings, invert_subevents
from workbench.methods.nondc.estimate import DEVIATORIC
from workbench.methods.nondc.subevent_problem import SubeventProblem
from workbench.methods.nondc.tensor_findings import (
    epsilon_check,
    epsilon_quantity,
    epsilon_statement,
)
from workbench.plots.nondc_tables import rival_fits_table, subevent_table
from workbench.source.tensor import MomentTensor
from workbench.source.uncertainty import epsilon_samples

UNIT_COVARIANCE = DEVIATORIC.T @ DEVIATORIC * 1e36


def estimate(epsilon, error=0.05):
    tensor = MomentTensor((1e18, (epsilon - 1) * 1e18, -epsilon * 1e18, 0, 0, 0))
    covariance = error**2 * UNIT_COVARIANCE
    return Estimate(tensor, covariance / 4, covariance, freedom=200, station_count=12)


def test_the_verdict_on_epsilon_never_contradicts_its_range():
    answers = set()
    for epsilon in np.linspace(0.001, 0.2, 60):
        found = estimate(epsilon)
        quantity = epsilon_quantity(found)
        statement = epsilon_statement(found, reliable=True)
        answers.add(statement.answer)
        assert quantity.range_text in statement.sentence and statement.covers == ("epsilon",)
        assert (statement.answer == "not significant") == (quantity.low <= 0)
        assert (statement.answer == "significant") == epsilon_check(found).passed
        assert epsilon_check(found).passed == (found.epsilon > found.epsilon_margin)
    assert answers == {"not significant", "marginal", "significant"}


def test_epsilon_is_not_claimed_without_the_means_to_judge_it():
    alone = replace(estimate(0.3), station_covariance=None, station_count=2)
    assert not epsilon_check(alone).passed
    assert "fewer than three stations" in epsilon_statement(alone, reliable=True).sentence
    assert epsilon_statement(estimate(0.3), reliable=False).answer == "not judged"
    assert epsilon_statement(estimate(0.1, error=1), reliable=True).answer == "not resolved"


def test_samples_do_not_depend_on_the_signs_of_eigenvectors(monkeypatch):
    found = estimate(0.1)
    before = epsilon_samples(found.tensor, found.covariance)
    eigh = np.linalg.eigh

    def with_other_signs(matrix):
        values, vectors = eigh(matrix)
        return values, vectors * (-1) ** np.arange(vectors.shape[-1])

    monkeypatch.setattr(np.linalg, "eigh", with_other_signs)
    assert epsilon_samples(found.tensor, found.covariance) == pytest.approx(before, abs=1e-6)


@pytest.fixture(scope="module")
def case():
    return workbench.load_case("luzon-1985")


@pytest.fixture(scope="module")
def luzon(case):
    return invert_subevents(case, SubeventSettings(long_period=False), replica=True)


def rows_of(table):
    return {row[0]: row[1:] for row in table.rows}


def test_the_table_shows_the_planes_of_the_reported_fit_and_no_other(luzon):
    first, second = luzon.double_couples.parts
    swapped = replace(luzon, double_couples=replace(luzon.double_couples, parts=(second, first)))
    shown = rows_of(subevent_table(swapped))["subevent 1: nodal planes"][0]
    assert shown.startswith(str(luzon.free.parts[0].tensor.planes[0]))
    rivals = rows_of(rival_fits_table(swapped))
    assert rivals["reported"] == ("yes", "no", "no")
    assert rivals["subevent 1: nodal planes"][1].startswith(str(second.tensor.planes[0]))


def test_a_later_subevent_has_ranges_of_time_and_place(luzon):
    for name in ("centroid_time_s", "delay_s", "north_km", "east_km", "depth_km", "azimuth_deg"):
        quantity = luzon.quantities[f"subevent_2_{name}"]
        assert quantity.low < quantity.value < quantity.high, name
    assert luzon.quantities["subevent_1_depth_km"].status == "assumed"


def test_the_fit_with_double_couples_is_told_in_a_sentence(luzon):
    sentences = [each.sentence for each in luzon.statements]
    assert any(each.startswith("Two double couples fit almost as well") for each in sentences)


def test_one_double_couple_is_not_said_to_have_a_measured_epsilon(tmp_path):
    settings = {"count": 1, "double_couple": True, "long_period": False}
    result = workbench.run("subevents", "luzon-1985", replica=True, **settings)
    assert result.quantities["epsilon"].status == "assumed"
    assert not result.summary["epsilon_significant"]
    check_conformance(result, tmp_path)


def test_a_map_passes_through_the_result_without_inverting_again(case, luzon, monkeypatch):
    monkeypatch.delattr("workbench.methods.nondc.subevent_problem.invert_subevents")
    problem = SubeventProblem(case, None, True, None, luzon)
    assert set(problem.parameters) == set(problem.searchable)
    own = {"depth_km": case.event.depth_km, "t_star_scale": 1}
    trial = problem.solve(own | {"lowpass_hz": luzon.waves.band.lowpass_hz})
    assert trial.misfit == pytest.approx(luzon.chosen.model.misfit)
    for key, value in trial.measures.items():
        assert value == pytest.approx(luzon.quantities[key].value)
    assert problem.solve({"t_star_scale": 0.5}).misfit != pytest.approx(trial.misfit)


def test_kaikoura_has_one_mechanism_in_its_table(reference):
    result = workbench.run("subevents", reference("kaikoura2016"), long_period=False)
    rows = rows_of(result.table())
    assert result.summary["fit"] == "common" and "one mechanism" in rows["reported solution"][0]
    assert [label for label in rows if "planes" in label] == ["nodal planes of the sum"]
    assert not any("turn" in label for label in rows)
