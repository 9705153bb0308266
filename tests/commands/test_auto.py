"""``workbench run auto``: which methods run, and whether its summary is true to their results."""

import json
import shutil

import lxml.html
import numpy as np
import pytest
from obspy import UTCDateTime
from workbench.commands.auto_summary import summarise
from workbench.commands.methods import cmt

from workbench import InputError, load_result
from workbench.cli import main
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

TENSOR = MomentTensor.from_plane(NodalPlane(10, 20, 90), 1e20)
EVENT = Event(UTCDateTime(2020, 1, 2), 0, 0, 30, "Test", TENSOR)
COMMON = {"data": "recorded", "reliable": True, "warnings": [], "used": ["A.P"] * 20}
COMMON |= {"variance_reduction": 0.9}


def tensor_result(plane=(10, 20, 90), moment_nm=1e20, **changes):
    tensor = MomentTensor.from_plane(NodalPlane(*plane), moment_nm)
    found = {"tensor_ned_nm": tensor.ned_nm, "magnitude": tensor.magnitude, "epsilon": 0.01}
    found |= {"planes": [vars(each) for each in tensor.planes], "depth_km": 33, "depth_error_km": 2}
    found |= {"epsilon_margin": 0.1, "epsilon_significant": False, "subevents": [{}], "checks": []}
    return COMMON | found | changes


def slip_result(**changes):
    found = {"plane": vars(TENSOR.planes[0]), "plane_resolved": True, "centroid_ned_km": [0, 30, 2]}
    found |= {"second_moments": {"length_km": 50}, "checks": []}
    return COMMON | found | {"ranges": {"rupture_velocity_km_s": [2.1, 2.9]}} | changes


def said(**results):
    words = summarise(EVENT, results, {}, None, False)
    return words, *map(" ".join, words.sections.values())


def test_a_result_that_is_not_reliable_gives_its_reason_and_no_number():
    bad = tensor_result(moment_nm=1e22, reliable=False, warnings=["Not reliable: it fits nothing."])
    words, known, compared, unknown = said(cmt=tensor_result(), subevents=bad)
    assert "Mw 7.27" in known and "8.6" not in known + compared + unknown
    assert "It fits nothing." in unknown and "1 of the 2" in words.lead and not words.warnings
    assert said(subevents=bad)[0].warnings == ["Not reliable: no method gave a reliable result."]


@pytest.mark.parametrize(
    ("results", "what"),
    [
        ({"cmt": tensor_result(), "subevents": tensor_result(moment_nm=3e20)}, "Mw"),
        ({"cmt": tensor_result(), "subevents": tensor_result((60, 20, 90))}, "the mechanism"),
        (
            {
                "cmt": tensor_result(),
                "subevents": tensor_result(epsilon=0.3, epsilon_significant=True),
            },
            "ε",
        ),
        (
            {"mrf": slip_result(), "mechanism": slip_result(centroid_ned_km=[-30, 0, 0])},
            "the direction",
        ),
        (
            {"mrf": slip_result(), "mechanism": slip_result(plane=vars(TENSOR.planes[1]))},
            "the fault plane",
        ),
        (
            {
                "mrf": slip_result(),
                "mechanism": slip_result(ranges={"rupture_velocity_km_s": [3, 4]}),
            },
            "the rupture velocity",
        ),
    ],
)
def test_a_disagreement_is_named_and_makes_the_whole_unreliable(results, what):
    words, _, compared, _ = said(**results)
    assert compared.count("DISAGREE") == 1 and f"DISAGREE on {what}:" in compared
    assert words.warnings[0].startswith("Not reliable") and "Not all agree" in words.lead


def test_what_is_not_measured_is_not_said_to_be_known():
    point = slip_result(plane_resolved=False, checks=[{"name": "directivity", "passed": False}])
    held = tensor_result(depth_error_km=None, warnings=["Dip trades with moment."])
    _, known, compared, unknown = said(mrf=point, cmt=held)
    assert "km" not in known and "Dip trades with moment." in known and "mrf" not in compared
    assert all(each in unknown for each in ("which nodal plane", "held at 33 km", "velocity"))
    assert "toward 90°" in said(mrf=slip_result())[1]
    assert "1–4 km/s" in said(mrf=slip_result(ranges={"rupture_velocity_km_s": [1, 4]}))[3]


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
    monkeypatch.setattr(cmt, "run", lambda job: np.linalg.inv(np.zeros((2, 2))))

    assert main(["run", "auto", str(tmp_path / "event.toml"), "--out", str(out)]) == 0
    result = json.loads((out / "result.json").read_text())
    status = {key: each["status"] for key, each in result["methods"].items()}
    assert (status["cmt"], status["depth"], status["mrf"]) == ("failed", "done", "not run")
    printed = " ".join(capsys.readouterr().out.split())
    depth_km = load_result(out / "depth").summary["depth_km"]
    assert f"centroid {depth_km:g} km deep" in printed and "cmt failed: LinAlgError" in printed
    assert result["data"] == "synthetic" and result["summary"]["lead"].startswith(
        "These data are syn"
    )
    page = lxml.html.fromstring((out / "report.html").read_text("utf-8"))
    assert page.xpath("//h1")[0].text == name and not page.xpath("//script")
    assert page.xpath("//h2")[0].text == "Summary"
    assert all((out / link).is_file() for link in page.xpath("//a/@href"))
    assert sorted(path.name for path in (out / "mrf").iterdir()) == ["earlier-1"]
    with pytest.raises(InputError, match="load a subfolder: depth"):
        load_result(out)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--set", "smothing=1"], "did you mean 'smoothing'"),
        (["--set", "mfr.phases=P"], "'mfr' is unknown"),
        (["--set", "mrf.smoothing=-1"], "smoothing=-1"),
        (["--egf", "nowhere"], "nowhere"),
    ],
)
def test_bad_input_is_refused_before_anything_is_run(tmp_path, capsys, words, cause):
    assert main(["run", "auto", "tonga-1996", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_mechanism_and_a_size_are_found_where_none_is_given(reference, tmp_path):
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
    words = ["--units", "displacement", "--synthetic", "--set", "methods=cmt,subevents,mrf"]
    assert main(["run", "auto", str(folder), *words, "--out", str(out)]) == 0
    result, slip = json.loads((out / "result.json").read_text()), load_result(out / "mrf")
    assert (result["mechanism_from"], result["data"]) == ("subevents", "synthetic")
    found = MomentTensor.from_plane(NodalPlane(**slip.summary["plane"]), slip.summary["moment_nm"])
    assert kagan_angle_deg(found, truth.tensor) < 10
    assert found.magnitude == pytest.approx(truth.tensor.magnitude, abs=0.1)
    assert slip.summary["options"]["synthetic"] and slip.reliable
