"""From spectra to a depth, its range and a mechanism."""

from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from workbench._legacy import Judged
from workbench.errors import InputError
from workbench.methods.depth import checks
from workbench.methods.depth.checks import DEEPEST_KM, SHALLOWEST_KM
from workbench.methods.depth.finiteness import Finiteness, Scans
from workbench.methods.depth.first_step import ELEMENTS, FirstStep, patterns
from workbench.methods.depth.second_step import DepthScan, excitation, resample_depths, scan_depths
from workbench.methods.depth.settings import FinitenessModel, Settings
from workbench.methods.depth.sources import tensor_of
from workbench.methods.depth.spectra import Complex, Real, Spectra
from workbench.progress import step as long_step
from workbench.solve.parallel import one_blas_thread
from workbench.solve.statistics import central_range
from workbench.source.tensor import MomentTensor

_UNRESOLVED, _UNMODELLED = 0.1, 0.015  # of the moment; of the spectra, which no averaging removes


@dataclass(frozen=True, eq=False)
class Result(Judged):
    """The inversion under one model of finiteness. The slower parts are found when first read.

    For a distributed source the trial depths of ``scan`` are those of its bottom, and every depth
    that is reported, but for ``extent_km``, is that of its centroid, half-way down.

    Attributes
    ----------
    spectra
        The data.
    settings
        The settings that were used.
    scans
        The scans for the process time and for the fault.
    finiteness
        The model of the source's duration and length that was used.
    steps
        For each kind of wave, the fit of eq. 4.
    gammas
        For each kind of wave, the matrices of eq. 5.
    scan
        Misfit and tensor at each trial depth.
    """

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
        """The depths that section 7's t test does not reject."""
        depths = self.depths_km[self.scan.accepted(self.settings.confidence)]
        return float(depths[0]), float(depths[-1])

    @cached_property
    def resampled_depths_km(self) -> Real:
        """The best depth for each bootstrap draw of the stations, with the finiteness held."""
        with one_blas_thread():
            return resample_depths(self.steps, self.gammas, self.depths_km, self.settings)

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
        major, minor = self.tensor.double_couples
        return minor.moment_nm / major.moment_nm if minor else 0.0

    def predicted(self, wave: int, azimuths_deg: Real) -> Complex:
        """The best source's α + iβ for ``steps[wave]``, as a step: (azimuths, periods)."""
        name = self.steps[wave].spectra.wave
        coefficients = self.gammas[wave][self.scan.best] * self.elements_nm[ELEMENTS[name]]
        return patterns(name, azimuths_deg) @ coefficients.T

    @property
    def variance_reduction(self) -> float:
        """The share of the source spectra's power that the best source explains."""
        left = power = 0.0
        for index, step in enumerate(self.steps):
            fit = step.factors * self.predicted(index, step.spectra.azimuths_deg)
            left += np.sum(np.abs(step.spectra.values - fit) ** 2)
            power += np.sum(np.abs(step.spectra.values) ** 2)
        return float(1 - left / power)

    @cached_property
    def by_finiteness(self) -> dict[str, "Result"]:
        """The inversion under each of the four models, as in Table 4."""
        return {name: self.under(self.scans.of(name)) for name in get_args(FinitenessModel)}

    def under(self, finiteness: Finiteness) -> "Result":
        """The inversion of the same spectra under another finiteness."""
        shared = self.spectra, self.settings, self.scans, self.gammas, self.scan.depths_km
        return _inverted(finiteness, *shared)

    @property
    def dip_slip_steady(self) -> bool:
        """Whether Mxz and Myz hold to a tenth of the moment, formally and over the depth range.

        Where they excite little, even overtones and other slight errors of theory swamp them.
        """
        squares = [gamma[self.scan.best] ** 2 for gamma in self.gammas]
        share = max(np.sqrt(each[:, -2:].mean() / each[:, :-2].mean()) for each in squares)
        over_range = self.scan.elements_nm[self.scan.accepted(self.settings.confidence), 3:]
        doubt = max(np.ptp(over_range, axis=0).max() / 2, self.scan.errors_nm[3:].max())
        steady = doubt < _UNRESOLVED * self.tensor.moment_nm
        free = self.settings.source != "constrained-tensor"
        return bool(free and steady and share * _UNRESOLVED > _UNMODELLED)

    @property
    def dip_slip_resolved(self) -> bool:
        """Whether Mxz and Myz are steady, in a result that is reliable."""
        return self.dip_slip_steady and self.reliable

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Why the depth and the tensor should not be used."""
        return checks.doubts(self)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What limits them."""
        return checks.cautions(self)


@long_step("scanning depths")
def analyse(spectra: Spectra, settings: Settings | None = None) -> Result:
    """Find the centroid's depth and tensor from surface-wave spectra.

    The spectra are corrected to the source, and eqs. 4 and 5 of Zhang & Kanamori (1988) are solved
    at every trial depth.

    Parameters
    ----------
    spectra
        From `measure_spectra`.
    settings
        By default the spectra's. They may differ from those in the Earth, the finiteness and the
        inversion.

    Returns
    -------
    Result
        With ``depth_km``, ``depth_range_km``, the ``tensor`` in N m, and ``warnings``.

    Examples
    --------
    ::

        result = depth.analyse(depth.measure_spectra(load_case("colombia-1979")))
        print(result.depth_km, result.depth_range_km, result.warnings)
    """
    settings = settings or spectra.settings
    for key in sorted(Settings.data_settings()):
        if getattr(settings, key) != getattr(spectra.settings, key):
            raise InputError(f"setting {key}: the spectra were measured with another value")
    deepest_km = min(max(DEEPEST_KM, spectra.event.depth_km + 60), 750)
    top_km, bottom_km = settings.depths_km or (SHALLOWEST_KM, deepest_km)
    depths_km = np.arange(top_km, bottom_km + 1e-6)
    with one_blas_thread():
        waves = [wave.at_source(settings) for wave in spectra.waves]
        if settings.distributed:
            from_top = np.union1d(np.arange(SHALLOWEST_KM, top_km), depths_km)
            gammas = tuple(excitation(w, from_top, True)[-len(depths_km) :] for w in waves)
        else:
            gammas = tuple(excitation(wave, depths_km, False) for wave in waves)
        scans = Scans(waves, settings)
        return _inverted(scans.of(settings.finiteness), spectra, settings, scans, gammas, depths_km)


def _inverted(
    finiteness: Finiteness,
    spectra: Spectra,
    settings: Settings,
    scans: Scans,
    gammas: tuple[Real, ...],
    depths_km: Real,
) -> Result:
    steps = tuple(FirstStep.of(wave, finiteness.factors(wave)) for wave in scans.waves)
    scan = scan_depths(steps, gammas, depths_km, settings)
    return Result(spectra, settings, scans, finiteness, steps, gammas, scan)
