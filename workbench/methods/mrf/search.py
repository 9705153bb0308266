"""The grid search over plane, rupture velocity and rise time."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.methods.mrf.inversion import FaultSystem, fault_grid
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates
from workbench.solve.parallel import search_map

_SPEEDS_OF_SHEAR = (0.2, 1.0)
_RISE_TIMES_OF_DURATION = (0.03, 0.06, 0.12, 0.24)


def _rounded(values: Sequence[float] | NDArray[np.float64]) -> tuple[float, ...]:
    return tuple(dict.fromkeys(float(f"{value:.3g}") for value in values))


def speed_range_km_s(rates: MomentRates, settings: Settings) -> tuple[float, float]:
    """The settings' range of speeds, or else 0.2 to 1 times the shear speed at the source."""
    low, high = _rounded(np.multiply(_SPEEDS_OF_SHEAR, rates.medium.vs_km_s))
    return settings.speed_range_km_s or (low, high)


@dataclass(frozen=True)
class SearchSpace:
    """The values that a search tries."""

    planes: tuple[int, ...]
    speeds_km_s: tuple[float, ...]
    rise_times_s: tuple[float, ...]

    @classmethod
    def of(cls, rates: MomentRates, settings: Settings) -> "SearchSpace":
        """What the settings fix, and ranges from the shear speed and duration for the rest.

        A grid that is too large at the highest speed is refused here, before anything is solved.
        """
        speeds = _rounded(np.linspace(*speed_range_km_s(rates, settings), settings.speed_count))
        rises = settings.rise_times_s or _rounded(
            np.multiply(_RISE_TIMES_OF_DURATION, rates.duration_s)
        )
        turned = settings.strike is not None or settings.dip is not None
        space = cls(
            (settings.plane or 1,) if settings.plane or turned else (1, 2),
            (settings.rupture_velocity_km_s,) if settings.rupture_velocity_km_s else speeds,
            (settings.rise_time_s,) if settings.rise_time_s else tuple(sorted(rises)),
        )
        fault_grid(rates, settings, space.planes[0], space.speeds_km_s[-1])
        return space


@dataclass(frozen=True, eq=False)
class Search(Brief):
    """The models of a grid search, finished or not, and each plane's best between its steps."""

    models: tuple[SlipModel, ...]
    refined: tuple[SlipModel, ...] = ()

    def on_plane(self, plane_number: int) -> "Search":
        """The part of the search on one plane."""
        models, refined = (
            tuple(model for model in group if model.plane_number == plane_number)
            for group in (self.models, self.refined)
        )
        return Search(models, refined)

    @property
    def planes(self) -> tuple[int, ...]:
        """The numbers of the planes that were tried."""
        return tuple(sorted({model.plane_number for model in self.models}))

    @property
    def best(self) -> SlipModel:
        """The model of least variance."""
        return min(self.refined or self.models, key=lambda model: model.variance)

    def profile(self, plane_number: int) -> tuple[SlipModel, ...]:
        """One plane's models in order of speed, each at its best rise time."""
        worst_first = sorted(self.on_plane(plane_number).models, key=lambda model: -model.variance)
        best = {model.rupture_velocity_km_s: model for model in worst_first}
        return tuple(best[speed] for speed in sorted(best))


def sweep(
    rates: MomentRates, settings: Settings, space: SearchSpace, smoothing: float
) -> Generator[Search, None, None]:
    """The search as it fills in, once for each plane and speed. Closing it stops the work."""

    def first_guess(plane: int) -> SlipModel:
        speed = space.speeds_km_s[len(space.speeds_km_s) // 2]
        return FaultSystem(rates, settings, plane, speed, space.rise_times_s[0]).solve(smoothing)

    guesses = {}
    if len(space.speeds_km_s) > 4:  # fewer would not repay the extra solves
        guesses = dict(zip(space.planes, search_map(first_guess, space.planes), strict=True))

    def rise_times(task: tuple[int, float]) -> list[SlipModel]:
        models: list[SlipModel] = []
        for rise_time_s in space.rise_times_s:
            system = FaultSystem(rates, settings, *task, rise_time_s)
            models.append(system.solve(smoothing, models[-1] if models else guesses.get(task[0])))
        return models

    tasks = [(plane, speed) for speed in space.speeds_km_s for plane in space.planes]
    found: list[SlipModel] = []
    with closing(search_map(rise_times, tasks)) as batches:
        for batch in batches:
            found += batch
            yield Search(tuple(found))
