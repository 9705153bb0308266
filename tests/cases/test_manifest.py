import re
from pathlib import Path

import numpy as np
import pytest
from obspy import UTCDateTime

from workbench.cases.case import list_cases, load_case
from workbench.cases.manifest import read_manifest
from workbench.earth.geodesy import azimuth_gap_deg, great_circle
from workbench.errors import InputError
from workbench.storage import write_atomically

MANIFEST = """format = 1
title = "Séisme"
[event]
time = 2020-01-02T03:04:05.5Z
latitude = -18
longitude = 180.5
depth_km = 550
planes = [{ strike = 30, dip = 60, rake = 0 }]
moment_nm = 1e20
"""
PAPER_EVENTS = [
    "peru-bolivia-1994",
    "japan-sea-1994",
    "mariana-1995",
    "flores-sea-1996",
    "tonga-1996",
]


@pytest.fixture
def typed(tmp_path):
    def load(content):
        write_atomically(tmp_path / "mine.toml", content)
        return load_case(tmp_path / "mine.toml")

    return load


@pytest.fixture
def no_mirror(monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)


@pytest.mark.parametrize(
    "content",
    [
        MANIFEST,
        MANIFEST.encode("utf-8-sig"),
        MANIFEST.encode("utf-16"),
        MANIFEST.encode("cp1252"),
        MANIFEST.replace("\n", "\r\n"),
        re.sub(r"\w+ =|\[event\]", lambda key: key[0].upper(), MANIFEST),
        MANIFEST.replace("T03:04:05.5Z", "T05:04:05.5+02:00"),
        MANIFEST.replace("2020-01-02T03:04:05.5Z", '"2020-01-02 03:04:05.5"'),
    ],
    ids=["plain", "bom", "utf-16", "code page", "crlf", "case", "time zone", "quoted time"],
)
def test_every_way_of_saving_a_manifest_gives_the_same_event(typed, content):
    case = typed(content)
    assert (case.name, case.title, case.earth.name) == ("mine", "Séisme", "iasp91")
    assert (case.event.time, case.event.longitude) == (UTCDateTime(2020, 1, 2, 3, 4, 5.5), -179.5)
    assert list(map(str, case.event.planes)) == ["30/60/0", "300/90/150"]
    assert case.event.tensor.moment_nm == pytest.approx(1e20)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("latitude", "lattitude", "event: unknown key 'lattitude'; did you mean 'latitude'?"),
        ("depth_km", "depth", "did you mean 'depth_km'?"),
        ("[event]", "[evnt]", "did you mean 'event'?"),
        ("strike", "strik", "event.planes[1]: unknown key 'strik'; did you mean 'strike'?"),
        ("format = 1", "format = 2\nnovelty = 1", "format 2 is newer"),
        ("format = 1", "", "format: is missing"),
        ("= 550", "= 550000", "event.depth_km: should be less than or equal to 800"),
        ("= 550", "= 550,5", "line 7"),
        ("= 550", "= nan", "event.depth_km"),
        ("= 550", "= true", "event.depth_km: should be a number"),
        ("= 550", "= 550\nDepth_km = 5", "given twice"),
        ("dip = 60", "dip = 120", "event.planes[1].dip"),
        ("1e20", "1e27", "not dyne cm"),
        ("T03:04:05.5Z", "", "event.time: needs the time of day"),
        ("}]", "}, { strike = 300, dip = 90, rake = -150 }]", "is 300/90/150"),
        ("1e20", "1e20\n[[records]]", "records[1]: needs folder or pinned"),
        ("1e20", "1e20" + '\n[[records]]\nfolder = "a"' * 2, "another band"),
    ],
)
def test_a_mistake_is_one_line_with_file_and_key(typed, old, new, message):
    with pytest.raises(InputError, match=rf"mine\.toml: .*{re.escape(message)}"):
        typed(MANIFEST.replace(old, new))


def test_the_manual_s_examples_are_a_valid_manifest(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "manifests.md").read_text(encoding="utf-8")
    write_atomically(tmp_path / "all.toml", "".join(re.findall("```toml(.*?)```", manual, re.S)))
    assert read_manifest(tmp_path / "all.toml").replica


