"""Reset, the paper's values, state files, figures and code, in every explorer."""

import json
import os
import shlex
import shutil
from pathlib import Path

import pytest
from support.panels import EXPLORERS, SETUP

from workbench import InputError, apps, load_case
from workbench.apps.explorer import Explorer
from workbench.apps.recipe import for_method, opening
from workbench.cli import main
from workbench.io.panel_state import write_new
from workbench.methods import mrf

FORMAT_1 = Path(__file__).with_name("state-format-1.json")
CHANGES = {
    "MrfExplorer": {"speed": 3.3, "smoothing": 0.2},
    "MrfExperiment": {"controls": {"stations": 3}},
    "MysteryExplorer": {"speed": 4},
    "DampingExplorer": {"alpha": 30, "noise": 0.05},
    "DirectivityExplorer": {"alpha": 3, "waves": {"P": False}},
    "MechanismExplorer": {"speed": 3},
    "ClusterExplorer": {"azimuth": 40},
    "SlabExplorer": {"model": "B", "age": 60},
    "MixerExplorer": {"first": {"dip": 33.3}},
    "CatalogueExplorer": {"depth": [380, 500]},
    "DepthExplorer": {"duration": 70, "period": [0, 1]},
    "RecordEditor": {"order": True},
    "DeconvolutionExplorer": {"water_level": 0.3},
    "SearchExplorer": {"colour": "epsilon"},
}
TWO_REGIONS = {"mechanisms": [[25, 66, -120], [355, 85, -125]], "cuts": [[0, 4.0, 1, 0, 0]]}
SAME = {
    "MrfExplorer": "model.variance_reduction",
    "MrfExperiment": "result.model.variance_reduction",
    "MysteryExplorer": "model.variance_reduction",
    "DampingExplorer": "window.damping.alpha",
    "DirectivityExplorer": "result.best.length_km",
    "SlabExplorer": "profile.coldest_c",
    "DepthExplorer": "result.tensor.moment_nm",
}


def run(code):
    names = {}
    exec(code, names)
    return names


def opened(name):
    *lines, last = EXPLORERS[name][0].split("\n")
    explorer = run(
        "\n".join([SETUP, f"from workbench.apps import {name}", *lines, f"explorer = {last}"])
    )["explorer"]
    explorer.wait()
    return explorer


def after(explorer, button):
    button.click()
    explorer.wait()
    assert (explorer.error, explorer.toolbar.error) == (None, None)
    return explorer.state()


def inside(widget):
    return [widget, *(each for part in getattr(widget, "children", ()) for each in inside(part))]


@pytest.fixture(scope="module")
def shared():
    explorer = opened("MrfExplorer")
    yield explorer
    explorer.close()


