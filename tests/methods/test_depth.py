"""Depth from surface waves, against Mineos seismograms, real records and the paper's tables."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support.mineos_sources import blind_folder, true_tensor

from workbench import InputError, list_cases, load_case
from workbench.cli import main
from workbench.methods import depth
from workbench.methods.depth.finiteness import Finiteness
from workbench.methods.depth.first_step import ELEMENTS, patterns
from workbench.methods.depth.second_step import DepthScan, excitation
from workbench.methods.depth.sources import fit_source, tensor_of
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

PAPER_CASES = [case.name for case in list_cases() if case.paper_settings("depth")]


@pytest.fixture(scope="module")
def mineos(reference):
    return reference("mineos-synthetics")


@pytest.fixture(scope="module")
def blind(mineos, tmp_path_factory):
    names = ("thrust18", "oblique45")
    return {name: blind_folder(mineos, name, tmp_path_factory.mktemp(name)) for name in names}


@pytest.fixture(scope="module")
def illapel(reference):
    reference("illapel2015-lh")
    return load_case("illapel-2015")


@pytest.fixture(scope="module")
def spectra():
    return depth.measure_spectra(load_case("michoacan-1985"), replica=True)


def run(case, **settings):
    return depth.analyse(depth.measure_spectra(case, depth.Settings(**settings)))


@pytest.mark.parametrize("waves", ["Rayleigh", "Rayleigh,Love"])
@pytest.mark.parametrize(
    ("name", "depth_km", "duration_s"), [("thrust18", 18, 60), ("oblique45", 45, 40)]
)
def test_mineos_records_give_their_source(mineos, blind, name, depth_km, duration_s, waves):
    result, true = run(blind[name], waves=waves), true_tensor(mineos, name)
    assert result.depth_km == pytest.approx(depth_km, abs=5)
    assert result.reliable and result.finiteness.model == "duration"
    assert result.finiteness.duration_s == pytest.approx(duration_s, abs=5)
    assert result.dip_slip_resolved == (depth_km > 30)
    resolved = 6 if result.dip_slip_resolved else 4
    assert result.tensor.ned_nm[:resolved] == pytest.approx(
        true.ned_nm[:resolved], abs=0.1 * true.moment_nm
    )
    assert result.tensor.ned_nm[2] == pytest.approx(true.ned_nm[2], rel=0.1)


@pytest.mark.parametrize("settings", [{"source": "double-couple"}, {"dip_deg": 60}])
def test_a_double_couple_is_the_mineos_source(mineos, blind, settings):
    result = run(blind["oblique45"], **settings)
    assert result.depth_km == pytest.approx(45, abs=5) and result.minor_share < 1e-6
    assert kagan_angle_deg(result.tensor, true_tensor(mineos, "oblique45")) < 5


def test_love_waves_alone_give_the_horizontal_couples(mineos, blind):
    result, true = run(blind["oblique45"], waves="Love"), true_tensor(mineos, "oblique45").ned_nm
    assert result.elements_nm[:2] == pytest.approx([-true[3], true[1] - true[0]], rel=0.15)
    assert any("Love waves alone" in each for each in result.warnings)


def test_flawed_records_are_left_out_by_name(mineos, tmp_path):
    def spoil(stream):
        stream.select(station="ANMO", component="Z")[0].data *= -1
        stream.select(station="HRV", component="Z")[0].data *= 1e3
        broken = stream.select(station="SNZO", component="Z")[0]
        stream.remove(broken)
        start = broken.stats.starttime
        stream.extend([broken.slice(start, start + 2500), broken.slice(start + 2700)])

    result = run(blind_folder(mineos, "thrust18", tmp_path, spoil), exclude="kev.r2,NOPE")
    reasons = {each.id: each.reason for each in result.spectra.dropped}
    assert "polarity" in reasons["XX.ANMO.R1"] and reasons["XX.HRV.R2"].startswith("outlier")
    assert reasons["XX.SNZO.R1"].startswith("gap") and "XX.SNZO.R2" not in reasons
    assert reasons["XX.KEV.R2"].startswith("excluded") and "XX.KEV.R1" not in reasons
    assert any("NOPE" in each for each in result.spectra.notices)
    assert result.depth_km == pytest.approx(18, abs=5)


def test_records_that_end_before_the_waves_are_refused(mineos, tmp_path):
    def cut(stream):
        stream.trim(endtime=stream[0].stats.starttime + 1200)

    with pytest.raises(InputError, match=r"Rayleigh waves cannot be used: .*too short"):
        run(blind_folder(mineos, "thrust18", tmp_path, cut))


def test_illapel_from_the_command_line(illapel, tmp_path):
    assert main(["run", "depth", "illapel-2015", "--out", str(tmp_path)]) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    low, high = result["depth_range_km"]
    assert result["reliable"] and result["data"] == "recorded" and 8 <= result["depth_km"] <= 40
    assert low < result["depth_km"] < high
    assert result["tensor_ned_nm"][2] == pytest.approx(1.95e21, rel=0.3)
    depths = result["depth_by_finiteness_km"]
    assert depths["step"] > depths["delay"] > depths["duration"]
    assert result["process_time_s"] == pytest.approx(2 * 49.98, abs=10)
    assert result["fault"]["azimuth_deg"] == pytest.approx(321, abs=20)  # toward GCMT's centroid
    assert not result["dip_slip_resolved"] and any("Mrt" in each for each in result["warnings"])
    assert all((tmp_path / name).stat().st_size for name in result["files"])


def test_gdm52_makes_illapel_fit_better(illapel, reference):
    reference("phasevel-gdm52")
    plain, mapped = (
        run(illapel, waves="Rayleigh,Love", path_corrections=p) for p in (None, "gdm52")
    )
    assert 1 - mapped.variance_reduction < 0.7 * (1 - plain.variance_reduction)
    assert mapped.depth_km == pytest.approx(17, abs=10)


@pytest.mark.parametrize("name", PAPER_CASES)
def test_table_2_gives_its_own_double_couples(name):
    case = load_case(name)
    printed, (major, minor) = case.published.of("depth"), case.event.tensor.double_couples
    assert major.moment_nm == pytest.approx(printed["moment_nm"].value, rel=0.015)
    assert kagan_angle_deg(major, MomentTensor.from_plane(printed["plane"].plane)) < 1.5
    if minor:  # the elements are printed to two figures
        share = 100 * minor.moment_nm / major.moment_nm
        assert share == pytest.approx(printed["minor_percent"].value, abs=1.2)
        assert np.allclose(major.matrix + minor.matrix, case.event.tensor.matrix, atol=1e8)
        keys = ("mxy", "myy_minus_mxx", "myy_plus_mxx", "myz", "mxz")
        elements = [printed[f"{key}_nm"].value for key in keys]
        assert tensor_of(elements).ned_nm == pytest.approx(case.event.tensor.ned_nm)


@pytest.mark.parametrize("name", PAPER_CASES)
def test_a_replica_gives_its_depth_under_its_own_fault(name):
    case = load_case(name)
    result = run(case, **case.paper_settings("depth"))
    assert result.spectra.synthetic and len(PAPER_CASES) == 9 and not case.serves("body")
    assert result.depth_km == pytest.approx(case.manifest.mantle_replica.depth_km, abs=5)


def test_the_scans_find_a_replicas_rupture(spectra):
    result = depth.analyse(spectra)
    assert result.finiteness.model == "fault"
    assert result.finiteness.length_km == pytest.approx(165, rel=0.1)
    assert result.finiteness.azimuth_deg == pytest.approx(123, abs=10)
    low, high = result.bootstrap_range_km
    assert low <= result.depth_km <= high and 0 < high - low < 20


def test_overlapping_trains_are_left_out(spectra):
    overlaps = {each.id for each in spectra.dropped if each.reason.startswith("overlap")}
    assert {"SR.ANMO.R2", "SR.ANMO.R3"} <= overlaps  # 17° away
    chile = depth.measure_spectra(load_case("valparaiso-1985"))
    overlaps = {each.id for each in chile.dropped if each.reason.startswith("overlap")}
    assert {"ID.BJT.R1", "ID.BJT.R2", "ID.BJT.R3"} <= overlaps  # 170° away, where R3 meets R4


def test_the_choices_move_the_result_as_physics_says(spectra, tmp_path):
    def under(**changes):
        return depth.analyse(spectra, spectra.settings.replace(**changes))

    usual = under()
    assert under(q_scale=1.1).depth_km > usual.depth_km > under(q_scale=0.9).depth_km
    rows = zip(spectra.periods_s, 1.1 * usual.steps[0].spectra.modes.q, strict=True)
    (tmp_path / "q.csv").write_text("period_s,q\n" + "".join(f"{t},{q}\n" for t, q in rows))
    assert under(q_table=str(tmp_path / "q.csv")).depth_km == under(q_scale=1.1).depth_km
    assert under(distributed=True).extent_km == pytest.approx(2 * usual.depth_km, rel=0.3)
    assert under(source="constrained-tensor").tensor.ned_nm[4:] == (0, 0)
    assert any("end of those tried" in each for each in under(depths_km="60,90").warnings)
    assert under(earth_model="oceanic").depth_km == pytest.approx(usual.depth_km, abs=10)
    with pytest.raises(InputError, match="setting orbits: the spectra were measured"):
        under(orbits="2,3")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, None),
        ({"source": "constrained-tensor"}, None),
        ({"depths_km": "60,90"}, "end of those tried"),
        ({"finiteness": "delay", "duration_s": 0}, "does not fit the data"),
        ({"finiteness": "duration", "duration_s": 200}, "outlasts the shortest period"),
    ],
)
def test_a_depth_is_reliable_unless_a_check_says_why_not(spectra, changes, words):
    result = depth.analyse(spectra, spectra.settings.replace(**changes))
    assert any(words in each for each in result.doubts) if words else result.reliable


def test_a_tensor_at_odds_with_the_event_resolves_nothing():
    spectra = depth.measure_spectra(load_case("new-ireland-1983"), replica=True)
    assert depth.analyse(spectra).dip_slip_resolved
    opposite = MomentTensor(tuple(-np.array(spectra.event.tensor.ned_nm)))
    result = depth.analyse(replace(spectra, event=replace(spectra.event, tensor=opposite)))
    assert "differs from the event's" in result.warnings[0] and not result.dip_slip_resolved


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("virginia2011", "the band is empty"),
        ("okhotsk2008", "overtones"),
        ("sumatra2004", "outlasts the shortest period"),
    ],
)
def test_records_that_cannot_give_a_depth_say_why(reference, name, words):
    case = load_case(reference(name), units=None if name == "sumatra2004" else "displacement")
    assert words in run(case).doubts[0]


def test_the_patterns_are_the_source_spectra_of_the_modes():
    settings = depth.Settings(waves="Rayleigh,Love")
    both = depth.measure_spectra(load_case("samoa-1981"), settings)
    elements, depths_km = np.array([1.0, -2.0, 0.7, 3.0, -1.5]), np.array([40.0])
    for wave in (each.at_source(settings) for each in both.waves):
        d = excitation(wave, depths_km, False)[0] * elements[ELEMENTS[wave.wave]]
        direct = wave.modes.source_spectrum(depths_km, wave.azimuths_deg)[0]
        expected = direct @ tensor_of(elements).ned_nm
        assert np.allclose(patterns(wave.wave, wave.azimuths_deg) @ d.T / expected, 1)


@pytest.mark.parametrize("bilateral", [False, True])
def test_a_fault_is_the_sum_of_its_points(spectra, bilateral):
    wave = spectra.waves[0].at_source(spectra.settings)
    fault = Finiteness("fault", 80.0, 0.0, 2.5, 40.0, bilateral)
    along_km = fault.length_km * ((np.arange(2000) + 0.5) / 2000 - 0.5 * bilateral)
    slowness = np.cos(np.radians(wave.azimuths_deg - 40))[:, None] / wave.modes.phase_velocity_km_s
    delays_s = np.abs(along_km) / 2.5 - slowness[..., None] * along_km
    summed = np.exp(-2j * np.pi * delays_s / wave.modes.periods_s[:, None]).mean(axis=-1)
    assert np.allclose(fault.factors(wave), summed, atol=1e-5)
    still = replace(fault, velocity_km_s=1e-9).factors(wave)
    assert np.allclose(still, replace(fault, model="duration").factors(wave))


@pytest.mark.parametrize("plane", [(30, 60, 45), (200, 8, 95), (164, 90, -32), (0, 45, -90)])
def test_the_double_couple_search_finds_any_plane(plane):
    true = MomentTensor.from_plane(NodalPlane(*plane), 3e20)
    nn, ee, _, ne, nd, ed = true.ned_nm
    normal = np.diag([1, 0.25, 0.5, 0.02, 0.02])
    right = normal @ [-ne, ee - nn, ee + nn, ed, -nd]
    found = tensor_of(fit_source(normal, right, depth.Settings(source="double-couple")))
    assert found.ned_nm == pytest.approx(true.ned_nm, abs=0.02 * true.moment_nm)


def test_the_t_statistic_is_scipys_paired_test():
    from scipy.stats import ttest_rel

    residuals = np.random.default_rng(1).normal(size=(3, 35)) * np.array([[3.0], [1.0], [1.05]])
    scan = DepthScan(np.arange(3.0), np.zeros((3, 5)), residuals, np.zeros((3, 5, 5)))
    squares = residuals**2
    assert scan.t[0] == pytest.approx(ttest_rel(squares[0], squares[scan.best]).statistic)
    assert scan.accepted(0.9).start == 1


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("periods_s=200", "two or more"),
        ("orbits=4", "setting orbits"),
        ("depths_km=50,20", "shallowest"),
        ("earth_model=regan-anderson", "regan-anderson"),
        ("q_table=absent.csv", "absent.csv: cannot be read"),
        ("path_corrections=absent.csv", "absent.csv: cannot be read"),
    ],
)
def test_a_bad_setting_is_named(assignment, message, tmp_path, capsys):
    assert main(["run", "depth", "samoa-1981", "--set", assignment, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("method", "case", "message"),
    [
        ("depth", "japan-sea-1994", "no long-period records"),
        ("mrf", "samoa-1981", "no body records"),
    ],
)
def test_a_case_of_the_other_band_is_refused(method, case, message, tmp_path, capsys):
    assert main(["run", method, case, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err
