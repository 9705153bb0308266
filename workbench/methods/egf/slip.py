"""Slip along a line source (Kraeva 2004, eqs. 8 and 10-12)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.display import Brief


def rigidity_pa(vp_km_s: float) -> float:
    """Eqs. 10-11: equal Lamé constants, and Berteussen's (1977) density from the P speed.

    >>> round(rigidity_pa(5.6) / 1e9, 1)
    26.8
    """
    return (0.32 * vp_km_s + 0.77) * 1e3 * (vp_km_s * 1e3) ** 2 / 3


@dataclass(frozen=True, eq=False)
class SlipProfile(Brief):
    """A rupture's size and speed, and the moment rate seen at right angles to it.

    ``moment_rate_nm_s`` is on ``times_s`` from the onset. ``ids`` are the functions that it is the
    mean of; both are empty for a typed table, which has no pulses.
    """

    length_km: float
    width_km: float
    rupture_velocity_km_s: float
    rigidity_pa: float
    moment_nm: float
    times_s: NDArray[np.float64]
    moment_rate_nm_s: NDArray[np.float64]
    ids: tuple[str, ...] = ()

    @property
    def distances_km(self) -> NDArray[np.float64]:
        """Where the front is at each time."""
        return self.rupture_velocity_km_s * self.times_s

    @property
    def slip_m(self) -> NDArray[np.float64]:
        """The slip at each distance along the rupture, in m (Kraeva's eq. 8)."""
        swept_m2_s = self.rupture_velocity_km_s * self.width_km * 1e6
        return self.moment_rate_nm_s / (self.rigidity_pa * swept_m2_s)

    @property
    def peak_slip_m(self) -> float | None:
        """The profile's largest value."""
        return float(self.slip_m.max()) if self.times_s.size else None

    @property
    def mean_slip_m(self) -> float:
        """The moment over the rigidity and the fault's area, in m (Kraeva's eq. 12)."""
        return self.moment_nm / (self.rigidity_pa * self.width_km * self.length_km * 1e6)
