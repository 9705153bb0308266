"""Measured spectra of wave trains, and their reduction to the source."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.geodesy import KM_PER_DEGREE
from workbench.earth.modes import SurfaceWave, oceanic_model, radial_model, surface_wave
from workbench.io.readers.attenuation import read_q
from workbench.io.records import Dropped
from workbench.methods.depth.settings import OCEANIC, Settings, Wave
from workbench.processing.whole_records import Trace
from workbench.results.fits import Fits, FittedWindow, WindowedData
from workbench.results.origin import Origin
from workbench.source.event import Event

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]


@dataclass(frozen=True, eq=False)
class Train(Brief):
    """One passage of a wave: odd orbits left along the minor arc, and even ones the other way."""

    trace: Trace
    wave: Wave
    orbit: int
    window_s: tuple[float, float] = (0.0, 0.0)

    @property
    def name(self) -> str:
        """R1, G2 and so on."""
        return f"{'R' if self.wave == 'Rayleigh' else 'G'}{self.orbit}"

    @property
    def id(self) -> str:
        """``NET.STA.NAME``."""
        return f"{self.trace.station.id}.{self.name}"

    @property
    def path_deg(self) -> float:
        """How far it has travelled."""
        return 360 * (self.orbit // 2) - (-1) ** self.orbit * self.trace.distance_deg

    @property
    def path_km(self) -> float:
        """How far it has travelled."""
        return self.path_deg * KM_PER_DEGREE

    @property
    def azimuth_deg(self) -> float:
        """The direction in which it left the source, clockwise from north."""
        return (self.trace.azimuth_deg + 180 * (self.orbit - 1)) % 360


@dataclass(frozen=True, eq=False)
class WaveSpectra(Brief):
    """The trains of one wave. Arrays are (trains, periods).

    ``observed_m_s`` is the spectrum of ground displacement. ``speeds_km_s`` is each path's mean
    phase velocity, of which the share ``fitted_speed`` (one a period) was fitted to the data.
    """

    wave: Wave
    trains: tuple[Train, ...]
    periods_s: Real
    observed_m_s: Complex
    speeds_km_s: Real
    fitted_speed: Real

    @property
    def azimuths_deg(self) -> Real:
        """Where each train left the source."""
        return np.array([train.azimuth_deg for train in self.trains])

    def only(self, kept: NDArray[np.bool_]) -> "WaveSpectra":
        """Some of the trains."""
        trains = tuple(train for train, keep in zip(self.trains, kept, strict=True) if keep)
        observed, speeds = self.observed_m_s[kept], self.speeds_km_s[kept]
        return replace(self, trains=trains, observed_m_s=observed, speeds_km_s=speeds)

    def at_source(self, settings: Settings) -> "SourceSpectra":
        """Corrected for spreading, polar phase, attenuation and travel time."""
        modes = wave_of_model(settings, self.wave, self.periods_s)
        q = read_q(settings.q_table, self.wave, self.periods_s) if settings.q_table else modes.q
        travel = [
            modes.propagation(
                t.path_deg, t.orbit, q=q * settings.q_scale, phase_velocity_km_s=speed
            )
            for t, speed in zip(self.trains, self.speeds_km_s, strict=True)
        ]
        return SourceSpectra(self.wave, self.trains, modes, self.observed_m_s / np.array(travel))


@dataclass(frozen=True, eq=False)
class SourceSpectra(Brief):
    """V = α + iβ of eq. 1 as (trains, periods), with the source's finiteness still in it."""

    wave: Wave
    trains: tuple[Train, ...]
    modes: SurfaceWave
    values: Complex

    @property
    def azimuths_deg(self) -> Real:
        """Where each train left the source."""
        return np.array([train.azimuth_deg for train in self.trains])


@dataclass(frozen=True, eq=False)
class Spectra(WindowedData):
    """What `measure_spectra` gives: every usable train of an earthquake, and what was left out.

    Attributes
    ----------
    event
        The earthquake: hypocentre, and mechanism if it has one.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    settings
        The settings that were used.
    waves
        For each kind of wave, its trains and their spectra.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    notices
        Notes on how the data were read and treated.
    """

    event: Event
    source: str
    synthetic: bool
    settings: Settings
    waves: tuple[WaveSpectra, ...]
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]

    @property
    def trains(self) -> tuple[Train, ...]:
        """The trains in use."""
        return tuple(train for wave in self.waves for train in wave.trains)

    @property
    def periods_s(self) -> Real:
        """The periods, rising."""
        return self.waves[0].periods_s

    def as_fits(self) -> Fits:
        """The displacement within each train's window, with no predictions."""
        windows = []
        for train in self.trains:
            times_s = train.trace.times_s
            first_s, last_s = train.window_s
            inside = (times_s >= first_s) & (times_s <= last_s)
            window = FittedWindow(
                id=train.id,
                station=train.trace.station,
                phase=train.name,
                times_s=times_s[inside],
                observed=train.trace.samples[inside],
                units="m",
            )
            windows.append(window)
        band_hz = 1 / float(self.periods_s[-1]), 1 / float(self.periods_s[0])
        return Fits(Origin(self.event, self.synthetic), tuple(windows), band_hz)


def wave_of_model(settings: Settings, wave: Wave, periods_s: Sequence[float] | Real) -> SurfaceWave:
    """The fundamental mode in the settings' Earth model."""
    if settings.earth_model.lower() == OCEANIC:
        return _oceanic_wave(settings.lid_km, settings.lid_drop, wave, tuple(periods_s))
    return surface_wave(radial_model(settings.earth_model), wave, np.array(periods_s))


@lru_cache(maxsize=32)
def _oceanic_wave(lid_km: float, drop: float, wave: Wave, periods: tuple[float]) -> SurfaceWave:
    return surface_wave(oceanic_model(lid_km, drop), wave, np.array(periods))
