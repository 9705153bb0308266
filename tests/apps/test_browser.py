"""The first lesson in headless Chromium, on the JupyterLab that `workbench lab` starts."""

import io

import numpy as np
import pytest
from PIL import Image
from support import lab


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    if not lab.find_chromium():
        pytest.skip("needs Chromium on the PATH, or named by WORKBENCH_CHROMIUM")
    with lab.jupyter_page(tmp_path_factory.mktemp("lab") / "lessons", height=768) as page:
        lab.run_first_code_cell(page)
        lab.wait_until_still(page)
        yield page


def test_the_opening_explorer_is_within_a_laptops_first_screen(page):
    page.locator(".jp-WindowedPanel-outer").first.evaluate("e => e.scrollTo(0, 0)")
    window = page.locator(".jp-WindowedPanel-outer").first.bounding_box()
    first, picture = page.locator(".jp-Cell").first, page.locator(lab.PICTURE).bounding_box()
    assert first.bounding_box()["y"] >= window["y"]
    assert picture["y"] + picture["height"] <= window["y"] + window["height"]


def slip_map(page):
    """The pixels on screen inside the slip map's frame."""
    pixels = np.asarray(Image.open(io.BytesIO(page.locator(lab.PICTURE).screenshot())), int)
    height, width = pixels.shape[:2]
    return pixels[height // 4 : 4 * height // 5, width // 15 : width // 3]


def changes_the_slip(page, act):
    before, source = slip_map(page), page.locator(lab.PICTURE).get_attribute("src")
    act()
    page.wait_for_function(
        "([picture, old]) => document.querySelector(picture).src !== old", arg=[lab.PICTURE, source]
    )
    lab.wait_until_still(page)
    assert page.locator(".workbench-stale").count() == 0
    return (np.abs(slip_map(page) - before).max(axis=2) > 25).mean() > 0.005


@pytest.mark.parametrize("label", ["rupture velocity", "smoothing", "rise time"])
def test_dragging_a_slider_changes_the_slip(page, label):
    def drag():
        box = lab.slider_handle(page, label).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 70, y, steps=12)
        page.mouse.up()

    lab.slider_handle(page, label).scroll_into_view_if_needed()
    assert changes_the_slip(page, drag)


def test_the_other_plane_changes_the_slip(page):
    assert changes_the_slip(page, page.get_by_role("button", name="154/87/58").click)


def test_the_browser_shows_the_values_that_judging_chose(page):
    page.get_by_role("button", name="Judge the plane").click()
    row = page.locator(".widget-html tr", has_text="rupture velocity (km/s)")
    speed = row.locator("td").nth(1).inner_text()
    lab.wait_until_still(page)
    readout = page.locator(".widget-slider", has_text="rupture velocity").locator(".widget-readout")
    assert float(readout.inner_text()) == float(speed)
