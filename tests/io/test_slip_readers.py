"""FSP, SRF and SCARDEC files as other people write them."""

import numpy as np
import pytest
from support.slip_files import FSP, SCARDEC, SRF

from workbench import InputError, load_case, read_moment_rate, read_rupture


@pytest.fixture
def read(tmp_path):
    def read_changed(text, old="", new="", reader=read_rupture):
        assert old in text
        path = tmp_path / "model.txt"
        path.write_text(text.replace(old, new))
        return reader(path)

    return read_changed


def test_fsp_cells_are_at_their_centres_across_the_antimeridian(read):
    rupture = read(FSP)
    cells = rupture.to_dataframe()
    assert list(cells.slip_m) == [1, 2, 3, 4, 5, 6] and set(cells.data) == {"published"}
    assert list(cells.depth_km) == pytest.approx([5, 5, 5, 7, 7, 7])
    assert list(cells.longitude % 360) == pytest.approx([179.982, 180, 180.018] * 2)
    assert list(cells.along_strike_km) == pytest.approx([-2, 0, 2] * 2, abs=1e-3)
    assert rupture.credit == "Doe et al. (2021)" and rupture.origin.event.name == "Somewhere"
    assert rupture.rigidities_pa == pytest.approx(3e10) and "30 GPa" in rupture.note
    centred = read(FSP, "top-center", "center").to_dataframe()
    assert list(centred.depth_km) == pytest.approx([4, 4, 4, 6, 6, 6])


def test_fsp_windows_count_by_their_slip_along_the_final_rake(read):
    rupture = read(FSP)
    assert rupture.mechanisms_deg[4] == pytest.approx([90, 90, 53.13], abs=0.01)
    assert rupture.history.shares[4] == pytest.approx([9 / 25, 16 / 25])
    assert rupture.centroid_time_s == pytest.approx((17.5 + 21 + 4 + 3.2) / 21)


def test_the_order_of_fsp_rows_and_columns_does_not_matter(read):
    lines = FSP.replace("SLIP TRUP", "TRUP SLIP").splitlines()
    rows = [line.split() for line in lines[:-7:-1]]
    swapped = [" ".join([*row[:5], row[6], row[5], *row[7:]]) for row in rows]
    rupture = read("\r\n".join([*lines[:-6], *swapped]))
    assert list(rupture.slip_m) == [1, 2, 3, 4, 5, 6]
    assert list(rupture.rupture_times_s) == [1, 0.5, 1] * 2


def test_rounded_fsp_rows_are_laid_out_from_the_header(read):
    rupture = read(FSP.replace("-179.982", "180.0"), "179.982", "180.0")
    assert rupture.offsets_ned_km[:, 1] == pytest.approx([-2, 0, 2] * 2, abs=1e-6)
    assert list(rupture.slip_m) == [1, 2, 3, 4, 5, 6] and "rounded" in rupture.note


def test_fsp_layers_give_the_rigidity_and_a_wrong_total_is_noted(read):
    layers = "% DEPTH P-VEL S-VEL DENS\n% [km]\n% 0 5 3 2.0\n% 6 7 4 3.0\n% Nsbfs"
    rupture = read(FSP, "% Nsbfs", layers)
    assert rupture.rigidities_pa == pytest.approx([1.8e10] * 3 + [4.8e10] * 3)
    assert "header gives 2.52e+18" in rupture.note


def test_what_an_fsp_file_does_not_say_stays_unknown(read):
    rupture = read(FSP, "LEN = 2.0 s", "LEN = nan s")
    assert rupture.history is None and np.isnan(rupture.rupture_velocity_km_s)
    with pytest.raises(InputError, match="does not say when its cells slip"):
        rupture.moment_rate()


def test_a_header_alone_can_time_the_cells(read):
    lines = FSP.replace("avTr = 999.0 s  avVr = 999.0", "avTr = 3.0 s  avVr = 2.0").splitlines()
    rows = [" ".join(line.split()[:6]) for line in lines[-6:]]
    rupture = read("\n".join([*lines[:-7], "% LAT LON X==NS Y==EW Z SLIP", *rows]))
    assert rupture.rupture_times_s[:2] == pytest.approx([5**0.5 / 2, 0.5], abs=1e-3)
    assert rupture.history.rise_time_s == 3 and set(rupture.mechanisms_deg[:, 2]) == {10}
    assert "no rupture times" in rupture.note and "no rise time" in rupture.note


def test_an_overturned_plane_keeps_its_tensor(read):
    one, other = (read(FSP, "DIP = 90.0", f"DIP = {dip}") for dip in (89.99, 90.01))
    assert other.segments[0].plane.strike == 270 and list(other.slip_m) == [3, 2, 1, 6, 5, 4]
    assert other.tensor.ned_nm == pytest.approx(one.tensor.ned_nm, abs=1e-3 * one.moment_nm)


@pytest.mark.parametrize("with_plane", [True, False])
def test_srf_1_adds_both_directions_of_slip(read, with_plane):
    lines = SRF.splitlines()
    rupture = read("\n".join(lines if with_plane else [lines[0], *lines[4:]]))
    assert rupture.slip_m == pytest.approx([1, 5]) and rupture.segments[0].shape == (1, 2)
    assert rupture.mechanisms_deg[:, 2] == pytest.approx([0, 53.13], abs=0.01)
    assert rupture.centroid_time_s == pytest.approx((0.5 + 5 * (2 + 16 / 25)) / 6)
    assert rupture.offsets_ned_km[:, 1] == pytest.approx([0, 2], abs=0.01)
    assert rupture.credit == "model.txt" and "no rigidity" in rupture.note


