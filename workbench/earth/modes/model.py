"""A spherical, transversely isotropic, attenuating Earth, as smooth layers. All in SI."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline, PPoly

from workbench.display import Brief
from workbench.errors import InputError

Array = NDArray[np.float64]

# m³/(kg s²), as in Mineos. Today's value is 0.03% larger.
GRAVITATION = 6.6723e-11

RADIUS, DENSITY, VPV, VSV, VPH, VSH, ETA, BULK_LOSS, SHEAR_LOSS = range(9)

_ROUGHNESS = 0.004  # the largest relative departure from a cubic inside one smooth piece


@dataclass(frozen=True, eq=False)
class RadialModel(Brief):
    """An Earth model. Two models with the same numbers are equal, whatever their names.

    ``knots`` has a row for each radius from the centre outwards, and a radius is repeated at a
    discontinuity. Its columns are radius (m), density (kg/m³), vpv, vsv, vph, vsh (m/s), η, 1/Qκ
    and 1/Qμ. Speeds hold at ``reference_period_s``; 0 means that they hold at every period.
    Between knots, density and speeds follow cubic splines, or straight lines if not ``splined``.
    """

    name: str
    knots: Array = field(repr=False)
    reference_period_s: float = 1.0
    splined: bool = True

    def __post_init__(self) -> None:
        knots = np.array(self.knots, dtype=float)
        knots.setflags(write=False)
        object.__setattr__(self, "knots", knots)
        if fault := _fault(knots):
            raise InputError(f"{self.name}: {fault}")
        if not 0 <= self.reference_period_s < np.inf:
            raise InputError(f"{self.name}: the reference period must be finite, and 0 s or more")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RadialModel) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the model's numbers."""
        rules = np.array([self.reference_period_s, self.splined], dtype=float)
        return hashlib.sha256(self.knots.tobytes() + rules.tobytes()).hexdigest()

    @property
    def radius_m(self) -> float:
        """Radius of the surface, which is the sea's if there is one."""
        return float(self.knots[-1, RADIUS])

    @cached_property
    def solid_shell_m(self) -> tuple[float, float]:
        """Inner and outer radius of the mantle and crust."""
        radii, solid = self.knots[:, RADIUS], self.knots[:, VSV] > 0
        top = radii[solid].max()
        return float(radii[~solid & (radii < top)].max(initial=0.0)), float(top)

    @property
    def sea_floor_km(self) -> float:
        """Depth of the top of the solid Earth; 0 without an ocean."""
        return (self.radius_m - self.solid_shell_m[1]) / 1e3

    def source_radii_m(self, depths_km: ArrayLike) -> Array:
        """Radii of sources at depths below the surface. One in the sea moves to the sea floor."""
        depths = np.atleast_1d(np.asarray(depths_km, dtype=float))
        bottom, top = self.solid_shell_m
        radii = self.radius_m - 1e3 * depths
        if not (usable := (depths >= 0) & (radii > bottom)).all():
            raise InputError(
                f"depth {depths[~usable][0]:g} km: not in the crust or mantle of {self.name}"
            )
        return np.minimum(radii, top)

    def at(self, radii_m: ArrayLike) -> Array:
        """The nine columns at these radii, as rows. On a discontinuity, the upper side."""
        return np.moveaxis(self._curves(radii_m), -1, 0)

    def gravity(self, radii_m: ArrayLike) -> Array:
        """Acceleration of gravity in m/s², at radii above zero."""
        return GRAVITATION * self._mass(radii_m) / np.square(radii_m)

    @cached_property
    def breaks_m(self) -> Array:
        """Radii between which the model is smooth: discontinuities, and sharp bends."""
        radii = [0.0]
        for layer in self._layers:
            radii += _smooth_tops(layer)
        return np.array(radii)

    @property
    def _layers(self) -> list[Array]:
        jumps = np.flatnonzero(np.diff(self.knots[:, RADIUS]) == 0) + 1
        return [layer for layer in np.split(self.knots, jumps) if len(layer) > 1]

    @cached_property
    def _curves(self) -> PPoly:
        pieces = []
        for layer in self._layers:
            piece = np.zeros((4, len(layer) - 1, 9))
            piece[2] = np.diff(layer, axis=0) / np.diff(layer[:, :1], axis=0)
            piece[3] = layer[:-1]
            if self.splined:
                for bottom, top in pairwise([layer[0, RADIUS], *_smooth_tops(layer)]):
                    first, last = np.searchsorted(layer[:, RADIUS], [bottom, top])
                    part = layer[first : last + 1]
                    spline = CubicSpline(part[:, RADIUS], part[:, DENSITY:BULK_LOSS])
                    piece[:, first:last, DENSITY:BULK_LOSS] = spline.c
            pieces.append(piece)
        return PPoly(np.concatenate(pieces, axis=1), np.unique(self.knots[:, RADIUS]))

    @cached_property
    def _mass(self) -> PPoly:
        density, bottoms = self._curves.c[..., DENSITY], self._curves.x[:-1]
        shell = np.zeros((6, len(bottoms)))
        for shift, factor in enumerate((1.0, 2 * bottoms, bottoms**2)):
            shell[shift : shift + 4] += 4 * np.pi * factor * density
        return PPoly(shell, self._curves.x).antiderivative()


