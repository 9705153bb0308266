"""The energy of a mode on a radial mesh, as matrices that are polynomials in k = √(l(l+1)).

The integrals are Rayleigh's principle for a transversely isotropic, self-gravitating Earth
(Dahlen & Tromp 1998, chapter 8), with their U, V, W and potential P. Unknowns are scaled so that
the kinetic energy is the identity.

In a fluid the energy is rearranged into κ (∇·s - ρgU/κ)², which is the square of the Eulerian
pressure, and terms in U alone. V has one degree less than U there, and the pressure is sampled at
as many points as V has unknowns. Every U then has a V that cancels the pressure exactly, so flows
without pressure stay below the buoyancy frequency and cannot pass for seismic modes.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg

from workbench.display import Brief
from workbench.earth.modes.mesh import Mesh
from workbench.earth.modes.model import DENSITY, GRAVITATION, VSV, Array, RadialModel

Kind = Literal["spheroidal", "toroidal", "radial"]

# A quantity at the quadrature points: its parts that go with k⁰ and k¹. Each part is the matrix
# that acts on one field, with that field's place among the unknowns.
Linear = list[tuple[int, slice, Array]]

_FOUR_PI_G = 4 * np.pi * GRAVITATION


@dataclass(frozen=True, eq=False)
class Potential(Brief):
    """Poisson's equation, and the work of the potential on the displacement."""

    shapes: Array  # unknowns of P to Legendre coefficients
    radial: Array
    lateral: Array  # goes with k²
    inside: Array  # the field below the mesh; goes with l
    outside: Array  # the field above the surface; goes with l + 1
    coupling: Array  # (2, unknowns of P, unknowns of displacement), for k⁰ and k¹

    def response(self, order: float) -> tuple[Array, Array]:
        """The coupling at this order, and the matrix from displacement to potential."""
        square = order * (order + 1)
        edges = order * self.inside + (order + 1) * self.outside
        coupling = self.coupling[0] + np.sqrt(square) * self.coupling[1]
        return coupling, -np.linalg.solve(self.radial + square * self.lateral + edges, coupling)


@dataclass(frozen=True, eq=False)
class Energy(Brief):
    """Matrices (3, unknowns, unknowns) for k⁰, k¹ and k², in s⁻²."""

    mesh: Mesh
    shapes: Array  # (fields, Legendre coefficients, unknowns); the fields are U and V, or W
    elastic: Array
    gravitational: Array
    dispersion: Array  # the elastic energy with each modulus over its Q
    damping: (
        Array  # (2, 3, ...): the dissipation with moduli of the reference period; its dispersion
    )
    potential: Potential | None


