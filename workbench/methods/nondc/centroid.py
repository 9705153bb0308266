"""The centroid moment tensor of one band (Dziewonski, Chou & Woodhouse 1981)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.geodesy import displaced
from workbench.earth.modes import ModeSet
from workbench.methods.nondc.estimate import Array, Errors, Estimate, misfits, solve_normal
from workbench.methods.nondc.mode_windows import Centroid, ModeWindows
from workbench.methods.nondc.settings import CmtSettings
from workbench.results.fits import Fits

SHALLOWEST_KM, _DEEPEST_KM = 12.0, 800.0
"""Nearer the surface, Mrt and Mrp radiate too little at these periods to be found."""

FEWEST_STATIONS, WIDEST_GAP_DEG = 3, 270.0
"""With fewer stations or a wider gap, the records cannot place the centroid."""

_NUDGE_KM = 0.5
_HALF_DURATIONS_S = np.geomspace(10, 300, 24)
_LONGEST_STEP = np.array([15.0, 60.0, 60.0, 30.0])  # s, and km north, east and down
_SETTLED = np.array([0.1, 1.0, 1.0, 0.5])


def _moved(centroid: Centroid, step: Array) -> Centroid:
    later_s, north_km, east_km, down_km = step.tolist()
    place = displaced(centroid.latitude, centroid.longitude, north_km, east_km)
    return Centroid(*place, centroid.depth_km + down_km, centroid.time_s + later_s)


@dataclass(frozen=True, eq=False)
class Trial(Brief):
    """The best deviatoric tensor at one centroid."""

    windows: ModeWindows
    modes: ModeSet
    centroid: Centroid
    spectra: NDArray[np.complex128]

    @classmethod
    def at(cls, windows: ModeWindows, modes: ModeSet, centroid: Centroid) -> Trial:
        """One synthesis."""
        return cls(windows, modes, centroid, windows.spectra(modes, centroid))

    @cached_property
    def kernel(self) -> Array:
        """The weighted synthetics of the basis tensors, as (traces, samples, 5)."""
        return self.windows.sampled(self.spectra, self.centroid.time_s).transpose(0, 2, 1)

    @cached_property
    def coefficients(self) -> Array:
        """The tensor, on the deviatoric basis."""
        rows = self.kernel.reshape(-1, 5)
        return solve_normal(rows.T @ rows, rows.T @ self.windows.observed.ravel())

    @cached_property
    def residual(self) -> Array:
        """Weighted records less synthetics."""
        return self.windows.observed - self.kernel @ self.coefficients

    @property
    def misfit(self) -> float:
        """The residual's power over the records'."""
        return float(np.sum(self.residual**2) / np.sum(self.windows.observed**2))

    @cached_property
    def jacobian(self) -> Array:
        """Derivatives by the five coefficients, the time, and km north, east and down."""
        windows, here = self.windows, self.coefficients @ self.spectra

        def slope(axis: int, km: float) -> NDArray[np.complex128]:
            there = windows.spectra(self.modes, _moved(self.centroid, km * np.eye(4)[axis]))
            return np.asarray((self.coefficients @ there - here) / km)

        # Strains jump at a discontinuity, so take the side that crosses none.
        down = min(slope(3, _NUDGE_KM), slope(3, -_NUDGE_KM), key=lambda each: np.abs(each).sum())
        changes = [-1j * windows.omega * here, slope(1, _NUDGE_KM), slope(2, _NUDGE_KM), down]
        moving = windows.sampled(np.stack(changes, axis=1), self.centroid.time_s)
        return np.concatenate([self.kernel, moving.transpose(0, 2, 1)], axis=-1)

    def step(self, free: NDArray[np.bool_]) -> Array:
        """The Gauss-Newton change of time, north, east and down, of which ``free`` may move."""
        rows = self.jacobian[..., np.r_[np.ones(5, bool), free]].reshape(self.residual.size, -1)
        step = np.zeros(4)
        step[free] = solve_normal(rows.T @ rows, rows.T @ self.residual.ravel(), 1e-5)[5:]
        return step / max(1.0, float(np.max(np.abs(step) / _LONGEST_STEP)))

    def moved(self, step: Array) -> Trial:
        """The trial at another centroid."""
        return Trial.at(self.windows, self.modes, _moved(self.centroid, step))


@dataclass(frozen=True, eq=False)
class BandSolution(Brief):
    """One band's tensor and centroid. ``constraints`` says what was held, and why.

    The errors are standard deviations, and None for what was held. ``place_errors_km`` are those
    to the north and to the east.
    """

    trial: Trial
    estimate: Estimate
    time_error_s: float
    depth_error_km: float | None
    iterations: int
    converged: bool
    constraints: tuple[str, ...]
    place_errors_km: tuple[float, float] | None = None

    @property
    def centroid(self) -> Centroid:
        """Where and when."""
        return self.trial.centroid

    @property
    def windows(self) -> ModeWindows:
        """What was fitted."""
        return self.trial.windows

    @property
    def fits(self) -> Fits:
        """The windows and their synthetics, in metres."""
        windows = self.windows
        predicted = windows.observed - self.trial.residual
        predicted_m = predicted / windows.weights.max(axis=1, keepdims=True)
        pairs = zip(windows.traces, predicted_m, strict=True)
        return windows.as_fits().with_predictions(fit[trace.inside] for trace, fit in pairs)

    @property
    def variance_reduction(self) -> float:
        """The share of the weighted records' power that is explained."""
        return 1 - self.trial.misfit

    @property
    def noise(self) -> float:
        """The power that is left over the power that is explained."""
        return self.trial.misfit / max(self.variance_reduction, 1e-9)


