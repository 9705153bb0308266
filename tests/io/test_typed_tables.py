"""Durations and tensors; and every typed table in every way of saving it."""

import re
from dataclasses import astuple

import numpy as np
import pytest
from obspy import UTCDateTime

from workbench.cases.manifest import read_manifest
from workbench.catalogues.seismicity import read_seismicity
from workbench.errors import InputError
from workbench.io.readers.durations import Duration, read_durations
from workbench.io.readers.tensors import read_tensors
from workbench.io.tables import read_stations
from workbench.storage import write_atomically

DURATIONS = """network,station,phase,duration_s,azimuth_deg,takeoff_deg,error_s
IU,ANMO,P,12.5,45.25,28.5,0.5
,KONO,Rayleigh,31,-20,,
"""
TENSORS = """time,lat,lon,depth_km,mrr,mtt,mpp,mrt,mrp,mtp,exponent,units
1994-06-09T00:33:16.2,-13.84,292.45,631.3,-7.59,7.75,-0.16,-25.03,0.42,-2.48,27,dyne cm
"""
TABLES = {
    "stations": (read_stations, "network,station,lat,lon\nIU,ANMO,34.946,-106.4572\n"),
    "seismicity": (
        lambda path: np.array(astuple(read_seismicity(path))[:4]).tolist(),
        "lat,lon,depth_km,magnitude\n-18.125,179.9,550.5,5.1\n-18,-179.9,600,4\n",
    ),
    "durations": (read_durations, DURATIONS),
    "tensors": (read_tensors, TENSORS),
    "planes": (read_tensors, "strike,dip,rake,M0 (N m)\n30.5,60,45,1.5e20\n"),
}
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "case": str.swapcase,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
}
TYPED = SAVED | {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "words in headings": lambda text: text.replace("_", " "),
    "tabs": lambda text: text.replace(",", "\t"),
    "blank rows": lambda text: text.replace("\n", "\n,,,\n"),
    "title": lambda text: "Table 3: strike, duration and depth of 12 events\n" + text,
}
MANIFEST = """format = 1
[event]
time = 2020-01-02T03:04:05Z
latitude = -18.5
longitude = 179
depth_km = 550
"""
UNIT_THRUST = np.array([-0.6834, 0.0711, 0.6124, 0.5714, -0.1294, -0.4830])


@pytest.fixture
def read(tmp_path):
    def saved_and_read(reader, content):
        write_atomically(tmp_path / "typed", content)
        return reader(tmp_path / "typed")

    return saved_and_read


@pytest.mark.parametrize("form", TYPED)
@pytest.mark.parametrize("table", TABLES)
def test_every_table_reads_the_same_however_it_is_saved(read, table, form):
    reader, text = TABLES[table]
    assert read(reader, TYPED[form](text)) == read(reader, text)


@pytest.mark.parametrize("form", SAVED)
def test_a_manifest_reads_the_same_however_it_is_saved(read, form):
    assert read(read_manifest, SAVED[form](MANIFEST)) == read(read_manifest, MANIFEST)


@pytest.mark.parametrize(
    ("text", "line"), [("My earthquake\n" + MANIFEST, 1), (MANIFEST.replace(".", ","), 4)]
)
def test_what_toml_forbids_is_refused_by_line(read, text, line):
    with pytest.raises(InputError, match=f"typed.*line {line}"):
        read(read_manifest, text)


def test_durations(read):
    assert read(read_durations, DURATIONS) == (
        Duration("IU", "ANMO", "P", 12.5, 45.25, 28.5, 0.5),
        Duration("", "KONO", "Rayleigh", 31, 340),
    )
    found = read(read_durations, "Sta Phase Duration (s)\nIU.A pP 3\nIU.A SH 4\nIU.A SV 5\nB LQ 6")
    assert [(d.station_id, d.phase) for d in found] == [
        *(("IU.A", "pP"), ("IU.A", "S"), ("IU.A", "S"), ("B", "Love"))
    ]


