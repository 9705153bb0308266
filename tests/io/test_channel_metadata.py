"""Responses, units and orientations, as a folder's metadata give them."""

import pickle

import numpy as np
import obspy
import pytest
from obspy import UTCDateTime
from obspy.core import inventory

from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.responses import NominalSensor
from workbench.io.waveform_folder import read_folder
from workbench.processing.defects import UnusableRecord
from workbench.processing.sensors import displacement, sensors
from workbench.source.event import Event

EVENT = Event(UTCDateTime(2010, 3, 4), 0.0, 0.0, 500.0)
COUNTS = np.arange(1000.0)
SENSOR = NominalSensor(120, 0.707).response(1e9)
FREQUENCIES_HZ = np.array([0.002, 0.01, 0.1, 0.4])
POLES = "".join(f"{pole.real} {pole.imag}\n" for pole in SENSOR.poles)
SAC_PZ = f"ZEROS 3\nPOLES 2\n{POLES}CONSTANT 1e9\n"
RESP = f"""\
B050F03     Station:     AAA
B050F16     Network:     XX
B052F03     Location:    ??
B052F04     Channel:     BHZ
B052F22     Start date:  2000,001,00:00:00
B052F23     End date:    No Ending Time
B053F03     Transfer function type:                A
B053F04     Stage sequence number:                 1
B053F05     Response in units lookup:              M/S - Velocity in Meters Per Second
B053F06     Response out units lookup:             COUNTS - Digital Counts
B053F07     A0 normalization factor:               1.0
B053F08     Normalization frequency:               1.0
B053F09     Number of zeroes:                      2
B053F14     Number of poles:                       2
B053F10-13     0  0.0  0.0  0.0  0.0
B053F10-13     1  0.0  0.0  0.0  0.0
B053F15-18     0  {POLES.splitlines()[0]}  0.0  0.0
B053F15-18     1  {POLES.splitlines()[1]}  0.0  0.0
B058F03     Stage sequence number:                 1
B058F04     Sensitivity:                           1.0E+09
B058F05     Frequency of sensitivity:              1.0
B058F06     Number of calibrations:                0
#
B058F03     Stage sequence number:                 0
B058F04     Sensitivity:                           1.0E+09
B058F05     Frequency of sensitivity:              1.0
B058F06     Number of calibrations:                0
"""


def write(path, code="BHZ", samples=COUNTS, **stats):
    header = {"network": "XX", "station": "AAA", "channel": code, "starttime": EVENT.time}
    obspy.Trace(samples, header | stats).write(str(path), "SAC")


def read(tmp_path, **options):
    """With a station 60° due east of the event."""
    return read_folder(tmp_path, event=EVENT, stations=[Station("XX", "AAA", 0, 60)], **options)


def reasons(records):
    return {item.id: item.reason for item in records.dropped}


def only(tmp_path, **options):
    (found,) = read(tmp_path, **options).channels
    return found


def channel(code="BHZ", gain=1e9, hertz=False, units="M/S", years=(2000, None), **more):
    response = inventory.Response.from_paz(
        [0j, 0j],
        [pole / (2 * np.pi if hertz else 1) for pole in SENSOR.poles],
        gain,
        output_units="COUNTS",
        pz_transfer_function_type=f"LAPLACE ({'HERTZ' if hertz else 'RADIANS/SECOND'})",
    )
    response.response_stages[0].input_units = response.instrument_sensitivity.input_units = units
    start, end = (year and UTCDateTime(year, 1, 1) for year in years)
    return inventory.Channel(
        code, "", 0, 60, 0, 0, response=response, start_date=start, end_date=end, **more
    )


def write_xml(path, *channels):
    network = inventory.Network("XX", [inventory.Station("AAA", 0, 60, 0, list(channels))])
    inventory.Inventory([network]).write(str(path), "STATIONXML")


def _headed(start, end):
    keys = {"NETWORK   (KNETWK)": "XX", "STATION (KSTNM)": "AAA", "LOCATION (KHOLE)": ""}
    keys |= {"CHANNEL (KCMPNM)": "BHZ", "START": start, "END": end, "DIP": "0.0", "INPUT UNIT": "M"}
    return "* ****\n" + "".join(f"* {key} : {value}\n" for key, value in keys.items())


TWO_EPOCHS = (
    _headed("2000-01-01T00:00:00", "2005-01-01T00:00:00")
    + SAC_PZ.replace("1e9", "5e9")
    + _headed("2005-01-01T00:00:00", "2599-12-31T23:59:59")
    + SAC_PZ
)
WAYS = {
    "radians": lambda at: write_xml(at / "meta", channel()),
    "hertz": lambda at: write_xml(at / "meta", channel(hertz=True)),
    "nanometres": lambda at: write_xml(at / "meta", channel(gain=1, units="nm/s")),
    "epochs": lambda at: write_xml(
        at / "meta", channel(gain=3e9, years=(2000, 2005)), channel(years=(2005, None))
    ),
    "resp": lambda at: (at / "meta").write_text(RESP),
    "resp in utf-16": lambda at: (at / "meta").write_text(RESP, "utf-16"),
    "bare pz": lambda at: (at / "SAC_PZs_XX_AAA_BHZ___").write_text(SAC_PZ),
    "dotted pz": lambda at: (at / "SACPZ.XX.AAA.--.BHZ").write_text(SAC_PZ),
    "suffixed pz": lambda at: (at / "XX.AAA..BHZ.pz").write_text(SAC_PZ),
    "headed pz": lambda at: (at / "meta").write_text(TWO_EPOCHS),
    "dated pz": lambda at: [
        (at / f"SAC_PZs_XX_AAA_BHZ__{start}.001.00.00.00.0000_{end}").write_text(text)
        for start, end, text in [
            (2000, "2005.001.00.00.00.0000", SAC_PZ.replace("1e9", "5e9")),
            (2005, "2599.365.23.59.59.99999", SAC_PZ),
        ]
    ],
}


