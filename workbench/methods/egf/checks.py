"""The rules by which a line source from directivity is judged."""

from dataclasses import replace

from workbench.faulting.ranges import LENGTH_SPREAD, SPEED_SPREAD
from workbench.methods.egf import pair_check
from workbench.methods.egf.directivity import PLANE_TOLERANCE_DEG, Directivity, vertical_error
from workbench.methods.egf.line_source import LineSource
from workbench.processing.duration import PLAUSIBLE_DURATION
from workbench.processing.filtered import PULSE_RULES
from workbench.results import rules
from workbench.results.check import Check, Rule, Severity
from workbench.results.rules import AZIMUTH_GAP, CONFIDENCE, RELIABLE, WIDE_GAP, confidence_rule
from workbench.results.wording import percent

_NOT_MEASURED = "The direction, length and slip are therefore not measured."

FINITE_SOURCE = confidence_rule(
    "finite source",
    "a unilateral or a bilateral rupture fits better than a point source",
    Severity.RELIABILITY,
    failure="A point source fits the pulses as well as a rupture does ({value} confidence that "
    f"a rupture is better, where {{limit}} is needed). {_NOT_MEASURED}",
    note="The rival shapes of rupture are compared by F tests.",
)
BILATERAL = Rule(
    name="bilateral",
    measure="confidence that a bilateral rupture fits better than a unilateral one",
    needs="below",
    limit=CONFIDENCE,
    severity=Severity.RELIABILITY,
    failure="A bilateral rupture fits better than one that ran in one direction "
    f"({{value}} confidence). {_NOT_MEASURED}",
    written=percent,
    superseded_by=(FINITE_SOURCE.name,),
)
ONE_DIRECTION = confidence_rule(
    "one direction",
    "a unilateral rupture fits better than a point source",
    Severity.RELIABILITY,
    failure="A bilateral rupture fits the pulses better than a point source, but one that ran in "
    f"one direction does not ({{value}} confidence, where {{limit}} is needed). {_NOT_MEASURED}",
    superseded_by=(FINITE_SOURCE.name, BILATERAL.name),
)
UNILATERAL = confidence_rule(
    "unilateral",
    "a unilateral rupture fits better than a bilateral one",
    Severity.WARNING,
    failure="A bilateral rupture fits about as well ({value} confidence that it is worse, where "
    "{limit} is needed). The rupture may have run both ways, and its length would then differ.",
    superseded_by=(FINITE_SOURCE.name, BILATERAL.name, ONE_DIRECTION.name),
)
BELOW_P_SPEED = Rule(
    name="P speed",
    measure="ratio of the rupture velocity to the P speed at the source",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="The rupture comes out faster than P waves at the source ({p_km_s:.2f} km/s), which "
    "is impossible. Check the pulses' onsets and ends.",
    written="{:.2f}",
)
SUBSHEAR = replace(rules.SUBSHEAR, superseded_by=(BELOW_P_SPEED.name,))
VERTICAL = Rule(
    name="vertical extent",
    measure="standard error of the rupture's vertical extent",
    needs="at most",
    limit="half the distance that shear waves run in the mean duration",
    severity=Severity.WARNING,
    failure="These rays give no dip, so the rupture is taken to be horizontal. If it was not, the "
    "length and velocity are only their horizontal parts, and the slip is too large. Add body "
    "waves with different take-off angles if there are any.",
    written="{:.3g} km",
    note="It fails with surface waves alone, and with fewer than six pulses.",
)
MOMENT_RATIO = Rule(
    name="moment ratio",
    measure="factor between the measured moment ratio and that of the magnitudes",
    needs="below",
    limit=10.0,
    severity=Severity.WARNING,
    failure="The moment ratio is {times:.2g} times what the magnitudes give. Check them, and that "
    "both events' records are in the same units.",
)
AZIMUTH_RANGE = Rule(
    name="azimuth range",
    measure="width of the rupture azimuth's 90% range",
    needs="below",
    limit=360.0,
    severity=Severity.VERDICT,
    failure="The rupture azimuth is not resolved: the data allow every azimuth.",
    written="{:.0f}°",
)
NEARER_PLANE = Rule(
    name="nearer plane",
    measure="angle between the nearer nodal plane and the allowed rupture directions",
    needs="at most",
    limit=PLANE_TOLERANCE_DEG,
    severity=Severity.VERDICT,
    failure="Neither nodal plane holds a rupture direction that the data allow: the nearer one "
    "misses by {value}.",
    written="{:.0f}°",
    note="The limit allows for the error of the mechanism.",
)
FARTHER_PLANE = Rule(
    name="farther plane",
    measure="angle between the farther nodal plane and the allowed rupture directions",
    needs="above",
    limit=PLANE_TOLERANCE_DEG,
    severity=Severity.VERDICT,
    failure="Both nodal planes hold a rupture direction that the data allow, to within {limit}.",
    written="{:.0f}°",
)
RULES = (
    PLAUSIBLE_DURATION,
    *PULSE_RULES,
    FINITE_SOURCE,
    BILATERAL,
    ONE_DIRECTION,
    UNILATERAL,
    AZIMUTH_GAP,
    WIDE_GAP,
    BELOW_P_SPEED,
    SUBSHEAR,
    VERTICAL,
    MOMENT_RATIO,
    *pair_check.RULES,
    AZIMUTH_RANGE,
    LENGTH_SPREAD,
    SPEED_SPREAD,
    NEARER_PLANE,
    FARTHER_PLANE,
    RELIABLE,
)


def source_checks(source: LineSource) -> list[Check]:
    """Whether the direction and the length may be used, and what limits them; the gravest first."""
    best = source.best
    functions = source.functions
    speed_km_s = best.rupture_velocity_km_s
    medium = best.medium
    error_km, limit_km = vertical_error(best.readings, "duration_s", medium)
    return [
        *(functions.checks if functions else ()),
        FINITE_SOURCE.check(best.finite_confidence),
        BILATERAL.check(best.bilateral_confidence),
        ONE_DIRECTION.check(best.fit.confidence),
        AZIMUTH_GAP.check(source.azimuth_gap_deg),
        BELOW_P_SPEED.check(speed_km_s / medium.vp_km_s, p_km_s=medium.vp_km_s),
        UNILATERAL.check(best.unilateral_confidence),
        VERTICAL.check(error_km, limit=limit_km),
        WIDE_GAP.check(source.azimuth_gap_deg),
        SUBSHEAR.check(speed_km_s / medium.vs_km_s, shear_km_s=medium.vs_km_s),
        *_moment_ratio_checks(source),
        *(functions.pair_checks if functions else ()),
    ]


def _moment_ratio_checks(source: LineSource) -> list[Check]:
    large = source.event
    small = source.functions.small if source.functions else None
    if not (large and large.moment_nm and small and small.moment_nm and source.moment_ratio):
        return []
    times = source.moment_ratio * small.moment_nm / large.moment_nm
    return [MOMENT_RATIO.check(max(times, 1 / times), times=times)]


def azimuth_check(fit: Directivity) -> Check:
    """Whether the allowed directions leave out any azimuth."""
    low_deg, high_deg = fit.azimuth_interval_deg
    return AZIMUTH_RANGE.check(round(high_deg - low_deg))


def plane_checks(source: LineSource) -> tuple[Check, ...]:
    """Whether just one nodal plane holds an allowed direction; none without a mechanism."""
    if not source.planes:
        return ()
    misses_deg = [source.best.miss_deg(plane) for plane in source.planes]
    return NEARER_PLANE.check(min(misses_deg)), FARTHER_PLANE.check(max(misses_deg))
