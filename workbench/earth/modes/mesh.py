"""Radial elements of varying degree, fitted to the waves that they must carry.

A function of radius is held as its Legendre coefficients in every element, end to end.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.modes.model import DENSITY, VPV, VSH, VSV, Array, RadialModel

Integers = NDArray[np.int64]

_DECAY = 8.0  # the mesh ends where every mode has fallen by this many factors of e
_RAYLEIGH_SPEED = 0.87  # its least share of the S speed, at a Poisson's ratio of zero
_LONGEST_PHASE = 16.0  # radians across one element
_STRAIN_ERROR = 2e-3


@dataclass(frozen=True, eq=False)
class Mesh(Brief):
    """Elements between ``edges_m``, from the bottom up, and the polynomial degree of each."""

    edges_m: Array
    degrees: Integers

    @property
    def starts(self) -> Integers:
        """Where each element's coefficients begin, and last their total number."""
        return np.concatenate([[0], np.cumsum(self.degrees + 1)])

    def rows(self, radii_m: Array) -> tuple[Array, Array]:
        """Matrices from coefficients to values and to slopes (per metre) at these radii.

        On an edge the lower element counts. Below the mesh everything is zero.
        """
        starts, top = self.starts, int(self.degrees.max())
        element = np.clip(np.searchsorted(self.edges_m, radii_m) - 1, 0, len(self.degrees) - 1)
        half = np.diff(self.edges_m)[element] / 2
        local = np.clip((radii_m - self.edges_m[element]) / half - 1, -1, 1)
        powers = legendre.legvander(local, top)
        used = np.arange(top + 1) <= self.degrees[element, None]
        point, power = np.nonzero(used & (radii_m >= self.edges_m[0])[:, None])
        values, slopes = np.zeros((2, len(radii_m), starts[-1]))
        where = point, starts[element[point]] + power
        values[where] = powers[point, power]
        slopes[where] = (powers[:, :-1] @ _derivative(top))[point, power] / half[point]
        return values, slopes

    def quadrature(self, counts: Integers) -> tuple[Array, Array]:
        """Gauss points, so many in each element, and their weights for an integral over r² dr."""
        half = np.diff(self.edges_m) / 2
        nodes, weights = np.concatenate([_gauss(int(count)) for count in counts], axis=1)
        radii = np.repeat(self.edges_m[:-1] + half, counts) + np.repeat(half, counts) * nodes
        return radii, np.repeat(half, counts) * weights * radii**2

    def basis(self, loose: NDArray[np.bool_], *, clamped: bool) -> Array:
        """Coefficients of the shape functions, one to a column.

        They are continuous, except that a ``loose`` element has one degree less and is free of its
        neighbours. If ``clamped``, the continuous ones vanish at the bottom.
        """
        starts = self.starts
        shapes = np.zeros((starts[-1], starts[-1]))
        column, joined = 0, False
        for element, (start, degree) in enumerate(zip(starts, self.degrees, strict=False)):
            if loose[element]:
                shapes[start : start + degree, column : column + degree] = np.eye(degree)
                column, joined = column + degree, False
                continue
            if joined:
                shapes[start : start + 2, column - 1] = 0.5, -0.5
            elif element or not clamped:
                shapes[start : start + 2, column] = 0.5, -0.5
                column += 1
            inner = np.arange(degree - 1)
            shapes[start + inner, column + inner] = -1.0
            shapes[start + inner + 2, column + inner] = 1.0
            shapes[start : start + 2, column + degree - 1] = 0.5
            column, joined = column + degree, True
        return shapes[:, :column]


def fitted_mesh(
    model: RadialModel,
    span_m: tuple[float, float],
    orders: tuple[float, float],
    omegas: tuple[float, float],
) -> Mesh:
    """A mesh for modes between two angular orders, with at most these frequencies (rad/s) at each.

    It covers ``span_m``, less the depths that none of those modes reaches.
    """
    breaks = model.breaks_m[(model.breaks_m >= span_m[0]) & (model.breaks_m <= span_m[1])]
    fractions = (np.arange(48) + 0.5) / 48
    radii = (breaks[:-1, None] + np.diff(breaks)[:, None] * fractions).ravel()
    steps = np.repeat(np.diff(breaks) / len(fractions), len(fractions))
    medium = model.at(radii)
    speeds = np.where(medium[VSV] > 0, np.minimum(medium[VSV], medium[VSH]), medium[VPV])

    slowest = _RAYLEIGH_SPEED * speeds
    for below in np.flatnonzero(np.diff(medium[VSV] > 0)):
        slowest[below : below + 2] = 0.95 * _stoneley_speed(medium[:, below : below + 2])

    squares = (orders[0] / radii) ** 2 - (omegas[0] / slowest) ** 2
    below_all_waves = np.logical_and.accumulate(squares > 0)
    decay = np.cumsum((np.sqrt(np.abs(squares)) * steps * below_all_waves)[::-1])[::-1]
    lost = np.flatnonzero(decay > _DECAY)
    bottom = radii[lost[-1]] if len(lost) else breaks[0]
    if len(lost) and medium[VSV, lost[-1]] == 0:
        # A thin sheet of fluid on the mesh's rigid floor would guide a slow wave of its own.
        roof = radii[(radii > bottom) & (medium[VSV] > 0)][0]
        deep_enough = radii[radii <= min(bottom, roof * math.exp(-_DECAY / orders[0]))]
        bottom = deep_enough[-1] if len(deep_enough) else breaks[0]
    breaks = np.concatenate([[bottom], breaks[breaks > bottom]])

    edges, degrees = [bottom], []
    for low, high in pairwise(breaks):
        inside = (radii >= low) & (radii <= high)
        wavenumber = max(omegas[1] / speeds[inside].min(), (orders[1] + 2) / high)
        pieces = math.ceil(wavenumber * (high - low) / _LONGEST_PHASE)
        for top in np.linspace(low, high, pieces + 1)[1:]:
            allowed = _STRAIN_ERROR * math.exp(min(np.interp(top, radii, decay) / 2, 3.0))
            degrees.append(_degree(wavenumber * (high - low) / pieces, allowed))
            edges.append(top)
    return Mesh(np.array(edges), np.array(degrees))


def _stoneley_speed(sides: Array) -> float:
    """Speed of the wave on a flat boundary of solid and fluid, from the model's two columns there.

    Under the mantle the fluid is the denser, and the wave has only two thirds of the S speed.
    """
    fluid, solid = sides.T[np.argsort(sides[VSV])]
    speeds = min(solid[VSV], fluid[VPV]) * np.linspace(0.05, 0.999, 200)
    s, p, acoustic = (np.sqrt(1 - (speeds / v) ** 2) for v in (solid[VSV], solid[VPV], fluid[VPV]))
    loading = fluid[DENSITY] / solid[DENSITY] * (1 - s**2) ** 2 * p / acoustic
    return float(speeds[(1 + s**2) ** 2 - 4 * s * p + loading < 0].max(initial=speeds[0]))


def _degree(phase: float, allowed: float) -> int:
    """The degree at which the slope of a sine of so many radians is fitted within ``allowed``."""
    degree = 3  # with less, the shear strain would not vanish cleanly at the surface
    while 2 * (phase / 4) ** degree / math.factorial(degree) > allowed:
        degree += 1
    return degree


@cache
def _gauss(count: int) -> Array:
    return np.array(legendre.leggauss(count)) if count else np.zeros((2, 0))


@cache
def _derivative(degree: int) -> Array:
    return np.asarray(legendre.legder(np.eye(degree + 1)), dtype=float)
