import pytest
from support.pairs import Pair

from workbench import InputError, load_case
from workbench.apps import DampingExplorer, DirectivityExplorer
from workbench.cases.saved_picks import read_picks
from workbench.methods import egf
from workbench.methods.egf.analysis import picks_file

LESSON = "02_tikhonov_egf.ipynb"


@pytest.fixture(autouse=True)
def _own_picks(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))


@pytest.fixture(scope="module")
def case():
    return load_case("neftegorsk-1995")


@pytest.fixture
def explorer(case):
    explorer = DirectivityExplorer(case, replica=True)
    yield explorer
    explorer.close()


def picture(panel):
    panel.wait()
    assert panel.error is None
    return bytes(panel.image.value)


def test_every_damping_control_changes_the_picture(case):
    panel = DampingExplorer(case, replica=True)
    pictures, quiet = {picture(panel)}, panel.window.damping.alpha
    for control, value in ((panel.alpha, 100.0), (panel.noise, 0.1), (panel.others, True)):
        control.value = value
        pictures.add(picture(panel))
    assert panel.window.damping.alpha > quiet
    panel.choice.value = "II.KIV.P"
    pictures.add(picture(panel))
    assert (len(pictures), panel.window.pair.id) == (5, "II.KIV.P")
    panel.close()


def test_every_directivity_control_shows_what_the_library_gives(case, explorer):
    assert explorer.quantity.label == "best fit"
    pictures, (p, sh, *_) = {picture(explorer)}, explorer.waves.children
    for control, value in (
        (explorer.quantity, "peak_time_s"),
        (explorer.alpha, 10.0),
        (p, False),
        (sh, False),
    ):
        control.value = value
        pictures.add(picture(explorer))
    assert len(pictures) == 5
    settings = egf.Settings.of(case).replace(alpha_factor=10, phases="Love,Rayleigh")
    expected = egf.analyse(egf.deconvolve(case, replica=True), settings)
    assert explorer.result.best.length_km == pytest.approx(expected.best.length_km)
    assert "These rays give no dip" in explorer.table.value
    assert explorer.result.finite_fault is None


def test_picks_are_saved_checked_and_undone(explorer):
    before, path = picture(explorer), picks_file(explorer.result.functions)
    explorer.pick("IU.MA2.Love", end_s=20.0)
    assert picture(explorer) != before
    assert explorer.result.measured[0].marks.end_s == 20
    with pytest.raises(InputError, match="after its onset"):
        explorer.pick("IU.MA2.Love", onset_s=25.0)
    assert read_picks(path, None).by_name["IU.MA2.Love"].onset_s is None
    explorer.pick("IU.MA2.Love", end_s=None)
    assert picture(explorer) == before


@pytest.mark.parametrize("kind", [DampingExplorer, DirectivityExplorer])
def test_a_given_small_event_is_still_used_after_a_visit_to_another_case(kind, tmp_path):
    large, small = (load_case(each, units="velocity") for each in Pair(stations=5).write(tmp_path))
    panel = kind(large, small=small)
    first = picture(panel)
    panel.case.value = dict(panel.case.options)["neftegorsk-1995"]
    assert picture(panel) != first
    panel.case.value = large
    assert picture(panel) == first
    panel.close()


def test_no_waves_is_said_and_the_panel_recovers(explorer):
    for switch in explorer.waves.children:
        switch.value = False
    explorer.wait()
    assert "switched off" in explorer.message.value
    explorer.waves.children[2].value = True
    picture(explorer)
    assert {each.phase for each in explorer.result.best.readings} == {"Love"}
