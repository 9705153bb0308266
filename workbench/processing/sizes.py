"""Records far too large or too small beside the others: a wrong gain, or a dead channel."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.io.records import Channel
from workbench.processing.phases import PhaseWindow
from workbench.processing.sensors import channel_weights
from workbench.processing.windows import Assessed, Window
from workbench.source.tensor import MomentTensor

_SMALLEST = 0.05  # of the typical size; scattering fills a real node to more than that
_TYPICAL_RADIATION = 0.5
_FEWEST = 3


def size_flags(
    windows: Sequence[Assessed[Any]],
    sizes: ArrayLike,
    largest: float,
    tensor: MomentTensor | None,
    frequency_hz: float,
) -> list[dict[str, str]]:
    """Flag as outliers the windows whose ``sizes``, over the typical one, are absurd.

    A small window lies on a node, and is kept, if its channels match the others' in the rest of
    their record, in the octaves below ``frequency_hz``. It is kept too if the tensor radiates that
    little along its path, unless another window shows those channels to be dead.
    """
    sizes = np.asarray(sizes, float)
    odd, small = (sizes > largest) | ~(sizes > 0), np.flatnonzero(sizes < _SMALLEST)
    if small.size:
        loudness = np.array([_loudness(each, frequency_hz) for each in windows])
        quiet = [k for k in small.tolist() if loudness[k] <= _SMALLEST * np.median(loudness)]
        shares = {k: _radiation(windows[k].window, tensor) / _TYPICAL_RADIATION for k in quiet}
        dead = [_channels(windows[k]) for k in quiet if sizes[k] < _SMALLEST * shares[k]]
        odd[[k for k in quiet if _channels(windows[k]) in dead]] = True
    return [
        {"outlier": f"it is {size:.2g} times the typical size; check the response"} if bad else {}
        for size, bad in zip(sizes, odd & (len(windows) >= _FEWEST), strict=True)
    ]


def _radiation(window: Window, tensor: MomentTensor | None) -> float:
    """Along a body wave's rays; for other waves, that of all P-SV or all SH toward the station."""
    if tensor is None:
        return 1.0
    if isinstance(window, PhaseWindow) and window.ray.excitation is not None:
        return window.radiation(tensor)
    azimuth = math.radians(window.path.azimuth_deg)
    cosine, sine = math.cos(azimuth), math.sin(azimuth)
    axes = np.array([[cosine, sine, 0], [0, 0, 1], [-sine, cosine, 0]])
    turned = axes @ tensor.matrix @ axes.T / tensor.moment_nm
    return float(np.linalg.norm(turned[2, :2] if window.component == "T" else turned[:2, :2]))


def _channels(assessed: Assessed[Any]) -> set[Channel]:
    window, sensor = assessed.window, assessed.sensor
    return (
        {*channel_weights(sensor, window.component, window.path.back_azimuth_deg)}
        if sensor
        else set()
    )


def _loudness(assessed: Assessed[Any], frequency_hz: float) -> float:
    """The spectral level of the whole record of a window's loudest channel, over its gain."""
    from scipy.signal.windows import tukey

    levels = [0.0]
    for channel in _channels(assessed):
        steps = np.nan_to_num(np.diff(channel.samples.astype(float))) / channel.interval_s
        hertz = np.fft.rfftfreq(steps.size, channel.interval_s)
        spectrum = np.fft.rfft(steps * tukey(steps.size, 0.1))[
            abs(hertz / frequency_hz - 0.6) < 0.4
        ]
        if channel.response and spectrum.size:
            gain = abs(channel.response(np.array([0.6 * frequency_hz]))[0])
            levels.append(float(np.abs(spectrum).mean() * channel.interval_s / gain))
    return max(levels)
