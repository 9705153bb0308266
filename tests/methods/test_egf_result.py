"""What the method egf reports: its ranges, its verdicts, typed tables and the finite fault."""

import numpy as np
import pytest
from support.conformance import check_conformance
from support.pairs import Pair

import workbench
from workbench import InputError, load_case
from workbench.declarations.method import Request
from workbench.methods import egf, mrf
from workbench.methods.egf.declaration import METHOD
from workbench.results.quantity import Status
from workbench.searches import pose

pytestmark = pytest.mark.usefixtures("blank_figures")

QUICK_FAULT = mrf.Settings(speed_count=3, rise_times_s=(2,), smoothing=0.05, resamples=0)
OF_DIRECTION = ("azimuth_deg", "length_km", "rupture_velocity_km_s")


@pytest.fixture(scope="module")
def case():
    return load_case("neftegorsk-1995")


@pytest.fixture(scope="module")
def functions(case):
    settings = egf.Settings.of(case).replace(phases="Love,P", resamples=100)
    return egf.deconvolve(case, settings, replica=True)


@pytest.fixture
def fault_fits(monkeypatch):
    """Each finite fault that is fitted, by a coarse search."""
    fitted = []
    whole = mrf.analyse

    def analyse(rates):
        fitted.append(whole(rates, QUICK_FAULT.replace(joint=False)))
        return fitted[-1]

    monkeypatch.setattr(mrf, "analyse", analyse)
    return fitted


def write_durations(path, azimuth_deg=0, length_km=30):
    """Love waves from a rupture that lasts 15 s."""
    azimuths_deg = np.arange(0, 360, 30)
    durations_s = 15 - length_km * np.cos(np.radians(azimuths_deg - azimuth_deg)) / 4.38
    durations_s += np.random.default_rng(1).normal(0, 0.5, azimuths_deg.size)
    rows = [f"S{a},Love,{a},{d}" for a, d in zip(azimuths_deg, durations_s, strict=True)]
    path.write_text("\n".join(["station,phase,azimuth_deg,duration_s", *rows]))
    return path


def test_python_fits_the_finite_fault_as_the_command_does(case, functions, fault_fits):
    called = egf.analyse(functions)
    run = workbench.run("egf", case, replica=True, phases="Love,P", resamples=100)
    assert called.finite_fault.model.slip_m == pytest.approx(run.finite_fault.model.slip_m)
    assert called.rupture.moment_nm == pytest.approx(case.event.moment_nm)
    assert (called.warnings, list(called.quantities)) == (run.warnings, list(run.quantities))
    summary = called.summary
    assert summary["finite_fault"]["stress_drop_mpa"] == summary["finite_fault_stress_drop_mpa"]
    assert summary["second_moments"] == summary["finite_fault"]["second_moments"]


def test_the_finite_fault_is_fitted_once_and_only_when_it_is_needed(case, functions, fault_fits):
    result = egf.analyse(functions)
    assert result.reliable and result.plane and result.slip and result.ranges
    assert pose("egf", case, start=result).first.measures
    assert not fault_fits
    assert result.with_parts(notes=()).rupture and result.finite_fault
    assert len(fault_fits) == 1
    without = egf.analyse(functions, functions.settings.replace(finite_fault=False))
    assert (without.rupture, without.summary["finite_fault"]) == (None, None)


def test_an_unreliable_finite_fault_is_only_a_warning(functions, fault_fits):
    three = sorted({each.station.code for each in functions.traces})[3:]
    result = egf.analyse(functions, functions.settings.replace(exclude=three))
    assert not result.finite_fault.reliable
    assert any(each.startswith("The finite fault is not reliable.") for each in result.cautions)
    grave = [each.name for each in result.all_checks if each.severity == "reliability"]
    assert not any(name.startswith("finite fault") for name in grave)


