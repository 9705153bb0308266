"""The earthquake: where, when and, if known, how."""

from dataclasses import dataclass

from obspy import UTCDateTime

from workbench.source.scaling import moment_from_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane


@dataclass(frozen=True)
class Event:
    """An origin time and hypocentre (not a centroid), with what is known of the source.

    ``planes`` are the nodal planes as typed, or else those of ``tensor``. ``magnitude`` serves
    where there is no tensor. ``centroid_shift_s`` counts from ``time``. ``centroid`` is the
    latitude, longitude and depth in km of the long-period centroid, if the catalogue gives one.
    """

    time: UTCDateTime
    latitude: float
    longitude: float
    depth_km: float
    name: str = ""
    tensor: MomentTensor | None = None
    planes: tuple[NodalPlane, NodalPlane] | None = None
    magnitude: float | None = None
    centroid_shift_s: float | None = None
    half_duration_s: float | None = None
    centroid: tuple[float, float, float] | None = None

    @property
    def moment_nm(self) -> float | None:
        """The tensor's scalar moment, or else the magnitude's, if there is either."""
        if self.tensor is not None:
            return self.tensor.moment_nm
        return None if self.magnitude is None else moment_from_magnitude(self.magnitude)

    def summary(self) -> dict[str, str | float]:
        """Name, time and hypocentre, as a result file has them."""
        place = {"latitude": self.latitude, "longitude": self.longitude, "depth_km": self.depth_km}
        return {"name": self.name, "time": str(self.time), **place}

    def __post_init__(self) -> None:
        if self.tensor is not None and self.planes is None:
            object.__setattr__(self, "planes", self.tensor.planes)
