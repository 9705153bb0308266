"""Synthetic records: repeatable, and right in time, size, sign and directivity."""

from itertools import product

import numpy as np
import pytest
from obspy import UTCDateTime

from workbench.earth.greens import greens_spectra
from workbench.earth.spherical import SphericalEarth
from workbench.io.records import Station
from workbench.processing.sensors import displacement, sensors
from workbench.source.event import Event
from workbench.source.rupture import elliptical_patch
from workbench.source.tensor import NodalPlane
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import FLAWLESS, Flaws

EARTH = SphericalEarth()
PLANE = NodalPlane(90, 45, 60)
PATCH = elliptical_patch(PLANE, 20 * PLANE.along_strike, (40, 10), 1e20, 4.0, 1.0)
EVENT = Event(UTCDateTime(0), 0, 0, 550, tensor=PATCH.tensor)
EAST, WEST = Station("XX", "EAST", 0, 50), Station("XX", "WEST", 0, -50)


def records(stations, flaws=FLAWLESS, seed=0):
    return synthetic_records(EVENT, stations, [PATCH], EARTH, flaws, seed, "a test")


def test_a_station_is_the_same_for_a_seed_whatever_the_others():
    alone, second, reseeded = (
        records(stations, Flaws(), seed).channels[-3].samples
        for stations, seed in (([WEST], 1), ([EAST, WEST], 1), ([WEST], 2))
    )
    assert np.array_equal(alone, second)
    assert not np.allclose(alone, reseeded)


@pytest.mark.parametrize("component", ["Z", "T"])
@pytest.mark.parametrize(("station", "azimuth_deg"), [(EAST, 90), (WEST, 270)])
def test_a_pulse_has_the_area_of_its_ray_and_the_delay_of_its_direction(
    station, azimuth_deg, component
):
    made = records([station], Flaws(0, 0, 0, 0, t_star_scale=0))
    assert made.synthetic
    ray = EARTH.rays(550, 50, azimuth_deg, component)[0]
    times_s = np.arange(-5, 20, 0.1)
    sensor = sensors(made)[station.id][0]
    pulse = displacement(sensor, component, 360 - azimuth_deg, ray.time_s - 5, 250, 0.1, 0.002)
    pulse -= np.linspace(pulse[0], pulse[-1], pulse.size)
    area = (ray.excitation @ PATCH.tensor.ned_nm).real
    assert pulse.sum() * 0.1 == pytest.approx(area, rel=0.03)
    centroid_s = PATCH.shares @ PATCH.times_s + 0.5 - 20 * ray.slowness_ned_s_km[1]
    assert pulse @ times_s / pulse.sum() == pytest.approx(centroid_s, abs=0.15)


def test_subevents_summed_before_the_transform_give_the_sum_of_their_seismograms():
    other = NodalPlane(10, 80, -170)
    parts = [PATCH] + [
        elliptical_patch(PLANE, km * PLANE.down_dip, (10, 10), 5e19, 4.0, rise_s, other)
        for km, rise_s in ((10, 1.0), (-15, 2.5))
    ]
    far = Station("XX", "FAR", 0, 70)
    channel = synthetic_records(EVENT, [far], parts, EARTH, FLAWLESS, 0, "a test").channels[0]
    rays = [ray for ray in EARTH.rays(550, 70, 90, "Z") if ray.excitation is not None]
    assert any(ray.excitation.imag.any() for ray in rays)
    hertz, spectrum = np.fft.rfftfreq(channel.samples.size, channel.interval_s), 0
    for ray, part in product(rays, parts):
        rate = part.rate_spectrum(ray.slowness_ned_s_km, channel.samples.size, channel.interval_s)
        spectrum += part.tensor.ned_nm @ greens_spectra([ray], hertz, channel.start_s) * rate
    counts = spectrum * channel.response(hertz) / channel.interval_s
    expected = np.fft.irfft(counts, channel.samples.size)
    np.testing.assert_allclose(channel.samples, expected, atol=1e-8 * np.abs(expected).max())
