"""The places of shallow subevents, by trial: depth phases make their pulses too long to time."""

from dataclasses import replace

import numpy as np

from workbench.methods.nondc.body_waves import BodyWaves
from workbench.methods.nondc.estimate import Array, solve_normal, tensor_of
from workbench.methods.nondc.fitting import (
    Constraint,
    constrained,
    realigned,
    refined,
    with_time_functions,
)
from workbench.methods.nondc.model import Model
from workbench.processing.alternatives import CLEARLY
from workbench.processing.centroid import centroid_check
from workbench.source.scaling import typical_radius_km

_THRIFT = 0.3  # twice the moment must gain a fifth of the misfit
_DEPTH_ERROR_KM = 12.0  # of a hypocentre
_BEND_KM, _BEND = 15.0, 0.1  # how far a fault strays from a plane, and more with distance
_DEPTHS, _AZIMUTHS, _FINALISTS = 9, 12, 4
_RINGS, _STEP, _FASTEST = (
    (0.25, 0.5, 0.8),
    0.08,
    1.6,
)  # of the distance that S runs by the point's time


def cost(model: Model) -> float:
    """The misfit, raised in layers for what is unlikely.

    Large tensors that cancel, or lie just under the surface, fit almost anything. A later subevent
    is mostly on the hypocentre's fault, so it should lie near one of its own nodal planes; the
    catalogue's centroid helps to say which. The first lies near the hypocentre's depth. Each
    standard deviation squared costs a twentieth.
    """
    if not model.waves.layered:
        return model.misfit
    tensors = np.array([point.coefficients for point in model.points])
    size = float(np.linalg.norm(tensors, axis=1).sum() / (model.waves.event.moment_nm or 1))
    astray = 0.0
    miss = centroid_check(model.waves.event, model.centre_ned_km)
    if miss and len(model.points) > 1:
        astray += min(miss.value / miss.limit, 2) ** 2 / 2
    astray += (model.points[0].offset_ned_km[2] / _DEPTH_ERROR_KM) ** 2 / 2
    for point in model.points[1:]:
        off_km = min(abs(p.normal @ point.offset_ned_km) for p in tensor_of(point.mechanism).planes)
        astray += (off_km / (_BEND_KM + _BEND * np.linalg.norm(point.offset_ned_km))) ** 2 / 2
    return float(model.misfit * size**_THRIFT / CLEARLY ** min(astray, 6))


def trial_depths_km(waves: BodyWaves) -> Array:
    """From the hypocentre's: just under the sea floor, to well below it. Closer near the top."""
    event, crust = waves.event, waves.structure.source
    assert crust is not None
    top_km = float(np.clip(typical_radius_km(event.moment_nm or 0) / 2, 2, 8))  # of a centroid
    below_km = max(1.4 * (event.depth_km - crust.floor_km) + 10, 30)
    depths_km = crust.floor_km + np.linspace(top_km**0.5, below_km**0.5, _DEPTHS) ** 2
    return np.asarray(depths_km - event.depth_km)


def _moved(model: Model, index: int, offset_ned_km: Array, constraint: Constraint) -> Model:
    """One point moved, with its mean arrival held. Tensors and time functions are fitted anew."""
    point, waves = model.points[index], model.waves
    later_s = np.median(waves.slowness[:, 0] @ (offset_ned_km - point.offset_ned_km))
    point = replace(point, offset_ned_km=offset_ned_km, peaks_s=point.peaks_s + later_s)
    model = model.with_point(index, point)
    kernel = np.concatenate([model.tensor_kernel(k) for k in range(len(model.points))], axis=1)
    rows = kernel.transpose(0, 2, 1).reshape(-1, kernel.shape[1])
    tensors = solve_normal(rows.T @ rows, rows.T @ waves.observed.ravel(), 0.02).reshape(-1, 5)
    points = tuple(
        replace(p, mechanism=each) for p, each in zip(model.points, tensors, strict=True)
    )
    return with_time_functions(constrained(replace(model, points=points), constraint))


def depth_scan(model: Model, index: int, constraint: Constraint = "free") -> list[Model]:
    """The model with one point at each trial depth."""
    level = model.points[index].offset_ned_km[:2]
    depths_km = trial_depths_km(model.waves)
    return [_moved(model, index, np.r_[level, km], constraint) for km in depths_km]


def at_best_depths(model: Model, constraint: Constraint = "free") -> Model:
    """Each point in turn at the depth that fits best."""
    for index in range(len(model.points)):
        model = min(model, *depth_scan(model, index, constraint), key=cost)
    return model


def _running(model: Model, index: int, place: complex) -> Model:
    """With a later point at north + i east, which a front from the hypocentre carries along."""
    point, level = model.points[index], np.array([place.real, place.imag, 0])
    time_s = point.centroid_time_s + np.median(
        model.waves.slowness[:, 0] @ (level - point.offset_ned_km * (1, 1, 0))
    )
    model = model.with_point(
        index, replace(point, drift_ned_km_s=level / max(time_s, point.half_s))
    )
    return _moved(model, index, level + point.offset_ned_km * (0, 0, 1), "free")


def at_best_places(model: Model, anywhere: bool) -> Model:
    """Each later point at the place that fits best, ``anywhere`` or else near its own.

    Anywhere means on rings, and under the first shifts: fitted ones would hold the point in place.
    A large shallow subevent is long, so the point moves, as Nábělek's (1984) does.
    """
    waves, turns = model.waves, np.exp(2j * np.pi * np.arange(_AZIMUTHS) / _AZIMUTHS)
    if anywhere:
        model = replace(model, shifts_s=np.array([trace.onset_s for trace in waves.traces]))
    for index, point in enumerate(model.points[1:], 1):
        reach_km = waves.medium.vs_km_s * max(point.centroid_time_s, point.half_s)
        if anywhere:
            places = np.r_[0, reach_km * np.outer(_RINGS, turns).ravel()]
        else:
            places = complex(*point.offset_ned_km[:2]) + reach_km * np.r_[0, _STEP * turns[::2]]
            places = places[np.abs(places) <= _FASTEST * reach_km]
        tried = [_running(model, index, place) for place in places]
        if anywhere:
            best = sorted(tried, key=cost)[:_FINALISTS]
            tried = [refined(realigned(each), iterations=2) for each in best]
        model = min(tried if anywhere else [model, *tried], key=cost)
    return model


def depth_error_km(model: Model, index: int) -> float:
    """The spread of the trial depths by their likelihood, a station counting as one error."""
    depths_km, stations = trial_depths_km(model.waves), model.log_gains.size
    misfits = np.array([each.misfit for each in depth_scan(model, index)])
    odds = (misfits.min() / misfits) ** (stations / 2)
    squares = (depths_km - model.points[index].offset_ned_km[2]) ** 2 + np.gradient(
        depths_km
    ) ** 2 / 12
    return float(np.sqrt(np.average(squares, weights=odds)))
