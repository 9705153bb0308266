"""Subevents from P and SH, on replicas of Kuge & Kawakatsu's (1992) sources."""

import json
from dataclasses import replace

import numpy as np
import pytest

from workbench import load_case
from workbench.cli import main
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet
from workbench.methods.nondc import (
    CmtSettings,
    SubeventSettings,
    cmt_of,
    invert_subevents,
    subevents_of,
)
from workbench.methods.nondc.delays import Delays
from workbench.processing.broadband import with_broadband
from workbench.processing.sensors import displacement, sensors
from workbench.source.decomposition import axis_rotations_deg
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg
from workbench.synthetics.mode_replica import mode_records
from workbench.synthetics.replica import replica_source, synthetic_records
from workbench.synthetics.station_errors import Flaws

TABLE_3 = NodalPlane(62.4, 76.8, -135.9), NodalPlane(84.9, 51.5, -91.4)
BROADBAND = SubeventSettings(long_period=False)


@pytest.fixture(scope="module")
def luzon():
    return load_case("luzon-1985")


@pytest.fixture(scope="module")
def parts(luzon):
    return replica_source(luzon.event, luzon.stations, luzon.manifest.replica, "")


def test_luzon_through_the_command(tmp_path, capsys):
    assert main(["run", "subevents", "luzon-1985", "--out", str(tmp_path)]) == 0
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["data"] == "synthetic" and "14.9, 44.2, 46.7" in capsys.readouterr().out
    for fit in (result, result["fits"]["double_couples"]):
        assert fit["epsilon"] == pytest.approx(0.14, abs=0.04) and fit["epsilon_significant"]
        for found, plane in zip(fit["subevents"], TABLE_3, strict=True):
            tensor = MomentTensor(found["tensor_ned_nm"])
            assert kagan_angle_deg(tensor, MomentTensor.from_plane(plane)) < 10
    assert all(abs(each["epsilon"]) < 1e-9 for each in fit["subevents"])
    first, second = result["subevents"]
    assert first["offset_ned_km"] == [0, 0, 0] and first["time_s"] == pytest.approx(0, abs=1.5)
    assert second["offset_ned_km"] == pytest.approx([-31.7, -8.5, 8.8], abs=6)
    assert [check["passed"] for check in result["checks"]] == [True, True]
    assert result["long_period"]["depth_km"] == pytest.approx(185, abs=15)


def test_double_couples_do_not_explain_the_sea_of_japan():
    result = invert_subevents(load_case("japan-sea-1987"))
    assert result.free.total.epsilon == pytest.approx(-0.15, abs=0.04)
    assert result.double_couples.total.epsilon == pytest.approx(-0.02, abs=0.04)
    assert not result.double_couples_suffice.passed
    assert result.long_period.depth_km == pytest.approx(405, abs=6)


def test_honshu_keeps_its_p_axis():
    result = invert_subevents(load_case("honshu-1984"), BROADBAND)
    turns = axis_rotations_deg(*(part.tensor for part in result.double_couples.parts))
    assert turns == pytest.approx((64.3, 73.6, 23.0), abs=8)


def test_one_mechanism_is_not_split_and_a_reversed_station_is_named(luzon, parts):
    same = [replace(part, tensor=parts[0].tensor) for part in parts]
    records = synthetic_records(luzon.event, luzon.stations, same, luzon.earth, Flaws(), 3, "")
    channels = [
        replace(c, samples=-c.samples) if c.id == "DW.COL..BHZ" else c for c in records.channels
    ]
    result = subevents_of(replace(records, channels=tuple(channels)), luzon.earth, BROADBAND)
    assert not result.mechanisms_differ.passed and not result.free.total.significant
    assert [d.id for d in result.waves.dropped if d.reason.startswith("misfit")] == ["DW.COL.P"]


