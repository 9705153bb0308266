"""The four inversions as tables, beside the published values that a manifest holds."""

import math

import numpy as np

from workbench._legacy import results_table, written
from workbench.cases.published import Published
from workbench.methods.nondc import CmtResult, Estimate, SubeventResult
from workbench.results.table import Table, warning_notes
from workbench.results.wording import power_of_ten, scientific
from workbench.solve.directions import bearing_deg
from workbench.source.decomposition import axis_rotations_deg
from workbench.source.tensor import MomentTensor, kagan_angle_deg

_Row = tuple[str, str, str]  # label, our value, the published value's key
_ERRORS = (
    "± is one standard deviation by eqs. 2, 3 and 6. The 95% interval also allows for the scatter "
    "between stations."
)


def epsilon_text(estimate: Estimate) -> str:
    """ε with its error by eq. 6, to a third place where the error needs one."""
    places = 2 + (estimate.epsilon_error < 0.0095)
    return f"{estimate.epsilon:+z.{places}f} ± {estimate.epsilon_error:.{places}f}"


def _unit_nm(tensor: MomentTensor) -> float:
    return float(10.0 ** math.floor(math.log10(tensor.moment_nm)))


def _tensor_rows(
    label: str, key: str, estimate: Estimate, unit_nm: float, reliable: bool = True
) -> list[_Row]:
    tensor, margin = estimate.tensor, estimate.epsilon_margin
    low, high = np.clip(tensor.epsilon + np.array([-margin, margin]), -0.5, 0.5)
    verdict = "not zero" if estimate.significant else "may be zero"
    verdict = verdict if reliable else "not reliable"
    epsilon = epsilon_text(estimate)
    return [
        (
            f"{label}: ε",
            f"{epsilon} (95%: {low:+z.2f} to {high:+z.2f}, {verdict})",
            f"{key}_epsilon",
        ),
        (
            "  moment (N m)",
            f"{scientific(tensor.moment_nm)} (Mw {tensor.magnitude:.2f})",
            f"{key}_moment_nm",
        ),
        (
            f"  nn ee dd ne nd ed ({power_of_ten(unit_nm)} N m)",
            " ".join(f"{value / unit_nm:.3f}" for value in tensor.ned_nm),
            f"{key}_tensor",
        ),
    ]


def _against_event(estimate: Estimate, stated: MomentTensor | None) -> list[_Row]:
    if stated is None:
        return []
    angle, more = (
        kagan_angle_deg(estimate.tensor, stated),
        estimate.tensor.magnitude - stated.magnitude,
    )
    text = f"Kagan angle {angle:.0f}°, Mw {more:+z.2f}; its ε is {stated.epsilon:+z.2f}"
    return [("  against the event's own tensor", text, "")]


