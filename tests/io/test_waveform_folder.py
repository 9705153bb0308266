import gzip
import pickle
import struct

import numpy as np
import pytest
from support.small_folder import (
    CMTSOLUTION,
    COUNTS,
    EVENT,
    ORIGIN,
    furnished,
    only,
    reasons,
    write,
    write_sac,
)

from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.waveform_folder import read_folder
from workbench.source.event import Event


@pytest.fixture
def folder(tmp_path):
    return furnished(tmp_path)


@pytest.mark.parametrize("kind", ["MSEED", "SAC", "SACXY", "GSE2", "TSPAIR", "SH_ASC"])
def test_waveforms_are_known_by_content_under_any_name(folder, kind):
    write(folder / "http:" / "[a]*?" / "record.txt", start_s=10, kind=kind)
    found = only(folder)
    assert (found.start_s, found.station.longitude) == (10, 60)
    np.testing.assert_array_equal(found.samples, COUNTS)


def test_gzipped_files(folder):
    write(folder / "z")
    (folder / "z.gz").write_bytes(gzip.compress((folder / "z").read_bytes()))
    (folder / "cut.gz").write_bytes((folder / "z.gz").read_bytes()[:100])
    (folder / "z").unlink()
    records = read_folder(folder)
    assert len(records.channels) == 1
    assert "damaged gzip" in reasons(records)["cut.gz"]


def test_nothing_is_unpickled(folder, monkeypatch):
    write(folder / "z")
    write(folder / "stream.pickle", code="BHN", kind="PICKLE")
    for function in ("load", "loads"):
        monkeypatch.setattr(pickle, function, lambda *_, **__: pytest.fail("unpickled"))
    assert only(folder).id == "XX.AAA..BHZ"


def test_stray_files_are_passed_over_and_damaged_ones_named(folder):
    write(folder / "z")
    write(folder / "out" / "exported", code="BHN")
    (folder / "out" / "result.json").write_text("{}")
    (folder / "notes.txt").write_text("Stations and their latitude and longitude are in the csv\n")
    (folder / "quakes.csv").write_text("time,latitude,longitude\n1,2,3\n")
    (folder / "blob.bin").write_bytes(np.random.default_rng(1).bytes(20000))
    (folder / "._z.sac").write_bytes(b"\0\5\26\7")
    np.save(folder / "array.npy", COUNTS)
    write_sac(folder / "cut")
    (folder / "cut").write_bytes((folder / "cut").read_bytes()[:2000])
    (folder / "empty.sac").touch()
    (folder / "error.mseed").write_text("<html>Not found</html>")
    (folder / "half.xml").write_text("<FDSNStationXML xmlns='http://www.fdsn.org/xml/station/1'><")
    (folder / "SAC_PZs_XX_AAA_BHZ").write_text("ZEROS 3\nPOLES 2\n-0.1 0.1\n")
    records = read_folder(folder)
    assert len(records.channels) == 1
    named = {"cut", "empty.sac", "error.mseed", "half.xml", "SAC_PZs_XX_AAA_BHZ"}
    assert set(reasons(records)) == named
    assert "cut short" in reasons(records)["cut"]


@pytest.mark.parametrize("lost_bytes", [100, 3000])
def test_the_whole_records_of_a_cut_miniseed_file_are_used(folder, lost_bytes):
    write(folder / "z", samples=np.tile(COUNTS, 10))
    (folder / "z").write_bytes((folder / "z").read_bytes()[:-lost_bytes])
    records = read_folder(folder)
    assert 5000 < records.channels[0].samples.size < 10000
    assert "partly damaged" in reasons(records)["z"]


def test_a_folder_without_what_it_takes(folder):
    with pytest.raises(InputError, match="absent: no such folder"):
        read_folder(folder / "absent")
    with pytest.raises(InputError, match=f"{folder.name}: no waveforms"):
        read_folder(folder)
    write(folder / "z", start_s=-86400)
    with pytest.raises(InputError, match=r"no usable channel.*another time"):
        read_folder(folder)
    write(folder / "z")
    (folder / "stations.csv").unlink()
    with pytest.raises(InputError, match=r"XX.AAA..BHZ: no coordinates"):
        read_folder(folder)
    (folder / "CMTSOLUTION").write_text(CMTSOLUTION[:-8])
    with pytest.raises(InputError, match=r"no event.*CMTSOLUTION.*Mtp is missing"):
        read_folder(folder)


def test_event_files_must_agree_unless_the_event_is_given(folder):
    write(folder / "z")
    (folder / "copy").write_text(CMTSOLUTION)
    (folder / "next_year").write_text(CMTSOLUTION.replace("2010", "2011"))
    assert read_folder(folder).event.time == ORIGIN
    (folder / "rival").write_text(CMTSOLUTION.replace("500.0", "450.0"))
    with pytest.raises(InputError, match=r"conflicting events in CMTSOLUTION .* and rival"):
        read_folder(folder)
    assert read_folder(folder, event=EVENT).event is EVENT


