"""Fitting slip, speed, rise time and each record's terms together."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.display import Brief
from workbench.methods.mrf.joint_system import JointSystem, Patch, Solution
from workbench.methods.mrf.model import JointModel
from workbench.methods.mrf.search import Search, SearchSpace
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.station_terms import Noise, StationTerms, Window
from workbench.processing.pulses.rates import MomentRates
from workbench.solve.parallel import one_blas_thread, search_map

_ROUNDS, _NOISE_ROUNDS = 5, 3
_ACROSS = 41  # cells: a finer grid serves for the last solve only
_HOPELESS = 40.0  # above the least cost: no other rise time wins that back
_FIRST_SPREAD = 0.25  # of the duration
_SPEED_STEP, _RISE_STEP = 0.1, 0.35  # in the logarithm


@dataclass(frozen=True, eq=False)
class Fit(Brief):
    """One plane's system, with the best solution so far and those that a search has ``tried``."""

    system: JointSystem
    best: Solution
    tried: tuple[Solution, ...] = ()

    def moved(self, space: SearchSpace, rise: bool = True) -> Fit:
        """One step toward the best rise time and speed, which need not lie on the search's grid."""
        best, solve = self.best, self.system.solve
        if rise:
            best = _step(
                lambda rise_s: solve(self.best.speed_km_s, rise_s, self.best),
                *(best, best.rise_time_s, _RISE_STEP, space.rise_times_s),
            )
        found = _step(
            lambda speed: solve(speed, best.rise_time_s, best),
            *(best, best.speed_km_s, _SPEED_STEP, space.speeds_km_s),
        )
        return replace(self, best=found)

    def about_itself(self, noise: Noise) -> Fit:
        """Solved again about its own station terms and patch."""
        best = self.best
        fitted = self.system.terms.fitted(best.residuals, best.common)
        terms = StationTerms(noise, fitted, best.pulses)
        system = replace(self.system, terms=terms, patch=best.patch)
        return Fit(system, system.solve(best.speed_km_s, best.rise_time_s, best))

    @cached_property
    def corrected(self) -> MomentRates:
        """The functions with their fitted shifts and attenuation taken out."""
        return self.system.terms.corrected(self.best.residuals, self.best.common, self.best.pulses)

    def model(self, solution: Solution) -> JointModel:
        """One of this system's solutions as a slip model."""
        system, rates, total = self.system, self.corrected, solution.weights.sum()
        inside = slice(system.window.margin, -system.window.margin)
        return JointModel(
            rates=rates,
            grid=solution.grid,
            plane_number=system.plane_number,
            rupture_velocity_km_s=solution.speed_km_s,
            rise_time_s=solution.rise_time_s,
            smoothing=system.smoothing_of(solution.stiffness),
            weights=solution.weights / total,
            predicted=solution.pulses[:, inside] / total,
            roughness=solution.patch.roughness**0.5 * (rates.duration_s / 4) ** 2,
            effective_parameters=solution.parameters,
            medium=rates.medium,
            moment_nm=rates.moment_nm,
            chi_squares=np.bincount(rates.station_index, solution.misfits).astype(float),
            prior=solution.prior,
            samples=solution.residuals.size,
            signal=system.terms.noise.signal,
        )

    def final(self) -> JointModel:
        """The best model on the settings' own grid, at the cost that it had in the search."""
        best, fine = self.best, replace(self.system, across=None)
        with one_blas_thread():
            found = fine.solve(best.speed_km_s, best.rise_time_s, best, parameters=True)
        return self.model(replace(found, residuals=best.residuals, prior=best.prior))

    def searched(self, space: SearchSpace) -> Fit:
        """With every speed of a space tried, and every rise time at the speeds that contend."""
        solve, speeds = self.system.solve, space.speeds_km_s
        rises_s = sorted(space.rise_times_s, key=lambda s: abs(np.log(s / self.best.rise_time_s)))

        def outward(speeds: Sequence[float]) -> list[Solution]:
            found, near = [], self.best
            for speed in speeds:
                found.append(near := solve(speed, rises_s[0], near, parameters=True))
                if near.cost < self.best.cost + _HOPELESS:
                    found += [solve(speed, rise_s, near, parameters=True) for rise_s in rises_s[1:]]
            return found

        middle = int(np.searchsorted(speeds, self.best.speed_km_s))
        below, above = search_map(outward, [speeds[:middle][::-1], speeds[middle:]])
        tried = sorted([*below, *above], key=lambda each: (each.speed_km_s, each.rise_time_s))
        start = min([self.best, *tried], key=lambda each: each.cost)
        with one_blas_thread():
            return Fit(self.system, start, tuple(tried)).moved(space)


