"""The few tests and resampling schemes that the methods share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


def variance_ratio_confidence(
    larger: float, larger_freedom: float, smaller: float, smaller_freedom: float
) -> float:
    """The F test's confidence that one variance really is larger than another.

    >>> round(variance_ratio_confidence(2.124, 20, 1.0, 20), 3)
    0.95
    """
    if smaller <= 0:
        return 1.0 if larger > 0 else 0.5
    return float(special.fdtr(larger_freedom, smaller_freedom, larger / smaller))


def paired_confidence(larger: ArrayLike, smaller: ArrayLike) -> float:
    """The confidence that positive errors are larger than their partners: a t test on log ratios.

    Each pair counts once however many samples it sums, so correlated samples do not inflate it.
    """
    tiny = np.finfo(float).tiny
    ratios = np.log(np.maximum(larger, tiny)) - np.log(np.maximum(smaller, tiny))
    if ratios.size < 2 or not ratios.any():
        return 0.5
    error = max(ratios.std(ddof=1) / np.sqrt(ratios.size), 1e-12)
    return float(special.stdtr(ratios.size - 1, ratios.mean() / error))


def bootstrap_counts(items: int, resamples: int, seed: int) -> NDArray[np.int64]:
    """How often each item is drawn in each resample with replacement, a row a resample."""
    return np.random.default_rng(seed).multinomial(items, np.full(items, 1 / items), resamples)


def central_range(values: ArrayLike, share: float = 0.9) -> tuple[float, float]:
    """The narrowest pair of the values that leaves at most (1 - share) / 2 on either side."""
    tail = (1 - share) / 2
    values = np.asarray(values, float)
    return (
        float(np.quantile(values, tail, method="lower")),
        float(np.quantile(values, 1 - tail, method="higher")),
    )
