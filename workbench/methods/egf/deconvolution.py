"""One pair of windows: Tikhonov's solution, the three that it is compared with, and its band."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.ndimage import uniform_filter1d

from workbench.display import Brief
from workbench.io.picks import Pick
from workbench.methods.egf.picking import Marks, mark
from workbench.methods.egf.settings import Solver
from workbench.processing.pairs import WindowPair
from workbench.solve import Solution, nnls
from workbench.solve.deconvolution import water_level
from workbench.solve.filters import gaussian_gain
from workbench.solve.tikhonov import Discrepancy, Spectrum, Tikhonov, Vector

_UNDERSTATED = 2.0  # a misfit this many times the noise's allowance is not noise
_SIGNAL_TO_NOISE = 2.0
_SLIGHT_DAMPING = 1e-3  # of the EGF's peak amplitude; it only makes the solution unique


@dataclass(frozen=True)
class Damping:
    """α, and in words how it was chosen. ``root`` is None if eq. 4 has none by any rule."""

    root: Discrepancy | None
    alpha: float
    rule: str
    from_noise: Discrepancy | None


@dataclass(frozen=True, eq=False)
class Deconvolution(Brief):
    """A window pair, and the whole samples of lag at which its source pulse may lie."""

    pair: WindowPair
    lags: NDArray[np.intp]

    @cached_property
    def problem(self) -> Tikhonov:
        """The spectra, and eqs. 2-4 on them."""
        return Tikhonov(self.pair.large, self.pair.small, self.pair.interval_s)

    def _kernel(self, lags: NDArray[np.intp]) -> Vector:
        """The EGF at each lag, a column each."""
        padded = np.pad(self.pair.small * self.pair.interval_s, (0, self.problem.count))
        return padded.take(np.arange(self.pair.large.size)[:, None] - lags, mode="wrap")

    def _on_lags(self, lags: NDArray[np.intp], values: Vector) -> Spectrum:
        padded = np.bincount(lags % self.problem.count, values, self.problem.count)
        return self.problem.spectrum(padded.astype(np.float64))

    def _non_negative(self, lags: NDArray[np.intp]) -> Solution:
        damping = _SLIGHT_DAMPING * np.sqrt(self.problem.peak_power) * np.eye(lags.size)
        return nnls(self._kernel(lags), self.pair.large, damping)

    @cached_property
    def _unexplained(self) -> float:
        """The least misfit of any non-negative function on the lags."""
        residual = self._non_negative(self.lags).residual
        return float(np.linalg.norm(residual) * np.sqrt(self.pair.interval_s))

    @cached_property
    def _causal_lags(self) -> NDArray[np.intp]:
        """From just before the onset of Tikhonov's pulse to well after its end."""
        corner_hz = max(self.resolution_hz / 2, 4 / (self.lags.size * self.pair.interval_s))
        marks = self.marks("tikhonov", 1, 0, corner_hz)
        lags_s, margin_s = self.lags * self.pair.interval_s, 0.15 * marks.duration_s
        return self.lags[
            (lags_s >= marks.onset_s - margin_s) & (lags_s <= marks.end_s + 2 * margin_s)
        ]

    @property
    def fit(self) -> float:
        """The share of the record's variance that any non-negative function can explain."""
        return 1 - (self._unexplained / (self.problem.norm(self.problem.record) or 1)) ** 2

    @cached_property
    def damping(self) -> Damping:
        """Eq. 4's root for the noise ahead of the events, unless that understates the error.

        No physical pulse leaves less misfit than the best non-negative function. Where that is over
        twice what the noise allows, or the noise gives no root, it takes the place of δ, with h =
        0.
        """
        problem, unexplained = self.problem, self._unexplained
        root = problem.from_noise(self.pair.large_noise, self.pair.small_noise)
        if root and unexplained <= _UNDERSTATED * problem.misfit(root.alpha):
            return Damping(root, root.alpha, "eq. 4, from the noise", root)
        cause = "eq. 4 has no root for the noise"
        if root:
            cause = f"the error is {unexplained / problem.misfit(root.alpha):.2g} times the noise"
        if fallback := problem.root(unexplained, 0.0):
            return Damping(fallback, fallback.alpha, f"{cause}: δ is the best pulse's misfit", root)
        rule = f"{cause}, nor for the misfit: α is that of a 1% water level"
        return Damping(None, 1e-4 * problem.peak_power, rule, root)

    def spectrum(self, solver: Solver, alpha_factor: float = 1.0, level: float = 0.01) -> Spectrum:
        """The relative source time function at full bandwidth.

        ``alpha_factor`` multiplies Tikhonov's α. ``level`` is the water level, and its square the
        damping of least squares in the time domain. That and the non-negative solution are causal:
        they are zero until just before the onset of Tikhonov's pulse.
        """
        problem = self.problem
        if solver == "tikhonov":
            return problem.solution(alpha_factor * self.damping.alpha)
        if solver == "water-level":
            return water_level(problem.record, problem.green, level)
        lags = self._causal_lags
        if solver == "non-negative":
            return self._on_lags(lags, self._non_negative(lags).x)
        kernel = self._kernel(lags)
        normal = kernel.T @ kernel + level**2 * problem.peak_power * np.eye(lags.size)
        return self._on_lags(lags, linalg.solve(normal, kernel.T @ self.pair.large, assume_a="pos"))

    def values(self, spectrum: Spectrum, lowpass_hz: float) -> Vector:
        """A solution on the lags, through the common low-pass, in 1/s."""
        gain = gaussian_gain(self.problem.frequencies_hz, lowpass_hz)
        return self.problem.trace(spectrum * gain, self.lags)

    def marks(
        self,
        solver: Solver,
        alpha_factor: float,
        level: float,
        lowpass_hz: float,
        pick: Pick | None = None,
    ) -> Marks:
        """A solution's onset, peak and end, allowing for what the solver filters out of it."""
        problem, gain = self.problem, gaussian_gain(self.problem.frequencies_hz, lowpass_hz)
        if solver == "tikhonov":
            gain *= problem.passed(alpha_factor * self.damping.alpha)
        elif solver == "water-level":
            gain *= water_level(problem.green, problem.green, level).real
        offsets = np.arange(-2 * self.lags.size, 2 * self.lags.size + 1)
        spike = problem.trace(gain.astype(np.complex128), offsets)
        spike[np.abs(offsets) >= problem.count // 2] = 0
        values = self.values(self.spectrum(solver, alpha_factor, level), lowpass_hz)
        return mark(np.multiply(self.lags, self.pair.interval_s), values, lowpass_hz, spike, pick)

    def refit(self, spectrum: Spectrum) -> Vector:
        """The EGF convolved with a solution, over the record's window."""
        return self.problem.trace(spectrum * self.problem.green, np.arange(self.pair.large.size))

    @cached_property
    def signal_to_noise(self) -> Vector:
        """Of the EGF at each frequency, with both spectra smoothed."""
        problem = self.problem
        noise = problem.noise_amplitude(self.pair.small_noise)
        width = max(problem.frequencies_hz.size // 40, 5)
        signal, noise = (uniform_filter1d(np.abs(x) ** 2, width) for x in (problem.green, noise))
        return np.sqrt(signal.clip(0) / np.maximum(noise, 1e-12 * problem.peak_power or 1))

    @cached_property
    def resolution_hz(self) -> float:
        """Where the EGF's signal to noise first falls to 2, above the frequency of its best."""
        ratio, frequencies_hz = self.signal_to_noise, self.problem.frequencies_hz
        usable = frequencies_hz <= 0.8 * frequencies_hz[-1]
        lost = (np.arange(ratio.size) >= (ratio * usable).argmax()) & (ratio < _SIGNAL_TO_NOISE)
        return float(frequencies_hz[(lost | ~usable).argmax()]) if ratio.max() >= 2 else 0.0

    def corner_hz(self, lowest_hz: float) -> float:
        """The corner of a Brune spectrum fitted to the EGF, corrected for t*, in its clear band.

        It is infinite if the spectrum shows no corner in that band.
        """
        if self.resolution_hz < 3 * lowest_hz:
            return np.inf
        edges = np.geomspace(lowest_hz, self.resolution_hz, 13)
        frequencies_hz, centres = self.problem.frequencies_hz, np.sqrt(edges[1:] * edges[:-1])
        energy = np.interp(edges, frequencies_hz, np.cumsum(np.abs(self.problem.green) ** 2))
        levels = np.log(np.diff(energy) / np.diff(edges) + 1e-300) / 2
        levels += np.pi * centres * self.pair.ray.t_star_s
        corners = np.geomspace(lowest_hz, 2 * self.resolution_hz, 80)
        best = int((levels + np.log1p((centres / corners[:, None]) ** 2)).var(axis=1).argmin())
        return float(corners[best]) if best < corners.size - 1 else np.inf
