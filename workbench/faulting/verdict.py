"""Whether the data tell the fault plane from the auxiliary plane.

A lower misfit alone does not: even for a point source, one plane can fit twice as well as the
other. So the plane counts as resolved only if every check here passes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from workbench.faulting.cross_validation import MIN_STATIONS, Vector
from workbench.processing.prepared import Prepared
from workbench.solve.statistics import Check, paired_confidence, variance_ratio_confidence
from workbench.solve.verdict import Verdict, at_confidence

ENOUGH_STATIONS = 5
WIDEST_GAP_DEG = 240.0
"""Fewer stations or a wider gap cannot place slip on a fault."""
_POOREST_FIT, _USELESS_FIT = 0.7, 0.55  # to tell the planes apart, and to use the slip at all
_SMOOTHING_FACTORS = (0.1, 0.3, 1.0, 3.0)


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


def coverage_check(data: Prepared) -> Check:
    """Whether the stations are enough, and surround the source enough, to place slip on a fault."""
    stations, gap_deg = len(data.stations), data.azimuth_gap_deg
    return Check(
        "coverage",
        stations >= ENOUGH_STATIONS and gap_deg <= WIDEST_GAP_DEG,
        f"{stations} station{'s' * (stations > 1)} with an azimuth gap of {gap_deg:.0f}° "
        f"(needs {ENOUGH_STATIONS} or more, and at most {WIDEST_GAP_DEG:.0f}°)",
    )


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
    fit = f"variance reduction {variance_reduction:.2f} (needs {_POOREST_FIT})"
    checks = [coverage_check(data), Check("fit", variance_reduction >= _POOREST_FIT, fit)]
    if len(data.stations) < MIN_STATIONS:
        return Verdict(tuple(checks))
    ours = best.held_out()
    claim = "the fault predicts left-out stations better than a point source"
    checks.append(at_confidence("directivity", claim, paired_confidence(point_errors(), ours)))
    if other is None:
        return Verdict((*checks, Check("planes", False, "only one plane was tried")))
    ratio = other.variance / best.variance
    claim = f"the other plane's variance, {ratio:.2f} times this one's, is larger"
    larger = variance_ratio_confidence(other.variance, other.freedom, best.variance, best.freedom)
    checks.append(at_confidence("variance", claim, larger))
    claim = "this plane predicts left-out stations better than the other"
    checks.append(at_confidence("prediction", claim, paired_confidence(other.held_out(), ours)))
    return Verdict(tuple(checks))


def plane_doubts(verdict: Verdict, data: Prepared, variance_reduction: float) -> list[str]:
    """The failed checks that speak against the headline numbers, as `Judged.doubts` has them."""
    found, count = [], len(data.stations)
    if not verdict.passed("coverage"):
        found.append(
            f"Poor station coverage: {count} station{'s' * (count > 1)} and an azimuth gap of "
            f"{data.azimuth_gap_deg:.0f}°. The slip model is one of many that fit, and its "
            "speed, area, stress drop and their ranges are not to be relied on."
        )
    if variance_reduction < _USELESS_FIT:
        found.append(f"the model explains only {variance_reduction:.0%} of the variance.")
    return found


def plane_cautions(verdict: Verdict, variance_reduction: float) -> list[str]:
    """What the other failed checks mean for the rest of a result."""
    found = []
    if verdict.passed("coverage") and not verdict.passed("directivity"):
        found.append(
            "Directivity is not significant: a point source predicts the stations about as "
            "well. The speed, area and stress drop then rest on the model more than the data."
        )
    if _USELESS_FIT <= variance_reduction < _POOREST_FIT:
        found.append(f"The model explains only {variance_reduction:.0%} of the variance.")
    return found
