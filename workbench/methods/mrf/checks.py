"""The rules by which a slip model from moment rate functions is judged."""

from collections.abc import Callable

from workbench.faulting import quantities, verdict
from workbench.faulting.slip import GRID_EDGE
from workbench.methods.mrf.cross_validation import FEWEST_TO_CHOOSE, SmoothingScan
from workbench.methods.mrf.model import BURIED_GRID, JointModel, SlipModel
from workbench.methods.mrf.search import Search
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.verdict import BOOTSTRAP
from workbench.processing.duration import PLAUSIBLE_DURATION
from workbench.processing.filtered import PULSE_RULES
from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.results.rules import SUBSHEAR, confidence_rule
from workbench.solve.directions import DirectionFit

MOST_JOINT_CELLS = 10_000
_FEWEST_CENTROIDS = 10

DEPTH_PHASES = Rule(
    name="depth phases",
    measure="variance reduction of pulses that depth phases overlap",
    needs="at least",
    limit=0.95,
    severity=Severity.RELIABILITY,
    failure="Depth phases overlap the direct waves, and what is left of them distorts the pulses "
    "(the variance reduction is {value}, where {limit} is needed). Use the method mechanism, which "
    "models them, or give a small event to deconvolve by.",
    written="{:.2f}",
    note="It is made for a shallow source without a small event. Only so close a fit shows that "
    "the depth phases are gone.",
)
POINT_SOURCE = Rule(
    name="point source",
    measure="ratio of the rupture velocity to the lowest that was searched",
    needs="at least",
    limit=2.0,
    severity=Severity.RELIABILITY,
    failure="A point source predicts the stations about as well, and the rupture velocity is near "
    "the lowest that was searched. The records give only upper bounds on velocity and size.",
    note="It is made if directivity is not significant. Point sources come out this slow.",
)
FIRST_MOMENTS = Rule(
    name="centroid times",
    measure="share of the centroid's offset that the pulses' own centroid times show",
    needs="at least",
    limit="half, or two standard errors below the whole if that is less",
    severity=Severity.RELIABILITY,
    failure="The pulses' own centroid times show only {value} of the centroid's offset, so its "
    "direction and the rupture velocity rest on details of a few records.",
    written="{:.0%}",
    note=f"It is made with {_FEWEST_CENTROIDS} pulses or more, if directivity is significant but "
    "the plane is not resolved.",
)
SPEED_INSIDE = Rule(
    name="velocity search",
    measure="distance of the best rupture velocity from the nearer end of the search",
    needs="above",
    limit=0.0,
    severity=Severity.WARNING,
    failure="The best rupture velocity is at the end of the search, so it is only {side} bound. "
    "Widen speed_range_km_s to look further.",
    written="{:.2g} km/s",
)
JOINT_GRID = Rule(
    name="joint fit",
    measure="number of cells",
    needs="at most",
    limit=MOST_JOINT_CELLS,
    severity=Severity.WARNING,
    failure="The grid has {value} cells, too many to fit station terms with the slip, so this is "
    "the paper's plain inversion. Increase cell_km for the joint fit.",
    written="{:,.0f}",
    note="It is made unless `joint` is false.",
)
CROSS_VALIDATION = Rule(
    name="cross-validation",
    measure="number of stations for choosing the smoothing",
    needs="at least",
    limit=FEWEST_TO_CHOOSE,
    severity=Severity.WARNING,
    failure="There are too few stations to choose the smoothing by cross-validation.",
    written="{:.0f}",
    note="It is made for the plain inversion.",
)
SMOOTHING_INSIDE = Rule(
    name="smoothing",
    measure="smoothing that cross-validation chose",
    needs="below",
    limit="the strongest that it tried",
    severity=Severity.WARNING,
    failure="Cross-validation chose the strongest smoothing that it tried. The data resolve no "
    "detail of the slip, and the true area may be far smaller.",
    note="It is made for the plain inversion.",
)
WIDTH = confidence_rule(
    "width",
    "a rupture a quarter as wide predicts left-out stations over 10% worse",
    failure="The width is not resolved: a much narrower rupture fits about as well ({value} "
    "confidence that it is worse, where {limit} is needed).",
    note="It is made for the joint fit. It fails where the grid reaches the surface, whose echoes "
    "blur the depth of slip.",
)
RULES = (
    *verdict.RULES,
    BOOTSTRAP,
    PLAUSIBLE_DURATION,
    *PULSE_RULES,
    DEPTH_PHASES,
    POINT_SOURCE,
    FIRST_MOMENTS,
    SPEED_INSIDE,
    JOINT_GRID,
    CROSS_VALIDATION,
    SMOOTHING_INSIDE,
    GRID_EDGE,
    BURIED_GRID,
    SUBSHEAR,
    WIDTH,
    *quantities.RULES,
)


def reliability_checks(search: Search, plane: Verdict) -> list[Check]:
    """Whether the rupture velocity, the size and the plane may be used; the gravest first."""
    model = search.best
    checks = [*verdict.data_checks(model.rates, model.variance_reduction)]
    if model.rates.overlapped:
        checks.append(DEPTH_PHASES.check(model.variance_reduction))
    speeds = sorted({each.rupture_velocity_km_s for each in search.models})
    if not plane.passed("directivity"):
        if len(speeds) > 1:
            checks.append(POINT_SOURCE.check(model.rupture_velocity_km_s / speeds[0]))
    elif not plane.resolved and (check := _first_moments(model)):
        checks.append(check)
    return checks


def search_checks(
    search: Search, settings: Settings, scan: Callable[[], SmoothingScan]
) -> list[Check]:
    """Whether the search and the choice of the smoothing had room enough."""
    model = search.best
    checks = []
    speeds = [each.rupture_velocity_km_s for each in search.profile(model.plane_number)]
    if len(speeds) > 1:
        above = model.rupture_velocity_km_s - speeds[0]
        below = speeds[-1] - model.rupture_velocity_km_s
        side = "an upper" if above < below else "a lower"
        checks.append(SPEED_INSIDE.check(min(above, below), side=side))
    if settings.joint:
        checks.append(JOINT_GRID.check(search.models[-1].weights.size))
    if not isinstance(model, JointModel):
        checks.append(CROSS_VALIDATION.check(len(model.rates.stations)))
        if model.smoothing == scan().chosen:
            strongest = scan().models[-1].smoothing
            checks.append(SMOOTHING_INSIDE.check(model.smoothing, limit=strongest))
    return checks


def _first_moments(model: SlipModel) -> Check | None:
    """How much of the centroid's offset the pulses' first moments show.

    Along a ray of slowness s they lie at t - s · r whatever the rupture, so a regression gives r.
    Late onsets shorten it by far less than half.
    """
    rates = model.rates
    offset_km = model.centroid_ned_km
    if len(rates.traces) < _FEWEST_CENTROIDS or not offset_km.any():
        return None
    picked_s = rates.centroid_times_s + [trace.shift_s for trace in rates.traces]
    fit = DirectionFit(rates.slowness_ned_s_km, picked_s)
    along = offset_km / (offset_km @ offset_km)
    error = float(along @ fit.covariance[1:, 1:] @ along) ** 0.5
    return FIRST_MOMENTS.check(float(fit.vector @ along), limit=min(0.5, 1 - 2 * error))
