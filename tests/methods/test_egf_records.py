"""From records to a rupture: the replicas, San Jacinto, and synthetics made without the package."""

from dataclasses import replace

import numpy as np
import pytest
from support.known_pairs import KNOWN, analysed, turn_deg
from support.pairs import RATIO, Pair

from workbench import InputError, load_case
from workbench.cases.saved_picks import read_picks
from workbench.io.picks import Pick, Picks, write_picks
from workbench.methods import egf, mrf
from workbench.methods.egf.analysis import picks_file
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.source.tensor import MomentTensor

LAG_PICKS = """\
# workbench picks format 1: seconds of lag
id,use,onset_s,peak_s,end_s,note
IU.MA2.Love,,-1.0000,5.0000,12.5000,
KIV,no,,,,far
NOWHERE,no,,,,
"""


@pytest.fixture(scope="module")
def neftegorsk():
    return egf.analyse(egf.deconvolve(load_case("neftegorsk-1995"), replica=True), picks=Picks())


@pytest.fixture
def window(neftegorsk):
    return next(t.deconvolution for t in neftegorsk.functions.traces if t.id == "IU.MA2.Love")


def test_neftegorsk(neftegorsk):
    for fit in (neftegorsk.best, neftegorsk.fits["duration_s"]):
        assert turn_deg(fit.azimuth_deg, 16) < 11
        assert fit.length_km == pytest.approx(35.5, abs=5)
    assert str(neftegorsk.plane) == "196/82/169"
    assert neftegorsk.moment_ratio == pytest.approx(4.3e19 / 1.3e17, rel=0.05)
    slip = neftegorsk.slip
    swept_m = np.trapezoid(slip.slip_m, slip.distances_km) / slip.length_km
    assert swept_m == pytest.approx(slip.mean_slip_m, rel=0.05)
    assert slip.distances_km[slip.slip_m.argmax()] == pytest.approx(23, abs=3)


def test_the_pulses_feed_the_finite_fault_inversion(neftegorsk):
    fault = mrf.analyse(neftegorsk.moment_rates(), mrf.Settings(speed_count=9, resamples=0))
    assert str(fault.model.grid.plane) == "196/82/169"


def test_kamchatka_needs_body_waves_for_its_dip_and_plane():
    result = egf.analyse(egf.deconvolve(load_case("kamchatka-1999"), replica=True), picks=Picks())
    assert str(result.plane) == "49/62/84"
    assert result.best.dip_from_down_deg == pytest.approx(30, abs=10)
    level = egf.analyse(result.functions, result.settings.replace(phases="Love,Rayleigh"), Picks())
    assert (level.best.dip_from_down_deg, level.best.dip_range_deg, level.plane) == (None,) * 3
    assert "both planes" in level.plane_verdict
    assert turn_deg(level.best.azimuth_deg, 156) < 11


def test_san_jacinto(reference):
    reference("sanjacinto2013-egf")
    result = egf.analyse(egf.deconvolve(load_case("sanjacinto-2013")))
    clipped = {each.id for each in result.dropped if each.reason.startswith("clipped")}
    assert clipped >= {
        "AZ.SND..HH.SH",
        "AZ.TRO..HH.SH",
        "CI.MGE..HH.SH",
        "TA.TPFO.SH",
        "YN.BALD.SH",
    }
    assert turn_deg(result.best.azimuth_deg, 307) < 40
    assert 700 < result.moment_ratio < 2500


@pytest.mark.parametrize("solver", ["tikhonov", "water-level", "damped", "non-negative"])
def test_every_solver_finds_the_pulse_and_fits_the_record(window, solver):
    spectrum, pair = window.spectrum(solver), window.pair
    values = window.values(spectrum, np.inf)
    assert np.linalg.norm(window.refit(spectrum) - pair.large) < 0.03 * np.linalg.norm(pair.large)
    assert window.marks(solver, 1, 0.01, 0.15).area == pytest.approx(4.3e19 / 1.3e17, rel=0.1)
    if solver == "non-negative":
        assert values.min() > -1e-9
        assert np.abs(values[window.lags * pair.interval_s < -5]).max() < 1e-9


@pytest.mark.parametrize(
    ("scale", "cause"), [(0, "no root"), (1e-3, "times the noise"), (1e6, "no root")]
)
def test_noise_that_misstates_the_error_gives_way_to_the_misfit(window, scale, cause):
    assert window.damping.rule == "eq. 4, from the noise"
    pair = window.pair
    noises = {"large_noise": scale * pair.large_noise, "small_noise": scale * pair.small_noise}
    other = Deconvolution(replace(pair, **noises), window.lags)
    assert cause in other.damping.rule
    misfit = other.problem.misfit(other.damping.alpha) / other.problem.norm(other.problem.record)
    assert misfit**2 == pytest.approx(1 - other.fit, rel=1e-6)