def test_a_long_srf_slip_rate_keeps_its_centroid(read):
    rates = np.concatenate([np.zeros(100), np.hanning(401)])
    text = SRF.replace("100.0 3", "100.0 501").replace("0.0 200.0 0.0", " ".join(map(str, rates)))
    assert read(text).centroid_time_s == pytest.approx((150 + 5 * (2 + 16 / 25)) / 6)


def test_scardec(read):
    function = read(SCARDEC, reader=read_moment_rate)
    assert function.times_s[function.rates_nm_s.argmax()] == 2 and "Vallée" in function.credit
    assert function.origin.event.time.second == 9 and function.origin.data == "published"


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FSP, "% ----", "----", "line 1: is neither an FSP"),
        (FSP, "LAT = 0.0", "LAT = nan", "line 3: the header gives no LAT"),
        (FSP, "DEP = 6.0", "DEP = 6,5", "line 3: DEP = 6,5 is no number"),
        (FSP, "Nsbfs = 6", "Nsbfs = 9", "line 12: announces 9 cells, but 6"),
        (FSP, "Nsg = 1", "Nsg = 2", "line 9: the header announces 2 segments"),
        (FSP, " SLIP ", " DISP ", "line 15: the table has no column SLIP"),
        (FSP, "4.0 2.0 0.5", "4.0 0.5", "line 16: has 10 values, but 11"),
        (FSP, "4.0 2.0 0.5", "4.0 nan 0.5", "line 16: the slip in m is nan"),
        (FSP, "4.0 2.0 0.5", "4.0 two 0.5", "line 16: .*'two'"),
        (
            FSP,
            "0.0 180.000 0.0 0.0 4.0",
            "0.31234 180.0 0 0 4.0",
            "line 1[567]: .*not lie on a grid",
        ),
        (FSP, "2.52e+18", "2.52e+25", "line 4: .*must be in N m"),
        (SRF, "1.0\nPLANE", "3.0\nPLANE", "line 1: SRF 3 cannot be read"),
        (SRF, "1.0\nPLANE", "2.0\nPLANE", "line 7: has more than the 10 values"),
        (SRF, "POINTS 2", "POINTS 3", "line 12: the file ends"),
        (SRF, "2 1 4.0", "2 2 4.0", "PLANE announces 4 points, but 2"),
        (SRF, "4.0e10", "4.0e6", "line 6: the area in cm² is not that of the cell"),
        (SRF, "100.0 3", "100.0 -3", "line 7: a count is -3"),
        (SCARDEC, "2020 03", "2020 13", "line 1: the origin time is not valid"),
        (SCARDEC, "2.0 2.0E+18\n", "", "line 6: the times do not rise evenly"),
        (SCARDEC, "4.0 0.0\n", "", "line 7: .*cut off"),
        (SCARDEC, "1.0 1.0E+18", "1,0 1,0E+18", "line 5: a SCARDEC file has 2 numbers"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_named_with_its_line_and_cause(read, text, old, new, message):
    with pytest.raises(InputError, match=f"model.txt.*{message}"):
        read(text, old, new, read_moment_rate if text is SCARDEC else read_rupture)


@pytest.mark.parametrize(
    ("name", "cells", "segments", "peak_m", "moment_nm", "is_timed"),
    [
        ("2016p858000_ModelB", 4100, 7, 24.8, 7.94e20, False),
        ("3366146", 887, 7, 7.584, 7.08e19, False),
        ("multi_segment_inversion", 265, 4, 4.3334, 4.40e20, True),
        ("s2016NORCIA01PIZZ", 390, 1, 2.8488, 8.03e18, True),
        ("s2020GREECE01OKUW_201102060005", 147, 1, 1.87, 6.30e19, False),
    ],
)
def test_published_dialects(reference, name, cells, segments, peak_m, moment_nm, is_timed):
    rupture = read_rupture(next(reference("fsp").rglob(f"{name}.fsp")))
    table = rupture.to_dataframe()
    assert (len(table), table.segment.max(), bool(rupture.history)) == (cells, segments, is_timed)
    assert (table.slip_m.max(), rupture.moment_nm) == pytest.approx((peak_m, moment_nm), rel=2e-3)
    for number, segment in enumerate(rupture.segments, 1):
        own = table[table.segment == number]
        offsets_km = own[["north_km", "east_km", "down_km"]].to_numpy()
        plane, near_km = segment.plane, 0.3 * segment.cell_width_km
        assert offsets_km @ plane.along_strike == pytest.approx(own.along_strike_km, abs=near_km)
        assert offsets_km @ plane.down_dip == pytest.approx(own.down_dip_km, abs=near_km)


def test_every_scardec_function_is_read(reference):
    functions = [read_moment_rate(path) for path in reference("scardec").rglob("fct*source_*")]
    assert len(functions) == 16 and all(each.rates_nm_s.max() > 1e18 for each in functions)


@pytest.mark.parametrize(
    ("name", "data"), [("stgallen-2013", "stgallen2013-rstf"), ("illapel-2015", "illapel2015-body")]
)
def test_a_cases_published_slip_is_a_rupture_too(reference, name, data):
    reference(data)
    case = load_case(name)
    slip, rupture = case.published_slip(), case.published_rupture()
    cells = rupture.to_dataframe()
    expected = np.average([slip.along_strike_km, slip.down_dip_km], 1, slip.slip_m)
    found = np.average([cells.along_strike_km, cells.down_dip_km], 1, cells.slip_m)
    assert found == pytest.approx(expected, abs=0.1 * rupture.segments[0].cell_width_km)
    assert rupture.credit == slip.credit
    assert np.sum(rupture.tensor.matrix * case.event.tensor.matrix) > 0
