"""What the method depth reports: its ranges, what it calls resolved, and its declaration."""

import pytest

from workbench import load_case
from workbench.declarations.method import Request
from workbench.methods import depth
from workbench.methods.depth.declaration import METHOD
from workbench.results.quantity import Status
from workbench.searches import pose

OF_MECHANISM = ("magnitude", "moment_nm", "strike", "dip", "rake")


@pytest.fixture(scope="module")
def shallow():
    return depth.measure_spectra(load_case("samoa-1981"), replica=True)


@pytest.fixture(scope="module")
def deeper():
    return depth.measure_spectra(load_case("playa-azul-1981"), replica=True)


def under(spectra, **changes):
    return depth.analyse(spectra, spectra.settings.replace(**changes))


def test_the_depths_interval_is_at_90_percent_whatever_the_confidence(deeper):
    usual = under(deeper)
    surer = under(deeper, confidence=0.999)
    assert usual.quantities["depth_km"].interval == usual.depth_range_km
    assert surer.quantities["depth_km"].interval == usual.depth_range_km
    assert surer.summary["depth_range_km"][0] < usual.depth_range_km[0]
    assert "allows at 99.9%" in str(surer.table())


def test_resolved_ranges_are_narrow_and_hold_the_replicas_source(deeper):
    quantities = under(deeper).quantities
    true = deeper.event.tensor
    plane = min(true.planes, key=lambda each: each.dip)
    for key, value, widest in (
        ("magnitude", true.magnitude, 0.15),
        ("strike", plane.strike, 25),
        ("dip", plane.dip, 20),
        ("rake", plane.rake, 30),
    ):
        found = quantities.measured(key)
        assert found.low < value < found.high < found.low + widest


def test_a_shallow_source_leaves_its_mechanism_open_and_says_so(shallow):
    result = under(shallow)
    assert {result.quantities[key].status for key in OF_MECHANISM} == {Status.UNRESOLVED}
    assert result.quantities.measured("depth_km") and result.quantities.measured("mrr_nm")
    (said,) = [each for each in result.statements if each.sentence]
    assert "Mrt and Mrp are not resolved" in said.sentence and not said.settled


def test_what_the_settings_hold_is_assumed(shallow):
    constrained = under(shallow, source="constrained-tensor").quantities
    assert constrained["mrt_nm"].status == Status.ASSUMED
    assert constrained["magnitude"].interval is None
    held = under(shallow, dip_deg=13, resamples=20)
    assert held.quantities["dip"].status == Status.ASSUMED
    assert not any("Mrt" in each for each in held.warnings)


@pytest.mark.parametrize("distributed", [False, True])
def test_the_map_passes_through_the_result(deeper, distributed, monkeypatch):
    result = under(deeper, distributed=distributed)
    monkeypatch.setattr(depth, "analyse", None)
    problem = pose("depth", load_case("playa-azul-1981"), start=result)
    assert set(problem.parameters) == set(problem.searchable)
    trial = problem.solve({"depth_km": result.depth_km, "q_scale": 1.0})
    assert trial.variance_reduction == pytest.approx(result.variance_reduction)
    assert trial.measures["magnitude"] == pytest.approx(result.tensor.magnitude)


@pytest.mark.parametrize(
    ("name", "deep", "small"),
    [("bolivia-1994", True, False), ("sanjacinto-2013", False, True), ("samoa-1981", False, False)],
)
def test_depth_is_an_obstacle_and_a_small_magnitude_only_a_drawback(name, deep, small):
    request = Request(load_case(name), depth.Settings())
    assert bool(METHOD.obstacle(request)) == deep
    assert bool(METHOD.needs.drawbacks(request, None)) == small
