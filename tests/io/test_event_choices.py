"""Event files that say a thing twice, leave a choice, or come from an event service."""

import json

import pytest
from obspy.core import event as qml
from support.small_folder import CMTSOLUTION, ORIGIN, furnished, write

from workbench.cli import main
from workbench.errors import InputError
from workbench.io.waveform_folder import read_folder
from workbench.processing.centroid import centroid_check

AT_500 = CMTSOLUTION + "latitude: 0.1\nlongitude: 0\ndepth: 510\n"


@pytest.fixture
def read(tmp_path):
    (furnished(tmp_path) / "CMTSOLUTION").unlink()
    write(tmp_path / "z")

    def read(*contents, suffix="xml"):
        for number, content in enumerate(contents):
            path = tmp_path / f"{number}.{suffix}"
            if isinstance(content, str):
                path.write_text(content)
            else:
                content.write(str(path), "SCML" if suffix == "scml" else "QUAKEML")
        records = read_folder(tmp_path)
        return records.event, " ".join(n for n in records.notices if "no response" not in n)

    return read


def origin(depth=500e3, late_s=0, **more):
    return qml.Origin(time=ORIGIN + late_s, latitude=0, longitude=0, depth=depth, **more)


def tensor(size=1e19, at=None, **changes):
    elements = {"m_rr": size, "m_tt": -size, "m_pp": 0, "m_rt": 0, "m_rp": 0, "m_tp": 0} | changes
    derived = at.resource_id if at else "smi:test/none"
    solution = qml.MomentTensor(tensor=qml.Tensor(**elements), derived_origin_id=derived)
    return qml.FocalMechanism(moment_tensor=solution)


def plane(rake=-60, moment_nm=None):
    return qml.FocalMechanism(
        nodal_planes=qml.NodalPlanes(nodal_plane_1=qml.NodalPlane(40, 70, rake)),
        moment_tensor=moment_nm
        and qml.MomentTensor(scalar_moment=moment_nm, derived_origin_id="smi:test/none"),
    )


def quake(origins, mechanisms=(), preferred=None, **magnitudes):
    return qml.Event(
        origins=origins,
        focal_mechanisms=list(mechanisms),
        magnitudes=[qml.Magnitude(mag=v, magnitude_type=k) for k, v in magnitudes.items()],
        preferred_origin_id=preferred and preferred.resource_id,
    )


def test_a_consistent_file_gives_its_centroid_and_no_notice(read):
    for _ in range(2):  # the second time from the cache
        event, said = read(AT_500)
        assert (event.depth_km, event.centroid, said) == (500, (0.1, 0, 510), "")


def test_a_first_line_far_above_the_centroid(read):
    event, said = read(AT_500.replace("500.0", " 33.0"))
    assert event.depth_km == 510 and "33 km" in said


def test_sources_under_one_hypocentre_are_summed(read):
    event, said = read(AT_500 + AT_500.replace("shift: 5", "shift: 17").replace("1e26", "2e26"))
    assert (event.moment_nm, event.centroid_shift_s) == pytest.approx((3e19, 13))
    assert event.half_duration_s == pytest.approx((25 + 6 * 32) ** 0.5) and "summed" in said


def test_a_cmtsolution_in_newton_metres(read):
    event, said = read(AT_500.replace("e26", "e19"))
    assert event.moment_nm == pytest.approx(1e19) and "in N m" in said


def test_an_explosion_is_read_and_has_no_mechanism(read, tmp_path, capsys):
    event, said = read(AT_500.replace("-1e26", "1e26").replace("Mpp: 0", "Mpp: 1e26"))
    assert event.planes is None and "isotropic" in said
    assert main(["run", "mechanism", str(tmp_path), "--out", str(tmp_path / "out")]) == 2
    assert "no mechanism" in capsys.readouterr().err.splitlines()[-1]


def test_the_preferred_origin_holds_although_it_is_the_tensors(read):
    final = origin()
    event, said = read(quake([origin(33e3, -40), final], [tensor(at=final)], final))
    assert (event.time, event.depth_km) == (ORIGIN, 500) and "33 km" in said


def test_a_choice_among_equals_is_told(read):
    event, said = read(quake([origin(), origin(490e3)], [tensor(), tensor(2e19)]))
    assert (event.depth_km, event.moment_nm) == (500, pytest.approx(1e19))
    assert "2 hypocentres" in said and "2 mechanisms" in said


@pytest.mark.parametrize("magnitudes", [{}, {"Mw": 6.6}, {"mb": 6.0}])
def test_quakeml_in_km_and_dyne_cm(read, magnitudes):
    event, said = read(quake([origin(500)], [tensor(1e26)], **magnitudes))
    assert (event.depth_km, event.moment_nm) == (500, pytest.approx(1e19))
    assert "dyne cm" in said and "500 km" in said


def test_a_small_event_may_be_that_shallow(read):
    event, said = read(quake([origin(500)], [tensor(1e12)], Mw=1.9))
    assert (event.depth_km, said) == (0.5, "")


def test_a_moment_that_no_unit_reconciles_is_told(read):
    event, said = read(quake([origin()], [tensor()], Mw=5.5))
    assert event.moment_nm == pytest.approx(1e19) and "magnitude of 5.5" in said


