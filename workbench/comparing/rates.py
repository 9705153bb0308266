"""Two moment rates on one time axis."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.comparing.side import NotComparable, Side
from workbench.display import Brief
from workbench.io.readers.model_origin import UNDATED, has_time_of_day
from workbench.results.origin import Origin

Vector = NDArray[np.float64]
_SAMPLES = 2000
_DAY_S = 86400.0


@dataclass(frozen=True, eq=False)
class CommonRates(Brief):
    """Both models' moment rates at the same times.

    Attributes
    ----------
    times_s
        After the first model's origin time.
    first_nm_s, second_nm_s
        In N m/s.
    delay_s
        The second model's origin time after the first's. It is None if one of them has no time
        of day; each moment rate then counts from its own origin.
    """

    times_s: Vector
    first_nm_s: Vector
    second_nm_s: Vector
    delay_s: float | None

    @property
    def correlation(self) -> float:
        """The normalised cross-correlation at zero lag, which quiet time around does not alter."""
        one, two = (each / np.linalg.norm(each) for each in (self.first_nm_s, self.second_nm_s))
        return float(one @ two)

    @property
    def centroid_difference_s(self) -> float:
        """The first's centroid time after the second's."""
        first_s = np.average(self.times_s, weights=self.first_nm_s)
        return float(first_s - np.average(self.times_s, weights=self.second_nm_s))


def common_rates(first: Side, second: Side) -> CommonRates:
    """The rates on the same absolute time. `NotComparable` says why there are none."""
    delay_s = origin_delay_s(first.origin, second.origin)
    one_s = np.concatenate([each.times_s for each in first.functions])
    two_s = np.concatenate([each.times_s for each in second.functions])
    if delay_s and abs(delay_s) > np.ptp(one_s) + np.ptp(two_s):
        raise NotComparable(f"the origin times differ by {abs(delay_s):.0f} s")
    shift_s = delay_s or 0.0
    start_s, end_s = (
        min(one_s.min(), two_s.min() + shift_s),
        max(one_s.max(), two_s.max() + shift_s),
    )
    times_s = np.linspace(start_s, end_s, _SAMPLES)
    rates = [_sampled(first, times_s), _sampled(second, times_s - shift_s)]
    if not all(each.sum() > 0 for each in rates):
        raise NotComparable("one of the moment rates releases no moment")
    return CommonRates(times_s, first_nm_s=rates[0], second_nm_s=rates[1], delay_s=delay_s)


def origin_delay_s(first: Origin | None, second: Origin | None) -> float | None:
    """The second origin time after the first, or None if one has no time of day."""
    if first is None or second is None:
        return None
    one, two = first.event.time, second.event.time
    if has_time_of_day(one) and has_time_of_day(two):
        return float(two - one)
    if UNDATED not in (one, two) and abs(two - one) > 2 * _DAY_S:  # a date may be a local one
        raise NotComparable(f"the earthquakes are dated {one.date} and {two.date}")
    return None


def _sampled(side: Side, times_s: Vector) -> Vector:
    """The sum over the subevents."""
    rates = [np.interp(times_s, each.times_s, each.rates_nm_s, 0, 0) for each in side.functions]
    return np.sum(rates, axis=0)
