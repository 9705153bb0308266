"""The 90% ranges of a line source's length and speed."""

from collections.abc import Mapping

import numpy as np

from workbench._legacy import Range
from workbench.faulting.ranges import ninety_percent
from workbench.methods.egf.directivity import Directivity
from workbench.methods.egf.settings import Settings

MODEL_ERRORS = {"length_km": 0.14, "rupture_velocity_km_s": 0.14}
"""In the logarithm: a rupture has width and uneven slip, and all pulses' ends are blurred alike."""


def draws(fits: Mapping[str, Directivity], settings: Settings) -> dict[str, list[float]]:
    """Length and speed under the wild bootstrap, by both the durations and the widths.

    Noise adds to a vector's length whichever way it points. So each resample's length is mirrored
    about the fit's, which turns that excess into the allowance that it calls for.
    """
    found: dict[str, list[float]] = {name: [] for name in MODEL_ERRORS}
    groups = np.unique([each.station for each in fits["duration_s"].readings], return_inverse=True)
    options = groups[1], settings.resamples, settings.seed
    durations_s = fits["duration_s"].fit.resampled(*options)[0]
    for fit in (fits[name] for name in ("duration_s", "width_s") if name in fits):
        intercepts, vectors = fit.fit.resampled(*options)
        positive = (intercepts > 0) & (durations_s > 0)
        speeds = np.linalg.norm(vectors, axis=1)[positive] / intercepts[positive]
        for name, values in zip(
            MODEL_ERRORS, (speeds * durations_s[positive], speeds), strict=True
        ):
            found[name] += (getattr(fit, name) ** 2 / values.clip(1e-12)).tolist()
    return found


def line_ranges(
    fits: Mapping[str, Directivity], best: Directivity, settings: Settings
) -> dict[str, Range]:
    """By their keys in ``result.json``."""
    return {
        name: ninety_percent(getattr(best, name), values, MODEL_ERRORS[name])
        for name, values in draws(fits, settings).items()
    }
