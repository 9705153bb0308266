"""Seismograms as they were read, with what is needed to turn them into ground motion.

Times are seconds after the event's origin time.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.source.event import Event

Response = Callable[[NDArray[np.float64]], NDArray[np.complex128]]
"""Frequencies in Hz to recorded units per metre of displacement, in ``numpy.fft``'s convention."""


@dataclass(frozen=True)
class Station:
    """A site, at a geographic latitude and longitude in degrees."""

    network: str
    code: str
    latitude: float
    longitude: float

    @property
    def id(self) -> str:
        """``NET.STA``, or the bare code where there is no network."""
        return f"{self.network}.{self.code}" if self.network else self.code


@dataclass(frozen=True)
class Dropped:
    """A file, channel or phase window that was left out, and why."""

    id: str
    reason: str


@dataclass(frozen=True, eq=False)
class Channel:
    """One component of one sensor. ``id`` is ``NET.STA.LOC.CHA``.

    ``samples`` holds NaN in gaps. ``dip_deg`` is down from the horizontal, so -90 is up.
    ``response`` is None for counts that nothing calibrates: those serve only against an empirical
    Green's function from the same sensor, and ``why_no_response`` says what is lacking.
    """

    id: str
    station: Station
    start_s: float
    interval_s: float
    samples: NDArray[np.floating]
    azimuth_deg: float
    dip_deg: float
    response: Response | None
    why_no_response: str = ""


@dataclass(frozen=True, eq=False)
class RecordSet:
    """One event's channels. ``source`` names where they came from, for messages."""

    event: Event
    channels: tuple[Channel, ...]
    source: str
    synthetic: bool = False
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()