@pytest.fixture
def explorer(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    after(shared, shared.toolbar.reset)
    return shared


def test_no_explorer_is_left_out():
    kinds = {name for name in apps.__all__ if issubclass(getattr(apps, name), Explorer)}
    assert kinds == set(EXPLORERS) == set(CHANGES)


@pytest.mark.parametrize("name", EXPLORERS)
def test_work_is_saved_reset_restored_and_reproduced(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    quick = mrf.Settings(resamples=0, speed_count=2, smoothing=0.05, rise_time_s=1, cell_km=6)
    monkeypatch.setattr("workbench.apps.mrf_experiment._QUICK", quick)
    explorer = opened(name)
    bar, first, picture = explorer.toolbar, explorer.state(), bytes(explorer.image.value)
    labelled = [each for each in inside(explorer) if getattr(each, "description", "")]
    assert [each.description for each in labelled if not each.tooltip] == []

    extra = TWO_REGIONS if name == "MechanismExplorer" else {}
    explorer.restore_state({"format": 1, "panel": name, "controls": CHANGES[name], "extra": extra})
    explorer.wait()
    changed = after(explorer, bar.save)
    assert changed != first
    assert not extra or changed["extra"] == extra
    assert bytes(explorer.image.value) != picture
    if name in SAME:
        expected = eval(f"explorer.{SAME[name]}")
        assert eval(SAME[name], run(explorer.python())) == pytest.approx(expected, rel=1e-6)
    else:
        compile(explorer.python(), name, "exec")
    pdf = explorer.save_figure("figure.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert after(explorer, bar.reset) == first
    assert after(explorer, bar.restore) == changed
    assert "Saved with" not in bar.status.value
    if not bar.paper.disabled:
        after(explorer, bar.paper)
    explorer.close()


def test_format_1_is_read_and_the_papers_values_are_a_click_away(explorer):
    explorer.restore_state(FORMAT_1)
    settings = explorer.settings
    assert (settings.plane, settings.rupture_velocity_km_s, settings.smoothing) == (2, 4.37, 0.07)
    assert (settings.rise_time_s, settings.exclude) == (1.5, ("IU.ADK",))
    values = after(explorer, explorer.toolbar.paper)["controls"]
    assert (values["plane"], values["speed"], values["smoothing"]) == (1, 4.6, 0.07)


def test_the_papers_values_turn_the_first_and_last_regions():
    explorer = opened("MechanismExplorer")
    turned = TWO_REGIONS | {"mechanisms": [[10, 70, -100], [15, 60, -110]], "cuts": [[0, 4.0]]}
    explorer.restore_state(explorer.state() | {"extra": turned})
    state = after(explorer, explorer.toolbar.paper)
    assert state["extra"]["mechanisms"] == TWO_REGIONS["mechanisms"]
    assert (explorer.strike.value, state["controls"]["speed"]) == (25, 4.1)
    explorer.close()


def test_the_command_gives_the_model_on_screen(explorer):
    explorer.speed.value = 4.300000000000001  # as a browser echoes it
    explorer.wait()
    words = shlex.split(explorer.command())
    assert "rupture_velocity_km_s=4.3" in words
    assert main([*words[1:], "--set", "resamples=0"]) == 0
    found = json.loads((Path(words[-1]) / "result.json").read_bytes())
    assert found["variance_reduction"] == pytest.approx(explorer.model.variance_reduction, abs=1e-4)


def test_a_state_brings_its_case_and_tells_of_other_settings(explorer):
    state = explorer.state()
    explorer.restore_state({**state, "case": "tonga-1996", "controls": {"speed": 3}})
    explorer.wait()
    assert (explorer.case.label, explorer.model.rupture_velocity_km_s) == ("tonga-1996", 3)
    (notice,) = explorer.restore_state(state | {"settings": state["settings"] | {"cell_km": 2}})
    assert "cell_km=2" in notice
    assert explorer.state() == state


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 2', "format 2"),
        ("MrfExplorer", "SlabExplorer", "saved by SlabExplorer"),
        ("japan-sea-1994", "mine", "open the explorer on that case"),
        ("true", "false", "records, which are not here"),
        ("4.37", "NaN", "must be a number"),
        ("4.37", "44", "from 0.5 to 7"),
        ("1.5", "0", "rise_time_s"),
        ('"plane": 2', '"plane": 3', "choose from 1, 2"),
        ('"speed"', '"sped"', "did you mean 'speed'"),
        ("ADK", "<b>", "no '<b>' here"),
        ("]}", "", "cut off"),
    ],
)
def test_a_bad_state_is_named_and_changes_nothing(explorer, old, new, cause):
    before = explorer.state()
    Path("bad.json").write_text(FORMAT_1.read_text().replace(old, new), "utf-16")
    with pytest.raises(InputError, match=f"^bad.json: .*{cause}"):
        explorer.restore_state("bad.json")
    explorer.wait()
    assert (explorer.state(), explorer.error) == (before, None)


def test_a_file_is_replaced_only_when_asked(explorer):
    bar, mine = explorer.toolbar, Path("a&b.svg")
    mine.write_text("mine")
    bar.name.value, bar.kind.value = "a&b.json", "svg"
    after(explorer, bar.save_figure)
    assert mine.read_text() == "mine"
    assert "a&amp;b.svg: exists" in bar.status.value
    after(explorer, bar.replace)
    assert "<svg" in mine.read_text()
    assert list(Path().iterdir()) == [mine]


def test_a_file_system_without_links_still_keeps_files(tmp_path, monkeypatch):
    def no_links(*paths):
        raise PermissionError

    monkeypatch.setattr(os, "link", no_links)
    path = write_new(tmp_path / "state.json", "first")
    with pytest.raises(InputError, match="exists already"):
        write_new(path, "second")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["first"]


def test_an_awkward_path_stays_one_word(tmp_path):
    path = shutil.copy(load_case("japan-sea-1994").path, tmp_path / "it's $(a) b;.toml")
    case, settings = load_case(path, mechanism="10/20/-30"), mrf.Settings(phases="P,SH")
    recipe = for_method(opening(case, settings), case, settings, replica=True)
    assert shlex.split(recipe.command)[3] == str(path)
    names = run(recipe.python)
    assert (names["case"].overrides, names["settings"]) == (case.overrides, settings)


def test_the_busy_sign_is_on_while_a_picture_is_made(explorer):
    seen = []
    explorer.image.observe(lambda _: seen.append("workbench-busy" in explorer._dom_classes))
    explorer.speed.value = 2.2
    explorer.wait()
    assert seen == [True]
    assert "workbench-busy" not in explorer._dom_classes
