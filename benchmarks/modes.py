"""Time to compute normal modes, surface waves and mode sums.

Run as ``python -m benchmarks.modes``. It works in an empty cache of its own, on one core.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from statistics import median

import numpy as np

from workbench.earth.modes import (
    RadialModel,
    branches,
    mode_set,
    oceanic_model,
    radial_model,
    summation,
    surface_wave,
)

PERIODS_S = np.linspace(150, 300, 8)


def report(label: str, work: Callable[[int], object], repeats: int) -> None:
    """Print the median times of ``work``, which is given the number of the repeat."""
    walls, cpus = [], []
    for repeat in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work(repeat)
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    print(f"{label:52} {1e3 * median(walls):8.1f} ms ({1e3 * median(cpus):7.1f} ms CPU)")


def afresh(model: RadialModel, *, overtones: bool, disk: bool) -> None:
    """A set to 20 mHz with nothing in memory."""
    os.environ["WORKBENCH_CACHE_MB"] = "" if disk else "0"
    summation._mode_set.cache_clear()
    branches.fundamental_nodes.cache_clear()
    mode_set(model, 0.02, overtones=overtones)


def main() -> None:
    prem = radial_model("prem")
    report("fundamental branches to 20 mHz", lambda _: afresh(prem, overtones=False, disk=False), 5)
    report("all modes to 20 mHz", lambda _: afresh(prem, overtones=True, disk=False), 3)
    afresh(prem, overtones=True, disk=True)
    report("all modes, from the disk", lambda _: afresh(prem, overtones=True, disk=True), 3)
    report(
        "Rayleigh waves at 150-300 s, new oceanic model",
        lambda repeat: surface_wave(oceanic_model(30 + repeat, 0.07), "Rayleigh", PERIODS_S),
        5,
    )
    report("the same, model seen before", lambda _: surface_wave(prem, "Rayleigh", PERIODS_S), 9)
    wave = surface_wave(prem, "Rayleigh", PERIODS_S)
    depths, azimuths = np.arange(5.0, 105.0), np.linspace(0, 340, 18)
    report(
        "source spectra, 100 depths, 18 azimuths",
        lambda _: wave.source_spectrum(depths, azimuths),
        9,
    )

    modes, distances = mode_set(prem, 0.02), np.linspace(30, 150, 18)
    report(
        "18 stations, 3 × 6 traces of 5 h, new depth",
        lambda repeat: modes.element_seismograms(500 + repeat, distances, azimuths, 3600, 5.0),
        9,
    )
    report(
        "the same, new epicentre",
        lambda repeat: modes.element_seismograms(508, distances + repeat, azimuths, 3600, 5.0),
        9,
    )
    unit = 1 if sys.platform == "darwin" else 1024
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WORKBENCH_CACHE"] = folder
        main()