@pytest.mark.parametrize("ways", [*([way] for way in WAYS), ["resp", "bare pz"]], ids="+".join)
def test_one_sensor_however_it_is_described(tmp_path, ways):
    write(tmp_path / "z")
    for way in ways:
        WAYS[way](tmp_path)
    found = pickle.loads(pickle.dumps(only(tmp_path)))
    np.testing.assert_allclose(found.response(FREQUENCIES_HZ), SENSOR(FREQUENCIES_HZ), rtol=1e-4)
    assert found.dip_deg == -90


@pytest.mark.parametrize(
    ("epochs", "cause"),
    [
        ([{"years": (2000, 2005)}], "no response epoch in meta covers 2010-03-04"),
        ([{}, {"gain": 2e9}], "two responses for 2010-03-04 conflict"),
        ([{}, {"gain": -1e9}], "two responses for 2010-03-04 conflict"),
        ([{"dip": -90}, {"dip": 90}], "two orientations conflict"),
        ([{"units": "PA"}], "not ground motion"),
    ],
)
def test_conflicting_epochs_drop_the_channel(tmp_path, epochs, cause):
    write(tmp_path / "z")
    write(tmp_path / "n", code="BHN")
    write_xml(tmp_path / "meta", channel("BHN"), *(channel(**epoch) for epoch in epochs))
    records = read(tmp_path)
    assert len(records.channels) == 1
    assert cause in reasons(records)["XX.AAA..BHZ"]


def test_counts_are_never_taken_for_metres(tmp_path):
    write(tmp_path / "z")
    ((sensor,),) = sensors(read(tmp_path)).values()
    with pytest.raises(UnusableRecord, match="no response for BHZ: no StationXML"):
        displacement(sensor, "Z", 0, 100, 100, 1, 0.01)
    assert only(tmp_path, sensor=NominalSensor(120)).response is None
    with pytest.raises(InputError, match=r"not displacement in SI units.*counts"):
        read(tmp_path, units="displacement")


def test_ground_motion_is_not_corrected_twice(tmp_path):
    write(tmp_path / "z", samples=COUNTS * 1e-9)
    write_xml(tmp_path / "meta", channel())
    assert "give the units" in only(tmp_path).why_no_response
    records = read(tmp_path, units="velocity")
    assert records.channels[0].response(FREQUENCIES_HZ) == pytest.approx(
        2j * np.pi * FREQUENCIES_HZ
    )
    assert "nominal sensor" in records.notices[0]


def test_a_bare_gain_needs_a_nominal_sensor(tmp_path):
    write(tmp_path / "z")
    bare = channel()
    bare.response.response_stages = []
    write_xml(tmp_path / "meta", bare)
    assert "only a gain" in only(tmp_path).why_no_response
    response = only(tmp_path, sensor=NominalSensor(120, 0.707)).response
    np.testing.assert_allclose(response(FREQUENCIES_HZ), SENSOR(FREQUENCIES_HZ), rtol=1e-4)


@pytest.mark.parametrize(
    "options", [{"units": "metres"}, {"units": "displacement", "sensor": NominalSensor(120)}]
)
def test_bad_options(tmp_path, options):
    with pytest.raises(InputError, match=r"^(units|sensor):"):
        read(tmp_path, **options)


def test_metadata_rule_over_channel_names(tmp_path):
    for code in ("BHN", "BHE", "BHZ", "LHN", "LHE", "HH1"):
        write(tmp_path / code, code)
    write_xml(
        tmp_path / "meta",
        channel("BHN", azimuth=238, dip=0),
        channel("BHE", azimuth=328, dip=0),
        channel("BHZ", azimuth=0, dip=90),
    )
    records = read(tmp_path)
    assert {found.id[-3:]: (found.azimuth_deg, found.dip_deg) for found in records.channels} == {
        "BHN": (238, 0),
        "BHE": (328, 0),
        "BHZ": (0, 90),
        "LHN": (0, 0),
        "LHE": (90, 0),
    }
    assert any("point north and east" in notice for notice in records.notices)
    assert "no azimuth" in reasons(records)["XX.AAA..HH1"]


@pytest.mark.parametrize(("header", "azimuth"), [(None, 180), (90, 180), (0, 180), (0.5, 0.5)])
def test_rotated_records_with_no_a_stale_or_a_reversed_azimuth(tmp_path, header, azimuth):
    write(tmp_path / "t", "BHT", sac={} if header is None else {"cmpaz": header})
    write_xml(tmp_path / "meta", channel("BH1"), channel("BH2"))
    assert only(tmp_path).azimuth_deg == pytest.approx(azimuth)
    assert only(tmp_path).response is not None
