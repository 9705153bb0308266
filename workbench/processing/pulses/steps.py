"""One window's way from its record to its moment rate function, with every step kept."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.greens import greens_spectra
from workbench.errors import InputError
from workbench.io.records import RecordSet
from workbench.processing.cutting import window_motion
from workbench.processing.pulses.extraction import (
    QUIET_DURATIONS,
    WINDOW_DURATIONS,
    PulseSource,
    SourcePulse,
)
from workbench.processing.pulses.rates import MomentRate
from workbench.processing.windows import cut_windows
from workbench.solve.filters import gaussian_gain

Vector = NDArray[np.float64]

_SAMPLES, _PADDING = 300, 8
_HIGHPASS_CYCLES = 0.04  # in the source's duration: the record is shown with its long periods


@dataclass(frozen=True, eq=False)
class Steps(Brief):
    """A window on ``times_s`` after the model's arrival, and its spectra on ``frequencies_hz``.

    ``green_m`` is what the event's whole moment would give if it were released at once. The
    spectra are amplitudes over their largest. ``rate_nm_s`` is the quotient after the low-pass.
    """

    times_s: Vector
    record_m: Vector
    green_m: Vector
    rate_nm_s: Vector
    frequencies_hz: Vector
    record_spectrum: Vector
    green_spectrum: Vector
    lowpass_gain: Vector


def steps(
    source: PulseSource, trace: MomentRate, duration_s: float, water_level: float, lowpass_hz: float
) -> Steps:
    """Deconvolve one function's record again by its ray-theory Green's function.

    Parameters
    ----------
    source : PulseSource
        Seismograms of an event with a mechanism.
    trace : MomentRate
        Names the station and the phase.
    duration_s : float
        The source's, which sizes the window.
    water_level : float
        As a share of the Green's function's largest amplitude.
    lowpass_hz : float

    Returns
    -------
    Steps
    """
    data = source.data
    if not isinstance(data, RecordSet) or data.event.tensor is None:
        raise InputError(f"{data.source}: this needs seismograms, and the event's mechanism")
    own = replace(data, channels=tuple(c for c in data.channels if c.station == trace.station))
    settings = source.settings.replace(water_level=water_level)
    (found,) = PulseSource(own, None, source.earth, settings).pulses(
        [trace.phase], duration_s, lowpass_hz
    )
    if not isinstance(found, SourcePulse):
        raise InputError(f"{trace.id}: {found.reason}")
    window, margin_s = found.window, QUIET_DURATIONS * duration_s
    start_s = min(trace.onset_s, 0) - margin_s
    end_s = max(trace.onset_s, 0) + WINDOW_DURATIONS * duration_s + margin_s
    times_s, interval_s = np.linspace(start_s, end_s, _SAMPLES, retstep=True)
    axis, needed_s = (start_s, _SAMPLES, float(interval_s)), (0.0, duration_s)
    (record,) = cut_windows(
        own,
        lambda station: [window],
        lambda _, sensor: window_motion(
            window, sensor, axis, _HIGHPASS_CYCLES / duration_s, needed_s
        ),
    )
    if not isinstance(record, np.ndarray):
        raise InputError(f"{trace.id}: {record.reason}")
    record = record - record[times_s < start_s + margin_s / 2].mean()
    hertz = np.fft.rfftfreq(_PADDING * _SAMPLES, interval_s)
    rays = greens_spectra(window.rays, hertz, window.ray.time_s + start_s, settings.t_star_scale)
    green = data.event.tensor.ned_nm @ rays
    fade = np.sin(np.pi / 2 * ((end_s - times_s) / margin_s).clip(0, 1)) ** 2
    seen = np.abs(np.fft.rfft(record * fade, _PADDING * _SAMPLES))
    return Steps(
        times_s,
        record,
        np.fft.irfft(green)[:_SAMPLES] / interval_s,
        found.pulse.at(times_s, lowpass_hz),
        np.asarray(hertz[1:], float),
        seen[1:] / seen.max(),
        np.abs(green[1:]) / np.abs(green).max(),
        gaussian_gain(hertz[1:], lowpass_hz),
    )
