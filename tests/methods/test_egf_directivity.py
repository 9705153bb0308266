"""Analytic cases, typed tables, the pair's check and the paper's printed figures."""

from dataclasses import replace

import numpy as np
import pytest

from workbench import InputError, load_case
from workbench.earth.geodesy import great_circle
from workbench.methods import egf
from workbench.methods.egf.pair_check import check_pair
from workbench.methods.egf.picking import mark
from workbench.methods.egf.slip import SlipProfile, rigidity_pa
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

STRIKE_SLIP = NodalPlane(40, 90, 0)


def table(
    path, azimuth=40, from_down=90, length_km=30, both_ways=False, scatter_s=0.0, extra=None, seed=2
):
    """Eqs. 5 and 6 written out, for T0 = 15 s. ``extra`` maps a row's number to its last cells."""
    random, lines = np.random.default_rng(seed), []
    for number in range(24):
        phase, speed, takeoff = [("P", 6, 30), ("S", 12**0.5, 125), ("Love", 4.38, 90)][number % 3]
        ray, rupture, turn = np.radians([takeoff, from_down, 15 * number - azimuth])
        cosine = np.sin(rupture) * np.sin(ray) * np.cos(turn) + np.cos(rupture) * np.cos(ray)
        duration_s = 15 - length_km * (-abs(cosine) if both_ways else cosine) / speed
        offset_s, error = extra(number) if extra else (0, "")
        duration_s += offset_s + scatter_s * random.normal()
        lines.append(f"S{number},{phase},{15 * number},{takeoff},{duration_s},{error}")
    path /= "durations.csv"
    path.write_text("\n".join(["station,phase,azimuth_deg,takeoff_deg,duration_s,error_s", *lines]))
    return path


@pytest.mark.parametrize(("azimuth", "from_down"), [(40, 90), (156, 30), (300, 140)])
def test_exact_durations_give_the_rupture_with_its_signs(tmp_path, azimuth, from_down):
    best = egf.from_durations(table(tmp_path, azimuth, from_down)).best
    found = best.azimuth_deg, best.dip_from_down_deg, best.length_km, best.duration_s
    assert found == pytest.approx((azimuth, from_down, 30, 15))
    assert best.rupture_velocity_km_s == pytest.approx(2)
    assert np.unravel_index(best.correlation_map().argmax(), (181, 361)) == (from_down, azimuth)


@pytest.mark.parametrize(
    ("azimuth", "from_down", "verdict"),
    [(220, 90, "only 40/90/0"), (130, 70, "only"), (85, 90, "neither"), (0, 0, "both")],
)
def test_the_plane_is_the_one_that_holds_the_direction(tmp_path, azimuth, from_down, verdict):
    path = table(tmp_path, azimuth, from_down, scatter_s=0.3)
    result = egf.from_durations(path, plane=STRIKE_SLIP)
    assert verdict in result.plane_verdict
    assert (result.plane == STRIKE_SLIP) == (azimuth == 220)


@pytest.mark.parametrize(
    ("shape", "warning"),
    [
        ({"length_km": 0}, "A point source"),
        ({"both_ways": True}, "A bilateral rupture fits better"),
    ],
)
def test_a_source_without_one_direction_is_seldom_given_a_plane(tmp_path, shape, warning):
    """Each F test errs one time in twenty."""
    results = [
        egf.from_durations(table(tmp_path, scatter_s=0.3, seed=seed, **shape), plane=STRIKE_SLIP)
        for seed in range(200)
    ]
    assert sum(each.plane is not None for each in results) <= 20
    assert sum("".join(each.doubts).startswith(warning) for each in results) >= 170


def test_a_clear_unilateral_rupture_has_no_warning(tmp_path):
    result = egf.from_durations(table(tmp_path, scatter_s=0.3))
    assert result.warnings == ()
    assert not result.synthetic
    assert "vp_km_s" in result.notices[0]


def test_rows_are_weighted_only_if_all_have_an_error(tmp_path):
    weighted = egf.from_durations(table(tmp_path, extra=lambda n: (0, 0.1) if n else (20, 100)))
    assert weighted.best.length_km == pytest.approx(30, abs=0.01)
    partly = egf.from_durations(table(tmp_path, extra=lambda n: (0, "") if n else (20, 100)))
    assert abs(partly.best.length_km - 30) > 1
    assert "same weight" in partly.notices[0]


