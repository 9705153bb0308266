"""A folder, a zip, a tar and an upload of the same files give the same case."""

import io
import shutil
import tarfile
import zipfile

import numpy as np
import pytest
from support.small_folder import CMTSOLUTION, furnished, reasons, write

from workbench import InputError, load_case
from workbench.apps import CaseChooser
from workbench.cases.hashes import data_hashes
from workbench.cases.saved_picks import picks_path
from workbench.io.listing import walk
from workbench.io.own_output import JOURNAL
from workbench.io.readers import archives
from workbench.io.result_folder import write_result

MANIFEST = """format = 1
event = { time = 2010-03-04T05:06:07Z, latitude = 0, longitude = 0, depth_km = 333 }
[[records]]
folder = "."
synthetic = true
"""
EXPORTED = CMTSOLUTION.replace("500.0", "77.0").replace("test", "201003040506_recorded_cmt")
RESULT = {
    "overview.png": b"",
    "slip.csv": b"slip_m,data\r\n1,recorded\r\n",
    "tensor.cmtsolution": EXPORTED.encode(),
    "result.json": b'{"files": ["overview.png", "slip.csv", "tensor.cmtsolution"]}',
}


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "home"))


@pytest.fixture
def event(tmp_path):
    write(tmp_path / "event" / "z.mseed")
    return furnished(tmp_path / "event")


def files_in(folder, top=""):
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {top + path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def zipped(path, files):
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def uploaded(folder, files):
    """The case that opens when files are dropped on a new chooser."""
    chooser = CaseChooser(folder=folder)
    chooser.receive({"kind": "begin", "name": next(iter(files)), "bytes": 1})
    for name, content in files.items():
        chooser.receive({"kind": "piece", "path": name, "at": 0}, [content])
    chooser.receive({"kind": "end"})
    if chooser.error:
        raise chooser.error
    return chooser.case


def described(case):
    records = case.records()
    picks = picks_path(case, records)
    return {
        "event": records.event,
        "manifest": case.manifest,
        "synthetic": records.synthetic,
        "channels": [(c.id, c.station, c.samples.tobytes()) for c in records.channels],
        "dropped": records.dropped,
        "notices": records.notices,
        "picks": picks.exists() and picks.read_text(),
        "hashes": data_hashes(case),
    }


def random_folder(folder, random):
    def maybe():
        return random.random() < 0.5

    for code in ("BHZ", "BHN", "BHE"):
        below = random.choice(["", "waves", "raw data/séisme"])
        name = random.choice([f"{code}.mseed", f"XX.AAA.{code}.2010-03-04 05.06", code])
        write(folder / below / name, code, random.integers(-500, 500, 300).astype(np.int32))
    furnished(folder)
    extras = {
        "manifest.toml": MANIFEST,
        "picks.csv": "station,phase\nAAA,P\n",
        "manifest.picks.csv": "station,phase\nAAA,S\n",
        "old/manifest.toml": "format = 1",
        "empty.sac": "",
        ".hidden/CMTSOLUTION": EXPORTED,
        "notes.txt": "Some words.",
    }
    for name, text in extras.items():
        if maybe():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)
    if maybe():
        zipped(folder / "more.zip", {"bad.sac": b"", "picks.csv": b""})
    for out in (".", "results", "results", "deep/er/mrf"):
        if maybe():
            write_result(folder / out, RESULT)


@pytest.mark.parametrize("seed", range(12))
def test_every_way_to_give_the_same_files_gives_the_same_case(tmp_path, seed):
    folder = tmp_path / "event"
    random_folder(folder, np.random.default_rng(seed))
    expected = described(load_case(folder))
    assert len(expected["channels"]) == 3
    assert expected["event"].depth_km == (333 if (folder / "manifest.toml").exists() else 500)

    flat = zipped(tmp_path / "flat" / "event.zip", files_in(folder))
    from_mac = files_in(folder, "event/") | {"__MACOSX/event/._z": b"\0"}
    kind = ("tar", "gztar", "bztar")[seed % 3]
    cases = [
        load_case(flat),
        load_case(zipped(tmp_path / "download.zip", from_mac)),
        load_case(shutil.make_archive(tmp_path / "event", kind, folder)),
        uploaded(tmp_path / "one", files_in(folder, "/event/")),
        uploaded(tmp_path / "two", {"event.zip": flat.read_bytes()}),
    ]
    for case in cases:
        assert (case.name, described(case)) == ("event", expected)


def test_a_folder_around_the_archive_or_the_folder_changes_nothing(event, tmp_path):
    (event / "manifest.toml").write_text(MANIFEST)
    zipped(tmp_path / "packed" / "event.zip", files_in(event))
    shutil.copytree(event, tmp_path / "plain" / "event")
    for outer in (tmp_path / "packed", tmp_path / "plain"):
        write_result(outer / "results", RESULT)
        assert described(load_case(outer)) == described(load_case(event))


def test_a_manifest_in_an_archive_among_other_files_is_named(event):
    zipped(event / "more.zip", {"manifest.toml": MANIFEST})
    assert "more.zip/manifest.toml is not used" in " ".join(load_case(event).records().notices)


