import gc
import threading
import weakref
from dataclasses import replace

import ipywidgets
import matplotlib.pyplot as plt
import pytest

from workbench import InputError, load_case
from workbench.apps import MrfExperiment, MrfExplorer, mrf_data, panel
from workbench.methods import mrf


@pytest.fixture(scope="module")
def case():
    return load_case("japan-sea-1994")


@pytest.fixture(scope="module")
def rates(case):
    return mrf.moment_rate_functions(case, replica=True)


@pytest.fixture
def explorer(case, rates):
    explorer = MrfExplorer(case, mrf.Settings(speed_count=5, resamples=10), rates=rates)
    explorer.wait()
    assert explorer.error is None
    yield explorer
    explorer.close()


def test_every_control_shows_the_model_that_the_library_gives(explorer):
    pictures = {bytes(explorer.image.value)}
    for control, value in (
        (explorer.speed, 4.4),
        (explorer.smoothing, 0.2),
        (explorer.plane, 2),
        (explorer.rise_time, 1.5),
        (explorer.stations.children[3], False),
    ):
        control.value = value
        explorer.wait()
        assert explorer.error is None
        expected = mrf.invert(explorer.rates, explorer.settings)
        assert explorer.model.slip_m == pytest.approx(expected.slip_m, abs=1e-8)
        pictures.add(bytes(explorer.image.value))
    assert len(pictures) == 6
    assert explorer.settings.exclude == (explorer.rates.stations[3].id,)


def test_a_fast_drag_skips_to_the_last_value(explorer, monkeypatch):
    solve, solved = explorer._loaded.solve, []
    begun, dragged = threading.Event(), threading.Event()

    def held(settings):
        solved.append(settings.rupture_velocity_km_s)
        begun.set()
        dragged.wait(60)
        return solve(settings)

    monkeypatch.setattr(explorer._loaded, "solve", held)
    explorer.speed.value = 2.0
    begun.wait(60)
    for tenths in range(21, 46):
        explorer.speed.value = tenths / 10
    dragged.set()
    explorer.wait()
    assert solved == [2.0, 4.5]
    assert explorer.model.rupture_velocity_km_s == 4.5


def test_an_error_is_shown_as_text_over_a_stale_picture_until_it_is_mended(explorer, monkeypatch):
    def broken(*arguments):
        raise ZeroDivisionError("<b>bold</b>")

    with monkeypatch.context() as patch:
        patch.setattr(mrf_data, "FaultSystem", broken)
        explorer.speed.value = 2.5
        explorer.wait()
    assert isinstance(explorer.error, ZeroDivisionError)
    assert "ZeroDivisionError: &lt;b&gt;bold" in explorer.message.value
    assert "workbench-stale" in explorer.image._dom_classes
    explorer.speed.value = 2.6
    explorer.wait()
    assert explorer.error is None
    assert "workbench-stale" not in explorer.image._dom_classes


def test_no_station_and_a_reversed_range_are_explained(explorer):
    explorer.search_from.value = 9
    explorer.search_button.click()
    assert "lowest speed" in str(explorer.error)
    for switch in explorer.stations.children:
        switch.value = False
    explorer.wait()
    assert isinstance(explorer.error, InputError)
    assert "Every station is switched off" in explorer.message.value


def test_a_search_covers_the_typed_range_and_leads_to_its_best(explorer):
    explorer.search_from.value, explorer.search_to.value = 3.5, 7.5
    explorer.search_button.click()
    explorer.wait()
    assert [model.rupture_velocity_km_s for model in explorer.curves.profile(2)] == [
        3.5,
        4.5,
        5.5,
        6.5,
        7.5,
    ]
    explorer.go_to_best()
    explorer.wait()
    assert (explorer.plane.value, explorer.speed.value) == (1, 4.5)


def test_a_cancelled_search_keeps_what_it_has(explorer):
    explorer.progress.observe(lambda change: change.new > 0.25 and explorer.cancel(), "value")
    explorer.search()
    explorer.wait()
    assert len(explorer.curves.models) == 3
    assert "cancelled" in explorer.activity.value
    assert explorer.cancel_button.disabled
    assert explorer.error is None


def test_a_verdict_is_shown_until_the_stations_change(explorer):
    explorer.judge()
    explorer.wait()
    assert explorer.model.slip_m == pytest.approx(explorer.result.model.slip_m, abs=1e-8)
    assert "12–30" in explorer.table.value
    explorer.stations.children[0].value = False
    explorer.wait()
    assert (explorer.result, explorer.table.value) == (None, "")


def test_another_case_brings_its_own_ranges(explorer, reference):
    reference("stgallen2013-rstf")
    explorer.case.label = "stgallen-2013"
    explorer.wait()
    assert explorer.error is None
    assert not explorer.model.rates.synthetic
    assert explorer.rise_time.value < 0.02
    assert len(explorer.stations.children) == 6
    assert explorer.curves.best.rates.event is explorer.rates.event


def test_names_from_files_stay_text(case, rates):
    named = replace(rates, event=replace(rates.event, name=r"<i>$\nope{$"))
    explorer = MrfExplorer(case, mrf.Settings(speed_count=2, resamples=0), rates=named)
    explorer.judge()
    explorer.wait()
    assert explorer.error is None
    assert "&lt;i&gt;" in explorer.table.value


@pytest.mark.slow
def test_running_a_cell_again_leaves_nothing_behind(case, rates, monkeypatch):
    references, counts = [], []
    for run in range(25):
        monkeypatch.setattr(panel, "_running_cell", lambda run=run: ("cell", str(run)))
        explorer = MrfExplorer(case, mrf.Settings(speed_count=2), rates=rates)
        explorer.wait()
        references.append(weakref.ref(explorer))
        counts.append(len(ipywidgets.widgets.widget._instances))
    gc.collect()
    assert sum(reference() is not None for reference in references) == 1
    assert counts[-1] == counts[0]
    assert plt.get_fignums() == []


def test_an_experiment_can_be_varied():
    experiment = MrfExperiment("2a")
    assert experiment.result.model.plane_number == 1
    first = bytes(experiment.image.value)
    experiment.test.value = "1b"
    assert experiment.experiment.layout == "balanced"
    experiment.controls["stations"].value = 3
    experiment.run()
    experiment.wait()
    assert experiment.error is None
    assert "is not resolved" in experiment.table.value
    assert bytes(experiment.image.value) != first
