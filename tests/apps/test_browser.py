"""Every panel in headless Chromium at 1366 × 768, in one session of `workbench lab`."""

import base64
import io
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import lab, panels, small_folder
from support.panels import ask, settle

pytestmark = pytest.mark.slow

LAPTOP_NOTEBOOK_PX = 645  # what JupyterLab's bars leave of 768
SHARES = "__import__('workbench.plots.figure').plots.figure.to_shares"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab") / "lessons"


@pytest.fixture(scope="module")
def page(folder):
    """The opening lesson, with its first cell run."""
    if not lab.find_chromium():
        pytest.skip("needs Chromium on the PATH, or named by WORKBENCH_CHROMIUM")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WORKBENCH_HOME", str(folder.parent / "picks"))
        with lab.jupyter_page(folder, height=768) as page:
            page.set_default_timeout(90_000)
            lab.run_first_code_cell(page)
            ask(page, "globals().update(panel=_)")
            settle(page)
            yield page


def show(page, name):
    if ask(page, "type(panel).__name__") != name:
        panels.open_explorer(page, name)
    page.locator(lab.PICTURE).first.scroll_into_view_if_needed()


def pixels(page):
    shot = page.locator(lab.PICTURE).first.screenshot()
    return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)


def at(page, shares):
    """A place on the page, from Python that gives it as shares of the picture."""
    picture = page.locator(lab.PICTURE).first
    picture.scroll_into_view_if_needed()
    box, (x, y) = picture.bounding_box(), ask(page, shares)
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end=None):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(end or start), steps=6)
    page.mouse.up()
    settle(page)
    assert ask(page, "str(panel.error)") == "None"


def press(page, name):
    page.get_by_role("button", name=name).first.click()
    settle(page)


def look_at(page, name):
    """Keep a screenshot, for whoever sets WORKBENCH_SCREENSHOTS to a folder."""
    if kept := os.environ.get("WORKBENCH_SCREENSHOTS"):
        page.screenshot(path=Path(kept, f"{name}.png"))


def set_theme(page, name):
    theme = {"theme": f"JupyterLab {name}"}
    page.evaluate("t => { window.jupyterapp.commands.execute('apputils:change-theme', t) }", theme)
    page.locator(f'body[data-jp-theme-name="JupyterLab {name}"]').wait_for(state="attached")
    page.locator("#jupyterlab-splash").wait_for(state="detached")


def test_the_opening_explorer_is_within_a_laptops_first_screen(page):
    page.locator(".jp-WindowedPanel-outer").first.evaluate("e => e.scrollTo(0, 0)")
    window = page.locator(".jp-WindowedPanel-outer").first.bounding_box()
    first, picture = page.locator(".jp-Cell").first, page.locator(lab.PICTURE).bounding_box()
    look_at(page, "opening")
    assert first.bounding_box()["y"] >= window["y"]
    assert picture["y"] + picture["height"] <= window["y"] + window["height"]