def search_of(fits: Collection[Fit]) -> Search:
    """What fits have tried, and the best of each."""
    models = tuple(fit.model(each) for fit in fits for each in fit.tried)
    return Search(models, tuple(fit.final() for fit in fits))


def _step(
    solve: Callable[[float], Solution],
    here: Solution,
    value: float,
    step: float,
    allowed: Sequence[float],
) -> Solution:
    """The best of three solutions, and of the one at the foot of the parabola through them."""
    if len(allowed) == 1:
        return here
    low, high = allowed[0], allowed[-1]
    below, above = map(solve, (value * np.exp([-step, step])).tolist())
    bend, fall = below.cost + above.cost - 2 * here.cost, below.cost - above.cost
    steps = np.clip(fall / (2 * bend), -2, 2) if bend > 0 else 2 * np.sign(fall)
    foot = np.clip(float(f"{value * np.exp(step * steps):.3g}"), low, high)
    return min(here, solve(float(foot)), key=lambda each: each.cost)


def settle(rates: MomentRates, settings: Settings, space: SearchSpace) -> dict[int, Fit]:
    """Each plane's fit, by number.

    Each plane has station terms of its own. They share one noise, the mean of what each would
    choose, so that their costs can be compared.
    """
    noise = Noise.expected(Window(rates))
    with one_blas_thread():
        fits = [_first(noise, settings, space, plane) for plane in space.planes]
        for turn in range(_ROUNDS):
            if turn < _NOISE_ROUNDS:
                wishes = [noise.learnt(fit.system.terms, fit.best.residuals) for fit in fits]
                noise = replace(wishes[0], levels=np.mean([w.levels for w in wishes], axis=0))
            fits = [fit.about_itself(noise) for fit in fits]
            if turn:
                fits = [fit.moved(space, rise=turn % 2 == 1) for fit in fits]
    return dict(zip(space.planes, fits, strict=True))


def best_of(fits: Collection[Fit]) -> Fit:
    """The fit of least cost."""
    return min(fits, key=lambda fit: fit.best.cost)


def point_source(like: Fit) -> Fit:
    """A source without directivity, with any time function and station terms of its own."""
    best, noise = like.best, like.system.terms.noise
    system = replace(like.system, plane_number=0)
    with one_blas_thread():
        fit = Fit(system, system.solve(best.speed_km_s, best.rise_time_s, best))
        return fit.about_itself(noise).about_itself(noise)


def _first(noise: Noise, settings: Settings, space: SearchSpace, plane: int) -> Fit:
    window, rates = noise.window, noise.window.rates
    terms = StationTerms(noise, np.zeros((len(rates.traces), 3)), window.cut)
    patch = Patch(np.zeros(2), np.eye(2) * (_FIRST_SPREAD * rates.duration_s) ** 2)
    system = JointSystem(settings, plane, terms, patch, _ACROSS)
    rise_s = space.rise_times_s[len(space.rise_times_s) // 2]
    found: list[Solution] = []
    speeds = np.quantile(space.speeds_km_s, [0.15, 0.35, 0.6, 0.85], method="nearest")
    for speed in np.unique(speeds).tolist():
        found.append(system.solve(speed, rise_s, found[-1] if found else None))
    return Fit(system, min(found, key=lambda each: each.cost))
