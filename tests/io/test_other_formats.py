"""Files that are read although ObsPy does not read them, or are named as unread."""

import bz2

import numpy as np
import obspy
import pytest
from matplotlib.figure import Figure
from obspy.io.sac import SACTrace
from support.miniseed import damaged, mixed_lengths, version_2, version_3
from support.small_folder import COUNTS, ORIGIN, furnished, only, reasons, write, write_sac

from workbench.cases.manifest import EarthSection
from workbench.cases.sections import earth_model
from workbench.errors import InputError
from workbench.io.readers.tensors import read_tensors
from workbench.io.tables import read_table
from workbench.io.text import GuessedEncoding
from workbench.io.waveform_folder import read_folder
from workbench.plots.figure import png

HEADER = {"network": "XX", "station": "AAA", "channel": "BHZ", "starttime": ORIGIN}
STREAM = obspy.Stream([obspy.Trace(COUNTS, HEADER)])
KNET = """\
Origin Time       2010/03/04 14:06:00
Lat.              35.0
Long.             140.0
Depth. (km)       50
Mag.              6.9
Station Code      AAA001
Station Lat.      36.0
Station Long.     141.0
Station Height(m) 10
Record Time       2010/03/04 14:06:35
Sampling Freq(Hz) 100Hz
Duration Time(s)  1
Dir.              U-D
Scale Factor      2000(gal)/8000000
Max. Acc. (gal)   0.003
Last Correction   2010/03/04 14:06:00
Memo.
"""


@pytest.fixture
def folder(tmp_path):
    return furnished(tmp_path)


@pytest.mark.parametrize("packing", [version_3, mixed_lengths])
def test_every_kind_of_miniseed(folder, packing):
    (folder / "day").write_bytes(packing(STREAM))
    assert np.array_equal(only(folder).samples, COUNTS) and not read_folder(folder).dropped


def test_a_damaged_record_costs_only_its_own_samples(folder):
    (folder / "day").write_bytes(damaged(version_2(STREAM), [1]))
    samples = only(folder).samples
    kept = np.isfinite(samples)
    assert 600 < kept.sum() < 900 and np.array_equal(samples[kept], COUNTS[kept])
    assert "partly damaged" in reasons(read_folder(folder))["day"]


def test_a_seed_volume_whose_header_does_not_parse(folder):
    (folder / "a.seed").write_bytes(b"000001V 0080073 2.309AAA".ljust(512) + version_2(STREAM))
    assert np.array_equal(only(folder).samples, COUNTS)
    assert "samples are used" in reasons(read_folder(folder))["a.seed"]


def test_alphanumeric_sac_with_a_short_last_line(folder):
    write_sac(path := folder / "z.sac", data=COUNTS[:998].astype(np.float32))
    SACTrace.read(path).write(str(path), ascii=True)
    lines = path.read_text().splitlines()[:30]
    lines += ["".join(f"{v:15.7g}" for v in COUNTS[k : min(k + 5, 998)]) for k in range(0, 998, 5)]
    path.write_text("\n".join(lines))
    assert np.array_equal(only(folder).samples, COUNTS[:998])


def test_hinet_names(folder):
    write_sac(folder / "N.AAAH.U.SAC", knetwk=None, kstnm="N.AAAH", kcmpnm="U")
    (folder / "N.AAAH.U.SAC_PZ").write_text("ZEROS 3\nPOLES 0\nCONSTANT 5e8\n")
    channel = only(folder)
    assert (channel.id, channel.dip_deg, channel.response.constant) == ("N.AAAH..Z", -90, 5e8)


def test_knet_headers_give_place_gain_and_event(tmp_path):
    (tmp_path / "AAA001.UD").write_text(KNET + " ".join(map(str, COUNTS[:100])))
    records = read_folder(tmp_path)
    (channel,) = records.channels
    assert (channel.station.latitude, channel.start_s, records.event.depth_km) == (36, 20, 50)
    assert channel.response.zeros == (0, 0) and channel.response.constant == pytest.approx(4e5)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("event.h5", b"\x89HDF\r\n\x1a\n" + bytes(99), "pyasdf"),
        ("day.bz2", bz2.compress(b"x"), "unpack it"),
        ("stations.xlsx", b"PK\3\4" + bytes(99), "save it as CSV"),
        ("isc.txt", b"DATA_TYPE BULLETIN IMS1.0:short\n", "QUAKEML"),
    ],
    ids=["asdf", "bzip2", "spreadsheet", "bulletin"],
)
def test_data_that_are_not_read_are_named(folder, name, content, words):
    write(folder / "z")
    (folder / name).write_bytes(content)
    assert words in reasons(read_folder(folder))[name]


@pytest.mark.parametrize("heading", ["density (g/cm3)", "rho [g/cm³]", "Density_g_cc"])
def test_a_heading_in_another_unit_is_converted(tmp_path, heading):
    (tmp_path / "a.csv").write_text(
        f"depth (m),vp (m/s),vs,{heading}\n0,5500,3.1,2.6\n500,6000,3.3,2.7", "utf-8"
    )
    layer = earth_model(EarthSection(file="a.csv"), tmp_path / "m.toml").layers[1]
    assert (layer.top_km, layer.vp_km_s, layer.density_kg_m3) == pytest.approx((0.5, 6, 2700))


def test_an_optional_column_in_an_unknown_unit_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text("depth,vp,vs,density (lb/ft3)\n0,5.5,3.1,160")
    with pytest.raises(InputError, match="lb/ft3"):
        earth_model(EarthSection(file="a.csv"), tmp_path / "m.toml")


def test_a_quoted_line_break_stays_in_its_cell(tmp_path):
    (tmp_path / "a.csv").write_text('id,"the\nnote"\nA,"one,\n""two"""\nB,three\n')
    rows = read_table(tmp_path / "a.csv", {"id": (), "the_note": ()})
    assert [(r.line, r.text("the_note")) for r in rows] == [(3, 'one,\n"two"'), (5, "three")]


def test_a_guessed_code_page_is_told(folder):
    table = "name,time,lat,lon,depth,strike,dip,rake,mw\n汶川,2010-03-04 05:06:07,0,0,9,1,2,3,7"
    (folder / "CMTSOLUTION").unlink()
    (folder / "event.csv").write_text(table, "gbk")
    write(folder / "z")
    assert "event.csv, line 2: the text is not UTF-8" in read_folder(folder).notices[0]
    with pytest.warns(GuessedEncoding):
        read_tensors(folder / "event.csv")


@pytest.mark.filterwarnings("error:Glyph")
def test_a_name_that_the_font_lacks_is_drawn_without_a_warning():
    (figure := Figure(figsize=(1, 1))).suptitle("汶川")
    assert png(figure).startswith(b"\x89PNG")
