"""All six methods take their windows one way: one selector, the same picks, the same screens."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.known_pairs import turn_deg
from support.pairs import Pair

from workbench import InputError, load_case, review
from workbench.cases.saved_picks import RunPicks, holding_picks
from workbench.declarations.method import Request
from workbench.io.names import is_named
from workbench.io.picks import Pick, Picks, read_picks_file
from workbench.io.records import Channel
from workbench.io.responses import PolesZeros
from workbench.methods import depth, egf, mechanism, mrf, nondc
from workbench.methods.mechanism.cutting import cutter_of
from workbench.methods.nondc import body_waves
from workbench.methods.nondc.cmt_bands import cmt_windows, long_period_records
from workbench.methods.registry import method_named
from workbench.processing.duration import plausible_durations_s, source_duration
from workbench.processing.pulses.extraction import PulseSource
from workbench.processing.pulses.preparation import prepare
from workbench.source.rupture import Subevent
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import FLAWLESS, Flaws

CASES = dict.fromkeys(("mrf", "mechanism", "subevents", "cmt"), "luzon-1985")
CASES |= {"egf": "kamchatka-1999", "depth": "colombia-1979"}
QUICK = {"cmt": {"bands": "mantle", "iterations": 0}, "subevents": {"long_period": False}}
case_of = cache(load_case)


def settings_of(method, **changes):
    return (
        method_named(method)
        .settings.of(case_of(CASES[method]))
        .replace(**QUICK.get(method, {}), **changes)
    )


def prepared(method, picks=None, **changes):
    """The ids that a method's own entry point uses, what it dropped, and its notices."""
    case, settings = case_of(CASES[method]), settings_of(method, **changes)
    with holding_picks(RunPicks(Picks(picks or {}), Picks())):
        if method == "cmt":
            data = nondc.invert_cmt(case, settings, replica=True)
            used = data.best.windows.traces
        elif method == "subevents":
            data = nondc.invert_subevents(case, settings.replace(count=1), replica=True).waves
            used = [trace.window for trace in data.traces]
        elif method == "depth":
            used = (data := depth.measure_spectra(case, settings, replica=True)).trains
        else:
            make = {"mrf": mrf.moment_rate_functions, "egf": egf.deconvolve}
            used = (
                data := make.get(method, mechanism.cut_waveforms)(case, settings, replica=True)
            ).traces
    return {each.id for each in used}, {each.id: each.kind for each in data.dropped}, data.notices


@pytest.mark.parametrize(
    ("name", "selected"),
    [
        ("ADO", "CI.ADO.P CI.ADO.pP CI.ADO.SH"),
        ("ci.ado", "CI.ADO.P CI.ADO.pP CI.ADO.SH"),
        ("ado.p", "CI.ADO.P"),
        ("P", "CI.ADO.P SP.A1.P"),
        ("pP", "CI.ADO.pP"),
        ("SP", "SP.A1.P SP.A1.sP"),
        ("sP", "SP.A1.sP"),
        ("sh", "CI.ADO.SH XX.B.S"),
        ("CI.SH", "CI.ADO.SH"),
        ("A?", "SP.A1.P SP.A1.sP"),
        ("*.A*.?P", "CI.ADO.pP SP.A1.sP"),
        ("PP", ""),
        ("ADO.CI", ""),
        ("AD", ""),
        ("[A]DO", ""),
    ],
)
def test_what_a_name_selects(name, selected):
    ids = ("CI.ADO.P", "CI.ADO.pP", "CI.ADO.SH", "SP.A1.P", "SP.A1.sP", "XX.B.S")
    assert [id for id in ids if is_named(id, [name])] == selected.split()


def test_the_more_particular_pick_rules_and_stored_picks_may_have_any_case(tmp_path):
    (path := tmp_path / "picks.csv").write_text("id,use\nII,no\nii.pfo,yes\nPFO.PP,no\nA*,yes\n")
    picks = read_picks_file(path, None)
    ids = ("II.ESK.P", "II.PFO.P", "II.PFO.pP", "II.ALE.P", "IU.KIP.P")
    assert [picks.of(id).use for id in ids] == [False, True, False, False, None]