def test_a_finite_fault_that_is_refused_leaves_the_directivity(functions, monkeypatch):
    def refuse(rates):
        raise InputError("the grid is too large")

    monkeypatch.setattr(mrf, "analyse", refuse)
    result = egf.analyse(functions)
    assert result.reliable and result.rupture is None
    assert "the grid is too large" in result.notes[-1]


def test_the_exported_source_is_the_line_sources_and_there_is_no_tensor(functions, fault_fits):
    result = egf.analyse(functions)
    (trace,) = result.to_stream("source")
    assert trace.data == pytest.approx(result.slip.moment_rate_nm_s, rel=1e-5)
    assert result.rupture
    with pytest.raises(InputError, match="no moment tensor"):
        result.to_catalog()


def test_slip_has_a_range_only_with_a_given_width(functions):
    settings = functions.settings.replace(finite_fault=False)
    given = egf.analyse(functions, settings).quantities
    assert given["mean_slip_m"].low < 3.5 < given["mean_slip_m"].high
    assert given["moment_ratio"].low < 4.3e19 / 1.3e17 < given["moment_ratio"].high
    guessed = egf.analyse(functions, settings.replace(width_km=None)).quantities
    assert guessed["mean_slip_m"].interval is None


def test_the_map_passes_through_the_result(case, functions, monkeypatch):
    result = egf.analyse(functions)
    best = result.best
    monkeypatch.setattr(egf, "analyse", None)
    problem = pose("egf", case, start=result)
    assert set(problem.parameters) == set(problem.searchable)
    for point in (
        {"azimuth_deg": best.azimuth_deg, "dip_from_down_deg": best.dip_from_down_deg},
        {"lowpass_hz": functions.lowpass_hz, "alpha_factor": 1.0},
    ):
        trial = problem.solve(point)
        assert trial.misfit == pytest.approx(1 - best.correlation**2)
        expected = {"length_km": best.length_km, "speed_km_s": best.rupture_velocity_km_s}
        assert trial.measures == pytest.approx(expected)


def test_a_table_without_an_event_is_saved_loaded_and_printed(tmp_path):
    result = workbench.run("egf", write_durations(tmp_path / "mine.csv"), resamples=100)
    loaded = check_conformance(result, tmp_path / "out")
    azimuth = loaded.quantities["azimuth_deg"]
    assert 0 < azimuth.high - azimuth.low < 30  # although the range spans north
    assert loaded.summary["event"] is loaded.summary["dip_from_down_deg"] is None
    assert "not sought" in str(loaded.table())


def test_a_point_source_has_a_duration_and_no_direction(tmp_path):
    result = egf.from_durations(write_durations(tmp_path / "mine.csv", length_km=0))
    assert {result.quantities[key].status for key in OF_DIRECTION} == {Status.UNRESOLVED}
    duration = result.quantities.measured("duration_s")
    assert duration.low < 15 < duration.high
    assert not any(each.settled for each in result.statements if each.sentence)


def test_a_manifests_table_counts_from_the_manifests_folder(case, tmp_path, monkeypatch):
    beside = tmp_path / "beside"
    beside.mkdir()
    write_durations(beside / "mine.csv", azimuth_deg=100)
    write_durations(tmp_path / "other.csv", azimuth_deg=200)
    manifest = beside / "event.toml"
    text = case.path.read_text("utf-8")
    manifest.write_text(text.replace("[settings.egf]", '[settings.egf]\ndurations = "mine.csv"'))
    monkeypatch.chdir(tmp_path)
    assert workbench.run("egf", manifest).best.azimuth_deg == pytest.approx(100, abs=5)
    typed = workbench.run("egf", manifest, durations="other.csv")
    assert typed.best.azimuth_deg == pytest.approx(200, abs=5)


def test_too_few_pulses_are_refused_by_the_preparation(tmp_path):
    large, small = map(load_case, Pair(stations=2).write(tmp_path))
    with pytest.raises(InputError, match="three azimuths"):
        METHOD.prepare(Request(large, egf.Settings(), small))
