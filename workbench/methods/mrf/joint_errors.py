"""How sure a joint fit is: stations left out, stations drawn anew, and a narrower fault."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.faulting.cross_validation import MIN_STATIONS
from workbench.methods.mrf.bootstrap import Bootstrap
from workbench.methods.mrf.cross_validation import SmoothingScan
from workbench.methods.mrf.joint import Fit
from workbench.methods.mrf.joint_system import Patch
from workbench.methods.mrf.model import JointModel
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.station_terms import Array
from workbench.solve.parallel import one_blas_thread, search_map
from workbench.solve.statistics import bootstrap_counts

_FOLDS = 6
_SMOOTHER = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_SMOOTHING_SCATTER = 0.5  # in the logarithm
_NARROWER = 4.0
_TEMPERATURE = 4.0  # χ² overstates the evidence, since records share some of their errors


def held_out(fit: Fit, smoother: float = 1.0) -> Array:
    """Each station's weighted misfit to slip that was found without it, over the pulses' χ²."""
    system, best = fit.system, fit.best
    stations = system.window.rates.station_index
    folds = stations % _FOLDS

    def leave_out(fold: int) -> Array:
        kept = 1.0 * (folds != fold)
        found = system.solve(best.speed_km_s, best.rise_time_s, best, smoother, kept)
        return np.bincount(stations, found.misfits * (1 - kept)).astype(float)

    misfits = np.sum(list(search_map(leave_out, range(folds.max() + 1))), axis=0)
    return misfits / system.terms.noise.signal


def scan_smoothing(fit: Fit) -> SmoothingScan:
    """Models from a tenth of the fit's smoothing to five times it, each cross-validated."""
    best = fit.best
    with one_blas_thread():
        found = [fit.system.solve(best.speed_km_s, best.rise_time_s, best, k) for k in _SMOOTHER]
    errors = None
    if len(fit.corrected.stations) >= MIN_STATIONS:
        pairs = zip(found, _SMOOTHER, strict=True)
        errors = np.array([held_out(replace(fit, best=each), k) for each, k in pairs])
        fitted = fit.model(best)  # whose weighted misfit sets the scale to that of the others
        errors *= fitted.station_misfits.sum() * fitted.signal / fitted.chi_squares.sum()
    return SmoothingScan(tuple(map(fit.model, found)), errors)


def narrowed(fit: Fit) -> Fit:
    """The fit if the patch is expected to be a quarter as wide."""
    patch, best = fit.system.patch, fit.best
    variances, axes = np.linalg.eigh(patch.covariance_s2)
    variances[0] = max(variances[0] / _NARROWER**2, (best.grid.cell_km / best.speed_km_s) ** 2 / 4)
    narrow = Patch(patch.centre_s, axes * variances @ axes.T)
    narrow = replace(narrow, roughness=patch.roughness * patch.size_s4 / narrow.size_s4)
    system = replace(fit.system, patch=narrow)
    with one_blas_thread():
        return Fit(system, system.solve(best.speed_km_s, best.rise_time_s, best))


def draw(
    fits: Mapping[int, Fit], settings: Settings, count: int, stream: int = 0, blind: bool = False
) -> Bootstrap:
    """Models for stations drawn with replacement, each with its own onsets and smoothing.

    Reweighting the misfits at hand gives the search's costs for each set of stations. Its plane,
    speed and rise time are drawn by their probability, which spans whatever the data leave open.
    Slip and station terms are then solved for again. ``blind`` takes every speed as equally likely.
    """
    random = np.random.default_rng([settings.seed, stream])
    tried = [(fit, each) for fit in fits.values() for each in fit.tried]
    stations = tried[0][0].system.window.rates.station_index
    counts = bootstrap_counts(stations.max() + 1, count, settings.seed + stream)[:, stations]
    if stations.max() + 1 < MIN_STATIONS:
        counts[:] = 1
    costs = counts @ np.transpose([each.misfits for _, each in tried])
    costs += [each.prior for _, each in tried]
    if blind:
        labels = [(id(fit), each.speed_km_s) for fit, each in tried]
        costs[:] = 2 * _TEMPERATURE * np.log([labels.count(label) for label in labels])
    chosen = (costs - 2 * _TEMPERATURE * random.gumbel(size=costs.shape)).argmin(axis=1)
    speeds = np.unique([each.speed_km_s for _, each in tried])
    step = float(np.ptp(speeds)) / max(speeds.size - 1, 1)
    nudges = random.uniform(-0.5, 0.5, count)
    smoother = np.exp(_SMOOTHING_SCATTER * random.normal(size=count) * (settings.smoothing is None))

    def solve(numbers: Sequence[int]) -> list[JointModel]:
        found = []
        for number in numbers:
            fit, near = tried[chosen[number]]
            speed = near.speed_km_s + nudges[number] * min(step, near.speed_km_s)
            options = near, smoother[number], counts[number]
            found.append(fit.model(fit.system.solve(float(speed), near.rise_time_s, *options)))
        return found

    batches = search_map(solve, [range(count)[first : first + 10] for first in range(0, count, 10)])
    return Bootstrap(tuple(model for batch in batches for model in batch), 0.0)
