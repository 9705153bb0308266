"""A Stream that ObsPy has worked on gives the true motion, or a message that names the step."""

import numpy as np
import obspy
import pytest
from obspy.core import inventory as metadata
from obspy.core.event import Event, Origin

from workbench import InputError, from_obspy
from workbench.processing.sensors import displacement, sensors

pytestmark = pytest.mark.filterwarnings("ignore")

START = obspy.UTCDateTime(2022, 1, 1)
EVENT = Event(origins=[Origin(time=START, latitude=0, longitude=0, depth=5e5)])
RATE_HZ = 10.0
TIMES_S = np.arange(0, 1600, 1 / RATE_HZ)
SIZES_M = {"Z": 100e-6, "R": 40e-6, "T": -70e-6}
BACK_AZIMUTH_DEG = 270.0
TURNED = {"Z": (0, 90), "1": (40, 0), "2": (130, 0)}
MISNAMED = {"Z": (0, 90), "N": (40, 0), "E": (130, 0)}
NOMINAL = {"Z": (0, -90), "N": (0, 0), "E": (90, 0)}


def wavelet(times_s):
    """Its spectrum lies between 0.03 and 0.09 Hz."""
    return np.exp(-(((times_s - 700) / 25) ** 2)) * np.cos(2 * np.pi * 0.06 * (times_s - 700))


def recorded(directions=TURNED, gains=(2e9, 2e9, 2e9)):
    """The counts of a 120 s sensor due east of the event, and its Inventory."""
    stream, channels = obspy.Stream(), []
    poles = [-0.037 + 0.037j, -0.037 - 0.037j]
    laplace = 2j * np.pi * np.fft.rfftfreq(TIMES_S.size, 1 / RATE_HZ)
    shape = laplace**3 / (laplace - poles[0]) / (laplace - poles[1])
    counts = np.fft.irfft(np.fft.rfft(wavelet(TIMES_S)) * shape)
    noise = np.random.default_rng(0).normal(size=TIMES_S.size)
    for (letter, (azimuth, dip)), gain in zip(directions.items(), gains, strict=True):
        turn = np.radians(azimuth - 90)
        level_m = SIZES_M["R"] * np.cos(turn) + SIZES_M["T"] * np.sin(turn)
        size_m = -np.sign(dip) * SIZES_M["Z"] if dip else level_m
        header = {"network": "XA", "station": "KIT", "channel": f"BH{letter}"}
        header |= {"starttime": START, "sampling_rate": RATE_HZ}
        stream += obspy.Trace(np.rint(gain * size_m * counts + noise).astype(np.int32), header)
        response = metadata.Response.from_paz([0j, 0j], poles, gain, output_units="COUNTS")
        channel = metadata.Channel(f"BH{letter}", "", 0, 60, 0, 0, azimuth=azimuth, dip=dip)
        channel.sample_rate, channel.response = RATE_HZ, response
        channels.append(channel)
    station = metadata.Station("KIT", 0, 60, 0, channels=channels)
    return stream, obspy.Inventory([metadata.Network("XA", [station])])


def error_of(case):
    """The largest error of Z, R and T, over each one's size."""
    sensor = sensors(case.records())["XA.KIT"][0]
    true = wavelet(np.arange(620.0, 780.0))
    return max(
        np.abs(displacement(sensor, name, BACK_AZIMUTH_DEG, 620, 160, 1, 0.01) / size - true).max()
        for name, size in SIZES_M.items()
    )


def words_of(case):
    records = case.records()
    return " ".join([*records.notices, *(f"{d.id}: {d.reason}" for d in records.dropped)])


@pytest.mark.parametrize("directions", [TURNED, MISNAMED])
@pytest.mark.parametrize("corrected", [True, False])
def test_a_rotation_is_not_repeated(directions, corrected):
    stream, inventory = recorded(directions)
    if corrected:
        stream.remove_response(inventory, output="DISP")
    stream.rotate("->ZNE", inventory=inventory, components=["".join(directions)])
    assert error_of(from_obspy(stream, inventory, EVENT)) < 0.02


def test_trimmed_traces_can_be_said_not_to_be_rotated():
    stream, inventory = recorded(MISNAMED)
    stream.remove_response(inventory).trim(START + 100, START + 1500)
    assert "stats.rotated = False" in words_of(from_obspy(stream, inventory, EVENT))
    for trace in stream:
        trace.stats.rotated = False
    assert error_of(from_obspy(stream, inventory, EVENT)) < 0.02


def test_r_and_t_point_where_the_rotation_turned_them():
    stream, inventory = recorded(MISNAMED)
    stream.rotate("NE->RT", back_azimuth=200)
    assert error_of(from_obspy(stream, inventory, EVENT)) < 0.02


def test_rotated_counts_of_unlike_channels_are_dropped_for_that():
    stream, inventory = recorded(gains=(2e9, 2e9, 3e9))
    case = from_obspy(stream.rotate("->ZNE", inventory=inventory), inventory, EVENT)
    assert "XA.KIT..BHN: no response: rotate has mixed the counts" in words_of(case)


