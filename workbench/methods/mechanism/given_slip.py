"""The synthetics of a given slip model in this method's windows, with nothing inverted."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workbench.errors import InputError
from workbench.methods.mechanism.waveforms import Vector, Waveforms
from workbench.processing.waveforms import Waveform
from workbench.progress import say
from workbench.results.rupture import Rupture
from workbench.source.tensor import MomentTensor

Spectrum = NDArray[np.complex128]

_HIGHEST = 3.2  # times the low-pass corner, where the filter passes a thousandth
_DEPTHS_IN_CELL = 4
_DEPTH_STEP_KM_HZ = 0.05  # over the low-pass corner: a sixtieth of the shortest S wave
_MOST_DEPTHS, _MOST_ENTRIES = 400, 20_000_000
_SHIFTS = 61


def aligned_synthetics(rupture: Rupture, waveforms: Waveforms) -> list[Vector]:
    """Each window's synthetic, in metres.

    The model's hypocentre arrives at the onset, which may move as far as in an inversion.
    """
    band = waveforms.passband
    longest_s = max(each.times_s[-1] for each in waveforms.traces)
    period_s = 2 * (longest_s + rupture.moment_rate()[0][-1]) + 2 / band.highpass_hz
    hertz = np.arange(0, _HIGHEST * band.lowpass_hz, 1 / period_s, dtype=np.float64)
    cells = np.flatnonzero(rupture.slip_m)
    if cells.size * hertz.size > _MOST_ENTRIES:
        raise InputError(
            f"{cells.size:,} cells at {hertz.size:,} frequencies are too many to model; "
            "lower lowpass_hz, or give a model with larger cells"
        )
    rates = _rate_spectra(rupture, cells, hertz) * band.gain(hertz)
    depths_km, tensors = _tensors_by_depth(rupture, cells, waveforms)
    level_km = rupture.offsets_ned_km[cells] * (1, 1, 0)
    deeper_km = rupture.origin.event.depth_km - waveforms.event.depth_km
    structure, t_star_scale = waveforms.structures[0], waveforms.settings.t_star_scale
    synthetics = []
    for trace in waveforms.traces:
        say(trace.id)
        spectrum = np.zeros(hertz.size, complex)
        terms = structure.terms(trace.window, depths_km, hertz, t_star_scale, trace.length_s)
        for slowness, greens in terms:
            sooner_s = level_km @ slowness - deeper_km * trace.ray.slowness_ned_s_km[2]
            radiated = tensors @ (rates * np.exp(2j * np.pi * np.outer(sooner_s, hertz)))
            spectrum += (greens.reshape(radiated.shape) * radiated).sum(axis=0)
        synthetics.append(_aligned(trace, 2 * spectrum / period_s, hertz))
    return synthetics


def _rate_spectra(rupture: Rupture, cells: NDArray[np.intp], hertz: Vector) -> Spectrum:
    """The moment rates of some cells, as (cells, frequencies)."""
    history = rupture.known_history
    stretched_hz = np.outer(history.cell_stretches[cells], hertz)
    cycles = stretched_hz * history.window_s
    windows = np.zeros(cycles.shape, complex)
    for lag_s, shares in zip(history.lags_s, history.shares[cells].T, strict=True):
        windows += shares[:, None] * np.exp(-2j * np.pi * stretched_hz * lag_s)
    pulses = np.sinc(history.ramp * cycles) * np.sinc((1 - history.ramp) * cycles)
    delays = np.exp(-2j * np.pi * (np.outer(rupture.rupture_times_s[cells], hertz) + cycles / 2))
    return rupture.moments_nm[cells, None] * windows * pulses * delays


def _tensors_by_depth(
    rupture: Rupture, cells: NDArray[np.intp], waveforms: Waveforms
) -> tuple[Vector, sparse.csr_array]:
    """Some depths, and the cells' unit tensors spread over them, as (depths × 6, cells)."""
    heights_km = [each.cell_width_km * each.plane.down_dip[2] for each in rupture.segments]
    steps = (np.arange(_DEPTHS_IN_CELL) + 0.5) / _DEPTHS_IN_CELL - 0.5
    within_km = np.outer(np.array(heights_km)[rupture.segment_numbers[cells] - 1], steps)
    points_km = rupture.origin.event.depth_km + rupture.offsets_ned_km[cells, 2:] + within_km
    step_km = max(_DEPTH_STEP_KM_HZ / waveforms.lowpass_hz, np.ptp(points_km) / _MOST_DEPTHS)
    levels, which = np.unique(np.round(points_km / step_km), return_inverse=True)
    mechanisms = rupture.mechanisms
    units = np.array([MomentTensor.from_plane(mechanisms[k]).ned_nm for k in cells])
    values, rows, columns = np.broadcast_arrays(
        units[:, None, :] / _DEPTHS_IN_CELL,
        6 * which.reshape(*points_km.shape, 1) + np.arange(6),
        np.arange(cells.size)[:, None, None],
    )
    entries = values.ravel(), (rows.ravel(), columns.ravel())
    floor_km = waveforms.crust.floor_km if waveforms.crust else 0.0
    depths_km = np.maximum(levels * step_km, floor_km)
    return depths_km, sparse.csr_array(entries, shape=(6 * levels.size, cells.size))


def _aligned(trace: Waveform, spectrum: Spectrum, hertz: Vector) -> Vector:
    """The synthetic under the delay within the onset's leeway that correlates best."""
    delays_s = np.append(0, np.linspace(*trace.leeway_s, _SHIFTS) - trace.onset_s)
    delayed = spectrum * np.exp(-2j * np.pi * np.outer(delays_s, hertz))
    trials = (delayed @ np.exp(2j * np.pi * np.outer(hertz, trace.times_s))).real
    sizes = np.linalg.norm(trials, axis=1).clip(1e-300)
    best = int(np.argmax(trials @ trace.values / sizes))
    return trials[best]
