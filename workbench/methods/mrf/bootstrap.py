"""Ranges for speed, area and stress drop, from resampling the stations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.methods.mrf.cross_validation import system_of
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.search import Search
from workbench.methods.mrf.settings import Settings
from workbench.solve.parallel import search_map
from workbench.solve.statistics import bootstrap_counts, central_range

_FINALISTS = 2
_HOPELESS = 1.25  # times the lowest variance: more than solving again wins back


@dataclass(frozen=True, eq=False)
class Bootstrap(Brief):
    """The winning model of each resample.

    The spread shows what another choice among these stations would have changed. It does not show
    errors that all stations share, nor those of the smoothing or of the constant-speed front.
    """

    winners: tuple[SlipModel, ...]
    speed_step_km_s: float

    def range(self, quantity: str) -> tuple[float, float]:
        """The central 90% of a ``SlipModel`` attribute, such as ``"area_km2"``.

        A speed stands for half a step of the search on either side of it.
        """
        low, high = central_range([getattr(model, quantity) for model in self.winners])
        margin = self.speed_step_km_s / 2 if quantity == "rupture_velocity_km_s" else 0.0
        return max(low - margin, 0.0), high + margin

    def share(self, plane_number: int) -> float:
        """The share of the resamples that a plane wins."""
        return float(np.mean([model.plane_number == plane_number for model in self.winners]))


def bootstrap(search: Search, settings: Settings) -> Bootstrap:
    """Repeat a search on stations drawn with replacement.

    Solving the whole grid for every resample would take minutes. But to first order a change of
    weights changes a model's misfit only through the weights, so reweighting the misfits at hand
    ranks the grid. The two best speeds on each plane still in the race are then solved again.
    """
    models = search.models
    counts = bootstrap_counts(len(models[0].rates.stations), settings.resamples, settings.seed)
    freedom = np.array([model.degrees_of_freedom for model in models])
    variances = counts @ np.array([model.station_misfits for model in models]).T / freedom

    resamples_of: dict[int, list[int]] = {}
    for resample, row in enumerate(variances):
        for index in _finalists(models, row):
            resamples_of.setdefault(index, []).append(resample)

    def solve_again(task: tuple[int, list[int]]) -> list[tuple[int, float, SlipModel]]:
        model = models[task[0]]
        system = system_of(model, settings)
        start, solved = system.start_from(model), []
        for resample in task[1]:
            x = system.reweighted(counts[resample].astype(float)).solve(model.smoothing, start).x
            again = system.model(x, model.smoothing, model.effective_parameters)
            variance = counts[resample] @ again.station_misfits / model.degrees_of_freedom
            solved.append((resample, float(variance), again))
        return solved

    tasks = [
        (index, resamples[first : first + 10])
        for index, resamples in resamples_of.items()
        for first in range(0, len(resamples), 10)
    ]
    best: dict[int, tuple[float, SlipModel]] = {}
    for batch in search_map(solve_again, tasks):
        for resample, variance, model in batch:
            if resample not in best or variance < best[resample][0]:
                best[resample] = variance, model
    speeds = np.unique([model.rupture_velocity_km_s for model in models])
    step = float(np.ptp(speeds)) / max(speeds.size - 1, 1)
    return Bootstrap(tuple(best[resample][1] for resample in sorted(best)), step)


def _finalists(models: tuple[SlipModel, ...], variances: NDArray[np.float64]) -> list[int]:
    """The models of lowest variance, at different speeds on each plane."""
    chosen: dict[int, dict[float, int]] = {}
    for index in variances.argsort()[: np.sum(variances <= _HOPELESS * variances.min())].tolist():
        speeds = chosen.setdefault(models[index].plane_number, {})
        if len(speeds) < _FINALISTS:
            speeds.setdefault(models[index].rupture_velocity_km_s, index)
    return [index for speeds in chosen.values() for index in speeds.values()]
