"""The rules by which a depth and a tensor from surface waves are judged."""

from dataclasses import replace

import numpy as np

from workbench.earth.geodesy import azimuth_gap_deg
from workbench.methods.depth.finiteness import DURATIONS_S
from workbench.methods.depth.inversion import DEEPEST_KM, SHALLOWEST_KM, Inversion
from workbench.methods.depth.second_step import scan_depths, station_margins_nm
from workbench.processing import agreement
from workbench.results import rules
from workbench.results.check import Check, Rule, Severity
from workbench.results.rules import USABLE_FIT
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor

UNMODELLED = 0.015
"""The share of the spectra that overtones and other errors of theory take, at any coverage."""

_FAINT = 0.1  # of the moment
_BOXCAR = 0.1  # rise time over rupture time
_KM = "{:.3g} km"
_HOLD = "Set dip_deg if you know the dip, or set source=constrained-tensor."
_TRADE_OFF = f"The dip and the moment therefore trade off. {_HOLD}"

EMPTY_BAND = Rule(
    name="empty band",
    measure="ratio of the fitted moment to the event's",
    needs="at least",
    limit=_FAINT,
    severity=Severity.RELIABILITY,
    failure="At these periods the records are {times:,.0f} times too weak for this earthquake, so "
    "the band is empty. Check whether they were filtered beforehand.",
    note="It is made if the fit is not usable.",
)
OVERTONES = Rule(
    name="overtones",
    measure="greater of this depth and the catalogue's",
    needs="at most",
    limit=DEEPEST_KM,
    severity=Severity.RELIABILITY,
    failure="The source may be {value} deep. Below {limit}, overtones rival the fundamental mode "
    "and bias the depth. Use the method cmt.",
    written=_KM,
)
LONG_SOURCE = Rule(
    name="long source",
    measure="duration of the source",
    needs="at most",
    limit="the shortest period, and less than the longest duration that is scanned",
    severity=Severity.RELIABILITY,
    failure="A source of {value} outlasts the shortest period, so the correction for its duration "
    "is unstable. Use longer periods_s, or the method cmt.",
    written="{:.0f} s",
)
STATIONS = replace(
    rules.STATIONS,
    limit=6,
    note="The pattern in azimuth has five unknowns (eq. 4), and one more station is needed to test "
    "them. A station's trains share one great circle.",
)
GREAT_CIRCLE_GAP = Rule(
    name="great-circle gap",
    measure="widest gap in azimuth between the stations' great circles",
    needs="at most",
    limit=rules.AZIMUTH_GAP.limit / 2,  # type: ignore[operator]
    severity=Severity.RELIABILITY,
    failure="The station coverage is too poor: no great circle to a station lies within a sector "
    "of {value}, and the limit is {limit}. Much of the radiation pattern is not seen.",
    written="{:.0f}°",
    note="The pattern repeats every 180°, so this is half the limit of the other methods.",
)
RAYLEIGH_WAVES = Rule(
    name="Rayleigh waves",
    measure="number of Rayleigh wave trains",
    needs="at least",
    limit=1,
    severity=Severity.RELIABILITY,
    failure="Love waves alone say little about depth, and nothing about Mrr. Add Rayleigh waves.",
    written="{:.0f}",
)
DEPTH_INSIDE = Rule(
    name="depth search",
    measure="distance of the best depth from the nearer end of the search",
    needs="above",
    limit=0.0,
    severity=Severity.RELIABILITY,
    failure="The best depth, {depth_km:g} km, is at the end of those tried, so the true one may "
    "lie beyond it. Widen depths_km.",
    written=_KM,
    note=f"The upper end does not count if it is at {SHALLOWEST_KM:g} km or less.",
)
DEPTH_RANGE = Rule(
    name="depth range",
    measure="width of the depth's range",
    needs="at most",
    limit=60.0,
    severity=Severity.RELIABILITY,
    failure="The depth is not resolved: every depth from {low_km:g} to {high_km:g} km fits.",
    written=_KM,
    note="The range is that of the t test, at the setting `confidence`.",
)
DURATION_LEFT_OUT = Rule(
    name="duration left out",
    measure="distance from the range to the depth for a source of finite duration",
    needs="at most",
    limit=10.0,
    severity=Severity.RELIABILITY,
    failure="The setting finiteness={model} leaves out the source's duration. With that duration "
    "the depth moves to {depth_km:g} km.",
    written=_KM,
    note="It is made for the models `step` and `delay`.",
)
WAVES_AGREE = Rule(
    name="waves",
    measure="gap between the depth ranges of Rayleigh and of Love waves alone",
    needs="at most",
    limit=10.0,
    severity=Severity.RELIABILITY,
    failure="Rayleigh waves give a depth of {rayleigh} km, but Love waves give {love} km. Errors "
    "in phase velocity may be the cause, so try path_corrections.",
    written=_KM,
    note="It is made if both are used.",
)
DIP_SLIP_MARGIN = Rule(
    name="dip-slip margin",
    measure="ratio of the possible error in Mrt and Mrp to the moment",
    needs="at most",
    limit=1.0,
    severity=Severity.RELIABILITY,
    failure="Mrt and Mrp may be off by {value} times the moment, so the mechanism and Mw are not "
    f"known. The depth may still be found. {_HOLD}",
    written="{:.2g}",
    note="It is the 95% margin of a jackknife over stations, and is made if the dip is free.",
)
SOURCE_SHAPE = Rule(
    name="source shape",
    measure="change in depth if the moment rate is a boxcar",
    needs="at most",
    limit=5.0,
    severity=Severity.WARNING,
    failure="The moment rate is taken to be a triangle, which the phases cannot test. With nearly "
    f"a boxcar (rise_ratio={_BOXCAR:g}) the depth is {{depth_km:g}} km.",
    written=_KM,
    note="It is made for the model `duration`, unless `rise_ratio` is set.",
)
DIP_SLIP_EXCITATION = Rule(
    name="dip-slip excitation",
    measure="excitation of Mrt and Mrp relative to the other elements",
    needs="above",
    limit=0.15,
    severity=Severity.WARNING,
    failure="Mrt and Mrp are poorly constrained at this shallow depth, where they excite little. "
    f"{_TRADE_OFF}",
    written="{:.2f}",
    note=f"Below it, errors of {UNMODELLED:.1%} in the spectra move them by over a tenth of the "
    "moment. If the dip is held, this and the next give no warning.",
)
DIP_SLIP_ERROR = Rule(
    name="dip-slip error",
    measure="ratio of the error in Mrt and Mrp to the moment",
    needs="below",
    limit=0.1,
    severity=Severity.WARNING,
    failure="Mrt and Mrp are poorly constrained: they are uncertain by {value} times the moment. "
    f"{_TRADE_OFF}",
    written="{:.2f}",
    note="It is their formal error, or half their change over the depth's range if that is more.",
    superseded_by=(DIP_SLIP_EXCITATION.name,),
)
BELOW_SURFACE = Rule(
    name="shallowest depth",
    measure="distance of the best depth below the shallowest that was tried",
    needs="above",
    limit=0.0,
    severity=Severity.WARNING,
    failure="The best depth, {depth_km:g} km, is at the shallow end of those tried. Read it as "
    "{high_km:g} km or less.",
    written=_KM,
    note=f"It is made if the search starts at {SHALLOWEST_KM:g} km or less.",
)
CATALOGUE_DEPTH = Rule(
    name="catalogue's depth",
    measure="distance from the range to the catalogue's centroid depth",
    needs="at most",
    limit=30.0,
    severity=Severity.WARNING,
    failure="The catalogue's centroid, at {depth_km:.0f} km, lies {value} outside the range of "
    "depths found here. Check whether the catalogue held its depth fixed.",
    written=_KM,
    note="A catalogue's depth is often held fixed, so this is only a warning.",
)
RULES = (
    EMPTY_BAND,
    USABLE_FIT,
    OVERTONES,
    LONG_SOURCE,
    STATIONS,
    GREAT_CIRCLE_GAP,
    RAYLEIGH_WAVES,
    DEPTH_INSIDE,
    DEPTH_RANGE,
    DURATION_LEFT_OUT,
    WAVES_AGREE,
    DIP_SLIP_MARGIN,
    *agreement.RULES,
    SOURCE_SHAPE,
    DIP_SLIP_EXCITATION,
    DIP_SLIP_ERROR,
    BELOW_SURFACE,
    CATALOGUE_DEPTH,
)


