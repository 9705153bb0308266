"""Results as pandas, xarray and ObsPy objects, in memory and from their folders."""

import io
import json
import shutil
import sys
import time

import numpy as np
import pandas
import pytest
import xarray
from matplotlib.figure import Figure

import workbench
from workbench import InputError, draw, load_case, load_result, progress
from workbench.io.exports import frame_text, read_frame
from workbench.io.readers.quakeml import reading_of
from workbench.methods import depth, egf, mechanism, mrf, nondc
from workbench.results.frames import frame_of

pytestmark = pytest.mark.usefixtures("blank_figures")

WHOLE_FIGURES = {"page", "nodal_planes", "comparison"}
COMMON = {"beachball", "fits", "moment_rate", "rays", "search", "stations"}


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """One run of mrf: its result in memory, and loaded from its folder."""
    result = workbench.run("mrf", "japan-sea-1994", replica=True, phases="P,SH")
    return result, load_result(workbench.save_result(result, tmp_path_factory.mktemp("mrf")))


def drawn(result):
    """The names of the parts that a result has. Each stays on its Axes, and is marked."""
    names = set()
    for name in set(draw.__all__) - WHOLE_FIGURES:
        mine, other = Figure().subplots(2)
        try:
            assert getattr(draw, name)(result, mine) is mine
        except InputError:
            continue
        assert mine.has_data() and not other.has_data(), name
        synthetic = result.to_dataframe().data[0] == "synthetic"
        assert any(each.get_text() == "synthetic" for each in mine.texts) == synthetic, name
        names.add(name)
    return names


def longest_repr(subject, depth=4):
    if isinstance(subject, dict):
        subject = list(subject.values())
    if isinstance(subject, tuple | list):
        return max([longest_repr(each, depth) for each in subject[:1]], default=(0, ""))
    if not (depth and type(subject).__module__.startswith("workbench.")):
        return 0, ""
    parts = [v for k, v in getattr(subject, "__dict__", {}).items() if not k.startswith("_")]
    own = len(repr(subject)), type(subject).__name__
    return max([own, *(longest_repr(each, depth - 1) for each in parts)])


def test_tables_hold_the_results_own_numbers(both):
    result, model = both[0], both[0].model
    row = result.to_dataframe().iloc[0]
    assert (row.rupture_velocity_km_s, row.plane_dip) == (
        model.rupture_velocity_km_s,
        model.plane.dip,
    )
    assert row.centroid_ned_km_down == model.centroid_ned_km[2]
    assert list(result.to_dataframe().select_dtypes(exclude=["number", "bool"])) == [
        "name",
        "method",
        "data",
    ]
    np.testing.assert_array_equal(result.to_dataframe("slip").slip_m, model.slip_m.ravel())
    assert len(result.rates.to_dataframe()) == len(result.rates.traces)
    with pytest.raises(InputError, match="did you mean 'slip'"):
        result.to_dataframe("slipp")


def test_slip_has_units_and_adds_up_to_the_moment(both):
    for subject in (*both, model := both[0].model):
        slip = subject.to_xarray().slip_m
        assert (slip.units, slip.along_strike_km.units) == ("m", "km")
        np.testing.assert_allclose(slip, model.slip_m, rtol=1e-7)
        moment_nm = float(slip.sum()) * (1e3 * model.grid.cell_km) ** 2 * model.medium.rigidity_pa
        (rate,) = subject.to_stream("source")
        (tensor,) = (reading_of(each).event.tensor for each in subject.to_catalog())
        sizes = [moment_nm, rate.data.sum() * rate.stats.delta, tensor.moment_nm]
        assert sizes == pytest.approx([load_case("japan-sea-1994").event.moment_nm] * 3, rel=1e-3)


def test_a_loaded_result_gives_what_the_one_in_memory_gives(both):
    live, saved = both
    pandas.testing.assert_frame_equal(live.to_dataframe(), saved.to_dataframe())
    for name in ("slip", "windows", "traces", "dropped"):
        pandas.testing.assert_frame_equal(*(r.to_dataframe(name) for r in both), check_dtype=False)
    xarray.testing.assert_identical(live.to_xarray("search"), saved.to_xarray("search"))
    for kind in ("observed", "predicted"):
        for one, *others in zip(*(r.to_stream(kind) for r in (*both, live.model)), strict=True):
            for other in others:
                assert (one.id, one.stats.starttime) == (other.id, other.stats.starttime)
                np.testing.assert_allclose(one.data, other.data, rtol=1e-6)
    assert drawn(saved) == COMMON | {"slip"}
    assert drawn(live) == COMMON | {"slip", "l_curve", "cross_validation", "slab_section"}


def test_a_stream_is_a_copy(both):
    rates = both[0].rates
    rates.to_stream()[0].data[:] = 0
    assert rates.traces[0].values.any()


def test_waveforms_keep_their_absolute_times():
    case = load_case("japan-sea-1994")
    stream = workbench.forward(case.event, case.stations[::2], noise=1e-3)
    waveforms = mechanism.cut_waveforms(workbench.from_obspy(stream, None, case.event))
    for window in waveforms.to_stream().select(channel="P"):
        (whole,) = stream.select(station=window.stats.station, component="Z")
        part = whole.slice(window.stats.starttime, window.stats.endtime)
        peaks_s = [
            t.times(reftime=case.event.time)[np.abs(t.data).argmax()] for t in (window, part)
        ]
        assert peaks_s[0] == pytest.approx(peaks_s[1], abs=2.5)


