"""Whether the data tell the fault plane from the auxiliary plane.

A lower misfit alone does not: even for a point source, one plane can fit twice as well as the
other. So the plane counts as resolved only if every check here passes.
"""

import numpy as np
from numpy.typing import NDArray

from workbench.methods.mrf.bootstrap import Bootstrap
from workbench.methods.mrf.cross_validation import MIN_STATIONS, scan_smoothing
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.search import Search
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.suitability import coverage_check
from workbench.solve.statistics import Check, paired_confidence, variance_ratio_confidence
from workbench.solve.verdict import CONFIDENCE, Verdict, at_confidence, fit_check

_SMOOTHING_FACTORS = (0.1, 0.3, 1.0, 3.0)


def judge(search: Search, resampled: Bootstrap | None, settings: Settings) -> Verdict:
    """Check coverage and fit, then that there is any directivity, then that the planes differ."""
    best = search.best
    count = len(best.rates.stations)
    checks = [
        coverage_check(count, best.rates.azimuth_gap_deg),
        fit_check(best.variance_reduction),
    ]
    if count < MIN_STATIONS:
        return Verdict(tuple(checks))
    held_out = _held_out(best, settings)
    checks.append(
        at_confidence(
            "directivity",
            "the fault predicts left-out stations better than one common pulse",
            paired_confidence(_common_pulse_misfits(best.rates), held_out),
        )
    )
    if len(search.planes) < 2:
        return Verdict((*checks, Check("planes", False, "only one plane was tried")))
    other = search.on_plane(3 - best.plane_number).best
    checks += [
        at_confidence(
            "variance",
            f"the other plane's variance, {other.variance / best.variance:.2f} times this one's, "
            "is larger",
            variance_ratio_confidence(
                other.variance, other.degrees_of_freedom, best.variance, best.degrees_of_freedom
            ),
        ),
        at_confidence(
            "prediction",
            "this plane predicts left-out stations better than the other",
            paired_confidence(_held_out(other, settings), held_out),
        ),
    ]
    if resampled is not None:
        share = resampled.share(best.plane_number)
        detail = f"this plane wins {share:.0%} of the resamples (needs {CONFIDENCE:.0%})"
        checks.append(Check("bootstrap", share >= CONFIDENCE, detail))
    return Verdict(tuple(checks))


def _held_out(model: SlipModel, settings: Settings) -> NDArray[np.float64]:
    """Errors at left-out stations, at the smoothing that suits this plane best.

    A smoothing that is too strong for one plane must not count as evidence against that plane.
    """
    smoothings = dict.fromkeys(model.smoothing * factor for factor in _SMOOTHING_FACTORS)
    errors = scan_smoothing(model, settings, tuple(smoothings)).held_out
    assert errors is not None
    return errors[errors.sum(axis=1).argmin()]


def _common_pulse_misfits(rates: MomentRates) -> NDArray[np.float64]:
    """Each station's misfit to the mean pulse: what a point source of any time function leaves.

    Each phase that three stations share gets a mean of its own, so that a wrong t*, which widens
    all S pulses alike, cannot pass for directivity. The factor n / (n - 1) makes the misfit that to
    the true common pulse, which no prediction from other stations could beat.
    """
    phases = np.array([trace.phase for trace in rates.traces])
    squares = np.empty(phases.size)
    for phase in set(phases):
        own = phases == phase
        shared = np.unique(rates.station_index[own]).size >= MIN_STATIONS
        peers = own if shared else np.ones_like(own)
        count = np.unique(rates.station_index[peers]).size
        residuals = rates.values[own] - rates.values[peers].mean(axis=0)
        squares[own] = (residuals**2).sum(axis=1) * count / (count - 1)
    return np.bincount(rates.station_index, squares) / (rates.values**2).sum()
