"""The forward call against complete wavefields and Mineos, and its own symmetries."""

from dataclasses import replace

import numpy as np
import obspy
import pandas
import pytest
from support.line_rupture import line_rupture

from workbench import InputError, forward, from_obspy, load_case
from workbench.io.records import Station
from workbench.io.tables import read_stations
from workbench.results.result import Result
from workbench.results.slip_history import SlipHistory
from workbench.source.tensor import MomentTensor, NodalPlane

POINT = {"strike": 30, "dip": 60, "rake": 45, "moment_nm": 1e19, "rise_time_s": 4}


@pytest.fixture(scope="module")
def case():
    return load_case("japan-sea-1994")


def compared(ours, theirs, first, last, band):
    """Correlation, and the ratio of sizes, between two times and in a band."""
    times_s = np.arange(0, last - first, 0.5)
    a, b = (
        np.interp(times_s, each.times(reftime=first), each.data)
        for each in (t.copy().taper(0.03).filter("bandpass", **band) for t in (ours, theirs))
    )
    return np.corrcoef(a, b)[0, 1], a.std() / b.std()


def rotated(stream, station, event):
    own = stream.select(station=station.code).copy()
    return own.rotate("NE->RT", station.path_from(event).back_azimuth_deg)


@pytest.mark.parametrize("name", ["deep-a", "thrust-a"])
def test_body_waves_match_a_complete_wavefield(reference, name):
    folder = reference("fullwave")
    case, truth = load_case(folder / name, units="displacement"), folder / f"{name}.truth.csv"
    strike, dip, rake, rise_s = {"deep-a": (162, 12, -78, 2.5), "thrust-a": (8, 19, 102, 6)}[name]
    source = pandas.read_csv(truth).rename(columns={"onset_s": "time_s"})
    source = source.assign(strike=strike, dip=dip, rake=rake, rise_time_s=rise_s)
    event, theirs = case.event, obspy.read(folder / name / "*.mseed")
    sites = [s for s in case.records().stations if s.path_from(event).distance_deg > 45][::3]
    ours, found = forward(event, sites, source, earth="ak135"), []
    for site in sites:
        path = site.path_from(event)
        for component in "ZT":
            ray = case.earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, component)[0]
            pair = [
                s.select(station=site.code, component=component)[0]
                for s in (ours, rotated(theirs, site, event))
            ]
            span, tries = (event.time + ray.time_s - 10, event.time + ray.time_s + 70), []
            for shift_s in np.arange(-8, 8.1, 1):  # the set has made-up station delays
                moved = pair[0].copy()
                moved.stats.starttime += shift_s
                tries.append(compared(moved, pair[1], *span, {"freqmin": 0.01, "freqmax": 0.1}))
            found.append(max(tries))
    correlation, ratio = np.median(found, axis=0)
    assert correlation > 0.95 and 0.8 < ratio < 1.2


def test_long_periods_match_mineos(reference):
    folder = reference("mineos-synthetics")
    entry = obspy.read_events(folder / "oblique45" / "CMTSOLUTION")[0]
    sites = read_stations(folder / "stations.csv")[::4]
    theirs = obspy.read(folder / "oblique45" / "displacement.mseed")
    ours = forward(entry, sites, band="long-period", earth="prem-no-ocean")
    event = from_obspy(theirs, sites, entry).event
    for trace in ours:
        site = next(each for each in sites if each.code == trace.stats.station)
        (other,) = rotated(theirs, site, event).select(component=trace.stats.channel[-1])
        band = {"freqmin": 0.003, "freqmax": 0.008}
        correlation, ratio = compared(trace, other, event.time + 900, event.time + 9000, band)
        assert correlation > 0.999 and ratio == pytest.approx(1, abs=0.01)


def test_a_tensor_and_many_points_in_one_place_are_the_same_source(case):
    tensor = MomentTensor.from_plane(NodalPlane(30, 60, 45), 1e19)
    event = replace(case.event, tensor=tensor, half_duration_s=2)
    many = POINT | {"moment_nm": np.full(20, 5e17)}
    one, same, cloud = (forward(event, case.stations[:2], each) for each in (None, POINT, many))
    for a, b, c in zip(one, same, cloud, strict=True):
        assert a == b or np.allclose(a.data, b.data, atol=1e-9 * abs(a.max()))
        np.testing.assert_allclose(c.data, a.data, atol=0.01 * abs(a.max()))


def test_a_pulse_comes_sooner_from_a_point_that_is_nearer(case):
    event = case.event
    site = Station("XX", "N", event.latitude + 40, event.longitude)
    path = site.path_from(event)
    ray = case.earth.rays(event.depth_km, path.distance_deg, path.azimuth_deg, "Z")[0]

    def peak_s(source):
        (trace,) = forward(event, [site], source).select(component="Z")
        trace.trim(event.time + ray.time_s - 20, event.time + ray.time_s + 20)
        return trace.times(reftime=event.time)[np.abs(trace.data).argmax()]

    assert 2 <= peak_s(POINT) - ray.time_s < 3  # half the rise time, and a little from t*
    sooner_s = peak_s(POINT) - peak_s(POINT | {"north_km": 50})
    assert sooner_s == pytest.approx(50 * ray.slowness_ned_s_km[0], abs=0.15)


