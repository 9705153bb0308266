"""The modes of one angular order, from the matrices of their energy.

With physical dispersion the stiffness depends on the frequency that is sought: it is
K + (2/π) ln(ω/ω₀) K', where K' is weighted by 1/Q. One full eigenproblem is solved at a central
frequency. Each mode is then carried to its own: exactly among its nearest neighbours, which may
almost cross it, and to first order among the rest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from workbench.earth.modes.energy import Energy
from workbench.earth.modes.mesh import Integers
from workbench.earth.modes.model import Array, RadialModel
from workbench.errors import InputError

_LOWEST_OMEGA = 2 * np.pi * 1.5e-4  # above rigid motions and the Slichter mode; 0S2 is at 0.31 mHz
_LEAST_ELASTIC_SHARE = 0.25  # tsunamis and the core's undertones have a few per cent at most
_NEIGHBOURS = 3


class Eigenmodes(NamedTuple):
    """Modes, one to a row."""

    order: Array
    omega: Array  # rad/s
    loss: Array  # 1/Q
    slope: Array  # dω/dl with the moduli held fixed, rad/s
    coefficients: Array  # (modes, fields, Legendre coefficients): U, V and P, or W


def solve(
    model: RadialModel, energy: Energy, order: float, central: float, highest: float | None
) -> Eigenmodes:
    """The seismic modes up to ``highest`` rad/s, or if that is None only the gravest.

    ``central`` is a frequency near theirs, in rad/s. The order need not be whole.
    """
    k = math.sqrt(order * (order + 1))
    powers = np.array([1.0, k, k * k])
    elastic, loss = (
        np.tensordot(powers, energy.elastic, 1),
        np.tensordot(powers, energy.dispersion, 1),
    )
    stiffness = elastic + np.tensordot(powers, energy.gravitational, 1)
    stiffness += _softening(model, central) * loss
    if energy.potential:
        coupling, response = energy.potential.response(order)
        stiffness += coupling.T @ response
    squares, vectors = np.linalg.eigh(stiffness)

    ceiling = math.inf if highest is None else 1.05 * highest
    found = np.flatnonzero((squares > _LOWEST_OMEGA**2) & (squares < ceiling**2))
    found = found[_form(elastic, vectors[:, found]) > _LEAST_ELASTIC_SHARE * squares[found]]
    if highest is None:
        if not len(found):
            raise InputError(f"{model.name}: no stable mode of angular order {order:g}")
        found = found[:1]

    shapes = vectors[:, found]
    if model.reference_period_s and len(found):
        shapes = _dispersed(model, central, squares, vectors, loss, found)
    fixed, lossy = _form(stiffness, shapes), _form(loss, shapes)
    omega = _own_frequency(model, central, fixed, lossy)
    damping, drift = (_form(np.tensordot(powers, part, 1), shapes) for part in energy.damping)
    damping += _softening(model, omega) * drift

    rates = np.array([0.0, (order + 0.5) / k if k else 0.0, 2 * order + 1])  # d(kⁿ)/dl
    change = _form(np.tensordot(rates, energy.elastic + energy.gravitational, 1), shapes)
    change += _softening(model, omega) * _form(np.tensordot(rates, energy.dispersion, 1), shapes)
    fields = energy.shapes @ shapes
    if field := energy.potential:
        potential = response @ shapes
        change += _form(rates[2] * field.lateral + field.inside + field.outside, potential)
        change += 2 * rates[1] * np.sum(potential * (field.coupling[1] @ shapes), axis=0)
        fields = np.concatenate([fields, [field.shapes @ potential]])

    surface = energy.mesh.rows(np.array(model.solid_shell_m[1:]))[0][0] @ fields[0]
    fields = np.moveaxis(fields * np.where(surface < 0, -1.0, 1.0), -1, 0)
    kept = np.argsort(omega)[: np.count_nonzero(omega <= (highest or math.inf))]
    columns = np.full(len(omega), order), omega, damping / omega**2, change / (2 * omega), fields
    return Eigenmodes(*(column[kept] for column in columns))


def _form(matrix: Array, vectors: Array) -> Array:
    return np.sum(vectors * (matrix @ vectors), axis=0)


def _softening(model: RadialModel, omega: Array | float) -> Array:
    """The relative change of a modulus from the reference period, times its Q."""
    if not model.reference_period_s:
        return np.zeros_like(omega)
    return 2 / np.pi * np.log(np.multiply(omega, model.reference_period_s / (2 * np.pi)))


def _own_frequency(model: RadialModel, central: float, fixed: Array, lossy: Array) -> Array:
    """ω such that ω² is the energy with the moduli of ω. Each pass gains a factor of πQ."""
    omega = np.sqrt(fixed)
    for _ in range(3):
        omega = np.sqrt(fixed + (_softening(model, omega) - _softening(model, central)) * lossy)
    return omega


def _dispersed(
    model: RadialModel, central: float, squares: Array, vectors: Array, loss: Array, found: Integers
) -> Array:
    """The eigenvectors ``found``, each as it is with the moduli of its own frequency."""
    width = min(2 * _NEIGHBOURS + 1, len(squares) - found[0])
    lowest = np.clip(found - _NEIGHBOURS, found[0], len(squares) - width)
    near = lowest[:, None] + np.arange(width)
    local = near - found[0]
    mixing = vectors.T @ (loss @ vectors[:, found[0] : near.max() + 1])
    omega = _own_frequency(model, central, squares[found], mixing[found, found - found[0]])
    shifts = _softening(model, omega) - _softening(model, central)

    blocks = shifts[:, None, None] * mixing[near[:, :, None], local[:, None, :]]
    blocks[:, np.arange(width), np.arange(width)] += squares[near]
    block_squares, block_vectors = np.linalg.eigh(blocks)
    modes, place = np.arange(len(found)), found - lowest
    shares = block_vectors[modes, :, place]

    weights = np.zeros((mixing.shape[1], len(found)))
    weights[local, modes[:, None]] = shares
    gaps = block_squares[modes, place] - squares[:, None]
    gaps[near, modes[:, None]] = np.inf
    amounts = shifts * (mixing @ weights) / gaps
    amounts[near, modes[:, None]] = shares
    return vectors @ (amounts / np.linalg.norm(amounts, axis=0))
