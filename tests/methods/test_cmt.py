"""Centroid moment tensors: against Mineos, against Global CMT, and through the command."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from support.mineos_sources import deep560_records

from workbench import load_case
from workbench.cli import main
from workbench.errors import InputError
from workbench.methods.nondc import CmtSettings, cmt_of, invert_cmt
from workbench.methods.nondc.estimate import DEVIATORIC, Errors, coefficients
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg


@pytest.fixture(scope="module")
def deep560(reference):
    return deep560_records(reference("mineos-synthetics"))


@pytest.mark.parametrize(("depth_km", "time_s"), [(530, 15), (590, 5)])
def test_deep560_from_a_wrong_start_and_in_another_crust(deep560, depth_km, time_s):
    result = cmt_of(deep560, CmtSettings(start_depth_km=depth_km, start_time_s=time_s))
    assert list(result.bands) == ["mantle", "body"]
    for solution in result.bands.values():
        assert solution.estimate.epsilon == pytest.approx(-0.25, abs=0.02)
        assert solution.centroid.depth_km == pytest.approx(560, abs=10)
        assert solution.converged and solution.estimate.significant


def test_deep560_is_exact_in_its_own_model_and_at_every_station(deep560):
    off = replace(deep560.event, latitude=-18.2, longitude=-178.25, depth_km=540, tensor=None)
    result = cmt_of(replace(deep560, event=off), CmtSettings(model="prem-no-ocean"))
    truth = deep560.event.tensor
    for solution in result.bands.values():
        at = solution.centroid
        assert (at.latitude, at.longitude) == pytest.approx((-18, -178.4), abs=0.02)
        assert (at.depth_km, at.time_s) == pytest.approx((560, 10), abs=0.5)
        assert solution.estimate.tensor.ned_nm == pytest.approx(
            truth.ned_nm, abs=truth.moment_nm / 200
        )
    assert len(result.single_stations) == 18
    assert all(kagan_angle_deg(each.tensor, truth) < 3 for each in result.single_stations.values())


def test_a_reversed_vertical_is_named_and_left_out(deep560):
    channels = [
        replace(c, samples=-c.samples) if c.id == "XX.ANMO..MXZ" else c for c in deep560.channels
    ]
    result = cmt_of(replace(deep560, channels=tuple(channels)), CmtSettings(bands="mantle"))
    (dropped,) = result.dropped
    assert dropped.id == "XX.ANMO.Z.mantle" and "polarity" in dropped.reason
    assert result.best.estimate.epsilon == pytest.approx(-0.25, abs=0.02)


def test_illapel_agrees_with_global_cmt(reference):
    reference("illapel2015-lh")
    case = load_case("illapel-2015")
    result = invert_cmt(case)
    tensor = result.best.estimate.tensor
    assert kagan_angle_deg(tensor, case.event.tensor) < 20
    assert tensor.magnitude == pytest.approx(case.event.tensor.magnitude, abs=0.15)
    assert result.best.constraints == ("The volume is held constant.",)
    assert not result.synthetic
    assert any("No body-wave solution" in notice for notice in result.notices)


def test_bolivia_from_its_unclipped_body_waves(reference):
    reference("bolivia1994-ida")
    case = load_case("bolivia-1994")
    result = invert_cmt(case, CmtSettings(bands="body"))
    assert kagan_angle_deg(result.best.estimate.tensor, case.event.tensor) < 20
    assert result.best.estimate.tensor.magnitude == pytest.approx(8.21, abs=0.15)
    assert "II.SUR.Z.body" in {d.id for d in result.dropped if d.reason.startswith("clipped")}


def test_the_command_on_a_bare_folder(reference, tmp_path, capsys):
    source, folder = reference("mineos-synthetics"), tmp_path / "event"
    folder.mkdir()
    for name in ("deep560/CMTSOLUTION", "deep560/displacement.mseed", "stations.csv"):
        shutil.copy(source / name, folder)
    out = tmp_path / "out"
    assert main(["run", "cmt", str(folder), "--units", "displacement", "--out", str(out)]) == 0
    result = json.loads((out / "result.json").read_text())
    assert result["epsilon"] == pytest.approx(-0.25, abs=0.02)
    assert result["depth_km"] == pytest.approx(560, abs=10)
    assert sum(result["tensor_ned_nm"][:3]) == pytest.approx(0, abs=1e10)
    assert len(result["used"]) == 108 and all((out / name).exists() for name in result["files"])


def test_the_luzon_replica_gives_the_sum_of_its_double_couples(monkeypatch):
    monkeypatch.delenv("WORKBENCH_MIRROR", raising=False)
    result = invert_cmt(load_case("luzon-1985"))
    assert result.synthetic
    for solution in result.bands.values():
        assert solution.estimate.epsilon == pytest.approx(0.14, abs=0.04)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bands": "love"}, "setting bands"),
        ({"body_mhz": "20,12"}, "setting body_mhz"),
        ({"exclude": "NOWHERE"}, "no such station"),
        ({"model": "flat"}, "flat"),
    ],
)
def test_bad_settings_are_named(deep560, change, words):
    with pytest.raises(InputError, match=words):
        cmt_of(deep560, CmtSettings(**change))


def test_records_too_short_for_either_band_say_so(deep560):
    short = tuple(replace(c, samples=c.samples[:40]) for c in deep560.channels)
    with pytest.raises(InputError, match=r"deep560.*mantle-wave.*too short"):
        cmt_of(replace(deep560, channels=short), CmtSettings())


def test_eqs_2_and_3_give_the_scatter_of_band_limited_noise():
    """A tenth of the spectrum passes, so counting every sample would give a third of the error."""
    random = np.random.default_rng(1)

    def filtered(*shape):
        spectrum = np.fft.rfft(random.normal(size=(*shape, 400)))
        spectrum[..., :20] = spectrum[..., 40:] = 0
        return np.fft.irfft(spectrum)

    kernel = filtered(12, 5).transpose(0, 2, 1)
    truth = coefficients(MomentTensor.from_plane(NodalPlane(30, 60, 45)))
    found = []
    for _ in range(300):
        data = kernel @ truth + filtered(12)
        values = np.linalg.lstsq(kernel.reshape(-1, 5), data.ravel(), rcond=None)[0]
        errors = Errors.of(kernel, data - kernel @ values, np.arange(12), 12 * 40)
        found.append(errors.estimate(values, np.eye(5)))
    scatter = np.std([each.tensor.ned_nm for each in found], axis=0)
    for name in ("covariance", "station_covariance"):
        stated = np.mean([np.diag(getattr(each, name)) for each in found], axis=0) ** 0.5
        assert stated == pytest.approx(scatter, rel=0.15)
    assert sum(each.significant for each in found) <= 21
    assert DEVIATORIC[:, :3].sum(axis=1) == pytest.approx(0)
