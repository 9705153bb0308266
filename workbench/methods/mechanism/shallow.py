"""Slip on a shallow fault: Green's functions through layers, several time windows and a free rake.

This is the multiple time window inversion of Olson & Apsel (1982) and Hartzell & Heaton (1983).
With one window and one rake it is McGuire et al.'s (1997) eq. 3.
"""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft, sparse

from workbench.errors import InputError
from workbench.methods.mechanism.inversion import bent
from workbench.methods.mechanism.model import RAMP, Cells, Fault, Model
from workbench.methods.mechanism.rectangle import rectangle_grid, usual_size_km
from workbench.methods.mechanism.regions import Regions
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.processing.waveforms import Waveform
from workbench.solve.gram import GramProblem, Single
from workbench.solve.smoothing import second_differences
from workbench.source.fault import apparent_delay_s

REACH = 1.3
"""The durations within which a time window may open."""
_FINE = 32  # table entries in a period of the low-pass corner
_HIGHEST = 3.2  # times that corner, where the filter passes a thousandth
_DEPTHS_IN_ROW = 4
_KEPT_TABLES = 12
_MOMENT_COST = 0.01  # of the squared data, for the event's whole moment
_MOST_UNKNOWNS, _MOST_ENTRIES = 6000, 60_000_000

Table = list[tuple[Vector, Single]]
"""For each of a window's rays, its slowness and its pulses as (6, rows of cells, times)."""


