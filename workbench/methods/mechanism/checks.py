"""The rules by which a slip model from P and SH waveforms is judged."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.faulting import quantities, verdict
from workbench.faulting.slip import GRID_EDGE
from workbench.methods.mechanism import region_tests
from workbench.methods.mechanism.model import FAULT_EDGE, SCALE_LIMITS, Model
from workbench.methods.mechanism.shallow import REACH
from workbench.processing import agreement
from workbench.processing.alternatives import robustness_rule
from workbench.processing.centroid import CENTROID, DISTANT_CENTROID, distant_centroid_checks
from workbench.processing.duration import PLAUSIBLE_DURATION
from workbench.processing.filtered import WAVEFORM_RULES
from workbench.processing.structure import TELESEISMIC
from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.source.tensor import kagan_angle_deg

_LATE = REACH - 0.2  # of the source's duration
_SLOWNESS_S_KM = 0.1  # of a teleseismic wave, along the surface

EVENT_MOMENT = Rule(
    name="event's moment",
    measure="factor by which the moment from the records differs from the catalogue's",
    needs="at most",
    limit=SCALE_LIMITS[1],
    severity=Severity.RELIABILITY,
    failure="The records give {ratio:.2g} times the catalogue's moment, a difference of more than "
    "a factor of {limit}. Check the event's magnitude, and the records' units.",
    note="It is the limit of a station's scale factor.",
)
EVENT_MECHANISM = replace(
    agreement.EVENT_MECHANISM,
    limit=40.0,
    failure="The summed mechanism differs by {value} (Kagan angle) from the event's own, on whose "
    "nodal planes the fault was laid. Check the event's mechanism.",
    note="The limit is wider than for a point source, since where the mechanism changes along a "
    "fault, body waves and the catalogue's long periods weigh its parts differently.",
)
LATE_MOMENT = Rule(
    name="late moment",
    measure=f"share of the moment in time windows that open after {_LATE:.1f} durations",
    needs="at most",
    limit=0.15,
    severity=Severity.RELIABILITY,
    failure="The model releases {value} of its moment at the very end of the time allowed, so the "
    "source may last longer than {duration_s:g} s. Increase duration_s.",
    written="{:.0%}",
    note="It is made for a shallow source.",
)
RUPTURE_SIZE = Rule(
    name="size",
    measure="delay across the rupture, in periods of the low-pass corner,",
    needs="at least",
    limit=0.5,
    severity=Severity.RELIABILITY,
    failure="The rupture is too small for waves below {lowpass_hz:g} Hz, and a point source "
    "predicts the stations as well. Its velocity, area and stress drop are not measured. Increase "
    "lowpass_hz if the records allow it.",
    written="{:.2f}",
    note="It is made if directivity is not significant.",
)
SPEED_BRACKETED = Rule(
    name="velocity search",
    measure="margin between the fronts that fit (F test) and the nearer end of the search",
    needs="above",
    limit=0.0,
    severity=Severity.WARNING,
    failure="The rupture velocity is not bracketed: the {fronts} that the search tried cannot be "
    "told from the best, so the 90% range may be too narrow. Distances and the area scale with the "
    "velocity. Widen speed_range_km_s to look further.",
    written="{:.2g} km/s",
)
OTHER_PLANE = Rule(
    name="other plane",
    measure="number of failed checks on the fault plane",
    needs="at most",
    limit=0,
    severity=Severity.WARNING,
    failure="The other nodal plane, {plane}, is not ruled out. It leaves a misfit of "
    "{misfit:.3f}, against this plane's {ours:.3f}, and its slip is centred {distance_km:.0f} km "
    "from the epicentre toward {azimuth_deg:.0f}°. Set plane={number} to see that model.",
    written="{:.0f}",
    note="It is made for a shallow source, if both planes were tried.",
    success="The other nodal plane is ruled out.",
)
PLANE_ELSEWHERE = robustness_rule("elsewhere", "the other plane")
RULES = (
    *verdict.RULES,
    CENTROID,
    PLANE_ELSEWHERE,
    TELESEISMIC,
    PLAUSIBLE_DURATION,
    *WAVEFORM_RULES,
    EVENT_MOMENT,
    EVENT_MECHANISM,
    DISTANT_CENTROID,
    LATE_MOMENT,
    RUPTURE_SIZE,
    SPEED_BRACKETED,
    OTHER_PLANE,
    GRID_EDGE,
    FAULT_EDGE,
    *region_tests.RULES,
    *quantities.RULES,
)


def reliability_checks(model: Model, plane: Verdict) -> list[Check]:
    """Whether the data suffice, and the model agrees with the event and with its own band."""
    data = model.waveforms
    event = data.event
    ratio = model.moment_ratio
    checks = [*verdict.data_checks(data, model.variance_reduction)]
    checks.append(EVENT_MOMENT.check(max(ratio, 1 / ratio), ratio=ratio))
    if event.tensor:
        checks.append(EVENT_MECHANISM.check(kagan_angle_deg(model.tensor, event.tensor)))
    checks += distant_centroid_checks(event, model.centroid_ned_km, model.length_km)
    if model.cells:
        starts_s, shares = model.pulses
        late = shares[starts_s > _LATE * data.duration_s].sum()
        checks.append(LATE_MOMENT.check(late, duration_s=data.duration_s))
    if not plane.passed("directivity"):
        periods = model.length_km * _SLOWNESS_S_KM * data.lowpass_hz
        checks.append(RUPTURE_SIZE.check(periods, lowpass_hz=data.lowpass_hz))
    return checks


def bracket_check(fitting: Sequence[Model], searched_km_s: Sequence[float]) -> Check:
    """Whether the models that fit about as well as the best lie inside the search."""
    fronts_km_s = [each.fault.rupture_velocity_km_s for each in fitting]
    above = min(fronts_km_s) - searched_km_s[0]
    below = searched_km_s[-1] - max(fronts_km_s)
    fronts = "slowest front" if above < below else "fastest front"
    if max(above, below) <= 0:
        fronts = "slowest and the fastest front"
    return SPEED_BRACKETED.check(min(above, below), fronts=fronts)
