import shutil
import time
from email.utils import formatdate

import pytest
from support.fdsn import ORIGIN
from support.fetching import ALL, THREE, fetched, files, reasons

from workbench.cli import main
from workbench.errors import InputError
from workbench.remote.transfer import Failure


@pytest.mark.parametrize("service", ["station", "dataselect"])
@pytest.mark.parametrize(
    "fault", [429, 503, "cut off", "cut off, no length", "hang up", "redirect"]
)
def test_a_passing_fault_is_tried_again(serve, load, service, fault):
    server = serve(THREE[0])
    server.fail(fault, times=2, service=service)
    assert fetched(case := load()) == {"IU.A"} and not reasons(case)
    assert len({channel.samples.size for channel in case.records().channels}) == 1


@pytest.mark.parametrize(
    ("fault", "words", "tries"),
    [(503, "503", 4), ("cut off", "broke off", 4), ("silence", "in time", 2)],
)
def test_a_station_that_fails_is_named_and_fetched_later(
    serve, load, monkeypatch, fault, words, tries
):
    server = serve()
    server.fail(fault, service="dataselect", station="B")
    monkeypatch.setenv("WORKBENCH_TIMEOUT_S", "0.7" if fault == "silence" else "20")
    assert fetched(case := load()) == {"IU.A", "II.C"} and words in reasons(case)["IU.B"]
    assert server.count(service="dataselect", station="B") == tries
    server.faults.clear()
    assert fetched(case) == ALL and not reasons(case)
    assert server.count(service="dataselect", station="A") == 1


def test_retry_after_is_honoured_within_bounds(serve, load):
    server, stages = serve(THREE[0]), []
    server.fail(429, headers={"Retry-After": "3600"}, times=1)
    with pytest.raises(InputError, match=r"429 .* a pause of 3600 s"):
        load().fetch(progress=False)
    server.fail(429, headers={"Retry-After": "1"}, times=1)
    start = time.monotonic()
    load().fetch(lambda share, stage: stages.append(stage))
    assert time.monotonic() - start >= 1 and any("again in 1 s" in stage for stage in stages)
    assert 28 < Failure.answered(503, formatdate(time.time() + 30)).wait_s <= 30
    assert Failure.answered(503, "soon").wait_s == 0


def test_a_request_that_is_too_large_is_split_with_the_same_result(serve, load, tmp_path):
    def too_large(query):
        span_s = type(ORIGIN)(query["endtime"]) - type(ORIGIN)(query["starttime"])
        several = "," in query["channel"] and query.get("level") != "channel"
        return span_s > 600 or several or query["network"].count(",") > 8

    server, case = serve(THREE[0]), load()
    fetched(case)
    lock = (tmp_path / "work/case.lock.json").read_text()
    shutil.rmtree(tmp_path / "cache")
    server.fail(413, when=too_large)
    case.fetch(progress=False, refresh=True)
    assert (tmp_path / "work/case.lock.json").read_text() == lock
    assert len(case.records().channels) == 3 and all(c.response for c in case.records().channels)
    server.fail(413, service="dataselect")
    with pytest.raises(InputError, match=r"no body records .*413"):
        case.fetch(progress=False, refresh=True)
    assert case.has_records


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError, OSError, InputError])
def test_a_cancelled_fetch_leaves_an_intact_cache_and_resumes(serve, load, tmp_path, error):
    def cancel(share, stage):
        if server.count(level="response") == 2:
            raise error("cancelled")

    server, case, shares = serve(), load(), []
    with pytest.raises(error, match=r"^cancelled$"):
        case.fetch(cancel)
    assert not case.has_records and not list(tmp_path.rglob("*.part"))
    case.fetch(lambda share, stage: shares.append(share))
    assert shares == sorted(shares) and shares[0] >= 0 and shares[-1] == 1
    assert fetched(case) == ALL and server.count(service="dataselect") == 3
    assert len(files(tmp_path / "cache/fdsn")) == 6


def test_several_centres_and_one_that_is_down(serve, load, monkeypatch):
    one, two = serve(*THREE[:2]), serve(*THREE[1:])
    monkeypatch.setenv("WORKBENCH_FDSN", f"{one.url}, {two.url}/fdsnws/station/1/")
    two.fail(503)
    with pytest.raises(InputError, match=rf"{two.url} answered 503.*2 stations that came"):
        load().fetch(progress=False)
    assert load().has_records and two.url in reasons(load())
    two.faults.clear()
    assert fetched(load()) == ALL and not two.count(service="dataselect", station="B")
    one.fail(204, service="dataselect")
    load().fetch(progress=False, refresh=True)
    assert fetched(load()) == {"IU.B", "II.C"}


def test_a_service_that_keeps_failing_is_left_alone(serve, load):
    server = serve(*[(f"IU.S{n}", 50, 40 * n) for n in range(8)])
    server.fail(503, service="dataselect")
    with pytest.raises(InputError, match="answered 503"):
        load().fetch(progress=False)
    assert server.count(service="dataselect") == 3 * 4


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("dead", "could not be reached"),
        ("elsewhere", "has no FDSN station service"),
        ("web page", "not StationXML"),
        (308, "has moved to"),
        (204, "no body records came"),
    ],
)
def test_a_dead_or_moved_service_is_one_line(serve, load, tmp_path, capsys, fault, words):
    server = serve()
    server.fail(fault, headers={"Location": f"{server.url}/new"})
    if fault == "dead":
        server.stop()
    url = server.url + "/old" * (fault == "elsewhere")
    assert main(["fetch", str(load().path), "--service", url]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line and url in line
    assert files(tmp_path) == {tmp_path / "work/case.toml"}
