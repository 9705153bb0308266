"""Records and metadata in which one header contradicts another."""

import numpy as np
import pytest
from obspy import UTCDateTime
from obspy.core import inventory
from support.small_folder import COUNTS, EVENT, ORIGIN, furnished, only, reasons, write, write_sac

from workbench.errors import InputError
from workbench.io.waveform_folder import read_folder
from workbench.processing.defects import UnusableRecord, find_defects
from workbench.processing.sensors import displacement, sensors
from workbench.source.event import Event

MOTION = np.random.default_rng(1).normal(0, 1e-5, 1000).astype(np.float32)
PZ = "ZEROS 3\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT 6e8\n"


@pytest.fixture
def folder(tmp_path):
    return furnished(tmp_path)


def said(records):
    return " ".join(records.notices)


def directions(records):
    return {c.id.rpartition(".")[2]: (c.azimuth_deg, c.dip_deg) for c in records.channels}


def sac_sensor(folder, **angles):
    for code, (cmpaz, cmpinc) in angles.items():
        write_sac(folder / f"{code}.sac", kcmpnm=code, cmpaz=cmpaz, cmpinc=cmpinc)
    return read_folder(folder, event=EVENT)


def stationxml(folder, change=None, codes=("BHZ",), dip=-90):
    response = inventory.Response.from_paz(
        [0j, 0j], [-0.037 + 0.037j, -0.037 - 0.037j], 1500, input_units="M/S", output_units="V"
    )
    response.response_stages += [
        inventory.CoefficientsTypeResponseStage(
            *(number, gain, 1.0, units, "COUNTS", "DIGITAL"),
            numerator=[1.0],
            denominator=[],
            decimation_input_sample_rate=20,
            decimation_factor=1,
            decimation_offset=0,
            decimation_delay=0,
            decimation_correction=0,
        )
        for number, gain, units in ((2, 4e5, "V"), (3, 1, "COUNTS"))
    ]
    response.instrument_sensitivity.value = 6e8
    if change:
        part, key, value = change
        changed = response.response_stages[part - 1] if part else response.instrument_sensitivity
        setattr(changed, key, value)
    channels = [
        inventory.Channel(code, "", 0, 60, 0, 0, azimuth=0, dip=dip, response=response)
        for code in codes
    ]
    network = inventory.Network("XX", [inventory.Station("AAA", 0, 60, 0, channels)])
    inventory.Inventory([network]).write(str(folder / "AAA.xml"), "STATIONXML")
    for code in codes:
        write(folder / code, code)


UPRIGHT = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}


@pytest.mark.parametrize("on_z", [-90, 0])
def test_cmpinc_that_holds_the_dip_or_was_left_at_zero(folder, on_z):
    records = sac_sensor(folder, BHZ=(0, on_z), BHN=(0, 0), BHE=(90, 0))
    assert directions(records) == UPRIGHT and "cmpinc is 0" in said(records)


def test_a_vertical_whose_polarity_would_be_a_guess_is_dropped(folder):
    records = sac_sensor(folder, BHZ=(0, 90), BH1=(10, 0), BH2=(100, 0))
    assert directions(records) == {"BH1": (10, 0), "BH2": (100, 0)}
    assert "cmpinc is 90" in reasons(records)["XX.AAA..BHZ"]


def test_zeros_for_every_angle(folder):
    stationxml(folder, codes=UPRIGHT, dip=0)
    records = read_folder(folder)
    assert directions(records) == UPRIGHT and "the dip is 0 on Z" in said(records)


def test_miswired_channels_at_right_angles_are_believed(folder):
    records = sac_sensor(folder, BHZ=(0, 90), BHN=(0, 0), BHE=(90, 90))
    assert directions(records)["BHN"] == (0, -90) and "right angles" in said(records)


def test_parallel_horizontals_are_dropped(folder):
    records = sac_sensor(folder, BHZ=(0, 0), BH1=(30, 90), BH2=(30, 90))
    assert list(directions(records)) == ["BHZ"] and "30 and 30" in reasons(records)["XX.AAA..BH1"]


@pytest.mark.parametrize("names", ["VERT NORTH EAST", "UD NS EW", "U N E", "UD2 NS2 EW2"])
def test_components_under_other_names(folder, names):
    for factor, code in enumerate(names.split(), 1):
        write_sac(folder / f"{code}.sac", kcmpnm=code, data=MOTION * factor)
    (sensor,) = sensors(read_folder(folder, event=EVENT, units="displacement"))["XX.AAA"]
    z, r, t = (displacement(sensor, c, 270, 300, 200, 1, 0.01) for c in "ZRT")
    assert z.any() and np.allclose([r, t], [3 * z, -2 * z], atol=1e-10)  # R is east, T south


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ((1, "stage_gain", 1), "gain of 4e+05, but the stated sensitivity is 6e+08"),
        ((2, "stage_gain", 1), "gain of 1500, but"),
        ((0, "value", -6e8), "is -6e+08"),
        ((1, "normalization_factor", 50), "gain of 3e+10, but"),
        ((3, "decimation_factor", None), "AAA.xml, stage 3 is a digital filter without"),
        ((3, "stage_gain", None), "AAA.xml, stage 3 has no gain"),
        ((3, "input_units", "V"), "AAA.xml, stage 3 takes units of V"),
    ],
)
def test_a_response_at_odds_with_itself_is_not_used(folder, change, words):
    stationxml(folder, change)
    records = read_folder(folder)
    assert records.channels[0].response is None and words in said(records)


