"""One 90% range for a quantity, from repeated inversions and from what none of them can show."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

Range = tuple[float, float]

MODEL_ERRORS = {
    "rupture_velocity_km_s": 0.08,
    "area_km2": 0.22,
    "stress_drop_mpa": 0.33,
    "length_km": 0.08,
}
"""Standard deviations of the logarithm that resampling cannot show.

Real fronts are uneven, and real slip is rough below the records' resolution, at every station
alike. docs/validation.md says how these were measured.
"""
_NORMAL = special.ndtri((np.arange(200) + 0.5) / 200)


def ninety_percent(best: float, draws: ArrayLike, model_error: float = 0.0) -> Range:
    """The central 90% of a positive quantity, widened if need be to hold ``best``.

    Parameters
    ----------
    best
        The value that is reported.
    draws
        Its values in repeated inversions, each with other stations, onsets, smoothing and so on.
    model_error
        The standard deviation of a further, independent error in its logarithm.

    Returns
    -------
    low, high
        In the units of ``best``.

    Examples
    --------
    >>> [round(end, 1) for end in ninety_percent(10, [10], 0.1)]
    [8.5, 11.8]
    """
    values = np.asarray(draws, float)[:, None] * np.exp(model_error * _NORMAL)
    low, high = np.quantile(values, [0.05, 0.95])
    return min(float(low), best), max(float(high), best)


def ranges_of(
    best: Mapping[str, float],
    draws: Sequence[Mapping[str, float]],
    model_errors: Mapping[str, float] = MODEL_ERRORS,
) -> dict[str, Range]:
    """`ninety_percent` of each quantity in ``best``: the key ``ranges`` of ``result.json``.

    Parameters
    ----------
    best
        The reported values by name. ``length_km`` is that of the second moments.
    draws
        The same from each repeated inversion, on both planes if neither is resolved.
    model_errors
        By name, as in `ninety_percent`; none for a name that is not there.

    Returns
    -------
    dict
        (low, high) by name.
    """
    return {
        name: ninety_percent(value, [draw[name] for draw in draws], model_errors.get(name, 0.0))
        for name, value in best.items()
    }
