"""A result is whole or absent, whenever its run is killed and whoever else is writing."""

import errno
import json
import multiprocessing
import os
import time
from pathlib import Path

import numpy as np
import pytest

from workbench import InputError
from workbench.io import result_folder
from workbench.io.listing import walk
from workbench.io.own_output import JOURNAL
from workbench.io.result_folder import settle, write_result
from workbench.storage import new_draft

FORK = multiprocessing.get_context("fork")
METHODS = ("cmt", "mrf")


def files_of(run):
    """Each run has a file that no other has, and every file says whose it is."""
    names = ["tensor.cmtsolution", "sac/a.sac", f"only-{run}.csv"]
    summary = {"run": run, "files": names, "methods": dict.fromkeys(METHODS)}
    return dict.fromkeys(names, run.encode()) | {"result.json": json.dumps(summary).encode()}


def write(folder, run):
    return write_result(folder, files_of(run), dict.fromkeys(METHODS, files_of(run)))


def run_in(folder):
    """Whose result a folder holds, which must be all of that run's files and no other run's."""
    run = json.loads((folder / "result.json").read_bytes())["run"]
    paths = [*folder.glob("[!.]*.*"), *folder.glob("sac/*")]
    held = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    held.pop("mine.txt", None)
    assert held == files_of(run)
    return run


def whole_run(folder):
    (run,) = {run_in(folder / part) for part in (".", *METHODS)}
    return run


def all_runs(folder):
    return sorted(run_in(path) for path in (folder, *folder.glob("earlier-*")))


@pytest.fixture
def out(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    write(tmp_path, "old")
    return tmp_path


def check_after_a_kill(out):
    assert walk(out) == [out / "mine.txt"]
    for part in (".", *METHODS):
        if (out / part / "result.json").exists() and not (out / JOURNAL).exists():
            run_in(out / part)
    settle(out / "mrf")
    settle(out)
    return whole_run(out)


def test_a_run_killed_at_20_random_moments(out):
    def write_for_ever(attempt, started):
        started.set()
        for number in range(10**6):
            write(out, f"{attempt}-{number}")

    for attempt, delay_s in enumerate(np.random.default_rng(0).uniform(0, 0.08, 20)):
        started = FORK.Event()
        writer = FORK.Process(target=write_for_ever, args=(attempt, started))
        writer.start()
        started.wait()
        time.sleep(delay_s)
        writer.kill()
        writer.join()
        check_after_a_kill(out)
    write(out, "last")
    assert whole_run(out) == "last" and "old" in all_runs(out)
    assert not list(out.rglob(".*"))


@pytest.mark.parametrize("moves", range(24))
def test_a_run_killed_before_each_of_its_moves(out, moves):
    def write_until_killed():
        move, left = result_folder._move, iter(range(moves))
        result_folder._move = lambda *paths: (
            os._exit(1) if next(left, None) is None else move(*paths)
        )
        write(out, "new")

    writer = FORK.Process(target=write_until_killed)
    writer.start()
    writer.join()
    assert (out / JOURNAL).exists()
    if moves % 2:
        assert check_after_a_kill(out) == "new"
    write(out, "last")
    for part in (".", *METHODS):
        assert all_runs(out / part) == ["last", "new", "old"]
    assert not list(out.rglob(".*"))


def test_simultaneous_runs_are_all_kept(tmp_path):
    def write_several(name):
        for number in range(8):
            write(tmp_path, f"{name}{number}")

    writers = [FORK.Process(target=write_several, args=(name,)) for name in "abc"]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert whole_run(tmp_path).endswith("7")
    for part in (".", *METHODS):
        assert all_runs(tmp_path / part) == [f"{name}{k}" for name in "abc" for k in range(8)]


@pytest.mark.parametrize(
    ("error", "raised", "left"),
    [
        (PermissionError(errno.EACCES, "Permission denied"), InputError, ["old"]),
        (KeyboardInterrupt(), KeyboardInterrupt, ["new", "old"]),
    ],
)
@pytest.mark.parametrize("moves", [0, 5, 17])
def test_a_move_that_fails_leaves_a_whole_result(out, monkeypatch, moves, error, raised, left):
    move, count = result_folder._move, iter(range(100))

    def failing_once(source, target):
        if next(count) == moves:
            raise error
        move(source, target)

    monkeypatch.setattr(result_folder, "_move", failing_once)
    with pytest.raises(raised):
        write(out, "new")
    assert whole_run(out) == left[0] and all_runs(out) == left
    assert not list(out.rglob(".*"))


def test_one_method_over_auto_leaves_none_of_its_subfolders_current(out):
    write_result(out, {"result.json": b'{"files": []}'})
    assert [path.name for path in (out / "mrf").glob("*.*")] == []
    assert run_in(out / "mrf" / "earlier-1") == "old"


def test_the_current_folder_keeps_the_users_files_and_loses_old_drafts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (Path("mine.txt"), Path("tensor.cmtsolution"), draft := new_draft(Path())):
        path.write_text("mine")
    os.utime(draft, (0, 0))
    earlier = write(Path(), "new")
    assert whole_run(Path()) == "new" and not draft.exists()
    assert (earlier / "tensor.cmtsolution").read_text() == Path("mine.txt").read_text() == "mine"
