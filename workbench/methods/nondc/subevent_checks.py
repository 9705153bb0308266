"""The rules by which subevents are judged, and those of the two claims about their mechanisms."""

import math
from dataclasses import replace

import numpy as np

from workbench.methods.nondc.body_waves import FEWEST_RECORDS
from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.long_period import LongPeriod
from workbench.methods.nondc.subevent_fit import MOST_CANCELLATION, SubeventFit
from workbench.methods.nondc.tensor_findings import (
    SHALLOW_SOURCE,
    SIGNIFICANT_EPSILON,
    tensors_check,
)
from workbench.processing import agreement
from workbench.processing.alternatives import change_must_reach, robustness_rule
from workbench.processing.centroid import (
    CENTROID,
    DISTANT_CENTROID,
    centroid_check,
    distant_centroid_checks,
)
from workbench.processing.duration import PLAUSIBLE_DURATION
from workbench.processing.filtered import WAVEFORM_RULES
from workbench.processing.structure import TELESEISMIC
from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.results.rules import (
    AZIMUTH_GAP,
    CONFIDENCE,
    GOOD_FIT,
    RELIABLE,
    USABLE_FIT,
    WIDE_GAP,
    confidence_rule,
)
from workbench.results.wording import percent

_LEAST_GAIN = 1.1  # the ratio of misfits below which a simpler model is kept
_LEAST_TURN_DEG = 5.0
_LEAST_SHALLOW_TURN_DEG = 25.0

RECORDS = Rule(
    name="records",
    measure="number of records",
    needs="at least",
    limit=f"{FEWEST_RECORDS} for each subevent",
    severity=Severity.RELIABILITY,
    failure="There are only {value} records, and so many subevents need {limit}. Lower count, or "
    "add stations.",
    written="{:.0f}",
    note="A deviatoric tensor has five unknowns.",
)
CANCELLATION = Rule(
    name="cancellation",
    measure="ratio of the subevents' moments to the moment of their sum",
    needs="at most",
    limit=MOST_CANCELLATION,
    severity=Severity.RELIABILITY,
    failure="The subevents partly cancel: their moments add up to {value} times that of their sum, "
    "so their tensors are poorly resolved. Try a lower count.",
    written="{:.2f}",
)
LONG_PERIOD_AGREES = Rule(
    name="long-period tensor",
    measure="difference from the long-period P and SH tensor, as a share of that allowed,",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="The tensor from long-period P and SH differs from the subevents' sum by {apart}. "
    "Compare both with the method cmt.",
    written="{:.0%}",
    note=f"{agreement.WIDEST_TURN_DEG:g}° (Kagan angle) and {agreement.WIDEST_MAGNITUDE:g} in Mw "
    "are allowed. It is made if that tensor explains half of its records. It only warns if the "
    "event has a tensor, since that then decides.",
)
_LONG_PERIOD_FITS = 0.5
SMALL_SUBEVENT = Rule(
    name="share of the moment",
    measure="share of the moment",
    needs="at least",
    limit=0.05,
    severity=Severity.WARNING,
    failure="Only {value} of the moment is in {part}, which may not be real. Try a lower count.",
    written="{:.0%}",
)
PLACE = Rule(
    name="place",
    measure="standard deviation of the place on the map",
    needs="at most",
    limit="the subevent's distance from the epicentre",
    severity=Severity.WARNING,
    failure="The place of {part} is not resolved: its standard deviation of {value} is more than "
    "its distance from the epicentre.",
    written="{:.0f} km",
    note="It is made for the later subevents of a source in layers.",
)
DEPTH_PHASES = Rule(
    name="depth phases",
    measure="share of the records on which a depth phase arrives before the source ends",
    needs="below",
    limit=0.5,
    severity=Severity.WARNING,
    failure="Depth phases overlap the pulses on {value} of the records. The subevents are "
    "therefore held at the hypocentre's depth, and their moments and ε depend on it.",
    written="{:.0%}",
    note="It is made for a source that is not in layers.",
)
DEPTH_INSIDE = Rule(
    name="depth search",
    measure="distance of the long-period depth from the nearer end of its search",
    needs="above",
    limit=0.0,
    severity=Severity.WARNING,
    failure="The depth from long-period P and SH is at the {side} end of its search, so it is only "
    "a bound.",
    written="{:.0f} km",
)