def test_a_dragged_speed_changes_the_slip_and_not_its_axes(page):
    show(page, "MrfExplorer")
    before, box = pixels(page), lab.slider_handle(page, "rupture velocity").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    drag(page, (x, y), (x - 50, y))
    changed = np.abs(pixels(page) - before).max(axis=2) > 25
    height, width = changed.shape
    assert changed[height // 4 : 4 * height // 5, width // 15 : width // 3].mean() > 0.005
    assert not changed[height // 4 :, : width // 18].any()
    press(page, "Reset")


def test_hovering_needs_no_kernel_and_a_station_answers_everywhere(page):
    show(page, "MrfExplorer")
    view, tip = "panel._loaded.view", page.locator(".workbench-tip")
    trace = at(page, f"{SHARES}({view}._fits.ax, (3, {view}._fits._base[1, 0] + 0.3))")
    cell = at(page, f"{SHARES}({view}._slip.ax, (0, 0))")
    first = ask(page, f"{view}._fits._traces[1].id")
    station, slip_m = first.rpartition(".")[0], ask(page, "float(panel.model.slip_m[16, 16])")
    phases = ask(page, f"sum(t.station.id == {station!r} for t in panel.rates.traces)")
    page.evaluate(
        """() => {
            window.sent = 0;
            const {kernel} = window.jupyterapp.shell.currentWidget.sessionContext.session;
            kernel.anyMessage.connect((_, {direction}) => { window.sent += direction === 'send' });
        }"""
    )
    page.mouse.move(*cell)
    assert f"slip (m): {slip_m:.3g}" in tip.inner_text()
    assert page.locator(".workbench-frame .tick").count() == 53
    look_at(page, "hover-cell")
    page.mouse.move(*trace)
    assert first in tip.inner_text()
    assert page.locator(".workbench-frame .lit").count() == phases
    assert page.locator(".workbench-frame .ring[r='6']").count() == phases + 1  # sphere and map
    assert page.evaluate("window.sent") == 0
    look_at(page, "hover-trace")

    page.locator(".workbench-lens").click()
    page.locator(".workbench-inset").wait_for()
    look_at(page, "enlarged")
    page.locator(".workbench-inset").click()
    page.locator(".workbench-inset").wait_for(state="hidden")
    drag(page, trace)
    assert ask(page, "panel.settings.exclude") == (station,)
    page.locator(".workbench-frame").press("Enter")
    settle(page)
    assert ask(page, "panel.settings.exclude") == ()


def test_the_rupture_plays_and_the_plane_turns_and_returns(page):
    show(page, "MrfExplorer")
    page.locator(".widget-play button").first.click()
    page.wait_for_timeout(900)
    page.locator(".widget-play button").first.click()
    settle(page)
    assert 0 < ask(page, "panel.time.value / panel.time.max") < 1
    assert "slip rate" in ask(page, "panel._loaded.view._slip.unit.get_text()")
    look_at(page, "playing")
    lab.slider_handle(page, "fault dip").press("ArrowRight")
    settle(page)
    assert ask(page, "panel.model.plane.dip") == 33
    press(page, "60/32/174")
    assert ask(page, "panel.model.plane.dip") == 32
    press(page, "Reset")


def test_the_picture_is_sharp_on_a_dense_screen_and_dark_in_the_dark_theme(page):
    show(page, "MrfExplorer")
    picture = page.locator(lab.PICTURE)
    width = picture.bounding_box()["width"]
    zoom = "value => { window.devicePixelRatio = value; window.dispatchEvent(new Event('resize')) }"
    page.evaluate(zoom, 2)
    settle(page)
    assert picture.evaluate("e => e.decode().then(() => e.naturalWidth)") == 2120
    assert picture.bounding_box()["width"] == width
    page.evaluate(zoom, 1)
    assert np.median(pixels(page)) > 240
    set_theme(page, "Dark")
    assert np.median(pixels(page)) < 30


@pytest.mark.parametrize("name", panels.EXPLORERS)
def test_a_control_changes_the_picture_and_the_state_can_be_saved(page, folder, name):
    show(page, name)
    old = pixels(page)
    panels.move_control(page, name)
    assert not np.array_equal(pixels(page), old)
    assert page.locator(".workbench-stale").count() == 0
    panel, picture = page.locator(".workbench-panel"), page.locator(lab.PICTURE).bounding_box()
    assert panel.evaluate("e => e.scrollWidth <= e.clientWidth + 1")
    assert picture["y"] + picture["height"] - panel.bounding_box()["y"] <= LAPTOP_NOTEBOOK_PX
    assert page.locator("img[class^=workbench-still]").is_hidden()
    assert any(json.loads(ask(page, "panel.image.chart")).values())
    panel.evaluate("e => e.scrollIntoView()")
    look_at(page, name)

    page.get_by_role("button", name="Save state").click()
    page.locator(".widget-html", has_text="Saved ").wait_for()
    assert name in [json.loads(path.read_bytes())["panel"] for path in folder.glob("*.json")]
    globals().get(f"use_{name}", lambda page: None)(page)


def use_DirectivityExplorer(page):
    view, pulse = "panel._shown[1]", "panel.result.measured[2]"
    drag(page, at(page, f"{SHARES}({view}.map, (120, 60))"))
    assert ask(page, "panel.direction_deg") == pytest.approx((120, 60), abs=2)
    end_s = ask(page, f"float({pulse}.marks.end_s)")
    place = f"{SHARES}({view}.gallery.ax, {view}.gallery.point({pulse}, {{}}))"
    drag(page, at(page, place.format(end_s)), at(page, place.format(end_s + 8)))
    saved_s = ask(page, f"panel.result.picks.of({pulse}.function.id).end_s")
    assert saved_s == pytest.approx(end_s + 8, abs=0.5)


def use_RecordEditor(page):
    line, place = (
        "panel._shown[1].lines[{}]",
        "panel._shown[1].point(panel._shown[1].lines[{}], {})",
    )
    was_dropped = ask(page, f"bool({line.format(0)}.reason)")
    drag(page, at(page, place.format(0, 4)))
    assert ask(page, f"panel.review.picks.of({line.format(0)}.id).use") is was_dropped
    row = ask(page, "next(k for k, e in enumerate(panel._shown[1].lines) if k and not e.reason)")
    onset_s = ask(page, f"float({line.format(row)}.onset_s)")
    drag(page, at(page, place.format(row, onset_s)), at(page, place.format(row, onset_s - 1)))
    assert ask(page, f"float({line.format(row)}.onset_s)") == pytest.approx(onset_s - 1, abs=0.15)


def use_ClusterExplorer(page):
    before = ask(page, "panel.azimuth.value")
    drag(page, at(page, "(0.4, 0.5)"), at(page, "(0.6, 0.5)"))
    assert (ask(page, "panel.azimuth.value") - before) % 360 == pytest.approx(48, abs=1)


def use_SearchExplorer(page):
    place = f"{SHARES}(panel._shown[1].map.ax, {{}})"
    point = ask(page, "panel.search.point((5, 12))")
    drag(page, at(page, place.format((point["duration_s"], point["depth_km"]))))
    assert ask(page, "panel.chosen") == point
    misfit = ask(page, "float(panel.grid[5, 12])")
    assert f"misfit: {misfit:.3g}" in page.locator(".workbench-tip").inner_text()
    press(page, "Pin")
    drag(page, at(page, place.format((90, 10))), at(page, place.format((140, 60))))
    ends = ask(page, "[(a.low, a.high) for a in (panel.search.x, panel.search.y)]")
    assert np.array(ends) == pytest.approx(np.array([(90, 140), (10, 60)]), abs=2)
    assert ask(page, "bool(panel.grid.notnull().all())")
    look_at(page, "refined")


def test_a_dropped_zip_and_a_chosen_folder_open(page, folder, tmp_path):
    (event := tmp_path / "my event").mkdir()
    small_folder.write(small_folder.furnished(event) / "waves" / "a.mseed")
    (event / "notes.bin").write_bytes(np.random.default_rng(0).bytes(3_000_000))  # two pieces
    packed = Path(shutil.make_archive(tmp_path / "packed", "zip", event)).read_bytes()
    panels.run_cell(page, "from workbench.apps import CaseChooser\n(panel := CaseChooser())")
    page.locator(".workbench-drop").evaluate(
        """async (zone, text) => {
            const dataTransfer = new DataTransfer();
            const bytes = Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
            dataTransfer.items.add(new File([bytes], 'packed.zip'));
            zone.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
        }""",
        base64.b64encode(packed).decode(),
    )
    page.get_by_text("packed, with 1 station").wait_for()
    assert (folder / "uploads/packed/notes.bin").read_bytes() == (event / "notes.bin").read_bytes()
    page.locator(".workbench-drop input[webkitdirectory]").set_input_files(event)
    page.get_by_text("my event, with 1 station").wait_for()
    assert ask(page, "panel.case.event.depth_km") == 500
    look_at(page, "CaseChooser")