def test_planes_with_a_scalar_moment(read):
    event, _ = read(quake([origin()], [plane(moment_nm=3e19)], mb=6.1, Mw=6.9))
    assert (str(event.planes[0]), event.tensor.moment_nm) == ("40/70/-60", pytest.approx(3e19))


@pytest.mark.parametrize("incomplete", [plane(rake=None), tensor(m_rr=None)], ids=["rake", "mrr"])
def test_an_incomplete_mechanism_is_passed_over(read, incomplete):
    event, said = read(quake([origin()], [incomplete, plane()]))
    assert str(event.planes[0]) == "40/70/-60" and "incomplete" in said


@pytest.mark.parametrize("own", [[origin()], [origin(520e3, 14, origin_type="centroid")], []])
def test_origin_and_tensor_in_two_files(read, own):
    event, said = read(quake([origin()]), quake(own, [tensor()]))
    assert (event.time, event.depth_km) == (ORIGIN, 500)
    assert event.tensor.moment_nm == pytest.approx(1e19) and "1.xml" in said


def test_two_tensors_in_two_files_still_conflict(read):
    with pytest.raises(InputError, match="conflicting"):
        read(quake([origin()], [tensor()]), quake([origin()], [tensor(2e19)]))


FEATURE = {
    "type": "Feature",
    "properties": {"mag": 6.9, "time": ORIGIN.timestamp * 1000},
    "geometry": {"type": "Point", "coordinates": [2, 1, 500]},
}
LISTS = {
    "txt": "#EventID|Time|Latitude|Longitude|Depth/km|MagType|Magnitude|EventLocationName\n"
    "a|2010-03-04T05:06:07|1|2|500|Mww|6.9|OFF A COAST, SOMEWHERE",
    "csv": "time,latitude,longitude,depth,mag,magType,nst,id,place,depthError,status\n"
    '2010-03-04T05:06:07.000Z,1,2,500,6.9,mww,,a,"Here, there",2,reviewed',
    "geojson": json.dumps(FEATURE),
    "json": json.dumps({"type": "FeatureCollection", "features": [FEATURE]}),
}


@pytest.mark.parametrize("suffix", LISTS)
def test_the_lists_of_event_services(read, suffix):
    event, _ = read(LISTS[suffix], suffix=suffix)
    place = event.latitude, event.longitude, event.depth_km
    assert (event.time, place, event.magnitude) == (ORIGIN, (1, 2, 500), 6.9)


def test_geojson_that_counts_seconds(read):
    feature = FEATURE | {"properties": {"mag": 6.9, "time": ORIGIN.timestamp}}
    event, said = read(json.dumps(feature), suffix="geojson")
    assert event.time == ORIGIN and "seconds" in said


def test_seiscomp_xml(read):
    event, _ = read(quake([origin()], [tensor()]), suffix="scml")
    assert (event.depth_km, event.moment_nm) == (500, pytest.approx(1e19))


def test_a_list_of_other_events_never_contradicts_the_event_file(read):
    event, said = read(AT_500, LISTS["csv"], suffix="csv")
    assert event.latitude == 0 and "1.csv lists other events" in said


@pytest.mark.parametrize(
    ("statuses", "preferred", "depth_km", "notice"),
    [
        (("rejected", "final"), None, 500, ""),
        (("rejected", None), 0, 500, "preferred origin is marked as rejected"),
        (("preliminary", "final"), None, 500, "the final one is taken"),
        (("preliminary", "final"), 0, 400, ""),
        (("rejected", "rejected"), None, 400, "every origin is marked as rejected"),
    ],
)
def test_origins_count_by_their_status(read, statuses, preferred, depth_km, notice):
    origins = [origin(400e3, evaluation_status=statuses[0]), origin(evaluation_status=statuses[1])]
    event, notices = read(quake(origins, preferred=None if preferred is None else origins[0]))
    assert event.depth_km == depth_km
    assert notice in notices and bool(notices) == bool(notice)


def test_rejected_magnitudes_and_mechanisms_are_not_used(read):
    entry = quake([origin()], [tensor(), plane()], Mw=5.0, Mww=7.0)
    entry.magnitudes[0].evaluation_status = "rejected"
    entry.focal_mechanisms[0].evaluation_status = "rejected"
    event, _ = read(entry)
    assert (event.magnitude, event.planes[0].strike) == pytest.approx((7, 40))


def test_an_event_that_was_withdrawn_is_no_rival(read):
    withdrawn = quake([origin(100e3, late_s=5)])
    withdrawn.event_type = "not existing"
    assert read(qml.Catalog([withdrawn, quake([origin()])]))[0].depth_km == 500


@pytest.mark.parametrize(
    ("longitude", "depth_km", "centroid"),
    [(0, 500, None), (359.996, 500.04, None), (0, 520, (0, 0, 520))],
)
def test_a_centroid_that_repeats_the_epicentre_judges_no_rupture(
    read, longitude, depth_km, centroid
):
    event, _ = read(CMTSOLUTION + f"latitude: 0\nlongitude: {longitude}\ndepth: {depth_km}\n")
    assert event.centroid == centroid
    assert centroid_check(event, [78.0, 0, 0]) is None
