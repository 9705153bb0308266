"""Choosing the smoothing by how well a model predicts stations that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.faulting.cross_validation import MIN_STATIONS, held_out
from workbench.methods.mrf.inversion import FaultSystem
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.settings import Settings
from workbench.results.rules import STATIONS

FEWEST_TO_CHOOSE = int(STATIONS.limit)
SMOOTHINGS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class SmoothingScan(Brief):
    """Models of rising smoothing: the L-curve, and the errors at stations left out.

    ``held_out`` has a row for each model and a column for each station, in the units of
    ``SlipModel.station_misfits``. It is None where there are too few stations to leave any out.
    """

    models: tuple[SlipModel, ...]
    held_out: NDArray[np.float64] | None

    @property
    def chosen(self) -> float | None:
        """The smoothing that predicts the left-out stations best.

        None for too few: those that remain then place no slip, and the smoothest model always wins.
        """
        if self.held_out is None or self.held_out.shape[1] < FEWEST_TO_CHOOSE:
            return None
        return self.models[int(self.held_out.sum(axis=1).argmin())].smoothing

    @property
    def plausible(self) -> tuple[SlipModel, ...]:
        """The models that predict within one standard error of the best.

        The error is that of the differences station by station, so that stations which no model
        fits do not widen it.
        """
        if self.held_out is None or self.chosen is None:
            return self.models
        excess = self.held_out - self.held_out[self.held_out.sum(axis=1).argmin()]
        error = excess.std(axis=1, ddof=1) / np.sqrt(excess.shape[1])
        within = excess.mean(axis=1) <= error
        return tuple(model for model, kept in zip(self.models, within, strict=True) if kept)


def system_of(model: SlipModel, settings: Settings) -> FaultSystem:
    """The system that a model solves."""
    return FaultSystem(
        model.rates, settings, model.plane_number, model.rupture_velocity_km_s, model.rise_time_s
    )


def scan_smoothing(
    model: SlipModel, settings: Settings, smoothings: Sequence[float] = SMOOTHINGS
) -> SmoothingScan:
    """Vary one model's smoothing, and cross-validate each value over stations."""
    system = system_of(model, settings)
    models: list[SlipModel] = []
    for smoothing in smoothings:
        models.append(system.solve(smoothing, models[-1] if models else model))
    if len(model.rates.stations) < MIN_STATIONS:
        return SmoothingScan(tuple(models), None)
    stations = np.repeat(model.rates.station_index, model.rates.times_s.size)
    starts = [system.start_from(each) for each in models]
    errors = held_out(system.kernel, system.data, system.penalty, stations, smoothings, starts)
    return SmoothingScan(tuple(models), errors)