def _from_origin(trial: Trial, time_s: float) -> Trial:
    """With a moment rate that starts at the origin time, and peaks at ``time_s``."""
    windows = replace(trial.windows, half_duration_s=max(time_s, 0.0))
    return replace(trial, windows=windows, centroid=replace(trial.centroid, time_s=time_s))


def _best_time(trial: Trial) -> Trial:
    """A scan within half a period, beyond which the opposite tensor would fit as well."""
    band, start = trial.windows.band, trial.centroid
    reach_s = min(0.4 / band.high_hz, 10 + trial.windows.half_duration_s)
    times_s = start.time_s + np.linspace(-0.6, 0.6, 7) * reach_s
    trials = (replace(trial, centroid=replace(start, time_s=float(time))) for time in times_s)
    return min(trials, key=lambda each: each.misfit)


def _first_better(trial: Trial, steps: list[Array]) -> Trial | None:
    return next((each for each in map(trial.moved, steps) if each.misfit < trial.misfit), None)


def _iterate(
    trial: Trial, free: NDArray[np.bool_], most: int
) -> tuple[Trial, NDArray[np.bool_], int, bool]:
    moving = free
    for count in range(1, most + 1):
        depth_km, moving = trial.centroid.depth_km, free
        step = trial.step(moving)
        if depth_km < SHALLOWEST_KM + 0.01 and step[3] < 0:
            moving = free & (np.arange(4) < 3)
            step = trial.step(moving)
        if step[3]:
            step *= (np.clip(depth_km + step[3], SHALLOWEST_KM, _DEEPEST_KM) - depth_km) / step[3]
        better = _first_better(trial, [share * step for share in (1, 0.4, 0.1)])
        if better is None and step[3]:  # held up by a discontinuity: let the rest settle
            step = trial.step(moving & (np.arange(4) < 3))
            better = _first_better(trial, [step])
        trial = better or trial
        at_top = depth_km > trial.centroid.depth_km < SHALLOWEST_KM + 0.01
        if better is None or (np.all(np.abs(step) < _SETTLED) and not at_top):
            return trial, moving, count, True
    return trial, moving, most, most == 0


def invert_band(
    windows: ModeWindows, modes: ModeSet, start: Centroid, settings: CmtSettings
) -> BandSolution:
    """Iterate from a start; then leave out what fits far worse than the rest, and iterate again."""
    constraints = ["The volume is held constant."]
    few = len(windows.sites) < FEWEST_STATIONS or windows.gap_deg > WIDEST_GAP_DEG
    free = np.array([True, *[not (settings.fix_position or few)] * 2, not settings.fix_depth])
    if not free[1]:
        constraints.append(f"The epicentre is held {'for lack of azimuths' if few else 'as set'}.")
    trial = Trial.at(windows, modes, start)
    tied = windows.band.w_phase and settings.half_duration_s is None and settings.iterations > 0
    if tied:
        constraints.append("The half duration follows the centroid time.")
        trials = (_from_origin(trial, time_s) for time_s in _HALF_DURATIONS_S.tolist())
        trial = min(trials, key=lambda each: each.misfit)
    elif settings.iterations:
        trial = _best_time(trial)
    trial, moving, count, converged = _iterate(trial, free, settings.iterations)
    reasons = misfits(windows.observed, trial.residual)
    reasons = reasons if len(windows.traces) - len(reasons) >= 3 else {}
    if reasons or tied:
        windows = trial.windows.without(reasons)
        trial = Trial.at(windows, modes, trial.centroid)
        trial = _from_origin(trial, trial.centroid.time_s) if tied else trial
        trial, moving, more, converged = _iterate(trial, free, settings.iterations)
        count += more
    if not moving[3]:
        why = "as set" if settings.fix_depth else "the shallowest allowed"
        constraints.append(f"The depth is held at {trial.centroid.depth_km:.0f} km, {why}.")
    jacobian = trial.jacobian[..., np.r_[np.ones(5, bool), moving]]
    errors = Errors.of(jacobian, trial.residual, windows.stations, float(windows.independent.sum()))
    estimate = errors.estimate(trial.coefficients, np.eye(5, jacobian.shape[-1]))
    return BandSolution(
        trial=trial,
        estimate=estimate,
        time_error_s=errors.deviation(5),
        depth_error_km=errors.deviation(-1) if moving[3] else None,
        iterations=count,
        converged=converged,
        constraints=tuple(constraints),
        place_errors_km=(errors.deviation(6), errors.deviation(7)) if moving[1] else None,
    )
