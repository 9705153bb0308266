"""Clipping, found from the samples alone.

Hard clipping leaves flat tops with sharp shoulders at a record's extreme value. Soft clipping
leaves none: the digitiser's own filters round them off and overshoot its full scale. It shows only
as counts that come close to the full scale of a 24-bit or 26-bit digitiser and go little further.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_FULL_SCALES = (2.0**23, 2.0**25)
_SOFT_ONSET, _SOFT_OVERSHOOT = 0.9, 1.4  # fractions of full scale
_FEWEST_LEVELS = 256  # in a coarser record, rounding alone makes flat tops
_NEIGHBOURHOOD = 50  # samples


def are_counts(samples: NDArray[np.floating]) -> bool:
    """Whether the samples are whole numbers and not all zero; NaN is ignored."""
    return bool(not np.any(np.abs(samples - np.rint(samples)) > 0) and peak(samples) > 0)


def peak(samples: NDArray[np.floating]) -> float:
    """The largest absolute value; NaN is ignored."""
    return float(np.fmax.reduce(np.abs(samples), initial=0.0))


def runs(mask: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The first index and the index after the last of each run of True, a row each.

    >>> runs(np.array([True, True, False, True])).tolist()
    [[0, 2], [3, 4]]
    """
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def resolution(samples: NDArray[np.floating]) -> float:
    """The smallest step that a record takes; infinite where it takes none."""
    steps = np.abs(np.diff(samples))
    return float(steps.min(where=steps > 0, initial=np.inf))


def starts_at_rest(samples: NDArray[np.floating]) -> bool:
    """Whether a record begins with no noise at all, as only synthetic or padded ones do."""
    return bool(np.ptp(samples[:10]) <= 1e-11 * peak(samples))


def full_scale(components: Sequence[NDArray[np.floating]]) -> float | None:
    """The digitiser's full scale, where the components of one sensor seem to have reached it.

    One component that goes far beyond a full scale clears the others, which share its digitiser.
    """
    if all(map(are_counts, components)):
        largest = max(map(peak, components))
        for scale in _FULL_SCALES:
            if _SOFT_ONSET * scale <= largest <= _SOFT_OVERSHOOT * scale:
                return scale
    return None


def near_full_scale(samples: NDArray[np.floating], scale: float | None) -> NDArray[np.bool_]:
    """Which samples are softly clipped, given the result of ``full_scale``."""
    return np.abs(samples) >= (np.inf if scale is None else _SOFT_ONSET * scale)


def at_limit(samples: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which samples are hard clipped. A lone sample at the limit has lost next to nothing.

    >>> wave = 9000 * np.sin(np.arange(100) / 10)
    >>> int(at_limit(wave.round()).sum()), int(at_limit(wave.round().clip(max=8000)).sum())
    (0, 20)
    """
    clipped = np.zeros(samples.size, bool)
    present = samples[np.isfinite(samples)]
    if present.size < 5:
        return clipped
    low, high = float(present.min()), float(present.max())
    middle = float(np.median(present[:: 1 + present.size // 2000]))
    counts, smallest_step = are_counts(present), resolution(present)
    for limit in (low, high):
        height = abs(limit - middle)
        step = 1.0 if counts else smallest_step
        step = max(step, float(np.spacing(np.float32(abs(limit)))))
        if height < max(0.1 * (high - low), _FEWEST_LEVELS * step):
            continue
        shortfall = np.abs(samples - limit)
        flat = shortfall == 0
        tops = _flat_tops(shortfall, flat, 3, 8 * step)
        if counts and _flat_tops(shortfall, shortfall <= 1e-3 * height, 8, 0.05 * height):
            clipped |= shortfall <= 1e-3 * height  # an analogue limit, with noise on it
        elif counts and flat.sum() > 2 and np.log2(abs(limit) + (limit > 0)).is_integer():
            clipped |= flat
        elif tops > 1 or (tops and (counts or low == -high or not starts_at_rest(present))):
            clipped |= flat  # one flat top in a record with no noise is the pulse's own shape
    where = np.flatnonzero(clipped)
    apart = np.diff(where, prepend=-np.inf, append=np.inf) > _NEIGHBOURHOOD
    clipped[where[apart[:-1] & apart[1:]]] = False
    return clipped


def _flat_tops(
    shortfall: NDArray[np.floating], flat: NDArray[np.bool_], shortest: int, drop: float
) -> int:
    """How many runs fall away on both sides, within half their length, as no smooth peak does."""
    first, after = runs(flat).T
    reach = (after - first + 1) // 2
    before = shortfall[np.maximum(first - reach, 0)]
    behind = shortfall[np.minimum(after - 1 + reach, shortfall.size - 1)]
    return int(np.sum((after - first >= shortest) & (np.fmin(before, behind) > drop)))
