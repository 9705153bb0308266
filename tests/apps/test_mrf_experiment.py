"""The experiment answers with one inversion, and gives a verdict only for what is on screen."""

import threading

import pytest

from workbench.apps import MrfExperiment, mrf_experiment
from workbench.methods import mrf

QUICK = mrf.Settings(speed_count=3, rise_time_s=1, resamples=0)


class Gate:
    """Holds every analysis back until it is opened."""

    def __init__(self, monkeypatch):
        self.reached, self.opened, analyse = threading.Event(), threading.Event(), mrf.analyse

        def held(*arguments):
            self.reached.set()
            assert self.opened.wait(120)
            return analyse(*arguments)

        monkeypatch.setattr(mrf, "analyse", held)


@pytest.fixture
def panel(monkeypatch):
    monkeypatch.setattr(mrf_experiment, "_QUICK", QUICK)
    panel = MrfExperiment()
    yield panel
    assert panel.error is None
    panel.close()


@pytest.fixture
def gate(panel, monkeypatch):
    """The search for three stations has begun, and waits."""
    gate = Gate(monkeypatch)
    gate.first = bytes(panel.image.value), panel.table.value
    panel.controls["stations"].value = 3
    assert gate.reached.wait(120)
    yield gate
    gate.opened.set()


def test_a_first_look_has_no_verdict_and_wait_waits_for_the_whole(panel, gate):
    look, names = bytes(panel.image.value), {}
    assert look != gate.first[0]
    assert panel.table.value == "" != gate.first[1]
    exec(panel.python(), names)
    assert f"reduction {names['model'].variance_reduction:.3f}. There is no" in panel.message.value
    assert len(names["model"].rates.stations) == 3
    with pytest.raises(TimeoutError):
        panel.wait(0.01)
    gate.opened.set()
    panel.wait()
    assert bytes(panel.image.value) != look
    assert "is not resolved" in panel.table.value
    expected = mrf.analyse(panel.experiment.moment_rate_functions(), QUICK)
    assert panel.result.model.variance == expected.model.variance


def test_after_cancel_there_is_no_verdict_until_run(panel, gate):
    panel.cancel()
    gate.opened.set()
    panel.wait()
    assert panel.table.value == ""
    assert "cancelled" in panel.activity.value
    panel.run()
    panel.wait()
    assert len(panel.result.rates.stations) == 3
    assert "is not resolved" in panel.table.value


@pytest.mark.parametrize("count", [4, 12])
def test_an_overtaken_search_is_never_shown(panel, gate, count):
    panel.controls["stations"].value = count
    panel.python()
    gate.opened.set()
    panel.wait()
    assert len(panel.result.rates.stations) == count
    assert f"{count} stations" in panel.table.value
    assert "cancelled" not in panel.activity.value
    assert (bytes(panel.image.value) == gate.first[0]) == (count == 12)
