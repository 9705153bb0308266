"""The recorded sets, read as plain folders and compared with other people's processing."""

import re

import numpy as np
import obspy
import pytest
from support.processed import against_usgs, bolivia_against_obspy, illapel_against_obspy

from workbench.cases.case import list_cases
from workbench.io.records import Station
from workbench.io.responses import NominalSensor
from workbench.io.waveform_folder import read_folder
from workbench.processing.defects import UnusableRecord
from workbench.processing.sensors import displacement, sensors
from workbench.source.event import Event

pytestmark = pytest.mark.filterwarnings("ignore:Sample spacing read from SAC file")


@pytest.fixture(scope="module")
def bolivia(reference):
    return read_folder(reference("bolivia1994-ida"))


def flawed(records):
    every = [sensor for group in sensors(records).values() for sensor in group]
    return {channel.id for s in every for channel, defects in s.defects.items() if defects}


def test_bolivia_clips_in_p_at_sur_only(bolivia):
    assert (len(bolivia.channels), bolivia.dropped, bolivia.event.depth_km) == (37, (), 637)
    found = sensors(bolivia)
    with pytest.raises(UnusableRecord, match="clipped: BHZ sits at its limit"):
        displacement(found["II.SUR"][0], "Z", 0, 660, 200, 0.5, 0.001)
    for code, start_s, peak_um in [("RPN", 400, 548), ("PFO", 575, -618), ("ESK", 690, -359)]:
        metres = displacement(found[f"II.{code}"][0], "Z", 0, start_s, 400, 0.2, 0.001)
        metres -= metres[0]
        assert 1e6 * metres[np.abs(metres).argmax()] == pytest.approx(peak_um, rel=0.15)
    assert {name[3:6] for name in flawed(bolivia)} == {"ALE", "OBN", "RPN", "SUR"}


def test_bolivia_matches_obspy(bolivia, reference):
    result = bolivia_against_obspy(bolivia, reference("bolivia1994-ida"))
    assert result == pytest.approx((1, 1), abs=0.002)


def test_izu_takes_its_event_from_headers_or_from_a_months_catalogue(reference):
    folder = reference("izu2012-deep")
    records = read_folder(folder, units="velocity", sensor=NominalSensor(120, 0.707))
    assert (records.event.depth_km, records.event.tensor) == (365.3, None)
    assert (len(records.channels), records.notices, flawed(records)) == (45, (), set())
    files = [*folder.rglob("*ADO*"), *reference("gcmt-ndk").rglob("jan12.ndk")]
    assert read_folder(folder, files=files).event.name == "C201201010527A"


def test_illapel_matches_the_usgs(reference):
    folder = reference("illapel2015-body")
    records = read_folder(folder)
    assert (len(records.channels), len(records.dropped), records.notices) == (42, 20, ())
    assert flawed(records) == {f"IU.RCBR.10.BH{letter}" for letter in "12Z"}
    results = against_usgs(records, folder, slice(1))
    assert len(results) == 20
    for name, result in results.items():
        assert result == pytest.approx((1, 1), abs=0.01), name


def test_illapel_second_sensors_match_the_usgs_but_for_one_that_is_turned(reference):
    folder = reference("illapel2015-body")
    records = read_folder(folder)
    results = {
        (name, turn): result
        for turn in (0, -4, 4)
        for name, result in against_usgs(records, folder, slice(1, None), turn).items()
    }
    assert len(results) == 4 * 2 * 3
    assert min(result[0] for (_, turn), result in results.items() if not turn) >= 0.95
    missed = [
        name for (name, turn), (_, ratio) in results.items() if not turn and abs(ratio - 1) > 0.1
    ]
    assert missed == ["IU.RCBR.10.BHT"]
    assert max(results[missed[0], turn] for turn in (-4, 4)) == pytest.approx((1, 1), abs=0.025)


@pytest.mark.parametrize(
    "name",
    [
        "bolivia1994-ida",
        "illapel2015-body",
        "illapel2015-lh",
        "izu2012-deep",
        "sanjacinto2013-egf",
        "stgallen2013-rstf",
    ],
)
def test_a_recorded_set_has_a_manifest_with_origin_credit_and_hashes(reference, name):
    lines = (reference(name) / "SHA256SUMS").read_text().splitlines()
    hashes = {f"{name}/{path}": sha for sha, path in (line.split(maxsplit=1) for line in lines)}
    parts = [part for case in list_cases() for part in (case.manifest, case.manifest.egf) if part]
    sets = [s for part in parts for s in part.records if any(f.path in hashes for f in s.files)]
    assert sets and all(each.origin and each.credit and each.licence for each in sets)
    pinned = {file.path: file.sha256 for each in sets for file in each.files}
    assert pinned.items() <= hashes.items()
    inputs = re.compile(
        r"\.(sac|mseed|xml)$|/RESP\.(?!II.(AAK|FFC))|/SAC_PZs|/rstfs/"
    )  # two lack records
    assert {p for p in hashes if inputs.search(p) and "/results/" not in p} <= pinned.keys()


def test_illapel_long_periods_match_obspy(reference):
    folder = reference("illapel2015-lh")
    records = read_folder(folder)
    assert (len(records.channels), records.dropped, flawed(records)) == (51, (), set())
    for name, result in illapel_against_obspy(records, folder):
        assert result == pytest.approx((1, 1), abs=0.003), name


def test_san_jacinto_clips_softly(reference):
    folder = reference("sanjacinto2013-egf") / "EXAMPLE_1"
    rows = [line.split() for line in (folder / "example_1.site").read_text().splitlines()]
    stations = {row[0]: Station("", row[0], float(row[3]), float(row[4])) for row in rows}

    def read(name, time):
        event = Event(obspy.UTCDateTime(time), 33.51, -116.45, 13)
        return read_folder(folder / name, event=event, stations=stations.values())

    mainshock = read("MSdata", "2013-03-11T16:56:05.738")
    assert len(mainshock.channels) == 108
    expected = {f"AZ.{code}..HH{letter}" for code in ("PFO", "SND", "TRO") for letter in "ENZ"}
    expected |= {"TA.TPFO..HHE", "TA.TPFO..HHN", "CI.MGE..HHN", "YN.BALD..EHN"}
    assert flawed(mainshock) == expected
    assert flawed(read("EGFdata", "2013-03-11T19:50:07.43")) == set()
    seismometer, accelerometer = sensors(mainshock)["AZ.PFO"]
    with pytest.raises(UnusableRecord, match=r"clipped: HH. is near the digitiser's full scale"):
        displacement(seismometer, "T", 180, 4, 300, 0.01, 0.1, calibrated=False)
    assert displacement(accelerometer, "T", 180, 4, 300, 0.01, 0.1, calibrated=False).any()


@pytest.mark.parametrize("name", ["deep560", "thrust18"])
@pytest.mark.parametrize("file", ["displacement.mseed", "acceleration_step.mseed"])
def test_mode_sums_are_read_in_the_units_asked_for(reference, name, file):
    folder = reference("mineos-synthetics") / name
    records = read_folder(folder, units=file[:12])
    assert (len(records.channels), records.synthetic, flawed(records)) == (54, True, set())
    others = {path.name for path in folder.glob("*.mseed")} - {file}
    assert sorted(item.id for item in records.dropped) == sorted(others)
    stream = obspy.read(folder / file)
    for channel in records.channels:
        np.testing.assert_array_equal(channel.samples, stream.select(id=channel.id)[0].data)
