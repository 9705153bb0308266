import obspy
import pytest
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.events import read_event, read_events

CMTSOLUTION = """\
PDE 2019  5 26  7 41 15.00  -5.8100  -75.2700 122.6 0.0 8.0 SOMEWHERE
event name:     201905260741A
time shift:     30.0000
half duration:  20.0000
latitude:       -5.3000
longitude:     -75.5000
depth:         126.0000
Mrr:      -1.000000e+28
Mtt:       2.000000e+27
Mpp:       8.000000e+27
Mrt:       3.000000e+27
Mrp:      -4.000000e+27
Mtp:       5.000000e+26
"""
NDK = """\
PDEW 2020/02/03 23:59:60.0 -11.37 -166.22  -1.1 5.3 0.0 SOMEWHERE
C202002032359A   B:107  164  40 S:104  165  50 M:  0    0   0 CMT: 1 TRIHD: 11.1
CENTROID:    -10.510.1 -11.39 0.01 -165.97 0.01  12.0  0.0 FIX  S-20200402111558
24 10.958 0.016-10.016 0.013 -0.942 0.012-10.04510.011  0.215 0.012  0.228 0.012
V10   0.987 82 301   0.028  5 168  -1.015  6  77   1.001 161 40   81 352 51   97
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "event[1]"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("start", ["PDE 2019", " PDE 2019", " PDEW2019", "MLI  2019"])
def test_cmtsolution_gives_the_hypocentre_and_newton_metres(saved, start):
    event = read_event(saved(CMTSOLUTION.replace("PDE 2019", start)))
    assert event.time == UTCDateTime(2019, 5, 26, 7, 41, 15)
    assert (event.latitude, event.longitude, event.depth_km) == (-5.81, -75.27, 122.6)
    assert event.tensor.ned_nm == pytest.approx([2e20, 8e20, -1e21, -5e19, 3e20, 4e20])
    assert (event.name, event.centroid_shift_s, event.half_duration_s) == ("201905260741A", 30, 20)


def test_sixty_seconds_is_the_next_minute(saved):
    event = read_event(saved(CMTSOLUTION.replace("15.00", "60.00")))
    assert event.time == UTCDateTime(2019, 5, 26, 7, 42)


def test_run_together_coordinates_and_a_longitude_past_180(saved):
    assert read_event(saved(CMTSOLUTION.replace("  -75.27", "-175.27"))).longitude == -175.27
    event = read_event(saved(CMTSOLUTION.replace("-75.27", "180.10")))
    assert event.longitude == pytest.approx(-179.9)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CMTSOLUTION.replace("\n", "\r\n"), "utf-8-sig"),
        (CMTSOLUTION, "utf-16"),
        (CMTSOLUTION.replace(".", ","), "utf-8"),
        (CMTSOLUTION.upper(), "utf-8"),
        ("From Global CMT\n\n" + CMTSOLUTION.replace("\n", "\n\n"), "utf-8"),
        (CMTSOLUTION.replace("-", "−").replace("e+", "D+"), "utf-8"),
    ],
    ids=["bom", "utf-16", "commas", "capitals", "title", "typeset"],
)
def test_cmtsolution_as_people_save_it(saved, text, encoding):
    assert read_event(saved(text, encoding)) == read_event(saved(CMTSOLUTION))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CMTSOLUTION.rpartition("Mtp")[0], "Mtp is missing"),
        (CMTSOLUTION.replace("2.000000e+27", "nan"), "mtt 'nan' is not a number"),
        (CMTSOLUTION.replace("-5.8100", "-95.8100"), "line 1: latitude -95.81"),
        (CMTSOLUTION.replace(" 5 26", "15 26"), "line 1: month"),
        (CMTSOLUTION.partition("\n")[2], "no first line"),
        (CMTSOLUTION + CMTSOLUTION.replace("15.00", "45.00"), "holds 2 events"),
        (NDK[:-120], "cut short"),
        ("a note", "not a CMTSOLUTION, ndk or QuakeML file"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_event_files_are_named_with_the_cause(saved, text, cause):
    with pytest.raises(InputError, match=rf"event\[1\].*{cause}"):
        read_event(saved(text))


def test_ndk_is_read_by_column_and_a_negative_depth_is_clamped(saved):
    notices = []
    (event,) = read_events(saved(NDK), notices)
    assert event.time == UTCDateTime(2020, 2, 4)
    assert (event.longitude, event.depth_km) == (-166.22, 0)
    assert (event.centroid_shift_s, event.half_duration_s) == (-10.5, 11.1)
    assert event.tensor.ned_nm == pytest.approx(
        [value * 1e17 for value in (-10.016, -0.942, 10.958, -0.228, -10.045, -0.215)]
    )
    assert "-1.1 km" in notices[0]
    with pytest.warns(UserWarning, match="above sea level"):
        read_event(saved(NDK))


def test_ndk_moments_match_those_printed(reference):
    path = next(reference("gcmt-ndk").rglob("jan12.ndk"))
    lines = path.read_text().splitlines()
    printed = [
        float(last[49:56]) * 10 ** (int(tensor[:2]) - 7)
        for tensor, last in zip(lines[3::5], lines[4::5], strict=True)
    ]
    assert [e.tensor.moment_nm for e in read_events(path)] == pytest.approx(printed, rel=0.003)


def test_quakeml_gives_the_hypocentre_although_the_centroid_is_preferred(saved, tmp_path):
    expected = read_event(saved(CMTSOLUTION))
    (tmp_path / "cmt").write_text(" " + CMTSOLUTION)
    obspy.read_events(tmp_path / "cmt").write(tmp_path / "quake", "QUAKEML")
    event = read_event(tmp_path / "quake")
    assert (event.time, event.latitude, event.depth_km) == (expected.time, -5.81, 122.6)
    assert event.tensor.ned_nm == pytest.approx(expected.tensor.ned_nm)
    assert (event.centroid_shift_s, event.half_duration_s) == (30, 20)
