"""Eq. 4 with each record's own terms and noise, and a prior that keeps slip compact.

Smoothing alone spreads slip, since a wider patch is a smoother one. Here the roughness is measured
against the patch's own size, and slip far outside the patch is charged for.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workbench.display import Brief
from workbench.errors import InputError
from workbench.methods.mrf.inversion import fault_grid
from workbench.methods.mrf.settings import Settings
from workbench.methods.mrf.station_terms import Array, StationTerms, Window
from workbench.solve.filters import filtered_boxcar
from workbench.solve.quadratic import nonnegative_minimum
from workbench.solve.smoothing import first_differences
from workbench.source.fault import FaultGrid, apparent_delay_s

# The prior, in units of χ². docs/validation.md says on what it was set.
_ROUGHNESS = 1.0
_COMPACTNESS = 6.0
_RIM = 1.4  # the mean of (m² / 2)² over a crack, with m the distance in standard deviations
_USUAL_RISE, _RISE_SCATTER = 0.12, 0.4  # of the duration; in its logarithm
_SUBSAMPLES = 16


@dataclass(frozen=True, eq=False)
class Patch(Brief):
    """Where slip is expected: its centre and covariance on the plane, over the speed, so in s.

    ``roughness`` is ∫|∇u|² dA in those units, with u the share of the moment per unit area.
    """

    centre_s: Array
    covariance_s2: Array
    roughness: float = 0.0

    @classmethod
    def of(cls, x: Array, places_s: Array, cell_s: float, laplacian: sparse.coo_array) -> Patch:
        """That of some slip. It is never narrower than a cell."""
        shares = x / x.sum()
        centre_s = shares @ places_s
        covariance = ((places_s - centre_s).T * shares) @ (places_s - centre_s)
        curvatures = np.atleast_1d(laplacian @ shares)  # SciPy gives a scalar for a single cell
        roughness = float(shares @ curvatures) / cell_s**4
        return cls(centre_s, covariance + np.eye(2) * cell_s**2 / 4, roughness)

    @property
    def size_s4(self) -> float:
        """The square of its area."""
        return float((4 * np.pi) ** 2 * np.linalg.det(self.covariance_s2))


@dataclass(frozen=True, eq=False)
class Solution(Brief):
    """Slip for one speed and rise time, with whitened ``residuals`` and the ``common`` errors.

    ``prior`` is all of the cost but the records' misfits. ``pulses`` are what the records would be
    without terms of their own.
    """

    grid: FaultGrid
    speed_km_s: float
    rise_time_s: float
    weights: Array
    pulses: Array
    residuals: Array
    common: Array
    patch: Patch
    stiffness: float
    prior: float
    parameters: float

    @cached_property
    def misfits(self) -> Array:
        """Each record's χ²."""
        return (self.residuals**2).sum(axis=1)

    @property
    def cost(self) -> float:
        """What a search minimises: twice the negative logarithm of the posterior."""
        return float(self.misfits.sum()) + self.prior


@lru_cache(maxsize=8)
def _laplacian(shape: tuple[int, int]) -> sparse.coo_array:
    return sparse.coo_array(first_differences(shape).T @ first_differences(shape))


