"""What a result of ``mechanism`` says: its moment, its ranges, its statements and its search."""

from dataclasses import replace

import numpy as np
import pytest
from support.conformance import check_conformance
from support.exports import check_exports
from support.mechanism_search import check_search_passes_through

import workbench
from workbench.io.picks import Picks
from workbench.methods import mechanism
from workbench.methods.mechanism.cutting import cut_records
from workbench.methods.mechanism.ranges import resampled
from workbench.results.quantity import Status
from workbench.source.scaling import moment_magnitude
from workbench.source.tensor import MomentTensor

QUICK = {"plane": 1, "speed_count": 3, "cell_km": 8, "max_regions": 1, "smoothing": 0.02}


@pytest.fixture(scope="module")
def case():
    return workbench.load_case("tonga-1996")


@pytest.fixture(scope="module")
def result(case):
    return workbench.run("mechanism", case, replica=True, **QUICK)


@pytest.fixture(scope="module")
def too_small(case):
    """The replica under a catalogue whose moment is 0.6 of the truth, scaled to the records."""
    records = case.replica()
    tensor = MomentTensor(tuple(0.6 * np.array(records.event.tensor.ned_nm)))
    records = replace(records, event=replace(records.event, tensor=tensor))
    settings = mechanism.Settings(**QUICK, moment="records")
    return mechanism.analyse(cut_records(records, case.earth, settings, Picks()))


def statement(result, key):
    return next(each for each in result.statements if each.key == key)


def test_the_records_give_the_true_moment_whatever_the_catalogue_says(case, result, too_small):
    for each in (result, too_small):
        moment = each.quantities["inverted_moment_nm"]
        assert moment.value == pytest.approx(case.event.moment_nm, rel=0.1)
        assert moment.low < case.event.moment_nm < moment.high < 2 * moment.low
        assert each.summary["inverted_magnitude"] == pytest.approx(moment_magnitude(moment.value))
        assert each.summary["magnitude"] is None
    assert too_small.summary["moment_ratio"] == pytest.approx(1 / 0.6, rel=0.1)
    assert too_small.quantities["moment_ratio"].low > 1


def test_slip_is_scaled_to_the_catalogue_by_default(case, result):
    assert result.rupture.moment_nm == pytest.approx(case.event.moment_nm)
    assert result.quantities["moment_nm"].status == Status.ASSUMED
    words = statement(result, "moment").sentence
    assert f"{result.model.moment_ratio:.2f} times the catalogue's" in words
    assert words.endswith("scaled to the catalogue's moment.")


def test_the_setting_moment_scales_everything_to_the_records(result, too_small, tmp_path):
    moment_nm = too_small.summary["inverted_moment_nm"]
    sums_nm = [
        too_small.summary["moment_nm"],
        too_small.to_dataframe("slip").moment_nm.sum(),
        too_small.summed_tensor.moment_nm,
        too_small.model.tensor.moment_nm,
    ]
    assert sums_nm == pytest.approx([moment_nm] * 4)
    for key in ("peak_slip_m", "stress_drop_mpa"):
        assert too_small.summary[key] == pytest.approx(result.summary[key], rel=0.1)
    assert statement(too_small, "moment").sentence.endswith("scaled to the records' moment.")
    workbench.save_result(too_small, tmp_path)
    check_exports(tmp_path)


def test_the_stations_scatter_in_amplitude_reaches_the_moments_range(result):
    waveforms = result.waveforms
    gains = {each: (0.6, 1.0, 1.6)[k % 3] for k, each in enumerate(waveforms.stations)}
    traces = [replace(each, gain=gains[each.station]) for each in waveforms.traces]
    uneven = replace(result.model, waveforms=replace(waveforms, traces=tuple(traces)))

    def spread(draws):
        return np.std(np.log([each.measures["inverted_moment_nm"] for each in draws]))

    assert spread(resampled([[uneven]], result.settings)) > 2 * spread(result.draws)


def test_centroid_duration_and_peak_slip_have_ranges_and_the_width_only_a_bound(result):
    for key in ("centroid_north_km", "centroid_depth_km", "duration_s", "peak_slip_m"):
        quantity = result.quantities[key]
        assert quantity.low < quantity.value < quantity.high
    width = result.quantities["second_moment_width_km"]
    assert (width.low, width.status) == (0, Status.UNRESOLVED)


def test_no_change_is_said_to_be_absent_where_none_was_sought(result):
    change = statement(result, "turn_deg")
    assert (change.answer, change.settled) == ("not sought", False)
    assert "none found" not in str(result.table())


def test_the_source_time_function_is_one_curve_everywhere(result):
    (ours,), (models,) = result.to_stream("source"), result.model.to_stream("source")
    table = result.to_dataframe("source_time_function")
    assert ours == models
    np.testing.assert_allclose(table.time_s, ours.times(), atol=1e-5)
    np.testing.assert_allclose(table.moment_rate_nm_s, ours.data, rtol=1e-6)
    drawn = result.model.moment_rates_nm_s(table.time_s.to_numpy()).sum(axis=0)
    np.testing.assert_allclose(drawn, ours.data, atol=0.01 * drawn.max())


def test_a_search_passes_through_a_deep_result(case, result):
    check_search_passes_through(case, result)


def test_illapel_conforms_and_has_one_range_of_speed(reference, tmp_path):
    reference("illapel2015-body")
    result = workbench.run("mechanism", "illapel-2015", speed_count=5, smoothing=0.02, resamples=4)
    assert np.ptp(result.rupture.rigidities_pa) > 1e10
    assert statement(result, "turn_deg").answer == "not sought"
    assert len(result.summary["rupture_velocity_range_km_s"]) == 2
    assert any("not bracketed" in each for each in result.warnings)
    assert not any("km/s" in each for each in result.warnings)
    check_conformance(result, tmp_path)
    check_exports(tmp_path)


def test_kaikoura_says_that_its_plane_fits_worse_and_its_moment_is_larger(reference):
    reference("crust1")
    result = workbench.run("mechanism", reference("kaikoura2016"))
    words = statement(result, "plane").sentence
    assert "which fits worse than" in words and "It was chosen because its dip" in words
    assert statement(result, "turn_deg").answer == "none found"
    moment = result.quantities["inverted_moment_nm"]
    scardec_nm = 9.291e20
    assert 1.2 * result.model.moment_nm < moment.value
    assert moment.low < scardec_nm < moment.high
