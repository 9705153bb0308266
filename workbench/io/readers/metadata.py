"""What one metadata file says about one channel or station."""

from dataclasses import dataclass

from obspy import UTCDateTime

from workbench.io.records import Response
from workbench.io.responses import PolesZeros


def location_code(text: str) -> str:
    """A location code, with every spelling of "none" made empty.

    >>> [location_code(text) for text in ("--", "__", "??", " 00")]
    ['', '', '', '00']
    """
    return text.strip(" -_?")


@dataclass(frozen=True, eq=False)
class Epoch:
    """A channel over a span of time; a station alone where ``channel`` is empty.

    Whatever the file does not give is None. ``gain`` is the flat response that a bare sensitivity
    describes. ``problem`` says why a response that is there cannot serve. ``gains`` are the overall
    gain that a pole-zero file's constant gives, and the one that its header states.
    """

    file: str
    network: str
    station: str
    location: str = ""
    channel: str = ""
    start: UTCDateTime | None = None
    end: UTCDateTime | None = None
    position: tuple[float, float] | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    response: Response | None = None
    gain: PolesZeros | None = None
    problem: str = ""
    gains: tuple[float, float] | None = None

    def covers(self, time: UTCDateTime) -> bool:
        """Whether the epoch holds at this time."""
        return (self.start is None or self.start <= time) and (self.end is None or time < self.end)
