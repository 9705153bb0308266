"""Causal restitution, against SciPy's integration in time."""

import numpy as np
import pytest
from scipy import signal

from workbench import load_case
from workbench.io.records import Channel, RecordSet, Station
from workbench.methods.nondc.mode_windows import ModeBand
from workbench.processing.causal import causal_motion
from workbench.processing.defects import UnusableRecord
from workbench.processing.sensors import sensors
from workbench.processing.windows import Window

BAND, TIMES_S = ModeBand("mantle", 0.001, 0.005, w_phase=True), np.arange(-500.0, 4000)
GROUND_M = 1e-3 * (1 + np.tanh((TIMES_S - 1000) / 80))  # it leaves a permanent offset
SENSOR = signal.lti([0, 0, 0], [*(2 * np.pi / 360 * np.exp([2.356j, -2.356j])), -1.0], 1e9)
COUNTS = 500 + SENSOR.output(GROUND_M, TIMES_S - TIMES_S[0])[1]


def restituted(counts, response=lambda hertz: SENSOR.freqresp(2 * np.pi * hertz)[1]):
    event, site = load_case("luzon-1985").event, Station("XX", "A", 0, 60)
    channel = Channel("XX.A..LHZ", site, TIMES_S[0], 1.0, counts, 0.0, -90.0, response)
    (sensor,) = sensors(RecordSet(event, (channel,), "test"))[site.id]
    window = Window("XX.A.Z", site, "Z", "Z", site.path_from(event), 500.0, {})
    return causal_motion(window, sensor, TIMES_S, (560, 2000), BAND.gain, (0.001, BAND.top_hz))


def test_a_sensor_is_undone_and_a_butterworth_filter_applied():
    noise = np.random.default_rng(0).normal(0, 0.01, TIMES_S.size)
    shape = signal.butter(4, (0.001, 0.005), "band", fs=1, output="sos")
    expected, inside = signal.sosfilt(shape, GROUND_M), TIMES_S < 1900
    found = restituted(COUNTS + noise)
    assert found[inside] == pytest.approx(expected[inside], abs=0.02 * np.ptp(expected))
    glitch = 1e3 * np.ptp(COUNTS) * np.exp(-(((TIMES_S - 2400) / 50) ** 2))
    assert restituted(COUNTS + noise + glitch) == pytest.approx(found, abs=1e-9)


@pytest.mark.parametrize("response", [None, np.zeros_like])
def test_a_channel_without_a_response_is_refused(response):
    with pytest.raises(UnusableRecord, match="no response"):
        restituted(COUNTS + np.sin(TIMES_S), response)