def cmt_table(result: CmtResult, published: Published | None = None) -> Table:
    """Each band's tensor and centroid, and the spread of the single-station solutions.

    Parameters
    ----------
    result
        From `nondc.invert_cmt`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows, notes, unit_nm = [], [], _unit_nm(result.best.estimate.tensor)
    for name, solution in result.bands.items():
        band, at, estimate = solution.windows.band, solution.centroid, solution.estimate
        label = f"{band.waves}, {band.span}"
        error = "(held)" if solution.depth_error_km is None else f"± {solution.depth_error_km:.0f}"
        fit = f"{1 - solution.trial.misfit:.0%} of {len(solution.windows.traces)} records"
        rows += [
            *_tensor_rows(label, name, estimate, unit_nm, result.holds(name)),
            ("  planes", " and ".join(map(str, estimate.tensor.planes)), ""),
            ("  centroid", f"{at.latitude:.2f}°, {at.longitude:.2f}°, {at.time_s:+.1f} s", ""),
            ("  depth (km)", f"{at.depth_km:.0f} {error}", f"{name}_depth_km"),
            ("  variance reduction", fit, ""),
            *_against_event(estimate, result.event.tensor),
        ]
        notes.append(f"{band.waves[0].upper()}{band.waves[1:]}: {' '.join(solution.constraints)}")
    if len(singles := [each.epsilon for each in result.single_stations.values()]) > 1:
        spread = f"{np.mean(singles):+z.2f} ± {np.std(singles, ddof=1):.2f} over {len(singles)}"
        rows.append(("single stations: ε", spread, "single_station_epsilon"))
    caption = f"Centroid moment tensor of {result.source}" + " (synthetic data)" * result.synthetic
    notes = [*warning_notes(result.warnings), *result.lacks, _ERRORS, *notes]
    return results_table(
        rows, published, "cmt", caption, result.synthetic, notes, reliable=result.reliable
    )


def subevent_table(result: SubeventResult, published: Published | None = None) -> Table:
    """The long-period tensor, the subevents, their sum, and the tests of simpler models.

    Parameters
    ----------
    result
        From `nondc.invert_subevents`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    chosen, couples, waves = result.chosen, result.double_couples, result.waves
    rows, unit_nm, points = [], _unit_nm(chosen.total.tensor), chosen.model.points
    if scan := result.long_period:
        rows += _tensor_rows(
            "long-period P and SH", "long_period", scan.estimate, unit_nm, result.reliable
        )
        rows.append(("  depth (km)", f"{scan.depth_km:.0f}", "long_period_depth_km"))
    for index, (part, point) in enumerate(zip(chosen.parts, points, strict=True)):
        key, planes = f"subevent_{index + 1}", couples.parts[index].tensor.planes
        rows += _tensor_rows(f"subevent {index + 1}", key, part, unit_nm, result.reliable)
        rows.append(("  planes as a double couple", " and ".join(map(str, planes)), f"{key}_plane"))
        errors_km = np.zeros(3) if result.place_errors_km is None else result.place_errors_km[index]
        if waves.layered:
            depth_km = waves.event.depth_km + point.offset_ned_km[2]
            rows.append(("  depth (km)", f"{depth_km:.0f} ± {errors_km[2]:.0f}", ""))
        if index:
            north, east, down = point.offset_ned_km
            level_km = math.hypot(north, east)
            place = (
                f"{math.hypot(level_km, down):.3g}, toward "
                f"{bearing_deg(point.offset_ned_km):.0f}°, "
                f"plunging {math.degrees(math.atan2(down, level_km)):.0f}°"
            )
            later_s = point.centroid_time_s - points[0].centroid_time_s
            turns = axis_rotations_deg(chosen.parts[0].tensor, part.tensor)
            rows += [
                ("  centroid after the first's (s)", f"{later_s:.3g}", f"{key}_delay_s"),
                ("  distance (km)", place, f"{key}_distance_km"),
                ("  its error north, east, down (km)", written("_ned_km", errors_km), ""),
                (
                    "  turn of T, N, P from the first (°)",
                    ", ".join(f"{turn:.1f}" for turn in turns),
                    "rotations_deg" * (index == 1),
                ),
            ]
    ratio = couples.model.misfit / result.free.model.misfit
    rows += [
        *_tensor_rows("broadband sum", "broadband", chosen.total, unit_nm, result.reliable),
        (
            "  variance reduction",
            f"{1 - chosen.model.misfit:.0%} of {len(waves.traces)} records",
            "",
        ),
        *_against_event(chosen.total, waves.event.tensor),
        ("sum of double couples: ε", f"{couples.total.epsilon:+z.2f}", "double_couple_epsilon"),
        ("  misfit over the free fit's", f"{ratio:.2f}", "double_couple_misfit_ratio"),
    ]
    notes = [
        f"{check.name.capitalize()}: {'yes' if check.passed else 'no'}; {check.detail}."
        for check in result.checks
    ]
    caption = f"Subevents of {waves.source}" + " (synthetic data)" * waves.synthetic
    rows += [("crust", waves.structure.name, "")] if waves.layered else []
    notes = [*warning_notes(result.warnings), _ERRORS, *notes]
    about = "subevents", caption, waves.synthetic
    return results_table(rows, published, *about, notes, reliable=result.reliable)
