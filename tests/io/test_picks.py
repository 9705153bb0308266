import pytest
from obspy import UTCDateTime

from workbench import InputError
from workbench.cases.saved_picks import read_picks
from workbench.io.picks import Pick, Picks, write_picks
from workbench.io.records import Station

ORIGIN = UTCDateTime("1996-08-05T22:38:22.1")
PFO = Station("II", "PFO", 33.6, -116.5)
FORMAT_1 = """\
# workbench picks format 1: seconds after 1996-08-05T22:38:22.100000Z
id,use,onset_s,end_s,note
II.PFO.P,,612.2500,624.5000,
II.PFO.pP,no,,,ocean ringing
IU.ANMO.SH,yes,1290.7500,,
"""
EXPECTED = {
    "II.PFO.P": Pick(None, 612.25, 624.5),
    "II.PFO.pP": Pick(False, note="ocean ringing"),
    "IU.ANMO.SH": Pick(True, 1290.75),
}


def read(tmp_path, content, origin=ORIGIN):
    path = tmp_path / "picks.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_picks(path, origin)


def test_format_1_is_read_and_written(tmp_path):
    picks = read(tmp_path, FORMAT_1)
    assert picks.by_name == EXPECTED
    write_picks(tmp_path / "again.csv", picks, ORIGIN)
    assert (tmp_path / "again.csv").read_text() == FORMAT_1


@pytest.mark.parametrize(
    "content",
    [
        FORMAT_1.encode("utf-8-sig"),
        FORMAT_1.encode("utf-16"),
        FORMAT_1.replace("\n", "\r\n"),
        FORMAT_1.replace(",", ";")
        .replace(".25", ",25")
        .replace(".50", ",50")
        .replace(".75", ",75"),
        FORMAT_1.upper(),
        FORMAT_1.lower(),
        FORMAT_1.replace("\n", "\n,,,,\n\n"),
        "My picks of the Tonga event\n" + FORMAT_1,
        "Station\tPhase\tUse\tOnset (s)\tEnd (s)\nPFO\tP\t\t612.25\t624.5\nPFO\tpP\tFALSE\t\t\n",
    ],
)
def test_any_way_of_saving_gives_the_same_picks(tmp_path, content):
    picks = read(tmp_path, content)
    assert picks.of("II.PFO.P") == Pick(None, 612.25, 624.5)
    assert picks.of("II.PFO.pP") == Pick(False)
    assert picks.of("II.PFO.SH") == Pick()


def test_a_new_origin_time_leaves_picks_where_they_were(tmp_path):
    assert read(tmp_path, FORMAT_1, ORIGIN + 2).by_name["II.PFO.P"] == Pick(None, 610.25, 622.5)


def test_a_row_for_a_window_overrides_one_for_its_station(tmp_path):
    picks = read(tmp_path, "id,use\nPFO,no\nII.PFO.P,yes\n")
    assert picks.of("II.PFO.P").use is True
    assert picks.of("II.PFO.SH").use is False


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,use\nPFO,perhaps\n", "line 2: use 'perhaps' is neither yes nor no"),
        ("id,onset_s\nPFO.P,soon\n", "line 2: onset_s 'soon' is not a number"),
        ("id,onset_s,end_s\nPFO.P,612,12\n", "line 2: end_s is not after onset_s"),
        ("id,onset_s\nPFO.P,612,25\n", "line 2: 3 values under 2 headings"),
        ("id,use\nPFO,no\npfo,yes\n", "line 3: pfo is listed before"),
        ("id,onset_s\nPFO.P,612\nTotal,612\n", "line 3: the row 'Total' sums up"),
        ("id,use,onset_s\nPFO.P,no,\nTOTAL,,\n", "line 3: the row 'TOTAL' sums up"),
        ("id;onset_s\nSUM;612\nAverage:;612\n", "line 3: the row 'Average:' sums up"),
        ("id,time\nPFO,12\n", "none of the columns"),
        ("PFO.P,no\n", "no header line names"),
        (FORMAT_1.replace("format 1", "format 2"), "needs a newer version"),
    ],
)
def test_what_is_unclear_is_refused_by_line(tmp_path, content, message):
    with pytest.raises(InputError, match=f"picks.csv.*{message}"):
        read(tmp_path, content)


def test_no_picks_and_names_like_formulas_survive_a_round_trip(tmp_path):
    path = tmp_path / "picks.csv"
    for picks in (Picks(), Picks({"=1+1.P": Pick(False, -0.5, note="@me")})):
        write_picks(path, picks, ORIGIN)
        assert read_picks(path, ORIGIN) == picks
    assert "'=1+1.P,no,-0.5000,,'@me" in path.read_text()


def test_the_fence_around_a_pasted_table_is_no_pick(tmp_path):
    assert read(tmp_path, f"```csv\n{FORMAT_1}```\n") == Picks(EXPECTED)
