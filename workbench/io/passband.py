"""The passband that a user declares for records that were filtered before they were stored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.earth.ray import EarthModel
from workbench.errors import InputError
from workbench.io.filtering import Filtering, Recursive, shared_band
from workbench.io.records import Channel, RecordSet

_USUAL_POLES = 4  # ObsPy's default
_MOST_POLES = 12
_CUT, _WHOLE = 0.2, 0.9  # gains at which a history has removed a frequency, and has left it
_PRECURSOR_FALL = 2.0
_QUIET = 0.1  # of the P wave
_EARLY_S = 5.0  # by which P may precede the model's time
_MOST_TRIED = 20


@dataclass(frozen=True)
class DeclaredBand:
    """A Butterworth filter as SAC states one: its corners, its poles, and one or two passes.

    A low corner of 0 means a low-pass. What was not declared is None.
    """

    low_hz: float
    high_hz: float
    poles: int | None = None
    passes: int | None = None

    @classmethod
    def of(cls, numbers: Sequence[float]) -> "DeclaredBand":
        """From two, three or four numbers, checked."""
        typed = f"passband {','.join(f'{each:g}' for each in numbers)}"
        if not 2 <= len(numbers) <= 4 or not 0 <= numbers[0] < numbers[1] < math.inf:
            raise InputError(f"{typed}: give the low corner in Hz, or 0, and then the high one")
        poles = numbers[2] if len(numbers) > 2 else None
        passes = numbers[3] if len(numbers) > 3 else None
        if poles not in (None, *range(1, _MOST_POLES + 1)) or passes not in (None, 1, 2):
            raise InputError(
                f"{typed}: after the two corners may come the number of poles, from 1 to "
                f"{_MOST_POLES}, and of passes: 1 for a causal filter, or 2 for zero phase"
            )
        return cls(
            low_hz=numbers[0],
            high_hz=numbers[1],
            poles=None if poles is None else int(poles),
            passes=None if passes is None else int(passes),
        )

    def filter_at(self, interval_s: float, zero_phase: bool) -> Recursive | None:
        """The filter for samples this far apart; None if it has no corner below their Nyquist."""
        from scipy.signal import butter  # slow to import

        rate_hz, poles = 1 / interval_s, self.poles or _USUAL_POLES
        corners = [each for each in (self.low_hz, self.high_hz) if 0 < each < 0.4999 * rate_hz]
        if len(corners) == 2:
            sections = butter(poles, corners, "bandpass", fs=rate_hz, output="sos")
        elif corners:
            kind = "highpass" if self.low_hz else "lowpass"
            sections = butter(poles, corners[0], kind, fs=rate_hz, output="sos")
        else:
            return None
        return Recursive.of(sections, rate_hz, zero_phase)


def with_passband(records: RecordSet, band: DeclaredBand, earth: EarthModel) -> RecordSet:
    """The records with the declared filter among their earlier ones, and a notice of it.

    A corner that a channel's history already accounts for is not undone a second time.
    """
    remaining = [_beyond_history(band, each, records.source) for each in records.channels]
    if not any(each.low_hz or math.isfinite(each.high_hz) for each in remaining):
        return records
    zero_phase, reason = band.passes == 2, "as declared"
    if band.passes is None:
        zero_phase, reason = _phase_of(records, band, earth)
    assumed = band.poles is None
    channels = []
    for channel, rest in zip(records.channels, remaining, strict=True):
        added = rest.filter_at(channel.interval_s, zero_phase)
        filters = [added] if added else []
        filtering = channel.filtering.followed_by(filters, channel.interval_s, assumed)
        channels.append(replace(channel, filtering=filtering))
    kind = "of zero phase" if zero_phase else "causal"
    notice = (
        f"the passband of {band.low_hz:g} to {band.high_hz:g} Hz is taken as that of a Butterworth "
        f"filter of {band.poles or _USUAL_POLES} poles, {kind}"
        f" ({reason}), and is undone {shared_band([each.filtering for each in channels]).span}"
    )
    if band.passes is None:
        notice += "; if you know the filter, give the passband as LOW,HIGH,POLES,PASSES"
    return replace(records, channels=tuple(channels), notices=(*records.notices, notice))


def _beyond_history(band: DeclaredBand, channel: Channel, source: str) -> DeclaredBand:
    """The corners that a channel's known filters do not explain."""
    known, nyquist_hz = channel.filtering, 0.5 / channel.interval_s
    if band.low_hz >= 0.8 * nyquist_hz:
        raise InputError(
            f"{source}: the passband starts at {band.low_hz:g} Hz, but {channel.id} holds nothing "
            f"above {0.8 * nyquist_hz:g} Hz; give the corners in Hz, not as periods"
        )
    for corner_hz in (band.low_hz, band.high_hz):
        if 0 < corner_hz < 0.5 * nyquist_hz and _gain(known, corner_hz) < _CUT:
            raise InputError(
                f"{source}: passband says that the records reach {corner_hz:g} Hz, but the history "
                f"of {channel.id} shows a filter that removed that frequency; leave passband out"
            )
    if band.low_hz and _gain(known, band.low_hz / 2) < _WHOLE:
        band = replace(band, low_hz=0.0)
    if _gain(known, min(2 * band.high_hz, nyquist_hz)) < _WHOLE:
        band = replace(band, high_hz=math.inf)
    return band


