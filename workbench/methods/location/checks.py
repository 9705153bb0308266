"""The rules by which apparent durations are said to fit one end point."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.results.check import Check, Rule, Severity
from workbench.solve.directions import unit_vectors

Array = NDArray[np.float64]

_ALARM = 0.99  # the confidence at which one end point is rejected
_END_UNKNOWNS = 4
_SECOND_END_SHARE = 0.1  # of the durations' variance

COVERAGE = Rule(
    name="coverage",
    measure="longest semi-axis of the end's 95% ellipsoid",
    needs="below",
    limit="the distance that P travels in the median duration",
    severity=Severity.VERDICT,
    failure="The end is uncertain by {value}, which is more than the {limit} that P travels in "
    "the median duration. Add rays that leave in other directions.",
    written="{:.3g} km",
)
DIRECTIVITY = Rule(
    name="directivity",
    measure="ratio of the end's distance from the hypocentre to its 95% error in that direction",
    needs="above",
    limit=1.0,
    severity=Severity.VERDICT,
    failure="The hypocentre lies inside the end's 95% ellipsoid, so the directivity is not "
    "significant.",
)
SPEED = Rule(
    name="speed",
    measure="end's distance from the hypocentre",
    needs="at most",
    limit="the distance that P travels by the end's time",
    severity=Severity.VERDICT,
    failure="The end lies {value} from the hypocentre, but even P travels only {limit} by then.",
    written="{:.3g} km",
)
ONE_END = Rule(
    name="one end",
    measure="share of the durations' variance that a second end explains",
    needs="below",
    limit="a tenth, or what an F test finds significant at 99% if that is more",
    severity=Severity.VERDICT,
    failure="A second end explains {value} of the durations' variance, and the limit is {limit}.",
    written="{:.0%}",
    note="It is made with ten durations or more.",
)
SCATTER = Rule(
    name="scatter",
    measure="ratio of the residuals to the stated errors",
    needs="below",
    limit="what a χ² test allows at 99%",
    severity=Severity.VERDICT,
    failure="The residuals are {value} times the stated errors, and chance explains only {limit}.",
    written="{:.2f}",
    note="It is made if every duration states an error.",
)


def scatter_check(misfits: Array, freedom: int) -> Check:
    """A χ² test of residuals that were divided by their stated errors."""
    allowed = special.chdtri(freedom, 1 - _ALARM)
    ratio = math.sqrt(misfits @ misfits / freedom)
    return SCATTER.check(ratio, limit=math.sqrt(allowed / freedom))


def second_end_check(
    design: Array, slowness: Array, seen_s: Array, errors_s: Array, misfits: Array
) -> Check | None:
    """An F test of two ends against one; None where the durations are too few.

    A station sees the later of two ends, and max(a, b) = (a + b + |a − b|) / 2. So a second end
    adds a term L |s · u − c| with L > 0, whose direction u and kink c are searched on a grid. The
    two corners of one wide front give such a term too, so a small one is let pass.
    """
    freedom = misfits.size - 2 * _END_UNKNOWNS
    if freedom < 2:
        return None
    axes = unit_vectors(*np.meshgrid(np.arange(0, 180, 10), np.arange(10, 180, 20))).reshape(-1, 3)
    along = axes @ slowness.T
    kinks = np.quantile(along, np.linspace(0.15, 0.85, 8), axis=1)
    terms = (np.abs(along - kinks[..., None]) / errors_s).reshape(-1, misfits.size)
    basis = np.linalg.qr(design)[0]
    terms -= terms @ basis @ basis.T
    gain = float(((terms @ misfits).clip(0) ** 2 / ((terms**2).sum(axis=1) + 1e-18)).max())

    # The gain is significant where it is this many times the misfit that it leaves.
    odds = special.fdtri(_END_UNKNOWNS, freedom, _ALARM) * _END_UNKNOWNS / freedom
    significant_gain = float(misfits @ misfits) * odds / (1 + odds)
    deviations = (seen_s - np.average(seen_s, weights=errors_s**-2)) / errors_s
    variance = max(float(deviations @ deviations), 1e-12)
    return ONE_END.check(gain / variance, limit=max(_SECOND_END_SHARE, significant_gain / variance))
