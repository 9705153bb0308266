"""Eq. 4: at each period, the spectra's pattern in azimuth, whatever the depth.

The paper's axes are x north, y west, z up, so its φ runs anticlockwise from north. The unknowns
are ordered as in its M for both waves: Mxy, Myy - Mxx, Myy + Mxx, Myz, Mxz. Love waves lack the
third.

The paper divides the spectra by the finiteness factor. Here the factor multiplies B, which stays
stable at periods and azimuths where it passes through zero.
"""

from dataclasses import dataclass

import numpy as np

from workbench.display import Brief
from workbench.methods.depth.settings import Wave
from workbench.methods.depth.spectra import Complex, Real, SourceSpectra

ELEMENTS = {"Rayleigh": [0, 1, 2, 3, 4], "Love": [0, 1, 3, 4]}
FUNCTIONS = {"Rayleigh": "PPSQQ", "Love": "PPQQ"}
_RIDGE = 1e-10


def patterns(wave: Wave, azimuths_deg: Real) -> Complex:
    """B of eqs. 4 and A1, with the rows of α and β joined as complex numbers."""
    phi = -np.radians(azimuths_deg)
    sin, cos, sin2, cos2 = np.sin(phi), np.cos(phi), np.sin(2 * phi), np.cos(2 * phi)
    if wave == "Rayleigh":
        return np.stack([-sin2, cos2 / 2, np.full_like(phi, -0.5), 1j * sin, 1j * cos], axis=-1)
    return np.stack([-cos2, -sin2 / 2, 1j * cos, -1j * sin], axis=-1)


def normal_equations(wave: SourceSpectra, factors: Complex, counts: Real) -> tuple[Real, Real]:
    """BᵀB and BᵀV for each period. Leading axes of ``factors`` or of ``counts`` carry through.

    ``factors`` is (..., trains, periods), and ``counts`` (..., trains) is how often each is used.
    """
    b = patterns(wave.wave, wave.azimuths_deg)
    size = b.shape[1]
    outer = (b.conj()[:, :, None] * b[:, None, :]).real.reshape(len(b), -1)
    gram = np.swapaxes(counts[..., None] * np.abs(factors) ** 2, -1, -2) @ outer
    gram = gram.reshape(*gram.shape[:-1], size, size) + _RIDGE * np.eye(size)
    data = np.swapaxes(counts[..., None] * factors.conj() * wave.values, -1, -2)
    return gram, (data @ b.conj()).real


def solve(gram: Real, right: Real) -> Real:
    """A stack of small linear systems."""
    return np.asarray(np.linalg.solve(gram, right[..., None])[..., 0], float)


def unexplained(wave: SourceSpectra, factors: Complex) -> Real:
    """The share of each period's power that eq. 4 leaves, for trial factors: (..., periods)."""
    gram, right = normal_equations(wave, factors, np.ones(len(wave.trains)))
    power = np.sum(np.abs(wave.values) ** 2, axis=0)
    return np.maximum(1 - np.sum(right * solve(gram, right), axis=-1) / power, 1e-12)


@dataclass(frozen=True, eq=False)
class FirstStep(Brief):
    """One wave's D as (periods, unknowns), with what it was made from."""

    spectra: SourceSpectra
    factors: Complex
    gram: Real
    coefficients: Real

    @classmethod
    def of(cls, wave: SourceSpectra, factors: Complex) -> "FirstStep":
        """Solve eq. 4 under a finiteness model's factors, (trains, periods)."""
        gram, right = normal_equations(wave, factors, np.ones(len(wave.trains)))
        return cls(wave, factors, gram, solve(gram, right))

    @property
    def residuals(self) -> Complex:
        """V - B D, as (trains, periods)."""
        b = patterns(self.spectra.wave, self.spectra.azimuths_deg)
        return self.spectra.values - self.factors * (b @ self.coefficients.T)

    @property
    def error(self) -> Real:
        """The standard deviation of α and of β about the fit, at each period."""
        freedom = max(2 * len(self.factors) - self.coefficients.shape[1], 1)
        rms = np.sqrt(np.sum(np.abs(self.residuals) ** 2, axis=0) / freedom)
        return np.maximum(rms, 1e-6 * np.abs(self.spectra.values).max())

    @property
    def observability(self) -> Real:
        """η at each period: mean amplitude × the rms departure of the factors from 1 ÷ error."""
        effect = np.sqrt(np.mean(np.abs(self.factors - 1) ** 2, axis=0))
        return np.abs(self.spectra.values).mean(axis=0) * effect / self.error
