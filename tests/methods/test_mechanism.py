"""The waveform inversion: against replicas made another way, analytic cases and real records."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize
from support.tonga import FAR_EDGE_NED_KM, FIRST, LAST

from workbench import InputError, load_case
from workbench.apps import MechanismExplorer
from workbench.cli import main
from workbench.methods import mechanism
from workbench.methods.mechanism.experiments import resolution_test
from workbench.methods.mechanism.inversion import WaveformSystem
from workbench.methods.mechanism.model import RAMP
from workbench.methods.mechanism.regions import Cut, Regions
from workbench.methods.mechanism.search import Search
from workbench.results.slip_history import trapezoid
from workbench.solve.parallel import one_blas_thread
from workbench.solve.smoothing import second_differences
from workbench.source.scaling import crack_stress_drop_mpa
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg


def angle(a, b):
    return kagan_angle_deg(MomentTensor.from_plane(a), MomentTensor.from_plane(b))


@pytest.fixture(scope="module")
def case():
    return load_case("tonga-1994")


@pytest.fixture(scope="module")
def tonga(case):
    return mechanism.analyse(mechanism.cut_waveforms(case, replica=True))


def test_the_replica_gives_its_mechanisms_and_speed_from_the_long_period_one(tonga, case):
    assert min(angle(case.event.planes[0], true) for true in (FIRST, LAST)) > 15
    assert angle(tonga.model.first_mechanism, FIRST) < 10
    assert angle(tonga.model.last_mechanism, LAST) < 10
    assert tonga.model.fault.rupture_velocity_km_s == pytest.approx(4.1, abs=0.4)
    assert tonga.mechanism_changes
    assert tonga.model.fault.plane.dip > 55
    assert tonga.verdict.resolved


def test_the_rupture_ends_where_the_replica_does_and_outside_the_band(tonga):
    assert np.linalg.norm(tonga.model.end_ned_km - FAR_EDGE_NED_KM) < 8
    assert tonga.confined.misfit > 1.2 * tonga.model.misfit
    assert tonga.confined.share_outside(tonga.band) == 0
    assert 0.3 < tonga.model.share_outside(tonga.band) < 0.6
    assert set(tonga.curves) == {(1, False), (1, True), (2, False), (2, True)}


def test_pas_and_unm_stay_in_and_reverse(tonga):
    assert {"PAS.P", "UNM.P"} <= {name.partition(".")[2] for name in tonga.model.reversals}
    assert tonga.constant.reversals == ()


def test_the_time_function_and_the_slip_hold_the_moment(tonga):
    model, times_s = tonga.model, np.linspace(0, 30, 3001)
    force_n = model.waveforms.medium.rigidity_pa * (1e3 * model.grid.cell_km) ** 2
    assert model.moment_rates_nm_s(times_s).sum() * 0.01 == pytest.approx(3.05e20, rel=1e-3)
    assert model.slip_m.sum() * force_n == pytest.approx(3.05e20)
    assert model.weights.sum() == pytest.approx(1, abs=0.25)


def test_a_warm_solve_is_scipys(tonga):
    regions = tonga.model.fault.regions.changed(0, NodalPlane(40, 60, -100))
    fault, settings = replace(tonga.model.fault, regions=regions), mechanism.Settings(cell_km=7)
    system = WaveformSystem(tonga.waveforms, settings, fault)
    stacked = np.vstack([system.kernel(regions), fault.smoothing * system.penalty.toarray()])
    expected = optimize.nnls(stacked, np.pad(tonga.waveforms.data, (0, system.penalty.shape[0])))[0]
    found = system.solve(fault, system.solve(tonga.model.fault)).weights[system.live]
    np.testing.assert_allclose(found, expected, atol=1e-6 * expected.max())


def test_a_curved_fault_moves_nodes_a_few_km_and_the_fit_little(tonga):
    fault = replace(tonga.model.fault, curved=True)
    curved = WaveformSystem(tonga.waveforms, tonga.settings, fault).solve(fault)
    moved = np.linalg.norm(curved.offsets_ned_km - tonga.model.offsets_ned_km, axis=1)
    assert moved[curved.labels == 0].max() < 0.1
    assert 1 < curved.moment_shares @ moved < 10
    assert curved.misfit < 0.5 * tonga.constant.misfit


def test_a_constant_mechanism_is_reported_as_constant():
    waveforms = mechanism.cut_waveforms(load_case("tonga-1996"), replica=True)
    with one_blas_thread():
        search = Search(waveforms, mechanism.Settings(), None)
        search.run(lambda stage: None)
    assert search.cuts
    assert not search.model.fault.regions.cuts
    assert angle(search.model.first_mechanism, waveforms.event.planes[0]) < 10


def test_resolution_test_1_keeps_each_moment_and_needs_the_regional_stations(case):
    full, distant = (resolution_test(case, 1, regional=used) for used in (True, False))
    np.testing.assert_allclose(full.moment_ratios, 1, atol=0.05)
    assert full.correlation > distant.correlation + 0.05


def test_resolution_test_2_finds_three_mechanisms(case):
    test = resolution_test(case, 2)
    pairs = zip(test.subevents, test.tensors, strict=True)
    assert max(kagan_angle_deg(part.tensor, found) for part, found in pairs) < 10


def test_the_papers_stress_drop():
    assert crack_stress_drop_mpa(3.05e20, 1540) == pytest.approx(12.3, abs=0.05)


def test_a_trapezoid_has_unit_area_and_second_differences_ignore_a_ramp():
    assert trapezoid(np.linspace(-1, 4, 5001), 2.5, RAMP).sum() * 1e-3 == pytest.approx(1)
    rows, columns = np.mgrid[:6, :7]
    rough = second_differences((6, 7))
    fields = np.c_[(2.0 * rows - columns).ravel(), (rows**2.0 + columns**2).ravel()]
    inside = np.abs(rough @ fields).reshape(6, 7, 2)[1:-1, 1:-1]
    assert (inside == [0, 4]).all()


def test_cuts_divide_only_their_own_region():
    regions = Regions((FIRST,)).split(Cut(0, None, 2)).split(Cut(1, (1, 0, 0), 0))
    assert regions.labels(np.array([[1.0, 0, 0], [-3, 0, 0], [3, 0, 0]])).tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"confined": True}, "a band needs"), ({"cell_km": 0.01}, "raise cell_km")],
)
def test_impossible_settings_are_named(tonga, changes, cause):
    with pytest.raises(InputError, match=cause):
        mechanism.analyse(replace(tonga.waveforms, slab=None), mechanism.Settings(**changes))


def test_the_explorer_follows_its_controls(case, tonga):
    panel = MechanismExplorer(case, replica=True, result=tonga)

    def after(action):
        action()
        panel.wait()
        assert panel.error is None
        return panel.model

    best = panel.model.misfit
    assert best == pytest.approx(tonga.model.misfit, rel=1e-4)
    single = after(panel.one_mechanism)
    assert single.reversals == ()
    assert single.misfit > 3 * best
    assert after(panel.reset).reversals == tonga.model.reversals
    panel.region.value = 1
    assert after(lambda: setattr(panel.strike, "value", 60)).misfit > 2 * best
    assert panel.model.fault.regions.mechanisms[0] == tonga.model.fault.regions.mechanisms[0]
    after(panel.reset)
    assert after(lambda: setattr(panel.confined, "value", True)).misfit > 2 * best
    assert after(lambda: setattr(panel.band_width, "value", 120)).misfit < 1.1 * best
    assert after(lambda: setattr(panel.plane, "value", 2)).fault.plane.dip < 45
    panel.close()


def run(name, out):
    assert main(["run", "mechanism", name, "--out", str(out)]) in (0, None)
    return json.loads((out / "result.json").read_text())


def test_illapel_fits_and_slips_north(reference, tmp_path):
    reference("illapel2015-body")
    found = run("illapel-2015", tmp_path)
    assert found["data"] == "recorded"
    assert found["reliable"] and found["variance_reduction"] > 0.88
    assert found["centroid_ned_km"][0] > 30 and found["end_ned_km"][0] > 60
    assert {name.rpartition(".")[2] for name in found["used"]} == {"P", "SH"}
    assert not found["mechanism_changes"]
    assert (tmp_path / "published.png").is_file()


def test_bolivia_says_how_little_it_resolves(reference, tmp_path):
    reference("bolivia1994-ida")
    found = run("bolivia-1994", tmp_path)
    assert found["data"] == "recorded"
    assert not found["plane_resolved"]
    assert not found["mechanism_changes"]
    assert "station coverage is too poor" in found["warnings"][0]