@pytest.mark.parametrize(("stated", "words"), [(6.2e8, ""), (6.6e8, "6e+08 for 6.6e+08")])
def test_a_small_difference_in_gain_is_told_beyond_five_per_cent(folder, stated, words):
    stationxml(folder, (0, "value", stated))
    records = read_folder(folder)
    assert records.channels[0].response and words in said(records)
    assert bool(records.notices) == bool(words)


def test_a_pole_zero_constant_at_odds_with_its_header(folder):
    write(folder / "z")
    (folder / "SAC_PZs_XX_AAA_BHZ").write_text(f"* SENSITIVITY : 6e8 (M/S)\n* A0 : 500\n{PZ}")
    assert "gain of 1.2e+06" in only(folder).why_no_response


def test_nanometres_beside_responses_are_not_corrected_twice(folder):
    (folder / "SAC_PZs_XX_AAA_BHZ").write_text(PZ)
    write_sac(folder / "z.sac", data=MOTION * 1e9, idep="ivel")
    assert "--units nm/s" in only(folder).why_no_response
    assert only(folder, units="counts").response.constant == 6e8
    write_sac(folder / "z.sac", data=MOTION * 1e9)
    assert "taken for counts" in said(read_folder(folder))
    write_sac(folder / "z.sac", data=(COUNTS - 0.31).astype(np.float32), idep="ivel")
    assert only(folder).response and "counts" not in said(read_folder(folder))
    write_sac(folder / "z.sac", data=MOTION)
    assert "--units" in only(folder).why_no_response


@pytest.mark.parametrize(
    ("units", "per_metre", "order"), [("nm", 1e9, 0), ("µm/s", 1e6, 1), ("cm/s2", 100, 2)]
)
def test_units_other_than_si(folder, units, per_metre, order):
    write(folder / "z", samples=MOTION * per_metre)
    response = only(folder, units=units).response(np.array([1 / np.pi]))[0]
    assert response == pytest.approx(per_metre * 2j**order)


@pytest.mark.parametrize(("factor", "units", "words"), [(1, "nm", "small"), (1e5, "m", "large")])
def test_units_are_held_against_the_size_of_the_samples(folder, factor, units, words):
    write(folder / "z", samples=MOTION * factor)
    assert f"too {words}" in said(read_folder(folder, units=units))


def test_fractional_counts_do_not_win_over_processed_samples(folder):
    write(folder / "a", samples=COUNTS - 0.31)
    write(folder / "second", samples=MOTION)
    assert np.array_equal(only(folder, units="displacement").samples, MOTION)
    assert np.array_equal(only(folder).samples, COUNTS - 0.31)


@pytest.mark.parametrize("samples", [COUNTS, COUNTS // 50, MOTION], ids=["loud", "quiet", "float"])
def test_a_gap_filled_by_a_line_is_a_gap(folder, samples):
    write(folder / "z", samples=samples)
    assert not find_defects(only(folder), None)
    filled = samples.copy()
    filled[400:440] = np.linspace(samples.min(), samples.max(), 40)
    write(folder / "z", samples=filled)
    (sensor,) = sensors(read_folder(folder))["XX.AAA"]
    with pytest.raises(UnusableRecord, match=r"gap: BHZ is a straight line.* at (39|40)\d s"):
        displacement(sensor, "Z", 0, 300, 200, 1, 0.01, calibrated=False)


def test_a_computed_ramp_is_no_gap(folder):
    write(folder / "z", samples=np.interp(range(1000), [0, 300, 400, 999], [1, 2, 9, 0]) * 1e-6)
    assert not find_defects(only(folder), None)


def test_a_leap_second_is_counted(folder):
    midnight = UTCDateTime(2017, 1, 1)
    write(folder / "before", samples=COUNTS[:101], starttime=midnight - 100)
    write(folder / "after", samples=COUNTS[101:], starttime=midnight)
    records = read_folder(folder, event=Event(midnight - 300, 0, 0, 500))
    assert np.array_equal(records.channels[0].samples, COUNTS) and "leap second" in said(records)


@pytest.mark.parametrize("interval_s", [1.00002, 0.9993])
def test_rates_that_differ_by_rounding_are_joined(folder, interval_s):
    times_s = 1000 + interval_s * np.arange(3000)
    write(folder / "a", samples=np.sin(np.arange(1000) / 9))
    write(folder / "b", samples=np.sin(times_s / 9), start_s=1000, interval_s=interval_s)
    samples = only(folder).samples
    assert samples.size > 3995 and np.allclose(
        samples, np.sin(np.arange(samples.size) / 9), atol=0.01
    )


def test_a_sac_clock_rolls_over_or_is_named(folder):
    write_sac(folder / "z.sac", nzmin=5, nzsec=60)
    assert only(folder).start_s == UTCDateTime(2010, 3, 4, 5, 6) + 100 - ORIGIN
    write_sac(folder / "z.sac", nzmsec=490000)
    with pytest.raises(InputError, match="nzmsec is 490000"):
        read_folder(folder)
