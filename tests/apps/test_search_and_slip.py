"""The search explorer, the slip explorers' planes and movie, and panels without threads."""

import json
import shlex
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray
from PIL import Image

from workbench import InputError, load_case
from workbench.apps import (
    CaseChooser,
    DeconvolutionExplorer,
    MechanismExplorer,
    MrfExplorer,
    SearchExplorer,
)
from workbench.cli import main
from workbench.faulting.history import History
from workbench.methods import mechanism, mrf
from workbench.plots.figure import to_shares

CASE = load_case("japan-sea-1994")
AXES = {"x": "duration_s=80:140:4", "y": "depth_km=10:70:4"}


@pytest.fixture(scope="module")
def rates():
    return mrf.moment_rate_functions(CASE, replica=True)


@pytest.fixture
def slip(rates):
    panel = MrfExplorer(CASE, mrf.Settings(speed_count=2), rates=rates)
    panel.wait()
    yield panel
    assert panel.error is None
    panel.close()


def click(panel, shares, station=""):
    panel.image.receive({"kind": "release", "start": shares, "now": shares, "station": station})
    panel.wait()


def test_a_search_is_steered_saved_and_repeated_by_its_code_and_its_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel = SearchExplorer("depth", "colombia-1979", **AXES, replica=True)
    panel.wait()
    assert panel.grid.dims == ("duration_s", "depth_km")
    panel.choose(101, 52)
    panel.x.name.value = "q_scale"
    panel.x.count.value = 3
    panel.wait()
    assert (panel.grid.shape, panel.grid.held_duration_s) == ((3, 4), 100)
    panel.x.low.value = 9
    assert "then a higher" in str(panel.error)
    panel.x.low.value = 0.7
    panel.wait()
    assert panel.error is None

    panel.toolbar.kind.value = "nc"
    panel.toolbar.save_figure.click()
    exec(panel.python(), names := {})
    assert main(shlex.split(panel.command())[1:]) == 0
    out = tmp_path / "results/colombia-1979-depth"
    for found in (names["grid"], *map(xarray.load_dataset, ("search-explorer.nc", out / "map.nc"))):
        xarray.testing.assert_allclose(found.misfit.transpose(*panel.grid.dims), panel.grid)
    assert json.loads((out / "result.json").read_bytes())["map"]["held"] == {"duration_s": 100}
    assert main(["rerun", str(out), "--out", "again"]) == 0
    panel.close()


def test_cancel_keeps_the_map_and_the_executor_fills_the_rest():
    gate, calls = threading.Event(), []

    class Gated(ThreadPoolExecutor):
        def submit(self, *work):
            calls.append(work)
            if threading.current_thread() is not threading.main_thread():
                gate.wait(60)
            return super().submit(*work)

    with Gated(1) as pool:
        axes = "duration_s=80:140:12", "depth_km=10:70:3"
        panel = SearchExplorer("depth", "colombia-1979", *axes, True, executor=pool)
        panel.cancel()
        gate.set()
        panel.wait()
        assert 0 < (known := int(panel.grid.count())) < 36
        assert "cancelled" in panel.activity.value
        calls.clear()
        panel.run()
        panel.wait()
    assert (int(panel.grid.count()), 3 * len(calls)) == (36, 36 - known)
    panel.close()


def test_a_click_on_the_stereonet_turns_the_fault(slip, monkeypatch):
    monkeypatch.setattr(SearchExplorer, "run", lambda self: None)  # the coarse pass is enough
    slip.all_planes()
    net, pole = slip.stereonet, (np.radians(150 - 90), np.sqrt(2) * np.sin(np.radians(70) / 2))
    click(net, to_shares(net._shown[1].map.ax, pole))
    slip.wait()
    assert (slip.model.plane.strike, slip.model.plane.dip) == (150, 70)
    assert slip.model.variance == pytest.approx(net.model.variance)
    state = slip.state()
    slip.plane.value = 2
    slip.wait()
    assert slip.model.plane == slip.rates.event.planes[1]
    slip.restore_state(state)
    assert (slip.settings.strike, slip.settings.dip) == (150, 70)


def test_the_slip_rate_adds_up_to_the_slip_and_is_saved_as_a_movie(slip, tmp_path):
    history = History(slip.model, slip.model.rise_time_s)
    total_m = sum(0.01 * history.slip_rate_m_s(0.01 * k) for k in range(1800))
    assert total_m == pytest.approx(slip.model.slip_m, abs=0.021 * slip.model.peak_slip_m)
    centroids_s = slip.model.predicted @ slip.rates.times_s / slip.model.predicted.sum(axis=1)
    arrivals_s = slip.model.moment_shares @ history.arrivals_s(slip.rates.slowness_ned_s_km)
    assert arrivals_s == pytest.approx(centroids_s, abs=0.05)
    with Image.open(slip.save_movie(tmp_path / "rupture.gif")) as movie:
        assert movie.n_frames == 41
    with pytest.raises(InputError, match=r"must end in \.gif"):
        slip.save_movie(tmp_path / "rupture.mp4")


