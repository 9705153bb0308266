"""The synthetic tests of Antolik et al.'s (1999) section 4, as an experiment that can be varied.

The paper's figures of the input slip and of the stations are not reproduced. Both are drawn here
from its text: equal subevents A at the hypocentre and B along strike, a compact C down dip, on a
plane that strikes 10° and dips 80°, whose auxiliary plane dips 25°.
"""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from obspy import UTCDateTime
from pydantic import Field

from workbench.cases.settings import CommaSeparated, MethodSettings, Positive
from workbench.earth.geodesy import destination
from workbench.earth.spherical import SphericalEarth
from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.time_functions import TimeFunction, TimeFunctionSet
from workbench.processing.phases import PhaseWindow, phase_window
from workbench.processing.pulses.preparation import prepare
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.pulses.settings import Phase, PulseSettings
from workbench.source.event import Event
from workbench.source.rupture import Subevent, elliptical_patch, rates_spectrum
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import FLAWLESS, Flaws

_PLANE = NodalPlane(10, 80, -113)
_MOMENT_NM = 3e20
_EVENT = Event(
    time=UTCDateTime(1994, 3, 9),
    latitude=-18.0,
    longitude=-178.4,
    depth_km=565.0,
    name="Synthetic test",
    tensor=MomentTensor.from_plane(_PLANE, _MOMENT_NM),
    planes=(_PLANE, _PLANE.auxiliary()),
)
# Centre along strike and down dip, full length and width, all in km, and share of the moment
_PATCHES = {"A": (2, 0, 22, 18, 0.44), "B": (32, 0, 22, 18, 0.44), "C": (0, 21, 10, 10, 0.12)}
RISE_TIME_S = 1.0
_UNEVEN_AZIMUTHS = (45, 62, 185, 215, 240, 262, 281, 300, 318, 335, 355)
_DISTANCES_DEG = (78, 41, 63, 33, 52, 72, 37, 84, 58, 46, 68)
_INTERVAL_S, _SAMPLES, _LEAD = 0.1, 1024, 50


