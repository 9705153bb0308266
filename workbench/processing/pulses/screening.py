"""Quality control of measured pulses: each on its own, then against the others."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.processing.pulses.extraction import Divisor, SourcePulse
from workbench.processing.pulses.rates import MomentRate
from workbench.solve.directions import DirectionFit

_NOISIEST = 0.15
_MOST_NEGATIVE = 0.35
_OUTLIER_FACTOR = 4.0
_FEWEST_CENTROIDS = 10
_STRAY = 4.5  # median deviations, or three standard deviations


def screen(
    pulses: Sequence[SourcePulse],
    traces: Sequence[MomentRate],
    times_s: NDArray[np.float64],
    duration_s: float,
    lowpass_hz: float,
    divisor: Divisor | None,
) -> list[dict[str, str]]:
    """What is wrong with each pulse, by kind of fault, the ray's own faults first.

    ``divisor`` is what the records were deconvolved by; None for functions made elsewhere.
    """
    found = []
    for pulse, trace in zip(pulses, traces, strict=True):
        flags = dict(pulse.window.flags)
        if divisor in ("rays", "path") and 1.3 * pulse.pulse.bandwidth_hz < lowpass_hz:
            flags["attenuated"] = (
                f"a t* of {trace.ray.t_star_s:.1f} s leaves too little of the band"
            )
        if lowpass_hz * pulse.sampling_s > 0.3:
            flags["too coarse"] = f"samples {pulse.sampling_s:g} s apart cannot fill the band"
        negative = -trace.values.clip(max=0).sum() / (trace.values.clip(min=0).sum() or 1)
        if trace.noise > _NOISIEST:
            flags["noisy"] = f"the noise around the pulse is {trace.noise:.0%} of its peak"
        elif negative > _MOST_NEGATIVE:
            flags["noisy"] = f"two-sided, with {negative:.0%} as much area below zero as above"
        unclear = bool(flags) or (divisor == "rays" and pulse.window.has_depth_phases)
        if divisor != "path" and trace.area < 0 and not unclear:
            flags["polarity"] = "the pulse is upside down; check the sensor and the mechanism"
        elif not trace.area or (divisor != "path" and trace.area < 0):
            flags["no pulse"] = "the window has no positive area, and is too unclear to say why"
        found.append(flags)
    areas = [trace.area for trace, flags in zip(traces, found, strict=True) if not flags]
    if divisor in ("rays", "egf") and len(areas) >= 3:
        for trace, flags in zip(traces, found, strict=True):
            ratio = trace.area / float(np.median(areas))
            if not flags and not 1 / _OUTLIER_FACTOR < ratio < _OUTLIER_FACTOR:
                flags["outlier"] = f"the pulse's area is {ratio:.2g} times the median"
    _flag_late_echoes(traces, found, duration_s)
    if divisor == "egf":
        _flag_stray_onsets(traces, found, duration_s)
    if divisor:
        _flag_stray_centroids(traces, found, times_s, duration_s)
    return found


def _flag_late_echoes(
    traces: Sequence[MomentRate], found: Sequence[dict[str, str]], duration_s: float
) -> None:
    """Flag depth phases whose onset must have been picked on the wrong wiggle.

    A depth phase shares its direct wave's delay under the station, and an error in depth moves it
    alike at every station.
    """
    passed = [(trace, flags) for trace, flags in zip(traces, found, strict=True) if not flags]
    onsets_s = {(trace.station, trace.phase): trace.onset_s for trace, _ in passed}
    for phase, direct in (("pP", "P"), ("sP", "P"), ("sS", "SH")):
        lags = [
            (trace.onset_s - onsets_s[trace.station, direct], flags)
            for trace, flags in passed
            if trace.phase == phase and (trace.station, direct) in onsets_s
        ]
        usual_s = np.median([lag_s for lag_s, _ in lags]) if len(lags) >= 3 else 0.0
        for lag_s, flags in lags:
            if abs(lag_s - usual_s) > max(2.5, 0.15 * duration_s):
                flags["outlier"] = (
                    f"the onset is {lag_s - usual_s:+.1f} s from where {direct} puts it"
                )


def _flag_stray_onsets(
    traces: Sequence[MomentRate], found: Sequence[dict[str, str]], duration_s: float
) -> None:
    """An EGF cancels the path's delay, so onsets differ only by the two events' separation."""
    passed = [(t.onset_s, flags) for t, flags in zip(traces, found, strict=True) if not flags]
    if len(passed) >= 5:
        lags_s = np.array([onset_s for onset_s, _ in passed])
        lags_s -= np.median(lags_s)
        limit_s = max(_STRAY * np.median(np.abs(lags_s)), 0.5 * duration_s)
        for lag_s, (_, flags) in zip(lags_s, passed, strict=True):
            if abs(lag_s) > limit_s:
                flags["outlier"] = f"the onset is {lag_s:+.2g} s from the other stations'"


def _flag_stray_centroids(
    traces: Sequence[MomentRate],
    found: Sequence[dict[str, str]],
    times_s: NDArray[np.float64],
    duration_s: float,
) -> None:
    """Flag, the worst first, pulses with a wrong onset or end.

    Whatever the rupture, the centroid time along a ray of slowness s is t - s · r, where t and r
    are the source's centroid. The test assumes no plane and no speed, so it favours none.
    """
    passed = [(trace, flags) for trace, flags in zip(traces, found, strict=True) if not flags]
    while len(passed) >= _FEWEST_CENTROIDS:
        slownesses = np.array([trace.ray.slowness_ned_s_km for trace, _ in passed])
        centroids_s = np.array([trace.values @ times_s / trace.values.sum() for trace, _ in passed])
        lags_s = DirectionFit(slownesses, centroids_s).standardised_residuals
        worst = int(np.abs(lags_s).argmax())
        if abs(lags_s[worst]) < max(_STRAY * np.median(np.abs(lags_s)), 0.15 * duration_s):
            break
        passed.pop(worst)[1]["outlier"] = (
            f"the centroid is {lags_s[worst]:+.2g} s from where the other pulses put it"
        )
