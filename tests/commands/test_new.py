import json

import numpy as np
import pytest
from obspy import UTCDateTime
from obspy.core.event import (
    Event,
    EventDescription,
    FocalMechanism,
    Magnitude,
    MomentTensor,
    Origin,
    Tensor,
)
from support.fdsn import recorded, serving

from workbench import load_case
from workbench.cli import main

pytestmark = pytest.mark.usefixtures("blank_figures")

TYPED = ["2020-01-02T03:04:00", "--latitude", "-20.7", "--longitude", "181.7", "--depth", "550"]

NDK = """\
PDEW 2018/08/19 00:19:40.7 -18.11 -178.15 600.0 0.0 8.2 MADE UP
C201808190019A   B:  0    0   0 S:  0    0   0 M:  0    0   0 CMT: 1 TRIHD: 9.0
CENTROID:     15.0 0.1 -18.00 0.01 -178.00 0.01 555.0  0.5 FREE S-20180101000000
28  2.000 0.001 -2.000 0.001  0.000 0.001  0.000 0.001  0.000 0.001  0.000 0.001
V10   2.000 90   0   0.000  0  90  -2.000  0   0   2.000  90 45   90 270 45   90
"""


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("workbench.remote.transfer._FIRST_WAIT_S", 0.001)


@pytest.fixture
def gcmt(reference):
    reference("gcmt-seizmo"), reference("gcmt-ndk")


def new(*arguments):
    assert main(["new", *map(str, arguments), "--out", "case.toml"]) == 0
    return load_case("case.toml")


def quake(name, time, magnitude):
    return Event(
        resource_id=f"smi:test/id{magnitude * 10:.0f}",
        origins=[Origin(time=UTCDateTime(time), latitude=-18.1, longitude=-178.2, depth=600e3)],
        magnitudes=[Magnitude(mag=magnitude)],
        event_descriptions=[EventDescription(name, "earthquake name")],
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["M060994A"],
        ["060994a"],
        ["1994-06-09T00:33"],
        ["1994-06-09T02:33:16+02:00"],
        ["1994-06-09", "--latitude", "-14", "--longitude", "-68"],
    ],
)
def test_bolivia_from_global_cmt(gcmt, arguments):
    event = new(*arguments).event
    assert (event.name, event.time) == ("M060994A", UTCDateTime("1994-06-09T00:33:16.4"))
    assert (event.latitude, event.longitude, event.depth_km) == (-13.83, -67.56, 637)
    assert event.tensor.moment_nm == pytest.approx(2.63e21, rel=0.005)
    assert (str(event.planes[0]), event.centroid_shift_s) == ("302/10/-60", 29)


def test_izu_from_the_monthly_files(gcmt):
    assert main(["new", "C201201010527A"]) == 0
    event = load_case("C201201010527A.toml").event
    assert (str(event.planes[0]), event.half_duration_s) == ("114/18/-161", 6.1)


def test_a_typed_event_needs_no_catalogue_and_text_stays_text():
    title = 'a "b" \\ \n[settings.x]\ny = 1 \x7f\ufeff é 🌍'
    case = new(*TYPED, "--mechanism", "217/20/-95", "--magnitude", "7.3", "--title", title)
    assert case.title == title and not case.manifest.settings
    assert (case.event.longitude, str(case.event.planes[0])) == (-178.3, "217/20/-95")
    assert case.event.time == UTCDateTime(2020, 1, 2, 3, 4)
    assert case.event.tensor.magnitude == pytest.approx(7.3)


@pytest.mark.parametrize("asked", ["C201808190019A", "2018-08-19T00:20", "id82"])
def test_later_events_come_from_an_event_service(asked, capsys, tmp_path):
    with serving() as server:
        server.catalog = [quake("../../x", "2018-08-19T00:19:40", 8.2)]
        server.catalog.append(quake("small", "2018-08-19T00:19:50", 3))
        server.fail(503, times=1)
        assert main(["new", asked, "--event-service", server.url]) == 0
    (path,) = (path for path in tmp_path.rglob("*") if path.is_file())
    assert path.parent == tmp_path / "work" and "no mechanism" in capsys.readouterr().out
    assert (load_case(path).event.depth_km, load_case(path).event.magnitude) == (600, 8.2)


@pytest.mark.parametrize("knows_the_option", [True, False])
def test_a_search_by_time_asks_for_the_tensors(knows_the_option):
    elements = Tensor(m_rr=2e21, m_tt=-2e21, m_pp=0, m_rt=0, m_rp=0, m_tp=0)
    solution = MomentTensor(tensor=elements, derived_origin_id="smi:test/none")
    with serving() as server:
        server.catalog = [quake("x", "2018-08-19T00:19:40", 8.2)]
        server.catalog[0].focal_mechanisms = [FocalMechanism(moment_tensor=solution)]
        server.fail(
            400, when=lambda query: "includeallmagnitudes" in query and not knows_the_option
        )
        event = new("2018-08-19T00:20", "--event-service", server.url).event
    assert event.depth_km == 600 and (event.tensor is not None) == knows_the_option


