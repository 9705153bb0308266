"""``workbench run auto``: which methods run, and whether its summary is true to their results."""

import json
import shutil
from dataclasses import replace

import lxml.html
import numpy as np
import pytest
from obspy import UTCDateTime

import workbench
from workbench import load_result
from workbench.cli import main
from workbench.methods.nondc import cmt_declaration
from workbench.results import Inputs, PointSource, Result, Statement, Status, glossary
from workbench.results.check import is_reliable
from workbench.results.intervals import tensor_quantities
from workbench.results.rules import GOOD_FIT, USABLE_FIT
from workbench.runs.agreement import agreement_checks
from workbench.runs.auto_summary import Attempt, summarise
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

pytestmark = pytest.mark.usefixtures("blank_figures")

TENSOR = MomentTensor.from_plane(NodalPlane(10, 20, 90), 1e20)
EVENT = Event(UTCDateTime(2020, 1, 2), 0, 0, 30, "Test", TENSOR)
INPUTS = Inputs("test", EVENT, False, {}, ("A.P",) * 20)


def tensor_result(plane=(10, 20, 90), moment_nm=1e20, epsilon=0.01, fit=0.9, depth=None):
    tensor = MomentTensor.from_plane(NodalPlane(*plane), moment_nm)
    quantities = [
        *tensor_quantities(tensor),
        glossary.EPSILON.of(epsilon, (epsilon - 0.1, epsilon + 0.1)),
        depth or glossary.DEPTH.of(33, (30, 36)),
    ]
    return Result(
        "cmt",
        INPUTS,
        quantities,
        checks=[USABLE_FIT.check(fit), GOOD_FIT.check(fit)],
        point_sources=[PointSource("centroid", tensor, (0, 0, 33), 5, 5)],
        details={"epsilon_significant": abs(epsilon) > 0.1},
    )


def slip_result(plane=0, azimuth_deg=90, speeds=(2.1, 2.9), status=Status.MEASURED):
    resolved = status == Status.MEASURED
    quantities = [
        glossary.RUPTURE_VELOCITY.of(np.mean(speeds), speeds, status=status),
        glossary.CENTROID_AZIMUTH.of(azimuth_deg, status=status),
    ]
    words = "The fault is known." if resolved else "Either plane may be the fault."
    return Result(
        "mrf",
        INPUTS,
        quantities,
        statements=[Statement("plane", "fault plane", sentence=words, settled=resolved)],
        details={"plane": vars(TENSOR.planes[plane]), "plane_resolved": resolved},
    )


def said(**results):
    """The checks of agreement, the lead, and the text of each of the three parts."""
    checks = agreement_checks(
        EVENT, {name: each for name, each in results.items() if each.reliable}
    )
    attempts = {name: Attempt("done", result=each) for name, each in results.items()}
    lead, *parts = summarise(EVENT, attempts, checks, None, False).values()
    return checks, lead, *map(" ".join, parts)


def test_a_result_that_is_not_reliable_gives_its_reason_and_no_number():
    bad = tensor_result(moment_nm=1e22, fit=0.1)
    checks, lead, known, compared, unknown = said(cmt=tensor_result(), subevents=bad)
    assert "Mw is 7.27" in known and "8.6" not in known + compared + unknown
    assert "does not fit the data" in unknown and "Of the 2 results, 1 is reliable" in lead
    assert all(each.passed for each in checks)


@pytest.mark.parametrize(
    ("results", "what"),
    [
        ({"cmt": tensor_result(), "subevents": tensor_result(moment_nm=3e20)}, "magnitude"),
        ({"cmt": tensor_result(), "subevents": tensor_result((60, 20, 90))}, "mechanism"),
        (
            {"cmt": tensor_result(), "subevents": tensor_result(epsilon=0.3)},
            "non-double-couple component",
        ),
        (
            {"cmt": tensor_result(), "depth": tensor_result(depth=glossary.DEPTH.of(60, (50, 70)))},
            "centroid depth",
        ),
        ({"mrf": slip_result(), "mechanism": slip_result(azimuth_deg=180)}, "rupture direction"),
        ({"mrf": slip_result(), "mechanism": slip_result(plane=1)}, "fault plane"),
        ({"mrf": slip_result(), "mechanism": slip_result(speeds=(3, 4))}, "rupture velocity"),
    ],
)
def test_a_disagreement_is_named_and_makes_the_whole_unreliable(results, what):
    checks, lead, _, compared, _ = said(**results)
    assert compared.count("disagree") == 1 and f"The methods disagree on the {what}:" in compared
    assert not is_reliable(checks) and "Not all of the values agree" in lead


def test_a_difference_from_the_given_event_is_only_a_warning():
    checks, _, _, compared, _ = said(cmt=tensor_result(moment_nm=3e20))
    assert is_reliable(checks) and "magnitude differs from the given event's" in compared


def test_what_is_not_measured_is_not_said_to_be_known():
    point = slip_result(speeds=(1, 4), status=Status.UNRESOLVED)
    held = tensor_result(depth=glossary.DEPTH.of(33, status=Status.ASSUMED), fit=0.6)
    _, _, known, compared, unknown = said(mrf=point, mechanism=slip_result(), cmt=held)
    assert "depth" not in known and "Warning on cmt: The fit is only fair" in known
    assert known.count("km/s") == 1 and "mrf" not in compared
    assert "Either plane" in unknown and "do not constrain the rupture velocity" in unknown


