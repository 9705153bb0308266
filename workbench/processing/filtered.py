"""How the methods keep within the passband of records that were filtered beforehand."""

import math
from collections.abc import Iterable
from dataclasses import replace

from workbench.io.filtering import UNFILTERED, Filtering, shared_band
from workbench.io.records import Channel, RecordSet
from workbench.io.time_functions import TimeFunctionSet
from workbench.processing.defects import UnusableRecord
from workbench.results.check import Check, Rule, Severity

GAUSSIAN_TOP = 2.0
"""Times its corner, where the Gaussian low-pass has fallen to 6% and the passband may end."""
PULSE_CYCLES = 0.1
"""In a source's duration: a high-pass up to this changes a pulse's shape by a few percent."""
_NARROWER = 1.25  # than the others' passband, at either end, for a record to be left out

SHORT_PERIODS = Rule(
    name="passband's short periods",
    measure="number of periods of the highest usable low-pass corner in the source's duration",
    needs="at least",
    limit=2.0,
    severity=Severity.RELIABILITY,
    failure="The records were filtered beforehand, and hold the ground's motion only {span}. The "
    "source lasts {value} periods of the highest low-pass corner that this allows, and {limit} are "
    "needed to tell its extent from the filter's blur. Use records with shorter periods.",
    written="{:.2g}",
    note="It is made if an earlier filter sets the low-pass corner.",
)
PULSE_LONG_PERIODS = Rule(
    name="passband's long periods",
    measure="source's duration over the longest period of the passband",
    needs="at most",
    limit=PULSE_CYCLES,
    severity=Severity.RELIABILITY,
    failure="The records were filtered beforehand, and hold the ground's motion only {span}. The "
    "source lasts {value} of the longest period that is left, and beyond {limit} its pulses lose "
    "area and shape. Use unfiltered records, or the method mechanism, which models the filter.",
    written="{:.2g}",
    note="It is made for records that were high-passed beforehand.",
)
WAVEFORM_LONG_PERIODS = Rule(
    name="passband's long periods",
    measure="source's duration over the longest period of the passband",
    needs="at most",
    limit=0.75,
    severity=Severity.RELIABILITY,
    failure="The records were filtered beforehand, and hold the ground's motion only {span}. The "
    "source lasts {value} times the longest period that is left, so the records show its details "
    "but not its moment. Use records with longer periods.",
    written="{:.2g}",
    note="It is made for records that were high-passed beforehand.",
)
ASSUMED_FILTER = Rule(
    name="assumed filter",
    measure="source's duration over the longest period of a passband whose filter is assumed",
    needs="at most",
    limit=PULSE_CYCLES,
    severity=Severity.WARNING,
    failure="The earlier high-pass is assumed to have had four poles, and the source is long "
    "enough for that to matter: with another order, the moment and the centroid are wrong. Give "
    "the passband as LOW,HIGH,POLES,PASSES, or use unfiltered records.",
    written="{:.2g}",
    note="It is made for a passband that is declared without its number of poles.",
    superseded_by=("passband's long periods",),
)
PULSE_RULES = (SHORT_PERIODS, PULSE_LONG_PERIODS, ASSUMED_FILTER)
WAVEFORM_RULES = (SHORT_PERIODS, WAVEFORM_LONG_PERIODS, ASSUMED_FILTER)


def passband_of(*data: RecordSet | TimeFunctionSet | None) -> Filtering:
    """The band that most channels of each of these sets of records hold."""
    band = UNFILTERED
    for records in data:
        if isinstance(records, RecordSet):
            own = shared_band([each.filtering for each in records.channels])
            band = replace(band, assumed=band.assumed or own.assumed).within(
                own.low_hz, own.high_hz
            )
    return band


def highest_lowpass_hz(band: Filtering) -> float:
    """The highest corner of a Gaussian low-pass that keeps within a passband."""
    return float(f"{band.high_hz / GAUSSIAN_TOP:.2g}")


def require_band(
    channels: Iterable[Channel], low_hz: float, high_hz: float, shared: Filtering = UNFILTERED
) -> None:
    """Raise UnusableRecord if an earlier filter took some of this band from a channel.

    What the ``shared`` passband lacks too is not asked for: the method has allowed for that.
    """
    needed = Filtering(low_hz=low_hz, high_hz=high_hz)
    needed = needed.within(shared.low_hz * _NARROWER, shared.high_hz / _NARROWER)
    for channel in channels:
        held = channel.filtering
        if held.low_hz > needed.low_hz or held.high_hz < needed.high_hz:
            raise UnusableRecord(
                "filtered",
                f"{channel.id.rpartition('.')[2]} holds the ground's motion only {held.span}, and "
                f"it is needed {needed.span}",
            )


def passband_checks(
    band: Filtering, duration_s: float, lowpass_hz: float, long_periods: Rule
) -> tuple[Check, ...]:
    """Whether a passband suits a source."""
    checks = []
    if lowpass_hz >= highest_lowpass_hz(band):
        checks.append(SHORT_PERIODS.check(highest_lowpass_hz(band) * duration_s, span=band.span))
    if band.low_hz:
        checks.append(long_periods.check(band.low_hz * duration_s, span=band.span))
    if band.low_hz and band.assumed:
        checks.append(ASSUMED_FILTER.check(band.low_hz * duration_s))
    return tuple(checks)


def passband_notices(band: Filtering, lowpass_hz: float, cutoff_hz: float = 0.0) -> tuple[str, ...]:
    """What a method did about a passband. ``cutoff_hz`` is the corner of its extra high-pass."""
    if not band.low_hz and math.isinf(band.high_hz):
        return ()
    notice = f"The records hold the ground's motion {band.span}."
    if lowpass_hz >= highest_lowpass_hz(band):
        notice += f" The low-pass corner is held at {lowpass_hz:g} Hz to stay inside that band."
    else:
        notice += f" The low-pass corner, {lowpass_hz:g} Hz, lies inside that band."
    if cutoff_hz:
        notice += (
            f" The records and the synthetics both pass through a further causal high-pass at "
            f"{cutoff_hz:g} Hz."
        )
    return (notice,)
