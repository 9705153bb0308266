import os
import shutil
import zipfile
from pathlib import Path

import numpy as np
import obspy
import pytest
from support.small_folder import (
    COUNTS,
    ORIGIN,
    furnished,
    only,
    reasons,
    write,
    write_sac,
)

from workbench.errors import InputError
from workbench.io.readers import archives, formats
from workbench.io.responses import NominalSensor
from workbench.io.waveform_folder import read_folder


@pytest.fixture
def folder(tmp_path):
    return furnished(tmp_path)


@pytest.mark.parametrize("other", ["acceleration.mseed", "a_vel.mseed", "VEL/z"])
def test_a_file_named_for_other_units_is_left_out(folder, other):
    write(folder / other, samples=COUNTS * 1e-8)
    write(folder / "processed_with_a_long_name", samples=COUNTS * 1e-9)
    records = read_folder(folder, units="displacement")
    np.testing.assert_array_equal(records.channels[0].samples, COUNTS * 1e-9)
    assert reasons(records)[other].startswith("named for")


def test_only_a_file_s_own_name_overrules_the_units(folder):
    write(folder / "velocity_model_2" / "XX.ACC.z", samples=COUNTS * 1e-9)
    assert read_folder(folder, units="displacement").dropped == ()
    (folder / "velocity_model_2" / "XX.ACC.z").rename(folder / "velocity.mseed")
    with pytest.raises(InputError, match=r"velocity\.mseed is named for velocity"):
        read_folder(folder, units="displacement")


def test_a_sac_file_for_each_phase_with_its_own_mean_removed(tmp_path):
    for phase, first, after in (("P", 0, 200), ("pP", 50, 260), ("sP", 230, 400), ("S", 700, 900)):
        window = COUNTS[first:after] - COUNTS[first:after].mean()
        write_sac(tmp_path / f"AAA.{phase}.sac", data=np.float32(window * 1e-9), b=100.0 + first)
    records = read_folder(tmp_path, units="displacement")
    samples = records.channels[0].samples
    assert records.dropped == ()
    np.testing.assert_allclose(samples[:400] * 1e9, COUNTS[:400] - COUNTS[:200].mean(), atol=1e-3)
    assert np.isnan(samples[400:700]).all() and np.isfinite(samples[700:]).all()


def test_windows_that_disagree_where_they_meet_leave_a_gap(folder):
    write(folder / "p", samples=COUNTS[:200])
    write(folder / "pp", samples=COUNTS[180:400] * 2 + 1001, start_s=180)
    assert np.flatnonzero(np.isnan(only(folder).samples)).tolist() == list(range(180, 200))


def test_stations_from_the_folder_above(folder):
    write(folder / "event" / "z")
    (folder / "CMTSOLUTION").rename(folder / "event" / "CMTSOLUTION")
    assert "stations.csv in the folder above" in read_folder(folder / "event").notices[0]
    (folder / "stations.csv").write_text("station,lat,lon\nAAA,0,70")
    assert only(folder / "event").station.longitude == 70
    (folder / "event" / "stations.csv").write_text("station,lat,lon\nAAA,0,80")
    assert only(folder / "event").station.longitude == 80


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar"])
def test_archives_are_read_without_being_unpacked_beside_them(folder, tmp_path_factory, kind):
    write(folder / "traces" / "z")
    (folder / "empty.sac").touch()
    outer = tmp_path_factory.mktemp("outer")
    archive = Path(shutil.make_archive(outer / "order", kind, folder))
    records = read_folder(outer)
    np.testing.assert_array_equal(records.channels[0].samples, COUNTS)
    assert reasons(records) == {f"{archive.name}/empty.sac": "empty file"}
    assert list(outer.iterdir()) == [archive]
    shutil.copy(archive, folder)
    np.testing.assert_array_equal(only(folder).samples, COUNTS)


