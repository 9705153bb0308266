"""How much of a window a record holds, and its displacement there."""

import numpy as np
from numpy.typing import NDArray

from workbench.io.records import Channel
from workbench.processing.defects import UnusableRecord, usable_stretch
from workbench.processing.sensors import Sensor, channel_weights, displacement
from workbench.processing.windows import Window


def channels_of(window: Window, sensor: Sensor) -> list[Channel]:
    """The channels that a window is made from."""
    return list(channel_weights(sensor, window.component, window.path.back_azimuth_deg))


def recorded_span_s(window: Window, sensor: Sensor) -> tuple[float, float]:
    """When the channels that a window needs begin and end, in seconds after its arrival."""
    channels = channels_of(window, sensor)
    first_s = max(c.start_s for c in channels)
    last_s = min(c.start_s + c.interval_s * (c.samples.size - 1) for c in channels)
    return first_s - window.arrival_s, last_s - window.arrival_s


def usable_until_s(
    window: Window, sensor: Sensor, needed_s: tuple[float, float], checked_s: float = 0.0
) -> float:
    """Until when after the arrival a window can run, before its record ends or has a defect.

    The record must hold ``needed_s``, which is the pulse, and have no defect from there to
    ``checked_s``. Otherwise UnusableRecord says what is wrong.
    """
    last_s = recorded_span_s(window, sensor)[1]
    if last_s < needed_s[1]:
        lack = (
            f"the record ends {last_s:.1f} s after the arrival, and {needed_s[1]:.1f} s is needed"
        )
        raise UnusableRecord("too short", lack)
    clean_s = window.arrival_s + np.array([needed_s[0], min(max(needed_s[1], checked_s), last_s)])
    for channel in channels_of(window, sensor):
        after = usable_stretch(channel, sensor.defects[channel], tuple(clean_s))[1]
        last_s = min(last_s, channel.start_s + (after - 1) * channel.interval_s - window.arrival_s)
    return last_s


def window_motion(
    window: Window,
    sensor: Sensor,
    axis: tuple[float, int, float],
    highpass_hz: float,
    needed_s: tuple[float, float],
    calibrated: bool = True,
) -> NDArray[np.float64]:
    """`displacement` on (start, count, interval), with all times counted from the arrival."""
    (start_s, count, interval_s), at_s = axis, window.arrival_s
    return displacement(
        sensor,
        window.component,
        window.path.back_azimuth_deg,
        at_s + start_s,
        count,
        interval_s,
        highpass_hz,
        needed=(at_s + needed_s[0], at_s + needed_s[1]),
        calibrated=calibrated,
    )
