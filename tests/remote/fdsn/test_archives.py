"""Archives as they are: damaged for good, triggered, and in every kind of miniSEED."""

import numpy as np
import pytest
from support.fdsn import ORIGIN
from support.fetching import ALL, THREE, fetched, reasons
from support.miniseed import damaged, mixed_lengths, version_2, version_3


def sensor_ids(case):
    return {channel.id[:-1] for channel in case.records().channels}


@pytest.mark.parametrize("packing", [mixed_lengths, version_3])
def test_other_packings_give_the_same_samples(serve, load, packing):
    server = serve(THREE[0])
    server.packing = packing
    case = load()
    assert fetched(case) == {"IU.A"} and server.count(service="dataselect") == 1
    for channel in case.records().channels:
        first = round(channel.start_s) + 1000
        sent = server.stream.select(id=channel.id)[0].data[first : first + channel.samples.size]
        assert channel.samples.size > 1500 and np.array_equal(channel.samples, sent)


def test_version_3_that_breaks_off_is_asked_for_again(serve, load):
    server = serve(THREE[0])
    server.packing = version_3
    server.fail("cut off, no length", times=1, service="dataselect")
    assert fetched(load()) == {"IU.A"} and server.count(service="dataselect") == 2


def test_a_damaged_record_is_a_gap_and_is_not_asked_for_again(serve, load):
    server = serve(THREE[0])
    server.packing = lambda found: damaged(version_2(found), [1])
    case = load()
    assert fetched(case) == {"IU.A"} and not reasons(case)
    lacking = [np.isnan(channel.samples).sum() for channel in case.records().channels]
    assert sorted(lacking)[:2] == [0, 0] and 100 < max(lacking) < 400
    case.fetch(progress=False)
    assert server.count(service="dataselect") == 1


def test_damage_throughout_leads_to_other_channels_or_a_spare_station(serve, load):
    server = serve(("II.A", 40, 0, "BH", "LH"), ("II.B", 60, 180), ("II.C", 60, 170))

    def packing(found):
        body = version_2(found)
        spoilt = found[0].id[:-1] in ("II.A..BH", "II.B..BH")
        return damaged(body, range(len(body) // 512 * spoilt))

    server.packing = packing
    fetched(case := load("count = 2"))
    assert sensor_ids(case) == {"II.A..LH", "II.C..BH"}
    assert reasons(case) == {"II.B": "not fetched: the archive's records are damaged"}


@pytest.mark.parametrize(
    ("span_s", "expected"),
    [
        ((0, 1), {"IU.A..LH"}),
        ((500, 700), {"IU.A..LH"}),
        ((400, 560), {"IU.A..BH", "IU.A..LH"}),
        ((400, 900), {"IU.A..BH"}),
    ],
)
def test_a_triggered_channel_counts_for_the_phases_that_it_covers(serve, load, span_s, expected):
    server = serve(("IU.A", 40, 0, "BH", "LH"))  # P at 453 s, S at 818 s
    server.stream.select(channel="BH?").trim(*(ORIGIN + time_s for time_s in span_s))
    fetched(case := load())
    assert sensor_ids(case) == expected


@pytest.mark.parametrize(("end_s", "kept"), [(0, set()), (560, {"II.A"})])
def test_a_station_that_lacks_a_phase_gives_its_place_away(serve, load, end_s, kept):
    server = serve(("II.A", 40, 0), ("II.B", 60, 180))
    server.stream.select(station="A").trim(None, ORIGIN + end_s)
    assert fetched(case := load("count = 1")) == {"II.B"} | kept
    assert ("covers S" if kept else "do not cover P or S") in reasons(case)["II.A"]


def test_a_failed_search_for_near_stations_loses_no_other_and_is_made_good(serve, load):
    server = serve(*THREE, ("YY.UP", 5, 0))
    server.fail(503, when=lambda query: "maxradius" in query)
    case = load("count = 3", depth=600)
    assert fetched(case) == ALL and "near stations" in reasons(case)[server.url]
    server.faults.clear()
    assert fetched(case) == ALL | {"YY.UP"} and not reasons(case)