def test_the_next_value_is_drawn_ahead_and_leaves_the_saved_figure_alone(slip, tmp_path):
    before = slip.save_figure(tmp_path / "a.png").read_bytes()
    slip.image.pixel_ratio = 1
    slip.wait()
    assert slip.save_figure(tmp_path / "b.png").read_bytes() == before
    slip.image.pixel_ratio, kept = 0, set(slip._frames.values())
    slip.plane.value = 2
    slip.wait()
    assert (slip.image.value in kept, slip.model.plane_number) == (True, 2)


def test_a_panel_says_when_its_numbers_should_not_be_used(slip):
    assert slip.alert.value == ""
    for station in slip.rates.stations[3:]:
        slip.image.receive(
            {"kind": "release", "start": (0, 0), "now": (0, 0), "station": station.id}
        )
    slip.wait()
    assert "Not reliable: The station coverage is too poor" in slip.alert.value
    assert "the number of usable stations is 3" in slip.alert.value


def test_functions_given_without_settings_bring_their_own(monkeypatch):
    monkeypatch.setattr(MrfExplorer, "search", lambda self: None)
    own = mrf.moment_rate_functions(CASE, mrf.Settings(phases="P"), replica=True)
    panel = MrfExplorer(CASE, rates=own)
    panel.wait()
    assert panel.settings.phases == ("P",)
    with warnings.catch_warnings(action="error"):
        assert mrf.invert(own, panel.settings).variance == pytest.approx(panel.model.variance)
    panel.close()


def test_the_stations_resolution_is_a_button_away(slip):
    slip.resolve_button.click()
    slip.wait()
    assert slip.resolution.put_back.correlation > 0.6
    assert slip.tests.children[1].value.startswith(b"\x89PNG")


def test_the_mechanism_explorer_plays_turns_and_drops_a_station():
    quick = mechanism.Settings(max_regions=1, plane=1, rupture_velocity_km_s=4, smoothing=0.05)
    panel = MechanismExplorer(settings=quick, replica=True)
    panel.wait()
    station, count = panel.model.waveforms.stations[0], len(panel.model.waveforms.stations)
    panel.image.pixel_ratio, panel.time.value, panel.fault_dip.value = 1, 4, 40
    click(panel, (0, 0), station.id)
    assert (panel.model.fault.plane.dip, len(panel.model.waveforms.stations)) == (40, count - 1)
    chart, state = json.loads(panel.image.chart), panel.state()
    assert chart["cells"][0]["values"][0][0] == "slip rate (m/s)"
    assert station.id in [spot["station"] for spot in chart["spots"]]
    panel.reset()
    panel.restore_state(state)
    panel.wait()
    assert (panel.state(), panel.error) == (state, None)
    panel.close()


def test_without_threads_all_is_done_in_the_callback(rates, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", object())
    sent_by = set()
    monkeypatch.setattr(
        "ipywidgets.Widget._send", lambda *_, **__: sent_by.add(threading.current_thread())
    )
    panel = MrfExplorer(CASE, mrf.Settings(speed_count=2), rates=rates)
    assert len(panel.curves.models) == 4
    panel.speed.value = 4.0
    assert panel.model.rupture_velocity_km_s == 4.0
    panel.restore_state(panel.state() | {"controls": {"speed": 3}})
    assert (panel.model.rupture_velocity_km_s, panel.error) == (3, None)
    assert sent_by == {threading.main_thread()}
    panel.close()


def test_the_moment_rate_through_the_greens_function_is_the_record_again():
    panel = DeconvolutionExplorer(CASE, replica=True)
    panel.lowpass.move_to(1.0)
    panel.wait()
    steps, moment_nm = panel.steps, CASE.event.moment_nm
    interval_s, zero = np.diff(steps.times_s).mean(), np.abs(steps.times_s).argmin()
    again = np.convolve(steps.rate_nm_s, steps.green_m)[zero:][: steps.times_s.size]
    assert np.corrcoef(again, steps.record_m)[0, 1] > 0.98
    assert np.ptp(again) * interval_s / moment_nm == pytest.approx(np.ptp(steps.record_m), rel=0.1)
    panel.water_level.move_to(0.8)
    panel.wait()
    assert panel.steps.rate_nm_s.max() < 0.95 * steps.rate_nm_s.max()
    panel.close()


@pytest.mark.parametrize(
    ("path", "at", "cause"),
    [("../up.sac", 0, "is not a name"), ("a.sac", 5, "piece missing"), ("a.txt", 0, "a-2")],
)
def test_a_bad_upload_is_refused_and_the_open_case_stays(tmp_path, path, at, cause):
    (taken := tmp_path / "uploads" / "a").mkdir(parents=True)
    chooser = CaseChooser("tonga-1996", tmp_path)
    chooser.receive({"kind": "begin", "name": "a.zip", "bytes": 1})
    chooser.receive({"kind": "piece", "path": path, "at": at}, [b"x"])
    if chooser.error is None:
        chooser.receive({"kind": "end"})
    assert cause in str(chooser.error)
    assert (chooser.case.name, list(taken.iterdir())) == ("tonga-1996", [])
    written = [each.relative_to(tmp_path).as_posix() for each in tmp_path.rglob("*.*")]
    kept = ["uploads/a-2/.workbench-copy", "uploads/a-2/a.txt"]
    assert sorted(written) == (kept if path == "a.txt" else [])
