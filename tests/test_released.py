"""What release 3553811 offered, and what users stored with it, keeps working."""

import inspect
import json
import pkgutil
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support.panels import ADDED_SINCE_RELEASE, EXPLORERS

from workbench import load_case, review
from workbench.cases.saved_picks import picks_path, read_picks
from workbench.cli import main
from workbench.methods.registry import method_names

ROOT = Path(__file__).parents[1]
LESSONS = sorted(path.name for path in (ROOT / "notebooks").glob("0[0-7]_*.ipynb"))


def from_git(path):
    command = ["git", "-C", ROOT, "show", f"3553811:{path}"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()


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

    assert old is load_case
    assert all(map(callable, (displacement, sensors, read_tensors)))
    with pytest.raises(ModuleNotFoundError):
        import workbench.data.nothing  # noqa: F401


@pytest.mark.parametrize("name", sorted(EXPLORERS.keys() - ADDED_SINCE_RELEASE))
def test_a_saved_state_restores_every_control(release, name, monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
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
    for key, value in then.items():
        if isinstance(value, float) and now[key] != pytest.approx(value, rel=1e-4, abs=1e-4):
            assert key in verdict


def test_a_manifest_opens_with_its_lock_file_and_fetched_records(release, tmp_path, monkeypatch):
    folder = shutil.copytree(release / "own-event", tmp_path / "own", copy_function=shutil.copyfile)
    for path in (folder, *folder.rglob("*/")):
        path.chmod(0o755)
    monkeypatch.setenv("WORKBENCH_CACHE", str(folder / "cache"))
    case = load_case(folder / "event.toml")
    assert case.has_records
    assert {station.id for station in case.records().stations} == {"IU.A", "IU.B", "II.C"}


def test_saved_picks_still_drop_their_windows(release, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(release / "own-event"))
    found = review(case := load_case("japan-sea-1994"), replica=True)
    picks = read_picks(picks_path(case, found.data), case.event.time)
    assert picks.by_name["II.ALE.P"].note == "ringing"
    dropped = {each.id for each in found.windows if each.dropped and each.dropped.kind == "picks"}
    assert {"II.ALE.P", "IU.ANMO.P"} <= dropped
    assert all(id == "II.ALE.P" or ".ANMO." in id for id in dropped)


def test_the_released_manifests_open(release, tmp_path):
    command = ["git", "-C", ROOT, "ls-tree", "--name-only", "3553811:data_manifests"]
    for name in subprocess.run(command, capture_output=True, check=True, text=True).stdout.split():
        (path := tmp_path / name).write_text(from_git(f"data_manifests/{name}"), "utf-8")
        assert load_case(path).event.moment_nm


@pytest.mark.parametrize("name", LESSONS)
def test_a_released_lesson_runs(release, name, tmp_path, monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    notebook = nbformat.reads(from_git(f"notebooks/{name}"), 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    kinds = [
        kind for c in notebook.cells for o in c.get("outputs", ()) for kind in o.get("data", ())
    ]
    assert "image/png" in kinds
