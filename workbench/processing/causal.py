"""Ground motion through a causal filter, so that nothing later in a record reaches back in time."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workbench.errors import InputError
from workbench.processing.defects import UnusableRecord, usable_stretch
from workbench.processing.restitution import check_band
from workbench.processing.sensors import Sensor, channel_weights
from workbench.processing.windows import Window

_Real = NDArray[np.float64]
_REST_PERIODS, _RINGING_PERIODS = 1.5, 5.0  # of the low corner


def causal_motion(
    window: Window,
    sensor: Sensor,
    times_s: _Real,
    signal_s: tuple[float, float],
    gain: Callable[[_Real], NDArray[np.inexact]],
    band_hz: tuple[float, float],
) -> _Real:
    """Filtered displacement in metres at times after the origin, up to the end of ``signal_s``.

    The record is at rest until ``signal_s`` begins, and is not read beyond its end: the surface
    waves of a great earthquake drive a sensor out of its linear range even where they do not clip.
    ``gain`` must fall at least as f⁴ below the first of ``band_hz``, to outweigh the division by
    the response, and be nothing above the second.
    """
    motion, (onset_s, end_s) = np.zeros(times_s.size), signal_s
    weights = channel_weights(sensor, window.component, window.path.back_azimuth_deg)
    for channel, weight in weights.items():
        check_band(channel, band_hz[0])
        step_s = channel.interval_s
        first, after = usable_stretch(channel, sensor.defects[channel], (onset_s - step_s, end_s))
        onset, end = (round((time_s - channel.start_s) / step_s) for time_s in signal_s)
        first = max(first, onset - round(_REST_PERIODS / band_hz[0] / step_s))
        raw, rest = channel.samples[first : min(after, end + 1)].astype(float), onset - first
        raw -= np.average(raw[: rest + 1], weights=np.hanning(rest + 3)[1:-1])
        raw[: rest // 2] *= np.hanning(2 * (rest // 2))[: rest // 2]
        size = fft.next_fast_len(raw.size + round(_RINGING_PERIODS / band_hz[0] / step_s), True)
        hertz = np.arange(1, min(math.ceil(band_hz[1] * size * step_s), size // 2)) / size / step_s
        try:
            response = np.asarray(channel.response and channel.response(hertz), complex)
        except InputError as error:
            raise UnusableRecord("no response", str(error)) from error
        if not (np.isfinite(response).all() and response.all()):
            raise UnusableRecord("no response", "its values are zero or not finite")
        spectrum = fft.rfft(raw, size)[1 : hertz.size + 1] * gain(hertz) / response
        spectrum *= channel.filtering.inverse(hertz)
        turns = np.outer(times_s - channel.start_s - first * step_s, hertz)
        motion += weight * 2 / size * (np.exp(2j * np.pi * turns) @ spectrum).real
    return np.where(times_s <= end_s, motion, 0.0)
