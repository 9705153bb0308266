"""Where a later subevent lies, from its delays behind the first (Kuge & Kawakatsu's eq. 4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from workbench.display import Brief
from workbench.methods.nondc.estimate import Array, solve_normal
from workbench.methods.nondc.model import Model
from workbench.solve.directions import DirectionFit, unit_vectors


@dataclass(frozen=True, eq=False)
class Delays(Brief):
    """The time between two subevents' pulses on each trace: τ - slowness · offset.

    The paper prints the second term with a plus, which holds for the opposite direction.
    ``weights`` are inverse variances up to a factor, so a trace on a node counts for little.
    """

    delays_s: Array
    slowness_ned_s_km: Array
    weights: Array

    def locate(self, scale_km: float = np.inf) -> tuple[float, Array]:
        """τ and the offset that minimise eq. 4, damped for an offset of about ``scale_km``."""
        slowness, delays_s = self.slowness_ned_s_km, self.delays_s
        offset = DirectionFit(slowness, delays_s, weights=self.weights).damped_vector(scale_km)
        return float(np.average(delays_s + slowness @ offset, weights=self.weights)), offset

    def variance(self, azimuth_deg: ArrayLike, plunge_deg: ArrayLike) -> tuple[Array, Array]:
        """V of eq. 4 for trial directions, and the distance along each, which may be negative."""
        fit = DirectionFit(self.slowness_ned_s_km, self.delays_s, weights=self.weights)
        toward = unit_vectors(azimuth_deg, np.subtract(90, plunge_deg))
        return fit.squares_along(toward), fit.length_along(toward)


def measure_delays(model: Model, index: int) -> Delays:
    """Each trace's delay of one point's centroid, by sliding both synthetic pulses along it."""
    waves, first, point = model.waves, model.points[0], model.points[index]
    kernel = np.concatenate([model.lag_kernel, waves.sampled(model.spectra)], axis=1)
    contrast = np.zeros(kernel.shape[1])
    contrast[[0, index]] = -1, 1
    left = np.sum(model.residual**2, axis=1)
    lags_s, weights = np.zeros((2, len(kernel)))
    for k, (rows, residual) in enumerate(zip(kernel, model.residual, strict=True)):
        row = solve_normal(rows @ rows.T, contrast, 1e-3)
        lags_s[k], weights[k] = row @ rows @ residual, 1 / (row @ contrast)
    weights /= left + np.median(left)
    reach_s, slowness = 0.5 / waves.band.lowpass_hz, waves.slowness[:, 0]
    gap_s = point.centroid_time_s - first.centroid_time_s
    modelled_s = gap_s - slowness @ (point.offset_ned_km - first.offset_ned_km)
    return Delays(modelled_s + lags_s.clip(-reach_s, reach_s), slowness, weights / weights.max())


def _as_seen(delays: Delays, model: Model, index: int) -> Delays:
    """Delays say nothing of depth where depth phases are part of the pulse."""
    if not model.waves.overlapped:
        return delays
    down_km = model.points[index].offset_ned_km[2] - model.points[0].offset_ned_km[2]
    slowness = delays.slowness_ned_s_km
    return Delays(delays.delays_s + down_km * slowness[:, 2], slowness * (1, 1, 0), delays.weights)


def place_errors_km(model: Model, index: int, delays: Delays) -> Array:
    """Standard deviations of a later point's north, east and down, from the scatter of its delays.

    A subevent is no point, so no delay is taken to be better than a fifth of its spread in time.
    Along a direction that the rays do not see, the error is what the front could have run.
    """
    point, seen = model.points[index], _as_seen(delays, model, index)
    reach_km = model.waves.medium.vs_km_s * max(point.centroid_time_s, point.half_s) / 2
    time_s, offset = seen.locate(reach_km)
    weights, slowness = seen.weights / seen.weights.sum(), seen.slowness_ned_s_km
    variance = weights @ (seen.delays_s - time_s + slowness @ offset) ** 2
    variance += (0.2 * (point.time_by(0.84) - point.time_by(0.16)) / 2) ** 2
    centred, count = slowness - weights @ slowness, max(1 / (weights @ weights) - 4, 1)
    normal = centred.T * weights @ centred * count / variance + np.eye(3) / reach_km**2
    return np.sqrt(np.linalg.inv(normal).diagonal())


def relocated(model: Model) -> Model:
    """The later points where their delays put them, within P's reach."""
    moved, waves = model, model.waves
    for index, point in enumerate(model.points[1:], 1):
        gap_s = point.centroid_time_s - model.points[0].centroid_time_s
        since_s = max(point.centroid_time_s, point.half_s)
        delays = measure_delays(model, index)
        _, offset = _as_seen(delays, model, index).locate(waves.medium.vs_km_s * since_s / 2)
        offset /= max(1.0, float(np.linalg.norm(offset)) / (waves.medium.vp_km_s * since_s))
        offset[2] = max(offset[2], -0.5 * waves.event.depth_km)
        delay_s = np.average(
            delays.delays_s + delays.slowness_ned_s_km @ offset, weights=delays.weights
        )
        peaks_s = point.peaks_s + delay_s - gap_s
        moved = moved.with_point(index, replace(point, offset_ned_km=offset, peaks_s=peaks_s))
    return moved
