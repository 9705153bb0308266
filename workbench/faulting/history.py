"""A rupture as it runs: where the fault slips at one moment, and when each station gets that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.faulting.slip import Slip, Vector
from workbench.source.fault import apparent_delay_s


def _boxcar(times_s: Vector, duration_s: float) -> Vector:
    return (times_s >= 0) * (times_s < duration_s) / duration_s


@dataclass(frozen=True, eq=False)
class History:
    """A slip model in time.

    Parameters
    ----------
    model : Slip
    rise_s : float
        How long each pulse of slip lasts.
    shape : callable, optional
        A pulse of unit area, from the time after its start and ``rise_s``. By default a boxcar.
    pulses : (array, array), optional
        Each pulse's start in s and its share of the moment, both as (cells, pulses). By default a
        cell slips once, when the front arrives.
    """

    model: Slip
    rise_s: float
    shape: Callable[[Vector, float], Vector] = _boxcar
    pulses: tuple[Vector, Vector] | None = None

    @property
    def _parts(self) -> tuple[Vector, Vector]:
        """The pulses' starts, and their shares of their own cell's slip."""
        starts_s, shares = self.pulses or (self.model.rupture_times_s[:, None], np.ones((1, 1)))
        shares = shares + 1e-300  # a cell that does not slip still has a time
        return starts_s, shares / shares.sum(axis=1, keepdims=True)

    @property
    def peak_rate_m_s(self) -> float:
        """The highest slip rate in the middle of any pulse."""
        starts_s, shares = self._parts
        heights = self.shape(starts_s[:, None] + self.rise_s / 2 - starts_s[..., None], self.rise_s)
        peaks = (shares[..., None] * heights).sum(axis=1).max(axis=1)
        return float((peaks * self.model.slip_m.ravel()).max())

    def slip_rate_m_s(self, time_s: float) -> Vector:
        """In the grid's shape, at a time after the rupture's start."""
        starts_s, shares = self._parts
        rates = (shares * self.shape(time_s - starts_s, self.rise_s)).sum(axis=1)
        return self.model.slip_m * rates.reshape(self.model.grid.shape)

    def arrivals_s(self, slowness_ned_s_km: Vector) -> Vector:
        """When the middle of each cell's slip arrives after each ray's onset: (cells, rays)."""
        starts_s, shares = self._parts
        times_s = (starts_s * shares).sum(axis=1) + self.rise_s / 2
        return apparent_delay_s(times_s, self.model.places_ned_km, slowness_ned_s_km)

    def received_at_s(self, time_s: float, slowness_ned_s_km: Vector) -> Vector:
        """When the centre of what slips at a time arrives along each ray; NaN if nothing slips."""
        rates = self.slip_rate_m_s(time_s).ravel()
        centre = rates @ self.model.places_ned_km / (rates.sum() or np.nan)
        return apparent_delay_s([time_s], [centre], slowness_ned_s_km)[0]
