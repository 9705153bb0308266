"""The rules by which a centroid moment tensor is judged, band by band and as a whole."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.methods.nondc.centroid import FEWEST_STATIONS, WIDEST_GAP_DEG, BandSolution
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.tensor_findings import (
    SHALLOW_SOURCE,
    SIGNIFICANT_EPSILON,
    tensors_check,
)
from workbench.processing import agreement
from workbench.results import rules
from workbench.results.check import Check, Rule, Severity
from workbench.results.intervals import tensor_draws
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s

LONGEST_CYCLES = 0.55
"""Half durations per period at which a triangle's spectrum is down to a third."""

POOR_FIT = 0.4
"""Below this variance reduction, least squares loses over a third of the moment."""

SHALLOW_KM = 70.0
_FEWEST_IF_SHALLOW = 6
_NO_FIT = 0.1  # of the records' power
_FAINT = 0.1  # of the moment
_DRAWS = 200
_NOISIER = 3.0  # in misfit over fit
_MISLOCATION_KM = 200.0
_FASTEST_KM_S = 4.0

LONG_SOURCE = Rule(
    name="long source",
    measure="ratio of the half duration to the shortest period",
    needs="at most",
    limit=LONGEST_CYCLES,
    severity=Severity.RELIABILITY,
    failure="A source of {duration_s:.0f} s is too long to be a point at {span}. {advice}",
    written="{:.2f}",
    note="The half duration is the longest of that used, that typical of the moment found and, in "
    "the mantle band, the centroid time. For the W phase, the period is the band's middle one.",
)
USABLE_FIT = replace(
    rules.USABLE_FIT,
    limit=POOR_FIT,
    failure="The fit at {span} is poor: its variance reduction is only {value}, where {limit} is "
    "needed. Check the event, and leave out the stations that fit worst.",
    note="It is lower than for body-wave methods, because no record is shifted or scaled to fit, "
    "and a spherical Earth mistimes surface waves even for the right tensor. Below it, least "
    "squares loses over a third of the moment.",
)
STATIONS = replace(
    rules.STATIONS,
    limit=f"{FEWEST_STATIONS}, or {_FEWEST_IF_SHALLOW} above {SHALLOW_KM:g} km",
    failure="The number of usable stations is {value}. At this depth, fewer than {limit} cannot "
    "check one another. Add stations if there are any.",
    note="One three-component station gives a tensor, and three can check one another. Near the "
    "surface Mrt and Mrp radiate little, and take up the errors of a few paths.",
)
AZIMUTH_GAP = replace(
    rules.AZIMUTH_GAP,
    limit=WIDEST_GAP_DEG,
    note="It is wider than for methods that need directivity. The radiation of a point source at "
    "long periods has two or four lobes, so a quadrant of azimuths samples it.",
)
CLEARER_BAND = Rule(
    name="clearer band",
    measure="difference from a band that fits far better, as a share of that allowed,",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="The tensor differs by {apart} from that of the other band, which fits far better.",
    written="{:.0%}",
    note=f"{agreement.WIDEST_TURN_DEG:g}° (Kagan angle) and {agreement.WIDEST_MAGNITUDE:g} in Mw "
    "are allowed. It is made if the other band has under a third of this one's misfit over fit.",
)
TENSOR_ERROR = Rule(
    name="tensor's error",
    measure="chance that the tensor is far off, by its own errors,",
    needs="at most",
    limit=1 / 3,
    severity=Severity.RELIABILITY,
    failure="By its own errors, the tensor has a chance of {value} to be far off in mechanism or "
    "Mw. Add stations or components.",
    written="{:.0%}",
    note="It is the share of tensors, drawn from the wider covariance by Student's t, that differ "
    "by more than two bands may.",
)
EARLY_CENTROID = Rule(
    name="centroid time",
    measure="centroid time",
    needs="at least",
    limit="a quarter of the shortest period before the origin",
    severity=Severity.RELIABILITY,
    failure="The centroid comes {early_s:.0f} s before the origin. Check the origin time and the "
    "polarities.",
    written="{:z.0f} s",
)
CENTROID_REACH = Rule(
    name="centroid's distance",
    measure="distance of the centroid from the epicentre",
    needs="at most",
    limit=f"{_MISLOCATION_KM:g} km and {_FASTEST_KM_S:g} km/s times the half duration",
    severity=Severity.RELIABILITY,
    failure="The centroid lies {value} from the epicentre, beyond the rupture's reach. Check the "
    "event's place.",
    written="{:.0f} km",
)
BANDS_AGREE = Rule(
    name="bands agree",
    measure="difference between the two bands' tensors, as a share of that allowed,",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="The two bands differ by {apart}, and both fit their records. Compare their fits "
    "before you use either tensor.",
    written="{:.0%}",
    note="It is made if both bands pass their own checks. It only warns if the event has a tensor, "
    "since that then decides.",
)
GOOD_FIT = replace(
    rules.GOOD_FIT,
    limit=0.5,
    failure="The fit of the {part} is only fair: the variance reduction is {value}, where a good "
    "fit has {limit} or more. The moment may be too low.",
    note="It is lower than for body-wave methods, for the same reason as `usable fit`.",
)
WIDE_GAP = replace(
    rules.WIDE_GAP,
    failure="The stations of the {part} leave a gap of {value} in azimuth, so the source is seen "
    "from one side only. Add stations in the gap if there are any.",
)
SLIGHT_EPSILON = Rule(
    name="slight ε",
    measure="size of ε",
    needs="at least",
    limit=0.05,
    severity=Severity.WARNING,
    failure="The ε of the {part} is significant, but so small ({value}) that the size of the "
    "rupture alone may cause it.",
    written="{:.3f}",
    note="It is made if ε is significant.",
)
CONVERGED = Rule(
    name="convergence",
    measure="number of searches for the centroid that were cut short",
    needs="at most",
    limit=0,
    severity=Severity.WARNING,
    failure="The centroid of the {part} was still moving at the last step. Increase iterations.",
    written="{:.0f}",
)
RULES = (
    LONG_SOURCE,
    USABLE_FIT,
    STATIONS,
    AZIMUTH_GAP,
    CLEARER_BAND,
    TENSOR_ERROR,
    EARLY_CENTROID,
    CENTROID_REACH,
    *agreement.RULES,
    BANDS_AGREE,
    GOOD_FIT,
    WIDE_GAP,
    SLIGHT_EPSILON,
    CONVERGED,
    SHALLOW_SOURCE,
    SIGNIFICANT_EPSILON,
)


