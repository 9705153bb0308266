"""Every method's result is repeated from its ``result.json`` alone, and its exports read back."""

import json
from concurrent.futures import Executor
from pathlib import Path

import pytest
from support.exports import check_exports

from workbench.cli import main
from workbench.commands.executors import processes
from workbench.results import Inputs, Result, glossary
from workbench.runs.differences import changed_keys
from workbench.solve import use_executor

pytestmark = pytest.mark.usefixtures("blank_figures")

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Where the picks on shipped cases are kept."""
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    return tmp_path


@pytest.fixture(scope="module")
def pool():
    with processes(1) as spawned:
        yield spawned


class Counting(Executor):
    """Passes tasks on, and keeps the function of each search."""

    def __init__(self, executor):
        self.executor, self.searches = executor, set()

    def submit(self, call, search, task):
        self.searches.add(search)
        return self.executor.submit(call, search, task)


def run(out, method, case, settings):
    options = [f"--set={each}" for each in settings.split()]
    assert main(["run", method, case, *options, "--out", str(out)]) == 0
    return json.loads((out / "result.json").read_text())


def rerun(result, folder):
    (folder / "old.json").write_text(json.dumps(result))
    return main(["rerun", str(folder / "old.json"), "--out", str(folder / "again")])


@pytest.mark.parametrize(("method", "searches"), [("depth", 2), ("cmt", 1), ("subevents", 3)])
def test_a_serial_result_of_format_1_is_repeated_in_another_process(method, searches, pool, home):
    result = json.loads((FIXTURES / f"result-format-1-{method}.json").read_text())
    if method == "subevents":  # corrected: its windows now follow the measured duration
        assert rerun(result, home) == 1
        then, result = result, json.loads((home / "again" / "result.json").read_text())
        assert result["epsilon"] == pytest.approx(then["epsilon"], abs=0.02)
    with use_executor(counting := Counting(pool)):
        assert rerun(result, home) == 0
    assert len(counting.searches) == searches
    check_exports(home / "again")


def test_mechanism_is_repeated_under_picks_that_have_since_changed(home, capsys):
    picks = home / "tonga-1994.replica.picks.csv"
    picks.write_text("id,use\nCOL,no\n")
    quick = "plane=1 speed_count=3 cell_km=12 max_regions=2 node_duration_s=2 smoothing=0.1"
    result = run(home / "out", "mechanism", "tonga-1994", quick)
    assert result["record_picks"]["COL"]["use"] is False and len(result["regions"]) == 2
    assert any(each["reason"] == "dropped in the picks" for each in result["dropped"])
    picks.write_text("not even a table")
    assert rerun(result, home) == 0
    assert f"{picks.name} (the recorded picks were used)" in capsys.readouterr().out
    assert picks.read_text() == "not even a table"
    check_exports(home / "again")


def test_egf_is_repeated_under_both_kinds_of_picks_when_they_are_gone(home):
    (home / "neftegorsk-1995.replica.picks.csv").write_text("id,use\nPET,no\n")
    (home / "neftegorsk-1995.replica.egf.picks.csv").write_text("id,end_s\nIU.MA2.Love,14\n")
    result = run(home / "out", "egf", "neftegorsk-1995", "phases=Love,P resamples=100")
    assert (list(result["record_picks"]), list(result["picks"])) == (["PET"], ["IU.MA2.Love"])
    for path in home.glob("*.picks.csv"):
        path.unlink()
    assert rerun(result, home) == 0
    assert not list(home.glob("*.csv"))
    check_exports(home / "again")


def test_an_mrf_result_without_record_picks_is_repeated_under_its_picks(home, capsys):
    picks = home / "japan-sea-1994.replica.picks.csv"
    picks.write_text("id,use\nALE,no\n")
    quick = "plane=1 rupture_velocity_km_s=4 rise_time_s=1 smoothing=0.1 resamples=0 cell_km=5"
    result = run(home / "out", "mrf", "japan-sea-1994", quick)
    del result["record_picks"]
    picks.write_text("id,use\nFFC,no\n")
    result["stress_drop_mpa"] *= 1.03
    assert rerun(result, home) == 1
    *_, value, verdict = capsys.readouterr().out.splitlines()
    assert value.startswith("The stress drop was") and verdict.endswith("json in stress_drop_mpa.")


STORED = {
    "depth_km": 182.3155,
    "plane": {"strike": 359.9, "dip": 30.0, "rake": 90.0},
    "tensor_ned_nm": [1e20, -1e20, 1e3],
    "epsilon_error": 5e-11,
    "plane_resolved": True,
    "checks": [{"name": "fit", "passed": True, "detail": "as it was worded then"}],
}


@pytest.mark.parametrize(
    ("now", "differs"),
    [
        ({"depth_km": 182.3159}, False),  # as on another processor
        ({"depth_km": 182.6}, True),
        ({"plane": {"strike": 0.1, "dip": 30.0, "rake": 90.0}}, False),
        ({"plane": {"strike": 359.9, "dip": 33.0, "rake": 90.0}}, True),
        ({"tensor_ned_nm": [1e20, -1e20, -7e5]}, False),
        ({"tensor_ned_nm": [1e20, -1e20, 5e18]}, True),
        ({"epsilon_error": 9e-11}, False),
        ({"plane_resolved": False}, True),
        ({"checks": [{"name": "fit", "passed": True, "detail": "In other words."}]}, False),
        ({"checks": [{"name": "fit", "passed": False, "detail": "as it was worded then"}]}, True),
    ],
)
def test_values_are_compared_at_the_precision_to_which_they_are_known(now, differs):
    details = STORED | now
    inputs = Inputs("a case", None, True, {})
    result = Result("cmt", inputs, [glossary.DEPTH.of(details["depth_km"])], details=details)
    assert changed_keys(STORED, result) == (list(now) if differs else [])


def test_a_range_that_has_moved_by_a_tenth_of_its_width_differs():
    def result(interval):
        return Result("cmt", Inputs("a case", None, True, {}), [glossary.DEPTH.of(30, interval)])

    stored = result((20, 40)).summary
    assert changed_keys(stored, result((19, 40))) == []
    assert changed_keys(stored, result((20, 45))) == ["depth_km"]