def _smooth_tops(layer: Array) -> list[float]:
    """Tops of the pieces that a layer falls into when it is cut at its sharpest bends."""
    radii = layer[:, RADIUS]
    if len(layer) > 2:
        scales = np.maximum(layer[:, DENSITY:ETA].mean(axis=0), 1.0)
        curves = np.column_stack([layer[:, DENSITY:ETA] / scales, 3 * layer[:, SHEAR_LOSS]])
        dense = np.union1d(radii, np.linspace(radii[0], radii[-1], 12))
        degree = 3 if len(layer) > 4 else 1
        lines = np.column_stack([np.interp(dense, radii, curve) for curve in curves.T])
        powers = np.vander((dense - dense[0]) / np.ptp(dense), degree + 1)
        fitted = powers @ np.linalg.lstsq(powers, lines, rcond=None)[0]
        if np.abs(fitted - lines).max() > _ROUGHNESS:
            chord = curves[0] + np.outer(radii - radii[0], curves[-1] - curves[0]) / np.ptp(radii)
            cut = 1 + int(np.abs(curves - chord)[1:-1].max(axis=1).argmax())
            return _smooth_tops(layer[: cut + 1]) + _smooth_tops(layer[cut:])
    return [float(radii[-1])]


def _fault(knots: Array) -> str | None:
    """What makes a table unusable as a planet, if anything does."""
    if knots.ndim != 2 or knots.shape[1] != 9 or len(knots) < 2:
        return "a model needs two or more rows of nine values"
    if not np.isfinite(knots).all():
        return "a value is not a finite number"
    radii, density, vpv, vsv, vph, vsh, eta, bulk_loss, shear_loss = knots.T
    if radii[0] != 0 or not 1e6 <= radii[-1] <= 1e7:
        return "the model must run from the centre to a surface of radius 1,000 to 10,000 km"
    steps, fluid = np.diff(radii, prepend=0.0), vsv == 0
    slow, fast = np.minimum(vsv, vsh), np.maximum(vsv, vsh)
    faults = {
        "the rows are out of order": steps < 0,
        "the density is not from 500 to 30,000 kg/m³": (density < 500) | (density > 3e4),
        "a P speed is not from 0.5 to 30 km/s": (np.minimum(vpv, vph) < 500)
        | (np.maximum(vpv, vph) > 3e4),
        "an S speed is neither 0 nor 0.1 km/s or more": (slow < 100) & ((slow != 0) | (fast != 0)),
        "the S speed is too high for the P speed": 4 * fast**2 >= 3 * np.minimum(vpv, vph) ** 2,
        "η is not from 0.3 to 2": (eta < 0.3) | (eta > 2),
        "Q is below 10": (np.minimum(bulk_loss, shear_loss) < 0)
        | (np.maximum(bulk_loss, shear_loss) > 0.1),
        "solid meets fluid with no repeated row": (fluid != np.roll(fluid, 1)) & (steps > 0),
    }
    for fault, rows in faults.items():
        if rows.any():
            return f"{fault} at depth {(radii[-1] - radii[rows][0]) / 1e3:g} km"
    if not (~fluid & (steps > 0) & (radii > 0.98 * radii[-1])).any():
        return "there is no solid layer near the surface"
    return None