def listed_depth_km(event: Event) -> float:
    """The catalogue's depth: the centroid's, or else the hypocentre's."""
    return event.centroid[2] if event.centroid else event.depth_km


def reliability_checks(inversion: Inversion) -> list[Check]:
    """Whether the depth and the tensor may be used; the gravest first."""
    return [*_of_records(inversion), *_of_depth(inversion), *_of_tensor(inversion)]


def _of_records(inversion: Inversion) -> list[Check]:
    event = inversion.spectra.event
    trains = inversion.spectra.trains
    fit = USABLE_FIT.check(inversion.variance_reduction)
    checks = []
    if not fit.passed and event.moment_nm:
        share = inversion.tensor.moment_nm / event.moment_nm
        checks.append(EMPTY_BAND.check(share, times=1 / share))
    longest_s = min(inversion.settings.periods_s[0], DURATIONS_S[-2])
    both_ways_deg = [train.azimuth_deg + turn for train in trains for turn in (0, 180)]
    return [
        *checks,
        fit,
        OVERTONES.check(max(inversion.depth_km, listed_depth_km(event))),
        LONG_SOURCE.check(inversion.finiteness.duration_s, limit=longest_s),
        STATIONS.check(len({train.trace.station for train in trains})),
        GREAT_CIRCLE_GAP.check(azimuth_gap_deg(both_ways_deg)),
        RAYLEIGH_WAVES.check(sum(train.wave == "Rayleigh" for train in trains)),
    ]


