"""Relative source time functions at all stations, in one band."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workbench.cases.case import Case
from workbench.display import Brief
from workbench.earth.ray import Medium, Ray
from workbench.io.picks import Pick
from workbench.io.records import Dropped, Station
from workbench.methods.egf.deconvolution import Deconvolution
from workbench.methods.egf.pair_check import check_pair
from workbench.methods.egf.picking import Marks, mark
from workbench.methods.egf.settings import Settings
from workbench.processing.pairs import WindowPair
from workbench.processing.windows import chosen_against
from workbench.results.check import Check
from workbench.results.fits import Fits, FittedWindow, WindowedData
from workbench.results.origin import Origin
from workbench.solve.tikhonov import Vector
from workbench.source.event import Event


@dataclass(frozen=True, eq=False)
class RelativeFunction(Brief):
    """One phase at one station. ``values`` are in 1/s, and their area is the moment ratio.

    ``deconvolution`` is None for a function made elsewhere, which keeps its own units.
    """

    id: str
    station: Station
    phase: str
    distance_deg: float
    ray: Ray
    values: Vector
    deconvolution: Deconvolution | None


@dataclass(frozen=True, eq=False)
class RelativeFunctions(WindowedData):
    """An event's relative source time functions, with what was dropped and why.

    Attributes
    ----------
    case
        The large event's case.
    settings
        The settings that were used.
    small
        The small event, or None for functions made elsewhere.
    synthetic
        Whether the data are synthetic.
    lags_s
        The functions' time axis, in s.
    lowpass_hz
        The low-pass corner, in Hz.
    traces
        The functions, in order of azimuth.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    notices
        Notes on how the data were read and treated.
    corner_hz
        The small event's corner frequency in Hz; infinite where nothing shows it.
    resolution_hz
        The records' lowest resolution frequency in Hz; infinite where nothing shows it.
    checks
        The checks on these data, which count for any result from them.
    """

    case: Case
    settings: Settings
    small: Event | None
    synthetic: bool
    lags_s: Vector
    lowpass_hz: float
    traces: tuple[RelativeFunction, ...]
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...] = ()
    corner_hz: float = np.inf
    resolution_hz: float = np.inf
    checks: tuple[Check, ...] = ()
    _marks: dict[tuple[str, Pick | None], Marks] = field(default_factory=dict, init=False)

    @property
    def medium(self) -> Medium:
        """The medium at the source."""
        return self.case.earth.medium(self.case.event.depth_km)

    @property
    def pair_checks(self) -> tuple[Check, ...]:
        """How well the small event suits the large one."""
        return check_pair(self.case.event, self.small) if self.small else ()

    @property
    def doubts(self) -> tuple[str, ...]:
        """The messages of the checks on these data that fail."""
        return tuple(each.message for each in self.checks if not each.passed)

    def as_fits(self, traces: Sequence[RelativeFunction] | None = None) -> Fits:
        """The functions, or some of them, with no predictions."""
        windows = tuple(
            FittedWindow(
                id=each.id,
                station=each.station,
                phase=each.phase,
                times_s=self.lags_s,
                observed=each.values,
                units="1/s" if each.deconvolution else "as given",
                takeoff_deg=each.ray.takeoff_deg,
            )
            for each in (self.traces if traces is None else traces)
        )
        return Fits(Origin(self.case.event, self.synthetic), windows, (0.0, self.lowpass_hz))

    def marks(self, trace: RelativeFunction, pick: Pick | None = None) -> Marks:
        """A function's onset, peak and end: automatic, or where a pick puts them."""
        pick = pick or Pick()
        if (trace.id, pick) not in self._marks:
            self._marks[trace.id, pick] = self._mark(trace, pick)
        return self._marks[trace.id, pick]

    def _mark(self, trace: RelativeFunction, pick: Pick | None) -> Marks:
        if trace.deconvolution is None:
            return mark(self.lags_s, trace.values, self.lowpass_hz, None, pick)
        chosen = self.settings.solver, self.settings.alpha_factor, self.settings.water_level
        return trace.deconvolution.marks(*chosen, self.lowpass_hz, pick)

    def solved(self, settings: Settings) -> RelativeFunctions:
        """The same windows under another solver, α or water level, less any now excluded."""
        gone = {t: _left_out(t.id, t.phase, settings) for t in self.traces}
        dropped = (*self.dropped, *filter(None, gone.values()))
        chosen = settings.solver, settings.alpha_factor, settings.water_level
        traces = tuple(
            replace(trace, values=each.values(each.spectrum(*chosen), self.lowpass_hz))
            if (each := trace.deconvolution)
            else trace
            for trace in self.traces
            if not gone[trace]
        )
        return replace(self, settings=settings, traces=traces, dropped=dropped)

    def with_noise(self, id: str, share: float) -> Deconvolution:
        """One window of synthetic records with more noise, as a share of the EGF's peak."""
        window = next(t.deconvolution for t in self.traces if t.id == id and t.deconvolution)
        noisier = noisier_pair(window.pair, self.settings.replace(added_noise=share))
        return Deconvolution(noisier, window.lags) if share else window


def _left_out(id: str, phase: str, settings: Settings) -> Dropped | None:
    return chosen_against(id, settings.exclude if phase in settings.phases else [id])


def noisier_pair(pair: WindowPair, settings: Settings) -> WindowPair:
    """A pair with white noise added all through both records, relative to the EGF's peak."""
    if not settings.added_noise:
        return pair
    random = np.random.default_rng([settings.seed, zlib.crc32(pair.id.encode())])
    rms = settings.added_noise * np.abs(pair.small).max()
    large, small, *noises = (
        trace + rms * random.normal(size=trace.size)
        for trace in (pair.large, pair.small, pair.large_noise, pair.small_noise)
    )
    return replace(pair, large=large, small=small, large_noise=noises[0], small_noise=noises[1])