def energy(model: RadialModel, kind: Kind, mesh: Mesh, *, clamped: bool) -> Energy:
    """The matrices of one kind of mode. If ``clamped``, the bottom of the mesh cannot move."""
    fluid = model.at((mesh.edges_m[1:] + mesh.edges_m[:-1]) / 2)[VSV] == 0
    radii, weights = mesh.quadrature(mesh.degrees + 2)
    values, slopes = mesh.rows(radii)
    medium = model.at(radii)
    density, solid, r = medium[DENSITY], medium[VSV] > 0, radii[:, None]

    def normalised(shapes: Array) -> Array:
        sampled = values @ shapes
        factor = np.linalg.cholesky(sampled.T @ ((weights * density)[:, None] * sampled))
        return linalg.solve_triangular(factor, shapes.T, lower=True, check_finite=False).T

    first = normalised(mesh.basis(np.zeros_like(fluid), clamped=clamped))
    second = (
        normalised(mesh.basis(fluid, clamped=clamped)) if kind == "spheroidal" else first[:, :0]
    )
    size = first.shape[1] + second.shape[1]
    one, two = slice(0, first.shape[1]), slice(first.shape[1], size)
    shapes = np.zeros((2, len(first), size))
    shapes[0, :, one], shapes[1, :, two] = first, second
    totals, gravitational = np.zeros((4, 3, size, size)), np.zeros((3, size, size))
    matrices = totals[0], gravitational, totals[1], totals[2:]
    moduli = weights * solid * _moduli(medium)
    u, du, v, dv = values @ first, slopes @ first, values @ second, slopes @ second

    if kind == "toroidal":
        for total, (_, _, _, love_l, love_n) in zip(totals, moduli, strict=True):
            _add(total, love_l, [(0, one, du - u / r)])
            _add(total, love_n, [(1, one, u / r)])
            _add(total, -2 * love_n, [(0, one, u / r)])
        return Energy(mesh, shapes[:1], *matrices, None)

    lift: Linear = [(0, one, u)]
    stretch: Linear = [(0, one, du)]
    spread: Linear = [(0, one, 2 * u / r), (1, two, -v / r)]
    for total, (love_a, love_c, love_f, love_l, love_n) in zip(totals, moduli, strict=True):
        _add(total, love_c, stretch)
        _add(total, 2 * love_f, stretch, spread)
        _add(total, love_a - love_n, spread)
        _add(total, love_l, [(0, two, dv - v / r), (1, one, u / r)])
        _add(total, love_n, [(1, two, v / r)])
        _add(total, -2 * love_n, [(0, two, v / r)])

    weight = density * model.gravity(radii)
    squeezing = ~solid * weight**2 / _moduli(medium)[0, 1]
    _add(gravitational, weights * (_FOUR_PI_G * density**2 - squeezing), lift)
    _add(gravitational, -2 * weights * solid * weight, lift, spread)
    _add(gravitational, 2 * weights * ~solid * weight, lift, stretch)

    if fluid.any():
        points, shares = mesh.quadrature(mesh.degrees * fluid)
        at, slope_at = mesh.rows(points)
        liquid = model.at(points)
        bulk, *losses = _moduli(liquid)[:, 1]
        swelling = (slope_at + 2 * at / points[:, None]) @ first
        sinking = (liquid[DENSITY] * model.gravity(points) / bulk)[:, None] * (at @ first)
        sideways = (1, two, -(at @ second) / points[:, None])
        _add(totals[0], shares * bulk, [(0, one, swelling - sinking), sideways])
        for total, loss in zip(totals[1:], losses, strict=True):
            _add(total, shares * loss, [(0, one, swelling), sideways])

    free = mesh.basis(np.zeros_like(fluid), clamped=False)
    p, dp = values @ free, slopes @ free
    ends = mesh.edges_m[[0, -1]]
    bottom, top = np.sqrt(ends / _FOUR_PI_G)[:, None] * (mesh.rows(ends)[0] @ free)
    coupling = np.zeros((2, free.shape[1], size))
    coupling[0, :, one] = (dp.T * (weights * density)) @ u
    coupling[1, :, two] = (p.T * (weights * density / radii)) @ v
    potential = Potential(
        free,
        (dp.T * (weights / _FOUR_PI_G)) @ dp,
        (p.T * (weights / _FOUR_PI_G / radii**2)) @ p,
        np.outer(bottom, bottom),
        np.outer(top, top),
        coupling,
    )
    return Energy(mesh, shapes, *matrices, potential)


def _add(total: Array, weights: Array, left: Linear, right: Linear | None = None) -> None:
    """Add the symmetric matrix of Σ weights × left × right; ``right`` defaults to ``left``."""
    for left_power, rows, left_part in left:
        weighted = left_part.T * (weights / 2)
        for right_power, columns, right_part in right or left:
            block = weighted @ right_part
            total[left_power + right_power, rows, columns] += block
            total[left_power + right_power, columns, rows] += block.T


def _moduli(medium: Array) -> Array:
    """Love's A, C, F, L and N in Pa, as they weight the four energies that a mode needs.

    First come the moduli. Second, each over its Q, for dispersion: A and C disperse as the P
    modulus of the Voigt average, F as its λ, and L and N as its μ. Third and fourth, the Voigt
    average itself with κ and μ over Q and over Q², for attenuation. This follows Mineos.
    """
    _, density, vpv, vsv, vph, vsh, eta, bulk_loss, shear_loss = medium
    love_a, love_c, love_l, love_n = density * np.array([vph, vpv, vsv, vsh]) ** 2
    love_f = eta * (love_a - 2 * love_l)
    bulk = (4 * (love_a + love_f - love_n) + love_c) / 9
    shear = (love_a + love_c - 2 * love_f + 5 * love_n + 6 * love_l) / 15
    p_loss = (bulk * bulk_loss + 4 / 3 * shear * shear_loss) / (bulk + 4 / 3 * shear)
    lame_loss = (bulk * bulk_loss - 2 / 3 * shear * shear_loss) / (bulk - 2 / 3 * shear)
    moduli = np.array([love_a, love_c, love_f, love_l, love_n])
    sets = [moduli, moduli * [p_loss, p_loss, lame_loss, shear_loss, shear_loss]]
    for power in (1, 2):
        kappa, mu = bulk * bulk_loss**power, shear * shear_loss**power
        sets.append([kappa + 4 / 3 * mu, kappa + 4 / 3 * mu, kappa - 2 / 3 * mu, mu, mu])
    return np.array(sets)
