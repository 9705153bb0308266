"""Every explorer in headless Chromium, on one server."""

import json

import pytest
from support import lab, panels

LAPTOP_NOTEBOOK_PX = 645  # what JupyterLab's bars leave of 768


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab") / "notebooks"


@pytest.fixture(scope="module")
def page(folder):
    if not lab.find_chromium():
        pytest.skip("needs Chromium on the PATH, or named by WORKBENCH_CHROMIUM")
    with panels.scratch_page(folder) as page:
        yield page


@pytest.mark.parametrize("name", panels.EXPLORERS)
def test_a_control_changes_the_picture_and_the_state_can_be_saved(page, folder, name):
    panels.open_explorer(page, name)
    old = page.locator(lab.PICTURE).screenshot()
    panels.move_control(page, name)
    assert page.locator(lab.PICTURE).screenshot() != old
    assert page.locator(".workbench-stale").count() == 0
    panel, picture = page.locator(".workbench-panel"), page.locator(lab.PICTURE).bounding_box()
    assert panel.evaluate("e => e.scrollWidth <= e.clientWidth + 1")
    assert picture["y"] + picture["height"] - panel.bounding_box()["y"] <= LAPTOP_NOTEBOOK_PX
    assert page.locator("img[class^=workbench-still]").is_hidden()

    page.get_by_role("button", name="Save state").click()
    page.locator(".widget-html", has_text="Saved ").wait_for()
    assert name in [json.loads(path.read_bytes())["panel"] for path in folder.glob("*.json")]
