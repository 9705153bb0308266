"""A shallow earthquake's whole run, its explorer, and a dense array.

``python -m benchmarks.shallow``. The first two need ``kaikoura2016`` in ``WORKBENCH_MIRROR``.
"""

import io
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from statistics import median

import numpy as np

from benchmarks.problem import peak_memory_mb
from benchmarks.validation.reference import MissingData, data_set
from workbench import load_case
from workbench.apps import MechanismExplorer
from workbench.cli import main as command
from workbench.earth.geodesy import destination
from workbench.io.records import Station
from workbench.methods import mechanism, nondc
from workbench.synthetics.replica import replica_source, synthetic_records
from workbench.synthetics.station_errors import Flaws


def _timed(function: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of the processor."""
    start = time.perf_counter(), time.process_time()
    function()
    return time.perf_counter() - start[0], time.process_time() - start[1]


def kaikoura() -> None:
    """From the raw files to the report, and then a change of smoothing up to its picture."""
    folder = data_set("kaikoura2016")
    with tempfile.TemporaryDirectory() as out, redirect_stdout(io.StringIO()):
        seconds = _timed(lambda: command(["run", "mechanism", str(folder), "--out", f"{out}/run"]))
    print("whole run: {:.0f} s, {:.0f} s of CPU (aim 30)".format(*seconds))
    print(f"peak memory: {peak_memory_mb():.0f} MB (aim 1,500)")

    case = load_case(folder)
    settings = mechanism.Settings(plane=1, rupture_velocity_km_s=2.3, max_regions=1, resamples=2)
    panel = MechanismExplorer(
        case, result=mechanism.analyse(mechanism.cut_waveforms(case, settings))
    )
    panel.wait()

    def step() -> None:
        panel.smoothing.index += 1
        panel.wait()

    changes = [_timed(step) for _ in range(5)]
    panel.close()
    clock_ms, cpu_ms = (1e3 * median(each) for each in zip(*changes, strict=True))
    print(f"a change of smoothing: {clock_ms:.0f} ms, {cpu_ms:.0f} ms of CPU (aim 250)")


def array() -> None:
    """Subevents from 24 stations all round, and with an array of 216 more (synthetic)."""
    case, random = load_case("luzon-1985"), np.random.default_rng(0)
    event, cpu_s = case.event, []
    places = [(random.uniform(35, 85), 15.0 * k) for k in range(24)]
    places += [(random.uniform(62, 78), random.uniform(30, 45)) for _ in range(216)]
    stations = [
        Station("XX", f"S{k}", *destination(event.latitude, event.longitude, *place))
        for k, place in enumerate(places)
    ]
    parts = replica_source(event, stations, case.manifest.replica, "")
    for count in (24, 240):
        records = synthetic_records(event, stations[:count], parts, case.earth, Flaws(), 0, "array")
        run = partial(nondc.subevents_of, records, case.earth, nondc.SubeventSettings())
        cpu_s.append(_timed(run)[1])
    ratio = cpu_s[1] / cpu_s[0]
    print(f"48 traces: {cpu_s[0]:.1f} s of CPU; 480: {cpu_s[1]:.1f} s, {ratio:.1f} times (aim 3)")


if __name__ == "__main__":
    try:
        kaikoura()
    except MissingData as error:
        print(f"Left out: {error}")
    array()