def test_objects_print_short_and_results_show_their_table(both):
    case = load_case("japan-sea-1994")
    for subject in (*both, case, case.replica(), workbench.review(case)):
        assert longest_repr(subject)[0] < 1000, longest_repr(subject)
    for result in both:
        assert "synthetic" in repr(result) and "rupture velocity" in result._repr_html_()


@pytest.mark.parametrize(
    ("solve", "parts"),
    [
        (
            lambda: depth.analyse(depth.measure_spectra(load_case("chagos-1983"))),
            {
                "beachball",
                "search",
                "stations",
                "spectra",
                "excitation",
                "process_time",
                "rupture_scan",
            },
        ),
        (
            lambda: nondc.invert_subevents(load_case("japan-sea-1987")),
            COMMON | {"confidence", "delays"},
        ),
        (
            lambda: egf.analyse(egf.deconvolve(load_case("stgallen-2013"))),
            COMMON - {"beachball", "fits"}
            | {"pulses", "directions", "regression", "slip_profile", "slip"},
        ),
        (
            lambda: nondc.invert_cmt(load_case("sumatra-2004")),
            {"beachball", "fits", "stations", "confidence"},
        ),
    ],
    ids=["depth", "subevents", "egf", "cmt"],
)
def test_each_methods_result_converts_and_draws(reference, solve, parts):
    reference("stgallen2013-rstf"), reference("sumatra2004")
    result = solve()
    assert drawn(result) == parts
    assert longest_repr(result)[0] < 1000, longest_repr(result)
    assert "<table" in result._repr_html_()
    assert len(result.to_stream()) == result.to_dataframe().used[0]
    assert all("units" in each.attrs for each in result.to_xarray().variables.values())


def test_text_stays_text_through_a_csv_file():
    codes = ["NA", "007", "1E5", "=1+1", "'quoted", "a,\nb", ""]
    text = frame_text(frame_of(["station", "x"], [(code, -1.5) for code in codes]))
    assert "'=1+1,-1.5" in text
    assert read_frame(text.encode()).to_dict("list") == {"station": codes, "x": [-1.5] * 7}


def test_a_result_and_its_model_give_one_moment_rate(both):
    (ours,), (models,) = both[0].to_stream("source"), both[0].model.to_stream("source")
    assert ours == models


@pytest.fixture
def folder(both, tmp_path):
    """A copy of the saved result."""
    return shutil.copytree(both[1].folder, tmp_path / "copy")


def test_a_loaded_result_is_a_snapshot(both, folder):
    loaded = load_result(folder)
    held = {"plane": 2, "rupture_velocity_km_s": 3, "rise_time_s": 1, "resamples": 0}
    workbench.save_result(mrf.analyse(both[0].rates, mrf.Settings(**held)), folder)
    assert load_result(folder).summary["rupture_velocity_km_s"] == 3
    np.testing.assert_allclose(loaded.to_xarray().slip_m, both[0].model.slip_m, rtol=1e-7)
    again = load_result(workbench.save_result(loaded, folder / "again"))
    assert again.stored_files == both[1].stored_files


def half(content):
    return content[: len(content) // 2]


def whole_lines(content):
    return half(content).rpartition(b"\n")[0] + b"\n"


@pytest.mark.parametrize("with_hashes", [True, False], ids=["new", "earlier release"])
@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("result.json", half),
        ("search.nc", half),
        ("tensor.quakeml", half),
        ("slip.csv", half),
        ("slip.csv", whole_lines),
        ("moment_rates.csv", whole_lines),
    ],
)
def test_a_damaged_file_is_an_error_that_names_it(folder, name, damage, with_hashes):
    if not with_hashes:
        summary = json.loads((folder / "result.json").read_text())
        del summary["file_hashes"], summary["rupture"]
        (folder / "result.json").write_text(json.dumps(summary))
    (folder / name).write_bytes(damage((folder / name).read_bytes()))
    with pytest.raises(InputError, match=r"damaged|is not a result") as caught:
        load_result(folder)
    assert str(folder / name) in str(caught.value)


def test_other_line_endings_and_missing_pictures_are_no_damage(both, folder):
    for path in folder.glob("*.csv"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
    (folder / "overview.png").unlink()
    assert load_result(folder).rupture.moment_nm == both[1].rupture.moment_nm


@pytest.mark.parametrize("watched", [True, False])
def test_only_someone_watching_is_shown_a_long_steps_progress(monkeypatch, watched):
    screen = type("Screen", (io.StringIO,), {"isatty": lambda self: watched})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "PATIENCE_S", 0.05)
    with progress.step("mrf"), progress.step("inverting"):
        progress.say("plane 2")
        for _ in range(500 if watched else 10):
            if not screen.getvalue():
                time.sleep(0.01)
    assert ("mrf: inverting: plane 2… " in screen.getvalue()) == watched
    assert not screen.getvalue().removesuffix("\r").rpartition("\r")[2].strip()
