"""The cost of a centroid iteration: ``python -m benchmarks.cmt``."""

import time
from collections.abc import Callable

import numpy as np

from workbench import load_case
from workbench.earth.modes import mode_set, radial_model
from workbench.io.picks import Picks
from workbench.methods.nondc import CmtSettings
from workbench.methods.nondc.centroid import Trial
from workbench.methods.nondc.mode_windows import Centroid, ModeBand, assess_band, mode_windows
from workbench.solve.parallel import one_blas_thread
from workbench.synthetics.mode_replica import mode_records
from workbench.synthetics.replica import replica_source

STATIONS, REPEATS = 18, 9
CASE = load_case("luzon-1985")
assert CASE.manifest and CASE.manifest.replica
SOURCE = replica_source(CASE.event, CASE.stations, CASE.manifest.replica, CASE.name)


def _least_s(work: Callable[[float], object], first_km: float) -> float:
    """Every repeat is at a new depth, so that no kept series serves it."""
    times_s = []
    for repeat in range(REPEATS):
        start = time.process_time()
        work(first_km + 1.37 * repeat)
        times_s.append(time.process_time() - start)
    return min(times_s)


def iteration_cost() -> None:
    """One Gauss-Newton iteration against one synthesis of the same seismograms."""
    records = mode_records(CASE.event, CASE.stations[:STATIONS], SOURCE, 0.02, 1, CASE.name)
    modes = mode_set(radial_model("prem"), 0.02)
    band = ModeBand("body", 0.012, 0.02)
    windows = mode_windows(assess_band(records, band, 6.0, CmtSettings(), Picks()), band, 6.0)
    paths = {trace.station: trace.path for trace in windows.traces}.values()
    place = [path.distance_deg for path in paths], [path.azimuth_deg for path in paths]

    def forward(depth_km: float) -> object:
        return modes.element_seismograms(depth_km, *place, windows.times_s.size, 10.0)

    def iteration(depth_km: float) -> object:
        centroid = Centroid(CASE.event.latitude, CASE.event.longitude, depth_km, 6.0)
        return Trial.at(windows, modes, centroid).step(np.ones(4, bool))

    with one_blas_thread():
        forward_s, iteration_s = _least_s(forward, 150.0), _least_s(iteration, 170.1)
    print(f"{len(windows.traces)} records at {len(paths)} stations, modes to 20 mHz")
    print(f"forward synthesis {forward_s * 1e3:.0f} ms, iteration {iteration_s * 1e3:.0f} ms")
    print(f"an iteration costs {iteration_s / forward_s:.1f} syntheses (at most 10)")


if __name__ == "__main__":
    iteration_cost()