def test_a_failure_stops_no_other_method_and_a_name_stays_text(tmp_path, monkeypatch, capsys):
    from workbench.storage import shipped

    name, out = "<script>{{ 7 * 7 }}</script>", tmp_path / "out"
    text = (shipped("data_manifests") / "chagos-1983.toml").read_text("utf-8")
    lines = [
        f'title = "{name}"' if line.startswith("title =") else line for line in text.splitlines()
    ]
    (tmp_path / "event.toml").write_text("\n".join(lines), "utf-8")
    (out / "mrf").mkdir(parents=True)
    (out / "mrf" / "result.json").write_text('{"files": ["slip.csv"]}')
    (out / "mrf" / "slip.csv").write_text("of an earlier run")
    singular = replace(cmt_declaration.METHOD, prepare=lambda _: np.linalg.inv(np.zeros((2, 2))))
    monkeypatch.setattr(cmt_declaration, "METHOD", singular)

    assert main(["run", "auto", str(tmp_path / "event.toml"), "--out", str(out)]) == 0
    result = json.loads((out / "result.json").read_text())
    status = {key: each["status"] for key, each in result["methods"].items()}
    assert (status["cmt"], status["depth"], status["mrf"]) == ("failed", "done", "not run")
    printed = " ".join(capsys.readouterr().out.split())
    depth = load_result(out / "depth").quantities["depth_km"]
    assert str(depth) in printed and "cmt failed. It raised LinAlgError" in printed
    assert result["data"] == "synthetic" and result["summary"]["lead"].startswith(
        "These data are syn"
    )
    page = lxml.html.fromstring((out / "report.html").read_text("utf-8"))
    assert page.xpath("//h1")[0].text == name and not page.xpath("//script")
    assert page.xpath("//h2")[0].text == "Summary"
    assert all((out / link).is_file() for link in page.xpath("//a/@href"))
    assert sorted(path.name for path in (out / "mrf").iterdir()) == ["earlier-1"]
    whole = load_result(out)
    assert list(whole.results) == ["depth"] and " ".join(str(whole).split()) in printed
    assert whole.quantities["depth_depth_km"].interval == depth.interval


def test_python_gives_the_summary_that_the_command_writes(tmp_path):
    result = workbench.run("auto", "chagos-1983", methods=["depth"], **{"depth.resamples": 20})
    loaded = load_result(workbench.save_result(result, tmp_path))
    assert (tmp_path / "summary.txt").read_text("utf-8") == str(result) == str(loaded)
    assert loaded.results["depth"].inputs.settings["resamples"] == 20
    for table in ("quantities", "checks"):
        assert loaded.to_dataframe(table).equals(result.to_dataframe(table))


@pytest.mark.parametrize("name", ["kaikoura-2016", "illapel-2015"])
def test_a_recorded_earthquake_ends_in_a_true_summary(reference, name):
    for data_set in ("kaikoura2016", "illapel2015-body", "illapel2015-lh"):
        reference(data_set)
    case = workbench.load_case(name)
    result = workbench.run("auto", case, methods="cmt,depth,egf")
    assert result.reliable and result.results["cmt"].reliable
    magnitude = result.quantities["cmt_magnitude"]
    assert magnitude.value == pytest.approx(case.event.tensor.magnitude, abs=0.15)
    assert f"Mw is {magnitude}." in " ".join(str(result).split())
    assert result.summary["methods"]["egf"]["status"] == "not run"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "smothing=1"], "did you mean 'smoothing'"),
        (["--set", "mfr.phases=P"], "'mfr' is unknown"),
        (["--set", "mrf.smoothing=-1"], "smoothing=-1"),
        (["--set", "resamples=0"], "the method depth refuses the setting resamples=0"),
        (["--egf", "nowhere"], "nowhere"),
    ],
)
def test_bad_input_is_refused_before_anything_is_run(tmp_path, capsys, words, cause):
    assert main(["run", "auto", "tonga-1996", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("finder", ["cmt", "subevents"])
def test_a_mechanism_and_a_size_are_found_where_none_is_given(reference, tmp_path, finder):
    from workbench import load_case

    folder, out = tmp_path / "records", tmp_path / "out"
    shutil.copytree(reference("fullwave") / "deep-a", folder, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    truth = load_case(folder, units="displacement").event
    (folder / "CMTSOLUTION").unlink()
    (folder / "manifest.toml").write_text(
        f"format = 1\n[event]\ntime = {truth.time}\nlatitude = {truth.latitude}\n"
        f"longitude = {truth.longitude}\ndepth_km = {truth.depth_km}\n[[records]]\nfolder = '.'\n"
    )
    words = ["--units", "displacement", "--synthetic", "--set", f"methods={finder},mrf"]
    assert main(["run", "auto", str(folder), *words, "--out", str(out)]) == 0
    result, slip = json.loads((out / "result.json").read_text()), load_result(out / "mrf")
    assert (result["mechanism_from"], result["data"]) == (finder, "synthetic")
    found = MomentTensor.from_plane(NodalPlane(**slip.summary["plane"]), slip.summary["moment_nm"])
    assert kagan_angle_deg(found, truth.tensor) < 10
    assert found.magnitude == pytest.approx(truth.tensor.magnitude, abs=0.1)
    assert slip.summary["options"]["synthetic"] and slip.reliable
