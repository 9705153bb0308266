"""Point sources with time functions of triangles (Nábělek 1984), and their synthetics."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workbench.display import Brief
from workbench.methods.nondc.body_waves import BodyWaves, Spectra
from workbench.methods.nondc.estimate import Array
from workbench.results.fits import Fits
from workbench.solve.parallel import Task, search_map


@dataclass(frozen=True, eq=False)
class Point(Brief):
    """One point source. ``mechanism`` is a unit vector on the deviatoric basis.

    Triangles of half duration ``half_s`` peak at ``peaks_s``, and have the areas ``areas_nm``.
    The point may move on the map at ``drift_ned_km_s``, and is at its offset at its centroid time.
    """

    mechanism: Array
    offset_ned_km: Array
    peaks_s: Array
    half_s: float
    areas_nm: Array
    drift_ned_km_s: Array | None = None

    @property
    def coefficients(self) -> Array:
        """The whole tensor, on the deviatoric basis."""
        return np.asarray(self.mechanism * self.areas_nm.sum())

    @property
    def centroid_time_s(self) -> float:
        """The mean time of the moment rate."""
        return float(np.average(self.peaks_s, weights=self.areas_nm))

    @property
    def distance_km(self) -> float:
        """From the epicentre, on the map."""
        return float(np.hypot(*self.offset_ned_km[:2]))

    def times_s(self, per_triangle: int = 1) -> Array:
        """Times from the start of the first triangle to the end of the last, through each peak."""
        steps = np.arange(-per_triangle, per_triangle * self.peaks_s.size + 1) / per_triangle
        return np.asarray(self.peaks_s[0] + self.half_s * steps)

    def with_areas(self, areas_nm: Array) -> Point:
        """With another time function, on the same track."""
        other = replace(self, areas_nm=areas_nm)
        if self.drift_ned_km_s is None:
            return other
        run_km = self.drift_ned_km_s * (other.centroid_time_s - self.centroid_time_s)
        return replace(other, offset_ned_km=self.offset_ned_km + run_km)

    def shape(self, times_s: Array) -> Array:
        """The moment rate, scaled to unit area."""
        triangles = (1 - np.abs(times_s[:, None] - self.peaks_s) / self.half_s).clip(0)
        return np.asarray(triangles @ self.areas_nm / (self.half_s * self.areas_nm.sum()))

    def time_by(self, share: float) -> float:
        """When this share of the moment has been released."""
        times_s = np.linspace(self.peaks_s[0] - self.half_s, self.peaks_s[-1] + self.half_s, 500)
        released = np.cumsum(self.shape(times_s))
        return float(times_s[np.searchsorted(released, share * released[-1])])

    def triangles(self, omega: Array) -> Spectra:
        """The spectra of unit triangles, a row each."""
        shape = np.sinc(omega * self.half_s / (2 * np.pi)) ** 2
        return np.asarray(shape * np.exp(-1j * np.outer(self.peaks_s, omega)))


@dataclass(frozen=True, eq=False)
class Model(Brief):
    """Points, a time shift for each trace, and the logarithm of a gain for each station."""

    waves: BodyWaves
    points: tuple[Point, ...]
    shifts_s: Array
    log_gains: Array

    def with_point(self, index: int, point: Point) -> Model:
        """With one point replaced."""
        return replace(self, points=(*self.points[:index], point, *self.points[index + 1 :]))

    @cached_property
    def greens(self) -> tuple[Spectra, ...]:
        """Each point's Green's spectra, with the shifts and gains."""
        waves = self.waves
        path = np.exp(
            self.log_gains[waves.stations, None] - 1j * np.outer(self.shifts_s, waves.omega)
        )
        return tuple(waves.greens(point.offset_ned_km) * path[:, None] for point in self.points)

    @cached_property
    def triangles(self) -> tuple[Spectra, ...]:
        """Each point's unit triangles as they are seen: (traces or 1, triangles, omega)."""
        waves, found = self.waves, []
        for point in self.points:
            found.append(point.triangles(waves.omega)[None])
            if point.drift_ned_km_s is not None:
                gains = waves.slowness[:, 0] @ point.drift_ned_km_s
                sooner_s = np.outer(gains, point.peaks_s - point.centroid_time_s)
                found[-1] = found[-1] * np.exp(1j * sooner_s[..., None] * waves.omega)
        return tuple(found)

    @cached_property
    def spectra(self) -> Spectra:
        """The synthetics' spectra, as (traces, points, frequencies)."""
        parts = [
            point.mechanism @ greens * (point.areas_nm @ triangles)
            for point, greens, triangles in zip(
                self.points, self.greens, self.triangles, strict=True
            )
        ]
        return np.stack(parts, axis=1)

    @cached_property
    def predicted(self) -> Array:
        """The weighted synthetics."""
        return self.waves.sampled(self.spectra.sum(axis=1))

    @cached_property
    def residual(self) -> Array:
        """Weighted records less synthetics."""
        return self.waves.observed - self.predicted

    @property
    def misfit(self) -> float:
        """The residual's power over the records'."""
        return float(np.sum(self.residual**2) / np.sum(self.waves.observed**2))

    @property
    def fits(self) -> Fits:
        """The windows and their synthetics, in metres."""
        waves = self.waves
        predicted_m = self.predicted / waves.weights.max(axis=1, keepdims=True)
        pairs = zip(waves.traces, predicted_m, strict=True)
        return waves.as_fits().with_predictions(fit[trace.inside] for trace, fit in pairs)

    @property
    def centre_ned_km(self) -> Array:
        """The centre of the points' moments."""
        sizes = [point.areas_nm.sum() for point in self.points]
        return np.average([point.offset_ned_km for point in self.points], 0, sizes)

    @property
    def station_misfits(self) -> Array:
        """The residual's power at each station."""
        return np.asarray(np.bincount(self.waves.stations, np.sum(self.residual**2, axis=1)), float)

    def triangle_kernel(self, index: int) -> Array:
        """The synthetics of one point's unit triangles, as (traces, triangles, samples)."""
        point = self.points[index]
        radiated = point.mechanism @ self.greens[index]
        return self.waves.sampled(radiated[:, None] * self.triangles[index])

    def tensor_kernel(self, index: int) -> Array:
        """The synthetics of the five basis tensors with one point's time function."""
        point = self.points[index]
        rate = point.areas_nm @ self.triangles[index]
        return self.waves.sampled(self.greens[index] * rate[:, None])

    @cached_property
    def lag_kernel(self) -> Array:
        """The change in the synthetics when a point is 1 s later, as (traces, points, samples)."""
        return self.waves.sampled(-1j * self.waves.omega * self.spectra)


def search_models(
    waves: BodyWaves, fit: Callable[[Task], Model], tasks: Iterable[Task]
) -> list[Model]:
    """A model of these windows for each task. Only its parameters come back from an executor."""

    def parameters(task: Task) -> tuple[tuple[Point, ...], Array, Array]:
        model = fit(task)
        return model.points, model.shifts_s, model.log_gains

    return [Model(waves, *each) for each in search_map(parameters, tasks, threads=False)]
