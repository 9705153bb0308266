"""Where events would be asked for. Only addresses are compared; nothing is contacted."""

import pytest

from workbench.catalogues.global_cmt import current_address
from workbench.remote.fdsn.addresses import event_services, record_services

USGS = "https://earthquake.usgs.gov"


@pytest.mark.parametrize(
    "name", ["EARTHSCOPE", "EARTHSCOPE+USGS", "iris", "https://service.iris.edu/fdsnws/event/1"]
)
def test_earthscope_leaves_events_to_the_usgs_and_global_cmt(monkeypatch, name):
    monkeypatch.delenv("WORKBENCH_GCMT", raising=False)
    assert event_services([name]) == [USGS]
    monkeypatch.setenv("WORKBENCH_FDSN", name)
    assert event_services([]) == [USGS]
    assert "gcmt" in current_address([])
    assert USGS not in record_services([], [], "case.toml")


@pytest.mark.parametrize("name", ["none", "http://127.0.0.1:8080"])
def test_any_other_service_is_the_only_one_asked(monkeypatch, name):
    monkeypatch.delenv("WORKBENCH_GCMT", raising=False)
    monkeypatch.setenv("WORKBENCH_FDSN", name)
    assert current_address([]) is None