def emptiness(solution: BandSolution, event: Event, bands: Collection[BandSolution]) -> str:
    """Why a band holds nothing of the earthquake, so that its numbers mean nothing; else empty."""
    fit = solution.variance_reduction
    span = solution.windows.band.span
    fitting = [each for each in bands if each.variance_reduction >= POOR_FIT]
    known_nm = [each.estimate.tensor.moment_nm for each in fitting]
    if fit < POOR_FIT and event.moment_nm:
        known_nm.append(event.moment_nm)
    share = solution.estimate.tensor.moment_nm / max(known_nm) if known_nm else 1.0
    if share < _FAINT:
        return (
            f"at {span} the records are {1 / max(share, 1e-12):,.0f} times too weak for this "
            "earthquake, so the band is empty. Were they filtered beforehand?"
        )
    if fit < _NO_FIT:
        return f"at {span} a point source explains only {fit:.0%} of the records."
    return ""


def band_checks(
    solution: BandSolution, event: Event, bands: Collection[BandSolution]
) -> list[Check]:
    """Whether one band's tensor may be used, whatever the event's own is; the gravest first."""
    windows = solution.windows
    band = windows.band
    at = solution.centroid
    tensor = solution.estimate.tensor
    part = band.waves

    half_s = max(windows.half_duration_s, typical_duration_s(tensor.moment_nm) / 2)
    if band.name == "mantle":  # body waves may fit one late burst, which is short enough
        half_s = max(half_s, at.time_s)
    advice = f"Lower {band.name}_mhz."
    if band.name == "mantle" and not band.w_phase:
        advice = "Lower mantle_mhz, or set w_phase=true."
    fewest = _FEWEST_IF_SHALLOW if at.depth_km < SHALLOW_KM else FEWEST_STATIONS
    cycles = half_s * band.shortest_hz
    checks = [
        LONG_SOURCE.check(cycles, part=part, duration_s=2 * half_s, span=band.span, advice=advice),
        USABLE_FIT.check(solution.variance_reduction, part=part, span=band.span),
        STATIONS.check(len(windows.sites), limit=fewest, part=part),
        AZIMUTH_GAP.check(windows.gap_deg, part=part),
    ]
    for other in bands:
        if _NOISIER * other.noise < solution.noise:
            checks.append(tensors_check(CLEARER_BAND, tensor, other.estimate.tensor, part))

    arc = great_circle(event.latitude, event.longitude, at.latitude, at.longitude)
    reach_km = _MISLOCATION_KM + _FASTEST_KM_S * half_s
    earliest_s = -0.25 / band.shortest_hz
    return [
        *checks,
        TENSOR_ERROR.check(_chance_of_a_miss(solution.estimate), part=part),
        EARLY_CENTROID.check(at.time_s, limit=earliest_s, part=part, early_s=-at.time_s),
        CENTROID_REACH.check(arc.distance_deg * KM_PER_DEGREE, limit=reach_km, part=part),
    ]


def band_warnings(solution: BandSolution) -> list[Check]:
    """The milder checks on a band that has passed `band_checks`."""
    part = solution.windows.band.waves
    checks = [
        WIDE_GAP.check(solution.windows.gap_deg, part=part),
        GOOD_FIT.check(solution.variance_reduction, part=part),
        CONVERGED.check(0 if solution.converged else 1, part=part),
    ]
    if solution.estimate.significant:
        checks.append(SLIGHT_EPSILON.check(abs(solution.estimate.epsilon), part=part))
    return checks


def as_warnings(checks: Sequence[Check], band: str) -> list[Check]:
    """The `band_checks` of a band that is not reported. Its first failure gives one warning."""
    found: list[Check] = []
    for each in checks:
        opening = "" if each.passed else f"Do not use the {band}-wave solution. "
        milder = replace(
            each,
            severity=Severity.WARNING,
            message=opening + each.message,
            superseded_by=tuple(earlier.name for earlier in found),
        )
        found.append(milder)
    return found


def _chance_of_a_miss(estimate: Estimate) -> float:
    """How often a tensor drawn from Student's t, with the wider covariance, is at odds with it."""
    freedom = max(estimate.station_count - 1, 1)
    draws = tensor_draws(estimate.tensor, estimate.wider_covariance, freedom)[:_DRAWS]
    return sum(bool(agreement.difference(each, estimate.tensor)) for each in draws) / len(draws)