def test_its_records_are_seeded_and_stay_synthetic_in_a_file(case, tmp_path):
    one, same, other = (
        forward(case.event, case.stations[:1], noise=0.02, seed=s) for s in (1, 1, 2)
    )
    assert one == same and one != other
    assert from_obspy(one).records().channels[0].response is not None
    one.write(tmp_path / "all.mseed", "MSEED")
    assert (
        from_obspy(obspy.read(tmp_path / "all.mseed"), case.stations, case.event)
        .records()
        .synthetic
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rise_time_s": 0}, "not above zero"),
        ({"down_km": -900}, "above the surface"),
        ({"moment_nm": np.nan}, "not finite"),
        ({"moment_nm": 0}, "no moment"),
        ({"north_km": [1, 2], "east_km": [1, 2, 3]}, "one length"),
        ({"north": 5}, "'north' is none of"),
        ({"time_s": 1e9}, "lasts over"),
        ({"rise_time_s": 1e-3, "north_km": 0, "dip": 200}, "dip"),
    ],
)
def test_a_bad_source_is_refused(case, change, words):
    with pytest.raises(InputError, match=words):
        forward(case.event, case.stations[:1], POINT | change)


def assert_alike(ours, theirs, share):
    """The traces may begin and end at different times."""
    assert [trace.id for trace in ours] == [trace.id for trace in theirs]
    for one, other in zip(ours, theirs, strict=True):
        there = np.interp(one.times("timestamp"), other.times("timestamp"), other.data)
        np.testing.assert_allclose(one.data, there, atol=share * abs(one.max()))


@pytest.mark.parametrize(
    "kind", [dict, pandas.DataFrame, lambda t: pandas.DataFrame(t).to_records(False)]
)
def test_every_kind_of_table_has_the_same_rule_for_its_columns(case, kind):
    line = POINT | {"north_km": [0, 30], "time_s": [0, 10]}
    expected = forward(case.event, case.stations[:1], line)
    labelled = line | {"east_km": 0, "down_km": 0, "label": ["a", "b"]}
    for table in (line, labelled):
        assert forward(case.event, case.stations[:1], kind(table)) == expected
    with pytest.raises(InputError, match="'x_km' is none of north_km"):
        forward(case.event, case.stations[:1], kind(POINT | {"x_km": [0, 30], "t": [0, 10]}))


def test_a_named_index_is_a_column(case):
    line = pandas.DataFrame(POINT | {"north_km": [0, 30]})
    one, same = (
        forward(case.event, case.stations[:1], t) for t in (line, line.set_index("north_km"))
    )
    assert one == same


def test_numpy_numbers_serve_as_pythons_do(case):
    ours = {"noise": np.float32(0.02), "interval_s": np.int64(1), "seed": np.array(3)}
    expected = forward(case.event, case.stations[:1], noise=0.02, interval_s=1, seed=3)
    assert forward(case.event, case.stations[:1], **ours) == expected


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"seed": -1}, "seed=-1: must be a whole number"),
        ({"seed": 0.5}, "seed=0.5"),
        ({"noise": np.nan}, "noise=nan"),
        ({"interval_s": "1"}, "interval_s='1'"),
        ({"interval_s": 1e-5}, "limit is 1,048,576"),
        ({"source": POINT | {"north_km": np.broadcast_to(0.0, 10**7)}}, "limit is 1,000,000"),
        ({"source": POINT | {"north_km": np.ma.masked_equal([1, 2], 2)}}, "not finite"),
        ({"source": POINT | {"north_km": []}}, "empty"),
        (
            {
                "source": POINT
                | {"north_km": np.arange(2000), "east_km": np.arange(2000) % 40 * 25},
                "band": "long-period",
            },
            "in parts",
        ),
    ],
)
def test_a_bad_argument_is_named(case, arguments, words):
    with pytest.raises(InputError, match=words):
        forward(case.event, case.stations[:1], **arguments)


@pytest.mark.parametrize("ramp", [0.5, 0.25, 0])
def test_a_rupture_is_the_table_of_its_cells_and_time_windows(case, ramp):
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 40)
    history = SlipHistory(8.0, ramp, np.array([0, 5, 10.0]), shares, np.linspace(1, 1.5, 40))
    rupture = line_rupture(history, case.event)
    # Each window is drawn as overlapping triangles, whose peaks follow its own shape.
    peaks = (np.arange(32) + 0.5) / 32
    heights = np.minimum(peaks, 1 - peaks).clip(0, ramp) if ramp else np.ones(32)
    cell, window, part = np.indices((40, 3, 32))
    stretch = history.stretches[cell]
    table = {
        "north_km": cell + 0.5,
        "time_s": (cell + 0.5) / 2 + stretch * (5 * window + 8 * peaks[part] - 0.125),
        "rise_time_s": 0.25 * stretch,
        "moment_nm": 1e17 * shares[cell, window] * heights[part] / heights.sum(),
    }
    table |= {"strike": 0, "dip": 90, "rake": 0}
    ours, theirs = (
        forward(case.event, case.stations[:2], s, interval_s=0.2) for s in (rupture, table)
    )
    assert_alike(ours, theirs, 0.01)


def test_a_result_gives_its_rupture(case):
    class WithSlip(Result):
        rupture = line_rupture(event=case.event)

    expected = forward(case.event, case.stations[:1], WithSlip.rupture)
    assert forward(case.event, case.stations[:1], object.__new__(WithSlip)) == expected
    WithSlip.rupture = None
    with pytest.raises(InputError, match="no slip model"):
        forward(case.event, case.stations[:1], object.__new__(WithSlip))


def test_a_rupture_keeps_its_place_beside_another_hypocentre(case):
    event = case.event
    rupture = line_rupture(SlipHistory.single(40, 4.0, 0.5), event)
    other = replace(event, latitude=event.latitude + 0.1, depth_km=event.depth_km - 5)
    ours, theirs = (forward(e, case.stations[:1], rupture, interval_s=0.2) for e in (event, other))
    assert_alike(ours, theirs, 0.05)
    with pytest.raises(InputError, match="km from the event's"):
        forward(replace(event, latitude=0), case.stations[:1], rupture)
