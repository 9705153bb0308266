"""Real records against published results, with default settings."""

import json

import numpy as np
import pytest

from workbench import load_case
from workbench.earth.geodesy import great_circle
from workbench.earth.greens import radiation_coefficient
from workbench.methods import mrf
from workbench.processing.phases import component_of
from workbench.processing.sensors import displacement, sensors


def analysed(reference, data_set, name):
    reference(data_set)
    result = mrf.analyse(mrf.moment_rate_functions(load_case(name)), mrf.Settings(resamples=40))
    assert not result.rates.synthetic
    return result


@pytest.fixture(scope="module")
def stgallen(reference):
    return analysed(reference, "stgallen2013-rstf", "stgallen-2013")


@pytest.fixture(scope="module")
def bolivia(reference):
    return analysed(reference, "bolivia1994-ida", "bolivia-1994")


@pytest.fixture(scope="module")
def izu(reference):
    return analysed(reference, "izu2012-deep", "izu-2012")


def test_stgallen_has_the_published_plane_and_direction(stgallen):
    model = stgallen.model
    assert (model.plane.strike, model.plane.dip) == (32, 84)
    assert model.variance_reduction > 0.9
    north, east, _ = model.centroid_ned_km
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(22.5, abs=22.5)
    assert np.hypot(north, east) > 0.01
    assert len(model.rates.traces) == 36


def test_stgallen_slip_is_of_the_published_size(stgallen):
    """By the plain inversion, which smooths as the published one does."""
    case, plain = load_case("stgallen-2013"), mrf.Settings(plane=1, joint=False)
    model = mrf.invert(mrf.moment_rate_functions(case), plain)
    assert 0.5 < model.peak_slip_m / case.published_slip().slip_m.max() < 2


def test_stgallen_has_the_published_speed_in_range(stgallen):
    low, high = stgallen.ranges["rupture_velocity_km_s"]
    assert stgallen.reliable
    assert low < 2.0 < high


def test_a_complete_wavefield_rupture_is_in_range(reference):
    folder = reference("fullwave")
    truth = json.loads((folder / "deep-a.truth.json").read_text())
    truth["length_km"] = truth["second_moment_length_km"]
    truth["stress_drop_mpa"] = 2.5 * truth["moment_nm"] / (truth["area_km2"] * 1e6) ** 1.5 / 1e6
    case = load_case(folder / "deep-a", units="displacement")
    result = mrf.analyse(mrf.moment_rate_functions(case), mrf.Settings(resamples=40))
    assert result.verdict.resolved
    assert result.model.plane.dip == pytest.approx(12)
    assert len(result.ranges) == 4
    for key, (low, high) in result.ranges.items():
        assert low < truth[key] < high, key
    moments = result.model.second_moments
    assert moments.duration_s == pytest.approx(truth["second_moment_duration_s"], rel=0.1)


def test_bolivia_drops_the_clipped_and_the_core_phases_by_name(bolivia):
    reasons = {item.id: item.reason for item in bolivia.rates.dropped}
    assert reasons["II.SUR.P"].startswith("clipped")
    assert "SUR" not in {station.code for station in bolivia.rates.stations}
    for code in ("ALE", "TLY", "LVZ", "OBN", "KIV", "TAU", "WRAB"):
        assert reasons[f"II.{code}.P"].startswith("core shadow")


@pytest.mark.parametrize("code", ["PFO", "ESK", "RPN"])
def test_bolivia_p_pulses_hold_the_global_cmt_moment_and_time(bolivia, code):
    rates = bolivia.rates
    place = [trace.id for trace in rates.traces].index(f"II.{code}.P")
    assert 1 / 1.6 < rates.traces[place].area / 2.63e21 < 1.6
    assert 24 < rates.centroid_times_s[place] + rates.traces[place].onset_s < 34


def test_bolivia_gives_a_slip_model_and_a_plain_warning(bolivia):
    assert 24 < bolivia.model.centroid_time_s < 34
    assert bolivia.model.peak_slip_m > 0
    assert not bolivia.verdict.resolved
    assert bolivia.warnings[0].startswith("Not reliable: The station coverage is too poor")
    assert "the number of usable stations is 3" in bolivia.warnings[0]


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_izu_moments(izu, phase):
    used = [trace.area for trace in izu.rates.traces if trace.phase == phase]
    rejected = [trace.area for trace in izu.rates.rejected if trace.phase == phase]
    assert len(used) >= 8
    for areas in (used, used + rejected):
        assert np.median(areas) == pytest.approx(1.914e19, rel=0.35)


@pytest.mark.parametrize("phase", ["pP", "sP", "sS"])
def test_izu_depth_phases_have_the_predicted_polarity(reference, phase):
    """Read off the displacement itself, at the phase's median onset, which is picked sign-blind."""
    reference("izu2012-deep")
    case = load_case("izu-2012")
    rates = mrf.moment_rate_functions(case)  # as picked: a result's onsets are moved by its fit
    event, records = rates.event, sensors(case.records())
    traces = [t for t in (*rates.traces, *rates.rejected) if t.phase == phase]
    onset_s = np.median([trace.onset_s for trace in traces])
    assert len(traces) == 15
    for trace in traces:
        station = trace.station
        path = great_circle(event.latitude, event.longitude, station.latitude, station.longitude)
        start_s, component = trace.ray.time_s + onset_s - 5, component_of(phase)
        motion = displacement(
            records[station.id][0], component, path.back_azimuth_deg, start_s, 24, 1.0, 0.005
        )
        pulse = motion[7:16].mean() - np.r_[motion[:4], motion[-4:]].mean()
        predicted = radiation_coefficient(trace.ray, event.tensor)
        assert abs(predicted) > 0.15
        assert np.sign(pulse) == np.sign(predicted), trace.id


def test_izu_resolves_no_plane(izu):
    assert not izu.verdict.resolved
    assert izu.rates.azimuth_gap_deg > 350


def test_sanjacinto_by_its_empirical_greens_function(reference):
    reference("sanjacinto2013-egf")
    rates = mrf.moment_rate_functions(load_case("sanjacinto-2013"))
    assert rates.area_units == "ratio to the EGF"
    assert 500 < np.median([trace.area for trace in rates.traces]) < 2500
    joint = mrf.analyse(rates, mrf.Settings(speed_count=6, resamples=0))
    assert joint.model.plane.strike == 307
    assert "centroid times" in joint.doubts[0]  # it runs down the dip, and not to the north-west
    model = mrf.invert(rates, mrf.Settings(speed_count=6, joint=False))
    north, east, _ = model.centroid_ned_km
    assert np.degrees(np.arctan2(east, north)) % 360 == pytest.approx(307, abs=40)
