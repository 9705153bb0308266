"""Hashes and cache keys follow the bytes that were read, and the settings that alter the data."""

import hashlib

import numpy as np
import obspy
import pytest
from support.folders import write_folder

from workbench import from_obspy, load_case
from workbench.cases import sections
from workbench.cases.hashes import case_key, data_hashes, settings_hashes
from workbench.cases.saved_picks import RunPicks, holding_picks, saved_picks
from workbench.io.picks import Picks
from workbench.methods import depth, egf, mrf
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.pulses.kept import kept_rates
from workbench.remote.pinned import PinnedFile

_P = mrf.Settings(phases="P")
_LAYERS = "top_km,vp_km_s,vs_km_s\n0,6,3.5\n30,8,4.5\n"
_MANIFEST = """format = 1
[event]
time = 2009-08-24T00:20:03Z
latitude = 47
longitude = 12
depth_km = {depth_km}
[earth]
file = "layers.csv"
[settings.egf]
durations = "tables/durations.csv"
"""


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)


@pytest.fixture
def folder(tmp_path):
    """A few stations of the Tonga replica."""
    codes = [station.code for station in load_case("tonga-1996").stations[:4]]
    return write_folder(tmp_path / "tonga", stations=codes)


@pytest.fixture
def quake(tmp_path):
    """ObsPy's example record, whose coordinates are only in the folder above."""
    path = tmp_path / "quake"
    path.mkdir()
    stream = obspy.read()
    stream.write(path / "traces", "MSEED")
    row = f"{stream[0].stats.starttime},47,12,5,30,60,0,3"
    (path / "event.csv").write_text(f"time,lat,lon,depth,strike,dip,rake,mw\n{row}")
    (tmp_path / "stations.csv").write_text("network,station,latitude,longitude\nBW,RJOB,47.7,12.8")
    return path


@pytest.fixture
def manifest(tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "durations.csv").write_text("the manifest's")
    (tmp_path / "layers.csv").write_text(_LAYERS)
    (tmp_path / "case.toml").write_text(_MANIFEST.format(depth_km=10))
    return tmp_path / "case.toml"


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def kept(case, settings=_P):
    return kept_rates(case, settings, False, lambda: mrf.moment_rate_functions(case, settings))


def is_made_again(case, settings, rates):
    made = []
    kept_rates(case, settings, False, lambda: made.append(True) or rates)
    return bool(made)


def test_another_crust_is_not_served_from_the_cache_but_another_smoothing_is(folder, tmp_path):
    case, rays = load_case(folder), _P.replace(crust="rays")
    rates = kept(case, rays)
    assert not is_made_again(load_case(folder), rays.replace(smoothing=1), rates)
    assert is_made_again(case, _P.replace(crust="plain"), rates)

    (tmp_path / "crust.csv").write_text(_LAYERS)
    typed = _P.replace(crust=str(tmp_path / "crust.csv"))
    assert [is_made_again(case, typed, rates) for _ in range(2)] == [True, False]
    edit(tmp_path / "crust.csv", "30,", "40,")
    assert is_made_again(case, typed, rates)

    with holding_picks(RunPicks(on_records=Picks())):
        assert is_made_again(case, rays, rates)
    (folder / "picks.csv").write_text("station,phase\n")
    assert is_made_again(case, rays, rates)


def test_an_edit_after_the_reading_does_not_put_old_data_under_new_hashes(folder):
    case, event_file = load_case(folder), folder / "CMTSOLUTION"
    depth_km, before = case.event.depth_km, data_hashes(case)
    edit(event_file, str(depth_km), str(depth_km - 20))
    (folder / "notes.txt").write_text("added later")
    assert kept(case).event.depth_km == depth_km
    assert data_hashes(case) == before
    again = load_case(folder)
    assert data_hashes(again)["CMTSOLUTION"] == sha256(event_file) != before["CMTSOLUTION"]
    assert kept(again).event.depth_km == pytest.approx(depth_km - 20)


def test_an_edit_between_the_key_and_the_reading_is_not_stored(folder):
    case, event_file = load_case(folder), folder / "CMTSOLUTION"
    text, depth_km = event_file.read_text(), load_case(folder).event.depth_km

    def make():
        edit(event_file, str(depth_km), str(depth_km - 20))
        return mrf.moment_rate_functions(case, _P)

    rates = kept_rates(case, _P, False, make)
    event_file.write_text(text)
    assert is_made_again(load_case(folder), _P, rates)


