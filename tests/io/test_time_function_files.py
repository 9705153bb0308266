import numpy as np
import pytest
from obspy.io.sac import SACTrace

from workbench.cases.case import load_case
from workbench.errors import InputError
from workbench.storage import write_atomically

PULSE = "# time rate\n1.0 0\n1.5 2.5\n2.0 1\n2.5 0\n"
MANIFEST = """format = 1
event = { time = 2020-01-01T00:00:00Z, latitude = 0, longitude = 0, depth_km = 10 }
records = { kind = "moment-rate", folder = "." }
"""
CMTSOLUTION = """PDE 2020  1  1  0  0  0.00   0.0000    0.0000  10.0 5.0 5.0 SOMEWHERE
event name:     202001010000A
time shift:      1.0000
half duration:   1.0000
latitude:        0.0000
longitude:       0.0000
depth:          12.0000
Mrr:       1.000000e+24
Mtt:      -1.000000e+24
Mpp:       0.000000e+00
Mrt:       0.000000e+00
Mrp:       0.000000e+00
Mtp:       0.000000e+00
"""


@pytest.fixture
def read(tmp_path):
    def read(files, event=("manifest.toml", MANIFEST)):
        stations = ("stations.csv", "network,station,lat,lon\nXX,AAA,1,1\nXX,BBB,2,2")
        for name, content in (event, stations, *files.items()):
            write_atomically(tmp_path / name, content)
        return load_case(tmp_path).records()

    return read


@pytest.mark.parametrize(
    "content",
    [
        PULSE,
        PULSE.encode("utf-16"),
        PULSE[2:].replace(" ", ","),
        PULSE[2:].replace(" ", ", "),
        PULSE[2:].replace(" ", ";").replace(".", ",").replace("\n", "\r\n;\r\n"),
    ],
    ids=["plain", "utf-16", "commas", "commas and blanks", "semicolons"],
)
def test_text_without_an_onset(read, content):
    (function,) = read({"AAA.P.txt": content}).functions
    assert (function.id, function.station.id, function.phase) == ("AAA.P", "XX.AAA", "P")
    assert (function.start_s, function.interval_s, function.onset_known) == (0, 0.5, False)
    assert function.samples.tolist() == [0, 2.5, 1, 0]


def test_names_give_phases_and_a_table_gives_onsets(read):
    names = ("AAA.SH.txt", "AAA.pP.1.txt", "XX.BBB.sS", "again/AAA.SH.txt")
    onsets = {"onsets.csv": "station,S onset (s),pP_onset_s\naaa,1.25,1.5\n"}
    found = read(dict.fromkeys(names, PULSE) | onsets).functions
    assert [(each.id, each.phase, each.start_s, each.onset_known) for each in found] == [
        ("AAA.SH", "S", -0.25, True),
        ("AAA.pP.1", "pP", -0.5, True),
        ("XX.BBB.sS", "sS", 0, False),
        ("AAA.SH.2", "S", -0.25, True),
    ]


@pytest.mark.parametrize("order", ["little", "big"])
def test_sac_headers_give_station_phase_and_onset(read, tmp_path, order):
    header = {"kstnm": "CCC", "stla": 3, "stlo": 4, "ka": "sP", "b": -2, "a": 0.5, "delta": 0.1}
    SACTrace(data=np.ones(50, "f4"), **header).write(str(tmp_path / "one"), byteorder=order)
    (function,) = read({}).functions
    assert (function.id, function.phase, function.station.longitude) == ("CCC.one", "sP", 4)
    assert (function.start_s, function.interval_s) == (-2.5, 0.1)


def test_bad_files_are_dropped_by_name_and_stray_ones_passed_over(read):
    bad = {
        "AAA.S.txt": (PULSE + "3.0 oops", "line 6"),
        "BBB.P.txt": (PULSE + "9 0", "even steps"),
        "BBB.S.sac": (b"\0" * 99, "damaged"),
        "BBB.sP.txt": ("n/a 0\n" + PULSE, "line 1"),
        "AAA.PP.txt": (PULSE, "its name"),
        "ZZZ.P.txt": (PULSE, "no coordinates"),
    }
    stray = {"AAA.P.txt": PULSE, "AAA.P.png": b"\x89PNG\0", "notes.txt": "Made on Monday."}
    found = read({name: content for name, (content, _) in bad.items()} | stray)
    assert len(found.functions) == 1 and {each.id for each in found.dropped} == set(bad)
    assert all(bad[each.id][1] in each.reason for each in found.dropped)


def test_a_folder_with_no_function_is_refused(read):
    with pytest.raises(InputError, match=r"ZZZ\.P\.txt: station ZZZ has no coordinates"):
        read({"ZZZ.P.txt": PULSE})


def test_a_plain_folder_needs_only_an_event_file(read):
    with pytest.raises(InputError, match="no event"):
        read({"AAA.P.txt": PULSE}, event=("notes.txt", ""))
    found = read({}, event=("CMTSOLUTION", CMTSOLUTION))
    assert found.event.depth_km == 10 and len(found.functions) == 1


def test_a_stray_time_function_does_not_hide_a_folder_s_waveforms(read, tmp_path):
    header = {"knetwk": "XX", "kstnm": "AAA", "kcmpnm": "BHZ", "nzyear": 2020}
    SACTrace(data=np.arange(50, dtype="f4"), **header).write(str(tmp_path / "record.sac"))
    assert len(read({"AAA.P.txt": PULSE}, event=("CMTSOLUTION", CMTSOLUTION)).channels) == 1


def test_st_gallen(reference):
    reference("stgallen2013-rstf")
    case = load_case("stgallen-2013")
    found, slip = case.data(), case.published_slip()
    assert len({each.id for each in found.functions}) == 36 and not found.dropped
    for function in found.functions:
        assert function.onset_known and -0.1 < function.start_s < -0.03
        assert function.samples.sum() * function.interval_s == pytest.approx(8.43e13, rel=0.01)
    centroid_km = np.average([slip.along_strike_km, slip.down_dip_km], 1, slip.slip_m)
    assert centroid_km == pytest.approx([0.039, -0.013], abs=1e-3)


@pytest.mark.parametrize(
    "row",
    ["#DIV/0!", "#DIV/0!,0", "0.5,#N/A", "#WERT!;#WERT!", "0.5 ?", "NaN NaN", "about 0.5,0.0"],
)
def test_a_damaged_first_or_last_row_is_named(read, row):
    rows = PULSE.partition("\n")[2]
    found = read({"AAA.P.txt": PULSE, "AAA.S.txt": f"{row}\n{rows}", "BBB.S.txt": rows + row})
    assert [each.reason[:6] for each in found.dropped] == ["line 1", "line 5"]


@pytest.mark.parametrize("title", ["1994 Bolivia", "time (s), rate (N m/s)", "#note! 2 columns"])
def test_a_title_is_no_row(read, title):
    (function,) = read({"AAA.P.txt": f"{title}\n{PULSE}"}).functions
    assert function.samples.size == 4


@pytest.mark.parametrize(("row", "words"), [("Total,1.5", "sums up"), (",1.5", "is blank")])
def test_an_onset_needs_a_station(read, row, words):
    with pytest.raises(InputError, match=f"line 3: .*{words}"):
        read({"AAA.P.txt": PULSE, "onsets.csv": f"station,p_onset_s\nAAA,1.5\n{row}\n"})