def _starts_at_surface(inversion: Inversion) -> bool:
    return bool(inversion.scan.depths_km[0] <= SHALLOWEST_KM)


def _outside_km(inversion: Inversion, depth_km: float) -> float:
    """How far a depth lies outside the range."""
    low_km, high_km = inversion.depth_range_km
    return max(low_km - depth_km, depth_km - high_km, 0.0)


def _of_depth(inversion: Inversion) -> list[Check]:
    depth_km = inversion.depth_km
    low_km, high_km = inversion.depth_range_km
    room_km = inversion.depths_km[-1] - depth_km
    if not _starts_at_surface(inversion):
        room_km = min(room_km, depth_km - inversion.depths_km[0])
    checks = [
        DEPTH_INSIDE.check(room_km, depth_km=depth_km),
        DEPTH_RANGE.check(high_km - low_km, low_km=low_km, high_km=high_km),
    ]
    model = inversion.finiteness.model
    if model in ("step", "delay"):
        lasting_km = inversion.under(inversion.scans.of("duration")).depth_km
        outside_km = _outside_km(inversion, lasting_km)
        checks.append(DURATION_LEFT_OUT.check(outside_km, model=model, depth_km=lasting_km))
    if len(inversion.steps) > 1:
        checks.append(_waves_check(inversion))
    return checks


def _waves_check(inversion: Inversion) -> Check:
    ranges_km = {}
    for step, gamma in zip(inversion.steps, inversion.gammas, strict=True):
        scan = scan_depths([step], [gamma], inversion.scan.depths_km, inversion.settings)
        ranges_km[step.spectra.wave] = inversion.depths_km[
            scan.accepted(inversion.settings.confidence)
        ]
    rayleigh_km = ranges_km["Rayleigh"]
    love_km = ranges_km["Love"]
    return WAVES_AGREE.check(
        max(rayleigh_km[0] - love_km[-1], love_km[0] - rayleigh_km[-1], 0.0),
        rayleigh=f"{rayleigh_km[0]:g} to {rayleigh_km[-1]:g}",
        love=f"{love_km[0]:g} to {love_km[-1]:g}",
    )


def _of_tensor(inversion: Inversion) -> list[Check]:
    event = inversion.spectra.event
    settings = inversion.settings
    if settings.source == "constrained-tensor":
        if event.tensor is None:
            return []
        constrained = MomentTensor((*event.tensor.ned_nm[:4], 0.0, 0.0))
        if constrained.moment_nm <= _FAINT * event.tensor.moment_nm:
            return []
        return [*agreement.against_event(inversion.tensor, replace(event, tensor=constrained))]
    checks = []
    if settings.dip_deg is None:
        margins_nm = station_margins_nm(
            inversion.steps, inversion.gammas, inversion.scan.best, settings
        )
        checks.append(DIP_SLIP_MARGIN.check(margins_nm[3:].max() / inversion.tensor.moment_nm))
    if all(check.passed for check in checks):  # else there is no tensor to compare
        checks += agreement.against_event(inversion.tensor, event)
    return checks


def dip_slip_checks(inversion: Inversion) -> list[Check]:
    """Whether Mrt and Mrp hold to a tenth of the moment; none if they are held at zero."""
    settings = inversion.settings
    if settings.source == "constrained-tensor":
        return []
    scan = inversion.scan
    over_range_nm = scan.elements_nm[scan.accepted(settings.confidence), 3:]
    error_nm = max(np.ptp(over_range_nm, axis=0).max() / 2, scan.errors_nm[3:].max())
    values = (
        (DIP_SLIP_EXCITATION, inversion.dip_slip_excitation),
        (DIP_SLIP_ERROR, error_nm / inversion.tensor.moment_nm),
    )
    checks = []
    for rule, value in values:
        if settings.dip_deg is not None:  # the warning's advice has been taken already
            rule = replace(rule, severity=Severity.VERDICT, failure="")
        checks.append(rule.check(value))
    return checks


def depth_warnings(inversion: Inversion) -> list[Check]:
    """The checks on what limits a depth that may be used all the same."""
    finiteness = inversion.finiteness
    depth_km = inversion.depth_km
    checks = []
    if finiteness.model == "duration" and inversion.settings.rise_ratio is None:
        boxcar_km = inversion.under(replace(finiteness, rise_ratio=_BOXCAR)).depth_km
        checks.append(SOURCE_SHAPE.check(abs(boxcar_km - depth_km), depth_km=boxcar_km))
    if _starts_at_surface(inversion):
        below_km = depth_km - inversion.depths_km[0]
        high_km = inversion.depth_range_km[1]
        checks.append(BELOW_SURFACE.check(below_km, depth_km=depth_km, high_km=high_km))
    if centroid := inversion.spectra.event.centroid:
        outside_km = _outside_km(inversion, centroid[2])
        checks.append(CATALOGUE_DEPTH.check(outside_km, depth_km=centroid[2]))
    return checks