def test_the_same_files_come_back_to_their_picks(event, tmp_path):
    packed = zipped(tmp_path / "event.zip", files_in(event))
    for open_case in (
        lambda: load_case(packed),
        lambda: uploaded(tmp_path / "one", {"event.zip": packed.read_bytes()}),
        lambda: uploaded(tmp_path / "two", files_in(event, "event/")),
    ):
        first = open_case()
        picks_path(first, first.records()).write_text("mine")
        assert described(open_case())["picks"] == "mine"
        assert list(first.path.parent.iterdir()) == [first.path]
        (first.path / "CMTSOLUTION").write_text(EXPORTED)
        assert open_case().event.depth_km == 500
        assert (first.path / "picks.csv").read_text() == "mine"


def test_an_upload_may_have_a_file_named_after_its_time(event, tmp_path):
    files = files_in(event, "event/")
    files["event/XX.AAA.2010-03-04T05:06:07.mseed"] = files.pop("event/z.mseed")
    assert len(uploaded(tmp_path, files).records().channels) == 1


def test_members_above_the_top_are_used_and_stay_inside(event, tmp_path):
    case = load_case(zipped(tmp_path / "a.zip", files_in(event, "../../event/")))
    assert described(case) == described(load_case(event))
    assert case.path.parent.parent == tmp_path / "home" / "unpacked"


@pytest.mark.parametrize(
    ("limit", "value"), [("_LARGEST_UNPACKED_BYTES", 9999), ("_MOST_MEMBERS", 3)]
)
def test_a_limit_refuses_the_whole_archive(event, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(archives, limit, value)
    packed = zipped(tmp_path / "a.zip", files_in(event) | {"last": bytes(10_000)})
    with pytest.raises(InputError, match=r"a\.zip: too large"):
        load_case(packed)
    with pytest.raises(InputError, match=r"a\.zip: too large"):
        uploaded(tmp_path, {"a.zip": packed.read_bytes()})
    assert not files_in(tmp_path / "home") and not files_in(tmp_path / "uploads")

    write(event / "z.mseed", "BHN")
    shutil.copy(packed, event)
    records = load_case(event).records()
    assert [channel.id for channel in records.channels] == ["XX.AAA..BHN"]
    assert "none of it is used" in reasons(records)["a.zip"]


def test_a_tar_that_breaks_off_between_members_is_refused(event, tmp_path):
    path = tmp_path / "a.tar"
    shutil.make_archive(tmp_path / "a", "tar", event)
    with tarfile.open(path) as archive:
        last = archive.getmembers()[-1].offset
    path.write_bytes(path.read_bytes()[:last])
    with pytest.raises(InputError, match="damaged tar"):
        load_case(path)


@pytest.mark.parametrize(
    ("name", "link", "cause"),
    [("b.mseed", "../elsewhere.mseed", "is a link"), ("z.mseed", "", "two different files")],
)
def test_a_member_that_cannot_be_placed_refuses_the_archive(event, tmp_path, name, link, cause):
    member = tarfile.TarInfo(name)
    if link:
        member.type, member.linkname = tarfile.SYMTYPE, link
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.add(event, ".")
        archive.addfile(member, io.BytesIO())
    with pytest.raises(InputError, match=cause):
        load_case(tmp_path / "a.tar")


def test_links_within_a_tar_are_followed(event, tmp_path):
    (event / ".store").mkdir()
    (event / "z.mseed").rename(event / ".store" / "z")
    (event / "z.mseed").symlink_to(".store/z")
    packed = shutil.make_archive(tmp_path / "event", "tar", event)
    assert described(load_case(packed)) == described(load_case(event))


@pytest.mark.parametrize("out", [".", "results"])
@pytest.mark.parametrize("state", ["whole", "moving", "without its summary"])
def test_a_result_is_never_the_event(event, tmp_path, out, state):
    write_result(event / out, RESULT)
    if state == "moving":
        (event / out / "result.json").rename(event / out / JOURNAL)
        (event / out / "slip.csv").unlink()
    elif state == "without its summary":
        (event / out / "result.json").unlink()
    for source in (event, zipped(tmp_path / "a.zip", files_in(event))):
        assert load_case(source).event.depth_km == 500
    zipped(tmp_path / "outer" / "a.zip", files_in(event, "event/"))
    assert load_case(tmp_path / "outer").event.depth_km == 500

    write_result(event / out, {"result.json": b'{"files": ["a.csv"]}', "a.csv": b""})
    assert (
        not (event / out / "tensor.cmtsolution").exists() and not (event / out / JOURNAL).exists()
    )
    assert load_case(event).event.depth_km == 500


def test_a_tensor_that_is_copied_beside_the_records_is_the_event(event):
    write_result(event / "results", RESULT)
    (event / "CMTSOLUTION").unlink()
    (event / "map.png").touch()
    shutil.copy(event / "results" / "tensor.cmtsolution", event)
    assert load_case(event).event.depth_km == 77


def test_records_in_a_folder_of_results_are_accounted_for(event):
    write(event / "more" / "n.mseed", "BHN")
    write_result(event / "more", RESULT)
    assert "(more/n.mseed)" in " ".join(load_case(event).records().notices)


def test_what_is_left_of_a_released_result_is_not_input(releases, tmp_path):
    without_summaries = shutil.ignore_patterns("result.json")
    left = shutil.copytree(releases / "ef10a72/folders", tmp_path / "all", ignore=without_summaries)
    assert [walk(left / name) for name in ("cmt", "depth", "egf", "mechanism", "mrf")] == [[]] * 5
