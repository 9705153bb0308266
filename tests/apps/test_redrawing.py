"""Pictures that are changed in place, with their text stamped, against those drawn plainly."""

import io

import numpy as np
from PIL import Image

from workbench.apps import CatalogueExplorer, DirectivityExplorer
from workbench.apps.canvas import Canvas
from workbench.plots.egf_directivity import DirectivityView
from workbench.plots.figure import Picture, png
from workbench.plots.tensor_catalogue import catalogue_figure
from workbench.synthetics.catalogue import synthetic_catalogue


def pixels(data):
    return np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), int)


def lettered(**style):
    figure = Picture(figsize=(2, 2))
    figure.text(0.25, 0.25, "Åg j, α₀ 16°", **{"rotation_mode": "anchor"} | style)
    return figure


def test_a_saved_figure_is_plain_and_leaves_the_screen_as_it_was():
    figure, plain = (lettered(ha="center") for _ in range(2))
    canvas = Canvas(figure, changing=figure.texts)
    before = canvas.png()
    assert png(figure, 300) == png(plain, 300)
    assert canvas.png() == before


def assert_shows(panel, figure):
    """Layers are stacked in another order, which shows only in a few pixels where lines cross."""
    assert panel.error is None
    wrong = np.abs(pixels(panel.image.value) - pixels(Canvas(figure).png())).max(axis=2)
    assert np.count_nonzero(wrong > 60) < 20


def test_the_catalogue_keeps_nothing_of_an_earlier_selection():
    panel = CatalogueExplorer(synthetic_catalogue())
    for control, value in (
        (panel.region, "northern Chile"),
        (panel.slab, "each"),
        (panel.region, "south of Honshu"),
        (panel.years, (1980, 1984)),
    ):
        control.value = value
        panel.wait()
        assert_shows(panel, catalogue_figure(panel.strain))
    panel.close()


def test_directivity_keeps_nothing_of_an_earlier_result(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    panel = DirectivityExplorer(replica=True)
    p, sh, *_ = panel.waves.children
    for control, value in (
        (panel.alpha, 100.0),
        (panel.quantity, "peak_time_s"),
        (p, False),
        (sh, False),
        (p, True),
    ):
        control.value = value
        panel.wait()
        assert_shows(panel, DirectivityView(panel.result, panel.quantity.value).figure)
    panel.close()
