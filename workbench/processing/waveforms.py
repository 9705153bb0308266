"""P and SH displacement windows, near-nodal ones too, for the methods that fit waveforms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from workbench.cases.settings import CommaSeparated
from workbench.display import Brief
from workbench.earth.ray import Ray
from workbench.errors import InputError
from workbench.io.records import RecordSet, Station
from workbench.processing.duration import CYCLES_PER_DURATION
from workbench.processing.filtered import highest_lowpass_hz, passband_of
from workbench.processing.onsets import Pulse
from workbench.processing.phases import PhaseWindow
from workbench.processing.sensors import sampling_s, sensors
from workbench.solve.filters import gaussian_gain

Vector = NDArray[np.float64]
DirectPhases = Annotated[tuple[Literal["P", "SH"], ...], CommaSeparated, Field(min_length=1)]

LATENESS_S = {"P": 2.5, "SH": 6.0}
"""How far real teleseismic arrivals scatter about a model's times."""
RESTORED_BELOW = 4.0
"""Displacement is restored down to the high-pass corner over this."""
_CUTOFF = 1.2  # times the low end of the records' passband
_NODAL_FLOOR = 0.3  # of a typical record's size, below which a record gains no more weight


@dataclass(frozen=True)
class Passband:
    """A causal second-order high-pass and a Gaussian low-pass, for a source of this duration.

    Records that had lost their long periods get a causal fourth-order high-pass at ``cutoff_hz``
    too, which hides the end of their passband. The synthetics pass through the same.
    """

    highpass_hz: float
    lowpass_hz: float
    duration_s: float
    cutoff_hz: float = 0.0

    @classmethod
    def of(
        cls,
        records: RecordSet,
        duration_s: float,
        cycles: float,
        typed_hz: tuple[float | None, float | None],
        echoes_s: float = 0.0,
    ) -> Passband:
        """The corners as typed, or else ``cycles`` to six cycles in the source's duration.

        Depth phases that trail by ``echoes_s`` make a short source's signal longer.
        """
        signal_s = float(np.hypot(duration_s, 2 * echoes_s))
        intervals_s = [sampling_s(group[0]) for group in sensors(records).values()] or [1]
        highest_hz = min(CYCLES_PER_DURATION / signal_s, 0.2 / float(np.median(intervals_s)))
        highpass_hz = typed_hz[0] or float(f"{cycles / signal_s:.2g}")
        lowpass_hz = typed_hz[1] or float(f"{highest_hz:.2g}")
        if not 2 * highpass_hz < lowpass_hz <= 100 / duration_s:
            raise InputError(
                f"{records.source}: the band from {highpass_hz:g} to {lowpass_hz:g} Hz must span "
                f"an octave, and end below {100 / duration_s:.2g} Hz for a source of "
                f"{duration_s:g} s; set highpass_hz and lowpass_hz"
            )
        return cls(highpass_hz, lowpass_hz, duration_s).inside(records)

    def inside(self, records: RecordSet) -> Passband:
        """The same, kept within the passband of records that were filtered beforehand."""
        held = passband_of(records)
        lowpass_hz = min(self.lowpass_hz, highest_lowpass_hz(held))
        cutoff_hz = 0.0
        if held.low_hz > self.highpass_hz / RESTORED_BELOW:
            cutoff_hz = float(f"{_CUTOFF * held.low_hz:.2g}")
        if not 2 * max(self.highpass_hz, cutoff_hz) < lowpass_hz:
            raise InputError(
                f"{records.source}: the records were filtered beforehand, and hold the ground's "
                f"motion only {held.span}. That leaves under an octave of the band from "
                f"{self.highpass_hz:g} to {self.lowpass_hz:g} Hz that is to be fitted; use records "
                "with a wider passband, or set highpass_hz and lowpass_hz inside theirs"
            )
        return replace(self, lowpass_hz=lowpass_hz, cutoff_hz=cutoff_hz)

    def gain(self, frequencies_hz: Vector) -> NDArray[np.complex128]:
        """The filter."""
        s = 1j * frequencies_hz / self.highpass_hz
        gain = s**2 / (s**2 + 2**0.5 * s + 1) * gaussian_gain(frequencies_hz, self.lowpass_hz)
        if self.cutoff_hz:
            s = 1j * frequencies_hz / self.cutoff_hz
            for damping in np.cos([np.pi / 8, 3 * np.pi / 8]):
                gain *= s**2 / (s**2 + 2 * damping * s + 1)
        return gain


@dataclass(frozen=True, eq=False)
class Waveform(Brief):
    """One window's samples in metres, at ``times_s`` after its onset and until ``length_s``.

    The onset is ``onset_s`` after the model's arrival, and may still move within ``leeway_s``.
    ``gain`` is the station's scale factor.
    """

    window: PhaseWindow
    record: Pulse
    lowpass_hz: float
    times_s: Vector
    length_s: float
    onset_s: float
    leeway_s: tuple[float, float]
    weight: float = 1.0
    gain: float = 1.0

    @property
    def id(self) -> str:
        """The window's."""
        return self.window.id

    @property
    def station(self) -> Station:
        """The window's."""
        return self.window.station

    @property
    def phase(self) -> str:
        """P or SH."""
        return self.window.phase

    @property
    def ray(self) -> Ray:
        """The direct ray."""
        return self.window.ray

    @cached_property
    def values(self) -> Vector:
        """The window's samples."""
        return self.record.at(self.times_s + self.onset_s, self.lowpass_hz)


def relative_sizes(traces: Sequence[Waveform]) -> Vector:
    """Each window's rms, over what is typical of its ray."""
    sizes = np.array([np.sqrt(np.mean(t.values**2)) / t.ray.peak_excitation for t in traces])
    phases = np.array([trace.phase for trace in traces])
    return np.asarray(sizes / [np.quantile(sizes[phases == p], 0.6) or 1 for p in phases])


def nodal_damping(traces: Sequence[Waveform]) -> Vector:
    """What to divide each weight by, so that a record near a node, mostly noise, counts less."""
    return np.asarray(np.hypot(1, _NODAL_FLOOR / relative_sizes(traces)))
