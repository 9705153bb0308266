"""Batches and executors: local processes, and a Dask cluster on loopback that loses a worker."""

import csv
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support.readme import objects

from workbench import load_case
from workbench.cli import main
from workbench.commands.batch import batch
from workbench.commands.executors import cluster
from workbench.methods import mrf
from workbench.solve import use_executor

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """Three ruptures' durations, the quickest source that any method takes."""
    folder = tmp_path_factory.mktemp("events")
    for k in range(3):
        rows = ["station,phase,azimuth_deg,takeoff_deg,duration_s"]
        for n, azimuth in enumerate(range(0, 360, 30)):
            takeoff = 50 + 30 * (n % 3)
            lead = np.cos(np.radians(azimuth - 100 * k)) * np.sin(np.radians(takeoff))
            rows.append(f"S{n},P,{azimuth},{takeoff},{1 - 0.4 * lead + 0.01 * np.sin(n * n):.4f}")
        (folder / f"event{k}.csv").write_text("\n".join(rows))
    return sorted(map(str, folder.iterdir()))


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as workers,
        Client(workers, set_as_default=False) as client,
    ):
        yield client


def result(folder):
    return json.loads((folder / "result.json").read_text())


@pytest.mark.slow
def test_a_killed_batch_resumes_and_goes_past_a_bad_event(tables, tmp_path, capsys):
    (bad := tmp_path / "bad.toml").write_text("format = = 1")
    arguments = ["batch", "egf", *tables, str(bad), "--workers", "1", "--out", str(tmp_path)]
    command = [sys.executable, "-m", "workbench", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first:
        assert any("event0: done" in line for line in first.stdout)
        first.kill()
    assert main(arguments) == 1
    assert "event0: done before" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "batch.csv").read_text("utf-8").splitlines()))
    assert [row["status"] for row in rows] == ["done"] * 3 + ["failed"]
    assert float(rows[1]["azimuth_deg"]) == pytest.approx(100, abs=3)
    assert "bad.toml" in rows[3]["error"]
    assert main(arguments) == 1
    assert not list(tmp_path.glob("**/earlier-*/result.json"))


def test_an_event_is_run_again_when_a_station_list_above_its_folder_changes(tmp_path, capsys):
    stream, _, event = objects(every=3)
    stations = load_case("japan-sea-1994").stations
    rows = [f"XX,{each.code},{each.latitude},{each.longitude}" for each in stations]
    table = tmp_path / "stations.csv"
    table.write_text("\n".join(["network,station,latitude,longitude", *rows]))
    (folder := tmp_path / "quake").mkdir()
    stream.select(component="Z").write(folder / "all.mseed", "MSEED")
    event.write(str(folder / "event.xml"), "QUAKEML")
    quick = [
        "phases=P",
        "plane=1",
        "rupture_velocity_km_s=4",
        "rise_time_s=1",
        "resamples=0",
        "cell_km=6",
    ]

    def said():
        with ThreadPoolExecutor(1) as thread:
            options = {"units": "nm/s"}
            assert batch("mrf", [str(folder)], options, quick, tmp_path / "out", executor=thread)
        return capsys.readouterr().out.splitlines()[0].rpartition(": ")[2]

    assert (said(), said()) == ("done", "done before")
    table.write_text(table.read_text().replace(f"{stations[0].latitude}", "80.5"))
    assert said() == "done"


@pytest.mark.slow
def test_the_work_of_a_killed_local_process_is_done_again(tables, tmp_path):
    others = set(multiprocessing.active_children())
    arguments = ["batch", "egf", *tables[:2], "--workers", "1", "--out", str(tmp_path)]
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(main, arguments)
        while not (workers := set(multiprocessing.active_children()) - others):
            assert not status.done()
            time.sleep(0.02)
        (worker,) = workers
        worker.kill()
        assert status.result(timeout=300) == 0
    assert worker.exitcode
    assert result(tmp_path / "event1")["azimuth_deg"] == pytest.approx(100, abs=3)


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_a_serial_runs_numbers(client, tables, tmp_path):
    pids = client.run(os.getpid)
    where = ["--scheduler", client.scheduler.address, "--out", str(tmp_path / "batch")]
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(main, ["batch", "egf", *tables, *where])
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert not status.done()
            time.sleep(0.02)
        os.kill(pids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))
        assert status.result(timeout=300) == 0
    for k, table in enumerate(tables):
        assert main(["run", "egf", table, "--out", str(tmp_path / "serial")]) == 0
        assert result(tmp_path / "batch" / f"event{k}") == result(tmp_path / "serial")


def test_a_search_and_its_bootstrap_on_a_cluster(client):
    settings = mrf.Settings(speed_count=2, resamples=4, rise_time_s=1, smoothing=0.1, cell_km=5)
    rates = mrf.moment_rate_functions(load_case("japan-sea-1994"), settings)
    local = mrf.analyse(rates, settings)
    with cluster(client.scheduler.address) as executor, use_executor(executor):
        remote = mrf.analyse(rates, settings)
    assert remote.model.rates is not rates  # it has travelled
    for ours, theirs in zip(local.bootstrap.winners, remote.bootstrap.winners, strict=True):
        assert theirs.weights == pytest.approx(ours.weights, abs=1e-12)
    assert str(remote.verdict) == str(local.verdict)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--workers", "0"], "--workers"),
        (["--set", "x=1"], "setting x"),
        (["--scheduler", ""], "address"),
    ],
)
def test_a_bad_option_stops_a_batch_at_once(options, words, tables, tmp_path, capsys):
    assert main(["batch", "egf", *tables, *options, "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
