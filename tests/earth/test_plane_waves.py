"""Green's functions through layers: against ray sums, an ocean's echo, and complete wavefields."""

from dataclasses import replace

import numpy as np
import pytest
from support.fullwave import CASES, OCEAN, point_fits

from workbench import InputError, load_case
from workbench.catalogues.crust import crust1_at, fetch_crust1, read_crust
from workbench.earth.crust import PLAIN, Crust
from workbench.earth.geodesy import destination
from workbench.earth.greens import greens_spectra
from workbench.earth.spherical import SphericalEarth
from workbench.io.records import Station
from workbench.processing.phases import phase_window
from workbench.processing.structure import Structure, structures
from workbench.source.event import Event

EARTH, HERTZ = SphericalEarth("ak135"), np.linspace(0, 0.3, 61)


def window(phase, depth_km, distance_deg=60, azimuth_deg=70):
    station = Station("XX", "A", *destination(0, 0, distance_deg, azimuth_deg))
    return phase_window(Event(None, 0, 0, depth_km), station, phase, EARTH, 20)


def spectra(structure, at, depth_km, hertz=HERTZ):
    return sum(each[0] for _, each in structure.terms(at, np.array([depth_km]), hertz, 1.0))


@pytest.mark.parametrize("phase", ["P", "SH"])
@pytest.mark.parametrize("azimuth_deg", [20, 250])
def test_a_half_space_gives_the_direct_wave_and_its_depth_phases(phase, azimuth_deg):
    half_space, at = Crust("", (0.0,), (EARTH.medium(0),)), window(phase, 10, 60, azimuth_deg)
    found = spectra(Structure(EARTH, 10, half_space, {"XX.A": half_space}), at, 10)
    rays = greens_spectra(at.rays, HERTZ, at.ray.time_s)
    scale = np.vdot(found, rays).real / np.vdot(found, found).real  # the rays cross two Mohos
    assert scale == pytest.approx(0.96, abs=0.03)
    assert np.linalg.norm(scale * found - rays) < 0.03 * np.linalg.norm(rays)


def test_a_deep_source_has_no_layers_and_is_the_sum_of_its_rays():
    (structure,) = structures(load_case("japan-sea-1994").replica(), EARTH)
    at = window("P", structure.depth_km)
    expected = greens_spectra(at.rays, HERTZ, at.ray.time_s)
    np.testing.assert_allclose(spectra(structure, at, structure.depth_km), expected)


def test_the_ocean_rings_at_a_quarter_wavelength_and_sh_does_not_feel_it():
    hertz = np.linspace(0.06, 0.13, 141)
    dry = Crust("", tuple(top - 4 for top in OCEAN.tops_km[1:]), OCEAN.media[1:])
    wet, bare = (
        [spectra(Structure(EARTH, 12, crust), window(p, 12), km, hertz) for p in ("P", "SH")]
        for crust, km in ((OCEAN, 12), (dry, 8))
    )
    np.testing.assert_allclose(np.abs(wet[1]), np.abs(bare[1]), rtol=1e-6)
    extra = np.linalg.norm(np.diff(np.abs(wet[0]) - np.abs(bare[0])), axis=0)
    assert hertz[extra.argmax()] == pytest.approx(1.5 / (4 * 4), abs=0.01)


@pytest.mark.parametrize("name", CASES)
def test_complete_wavefields_beyond_40_degrees(reference, name):
    fits = [row for row in point_fits(reference("fullwave"), name, CASES[name]) if row[1] > 40.5]
    assert len(fits) == 12
    for id, _, _, correlation, amplitude in fits:
        assert correlation > 0.99 and amplitude == pytest.approx(1, abs=0.08), id


def test_crust1_has_its_ocean_and_its_plateau(reference):
    reference("crust1")
    ridge, tibet = crust1_at(52.65, -31.9), crust1_at(32.5, 88.5 + 360)
    assert (ridge.floor_km, ridge.tops_km[-1]) == (3.23, 10.19)
    assert tibet.water is None and tibet.tops_km[-1] == pytest.approx(67.28 + 4.92)
    assert ridge.under_station().media[0].vs_km_s == 2.7
    assert crust1_at(-90, 180).tops_km[0] == crust1_at(90, -180).tops_km[0] == 0


def test_without_crust1_the_crust_is_plain_and_says_so(monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    records = load_case("japan-sea-1994").replica()
    records = replace(records, event=replace(records.event, depth_km=15))
    recorded = replace(records, synthetic=False)
    first, other = structures(recorded, EARTH)
    assert first.source == PLAIN != other.source and "plain continental" in first.notices[0]
    assert structures(records, EARTH)[0].notices == ()
    with pytest.raises(InputError, match="crust=crust1: it is not on this machine"):
        structures(recorded, EARTH, "crust1")


def test_a_failed_download_of_crust1_is_a_line(monkeypatch, tmp_path):
    from functools import partial
    from http.server import HTTPServer, SimpleHTTPRequestHandler
    from threading import Thread

    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    monkeypatch.setenv("WORKBENCH_CRUST1", f"http://127.0.0.1:{server.server_port}")
    try:
        (line,) = fetch_crust1(lambda share, stage: None)
    finally:
        server.shutdown()
        server.server_close()
    assert "plain crust" in line and "crust1.bnds" in line


def test_a_typed_table_may_begin_with_water(tmp_path):
    (path := tmp_path / "sea.csv").write_text("top_km,vp,vs\n0,1.5,0\n3,6,3.5\n12,8,4.5\n")
    crust = read_crust(path)
    assert (crust.name, crust.floor_km, crust.medium(1).vp_km_s) == ("sea.csv", 3, 6)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,6,3.5\n2,1.5,0\n9,8,4.5", "only the top layer may be water"),
        ("0,1.5,0", "rock must follow"),
        ("0,6,3.5\n0,8,4.5", "go down"),
        ("0,6000,3500", "line 2"),
        ("0,6,0\n9,8,4.5", "means water"),
    ],
)
def test_a_bad_table_is_named(tmp_path, rows, cause):
    (path := tmp_path / "bad.csv").write_text(f"top_km,vp,vs\n{rows}\n")
    with pytest.raises(InputError, match=rf"bad\.csv.*{cause}"):
        read_crust(path)
