"""P and SH displacement windows on one time axis, with their Green's functions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from workbench.display import Brief
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.earth.ray import EarthModel, Medium
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.records import Dropped, RecordSet
from workbench.methods.nondc.estimate import DEVIATORIC, Array
from workbench.methods.nondc.settings import SubeventSettings
from workbench.processing.arrays import thinned
from workbench.processing.broadband import with_broadband
from workbench.processing.duration import echo_s, source_duration
from workbench.processing.onsets import Pulse
from workbench.processing.phases import PhaseWindow
from workbench.processing.pulses.extraction import WINDOW_DURATIONS, PulseSource
from workbench.processing.pulses.settings import PulseSettings
from workbench.processing.structure import Structure, structures
from workbench.processing.waveform_cutter import WaveformCutter, pick_onsets
from workbench.processing.waveforms import Passband, nodal_damping
from workbench.processing.windows import too_few
from workbench.results.check import Check
from workbench.results.fits import Fits, FittedWindow, WindowedData
from workbench.results.origin import Origin
from workbench.solve.filters import independent_samples
from workbench.source.event import Event

Spectra = NDArray[np.complex128]

FEWEST_RECORDS = 5
_WINDOW_DURATIONS = 2.0
_HIGHPASS_CYCLES, _SHALLOW_HIGHPASS = 0.25, 0.5  # in the source's duration
_AZIMUTH_BIN_DEG = 10.0
_SAMPLE_CYCLES = 0.18  # of the low-pass corner, between two samples


@dataclass(frozen=True, eq=False)
class Trace(Brief):
    """One window, in metres, and zero outside ``inside``. ``onset_s`` is its picked first break.

    It is ``held`` there by a user's pick. ``damping`` lessens its weight near a node.
    """

    window: PhaseWindow
    values: Array
    inside: NDArray[np.bool_]
    onset_s: float
    held: bool
    damping: float
    record: Pulse


@dataclass(frozen=True, eq=False)
class BodyWaves(WindowedData):
    """Windows whose ``times_s`` count from the model's arrival time of P or SH."""

    event: Event
    medium: Medium
    band: Passband
    times_s: Array
    traces: tuple[Trace, ...]
    settings: SubeventSettings
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]
    checks: tuple[Check, ...]
    structures: tuple[Structure, ...]

    def __post_init__(self) -> None:
        if len(self.traces) < FEWEST_RECORDS:
            lack = (
                f"{len(self.traces)} usable P and SH windows, and a tensor needs {FEWEST_RECORDS}"
            )
            raise InputError(too_few(f"{self.source}: {lack}", self.dropped))

    def as_fits(self) -> Fits:
        """The windows, with no predictions."""
        windows = tuple(
            FittedWindow(
                id=trace.window.id,
                station=trace.window.station,
                phase=trace.window.phase,
                times_s=self.times_s[trace.inside],
                observed=trace.values[trace.inside],
                units="m",
                zero_s=trace.window.arrival_s,
                takeoff_deg=trace.window.ray.takeoff_deg,
            )
            for trace in self.traces
        )
        band_hz = self.band.highpass_hz, self.band.lowpass_hz
        return Fits(Origin(self.event, self.synthetic), windows, band_hz)

    @property
    def doubts(self) -> tuple[str, ...]:
        """The messages of the failed ``checks``."""
        return tuple(each.message for each in self.checks if not each.passed)

    @property
    def gap_deg(self) -> float:
        """The widest gap in azimuth between the stations."""
        return azimuth_gap_deg([trace.window.path.azimuth_deg for trace in self.traces])

    def without(self, reasons: Mapping[int, str]) -> BodyWaves:
        """Less the traces at these indices, for their misfit."""
        gone = (Dropped.of(self.traces[k].window.id, "misfit", why) for k, why in reasons.items())
        kept = tuple(trace for k, trace in enumerate(self.traces) if k not in reasons)
        return replace(self, traces=kept, dropped=(*self.dropped, *gone))

    @property
    def structure(self) -> Structure:
        """Where Green's functions are made. The rest of ``structures`` are plausible too."""
        return self.structures[0]

    @property
    def layered(self) -> bool:
        """Whether the source lies in layers, so that each depth has its own Green's functions."""
        return self.structure.source is not None

    def within(self, structure: Structure) -> BodyWaves:
        """The same, with another of the structures in use."""
        others = (each for each in self.structures if each is not structure)
        return replace(self, structures=(structure, *others))

    def below(self, lowpass_hz: float) -> BodyWaves:
        """The same under a lower low-pass."""
        traces = (
            replace(t, values=t.record.at(self.times_s, lowpass_hz) * t.inside) for t in self.traces
        )
        return replace(self, traces=tuple(traces), band=replace(self.band, lowpass_hz=lowpass_hz))

    @property
    def interval_s(self) -> float:
        """The sampling of the windows."""
        return float(self.times_s[1] - self.times_s[0])

    @cached_property
    def stations(self) -> NDArray[np.intp]:
        """A number for each trace's station."""
        return np.unique([t.window.station.id for t in self.traces], return_inverse=True)[1]

    @cached_property
    def overlapped_share(self) -> float:
        """The share of the traces on which a depth phase arrives before the source has ended."""
        count = 0
        for trace in self.traces:
            end_s = trace.window.ray.time_s + self.band.duration_s
            count += any(
                ray.takeoff_deg > 90 and ray.time_s < end_s for ray in trace.window.rays[1:]
            )
        return count / len(self.traces)

    @property
    def overlapped(self) -> bool:
        """Whether depth phases are part of most pulses."""
        return self.layered or self.overlapped_share >= 0.5

    @cached_property
    def weights(self) -> Array:
        """Inverse power, with a floor for nodal records, shared out within 10° of azimuth."""
        bins = [
            (t.window.phase, t.window.path.azimuth_deg // _AZIMUTH_BIN_DEG) for t in self.traces
        ]
        norms = np.array([np.linalg.norm(trace.values) for trace in self.traces])
        norms *= [trace.damping for trace in self.traces]
        norms *= np.sqrt([bins.count(each) for each in bins])
        return np.array([trace.inside for trace in self.traces]) / norms[:, None]

    @cached_property
    def observed(self) -> Array:
        """The weighted traces."""
        return self.weights * np.array([trace.values for trace in self.traces])

    @cached_property
    def independent(self) -> float:
        """Eq. 2, summed over the traces."""
        band, count = self.band, int(np.count_nonzero(self.weights))
        width_hz = band.lowpass_hz - max(band.highpass_hz, band.cutoff_hz)
        return independent_samples(count, self.interval_s, width_hz)

    @cached_property
    def size(self) -> int:
        """The length of transforms: room for the high-pass to die away."""
        tail_s = 1.2 / self.band.highpass_hz + self.band.duration_s
        if self.band.cutoff_hz:
            tail_s += 2 / self.band.cutoff_hz
        return int(fft.next_fast_len(self.times_s.size + int(tail_s / self.interval_s), True))

    @cached_property
    def omega(self) -> Array:
        """Their angular frequencies."""
        return np.asarray(2 * np.pi * fft.rfftfreq(self.size, self.interval_s))

    @cached_property
    def _by_depth(self) -> dict[float, tuple[Array, Spectra]]:
        return {}

    def _rays(self, down_km: float) -> tuple[Array, Spectra]:
        """Slownesses and spectra, by trace and ray, of a point so far below the hypocentre."""
        if down_km not in self._by_depth:
            hertz, depths_km = self.omega / (2 * np.pi), np.array([self.event.depth_km + down_km])
            scale = self.settings.t_star_scale
            terms = [
                self.structure.terms(
                    t.window, depths_km, hertz, scale, self.times_s[t.inside].max(initial=0)
                )
                for t in self.traces
            ]
            slowness = np.zeros((len(terms), max(map(len, terms)), 3))
            found = np.zeros((*slowness.shape[:2], 5, hertz.size), complex)
            for k, rays in enumerate(terms):
                slowness[k, : len(rays)] = [each for each, _ in rays]
                found[k, : len(rays)] = [DEVIATORIC @ spectra[0] for _, spectra in rays]
            found *= self.band.gain(hertz) * np.exp(1j * self.omega * self.times_s[0])
            self._by_depth[down_km] = slowness, np.asarray(found / self.interval_s)
        return self._by_depth[down_km]

    @property
    def slowness(self) -> Array:
        """At the source, as (traces, rays, 3) in s/km. The direct ray comes first."""
        return self._rays(0.0)[0]

    def greens(self, offset_ned_km: Array) -> Spectra:
        """Spectra (traces, 5, frequencies) of a nearby point.

        Its rays only move in time, but for its depth in layers.
        """
        down_km = float(offset_ned_km[2]) if self.layered else 0.0
        slowness, rays = self._rays(down_km)
        sooner_s = slowness @ (offset_ned_km - (0, 0, down_km))
        return np.asarray(
            np.einsum("kref,krf->kef", rays, np.exp(1j * self.omega * sooner_s[..., None]))
        )

    def sampled(self, spectra: Spectra) -> Array:
        """Weighted windows from spectra whose first axis is the trace and last the frequency."""
        values = fft.irfft(spectra, self.size)[..., : self.times_s.size]
        return np.asarray(values * np.expand_dims(self.weights, tuple(range(1, values.ndim - 1))))


def cutter_of(records: RecordSet, earth: EarthModel, settings: SubeventSettings) -> WaveformCutter:
    """The duration, the band and the automatic onsets of the broadband windows."""
    records = thinned(with_broadband(records), settings.exclude)
    plausible = structures(records, earth, settings.crust, settings.station_crust)
    echoes_s = echo_s(records.event) if plausible[0].source else 0.0
    picking = PulseSettings(phases=settings.phases, t_star_scale=settings.t_star_scale)
    measuring = picking.replace(duration_s=settings.duration_s)
    duration = source_duration(PulseSource(records, None, earth, measuring))
    duration_s, typed_hz = duration.seconds, (settings.highpass_hz, settings.lowpass_hz)
    band = Passband.of(
        records, duration_s, _SHALLOW_HIGHPASS if echoes_s else _HIGHPASS_CYCLES, typed_hz, echoes_s
    )
    if band.highpass_hz * duration_s < 0.02 or band.lowpass_hz * duration_s > 30:
        raise InputError(
            f"{records.source}: the band from {band.highpass_hz:g} to {band.lowpass_hz:g} Hz must "
            f"lie within {0.02 / duration_s:.2g} to {30 / duration_s:.2g} Hz for a source of "
            f"{duration_s:g} s"
        )
    length_s = _WINDOW_DURATIONS * duration_s + 1 / band.lowpass_hz
    if echoes_s:  # the later part of a long window is mostly coda
        length_s = WINDOW_DURATIONS * duration_s + echoes_s
    return WaveformCutter(
        records,
        earth,
        band,
        dict.fromkeys(settings.phases, length_s),
        pick_onsets(records, earth, picking, duration_s, layered=bool(echoes_s)),
        settings.exclude,
        settings.t_star_scale,
        blind=True,
        checks=(*plausible[0].checks, *duration.checks),
        structures=plausible,
    )


def long_period_cutter(broadband: WaveformCutter, records: RecordSet) -> WaveformCutter:
    """For windows that run past pP and sP, from the records before any channels were merged."""
    duration_s = broadband.band.duration_s
    lowpass_hz = min(0.05, 2 / duration_s)
    lengths_s = dict.fromkeys(broadband.lengths_s, _WINDOW_DURATIONS * duration_s + 1 / lowpass_hz)
    if "P" in lengths_s:  # sP trails P by about 0.35 s for each km of depth
        lengths_s["P"] += 0.35 * records.event.depth_km + 1 / lowpass_hz
    band, records = (
        Passband(lowpass_hz / 4, lowpass_hz, duration_s).inside(records),
        thinned(records, broadband.exclude),
    )
    return replace(broadband, records=records, band=band, lengths_s=lengths_s, onsets={})


def body_waves(cutter: WaveformCutter, settings: SubeventSettings, picks: Picks) -> BodyWaves:
    """A cutter's windows under some picks, on one time axis."""
    windows, band, records = cutter.windows(picks), cutter.band, cutter.records
    used = sorted((w.trace for w in windows.used), key=lambda t: (t.phase, t.ray.azimuth_deg))
    slack_s = max((each.window.tolerance_s for each in used), default=0.0)
    span_s = -slack_s - 1 / band.lowpass_hz, max(cutter.lengths_s.values()) + slack_s
    times_s = np.arange(*span_s, _SAMPLE_CYCLES / band.lowpass_hz, dtype=float)
    traces = []
    for each, damping in zip(used, nodal_damping(used), strict=True):
        first_s = min(each.onset_s, 0) - each.window.tolerance_s / 2 - 1 / band.lowpass_hz
        inside = (times_s > first_s) & (times_s < each.onset_s + each.length_s)
        values = each.record.at(times_s, band.lowpass_hz) * inside
        damping /= cutter.structures[0].trust(each.window)
        held = picks.of(each.id).onset_s is not None
        traces.append(Trace(each.window, values, inside, each.onset_s, held, damping, each.record))
    return BodyWaves(
        event=records.event,
        medium=cutter.earth.medium(records.event.depth_km),
        band=band,
        times_s=times_s,
        traces=tuple(traces),
        settings=settings,
        source=records.source,
        synthetic=records.synthetic,
        dropped=windows.dropped,
        notices=windows.notices,
        checks=cutter.all_checks,
        structures=cutter.structures,
    )
