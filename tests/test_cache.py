import os
import pickle
from dataclasses import replace

import numpy as np
import obspy
import pytest

from workbench import cache
from workbench.errors import InputError
from workbench.io import waveform_folder as folder
from workbench.io.readers import inventories
from workbench.io.records import Dropped, Station
from workbench.processing import whole_records as ground_motion


@pytest.fixture(autouse=True)
def entries(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    return lambda: sorted((tmp_path / "cache" / "computed").iterdir())


@pytest.fixture
def quake(tmp_path):
    """ObsPy's example record and its StationXML."""
    path = tmp_path / "quake"
    path.mkdir()
    stream = obspy.read()
    stream.write(path / "traces", "MSEED")
    obspy.read_inventory().select(station="RJOB").write(path / "meta", "STATIONXML")
    row = f"{stream[0].stats.starttime},47,12,5,30,60,0,3"
    (path / "event.csv").write_text(f"time,lat,lon,depth,strike,dip,rake,mw\n{row}")
    (path / "empty.sac").touch()
    return path


@pytest.fixture
def work(monkeypatch):
    """The slow steps, as they are taken."""
    done = []

    def counted(module, name, word):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: done.append(word) or function(*a, **k))

    counted(folder, "read_contents", "read")
    counted(inventories, "_parsed", "parse")
    counted(ground_motion, "_computed", "correct")
    return done


def load(path, **options):
    records = folder.read_folder(path)
    return records, ground_motion.ground_motion(records, **options)


def test_a_second_load_does_no_work_and_gives_the_same(quake, work, monkeypatch):
    for function in ("load", "loads", "dump", "dumps"):
        monkeypatch.setattr(pickle, function, lambda *_, **__: pytest.fail("pickled"))
    (records, motion), (again, motion_again) = load(quake), load(quake)
    assert work == ["read", "parse", "correct"]
    assert (again.event, again.dropped) == (
        records.event,
        (Dropped("empty.sac", "empty file", "unreadable"),),
    )
    pairs = zip(records.channels + motion.traces, again.channels + motion_again.traces, strict=True)
    for one, other in pairs:
        np.testing.assert_array_equal(one.samples, other.samples, strict=True)
        assert vars(one) | {"samples": 0} == vars(other) | {"samples": 0}


def test_a_change_is_noticed_even_at_the_same_size_and_time(quake, work):
    load(quake)
    status = (quake / "meta").stat()
    (quake / "meta").write_text((quake / "meta").read_text().replace(">1500.0<", ">3000.0<"))
    os.utime(quake / "meta", ns=(status.st_atime_ns, status.st_mtime_ns))
    load(quake)
    assert work == ["read", "parse", "correct"] * 2


def test_only_the_work_that_a_change_touches_is_done_again(quake, work, monkeypatch):
    def after(action):
        work.clear()
        action()
        return work

    records, _ = load(quake)
    (quake / "picks.csv").write_text("station,phase")
    assert after(lambda: load(quake)) == []
    (quake / "empty.sac").unlink()
    assert after(lambda: load(quake)) == ["read"]
    assert after(lambda: load(quake, interval_s=0.1)) == ["correct"]
    assert after(lambda: load(quake, highpass_hz=0.5)) == ["correct"]
    moved = [Station("BW", "RJOB", 1, 2)]
    assert after(lambda: folder.read_folder(quake, stations=moved)) == ["read"]
    deeper = replace(records.event, depth_km=9)
    assert after(lambda: folder.read_folder(quake, event=deeper)) == ["read"]
    records.channels[0].samples[100] += 1
    assert after(lambda: ground_motion.ground_motion(records)) == ["correct"]
    monkeypatch.setattr(cache, "_software", lambda: "another version")
    assert after(lambda: load(quake)) == ["read", "parse", "correct"]


def test_a_file_that_changes_while_it_is_read_is_not_cached(quake, work, monkeypatch):
    read = folder.read_contents
    with monkeypatch.context() as patch:
        patch.setattr(
            folder,
            "read_contents",
            lambda *a, **k: (quake / "empty.sac").write_text("x") and read(*a, **k),
        )
        folder.read_folder(quake)
    (quake / "empty.sac").write_text("")
    assert folder.read_folder(quake).dropped[0].reason == "empty file"


def _flipped(content):
    return content[:4000] + bytes([content[4000] ^ 1]) + content[4001:]


@pytest.mark.parametrize("damage", [lambda c: b"", lambda c: c[:-30], _flipped, pickle.dumps])
def test_a_damaged_entry_is_made_again(entries, damage):
    values = np.arange(1000.0)
    cache.cached("key", lambda: values, ())
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.cached("key", lambda: values, ()) is values
    np.testing.assert_array_equal(cache.cached("key", pytest.fail, ()), values)


def test_an_entry_holds_only_the_types_that_its_reader_names():
    cache.cached("key", lambda: Dropped("a", "b", "c"), [Dropped])
    assert cache.cached("key", pytest.fail, [Dropped]) == Dropped("a", "b", "c")
    assert cache.cached("key", lambda: 1, [Station]) == 1


def test_a_cache_that_cannot_be_written_is_done_without(quake, tmp_path):
    (tmp_path / "cache").touch()
    assert len(load(quake)[1].traces) == 3


def test_functions_are_not_cached(tmp_path):
    assert cache.cached(lambda: 0, lambda: 1, ()) == 1
    assert cache.cached("key", lambda: print, ()) is print
    assert not (tmp_path / "cache").exists()


def test_the_entry_used_longest_ago_goes_first(entries, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE_MB", "0.3")
    for key in "abc":
        cache.cached(key, lambda: np.zeros(10_000), ())
        for entry in entries():
            os.utime(entry, (0, entry.stat().st_mtime - 10))
    cache.cached("a", pytest.fail, ())
    cache.cached("d", lambda: np.zeros(10_000), ())
    cache.cached("too large", lambda: np.zeros(30_000), ())
    assert len(entries()) == 3
    assert [cache.cached(key, lambda: None, ()) is None for key in "abcd"] == [0, 1, 0, 0]


def test_the_cache_can_be_turned_off(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_CACHE_MB", "0")
    assert cache.cached("key", lambda: 1, ()) == 1 and not (tmp_path / "cache").exists()
    monkeypatch.setenv("WORKBENCH_CACHE_MB", "lots")
    with pytest.raises(InputError, match="WORKBENCH_CACHE_MB: 'lots'"):
        cache.cached("key", lambda: 1, ())


def test_a_remembered_hash_is_dropped_when_the_file_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_SETTLED_S", -1.0)
    path = tmp_path / "table"
    path.write_text("one")
    first = cache.content_sha256(path)
    path.write_text("another")
    assert cache.content_sha256(path) not in (first, None)


def test_all_source_that_can_alter_data_is_watched():
    folders = {path.parent.name for path in cache._watched_source()}
    assert {"earth", "cases", "synthetics", "catalogues", "solve", "mrf"} <= folders
    assert "apps" not in folders
