"""What is assumed about the fault, and the slip and fit that follow."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.display import Brief
from workbench.earth.ray import Medium
from workbench.faulting.slip import Slip
from workbench.methods.mechanism.regions import Regions, nearest_plane
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.source.fault import FaultGrid
from workbench.source.scaling import crack_stress_drop_mpa
from workbench.source.second_moments import SecondMoments, second_moments
from workbench.source.tensor import MomentTensor, NodalPlane

SCALE_LIMITS = (0.5, 2.0)
"""How far a station's scale factor may go; beyond it, a wrong mechanism could hide."""


@dataclass(frozen=True)
class Fault:
    """Everything that enters eq. 3 other than linearly.

    Slip is confined to ``band`` if there is one. A ``curved`` fault bends to follow each region's
    own plane. A ``point`` has the same nodes and times, all at the hypocentre.

    A shallow fault's cells slip in ``windows`` overlapping time windows, at rakes within
    ``rake_range_deg`` of their region's. ``growth`` stretches its back, forward, upper and lower
    side.
    """

    plane: NodalPlane
    rupture_velocity_km_s: float
    node_duration_s: float
    smoothing: float
    regions: Regions
    band: Band | None = None
    curved: bool = False
    point: bool = False
    windows: int = 1
    rake_range_deg: float = 0.0
    growth: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)

    @property
    def lags_s(self) -> Vector:
        """When each time window opens, after the front. Equal windows add up to a flat top."""
        return (1 - RAMP) * self.node_duration_s * np.arange(self.windows, dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Cells(Brief):
    """What a shallow model has for each cell beyond its moment.

    ``shares`` has a column for each time window, and rows that sum to one. ``turns_deg`` is the
    rake, from the region's. ``unknowns`` is the solution itself, as (rakes, cells, windows).
    """

    shares: Vector
    turns_deg: Vector
    rigidities_pa: Vector
    unknowns: Vector


@dataclass(frozen=True, eq=False)
class Model(Slip):
    """The solution of McGuire et al.'s (1997) eq. 3. Arrays over nodes follow ``grid``.

    ``weights`` is their m, in units of the event's moment. ``synthetics`` are weighted like the
    waveforms' ``data``, before the stations' scale factors.

    Attributes
    ----------
    waveforms
        The data.
    fault
        Its plane, speed and regions, with their mechanisms.
    grid
        The fault's cells.
    offsets_ned_km
        Each node's place from the hypocentre, in km.
    labels
        Each node's region.
    weights
        Each node's share of the event's moment.
    synthetics
        The fit.
    medium
        Wave speeds and density at the source.
    moment_nm
        The scalar moment, in N m.
    cells
        The fault's cells at each depth.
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
    cells: Cells | None = None

    @property
    def rupture_times_s(self) -> Vector:
        """When the front reaches each cell. With several time windows, slip may come later."""
        return self.grid.distances_km / self.fault.rupture_velocity_km_s

    @property
    def rigidities_pa(self) -> Vector:
        """In layers, that at each cell's own depth."""
        return self.cells.rigidities_pa if self.cells else super().rigidities_pa

    @cached_property
    def pulses(self) -> tuple[Vector, Vector]:
        """When each time window opens, and its share of the moment: both as (cells, windows)."""
        shares = self.moment_shares[:, None] * (self.cells.shares if self.cells else 1.0)
        return self.rupture_times_s[:, None] + self.fault.lags_s, shares

    @cached_property
    def rupture_velocity_km_s(self) -> float:  # type: ignore[override]
        """The front's, or with several time windows the speed at which the slip itself spreads.

        That is the moment-weighted regression of time on distance, and at most the front's speed.
        """
        (times_s, shares), front = self.pulses, self.fault.rupture_velocity_km_s
        distances_km = self.grid.distances_km - self.moment_shares @ self.grid.distances_km
        spread = self.moment_shares @ distances_km**2
        if self.fault.windows == 1 or spread < 1e-6 * self.grid.cell_km**2:
            return front
        return float(1 / max(distances_km @ (times_s * shares).sum(axis=1) / spread, 1 / front))

    @cached_property
    def second_moments(self) -> SecondMoments:
        """Length, width and duration from the spread of the moment."""
        (times_s, shares), plane, node_s = self.pulses, self.grid.plane, self.fault.node_duration_s
        return second_moments(
            self.offsets_ned_km.repeat(self.fault.windows, axis=0),
            times_s.ravel() + node_s / 2,
            shares.ravel(),
            self.moment_nm,
            cell_ned_km=self.grid.cell_km * np.array([plane.along_strike, plane.down_dip]),
            pulse_variance_s2=(RAMP**2 + (1 - RAMP) ** 2) * node_s**2 / 12,
            slip_ned=plane.slip,
        )

    @property
    def length_km(self) -> float:
        """That of the second moments."""
        return self.second_moments.length_km

    @cached_property
    def cell_mechanisms(self) -> list[NodalPlane]:
        """Each cell's region's mechanism, with the cell's own rake."""
        planes = [self.mechanism(region) for region in range(len(self.fault.regions.mechanisms))]
        if self.cells is None:
            return [planes[label] for label in self.labels]
        pairs = zip((planes[label] for label in self.labels), self.cells.turns_deg, strict=True)
        return [NodalPlane(p.strike, p.dip, (p.rake + turn + 180) % 360 - 180) for p, turn in pairs]

    @cached_property
    def cell_tensors(self) -> Vector:
        """Each cell's double couple of unit moment, a row each."""
        if self.cells is None:
            return self.fault.regions.tensors[self.labels]
        along, across = self.fault.regions.turned(self.fault.plane, (0, 90))[:, self.labels]
        turns = np.radians(self.cells.turns_deg)[:, None]
        return np.cos(turns) * along + np.sin(turns) * across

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
        """The centre of the last twentieth of the coherent slip.

        That is the slip above a tenth of the peak, less any patch with under a tenth of it.
        With several time windows, which spread faint slip widely, it is that above a fifth.
        """
        least_m = self.area_threshold * min(self.fault.windows, 2) * self.peak_slip_m
        patches = ndimage.label(self.slip_m > least_m, np.ones((3, 3)))[0].ravel()
        sizes = np.bincount(patches, self.weights * (patches > 0))
        order = self.rupture_times_s.argsort(kind="stable")
        moments = (self.weights * (sizes >= min(0.1 * sizes.sum(), sizes.max()))[patches])[order]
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
        summed = MomentTensor(tuple(moments @ self.cell_tensors[order]))
        return nearest_plane(summed.planes[0], self.fault.plane)

    @property
    def first_mechanism(self) -> NodalPlane:
        """That of the first fifth of the moment, or of a shallow fault's smaller first region."""
        opening = self.region_shares[self.region_order[0]] if self.cells else 1.0
        return self._mechanism_between(0, min(0.2, opening))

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
        return MomentTensor(tuple(self.moment_nm * self.moment_shares @ self.cell_tensors))

    def cell_rates(self, times_s: Vector) -> Vector:
        """Each cell's moment rate as a share of the whole moment per second: (cells, times)."""
        starts_s, shares = self.pulses
        shapes = trapezoid(times_s - starts_s[..., None], self.fault.node_duration_s)
        return np.einsum("cw,cwt->ct", shares, shapes)

    def moment_rates_nm_s(self, times_s: Vector) -> Vector:
        """The source time function of each region, a row each."""
        members = self.labels == np.arange(len(self.fault.regions.mechanisms))[:, None]
        return self.moment_nm * members @ self.cell_rates(times_s)


RAMP = 0.4
"""The share of a node's duration over which its trapezoid rises, and again falls."""


def trapezoid(times_s: Vector, duration_s: float) -> Vector:
    """A node's moment rate, of unit area."""
    rise = np.minimum(times_s, duration_s - times_s) / (RAMP * duration_s)
    return rise.clip(0, 1) / ((1 - RAMP) * duration_s)
