"""A hidden synthetic earthquake for each seed, and the score of a slip model against it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from obspy import UTCDateTime

from workbench.arguments import whole_seed
from workbench.display import Brief
from workbench.earth.geodesy import destination
from workbench.earth.spherical import SphericalEarth
from workbench.errors import InputError
from workbench.io.records import Station
from workbench.methods.mrf.model import SlipModel
from workbench.processing.pulses.preparation import prepare
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.pulses.settings import PulseSettings
from workbench.source.event import Event
from workbench.source.fault import FaultGrid
from workbench.source.rupture import Subevent, elliptical_patch, slip_on
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.replica import synthetic_records
from workbench.synthetics.station_errors import Flaws

_MOMENT_NM, _RISE_TIME_S, _STATIONS = 1.5e20, 1.0, 14
_PLACE = -18.0, -178.4
_NO_POINTS_SPEED, _NO_POINTS_AREA = 0.4, 5.0


@dataclass(frozen=True, eq=False)
class Truth(Brief):
    """The hidden source. ``plane_number`` counts in the order that the event lists its planes."""

    plane: NodalPlane
    plane_number: int
    rupture_velocity_km_s: float
    subevents: tuple[Subevent, ...]

    @property
    def centroid_ned_km(self) -> NDArray[np.float64]:
        """The centre of the moment, from the hypocentre."""
        centres = [part.shares @ part.offsets_ned_km for part in self.subevents]
        return np.average(centres, 0, [part.tensor.moment_nm for part in self.subevents])

    @property
    def area_km2(self) -> float:
        """The area above 5% of the peak slip, in cells of 1 km."""
        slip = slip_on(FaultGrid.square(self.plane, 100, 1, 600), self.subevents, 1.0)
        return float(np.count_nonzero(slip > SlipModel.area_threshold * slip.max()))


@dataclass(frozen=True, eq=False)
class Score(Brief):
    """A slip model beside the truth.

    Attributes
    ----------
    model
        The answer that was handed in.
    truth
        The hidden earthquake.
    """

    model: SlipModel
    truth: Truth

    @property
    def centroid_error_km(self) -> float:
        """The distance from the model's centroid to the true one."""
        return float(np.linalg.norm(self.model.centroid_ned_km - self.truth.centroid_ned_km))

    @property
    def points(self) -> dict[str, tuple[int, int]]:
        """The points won and the most possible, for plane, speed, centroid and area.

        They fall linearly to nothing at an error of 40% in speed, and at a centroid no nearer than
        the hypocentre is; and with the logarithm of the area, to nothing at a factor of five.
        """
        model, truth = self.model, self.truth
        speeds = model.rupture_velocity_km_s / truth.rupture_velocity_km_s
        losses = {
            "plane": (float(model.plane_number != truth.plane_number), 30),
            "speed": (abs(speeds - 1) / _NO_POINTS_SPEED, 30),
            "centroid": (self.centroid_error_km / math.hypot(*truth.centroid_ned_km), 25),
            "area": (abs(math.log(model.area_km2 / truth.area_km2, _NO_POINTS_AREA)), 15),
        }
        return {
            name: (round(most * max(1 - loss, 0)), most) for name, (loss, most) in losses.items()
        }

    @property
    def total(self) -> int:
        """Points out of 100."""
        return sum(won for won, _ in self.points.values())


class Mystery:
    """A deep earthquake of two patches, whose plane, speed, slip and stations follow from a seed.

    ``rates`` are what a student gets: moment rate functions from noisy synthetic P, SH and pP.
    ``score`` compares a model of them with the truth, and so gives the truth away.

    Parameters
    ----------
    seed
        A whole number, zero or more. Each hides another earthquake.

    Examples
    --------
    >>> Mystery(7)
    Mystery(7)
    """

    def __init__(self, seed: int) -> None:
        self.seed = whole_seed(seed)
        random = np.random.default_rng(self.seed)
        drawn = NodalPlane(*map(float, random.integers((0, 55, -135), (360, 86, -44))))
        # Either plane may be the fault, so neither its dip nor its place in the list is a clue.
        planes = drawn, drawn.auxiliary()
        index, speed = int(random.integers(2)), round(random.uniform(2.5, 4.6), 1)
        self._truth = Truth(planes[index], index + 1, speed, _patches(planes[index], speed, random))
        self._event = Event(
            time=UTCDateTime(2000, 1, 1),
            latitude=_PLACE[0],
            longitude=_PLACE[1],
            depth_km=float(random.integers(520, 621)),
            name=f"Mystery {self.seed}",
            tensor=MomentTensor.from_plane(drawn, _MOMENT_NM),
            planes=planes,
        )
        azimuths = (np.arange(_STATIONS) + random.random(_STATIONS)) * 360 / _STATIONS
        paths = zip(random.uniform(33, 80, _STATIONS), azimuths, strict=True)
        self._stations = [
            Station("SY", f"S{number:02}", *destination(*_PLACE, *path))
            for number, path in enumerate(paths, start=1)
        ]

    def __repr__(self) -> str:
        return f"Mystery({self.seed})"

    @cached_property
    def rates(self) -> MomentRates:
        """The synthetic moment rate functions, with a replica's errors of time, gain and t*."""
        earth, event = SphericalEarth(), self._event
        records = synthetic_records(
            event, self._stations, self._truth.subevents, earth, Flaws(), self.seed, event.name
        )
        return prepare(records, earth, PulseSettings(phases=("P", "SH", "pP")))

    def score(self, model: SlipModel) -> Score:
        """Mark a model that was inverted from ``rates``, or from some of their stations.

        Parameters
        ----------
        model
            From `mrf.invert`.

        Returns
        -------
        Score
            The points, and the truth.
        """
        if (name := model.rates.event.name) != self._event.name:
            raise InputError(f"this model is of {name}, and not of {self._event.name}")
        return Score(model, self._truth)


def _patches(plane: NodalPlane, speed: float, random: np.random.Generator) -> tuple[Subevent, ...]:
    """One patch over the hypocentre, and one that the front reaches after 5 to 7 s."""
    angle, share = random.uniform(0, 2 * np.pi), random.uniform(0.35, 0.6)
    toward = math.cos(angle) * plane.along_strike + math.sin(angle) * plane.down_dip
    return tuple(
        elliptical_patch(
            plane,
            toward * speed * time_s,
            (speed * random.uniform(4, 6), speed * random.uniform(4, 6)),
            part * _MOMENT_NM,
            speed,
            _RISE_TIME_S,
        )
        for time_s, part in ((0.5, share), (random.uniform(5, 7), 1 - share))
    )
