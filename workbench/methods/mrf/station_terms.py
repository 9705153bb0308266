"""What each record adds to the source's pulse: a shift, attenuation, a gain, echoes and noise.

All five are Gaussian about a linearisation, so one matrix a record takes them out of the problem.
A solve for slip through those matrices is a joint solve for slip and every record's terms.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dct

from workbench.display import Brief
from workbench.earth.greens import attenuation
from workbench.processing.pulses.rates import MomentRates
from workbench.solve.filters import gaussian_gain, gaussian_width_s

Array = NDArray[np.float64]

_BAND = 1.7  # times the corner: the gain is 0.13 there, and a water level may set in
# Standard deviations of the priors
_SHIFT = 0.04  # of the duration, with half of the low-pass's own width
_T_STAR = 0.25  # of the ray's
_GAIN = 0.15
_COMMON_SHIFT = 0.03  # of the duration
_COMMON_T_STAR = 0.06
# Each kind of noise before any residual is seen, and at the least. Echoes are a share of the
# pulse, and the rest of its peak.
_KINDS = {"white": 0.03, "blue": 0.02, "red": 0.03, "drift": 0.05, "echo": 0.12, "rest": 0.005}
_RESTORED = 0.1  # the rest, for pulses whose smoothness would otherwise pass for precision
_QUIETEST = 0.4
_PRIOR_SAMPLES = 4.0
_LEAST_AREA = 0.5  # a corrected pulse with less is too spoilt to be scaled to unit area


def _turned(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)


class Window:
    """The records on their uncut time axis, and the cosines that span their band.

    Records of one phase at one station share their errors, so these ``repeats`` count as one.
    """

    def __init__(self, rates: MomentRates) -> None:
        self.rates, size = rates, rates.times_s.size
        margins = [(t.uncut.size - size) // 2 for t in rates.traces if t.uncut is not None]
        self.margin = margin = max(margins, default=3)
        self.times_s = rates.times_s[0] + np.arange(-margin, size + margin) * rates.interval_s
        values = np.array(
            [np.pad(t.values, margin) if t.uncut is None else t.uncut for t in rates.traces]
        )
        self.cut = np.pad(rates.values, ((0, 0), (margin, margin)))
        self.hidden, self.values = np.isnan(values), np.nan_to_num(values)
        count = self.times_s.size
        kept = round(2 * count * rates.interval_s * _BAND * rates.lowpass_hz)
        self.basis = dct(np.eye(count), norm="ortho", axis=0)[:kept]
        self.frequencies_hz = np.fft.rfftfreq(4 * count, rates.interval_s)
        self._lags = np.subtract.outer(np.arange(count), np.arange(count))
        paths = [(trace.station, trace.phase) for trace in rates.traces]
        self.repeats = np.array([paths.count(path) for path in paths])
        self.peak = float(np.median(rates.values.max(axis=1)))

    @cached_property
    def exponents(self) -> NDArray[np.complex128]:
        """The logarithm of the spectrum of a unit of delay, of t* and of gain, a row each.

        Attenuation is timed at the top of the band, where a picker sees the onset.
        """
        f, top_hz = self.frequencies_hz, _BAND * self.rates.lowpass_hz
        inside = np.minimum(f / top_hz, 1.2)
        loss = top_hz * 10 * np.log(attenuation(inside, 0.1))
        return np.array([-2j * np.pi * f, loss, np.ones(f.size)])

    def filters(self, spectra: NDArray[np.complex128] | Array) -> Array:
        """The matrices that apply spectra to a function on this axis."""
        return np.fft.irfft(spectra)[..., self._lags]

    def filtered(self, values: Array, spectra: NDArray[np.complex128]) -> Array:
        """Functions on this axis, through spectra."""
        count = self.times_s.size
        return np.fft.irfft(np.fft.rfft(values, 4 * count) * spectra)[..., :count]

    @cached_property
    def priors(self) -> tuple[Array, Array]:
        """Standard deviations of each record's shift, t* and gain; and of two shifts common to all.

        An empirical Green's function has taken the path's attenuation out already.
        """
        rates = self.rates
        free = np.array([not trace.onset_fixed for trace in rates.traces], float)
        t_stars_s = np.array([trace.ray.t_star_s for trace in rates.traces])
        t_stars_s *= rates.area_units != "ratio to the EGF"
        shift_s = np.hypot(_SHIFT * rates.duration_s, gaussian_width_s(rates.lowpass_hz) / 2)
        own = np.c_[free * shift_s, _T_STAR * t_stars_s, np.full(free.size, _GAIN)]
        common = np.zeros((free.size, 3, 2))
        common[:, 0, 0] = _COMMON_SHIFT * rates.duration_s * free
        common[:, 1, 1] = _COMMON_T_STAR * t_stars_s
        return own, common

    def kinds_of_noise(self, pulses: Array) -> Array:
        """Each record's covariance for each of `_KINDS`, between the cosines."""
        rates, f, times_s = self.rates, self.frequencies_hz, self.times_s
        colours = [f**0, (f / rates.lowpass_hz) ** 4, 1 / (1 + (2 * f * rates.duration_s) ** 2)]
        steady = self.filters(np.array(colours) * gaussian_gain(f, rates.lowpass_hz) ** 2)
        line = np.linspace(-1, 1, times_s.size)
        shared = [*(steady / steady[:, :1, :1]), 1 + np.outer(line, line), np.eye(times_s.size)]
        shared = list(self.peak**2 * self.basis @ np.array(shared) @ self.basis.T)
        late = np.arange(1, max(round(rates.duration_s / rates.interval_s), 2))
        copies = self.basis @ np.pad(pulses, ((0, 0), (0, times_s.size)))[:, self._lags[:, late]]
        echoes = copies @ _turned(copies) / late.size
        kinds = np.stack(np.broadcast_arrays(*shared[:4], echoes, shared[4]), axis=1)
        sizes = _KINDS | ({"rest": _RESTORED} if rates.restored else {})
        return kinds * np.array([*sizes.values()])[:, None, None] ** 2


