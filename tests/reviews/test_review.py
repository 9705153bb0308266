"""Quality control on a folder with known faults, picks, and which methods the data suit."""

import json

import numpy as np
import pytest
from support.folders import write_folder

from workbench import InputError, load_case, review
from workbench.cases.saved_picks import picks_path
from workbench.cli import main
from workbench.earth.geodesy import great_circle
from workbench.methods import mrf
from workbench.plots import records
from workbench.plots.figure import png
from workbench.reviews.suitability import suitability

DIRECT = mrf.Settings(phases="P,SH")


def gap_in_p(channel):
    case = load_case("tonga-1996")
    event, station = case.event, channel.station
    path = great_circle(event.latitude, event.longitude, station.latitude, station.longitude)
    arrival_s = case.earth.rays(event.depth_km, path.distance_deg, 0, "Z")[0].time_s
    times_s = channel.start_s + channel.interval_s * np.arange(channel.samples.size)
    return np.where(np.abs(times_s - arrival_s - 4) < 1, np.nan, channel.samples)


def noisy(channel):
    noise = np.convolve(
        np.random.default_rng(0).normal(size=channel.samples.size), [1] * 20, "same"
    )
    return channel.samples + np.abs(channel.samples).max() * noise / noise.std()


FAULTS = {
    "ADK.BHZ": lambda c: c.samples.clip(*np.array([-0.15, 0.15]) * np.abs(c.samples).max()),
    "COR.BHZ": gap_in_p,
    "ENH.BHZ": lambda c: 0 * c.samples + 7,
    "GUMO.BHZ": lambda c: 10 * c.samples,
    "KIP.BHZ": lambda c: -c.samples,
    "PET.BHZ": noisy,
}


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    return review(load_case(write_folder(tmp_path_factory.mktemp("faulty"), FAULTS)))


@pytest.fixture
def clean(tmp_path):
    return review(load_case(write_folder(tmp_path / "clean")), DIRECT)


@pytest.mark.parametrize(
    ("id", "kind", "words"),
    [
        ("SY.ADK.P", "clipped", "BHZ sits at its limit"),
        ("SY.COR.P", "gap", "BHZ lacks"),
        ("SY.ENH.P", "dead", "BHZ does not move"),
        ("SY.GUMO.P", "outlier", "times the median"),
        ("SY.KIP.P", "polarity", "upside down"),
        ("SY.PET.P", "noisy", "%"),
        ("SY.DRV.P", "nodal", "near a node"),
        ("SY.PMG.pP", "triplicated", "arrivals of the phase"),
        ("SY.TAU.pP", "interference", "PP is"),
    ],
)
def test_each_fault_is_found_with_its_station_and_reason(faulty, id, kind, words):
    (finding,) = (each for each in faulty.findings if (each.id, each.kind) == (id, kind))
    assert words in finding.detail
    assert finding.left_out
    assert id not in {window.trace.id for window in faulty.used}


def test_clean_windows_are_not_accused(faulty):
    accused = {finding.id for finding in faulty.findings if finding.id.endswith(".P")}
    assert accused == {f"SY.{name[:-4]}.P" for name in FAULTS} | {"SY.DRV.P"}


def test_the_review_uses_what_the_inversion_uses(faulty):
    rates = mrf.moment_rate_functions(faulty.case)
    assert {trace.id for trace in rates.traces} == {window.trace.id for window in faulty.used}


def answers(found):
    return {each.method: each for each in suitability(found)}


def test_stations_on_one_side_are_a_finding_and_limit_the_methods(tmp_path):
    found = review(load_case(write_folder(tmp_path, stations=("ADK", "PET", "YSS", "INCN", "ENH"))))
    assert found.findings[0].kind == "azimuth gap"
    answer = answers(found)["mrf"]
    assert answer.answer == "partly"
    assert "azimuth gap is 303°" in answer.reasons[0]


def test_records_without_a_mechanism_or_responses_can_still_be_looked_at(tmp_path):
    folder = write_folder(tmp_path, stations=("ADK", "KIP", "TAU"), event_file=False)
    found = review(load_case(folder), DIRECT)
    assert len(found.used) >= 4
    assert answers(found)["mrf"].reasons[0].startswith("The event has no mechanism")
    with pytest.raises(InputError, match="--mechanism"):
        mrf.moment_rate_functions(found.case)
    for path in folder.glob("SAC_PZs*"):
        path.unlink()
    found = review(load_case(folder), DIRECT)
    assert {finding.kind for finding in found.findings} == {"no response", "azimuth gap"}
    assert {each.answer for each in suitability(found)} == {"no"}
    assert png(records.overview(found))


