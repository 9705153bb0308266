from contextlib import ExitStack

import pytest
from support.fdsn import made_up, serving
from support.fetching import THREE

from workbench.cases.case import load_case
from workbench.storage import write_atomically

MANIFEST = """format = 1
event = {{ time = 1994-01-01T00:00:00Z, latitude = 0, longitude = 0, depth_km = {depth}{source} }}
{more}
[[records]]
band = "{band}"
[records.fdsn]
{request}
"""


@pytest.fixture
def serve(monkeypatch, tmp_path):
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("workbench.remote.transfer._FIRST_WAIT_S", 0.001)
    with ExitStack() as stack:

        def serve(*sites, **options):
            server = stack.enter_context(serving(*made_up(*(sites or THREE), **options)))
            monkeypatch.setenv("WORKBENCH_FDSN", server.url)
            return server

        yield serve


@pytest.fixture
def load(tmp_path):
    def load(request="", more="", depth=20, band="body", source=""):
        text = MANIFEST.format(request=request, more=more, depth=depth, band=band, source=source)
        write_atomically(tmp_path / "work" / "case.toml", text)
        return load_case(tmp_path / "work" / "case.toml")

    return load
