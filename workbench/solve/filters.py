"""The Gaussian low-pass, and how many independent samples a filtered trace holds.

A Gaussian has no side lobes and no delay: a positive pulse stays positive, keeps its area and
centroid, and spreads over a few samples only, which keeps kernels sparse.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

from workbench.errors import InputError

GAUSSIAN_REACH = 3.5
"""Standard deviations beyond which the filter's impulse response is neglected."""
_WEIGHTS_AT_ONCE = 2**22
_MOST_WEIGHTS = 2**30


def gaussian_gain(frequencies_hz: ArrayLike, corner_hz: float) -> NDArray[np.float64]:
    """The filter's gain, 2^-(f / corner)².

    >>> gaussian_gain([0, 0.2, 0.4], 0.2).tolist()
    [1.0, 0.5, 0.0625]
    """
    return np.exp2(-((np.asarray(frequencies_hz, float) / corner_hz) ** 2))


def gaussian_width_s(corner_hz: float) -> float:
    """The standard deviation of the filter's impulse response."""
    return math.sqrt(2 * math.log(2)) / (2 * math.pi * corner_hz)


def filtered_boxcar(times_s: ArrayLike, duration_s: float, corner_hz: float) -> NDArray[np.float64]:
    """A unit-area boxcar that starts at time zero, after the low-pass."""
    times, width = np.asarray(times_s, float), gaussian_width_s(corner_hz)
    return (ndtr(times / width) - ndtr((times - duration_s) / width)) / duration_s


def filtered_at(
    samples: NDArray[np.float64],
    start_s: float,
    interval_s: float,
    times_s: NDArray[np.float64],
    corner_hz: float,
) -> NDArray[np.float64]:
    """A trace after the low-pass, at any times. It counts as zero outside its own span.

    The corner should be below half the trace's Nyquist frequency. The filter may span 2²²
    samples, and 2³⁰ over all the times together; InputError says if it would span more.
    """
    width = gaussian_width_s(corner_hz)
    reach = math.ceil(5 * width / interval_s)
    span = 2 * reach + 1
    if span > _WEIGHTS_AT_ONCE or span * times_s.size > _MOST_WEIGHTS:
        raise InputError(
            f"a low-pass at {corner_hz:g} Hz spans {span:,} samples at each of {times_s.size:,} "
            f"times, and the limits are {_WEIGHTS_AT_ONCE:,} at one time and {_MOST_WEIGHTS:,} in "
            "all; raise lowpass_hz, or decimate the records"
        )
    filtered = np.empty(times_s.size)
    step = _WEIGHTS_AT_ONCE // span
    for first in range(0, times_s.size, step):
        some_s = times_s[first : first + step, None]
        index = np.rint((some_s - start_s) / interval_s).astype(int) + np.arange(-reach, reach + 1)
        weights = np.exp(-0.5 * ((start_s + index * interval_s - some_s) / width) ** 2)
        inside = (index >= 0) & (index < samples.size)
        values = np.where(inside, samples.take(index, mode="clip"), 0.0)
        filtered[first : first + step] = (weights * values).sum(axis=1) / weights.sum(axis=1)
    return filtered


def independent_samples(count: float, interval_s: float, bandwidth_hz: float) -> float:
    """Samples times the share of the spectrum that passes (Kuge & Kawakatsu 1992, eq. 2).

    >>> independent_samples(600, 0.1, 0.5)
    60.0
    """
    return count * min(2 * bandwidth_hz * interval_s, 1.0)