class ShallowSystem:
    """Every cell's pulse in every time window, for one fault geometry and any mechanisms.

    It is used as `WaveformSystem` is. The unknowns are slip, scaled so that they are shares of the
    event's moment where the rigidity is the hypocentre's. So it is slip that is smoothed, in each
    window and at each of two rakes, and it need not vanish at the surface.
    """

    def __init__(self, waveforms: Waveforms, settings: Settings, fault: Fault) -> None:
        assert waveforms.crust is not None
        self.waveforms = waveforms
        self.fault = fault
        self._settings = settings
        self.grid = grid = rectangle_grid(waveforms, settings, fault)
        self._offsets = bent(grid, fault) if fault.curved else grid.offsets_ned_km
        self.offsets_s = grid.offsets_ned_km / fault.rupture_velocity_km_s
        starts_s = grid.distances_km[:, None] / fault.rupture_velocity_km_s + fault.lags_s
        live = starts_s <= max(REACH * waveforms.duration_s, starts_s.min())
        self._live = live & fault.band.holds(self._offsets)[:, None] if fault.band else live
        self._cells, _ = np.nonzero(self._live)
        self._turns_deg = (-fault.rake_range_deg, fault.rake_range_deg)[
            : 1 + bool(fault.rake_range_deg)
        ]
        count = self._cells.size * len(self._turns_deg)
        if not 0 < count <= min(_MOST_UNKNOWNS, _MOST_ENTRIES / waveforms.data.size):
            raise InputError(
                f"{count:,} unknowns and {waveforms.data.size:,} samples are too many, or none: "
                "raise cell_km, or lower time_windows or lowpass_hz"
            )

        steps = (np.arange(_DEPTHS_IN_ROW) + 0.5) / _DEPTHS_IN_ROW - 0.5
        down_km = grid.down_dip_km[:, None] + grid.cell_km * steps
        depth_km = max(waveforms.event.depth_km, waveforms.crust.floor_km)
        depths_km = depth_km + down_km * math.sin(math.radians(grid.plane.dip))
        stiffness = waveforms.crust.rigidities_pa(depths_km) / waveforms.medium.rigidity_pa
        self._stiffness = stiffness.mean(axis=1).repeat(grid.shape[1])
        self._lead = round(_FINE * (2 + 0.25 * waveforms.lowpass_hz * depths_km.max()))
        self._tables = self._kept_tables(depths_km, stiffness)
        level = self._offsets[self._cells] * (1, 1, 0) * (not fault.point)
        self._indices = [
            [self._index(trace, starts_s[self._live], level, *ray) for ray in table]
            for trace, table in zip(waveforms.traces, self._tables, strict=True)
        ]
        self._last: tuple[Regions, GramProblem] | None = None

    def _kept_tables(self, depths_km: Vector, stiffness: Vector) -> list[Table]:
        """They do not depend on the speed, the strike or the onsets, so the windows keep them."""
        waveforms, kept = self.waveforms, self.waveforms.tables
        what = waveforms.structures[0], waveforms.lowpass_hz, self.fault.node_duration_s
        key = *what, self._settings.t_star_scale, depths_km.round(6).tobytes()
        tables = kept[key] = kept.pop(key, {})
        for old in list(kept)[:-_KEPT_TABLES]:
            kept.pop(old, None)
        for trace in waveforms.traces:
            if trace.id not in tables:
                tables[trace.id] = self._table(trace, depths_km, stiffness)
        return [tables[trace.id] for trace in waveforms.traces]

    def _table(self, trace: Waveform, depths_km: Vector, stiffness: Vector) -> Table:
        """A unit of slip in one time window, averaged down each row, and filtered as data are."""
        band, node_s = self.waveforms.passband, self.fault.node_duration_s
        step_s = 1 / (_FINE * band.lowpass_hz)
        used = self._lead + round(trace.times_s[-1] / step_s) + _FINE
        ringing_s = 1.5 / band.highpass_hz + (2 / band.cutoff_hz if band.cutoff_hz else 0)
        count = fft.next_fast_len(used + round(min(ringing_s / step_s, 8 * used)), True)
        hertz = np.arange(0, _HIGHEST * band.lowpass_hz, 1 / (count * step_s), dtype=np.float64)
        pulse = np.sinc(hertz * RAMP * node_s) * np.sinc(hertz * (1 - RAMP) * node_s) / step_s
        pulse = pulse * np.exp(-2j * np.pi * hertz * (node_s / 2 + self._lead * step_s))
        pulse *= band.gain(hertz) * (self.waveforms.event.moment_nm or 0) / _DEPTHS_IN_ROW
        terms = self.waveforms.structures[0].terms(
            trace.window, depths_km.ravel(), hertz, self._settings.t_star_scale, trace.length_s
        )
        table = []
        for slowness, spectra in terms:
            rows = np.einsum("rd,rdef->erf", stiffness, spectra.reshape(*stiffness.shape, 6, -1))
            pulses = fft.irfft(rows * pulse, count)[..., :used].astype(np.float32)
            pulses[..., 0] = 0  # stands for all earlier times
            table.append((slowness, pulses))
        return table

    def _index(
        self, trace: Waveform, starts_s: Vector, level_km: Vector, slowness: Vector, pulses: Single
    ) -> NDArray[np.int32]:
        """Where each unknown's samples lie in a ray's table, with its rows laid end to end."""
        per_s, size = _FINE * self.waveforms.lowpass_hz, pulses.shape[-1]
        first = np.rint(self._lead - apparent_delay_s(starts_s, level_km, [slowness]) * per_s)
        index = first.astype(np.int32) + np.rint(trace.times_s * per_s).astype(np.int32)
        rows = (self._cells // self.grid.shape[1]).astype(np.int32)
        return index.clip(0, size - 1) + size * rows[:, None]

    def _rays(self) -> Iterator[tuple[slice, float, Single, NDArray[np.int32]]]:
        """Each ray's rows of the data, their weight, its pulses as (6, any), and their index."""
        data = self.waveforms
        for trace, rows, table, indices in zip(
            data.traces, data.rows, self._tables, self._indices, strict=True
        ):
            for (_, pulses), index in zip(table, indices, strict=True):
                yield rows, trace.weight * trace.gain, pulses.reshape(6, -1), index

    @property
    def penalty(self) -> sparse.csc_array:
        """What the smoothing multiplies, a column for each unknown.

        It smooths over one length, from the event's size, whatever the plane and the cells.
        """
        (rows, columns), windows = self.grid.shape, self.fault.windows
        free_top = np.arange(rows * columns) < columns * self.grid.cut_at_surface
        bends = second_differences(self.grid.shape) + sparse.diags_array(free_top.astype(float))
        bends = sparse.kron(bends, sparse.eye_array(windows), format="csc")[:, self._live.ravel()]
        length_km = 0.4 * math.sqrt(math.prod(usual_size_km(self.waveforms.event)))
        size = (length_km / self.grid.cell_km) ** 2 * math.sqrt(rows * columns * windows) / 4
        size *= float(np.linalg.norm(self.waveforms.data))
        return sparse.csc_array(sparse.block_diag([size * bends] * len(self._turns_deg)))

    def kernel(self, regions: Regions) -> Single:
        """A column for each unknown: rake by rake, then cell by cell, then window by window."""
        tensors = regions.turned(self.fault.plane, self._turns_deg).astype(np.float32)
        labels = regions.labels(self.offsets_s)[self._cells, None]
        columns = np.zeros((len(tensors), labels.size, self.waveforms.data.size), np.float32)
        for rows, weight, pulses, index in self._rays():
            radiated = (np.float32(weight) * tensors @ pulses).reshape(len(tensors), -1)
            columns[..., rows] += radiated.take(index + labels * pulses.shape[1], axis=1)
        return columns.reshape(-1, columns.shape[-1]).T

    @property
    def costs(self) -> Vector:
        """What each unknown adds to the misfit, so that slip must be seen to be there."""
        return np.tile(_MOMENT_COST * self._stiffness[self._cells].clip(0.5), len(self._turns_deg))

    def problem(self, regions: Regions, groups: NDArray[np.intp] | None = None) -> GramProblem:
        """The least-squares problem for some mechanisms, with the rows in any groups."""
        data = self.waveforms.data
        return GramProblem(self.kernel(regions), data, self.penalty, groups, self.costs)

    def element_synthetics(self, moments: Vector, like: Model | None = None) -> Vector:
        """Synthetics of each row of cell moments, timed as in a model: (rows, 6, samples)."""
        assert like is not None and like.cells is not None
        slips = (moments / self._stiffness)[:, self._cells] * like.cells.shares[self._live]
        used = np.flatnonzero(slips.any(axis=0))
        slips = slips[:, used].astype(np.float32)
        synthetics = np.zeros((6, len(moments), self.waveforms.data.size))
        for rows, weight, pulses, index in self._rays():
            synthetics[..., rows] += weight * (slips @ pulses.take(index[used], axis=1))
        return synthetics.transpose(1, 0, 2)

    def recalibrated(self, waveforms: Waveforms) -> "ShallowSystem":
        """The system for the same windows with other onsets and gains. It shares the pulses."""
        other = copy(self)
        other.waveforms, other._last = waveforms, None
        return other

    def serves(self, fault: Fault) -> bool:
        """Whether another fault has this geometry."""
        regions = fault.regions if fault.curved else self.fault.regions
        return replace(fault, smoothing=self.fault.smoothing, regions=regions) == self.fault

    def solve(self, fault: Fault, near: Model | None = None) -> Model:
        """The model for a fault that this system serves. One ``near`` to it saves time."""
        if self._last is None or self._last[0] != fault.regions:
            self._last = fault.regions, self.problem(fault.regions)
        x = self._last[1].solve(fault.smoothing, self.start_from(near))
        return self.model(fault, x, self._last[1].predicted(x))

    def model(self, fault: Fault, x: Vector, synthetics: Vector) -> Model:
        """The model whose unknowns are ``x``."""
        data = self.waveforms
        if not x.any():
            raise InputError(f"{data.source}: no slip with this mechanism fits at all")
        unknowns = np.zeros((len(self._turns_deg), *self._live.shape))
        unknowns[:, self._live] = x.reshape(len(unknowns), -1)
        slip = np.exp(1j * np.radians(self._turns_deg)) @ unknowns.sum(axis=2)
        shares = unknowns.sum(axis=0) / unknowns.sum(axis=(0, 2)).clip(1e-300)[:, None]
        rigidities_pa = self._stiffness * data.medium.rigidity_pa
        cells = Cells(
            shares=shares,
            turns_deg=np.angle(slip, deg=True),
            rigidities_pa=rigidities_pa,
            unknowns=unknowns,
        )
        weights = np.abs(slip) * self._stiffness
        return Model(
            waveforms=data,
            fault=fault,
            grid=self.grid,
            offsets_ned_km=self._offsets,
            labels=fault.regions.labels(self.offsets_s),
            weights=weights,
            synthetics=synthetics,
            medium=data.medium,
            moment_nm=self._settings.scaled_moment_nm(data.event.moment_nm or 0.0, weights.sum()),
            cells=cells,
        )

    def start_from(self, near: Model | None) -> Vector | None:
        """Another model's slip at the same places and times."""
        if (
            not (near and near.cells)
            or abs(near.fault.plane.normal @ self.fault.plane.normal) < 0.8
        ):
            return None
        numbers = np.arange(1.0, near.weights.size + 1)
        cells = self.grid.resampled(near.grid, numbers, 1).astype(np.intp) - 1
        starts_s = self.grid.distances_km[:, None] / self.fault.rupture_velocity_km_s
        lags_s = starts_s + self.fault.lags_s - near.rupture_times_s[cells, None]
        windows = np.rint(lags_s / ((1 - RAMP) * near.fault.node_duration_s)).astype(np.intp)
        known = (cells[:, None] >= 0) & (windows >= 0) & (windows < near.fault.windows)
        slips = near.cells.unknowns[:, cells[:, None], windows * known] * known
        rakes = len(self._turns_deg)
        slips = slips if len(slips) == rakes else slips.sum(axis=0, keepdims=True).repeat(rakes, 0)
        return slips[:, self._live].ravel()