@pytest.mark.parametrize("method", CASES)
def test_exclude_and_picks_select_alike_and_the_review_shows_it(method):
    before = sorted(prepared(method)[0])
    station, window = before[0].split(".")[1], before[-1]
    names = [station.lower(), "*." + window.partition(".")[2]]
    gone = {id for id in before if is_named(id, names)}
    assert window in gone and len(gone) < len(before) / 2

    used, dropped, _ = prepared(method, exclude=names)
    assert {dropped[id] for id in gone} == {"excluded"} and not gone & used
    picks = dict.fromkeys((*names, "NOWHERE"), Pick(use=False))
    picked, dropped, notices = prepared(method, picks)
    assert {dropped[id] for id in gone} == {"picks"} and picked == used
    assert any("match no usable window: NOWHERE" in notice for notice in notices)

    settings = settings_of(method, exclude=names)
    shown = {each.id for each in review(case_of(CASES[method]), settings, replica=True).used}
    assert shown - {id for id, kind in dropped.items() if kind == "misfit"} == used


@pytest.mark.parametrize("method", CASES)
def test_a_name_that_matches_nothing_is_said(method):
    try:
        said = " ".join(prepared(method, exclude="NOWHERE")[2])
    except InputError as error:
        said = str(error)
    assert "exclude=NOWHERE" in said and "no such station" in said


@pytest.mark.parametrize("method", ["mrf", "mechanism", "subevents"])
def test_a_picked_onset_and_end_are_the_windows(method):
    under = method_named(method).windows(
        Request(case_of(CASES[method]), settings_of(method), replica=True)
    )
    first = next(each for each in under(Picks()).used if each.window.phase == "P")
    onset_s = first.window.arrival_s + first.span_s[0] - 0.5
    picks = Picks({first.id: Pick(True, onset_s, onset_s + 9)})
    (moved,) = (each for each in under(picks).used if each.id == first.id)
    assert moved.span_s == pytest.approx(first.span_s[0] + np.array([-0.5, 8.5]), abs=0.35)
    if method == "mechanism":
        assert 8 < moved.trace.times_s[-1] <= 9
    if method == "subevents":
        case, settings = case_of(CASES[method]), settings_of(method)
        cutter = body_waves.cutter_of(case.replica(), case.earth, settings)
        waves = body_waves.body_waves(cutter, settings, picks)
        (trace,) = (each for each in waves.traces if each.window.id == first.id)
        assert waves.times_s[trace.inside][-1] == pytest.approx(moved.span_s[1], abs=0.6)


def test_prepared_data_carry_the_manifests_settings(tmp_path):
    fixed = "plane = 2\nrupture_velocity_km_s = 3\nsmoothing = 0.1\ncell_km = 6\nphases = 'P'\n"
    text = case_of("tonga-1996").path.read_text("utf-8")
    text += f"[settings.mrf]\n{fixed}resamples = 0\n[settings.mechanism]\n{fixed}max_regions = 1\n"
    (path := tmp_path / "mine.toml").write_text(text, "utf-8")
    rates = mrf.moment_rate_functions(load_case(path), replica=True)
    assert mrf.invert(rates).plane_number == mrf.analyse(rates).settings.plane == 2
    other = mrf.Settings(plane=1, rupture_velocity_km_s=3, cell_km=6, resamples=0)
    assert mrf.analyse(rates, other).settings.phases == ("P",)
    result = mechanism.analyse(mechanism.cut_waveforms(load_case(path), replica=True))
    assert (result.plane_number, result.model.rupture_velocity_km_s) == (2, 3)


def changed(records, change):
    return replace(records, channels=tuple(change(each) for each in records.channels))


def windows(method, records, **changes):
    case, settings = case_of(CASES[method]), settings_of(method, **changes)
    if method == "cmt":
        return cmt_windows(records, settings, Picks())
    if method == "depth":
        return depth.measurement.train_windows(records, settings, Picks())
    cutter = cutter_of if method == "mechanism" else body_waves.cutter_of
    return cutter(records, case.earth, settings).windows(Picks())