def test_a_tensor_with_its_time_and_place(read):
    (row,) = read(read_tensors, TENSORS)
    assert (row.time, row.depth_km) == (UTCDateTime(1994, 6, 9, 0, 33, 16.2), 631.3)
    assert (row.longitude, row.tensor.magnitude) == pytest.approx((-67.55, 8.21), abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "name,mnn_nm,mee_nm,mdd_nm,mne_nm,mnd_nm,med_nm\nA,"
        + ",".join(map(str, UNIT_THRUST * 1e20)),
        "id Mrr Mtt Mpp Mrt Mrp Mtp exp units\nA .6124 -.6834 .0711 -.1294 .483 -.5714 27 dyn-cm",
        "name,strike,dip,rake,M0 (dyne cm)\nA,30,60,45,1e27",
        "name,strike,dip,rake,moment_nm,mw\nA,-330,60,-315,1e20,7.3",
        "name,strike (°),dip (°),rake (°),Mw\nA,30,60,45,7.26667",
    ],
)
def test_one_tensor_in_every_notation(read, text):
    (row,) = read(read_tensors, text)
    assert (row.name, row.time, row.depth_km) == ("A", None, None)
    assert np.array(row.tensor.ned_nm) / 1e20 == pytest.approx(UNIT_THRUST, abs=1e-4)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time", "2020-01-02T03:05:00Z"),
        ("time", "2020-01-02 05:05+02:00"),
        ("date,time", "2020/1/2,3:04:60.00"),
    ],
)
def test_times(read, headings, cells):
    (row,) = read(read_tensors, f"{headings},strike,dip,rake,mw\n{cells},0,45,90,6")
    assert row.time == UTCDateTime(2020, 1, 2, 3, 5)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_durations, "sta,phase,duration\nA,P,0", "line 2: duration_s 0 is not above zero"),
        (
            read_durations,
            "sta,phase,duration\nA,PP,1",
            "line 2: phase 'PP' is not known; the depth",
        ),
        (read_durations, "sta,phase,duration\nA,Raleigh,1", "did you mean 'Rayleigh'"),
        (read_durations, "sta,phase,duration\nA,P,1\nA,p,2", "line 3: P at A is listed before"),
        (
            read_durations,
            "sta;phase;duration\nA;P;1,5\nB;P;1.250",
            "line 3: duration_s '1.250' may",
        ),
        (read_durations, "sta,phase,duration,takeoff\nA,P,1,200", "line 2: takeoff_deg 200 is not"),
        (
            read_durations,
            "sta,phase,duration (samples)\nA,P,1",
            "line 1: the header lacks duration_s",
        ),
        (read_tensors, TENSORS.replace("dyne cm", ""), "line 2: mrr has no unit"),
        (read_tensors, TENSORS.replace("dyne cm", "N m"), "line 2: a moment of 2.5e+28 N m is no"),
        (read_tensors, TENSORS.replace(",27,", ",,"), "check the unit and the exponent"),
        (read_tensors, TENSORS.replace("dyne cm", "erg"), "line 2: units 'erg'"),
        (read_tensors, TENSORS.replace("mrr", "mrr_nm"), "line 2: the heading of mrr and the"),
        (read_tensors, TENSORS.replace("0.42", ""), "line 2: the tensor lacks mrp"),
        (read_tensors, TENSORS.replace("mtp", "mne"), "line 2: it has elements in both"),
        (read_tensors, TENSORS.replace("1994-06-09T", "06/09/1994 "), "line 2: time '06/09/1994"),
        (read_tensors, TENSORS.replace("-06-", "-13-"), "line 2: time '1994-13"),
        (read_tensors, "strike,dip,rake\n0,45,90", "line 2: a plane needs its size"),
        (read_tensors, "strike,dip,rake,mw\n0,95,90,6", "line 2: dip 95 is not from 0 to 90"),
        (read_tensors, "strike,dip,rake,m0_nm,mw\n0,45,90,1e23,4.6", "line 2: mw is 4.6, but"),
        (read_tensors, "mxx,myy,mzz,mxy,mxz,myz\n1,2,3,4,5,6", "names mnn or mrr or strike"),
    ],
)
def test_a_doubtful_row_is_refused_with_line_and_cause(read, reader, text, message):
    with pytest.raises(InputError, match=f"typed.*{re.escape(message)}"):
        read(reader, text)
