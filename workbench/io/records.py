"""Seismograms as they were read, with what is needed to turn them into ground motion.

Times are seconds after the event's origin time.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import obspy
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.station import Station
from workbench.io.filtering import UNFILTERED, Filtering
from workbench.results.convertible import Makers
from workbench.results.fits import Fits, FittedWindow, WindowedData, even_times_s
from workbench.results.inputs import Dropped
from workbench.results.origin import Origin
from workbench.source.event import Event

Response = Callable[[NDArray[np.float64]], NDArray[np.complex128]]
"""Frequencies in Hz to recorded units per metre of displacement, in ``numpy.fft``'s convention."""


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
    ``filtering`` is what the samples went through before they were read.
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
    filtering: Filtering = UNFILTERED


@dataclass(frozen=True, eq=False)
class RecordSet(WindowedData):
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

    def as_fits(self) -> Fits:
        """Each channel as one window."""
        windows = tuple(
            FittedWindow(
                id=each.id,
                station=each.station,
                phase=each.id.rpartition(".")[2],
                times_s=even_times_s(each),
                observed=each.samples,
                units="as given",
            )
            for each in self.channels
        )
        return Fits(Origin(self.event, self.synthetic), windows)

    def _streams(self) -> Makers[obspy.Stream]:
        return {"observed": self._stream}

    def _stream(self) -> obspy.Stream:
        """The samples as they were read, with all that `from_obspy` needs to read them again."""
        stream = self.as_fits().to_stream()
        for trace, channel in zip(stream, self.channels, strict=True):
            trace.stats.sac.cmpaz = channel.azimuth_deg
            trace.stats.sac.cmpinc = channel.dip_deg + 90
            trace.stats.workbench.event = self.event
            trace.stats.workbench.response = channel.response
            trace.stats.workbench.filtering = channel.filtering
        return stream