@pytest.mark.parametrize("gain", [1e-3, 1e3])
@pytest.mark.parametrize("method", ["mechanism", "subevents", "cmt", "depth"])
def test_records_far_too_small_or_large_are_dropped(method, gain):
    case = case_of(CASES[method])
    records = case.replica("long-period" if method == "depth" else "body")
    records = long_period_records(case, True) if method == "cmt" else records
    before = windows(method, records).used
    bad = before[0].window.station
    found = windows(
        method,
        changed(records, lambda c: replace(c, samples=c.samples * gain ** (c.station == bad))),
    )
    outliers = {each.id for each in found.dropped if each.kind == "outlier"}
    assert outliers == {each.id for each in before if each.window.station == bad}


def point_source(event, case, duration_s, flaws=FLAWLESS):
    part = Subevent(event.tensor, np.zeros((1, 3)), np.zeros(1), np.ones(1), duration_s)
    return synthetic_records(event, case.stations, [part], case.earth, flaws, 0, "point")


def test_a_true_node_is_kept():
    case = case_of("luzon-1985")
    nodal = windows("mechanism", case.replica()).used[0].window
    tensor = MomentTensor.from_plane(NodalPlane(nodal.path.azimuth_deg + 0.05, 90, 0), 2e19)
    records = point_source(replace(case.event, tensor=tensor, planes=None), case, 6)
    found = {each.id: each for each in windows("mechanism", records).used}
    peaks = [np.abs(each.trace.values).max() for id, each in found.items() if id.endswith(".P")]
    assert np.abs(found[f"{nodal.station.id}.P"].trace.values).max() < 0.01 * np.median(peaks)


def test_dead_channels_do_not_turn_a_real_tensor(reference):
    case = load_case(reference("charliegibbs2015"), units="displacement")
    result = nondc.invert_cmt(case, nondc.CmtSettings(bands="body"))
    dead = {
        f"IU.{name}.body" for name in ("ANTO.Z", "WCI.Z", "TRQA.Z", "BILL.Z", "SLBS.R", "SLBS.T")
    }
    assert dead <= {each.id for each in result.dropped if each.kind == "outlier"}
    assert kagan_angle_deg(result.best.estimate.tensor, case.event.tensor) < 20


def ending(records, case, after_p_s):
    def cut(channel):
        path = channel.station.path_from(records.event)
        p_s = case.earth.rays(records.event.depth_km, path.distance_deg, 0, "Z")[0].time_s
        count = int((p_s + after_p_s - channel.start_s) / channel.interval_s)
        return replace(channel, samples=channel.samples[:count])

    return changed(records, cut)


@pytest.mark.parametrize("method", ["mechanism", "subevents"])
def test_a_window_is_shortened_to_its_record_or_refused_with_the_setting(method):
    case, fixed = case_of("luzon-1985"), {"phases": "P", "duration_s": 15}
    whole = {each.id: each.trace for each in windows(method, case.replica(), **fixed).used}
    short = windows(method, ending(case.replica(), case, 18), **fixed).used
    assert {each.id for each in short} == whole.keys()
    for each in short:
        assert each.span_s[1] < 18
        truth = whole[each.id].record.at(each.trace.times_s + each.span_s[0], each.trace.lowpass_hz)
        assert np.linalg.norm(each.trace.values - truth) < 0.15 * np.linalg.norm(truth)
    with pytest.raises(InputError, match=r"too short.*Try a shorter duration_s"):
        records, settings = ending(case.replica(), case, 6), mechanism.Settings(**fixed)
        mechanism.cutting.cut_records(records, case.earth, settings, Picks())


def test_an_egf_pair_whose_records_end_early_still_gives_its_direction(tmp_path):
    pair = Pair(distances_km=(40, 42), span_s=(-20, 10.5))
    large, small = map(load_case, pair.write(tmp_path))
    found = review(large, egf.Settings(phases="P"), egf=small)
    assert len(found.used) == pair.stations
    assert all(each.window.arrival_s + each.span_s[1] <= 10.5 for each in found.used)
    result = egf.analyse(egf.deconvolve(large, found.settings, egf=small))
    assert turn_deg(result.best.azimuth_deg, pair.azimuth) < 10


def test_one_duration_serves_the_methods():
    case = case_of("luzon-1985")
    cutter = body_waves.cutter_of(case.replica(), case.earth, nondc.SubeventSettings())
    duration_s = mrf.moment_rate_functions(case, replica=True).duration_s
    assert mechanism.cut_waveforms(case, replica=True).duration_s == duration_s
    assert cutter.band.duration_s == duration_s