class Experiment(MethodSettings):
    """A synthetic earthquake and the stations that see it.

    >>> Experiment.paper("2a").b_front
    'separate'
    """

    source: Literal["fault", "point"] = Field(
        "fault", description="A fault with three subevents, or their time function at one point."
    )
    layout: Literal["uneven", "balanced", "one azimuth"] = Field(
        "balanced", description="How the stations lie around the source."
    )
    stations: Annotated[int, Field(ge=1, le=60)] = Field(
        12, description="How many stations there are."
    )
    phases: Annotated[tuple[Phase, ...], CommaSeparated, Field(min_length=1)] = Field(
        ("P",), description="The phases that they record."
    )
    rupture_velocity_km_s: Annotated[float, Field(ge=1, le=8)] = Field(
        4.0, description="The true rupture velocity, in km/s."
    )
    b_velocity_km_s: Annotated[Positive, Field(ge=1, le=8)] | None = Field(
        None, description="That within subevent B, in km/s; None takes the same."
    )
    b_front: Literal["circle", "separate", "line"] = Field(
        "circle",
        description="Subevent B is swept by the hypocentre's circle; or is separate, starting at "
        "a point of its own; or a line runs along it.",
    )
    b_strike: float = Field(_PLANE.strike, description="The strike of subevent B, in degrees.")
    noise: Annotated[float, Field(ge=0, le=1)] = Field(
        0.0, description="The largest random error, as a share of each function's peak."
    )
    through_records: bool = Field(
        False,
        description="Make seismograms and deconvolve them. Only then does B's strike alter its "
        "radiation.",
    )
    station_errors: bool = Field(
        False,
        description="Give those seismograms a replica's errors of time, gain and attenuation.",
    )
    seed: Annotated[int, Field(ge=0)] = Field(0, description="The seed of the noise.")

    @classmethod
    def paper(cls, name: str) -> "Experiment":
        """One of Table 2's tests: 1a, 1b, 2a, 2b, 3a or 3b."""
        if name not in PAPER_TESTS:
            raise InputError(f"test {name!r}: the paper's are {', '.join(PAPER_TESTS)}")
        return PAPER_TESTS[name]

    def subevents(self) -> tuple[Subevent, ...]:
        """The true source."""
        parts = [self._subevent(name) for name in _PATCHES]
        if self.source == "point":
            return tuple(replace(part, offsets_ned_km=0 * part.offsets_ned_km) for part in parts)
        return tuple(parts)

    def moment_rate_functions(self, lowpass_hz: float | None = None) -> MomentRates:
        """What the stations see. Plane 1 is the true one."""
        earth, flawed = SphericalEarth(), self.through_records and self.station_errors
        settings = PulseSettings(phases=self.phases, align=flawed, lowpass_hz=lowpass_hz)
        if not self.through_records:
            return prepare(self._time_functions(earth), earth, settings)
        flaws = replace(Flaws() if flawed else FLAWLESS, noise=self.noise / 3)
        records = synthetic_records(
            _EVENT, self._stations(), self.subevents(), earth, flaws, self.seed, _EVENT.name
        )
        return prepare(records, earth, settings)

    def _subevent(self, name: str) -> Subevent:
        along_km, down_km, length_km, width_km, share = _PATCHES[name]
        centre = along_km * _PLANE.along_strike + down_km * _PLANE.down_dip
        plane = replace(_PLANE, strike=self.b_strike) if name == "B" else _PLANE
        speed = self.rupture_velocity_km_s
        patch = elliptical_patch(
            plane, centre, (length_km, width_km), share * _MOMENT_NM, speed, RISE_TIME_S
        )
        if name != "B":
            return patch
        near_end = centre - plane.along_strike * length_km / 2
        reached_km = float(np.linalg.norm(near_end))
        run_km = {
            "circle": np.linalg.norm(patch.offsets_ned_km, axis=1) - reached_km,
            "separate": np.linalg.norm(patch.offsets_ned_km - centre, axis=1),
            "line": (patch.offsets_ned_km - near_end) @ plane.along_strike,
        }[self.b_front]
        start_km = float(np.linalg.norm(centre)) if self.b_front == "separate" else reached_km
        return replace(patch, times_s=start_km / speed + run_km / (self.b_velocity_km_s or speed))

    def _stations(self) -> list[Station]:
        places = np.arange(self.stations)
        azimuths = {
            "balanced": 5 + places * 360 / self.stations,
            "uneven": np.take(_UNEVEN_AZIMUTHS, places * 11 // self.stations),
            "one azimuth": np.linspace(52, 56, self.stations),
        }[self.layout]
        distances = np.take(_DISTANCES_DEG, places, mode="wrap") + places // 11
        return [
            Station(
                "SY", f"S{place + 1:02}", *destination(_EVENT.latitude, _EVENT.longitude, *path)
            )
            for place, path in enumerate(zip(distances, azimuths, strict=True))
        ]

    def _time_functions(self, earth: SphericalEarth) -> TimeFunctionSet:
        random, parts, functions = np.random.default_rng(self.seed), self.subevents(), []
        moments_nm = [part.tensor.moment_nm for part in parts]
        for station in self._stations():
            for phase in self.phases:
                window = phase_window(_EVENT, station, phase, earth, 0.0)
                if not isinstance(window, PhaseWindow):
                    continue
                slowness = window.ray.slowness_ned_s_km
                spectrum = rates_spectrum(parts, moments_nm, slowness, _SAMPLES, _INTERVAL_S)
                rate = np.roll(np.fft.irfft(spectrum, _SAMPLES), _LEAD) / _INTERVAL_S
                # A new random value every half second, so that the low-pass leaves most of it
                errors = np.repeat(random.uniform(-1, 1, _SAMPLES), 5)[:_SAMPLES]
                rate += self.noise * rate.max() * errors
                functions.append(
                    TimeFunction(window.id, station, phase, -_LEAD * _INTERVAL_S, _INTERVAL_S, rate)
                )
        return TimeFunctionSet(_EVENT, tuple(functions), _EVENT.name, synthetic=True)


_UNEVEN = Experiment(layout="uneven", stations=11)
_SLOW_B = _UNEVEN.replace(b_velocity_km_s=3.2, b_front="line")
_TURNED_B = _SLOW_B.replace(b_strike=350, through_records=True)
PAPER_TESTS = {
    "1a": _UNEVEN,
    "1b": Experiment(),
    "2a": _SLOW_B.replace(b_front="separate", noise=0.1),
    "2b": _SLOW_B,
    "3a": _TURNED_B,
    "3b": _TURNED_B.replace(phases=("P", "SH", "pP")),
}