ONE_MECHANISM_MISFIT = Rule(
    name="misfit of one mechanism",
    measure="ratio of the misfit with one mechanism to that with free tensors",
    needs="above",
    limit="1.1, or 1.11 in layers, or 1.33 under an ocean",
    severity=Severity.VERDICT,
    failure="One mechanism for all subevents leaves {value} times the misfit of free tensors, and "
    "errors of the Earth model can explain up to {limit}.",
    written="{:.2f}",
)
ONE_MECHANISM_WORSE = confidence_rule(
    "one mechanism fits worse",
    "one mechanism fits worse than free tensors",
    note="It is the lesser of an F test and a paired test over stations.",
)
TURN = Rule(
    name="turn",
    measure="largest Kagan angle between the free tensors",
    needs="above",
    limit=f"{_LEAST_TURN_DEG:g}°, or {_LEAST_SHALLOW_TURN_DEG:g}° in layers",
    severity=Severity.VERDICT,
    written="{:.0f}°",
    note="A subevent's own directivity mimics a turn of a few degrees, and errors of the crust one "
    "of many more.",
)
FREE_CANCELLATION = replace(
    CANCELLATION,
    name="cancellation of free tensors",
    measure="ratio of the free tensors' moments to the moment of their sum",
    severity=Severity.VERDICT,
    failure="The free tensors partly cancel: their moments add up to {value} times that of their "
    "sum.",
)
FREE_SUM = Rule(
    name="sum of free tensors",
    measure="number of checks against the event that the sum of the free tensors fails",
    needs="at most",
    limit=0,
    severity=Severity.VERDICT,
    failure="The free tensors do not add up to the event's own tensor or magnitude.",
    written="{:.0f}",
)
ELSEWHERE = replace(robustness_rule("elsewhere", "one mechanism"), note="")
MECHANISMS_DIFFER = Rule(
    name="mechanisms differ",
    measure="number of failed checks on a difference between the mechanisms",
    needs="at most",
    limit=0,
    severity=Severity.VERDICT,
    failure="The subevents' mechanisms are not shown to differ. {reason}",
    written="{:.0f}",
    note="It sums up the eight checks before it.",
)

DOUBLE_COUPLE_MISFIT = Rule(
    name="misfit of double couples",
    measure="ratio of the misfit with double couples to that with free tensors",
    needs="at most",
    limit=_LEAST_GAIN,
    severity=Severity.VERDICT,
    written="{:.2f}",
)
DOUBLE_COUPLE_CHANCE = Rule(
    name="double couples fit no worse",
    measure="confidence that double couples fit worse than free tensors",
    needs="below",
    limit=CONFIDENCE,
    severity=Severity.VERDICT,
    written=percent,
    note="It is the lesser of an F test and a paired test over stations.",
)
DOUBLE_COUPLES_SUFFICE = Rule(
    name="double couples suffice",
    measure="number of the two checks on double couples that pass",
    needs="at least",
    limit=1,
    severity=Severity.VERDICT,
    written="{:.0f}",
    note="Double couples are rejected only if their misfit is both clearly and significantly "
    "larger. It has no value, and fails, if the result is not reliable.",
)
RULES = (
    USABLE_FIT,
    RECORDS,
    AZIMUTH_GAP,
    CANCELLATION,
    *agreement.RULES,
    LONG_PERIOD_AGREES,
    DISTANT_CENTROID,
    TELESEISMIC,
    PLAUSIBLE_DURATION,
    *WAVEFORM_RULES,
    WIDE_GAP,
    GOOD_FIT,
    SMALL_SUBEVENT,
    PLACE,
    SHALLOW_SOURCE,
    DEPTH_PHASES,
    DEPTH_INSIDE,
    SIGNIFICANT_EPSILON,
    ONE_MECHANISM_MISFIT,
    ONE_MECHANISM_WORSE,
    TURN,
    FREE_CANCELLATION,
    FREE_SUM,
    ELSEWHERE,
    CENTROID,
    RELIABLE,
    MECHANISMS_DIFFER,
    DOUBLE_COUPLE_MISFIT,
    DOUBLE_COUPLE_CHANCE,
    DOUBLE_COUPLES_SUFFICE,
)


def reliability_checks(fit: SubeventFit, scan: LongPeriod | None) -> list[Check]:
    """Whether the reported fit may be used; the gravest first."""
    model = fit.model
    waves = model.waves
    event = waves.event
    checks = [
        USABLE_FIT.check(fit.variance_reduction),
        RECORDS.check(len(waves.traces), limit=FEWEST_RECORDS * len(model.points)),
        AZIMUTH_GAP.check(waves.gap_deg),
        CANCELLATION.check(fit.cancellation),
        *agreement.against_event(fit.total.tensor, event),
    ]
    if scan and scan.model.misfit <= _LONG_PERIOD_FITS:
        check = tensors_check(LONG_PERIOD_AGREES, scan.estimate.tensor, fit.total.tensor)
        checks.append(replace(check, severity=Severity.WARNING) if event.tensor else check)
    if waves.layered:
        length_km = max(point.distance_km for point in model.points)
        checks += distant_centroid_checks(event, model.centre_ned_km, length_km)
    return [*checks, *waves.checks]