def test_tables_beside_the_manifest(typed, tmp_path):
    write_atomically(tmp_path / "crust.txt", "Top (km);Vp (km/s);Vs;Qs\n0;5,5;3,1;\n10;6,5;3,7;300")
    write_atomically(tmp_path / "sub" / "sites.csv", "station,lat,lon\nA,1,2")
    write_atomically(tmp_path / "quakes.csv", "lat,lon,depth,mag\n-18,180.5,560,\n-18,180,500,5")
    case = typed(
        MANIFEST + "[earth]\nfile = \"crust.txt\"\n[stations]\nfile = 'sub\\sites.csv'\n"
        '[seismicity]\nfile = "quakes.csv"\n[settings.MRF]\nCell_km = 2'
    )
    assert (case.earth.name, case.earth.medium(12).vs_km_s) == ("crust", 3.7)
    assert case.stations[0].code == "A"
    assert case.seismicity().offsets_ned_km(case.event)[0] == pytest.approx([0, 0, 10], abs=1e-6)
    assert (case.settings("mrf"), case.settings("egf")) == ({"cell_km": 2}, {})


def test_a_bad_earth_model_names_the_manifest(typed):
    with pytest.raises(InputError, match=r"mine\.toml: earth: .*iasp91"):
        _ = typed(MANIFEST + '[earth]\nmodel = "iasp"').earth


def test_a_folder_is_read_through_its_manifest(tmp_path):
    write_atomically(tmp_path / "fiji" / "manifest.toml", MANIFEST)
    case = load_case(str(tmp_path / "fiji"))
    assert (case.name, case.title, case.has_records) == ("fiji", "Séisme", False)
    with pytest.raises(InputError, match="names no records"):
        case.data()


def test_an_unknown_case_gets_the_nearest_name():
    with pytest.raises(InputError, match="did you mean 'japan-sea-1994'"):
        load_case("japan-1994")


def test_records_that_are_not_here_say_how_to_get_them(no_mirror):
    case = load_case("sanjacinto-2013")
    assert not case.has_records and load_case("stgallen-2013").published_slip() is None
    for each in (case, case.egf):
        with pytest.raises(InputError, match="run `workbench fetch sanjacinto-2013`"):
            each.data()


def test_shipped_cases_give_credit():
    for case in list_cases():
        assert case.manifest.event.credit and case.earth.medium(case.event.depth_km)
        assert case.manifest.records or case.has_replica
        assert all(each.origin and each.credit and each.licence for each in case.manifest.records)


@pytest.mark.parametrize("name", PAPER_EVENTS)
def test_a_replica_follows_table_3(name, no_mirror):
    case = load_case(name)
    replica, published = case.manifest.replica, case.published.of("mrf")
    area_km2 = sum(np.pi / 4 * patch.length_km * patch.width_km for patch in replica.patches)
    for key, value in (
        ("area_km2", area_km2),
        ("rupture_velocity_km_s", replica.rupture_velocity_km_s),
    ):
        assert published[key].low <= value <= (published[key].high or np.inf)
    assert replica.plane == published["plane"].plane and replica.plane in case.event.planes
    assert "not the published slip model" in replica.note
    origin = case.event.latitude, case.event.longitude
    paths = [great_circle(*origin, site.latitude, site.longitude) for site in case.stations]
    assert azimuth_gap_deg([path.azimuth_deg for path in paths]) < 60
    assert case.seismicity().synthetic
    assert np.array_equal(case.seismicity().depth_km, load_case(name).seismicity().depth_km)


def test_global_cmt_is_used_where_it_is_on_this_machine(reference):
    reference("gcmt-seizmo")
    near = load_case("peru-bolivia-1994").seismicity()
    assert not near.synthetic and "Global CMT" in near.credit
    great = (near.magnitude * (near.depth_km > 300)).argmax()
    assert (near.depth_km[great], near.magnitude[great]) == pytest.approx((647.1, 8.21), abs=0.01)
    assert 647.1 not in load_case("bolivia-1994").seismicity().depth_km


@pytest.mark.parametrize(
    ("name", "dataset", "band", "stations"),
    [
        ("bolivia-1994", "bolivia1994-ida", "body", 12),
        ("izu-2012", "izu2012-deep", "body", 15),
        ("illapel-2015", "illapel2015-body", "body", 10),
        ("illapel-2015", "illapel2015-lh", "long-period", 17),
        ("sanjacinto-2013", "sanjacinto2013-egf", "body", 22),
    ],
)
def test_recorded_sets_load(reference, name, dataset, band, stations):
    reference(dataset)
    case = load_case(name)
    for each in filter(None, (case, case.egf)):
        records = each.data(band)
        assert records.event == each.event and not records.synthetic
        assert len({channel.station.id for channel in records.channels}) in (stations, stations + 1)
        assert case.egf or all(channel.response for channel in records.channels)
