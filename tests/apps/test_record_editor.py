import pytest
from support.folders import write_folder

from workbench import InputError
from workbench.apps import RecordEditor
from workbench.cases.saved_picks import read_picks
from workbench.methods import mrf

LESSON = "06_your_own_event.ipynb"


@pytest.fixture
def editor(tmp_path):
    editor = RecordEditor(str(write_folder(tmp_path)), mrf.Settings(phases="P,SH"))
    yield editor
    editor.close()


def saved(editor):
    editor.wait()
    assert editor.error is None
    return read_picks(editor.review.path, editor.review.data.event.time).by_name


def test_changes_are_saved_shown_and_undone(editor):
    picture = bytes(editor.image.value)
    editor.toggle("SY.ADK.P")
    editor.move("SY.COR.P", onset_s=-1.0)
    assert saved(editor).keys() == {"SY.ADK.P", "SY.COR.P"}
    assert "dropped in the picks" in editor.table.value
    assert bytes(editor.image.value) != picture
    editor.reset("SY.ADK.P")
    assert saved(editor).keys() == {"SY.COR.P"}
    for _ in range(3):
        editor.undo_button.click()
    assert saved(editor) == {}
    assert bytes(editor.image.value) == picture


def test_an_end_before_the_onset_is_refused_in_words(editor):
    editor.move("SY.COR.P", end_s=-30.0)
    assert saved(editor) == {}
    assert "must come after its onset" in editor.message.value


def test_edits_made_in_a_spreadsheet_meanwhile_are_kept(editor):
    editor.review.path.write_text("id;use;note\nKIP;no;tilted\n")
    editor.toggle("SY.ADK.P")
    assert saved(editor)["KIP"].note == "tilted"


def test_a_damaged_picks_file_is_never_written_over(editor):
    editor.review.path.write_text("id,use\nKIP,maybe\n")
    with pytest.raises(InputError, match="line 2"):
        editor.toggle("SY.ADK.P")
    assert editor.review.path.read_text() == "id,use\nKIP,maybe\n"


def test_every_page_and_phase_draws(editor):
    pictures = {bytes(editor.image.value)}
    for control, value in ((editor.page, 2), (editor.order, True), (editor.phase, "SH")):
        control.value = value
        assert saved(editor) == {}
        pictures.add(bytes(editor.image.value))
    assert len(pictures) == 4


def test_names_from_files_stay_text(tmp_path):
    folder = write_folder(tmp_path, stations=("ADK", "KIP"))
    event_file = folder / "CMTSOLUTION"
    event_file.write_text(event_file.read_text().replace("name: TEST", r"name: <b>$\x{$"))
    editor = RecordEditor(str(folder))
    assert editor.error is None
    assert "&lt;b&gt;" in editor.table.value


@pytest.mark.parametrize(
    ("method", "name", "phase"),
    [
        ("mechanism", "luzon-1985", "P"),
        ("subevents", "luzon-1985", "P"),
        ("cmt", "luzon-1985", "R.body"),
        ("depth", "colombia-1979", "R1"),
        ("egf", "kamchatka-1999", "P"),
    ],
)
def test_a_menu_shows_and_edits_each_methods_windows(method, name, phase, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    editor = RecordEditor(name, replica=True, method="cmt" if method == "depth" else "mrf")
    editor.method.value = method
    assert saved(editor) == {}
    assert (editor.review.method, editor.phase.value) == (method, phase)
    editor.toggle(id := editor.review.used[0].id)
    assert saved(editor)[id].use is False
    assert id not in {each.id for each in editor.review.used}
    editor.close()
