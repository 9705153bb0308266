"""The limits that several methods share.

A method that needs another limit replaces it, and says why in the rule's note.
"""

from collections.abc import Iterable

from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.results.check import Check, Rule, Severity, Verdict, failures
from workbench.results.wording import percent

CONFIDENCE = 0.95
"""The confidence at which every claim is tested."""

USABLE_FIT = Rule(
    name="usable fit",
    measure="variance reduction",
    needs="at least",
    limit=0.55,
    severity=Severity.RELIABILITY,
    failure="The model does not fit the data: its variance reduction is only {value}, where "
    "{limit} is needed. Check the event, and leave out the stations that fit worst.",
    written="{:.2f}",
    note="Below this, about half of the data is unexplained.",
)
GOOD_FIT = Rule(
    name="fit",
    measure="variance reduction",
    needs="at least",
    limit=0.7,
    severity=Severity.WARNING,
    failure="The fit is only fair: the variance reduction is {value}, where a good fit has "
    "{limit} or more. Details of the model may come from errors in the data.",
    written="{:.2f}",
    superseded_by=(USABLE_FIT.name,),
)
STATIONS = Rule(
    name="stations",
    measure="number of stations",
    needs="at least",
    limit=5,
    severity=Severity.RELIABILITY,
    failure="The station coverage is too poor: the number of usable stations is {value}, and "
    "{limit} are needed. Many different sources fit so few records.",
    written="{:.0f}",
    note="Directivity has four unknowns, and one more station is needed to test them.",
)
AZIMUTH_GAP = Rule(
    name="azimuth gap",
    measure="widest gap in azimuth between the stations",
    needs="at most",
    limit=240.0,
    severity=Severity.RELIABILITY,
    failure="The station coverage is too poor: the stations leave a gap of {value} in azimuth, and "
    "the limit is {limit}. Seen from one side only, the source cannot be told from errors along "
    "the shared path.",
    written="{:.0f}°",
)
WIDE_GAP = Rule(
    name="wide gap",
    measure=AZIMUTH_GAP.measure,
    needs="at most",
    limit=WIDE_GAP_DEG,
    severity=Severity.WARNING,
    failure="The stations leave a gap of {value} in azimuth, so the source is seen from one side "
    "only. Add stations in the gap if there are any.",
    written="{:.0f}°",
    superseded_by=(AZIMUTH_GAP.name,),
)
SUBSHEAR = Rule(
    name="subshear",
    measure="ratio of the rupture velocity to the shear speed at the source",
    needs="at most",
    limit=1.01,
    severity=Severity.WARNING,
    failure="The rupture is faster than shear waves at the source ({shear_km_s:.2f} km/s). That is "
    "rare, so check the onsets before you rely on it.",
    written="{:.2f}",
)
RELIABLE = Rule(
    name="reliable",
    measure="number of failed checks on the result's reliability",
    needs="at most",
    limit=0,
    severity=Severity.VERDICT,
    failure="The result as a whole is not reliable.",
    written="{:.0f}",
    note="It is listed only when it alone denies a verdict.",
)


def confidence_rule(
    name: str,
    claim: str,
    severity: Severity = Severity.VERDICT,
    *,
    failure: str = "",
    note: str = "",
    superseded_by: tuple[str, ...] = (),
) -> Rule:
    """A rule that a claim must hold at 95% confidence."""
    return Rule(
        name=name,
        measure=f"confidence that {claim}",
        needs="at least",
        limit=CONFIDENCE,
        severity=severity,
        failure=failure,
        written=percent,
        note=note,
        superseded_by=superseded_by,
    )


def withheld(verdict: Verdict, checks: Iterable[Check]) -> Verdict:
    """A verdict that fails if the result that it rests on, with these checks, is not reliable."""
    failed = failures(checks, Severity.RELIABILITY)
    if not (failed and verdict.resolved):
        return verdict
    return Verdict((*verdict.checks, RELIABLE.check(len(failed))))
