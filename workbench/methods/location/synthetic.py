"""A made-up sequence with the geometry that McGuire et al. (1997) describe for Tonga."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.arguments import number, random_generator, whole_number
from workbench.cases.case import Case
from workbench.display import Brief
from workbench.earth.geodesy import destination, great_circle
from workbench.errors import InputError
from workbench.io.readers.arrivals import Arrivals, ArrivalTime
from workbench.io.readers.durations import Duration
from workbench.io.records import Station
from workbench.methods.location.durations import Durations
from workbench.methods.location.paths import Paths, first_ray
from workbench.methods.location.selection import END
from workbench.solve.directions import unit_vectors
from workbench.source.tensor import NodalPlane

Array = NDArray[np.float64]

_FAULT = NodalPlane(30, 68, 0)
_SLAB = NodalPlane(310, 90, 0)
_HALF_ZONE_KM, _RADIUS_KM = 17.5, 30.0
_END_KM, _END_AZIMUTH_DEG, _END_S = 39.0, 20.0, 12.0
_REGIONAL_DEG = 10.0
_CORE_STATIONS = ((148, 350), (152, 5), (156, 330))  # distance and azimuth: Europe, from Tonga
_PICK_ERRORS_S = {"P": 0.15, "S": 0.3, "pP": 0.4, "PKP": 0.25}
_END_ERROR_S = 0.4
_PICKED = {"hypocentre": 1.0, "aftershock": 0.7, "foreshock": 0.6, "background": 0.5}


@dataclass(frozen=True, eq=False)
class SyntheticSequence(Brief):
    """Picks and durations, with each event's true offset from the hypocentre."""

    arrivals: Arrivals
    durations: Durations
    truth_ned_km: dict[str, Array]


def synthetic_sequence(
    case: Case, seed: int = 0, *, path_error_s: float = 1.0, background: int = 150
) -> SyntheticSequence:
    """Seeded arrival times around a deep case's hypocentre, at its stations and three for PKP.

    Fifteen aftershocks lie on the plane 30/68, two of them outside a vertical zone of background
    events that is 35 km thick and strikes N50°W. A foreshock lies 25 km above the rupture's end,
    which is 39 km to the N20°E. The single positions, the end's time and all errors are made up.
    Each path has an anomaly of rms ``path_error_s`` (S: √3 times that) which all events share.
    Each pick has its own error, and small events miss some stations.

    Parameters
    ----------
    case
        An earthquake at 100 km or deeper, with eight stations or more.
    seed
        The seed of the random numbers.
    path_error_s
        The rms of the paths' anomalies for P, in s.
    background
        How many background events, up to 10,000.

    Returns
    -------
    SyntheticSequence
        With the ``arrivals`` and ``durations`` that `relocate` takes.
    """
    places, picking = random_generator(seed).spawn(2)
    path_error_s = number("path_error_s", path_error_s, 0, 100)
    background = whole_number("background", background, 0, 10_000)
    if case.event.depth_km < 100 or len(case.stations) < 8:
        raise InputError(f"{case.path}: a synthetic sequence needs 100 km of depth and 8 stations")
    truth, kinds = _events(places, background)
    routes = _routes(case)
    paths, index = Paths(case, routes), np.arange(len(routes))
    errors_s = np.array([_PICK_ERRORS_S[phase] for _, phase in routes])
    slow = np.array([math.sqrt(3) if phase == "S" else 1 for _, phase in routes])
    anomalies_s = path_error_s * slow * picking.normal(size=index.size)

    def picked_s(name: str, noise_s: Array | float) -> Array:
        travel_s = paths.times(index, np.tile(truth[name], (index.size, 1)))[0]
        return travel_s + anomalies_s + noise_s * picking.normal(size=index.size)

    times_s = {"hypocentre": picked_s("hypocentre", errors_s)}
    lengths_s = _END_S + picked_s(END, _END_ERROR_S) - times_s["hypocentre"]
    picks = []
    for name, kind in kinds.items():
        seen_s = times_s[name] if name in times_s else picked_s(name, errors_s)
        picks += [
            ArrivalTime(name, routes[i][0].id, routes[i][1], float(seen_s[i]), float(errors_s[i]))
            for i in np.flatnonzero(picking.random(index.size) < _PICKED[kind])
        ]
    rows = tuple(
        Duration(each.network, each.code, phase, float(length_s), error_s=float(error_s))
        for (each, phase), length_s, error_s in zip(
            routes, lengths_s, np.hypot(errors_s, _END_ERROR_S), strict=True
        )
        if phase in ("P", "S")
    )
    stations, source = tuple(dict.fromkeys(each for each, _ in routes)), "synthetic sequence"
    arrivals = Arrivals(tuple(picks), kinds, stations, source, synthetic=True)
    return SyntheticSequence(arrivals, Durations(rows, source, synthetic=True), truth)


def _events(rng: np.random.Generator, background: int) -> tuple[dict[str, Array], dict[str, str]]:
    on_fault = np.array([_FAULT.along_strike, _FAULT.down_dip, _FAULT.normal])
    aftershocks = [np.array([_RADIUS_KM + 2, -4, 0]), np.array([-_RADIUS_KM, 6, 0])]
    while len(aftershocks) < 15:
        point = np.r_[rng.uniform(-_RADIUS_KM, _RADIUS_KM, 2), rng.normal(0, 1)]
        in_zone = abs(point @ on_fault @ _SLAB.normal) < _HALF_ZONE_KM
        if in_zone and np.linalg.norm(point) < _RADIUS_KM:
            aftershocks.append(point)
    truth = {
        "hypocentre": np.zeros(3),
        "foreshock": np.array([34, -25 / on_fault[1, 2], 0]) @ on_fault,
        **{f"aftershock {i}": point @ on_fault for i, point in enumerate(aftershocks, 1)},
    }
    in_slab = np.array([_SLAB.along_strike, _SLAB.down_dip, _SLAB.normal])
    for i in range(1, background + 1):
        across_km = rng.choice([-1, 1]) * rng.triangular(0, 0.6, 1) * _HALF_ZONE_KM  # two sheets
        point = np.array([rng.uniform(-60, 60), rng.uniform(-34, 26), across_km])
        truth[f"background {i}"] = point @ in_slab
    kinds = {name: name.split()[0] for name in truth}
    return truth | {END: _END_KM * unit_vectors(_END_AZIMUTH_DEG, 90)}, kinds


def _routes(case: Case) -> list[tuple[Station, str]]:
    """P and S at regional stations, P and pP at distant ones, and PKP."""
    place, routes = (case.event.latitude, case.event.longitude), []
    for station in case.stations:
        near = (
            great_circle(*place, station.latitude, station.longitude).distance_deg < _REGIONAL_DEG
        )
        routes += [(station, "P"), (station, "S" if near else "pP")]
    for index, arc in enumerate(_CORE_STATIONS, 1):
        routes.append((Station("XX", f"CORE{index}", *destination(*place, *arc)), "PKP"))
    return [route for route in routes if first_ray(case, *route)]
