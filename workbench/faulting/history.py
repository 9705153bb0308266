"""A rupture as it runs: where the fault slips at one moment, and when each station hears that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.faulting.slip import Slip, Vector
from workbench.source.fault import apparent_delay_s


@dataclass(frozen=True, eq=False)
class History:
    """A slip model in time.

    Parameters
    ----------
    model : Slip
    rise_s : float
        How long each cell slips.
    shape : callable, optional
        A cell's slip rate, of unit area, from the time after its start and ``rise_s``. By default
        it is constant.
    """

    model: Slip
    rise_s: float
    shape: Callable[[Vector, float], Vector] = lambda t, rise_s: (t >= 0) * (t < rise_s) / rise_s

    @property
    def peak_rate_m_s(self) -> float:
        """The highest slip rate anywhere."""
        middle = self.shape(np.array([self.rise_s / 2]), self.rise_s)
        return self.model.peak_slip_m * float(middle[0])

    def slip_rate_m_s(self, time_s: float) -> Vector:
        """In the grid's shape, at a time after the rupture's start."""
        rates = self.shape(time_s - self.model.rupture_times_s, self.rise_s)
        return self.model.slip_m * rates.reshape(self.model.grid.shape)

    def arrivals_s(self, slowness_ned_s_km: Vector) -> Vector:
        """When the middle of each cell's slip is heard after each ray's onset: (cells, rays)."""
        times_s = self.model.rupture_times_s + self.rise_s / 2
        return apparent_delay_s(times_s, self.model.places_ned_km, slowness_ned_s_km)

    def heard_at_s(self, time_s: float, slowness_ned_s_km: Vector) -> Vector:
        """When the centre of what slips at a time is heard along each ray; NaN if nothing does."""
        rates = self.slip_rate_m_s(time_s).ravel()
        centre = rates @ self.model.places_ned_km / (rates.sum() or np.nan)
        return apparent_delay_s([time_s], [centre], slowness_ned_s_km)[0]
