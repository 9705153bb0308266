"""Modes of one kind: their frequencies, eigenfunctions, and coupling to sources and sensors."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from workbench.display import Brief
from workbench.earth.modes.branches import Band
from workbench.earth.modes.energy import Kind
from workbench.earth.modes.mesh import Integers
from workbench.earth.modes.model import Array, RadialModel
from workbench.errors import InputError


@dataclass(frozen=True, eq=False)
class Modes(Brief):
    """Spheroidal, toroidal or radial modes. Every array runs over the modes."""

    model: RadialModel
    kind: Kind
    bands: tuple[Band, ...] = field(repr=False)

    def __len__(self) -> int:
        return len(self.omega)

    @cached_property
    def order(self) -> Array:
        """Angular order l."""
        return self._column("order")

    @cached_property
    def omega(self) -> Array:
        """Angular frequency in rad/s."""
        return self._column("omega")

    @cached_property
    def overtone(self) -> Integers:
        """Overtone number n. At l = 1 the rigid motions and the Slichter mode hold the first."""
        skipped = (self.order == 1) * (1 if self.kind == "toroidal" else 2)
        return np.arange(len(self)) - np.searchsorted(self.order, self.order) + skipped

    @property
    def frequency_hz(self) -> Array:
        """Frequency in Hz."""
        return self.omega / (2 * np.pi)

    @property
    def q(self) -> Array:
        """Quality factor; infinite in a model without attenuation."""
        loss = self._column("loss")
        return np.divide(1.0, loss, out=np.full(len(self), np.inf), where=loss > 0)

    @property
    def phase_velocity_km_s(self) -> Array:
        """ω a / (l + ½), with a the model's radius."""
        return self.omega * self.model.radius_m / 1e3 / (self.order + 0.5)

    @property
    def group_velocity_km_s(self) -> Array:
        """a dω/dl with the moduli held at the mode's frequency, as in Mineos and PREM's tables."""
        return self._column("slope") * self.model.radius_m / 1e3 * (self.order > 0)

    def index(self, overtone: int, order: int) -> int:
        """Where the mode with these numbers is in the arrays."""
        found = np.flatnonzero((self.overtone == overtone) & (self.order == order))
        if not len(found):
            raise InputError(f"no {self.kind} mode with n = {overtone}, l = {order} in this set")
        return int(found[0])

    def eigenfunctions(self, depths_km: ArrayLike) -> dict[str, Array]:
        """U, V and P, or W, and their radial derivatives "dU" and so on, as (depths, modes).

        In SI, with ∫ρ (U² + V²) r² dr = 1 or ∫ρ W² r² dr = 1 as in Dahlen & Tromp (1998), and
        U or W positive at the top of the solid. A discontinuity gives its lower side. All are zero
        below the depth at which a mode has died away.
        """
        depths = np.atleast_1d(np.asarray(depths_km, dtype=float))
        radii = self.model.radius_m - 1e3 * depths
        if not ((depths >= 0) & (radii >= 0)).all():
            raise InputError(f"depths must be from 0 to {self.model.radius_m / 1e3:g} km")
        names = ("W",) if self.kind == "toroidal" else ("U", "V", "P")
        values, slopes = self._at(radii)
        slope_names = [f"d{name}" for name in names]
        return dict(zip([*names, *slope_names], [*values, *slopes], strict=True))

    def strains(self, depths_km: ArrayLike) -> Array:
        """What a source at these depths works against, as (terms, depths, modes).

        The terms are U', (2U - kV)/2r, (V' - V/r + kU/r)/k and V/kr; or (W' - W/r)/k and W/kr.
        """
        radii = self.model.source_radii_m(depths_km)
        values, slopes = self._at(radii)
        r, k = radii[:, None], np.sqrt(self.order * (self.order + 1))
        per_k = np.divide(1.0, k, out=np.zeros_like(k), where=k > 0)
        if self.kind == "toroidal":
            return np.array([slopes[0] - values[0] / r, values[0] / r]) * per_k
        (u, v, _), (du, dv, _) = values, slopes
        shear = dv + (k * u - v) / r
        return np.array([du, (u - k * v / 2) / r, shear * per_k, v * per_k / r])

    def sensed(self, *, seismometer: bool) -> Array:
        """U and V/k, or W/k, at the top of the solid, as (terms, modes).

        A ``seismometer`` also feels the change of gravity with height, the tilt and the change of
        potential (Dahlen & Tromp 1998, section 10.4).
        """
        radius = self.model.solid_shell_m[1]
        values = self._at(np.array([radius]))[0][:, 0]
        k = np.sqrt(np.maximum(self.order * (self.order + 1), 1e-30))
        if self.kind == "toroidal":
            return values / k
        u, v, p = values
        lift, scale = self.model.gravity(radius) * u, seismometer / (self.omega**2 * radius)
        return np.array([u + (2 * lift + (self.order + 1) * p) * scale, v / k - (lift + p) * scale])

    def _column(self, name: str) -> Array:
        return np.concatenate([getattr(band.modes, name) for band in self.bands])

    def _at(self, radii_m: Array) -> Array:
        """Values and slopes, as (2, fields, radii, modes)."""
        parts = []
        for band in self.bands:
            rows = np.array(band.mesh.rows(radii_m)) * (radii_m <= band.mesh.edges_m[-1])[:, None]
            used = np.flatnonzero(rows.any(axis=(0, 1)))
            parts.append(
                rows[:, None, :, used] @ band.modes.coefficients[..., used].transpose(1, 2, 0)
            )
        return np.concatenate(parts, axis=-1)