def _gain(filtering: Filtering, frequency_hz: float) -> float:
    return float(abs(filtering.gain([frequency_hz])[0]))


def _phase_of(records: RecordSet, band: DeclaredBand, earth: EarthModel) -> tuple[bool, str]:
    """Whether the filter had zero phase, and how that is known.

    A high-pass of zero phase spreads a P wave back in time, and a causal one cannot.
    """
    verticals = [each for each in records.channels if abs(each.dip_deg) > 80 and band.low_hz]
    tried = verticals[:: max(len(verticals) // _MOST_TRIED, 1)]
    found = [sizes for each in tried if (sizes := _precursor(records, each, band, earth))]
    if found:
        over_wave, fall = np.median(found, axis=0)
        if fall > _PRECURSOR_FALL:
            return True, "since the P waves have such a filter's precursor"
        if over_wave < _QUIET:
            return False, "since the P waves have no precursor"
    return True, "an assumption, since the records do not show it; a causal filter delays the waves"


def _precursor(
    records: RecordSet, channel: Channel, band: DeclaredBand, earth: EarthModel
) -> tuple[float, float] | None:
    """The long periods just ahead of P: over those of P, and over what a causal version leaves."""
    from scipy.signal import butter, sosfilt  # slow to import

    path, step_s = channel.station.path_from(records.event), channel.interval_s
    rays = earth.rays(records.event.depth_km, path.distance_deg, path.azimuth_deg, "Z")
    one_pass = replace(band, high_hz=math.inf).filter_at(step_s, zero_phase=False)
    if not rays or one_pass is None:
        return None
    period = round(1 / band.low_hz / step_s)
    onset = round((rays[0].time_s - _EARLY_S - channel.start_s) / step_s)
    first = max(onset - 4 * period, 0)
    samples = channel.samples[first : max(onset + 2 * period, 0)].astype(float)
    onset -= first
    if onset < period // 2 or samples.size < onset + period or not np.isfinite(samples).all():
        return None
    smoothing = butter(4, min(4 / period, 0.9), output="sos")
    samples = sosfilt(smoothing, samples)
    size = 4 * samples.size
    turn = np.exp(2j * np.angle(one_pass(np.asarray(np.fft.rfftfreq(size, step_s), float))))
    causal = np.fft.irfft(np.fft.rfft(samples, size) * turn, size)
    ahead = slice(onset - period // 2, onset)
    precursor, left = np.linalg.norm(samples[ahead]), np.linalg.norm(causal[ahead])
    wave = np.linalg.norm(samples[onset : onset + period])
    return (float(precursor / wave), float(precursor / left)) if wave and left else None
