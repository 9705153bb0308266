"""One channel's samples to ground displacement on another time grid, in one Fourier transform.

Every filter has zero phase, so nothing is delayed. There is no water level at long periods: the
high-pass alone keeps the division by the response finite. Filters that the record went through
beforehand are undone within their passband.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workbench.errors import InputError
from workbench.io.records import Channel, Response
from workbench.processing.defects import UnusableRecord

_PADDING_PERIODS = 2.0  # of the high-pass corner, by when its ringing is under 1%
_MOST_ZEROS = 2**21
_FLAT_FRACTION = 0.8
_WEAKEST_RESPONSE = 0.01


def check_band(channel: Channel, highpass_hz: float, calibrated: bool = True) -> None:
    """Raise UnusableRecord where a channel cannot give ground motion above this frequency."""
    code = channel.id.rpartition(".")[2]
    if calibrated and channel.response is None:
        raise UnusableRecord("no response", channel.why_no_response or "none given", code)
    if highpass_hz >= 0.4 / channel.interval_s:
        raise UnusableRecord("too coarse", f"{code} holds nothing above {highpass_hz:g} Hz")


def restitute(
    channel: Channel,
    response: Response | None,
    usable: tuple[int, int],
    needed: tuple[float, float],
    times_s: NDArray[np.float64],
    interval_s: float,
    highpass_hz: float,
) -> NDArray[np.float64]:
    """The motion at ``times_s``, which are ``interval_s`` apart; zero beyond the usable samples.

    ``usable`` is a range of indices that holds the ``needed`` times.
    """
    step_s = channel.interval_s
    padding = _PADDING_PERIODS / highpass_hz / step_s
    begin = (min(times_s[0], needed[0]) - channel.start_s) / step_s
    end = (max(times_s[-1], needed[1]) - channel.start_s) / step_s
    first = max(usable[0], math.floor(begin - padding))
    after = min(usable[1], math.ceil(end + padding) + 1)
    cut_s = channel.start_s + first * step_s
    raw = channel.samples[first:after].astype(float)
    lead = max(round((needed[0] - cut_s) / step_s), 0)
    trail = max(raw.size - 1 - round((needed[1] - cut_s) / step_s), 0)
    rise, fall = min(lead, int(padding)) // 2, min(trail, int(padding)) // 2
    raw -= _offset(raw, lead)
    raw[:rise] *= _ramp(np.arange(rise) / max(rise, 1))
    raw[raw.size - fall :] *= _ramp(np.arange(fall)[::-1] / max(fall, 1))

    size = fft.next_fast_len(raw.size + min(int(2 * padding), _MOST_ZEROS), real=True)
    nyquist_hz = 0.5 / max(interval_s, step_s)
    frequencies_hz = np.arange(1, math.ceil(nyquist_hz * size * step_s)) / (size * step_s)
    gain = _ramp((1 - frequencies_hz / nyquist_hz) / (1 - _FLAT_FRACTION)).astype(complex)
    gain /= 1 + (highpass_hz / frequencies_hz) ** 8
    if response is not None:
        gain *= _inverse(response, frequencies_hz)
    gain *= channel.filtering.inverse(frequencies_hz)
    spectrum = gain * fft.rfft(raw, size)[1 : frequencies_hz.size + 1]

    motion = _series(spectrum, 1 / (size * step_s), times_s - cut_s, interval_s) * 2 / size
    outside = np.abs(times_s - cut_s - (raw.size - 1) * step_s / 2) > raw.size * step_s / 2
    return np.where(outside, 0.0, motion)


def _ramp(fraction: NDArray[np.floating]) -> NDArray[np.float64]:
    return np.sin(np.pi / 2 * np.clip(fraction, 0, 1)) ** 2


def _offset(raw: NDArray[np.float64], lead: int) -> float:
    """The level of rest: a smooth mean of what precedes the signal, or of all if that is surer."""
    parts = [raw[:lead], raw] if lead >= 10 else [raw]
    part = min(parts, key=lambda part: float(part.std()) / part.size)
    return float(np.average(part, weights=np.hanning(part.size + 2)[1:-1]))


def _inverse(response: Response, frequencies_hz: NDArray[np.float64]) -> NDArray[np.complex128]:
    """1 / response, fading to zero above the passband where the sensor no longer responds."""
    try:
        values = np.asarray(response(frequencies_hz), complex)
    except InputError as error:
        raise UnusableRecord("no response", str(error)) from error
    amplitude = np.abs(values)
    if not (np.isfinite(amplitude).all() and amplitude.any()):
        raise UnusableRecord("no response", "its values are zero or not finite")
    inverse = np.divide(1, values, out=np.zeros_like(values), where=amplitude > 0)
    top = int(amplitude.argmax())
    passed = (amplitude[top:] / amplitude[top]) ** 4
    inverse[top:] *= passed / (passed + _WEAKEST_RESPONSE**4)
    return inverse


def _series(
    spectrum: NDArray[np.complex128],
    spacing_hz: float,
    times_s: NDArray[np.float64],
    interval_s: float,
) -> NDArray[np.float64]:
    """The real part of the Fourier series from its first harmonic up, at evenly spaced times."""
    turn = 2j * np.pi * spacing_hz
    shifted = np.append(0, spectrum)
    if times_s[0]:
        shifted *= np.exp(turn * times_s[0] * np.arange(shifted.size))
    period = 1 / (spacing_hz * interval_s)  # in samples
    size = round(period)
    if abs(period - size) < 1e-6 and 2 * spectrum.size < size:
        return np.resize(fft.irfft(shifted, size), times_s.size) * (size / 2)
    return _chirp(shifted.size, times_s.size, np.exp(turn * interval_s))(shifted).real


@lru_cache(maxsize=8)
def _chirp(
    size: int, count: int, ratio: complex
) -> Callable[[NDArray[np.complex128]], NDArray[np.complex128]]:
    """Setting a transform up costs three times its use, and most windows of an event share one."""
    from scipy.signal import CZT  # half a second to import, so not before it is needed

    return CZT(size, count, ratio)
