"""The commands find a bad place or a bad map first, and never throw a solved result away."""

import errno
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support.small_folder import furnished, write

from workbench import InputError, load_result, save_result
from workbench.cli import main
from workbench.commands import auto, batch, run, search
from workbench.io import result_folder
from workbench.io.listing import walk
from workbench.runs.auto_summary import Attempt

pytestmark = pytest.mark.usefixtures("blank_figures")

QUICK = ["run", "depth", "colombia-1979"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The result of a run whose map failed."""
    out = tmp_path_factory.mktemp("saved")

    def refuse(*_):
        raise InputError("--search: no point of the map has a model")

    words = ["--search", "depth_km=20:40:2", "--search", "q_scale=1:2:2", "--out", str(out)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "problem_of", refuse)
        assert main([*QUICK, *words]) == 2
    return out


@pytest.fixture
def unsolved(monkeypatch):
    for module, name in ((run, "solve"), (auto, "run_all"), (batch, "_work")):
        monkeypatch.setattr(module, name, lambda *_: pytest.fail("it went on to solve"))


def test_a_result_is_kept_when_its_map_fails(saved):
    result = load_result(saved)
    assert "depth_km" in result.quantities and "map" not in result.summary
    assert "no point of the map has a model" in result.notes[-1]


@pytest.mark.parametrize("command", [QUICK, ["run", "auto", "tonga-1996"], ["batch", "mrf", "a"]])
def test_a_read_only_folder_is_found_first(command, tmp_path, monkeypatch, capsys, unsolved):
    def deny(path):  # permissions do not bind an administrator, who may be running this
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", deny)
    assert main([*command, "--out", str(tmp_path / "new")]) == 2
    assert "new: cannot be written: Permission denied" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("method", "x", "y", "cause"),
    [
        ("mrf", "smoothing=-2:-1:2", "cell_km=2:4:2", "smoothing"),
        ("mrf", "dip=100:120:2", "cell_km=2:4:2", "dip=100"),
        ("mrf", "dip=10:20:2", "dip=30:40:2", "different parameters"),
        ("depth", "depth_km=800:900:2", "q_scale=1:2:2", "depth_km=800"),
        ("mechanism", "highpass_hz=0.08:0.1:2", "lowpass_hz=0.03:0.05:2", "no point of the map"),
    ],
)
def test_a_map_without_a_model_is_found_first(method, x, y, cause, tmp_path, capsys, unsolved):
    words = ["--search", x, "--search", y, "--out", str(tmp_path)]
    assert main(["run", method, "tonga-1996", *words]) == 2
    assert cause in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_an_interrupted_auto_leaves_the_earlier_result(saved, tmp_path, monkeypatch):
    def interrupted(job, finish):
        finish("depth", Attempt(result=load_result(saved), status="done"))
        raise KeyboardInterrupt

    shutil.copytree(saved, tmp_path / "depth")
    before = sorted(tmp_path.rglob("*"))
    monkeypatch.setattr(auto, "run_all", interrupted)
    assert main(["run", "auto", "colombia-1979", "--out", str(tmp_path)]) == 130
    assert sorted(tmp_path.rglob("*")) == before


def test_loading_completes_a_result_that_was_being_moved(saved, tmp_path, monkeypatch):
    result = load_result(saved)
    with monkeypatch.context() as patch:
        patch.setattr(result_folder, "_carry_out", lambda *_: None)
        patch.setattr(result_folder, "_tidy", lambda _: None)
        save_result(result, tmp_path)
    assert not (tmp_path / "result.json").exists()
    assert load_result(tmp_path).stored_files == result.stored_files


def test_a_result_can_be_loaded_while_others_replace_it(saved, tmp_path):
    result = load_result(saved)
    save_result(result, tmp_path)
    with ThreadPoolExecutor(2) as threads:
        writes = [threads.submit(save_result, result, tmp_path) for _ in range(10)]
        while not all(each.done() for each in writes):
            assert load_result(tmp_path).stored_files == result.stored_files
    assert len(list(tmp_path.glob("earlier-*/result.json"))) == 10


def test_a_batch_expands_wildcards_and_never_reads_its_own_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = ["station,phase,azimuth_deg,takeoff_deg,duration_s"]
    for k, azimuth in enumerate(range(0, 360, 30)):
        duration_s = 1 - 0.3 * np.cos(np.radians(azimuth)) + 0.01 * np.sin(k * k)
        rows.append(f"S{k},P,{azimuth},{70 + 20 * (k % 3)},{duration_s:.4f}")
    Path("events").mkdir()
    for name in ("b", "a"):
        Path(f"events/{name}.csv").write_text("\n".join(rows))
    with ThreadPoolExecutor(1) as thread:
        assert batch.batch("egf", ["events\\*.csv"], {}, [], Path("events/out"), executor=thread)
    assert json.loads(Path("events/out/b/result.json").read_bytes())["source"].endswith("b.csv")
    assert [path.name for path in walk(Path("events"))] == ["a.csv", "b.csv"]


def test_a_batch_names_an_archive_as_its_folder(tmp_path):
    write(tmp_path / "event" / "z")
    packed = shutil.make_archive(tmp_path / "event", "gztar", furnished(tmp_path / "event"))
    assert batch._named([packed]) == {"event": packed}
