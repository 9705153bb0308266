"""The quantities that are read off any model of slip on a grid."""

from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from workbench.display import Solved
from workbench.earth.ray import Medium
from workbench.source.fault import FaultGrid

Vector = NDArray[np.float64]
_MOST_ON_EDGE = 0.03  # of the moment


class Slip(Solved):
    """The base of a model whose cells have the ``weights`` of moment, behind one circular front.

    ``area_threshold`` is its paper's share of the peak slip above which a cell counts as ruptured.
    ``medium`` is that at the source, and ``moment_nm`` the event's, to which the cells add up.
    """

    area_threshold: ClassVar[float]
    grid: FaultGrid
    weights: Vector
    medium: Medium
    moment_nm: float
    rupture_velocity_km_s: float

    @property
    def places_ned_km(self) -> Vector:
        """Each cell's offset from the hypocentre."""
        return self.grid.offsets_ned_km

    @property
    def rupture_times_s(self) -> Vector:
        """When the front reaches each cell."""
        return self.grid.distances_km / self.rupture_velocity_km_s

    @cached_property
    def moment_shares(self) -> Vector:
        """Each cell's share of the moment."""
        return self.weights / self.weights.sum()

    @property
    def rigidities_pa(self) -> Vector:
        """Each cell's shear modulus."""
        return np.full(self.weights.size, self.medium.rigidity_pa)

    @cached_property
    def slip_m(self) -> Vector:
        """Slip in the grid's shape, from the event's moment and each cell's rigidity."""
        force_n = self.rigidities_pa * (self.grid.cell_km * 1e3) ** 2
        return (self.moment_shares * self.moment_nm / force_n).reshape(self.grid.shape)

    @property
    def ruptured(self) -> NDArray[np.bool_]:
        """The cells above the threshold, in the grid's shape."""
        return self.slip_m > self.area_threshold * self.slip_m.max()

    @property
    def area_km2(self) -> float:
        """The area of the ruptured cells."""
        return np.count_nonzero(self.ruptured) * self.grid.cell_km**2

    @property
    def peak_slip_m(self) -> float:
        """The largest slip."""
        return float(self.slip_m.max())

    @property
    def mean_slip_m(self) -> float:
        """The mean slip of the ruptured cells."""
        return float(self.slip_m[self.ruptured].mean())

    @property
    def centroid_ned_km(self) -> Vector:
        """The centre of the moment, from the hypocentre."""
        return self.moment_shares @ self.places_ned_km

    @property
    def warnings(self) -> tuple[str, ...]:
        """What about the grid should make a reader doubt this model."""
        if (share := self.grid.edge_share(self.weights)) <= _MOST_ON_EDGE:
            return ()
        return (f"{share:.0%} of the moment is piled on the grid's edge: raise grid_km.",)
