"""The quantities, statements and JSON of a band's centroid."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.methods.nondc.centroid import BandSolution
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.settings import CmtSettings
from workbench.methods.nondc.tensor_findings import (
    epsilon_quantity,
    estimate_details,
    moment_quantity,
)
from workbench.results import glossary
from workbench.results.intervals import from_error
from workbench.results.quantity import Level, Quantity, Statement, Status
from workbench.results.wording import counted

_DETAIL = Level.DETAIL

# The centroid is written no finer than the steps at which its iteration stops.
DEPTH = replace(glossary.DEPTH, decimals=0)
LATITUDE = Quantity("latitude", "centroid latitude", "°", decimals=2)
LONGITUDE = Quantity("longitude", "centroid longitude", "°", decimals=2)
TIME = Quantity("centroid_shift_s", "centroid time after the origin", "s", decimals=1)
HALF_DURATION = Quantity("half_duration_s", "half duration", "s", decimals=1, level=_DETAIL)
DEPTH_ERROR = Quantity(
    "depth_error_km", "standard deviation of the centroid depth", "km", figures=2, level=_DETAIL
)
TIME_ERROR = Quantity(
    "centroid_shift_error_s", "standard deviation of the centroid time", "s", 2, level=_DETAIL
)
ITERATIONS = Quantity("iterations", "number of iterations", decimals=0, level=_DETAIL)
SINGLE_STATION_EPSILON = Quantity("single_station_epsilon", "mean ε of single stations", decimals=2)
SINGLE_STATION_SCATTER = Quantity(
    "single_station_epsilon_scatter",
    "standard deviation of ε between single stations",
    decimals=2,
    level=_DETAIL,
)

# Standard deviations of what a spherical Earth does to the centroid at all stations alike
_DEPTH_ERROR_KM = 4.0
_PLACE_ERROR_KM = 15.0
_TIME_ERROR_S = 3.0

RANGES_NOTE = (
    "Ranges are 90% intervals from the misfit or from the scatter between stations, whichever is "
    "wider, with an allowance for the errors of a spherical Earth and of a point source. That of ε "
    "(Kuge & Kawakatsu 1992, eq. 6) has no such allowance."
)


def _with_model_error(error: float | None, model_error: float) -> float | None:
    return None if error is None else math.hypot(error, model_error)


def _centroid_quantity(
    declared: Quantity, value: float, error: float | None, solution: BandSolution, is_set: bool
) -> Quantity:
    """One without an error was held: by the settings, or because the records do not fix it."""
    if is_set:
        return declared.of(value, status=Status.ASSUMED)
    if error is None:
        return declared.of(value, status=Status.UNRESOLVED)
    return declared.of(value, from_error(value, error, solution.estimate.interval_freedom))


def _depth(solution: BandSolution, settings: CmtSettings) -> Quantity:
    is_set = settings.fix_depth or settings.iterations == 0
    depth_km = solution.centroid.depth_km
    error_km = _with_model_error(solution.depth_error_km, _DEPTH_ERROR_KM)
    depth = _centroid_quantity(DEPTH, depth_km, error_km, solution, is_set)
    return replace(depth, low=max(depth.low, 0.0)) if depth.interval else depth


def centroid_quantities(solution: BandSolution, settings: CmtSettings) -> list[Quantity]:
    """Where and when the centroid is, and how well it fits."""
    at = solution.centroid
    unmoved = settings.iterations == 0
    place_is_set = settings.fix_position or unmoved
    north_deg = east_deg = None
    if solution.place_errors_km:
        north_km, east_km = (math.hypot(each, _PLACE_ERROR_KM) for each in solution.place_errors_km)
        north_deg = north_km / KM_PER_DEGREE
        east_deg = east_km / (KM_PER_DEGREE * math.cos(math.radians(at.latitude)))
    time_error_s = _with_model_error(solution.time_error_s, _TIME_ERROR_S)
    follows_time = solution.windows.band.w_phase and settings.half_duration_s is None
    half_status = Status.MEASURED if follows_time and not unmoved else Status.ASSUMED
    return [
        _depth(solution, settings),
        _centroid_quantity(LATITUDE, at.latitude, north_deg, solution, place_is_set),
        _centroid_quantity(LONGITUDE, at.longitude, east_deg, solution, place_is_set),
        _centroid_quantity(TIME, at.time_s, time_error_s, solution, unmoved),
        glossary.VARIANCE_REDUCTION.of(solution.variance_reduction),
        HALF_DURATION.of(solution.windows.half_duration_s, status=half_status),
        DEPTH_ERROR.of(solution.depth_error_km),
        TIME_ERROR.of(solution.time_error_s),
        ITERATIONS.of(solution.iterations),
        glossary.AZIMUTH_GAP.of(solution.windows.gap_deg),
    ]


def published_as_band(quantities: Iterable[Quantity], band: str) -> list[Quantity]:
    """A manifest gives these values band by band, as in ``mantle_epsilon``."""
    keys = glossary.EPSILON.key, glossary.MOMENT.key, DEPTH.key
    return [
        replace(each, published_as=f"{band}_{each.key}") if each.key in keys else each
        for each in quantities
    ]


def other_band_quantities(
    name: str, solution: BandSolution, settings: CmtSettings, holds: bool
) -> list[Quantity]:
    """The main numbers of a band that is not the reported one."""
    found = [
        moment_quantity(solution.estimate),
        epsilon_quantity(solution.estimate),
        _depth(solution, settings),
    ]
    if not holds:
        found = [replace(each, status=Status.UNRESOLVED) for each in found]
    found.append(glossary.VARIANCE_REDUCTION.of(solution.variance_reduction))
    return [each.within(name, solution.windows.band.waves) for each in found]


def single_station_quantities(estimates: Collection[Estimate]) -> list[Quantity]:
    """The mean and the scatter of the ε that stations give alone."""
    epsilons = [each.epsilon for each in estimates]
    if len(epsilons) < 2:
        return []
    mean = float(np.mean(epsilons))
    scatter = float(np.std(epsilons, ddof=1))
    interval = from_error(mean, scatter / math.sqrt(len(epsilons)), len(epsilons) - 1)
    return [SINGLE_STATION_EPSILON.of(mean, interval), SINGLE_STATION_SCATTER.of(scatter)]


def band_statement(solution: BandSolution) -> Statement:
    """Which waves the reported tensor comes from."""
    band = solution.windows.band
    records = counted(len(solution.windows.traces), "record")
    return Statement(
        key="band",
        label="reported solution",
        answer=f"{band.waves}, {band.span}, {records}",
        sentence=f"The tensor comes from {records} of the {band.waves} at {band.span}.",
    )


def band_details(solution: BandSolution, reliable: bool) -> dict[str, Any]:
    """One band, as ``result.json`` has it."""
    centroid = solution.centroid
    band = solution.windows.band
    return {
        "reliable": reliable,
        **estimate_details(solution.estimate, reliable),
        "latitude": centroid.latitude,
        "longitude": centroid.longitude,
        "depth_km": centroid.depth_km,
        "depth_error_km": solution.depth_error_km,
        "centroid_shift_s": centroid.time_s,
        "centroid_shift_error_s": solution.time_error_s,
        "half_duration_s": solution.windows.half_duration_s,
        "band_mhz": [band.low_hz * 1e3, band.high_hz * 1e3],
        "w_phase": band.w_phase,
        "variance_reduction": solution.variance_reduction,
        "iterations": solution.iterations,
        "converged": solution.converged,
        "constraints": list(solution.constraints),
    }