def test_added_noise_raises_alpha_and_lowers_the_resolution_frequency(neftegorsk, window):
    noisy = neftegorsk.functions.with_noise(window.pair.id, 0.1)
    assert noisy.damping.alpha > 10 * window.damping.alpha
    assert noisy.resolution_hz < 0.7 * window.resolution_hz


def test_a_format_1_file_of_lag_picks_is_read_applied_and_written(
    neftegorsk, tmp_path, monkeypatch
):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path))
    path = picks_file(neftegorsk.functions)
    assert path == tmp_path / "neftegorsk-1995.replica.egf.picks.csv"
    path.write_text(LAG_PICKS)
    result = egf.analyse(neftegorsk.functions)
    readings = {each.id: each for each in result.best.readings}
    assert (readings["IU.MA2.Love"].duration_s, readings["IU.MA2.Love"].peak_time_s) == (13.5, 6)
    assert not any("KIV" in id for id in readings)
    assert "NOWHERE" in result.notices[-1]
    assert egf.analyse(result.functions, result.settings.replace(picks=False)).picks == Picks()
    write_picks(path, read_picks(path, None), None)
    assert path.read_text() == LAG_PICKS
    assert result.picks.by_name["KIV"] == Pick(use=False, note="far")


@pytest.mark.parametrize("pair", KNOWN.values(), ids=KNOWN)
def test_a_known_rupture_is_found_in_plain_folders(tmp_path, pair):
    result = analysed(tmp_path, pair)
    assert turn_deg(result.best.azimuth_deg, pair.azimuth) < 6
    assert result.best.length_km == pytest.approx(pair.length_km, rel=0.1)
    assert result.best.duration_s == pytest.approx(pair.duration_s, rel=0.1)
    assert result.moment_ratio == pytest.approx(RATIO, rel=0.15)
    assert result.best.directed
    assert "no mechanism" in result.plane_verdict


@pytest.mark.parametrize("pair", [Pair(length_km=0), Pair(bilateral=True)])
def test_no_direction_is_claimed_for_a_point_or_bilateral_source(tmp_path, pair):
    result = analysed(tmp_path, pair)
    assert not result.best.directed
    assert "not measured" in result.warnings[0]


def test_a_clipped_sensor_is_named_and_its_accelerometer_used(tmp_path):
    result = analysed(tmp_path, Pair(stations=4, clipped=("S01",)))
    reasons = {each.id: each.reason for each in result.dropped}
    assert reasons["XX.S01..HH.SH"].startswith("clipped")
    assert "XX.S01.SH" in [each.id for each in result.best.readings]


def test_each_events_own_response_is_removed(tmp_path):
    folders = Pair(stations=4, small_gain=50).write(tmp_path)

    def result():
        large, small = map(load_case, folders)
        return egf.analyse(egf.deconvolve(large, egf=small))

    assert any("same units" in warning for warning in result().warnings)
    for folder, gain in zip(folders, (1, 50), strict=True):
        for path in list(folder.iterdir()):
            name = "SAC_PZs_XX_{}_{}___".format(*path.name.split("."))
            (folder / name).write_text(f"ZEROS 1\nPOLES 0\nCONSTANT {gain}\n")
    assert result().moment_ratio == pytest.approx(RATIO, rel=0.05)


@pytest.mark.parametrize(
    ("pair", "cause"), [(Pair(small_gain=0), "poor fit"), (Pair(stations=2), "three azimuths")]
)
def test_too_little_is_refused_with_the_cause(tmp_path, pair, cause):
    with pytest.raises(InputError, match=f"^large: .*{cause}"):
        analysed(tmp_path, pair)


def test_the_ranges_hold_the_replicas_length_and_speed(neftegorsk):
    assert neftegorsk.reliable
    for (low, high), true in zip(neftegorsk.ranges.values(), (35.5, 1.85), strict=True):
        assert low < true < high < 2 * low


@pytest.mark.parametrize("moment", ["large", "small"])
def test_peak_slip_stays_above_its_mean_whatever_the_small_events_moment(neftegorsk, moment):
    small = replace(
        neftegorsk.functions.small, tensor=MomentTensor.from_plane(neftegorsk.plane, 1e16)
    )
    slip = replace(
        neftegorsk,
        functions=replace(neftegorsk.functions, small=small),
        settings=neftegorsk.settings.replace(slip_moment=moment),
    ).slip
    assert slip.peak_slip_m > slip.mean_slip_m
    expected_nm = {"large": 4.3e19, "small": 1e16 * neftegorsk.moment_ratio}[moment]
    assert slip.moment_nm == pytest.approx(expected_nm, rel=0.1)
