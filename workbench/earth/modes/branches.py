"""Modes in bands of angular order, each band on a mesh of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
from numpy.polynomial import chebyshev

from workbench.display import Brief
from workbench.earth.modes.energy import Energy, Kind, energy
from workbench.earth.modes.mesh import Mesh, fitted_mesh
from workbench.earth.modes.model import VSH, VSV, Array, RadialModel
from workbench.earth.modes.solver import Eigenmodes, solve
from workbench.solve.parallel import one_blas_thread

_NODES = 6  # orders at which a band of the fundamental branch is solved


@dataclass(frozen=True, eq=False)
class Band(Brief):
    """Modes that share a mesh."""

    mesh: Mesh
    modes: Eigenmodes


def band_edge(index: int) -> int:
    """The lowest order of a band of the fundamental branch, and the highest of the one before."""
    return (2, 4, 7)[index] if index < 3 else round(10 * 1.45 ** (index - 3))


@lru_cache(maxsize=256)
def fundamental_nodes(model: RadialModel, kind: Kind, index: int) -> Band:
    """The fundamental mode at Chebyshev points of order across one band."""
    low, high = band_edge(index), band_edge(index + 1)
    omegas = _fundamental_bound(model, low), _fundamental_bound(model, high)
    orders = low + (high - low) * (1 + chebyshev.chebpts2(_NODES)) / 2
    with one_blas_thread():
        matrices = _energy(model, kind, (low, high), omegas)
        solutions = [solve(model, matrices, order, 0.8 * omegas[0], None) for order in orders]
    return Band(matrices.mesh, _joined(solutions))


def interpolated(band: Band, known: Array, wanted: Array) -> Band:
    """A smooth branch's modes where a quantity, ``known`` at its nodes, is ``wanted``."""
    centre, half = (known[-1] + known[0]) / 2, (known[-1] - known[0]) / 2
    at_nodes, at_wanted = (
        chebyshev.chebvander((x - centre) / half, len(known) - 1) for x in (known, wanted)
    )
    weights = at_wanted @ np.linalg.inv(at_nodes)
    return Band(band.mesh, Eigenmodes(*(np.tensordot(weights, column, 1) for column in band.modes)))


def fundamental_bands(model: RadialModel, kind: Kind, highest: float) -> Iterator[Band]:
    """The fundamental modes of whole order from 2, up to ``highest`` rad/s."""
    for index in count():
        nodes = fundamental_nodes(model, kind, index)
        orders = np.arange(band_edge(index), band_edge(index + 1), dtype=float)
        modes = interpolated(nodes, nodes.modes.order, orders).modes._replace(order=orders)
        yield Band(nodes.mesh, Eigenmodes(*(column[modes.omega <= highest] for column in modes)))
        if nodes.modes.omega[-1] > highest:
            return


def overtone_bands(model: RadialModel, kind: Kind, highest: float) -> Iterator[Band]:
    """All modes up to ``highest`` rad/s, the fundamental ones among them."""
    low = 0 if kind == "radial" else 1
    while True:
        high = low + max(8, low // 6) if low else 0
        matrices = _energy(model, kind, (low, high), (highest, highest))
        solutions = []
        for order in range(low, high + 1):
            solutions.append(solve(model, matrices, float(order), 0.7 * highest, highest))
            if ended := order == 0 or (order > 1 and not len(solutions[-1].omega)):
                break
        yield Band(matrices.mesh, _joined(solutions))
        if ended:
            return
        low = high + 1


def _energy(
    model: RadialModel, kind: Kind, orders: tuple[float, float], omegas: tuple[float, float]
) -> Energy:
    span = model.solid_shell_m if kind == "toroidal" else (0.0, model.radius_m)
    mesh = fitted_mesh(model, span, orders, omegas)
    return energy(model, kind, mesh, clamped=bool(mesh.edges_m[0] > span[0]))


def _fundamental_bound(model: RadialModel, order: float) -> float:
    """A frequency (rad/s) above the fundamental mode's: that of S half a wavelength down."""
    bottom, top = model.solid_shell_m
    deepest = max(top * (1 - math.pi / (order + 0.5)), bottom, top / 2)
    radii = np.linspace(deepest, top, 34)[1:-1]
    return float((order + 0.5) * (model.at(radii)[[VSV, VSH]] / radii).max())


def _joined(solutions: list[Eigenmodes]) -> Eigenmodes:
    return Eigenmodes(*(np.concatenate(column) for column in zip(*solutions, strict=True)))
