"""A rupture that is written as FSP or SRF is the same rupture, by our readers and the tests'."""

from dataclasses import replace

import numpy as np
import pytest
from support.exports import check_exports, check_moment_rates
from support.line_rupture import line_rupture
from support.slip_files import FSP, joined, patch

import workbench
from workbench import InputError, read_rupture, write_rupture
from workbench.io.writers.tensors import cmtsolution_text
from workbench.results.slip_history import SlipHistory
from workbench.source.tensor import NodalPlane

FILES = [("a.fsp", "standard"), ("a.srf", "standard"), ("a.srf", "sw4"), ("a.srf", "seissol")]


def two_segments(ramp=0.4, stretches=None):
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 32)
    rupture = joined(
        patch(cell_km=4, half_km=8),
        patch(cell_km=3, half_km=6, plane=NodalPlane(100, 80, -170), shift_km=(15, 9, 1)),
        history=SlipHistory(4.0, ramp, np.array([0, 2.4, 4.8]), shares, stretches),
    )
    rupture.mechanisms_deg[5] = 215, 85, 20
    return rupture


def assert_same(found, rupture):
    columns = ["latitude", "longitude", "depth_km", "slip_m", "segment"]
    one, two = (each.to_dataframe()[columns].to_numpy() for each in (found, rupture))
    assert one == pytest.approx(two, abs=1e-3)
    assert found.tensor.ned_nm == pytest.approx(rupture.tensor.ned_nm, abs=1e-3 * rupture.moment_nm)
    assert (found.credit, found.origin.data) == (rupture.credit, rupture.origin.data)
    assert found.origin.event.time == rupture.origin.event.time
    assert bool(found.history) == bool(rupture.history)
    if rupture.history:
        times_s = np.linspace(0, rupture.moment_rate()[0][-1], 34)
        rebuilt, expected = (np.diff(each.released_nm(times_s)) for each in (found, rupture))
        assert rebuilt == pytest.approx(expected, abs=0.02 * expected.max())


@pytest.mark.parametrize(("name", "layout"), FILES)
@pytest.mark.parametrize("stretches", [None, np.linspace(0.5, 1.5, 32)], ids=["even", "stretched"])
def test_segments_windows_and_mechanisms_come_back(tmp_path, name, layout, stretches):
    rupture = two_segments(stretches=stretches)
    write_rupture(rupture, tmp_path / name, layout)
    assert "synthetic data" in (tmp_path / name).read_text()
    assert_same(read_rupture(tmp_path / name), rupture)


@pytest.mark.parametrize("ramp", [0, 0.4, 0.5])
def test_another_parser_rebuilds_the_moment_rate(tmp_path, ramp):
    rupture = two_segments(ramp)
    for name in ("slip.fsp", "slip.srf"):
        write_rupture(rupture, tmp_path / name)
    check_moment_rates(tmp_path, rupture)


def test_sw4_finds_plane_on_the_second_line(tmp_path):
    write_rupture(two_segments(), tmp_path / "a.srf", "sw4")
    lines = (tmp_path / "a.srf").read_text().splitlines()
    assert (lines[1], lines[6]) == ("PLANE 2", "POINTS 32")
    assert [line for line in lines if line[0] == "#"] == lines[-1:]


def test_a_published_model_stays_published_and_unknown_times_stay_unknown(tmp_path):
    (tmp_path / "theirs.fsp").write_text(FSP.replace("LEN = 2.0 s", "LEN = nan s"))
    rupture = read_rupture(tmp_path / "theirs.fsp")
    write_rupture(rupture, tmp_path / "again.fsp")
    assert "recorded" not in (tmp_path / "again.fsp").read_text()
    assert_same(read_rupture(tmp_path / "again.fsp"), rupture)
    with pytest.raises(InputError, match="does not say when"):
        write_rupture(rupture, tmp_path / "again.srf")
    with pytest.raises(InputError, match=r"must end in \.fsp or \.srf"):
        write_rupture(rupture, tmp_path / "again.txt")


def test_a_cmtsolution_does_not_start_before_the_origin():
    rupture = replace(line_rupture(), slip_m=np.exp(-np.arange(40) / 5))
    (source,) = rupture.point_sources
    assert source.half_duration_s <= source.shift_s < rupture.source_functions[0].half_duration_s
    text = cmtsolution_text(rupture.origin, [replace(source, shift_s=56.0, half_duration_s=61.2)])
    assert [float(line.split(":")[1]) for line in text.splitlines()[2:4]] == [56, 56]


def test_published_models_can_be_written_again(reference, tmp_path):
    paths = list(reference("fsp").rglob("*.fsp"))
    assert paths
    for path in paths:
        rupture = read_rupture(path)
        for name, layout in FILES if rupture.history else FILES[:1]:
            write_rupture(rupture, tmp_path / name, layout)
            assert_same(read_rupture(tmp_path / name), rupture)


def test_kaikouras_moment_rate_is_rebuilt_from_its_files(reference, tmp_path):
    result = workbench.run("mechanism", reference("kaikoura2016"))
    workbench.save_result(result, tmp_path)
    assert result.rupture.history.lags_s.size > 1
    check_moment_rates(tmp_path, result.rupture)
    times_s, expected = result.rupture.moment_rate()
    for name in ("slip.fsp", "slip.srf", "slip-points.srf", "slip-sw4.srf"):
        rebuilt = np.interp(times_s, *read_rupture(tmp_path / name).moment_rate())
        assert rebuilt == pytest.approx(expected, abs=0.02 * expected.max())
    check_exports(tmp_path)


def test_illapels_exports_are_its_model_and_compare_with_the_published_one(reference, tmp_path):
    """Its cells lie in several layers, and its moment rate has a long tail."""
    reference("illapel2015-body")
    case = workbench.load_case("illapel-2015")
    result = workbench.run("mechanism", case)
    workbench.save_result(result, tmp_path)
    assert np.unique(result.rupture.rigidities_pa).size > 1
    fresh, loaded = (
        workbench.compare(each, case.published_rupture()).to_dataframe().set_index("key")["value"]
        for each in (result, workbench.load_result(tmp_path))
    )
    assert loaded.to_dict() == pytest.approx(fresh.to_dict(), rel=1e-3)
    assert fresh["slip_correlation"] > 0.6 and fresh["moment_rate_correlation"] > 0.9
    check_exports(tmp_path)
