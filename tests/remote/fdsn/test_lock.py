import shutil

import numpy as np
import pytest
from support.fdsn import ORIGIN
from support.fetching import ALL, THREE, fetched, files, reasons

from workbench.cli import main
from workbench.errors import InputError

pytestmark = pytest.mark.usefixtures("blank_figures")


def test_a_second_machine_gets_the_same_records(serve, load, tmp_path):
    first = load()
    serve().stream.traces.pop()
    fetched(first)
    lock = (tmp_path / "work/case.lock.json").read_bytes()
    shutil.rmtree(tmp_path / "cache")
    server, second = serve(*THREE, ("IU.NEW", 50, 60)), load()
    server.stream.remove(server.stream.select(station="C", channel="BHE")[0])
    server.miniseed = {"reclen": 4096, "encoding": "STEIM1"}
    for trace in server.stream:
        trace.stats.starttime += 0.0001
    for channel in server.inventory[0][0]:
        channel.end_date, channel.description = ORIGIN + 1e8, "since closed"
    assert not second.has_records and fetched(second) == ALL
    assert (tmp_path / "work/case.lock.json").read_bytes() == lock


@pytest.mark.parametrize("change", ["samples", "timing", "metadata", "no records"])
def test_a_second_machine_is_told_of_changes(serve, load, tmp_path, capsys, change):
    server, case = serve(), load()
    fetched(case)
    lock = (tmp_path / "work/case.lock.json").read_bytes()
    shutil.rmtree(tmp_path / "cache")
    if change == "samples":
        server.stream[0].data[1500] += 1
    elif change == "timing":
        server.stream[0].stats.starttime += 0.1
    elif change == "metadata":
        server.inventory[0][0][0].response.response_stages[0].stage_gain *= 2
    else:
        server.fail(204, station="A")
    assert main(["fetch", str(case.path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert all(words in line for words in ("1 of 3", "IU.A..BH", change, "--refresh"))
    assert not case.has_records and len(files(tmp_path / "cache/fdsn")) == 4
    assert main(["fetch", str(case.path), "--refresh"]) == 0 and case.has_records
    assert (tmp_path / "work/case.lock.earlier-1.json").read_bytes() == lock


def test_a_damaged_cache_is_noticed_and_mended(serve, load, tmp_path):
    server = serve()
    fetched(case := load())
    before = case.records().channels
    for name in ("IU_A*.mseed", "IU_B*.xml"):
        path = next((tmp_path / "cache").rglob(name))
        path.write_bytes(path.read_bytes()[:1024])
    with pytest.raises(InputError, match="has changed in the cache"):
        load().records()
    assert fetched(case) == ALL and server.count(service="dataselect") == 5
    for one, two in zip(before, case.records().channels, strict=True):
        assert np.array_equal(one.samples, two.samples)


def test_a_new_request_needs_a_fetch_but_a_new_depth_does_not(serve, load):
    serve()
    fetched(load())
    assert load(depth=25).has_records and load('services = "GEOFON"').has_records
    with pytest.raises(InputError, match="fetched for another request"):
        load("count = 2").records()


def test_a_servers_codes_never_become_paths(serve, load, tmp_path):
    serve(THREE[0], ("IU.../../../x", 50, 90), ("IU./x", 50, 180), ("IU.a b", 50, 270))
    (case := load()).fetch(progress=False)
    folders = {path.parent for path in files(tmp_path)}
    assert folders == {tmp_path / "work", tmp_path / "cache/fdsn/records"}
    assert sum("not letters and digits" in reason for reason in reasons(case).values()) == 3


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"IU.A..BH"', '"../../x"', r"sensors\[1\]\.id"),
        ('"waveforms_sha256": "', '"waveforms_sha256": "../', "waveforms_sha256"),
        ('"format": 1', '"format": 2', "newer"),
        ("{", "", "is damaged"),
    ],
)
def test_a_bad_lock_file_is_refused_and_kept(serve, load, tmp_path, old, new, words):
    serve(THREE[0])
    fetched(case := load())
    lock = tmp_path / "work/case.lock.json"
    lock.write_text(text := lock.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=rf"case\.lock\.json: .*{words}"):
        case.fetch(progress=False, refresh=True)
    assert not case.has_records and lock.read_text() == text


def test_links_are_replaced_and_not_written_through(serve, load, tmp_path):
    serve(THREE[0])
    case, outside = load(), tmp_path / "outside"
    outside.mkdir()
    (tmp_path / "work/case.lock.json").symlink_to(outside / "lock")
    fetched(case)
    (outside / "mine").write_text("mine")
    (cached := next((tmp_path / "cache").rglob("*.mseed"))).unlink()
    cached.symlink_to(outside / "mine")
    assert fetched(case) == {"IU.A"}
    assert [path.read_text() for path in outside.iterdir()] == ["mine"]
