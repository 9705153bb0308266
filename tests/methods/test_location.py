"""Relocation, against travel times from ObsPy's TauP."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from support.relocation import (
    END_NED_KM,
    NAMES,
    ORIGIN,
    ROUTES,
    STATIONS,
    arrivals_of,
    noisy_ends,
    ring,
    shares_held,
    taup_truth,
)
from support.tonga import FAR_EDGE_NED_KM, LAST

from workbench import InputError, load_case
from workbench.io.readers.arrivals import read_arrivals
from workbench.io.readers.durations import Duration
from workbench.methods import location
from workbench.methods.location.paths import Paths
from workbench.source.tensor import NodalPlane


@pytest.fixture(scope="module")
def case():
    return load_case("tonga-1994")


@pytest.fixture(scope="module")
def truth():
    return taup_truth()


def centres(relocation):
    return np.array([event.ellipsoid.centre_ned_km for event in relocation.events])


def test_interpolated_times_match_taup(case, truth):
    paths, index = Paths(case, ROUTES), np.arange(len(ROUTES))
    for offset, times in zip(*truth[:2], strict=True):
        assert paths.times(index, np.tile(offset, (index.size, 1)))[0] == pytest.approx(
            times, abs=0.02
        )


def test_exact_times_give_back_cluster_hypocentroid_and_origin_times(case, truth):
    offsets, times, places = truth
    origins = 7.6e8 + 1000.0 * np.arange(len(NAMES))
    found = location.relocate(case, arrivals_of(times + origins[:, None]))
    assert centres(found) == pytest.approx(offsets - offsets.mean(axis=0), abs=0.15)
    assert found.hypocentroid.centre_ned_km == pytest.approx(offsets.mean(axis=0), abs=0.15)
    assert found.hypocentroid_place[:2] == pytest.approx(places.mean(axis=0)[:2], abs=0.003)
    assert [event.time_s for event in found.events] == pytest.approx(origins, abs=0.03, rel=0)
    assert found.notices == ()


def test_ellipsoids_hold_the_truth_under_shared_path_errors(case, truth):
    shares = shares_held(case, truth)
    assert all(0.90 <= share <= 0.98 for share in shares)


def test_path_errors_move_the_hypocentroid_and_not_the_cluster(case, truth):
    offsets, times, _ = truth
    rng = np.random.default_rng(1)
    late = times + [
        2.0 * (station.longitude > ORIGIN[1]) * (station.longitude < 0) for station, _ in ROUTES
    ]
    found = location.relocate(case, arrivals_of(late, seen=rng.random(times.shape) < 0.75))
    assert found.hypocentroid.centre_ned_km[1] < offsets.mean(axis=0)[1] - 5
    assert centres(found) == pytest.approx(offsets - offsets.mean(axis=0), abs=0.8)


def test_a_blunder_is_named_and_a_large_stated_error_disarms_it(case, truth):
    offsets, times, _ = truth
    wrong, errors = times.copy(), np.full(times.shape, 0.1)
    wrong[3, 10] += 4
    assert "S5.P of a1" in location.relocate(case, arrivals_of(wrong, errors)).notices[0]
    errors[3, 10] = 50
    found = location.relocate(case, arrivals_of(wrong, errors))
    assert centres(found) == pytest.approx(offsets - offsets.mean(axis=0), abs=0.15)


def test_durations_join_the_relocation_as_the_end(case, truth):
    offsets, times, _ = truth
    seen = np.ones(times.shape, bool)
    seen[1] = False
    rows = [
        Duration("", s.code, phase, 12 + times[1, j] - times[0, j])
        for j, (s, phase) in enumerate(ROUTES)
    ]
    found = location.relocate(
        case, arrivals_of(times, seen=seen), [*rows, Duration("", "NONE", "P", 9)]
    )
    assert found.between("main", "end").centre_ned_km == pytest.approx(offsets[1], abs=0.2)
    assert [item.id for item in found.dropped] == ["end: NONE.P"]


def test_a_typed_table_with_dates_and_what_it_leaves_out(case, truth, tmp_path):
    offsets, times, _ = truth
    lines = ["Event;Sta;Phase;Arrival time;stla;stlo"]
    for i, name in enumerate(NAMES):
        for j, (s, phase) in enumerate(ROUTES[: 4 if name == "a5" else None]):
            moment = datetime.fromtimestamp(7.6e8 + 500 * i + times[i, j], UTC).isoformat()
            lines.append(f"{name};{s.code};{phase};{moment};{s.latitude};{s.longitude}")
    lines += ["main;LOST;P;1994-03-09 23:30:00;;", "main;S0;PKP;1994-03-09 23:30:00;;"]
    (path := tmp_path / "picks.csv").write_text("\n".join(lines))
    found = location.relocate(case, path)
    assert centres(found) == pytest.approx(offsets[:-1] - offsets[:-1].mean(axis=0), abs=0.15)
    reasons = {item.id: item.reason.partition(":")[0] for item in found.dropped}
    assert reasons == {"LOST.P": "no coordinates", "S0.PKP": "no ray", "a5": "too few picks"}
    assert not found.synthetic


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,PAS,PP,3,", "line 2: phase 'PP'"),
        ("a,PAS,P,soon,", "line 2: time 'soon'"),
        ("a,PAS,P,1994-13-09T00:00:00,", "not a date"),
        ("a,PAS,P,3,\na,PAS,p,4,", "line 3: P of a at PAS is listed before"),
        ("a,PAS,P,3,\na,TUC,P,1994-03-09T00:00:00,", "both as dates and as seconds"),
        ("a,PAS,P,3,afterschock", "aftershock"),
    ],
)
def test_bad_tables(tmp_path, rows, cause):
    (path := tmp_path / "picks.csv").write_text("event,station,phase,time,kind\n" + rows)
    with pytest.raises(InputError, match=f"picks.csv.*{cause}"):
        read_arrivals(path)


def test_picks_that_fix_nothing_are_refused(case, truth):
    times = truth[1]
    apart = np.equal.outer(np.arange(len(NAMES)) < 4, np.arange(len(ROUTES)) < 10)
    with pytest.raises(InputError, match="no shared stations link event main to a2"):
        location.relocate(case, arrivals_of(times, seen=apart))
    with pytest.raises(InputError, match="fewer than two events"):
        location.relocate(case, replace(arrivals_of(times), stations=()))
    wrong = times.copy()
    wrong[4, 3] += 3600
    with pytest.raises(InputError, match="event a2 runs more than"):
        location.relocate(case, arrivals_of(wrong))
    with pytest.raises(InputError, match="one event of kind hypocentre, not 0"):
        location.relocate(case, replace(arrivals_of(times), kinds={}), [])


@pytest.fixture(scope="module")
def lesson(case):
    sequence = location.synthetic_sequence(case, background=30)
    return sequence, location.relocate(case, sequence.arrivals, sequence.durations)


def test_the_synthetic_sequence_has_the_papers_geometry_and_is_recovered(case, lesson):
    sequence, found = lesson
    across = {k: v @ NodalPlane(310, 90, 0).normal for k, v in sequence.truth_ned_km.items()}
    outside = {name for name, km in across.items() if abs(km) > 17.5}
    assert outside == {"foreshock", "end", "aftershock 1", "aftershock 2"}
    assert 15 < across["end"] - 17.5 < 20
    plane = location.fit_plane(found)
    assert (plane.strike_deg, plane.dip_deg) == pytest.approx((30, 68), abs=5)
    assert found.synthetic and len(plane.used) == 15
    assert (
        sequence.arrivals.picks == location.synthetic_sequence(case, background=30).arrivals.picks
    )


@pytest.mark.parametrize(("strike", "dip"), [(30, 68), (215, 40), (359, 80)])
def test_a_planes_errors_hold_its_angles_under_long_slanting_ellipsoids(lesson, strike, dip):
    found, true, rng = lesson[1], NodalPlane(strike, dip, 0), np.random.default_rng(strike)
    root, one = np.array([[1, 0, 2], [0, 1, 0], [0, 0, 3.0]]), lesson[1].of_kind("aftershock")[0]
    held = []
    for _ in range(150):
        points = rng.uniform(-25, 25, (15, 2)) @ [true.along_strike, true.down_dip]
        points += rng.normal(size=(15, 3)) @ root.T
        regions = [replace(one.ellipsoid, centre_ned_km=p, shape_km2=root @ root.T) for p in points]
        events = tuple(replace(one, ellipsoid=region) for region in regions)
        plane = location.fit_plane(replace(found, events=events))
        held.append(abs((plane.strike_deg - strike + 180) % 360 - 180) < plane.strike_error_deg)
        held.append(abs(plane.dip_deg - dip) < plane.dip_error_deg)
    assert 0.90 <= np.mean(held) <= 0.985
    with pytest.raises(InputError, match="a plane needs 4"):
        location.fit_plane(replace(found, events=events[:3]))


def test_the_end_from_taup_durations(case, truth):
    offsets, times, _ = truth
    rows = tuple(
        Duration("", s.code, phase, 12 + times[1, j] - times[0, j])
        for j, (s, phase) in enumerate(ROUTES)
    )
    end = location.end_of_rupture(case, location.durations.Durations(rows, stations=STATIONS))
    assert end.offset_ned_km == pytest.approx(offsets[1], abs=0.15)
    assert end.time_s == pytest.approx(12, abs=0.02)
    assert end.unilateral


@pytest.mark.parametrize("offset", [(30, 0, 0), (0, -30, 0), (0, 0, 30)])
def test_the_signs_of_the_end(case, offset, tmp_path):
    rows = ring(case, [(offset, 10)])
    lines = [f"{r.station} {r.phase} {r.duration_s} {r.azimuth_deg} {r.takeoff_deg}" for r in rows]
    (path := tmp_path / "d.txt").write_text("\n".join(["sta phase duration az toa", *lines]))
    end = location.end_of_rupture(case, path)
    assert (*end.offset_ned_km, end.time_s) == pytest.approx((*offset, 10), abs=1e-6)


def test_the_ends_ellipsoid_and_the_verdict_over_trials(case):
    rng, north = np.random.default_rng(0), END_NED_KM
    one = noisy_ends(case, [(north, 11)], rng, 200)
    held = np.mean([end.ellipsoid.holds(north) for end in one])
    assert 0.90 <= held <= 0.98
    assert np.mean([end.unilateral for end in one]) > 0.98
    for second in ((-north, 11), (-0.75 * north, 8.5)):
        two = noisy_ends(case, [(north, 11), second], rng, 20)
        assert all("bilateral" in end.verdict for end in two)


def test_the_end_has_checks_with_values_and_comes_out_as_tables(case):
    rng = np.random.default_rng(0)
    (end,) = noisy_ends(case, [(END_NED_KM, 11), (-END_NED_KM, 11)], rng, 1)
    second = {check.name: check for check in end.checks}["one end"]
    assert not second.passed and second.value > second.limit >= 0.1
    assert second.message in end.verdict
    (row,) = end.to_dataframe().to_dict("records")
    assert [row["north_km"], row["east_km"], row["down_km"]] == end.offset_ned_km.tolist()
    assert (row["time_s"], row["unilateral"]) == (end.time_s, False)
    assert "End of the rupture" in end._repr_html_()


def test_durations_and_a_relocation_come_out_as_tables(case):
    durations = location.durations.as_durations(ring(case, [(END_NED_KM, 11)]))
    assert durations.to_dataframe().duration_s.tolist() == [r.duration_s for r in durations.rows]
    cluster = location.relocate(case, location.synthetic_sequence(case).arrivals)
    frame = cluster.to_dataframe()
    assert frame[["north_km", "east_km", "down_km"]].to_numpy() == pytest.approx(centres(cluster))
    assert set(frame.data) == {"synthetic"}
    assert list(cluster.to_dataframe("dropped")) == ["id", "kind", "reason", "data"]
    assert "Offsets from the hypocentroid in km (synthetic)" in cluster._repr_html_()


def test_one_distant_array_is_not_called_bilateral(case):
    rng = np.random.default_rng(0)
    rays = rng.normal([10, 50, 30], [0.5, 1, 1], (20, 3))
    end = location.end_of_rupture(
        case, [Duration("", f"R{i}", "P", *r) for i, r in enumerate(rays)]
    )
    assert not end.unilateral and end.verdict.startswith("These rays do not locate the end")


def test_too_few_durations_or_directions_are_refused(case):
    rows = ring(case, [((30, 0, 0), 10)])
    with pytest.raises(InputError, match=r"5 usable durations.*LOST\.P: no coordinates"):
        location.end_of_rupture(case, [*rows[:5], Duration("", "LOST", "P", 9)])
    with pytest.raises(InputError, match="too few directions"):
        location.end_of_rupture(case, [replace(row, takeoff_deg=40, phase="P") for row in rows])


def test_durations_picked_from_the_replica_find_its_far_edge(case):
    picked = location.pick_durations(case, last_mechanism=LAST, replica=True)
    end = location.end_of_rupture(case, picked)
    assert np.linalg.norm(end.offset_ned_km - FAR_EDGE_NED_KM) < 8
    assert end.unilateral and end.synthetic
    assert any("last mechanism" in item.reason for item in end.dropped)
