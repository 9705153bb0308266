"""A seismic station."""

from dataclasses import dataclass

from workbench.earth.geodesy import GreatCircle, great_circle
from workbench.source.event import Event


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
