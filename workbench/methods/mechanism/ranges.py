"""90% ranges over stations, smoothing, speed and, where neither is resolved, both planes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench._legacy import Range, ranges_of
from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.systems import system_for
from workbench.solve.gram import GramProblem
from workbench.solve.parallel import search_map
from workbench.solve.statistics import bootstrap_counts

MODEL_ERRORS = {
    "rupture_velocity_km_s": 0.12,
    "area_km2": 0.3,
    "stress_drop_mpa": 0.45,
    "length_km": 0.12,
}
"""Standard deviations of the logarithm for what the draws hold fixed: onsets, mechanisms, crust."""
_SMOOTHING_FACTOR = 2.5


def measures(model: Model) -> dict[str, float]:
    """The quantities that get a range."""
    return {name: float(getattr(model, name)) for name in MODEL_ERRORS}


def ranges(best: Model, planes: Sequence[Sequence[Model]], settings: Settings) -> dict[str, Range]:
    """The ranges about a model, given models at many speeds on each plane that may be the fault.

    Each draw resamples the stations, and takes the planes in turn. It picks a speed by the
    likelihood of those stations' misfits, a station counting as one error, and is solved again with
    a smoothing up to 2.5 times weaker or stronger.
    """
    stations, random = len(best.waveforms.stations), np.random.default_rng(0)
    draws: dict[Model, list[tuple[np.ndarray, float]]] = {}
    for number, counts in enumerate(bootstrap_counts(stations, settings.resamples, 0)):
        models = planes[number % len(planes)]
        misfits = np.array([counts @ each.station_misfits for each in models]) + 1e-12
        odds = (misfits.min() / misfits) ** (stations / 2)
        model = models[random.choice(len(models), p=odds / odds.sum())]
        draws.setdefault(model, []).append((counts, _SMOOTHING_FACTOR ** random.uniform(-1, 1)))

    def redrawn(task: tuple[Model, list[tuple[np.ndarray, float]]]) -> list[dict[str, float]]:
        model, found = task[0], []
        data, system = model.waveforms, system_for(model.waveforms, settings, model.fault)
        kernel = np.asarray(system.kernel(model.fault.regions), np.float32)
        start = system.start_from(model)
        for counts, factor in task[1]:
            rows = np.flatnonzero(counts[data.station_of_row])
            roots = np.sqrt(counts[data.station_of_row[rows]], dtype=np.float32)
            drawn = kernel[rows] * roots[:, None], data.data[rows] * roots
            problem = GramProblem(*drawn, system.penalty, costs=system.costs)
            fault = replace(model.fault, smoothing=factor * model.fault.smoothing)
            x = problem.solve(fault.smoothing, start)
            found.append(measures(system.model(fault, x, model.synthetics) if x.any() else model))
        return found

    found = [each for some in search_map(redrawn, draws.items()) for each in some]
    return ranges_of(measures(best), found, MODEL_ERRORS)
