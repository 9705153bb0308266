"""Shallow sources by ``mechanism`` and ``subevents``: a replica made of rays, and real records."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, sparse
from support.mechanism_search import check_search_passes_through

from workbench import InputError, load_case
from workbench.earth.geodesy import destination
from workbench.earth.spherical import SphericalEarth
from workbench.io.picks import Picks
from workbench.io.records import Channel, RecordSet, Station
from workbench.io.writers.fsp import fsp_text
from workbench.methods import mechanism, nondc
from workbench.methods.mechanism.cutting import cut_records
from workbench.methods.mechanism.rectangle import grown, rectangle_grid
from workbench.methods.mechanism.search import first_fault, speeds_km_s
from workbench.methods.mechanism.systems import solve_model
from workbench.processing.arrays import thinned
from workbench.solve.directions import bearing_deg
from workbench.solve.gram import GramProblem
from workbench.source.tensor import kagan_angle_deg
from workbench.synthetics.replica import replica_source, synthetic_records
from workbench.synthetics.station_errors import Flaws

QUICK = mechanism.Settings(plane=1, max_regions=1, speed_count=5, smoothing=0.05, resamples=4)


@pytest.fixture(scope="module")
def case():
    return load_case("neftegorsk-1995")


@pytest.fixture(scope="module")
def parts(case):
    return replica_source(case.event, case.stations, case.manifest.replica, "")


@pytest.fixture(scope="module")
def result(case, parts):
    event, earth = case.event, SphericalEarth()
    places = (
        destination(event.latitude, event.longitude, 45 + 17 * k % 40, 26 * k) for k in range(14)
    )
    sites = [Station("XX", f"S{k}", *place) for k, place in enumerate(places)]
    records = synthetic_records(event, sites, parts, earth, Flaws(), 0, "rays")
    return mechanism.analyse(cut_records(records, earth, QUICK, Picks()))


def test_a_replica_gives_its_centroid_on_a_fault_under_the_surface(case, parts, result):
    centres = [part.shares @ part.offsets_ned_km for part in parts]
    true = np.average(centres, 0, [part.tensor.moment_nm for part in parts])
    model = result.model
    assert result.reliable and model.variance_reduction > 0.92
    assert abs(bearing_deg(model.centroid_ned_km) - bearing_deg(true)) < 10
    # Delays of 2 s at 14 stations hide some of a 35 km rupture's directivity.
    assert np.linalg.norm(model.centroid_ned_km - true) < 0.5 * np.linalg.norm(true)
    assert model.weights.sum() == pytest.approx(1, abs=0.2)
    depths_km = case.event.depth_km + model.offsets_ned_km[:, 2]
    assert depths_km.min() > 0 and depths_km.max() < 30
    assert np.abs(model.cells.turns_deg).max() <= 30 + 1e-6
    assert speeds_km_s(result.waveforms, QUICK)[-1] > 2**0.5 * model.medium.vs_km_s


def test_slip_time_functions_and_exports_hold_the_moment(result):
    model, times_s = result.model, np.linspace(0, 100, 2001)
    assert model.cell_rates(times_s).sum() * 0.05 == pytest.approx(1, rel=2e-3)
    moments = model.slip_m.ravel() * model.rigidities_pa * (1e3 * model.grid.cell_km) ** 2
    assert moments.sum() == pytest.approx(model.moment_nm)
    lines = fsp_text(result.rupture, result.waveform_fits).splitlines()
    cells = np.loadtxt([line for line in lines if line[0] != "%"])
    assert cells[:, 9] == pytest.approx(moments, rel=1e-5)
    summary = result.summary
    assert all(
        low <= summary[key] <= high
        for key, (low, high) in summary["ranges"].items()
        if key in summary
    )
    assert summary["crust"]["layers"][0]["top_km"] == 0 and summary["time_windows"] == 4


def test_a_search_passes_through_a_shallow_result(case, result):
    check_search_passes_through(case, result)


def test_the_rupture_velocity_is_the_slips_and_the_front_has_its_own_row(result):
    speed = result.quantities["rupture_velocity_km_s"]
    front = result.quantities["front_velocity_km_s"]
    assert speed.value == result.model.rupture_velocity_km_s <= front.value
    assert front.value == result.model.fault.rupture_velocity_km_s
    assert speed.interval and not front.interval
    assert {speed.heading, front.heading} <= {row[0] for row in result.table().rows}


def test_slip_against_an_edge_names_the_setting_that_moves_it(result):
    weights = result.model.weights.reshape(result.model.grid.shape).copy()
    weights[:, 0] = 2 * weights[:, weights.sum(axis=0).argmax()]
    (warning,) = replace(result.model, weights=weights.ravel()).warnings
    assert "back edge" in warning and "back_km" in warning and "forward_km" not in warning


def test_each_side_can_be_set_and_only_a_free_one_grows(result):
    data, fault = result.waveforms, result.model.fault
    settings = QUICK.replace(back_km=5, forward_km=9, top_km=3, bottom_km=15, cell_km=2)
    grid = rectangle_grid(data, settings, fault)
    sine = np.sin(np.radians(fault.plane.dip))
    assert grid.extent_km[:2] == pytest.approx((-5, 9), abs=1.01)
    assert data.event.depth_km + sine * np.array(grid.extent_km[2:]) == pytest.approx(
        (15, 3), abs=1
    )
    assert grown(solve_model(data, settings, fault), settings) == fault.growth
    cramped = solve_model(data, QUICK, replace(fault, growth=(0.1, 0.1, 1, 1)))
    assert max(grown(cramped, QUICK)[:2]) > 0.1
    with pytest.raises(InputError, match="does not hold the hypocentre"):
        rectangle_grid(data, QUICK.replace(bottom_km=5), fault)


def test_the_papers_single_window_is_there_and_fits_no_better(result):
    settings = QUICK.replace(time_windows=1, rake_range_deg=0, rupture_velocity_km_s=2.5)
    model = solve_model(result.waveforms, settings, first_fault(result.waveforms, settings, None))
    assert model.rupture_velocity_km_s == 2.5 and not model.cells.turns_deg.any()
    assert model.misfit > result.model.misfit


def test_a_wrong_moment_is_not_reliable_and_withholds_the_verdicts(result):
    model = replace(result.model, weights=3 * result.model.weights)
    wrong = replace(result, model=model)
    assert not (wrong.reliable or wrong.mechanism_changes)
    assert wrong.warnings[0].startswith("Not reliable: The records give")


def test_regional_records_of_a_crustal_source_are_doubted(case):
    assert "within 25°" in mechanism.cut_waveforms(case, replica=True).doubts[0]


def test_a_deep_source_refuses_what_needs_layers():
    waveforms = mechanism.cut_waveforms(load_case("tonga-1996"), replica=True)
    with pytest.raises(InputError, match="time_windows: it needs a shallow source"):
        mechanism.analyse(waveforms, mechanism.Settings(time_windows=3))


def test_products_give_scipys_solution_under_any_counts():
    random = np.random.default_rng(0)
    kernel, data, groups = random.normal(size=(60, 25)), random.normal(size=60), np.arange(60) % 3
    counts, penalty = np.array([2.0, 0, 1]), sparse.csc_array(np.diff(np.eye(25), axis=0))
    roots = np.sqrt(counts[groups])
    stacked = np.vstack([kernel * roots[:, None], 0.7 * penalty.toarray()])
    expected = optimize.nnls(stacked, np.pad(data * roots, (0, 24)))[0]
    found = GramProblem(kernel, data, penalty, groups).solve(0.7, counts=counts)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_an_array_is_binned_and_lone_stations_stay(case):
    random, event = np.random.default_rng(0), case.event
    places = [(60, 30.0 * k) for k in range(12)] + [*random.uniform((70, 40), (75, 50), (200, 2))]
    sites = [
        Station("XX", f"S{k}", *destination(event.latitude, event.longitude, *place))
        for k, place in enumerate(places)
    ]
    channels = tuple(Channel(s.id, s, 0, 1, np.zeros(2), 0, -90, None) for s in sites)
    found = thinned(records := RecordSet(event, channels, ""))
    assert set(sites[:12]) < set(found.stations) and len(found.stations) < 25
    assert len(found.dropped) + len(found.stations) == 212
    few = replace(records, channels=channels[:60])
    assert thinned(few) is few


@pytest.fixture(scope="module")
def denali(reference):
    reference("crust1")
    return load_case(reference("denali2002"), units="displacement")


def test_denali_opens_as_a_thrust_and_runs_east_by_mechanism(denali):
    found = mechanism.analyse(mechanism.cut_waveforms(denali, mechanism.Settings(resamples=2)))
    model = found.model
    assert found.reliable and found.mechanism_changes
    assert abs(model.first_mechanism.rake - 90) < 30 and abs(model.last_mechanism.rake) > 150
    assert 105 < bearing_deg(model.centroid_ned_km) < 125
    assert denali.event.depth_km + model.centroid_ned_km[2] < 20


def test_denali_does_so_by_subevents_too(denali):
    found = nondc.invert_subevents(denali, nondc.SubeventSettings(long_period=False))
    first, second = (part.tensor.planes[0] for part in found.chosen.parts)
    place = found.chosen.model.points[1].offset_ned_km
    assert found.reliable and found.mechanisms_differ.passed
    assert abs(first.rake - 90) < 30 and abs(np.sin(np.radians(second.rake))) < 0.4
    assert 105 < bearing_deg(place) < 125 and denali.event.depth_km + place[2] < 20
    assert (found.place_errors_km[1] > 1).all()


def test_virginia_has_one_mechanism_and_a_false_tensor_is_doubted(reference):
    case = load_case(reference("virginia2011"), units="displacement")
    found = nondc.invert_subevents(case, nondc.SubeventSettings(long_period=False))
    total, true = found.chosen.total.tensor, case.event.tensor
    assert found.reliable and not found.mechanisms_differ.passed
    assert kagan_angle_deg(total, true) < 30 and abs(total.magnitude - true.magnitude) < 0.2
    other = load_case(reference("virginia2011"), units="displacement", mechanism="20/90/0")
    doubted = nondc.invert_subevents(other, nondc.SubeventSettings(long_period=False))
    assert not doubted.reliable and not any(check.passed for check in doubted.checks)


def test_a_known_thrust_gives_its_plane_centroid_and_moment(reference):
    case = load_case(reference("fullwave") / "thrust-a", units="displacement")
    found = mechanism.analyse(mechanism.cut_waveforms(case, mechanism.Settings(resamples=2)))
    model, miss = found.model, found.model.centroid_ned_km - (53.65, 3.94, -1.23)
    assert model.fault.plane.dip == pytest.approx(19, abs=1) and not found.mechanism_changes
    assert np.hypot(*miss[:2]) < 0.2 * 54 and abs(miss[2]) < 5
    assert model.weights.sum() == pytest.approx(1, abs=0.1)