@pytest.mark.parametrize(
    ("step", "named"),
    [
        (lambda s, i: s.remove_response(i, output="DISP", water_level=30), "water level"),
        (lambda s, i: s.remove_response(i, pre_filt=[0.01, 0.05, 1, 2]), "pre_filt"),
        (lambda s, i: s.decimate(5).decimate(4), "decimate"),
        (lambda s, i: s.filter("lowpass", freq=np.float64(0.08)), "filter"),
    ],
)
def test_filters_are_undone_and_named(step, named):
    stream, inventory = recorded()
    case = from_obspy(step(stream, inventory), inventory, EVENT)
    assert error_of(case) < 0.02
    assert named in words_of(case)


@pytest.mark.parametrize("typed", [{"sensor": 120}, {"units": "displacement"}, {"units": "counts"}])
def test_arguments_that_contradict_the_history_are_refused(typed):
    stream, inventory = recorded()
    stream.remove_response(inventory, output="VEL")
    with pytest.raises(InputError, match=f"remove_response.*{next(iter(typed))}"):
        from_obspy(stream, inventory, EVENT, **typed)


def test_a_declared_passband_is_held_against_the_history():
    stream, inventory = recorded()
    stream.filter("bandpass", freqmin=0.03, freqmax=0.2)
    assert error_of(from_obspy(stream, inventory, EVENT, passband=(0.03, 0.2))) < 0.02
    with pytest.raises(InputError, match=r"passband.*history"):
        from_obspy(stream, inventory, EVENT, passband=(0.005, 0.2))
    for trace in stream:
        trace.stats.processing = []
    assert error_of(from_obspy(stream, inventory, EVENT, passband="0.03,0.2,4,1")) < 0.02


@pytest.mark.parametrize("corrected", [True, False])
def test_to_stream_comes_back_as_the_same_data(corrected):
    stream, inventory = recorded()
    if corrected:
        stream.remove_response(inventory, output="DISP")
    stream.filter("highpass", freq=0.03)
    records = from_obspy(stream, inventory, EVENT, synthetic=True).records()
    again = from_obspy(records.to_stream())
    assert error_of(again) < 0.02
    assert again.records().synthetic
    assert again.records().channels[0].filtering == records.channels[0].filtering


def test_a_wholly_masked_trace_is_dropped_by_name():
    stream, inventory = recorded()
    stream[1].stats.starttime += 5000
    case = from_obspy(stream.trim(START, START + 1400, pad=True), inventory, EVENT)
    assert [each.id for each in case.records().dropped] == ["XA.KIT..BH1"]


def test_attached_responses_are_used():
    stream, inventory = recorded(NOMINAL)
    for trace, channel in zip(stream, inventory[0][0], strict=True):
        trace.stats.response = channel.response
    inventory[0][0].channels = []
    assert error_of(from_obspy(stream, inventory, EVENT)) < 0.02


def test_a_step_that_is_not_understood_gets_a_notice():
    stream, inventory = recorded()
    stream.detrend("polynomial", order=5)
    assert "step detrend in the traces' history is not" in words_of(
        from_obspy(stream, inventory, EVENT)
    )


@pytest.mark.parametrize("seed", range(25))
def test_random_ordinary_steps_leave_the_motion(seed):
    random = np.random.default_rng(seed)
    stream, inventory = recorded()
    zero_phase = bool(random.integers(2))
    band = {"freqmin": random.uniform(0.005, 0.03), "freqmax": random.uniform(0.1, 0.4)}
    output = random.choice(["DISP", "VEL", "ACC"])

    def rotate():
        stream.rotate("->ZNE", inventory=inventory)
        if random.integers(2):
            stream.rotate("NE->RT", back_azimuth=BACK_AZIMUTH_DEG)

    def merge():
        stream.traces = (
            stream.cutout(START + 150, START + 150.5).merge(fill_value="interpolate").traces
        )

    steps = [
        merge,
        lambda: stream.trim(START + 100, START + 1499.95, nearest_sample=False),
        lambda: stream.detrend(random.choice(["linear", "demean"])),
        lambda: stream.taper(0.05),
        lambda: stream.filter(
            "bandpass", **band, corners=random.integers(2, 5), zerophase=zero_phase
        ),
        lambda: stream.decimate(2),
        lambda: stream.resample(stream[0].stats.sampling_rate / 2),
        lambda: stream.interpolate(stream[0].stats.sampling_rate * 0.8),
        lambda: stream.remove_response(inventory, output=output, pre_filt=(0.004, 0.008, 1, 2)),
        rotate,
    ]
    order = [int(each) for each in random.permutation(len(steps))[:6]]
    if {8, 9} <= set(order) and order.index(9) < order.index(8):
        order.remove(8)  # ObsPy finds no response for a rotated channel
    for index in order:
        steps[index]()
    case = from_obspy(stream, inventory, EVENT)
    assert error_of(case) < (0.2 if "resample interpolates" in words_of(case) else 0.03)