@dataclass(frozen=True, eq=False)
class Noise(Brief):
    """Each record's noise: ``levels`` times each of its ``kinds``."""

    window: Window
    kinds: Array
    levels: Array

    @classmethod
    def expected(cls, window: Window) -> Noise:
        """Before any fit, from the quiet around each pulse."""
        kinds = window.kinds_of_noise(window.cut)
        around = np.array([trace.noise for trace in window.rates.traces]) / _KINDS["white"]
        return cls(window, kinds, np.outer((1 + around**2) / 2, np.ones(len(_KINDS))))

    @cached_property
    def covariance(self) -> Array:
        """Between the cosines, a matrix a record. A hidden sample can be anything."""
        window = self.window
        unknown = window.basis * window.hidden[:, None] * window.peak
        return np.einsum("ik,ikab->iab", self.levels, self.kinds) + unknown @ _turned(unknown)

    @cached_property
    def strengths(self) -> Array:
        """The χ² of the typical pulse under each record's noise: the record's weight."""
        pulse = self.window.basis @ self.window.cut.mean(axis=0)
        return np.linalg.inv(self.covariance) @ pulse @ pulse / self.window.repeats

    @property
    def signal(self) -> float:
        """That of all the records."""
        return float(self.strengths.sum())

    def learnt(self, terms: StationTerms, residuals: Array) -> Noise:
        """The levels that explain whitened residuals (MacKay's fixed point, a few steps).

        The records of a phase share the mix of kinds, and each has its own loudness.
        """
        misfit = np.linalg.solve(terms.whitening, residuals[..., None])
        phases = np.array([trace.phase for trace in self.window.rates.traces])
        peers = phases[:, None] == phases
        noise = replace(self, kinds=self.window.kinds_of_noise(terms.seen))
        loudness = np.exp(np.log(self.levels).mean(axis=1, keepdims=True))
        mix = np.exp(peers @ np.log(self.levels / loudness) / peers.sum(axis=1, keepdims=True))
        for _ in range(3):
            inverse = np.linalg.inv(noise.covariance + terms.covariance)
            pull = inverse @ misfit
            found = np.einsum("iab,ikab->ik", pull @ _turned(pull), noise.kinds) * noise.levels
            due = np.einsum("iab,ikab->ik", inverse, noise.kinds) * noise.levels
            own = found.sum(axis=1, keepdims=True) / due.sum(axis=1, keepdims=True)
            mix *= (peers @ (found / own) + _PRIOR_SAMPLES) / (peers @ due + _PRIOR_SAMPLES)
            loudness = loudness * own
            noise = replace(noise, levels=np.maximum(loudness * mix, _QUIETEST**2))
        return noise


