import json
from pathlib import Path

import pytest
from support.pairs import Pair

from workbench.cli import main

NUMBERS = ("azimuth_deg", "dip_from_down_deg", "length_km", "duration_s", "rupture_velocity_km_s")


def run(out, *arguments):
    assert main(["run", "egf", *map(str, arguments), "--out", str(out)]) == 0
    return json.loads((out / "result.json").read_text())


@pytest.fixture(scope="module")
def replica(tmp_path_factory):
    out = tmp_path_factory.mktemp("replica")
    return out, run(out, "neftegorsk-1995", "--set", "finite_fault=false", "--set", "exclude=PET")


def test_the_result_has_the_keys_and_files_that_the_manual_lists(replica):
    out, result = replica
    assert result.keys() >= {*NUMBERS, "moment_ratio", "plane", "used", "dropped", "settings"}
    assert (result["method"], result["data"]) == ("egf", "synthetic")
    assert (result["plane"]["strike"], result["plane_resolved"]) == (196, True)
    written = {path.relative_to(out).as_posix() for path in out.rglob("*.*")}
    assert written == {*result["files"], "result.json"}
    docs = Path(__file__).parents[2] / "docs"
    manual = "".join((docs / name).read_text("utf-8") for name in ("egf.md", "formats.md"))
    files = [name for name in result["files"] if not name.startswith("sac/")]
    assert [name for name in (*result, *files) if f"`{name}`" not in manual] == []


def test_the_recorded_settings_repeat_a_run(replica, tmp_path):
    _, result = replica
    settings = [f"--set={key}={json.dumps(value)}" for key, value in result["settings"].items()]
    assert run(tmp_path, result["source"], *settings) == result


def test_exported_durations_are_taken_back_and_stay_synthetic(replica, tmp_path):
    out, result = replica
    expected = {key: result["fits"]["duration_s"][key] for key in NUMBERS}
    beside = run(tmp_path / "a", "neftegorsk-1995", "--set", f"durations={out / 'durations.csv'}")
    assert {key: beside[key] for key in NUMBERS} == pytest.approx(expected, rel=1e-4)
    alone = run(tmp_path / "b", out / "durations.csv", "--mechanism", "196/82/169")
    assert alone["azimuth_deg"] == pytest.approx(expected["azimuth_deg"], abs=2)
    assert alone["plane"]["strike"] == 196
    assert beside["data"] == alone["data"] == "synthetic"


def test_two_plain_folders_with_a_typed_mechanism(tmp_path):
    large, small = Pair(stations=7).write(tmp_path)
    typed = "--units", "velocity", "--mechanism", "70/80/20", "--set", "finite_fault=false"
    result = run(tmp_path / "out", large, "--egf", small, *typed)
    assert result["azimuth_deg"] == pytest.approx(70, abs=6)
    assert result["plane"]["strike"] == 70


def test_a_missing_egf_is_one_line(tmp_path, capsys):
    large, _ = Pair(stations=3).write(tmp_path)
    assert main(["run", "egf", str(large), "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert str(large) in line
    assert "--egf" in line