@pytest.mark.parametrize(
    ("rows", "changes", "cause"),
    [
        ("A,P,10,,5", {}, "A.P needs takeoff_deg"),
        ("A,Love,10,,5\nB,Love,90,,6", {}, "four pulses at three azimuths"),
        ("A,Love,10,,5", {"exclude": "B"}, "no such station"),
    ],
)
def test_a_bad_table_is_named_with_the_cause(tmp_path, rows, changes, cause):
    path = tmp_path / "mine.csv"
    path.write_text(f"station,phase,azimuth_deg,takeoff_deg,duration_s\n{rows}\n")
    with pytest.raises(InputError, match=rf"mine\.csv.*{cause}"):
        egf.from_durations(path, egf.Settings(**changes))


def test_marks_are_those_of_the_pulse_before_its_low_pass():
    lags_s, width_s = np.arange(-10, 30, 0.1), np.sqrt(np.log(2) / 2) / np.pi / 0.2
    gaussian = np.exp(-0.5 * (np.arange(-100, 101) * 0.1 / width_s) ** 2)
    triangle = np.interp(lags_s, [2, 8, 14], [0, 5, 0])
    marks = mark(lags_s, np.convolve(triangle, gaussian / gaussian.sum(), "same"), 0.2, None)
    assert (marks.onset_s, marks.peak_s, marks.end_s) == pytest.approx((2, 8, 14), abs=0.25)
    assert marks.area == pytest.approx(30, rel=0.01)


@pytest.mark.parametrize(
    ("vp_km_s", "size_km", "duration_s", "moment_nm", "rate_nm_s", "expected"),
    [
        (5.6, (35.5, 13), 19.2, 4.3e19, 42.0 * 1.3e17, (26.8, 8.5, 3.5)),
        (5.6, (1.9 * 19.2, 13), 19.2, 4.3e19, 42.0 * 1.3e17, (26.8, 8.3, 3.4)),
        (6.6, (25.5, 12.7), 13.4, 2.6e19, 6.4 * 5.2e17, (41.8, 3.3, 1.9)),
    ],
)
def test_the_papers_slip_figures(vp_km_s, size_km, duration_s, moment_nm, rate_nm_s, expected):
    """Neftegorsk with V = L / T0, then with the printed 1.9 km/s; and Kamchatka."""
    speed, rigidity = size_km[0] / duration_s, rigidity_pa(vp_km_s)
    slip = SlipProfile(*size_km, speed, rigidity, moment_nm, np.ones(1), np.array([rate_nm_s]))
    assert (rigidity / 1e9, slip.peak_slip_m, slip.mean_slip_m) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("neftegorsk-1995", "MA2 29 YAK 328 PET 81 HIA 266 YSS 180 MAJO 193 CHTO 242 KIV 306"),
        (
            "kamchatka-1999",
            "COLA 44 BILL 9 ALE 7 TIXI 337 MA2 330 YAK 314 BJT 265 MDJ 261 HIA 280 ULN 284 "
            "YSS 252 TLY 292 MAJO 232",
        ),
    ],
)
def test_coordinates_give_the_azimuths_of_tables_2_and_4(name, printed):
    """The paper prints KIV, and Kamchatka's HIA, ULN and TLY, mirrored about 270°."""
    case, words = load_case(name), printed.split()
    place = case.event.latitude, case.event.longitude
    found = {
        s.code: great_circle(*place, s.latitude, s.longitude).azimuth_deg for s in case.stations
    }
    expected = dict(zip(words[::2], map(float, words[1::2]), strict=True))
    assert found == pytest.approx(expected, abs=1.1)


@pytest.mark.parametrize(
    ("other", "angle"),
    [
        ((40, 90, 0), 0),
        ((130, 90, 180), 0),
        ((65, 90, 0), 25),
        ((40, 70, 0), 20),
        ((40, 90, 180), 90),
    ],
)
def test_the_kagan_angle_is_the_least_rotation(other, angle):
    one, two = (MomentTensor.from_plane(each, 1e18) for each in (STRIKE_SLIP, NodalPlane(*other)))
    assert kagan_angle_deg(one, two) == pytest.approx(angle, abs=1e-4)


def test_each_of_the_pairs_rules_can_fail():
    case = load_case("neftegorsk-1995")
    large, small = case.event, case.egf.event

    def failed(event):
        return [check.name for check in check_pair(large, event) if not check.passed]

    assert failed(small) == []
    assert failed(large) == ["magnitude"]
    assert failed(replace(small, depth_km=32)) == ["depth"]
    assert failed(replace(small, latitude=54)) == ["distance"]
    thrust = load_case("kamchatka-1999").egf.event
    assert "mechanism" in failed(thrust)
