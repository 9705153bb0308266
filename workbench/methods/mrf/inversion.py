"""Antolik, Dreger & Romanowicz's (1999) eq. 4: slip on a plane from moment rate functions."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workbench.errors import InputError
from workbench.methods.mrf.model import SlipModel
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates
from workbench.solve.filters import GAUSSIAN_REACH, filtered_boxcar, gaussian_width_s
from workbench.solve.nonnegative import NonNegativeProblem
from workbench.solve.smoothing import first_differences
from workbench.source.fault import FaultGrid, apparent_delay_s

_CELLS_ACROSS = 33
_REACH = 1.25  # rupture toward the stations looks shorter than it is
_SUBSAMPLES = 256
_ALIKE = 0.8  # the cosine between planes whose slip is alike enough to start from
_MAX_KERNEL_ENTRIES = 60_000_000


def fault_grid(
    rates: MomentRates,
    settings: Settings,
    plane_number: int,
    speed_km_s: float,
    across: int | None = None,
) -> FaultGrid:
    """The grid of the settings, or else one that just holds what this speed can rupture.

    A grid that scales with the speed gives every speed the same number of cells and the same
    resolution in time, so that it favours none of them in a search. ``across`` limits the cells on
    a side.
    """
    if rates.event.planes is None:
        raise InputError(
            f"{rates.source}: the event has no mechanism; give --mechanism STRIKE/DIP/RAKE"
        )
    side_km = settings.grid_km or 2 * _REACH * speed_km_s * rates.duration_s
    cell_km = settings.cell_km or side_km / _CELLS_ACROSS
    cell_km = max(cell_km, side_km / across) if across else cell_km
    angles = settings.model_dump(include={"strike", "dip"}, exclude_none=True)
    plane = replace(rates.event.planes[plane_number - 1], **angles)
    return FaultGrid.square(plane, side_km, cell_km, rates.event.depth_km)


class FaultSystem:
    """The matrices B and S for one plane, speed and rise time, ready for any smoothing.

    A column of ``kernel`` is one cell's boxcar as every station sees it, through the same low-pass
    as the data. Only the ``live`` cells have a column: the others would be seen outside some
    station's window, where the moment rate is zero, and so cannot slip.

    ``penalty`` is scaled so that smoothing is dimensionless and means the same on any grid:
    the solver minimises |Bx - d|² / |d|² + smoothing² L⁴ ∫|∇u|² dA, where u is the share of the
    moment per unit area and L a quarter of the front's run in the event's duration.
    """

    def __init__(
        self,
        rates: MomentRates,
        settings: Settings,
        plane_number: int,
        speed_km_s: float,
        rise_time_s: float,
    ) -> None:
        self.rates, self.plane_number = rates, plane_number
        self.speed_km_s, self.rise_time_s = speed_km_s, rise_time_s
        self.grid = grid = fault_grid(rates, settings, plane_number, speed_km_s)
        delays = apparent_delay_s(
            grid.distances_km / speed_km_s, grid.offsets_ned_km, rates.slowness_ned_s_km
        )
        centres = delays + rise_time_s / 2
        inside = (centres >= rates.times_s[0]) & (centres <= rates.times_s[-1])
        self.live = np.flatnonzero(inside.all(axis=1))
        if rise_time_s > rates.times_s[-1]:
            raise InputError(
                f"setting rise_time_s={rise_time_s:g}: longer than the moment rate functions, "
                f"{rates.times_s[-1]:.3g} s"
            )
        self.kernel = _kernel(rates, delays[self.live], rise_time_s)
        self.data = rates.values.ravel()
        self._size = float(np.linalg.norm(self.data))
        length_cells = speed_km_s * rates.duration_s / 4 / grid.cell_km
        self.penalty = first_differences(grid.shape)[:, self.live] * (self._size * length_cells**2)
        self._problem: NonNegativeProblem | None = None

    def solve(self, smoothing: float, near: SlipModel | None = None) -> SlipModel:
        """The slip model. One ``near`` to it saves time, and does not change the answer."""
        if self._problem is None:
            self._problem = NonNegativeProblem(self.kernel, self.data, self.penalty)
        solution = self._problem.solve(smoothing, self.start_from(near))
        parameters = self._problem.effective_parameters(solution.x, smoothing)
        return self.model(solution.x, smoothing, parameters)

    def reweighted(self, station_weights: NDArray[np.float64]) -> NonNegativeProblem:
        """The problem in which each station's squared residuals count so many times."""
        rows = np.repeat(
            np.sqrt(station_weights)[self.rates.station_index], self.rates.times_s.size
        )
        kernel = self.kernel.copy()
        kernel.data *= rows[kernel.indices]
        kernel.eliminate_zeros()
        return NonNegativeProblem(kernel, self.data * rows, self.penalty)

    def model(self, x: NDArray[np.float64], smoothing: float, parameters: float = 0) -> SlipModel:
        """The slip model whose live cells have the weights ``x``."""
        if not x.any():
            raise InputError(f"{self.rates.source}: no positive slip fits these functions at all")
        weights = np.zeros(self.grid.distances_km.size)
        weights[self.live] = x
        return SlipModel(
            rates=self.rates,
            grid=self.grid,
            plane_number=self.plane_number,
            rupture_velocity_km_s=self.speed_km_s,
            rise_time_s=self.rise_time_s,
            smoothing=smoothing,
            weights=weights,
            predicted=(self.kernel @ x).reshape(self.rates.values.shape),
            roughness=float(np.linalg.norm(self.penalty @ x)) / self._size,
            effective_parameters=parameters,
            medium=self.rates.medium,
            moment_nm=self.rates.moment_nm,
        )

    def start_from(self, near: SlipModel | None) -> NDArray[np.float64] | None:
        """Another model's weights, moved to the cells that rupture at the same times."""
        if near is None or abs(near.plane.normal @ self.grid.plane.normal) < _ALIKE:
            return None
        stretch = near.rupture_velocity_km_s / self.speed_km_s
        return self.grid.resampled(near.grid, near.weights, stretch)[self.live]


