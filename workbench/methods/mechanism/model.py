"""What is assumed about the fault, and the slip and fit that follow."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.earth.ray import Medium
from workbench.faulting.slip import Slip
from workbench.methods.mechanism.regions import Regions, nearest_plane
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.source.fault import FaultGrid
from workbench.source.scaling import crack_stress_drop_mpa
from workbench.source.tensor import MomentTensor, NodalPlane

SCALE_LIMITS = (0.5, 2.0)
"""How far a station's scale factor may go; beyond it, a wrong mechanism could hide."""


@dataclass(frozen=True)
class Fault:
    """Everything that enters eq. 3 other than linearly.

    Slip is confined to ``band`` if there is one. A ``curved`` fault bends to follow each region's
    own plane. A ``point`` has the same nodes and times, all at the hypocentre.
    """

    plane: NodalPlane
    rupture_velocity_km_s: float
    node_duration_s: float
    smoothing: float
    regions: Regions
    band: Band | None = None
    curved: bool = False
    point: bool = False


@dataclass(frozen=True, eq=False)
class Model(Slip):
    """The solution of McGuire et al.'s (1997) eq. 3. Arrays over nodes follow ``grid``.

    ``weights`` is their m, in units of the event's moment. ``synthetics`` are weighted like the
    waveforms' ``data``, before the stations' scale factors.
    """

    area_threshold = 0.1  # about the paper's 0.5 m

    waveforms: Waveforms
    fault: Fault
    grid: FaultGrid
    offsets_ned_km: Vector
    labels: NDArray[np.intp]
    weights: Vector
    synthetics: Vector
    medium: Medium
    moment_nm: float
    rupture_velocity_km_s: float

    @property
    def places_ned_km(self) -> Vector:
        """On a curved fault, not the grid's."""
        return self.offsets_ned_km

    @cached_property
    def scales(self) -> Vector:
        """Each station's least-squares scale factor, beyond the gain that its windows have."""
        waveforms, rows = self.waveforms, self.waveforms.station_of_row
        power = np.bincount(rows, self.synthetics**2)
        wanted = np.bincount(rows, self.synthetics * waveforms.data) / np.maximum(power, 1e-12)
        return np.clip(wanted * waveforms.gains, *SCALE_LIMITS) / waveforms.gains

    @cached_property
    def predicted(self) -> Vector:
        """The synthetics after the scale factors."""
        return self.synthetics * self.scales[self.waveforms.station_of_row]

    @cached_property
    def station_misfits(self) -> Vector:
        """Each station's part of ``misfit``."""
        data = self.waveforms.data
        return np.bincount(self.waveforms.station_of_row, (self.predicted - data) ** 2) / (
            data @ data
        )

    @property
    def misfit(self) -> float:
        """The squared residuals over the squared data."""
        return float(self.station_misfits.sum())

    @property
    def variance_reduction(self) -> float:
        """1 - misfit."""
        return max(1 - self.misfit, 0.0)

    @property
    def stress_drop_mpa(self) -> float:
        """That of a circular crack of this area."""
        return crack_stress_drop_mpa(self.moment_nm, self.area_km2)

    @property
    def end_ned_km(self) -> Vector:
        """The centre of the last twentieth of the moment in the nodes above a tenth of the peak."""
        order = self.rupture_times_s.argsort(kind="stable")
        moments = (self.weights * self.ruptured.ravel())[order]
        last = np.diff((moments.cumsum() - 0.95 * moments.sum()).clip(0), prepend=0)
        return last @ self.offsets_ned_km[order] / last.sum()

    def share_outside(self, band: Band) -> float:
        """The share of the moment that lies outside a band."""
        return float(self.moment_shares[~band.holds(self.offsets_ned_km)].sum())

    @property
    def region_shares(self) -> Vector:
        """Each region's share of the moment."""
        count = len(self.fault.regions.mechanisms)
        return np.bincount(self.labels, self.moment_shares, count).astype(np.float64)

    @property
    def region_order(self) -> list[int]:
        """The regions in order of their mean time; any without slip come last."""
        shares = self.region_shares
        times_s = np.bincount(self.labels, self.moment_shares * self.rupture_times_s, shares.size)
        return np.argsort(np.where(shares > 0, times_s / shares.clip(1e-300), np.inf)).tolist()

    def mechanism(self, region: int) -> NodalPlane:
        """A region's mechanism, as the nodal plane that is nearer to the fault's."""
        return nearest_plane(self.fault.regions.mechanisms[region], self.fault.plane)

    def _mechanism_between(self, first: float, last: float) -> NodalPlane:
        """The best double couple of the moment released between two shares of the whole."""
        order = self.rupture_times_s.argsort(kind="stable")
        moments = np.diff(self.moment_shares[order].cumsum().clip(first, last), prepend=first)
        summed = MomentTensor(tuple(moments @ self.fault.regions.tensors[self.labels[order]]))
        return nearest_plane(summed.planes[0], self.fault.plane)

    @property
    def first_mechanism(self) -> NodalPlane:
        """That of the first fifth of the moment."""
        return self._mechanism_between(0, 0.2)

    @property
    def last_mechanism(self) -> NodalPlane:
        """That of the last fifth."""
        return self._mechanism_between(0.8, 1)

    @property
    def reversals(self) -> tuple[str, ...]:
        """The windows that the first mechanism and the last radiate to with opposite signs."""
        ends = Regions((self.first_mechanism, self.last_mechanism)).tensors
        rays = ((trace.id, trace.ray.excitation) for trace in self.waveforms.traces)
        return tuple(name for name, ray in rays if ray is not None and (ends @ ray.real).prod() < 0)

    @property
    def tensor(self) -> MomentTensor:
        """The sum of all nodes' tensors."""
        return MomentTensor(tuple(self.moment_nm * self.region_shares @ self.fault.regions.tensors))

    def moment_rates_nm_s(self, times_s: Vector) -> Vector:
        """The source time function of each region, a row each."""
        shapes = trapezoid(times_s - self.rupture_times_s[:, None], self.fault.node_duration_s)
        members = self.labels == np.arange(len(self.fault.regions.mechanisms))[:, None]
        return self.moment_nm * (members * self.moment_shares) @ shapes


RAMP = 0.4
"""The share of a node's duration over which its trapezoid rises, and again falls."""


def trapezoid(times_s: Vector, duration_s: float) -> Vector:
    """A node's moment rate, of unit area."""
    rise = np.minimum(times_s, duration_s - times_s) / (RAMP * duration_s)
    return rise.clip(0, 1) / ((1 - RAMP) * duration_s)