@pytest.mark.parametrize(
    ("file", "asked", "year"),
    [
        ("NEW_MONTHLY/2018/aug18.ndk", "C201808190019A", "2018"),
        ("NEW_MONTHLY/2011/aug11.ndk", "2011-08-19T00:20", "2011"),
        ("NEW_QUICK/qcmt.ndk", "2018-08-19", "2018"),
    ],
)
def test_later_events_come_from_global_cmts_own_files(file, asked, year, monkeypatch, capsys):
    with serving() as server:
        monkeypatch.setenv("WORKBENCH_GCMT", f"{server.url}/files")
        server.files[file] = NDK.replace("2018", year).encode()
        event = new(asked).event
    assert (event.depth_km, event.tensor.moment_nm) == (600, pytest.approx(2e21))
    assert event.centroid == (-18, -178, 555)
    assert ("quick solution" in capsys.readouterr().out) == ("QUICK" in file)


@pytest.mark.parametrize("answer", [503, b"<html>We have moved</html>"])
def test_the_event_service_stands_in_for_global_cmt(answer, monkeypatch, capsys):
    with serving() as server:
        monkeypatch.setenv("WORKBENCH_GCMT", f"{server.url}/files")
        server.files["NEW_MONTHLY/2018/aug18.ndk"] = answer
        server.catalog = [quake("x", "2018-08-19T00:19:40", 8.2)]
        assert new("2018-08-19T00:20", "--event-service", server.url).event.magnitude == 8.2
    assert "Global CMT could not be searched" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["M060994Z"], "around then it has 'M060994A'"),
        (["C139994A"], "not a date"),
        (["2012-01-05"], "events fit"),
        (["1994-13-09T00:33"], "nor a time"),
        (["2020-01-01T00:00"], "no catalogue has an event"),
        (["2021-01-01T00:00"], "answered 503"),
        (["missing.xml"], "missing.xml: cannot be read"),
        (TYPED[:3], "both --latitude and --longitude"),
        ([*TYPED[:-1], "5500"], "out of range"),
        ([*TYPED[:-1], "nan"], "out of range"),
        ([*TYPED, "--service", "GEOFONE"], "did you mean 'geofon'"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(gcmt, arguments, words, capsys, tmp_path):
    with serving() as server:
        server.fail(503, when=lambda query: query.get("endtime", "").startswith("2021"))
        assert main(["new", *arguments, "--event-service", server.url]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and not list((tmp_path / "work").iterdir())


def test_nothing_is_overwritten(tmp_path, capsys):
    assert main(["new", *TYPED]) == 0
    (path,) = (tmp_path / "work").iterdir()
    path.write_text("mine")
    assert main(["new", *TYPED]) == 2 and path.read_text() == "mine"
    path.unlink()
    path.symlink_to(tmp_path / "outside")
    assert main(["new", *TYPED]) == 2 and not (tmp_path / "outside").exists()
    assert capsys.readouterr().err.count("exists already") == 2


def test_from_a_name_to_a_slip_model(gcmt, reference, monkeypatch, tmp_path):
    with serving(*recorded(reference("bolivia1994-ida"))) as server:
        assert main(["new", "M060994A", "--service", server.url, "--out", "bolivia"]) == 0
        assert not server.asked
        text = (tmp_path / "work/bolivia/manifest.toml").read_text("utf-8")
        assert f'services = ["{server.url}"]' in text
        monkeypatch.delenv("WORKBENCH_FDSN")
        server.fail(204, service="dataselect", station="SUR")
        assert main(["fetch", "bolivia"]) == 0
    quick = ["--set", "speed_count=3", "--set", "resamples=0", "--set", "rise_time_s=2"]
    assert main(["run", "mrf", "bolivia", *quick, "--out", "out"]) == 0
    result = json.loads((tmp_path / "work/out/result.json").read_text("utf-8"))
    assert result["data"] == "recorded"
    assert {"II.PFO.P", "II.ESK.P", "II.RPN.P"} <= set(result["used"])
    assert {
        "id": "II.SUR",
        "reason": "not fetched: no records for that time",
        "kind": "not fetched",
    } in result["dropped"]
    assert "II.NNA" in {c.station.id for c in load_case("bolivia").records().channels}


def test_long_periods_from_an_event_file_equal_the_folders(reference):
    folder = reference("illapel2015-lh")
    case = new(next(folder.rglob("CMTSOLUTION")), "--band", "long-period")
    with serving(*recorded(folder)) as server:
        case.fetch(progress=False, services=[server.url])
    own = {channel.id: channel for channel in load_case(folder).records().channels}
    channels, hertz = case.records("long-period").channels, np.array([0.003, 0.1])
    assert {channel.id for channel in channels} == set(own)
    for channel in channels:
        assert np.array_equal(channel.samples, own[channel.id].samples)
        assert channel.start_s == pytest.approx(own[channel.id].start_s, abs=1e-3)
        assert channel.azimuth_deg == own[channel.id].azimuth_deg
        assert channel.response(hertz) == pytest.approx(own[channel.id].response(hertz))
