import time
from dataclasses import replace

import numpy as np
import pytest

from workbench import load_case
from workbench.apps.location import ClusterExplorer
from workbench.apps.slab_temperature import SlabExplorer
from workbench.methods import location
from workbench.plots import location as plots
from workbench.plots import slab_temperature as slab_plots
from workbench.plots.figure import png
from workbench.plots.location_view import presets, screen_axes


@pytest.fixture(scope="module")
def lesson():
    case = load_case("tonga-1994")
    sequence = location.synthetic_sequence(case)
    found = location.relocate(case, sequence.arrivals, sequence.durations)
    return found, location.fit_plane(found), location.end_of_rupture(case, sequence.durations)


def median_ms(panel, control, values):
    times = []
    for value in values:
        before, start = panel.image.value, time.perf_counter()
        control.value = value
        panel.wait()
        times.append(time.perf_counter() - start)
        assert panel.error is None and panel.image.value != before
    return 1e3 * np.median(times)


def test_presets_show_the_plane_on_edge_and_in_full_and_north_up(lesson):
    plane = lesson[1]
    axes = {name: screen_axes(*angles) for name, angles in presets(plane).items()}
    assert axes["along strike"][2] == pytest.approx(plane.axes[0])
    assert axes["face-on"][2] == pytest.approx(-plane.axes[2])
    assert axes["map"] == pytest.approx(np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]))


def test_the_cluster_turns_by_slider_button_and_drag(lesson):
    found, plane, _ = lesson
    panel = ClusterExplorer(found, plane)
    print(f"cluster: {median_ms(panel, panel.azimuth, range(10, 80, 10)):.0f} ms")
    panel.presets["along strike"].click()
    assert (panel.azimuth.value, panel.elevation.value) == (round(plane.strike_deg), 0)
    for kind, x in (("move", 330 / 600), ("move", 350 / 600), ("release", 350 / 600)):
        panel.image.receive({"kind": kind, "start": [0.5, 0.5], "now": [x, x], "station": ""})
    assert (panel.azimuth.value, panel.elevation.value) == (round(plane.strike_deg) + 20, 20)
    was_nearest = screen_axes(plane.strike_deg, 0)[2]
    right, up, _ = screen_axes(panel.azimuth.value, panel.elevation.value) @ was_nearest
    assert right > 0 > up
    panel.close()


def test_an_outline_is_its_ellipsoids_shadow(lesson):
    found = lesson[0]
    (end,) = found.of_kind("end")
    panel = ClusterExplorer(replace(found, events=(end,)))
    east, north = panel.view.ellipses.get_paths()[0].vertices.T
    centre, reach = end.ellipsoid.centre_ned_km, np.sqrt(np.diag(end.ellipsoid.shape_km2))
    assert (north.max(), east.max()) == pytest.approx((centre + reach)[:2], abs=0.03)
    panel.close()


def test_figures_and_tables_say_synthetic_only_when_it_is(lesson):
    found, plane, end = lesson
    for synthetic in (True, False):
        cluster, stop = replace(found, synthetic=synthetic), replace(end, synthetic=synthetic)
        for figure in (plots.views(cluster, plane), plots.durations(stop)):
            for ax in figure.axes:
                assert any(text.get_text() == "synthetic" for text in ax.texts) == synthetic
        for table in (plots.event_table(cluster, plane), plots.end_table(stop)):
            assert ("synthetic" in table.caption) == synthetic


def test_the_slab_panel_follows_its_controls():
    panel = SlabExplorer()
    warm = panel.profile.coldest_c
    print(f"slab: {median_ms(panel, panel.rate, range(11, 18)):.0f} ms")
    assert panel.profile.coldest_c < warm
    panel.model.value = "B"
    panel.wait()
    slab = panel.field.slab
    assert (slab.rate_cm_yr, slab.dip_deg, slab.bends) == (12, 85, False)
    assert slab_plots.gradient_table().rows[2][-1] + " °C/km" in panel.message.value
    panel.close()


def test_the_slab_figure_marks_the_end_on_the_underside_of_the_curve():
    figure = slab_plots.overview(beyond_km=20)
    curve, end, _ = figure.axes[1].lines
    assert end.get_xdata() == pytest.approx([-17.5, -37.5])
    assert end.get_ydata() == pytest.approx(np.interp(end.get_xdata(), *curve.get_data()))
    assert png(figure, 40).startswith(b"\x89PNG")
