from dataclasses import replace

import numpy as np
import pytest
from obspy import UTCDateTime
from support.sensors import (
    BROADBAND,
    NOISE,
    RESPONSES,
    TIMES_S,
    area_among_pulses,
    area_ratio,
    channel,
    long_wave_error,
    pulse,
    recorded,
    sensor,
)

from workbench.errors import InputError
from workbench.io.records import RecordSet
from workbench.io.responses import PolesZeros
from workbench.processing.defects import UnusableRecord
from workbench.processing.sensors import displacement, sensors
from workbench.source.event import Event


@pytest.mark.parametrize("response", RESPONSES)
def test_the_area_of_a_one_sided_pulse(response):
    assert area_among_pulses(response) == pytest.approx(1, abs=0.015)


def test_a_200_s_wave_through_a_120_s_sensor():
    assert long_wave_error() < 0.01


@pytest.mark.parametrize(("start_s", "interval_s"), [(960, 1), (960.337, 0.731), (999, 0.013)])
def test_resampling_moves_nothing(start_s, interval_s):
    def wavelet(times_s):
        return 1e-6 * (times_s - 1000) * np.exp(-(((times_s - 1000) / 4) ** 2))

    metres = displacement(sensor(channel(wavelet(TIMES_S))), "Z", 0, start_s, 150, interval_s, 1e-3)
    np.testing.assert_allclose(metres, wavelet(start_s + interval_s * np.arange(150)), atol=1e-9)


@pytest.mark.parametrize(("frequency_hz", "gain"), [(0.2, 1), (0.39, 1), (0.51, 0), (0.8, 0)])
def test_from_2_to_1_hz_the_band_is_flat_and_nothing_aliases(frequency_hz, gain):
    wave = np.sin(2 * np.pi * frequency_hz * np.arange(0, 2000, 0.5) + 0.1)
    result = displacement(sensor(channel(wave, interval_s=0.5)), "Z", 0, 900, 200, 1, 0.005)
    np.testing.assert_allclose(result, gain * wave[1800:2200:2], atol=1e-3)


def test_noise_above_the_sensors_corner_is_not_blown_up():
    corner = tuple(-2 * np.pi * 0.5 * np.exp(1j * np.pi * np.arange(-7, 8, 2) / 16))
    steep = PolesZeros(BROADBAND.zeros, BROADBAND.poles + corner, 1e9 * np.pi**8)
    counts = np.rint(recorded(pulse(TIMES_S), steep) + NOISE)
    metres = displacement(sensor(channel(counts, steep)), "Z", 0, 990, 1200, 0.05, 0.001)
    assert np.abs(np.diff(metres - pulse(990 + 0.05 * np.arange(1200)))).max() < 1e-7


@pytest.mark.parametrize(
    "axes",
    [
        [(0, -90), (0, 0), (90, 0)],
        [(0, 90), (238, 0), (328, 0)],
        [(0, -90), (10, 0), (290, 0)],
        [(0, -35.3), (120, -35.3), (240, -35.3)],
    ],
)
def test_rotation_follows_the_metadata(axes):
    # The source lies to the west: R is east and T is south.
    up, east, north = 1, 2, -3
    shape = pulse(TIMES_S)
    channels = []
    for azimuth, dip in axes:
        turn, tilt = np.radians([azimuth, dip])
        size = np.cos(tilt) * (north * np.cos(turn) + east * np.sin(turn)) - up * np.sin(tilt)
        channels.append(channel(size * shape, azimuth=azimuth, dip=dip))
    unit = displacement(sensor(channel(shape)), "Z", 0, 1020, 1, 1, 0.005)[0]
    found = [displacement(sensor(*channels), c, 270, 1020, 1, 1, 0.005)[0] / unit for c in "ZRT"]
    assert found == pytest.approx([1, 2, 3])


def test_a_component_needs_only_its_own_channels():
    transverse = channel(pulse(TIMES_S), code=".BHT", azimuth=180.4, dip=0)
    broken = sensor(transverse, channel(np.zeros(TIMES_S.size)))
    assert displacement(broken, "T", 270, 1020, 1, 1, 0.001)[0] > 9e-5
    with pytest.raises(UnusableRecord, match="missing component: R cannot be made from BHT, BHZ"):
        displacement(broken, "R", 270, 1020, 1, 1, 0.001)
    with pytest.raises(UnusableRecord, match="dead: BHZ"):
        displacement(broken, "Z", 270, 1020, 1, 1, 0.001)


def spoiled(kind, start_s):
    counts = np.rint(recorded(pulse(TIMES_S)) + 700 + 5 * NOISE)
    stretch = np.abs(TIMES_S - start_s - 4) < 4
    if kind == "too short":
        return counts[start_s > TIMES_S] if start_s > 1000 else counts
    burst = np.rint(1e5 * np.sin(np.pi * (TIMES_S - start_s)) + counts)[stretch].clip(-6e4, 6e4)
    counts[stretch] = {"gap": np.nan, "dead": 0, "clipped": burst}[kind]
    return counts