class StationTerms:
    """The whitened problem about some ``terms``: shift in s, t* in s and log gain, a row a record.

    ``operator`` takes the source's pulses to what is to be compared with ``data``. ``common`` has
    a column for each error that all records share, in units of its prior.
    """

    def __init__(self, noise: Noise, terms: Array, pulses: Array) -> None:
        self.window = window = noise.window
        self.noise, self.terms = noise, terms
        filters = window.filters(np.exp(terms @ window.exponents))
        self.seen = (filters @ pulses[..., None])[..., 0]
        slopes = window.basis @ _turned(window.filtered(self.seen[:, None], window.exponents))
        own, common = window.priors
        self._scaled = slopes * own[:, None]
        self.covariance = self._scaled @ _turned(self._scaled)
        self.whitening = np.linalg.inv(np.linalg.cholesky(noise.covariance + self.covariance))
        self.whitening /= np.sqrt(window.repeats)[:, None, None]
        self.operator = np.ascontiguousarray(_turned(self.whitening @ window.basis @ filters))
        recorded = window.basis @ window.values[..., None]
        self.data = (self.whitening @ (recorded + slopes @ terms[..., None]))[..., 0]
        self.common = self.whitening @ slopes @ common

    def fitted(self, residuals: Array, common: Array) -> Array:
        """The terms that go with a solve's whitened residuals and common errors."""
        own, shared = self.window.priors
        residuals = residuals * self.window.repeats[:, None]
        pull = _turned(self.whitening @ self._scaled) @ residuals[..., None]
        return (own * pull[..., 0]).clip(-4 * own, 4 * own) + shared @ common

    def corrected(self, residuals: Array, common: Array, pulses: Array) -> MomentRates:
        """The functions less their shifts and attenuation, each cut where its pulse has ended."""
        window, rates = self.window, self.window.rates
        terms, inside = self.fitted(residuals, common), slice(window.margin, -window.margin)
        values = window.filtered(window.values, np.exp(-terms @ window.exponents))[:, inside]
        weights = self.noise.strengths / np.median(self.noise.strengths)
        traces = []
        for trace, row, pulse, (shift_s, t_star_s, _), weight in zip(
            rates.traces, values, pulses[:, inside], terms.tolist(), weights.tolist(), strict=True
        ):
            length_s = (trace.length_s or np.inf) - shift_s
            length_s = max(length_s, rates.times_s[pulse > 0.02 * pulse.max()].max(initial=0))
            kept = row * (rates.times_s <= length_s)
            area = float(kept.sum()) * rates.interval_s
            traces.append(
                replace(
                    trace,
                    values=kept / area if area > _LEAST_AREA else kept,
                    onset_s=trace.onset_s + shift_s,
                    length_s=float(min(length_s, rates.times_s[-1])),
                    uncut=None,
                    shift_s=shift_s,
                    added_t_star_s=t_star_s,
                    weight=weight,
                )
            )
        return replace(rates, traces=tuple(traces))