def test_given_stations_and_files_override_the_folder(folder):
    write(folder / "z")
    write(folder / "n", code="BHN")
    station = Station("XX", "AAA", 10, 20)
    records = read_folder(folder, event=EVENT, stations=[station], files=[folder / "z", "lost"])
    assert [found.station for found in records.channels] == [station]
    assert reasons(records) == {"lost": "no such file"}
    assert (
        only(folder, stations=[station], files=["z", "CMTSOLUTION", "stations.csv"]).station
        == station
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_specfem_stations(folder, encoding):
    write(folder / "z")
    (folder / "stations.csv").unlink()
    text = "My stations\r\nAAA YY 1.0 2.0 0 0\r\n\r\nAAA XX -3,5 190.0 0.0 0.0\r\n"
    (folder / "STATIONS").write_bytes(text.encode(encoding))
    assert only(folder).station == Station("XX", "AAA", -3.5, -170)


@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize("depth", [500.0, 500e3])
def test_sac_headers_alone(tmp_path, byteorder, depth):
    write_sac(tmp_path / "z.dat", byteorder, evdp=depth, o=-2.0, cmpinc=180.0)
    content = bytearray((tmp_path / "z.dat").read_bytes())
    content[24:28] = struct.pack("<f" if byteorder == "little" else ">f", 5.0)  # a wrong e
    (tmp_path / "z.dat").write_bytes(content)
    records = read_folder(tmp_path)
    assert records.event == Event(ORIGIN - 2, 1, 2, 500)
    (found,) = records.channels
    assert (found.start_s, found.samples.size, found.dip_deg) == (102, 1000, 90)


@pytest.mark.parametrize("header", ["evla", "evdp", "o", "stla", "kstnm", "kcmpnm", "nzyear"])
def test_an_unset_sac_header_is_named(tmp_path, header):
    write_sac(tmp_path / "z", **{header: None})
    with pytest.raises(InputError, match=rf"headers? {header}\b"):
        read_folder(tmp_path)


def test_sac_files_without_a_date_or_with_an_odd_rate(folder):
    write_sac(folder / "z", nzyear=None, o=30.0, delta=1 / 60)
    assert only(folder).start_s == 70
    assert only(folder).interval_s == pytest.approx(1 / 60, rel=1e-7)


def test_sac_headers_of_two_events_conflict(tmp_path):
    write_sac(tmp_path / "one")
    write_sac(tmp_path / "two", kcmpnm="BHN", evla=9.0)
    with pytest.raises(InputError, match=r"conflicting events in one .* and two"):
        read_folder(tmp_path)


def test_windows_merge_into_one_channel_with_gaps(folder):
    write(folder / "p", samples=COUNTS[:200], start_s=100)
    write(folder / "pp", samples=COUNTS[150:300], start_s=250)
    write(folder / "s", samples=COUNTS[600:], start_s=700)
    write(folder / "s_again", samples=COUNTS[600:], start_s=700)
    write(folder / "next_year", start_s=3e7)
    records = read_folder(folder)
    expected = COUNTS.astype(float)
    expected[300:600] = np.nan
    np.testing.assert_array_equal(records.channels[0].samples, expected)
    assert records.channels[0].samples.dtype == np.float32
    assert list(reasons(records)) == ["next_year"]


def test_a_window_off_the_grid_keeps_its_time(folder):
    for start_s in (0, 500.4):
        wave = 1e-6 * np.sin((start_s + np.arange(200)) / 5)
        write(folder / str(start_s), samples=wave, start_s=start_s)
    samples = only(folder, units="displacement").samples
    np.testing.assert_allclose(samples[510:690], 1e-6 * np.sin(np.arange(510, 690) / 5), atol=1e-9)


def test_a_long_gap_is_not_filled(folder):
    write(folder / "main", interval_s=0.004)
    write(folder / "aftershock", interval_s=0.004, start_s=10000)
    assert only(folder).samples.size == 1000


def test_two_versions_of_one_channel(folder):
    write(folder / "raw")
    write(folder / "processed", samples=COUNTS * 1e-9)
    assert "another form" in reasons(read_folder(folder))["processed"]
    assert "named for counts" in reasons(read_folder(folder, units="velocity"))["raw"]
    write(folder / "rival", samples=COUNTS * 2)
    records = read_folder(folder)
    np.testing.assert_array_equal(records.channels[0].samples, COUNTS)
    assert "other samples of XX.AAA..BHZ than raw has" in reasons(records)["rival"]


def test_computed_seismograms_are_marked(folder):
    write(folder / "z")
    assert not read_folder(folder).synthetic
    write(folder / "z", code="MXZ")
    assert read_folder(folder).synthetic
