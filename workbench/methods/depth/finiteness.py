"""Section 4: the four models of a source's finiteness, and the scans that find their parameters.

The scans use eq. 4 alone, so they assume no depth and no mechanism.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from workbench.display import Brief
from workbench.methods.depth.first_step import FirstStep, unexplained
from workbench.methods.depth.settings import FinitenessModel, Settings
from workbench.methods.depth.spectra import Complex, Real, SourceSpectra
from workbench.solve.parallel import search_map
from workbench.solve.statistics import paired_confidence

DURATIONS_S = np.arange(0, 301.0)
_STEP_DEG = 15.0
_TRIANGLE = 1.0
_RISE_RATIOS = (0.1, 0.25, 0.5, _TRIANGLE)
_DIRECTED = 0.99


@dataclass(frozen=True)
class Finiteness:
    """How a source departs from a step at a point.

    ``duration_s`` is the source process time: the rupture time, and a rise time ``rise_ratio``
    times as long. The model "delay" is a step at half of it. The last three serve "fault" alone.
    """

    model: FinitenessModel
    duration_s: float
    rise_ratio: float = 1.0
    velocity_km_s: float = 2.5
    azimuth_deg: float = 0.0
    bilateral: bool = False

    @property
    def length_km(self) -> float:
        """The whole length of the fault."""
        return (1 + self.bilateral) * self.velocity_km_s * self.duration_s / (1 + self.rise_ratio)

    @property
    def description(self) -> str:
        """The model in a few words."""
        if self.model == "step":
            return "a step at a point"
        if self.model == "delay":
            return f"a step delayed {self.duration_s / 2:.0f} s"
        if self.model == "duration":
            return f"a point lasting {self.duration_s:.0f} s"
        way = "bilateral along" if self.bilateral else "toward"
        return f"{self.length_km:.0f} km {way} {self.azimuth_deg:.0f}° in {self.duration_s:.0f} s"

    def factors(self, wave: SourceSpectra) -> Complex:
        """What multiplies the spectra of a step at a point, as (trains, periods)."""
        return self.trials(wave, self.duration_s, self.azimuth_deg)

    def trials(
        self, wave: SourceSpectra, durations_s: ArrayLike, azimuth_deg: ArrayLike
    ) -> Complex:
        """The factors for other durations and azimuths, which broadcast to the leading axes.

        A boxcar of length t is sinc(t / T) exp(-iπt / T). A rupture that lasts t looks
        t (1 - V cos θ / c) long at an angle θ from its direction (Ben-Menahem 1961).
        """
        cycles = np.asarray(durations_s, float)[..., None, None] / wave.modes.periods_s
        cycles = cycles * np.ones((len(wave.trains), 1))
        if self.model in ("step", "delay"):
            return np.exp(-1j * np.pi * cycles * (self.model == "delay"))
        rupture = cycles / (1 + self.rise_ratio)
        rise = _boxcar(cycles[..., :1, :] - rupture[..., :1, :])
        if self.model == "duration":
            return rise * _boxcar(rupture[..., :1, :]) * np.ones(cycles.shape)
        angles = np.radians(wave.azimuths_deg[:, None] - np.asarray(azimuth_deg)[..., None, None])
        mach = self.velocity_km_s / wave.modes.phase_velocity_km_s * np.cos(angles)
        ahead = _boxcar(rupture * (1 - mach))
        return rise * ((ahead + _boxcar(rupture * (1 + mach))) / 2 if self.bilateral else ahead)


def _boxcar(cycles: Real) -> Complex:
    return np.sinc(cycles) * np.exp(-1j * np.pi * cycles)


def overall(shares: Sequence[Real], waves: Sequence[SourceSpectra]) -> Real:
    """One relative error from each wave's unexplained shares: the geometric mean of their roots.

    Its minimum is the likeliest source when each period has a noise level of its own.
    """
    logs = np.array([np.log(each).mean(axis=-1) for each in shares])
    return np.exp(np.average(logs, axis=0, weights=[len(wave.trains) for wave in waves]) / 2)


@dataclass(frozen=True, eq=False)
class RuptureScan(Brief):
    """The relative error of eq. 4 as (lengths, azimuths)."""

    lengths_km: Real
    azimuths_deg: Real
    errors: Real


class Scans:
    """The searches for one set of source spectra. Each runs when it is first asked for."""

    def __init__(self, waves: Sequence[SourceSpectra], settings: Settings) -> None:
        self.waves, self.settings = waves, settings
        self._azimuths_deg = np.arange(0, 360 / (1 + settings.bilateral), _STEP_DEG)

    @cached_property
    def delay_shares(self) -> list[Real]:
        """For each wave, what a step at half of each of ``DURATIONS_S`` leaves at each period."""
        delay = Finiteness("delay", 0.0)
        return [unexplained(wave, delay.trials(wave, DURATIONS_S, 0)) for wave in self.waves]

    @property
    def process_time_s(self) -> float:
        """Twice the delay that fits the phases of all periods best."""
        return float(DURATIONS_S[overall(self.delay_shares, self.waves).argmin()])

    @property
    def duration_s(self) -> float:
        """The duration that was set, or else the process time."""
        return self.process_time_s if (given := self.settings.duration_s) is None else given

    @cached_property
    def fault(self) -> Finiteness:
        """The best fault, given whichever of length, duration, azimuth and rise ratio are set."""
        given = self.settings.rise_ratio
        faults = search_map(self._fault, _RISE_RATIOS if given is None else [given], threads=False)
        return min(faults, key=lambda f: float(self._errors(f, f.duration_s, f.azimuth_deg)))

    @cached_property
    def rupture(self) -> RuptureScan:
        """Every rupture length and azimuth, at the speed and rise ratio of ``fault``."""
        fault = self.fault
        durations_s = np.linspace(0, 2 * max(self.process_time_s, fault.duration_s, 20), 31)
        errors = self._errors(fault, durations_s[:, None], self._azimuths_deg)
        km_per_s = replace(fault, duration_s=1.0).length_km
        return RuptureScan(durations_s * km_per_s, self._azimuths_deg, errors)

    @cached_property
    def directivity_confidence(self) -> float:
        """The confidence that stations fit the fault better than a point of finite duration."""
        stations = [train.trace.station.id for wave in self.waves for train in wave.trains]
        rows = np.unique(stations, return_inverse=True)[1]
        point, fault = (
            [FirstStep.of(wave, source.factors(wave)) for wave in self.waves]
            for source in (self.of("duration"), self.fault)
        )

        def by_station(steps: list[FirstStep]) -> Real:
            scaled = [step.residuals / p.error for step, p in zip(steps, point, strict=True)]
            return np.bincount(rows, np.sum(np.abs(np.vstack(scaled)) ** 2, axis=1)).astype(float)

        return paired_confidence(by_station(point), by_station(fault))

    def of(self, model: FinitenessModel | None) -> Finiteness:
        """A model's parameters. None is the fault if it is described or shown, else "duration"."""
        if model is None:
            described = (self.settings.length_km, self.settings.azimuth_deg) != (None, None)
            model = "fault" if described or self.directivity_confidence >= _DIRECTED else "duration"
        if model == "fault":
            return self.fault
        duration_s = 0.0 if model == "step" else self.duration_s
        given = self.settings.rise_ratio
        return Finiteness(model, duration_s, _TRIANGLE if given is None else given)

    def _fault(self, rise_ratio: float) -> Finiteness:
        settings = self.settings
        speed, length_km = settings.rupture_velocity_km_s, settings.length_km
        unit = Finiteness("fault", 1.0, rise_ratio, speed, 0.0, settings.bilateral)
        duration_s = settings.duration_s if length_km is None else length_km / unit.length_km
        azimuth_deg = settings.azimuth_deg
        span_s = max(self.process_time_s, 20) if duration_s is None else 0
        durations_s = span_s * np.linspace(0, 2, 11) + (duration_s or 0)
        azimuths_deg = self._azimuths_deg if azimuth_deg is None else np.array([azimuth_deg])
        for zoom in (1, 1 / 4, 1 / 16):
            durations_s, azimuths_deg = np.unique(durations_s), np.unique(azimuths_deg)
            errors = self._errors(unit, durations_s[:, None], azimuths_deg)
            row, column = np.unravel_index(errors.argmin(), errors.shape)
            found_s, found_deg = float(durations_s[row]), float(azimuths_deg[column])
            around = zoom * np.linspace(-0.75, 0.75, 7)
            durations_s = np.abs(found_s + span_s / 5 * around)
            azimuths_deg = found_deg + _STEP_DEG * around * (azimuth_deg is None)
        return replace(unit, duration_s=found_s, azimuth_deg=found_deg % 360)

    def _errors(self, fault: Finiteness, durations_s: ArrayLike, azimuths_deg: ArrayLike) -> Real:
        trials = (fault.trials(wave, durations_s, azimuths_deg) for wave in self.waves)
        return overall(list(map(unexplained, self.waves, trials)), self.waves)
