"""The quantities and the statements of subevents."""

import math
from dataclasses import replace

import numpy as np

from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.long_period import LongPeriod
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.tensor_findings import (
    elements_statement,
    epsilon_quantity,
    estimate_quantities,
    moment_quantity,
)
from workbench.results import glossary
from workbench.results.check import Check
from workbench.results.intervals import (
    central,
    central_angles,
    from_error,
    mechanism_statement,
    plane_quantities,
)
from workbench.results.quantity import Level, Quantity, Statement, Status
from workbench.results.wording import counted, listed
from workbench.solve.directions import bearing_deg
from workbench.source.decomposition import axis_rotations_deg

_DETAIL = Level.DETAIL

TIME = Quantity("centroid_time_s", "centroid time", "s", decimals=1)
DELAY = Quantity("delay_s", "time after the first", "s", decimals=1)
DEPTH = Quantity("depth_km", "depth", "km", decimals=0)
NORTH = Quantity("north_km", "offset to the north", "km", decimals=0, level=_DETAIL)
EAST = Quantity("east_km", "offset to the east", "km", decimals=0, level=_DETAIL)
DISTANCE = Quantity("distance_km", "distance from the hypocentre", "km", decimals=0)
AZIMUTH = Quantity("azimuth_deg", "azimuth from the epicentre", "°", decimals=0, lowest_deg=0)
DOUBLE_COUPLE_RATIO = Quantity(
    "double_couple_misfit_ratio",
    "misfit with double couples over that with free tensors",
    decimals=2,
    level=_DETAIL,
)
COMMON_RATIO = Quantity(
    "common_misfit_ratio",
    "misfit with one mechanism over that with free tensors",
    decimals=2,
    level=_DETAIL,
)
_PLACE_DRAWS = 2000
_LONG_PERIOD = "long-period P and SH"

RANGES_NOTE = (
    "Ranges are 90% intervals from the misfit or from the scatter between stations, whichever is "
    "wider. Those of Mw and the planes allow for errors of the Earth model that all stations "
    "share. Those of ε (Kuge & Kawakatsu 1992, eq. 6), the times and the places do not, and none "
    "allows for a wrong number of subevents. For a large shallow earthquake, ε can be off by 0.2."
)


def sum_quantities(fit: SubeventFit) -> list[Quantity]:
    """Those of the summed tensor, which a manifest publishes as the broadband one."""
    found = [
        replace(each, published_as=f"broadband_{each.key}")
        for each in estimate_quantities(fit.total, plane_level=_DETAIL)
    ]
    return [
        *found,
        glossary.VARIANCE_REDUCTION.of(fit.variance_reduction),
        glossary.AZIMUTH_GAP.of(fit.model.waves.gap_deg),
    ]


def subevent_quantities(fit: SubeventFit, index: int, errors_km: Array | None) -> list[Quantity]:
    """One subevent's size, mechanism, time and place. ``errors_km`` has a row for each subevent."""
    part = fit.parts[index]
    if errors_km is None:
        errors_km = np.zeros((len(fit.parts), 3))
    is_only = len(fit.parts) == 1
    has_own_mechanism = not is_only and fit.constraint != "common"
    planes = plane_quantities(part.tensor.planes[0], [each.planes for each in part.draws])
    found = [
        moment_quantity(part).at(_DETAIL if is_only else Level.MAIN),
        epsilon_quantity(part).at(Level.MAIN if has_own_mechanism else _DETAIL),
        *(each.at(_DETAIL) for each in planes),
        *_times(fit, index, errors_km),
        _depth(fit, index, errors_km[index, 2]),
    ]
    if index:
        found += _place(fit, index, errors_km[index])
    return [each.within(f"subevent_{index + 1}", f"subevent {index + 1}") for each in found]


def _times(fit: SubeventFit, index: int, errors_km: Array) -> list[Quantity]:
    """The centroid time, and that after the first subevent's.

    The records fix when a pulse arrives, so an error of place along the mean ray is one of time.
    """
    model = fit.model
    times_s = np.array([point.centroid_time_s for point in model.points])
    mean_slowness = model.waves.slowness[:, 0].mean(axis=0)
    from_places = np.diag(errors_km**2 @ mean_slowness**2)

    def quantity(declared: Quantity, weights: Array) -> Quantity:
        variance = max(weights @ (each + from_places) @ weights for each in fit.time_covariances)
        value = float(weights @ times_s)
        return declared.of(
            value, from_error(value, math.sqrt(variance), fit.total.interval_freedom)
        )

    each_alone = np.eye(len(times_s))
    time = quantity(TIME, each_alone[index])
    if index == 0:
        return [time]
    return [time.at(_DETAIL), quantity(DELAY, each_alone[index] - each_alone[0])]


def _depth(fit: SubeventFit, index: int, error_km: float) -> Quantity:
    """Outside layers, the first subevent is at the hypocentre, and overlapped ones at its depth."""
    waves = fit.model.waves
    depth_km = waves.event.depth_km + fit.model.points[index].offset_ned_km[2]
    if not waves.layered and (index == 0 or waves.overlapped):
        return DEPTH.of(depth_km, status=Status.ASSUMED).at(_DETAIL)
    low, high = from_error(depth_km, error_km, fit.total.interval_freedom)
    return DEPTH.of(depth_km, (max(low, 0.0), high))