def _kernel(
    rates: MomentRates, delays_s: NDArray[np.float64], rise_time_s: float
) -> sparse.csc_array:
    """Low-passed boxcars at the given delays (cells × functions), looked up from one table."""
    cells, functions = delays_s.shape
    samples, interval_s = rates.times_s.size, rates.interval_s
    reach_s = GAUSSIAN_REACH * gaussian_width_s(rates.lowpass_hz)
    width = math.ceil((rise_time_s + 2 * reach_s) / interval_s)
    if cells * functions * width > _MAX_KERNEL_ENTRIES:
        raise InputError(
            f"{cells:,} cells and {functions} functions make a kernel of more than "
            f"{_MAX_KERNEL_ENTRIES:,} entries: raise cell_km, or lower lowpass_hz or the rise time"
        )
    lags = np.arange(width) + (np.arange(_SUBSAMPLES)[:, None] + 0.5) / _SUBSAMPLES
    table = filtered_boxcar(lags * interval_s - reach_s, rise_time_s, rates.lowpass_hz)

    position = (delays_s - reach_s - rates.times_s[0]) / interval_s
    first = np.ceil(position)
    values = table.take(((first - position) * _SUBSAMPLES).astype(np.intp), axis=0, mode="clip")
    rows = first.astype(np.int32)[:, :, None] + np.arange(width, dtype=np.int32)
    overhang = (first < 0) | (first + width > samples)
    values[overhang] *= (rows[overhang] >= 0) & (rows[overhang] < samples)
    rows[overhang] = rows[overhang].clip(0, samples - 1)
    rows += (np.arange(functions, dtype=np.int32) * samples)[:, None]
    starts = np.arange(cells + 1, dtype=np.int32) * (functions * width)
    return sparse.csc_array((values.ravel(), rows.ravel(), starts), (functions * samples, cells))
