"""Eqs. 4-6 on moment rate functions that are written down analytically."""

from dataclasses import replace

import numpy as np
import pytest
from obspy import UTCDateTime
from scipy.ndimage import gaussian_filter1d

from workbench import InputError
from workbench.earth.ray import Medium, Ray
from workbench.io.records import Station
from workbench.methods import mrf
from workbench.methods.mrf.inversion import FaultSystem
from workbench.processing.pulses.rates import MomentRate
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

PLANE = NodalPlane(90, 60, -90)
TRUE = mrf.Settings(plane=1, rupture_velocity_km_s=3, rise_time_s=0.5, smoothing=0.01)


def haskell(direction_ned, depth_km=500.0, plane=PLANE):
    """A 24 km line at 3 km/s: boxcars of length L/v - L cos(psi)/c, in a 10 km/s medium."""
    fine = np.arange(-2, 16, 0.005)
    traces = []
    for number, azimuth in enumerate(range(0, 360, 30)):
        takeoff = (35, 70, 130)[number % 3]
        a, i = np.radians([azimuth, takeoff])
        cosine = np.dot(direction_ned, [np.sin(i) * np.cos(a), np.sin(i) * np.sin(a), np.cos(i)])
        length_s = 24 / 3 - 24 * cosine / 10
        shape = ((fine - 0).clip(0, 0.5) - (fine - length_s).clip(0, 0.5)) / (0.5 * length_s)
        values = gaussian_filter1d(shape, 0.1874 / 0.5 / 0.005)[::80]
        ray = Ray("P", 0, azimuth, takeoff, 10.0, 0, None, 0)
        station = Station("XX", f"S{number}", 0, number)
        traces.append(MomentRate(f"{station.id}.P", station, "P", 50, ray, values, 1.0))
    tensor = MomentTensor.from_plane(plane, 1e20)
    event = Event(UTCDateTime(0), 0, 0, depth_km, "line", tensor, (plane, plane.auxiliary()))
    return mrf.MomentRates(event, Medium(10, 5, 4000), fine[::80], 0.5, 8.5, traces, "line", True)


EAST, DOWN_DIP = (0, 1, 0), (-0.5, 0, 3**0.5 / 2)


@pytest.mark.parametrize("direction", [EAST, DOWN_DIP, np.negative(DOWN_DIP)])
def test_a_line_source_is_put_where_it_ran(direction):
    model = mrf.invert(haskell(direction), TRUE)
    assert model.variance_reduction > 0.995
    assert model.centroid_ned_km == pytest.approx(
        12 * np.array(direction), abs=model.grid.cell_km / 4
    )
    assert model.centroid_time_s == pytest.approx(4.25, abs=0.1)
    assert model.weights.sum() == pytest.approx(1, abs=0.01)


def test_the_search_finds_the_plane_and_the_speed():
    settings = mrf.Settings(smoothing=0.01, speed_range_km_s=(2, 4.5), speed_count=6)
    model = mrf.invert(haskell(DOWN_DIP), settings.replace(rise_time_s=0.5))
    assert (model.plane, model.rupture_velocity_km_s) == (PLANE, 3)


def test_any_strike_and_dip_can_be_given():
    rates = haskell(DOWN_DIP)
    turned = mrf.invert(rates, TRUE.replace(plane=2, strike=90, dip=60))
    assert turned.weights == pytest.approx(mrf.invert(rates, TRUE).weights)
    assert mrf.invert(rates, TRUE.replace(dip=20)).variance > 5 * turned.variance


def test_slip_area_and_stress_drop_are_in_their_units():
    model = mrf.invert(haskell(EAST), TRUE)
    cell_m2 = (model.grid.cell_km * 1e3) ** 2
    assert 1e11 * cell_m2 * model.slip_m.sum() == pytest.approx(1e20)
    area_m2 = cell_m2 * (model.slip_m > 0.05 * model.slip_m.max()).sum()
    assert model.area_km2 == pytest.approx(area_m2 / 1e6)
    assert model.stress_drop_mpa * 1e6 == pytest.approx(2.5e20 / area_m2**1.5)


def test_smoothing_trades_misfit_for_roughness_and_frees_degrees_of_freedom():
    rates = haskell(EAST)
    models = [mrf.invert(rates, TRUE.replace(smoothing=value)) for value in (0.01, 0.1, 1)]
    assert np.all(np.diff([model.variance_reduction for model in models]) < 0)
    assert np.all(np.diff([model.roughness for model in models]) < 0)
    loose = replace(models[0], effective_parameters=models[0].effective_parameters + 30)
    assert loose.variance > 1.1 * models[0].variance


def test_without_smoothing_the_parameters_are_the_cells_that_slip():
    model = mrf.invert(haskell(EAST), TRUE.replace(smoothing=0))
    assert model.effective_parameters == np.count_nonzero(model.weights)


def test_smoothing_means_the_same_on_a_finer_grid():
    settings = TRUE.replace(smoothing=0.1, grid_km=60)
    coarse, fine = (mrf.invert(haskell(EAST), settings.replace(cell_km=km)) for km in (2, 1))
    assert fine.peak_slip_m == pytest.approx(coarse.peak_slip_m, rel=0.1)
    assert fine.area_km2 == pytest.approx(coarse.area_km2, rel=0.1)


def test_the_kernel_equals_its_slow_twin():
    rates = haskell(EAST)
    system = FaultSystem(rates, TRUE, 2, 2.7, 1.3)
    fine = np.arange(-2, 16, 0.002)
    for column in np.random.default_rng(0).choice(system.live.size, 15):
        offset = system.grid.offsets_ned_km[system.live[column]]
        found = system.kernel[:, [column]].toarray().reshape(rates.values.shape)
        for trace, row in zip(rates.traces, found, strict=True):
            start_s = np.linalg.norm(offset) / 2.7 - trace.ray.direction_ned @ offset / 10
            boxcar = ((fine >= start_s) & (fine < start_s + 1.3)) / 1.3
            if start_s < 12:
                expected = gaussian_filter1d(boxcar, 0.3748 / 0.002)[::200]
                assert row == pytest.approx(expected, abs=0.003)


def test_slip_on_the_edge_and_a_grid_cut_by_the_surface_are_warned_of():
    assert mrf.invert(haskell(EAST), TRUE).warnings == ()
    assert "edge" in mrf.invert(haskell(EAST), TRUE.replace(grid_km=30)).warnings[0]
    shallow = mrf.invert(haskell(EAST, depth_km=6), TRUE)
    assert shallow.grid.offsets_ned_km[:, 2].min() > -6
    assert "surface" in shallow.warnings[0]


def test_excluded_stations_leave_the_inversion():
    model = mrf.invert(haskell(EAST), TRUE.replace(exclude="S1, XX.S2,XX.S3.P"))
    assert [item.id for item in model.rates.dropped] == ["XX.S1.P", "XX.S2.P", "XX.S3.P"]
    assert model.predicted.shape[0] == 9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"smothing": 1}, "did you mean 'smoothing'"),
        ({"smoothing": "nan"}, "smoothing=nan"),
        ({"plane": 3}, "plane=3"),
        ({"phases": "P,PKP"}, "phases=P,PKP"),
        ({"speed_range_km_s": "5,2"}, "lowest speed"),
        ({"cell_km": 0.01}, "the limit is 40,000"),
        ({"rise_time_s": 100}, "longer than the moment rate functions"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        mrf.invert(haskell(EAST), TRUE.replace(**changes))
