"""Bands that suit the source, and when a centroid moment tensor may not be used."""

from dataclasses import replace

import numpy as np
import pytest
from support.mineos_sources import blind_folder, true_tensor
from support.record_subsets import at_stations, withheld

from workbench import InputError, load_case
from workbench.io.picks import Picks
from workbench.methods.nondc import CmtSettings, cmt_of, invert_cmt
from workbench.methods.nondc.cmt_bands import cmt_data, long_period_records
from workbench.methods.nondc.cmt_problem import CmtProblem
from workbench.plots.nondc import cmt_table
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

MANTLE = CmtSettings(bands="mantle")


def changed(records, change):
    channels = (replace(each, samples=change(each.samples)) for each in records.channels)
    return replace(records, channels=tuple(channels))


@pytest.fixture(scope="module")
def luzon():
    records = long_period_records(load_case("luzon-1985"), replica=True)
    return at_stations(records, records.stations[::2])


@pytest.fixture(scope="module")
def result(luzon):
    return cmt_of(luzon, CmtSettings())


def test_a_good_fit_is_reliable_until_the_event_gainsays_it(result):
    assert result.reliable and result.summary["epsilon_significant"]
    other = MomentTensor.from_plane(NodalPlane(10, 45, 90), 8 * result.event.moment_nm)
    doubted = replace(result, event=replace(result.event, tensor=other))
    summary = doubted.summary
    assert not summary["reliable"] and not summary["epsilon_significant"]
    assert summary["warnings"][0].startswith("Not reliable: The mechanism differs from the event's")
    assert ["departure from a double couple", "not judged", ""] in cmt_table(doubted).rows
    assert ["departure from a double couple", "significant", ""] in cmt_table(result).rows


def test_bands_that_disagree_are_not_reliable_unless_the_event_settles_it(result):
    mantle, body = result.bands.values()
    opposite = MomentTensor(tuple(-np.array(mantle.estimate.tensor.ned_nm)))
    turned = replace(mantle.estimate, tensor=opposite)

    def beside(other, tensor):
        bands = {"mantle": mantle, "body": replace(other, estimate=turned)}
        return replace(result, bands=bands, event=replace(result.event, tensor=tensor))

    settled = beside(mantle, result.event.tensor)
    assert settled.reliable and not settled.holds("body")
    assert "The two bands differ" in beside(mantle, None).doubts[0]
    outfitted = beside(body, None)
    assert outfitted.reliable and "fits far better" in outfitted.band_doubts["body"][0]


def test_the_tensor_and_the_centroid_have_ranges(result):
    keys = (
        "magnitude moment_nm strike dip rake epsilon depth_km latitude longitude centroid_shift_s"
    )
    for key in keys.split():
        quantity = result.quantities[key]
        assert quantity.low < quantity.value < quantity.high, key


def test_what_is_held_has_no_range_and_is_not_called_measured(luzon):
    held = cmt_of(luzon, MANTLE.replace(fix_depth=True, fix_position=True)).quantities
    for key in ("depth_km", "latitude", "longitude"):
        assert held[key].status == "assumed" and held[key].interval is None


def test_a_band_that_is_not_reported_only_warns_and_does_so_once(result):
    mantle, body = result.bands.values()
    early = replace(body.trial, centroid=replace(body.centroid, time_s=-100))
    mixed = replace(result, bands={"mantle": mantle, "body": replace(body, trial=early)})
    assert len(mixed.band_doubts["body"]) > 1 and mixed.reliable
    assert sum("Do not use the body-wave solution" in each for each in mixed.warnings) == 1
    assert mixed.quantities.measured("body_epsilon") is None


def test_a_map_passes_through_the_result_without_inverting_again(result, monkeypatch):
    monkeypatch.delattr("workbench.methods.nondc.cmt_problem.invert_cmt")
    problem = CmtProblem(load_case("luzon-1985"), None, True, None, result)
    assert set(problem.parameters) == set(problem.searchable)
    assert 1 - problem.first.misfit == pytest.approx(result.best.variance_reduction, abs=1e-4)
    for key, value in problem.first.measures.items():
        assert value == pytest.approx(result.quantities[key].value, abs=1e-3)


def test_preparing_refuses_stations_that_are_too_near(luzon):
    site = luzon.stations[0]
    event = replace(luzon.event, latitude=site.latitude + 1, longitude=site.longitude)
    near = replace(at_stations(luzon, [site]), event=event)
    with pytest.raises(InputError, match="too near the epicentre"):
        cmt_data(near, CmtSettings(), Picks())


def test_noise_gives_no_tensor(luzon):
    random = np.random.default_rng(0)
    with pytest.raises(InputError, match="No mantle-wave solution"):
        cmt_of(changed(luzon, lambda x: random.normal(0, x.std(), x.size)), MANTLE)


def test_records_in_the_wrong_units_are_not_reliable(luzon):
    result = cmt_of(withheld(changed(luzon, lambda x: x / 1000), 6.3), MANTLE)
    assert "far from the event's 6.3" in result.doubts[0]


def test_two_stations_are_too_few(luzon):
    assert "fewer than 3" in cmt_of(at_stations(luzon, luzon.stations[:2]), MANTLE).doubts[0]


def test_a_band_too_short_for_the_source_is_not_reliable(luzon):
    result = cmt_of(luzon, MANTLE.replace(mantle_mhz="3.5,10", half_duration_s=60))
    assert "A source of 120 s is too long to be a point at 3.5-10 mHz" in result.doubts[0]


def test_the_w_phase_gives_a_mineos_source_and_its_duration(reference, tmp_path):
    mineos = reference("mineos-synthetics")
    settings = MANTLE.replace(w_phase=True, model="prem-no-ocean")
    best = invert_cmt(blind_folder(mineos, "thrust18", tmp_path), settings).best
    true = true_tensor(mineos, "thrust18")
    assert kagan_angle_deg(best.estimate.tensor, true) < 3 and best.variance_reduction > 0.98
    assert best.estimate.tensor.magnitude == pytest.approx(true.magnitude, abs=0.03)
    assert best.windows.half_duration_s == pytest.approx(30, abs=2)
    assert best.centroid.depth_km == pytest.approx(18, abs=3)


@pytest.mark.parametrize("magnitude", [None, 8.0])
def test_sumatra_takes_the_w_phase_even_from_a_saturated_magnitude(reference, magnitude):
    records = load_case(reference("sumatra2004")).records()
    result = cmt_of(withheld(records, magnitude) if magnitude else records, MANTLE)
    found, true = result.best.estimate.tensor, records.event.tensor
    assert result.reliable and result.best.windows.band.w_phase and result.settings == MANTLE
    assert kagan_angle_deg(found, true) < 20
    assert found.magnitude == pytest.approx(true.magnitude, abs=0.25)
    assert result.best.windows.half_duration_s == pytest.approx(139, abs=25)


@pytest.mark.parametrize(
    ("name", "empty", "reliable"),
    [("okhotsk2008", "body", True), ("virginia2011", "mantle", False)],
)
def test_an_empty_band_gives_no_numbers(reference, name, empty, reliable):
    records = load_case(reference(name), units="displacement").records()
    records = at_stations(records, records.stations[:31])
    summary = cmt_of(records, CmtSettings()).summary
    assert empty not in summary["bands"] and summary["reliable"] == reliable
    assert not any(each.endswith(empty) for each in summary["used"])
    assert any("the band is empty" in each for each in summary["notices"])
    with pytest.raises(InputError, match="the band is empty"):
        cmt_of(records, CmtSettings(bands=empty))
