"""What every export says of its earthquake and its data."""

import re
import unicodedata
from dataclasses import dataclass

from numpy.typing import NDArray

from workbench.earth.geodesy import displaced
from workbench.results.wording import data_kind
from workbench.source.event import Event


def plain_name(text: str) -> str:
    """Text that is safe in a file's name and in any format's header.

    >>> plain_name("São Jorge / #2")
    'Sao_Jorge_2'
    """
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9.+-]+", "_", letters)[:80].strip("._-+") or "unnamed"


@dataclass(frozen=True)
class Origin:
    """An earthquake, and whether its data are synthetic."""

    event: Event
    synthetic: bool

    @property
    def data(self) -> str:
        """The word "synthetic" or "recorded"."""
        return data_kind(self.synthetic)

    @property
    def name(self) -> str:
        """The event's name, as one plain word."""
        return plain_name(self.event.name)

    def place(self, offset_ned_km: NDArray) -> tuple[float, float, float]:
        """Latitude, longitude and depth in km of a point that is offset from the hypocentre.

        The horizontal part is an arc at the point's own depth, so that a row of cells stays level,
        as the slip formats require.
        """
        north, east, down = map(float, offset_ned_km)
        event, depth_km = self.event, self.event.depth_km + down
        return *displaced(event.latitude, event.longitude, north, east, depth_km), depth_km