def test_a_case_whose_file_changed_during_the_reading_has_no_key(quake, monkeypatch):
    read = sections.read_folder

    def interrupted(*arguments, **options):
        edit(quake / "event.csv", ",47,", ",47.1,")
        return read(*arguments, **options)

    monkeypatch.setattr(sections, "read_folder", interrupted)
    case = load_case(quake)
    assert case_key(case) is not None
    case.records()
    assert case_key(case) is None


def test_a_station_list_in_the_folder_above_is_hashed(quake):
    table, case = quake.parent / "stations.csv", load_case(quake)
    assert data_hashes(case).keys() == {"traces", "event.csv", "../stations.csv"}
    assert case.records().stations[0].latitude == 47.7
    edit(table, "47.7", "48.7")
    again = load_case(quake)
    assert data_hashes(again)["../stations.csv"] == sha256(table)
    assert case_key(again) != case_key(case)
    assert again.records().stations[0].latitude == 48.7


def test_only_files_that_were_read_keep_their_earlier_hash(manifest):
    layers, case = manifest.parent / "layers.csv", load_case(manifest)
    loaded = sha256(manifest)
    edit(manifest, "47", "48")
    edit(layers, "30,", "35,")
    read = sha256(layers)
    assert data_hashes(case)["layers.csv"] == read
    assert case.earth.medium(32).vp_km_s == 6
    layers.unlink()
    assert (data_hashes(case)["case.toml"], data_hashes(case)["layers.csv"]) == (loaded, read)


def test_picks_have_the_hash_of_their_last_reading(quake):
    case, table = load_case(quake), quake / "picks.csv"
    saved_picks(case, case.records(), True)
    table.write_text("station,phase,use\nRJOB,P,no\n")
    assert "picks.csv" not in data_hashes(case)
    saved_picks(case, case.records(), True)
    assert data_hashes(case)["picks.csv"] == sha256(table)


def test_samples_that_a_css_table_points_to_are_hashed(quake):
    samples = quake.parent / "day.w"
    samples.write_bytes(np.arange(9).tobytes())
    (quake / "day.wfdisc").write_text(f"{'':148}{'..':65}{'day.w':33}0\n")
    assert data_hashes(load_case(quake))["../day.w"] == sha256(samples)


def test_a_table_of_durations_counts_from_where_it_was_named(manifest, monkeypatch):
    case, here = load_case(manifest), manifest.parent / "elsewhere"
    (here / "tables").mkdir(parents=True)
    (here / "tables" / "durations.csv").write_text("the user's")
    monkeypatch.chdir(here)
    settings, name = egf.Settings.of(case), "tables/durations.csv"
    assert settings_hashes(case, settings) == {name: data_hashes(case)[name]}
    typed = {"durations.csv": sha256(here / name)}
    assert settings_hashes(None, settings) == typed


def test_files_and_folders_that_settings_name_are_hashed_and_names_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "maps").mkdir()
    for name in ("prem", "q.csv", "mine.nd", "maps/LOVE.disp"):
        (tmp_path / name).write_text(name)
    named = depth.Settings(q_table="q.csv", path_corrections="maps")
    assert settings_hashes(None, named) == {
        "path_corrections:LOVE.disp": sha256(tmp_path / "maps/LOVE.disp"),
        "q_table:q.csv": sha256(tmp_path / "q.csv"),
    }
    assert settings_hashes(None, CmtSettings(model="mine.nd")).keys() == {"model:mine.nd"}
    assert settings_hashes(None, CmtSettings(model="missing.nd")) == {}


def test_crust1_counts_once_it_is_here_and_only_for_a_shallow_source(manifest, monkeypatch):
    case = load_case(manifest)
    assert settings_hashes(case, _P) == {}
    monkeypatch.setattr(PinnedFile, "find", lambda file: file.cached)
    assert "crust1/model/crust1.vp" in settings_hashes(case, _P)
    assert settings_hashes(case, _P.replace(crust="plain", station_crust="plain")) == {}
    manifest.write_text(_MANIFEST.format(depth_km=500))
    assert settings_hashes(load_case(manifest), _P) == {}


def test_a_case_from_obspy_has_no_files_of_its_own(quake):
    event = load_case(quake).event
    case = from_obspy(obspy.read(), obspy.read_inventory(), event, folder=quake)
    assert data_hashes(case) == settings_hashes(case, _P) == {}
    assert case_key(case) is None
