"""The problem that the speed benchmarks share, and the plain way of solving it."""

import resource
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from workbench.methods import mrf
from workbench.methods.mrf.experiments import Experiment
from workbench.methods.mrf.inversion import FaultSystem

SAMPLES = 125
SMOOTHING = 0.05


def rates() -> mrf.MomentRates:
    """Synthetic P and SH at 15 stations: 30 functions of 125 samples, with 10% noise."""
    experiment = Experiment(stations=15, phases=("P", "SH"), noise=0.1)
    made = experiment.moment_rate_functions(lowpass_hz=1.0)
    traces = tuple(
        replace(trace, values=np.pad(trace.values, (0, SAMPLES))[:SAMPLES]) for trace in made.traces
    )
    times_s = made.times_s[0] + made.interval_s * np.arange(SAMPLES)
    return replace(made, traces=traces, times_s=times_s)


def settings(cells_across: int = 50) -> mrf.Settings:
    """A fixed grid, 90 km wide, that just holds the true source."""
    return mrf.Settings(grid_km=90, cell_km=90 / cells_across, smoothing=SMOOTHING, joint=False)


def scipy_solve(system: FaultSystem) -> NDArray[np.float64]:
    """``scipy.optimize.nnls`` on the stacked dense system of eq. 4."""
    stacked = np.vstack([system.kernel.toarray(), SMOOTHING * system.penalty.toarray()])
    return optimize.nnls(stacked, np.pad(system.data, (0, system.penalty.shape[0])))[0]


def peak_memory_mb() -> float:
    """This process's peak resident memory."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would count the peak of the parent too
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