@dataclass(frozen=True, eq=False)
class JointSystem(Brief):
    """One plane's problem about some station terms and some patch.

    Plane 0 is a point source: the cells of plane 1, with no directivity. ``across`` limits the
    cells on a side; None takes the settings' own grid.
    """

    settings: Settings
    plane_number: int
    terms: StationTerms
    patch: Patch
    across: int | None

    @property
    def window(self) -> Window:
        """The records."""
        return self.terms.window

    @property
    def stiffness(self) -> float:
        """What multiplies the roughness: from the settings' smoothing, or the patch's size."""
        if self.settings.smoothing is None:
            return _ROUGHNESS * self.patch.size_s4
        return self.settings.smoothing**2 * self.unit_stiffness

    @property
    def unit_stiffness(self) -> float:
        """That of a smoothing of one, so that it means what it does in `FaultSystem`."""
        return self.terms.noise.signal * (self.window.rates.duration_s / 4) ** 4

    @property
    def smoothing(self) -> float:
        """The smoothing that `stiffness` amounts to, as its models report it."""
        return self.smoothing_of(self.stiffness)

    def smoothing_of(self, stiffness: float) -> float:
        """The smoothing that any stiffness amounts to, to three figures."""
        return float(f"{(stiffness / self.unit_stiffness) ** 0.5:.3g}")

    def solve(
        self,
        speed_km_s: float,
        rise_time_s: float,
        near: Solution | None = None,
        smoother: float = 1.0,
        counts: Array | None = None,
        *,
        parameters: bool = False,
    ) -> Solution:
        """The best slip. One ``near`` to it saves time, and does not change the answer.

        ``smoother`` multiplies the smoothing, and ``counts`` each record's χ². The effective number
        of ``parameters`` is found only if it is asked for.
        """
        rates, terms = self.window.rates, self.terms
        grid = fault_grid(rates, self.settings, self.plane_number or 1, speed_km_s, self.across)
        table, rows, live = self._boxcars(grid, speed_km_s, rise_time_s)
        places_s = grid.project(grid.offsets_ned_km)[:, :2] / speed_km_s
        cell_s, stiffness = grid.cell_km / speed_km_s, self.stiffness * smoother**2
        rough, stiff = _laplacian(grid.shape), stiffness / cell_s**4
        offsets = places_s - self.patch.centre_s
        spans = (offsets @ np.linalg.inv(self.patch.covariance_s2) * offsets).sum(axis=1) / 2
        charge = (_COMPACTNESS + stiffness * self.patch.roughness) * (spans**2 - _RIM) / 2

        roots = np.ones((len(rates.traces), 1)) if counts is None else np.sqrt(counts)[:, None]
        operator, data = terms.operator * roots[..., None], (terms.data * roots).ravel()
        common = (terms.common * roots[..., None]).reshape(data.size, -1)
        spread = np.linalg.inv(common.T @ common + np.eye(common.shape[1]))
        x = 1.0 * (spans < 1)
        if near is not None:
            x = grid.resampled(near.grid, near.weights, near.speed_km_s / speed_km_s)

        # Only cells that may slip get a column: those of the start, then those that the gradient
        # asks for.
        cells, new = np.empty(0, np.intp), np.flatnonzero(live & (x > 0))
        kernel, gram = np.empty((0, data.size)), np.empty((0, 0))
        flat = rows + len(table) * np.arange(len(rows))[:, None]
        if not new.size:
            new = np.flatnonzero(live)
        while new.size:
            block = np.empty((new.size, *terms.data.shape))
            np.matmul(table[rows[:, new]], operator, out=block.swapaxes(0, 1))
            block = block.reshape(new.size, -1)
            cross = kernel @ block.T
            gram = np.block([[gram, cross], [cross.T, block @ block.T]])
            cells, kernel = np.r_[cells, new], np.vstack([kernel, block]) if cells.size else block
            shared, penalty = kernel @ common, stiff * _among(rough, cells)
            matrix = gram - shared @ spread @ shared.T + penalty
            right = kernel @ data - shared @ spread @ (data @ common) - charge[cells]
            slips, x = nonnegative_minimum(matrix, right, x[cells]), np.zeros(x.size)
            x[cells] = slips
            left = data - slips @ kernel
            errors = spread @ (left @ common)
            left = (left - common @ errors).reshape(len(roots), -1, 1)
            pull = ((operator @ left)[..., 0] @ table.T).take(flat).sum(axis=0)
            pull -= stiff * (rough @ x) + charge
            pull[cells] = 0
            new = np.flatnonzero(live & (pull > 1e-6))
            new = new[np.argsort(-pull[new], kind="stable")[: 20 + cells.size // 2]]
        if not x.any():
            raise InputError(f"{rates.source}: no positive slip fits these functions at all")

        free, patch = slips > 0, Patch.of(x, places_s, cell_s, rough)
        pulses = slips[free] @ table[rows[:, cells[free]]]
        prior = self._prior(patch, stiffness, rise_time_s) + errors @ errors
        taken = float(free.sum())
        if parameters and stiff:
            among = np.ix_(free, free)
            taken -= np.trace(np.linalg.solve(matrix[among], penalty[among]))
        residuals = terms.data - (pulses[:, None] @ terms.operator)[:, 0] - terms.common @ errors
        return Solution(
            grid=grid,
            speed_km_s=speed_km_s,
            rise_time_s=rise_time_s,
            weights=x,
            pulses=pulses,
            residuals=residuals,
            common=errors,
            patch=patch,
            stiffness=stiffness,
            prior=float(prior),
            parameters=taken,
        )

    def _prior(self, found: Patch, stiffness: float, rise_time_s: float) -> float:
        """The cost of a patch's roughness at its own size, of that size, and of the rise time."""
        duration_s = self.window.rates.duration_s
        return (
            stiffness * found.roughness * found.size_s4 / self.patch.size_s4
            + _COMPACTNESS * math.log1p(found.size_s4 / (0.1 * duration_s) ** 4)
            + (math.log(rise_time_s / duration_s / _USUAL_RISE) / _RISE_SCATTER) ** 2
        )

    def _boxcars(
        self, grid: FaultGrid, speed_km_s: float, rise_time_s: float
    ) -> tuple[Array, NDArray[np.intp], NDArray[np.bool_]]:
        """Low-passed boxcars by delay; each record's row for each cell; the cells that can slip."""
        rates, times_s = self.window.rates, self.window.times_s
        slowness = rates.slowness_ned_s_km * bool(self.plane_number)
        delays_s = apparent_delay_s(grid.distances_km / speed_km_s, grid.offsets_ned_km, slowness).T
        centres_s = delays_s + rise_time_s / 2
        live = ((delays_s >= times_s[0]) & (centres_s <= rates.times_s[-1])).all(axis=0)
        if not live.any():
            raise InputError(
                f"setting rise_time_s={rise_time_s:g}: longer than the moment rate functions, "
                f"{rates.times_s[-1]:.3g} s"
            )
        step_s, count = rates.interval_s / _SUBSAMPLES, _SUBSAMPLES * times_s.size
        fine = filtered_boxcar(np.arange(-count, count) * step_s, rise_time_s, rates.lowpass_hz)
        table = fine[count + np.arange(0, count, _SUBSAMPLES) - np.arange(count)[:, None]]
        rows = np.rint((delays_s - times_s[0]) / step_s).astype(np.intp).clip(0, count - 1)
        return table, rows, live


def _among(matrix: sparse.coo_array, cells: NDArray[np.intp]) -> Array:
    place = np.full(matrix.shape[0], -1)
    place[cells] = np.arange(cells.size)
    dense = np.zeros((cells.size + 1,) * 2)
    dense[place[matrix.row], place[matrix.col]] = matrix.data
    return dense[:-1, :-1]
