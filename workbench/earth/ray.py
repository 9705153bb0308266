"""What every Earth model hands to the rest of the package: a medium, and rays."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief

Component = Literal["Z", "T"]
"""Z is up. T is 90° clockwise, seen from above, from the direction of travel."""


@dataclass(frozen=True)
class Medium:
    """Wave speeds and density at one depth."""

    vp_km_s: float
    vs_km_s: float
    density_kg_m3: float

    @property
    def rigidity_pa(self) -> float:
        """The shear modulus."""
        return self.density_kg_m3 * (self.vs_km_s * 1e3) ** 2


@dataclass(frozen=True, eq=False)
class Ray(Brief):
    """One arrival on one component of a station at the surface.

    ``phase`` is TauP's name, so an up-going direct wave is p or s. ``takeoff_deg`` is from straight
    down, and ``speed_km_s`` that of the wave that leaves the source.

    ``excitation`` holds one complex weight for each tensor element, in m s / (N m). Without
    attenuation the displacement spectrum at positive frequencies is ``excitation @ ned_nm`` times
    the spectrum of the unit-area moment rate, delayed by ``time_s``. It is None where ray theory
    gives no amplitude (diffracted, head and core waves). ``peak_excitation`` is the modulus that
    ``excitation @ ned_nm`` would have for unit moment and a radiation coefficient of one.
    """

    phase: str
    time_s: float
    azimuth_deg: float
    takeoff_deg: float
    speed_km_s: float
    t_star_s: float
    excitation: NDArray[np.complex128] | None
    peak_excitation: float

    @property
    def direction_ned(self) -> NDArray[np.float64]:
        """The unit vector along which the ray leaves the source."""
        azimuth, takeoff = math.radians(self.azimuth_deg), math.radians(self.takeoff_deg)
        level = math.sin(takeoff)
        return np.array([level * math.cos(azimuth), level * math.sin(azimuth), math.cos(takeoff)])

    @property
    def slowness_ned_s_km(self) -> NDArray[np.float64]:
        """The slowness vector at the source."""
        return self.direction_ned / self.speed_km_s


class EarthModel(Protocol):
    """A laterally uniform Earth."""

    @property
    def name(self) -> str:
        """What results call the model."""

    def medium(self, depth_km: float) -> Medium:
        """The medium at a depth; on an interface, the one below it."""

    def rays(
        self, depth_km: float, distance_deg: float, azimuth_deg: float, component: Component
    ) -> tuple[Ray, ...]:
        """The body waves on a component in order of time, every branch of a triplication too."""