def _place(fit: SubeventFit, index: int, errors_km: Array) -> list[Quantity]:
    """A later subevent's place. It has no direction if its error exceeds its offset."""
    point = fit.model.points[index]
    offset_km = point.offset_ned_km
    freedom = fit.total.interval_freedom
    steps = np.random.default_rng(0).standard_normal((_PLACE_DRAWS, 3))
    widening = from_error(0, 1, freedom)[1] / from_error(0, 1)[1]  # from normal to Student's t
    draws_km = offset_km + widening * errors_km * steps
    azimuth_deg = bearing_deg(offset_km)
    azimuths_deg = np.degrees(np.arctan2(draws_km[:, 1], draws_km[:, 0]))
    is_resolved = errors_km[:2].max() <= point.distance_km
    status = Status.MEASURED if is_resolved else Status.UNRESOLVED
    return [
        NORTH.of(offset_km[0], from_error(offset_km[0], errors_km[0], freedom)),
        EAST.of(offset_km[1], from_error(offset_km[1], errors_km[1], freedom)),
        DISTANCE.of(
            float(np.linalg.norm(offset_km)),
            central(np.linalg.norm(draws_km, axis=1)),
            status=status,
        ),
        AZIMUTH.of(azimuth_deg, central_angles(azimuth_deg, azimuths_deg), status=status),
    ]


def rival_quantities(
    free: SubeventFit, double_couples: SubeventFit, common: SubeventFit
) -> list[Quantity]:
    """How the constrained fits compare with the free one."""
    found = [DOUBLE_COUPLE_RATIO.of(double_couples.misfit_ratio(free))]
    if len(free.parts) > 1:
        epsilon = replace(
            epsilon_quantity(double_couples.total),
            key="double_couple_epsilon",
            label="ε of the sum, if each subevent is made a double couple",
            level=Level.MAIN,
        )
        found += [epsilon, COMMON_RATIO.of(common.misfit_ratio(free))]
    return found


def long_period_quantities(scan: LongPeriod) -> list[Quantity]:
    """Those of the one tensor that fits P and SH at long periods."""
    depth_status = Status.MEASURED if scan.depths_km.size > 1 else Status.ASSUMED
    found = [
        moment_quantity(scan.estimate),
        epsilon_quantity(scan.estimate),
        DEPTH.of(scan.depth_km, scan.depth_range_km, status=depth_status),
        glossary.VARIANCE_REDUCTION.of(1 - scan.model.misfit).at(_DETAIL),
    ]
    return [each.within("long_period", _LONG_PERIOD) for each in found]


def fit_statement(fit: SubeventFit) -> Statement:
    """Which fit is reported, and when its subevents are."""
    subevents = counted(len(fit.parts), "subevent")
    records = counted(len(fit.model.waves.traces), "record")
    if fit.constraint == "common":
        kind = "one mechanism"
    else:
        kind = "free tensor" if fit.constraint == "free" else "double couple"
        kind = f"{kind}s" if len(fit.parts) > 1 else f"a {kind}"
    times = listed([TIME.written(point.centroid_time_s) for point in fit.model.points])
    return Statement(
        key="fit",
        label="reported solution",
        answer=f"{subevents} with {kind}, {records}",
        sentence=f"The {records} are fitted by {subevents} with {kind}, centred at {times} s.",
    )


def difference_statement(check: Check) -> Statement:
    """The verdict on whether the subevents' mechanisms differ."""
    return Statement(
        key="mechanisms_differ",
        label="subevents' mechanisms",
        answer="differ" if check.passed else "not shown to differ",
        sentence=check.message,
        settled=check.passed,
    )


def double_couple_statement(check: Check, excess: str) -> Statement:
    """The verdict on whether double couples suffice. ``excess`` is as in "6% more misfit"."""
    is_judged = not math.isnan(check.value)
    answer = f"{'yes' if check.passed else 'no'} ({excess})"
    return Statement(
        key=DOUBLE_COUPLE_RATIO.key,
        label="double couples suffice",
        answer=answer if is_judged else "not judged",
        sentence=check.message,
        settled=is_judged,
    )


def tensor_statements(fit: SubeventFit, scan: LongPeriod | None) -> list[Statement]:
    """The tensors' elements, and the planes and turns of subevents that have their own."""
    total = fit.total.tensor
    found = [elements_statement("broadband", "sum", total, total.moment_nm)]
    if len(fit.parts) > 1 and fit.constraint != "common":
        for number, part in enumerate(fit.parts, 1):
            key = f"subevent_{number}"
            name = f"subevent {number}"
            planes = mechanism_statement(part.tensor).answer
            found.append(elements_statement(key, name, part.tensor, total.moment_nm))
            found.append(Statement(f"{key}_plane", f"{name}: nodal planes", planes))
            if number > 1:
                turns_deg = axis_rotations_deg(fit.parts[0].tensor, part.tensor)
                turns = Statement(
                    key="rotations_deg" if number == 2 else f"{key}_rotations_deg",
                    label=f"{name}: turn of the T, N and P axes (°)",
                    answer=", ".join(f"{each:.0f}" for each in turns_deg),
                )
                found.append(turns)
    if scan:
        tensor = scan.estimate.tensor
        found.append(elements_statement("long_period", _LONG_PERIOD, tensor, total.moment_nm))
    return found