def test_archives_that_cannot_be_read_are_named(folder, monkeypatch):
    monkeypatch.setattr(archives, "_LARGEST_UNPACKED_BYTES", 10_000)
    write(folder / "z")
    members = {"large": {"a": bytes(20_000)}, "odd": {"../up.sac": b"", "in.zip": b""}}
    for name, files in members.items():
        with zipfile.ZipFile(folder / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for member, content in files.items():
                archive.writestr(member, content)
    (folder / "cut.zip").write_bytes((folder / "odd.zip").read_bytes()[:50])
    shutil.copy(folder / "odd.zip", folder / "sheet.xlsx")
    assert {name: reason[:12] for name, reason in reasons(read_folder(folder)).items()} == {
        "cut.zip": "damaged zip ",
        "large.zip": "too large to",
        "odd.zip/in.zip": "an archive i",
        "odd.zip/up.sac": "empty file",
    }


def test_a_huge_stray_file_is_not_read_through(folder, monkeypatch):
    write(folder / "z")
    with (folder / "film.bin").open("wb") as file:
        file.truncate(2**27)
    asked, detect = set(), formats.holds_waveforms
    monkeypatch.setattr(formats, "holds_waveforms", lambda p, k: asked.add(k) or detect(p, k))
    assert read_folder(folder).dropped == ()
    assert "SEGY" in asked and not asked & {"SACXY", "CSS", "PDAS", "TSPAIR"}


@pytest.mark.parametrize(
    ("kind", "sample"),
    [
        ("CSS", "css/tests/data/test_css.wfdisc"),
        ("NNSA_KB_CORE", "css/tests/data/test_nnsa.wfdisc"),
        ("PDAS", "pdas/tests/data/p1246001.108"),
        ("GSE1", "gse2/tests/data/loc_STAU20031119011659.z"),
    ],
)
def test_formats_that_are_told_by_their_lines(kind, sample):
    assert formats.file_format(Path(obspy.__file__).parent / "io" / sample) == kind


def test_links_pipes_and_odd_names(folder):
    inner = folder / "event"
    write(inner / "séisme 東 $(a) 'b'.mseed")
    write(folder / "other event" / "n", code="BHN")
    for name in ("CMTSOLUTION", "stations.csv"):
        (inner / name).symlink_to(folder / name)
    for name, target in {"here": ".", "up": "..", "loop": "loop", "lost": "nowhere"}.items():
        (inner / name).symlink_to(target)
    os.mkfifo(inner / "pipe.sac")
    (inner / "two\nlines.sac").touch()
    assert only(inner).id == "XX.AAA..BHZ"
    assert reasons(read_folder(inner)) == {
        "loop": "a broken link",
        "lost": "a broken link",
        "two?lines.sac": "empty file",
    }


@pytest.mark.parametrize("kind", ["MSEED", "SAC"])
def test_a_name_in_a_legacy_code_page(folder, kind):
    write(folder / "z", kind=kind)
    try:
        (folder / "z").rename(folder / os.fsdecode(b"s\xe9isme"))
    except OSError:
        return  # this file system holds no such names
    assert only(folder).samples.size == COUNTS.size


@pytest.mark.parametrize("name", ["picks.csv", "Mine.Picks.CSV"])
def test_picks_are_passed_over(folder, name):
    write(folder / "z")
    (folder / name).write_text("station,latitude,longitude,phase\nAAA,50,50,P\nAAA,x\n")
    for files in (None, list(folder.iterdir())):
        records = read_folder(folder, files=files)
        assert (records.dropped, records.channels[0].station.latitude) == ((), 0)


def test_a_one_row_table_is_an_event_file(folder):
    write(folder / "z")
    header, row = "Time;Lat;Lon;Depth;Strike;Dip;Rake;Mw\n", f"{ORIGIN};0,1;0;500;30;60;0;7,1\n"
    (folder / "event.csv").write_text(header + row, "utf-16")
    (folder / "aftershocks.csv").write_text(header + row.replace("500", "100") * 2)
    assert read_folder(folder).event.name == "test"
    (folder / "CMTSOLUTION").unlink()
    event = read_folder(folder).event
    assert (event.time, event.latitude, event.depth_km) == (ORIGIN, 0.1, 500)
    assert (str(event.planes[0]), event.magnitude) == ("30/60/0", pytest.approx(7.1))
    (folder / "event.csv").write_text(header.replace("Mw", "M0") + row)
    with pytest.raises(InputError, match=r"no event.*event.csv: line 2: moment has no unit"):
        read_folder(folder)


def test_sac_files_of_a_phase_point_to_the_manifest(tmp_path):
    write_sac(tmp_path / "AAA.P.sac", kcmpnm="P")
    with pytest.raises(InputError, match='kind = "moment-rate"'):
        read_folder(tmp_path)


@pytest.mark.parametrize("name", ["dataless.seed.BW_FURT", "dataless.seed.BW_FURT.xml"])
def test_dataless_seed(folder, name):
    sample = Path(obspy.__file__).parent / "io/xseed/tests/data" / name
    shutil.copy(sample, folder / "meta")
    write(folder / "e", code="EHE", network="BW", station="FURT")
    found, frequencies_hz = only(folder), np.array([0.1, 1.0, 10.0])
    assert (found.station.latitude, found.azimuth_deg) == (pytest.approx(48.1629, abs=1e-4), 90)
    theirs = obspy.read_inventory(sample).get_response(found.id, ORIGIN)
    expected = theirs.get_evalresp_response_for_frequencies(frequencies_hz, "DISP")
    np.testing.assert_allclose(found.response(frequencies_hz), expected, rtol=1e-9)


def test_fdsn_station_text_gives_place_direction_and_gain(folder):
    (folder / "stations.csv").write_text(
        "#Network | Station | Location | Channel | Latitude | Longitude | Elevation | Depth | "
        "Azimuth | Dip | SensorDescription | Scale | ScaleFreq | ScaleUnits | SampleRate | "
        "StartTime | EndTime\r\n"
        "XX|AAA||BH1|5.5|61|0|0|238|0|Sensor|2E9|1|M/S|1|2000-01-01T00:00:00|\r\n",
        "utf-8-sig",
    )
    write(folder / "one", code="BH1")
    assert "only a gain" in only(folder).why_no_response
    found = only(folder, sensor=NominalSensor(120))
    assert (found.station.longitude, found.azimuth_deg) == (61, 238)
    assert found.response == NominalSensor(120).response(2e9)
