"""Shared fixtures: reference data, a private cache, no network, and no needless skips in CI."""

import os
import socket
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")

RELEASES = ("3553811", "ef10a72")

for _name in ("WORKBENCH_MIRROR", "WORKBENCH_RELEASES"):
    if os.environ.get(_name):  # tests and their subprocesses change directory
        os.environ[_name] = str(Path(os.environ[_name]).resolve())


@pytest.fixture(scope="session")
def reference():
    """A function from the name of a reference data set to its folder; skips where it is missing."""
    mirror = os.environ.get("WORKBENCH_MIRROR")

    def folder(name):
        if not mirror or not (Path(mirror) / name).is_dir():
            pytest.skip(f"needs the data set {name} in the folder that WORKBENCH_MIRROR names")
        return Path(mirror) / name

    return folder


@pytest.fixture(scope="session")
def releases():
    """The folder of what each release offered and stored; skips where it is missing."""
    folder = os.environ.get("WORKBENCH_RELEASES")
    if not folder or not all(Path(folder, commit).is_dir() for commit in RELEASES):
        pytest.skip(f"needs {' and '.join(RELEASES)} in the folder that WORKBENCH_RELEASES names")
    return Path(folder)


@pytest.fixture(scope="session", params=RELEASES)
def release(releases, request):
    """Each release's folder in turn, which is named after its commit."""
    return releases / request.param


@pytest.fixture(scope="module")
def blank_figures():
    """For tests that save results and look at no picture: rendering takes most of their time."""
    from matplotlib.figure import Figure

    from workbench.plots import figure

    saved = figure._saved
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(figure, "_saved", lambda _, **options: saved(Figure((0.1, 0.1)), **options))
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"reference", "releases"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.reference)


@pytest.fixture(scope="session", autouse=True)
def _private_cache_and_no_network(tmp_path_factory):
    lookup = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        if host not in (None, "localhost", "127.0.0.1", "::1"):
            pytest.fail(f"a test tried to reach {host}")
        return lookup(host, *args, **kwargs)

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORKBENCH_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("WORKBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("WORKBENCH_FDSN", "none")  # holds for subprocesses and kernels too
        patch.setenv("WORKBENCH_CRUST1", "none")
        patch.delenv("WORKBENCH_FDSN_EVENT", raising=False)
        patch.setenv("no_proxy", "*")  # a proxy on this machine would get past the check
        patch.setattr(socket, "getaddrinfo", loopback_only)
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    lacks_data = item.get_closest_marker("reference") and not os.environ.get("WORKBENCH_MIRROR")
    if report.skipped and os.environ.get("CI") and not lacks_data:
        report.outcome = "failed"
        report.longrepr = f"a skipped test fails in CI: {report.longrepr}"
    return report
