import json

import pytest
from support.fdsn import ORIGIN
from support.fetching import ALL, THREE, fetched, reasons

from workbench.cases.case import load_case
from workbench.cli import main
from workbench.errors import InputError
from workbench.remote.fdsn.addresses import record_services

pytestmark = pytest.mark.usefixtures("blank_figures")


def test_only_fetch_asks_and_only_once(serve, load, tmp_path):
    server, case = serve(), load()
    with pytest.raises(InputError, match=r"not fetched; run `workbench fetch .*case\.toml"):
        case.data()
    assert not case.has_records and not server.asked
    assert fetched(case) == ALL and case.has_records
    server.asked.clear()
    assert "3 stations at 40–80°, azimuth gap 120°" in load().fetch(progress=False)[0]
    assert not server.asked and all(channel.response for channel in case.data().channels)
    assert json.loads((tmp_path / "work/case.lock.json").read_text())["format"] == 1


def test_the_span_holds_p_to_ss_with_margins(serve, load):
    serve(("IU.A", 80, 0))
    fetched(case := load(depth=600))
    channel = case.records().channels[0]
    times = {ray.phase: ray.time_s for c in "ZT" for ray in case.earth.rays(600, 80, 0, c)}
    assert times["P"] - channel.start_s == pytest.approx(600, abs=2)
    assert channel.start_s + channel.samples.size - times["sS"] >= 598


def test_stations_are_spread_with_the_listed_first_and_near_ones_if_deep(serve, load):
    crowd = [(f"IU.N{n}", 50 + n, 2 * n) for n in range(6)]
    others = [("IU.E", 60, 90), ("IU.S", 60, 180), ("IU.W", 60, 270), ("XX.OWN", 95, 5)]
    serve(*crowd, *others, ("YY.UP", 5, 0), ("IU.TRIPLE", 20, 130), ("IU.FAR", 120, 225))
    listed = """stations.list = [
        { network = "XX", station = "OWN", latitude = 82, longitude = 135 },
        { network = "XX", station = "GONE", latitude = 1, longitude = 1 }]"""
    assert fetched(load("count = 4", listed)) == {"XX.OWN", "IU.E", "IU.S", "IU.W"}
    assert fetched(case := load("count = 5", listed, 600)) == {
        *("XX.OWN", "YY.UP", "IU.E", "IU.S", "IU.W")
    }
    assert "no service lists" in reasons(case)["XX.GONE"]


@pytest.mark.parametrize(
    ("band", "expected"),
    [
        ("body", {"IU.A.10.BH", "SR.B..LH", "SR.B..SH", "G.D..HH"}),
        ("long-period", {"IU.A.00.LH", "SR.B..LH", "ID.C..VG", "G.D..VH"}),
    ],
)
def test_each_station_gives_the_best_channels_that_it_had(serve, load, band, expected):
    server = serve(
        ("IU.A", 40, 0, "00.BH", "10.BH", "00.LH"),
        ("SR.B", 50, 90, "LH", "SH"),
        ("ID.C", 60, 180, "VG"),
        ("G.D", 70, 270, "HH", "VH"),
    )
    server.fail(204, service="dataselect", location="00", channel="BHE,BHN,BHZ")
    fetched(case := load(band=band), band)
    assert {channel.id[:-1] for channel in case.records(band).channels} == expected


def test_a_service_that_refuses_a_search_by_radius_still_gives_the_others(serve, load):
    server = serve(*THREE, ("YY.UP", 5, 0))
    server.fail(400, when=lambda query: "maxradius" in query)
    assert fetched(case := load(depth=600)) == ALL and "near stations" in reasons(case)[server.url]


def test_closed_restricted_and_uncalibrated_stations_are_not_taken(serve, load):
    server = serve(*THREE, ("IU.D", 50, 50))
    for a, b, c in zip(*(network[0] for network in server.inventory[:3]), strict=True):
        a.end_date, b.restricted_status, c.response = ORIGIN - 1, "closed", None
    assert fetched(case := load()) == {"IU.D"}
    assert reasons(case) == {"II.C": "not fetched: no response for 1994-01-01"}


@pytest.mark.parametrize("status", [204, 404, 403])
def test_a_station_without_data_gives_way_to_the_next(serve, load, status):
    server = serve(*THREE)
    server.fail(status, service="dataselect", station="C")
    assert fetched(case := load("count = 2")) == {"IU.A", "IU.B"}
    assert ("403" if status == 403 else "no records") in reasons(case)["II.C"]
    assert server.count(service="dataselect", station="C") == 1


def test_the_flag_rules_over_the_variable_and_that_over_the_manifest(monkeypatch):
    flag, variable, manifest = (f"http://127.0.0.1/{word}" for word in "abc")
    with pytest.raises(InputError, match="WORKBENCH_FDSN: is 'none'"):
        record_services([], [manifest], "case.toml")
    monkeypatch.setenv("WORKBENCH_FDSN", variable)
    assert record_services([flag], [manifest], "case.toml") == [flag]
    assert record_services([], [manifest], "case.toml") == [variable]
    monkeypatch.delenv("WORKBENCH_FDSN")
    assert record_services([], [manifest], "case.toml") == [manifest]
    for wrong, words in (("GEOFONE", "did you mean 'geofon'"), ("file:///x", "an address like")):
        with pytest.raises(InputError, match=rf"case\.toml: fdsn.services: .*{words}"):
            record_services([], [wrong], "case.toml")


def test_an_egf_is_fetched_at_the_mainshocks_stations(serve, load):
    server = serve(*THREE, ("IU.D", 45, 180))
    egf = """[egf]
        event = { time = 1994-01-01T00:05:00Z, latitude = 0, longitude = 0, depth_km = 20 }
        records = { band = "body", fdsn = { count = 1 } }"""
    stations = fetched(case := load("count = 2", egf))
    server.stop()
    assert fetched(case.egf) == stations and case.egf.event.time == ORIGIN + 300


def test_a_paper_event_switches_from_replica_to_records(serve, reference, tmp_path, capsys):
    reference("gcmt-seizmo")
    case = load_case("japan-sea-1994")
    assert main(["fetch", case.name]) == 2
    assert "only the FDSN part failed" in capsys.readouterr().err and not case.has_records
    event = case.event
    serve(("II.ALE", 55, 2), origin=event.time, epicentre=(event.latitude, event.longitude))
    assert fetched(case) == {"II.ALE"} and case.has_records
    assert not case.data().synthetic and case.replica().synthetic
    assert (tmp_path / "cache/fdsn/japan-sea-1994.lock.json").exists()
    assert not list(case.path.parent.glob("*.json")) and main(["list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "on this machine" in next(line for line in lines if case.name in line)
    assert "not fetched" in next(line for line in lines if "tonga-1996" in line)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ("cuont = 3", "did you mean 'count'"),
        ("distance_deg = [90, 30]", "lower value"),
        ('channels = ["BHZ"]', "such as BH"),
        ('networks = ["I/U"]', "network code"),
    ],
)
def test_a_bad_request_is_refused(load, request_, words):
    with pytest.raises(InputError, match=rf"case\.toml: records\[1\]\.fdsn.*{words}"):
        load(request_)
