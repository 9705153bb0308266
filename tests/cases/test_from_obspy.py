"""ObsPy's objects give the case that the same data in a folder give."""

import copy
import warnings

import numpy as np
import obspy
import pytest
from support.readme import FROM_OBSPY, objects, run_ten_lines, write_files

import workbench
from workbench import InputError, from_obspy, load_case
from workbench.methods import mrf
from workbench.processing.whole_records import ground_motion


@pytest.fixture(scope="module")
def held():
    return objects(every=2)


@pytest.fixture
def few(held):
    """Two stations, to be changed freely."""
    return held[0][:6].copy(), copy.deepcopy(held[1]), held[2].copy()


def assert_same_records(one, other):
    assert one.event.summary() == other.event.summary()
    assert one.event.tensor.ned_nm == pytest.approx(other.event.tensor.ned_nm, rel=1e-6)
    assert [(d.id, d.kind) for d in one.dropped] == [(d.id, d.kind) for d in other.dropped]
    hertz = np.array([0.01, 0.1])
    for a, b in zip(one.channels, other.channels, strict=True):
        assert (a.id, a.station, a.azimuth_deg, a.dip_deg) == (
            b.id,
            b.station,
            b.azimuth_deg,
            b.dip_deg,
        )
        assert (a.start_s, a.interval_s) == pytest.approx((b.start_s, b.interval_s), abs=1e-4)
        np.testing.assert_array_equal(a.samples, b.samples)
        assert a.response is b.response is None or np.allclose(a.response(hertz), b.response(hertz))


def test_the_manuals_ten_lines_give_a_slip_map_and_a_table(held, tmp_path, monkeypatch):
    from matplotlib import pyplot

    write_files(tmp_path, *held)
    monkeypatch.chdir(tmp_path)
    names = run_ten_lines(FROM_OBSPY)
    pyplot.close(names["figure"])
    of_folder = mrf.moment_rate_functions(load_case(tmp_path))
    np.testing.assert_array_equal(mrf.moment_rate_functions(names["case"]).values, of_folder.values)


def test_faulty_data_get_a_folders_checks_and_nothing_is_changed(few, tmp_path):
    stream, inventory, event = few
    start = stream[0].stats.starttime
    stream += stream[0].slice(start + 200)
    stream[0].trim(endtime=start + 100)
    stream[1].stats.channel, stream[4].stats.station = "BDF", "LOST"
    response = inventory[0][0][0].response
    response.response_stages[0].input_units = "NM/S"
    before = copy.deepcopy(few)
    records = from_obspy(stream, inventory, event).records()
    assert few == before
    assert {each.kind for each in records.dropped} == {"bad channel", "no site"}
    write_files(tmp_path, *few)
    assert_same_records(records, load_case(tmp_path).records())
    kept = records.channels[-1].samples.copy()
    for trace in stream:
        trace.data[:] = 0
    np.testing.assert_array_equal(records.channels[-1].samples, kept)
    merged = from_obspy(before[0].merge(), inventory, event).records()
    assert (
        np.isnan(merged.channels[1].samples).sum()
        == np.isnan(records.channels[1].samples).sum()
        > 0
    )


def test_a_response_that_obspy_removed_is_not_removed_again(few):
    stream, inventory, event = few
    raw = ground_motion(from_obspy(*few).records()).traces[0]
    stream.remove_response(inventory, output="VEL", water_level=None, pre_filt=(1e-3, 2e-3, 5, 6))
    records = from_obspy(stream, inventory, event).records()
    assert "history gives their units: velocity" in records.notices[0]
    assert np.ptp(ground_motion(records).traces[0].samples) == pytest.approx(
        np.ptp(raw.samples), rel=0.1
    )
    stream[0].integrate()
    with pytest.raises(InputError, match="differ in units"):
        from_obspy(stream, inventory, event)


def test_records_divided_by_the_gain_need_their_units_said(few):
    few[0].remove_sensitivity(few[1])
    with pytest.raises(InputError, match=r"remove_sensitivity.*give units"):
        from_obspy(*few)
    assert len(from_obspy(*few, sensor=360).records().channels) == 6


def test_sac_headers_serve_alone_even_after_trimming_and_decimating(few, tmp_path):
    from_obspy(*few).records().to_stream()[0].write(str(tmp_path / "one.sac"), "SAC")
    with warnings.catch_warnings(action="ignore"):
        stream = obspy.read(tmp_path / "one.sac")
    stream.trim(stream[0].stats.starttime + 50).decimate(2)
    records, stats = from_obspy(stream).records(), stream[0].stats
    assert records.event.time - few[2].origins[0].time == pytest.approx(0, abs=1e-3)
    assert records.channels[0].interval_s == stats.delta
    assert records.channels[0].start_s == pytest.approx(stats.starttime - records.event.time)


def test_data_can_be_declared_synthetic(few, tmp_path):
    assert not from_obspy(*few).records().synthetic
    case = from_obspy(*few, synthetic=True, egf=(few[0], few[2]))
    assert case.records().synthetic and case.egf_records(case.data()).synthetic
    write_files(tmp_path, *few)
    assert not load_case(tmp_path).records().synthetic
    assert load_case(tmp_path, synthetic=True).records().synthetic
    (tmp_path / "manifest.toml").write_text(
        "format = 1\n[[records]]\nfolder = '.'\nsynthetic = true"
    )
    assert load_case(tmp_path).records().synthetic


def test_picks_are_found_again_by_the_same_records_only(few):
    first = workbench.review(from_obspy(*few))
    gone = first.used[0].id
    first.saved(first.toggled(gone))
    assert gone not in [each.id for each in workbench.review(from_obspy(*few)).used]
    few[0][-1].data *= 1.01
    assert gone in [each.id for each in workbench.review(from_obspy(*few)).used]


def test_a_panel_opens_on_it(held):
    from workbench.apps import RecordEditor

    panel = RecordEditor(from_obspy(*held))
    panel.wait()
    assert panel.error is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda s, i, e: load_case(s), "call workbench.from_obspy"),
        (lambda s, i, e: from_obspy("records/", i, e), "load_case reads files"),
        (lambda s, i, e: from_obspy(obspy.Stream(), i, e), "no traces"),
        (lambda s, i, e: from_obspy(s, e, i), "give an ObsPy Event"),
        (lambda s, i, e: from_obspy(s, i), "give the event"),
        (lambda s, i, e: from_obspy(s, None, e), "no usable channel"),
        (lambda s, i, e: from_obspy(s, i, obspy.core.event.Event()), "no origin"),
        (lambda s, i, e: from_obspy(s, i, e, "furlongs"), "units"),
        (lambda s, i, e: from_obspy(s, i, e, egf=s), "give egf as"),
        (lambda s, i, e: from_obspy(s, i, e, earth="mars"), "mars"),
    ],
)
def test_bad_input_names_its_cause(few, call, words):
    with pytest.raises(InputError, match=words):
        call(*few)


def test_illapel_as_obspy_reads_it_is_illapel_as_a_folder(reference):
    folder = reference("illapel2015-lh")
    paths = [path for path in folder.rglob("*") if path.is_file()]
    stream = sum((obspy.read(p) for p in paths if p.suffix == ".sac"), obspy.Stream())
    inventories = [obspy.read_inventory(p) for p in paths if p.suffix == ".xml"]
    (event,) = obspy.read_events(next(p for p in paths if p.read_bytes()[:99].count(b"PDE")))
    records = from_obspy(stream, sum(inventories[1:], inventories[0]), event).records()
    assert len(records.channels) > 40
    assert_same_records(records, load_case(folder).records())
