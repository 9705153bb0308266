import csv
import json
import subprocess
import sys

import pytest

from workbench import list_cases
from workbench.cli import main
from workbench.commands.lab import lesson_folder

pytestmark = pytest.mark.usefixtures("blank_figures")

QUICK = ["--set", "speed_count=4", "--set", "resamples=10", "--set", "rise_times_s=0.5,1"]


def run(out, *arguments):
    assert main(["run", "mrf", *map(str, arguments), "--out", str(out)]) == 0
    return json.loads((out / "result.json").read_text())


@pytest.fixture(scope="module")
def replica_run(tmp_path_factory):
    out = tmp_path_factory.mktemp("run") / "new" / "folder"
    return out, run(out, "japan-sea-1994", *QUICK, "--set", "exclude=ALE")


def test_a_result_has_its_keys(replica_run):
    _, result = replica_run
    assert (result["format"], result["method"], result["data"]) == (1, "mrf", "synthetic")
    assert result["plane"] == {"strike": 60, "dip": 32, "rake": 174}
    assert isinstance(result["plane_resolved"], bool)
    assert 0.8 < result["variance_reduction"] < 1
    assert 3.5 < result["rupture_velocity_km_s"] < 5.3
    assert len(result["centroid_ned_km"]) == 3
    assert result["stress_drop_mpa"] > 0
    assert "II.FFC.P" in result["used"]
    assert {"id": "II.ALE.P", "reason": "excluded by the settings", "kind": "excluded"} in result[
        "dropped"
    ]
    assert result["published"]["values"]["stress_drop_mpa"] == "12–30"


def test_the_exports_hold_the_moment_and_say_that_they_are_synthetic(replica_run):
    out, result = replica_run
    for name in ("slip.csv", "moment_rates.csv", "traces.csv", "search.csv"):
        rows = list(csv.DictReader((out / name).read_text().splitlines()))
        assert {row["data"] for row in rows} == {"synthetic"}
    cells = csv.DictReader((out / "slip.csv").read_text().splitlines())
    potency_m3 = sum(float(cell["slip_m"]) for cell in cells) * (result["cell_km"] * 1e3) ** 2
    assert potency_m3 * result["rigidity_pa"] == pytest.approx(9.7e19)
    for name in ("overview.png", "smoothing.png", "setting.png"):
        assert (out / name).read_bytes().startswith(b"\x89PNG")


def test_the_recorded_settings_repeat_a_run_and_the_first_is_kept(replica_run):
    out, first = replica_run
    (out / "notes.txt").write_text("mine")
    options = [f"--set={key}={json.dumps(value)}" for key, value in first["settings"].items()]
    again = run(out, "japan-sea-1994", *options)
    assert {key for key in first if again[key] != first[key]} == {"all_checks", "file_hashes"}
    unmade = [each["name"] for each in first["all_checks"] if each not in again["all_checks"]]
    assert unmade == ["duration"]  # which is now given, and not measured
    assert json.loads((out / "earlier-1" / "result.json").read_text()) == first
    assert (out / "notes.txt").read_text() == "mine"


def test_a_plain_folder_of_raw_counts(reference, tmp_path):
    result = run(tmp_path, reference("bolivia1994-ida"), *QUICK[:4])
    assert (result["data"], result["plane_resolved"]) == ("recorded", False)
    assert {"II.PFO.P", "II.ESK.P", "II.RPN.P"} <= set(result["used"])
    assert "coverage" in result["warnings"][0]


def test_a_plain_folder_with_a_typed_mechanism_and_sensor(reference, tmp_path):
    typed = ["--units", "velocity", "--mechanism", "114/18/-161", "--sensor", "120"]
    result = run(tmp_path, reference("izu2012-deep"), *typed, "--magnitude", "6.79", *QUICK[:4])
    assert result["mechanism"] == {"strike": 114, "dip": 18, "rake": -161}
    assert (result["magnitude"], result["units"]) == (6.79, "velocity")
    assert result["sensor"] == {"period_s": 120, "damping": 0.707}
    assert len(result["used"]) >= 15 and not result["plane_resolved"]


def test_a_published_slip_model_is_drawn_beside_ours(reference, tmp_path):
    reference("stgallen2013-rstf")
    run(tmp_path, "stgallen-2013", *QUICK[:4], "--set", "rise_time_s=0.01")
    assert (tmp_path / "published.png").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["japan-sea-1995"], "did you mean 'japan-sea-1994'"),
        (["{empty}"], "empty"),
        (["{broken}"], "broken.toml"),
        (["{mistyped}"], "mistyped.toml: [settings.mrf]: setting smothing"),
        (["japan-sea-1994", "--set", "smoothing"], "KEY=VALUE"),
        (["japan-sea-1994", "--set", "smoothing=-1"], "smoothing=-1"),
        (["japan-sea-1994", "--set", "exclude=NOWHERE"], "no such station"),
        (["japan-sea-1994", "--set", "cell_km=0.01"], "the limit is 40,000"),
        (["japan-sea-1994", "--units", "feet"], "units: 'feet'"),
        (["japan-sea-1994", "--mechanism", "10/20"], "strike/dip/rake"),
        (["japan-sea-1994", "--mechanism", "10/95/0"], "dip from 0 to 90"),
        (["japan-sea-1994", "--magnitude", "1e19"], "magnitude"),
        (["japan-sea-1994", "--sensor", "120,0,7"], "PERIOD,DAMPING"),
        (["japan-sea-1994", "--speed", "3"], "--speed"),
    ],
)
def test_bad_input_is_one_line_and_status_2(arguments, words, tmp_path, capsys):
    paths = {name: tmp_path / f"{name}.toml" for name in ("broken", "mistyped")}
    paths["broken"].write_text("format = = 1")
    source = next(case for case in list_cases() if case.name == "tonga-1996").path
    paths["mistyped"].write_bytes(source.read_bytes() + b"\n[settings.mrf]\nsmothing = 1\n")
    (empty := tmp_path / "empty").mkdir()
    arguments = [argument.format(empty=empty, **paths) for argument in arguments]
    assert main(["run", "mrf", *arguments, "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_way_of_the_results_is_left_alone(tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main(["run", "mrf", "japan-sea-1994", "--out", str(tmp_path / "taken" / "out")]) == 2
    assert "taken: is a file" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "mine"


def test_list_says_whose_records_are_here(reference, capsys, monkeypatch):
    def line():
        assert main(["list"]) == 0
        return next(line for line in capsys.readouterr().out.splitlines() if "izu-2012" in line)

    reference("izu2012-deep")
    assert "on this machine" in line()
    assert main(["fetch", "izu-2012"]) == 0
    monkeypatch.delenv("WORKBENCH_MIRROR")
    capsys.readouterr()
    assert "not fetched" in line()


def test_lessons_are_copied_but_never_over_an_edit(tmp_path):
    lesson = min(lesson_folder(tmp_path / "course").glob("*.ipynb"))
    lesson.write_text("my edits")
    lesson_folder(tmp_path / "course")
    assert lesson.read_text() == "my edits"


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "workbench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "fetch" in done.stdout
    assert "workbench.cli" in done.stderr
    assert not any(name in done.stderr for name in ("obspy", "matplotlib", "scipy"))
