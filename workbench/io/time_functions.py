"""Source time functions as stations saw them, before any common processing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.io.records import Dropped, Station
from workbench.results.fits import Fits, FittedWindow, WindowedData, even_times_s
from workbench.results.origin import Origin
from workbench.source.event import Event


@dataclass(frozen=True, eq=False)
class TimeFunction(Brief):
    """The moment rate seen in one phase at one station, in any units.

    ``phase`` is P, pP, sP, S or sS; P and S stand for the direct wave, up-going or not.
    ``start_s`` is the time of the first sample after the pulse's onset, so it is usually negative.
    Where ``onset_known`` is false, that onset is only a guess and is still to be picked.
    """

    id: str
    station: Station
    phase: str
    start_s: float
    interval_s: float
    samples: NDArray[np.float64]
    onset_known: bool = True


@dataclass(frozen=True, eq=False)
class TimeFunctionSet(WindowedData):
    """One event's time functions. ``source`` names where they came from, for messages."""

    event: Event
    functions: tuple[TimeFunction, ...]
    source: str
    synthetic: bool = False
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def stations(self) -> tuple[Station, ...]:
        """Every station that has any data."""
        return tuple(dict.fromkeys(each.station for each in self.functions))

    def as_fits(self) -> Fits:
        """Each function as one window."""
        windows = tuple(
            FittedWindow(
                id=each.id,
                station=each.station,
                phase=each.phase,
                times_s=even_times_s(each),
                observed=each.samples,
                units="as given",
            )
            for each in self.functions
        )
        return Fits(Origin(self.event, self.synthetic), windows)
