import re

import numpy as np
import pytest

from workbench import InputError
from workbench.catalogues.phase_maps import read_phase_map, unit_vectors
from workbench.earth.geodesy import geocentric_latitude_deg
from workbench.io.readers.attenuation import read_q

PERIODS_S = np.array([150.0, 200.0, 300.0])


def test_gdm52_matches_its_authors_program(reference):
    folder = reference("phasevel-gdm52")
    lines = (folder / "miscutils" / "GDM52_dispersion.out").read_text().splitlines()
    mhz, prem, _, percent = np.loadtxt(lines[5:25]).T[:4]
    point = unit_vectors(np.array([geocentric_latitude_deg(47.0)]), np.array([-109.75]))
    for source in ("gdm52", folder):
        added = read_phase_map(source, "Rayleigh").slowness_s_km(point, 1000 / mhz, prem)[0]
        assert 100 * (1 / (1 + added * prem) - 1) == pytest.approx(percent, abs=0.003)
    with pytest.raises(InputError, match="is a map of Love waves"):
        read_phase_map(folder / "miscutils" / "LOVE_400_100.disp", "Rayleigh")


def test_a_grid_is_interpolated_in_period_and_must_be_global(tmp_path):
    rows = [
        f"{lon};{lat};{period};{str(np.sign(lat) * percent).replace('.', ',')}\n"
        for period, percent in ((150, 1.0), (250, 2.0))
        for lon in range(0, 360, 20)
        for lat in range(-85, 90, 10)
    ]
    path, header = tmp_path / "map.csv", "Lon;Lat;Period (s);dc/c (%)\n"
    path.write_text(header + "".join(rows), "utf-16")
    points, prem = unit_vectors(np.array([40.0, -40]), np.array([-170.0, 10])), np.full(3, 4.5)
    added = read_phase_map(path, "Rayleigh").slowness_s_km(points, PERIODS_S, prem)
    assert np.allclose(100 * (1 / (1 + added * prem) - 1), [[1, 1.5, 2], [-1, -1.5, -2]])
    path.write_text(header + "".join(rows[:20]))
    with pytest.raises(InputError, match=r"map\.csv: .*must cover the globe"):
        read_phase_map(path, "Rayleigh").slowness_s_km(points, PERIODS_S, prem)


def test_q_is_interpolated_for_its_wave(tmp_path):
    path = tmp_path / "q.txt"
    path.write_text("Period Q Wave\n300 200 R\n100 100 rayleigh\n100 90 Love\n")
    assert read_q(path, "Rayleigh", PERIODS_S) == pytest.approx([800 / 7, 400 / 3, 200])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("q.csv", "period,q\n200,150\n300,200\n", "150-300 s is needed"),
        ("q.csv", "period,q\n100,0.008\n300,0.005\n", "line 2: q 0.008 is not from 10"),
        ("q.csv", "period,q\n100,120\n100,130\n", "line 3: 100 s is listed before"),
        ("q.csv", "period,q,wave\n100,120,P\n", "neither Rayleigh nor Love"),
        ("map.disp", "#WAVETYPE:2\n#NUMVERTEX: 3\n1 2 3\n", "not a whole GDM52"),
        ("map.csv", "lon,lat,period\n0,0,200\n", "lacks dc_percent"),
    ],
)
def test_a_bad_table_is_named(tmp_path, name, text, message):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{re.escape(message)}"):
        read_q(path, "Rayleigh", PERIODS_S) if "q" in name else read_phase_map(path, "Rayleigh")
