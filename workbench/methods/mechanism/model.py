"""What is assumed about the fault, and the slip and fit that follow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from workbench.display import Brief
from workbench.earth.crust import Crust
from workbench.earth.ray import Medium
from workbench.faulting.slip import Slip
from workbench.methods.mechanism.regions import Regions, nearest_plane
from workbench.methods.mechanism.waveforms import Band, Vector, Waveforms
from workbench.results.check import Check, Rule, Severity
from workbench.results.fits import Fits
from workbench.results.origin import Origin
from workbench.results.slip_history import SlipHistory, trapezoid
from workbench.results.wording import listed
from workbench.source.fault import FaultGrid
from workbench.source.scaling import crack_stress_drop_mpa
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

SCALE_LIMITS = (0.5, 2.0)
"""How far a station's scale factor may go; beyond it, a wrong mechanism could hide."""
RAMP = 0.4
"""The share of a node's duration over which its trapezoid rises, and again falls."""
SIDES = ("back_km", "forward_km", "top_km", "bottom_km")
"""The setting that holds each side of a shallow fault."""
_EDGE_NAMES = ("back", "forward", "upper", "lower")

FAULT_EDGE = Rule(
    name="fault edge",
    measure="largest ratio of the moment on an edge of the fault to that of a usual row or column",
    needs="at most",
    limit=1.0,
    severity=Severity.WARNING,
    failure="Slip reaches the {edges} of the fault. Move {them} outward with {settings} to see "
    "whether slip goes farther.",
    written="{:.2f}",
    note="It is made for a shallow source, in place of `grid edge`. The surface is no edge.",
)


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
        What the cells add up to, in N m: the event's moment, or with the setting
        ``moment="records"`` the ``inverted_moment_nm``.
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
    def origin(self) -> Origin:  # type: ignore[override]
        """The earthquake, and whether its data are synthetic."""
        return Origin(self.waveforms.event, self.waveforms.synthetic)

    @cached_property
    def fits(self) -> Fits:
        """The windows, and what this model predicts for them."""
        data = self.waveforms
        pairs = zip(data.traces, data.rows, strict=True)
        predicted_m = [self.predicted[rows] / trace.weight for trace, rows in pairs]
        return data.as_fits().with_predictions(predicted_m)

    @property
    def moment_ratio(self) -> float:
        """The moment that the records give, over the event's."""
        return float(self.weights.sum())

    @property
    def inverted_moment_nm(self) -> float:
        """The sum of the cells' moments that fits the records, before any scaling.

        The stations' gains have a median of one, so this is what the median station sees.
        """
        return self.moment_ratio * (self.waveforms.event.moment_nm or 0.0)

    @cached_property
    def slip_history(self) -> SlipHistory:
        """Each cell's trapezoids, one for each time window."""
        shares = self.cells.shares if self.cells else np.ones((self.weights.size, 1))
        return SlipHistory(
            window_s=self.fault.node_duration_s, ramp=RAMP, lags_s=self.fault.lags_s, shares=shares
        )

    @property
    def _crust(self) -> Crust:
        return self.waveforms.crust or super()._crust

    @property
    def _cell_columns(self) -> Mapping[str, NDArray[Any]]:
        return {"region": self.labels + 1}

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
        shares = self.moment_shares[:, None] * self.slip_history.shares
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
    def mechanisms_deg(self) -> Vector:
        """Each cell's strike, dip and rake: its region's, with the cell's own turn of the rake."""
        regions = range(len(self.fault.regions.mechanisms))
        angles = np.array([astuple(self.mechanism(each)) for each in regions], float)[self.labels]
        if self.cells:
            angles[:, 2] = (angles[:, 2] + self.cells.turns_deg + 180) % 360 - 180
        return angles

    @property
    def cell_mechanisms(self) -> list[NodalPlane]:
        """The same as nodal planes."""
        return self.rupture.mechanisms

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

    @property
    def edge_loads(self) -> Vector:
        """The moment on the back, forward, upper and lower edge, over that of a usual line."""
        shares = self.moment_shares.reshape(self.grid.shape)
        columns = shares.sum(axis=0)
        rows = shares.sum(axis=1)
        loads = np.r_[columns[[0, -1]] / (columns @ columns), rows[[0, -1]] / (rows @ rows)]
        if self.grid.cut_at_surface:
            loads[2] = 0
        return loads

    @property
    def checks(self) -> tuple[Check, ...]:
        """Whether the fault is large enough for the slip."""
        if self.cells is None:
            return super().checks
        loads = self.edge_loads
        piled = np.flatnonzero(loads >= min(float(FAULT_EDGE.limit), loads.max()))
        edges = listed([_EDGE_NAMES[each] for each in piled])
        check = FAULT_EDGE.check(
            loads.max(),
            edges=f"{edges} edges" if piled.size > 1 else f"{edges} edge",
            them="them" if piled.size > 1 else "it",
            settings=listed([SIDES[each] for each in piled]),
        )
        return (check,)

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
    def turn_deg(self) -> float:
        """The Kagan angle between the first mechanism and the last."""
        first = MomentTensor.from_plane(self.first_mechanism)
        return kagan_angle_deg(first, MomentTensor.from_plane(self.last_mechanism))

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
        shapes = trapezoid(times_s - starts_s[..., None], self.fault.node_duration_s, RAMP)
        return np.einsum("cw,cwt->ct", shares, shapes)

    def moment_rates_nm_s(self, times_s: Vector) -> Vector:
        """The source time function of each region, a row each."""
        members = self.labels == np.arange(len(self.fault.regions.mechanisms))[:, None]
        return self.moment_nm * members @ self.cell_rates(times_s)


Curves = Mapping[tuple[int, bool], Sequence[Model]]
"""Models in order of speed, by the plane's number and by whether slip is confined to the band."""