def test_a_shallow_sources_duration_does_not_grow_into_its_echoes():
    case = case_of("luzon-1985")
    true = replace(
        case.event, depth_km=20, tensor=MomentTensor.from_plane(NodalPlane(10, 20, 90), 6e18)
    )
    records = replace(point_source(true, case, 8, Flaws()), event=replace(true, depth_km=10))
    assert 6 < source_duration(PulseSource(records, None, case.earth, mrf.Settings())).seconds < 17


def test_a_duration_that_the_moment_does_not_allow_is_held_and_doubted():
    case = case_of("tonga-1996")
    tensor = MomentTensor.from_plane(case.event.planes[0], 2e17)
    event = replace(case.event, tensor=tensor, centroid_shift_s=None)
    rates = prepare(
        point_source(event, case, 14), case.earth, mrf.Settings(phases="P", keep="noisy")
    )
    assert rates.duration_s == pytest.approx(plausible_durations_s(event)[1], rel=0.01)
    quick = mrf.Settings(plane=1, rupture_velocity_km_s=3, rise_time_s=1, cell_km=6, resamples=0)
    assert "does not suit the event's moment" in mrf.analyse(rates, quick).warnings[0]


def old_sensors(channel):
    """A replica's broadband channel, as a short-period and a long-period one would record it."""
    hertz = np.fft.rfftfreq(channel.samples.size, channel.interval_s)[1:]
    ground = np.fft.rfft(channel.samples)[1:] / channel.response(hertz)
    short = PolesZeros((0j,) * 3, (-4.44 + 4.44j, -4.44 - 4.44j), 1e9)
    long = PolesZeros((0j,) * 3, (-0.15 + 0.15j, -0.15 - 0.15j, -0.3, -0.3, -0.5, -0.5), 1e8)
    for band, response, step in (("S", short, 1), ("L", long, 8)):
        samples = np.fft.irfft(np.r_[0, ground * response(hertz)], channel.samples.size)[::step]
        id, place = (
            f"{channel.id[:-3]}{band}{channel.id[-2:]}",
            (channel.azimuth_deg, channel.dip_deg),
        )
        yield Channel(
            id,
            channel.station,
            channel.start_s,
            step * channel.interval_s,
            samples,
            *place,
            response,
        )


def test_merged_channels_serve_every_body_wave_method():
    case = case_of("tonga-1996")
    verticals = [each for each in case.replica().channels if each.id.endswith("Z")][:6]
    broad = replace(case.replica(), channels=tuple(verticals))
    old = replace(broad, channels=tuple(c for each in verticals for c in old_sensors(each)))
    settings = mrf.Settings(phases="P", duration_s=8, lowpass_hz=0.5)
    true, merged = (prepare(each, case.earth, settings) for each in (broad, old))
    assert [t.id for t in merged.traces] == [t.id for t in true.traces]
    assert np.corrcoef(merged.values.ravel(), true.values.ravel())[0, 1] > 0.98
    assert any("are merged" in notice for notice in merged.notices)
    for cut, own in (
        (cutter_of, mechanism.Settings),
        (body_waves.cutter_of, nondc.SubeventSettings),
    ):
        found = cut(old, case.earth, own(phases="P", duration_s=8)).windows(Picks())
        assert {each.sensor.id[-2:] for each in found.used} == {"BX"}


def test_the_review_of_a_shallow_earthquake_shows_what_mechanism_uses(reference):
    case = load_case(reference("kaikoura2016"))
    found = review(case)
    assert found.method == "mechanism" and len(found.used) > 60
    assert {each.id for each in found.used} == {t.id for t in mechanism.cut_waveforms(case).traces}


@pytest.mark.parametrize("make", [mrf.moment_rate_functions, mechanism.cut_waveforms])
def test_a_network_a_phase_and_a_window_are_excluded_from_real_records(reference, make):
    reference("izu2012-deep")
    case, own = load_case("izu-2012"), mrf if make is mrf.moment_rate_functions else mechanism
    ids = {trace.id for trace in make(case, own.Settings(exclude="ADO.P,SH")).traces}
    assert ids and not [id for id in ids if id == "CI.ADO.P" or id.endswith(".SH")]
    with pytest.raises(InputError, match="excluded"):
        make(case, own.Settings(exclude="CI"))
