"""One way to solve a model, whether its source is deep or shallow."""

from collections.abc import Sequence

import numpy as np

from workbench.faulting.cross_validation import held_out
from workbench.methods.mechanism.inversion import WaveformSystem
from workbench.methods.mechanism.model import Fault, Model
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.shallow import ShallowSystem
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.solve.parallel import search_map

System = WaveformSystem | ShallowSystem
_FOLDS = 5


def system_for(waveforms: Waveforms, settings: Settings, fault: Fault) -> System:
    """The system for a fault's geometry, which may be solved for any smoothing and mechanisms."""
    return (ShallowSystem if waveforms.crust else WaveformSystem)(waveforms, settings, fault)


def solve_model(
    waveforms: Waveforms, settings: Settings, fault: Fault, near: Model | None = None
) -> Model:
    """The slip on one fault, of any strike and dip.

    Parameters
    ----------
    waveforms, settings
        As `analyse` takes them. Onsets and gains are held.
    fault
        From `first_fault` or a model, with any field replaced.
    near
        A similar model, which saves time.

    Returns
    -------
    Model
    """
    return system_for(waveforms, settings, fault).solve(fault, near)


def solve_all(
    waveforms: Waveforms, settings: Settings, faults: Sequence[Fault], near: Model | None = None
) -> list[Model]:
    """Many faults side by side."""
    return list(search_map(lambda fault: solve_model(waveforms, settings, fault, near), faults))


def cross_validated(model: Model, settings: Settings, smoothings: Sequence[float]) -> Vector:
    """`held_out` for a model's fault. A shallow one, with many more unknowns, has five folds."""
    data, system = model.waveforms, system_for(model.waveforms, settings, model.fault)
    start, stations = system.start_from(model), data.station_of_row
    if isinstance(system, WaveformSystem):
        starts = [start, *[None] * (len(smoothings) - 1)]
        kernel = system.kernel(model.fault.regions)
        return held_out(kernel, data.data, system.penalty, stations, smoothings, starts)
    folds = stations % _FOLDS
    problem = system.problem(model.fault.regions, folds)

    def leave_out(fold: int) -> Vector:
        kept, errors, x = np.arange(folds.max() + 1) != fold, [], start
        for smoothing in smoothings:
            x = problem.solve(smoothing * kept.mean() ** 0.5, x, kept.astype(float))
            left = (problem.predicted(x) - data.data) * (folds == fold)
            errors.append(np.bincount(stations, left**2))
        return np.array(errors)

    missed = np.sum(list(search_map(leave_out, range(folds.max() + 1))), axis=0)
    return np.asarray(missed / (data.data @ data.data))
