"""The inversion of some spectra under one model of finiteness, before it is checked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from workbench.methods.depth.finiteness import Finiteness, Scans
from workbench.methods.depth.first_step import ELEMENTS, FirstStep, patterns
from workbench.methods.depth.second_step import DepthScan, Resamples, resample, scan_depths
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.sources import tensor_of
from workbench.methods.depth.spectra import Complex, Real, Spectra
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import central_range
from workbench.source.tensor import MomentTensor

SHALLOWEST_KM = 6.0
DEEPEST_KM = 150.0
_INTERVAL_CONFIDENCE = 0.9


def first_steps(scans: Scans, finiteness: Finiteness) -> tuple[FirstStep, ...]:
    """Eq. 4 for each kind of wave."""
    return tuple(FirstStep.of(wave, finiteness.factors(wave)) for wave in scans.waves)


@dataclass(frozen=True, eq=False, repr=False)
class Inversion:
    """The numbers of a `Result`. That class describes the fields."""

    spectra: Spectra
    settings: Settings
    scans: Scans
    finiteness: Finiteness
    steps: tuple[FirstStep, ...]
    gammas: tuple[Real, ...]
    scan: DepthScan

    @property
    def depths_km(self) -> Real:
        """The centroid depth of each trial."""
        return self.scan.depths_km / (1 + self.settings.distributed)

    @property
    def depth_km(self) -> float:
        """The centroid depth that fits best."""
        return float(self.depths_km[self.scan.best])

    @property
    def extent_km(self) -> float | None:
        """How deep a distributed source reaches."""
        return 2 * self.depth_km if self.settings.distributed else None

    @property
    def depth_range_km(self) -> tuple[float, float]:
        """The depths that section 7's t test does not reject at the settings' ``confidence``."""
        return self._accepted_km(self.settings.confidence)

    @property
    def depth_interval_km(self) -> tuple[float, float]:
        """The same at 90%, whatever the settings' ``confidence``."""
        return self._accepted_km(_INTERVAL_CONFIDENCE)

    def _accepted_km(self, confidence: float) -> tuple[float, float]:
        depths_km = self.depths_km[self.scan.accepted(confidence)]
        return float(depths_km[0]), float(depths_km[-1])

    @cached_property
    def resamples(self) -> Resamples:
        """The scan over depth for each bootstrap draw of the stations, with the finiteness held."""
        with one_blas_thread():
            return resample(self.steps, self.gammas, self.settings)

    @property
    def resampled_depths_km(self) -> Real:
        """The best depth for each bootstrap draw of the stations, with the finiteness held."""
        return self.depths_km[self.resamples.best]

    @property
    def bootstrap_range_km(self) -> tuple[float, float]:
        """The central range of ``resampled_depths_km``."""
        return central_range(self.resampled_depths_km, self.settings.confidence)

    @property
    def elements_nm(self) -> Real:
        """The paper's Mxy, Myy - Mxx, Myy + Mxx, Myz and Mxz: x north, y west, z up."""
        return self.scan.elements_nm[self.scan.best]

    @property
    def tensor(self) -> MomentTensor:
        """The moment tensor at the best depth."""
        return tensor_of(self.elements_nm)

    @property
    def minor_share(self) -> float:
        """The minor double couple's moment over the major one's."""
        return minor_share_of(self.tensor)

    @property
    def dip_slip_excitation(self) -> float:
        """How strongly Mrt and Mrp excite the waves at the best depth, over the other elements."""
        squares = [gamma[self.scan.best] ** 2 for gamma in self.gammas]
        return float(max(np.sqrt(each[:, -2:].mean() / each[:, :-2].mean()) for each in squares))

    def predicted(self, wave: int, azimuths_deg: Real) -> Complex:
        """The best source's α + iβ for ``steps[wave]``, as a step: (azimuths, periods)."""
        name = self.steps[wave].spectra.wave
        coefficients = self.gammas[wave][self.scan.best] * self.elements_nm[ELEMENTS[name]]
        return patterns(name, azimuths_deg) @ coefficients.T

    def fitted(self, wave: int) -> Complex:
        """The fit to the spectra of ``steps[wave]``, with the finiteness: (trains, periods)."""
        step = self.steps[wave]
        return step.factors * self.predicted(wave, step.spectra.azimuths_deg)

    @property
    def variance_reduction(self) -> float:
        """The share of the source spectra's power that the best source explains."""
        left = power = 0.0
        for index, step in enumerate(self.steps):
            left += np.sum(np.abs(step.spectra.values - self.fitted(index)) ** 2)
            power += np.sum(np.abs(step.spectra.values) ** 2)
        return float(1 - left / power)

    def under(self, finiteness: Finiteness) -> Self:
        """The inversion of the same spectra under another finiteness."""
        steps = first_steps(self.scans, finiteness)
        scan = scan_depths(steps, self.gammas, self.scan.depths_km, self.settings)
        return replace(self, finiteness=finiteness, steps=steps, scan=scan)


def minor_share_of(tensor: MomentTensor) -> float:
    """The minor double couple's moment over the major one's."""
    major, minor = tensor.double_couples
    return minor.moment_nm / major.moment_nm if minor else 0.0
