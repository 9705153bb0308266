"""What each release offered, and what users stored with it, keeps working."""

import inspect
import json
import pkgutil
import shutil
import subprocess

import numpy as np
import pandas
import pytest
import xarray
from matplotlib.figure import Figure
from support.panels import ADDED_SINCE_RELEASE, EXPLORERS
from support.releases import ROOT, from_git

from workbench import Result, draw, load_case, load_result, review, save_result
from workbench.cases.saved_picks import picks_path, read_picks
from workbench.cli import main
from workbench.methods.registry import method_named, method_names

pytestmark = pytest.mark.usefixtures("blank_figures")


def test_every_name_imports_and_takes_its_parameters_in_order(release):
    for name, parameters in json.loads((release / "names.json").read_text()).items():
        found = pkgutil.resolve_name(name)
        if parameters is None:
            continue
        now = getattr(found, "model_fields", None) or inspect.signature(found).parameters
        assert list(now)[: len(parameters)] == parameters, name


def test_a_moved_name_is_the_same_object():
    from workbench.data.case import load_case as old
    from workbench.data.motion import displacement, sensors
    from workbench.data.readers.tensors import read_tensors
    from workbench.views.saved import SavedResult

    assert old is load_case
    assert SavedResult is Result
    assert all(map(callable, (displacement, sensors, read_tensors)))
    with pytest.raises(ModuleNotFoundError):
        import workbench.data.nothing  # noqa: F401


SAVED_STATES = [
    *(("3553811", name) for name in sorted(EXPLORERS.keys() - ADDED_SINCE_RELEASE)),
    *(("ef10a72", name) for name in sorted(EXPLORERS)),
]


@pytest.mark.parametrize(("commit", "name"), SAVED_STATES)
def test_a_saved_state_restores_every_control(releases, commit, name, monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    release = releases / commit
    names = {}
    exec(json.loads((release / "openers.json").read_text())[name], names)
    explorer, path = names["explorer"], release / "states" / f"{name}.json"
    try:
        explorer.wait()
        explorer.restore_state(path)
        explorer.wait()
        assert explorer.error is None
        saved, now = json.loads(path.read_text()), explorer.state()
        assert {key: now["controls"][key] for key in saved["controls"]} == saved["controls"]
        assert now.get("extra", {}).items() >= saved.get("extra", {}).items()
    finally:
        explorer.close()


def keys(value, path=""):
    """The path of every key, a list standing for its items."""
    if isinstance(value, dict):
        return {path} | {each for k, v in value.items() for each in keys(v, f"{path}/{k}")}
    return {path} | (keys(value[0], path) if isinstance(value, list) and value else set())


@pytest.mark.parametrize("method", method_names())
def test_a_result_reruns_keeps_its_keys_and_names_what_changed(release, method, tmp_path, capsys):
    path = release / "results" / f"{method}.json"
    status = main(["rerun", str(path), "--out", str(tmp_path)])
    then, now = (json.loads(each.read_text()) for each in (path, tmp_path / "result.json"))
    then.pop("data_hashes")
    assert keys(then) <= keys(now)
    verdict = capsys.readouterr().out.splitlines()[-1]
    assert (status, "is the same" in verdict) in ((0, True), (1, False))
    quantities = load_result(tmp_path).quantities
    for key, value in then.items():
        if isinstance(value, float) and abs(now[key] - value) > 1.01 * quantities[key].precision:
            assert key in verdict
    if release.name == "ef10a72":  # since which no result has been corrected
        assert verdict.startswith("The result is the same") or verdict.endswith(" in map.")


@pytest.mark.parametrize("method", method_names())
def test_a_result_json_loads_by_itself(release, method):
    path = release / "results" / f"{method}.json"
    stored, result = json.loads(path.read_text()), load_result(path)
    assert result.to_dataframe().used[0] == len(stored["used"])
    assert result.warnings == tuple(stored["warnings"])
    values = result.to_dataframe("quantities").set_index("key").value
    for key in method_named(method).headlines:
        assert isinstance(stored[key], bool) or values[key] == stored[key]


@pytest.mark.parametrize("method", method_names())
def test_a_folder_of_results_opens_whole(releases, method, tmp_path):
    folder = releases / "ef10a72" / "folders" / method
    result = load_result(folder)
    for path in folder.glob("*.csv"):
        stored = pandas.read_csv(path).select_dtypes("number").dropna(axis=1, how="all")
        loaded = result.to_dataframe(path.stem)[list(stored)]
        pandas.testing.assert_frame_equal(stored, loaded, check_dtype=False)
    for path in folder.glob("*.nc"):
        stored = xarray.load_dataset(path, engine="scipy", decode_timedelta=False)
        xarray.testing.assert_identical(stored, result.to_xarray(path.stem))
    if method != "depth":  # which stored spectra, and no traces
        assert [each.stats.workbench.id for each in result.to_stream()] == result.summary["used"]
    if method != "egf":
        assert len(result.to_catalog()) == len(result.summary.get("subevents", [1]))
    if (folder / "slip.csv").exists():
        fault = result.summary.get("finite_fault") or result.summary
        assert result.rupture.centroid_ned_km == pytest.approx(fault["centroid_ned_km"], abs=1e-5)
        length_km = fault["second_moments"]["length_km"]
        assert result.rupture.second_moments.length_km == pytest.approx(length_km, rel=1e-5)
    if (folder / "sac" / "source.sac").exists() and method != "egf":
        stored_nm = result.to_stream("source")[0].data.astype(float).cumsum()
        rebuilt_nm = result.rupture.moment_rate()[1].cumsum()
        np.testing.assert_allclose(rebuilt_nm, stored_nm, atol=0.005 * stored_nm[-1])
    assert draw.stations(result, Figure().add_subplot()).has_data()
    assert load_result(save_result(result, tmp_path)).summary == result.summary


def test_a_manifest_opens_with_its_lock_file_and_fetched_records(releases, tmp_path, monkeypatch):
    release = releases / "3553811"
    folder = shutil.copytree(release / "own-event", tmp_path / "own", copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*/")):
        path.chmod(0o755)
    monkeypatch.setenv("WORKBENCH_CACHE", str(folder / "cache"))
    case = load_case(folder / "event.toml")
    assert case.has_records
    assert {station.id for station in case.records().stations} == {"IU.A", "IU.B", "II.C"}


def test_saved_picks_still_drop_their_windows(releases, monkeypatch):
    release = releases / "3553811"
    monkeypatch.setenv("WORKBENCH_HOME", str(release / "own-event"))
    found = review(case := load_case("japan-sea-1994"), replica=True)
    picks = read_picks(picks_path(case, found.data), case.event.time)
    assert picks.by_name["II.ALE.P"].note == "ringing"
    dropped = {each.id for each in found.windows if each.dropped and each.dropped.kind == "picks"}
    assert {"II.ALE.P", "IU.ANMO.P"} <= dropped
    assert all(id == "II.ALE.P" or ".ANMO." in id for id in dropped)


def test_the_released_manifests_open(release, tmp_path):
    command = ["git", "-C", ROOT, "ls-tree", "--name-only", f"{release.name}:data_manifests"]
    for name in subprocess.run(command, capture_output=True, check=True, text=True).stdout.split():
        (path := tmp_path / name).write_text(from_git(release, f"data_manifests/{name}"), "utf-8")
        assert load_case(path).event.moment_nm
