"""A joint fit solved again at any point of a search, about the station terms that it settled."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from workbench.errors import InputError
from workbench.methods.mrf.checks import MOST_JOINT_CELLS
from workbench.methods.mrf.inversion import fault_grid
from workbench.methods.mrf.joint import Fit
from workbench.methods.mrf.joint_system import Patch
from workbench.methods.mrf.model import JointModel
from workbench.methods.mrf.settings import Settings
from workbench.source.tensor import NodalPlane

_SAME_DEG = 1e-3  # a search rounds its angles to six figures


def model_at(fits: Collection[Fit], settings: Settings, plane: NodalPlane) -> JointModel:
    """The joint model on a plane, at the settings' velocity, rise time, smoothing and grid.

    It is solved in the system of whichever fit has the nearest plane, so at that fit's own values
    it is that fit's model. Like every joint solve, it fits the station terms with the slip.
    """
    speed_km_s = settings.rupture_velocity_km_s
    rise_time_s = settings.rise_time_s
    assert speed_km_s and rise_time_s, "a point of a search leaves neither open"
    start = max(fits, key=lambda fit: abs(fit.best.grid.plane.normal @ plane.normal))
    own_plane = start.best.grid.plane
    is_turned = not _is_same(plane, own_plane)
    angles = plane if is_turned else own_plane
    settings = settings.replace(strike=angles.strike % 360, dip=angles.dip)
    if settings.smoothing == start.system.smoothing:  # which is rounded
        settings = settings.replace(smoothing=start.system.settings.smoothing)

    system = replace(start.system, settings=settings)
    grid = fault_grid(system.window.rates, settings, system.plane_number, speed_km_s)
    if grid.distances_km.size > MOST_JOINT_CELLS:
        raise InputError(
            f"the grid has {grid.distances_km.size:,} cells, and the joint fit takes at most "
            f"{MOST_JOINT_CELLS:,}; increase cell_km, or set joint=false"
        )
    near = start.best
    if is_turned:
        # The prior expects slip where it lay on the other plane, so a first solve finds its place.
        guess = replace(system, patch=_carried(system.patch, own_plane, plane))
        near = guess.solve(speed_km_s, rise_time_s, near)
        system = replace(system, patch=near.patch)
    fit = Fit(system, system.solve(speed_km_s, rise_time_s, near, parameters=True))
    is_coarser = fit.best.grid.cell_km > grid.cell_km
    return fit.final() if is_coarser else fit.model(fit.best)


def _is_same(one: NodalPlane, other: NodalPlane) -> bool:
    turn_deg = (one.strike - other.strike + 180) % 360 - 180
    return max(abs(turn_deg), abs(one.dip - other.dip)) < _SAME_DEG


def _carried(patch: Patch, old: NodalPlane, new: NodalPlane) -> Patch:
    """A patch on another plane: its centre is projected, and its shape is turned with the plane."""
    old_axes = np.array([old.along_strike, old.down_dip])
    projection = np.array([new.along_strike, new.down_dip]) @ old_axes.T
    left, _, right = np.linalg.svd(projection)
    turn = left @ right
    return replace(
        patch,
        centre_s=projection @ patch.centre_s,
        covariance_s2=turn @ patch.covariance_s2 @ turn.T,
    )
