"""The one low-pass that the source pulses of all stations share."""

import numpy as np

from workbench.errors import InputError
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.duration import CYCLES_PER_DURATION
from workbench.processing.filtered import highest_lowpass_hz
from workbench.processing.pulses.extraction import (
    WINDOW_DURATIONS,
    PulseSource,
    SourcePulse,
    usable_corner_hz,
)
from workbench.processing.pulses.measurement import SAMPLES_PER_CYCLE
from workbench.processing.sensors import sampling_s, sensors

_FEWEST_CYCLES = 1.2
_MAX_SAMPLES = 2000


def choose_lowpass_hz(source: PulseSource, duration_s: float) -> float:
    """The low-pass corner: the settings', or else from the data; within the records' passband."""
    lowpass_hz = source.settings.lowpass_hz or _default_lowpass_hz(source, duration_s)
    lowpass_hz = min(lowpass_hz, highest_lowpass_hz(source.passband))
    if (count := WINDOW_DURATIONS * duration_s * lowpass_hz * SAMPLES_PER_CYCLE) > _MAX_SAMPLES:
        raise InputError(
            f"setting lowpass_hz={lowpass_hz:g}: a source of {duration_s:.3g} s would need "
            f"{count:,.0f} samples a function; the limit is {_MAX_SAMPLES:,}"
        )
    return lowpass_hz


def _default_lowpass_hz(source: PulseSource, duration_s: float) -> float:
    """Six cycles in the source's duration, or less where attenuation or sampling leave less.

    S waves set the limit, unless that would leave too little of a short source's shape. Then
    pP sets it, whose up-going rays resolve depth, or failing that P. Phases that cannot fill the
    band are dropped as attenuated.
    """
    lowpass_hz = CYCLES_PER_DURATION / duration_s
    if isinstance(source.data, TimeFunctionSet):
        intervals = [function.interval_s for function in source.data.functions]
    else:
        intervals = [sampling_s(choices[0]) for choices in sensors(source.data).values()]
        phases = source.settings.phases
        limiting = [phase for phase in ("SH", "pP", "P") if phase in phases] or phases
        for phase in limiting if source.by_rays else ():
            outcomes = source.pulses([phase], duration_s, lowpass_hz)
            clean = [
                o.window for o in outcomes if isinstance(o, SourcePulse) and not o.window.flags
            ]
            if clean:
                t_star_s = float(np.median([window.ray.t_star_s for window in clean]))
                allowed_hz = usable_corner_hz(t_star_s, source.settings)
                if allowed_hz * duration_s >= _FEWEST_CYCLES or phase == limiting[-1]:
                    lowpass_hz = min(lowpass_hz, allowed_hz)
                    break
    return float(f"{min(lowpass_hz, 0.2 / float(np.median(intervals or [1e-9]))):.2g}")
