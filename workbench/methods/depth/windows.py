"""Group-velocity windows, and the spectrum of the train within one.

A dispersed train outlasts any window that keeps its neighbours out. So the cut record is first
compressed to a pulse, by undoing PREM's propagation, and windowed again: in effect each period has
a window at its own group time. PREM's own train goes the same way, and calibrates the result.
"""

from dataclasses import replace

import numpy as np
from scipy.fft import next_fast_len

from workbench.earth.modes import radial_model, surface_wave
from workbench.io.clipping import runs
from workbench.methods.depth.settings import Wave
from workbench.methods.depth.spectra import Complex, Real, Train
from workbench.processing.defects import UnusableRecord

INTERVAL_S = 10.0
_COUNT = next_fast_len(800, real=True)  # holds the longest window twice over
_FLAT, _TAPERED = 0.5, 1.5  # half-widths of the pulse's window, in longest periods
_APART = 4.0  # longest periods between two trains
_RECORD_TAPER = 0.02


def _ramps(values: Real, corners: tuple[float, float, float, float]) -> Real:
    return np.sin(np.pi / 2 * np.interp(values, corners, (0, 1, 1, 0))) ** 2


class TrainCutter:
    """Cuts and measures the trains of one wave. ``delay_s`` is about the source's centroid time."""

    def __init__(self, wave: Wave, periods_s: Real, delay_s: float) -> None:
        self.periods_s, self.delay_s, self.longest_s = periods_s, delay_s, float(periods_s.max())
        low, high = 1 / self.longest_s, 1 / float(periods_s.min())
        frequencies_hz = np.fft.rfftfreq(_COUNT, INTERVAL_S).astype(float)
        gain = _ramps(frequencies_hz, (0.5 * low, 0.75 * low, 1.15 * high, 1.4 * high))
        self._band, self._gain = gain > 0, gain[gain > 0]
        self._omega, prem = 2 * np.pi * frequencies_hz[self._band], radial_model("prem")
        self.prem = surface_wave(prem, wave, periods_s)
        self._dense = surface_wave(prem, wave, 2 * np.pi / self._omega)
        self._shapes = [each.excitation([30.0])["P"][0] for each in (self._dense, self.prem)]
        lags_s = INTERVAL_S * (np.arange(_COUNT) - _COUNT // 2)
        flat, tapered = (share * self.longest_s + delay_s for share in (_FLAT, _TAPERED))
        self._margins_s = flat, tapered
        window = _ramps(lags_s, (-tapered, -flat, flat, tapered))
        apart = self._omega[:, None, None] - 2 * np.pi / periods_s[:, None]
        self._smoothing = np.cos(apart * lags_s[window > 0]) @ window[window > 0]

    def placed(self, train: Train) -> Train:
        """The train with its window. UnusableRecord says why it has none."""
        group_km_s, distance_deg = self.prem.group_velocity_km_s, train.trace.distance_deg
        times_s = train.path_km / group_km_s + self.delay_s
        for orbit in (train.orbit - 1, train.orbit + 1):
            other = replace(train, orbit=orbit)
            apart_s = abs(other.path_km - train.path_km) / group_km_s.max()
            if apart_s < _APART * self.longest_s:
                what = f"{other.name} passes within {apart_s:.0f} s"
                what = what if orbit else "the body waves and the near field are too close"
                raise UnusableRecord("overlap", f"at {distance_deg:.0f}°, {what}")
        flat, tapered = self._margins_s
        _check_record(train, times_s.min() - flat, times_s.max() + flat)
        return replace(train, window_s=(times_s.min() - tapered, times_s.max() + tapered))

    def spectrum(self, train: Train) -> Complex:
        """The displacement spectrum of a placed train at each period, in m s."""
        trace, (begin_s, end_s) = train.trace, train.window_s
        first = round(((begin_s + end_s) / 2 - trace.start_s) / INTERVAL_S) - _COUNT // 2
        indices = first + np.arange(_COUNT)
        times_s = trace.start_s + INTERVAL_S * indices
        ramp_s = self._margins_s[1] - self._margins_s[0]
        window = _ramps(times_s, (begin_s, begin_s + ramp_s, end_s - ramp_s, end_s))
        samples = trace.samples[indices.clip(0, trace.samples.size - 1)]
        window[~np.isfinite(samples) | (indices < 0) | (indices >= trace.samples.size)] = 0

        expected = self._dense.propagation(train.path_deg, train.orbit) * self._shapes[0]
        expected = expected * np.exp(1j * self._omega * (times_s[0] - self.delay_s))
        full = np.zeros(_COUNT // 2 + 1, complex)
        full[self._band] = expected * self._gain
        recorded = np.fft.rfft(np.nan_to_num(samples) * window)[self._band] * INTERVAL_S
        modelled = np.fft.rfft(np.fft.irfft(full, _COUNT) * window)[self._band]
        ratio = (recorded * self._gain / expected) @ self._smoothing
        ratio /= (modelled / expected) @ self._smoothing
        travel = self.prem.propagation(train.path_deg, train.orbit) * self._shapes[1]
        return ratio * travel * np.exp(-2j * np.pi * self.delay_s / self.periods_s)


def _check_record(train: Train, begin_s: float, end_s: float) -> None:
    """Refuse a record that is not usable, and clear of its tapered ends, between two times."""
    trace = train.trace
    stretches_s = trace.start_s + INTERVAL_S * (runs(np.isfinite(trace.samples)) - [0, 1])
    tapers_s = _RECORD_TAPER * np.diff(stretches_s)[:, 0]
    if np.any((stretches_s[:, 0] + tapers_s <= begin_s) & (end_s <= stretches_s[:, 1] - tapers_s)):
        return
    first_s, last_s = trace.times_s[[0, -1]]
    margin_s = _RECORD_TAPER * (last_s - first_s)
    if trace.flaws and first_s + margin_s <= begin_s and end_s <= last_s - margin_s:
        flaws = "; ".join(trace.flaws).removeprefix(f"{trace.flaw_kind}: ")
        raise UnusableRecord(trace.flaw_kind, flaws)
    raise UnusableRecord(
        "too short",
        f"the record spans {first_s:.0f} to {last_s:.0f} s, and {begin_s:.0f} to "
        f"{end_s:.0f} s is needed clear of its tapered ends",
    )