@pytest.mark.parametrize(
    ("data_set", "name", "expected"),
    [
        ("stgallen2013-rstf", "stgallen-2013", "yes yes no no no no"),
        ("sanjacinto2013-egf", "sanjacinto-2013", "yes yes no no no no"),
        ("izu2012-deep", "izu-2012", "partly no partly partly partly no"),
        ("kaikoura2016", "kaikoura-2016", "partly no yes yes yes no"),
        ("illapel2015-lh", "illapel-2015", "partly no partly partly yes yes"),
    ],
)
def test_which_methods_real_records_suit(reference, data_set, name, expected):
    reference(data_set)
    found = review(load_case(name))
    by_method = answers(found)
    methods = "mrf", "egf", "mechanism", "subevents", "cmt", "depth"
    assert " ".join(by_method[each].answer for each in methods) == expected
    assert png(records.overview(found))


def test_workbench_run_honours_saved_picks(clean, tmp_path):
    before = {window.trace.id: window.trace for window in clean.windows}
    onset_s = before["SY.KIP.P"].onset_s - 0.8
    clean = clean.saved(clean.toggled("SY.ADK.P"))
    clean = clean.saved(clean.toggled("SY.GUMO.SH"))
    clean = clean.saved(clean.moved("SY.KIP.P", onset_s=onset_s, end_s=onset_s + 9))
    assert clean.path == clean.case.path / "picks.csv"

    fixed = "phases=P,SH plane=1 rupture_velocity_km_s=4 rise_time_s=1 resamples=0"
    options = [f"--set={each}" for each in fixed.split()]
    assert main(["run", "mrf", str(clean.case.path), *options, "--out", str(tmp_path / "out")]) == 0
    result = json.loads((tmp_path / "out" / "result.json").read_text())
    assert {"id": "SY.ADK.P", "reason": "dropped in the picks", "kind": "picks"} in result[
        "dropped"
    ]
    assert "SY.GUMO.SH" in result["used"]
    assert result["picks"].keys() == {"SY.ADK.P", "SY.GUMO.SH", "SY.KIP.P"}

    rates = mrf.moment_rate_functions(load_case(clean.case.path), DIRECT)
    (trace,) = (trace for trace in rates.traces if trace.id == "SY.KIP.P")
    assert trace.onset_s == pytest.approx(onset_s, abs=1e-3)
    assert trace.length_s == pytest.approx(9, abs=rates.interval_s / 2)
    assert not trace.values[rates.times_s > 9.5].any()
    later_s = (trace.values - before["SY.KIP.P"].values) @ rates.times_s * rates.interval_s
    assert later_s == pytest.approx(0.8, abs=0.3)
    ignoring = mrf.moment_rate_functions(clean.case, DIRECT.replace(picks=False))
    assert "SY.ADK.P" in {trace.id for trace in ignoring.traces}


def test_toggling_twice_leaves_no_pick(clean):
    for id in ("SY.ADK.P", "SY.GUMO.SH"):
        once = clean.saved(clean.toggled(id))
        assert once.toggled(id).by_name == {}


def test_a_reversed_or_damaged_window_cannot_be_forced(faulty):
    for id, reason in (("SY.KIP.P", "polarity"), ("SY.ADK.P", "clipped")):
        with pytest.raises(InputError, match=f"{id} cannot be used: {reason}"):
            faulty.toggled(id)


def test_a_failed_save_keeps_the_earlier_picks(clean, monkeypatch):
    clean = clean.saved(clean.toggled("SY.ADK.P"))
    before = clean.path.read_bytes(), sorted(clean.path.parent.iterdir())

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match=r"picks.csv: cannot be written: No space"):
        clean.saved(clean.toggled("SY.KIP.P"))
    assert (clean.path.read_bytes(), sorted(clean.path.parent.iterdir())) == before


def test_picks_for_no_window_are_pointed_out(clean):
    clean.path.write_text("id,use\nKIPP,no\n")
    assert "match no usable window: KIPP" in clean.reloaded().notices[-1]


def test_picks_lie_beside_a_manifest_but_never_in_the_package(tmp_path, monkeypatch):
    shipped = load_case("tonga-1996")
    (tmp_path / "mine.toml").write_bytes(shipped.path.read_bytes())
    replica = shipped.replica()
    assert (
        picks_path(load_case(tmp_path / "mine.toml"), replica)
        == tmp_path / "mine.replica.picks.csv"
    )
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "home"))
    assert picks_path(shipped, replica).parent == tmp_path / "home"
