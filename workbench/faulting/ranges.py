"""One 90% range for a quantity, from repeated inversions and from what none of them can show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from workbench.faulting.slip import Slip
from workbench.results.check import Check, Rule, Severity
from workbench.results.frames import frame_of_columns
from workbench.results.intervals import central, central_angles
from workbench.results.point_source import SourceFunction
from workbench.results.quantity import Interval, Quantity
from workbench.solve.directions import bearing_deg

if TYPE_CHECKING:
    import pandas

Measures = Mapping[str, float]

_NORMAL = special.ndtri((np.arange(200) + 0.5) / 200)
_OFFSETS = ("centroid_north_km", "centroid_east_km", "centroid_down_km")


@dataclass(frozen=True)
class ModelErrors:
    """Standard deviations that resampling cannot show.

    Real fronts are uneven, and real slip is rough below the records' resolution, at every station
    alike. docs/validation.md says how these were measured.

    Parameters
    ----------
    logarithmic
        Of the logarithm of positive quantities, by key. One that is not named has none.
    centroid
        Of each component of the centroid's place, as a share of the second-moment length.
    """

    logarithmic: Mapping[str, float]
    centroid: float

    def without(self, key: str) -> ModelErrors:
        """The same with no error in a quantity that the settings hold."""
        return ModelErrors({**self.logarithmic, key: 0.0}, self.centroid)


def ninety_percent(best: float, draws: ArrayLike, model_error: float = 0.0) -> Interval:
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
    low, high = central(np.asarray(draws, float)[:, None] * np.exp(model_error * _NORMAL))
    return min(low, best), max(high, best)


def measures(model: Slip) -> dict[str, float]:
    """What gets a range, by the quantity's key. Each draw is measured like the best model."""
    moments = model.second_moments
    return {
        "rupture_velocity_km_s": model.rupture_velocity_km_s,
        "duration_s": model.rupture.duration_s,
        "area_km2": model.area_km2,
        "stress_drop_mpa": model.stress_drop_mpa,
        "peak_slip_m": model.peak_slip_m,
        "mean_slip_m": model.mean_slip_m,
        "centroid_time_s": model.centroid_time_s,
        "second_moment_length_km": moments.length_km,
        "second_moment_width_km": moments.width_km,
        "second_moment_duration_s": moments.duration_s,
        **dict(zip(_OFFSETS, model.centroid_ned_km.tolist(), strict=True)),
    }


def intervals_of(
    best: Measures, draws: Sequence[Measures], errors: ModelErrors
) -> dict[str, Interval]:
    """The 90% range of each of the `measures`, and of the centroid's distance and azimuth.

    Parameters
    ----------
    best
        The reported values. Keys beyond those of `measures` must be of positive quantities.
    draws
        The same from each repeated inversion, on both planes if neither is resolved.
    errors
        What the draws cannot show.

    Returns
    -------
    dict
        (low, high) by key; empty without draws.
    """
    if not draws:
        return {}
    found = {
        key: ninety_percent(value, [draw[key] for draw in draws], errors.logarithmic.get(key, 0.0))
        for key, value in best.items()
        if key not in _OFFSETS
    }
    error_km = errors.centroid * best["second_moment_length_km"]
    scatter_km = error_km * np.random.default_rng(0).standard_normal((200, 3))
    drawn_km = np.array([[draw[key] for key in _OFFSETS] for draw in draws])
    offsets_km = (drawn_km[:, None] + scatter_km).reshape(-1, 3)
    found |= {key: central(column) for key, column in zip(_OFFSETS, offsets_km.T, strict=True)}
    north_km, east_km, _ = offsets_km.T
    found["centroid_distance_km"] = central(np.hypot(north_km, east_km))
    found["centroid_azimuth_deg"] = central_angles(
        bearing_deg([best[key] for key in _OFFSETS]), np.degrees(np.arctan2(east_km, north_km))
    )
    return found


def moment_rate_range(draws: Sequence[SourceFunction]) -> pandas.DataFrame:
    """At each time, the central 90% of some models' moment rates."""
    end_s = float(np.quantile([each.times_s[-1] for each in draws], 0.95))
    times_s = np.linspace(0, end_s, draws[0].times_s.size)
    rates_nm_s = [np.interp(times_s, each.times_s, each.rates_nm_s, right=0) for each in draws]
    low, high = np.quantile(rates_nm_s, [0.05, 0.95], axis=0)
    return frame_of_columns({"time_s": times_s, "low_nm_s": low, "high_nm_s": high})


def main_ranges(intervals: Mapping[str, Interval]) -> dict[str, Interval]:
    """The key ``ranges`` of ``result.json``, in which ``length_km`` is the second-moment length."""
    if not intervals:
        return {}
    keys = ("rupture_velocity_km_s", "area_km2", "stress_drop_mpa")
    return {key: intervals[key] for key in keys} | {
        "length_km": intervals["second_moment_length_km"]
    }


def _spread_rule(name: str, factor: float) -> Rule:
    return Rule(
        name=f"{name} range",
        measure=f"factor that the 90% range of the {name} spans",
        needs="at most",
        limit=factor,
        severity=Severity.VERDICT,
        failure=f"The {name} is not resolved: its 90% range spans a factor of {{value}}, and the "
        "limit is {limit}.",
        note="A wider range says little more than is known of any earthquake.",
    )


SPEED_SPREAD = _spread_rule("rupture velocity", 2)
LENGTH_SPREAD = _spread_rule("length", 4)
STRESS_DROP_SPREAD = _spread_rule("stress drop", 30)


def spread_check(rule: Rule, quantity: Quantity) -> Check | None:
    """Whether a positive quantity's range is narrow enough to say anything; None without one."""
    if quantity.interval is None:
        return None
    return rule.check(quantity.high / max(quantity.low, 1e-6 * quantity.high))
