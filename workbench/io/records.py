"""Seismograms as they were read, with what is needed to turn them into ground motion.

Times are seconds after the event's origin time.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief, Seismograms
from workbench.earth.geodesy import GreatCircle, great_circle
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

    def path_from(self, event: Event) -> GreatCircle:
        """The short way from an epicentre."""
        return great_circle(event.latitude, event.longitude, self.latitude, self.longitude)


@dataclass(frozen=True)
class Dropped:
    """A file, channel or window that was left out, why in words, and what ``kind`` of reason it is.

    Programs read ``kind``, such as "clipped" or "excluded"; docs/windows.md lists the kinds.
    """

    id: str
    reason: str
    kind: str

    @classmethod
    def of(cls, id: str, kind: str, detail: str) -> "Dropped":
        """With a reason that begins with its kind."""
        return cls(id, f"{kind}: {detail}", kind)

    @property
    def detail(self) -> str:
        """The reason, less its kind where it begins with that."""
        return self.reason.removeprefix(f"{self.kind}: ")


def by_kind(dropped: Iterable[Dropped]) -> list[list[Dropped]]:
    """Gathered by kind, the commonest first."""
    kinds: dict[str, list[Dropped]] = {}
    for item in dropped:
        kinds.setdefault(item.kind, []).append(item)
    return sorted(kinds.values(), key=len, reverse=True)


@dataclass(frozen=True, eq=False)
class Channel(Brief):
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
class RecordSet(Seismograms):
    """One event's channels. ``source`` names where they came from, for messages."""

    event: Event
    channels: tuple[Channel, ...]
    source: str
    synthetic: bool = False
    dropped: tuple[Dropped, ...] = ()
    notices: tuple[str, ...] = ()

    @property
    def stations(self) -> tuple[Station, ...]:
        """Every station that has any data."""
        return tuple(dict.fromkeys(each.station for each in self.channels))
