"""Eqs. 5 and A4: at each trial depth, the source whose excitation explains D; and section 7.

The paper counts every element of D alike. With ``weighted``, each period's D is first scaled by its
own covariance from eq. 4, which equals one fit to the spectra with a noise level for each period.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from workbench.display import Brief
from workbench.methods.depth.first_step import (
    ELEMENTS,
    FUNCTIONS,
    FirstStep,
    normal_equations,
    solve,
)
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.sources import fit_source
from workbench.methods.depth.spectra import Real, SourceSpectra
from workbench.solve.parallel import search_map
from workbench.solve.statistics import bootstrap_counts

_RESAMPLES_AT_ONCE = 20


def excitation(wave: SourceSpectra, depths_km: Real, distributed: bool) -> Real:
    """The diagonal of Γ as (depths, periods, unknowns).

    A distributed source has the same moment at every depth from the surface to each of these
    evenly spaced depths. Above the first, the excitation is taken as that of the first.
    """
    functions = wave.modes.excitation(depths_km)
    point = np.stack([functions[name] for name in FUNCTIONS[wave.wave]], axis=-1)
    if not distributed:
        return point
    slices = (point[1:] + point[:-1]) / 2 * np.diff(depths_km)[:, None, None]
    totals = np.cumsum([point[0] * depths_km[0], *slices], axis=0)
    return np.concatenate([point[:1], totals[1:] / depths_km[1:, None, None]])


@dataclass(frozen=True, eq=False)
class DepthScan(Brief):
    """The best source at each trial depth, in the paper's five elements, and what it leaves.

    ``residuals`` holds the ρ of section 7, as (depths, all periods' unknowns).
    """

    depths_km: Real
    elements_nm: Real
    residuals: Real
    normal: Real

    @property
    def misfit(self) -> Real:
        """The rms residual at each depth."""
        return np.sqrt(np.mean(self.residuals**2, axis=1))

    @property
    def best(self) -> int:
        """The index of the best depth."""
        return int(self.misfit.argmin())

    @property
    def t(self) -> Real:
        """Student's t for each depth being worse than the best."""
        excess = self.residuals**2 - self.residuals[self.best] ** 2
        error = excess.std(axis=1, ddof=1) / np.sqrt(excess.shape[1])
        return excess.mean(axis=1) / np.where(error > 0, error, 1)

    def accepted(self, confidence: float) -> slice:
        """From the shallowest to the deepest depth that a one-sided t test does not reject."""
        kept = np.flatnonzero(self.t <= special.stdtrit(self.residuals.shape[1] - 1, confidence))
        return slice(kept[0], kept[-1] + 1)

    @property
    def errors_nm(self) -> Real:
        """The formal standard errors of a free tensor's elements at the best depth."""
        normal, residuals = self.normal[self.best], self.residuals[self.best]
        variance = residuals @ residuals / max(residuals.size - 5, 1)
        inverse = np.linalg.inv(normal + 1e-12 * np.trace(normal) * np.eye(5))
        return np.sqrt(variance * np.diag(inverse))


def _weights(step: FirstStep, gram: Real, weighted: bool) -> Real:
    if weighted:
        return gram / step.error[:, None, None] ** 2
    return np.broadcast_to(np.eye(gram.shape[-1]), gram.shape)


def _system(
    steps: Sequence[FirstStep],
    gammas: Sequence[Real],
    weights: Sequence[Real],
    coefficients: Sequence[Real],
) -> tuple[Real, Real]:
    """ΓᵀWΓ and ΓᵀWΛ at each depth, after any leading axes of the weights and coefficients."""
    shape = (*coefficients[0].shape[:-2], len(gammas[0]), 5)
    normal, right = np.zeros((*shape, 5)), np.zeros(shape)
    for step, gamma, weight, d in zip(steps, gammas, weights, coefficients, strict=True):
        into = np.array(ELEMENTS[step.spectra.wave])
        outer = gamma[..., None] * gamma[..., None, :]
        normal[..., into[:, None], into] += np.einsum("hkij,...kij->...hij", outer, weight)
        right[..., into] += np.einsum("hki,...ki->...hi", gamma, (weight @ d[..., None])[..., 0])
    return normal, right


def scan_depths(
    steps: Sequence[FirstStep], gammas: Sequence[Real], depths_km: Real, settings: Settings
) -> DepthScan:
    """Solve eq. 5 at every depth, for the waves together."""
    weights = [_weights(step, step.gram, settings.weighted) for step in steps]
    normal, right = _system(steps, gammas, weights, [step.coefficients for step in steps])
    elements, residuals = fit_source(normal, right, settings), []
    for step, gamma, weight in zip(steps, gammas, weights, strict=True):
        values, axes = np.linalg.eigh(weight)
        root = axes * np.sqrt(values.clip(0))[:, None, :] @ np.swapaxes(axes, 1, 2)
        left = step.coefficients - gamma * elements[:, None, ELEMENTS[step.spectra.wave]]
        residuals.append(np.einsum("kij,hkj->hki", root, left).reshape(len(depths_km), -1))
    return DepthScan(depths_km, elements, np.hstack(residuals), normal)


def _station_rows(steps: Sequence[FirstStep]) -> tuple[int, list[NDArray[np.intp]]]:
    """How many stations there are, and for each wave the station of each train."""
    ids = [[train.trace.station.id for train in step.spectra.trains] for step in steps]
    stations = sorted({each for wave in ids for each in wave})
    return len(stations), [np.searchsorted(stations, names) for names in ids]


def _refit(
    steps: Sequence[FirstStep], gammas: Sequence[Real], counts: Real, settings: Settings
) -> tuple[Real, Real]:
    """The elements and the misfit at each depth, for each row of how often a station is used."""
    weights, coefficients = [], []
    for step, rows in zip(steps, _station_rows(steps)[1], strict=True):
        gram, right = normal_equations(step.spectra, step.factors, counts[:, rows])
        weights.append(_weights(step, gram, settings.weighted))
        coefficients.append(solve(gram, right))
    normal, right = _system(steps, gammas, weights, coefficients)
    m = fit_source(normal, right, settings)
    return m, np.sum(m * ((normal @ m[..., None])[..., 0] - 2 * right), axis=-1)


def station_margins_nm(
    steps: Sequence[FirstStep], gammas: Sequence[Real], index: int, settings: Settings
) -> Real:
    """Half the 95% intervals of the elements at one depth, by a jackknife over stations.

    The formal errors take a train's periods for independent, though they share its path.
    """
    count = _station_rows(steps)[0]
    at_depth = [gamma[index : index + 1] for gamma in gammas]
    elements = _refit(steps, at_depth, 1 - np.eye(count), settings)[0][:, 0]
    return np.asarray(special.stdtrit(count - 1, 0.975) * np.sqrt(count - 1) * elements.std(axis=0))


@dataclass(frozen=True, eq=False)
class Resamples(Brief):
    """The scans of a bootstrap: the elements as (draws, depths, 5), and each draw's best depth."""

    elements_nm: Real
    best: NDArray[np.intp]


def resample(steps: Sequence[FirstStep], gammas: Sequence[Real], settings: Settings) -> Resamples:
    """Scan the depths for draws of stations with replacement. A station's trains go together."""
    count = _station_rows(steps)[0]
    draws = bootstrap_counts(count, settings.resamples, settings.seed).astype(float)
    batches = np.array_split(draws, len(draws) // _RESAMPLES_AT_ONCE)
    scans = list(
        search_map(lambda counts: _refit(steps, gammas, counts, settings), batches, threads=False)
    )
    return Resamples(
        elements_nm=np.concatenate([elements for elements, _ in scans]),
        best=np.concatenate([misfits.argmin(axis=-1) for _, misfits in scans]),
    )
