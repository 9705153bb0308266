"""90% ranges over stations, smoothing, speed and, where neither is resolved, both planes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.faulting import ranges
from workbench.faulting.ranges import Measures, ModelErrors
from workbench.methods.mechanism.model import Model
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.systems import system_for
from workbench.results.glossary import SECOND_WIDTH
from workbench.results.point_source import SourceFunction
from workbench.results.quantity import Interval
from workbench.solve.gram import GramProblem
from workbench.solve.parallel import search_map
from workbench.solve.statistics import bootstrap_counts

MODEL_ERRORS = ModelErrors(
    logarithmic={
        "rupture_velocity_km_s": 0.12,
        "area_km2": 0.3,
        "stress_drop_mpa": 0.45,
        "peak_slip_m": 0.4,
        "mean_slip_m": 0.3,
        "duration_s": 0.12,
        "centroid_time_s": 0.08,
        "second_moment_length_km": 0.12,
        "second_moment_width_km": 0.25,
        "second_moment_duration_s": 0.12,
        "inverted_moment_nm": 0.15,
    },
    centroid=0.08,
)
"""For what the draws hold fixed: onsets, mechanisms, attenuation and the crust.

The benchmark ``validation/mechanism.py`` counts how often the ranges hold a known truth.
"""
_SCALE_WITH_MOMENT = ("stress_drop_mpa", "peak_slip_m", "mean_slip_m")
_SMOOTHING_FACTOR = 2.5


@dataclass(frozen=True, eq=False)
class _Draw:
    """How often each station counts, and a factor on the smoothing."""

    counts: NDArray[np.intp]
    smoothing_factor: float


@dataclass(frozen=True, eq=False)
class Drawn(Brief):
    """What is kept of one resampled model."""

    measures: Measures
    moment_rate: SourceFunction


def measures(model: Model) -> dict[str, float]:
    """The quantities that get a range, by their keys."""
    return ranges.measures(model) | {"inverted_moment_nm": model.inverted_moment_nm}


def model_errors(settings: Settings, model: Model) -> ModelErrors:
    """`MODEL_ERRORS` less that of a held speed, and with the moment's if slip is scaled to it."""
    logarithmic = dict(MODEL_ERRORS.logarithmic)
    if settings.moment == "records":
        for key in _SCALE_WITH_MOMENT:
            logarithmic[key] = math.hypot(logarithmic[key], logarithmic["inverted_moment_nm"])
    errors = replace(MODEL_ERRORS, logarithmic=logarithmic)
    if settings.rupture_velocity_km_s == model.rupture_velocity_km_s:
        return errors.without("rupture_velocity_km_s")
    return errors


def intervals(best: Model, draws: Sequence[Measures], settings: Settings) -> dict[str, Interval]:
    """The 90% range of each quantity, by its key.

    Smoothing spreads the slip across the rupture, which nothing here tests. So the width has only
    an upper bound.
    """
    found = ranges.intervals_of(measures(best), draws, model_errors(settings, best))
    _, widest_km = found[SECOND_WIDTH.key]
    return found | {SECOND_WIDTH.key: (0.0, widest_km)}


def resampled(planes: Sequence[Sequence[Model]], settings: Settings) -> list[Drawn]:
    """Resampled models, from models at many speeds on each plane that may be the fault.

    Each draw resamples the stations, and takes the planes in turn. It picks a speed by the
    likelihood of those stations' misfits, a station counting as one error, and is solved again with
    a smoothing up to 2.5 times weaker or stronger.
    """
    stations = len(planes[0][0].waveforms.stations)
    random = np.random.default_rng(0)
    draws: dict[Model, list[_Draw]] = {}
    for number, counts in enumerate(bootstrap_counts(stations, settings.resamples, 0)):
        models = planes[number % len(planes)]
        misfits = np.array([counts @ each.station_misfits for each in models]) + 1e-12
        odds = (misfits.min() / misfits) ** (stations / 2)
        model = models[random.choice(len(models), p=odds / odds.sum())]
        factor = _SMOOTHING_FACTOR ** random.uniform(-1, 1)
        draws.setdefault(model, []).append(_Draw(counts, factor))
    solved = search_map(lambda model: _solved(model, draws[model], settings), draws)
    return [each for some in solved for each in some]


def _solved(model: Model, draws: Sequence[_Draw], settings: Settings) -> list[Drawn]:
    data = model.waveforms
    system = system_for(data, settings, model.fault)
    kernel = np.asarray(system.kernel(model.fault.regions), np.float32)
    start = system.start_from(model)
    found: list[Drawn] = []
    for draw in draws:
        rows = np.flatnonzero(draw.counts[data.station_of_row])
        roots = np.sqrt(draw.counts[data.station_of_row[rows]], dtype=np.float32)
        problem = GramProblem(
            kernel=kernel[rows] * roots[:, None],
            data=data.data[rows] * roots,
            penalty=system.penalty,
            costs=system.costs,
        )
        fault = replace(model.fault, smoothing=draw.smoothing_factor * model.fault.smoothing)
        x = problem.solve(fault.smoothing, start)
        # The gains hide the stations' scatter in amplitude. Their median is 1 by definition, so
        # the drawn stations' own median belongs to the moment.
        gain = np.median(data.gains.repeat(draw.counts.astype(np.intp))) / np.median(data.gains)
        drawn = system.model(fault, gain * x, model.synthetics) if x.any() else model
        found.append(Drawn(measures(drawn), drawn.rupture.source_functions[0]))
    return found
