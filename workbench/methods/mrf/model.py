"""A slip model, and the quantities that are read off it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.processing.pulses.rates import MomentRates
from workbench.source.fault import FaultGrid
from workbench.source.scaling import stress_drop_mpa
from workbench.source.tensor import NodalPlane

AREA_THRESHOLD = 0.05
"""The share of the peak slip above which a cell counts as ruptured."""


@dataclass(frozen=True, eq=False)
class SlipModel:
    """The solution of Antolik et al.'s (1999) eq. 4 for one plane, speed, rise time and smoothing.

    ``weights`` is their x, a value a cell; it sums to about one. ``predicted`` has a row for each
    function of ``rates``. ``roughness`` is the dimensionless |S x| that ``smoothing`` multiplies.
    """

    rates: MomentRates
    grid: FaultGrid
    plane_number: int
    rupture_velocity_km_s: float
    rise_time_s: float
    smoothing: float
    weights: NDArray[np.float64]
    predicted: NDArray[np.float64]
    roughness: float
    effective_parameters: float

    @property
    def plane(self) -> NodalPlane:
        """The fault plane."""
        return self.grid.plane

    @cached_property
    def station_misfits(self) -> NDArray[np.float64]:
        """Each station's sum of squared residuals, as a share of all the data's sum of squares."""
        squares = ((self.predicted - self.rates.values) ** 2).sum(axis=1)
        return np.bincount(self.rates.station_index, squares) / (self.rates.values**2).sum()

    @property
    def variance_reduction(self) -> float:
        """1 - |Bx - d|² / |d|²."""
        return float(1 - self.station_misfits.sum())

    @property
    def degrees_of_freedom(self) -> float:
        """Independent samples less the parameters that the slipping cells amount to."""
        return max(self.rates.independent_samples - self.effective_parameters, 1.0)

    @property
    def variance(self) -> float:
        """Eq. 5, relative to the data's mean square: it rises with the number of free parameters.

        The paper's text calls N the freedom of the slip model, but its Figure 24 and its argument
        both need N to be what the model leaves of the data's freedom.
        """
        misfit = float(self.station_misfits.sum())
        return misfit * self.rates.independent_samples / self.degrees_of_freedom

    @cached_property
    def moment_shares(self) -> NDArray[np.float64]:
        """Each cell's share of the moment."""
        return self.weights / self.weights.sum()

    @cached_property
    def slip_m(self) -> NDArray[np.float64]:
        """Slip in the grid's shape, from the event's moment and the rigidity at the source."""
        force_n = self.rates.medium.rigidity_pa * (self.grid.cell_km * 1e3) ** 2
        return (self.moment_shares * self.rates.moment_nm / force_n).reshape(self.grid.shape)

    @property
    def ruptured(self) -> NDArray[np.bool_]:
        """The cells above 5% of the peak slip, in the grid's shape."""
        return self.slip_m > AREA_THRESHOLD * self.slip_m.max()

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
    def stress_drop_mpa(self) -> float:
        """Eq. 6."""
        return stress_drop_mpa(self.rates.moment_nm, self.area_km2)

    @property
    def centroid_ned_km(self) -> NDArray[np.float64]:
        """The centre of the moment, from the hypocentre."""
        return self.moment_shares @ self.grid.offsets_ned_km

    @property
    def rupture_times_s(self) -> NDArray[np.float64]:
        """When the front reaches each cell."""
        return self.grid.distances_km / self.rupture_velocity_km_s

    @property
    def centroid_time_s(self) -> float:
        """The centre in time of the moment release, after the rupture's start."""
        return float(self.moment_shares @ self.rupture_times_s) + self.rise_time_s / 2

    @property
    def warnings(self) -> tuple[str, ...]:
        """What about the grid or the speed should make a reader doubt this model."""
        found = []
        if (share := self.grid.edge_share(self.weights)) > 0.03:
            found.append(f"{share:.0%} of the moment is piled on the grid's edge: raise grid_km.")
        if self.grid.cut_at_surface:
            found.append("The grid reached above the surface and was cut there.")
        if self.rupture_velocity_km_s > 1.01 * (shear := self.rates.medium.vs_km_s):
            found.append(f"The rupture is faster than shear waves at the source, {shear:.2f} km/s.")
        return tuple(found)
