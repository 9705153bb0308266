import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from obspy import UTCDateTime

from workbench.cases.case import load_case
from workbench.catalogues.seismicity import synthetic_slab
from workbench.io.records import Station
from workbench.plots.focal_sphere import plane_trace, plot_focal_sphere, project
from workbench.plots.labels import mark_synthetic
from workbench.plots.maps import station_map
from workbench.plots.slab import plot_slab_section
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

FIJI = Event(UTCDateTime(2000, 1, 1), -18, 179.9, 550)


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1]


def filled(tensor, x, y):
    figure = Figure(figsize=(4, 4))
    ax = figure.subplots()
    plot_focal_sphere(ax, tensor)
    image = pixels(figure)
    columns, rows = ax.transData.transform(np.column_stack([x, y])).astype(int).T
    return image[rows, columns, 0] < 230


def rays(count=300):
    random = np.random.default_rng(1)
    takeoff = random.uniform(0, 85, count)
    return random.uniform(0, 360, count), np.where(np.arange(count) % 2, takeoff, 180 - takeoff)


def test_an_up_going_ray_plots_at_its_antipode():
    x, y = project(345.5, 152.5)
    assert np.degrees(np.arctan2(x, y)) == pytest.approx(165.5)
    assert np.hypot(x, y) == pytest.approx(0.337, abs=1e-3)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_the_trace_of_the_tensor_is_drawn(scale):
    explosion = np.array([3, 1, 1, 0, 0, 0]) * scale
    assert filled(MomentTensor(tuple(explosion)), *project(*rays())).all()
    assert not filled(MomentTensor(tuple(-explosion)), *project(*rays())).any()


def test_the_fill_is_the_sign_of_p_on_rays_up_and_down():
    tensor = MomentTensor.from_plane(NodalPlane(30, 60, 45))
    azimuth, takeoff = np.radians(rays())
    level = np.sin(takeoff)
    ray = np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), np.cos(takeoff)])
    amplitude = np.sum(ray @ tensor.matrix * ray, axis=1)
    clear = np.abs(amplitude) > 0.05
    assert np.array_equal(filled(tensor, *project(*rays()))[clear], amplitude[clear] > 0)


def test_a_plane_runs_from_its_strike_and_bows_towards_its_dip():
    x, y = plane_trace(NodalPlane(30, 60, 0))
    assert (x[0], y[0]) == pytest.approx(project(30, 90))
    assert (x[60], y[60]) == pytest.approx(project(120, 30))


def test_a_global_map_draws_offline_and_leaves_matplotlib_alone():
    case, figure, before = load_case("tonga-1996"), Figure(), dict(matplotlib.rcParams)
    ax = station_map(figure.subfigures(1, 2)[0], case.event, case.stations, synthetic=True)
    pixels(figure)
    assert {"PMSA", "60°", "synthetic"} <= {text.get_text() for text in ax.texts}
    assert dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("longitude", [-179.9, 180.1])
def test_a_map_across_the_dateline_stays_local_and_names_stay_text(longitude):
    figure = Figure()
    ax = station_map(figure, FIJI, [Station("", r"$\nonsense^$", -18, longitude)])
    pixels(figure)
    assert ax.collections[0].get_offsets()[0, 0] == pytest.approx(21e3, rel=0.02)
    assert ax.get_xlim()[1] < 30e3


@pytest.mark.parametrize("stations", [[], [Station("", "FAR", 18, -0.1)]])
def test_a_map_with_no_station_or_one_at_the_antipode(stations):
    figure = Figure()
    station_map(figure, FIJI, stations)
    pixels(figure)


def test_a_section_runs_down_the_dip_and_shows_it():
    cloud = synthetic_slab(FIJI, NodalPlane(200, 50, 0), 20)
    ax = Figure().subplots()
    assert plot_slab_section(ax, FIJI, cloud, rupture_ned_km=[[5, 0, 1]]) == pytest.approx(
        290, 0.01
    )
    slope = np.polyfit(*np.array(ax.collections[0].get_offsets()).T, 1)[0]
    assert np.degrees(np.arctan(slope)) == pytest.approx(50, abs=2)
    assert ax.yaxis_inverted()
    mark_synthetic(ax)
    assert [text.get_text() for text in ax.texts].count("synthetic") == 1


def test_a_section_without_seismicity():
    figure = Figure()
    plot_slab_section(figure.subplots(), FIJI, None)
    pixels(figure)
