"""A first model: pulses found one at a time in what the others leave (Kikuchi & Kanamori 1991)."""

from dataclasses import replace

import numpy as np
from scipy import fft

from workbench.errors import InputError
from workbench.methods.nondc.body_waves import BodyWaves
from workbench.methods.nondc.estimate import Array, solve_normal
from workbench.methods.nondc.fitting import realigned
from workbench.methods.nondc.model import Model, Point

_HALF_DURATIONS = (0.07, 0.13, 0.22, 0.35, 0.55)  # as shares of the expected duration
_LATEST = 1.6
_FINER = 2
_NODES = 7


def _best_pulse(
    waves: BodyWaves, shifts_s: Array, residual: Array, reach_km: float, down_km: float
) -> Point:
    """The triangle, time, place and tensor that explain most of a residual.

    One correlation with the Green's functions serves every place, since a place only delays it.
    """
    band, omega = waves.band, waves.omega
    axis = np.linspace(-reach_km, reach_km, _NODES if reach_km else 1)
    depths = axis[1:-1:2] if reach_km and not waves.overlapped else np.zeros(1)
    places = np.stack(np.meshgrid(axis, axis, depths), -1).reshape(-1, 3)
    step_s = waves.interval_s / _FINER
    peaks = np.arange(0, _LATEST * band.duration_s / step_s + 1, _FINER).astype(int)
    advances = np.rint(places @ waves.slowness[:, 0].T / step_s).astype(int)
    below = np.array([0, 0, down_km])
    greens = waves.greens(below) * np.exp(-1j * np.outer(shifts_s, omega))[:, None]
    cross = fft.rfft(residual * waves.weights, waves.size)[:, None] * greens.conj()
    distances_km = np.linalg.norm(places, axis=1)[:, None]
    reachable = distances_km <= waves.medium.vs_km_s * peaks * step_s
    best: tuple[float, Point] | None = None
    for half_s in band.duration_s * np.array(_HALF_DURATIONS):
        triangle = np.sinc(omega * half_s / (2 * np.pi)) ** 2
        kernel = waves.sampled(greens * triangle * np.exp(-1j * omega * half_s))
        inverse = solve_normal(np.einsum("kat,kbt->ab", kernel, kernel), np.eye(5), 1e-3)
        matches = _FINER * fft.irfft(cross * triangle, _FINER * waves.size).transpose(0, 2, 1)
        right = np.zeros((len(places), peaks.size, 5))
        for match, advance in zip(matches, advances.T, strict=True):
            right += match.take(peaks - advance[:, None], axis=0, mode="wrap")
        gains = np.sum(right @ inverse * right, axis=-1) * reachable
        place, time = np.unravel_index(gains.argmax(), gains.shape)
        if gains[place, time] > (best[0] if best else 0):
            tensor = inverse @ right[place, time]
            size, peak_s = np.linalg.norm(tensor), np.array([peaks[time] * step_s])
            point = Point(
                tensor / size, places[place] + below, peak_s, float(half_s), np.array([size])
            )
            best = gains[place, time], point
    if best is None:
        raise InputError(f"{waves.source}: the windows hold nothing that a source would explain")
    return best[1]


def stripped(
    waves: BodyWaves, count: int, shifts_s: Array, half_s: float, down_km: float = 0.0
) -> Model:
    """``count`` points in order of time, the first ``down_km`` below the hypocentre."""
    reach_km = 0.6 * waves.medium.vs_km_s * waves.band.duration_s if count > 1 else 0.0
    model = Model(waves, (), shifts_s, np.zeros(waves.stations.max() + 1))
    for _ in range(count):
        residual = model.residual if model.points else waves.observed
        found = _best_pulse(waves, shifts_s, residual, reach_km, down_km)
        model = replace(model, points=(*model.points, found))
    for _ in range(2):
        model = replace(model, points=tuple(sorted(model.points, key=lambda p: p.peaks_s[0])))
        for index in range(count):
            rest = model.residual + waves.sampled(model.spectra[:, index])
            found = _best_pulse(waves, model.shifts_s, rest, reach_km if index else 0.0, down_km)
            model = model.with_point(index, found)
        model = realigned(model)
    return _spread(model, half_s)


def _spread(model: Model, half_s: float) -> Model:
    """Share the source's time among the points, each filling its part with narrow triangles."""
    points = sorted(model.points, key=lambda point: point.peaks_s[0])
    peaks = np.array([point.peaks_s[0] for point in points])
    widths = np.array([point.half_s for point in points])
    borders = peaks[:-1] + np.diff(peaks) * widths[:-1] / (widths[:-1] + widths[1:])
    last_s = model.waves.band.duration_s * (1.3 if model.waves.layered else 1)  # not measured there
    ends = [*borders, max(peaks[-1] + 2 * widths[-1], last_s)]
    starts = [min(0, peaks[0] - widths[0]), *borders]
    spread = []
    for point, start_s, end_s in zip(points, starts, ends, strict=True):
        peaks_s = np.arange(start_s, end_s + half_s / 2, half_s, dtype=float)
        shares = (1 - np.abs(peaks_s - point.peaks_s[0]) / point.half_s).clip(1e-3)
        areas_nm = point.areas_nm[0] * shares / shares.sum()
        offset = point.offset_ned_km - points[0].offset_ned_km * (1, 1, not model.waves.layered)
        spread.append(Point(point.mechanism, offset, peaks_s, half_s, areas_nm))
    return replace(model, points=tuple(spread))
