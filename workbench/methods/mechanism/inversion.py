"""McGuire, Wiens, Shore & Bevis's (1997) eqs. 1-3: moment on a fault from P and SH waveforms."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial.transform import Rotation

from workbench.earth.greens import attenuation
from workbench.errors import InputError
from workbench.methods.mechanism.model import RAMP, Fault, Model
from workbench.methods.mechanism.regions import Regions, nearest_plane
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.processing.waveforms import Passband, Waveform
from workbench.solve.nonnegative import NonNegativeProblem
from workbench.solve.smoothing import second_differences
from workbench.source.fault import FaultGrid, apparent_delay_s

_CELLS_ACROSS = 33
_REACH = 1.2  # durations for which the front may run
_FINE = 64  # table entries in a period of the low-pass corner
_FAINT = 0.05  # of the direct ray's greatest size, under which a reflection is left out
_MAX_ENTRIES = 60_000_000
_BEND_STEPS = 16


@lru_cache(maxsize=1024)
def _wavelet(t_star_s: float, node_s: float, band: Passband, count: int) -> Vector:
    """A unit-area trapezoid, attenuated and filtered as the data are. It starts a quarter in."""
    step_s = 1 / (_FINE * band.lowpass_hz)
    frequencies = np.asarray(np.fft.rfftfreq(count, step_s), np.float64)
    spectrum = band.gain(frequencies)
    spectrum *= attenuation(frequencies, t_star_s)
    spectrum *= np.sinc(frequencies * RAMP * node_s) * np.sinc(frequencies * (1 - RAMP) * node_s)
    spectrum *= np.exp(-2j * np.pi * frequencies * (node_s / 2 + count // 4 * step_s))
    return np.fft.irfft(spectrum, count) / step_s


def fault_grid(waveforms: Waveforms, settings: Settings, fault: Fault) -> FaultGrid:
    """The grid of the settings, or else one that just holds what this speed can rupture."""
    side_km = settings.grid_km or 2 * _REACH * fault.rupture_velocity_km_s * waveforms.duration_s
    cell_km = settings.cell_km or side_km / _CELLS_ACROSS
    return FaultGrid.square(fault.plane, side_km, cell_km, waveforms.event.depth_km)


def bent(grid: FaultGrid, fault: Fault) -> Vector:
    """Node positions on a surface that, outward from the hypocentre, turns with each region."""
    turns = []
    for mechanism in fault.regions.mechanisms:
        normal = nearest_plane(mechanism, fault.plane).normal
        normal = normal * np.copysign(1, normal @ fault.plane.normal)
        turns.append(Rotation.align_vectors([normal], [fault.plane.normal])[0].as_matrix())
    flat, offsets = grid.offsets_ned_km, np.zeros_like(grid.offsets_ned_km)
    for share in (np.arange(_BEND_STEPS) + 0.5) / _BEND_STEPS:
        labels = fault.regions.labels(share * flat / fault.rupture_velocity_km_s)
        offsets += np.einsum("nij,nj->ni", np.array(turns)[labels], flat) / _BEND_STEPS
    return offsets


class WaveformSystem:
    """Every node's pulse along every ray, for one fault geometry and any mechanisms.

    A mechanism only scales those pulses, so changing one costs a multiplication and no new Green's
    function. The ``live`` nodes are those that the front reaches in 1.2 durations, within any band.
    The smoothing is dimensionless: the penalty is smoothing² L⁶ ∫(∇²u)² dA, where u is the share of
    the moment per unit area and L a quarter of the front's run in the event's duration.
    """

    costs = 0.0

    def __init__(self, waveforms: Waveforms, settings: Settings, fault: Fault) -> None:
        self.waveforms = waveforms
        self.fault = fault
        self._settings = settings
        self.grid = grid = fault_grid(waveforms, settings, fault)
        speed = fault.rupture_velocity_km_s
        self._offsets = (
            bent(grid, fault) if fault.curved else grid.offsets_ned_km * (not fault.point)
        )
        times_s = grid.distances_km / speed
        live = times_s <= _REACH * waveforms.duration_s
        self.live = np.flatnonzero(live & fault.band.holds(self._offsets) if fault.band else live)
        if self.live.size * waveforms.data.size > _MAX_ENTRIES:
            raise InputError(
                f"{self.live.size:,} nodes and {waveforms.data.size:,} samples make a kernel of "
                f"more than {_MAX_ENTRIES:,} entries: raise cell_km, or lower lowpass_hz"
            )
        self._last: tuple[Vector, NonNegativeProblem] | None = None
        self.offsets_s = grid.offsets_ned_km / speed
        self._terms = [self._pulses(trace, times_s[self.live]) for trace in waveforms.traces]
        length_cells = speed * waveforms.duration_s / 4 / grid.cell_km
        self._bends = second_differences(grid.shape)[:, self.live] * length_cells**3

    @property
    def penalty(self) -> sparse.csc_array:
        """What the smoothing multiplies, a column for each live node."""
        return self._bends * float(np.linalg.norm(self.waveforms.data))

    def recalibrated(self, waveforms: Waveforms) -> "WaveformSystem":
        """The system for the same windows with other onsets and gains. It shares the pulses."""
        other = copy(self)
        other.waveforms, other._last = waveforms, None
        return other

    def serves(self, fault: Fault) -> bool:
        """Whether another fault has this geometry."""
        regions = fault.regions if fault.curved else self.fault.regions
        return replace(fault, smoothing=self.fault.smoothing, regions=regions) == self.fault

    def _pulses(self, trace: Waveform, times_s: Vector) -> list[tuple[Vector, Vector]]:
        """For each ray, its weight for each tensor element and its pulse from each node (eq. 2)."""
        waveforms, terms = self.waveforms, []
        per_s = _FINE * waveforms.lowpass_hz
        count = 2 ** int(np.ceil(np.log2(per_s * 16 * waveforms.duration_s)))
        for ray in trace.window.rays:
            if ray.excitation is None or ray.peak_excitation < _FAINT * trace.ray.peak_excitation:
                continue
            t_star_s = round(ray.t_star_s * self._settings.t_star_scale, 2)
            table = _wavelet(t_star_s, self.fault.node_duration_s, waveforms.passband, count)
            delays_s = apparent_delay_s(times_s, self._offsets[self.live], [ray.slowness_ned_s_km])
            first = np.rint(count // 4 - (delays_s + ray.time_s - trace.ray.time_s) * per_s)
            index = first.astype(np.intp) + np.rint(trace.times_s * per_s).astype(np.intp)
            terms.append((ray.excitation.real, table.take(index, mode="clip")))
        return terms

    def _windows(self) -> Iterator[tuple[slice, list[tuple[Vector, Vector]]]]:
        """Each window's rows, and its rays' terms under its weight and gain."""
        waveforms = self.waveforms
        moment_nm = waveforms.event.moment_nm or 0
        for trace, rows, terms in zip(waveforms.traces, waveforms.rows, self._terms, strict=True):
            scale = trace.weight * trace.gain * moment_nm
            yield rows, [(scale * excitation, pulses) for excitation, pulses in terms]

    def kernel(self, regions: Regions) -> Vector:
        """Eq. 3's G, a column for each live node."""
        return self._columns(self._tensors(regions), slice(None))

    def _tensors(self, regions: Regions) -> Vector:
        return regions.tensors[regions.labels(self.offsets_s[self.live])]

    def _columns(self, tensors: Vector, nodes: slice | NDArray[np.intp]) -> Vector:
        tensors = tensors[nodes]
        columns = np.empty((len(tensors), self.waveforms.data.size))
        for rows, terms in self._windows():
            direct, *echoes = ((tensors @ each)[:, None] * pulses[nodes] for each, pulses in terms)
            columns[:, rows] = sum(echoes, direct)
        return columns.T

    def element_synthetics(self, moments: Vector, like: Model | None = None) -> Vector:
        """Synthetics of each row of node moments, for each tensor element: (rows, 6, samples)."""
        synthetics = np.zeros((len(moments), 6, self.waveforms.data.size))
        moments = moments[:, self.live]
        for rows, terms in self._windows():
            for excitation, pulses in terms:
                summed = moments @ pulses
                synthetics[:, :, rows] += excitation[:, None] * summed[:, None]
        return synthetics

    def solve(self, fault: Fault, near: Model | None = None) -> Model:
        """The model for a fault that this system serves. One ``near`` to it saves time.

        Products of unchanged columns are kept, so use a system from one thread at a time.
        """
        tensors = self._tensors(fault.regions)
        changed = (
            np.flatnonzero((tensors != self._last[0]).any(axis=1)) if self._last else self.live
        )
        if self._last and 2 * changed.size < self.live.size:
            problem = self._last[1]
            problem.overwrite(changed, self._columns(tensors, changed))
        else:
            kernel = self._columns(tensors, slice(None))
            problem = NonNegativeProblem(kernel, self.waveforms.data, self.penalty)
        self._last = tensors, problem
        solution = problem.solve(fault.smoothing, self.start_from(near))
        return self.model(fault, solution.x, solution.residual + self.waveforms.data)

    def model(self, fault: Fault, x: Vector, synthetics: Vector) -> Model:
        """The model whose live nodes have the moments ``x``."""
        if not x.any():
            raise InputError(f"{self.waveforms.source}: no slip with this mechanism fits at all")
        weights = np.zeros(len(self._offsets))
        weights[self.live] = x
        data = self.waveforms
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
        )

    def start_from(self, near: Model | None) -> Vector | None:
        """Another model's moments, moved to the nodes that rupture at the same times."""
        if near is None or abs(near.fault.plane.normal @ self.fault.plane.normal) < 0.8:
            return None
        stretch = near.fault.rupture_velocity_km_s / self.fault.rupture_velocity_km_s
        return self.grid.resampled(near.grid, near.weights, stretch)[self.live]
