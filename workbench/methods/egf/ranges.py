"""The 90% ranges of a line source's length, speed and duration, and of the moment ratio."""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.faulting.ranges import ninety_percent
from workbench.methods.egf.directivity import Array, Directivity
from workbench.methods.egf.measures import Measured
from workbench.methods.egf.settings import Settings
from workbench.results.quantity import Interval
from workbench.solve.statistics import bootstrap_counts

MODEL_ERRORS = {"length_km": 0.14, "rupture_velocity_km_s": 0.14}
"""In the logarithm: a rupture has width and uneven slip, and all pulses' ends are blurred alike."""

DURATION_ERROR = 0.18
"""The same for the duration."""

RATIO_ERROR = 0.08
"""The same for the moment ratio."""

_RATIO_RESAMPLES = 200


def _resampled(fit: Directivity, settings: Settings) -> tuple[Array, Array]:
    """The intercept and the vector of each resample of the wild bootstrap over stations."""
    _, groups = np.unique([each.station for each in fit.readings], return_inverse=True)
    return fit.fit.resampled(groups, settings.resamples, settings.seed)


def draws(fits: Mapping[str, Directivity], settings: Settings) -> dict[str, list[float]]:
    """Length and speed under the wild bootstrap, by both the durations and the widths.

    Noise adds to a vector's length whichever way it points. So each resample's length is mirrored
    about the fit's, which turns that excess into the allowance that it calls for.
    """
    all_lengths_km: list[float] = []
    all_speeds_km_s: list[float] = []
    durations_s, _ = _resampled(fits["duration_s"], settings)
    for fit in (fits[name] for name in ("duration_s", "width_s") if name in fits):
        intercepts, vectors = _resampled(fit, settings)
        positive = (intercepts > 0) & (durations_s > 0)
        speeds_km_s = np.linalg.norm(vectors, axis=1)[positive] / intercepts[positive]
        all_lengths_km += _mirrored(speeds_km_s * durations_s[positive], fit.length_km)
        all_speeds_km_s += _mirrored(speeds_km_s, fit.rupture_velocity_km_s)
    return {"length_km": all_lengths_km, "rupture_velocity_km_s": all_speeds_km_s}


def _mirrored(values: Array, about: float) -> list[float]:
    return (about**2 / values.clip(1e-12)).tolist()


def line_ranges(
    fits: Mapping[str, Directivity], best: Directivity, settings: Settings
) -> dict[str, Interval]:
    """Those of length and speed, by their keys in ``result.json``."""
    values = {"length_km": best.length_km, "rupture_velocity_km_s": best.rupture_velocity_km_s}
    return {
        key: ninety_percent(values[key], drawn, MODEL_ERRORS[key])
        for key, drawn in draws(fits, settings).items()
    }


def duration_range_s(durations: Directivity, settings: Settings) -> Interval:
    """That of T0, from the regression of the durations."""
    intercepts_s, _ = _resampled(durations, settings)
    return ninety_percent(durations.duration_s, intercepts_s.clip(0), DURATION_ERROR)


def moment_ratio_range(pulses: Sequence[Measured], settings: Settings) -> Interval:
    """That of the pulses' median area, by a bootstrap over stations."""
    areas = np.array([each.marks.area for each in pulses])
    stations, rows = np.unique([each.function.station.id for each in pulses], return_inverse=True)
    resamples = bootstrap_counts(stations.size, _RATIO_RESAMPLES, settings.seed)
    medians = [np.median(np.repeat(areas, counts[rows])) for counts in resamples]
    return ninety_percent(float(np.median(areas)), medians, RATIO_ERROR)
