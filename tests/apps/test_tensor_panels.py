import numpy as np
import pytest

from workbench import InputError
from workbench.apps import CatalogueExplorer, MixerExplorer
from workbench.plots.figure import Picture, png
from workbench.plots.focal_sphere import project
from workbench.plots.mixer import pairs_figure, source_types_figure
from workbench.plots.tensor_catalogue import catalogue_figure, deep_epsilon_table
from workbench.plots.tensor_diagrams import plot_riedesel_jordan, project_axes
from workbench.source.decomposition import decompose
from workbench.source.tensor import MomentTensor
from workbench.source.uncertainty import tensor_samples
from workbench.synthetics.catalogue import synthetic_catalogue
from workbench.synthetics.mixture import PRESETS


def change(panel, control, value):
    before, control.value = panel.image.value, value
    panel.wait()
    assert panel.error is None
    assert panel.image.value != before


def test_the_mixer_follows_its_presets_and_sliders():
    mixer = MixerExplorer()
    assert "+0.143" in mixer.message.value and "Table 3" in mixer.message.value
    change(mixer, mixer.second["moment"], 0.3)
    assert "Table 3" not in mixer.message.value
    expected = {"Sea of Japan": -0.021, "shared null axis": 0, "turned about T": 0.179}
    for preset, epsilon in expected.items():
        change(mixer, mixer.preset, preset)
        assert mixer.mixture.tensor.epsilon == pytest.approx(epsilon, abs=0.002)
    change(mixer, mixer.axis, "P")
    change(mixer, mixer.turn, 90)
    assert mixer.mixture.tensor.epsilon == pytest.approx(-0.5, abs=0.002)
    for switch in mixer.stations.children:
        switch.value = False
    mixer.wait()
    assert mixer.error is None and mixer.waves.stations == ()
    change(mixer, mixer.stations.children[0], True)
    mixer.axis.value = "N"
    mixer.close()


def test_the_mixer_says_when_the_subevents_cancel():
    mixer = MixerExplorer("shared null axis")
    for sliders, rake in ((mixer.first, 0), (mixer.second, 180)):
        sliders["strike"].value, sliders["dip"].value, sliders["rake"].value = 0, 90, rake
    mixer.wait()
    assert "cancel" in mixer.message.value
    change(mixer, mixer.second["rake"], 90)
    mixer.close()
    with pytest.raises(InputError, match="did you mean 'Luzon'"):
        MixerExplorer("luzon")


def test_without_data_the_catalogue_panel_is_synthetic_and_says_how_to_fetch(monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    panel = CatalogueExplorer()
    assert "fetch=True" in panel.message.value and "synthetic" in panel.message.value
    assert "synthetic" in [text.get_text() for text in catalogue_figure(panel.strain).texts]
    assert "synthetic, 1977" in repr(deep_epsilon_table(panel.catalogue))
    change(panel, panel.region, "northern Chile")
    assert panel.strain.epsilon("tension").mean() > 0
    panel.slab.value = "typed"
    change(panel, panel.dip, 80)
    assert panel.strain.slab.dip == 80
    panel.magnitude.value = (9.9, 10)
    panel.wait()
    assert "no earthquake is selected" in panel.message.value
    panel.close()


def test_a_catalogue_of_one_earthquake_is_shown():
    panel = CatalogueExplorer(synthetic_catalogue(1).where(np.array([0])))
    assert panel.error is None and "no slab fitted" in panel.message.value
    panel.close()


def test_axes_plot_where_rays_do():
    assert project_axes([1, 1, 2**0.5]) == pytest.approx(np.array(project(45, 45)))
    assert project_axes([1, 1, -(2**0.5)]) == pytest.approx(np.array(project(45, 135)))


def test_an_ellipse_holds_95_of_100_sampled_axes():
    from matplotlib.path import Path

    tensor, covariance = MomentTensor((0.84, -0.02, -0.82, -0.05, -0.24, 0)), 0.002 * np.eye(6)
    ax = Picture().subplots()
    plot_riedesel_jordan(ax, tensor, covariance)
    ellipse = next(line for line in ax.lines if line.get_color() == "#0072b2")
    points = project_axes(decompose(tensor_samples(tensor, covariance, 4000)).axes[:, 2])
    assert Path(ellipse.get_xydata()).contains_points(points).mean() == pytest.approx(
        0.95, abs=0.015
    )


def test_degenerate_tensors_are_drawn():
    clvd, explosion = MomentTensor((2, -1, -1, 0, 0, 0)), MomentTensor((1, 1, 1, 0, 0, 0))
    ax = Picture().subplots()
    plot_riedesel_jordan(ax, clvd, 0.01 * np.eye(6))
    assert {"T", "N?", "P?"} <= {text.get_text() for text in ax.texts}
    png(source_types_figure({"both": [clvd, explosion]}))
    png(pairs_figure([PRESETS["Luzon"].subevents]))
