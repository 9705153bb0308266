"""Whether the data tell the fault plane from the auxiliary plane.

A lower misfit alone does not: even for a point source, one plane can fit twice as well as the
other. So the plane counts as resolved only if every check here passes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workbench.faulting.cross_validation import MIN_STATIONS, Vector
from workbench.processing.prepared import Prepared
from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.results.quantity import Statement
from workbench.results.rules import (
    AZIMUTH_GAP,
    GOOD_FIT,
    RELIABLE,
    STATIONS,
    USABLE_FIT,
    confidence_rule,
)
from workbench.solve.statistics import paired_confidence, variance_ratio_confidence
from workbench.source.tensor import NodalPlane

_SMOOTHING_FACTORS = (0.1, 0.3, 1.0, 3.0)

COVERAGE = Rule(
    name="coverage",
    measure="number of failed checks on the station coverage",
    needs="at most",
    limit=0,
    severity=Severity.VERDICT,
    failure="The stations are too few, or lie too much on one side, to locate slip on a fault.",
    written="{:.0f}",
    note="These are `stations` and `azimuth gap`.",
    success="There are enough stations, spread widely enough, to locate slip on a fault.",
)
DIRECTIVITY = confidence_rule(
    "directivity",
    "a finite fault predicts left-out stations better than a point source",
    Severity.WARNING,
    failure="Directivity is not significant: a point source predicts the stations about as well "
    "as a finite fault ({value} confidence, where {limit} is needed). The rupture velocity, area "
    "and stress drop then rest more on the model than on the data.",
    note=f"It needs {MIN_STATIONS} stations, as do the checks between the planes.",
    superseded_by=(COVERAGE.name,),
)
BOTH_PLANES = Rule(
    name="planes",
    measure="number of nodal planes that were tried",
    needs="at least",
    limit=2,
    severity=Severity.VERDICT,
    failure="Only one plane was tried.",
    written="{:.0f}",
    note="It is listed only when the settings hold one plane.",
)
VARIANCE = confidence_rule(
    "variance",
    "the other plane fits worse (F test)",
    failure="The other plane does not fit significantly worse: it leaves {ratio:.2f} times this "
    "one's variance ({value} confidence, where {limit} is needed).",
)
PREDICTION = confidence_rule(
    "prediction",
    "this plane predicts left-out stations better than the other",
    failure="This plane does not predict left-out stations significantly better than the other "
    "({value} confidence, where {limit} is needed).",
)
RULES = (
    STATIONS,
    AZIMUTH_GAP,
    USABLE_FIT,
    GOOD_FIT,
    DIRECTIVITY,
    COVERAGE,
    BOTH_PLANES,
    VARIANCE,
    PREDICTION,
    RELIABLE,
)


@dataclass(frozen=True)
class Contender:
    """A model's variance and its degrees of freedom, and its errors at stations left out.

    ``errors`` gives those for several smoothings, a row each; ``smoothing`` is the model's own.
    """

    variance: float
    freedom: float
    smoothing: float
    errors: Callable[[Sequence[float]], Vector]

    def held_out(self) -> Vector:
        """At the smoothing that suits it best, so that a wrong one is no evidence against it."""
        errors = self.errors([*dict.fromkeys(self.smoothing * k for k in _SMOOTHING_FACTORS)])
        return errors[errors.sum(axis=1).argmin()]


def coverage_checks(data: Prepared) -> tuple[Check, Check]:
    """Whether the stations are enough, and surround the source enough, to place slip on a fault."""
    return STATIONS.check(len(data.stations)), AZIMUTH_GAP.check(data.azimuth_gap_deg)


def data_checks(data: Prepared, variance_reduction: float) -> tuple[Check, ...]:
    """The checks on coverage, on the fit and on the data, on which any slip model rests."""
    return (*coverage_checks(data), USABLE_FIT.check(variance_reduction), *data.checks)


def judge_plane(
    data: Prepared,
    variance_reduction: float,
    best: Contender,
    other: Contender | None,
    point_errors: Callable[[], Vector],
) -> Verdict:
    """Check coverage and fit, then that there is any directivity, then that the planes differ.

    ``other`` is the other plane's best. ``point_errors`` are each station's for a point source.
    """
    failed = sum(not each.passed for each in coverage_checks(data))
    checks = [COVERAGE.check(failed), GOOD_FIT.check(variance_reduction)]
    if len(data.stations) < MIN_STATIONS:
        return Verdict(tuple(checks))
    ours = best.held_out()
    checks.append(DIRECTIVITY.check(paired_confidence(point_errors(), ours)))
    if other is None:
        return Verdict((*checks, BOTH_PLANES.check(1)))
    larger = variance_ratio_confidence(other.variance, other.freedom, best.variance, best.freedom)
    checks.append(VARIANCE.check(larger, ratio=other.variance / best.variance))
    checks.append(PREDICTION.check(paired_confidence(other.held_out(), ours)))
    return Verdict(tuple(checks))


def plane_statement(plane: NodalPlane, verdict: Verdict, choice: str = "") -> Statement:
    """The verdict in words. ``choice`` says why a plane that is not resolved is the one shown."""
    if verdict.resolved:
        words = f"The fault is the nodal plane {plane} (strike/dip/rake)."
    else:
        words = "The data do not show which nodal plane is the fault. "
        words += choice or f"The model is shown on {plane}, which fits best."
    return Statement(
        key="plane",
        label="fault plane",
        answer=f"{plane}, {verdict.word}",
        sentence=words,
        settled=verdict.resolved,
    )
