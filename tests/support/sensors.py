"""Known ground motion, recorded through nominal sensors."""

import numpy as np

from workbench.io.records import Channel, Station
from workbench.io.responses import NominalSensor, PolesZeros, response_of_units
from workbench.processing.sensors import Sensor, displacement

STATION = Station("XX", "AAA", 0, 0)
TIMES_S = np.arange(0, 4000, 0.05)
FLAT = response_of_units("displacement")
BROADBAND = NominalSensor(120, 0.707).response(1e9)
RESPONSES = [
    BROADBAND,
    NominalSensor(360, 0.707).response(1e9),
    NominalSensor(30, 1.2).response(1e9),
    PolesZeros((0j,), (), 1e9),
    PolesZeros((0j, 0j), (), 1e11),
]
NOISE = np.random.default_rng(0).normal(size=TIMES_S.size)


def pulse(times_s, start_s=1000, duration_s=40):
    return 1e-4 * np.sin(np.pi * np.clip((times_s - start_s) / duration_s, 0, 1)) ** 2


def recorded(metres, response=BROADBAND):
    return np.fft.irfft(np.fft.rfft(metres) * response(np.fft.rfftfreq(metres.size, 0.05)))


def channel(samples, response=FLAT, code=".BHZ", azimuth=0, dip=-90, interval_s=0.05):
    return Channel(f"XX.AAA.{code}", STATION, 0.0, interval_s, samples, azimuth, dip, response)


def sensor(*channels):
    return Sensor("XX.AAA..BH", STATION, channels)


def area_ratio(samples, response=BROADBAND):
    times_s = 990 + 0.5 * np.arange(121)
    metres = displacement(sensor(channel(samples, response)), "Z", 0, 990, 121, 0.5, 0.00125)
    quiet = np.abs(times_s - 1020) > 20
    metres -= np.polyval(np.polyfit(times_s[quiet], metres[quiet], 1), times_s)
    return metres.sum() / pulse(times_s).sum()


def area_among_pulses(response):
    """The area found for a 40 s pulse that others follow, over the true one."""
    metres = pulse(TIMES_S) - 0.7 * pulse(TIMES_S, 1130) + 3 * pulse(TIMES_S, 1500)
    counts = np.rint(recorded(metres, response) + 700 + NOISE)
    return area_ratio(counts, response)


def long_wave_error():
    """Of a 200 s wave through a 120 s sensor, over its amplitude."""
    counts = recorded(1e-4 * np.sin(2 * np.pi * TIMES_S / 200))
    metres = displacement(sensor(channel(counts, BROADBAND)), "Z", 0, 1800, 400, 1, 0.002)
    expected = 1e-4 * np.sin(2 * np.pi * np.arange(1800, 2200) / 200)
    return np.abs(metres - expected).max() / 1e-4
