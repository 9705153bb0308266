import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from workbench.cases.case import load_case
from workbench.errors import InputError
from workbench.storage import write_atomically

PULSE = b"0 0\n1 1\n2 2\n3 0\n"
MANIFEST = """format = 1
event = {{ time = 2020-01-01T00:00:00Z, latitude = 0, longitude = 0, depth_km = 10 }}
stations.list = [{{ station = "A", latitude = 1, longitude = 1 }}]
[[records]]
kind = "moment-rate"
[[records.pinned]]
dataset = "set"
url = "{url}/one"
sha256 = {{ "A.P.txt" = "{sha}" }}
[[records.pinned]]
dataset = "{dataset}"
url = "{url}/two"
folder = "{folder}"
sha256 = {{ '{name}' = "{sha}" }}
"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        fault = self.server.fault if self.path.startswith("/two") else None
        if self.server.asked.count(self.path) > self.server.faulty_answers:
            fault = None
        if fault == "silence":
            self.server.released.wait(5)
            return
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", "0" if isinstance(fault, int) else str(len(PULSE)))
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()
        if not isinstance(fault, int):
            self.wfile.write({"cut off": PULSE[:5], "altered": PULSE[::-1]}.get(fault, PULSE))

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("WORKBENCH_MIRROR", str(tmp_path / "mirror"))
    monkeypatch.setattr("workbench.remote.transfer._FIRST_WAIT_S", 0.001)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.fault, server.released = [], None, threading.Event()
        server.faulty_answers, server.retry_after = 99, "0"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture
def load(server, tmp_path):
    def load(**changes):
        fields = {"dataset": "set", "folder": "more", "name": "A.S.txt"} | changes
        url, sha = f"http://127.0.0.1:{server.server_port}", hashlib.sha256(PULSE).hexdigest()
        write_atomically(tmp_path / "case.toml", MANIFEST.format(url=url, sha=sha, **fields))
        return load_case(tmp_path / "case.toml")

    return load


def cached(tmp_path):
    return sorted(path.name for path in (tmp_path / "cache").rglob("*") if path.is_file())


def test_only_fetch_downloads_and_only_once(server, load):
    case = load()
    with pytest.raises(InputError, match=r"workbench fetch .*case\.toml"):
        case.records()
    assert not case.has_records and not server.asked
    case.fetch(progress=False)
    case.fetch(progress=False)
    assert server.asked == ["/one/A.P.txt", "/two/more/A.S.txt"]
    assert case.has_records and len(case.records().functions) == 2


def test_the_mirror_is_read_in_place_and_checked(server, load, tmp_path):
    write_atomically(tmp_path / "mirror/set/A.P.txt", PULSE)
    write_atomically(tmp_path / "mirror/set/more/A.S.txt", PULSE + b"4 0")
    with pytest.raises(InputError, match=r"A\.S\.txt: its SHA-256 is not the pinned one"):
        load().records()
    load().fetch(progress=False)
    assert cached(tmp_path) == ["A.S.txt"] and len(load().records().functions) == 2


@pytest.mark.parametrize(
    ("fault", "message", "tries"),
    [
        ("altered", "SHA-256", 2),
        (204, "sent nothing", 1),
        (404, "404", 1),
        (413, "413", 1),
        (429, "429", 4),
        (503, "503", 4),
        ("cut off", "broke off", 4),
        ("silence", "in time", 2),
    ],
)
def test_a_failed_download_leaves_no_file_and_resumes(
    server, load, tmp_path, monkeypatch, fault, message, tries
):
    server.fault = fault
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=rf"A\.S\.txt: .*{message}"),
    ):
        patch.setenv("WORKBENCH_TIMEOUT_S", "0.5" if fault == "silence" else "20")
        load().fetch(progress=False)
    assert cached(tmp_path) == ["A.P.txt"] and server.asked.count("/two/more/A.S.txt") == tries
    server.fault = None
    server.released.set()
    load().fetch(progress=False)
    assert server.asked.count("/one/A.P.txt") == 1 and load().has_records


@pytest.mark.parametrize("fault", [429, 503, "cut off", "altered"])
def test_a_passing_fault_is_tried_again(server, load, fault):
    server.fault, server.faulty_answers = fault, 1
    load().fetch(progress=False)
    assert len(load().records().functions) == 2


def test_a_fetch_can_be_cancelled_while_it_waits(server, load, tmp_path):
    def cancel(share, stage):
        if "again in 60 s" in stage:
            raise ValueError("cancelled")

    server.fault, server.retry_after = 429, "60"
    with pytest.raises(ValueError, match=r"^cancelled$"):
        load().fetch(cancel)
    assert cached(tmp_path) == ["A.P.txt"]


def test_a_link_in_the_cache_is_not_followed_out_of_it(server, load, tmp_path):
    (tmp_path / "outside").mkdir()
    (tmp_path / "cache/pinned").mkdir(parents=True)
    (tmp_path / "cache/pinned/linked").symlink_to(tmp_path / "outside")
    with pytest.raises(InputError, match="a link leads out of the cache"):
        load(dataset="linked").fetch(progress=False)
    assert not list((tmp_path / "outside").iterdir())


def test_a_dead_server(server, load, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="could not be reached"):
        load().fetch(progress=False)
    assert not cached(tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        {"name": "../x"},
        {"name": "/x"},
        {"name": "..\\x"},
        {"name": "C:x"},
        {"folder": "a/../.."},
        {"dataset": ".."},
    ],
)
def test_a_pinned_path_stays_in_its_folder(load, change):
    with pytest.raises(InputError, match="stays in its folder"):
        load(**change)
