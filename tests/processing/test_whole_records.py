from dataclasses import replace

import numpy as np
import obspy
import pytest

from workbench.earth.geodesy import great_circle
from workbench.errors import InputError
from workbench.io.records import Channel, RecordSet, Station
from workbench.io.responses import NominalSensor, named_units
from workbench.io.stages import Stages
from workbench.io.waveform_folder import read_folder
from workbench.processing.sensors import displacement, sensors
from workbench.processing.whole_records import ground_motion
from workbench.source.event import Event

EVENT = Event(obspy.UTCDateTime(0), 0, 0, 500)
STATION = Station("XX", "AAA", 0, 60)  # R points east, and T south
TIMES_S = np.arange(0.13, 3000, 0.2)
SENSOR = NominalSensor(120).response(1e9)
AXES = {"Z": (0, -90), "1": (238, 0), "2": (328, 0)}


def wavelet(times_s, component):
    lag_s = times_s - {"Z": 800, "R": 1000, "T": 1300}[component]
    return 1e-4 * np.sin(lag_s / 3) * np.exp(-((lag_s / 40) ** 2))


def channel(letter, location="00", gap_s=(0, 0)):
    azimuth, dip = AXES[letter]
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    level = east * wavelet(TIMES_S, "R") - north * wavelet(TIMES_S, "T")
    spectrum = np.fft.rfft(wavelet(TIMES_S, "Z") if dip else level)
    counts = np.fft.irfft(spectrum * SENSOR(np.fft.rfftfreq(TIMES_S.size, 0.2)))
    counts = np.rint(counts + 700 + np.random.default_rng(0).normal(0, 2, counts.size))
    counts[(gap_s[0] < TIMES_S) & (gap_s[1] > TIMES_S)] = np.nan
    return Channel(
        f"XX.AAA.{location}.BH{letter}", STATION, 0.13, 0.2, counts, azimuth, dip, SENSOR
    )


def motion(*channels, **options):
    return ground_motion(RecordSet(EVENT, channels, "test"), **options)


@pytest.mark.parametrize(("interval_s", "start_s"), [(None, 0.13), (1, 1), (0.7, 0.7), (0.1, 0.2)])
def test_the_whole_record_comes_back_as_z_r_and_t(interval_s, start_s):
    result = motion(*map(channel, AXES), interval_s=interval_s)
    assert [trace.id for trace in result.traces] == ["XX.AAA.Z", "XX.AAA.R", "XX.AAA.T"]
    assert 1 / result.highpass_hz == pytest.approx(340, rel=0.05)
    for trace in result.traces:
        assert (trace.start_s, trace.distance_deg, trace.azimuth_deg) == pytest.approx(
            (start_s, 60, 90)
        )
        assert trace.times_s[-1] == pytest.approx(TIMES_S[-1], abs=trace.interval_s)
        np.testing.assert_allclose(
            trace.samples, wavelet(trace.times_s, trace.component), atol=2e-7
        )


@pytest.mark.parametrize(("gap_s", "interval_s"), [((2000, 2100), None), ((2000.2, 2000.6), 2)])
def test_a_gap_is_nan_in_the_components_that_need_the_channel(gap_s, interval_s):
    channels = channel("Z"), channel("1", gap_s=gap_s), channel("2")
    vertical, *level = motion(*channels, interval_s=interval_s).traces
    assert np.isfinite(vertical.samples).all() and not vertical.flaws
    for trace in level:
        lost = np.isnan(trace.samples)
        assert trace.times_s[lost][[0, -1]] == pytest.approx(gap_s, abs=trace.interval_s)
        assert trace.flaws[0].startswith("gap: BH1 lacks")
        expected = wavelet(trace.times_s[~lost], trace.component)
        np.testing.assert_allclose(trace.samples[~lost], expected, atol=2e-7)


def test_a_flawed_sensor_gives_way_to_the_next():
    first = channel("Z", gap_s=(700, 900)), channel("1"), channel("2")
    result = motion(*first, channel("Z", "10"))
    assert [trace.sensor[-5:] for trace in result.traces] == ["10.BH", "00.BH", "00.BH"]
    assert motion(*first, channel("Z", "10", (700, 1900))).traces[0].sensor == "XX.AAA.00.BH"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"response": None}, "no response"),
        ({"samples": np.full(5000, 7.0)}, "dead"),
        ({"samples": np.full(5000, np.nan)}, "gap"),
        ({"samples": np.arange(30.0)}, "too short"),
        ({"interval_s": 100.0}, "too coarse"),
    ],
)
def test_what_cannot_be_made_is_dropped_with_its_reason(changes, reason):
    spoiled = replace(channel("Z"), **changes)
    result = motion(spoiled, highpass_hz=0.01)
    assert result.traces == ()
    reasons = [item.reason.split(":")[0].removesuffix(" for BHZ") for item in result.dropped]
    assert reasons == [reason, "missing component", "missing component"]
    assert motion(spoiled).highpass_hz > 0


def test_a_component_that_ends_early_ends_the_traces_that_need_it():
    short = replace(channel("2"), samples=channel("2").samples[:10_000])
    vertical, radial, _ = motion(channel("Z"), channel("1"), short).traces
    assert (vertical.samples.size, radial.samples.size, radial.flaws) == (15_000, 10_000, ())
    assert np.isfinite(radial.samples).all()


@pytest.mark.parametrize(
    "options",
    [{"interval_s": 0}, {"highpass_hz": np.nan}, {"interval_s": 500}, {"interval_s": 1e-9}],
)
def test_bad_arguments_are_named(options):
    with pytest.raises(InputError, match=f"^{next(iter(options))}: "):
        motion(channel("Z"), **options)


def test_interpolated_stages_are_those_of_evalresp():
    frequencies_hz = np.linspace(0.001, 10, 5000)
    for entry in obspy.read_inventory().select(channel="?HZ")[0][0]:
        expected = entry.response.get_evalresp_response_for_frequencies(frequencies_hz, "DISP")
        ours = Stages.from_obspy(entry.response, named_units("M/S"))
        np.testing.assert_allclose(ours(frequencies_hz), expected, rtol=1e-5)


def test_recorded_traces_agree_with_windows_of_them(reference):
    records = read_folder(reference("illapel2015-lh"))
    result, found = ground_motion(records, 2, 0.003), sensors(records)
    assert (len(result.traces), result.dropped) == (51, ())
    for trace in result.traces[::5]:
        site, event = trace.station, records.event
        path = great_circle(event.latitude, event.longitude, site.latitude, site.longitude)
        window = displacement(
            found[site.id][0], trace.component, path.back_azimuth_deg, 1000, 3000, 2, 0.003
        )
        ours = trace.samples[trace.times_s >= 1000][:3000]
        np.testing.assert_allclose(ours, window, atol=0.005 * np.abs(window).max())
