"""This method's part in the verdict on the plane: its point source, and the bootstrap."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from workbench.faulting.cross_validation import MIN_STATIONS
from workbench.faulting.verdict import Contender, judge_plane
from workbench.methods.mrf.bootstrap import Bootstrap
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.search import Search
from workbench.processing.pulses.rates import MomentRates
from workbench.results.check import Rule, Severity, Verdict
from workbench.results.rules import CONFIDENCE

BOOTSTRAP = Rule(
    name="bootstrap",
    measure="share of the resampled sets of stations in which this plane fits best",
    needs="at least",
    limit=CONFIDENCE,
    severity=Severity.VERDICT,
    failure="This plane fits best in only {value} of the resampled sets of stations, and {limit} "
    "is needed.",
    written="{:.0%}",
)


def judge(
    search: Search,
    resampled: Bootstrap | None,
    errors: Callable[[SlipModel, Sequence[float]], NDArray[np.float64]],
    point_errors: Callable[[], NDArray[np.float64]],
) -> Verdict:
    """The checks of `judge_plane`, and that the plane wins the resamples.

    ``errors`` gives a model's misfits at stations left out, for some smoothings.
    """

    def contender(model: SlipModel) -> Contender:
        own = partial(errors, model)
        return Contender(model.variance, model.degrees_of_freedom, model.smoothing, own)

    best, rates = search.best, search.best.rates
    other = contender(search.on_plane(3 - best.plane_number).best) if search.planes[1:] else None
    verdict = judge_plane(rates, best.variance_reduction, contender(best), other, point_errors)
    if resampled is None or other is None:
        return verdict
    return Verdict((*verdict.checks, BOOTSTRAP.check(resampled.share(best.plane_number))))


def common_pulse_misfits(rates: MomentRates) -> NDArray[np.float64]:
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
