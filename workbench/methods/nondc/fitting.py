"""Fitting points to body waves: time functions by NNLS, and then everything by Gauss-Newton."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.linalg import block_diag, null_space

from workbench.methods.nondc.body_waves import FEWEST_RECORDS
from workbench.methods.nondc.estimate import (
    Array,
    Errors,
    Estimate,
    coefficients,
    misfits,
    solve_normal,
    tensor_of,
)
from workbench.methods.nondc.model import Model
from workbench.processing.waveforms import LATENESS_S
from workbench.solve import nnls
from workbench.source.tensor import MomentTensor

Constraint = Literal["free", "double couple", "common"]

_CONVERGED = 2e-3
_EMPTY = 1e-6  # of the whole moment: what a point keeps when the records have no use for it


def _limits(model: Model) -> tuple[Array, Array]:
    """A shift stays within the travel time's tolerance, or at the user's pick."""
    traces = model.waves.traces
    centre = np.array([trace.onset_s * trace.held for trace in traces])
    reach = np.array([0 if trace.held else 1.5 * trace.window.tolerance_s for trace in traces])
    return centre - reach, centre + reach


def _variance(model: Model) -> float:
    """Errors of the Earth model are coherent, so a whole trace counts as a few samples only."""
    waves = model.waves
    return float(np.sum(model.residual**2)) / min(waves.independent, 4 * len(waves.traces))


def _springs(model: Model) -> tuple[Array, Array]:
    """How stiffly each shift is held, and where. In layers, free ones would hide the places."""
    traces = model.waves.traces
    stiffness = [model.waves.layered / LATENESS_S[trace.window.phase] ** 2 for trace in traces]
    return _variance(model) * np.array(stiffness), np.array([trace.onset_s for trace in traces])


def realigned(model: Model) -> Model:
    """Each trace shifted to its largest correlation with the synthetic."""
    waves, finer = model.waves, 4
    cross = fft.rfft(waves.observed, waves.size) * model.spectra.sum(axis=1).conj()
    correlation = fft.irfft(cross, finer * waves.size)
    lags_s = fft.fftfreq(finer * waves.size) * waves.size * waves.interval_s
    shifts_s, (low, high) = model.shifts_s[:, None] + lags_s, _limits(model)
    allowed = (shifts_s >= low[:, None]) & (shifts_s <= high[:, None])
    stiffness, rest_s = _springs(model)
    costs = stiffness / (2 * finer * waves.weights.max(axis=1))
    correlation = correlation - costs[:, None] * (shifts_s - rest_s[:, None]) ** 2
    best = np.where(allowed, correlation, -np.inf).argmax(axis=1)
    return replace(model, shifts_s=(model.shifts_s + lags_s[best]).clip(low, high))


def with_time_functions(model: Model) -> Model:
    """The best non-negative triangles for the present mechanisms."""
    kernel = np.concatenate([model.triangle_kernel(k) for k in range(len(model.points))], axis=1)
    matrix = kernel.transpose(0, 2, 1).reshape(-1, kernel.shape[1])
    scale = float(np.linalg.norm(matrix, axis=0).max())
    areas = nnls(matrix / scale, model.waves.observed.ravel(), 0.02 * np.eye(kernel.shape[1])).x
    return _with_areas(model, areas / scale) if areas.any() else model


def _with_areas(model: Model, areas: Array) -> Model:
    parts = np.split(areas, np.cumsum([point.peaks_s.size for point in model.points])[:-1])
    points = (
        point.with_areas(part if part.any() else part + _EMPTY * areas.sum() / part.size)
        for point, part in zip(model.points, parts, strict=True)
    )
    return replace(model, points=tuple(points))


def _dipoles(mechanism: Array) -> list[Array]:
    """The dipoles along the P, N and T axes."""
    axes = np.linalg.eigh(tensor_of(mechanism).matrix)[1].T
    return [coefficients(MomentTensor.from_matrix(np.outer(axis, axis))) for axis in axes]


def constrained(model: Model, constraint: Constraint) -> Model:
    """The nearest mechanisms that obey a constraint."""
    total, points = np.sum([point.coefficients for point in model.points], axis=0), []
    for point in model.points:
        mechanism = total if constraint == "common" else point.mechanism
        if constraint == "double couple":
            pressure, _, tension = _dipoles(mechanism)
            mechanism = tension - pressure
        points.append(replace(point, mechanism=mechanism / np.linalg.norm(mechanism)))
    return replace(model, points=tuple(points))


@dataclass(frozen=True, eq=False)
class _Linearised:
    """Parameters in order: turns of the mechanisms, triangles in use, shifts, gains."""

    jacobian: Array
    turns: Array
    used: NDArray[np.bool_]
    prior: tuple[Array, Array]
    gain_stiffness: float
    springs: tuple[Array, Array]


def _linearise(model: Model, constraint: Constraint) -> _Linearised:
    waves, indices = model.waves, range(len(model.points))
    held = [
        [point.mechanism, *(_dipoles(point.mechanism)[1:2] * (constraint == "double couple"))]
        for point in model.points
    ]
    tangents = [null_space(np.array(rows)) for rows in held]
    turns = (
        np.vstack([tangents[0]] * len(held)) if constraint == "common" else block_diag(*tangents)
    )
    used = np.concatenate([point.areas_nm for point in model.points]) > 0
    movable = np.diag([float(not trace.held) for trace in waves.traces])
    blocks = [
        turns.T @ np.concatenate([model.tensor_kernel(k) for k in indices], axis=1),
        np.concatenate([model.triangle_kernel(k) for k in indices], axis=1)[:, used],
        movable[..., None] * model.lag_kernel.sum(axis=1)[:, None],
        np.eye(model.log_gains.size)[waves.stations][..., None] * model.predicted[:, None],
    ]
    jacobian = np.concatenate(blocks, axis=1).transpose(0, 2, 1)
    variance, (springs, rest_s) = _variance(model), _springs(model)
    stiffness, pull = np.zeros((2, jacobian.shape[-1]))
    gains = model.log_gains.size
    shifts = slice(-gains - len(movable), -gains)
    stiffness[shifts] = springs + [variance / t.window.tolerance_s**2 for t in waves.traces]
    pull[shifts] = springs * (rest_s - model.shifts_s)
    stiffness[-gains:] = variance / max(waves.settings.gain_scatter, 1e-4) ** 2
    pull[-gains:] = -stiffness[-1] * model.log_gains
    return _Linearised(
        jacobian, turns, used, (stiffness, pull), float(stiffness[-1]), (springs, rest_s)
    )


def _stepped(model: Model, linear: _Linearised, step: Array, constraint: Constraint) -> Model:
    sizes = np.cumsum([linear.turns.shape[1], int(linear.used.sum()), model.shifts_s.size])
    turn, more, later, louder = np.split(step, sizes)
    areas = np.concatenate([point.areas_nm for point in model.points])
    changed = areas.copy()
    changed[linear.used] += more
    changes = (linear.turns @ turn).reshape(-1, 5)
    points = tuple(
        replace(point, mechanism=point.mechanism + change / max(1, 2 * np.linalg.norm(change)))
        for point, change in zip(model.points, changes, strict=True)
    )
    shifts_s = (model.shifts_s + later).clip(*_limits(model))
    moved = Model(model.waves, points, shifts_s, (model.log_gains + louder).clip(-2, 2))
    return constrained(
        _with_areas(moved, changed.clip(0) if changed.max() > 0 else areas), constraint
    )


def refined(model: Model, constraint: Constraint = "free", iterations: int = 12) -> Model:
    """Tensors, time functions, shifts and gains together, with the points held in place."""
    model = with_time_functions(constrained(model, constraint))
    for _ in range(iterations):
        linear = _linearise(model, constraint)
        rows = linear.jacobian.reshape(-1, linear.jacobian.shape[-1])
        normal = rows.T @ rows + np.diag(linear.prior[0])
        right = rows.T @ model.residual.ravel() + linear.prior[1]

        def cost(trial: Model, linear: _Linearised = linear) -> float:
            springs, rest_s = linear.springs
            held = linear.gain_stiffness * np.sum(trial.log_gains**2)
            return float(
                np.sum(trial.residual**2) + held + springs @ (trial.shifts_s - rest_s) ** 2
            )

        before = cost(model)
        for damping in (1e-3, 3e-2, 1.0):
            step = solve_normal(normal, right, damping)
            trial = with_time_functions(_stepped(model, linear, step, constraint))
            if cost(trial) < before:
                model = trial
                break
        if cost(model) > (1 - _CONVERGED) * before:
            break
    return model


def screened(model: Model) -> Model:
    """Refitted without the traces that it explains far worse than the rest."""
    reasons = misfits(model.waves.observed, model.residual)
    kept = [k for k in range(len(model.waves.traces)) if k not in reasons]
    if not reasons or len(kept) < FEWEST_RECORDS:
        return model
    gains = model.log_gains[np.unique(model.waves.stations[kept])]
    return refined(Model(model.waves.without(reasons), model.points, model.shifts_s[kept], gains))


def _errors(model: Model, linear: _Linearised) -> Errors:
    waves = model.waves
    return Errors.of(
        linear.jacobian, model.residual, waves.stations, waves.independent, linear.prior
    )


def _owners(model: Model, linear: _Linearised) -> NDArray[np.intp]:
    """The index of the point that each triangle in use belongs to."""
    counts = [point.peaks_s.size for point in model.points]
    return np.repeat(np.arange(len(counts)), counts)[linear.used]


def estimates(model: Model, constraint: Constraint = "free") -> tuple[Estimate, ...]:
    """Each point's tensor, and last their sum. All but the places count as unknown."""
    linear = _linearise(model, constraint)
    errors = _errors(model, linear)
    owners = _owners(model, linear)
    turning = linear.turns.shape[1]
    chains = np.zeros((len(model.points), 5, linear.jacobian.shape[-1]))
    for k, point in enumerate(model.points):
        chains[k, :, :turning] = linear.turns[5 * k : 5 * k + 5] * point.areas_nm.sum()
        chains[k, :, turning : turning + owners.size] = np.outer(point.mechanism, owners == k)
    values = np.array([point.coefficients for point in model.points])
    each = (errors.estimate(*pair) for pair in zip(values, chains, strict=True))
    return (*each, errors.estimate(values.sum(axis=0), chains.sum(axis=0)))


def time_covariances(model: Model, constraint: Constraint) -> list[Array]:
    """Those of the points' centroid times in s²: the formal one, and the jackknife if any."""
    linear = _linearise(model, constraint)
    errors = _errors(model, linear)
    owners = _owners(model, linear)
    peaks_s = np.concatenate([point.peaks_s for point in model.points])[linear.used]
    triangles = slice(linear.turns.shape[1], linear.turns.shape[1] + owners.size)
    chain = np.zeros((len(model.points), linear.jacobian.shape[-1]))
    for k, point in enumerate(model.points):
        levers_s = (owners == k) * (peaks_s - point.centroid_time_s)
        chain[k, triangles] = levers_s / point.areas_nm.sum()
    both = errors.covariance, errors.jackknife
    return [chain @ each @ chain.T for each in both if each is not None]
