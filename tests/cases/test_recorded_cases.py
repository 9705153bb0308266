"""The shipped cases of large recorded earthquakes say what their data sets' own files say."""

import gzip
import hashlib

import pytest

from workbench import load_case
from workbench.io.readers.events import read_events
from workbench.io.tables import read_stations
from workbench.remote.pinned import PinnedFile


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("kaikoura-2016", "kaikoura2016/CMTSOLUTION"),
        ("denali-2002", "denali2002/CMTSOLUTION"),
        ("charlie-gibbs-2015", "charliegibbs2015/C201502131859A.ndk"),
        ("okhotsk-2008", "okhotsk2008/CMTSOLUTION"),
        ("sumatra-2004", "sumatra2004/CMTSOLUTION"),
    ],
)
def test_the_event_is_that_of_global_cmt(reference, name, file):
    dataset, _, file = file.partition("/")
    (stated,), event = read_events(reference(dataset) / file), load_case(name).event
    assert abs(event.time - stated.time) < 0.01
    for key in ("latitude", "longitude", "depth_km", "centroid_shift_s", "half_duration_s"):
        assert getattr(event, key) == pytest.approx(getattr(stated, key))
    assert event.tensor.matrix == pytest.approx(stated.tensor.matrix)
    assert event.centroid == pytest.approx(stated.centroid)


@pytest.mark.parametrize(
    ("name", "dataset", "band", "channels"),
    [
        ("kaikoura-2016", "kaikoura2016", "body", 108),
        ("okhotsk-2008", "okhotsk2008", "long-period", 330),
        ("sumatra-2004", "sumatra2004", "long-period", 149),
        ("virginia-2011", "virginia2011", "body", 31),
    ],
)
def test_pinned_records_load_calibrated(reference, name, dataset, band, channels):
    reference(dataset)
    records = load_case(name).records(band)
    assert (len(records.channels), records.synthetic) == (channels, False)
    assert all(channel.response for channel in records.channels)


def test_okhotsks_stations_stand_where_another_list_has_them(reference):
    listed = {each.id: each for each in read_stations(reference("okhotsk2008") / "stations.csv")}
    shared = [
        s for s in load_case("okhotsk-2008").records("long-period").stations if s.id in listed
    ]
    assert len(shared) > 90
    for station in shared:
        other = listed[station.id]
        place = other.latitude, other.longitude
        assert (station.latitude, station.longitude) == pytest.approx(place, abs=0.1), station.id


def test_a_mirror_may_hold_a_file_gzipped(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_MIRROR", str(tmp_path))
    file = PinnedFile("a.txt", "http://127.0.0.1/a.txt", hashlib.sha256(b"0 1\n").hexdigest())
    packed, whole = tmp_path / "a.txt.gz", gzip.compress(b"0 1\n")
    for content in (gzip.compress(b"0 2\n"), whole[:-9], b"0 1\n", whole):
        packed.write_bytes(content)
        assert file.find() == (packed if content is whole else None)
