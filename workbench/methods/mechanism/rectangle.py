"""A shallow fault that can exist: a rectangle between the sea floor and a seismogenic depth."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.errors import InputError
from workbench.methods.mechanism.model import SIDES, Fault, Model
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Waveforms
from workbench.processing.centroid import centroid_offset_km
from workbench.source.event import Event
from workbench.source.fault import FaultGrid
from workbench.source.scaling import rupture_size_km

_CELLS = 140
_FEWEST_ROWS = 3
_SEISMOGENIC_KM = (25.0, 50.0)  # under the sea floor, for strike slip and for dip slip
_GROWTH = 1.6
_PILED = 0.5  # of the mean moment of a row or column that slips, above which an edge holds it back


def _dip_slip(event: Event) -> float:
    """0 if the null axis is vertical, and 1 if it is level."""
    assert event.tensor is not None
    return 1 - float(np.linalg.eigh(event.tensor.matrix)[1][2, 1]) ** 2


def usual_size_km(event: Event) -> tuple[float, float]:
    """The length and width that are usual for an event's moment and mechanism."""
    return rupture_size_km(event.moment_nm or 0, _dip_slip(event))


@dataclass(frozen=True)
class Outline:
    """How far each side lies from the hypocentre in km, and whether it may move out."""

    sides_km: tuple[float, ...]
    movable: tuple[bool, ...]
    at_surface: bool


def outline(waveforms: Waveforms, settings: Settings, fault: Fault) -> Outline:
    """The back, forward, upper and lower side: as set, or from moment, mechanism and centroid.

    Both nodal planes get the same length, so that the centroid does not decide between them.
    """
    event, crust, plane = waveforms.event, waveforms.crust, fault.plane
    assert crust is not None
    (length_km, width_km), dip_slip = usual_size_km(event), _dip_slip(event)
    offset = centroid_offset_km(event)
    level = np.zeros(3) if offset is None else offset * (1, 1, 0)
    level /= max(1.0, float(np.linalg.norm(level)) / length_km)  # a small event's is mostly error
    half_km = max(0.75 * length_km, float(np.linalg.norm(level)) + 0.35 * length_km)
    middle_km = float(np.clip(level @ plane.along_strike, -0.75 * half_km, 0.75 * half_km))
    down_km = max(0.9 * width_km, 0.35 * width_km + 2 * abs(level @ plane.down_dip))
    wanted = np.array([half_km - middle_km, half_km + middle_km, down_km, down_km]) * fault.growth
    if settings.grid_km:
        wanted[:] = settings.grid_km / 2

    deepest_km = max(event.depth_km, event.centroid[2] if event.centroid else 0.0)
    base_km = max(crust.floor_km + np.interp(dip_slip, (0, 1), _SEISMOGENIC_KM), 1.2 * deepest_km)
    top_km = max(settings.top_km or 0.0, crust.floor_km)
    bottom_km, depth_km = settings.bottom_km or base_km, max(event.depth_km, crust.floor_km)
    if not top_km <= depth_km <= bottom_km or top_km == bottom_km:
        raise InputError(
            f"{waveforms.source}: the fault from {top_km:g} to {bottom_km:g} km deep does not hold "
            f"the hypocentre at {depth_km:g} km: change top_km or bottom_km"
        )
    sine = max(math.sin(math.radians(plane.dip)), 0.02)
    limits = np.array([np.inf, np.inf, depth_km - top_km, bottom_km - depth_km]) / sine
    typed = [getattr(settings, name) is not None for name in SIDES]
    given = [settings.back_km or 0.0, settings.forward_km or 0.0, *limits[2:]]
    sides_km = np.where(typed, given, np.minimum(wanted, limits))
    movable = ~np.array(typed) & (wanted < limits) & (not settings.grid_km)
    at_surface = top_km == crust.floor_km and sides_km[2] == limits[2]
    return Outline(tuple(sides_km.tolist()), tuple(movable.tolist()), bool(at_surface))


def rectangle_grid(waveforms: Waveforms, settings: Settings, fault: Fault) -> FaultGrid:
    """About 140 square cells, in whole rows between the upper and the lower side."""
    found = outline(waveforms, settings, fault)
    back, forward, up, down = found.sides_km
    rows = max(round(math.sqrt(_CELLS * (up + down) / (back + forward))), _FEWEST_ROWS)
    cell_km = settings.cell_km or max((up + down) / rows, (back + forward) / _CELLS)
    return FaultGrid.rectangle(
        fault.plane, (-back, forward), (-up, down), cell_km, found.at_surface
    )


def grown(model: Model, settings: Settings) -> tuple[float, ...]:
    """The fault's ``growth``, raised for each side that may move and has slip piled against it."""
    movable = outline(model.waveforms, settings, model.fault).movable
    sides = zip(model.fault.growth, movable, model.edge_loads > _PILED, strict=True)
    return tuple(factor * _GROWTH if free and piled else factor for factor, free, piled in sides)
