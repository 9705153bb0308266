"""The least-squares plane through located events."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from workbench.display import Brief
from workbench.errors import InputError
from workbench.methods.location.relocation import Relocation
from workbench.source.tensor import NodalPlane

Array = NDArray[np.float64]

WELL_LOCATED_KM = 9.0
"""The longest 95% semi-axis of the events that McGuire et al. (1997) draw."""


@dataclass(frozen=True, eq=False)
class Plane(Brief):
    """A plane through a cluster, which dips to the right of its strike.

    Attributes
    ----------
    strike_deg
        In degrees from north.
    dip_deg
        In degrees.
    strike_error_deg
        A 95% half-width, in degrees.
    dip_error_deg
        A 95% half-width, in degrees.
    centre_ned_km
        A point on the plane, from the hypocentroid, in km.
    radius_km
        Reaches the farthest event, in km.
    used
        The events' names.
    distances_km
        Their distances from the plane in km, positive in the hanging wall.
    """

    strike_deg: float
    dip_deg: float
    strike_error_deg: float
    dip_error_deg: float
    centre_ned_km: Array
    radius_km: float
    used: tuple[str, ...]
    distances_km: Array

    @property
    def axes(self) -> Array:
        """Unit vectors along the strike, down the dip and into the hanging wall, a row each."""
        plane = NodalPlane(self.strike_deg, self.dip_deg, 0)
        return np.array([plane.along_strike, plane.down_dip, plane.normal])


def fit_plane(
    relocation: Relocation, kind: str = "aftershock", largest_km: float = WELL_LOCATED_KM
) -> Plane:
    """The plane n · x = d that minimises Σ (n · xᵢ − d)² / (nᵀ Sᵢ n) over events of one kind.

    Sᵢ is the shape of an event's ellipsoid, so each counts by how well it is known across the
    plane, and ellipsoids that are all long one way do not tilt it. Events with a semi-axis above
    ``largest_km`` are left out. The errors come from the scatter about the plane and are linear:
    above some 20° they only say that the events do not define one.

    Parameters
    ----------
    relocation
        From `location.relocate`.
    kind
        The kind of event that the plane is fitted to.
    largest_km
        Events with a longer semi-axis, in km, are left out.

    Returns
    -------
    Plane
        Strike and dip in degrees, with their errors.
    """
    events = [e for e in relocation.of_kind(kind) if e.ellipsoid.semi_axes_km[0] <= largest_km]
    if len(events) < 4:
        raise InputError(
            f"{relocation.source}: a plane needs 4 events of kind {kind} located within "
            f"{largest_km:g} km, and there are {len(events)}"
        )
    points = np.array([event.ellipsoid.centre_ned_km for event in events])
    shapes = np.array([event.ellipsoid.shape_km2 for event in events])
    shapes /= shapes.max()
    mean = points.mean(axis=0)
    points -= mean

    def misfits(model: Array) -> Array:
        normal = _normal(*model[:2])
        return (points @ normal - model[2]) / np.sqrt(shapes @ normal @ normal)

    north, east, down = np.linalg.svd(points, full_matrices=False)[2][-1]
    start = [math.atan2(-north, east), math.acos(np.clip(-down, -1, 1)), 0.0]
    fit = optimize.least_squares(misfits, start)
    freedom = len(events) - 3
    covariance = np.linalg.inv(fit.jac.T @ fit.jac + 1e-12 * np.eye(3)) * 2 * fit.cost / freedom
    errors = np.degrees(special.stdtrit(freedom, 0.975) * np.sqrt(np.abs(np.diag(covariance))))
    normal = _normal(*fit.x[:2])
    foot = fit.x[2] * normal
    north, east, down = normal = -normal if normal[2] > 0 else normal
    return Plane(
        math.degrees(math.atan2(-north, east)) % 360,
        math.degrees(math.acos(min(-down, 1))),
        float(min(errors[0], 180)),
        float(min(errors[1], 90)),
        mean + foot,
        float(np.linalg.norm(points, axis=1).max()),
        tuple(event.name for event in events),
        (points - foot) @ normal,
    )


def _normal(strike_rad: float, dip_rad: float) -> Array:
    level = math.sin(dip_rad)
    return np.array(
        [-level * math.sin(strike_rad), level * math.cos(strike_rad), -math.cos(dip_rad)]
    )
