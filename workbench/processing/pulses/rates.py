"""Moment rate functions that are ready to invert: one time axis, one low-pass, unit area."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.ray import Medium, Ray
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, Station
from workbench.processing.prepared import Prepared
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.windows import too_few
from workbench.results.check import Check
from workbench.results.fits import Fits, FittedWindow
from workbench.results.origin import Origin
from workbench.solve.filters import independent_samples
from workbench.source.event import Event


@dataclass(frozen=True, eq=False)
class MomentRate(Brief):
    """One phase at one station. ``values`` are in 1/s and have unit area.

    ``area`` is what they were divided by: a moment in N m after a theoretical Green's function, a
    moment ratio after an empirical one, and negative if the pulse has the wrong polarity.
    ``onset_s`` is how long after the model's arrival time the pulse began, and ``length_s``
    how long after that it was cut off. ``noise`` is the rms around it, as a share of its peak.

    ``uncut`` goes on for as many samples before ``values`` as after them, and is not set to zero
    after an automatic end; it is NaN where a later phase hides the source.
    ``onset_fixed`` says that the onset was picked by the user, or came with the data. A joint fit
    moves an onset by ``shift_s``, takes out ``added_t_star_s`` more than the ray's t*, and gives
    the record a ``weight``, as a share of the median one.
    """

    id: str
    station: Station
    phase: str
    distance_deg: float
    ray: Ray
    values: NDArray[np.float64]
    area: float
    onset_s: float = 0.0
    length_s: float = 0.0
    noise: float = 0.0
    uncut: NDArray[np.float64] | None = None
    onset_fixed: bool = False
    shift_s: float = 0.0
    added_t_star_s: float = 0.0
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class MomentRates(Prepared):
    """An event's moment rate functions in order of azimuth, on ``times_s`` after their onsets.

    ``rejected`` holds the pulses that were measured and then dropped, for inspection.
    ``area_units`` is "N m", "ratio to the EGF" or "as given". ``settings`` are those that they were
    made with, and ``checks`` count for any result from them. ``overlapped`` says that depth
    phases lie within direct waves, and were taken out by theory alone. ``restored`` says that the
    pulses are partly a fitted shape, whose fine detail is no evidence.

    Attributes
    ----------
    event
        The earthquake: hypocentre, and mechanism if it has one.
    medium
        Wave speeds and density at the source.
    times_s
        The functions' time axis, in s after each one's onset.
    lowpass_hz
        The low-pass corner, in Hz.
    duration_s
        The source's duration, in s.
    traces
        The functions, in order of azimuth, each scaled to unit area.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    area_units
        The units of their areas before that.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    rejected
        The pulses that were measured and then dropped.
    notices
        Remarks on how the data were read and treated.
    picks
        The picks that were applied.
    settings
        The settings that were used.
    checks
        The checks on these data, which count for any result from them.
    overlapped
        Whether depth phases lie within the direct waves.
    restored
        Whether the pulses are partly a fitted shape.
    """

    event: Event
    medium: Medium
    times_s: NDArray[np.float64]
    lowpass_hz: float
    duration_s: float
    traces: tuple[MomentRate, ...]
    source: str
    synthetic: bool
    area_units: str = "as given"
    dropped: tuple[Dropped, ...] = ()
    rejected: tuple[MomentRate, ...] = ()
    notices: tuple[str, ...] = ()
    picks: Picks = field(default_factory=Picks)
    settings: PulseSettings = field(default_factory=PulseSettings)
    checks: tuple[Check, ...] = ()
    overlapped: bool = False
    restored: bool = False

    def __post_init__(self) -> None:
        if not self.traces:
            raise InputError(too_few(f"{self.source}: no usable source pulse", self.dropped))
        ordered = sorted(self.traces, key=lambda trace: (trace.ray.azimuth_deg, trace.id))
        object.__setattr__(self, "traces", tuple(ordered))

    def as_fits(self) -> Fits:
        """The functions, with no predictions."""
        windows = tuple(
            FittedWindow(
                id=each.id,
                station=each.station,
                phase=each.phase,
                times_s=self.times_s,
                observed=each.values,
                units="1/s",
                takeoff_deg=each.ray.takeoff_deg,
            )
            for each in self.traces
        )
        return Fits(Origin(self.event, self.synthetic), windows, (0.0, self.lowpass_hz))

    @property
    def interval_s(self) -> float:
        """The sampling interval."""
        return float(self.times_s[1] - self.times_s[0])

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The functions, a row each."""
        return np.stack([trace.values for trace in self.traces])

    @cached_property
    def slowness_ned_s_km(self) -> NDArray[np.float64]:
        """Each function's slowness vector at the source, a row each."""
        return np.stack([trace.ray.slowness_ned_s_km for trace in self.traces])

    @property
    def independent_samples(self) -> float:
        """How many independent numbers the functions hold; the zeros after their ends hold none."""
        count = int(np.count_nonzero(self.values))
        return independent_samples(count, self.interval_s, self.lowpass_hz)

    @property
    def centroid_times_s(self) -> NDArray[np.float64]:
        """Each function's first moment in time."""
        return self.values @ self.times_s * self.interval_s

    @cached_property
    def moment_nm(self) -> float:
        """The moment that scales slip: the event's own, since the fit is to shapes only."""
        if self.event.moment_nm is None:
            raise InputError(
                f"{self.source}: the event has no moment or magnitude; give --magnitude"
            )
        return self.event.moment_nm