@pytest.mark.parametrize("count", [1, 3])
def test_the_number_of_subevents_can_be_set(luzon, count):
    result = invert_subevents(luzon, BROADBAND.replace(count=count))
    assert len(result.free.parts) == count and len(result.delays) == count - 1
    assert (result.free.model.misfit < 0.05) == (count == 3)


@pytest.mark.slow
def test_a_pure_double_couple_is_seldom_called_anything_else(luzon, parts):
    """The cheapest of the four inversions; ``cmt_trials`` in benchmarks counts them all."""
    settings, stations = CmtSettings(bands="mantle", fix_depth=True), luzon.stations[::3]
    trials = (mode_records(luzon.event, stations, parts[:1], 0.02, seed, "") for seed in range(100))
    assert sum(cmt_of(records, settings).best.estimate.significant for records in trials) <= 7


def test_eq_4_finds_a_place_and_its_variance_is_least_there():
    random = np.random.default_rng(0)
    slowness = random.normal(size=(12, 3))
    slowness /= 8 * np.linalg.norm(slowness, axis=1, keepdims=True)
    offset = 34 * np.array([np.cos(np.radians(15)) * f(np.radians(195)) for f in (np.cos, np.sin)])
    offset = np.r_[offset, 34 * np.sin(np.radians(15))]
    delays = Delays(10 - slowness @ offset, slowness, np.ones(12))
    time_s, found = delays.locate()
    assert (time_s, *found) == pytest.approx((10, *offset))
    variance, distance_km = delays.variance([195, 15, 100], [15, -15, 15])
    assert variance[:2] == pytest.approx(0, abs=1e-9) and variance[2] > 1
    assert distance_km[:2] == pytest.approx([34, -34])


def test_short_and_long_period_channels_merge_into_the_ground_motion(luzon):
    """Two narrow instruments, digitised with noise, neither of which gives the pulse alone."""
    times_s = np.arange(0, 1600, 0.05)
    ground = 1e-5 * sum(
        np.exp(-(((times_s - at) / width) ** 2)) for at, width in ((800, 3), (809, 0.5))
    )

    def peaked(centre_hz, power):
        def response(hertz):
            s = 1j * np.asarray(hertz) / centre_hz
            return 1e10 * s**3 / (1 + s) ** power

        return response

    def channel(code, response, kept):
        hertz = np.fft.rfftfreq(times_s.size, 0.05)
        gain = response(hertz) * (hertz < 0.5 / (0.05 * kept.step))
        counts = np.fft.irfft(np.fft.rfft(ground) * gain)[kept]
        counts += np.random.default_rng(0).normal(0, 0.3, counts.size)
        place = luzon.stations[0], times_s[kept][0], 0.05 * kept.step
        return Channel(f"SR.ANMO..{code}", *place, counts, 0, -90, response)

    short = channel("SHZ", peaked(1.0, 5), slice(15000, 18000, 1))
    long = channel("LHZ", peaked(0.05, 7), slice(0, None, 20))
    merged = with_broadband(RecordSet(luzon.event, (short, long), ""))
    best = sensors(merged)["SR.ANMO"][0]
    assert best.id == "SR.ANMO..BX" and "are merged" in merged.notices[0]
    found = displacement(best, "Z", 0, 780, 1200, 0.05, 0.02)
    hertz = np.fft.rfftfreq(times_s.size, 0.05)
    wanted = np.fft.irfft(np.fft.rfft(ground) * hertz**8 / (hertz**8 + 0.02**8))[15600:16800]
    assert np.linalg.norm(found - wanted) < 0.03 * np.linalg.norm(wanted)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"count": 0}, "setting count"),
        ({"lowpass_hz": 0.01, "highpass_hz": 0.1}, "must span an octave"),
        ({"exclude": "P,SH"}, "0 usable P and SH windows.*excluded"),
    ],
)
def test_bad_settings_are_named(luzon, change, words):
    with pytest.raises(InputError, match=words):
        invert_subevents(luzon, SubeventSettings(**change))