@pytest.mark.parametrize("kind", ["gap", "dead", "clipped", "too short"])
def test_a_defect_matters_only_inside_the_window(kind):
    with pytest.raises(UnusableRecord, match=f"^{kind}: BHZ .* 10[01]"):
        area_ratio(spoiled(kind, 1010))
    for start_s in (800, 1250):
        assert area_ratio(spoiled(kind, start_s)) == pytest.approx(1, abs=0.015)


def test_beyond_the_needed_stretch_missing_samples_are_zero():
    gapped = sensor(channel(spoiled("gap", 1100), BROADBAND))
    metres = displacement(gapped, "Z", 0, -50, 1300, 1, 0.005, needed=(990, 1050))
    assert metres[50:1150].all()
    assert not metres[:50].any()
    assert not metres[1151:].any()


@pytest.mark.parametrize("scale", [1, 1.7e-9])
def test_clipping_is_found_in_any_units(scale):
    samples = (spoiled("gap", 10).clip(max=3000) * scale).astype(np.float32)
    with pytest.raises(UnusableRecord, match="clipped: BHZ sits at its limit"):
        area_ratio(samples)


SMOOTH_RISE = np.sin(np.pi / 2 * np.clip(5 - np.abs(TIMES_S - 1020) / 4, 0, 1)) ** 2
ONSET = np.where(TIMES_S > 1000, np.sin(TIMES_S - 1000) * np.exp(-np.abs(TIMES_S - 1000) / 9), 0)
RIPPLE = np.fft.irfft(np.fft.rfft(np.abs(TIMES_S - 1020) < 10)[:4000], TIMES_S.size)
CLEAN = {
    "truncated ripple": 1e-6 * RIPPLE * (np.abs(TIMES_S - 1020) < 9.5),
    "boxcar": 1e-6 * (np.abs(TIMES_S - 1020) < 10),
    "trapezoid": 1e-6 * np.clip(2 - np.abs(TIMES_S - 1020) / 15, 0, 1),
    "rounded flat top": (1e-6 * SMOOTH_RISE).astype(np.float32),
    "static offset": 1e-3 * np.clip((TIMES_S - 1000) / 30, 0, 1),
    "sharp onset": 1e-6 * ONSET,
    "coarse": np.rint(12 * np.sin(TIMES_S / 5) + 0.3 * NOISE),
    "slow and rounded": np.rint(3000 * np.sin(TIMES_S / 20)),
    "quiet, then strong": np.rint(0.2 * NOISE + 9000 * ONSET + 0.6 * (TIMES_S < 0.1)),
}


@pytest.mark.parametrize("name", CLEAN)
def test_flat_stretches_that_are_no_defect(name):
    assert list(sensor(channel(CLEAN[name])).defects.values()) == [()]


@pytest.mark.parametrize(("scale", "kept_s"), [(1, 100), (1e-9, 1900)])
def test_zeros_padded_around_a_record_are_dead(scale, kept_s):
    padded = scale * np.rint(700 + 5 * NOISE) * (np.abs(TIMES_S - 2000) < kept_s)
    with pytest.raises(UnusableRecord, match=r"^dead"):
        displacement(sensor(channel(padded)), "Z", 0, 10, 100, 1, 0.01)


def test_uncalibrated_records_keep_their_units():
    counts = sensor(channel(1000 * np.sin(TIMES_S), None))
    result = displacement(counts, "Z", 0, 100, 50, 0.1, 0.01, calibrated=False)
    np.testing.assert_allclose(result, 1000 * np.sin(100 + 0.1 * np.arange(50)), atol=1)
    with pytest.raises(UnusableRecord, match=r"^no response"):
        displacement(counts, "Z", 0, 100, 50, 0.1, 0.01)


@pytest.mark.parametrize(
    ("component", "count", "corner"), [("N", 9, 0.1), ("Z", 0, 0.1), ("Z", 9, 0)]
)
def test_bad_requests(component, count, corner):
    with pytest.raises(InputError):
        displacement(sensor(channel(NOISE)), component, 0, 100, count, 1, corner)


def test_sensors_are_ranked():
    order = ["00.BH", "10.BH", "00.HH", "00.LH", ".EH", "00.HN", ".BH"]
    channels = [channel(NOISE, code=f"{code}Z") for code in order]
    channels[-1] = replace(channels[-1], response=None)
    records = RecordSet(Event(UTCDateTime(0), 0, 0, 0), tuple(reversed(channels)), "test")
    assert [found.id for found in sensors(records)["XX.AAA"]] == [f"XX.AAA.{c}" for c in order]
