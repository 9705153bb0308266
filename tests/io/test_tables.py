import pytest

from workbench.catalogues.seismicity import read_seismicity
from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.tables import read_stations
from workbench.storage import write_atomically

PLAIN = "network,station,latitude,longitude\nIU,ANMO,34.946,-106.4572\nII,MSVF,-17.7448,178.053\n"
STATIONS = (Station("IU", "ANMO", 34.946, -106.4572), Station("II", "MSVF", -17.7448, 178.053))
FORMS = {
    "plain": PLAIN,
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "code page": f"Réseau\n{PLAIN}".encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "semicolons": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "commented header": "# " + PLAIN.replace(",", "   "),
    "case": PLAIN.swapcase(),
    "blank rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "title": "Table 1, 2024\nEach station with its latitude and longitude\n" + PLAIN,
    "units": PLAIN.replace("latitude,longitude", "Lat (°N),Lon [deg]"),
    "minus sign": PLAIN.replace("-", "−"),
    "joined codes": "sta lat lon\nIU.ANMO 34.946 -106.4572\nII.MSVF -17.7448 178.053",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_a_table_gives_the_same_stations(tmp_path, form):
    write_atomically(tmp_path / "stations.csv", FORMS[form])
    assert read_stations(tmp_path / "stations.csv") == STATIONS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("station,lat,lon\nA,34,9,10,2", "line 2: 5 values under 3 headings; decimal commas"),
        ("station,lat,lon,height\nA,34,9,10,2,0", "line 2: 6 values"),
        ("net station lat lon\nA 34 10", "line 2: 3 values under 4"),
        ("station;lat;lon\nA;34,5;1.234", "line 2: longitude '1.234' may be thousands"),
        ("station,lat,lon\n\nA,north,1", "line 3: latitude 'north' is not a number"),
        ("station,lat,lon\nA,nan,1", "not a number"),
        ("lat,lon,station\n#¡DIV/0!,1,A\n1,1,B", "line 2: latitude '#¡DIV/0!'"),
        ("station,lat,lon\nA,1,1\nTotal,1,1", "line 3: the row 'Total' sums up"),
        ("lat,lon,station\n#DIV/0!,1,A\n1,1,B", "line 2: latitude '#DIV/0!'"),
        ("station,lat,lon\nA,,1", "latitude is blank"),
        ("station,lat,lon\nA,106,34", "latitude 106 is not from -90 to 90"),
        ("station,lat,lon\nA,1,1\nA,2,2", "line 3: A is listed before"),
        ("station,lat,lat,lon\nA,1,2,3", "two columns are headed latitude"),
        ("station,lat\nA,1", "line 1: the header lacks longitude"),
        ("station,lat,lon\n", "no rows"),
        ("", "no header"),
        (b"\x89PNG\0\0\1\2\3\4\5", "not a text file"),
    ],
)
def test_a_doubtful_table_is_refused_with_file_line_and_cause(tmp_path, content, message):
    write_atomically(tmp_path / "typed.csv", content)
    with pytest.raises(InputError, match=f"typed.csv.*{message}"):
        read_stations(tmp_path / "typed.csv")


def test_a_column_in_an_unknown_unit_is_not_taken(tmp_path):
    write_atomically(tmp_path / "quakes.csv", "lat,lon,Depth (ft)\n1,2,300")
    with pytest.raises(InputError, match="lacks depth_km"):
        read_seismicity(tmp_path / "quakes.csv")


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="taken: cannot be written"):
        write_atomically(tmp_path / "taken", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
