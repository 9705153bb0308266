"""A result of format 1 is run again, and each of its exports is read back."""

import json
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import obspy
import pytest
from support.exports import check_exports

from workbench import load_case, load_result
from workbench.cases.hashes import data_hashes
from workbench.cli import main
from workbench.io.listing import walk
from workbench.io.writers.tensors import cmtsolution_text, psmeca_text
from workbench.results.origin import Origin
from workbench.results.point_source import PointSource
from workbench.runs.report import report_page
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

pytestmark = pytest.mark.usefixtures("blank_figures")

FIXTURE = Path(__file__).parents[1] / "fixtures" / "result-format-1.json"
RESULT = json.loads(FIXTURE.read_text())


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("again")
    assert main(["rerun", str(FIXTURE), "--out", str(folder)]) == 0
    return folder


def test_a_result_of_format_1_gives_the_same_numbers(out):
    again = json.loads((out / "result.json").read_text())
    assert again["centroid_ned_km"] == pytest.approx(RESULT["centroid_ned_km"], rel=1e-3)
    assert again["data_hashes"].keys() == {"japan-sea-1994.toml"}
    assert again["versions"]["numpy"] == np.__version__


def test_exports_are_never_taken_for_records(out):
    assert list(walk(out)) == []


def test_other_programs_read_the_exports(out):
    check_exports(out)


@pytest.mark.filterwarnings("ignore:Sample spacing")
def test_a_stations_function_has_unit_area_and_starts_before_its_onset(out):
    (seen,) = obspy.read(str(out / "sac" / "II.FFC.P.sac"))
    assert seen.id == "II.FFC..P" and seen.stats.sac.b < 0
    assert seen.data.sum() * seen.stats.delta == pytest.approx(1, abs=0.05)


def test_awkward_times_and_names_and_the_signs_of_psmeca(tmp_path):
    time = obspy.UTCDateTime("2019-12-31T23:59:59.999")
    origin = Origin(Event(time, -18, -179.9, 600, "Fiji\nMrr: é"), False)
    tensor = MomentTensor.from_plane(NodalPlane(30, 60, 45), 1e20)
    sources = [PointSource(f"s{k}", tensor, (-18, 179.9, 610), k, 2) for k in (1, 2)]
    (tmp_path / "cmt").write_text(cmtsolution_text(origin, sources))
    shifts = [
        each.preferred_origin().time - time for each in obspy.read_events(str(tmp_path / "cmt"))
    ]
    assert shifts == pytest.approx([1, 2], abs=1e-3)
    row = np.loadtxt(psmeca_text(origin, sources).splitlines(), usecols=range(10))[0]
    expected = [179.9, -18, 610, 6.124, -6.834, 0.711, -1.294, 4.830, -5.714, 26]
    assert row == pytest.approx(expected, abs=1e-3)


def page_of(changes, folder):
    """The report of the stored result, with some keys changed."""
    empty = {"versions": {}, "data_hashes": {}, "options": {}}
    (folder / "result.json").write_text(json.dumps(RESULT | empty | changes))
    return report_page(load_result(folder), [], [], [])


def test_the_report_stands_alone_and_keeps_text_as_text(out, tmp_path):
    words = "<script src=x></script>"
    odd = {
        "options": {"units": words},
        "event": RESULT["event"] | {"name": words},
        "notices": [words],
        "warnings": [words],
        "record_picks": {words: {"note": words}},
        "data_hashes": {words: "0"},
        "versions": {words: "0"},
        "dropped": [{"id": words, "reason": words}],
    }
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed((out / "report.html").read_text("utf-8") + page_of(odd, tmp_path))
    assert not {"script", "link", "a"} & {tag for tag, _ in tags}
    assert [at["src"][:14] for _, at in tags if "src" in at] == ["data:image/png"] * 6


def test_the_report_opens_with_its_warnings_and_gives_each_once(tmp_path):
    page = page_of({"warnings": ["Few stations."]}, tmp_path)
    assert page.count("Warning: Few stations.") == 1
    assert page.index("data are synthetic") < page.index("Few stations.") < page.index("(km/s)")


def test_picks_are_among_the_hashes(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    (tmp_path / "japan-sea-1994.replica.picks.csv").write_text("id,use\nALE,no\n")
    assert "japan-sea-1994.replica.picks.csv" in data_hashes(load_case("japan-sea-1994"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "is not a result"),
        ("[]", "is not a result"),
        ('{"format": 1}', "has no 'method'"),
        ('{"format": 2}', "newer version"),
        (json.dumps(RESULT | {"source": "gone.toml"}), "gone.toml"),
        (json.dumps(RESULT | {"settings": {"smoothing": -1}}), "smoothing"),
        (json.dumps(RESULT | {"record_picks": {"ALE": {"end_s": "x"}}}), "record_picks ALE end_s"),
    ],
    ids=range(7),
)
def test_a_bad_result_is_named(text, words, tmp_path, capsys):
    (tmp_path / "old.json").write_text(text)
    assert main(["rerun", str(tmp_path / "old.json"), "--out", str(tmp_path / "out")]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "old.json" in line and words in line
    assert not (tmp_path / "out").exists()
