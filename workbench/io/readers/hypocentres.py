"""An event as one file gives it, and the checks of what that file says twice."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from obspy import UTCDateTime

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.source.event import Event
from workbench.source.scaling import NM_PER_DYNE_CM, moment_magnitude, typical_duration_s
from workbench.source.tensor import MomentTensor

DEEPEST_KM = 800.0
SMALLEST_NM, LARGEST_NM = 1e3, 1e24
Place = Literal["hypocentre", "centroid", "nowhere"]

_SAME_MW, _SAME_MAGNITUDE = 0.5, 2.0  # mb and Ms saturate
_DEPTH_KM, _DISTANCE_KM = 60.0, 150.0  # between a small event's hypocentre and its centroid
_RUPTURE_KM_S = 3.0
_ROUNDING_DEG, _ROUNDING_KM = 0.0051, 0.051  # catalogues print hundredths and tenths of these


@dataclass(frozen=True)
class Reading:
    """An event, what was chosen or doubted in reading it, and what its place is the place of."""

    event: Event
    notices: tuple[str, ...] = ()
    place: Place = "hypocentre"


def hypocentre(time: UTCDateTime, latitude: float, longitude: float, depth_km: float) -> Event:
    """An event with its longitude within ±180; ValueError where no earthquake can be."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise ValueError(f"latitude {latitude:g} or longitude {longitude:g} is out of range")
    if not -10 <= depth_km <= DEEPEST_KM:
        raise ValueError(f"a depth of {depth_km:g} km is out of range")
    if abs(longitude) > 180:
        longitude = (longitude + 180) % 360 - 180
    return Event(time, latitude, longitude, depth_km)


def with_tensor(
    event: Event,
    tensor: MomentTensor,
    notices: list[str],
    *,
    is_mw: bool = False,
    scalar_nm: float | None = None,
    other_unit: tuple[str, float] = ("dyne cm", NM_PER_DYNE_CM),
) -> Event:
    """The event with a tensor, whose size is held against the event's magnitude.

    Where they disagree, the file's scalar moment is tried, then ``other_unit``, which is the one
    that gets written by mistake, with its factor. ValueError where no size is an earthquake's.
    """
    written_nm, magnitude = tensor.moment_nm, event.magnitude
    if written_nm <= 1e-9 * np.abs(tensor.matrix).max():
        notices.append("the moment tensor is isotropic, so it gives no mechanism")
        size_nm = float(np.abs(tensor.matrix).max())
        return replace(event, magnitude=magnitude or moment_magnitude(size_nm))
    unit, factor = other_unit
    sizes = {written_nm: "", written_nm * factor: f"it is taken to be in {unit}"}
    if scalar_nm and scalar_nm > 0 and abs(math.log(scalar_nm / written_nm)) > math.log(1.5):
        differs = f"the file's scalar moment is {scalar_nm:.3g} N m"
        sizes = {
            written_nm: f"it is kept, although {differs}",
            scalar_nm: f"{differs}, which is taken",
            written_nm * factor: sizes[written_nm * factor],
        }
    possible = [size for size in sizes if SMALLEST_NM <= size <= LARGEST_NM]
    if not possible:
        raise ValueError(f"a moment of {written_nm:.3g} N m is no earthquake's; check its unit")
    tolerance = _SAME_MW if is_mw else _SAME_MAGNITUDE
    fitting = [
        size
        for size in possible
        if magnitude is None or abs(moment_magnitude(size) - magnitude) <= tolerance
    ]
    size_nm = (fitting or possible)[0]
    if sizes[size_nm] or not fitting:
        beside = "" if magnitude is None else f" beside a magnitude of {magnitude:g}"
        notices.append(
            f"as written, the tensor has {written_nm:.3g} N m (Mw {tensor.magnitude:.1f}){beside}; "
            f"{sizes[size_nm] or 'it is kept'}"
        )
    if size_nm != written_nm:
        tensor = MomentTensor.from_matrix(tensor.matrix * (size_nm / written_nm))
    return replace(event, tensor=tensor, magnitude=tensor.magnitude)


def repeats_epicentre(event: Event, latitude: float, longitude: float) -> bool:
    """Whether a centroid's place is the epicentre but for rounding: copied, and not solved for."""
    east_deg = (longitude - event.longitude + 180) % 360 - 180
    return max(abs(latitude - event.latitude), abs(east_deg)) <= _ROUNDING_DEG


def against_centroid(
    event: Event, centroid: Sequence[float], notices: list[str], may_move: bool = True
) -> Event:
    """The event with its centroid's latitude, longitude and depth in km, and held against them.

    Further apart than the rupture and errors of location explain, they get a notice. At twice
    that in depth the centroid's depth is taken, since the tensor was found, or made up, for it.
    A centroid that merely repeats the hypocentre is none.
    """
    try:
        there = hypocentre(event.time, *centroid)
    except ValueError as error:
        notices.append(f"the centroid is passed over: {error}")
        return event
    same_depth = abs(there.depth_km - event.depth_km) <= _ROUNDING_KM
    if same_depth and repeats_epicentre(event, there.latitude, there.longitude):
        return event
    length_km = _RUPTURE_KM_S * typical_duration_s(event.moment_nm) if event.moment_nm else 0.0
    path = great_circle(event.latitude, event.longitude, there.latitude, there.longitude)
    in_depth = abs(there.depth_km - event.depth_km) / _DEPTH_KM
    on_map = path.distance_deg * KM_PER_DEGREE / (_DISTANCE_KM + length_km)
    moved = may_move and in_depth > 2 and on_map <= 1
    if max(in_depth, on_map) > 1:
        places = (f"{e.latitude:g}, {e.longitude:g}, {e.depth_km:g} km" for e in (event, there))
        notices.append(
            "the hypocentre ({}) is far from the centroid ({}); ".format(*places)
            + ("the centroid's depth is taken" if moved else "the hypocentre is taken")
        )
    return replace(
        event,
        depth_km=(there if moved else event).depth_km,
        centroid=(there.latitude, there.longitude, max(there.depth_km, 0.0))
        if on_map <= 2
        else None,
    )