def warning_checks(
    fit: SubeventFit, scan: LongPeriod | None, place_errors_km: Array | None
) -> list[Check]:
    """What else limits the reported fit."""
    model = fit.model
    waves = model.waves
    checks = [WIDE_GAP.check(waves.gap_deg), GOOD_FIT.check(fit.variance_reduction)]
    moments_nm = np.array([part.tensor.moment_nm for part in fit.parts])
    for index, point in enumerate(model.points):
        part = f"subevent {index + 1}"
        if len(model.points) > 1:
            checks.append(SMALL_SUBEVENT.check(moments_nm[index] / moments_nm.sum(), part=part))
        if index and waves.layered and place_errors_km is not None:
            error_km = place_errors_km[index, :2].max()
            checks.append(PLACE.check(error_km, limit=point.distance_km, part=part))
    if waves.layered:
        checks.append(SHALLOW_SOURCE.check(waves.event.depth_km + model.centre_ned_km[2]))
    else:
        checks.append(DEPTH_PHASES.check(waves.overlapped_share))
    if scan and scan.depths_km.size > 1:
        below_top_km = scan.depth_km - scan.depths_km[0]
        above_bottom_km = scan.depths_km[-1] - scan.depth_km
        side = "shallow" if below_top_km < above_bottom_km else "deep"
        checks.append(DEPTH_INSIDE.check(min(below_top_km, above_bottom_km), side=side))
    return checks


def difference_verdict(free: SubeventFit, common: SubeventFit, elsewhere: Check | None) -> Verdict:
    """Whether the subevents turn, and one mechanism fits worse in any band and crust."""
    waves = free.model.waves
    least_ratio = 1 / change_must_reach(waves.structures) if waves.layered else _LEAST_GAIN
    least_turn_deg = _LEAST_SHALLOW_TURN_DEG if waves.layered else _LEAST_TURN_DEG
    of_sum = agreement.against_event(free.total.tensor, waves.event)
    checks = [
        ONE_MECHANISM_MISFIT.check(common.misfit_ratio(free), limit=least_ratio),
        ONE_MECHANISM_WORSE.check(common.confidence_worse(free)),
        TURN.check(free.turn_deg, limit=least_turn_deg),
        FREE_CANCELLATION.check(free.cancellation),
        FREE_SUM.check(sum(not each.passed for each in of_sum)),
        elsewhere,
        centroid_check(waves.event, free.model.centre_ned_km),
    ]
    return Verdict(tuple(each for each in checks if each))


def mechanisms_differ(verdict: Verdict, free: SubeventFit, common: SubeventFit) -> Check:
    """One check that sums up a `difference_verdict`."""
    check = MECHANISMS_DIFFER.check(len(verdict.reasons), reason=" ".join(verdict.reasons[:1]))
    if not check.passed:
        return check
    message = (
        f"The subevents' mechanisms differ by {free.turn_deg:.0f}° (Kagan angle), and one "
        f"mechanism for all leaves {common.misfit_ratio(free):.2f} times the misfit."
    )
    return replace(check, message=message)


def double_couple_checks(free: SubeventFit, couples: SubeventFit) -> list[Check]:
    """The two checks of which double couples must pass one."""
    return [
        DOUBLE_COUPLE_MISFIT.check(couples.misfit_ratio(free)),
        DOUBLE_COUPLE_CHANCE.check(couples.confidence_worse(free)),
    ]


def excess_misfit(fit: SubeventFit, free: SubeventFit) -> str:
    """How much worse than free tensors a fit is, as in "6% more misfit"."""
    ratio = fit.misfit_ratio(free)
    if ratio >= 2:
        return f"{ratio:.1f} times the misfit"
    return f"{ratio - 1:.0%} more misfit" if ratio >= 1.005 else "no more misfit"


def double_couples_suffice(free: SubeventFit, couples: SubeventFit, reliable: bool) -> Check:
    """Whether the double-couple constraint costs nothing significant, in a sentence."""
    if not reliable:
        message = (
            "Whether double couples suffice is not judged, because the result is not reliable."
        )
        return replace(DOUBLE_COUPLES_SUFFICE.check(math.nan), message=message)
    close, by_chance = (each.passed for each in double_couple_checks(free, couples))
    if close:
        comparison = "almost as well as"
    elif by_chance:
        comparison = "not significantly worse than"
    else:
        comparison = "significantly worse than"
    count = ("one", "two", "three", "four", "five", "six")[len(free.parts) - 1]
    if len(free.parts) == 1:
        words = f"A double couple fits {comparison} a free tensor"
    else:
        words = f"{count.capitalize()} double couples fit {comparison} {count} free tensors"
    message = f"{words} ({excess_misfit(couples, free)})."
    return replace(DOUBLE_COUPLES_SUFFICE.check(close + by_chance), message=message)
