"""QuakeML and SeisComP XML, parsed by ObsPy: which origin, magnitude and mechanism to take."""

import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import obspy
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.hypocentres import (
    DEEPEST_KM,
    Place,
    Reading,
    against_centroid,
    hypocentre,
    with_tensor,
)
from workbench.source.event import Event
from workbench.source.scaling import moment_from_magnitude
from workbench.source.tensor import MomentTensor, NodalPlane, kagan_angle_deg

_ELEMENTS = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")
_NEVER_SO_SHALLOW, _SELDOM_SO_SHALLOW = 5.0, 3.0  # magnitudes, for a depth under 800 m
_SAME_MECHANISM_DEG = 30.0
_STATUSES = ("final", "reviewed", "confirmed", None, "preliminary")  # the most trusted first


def read_quakeml(path: Path, kind: str) -> list[Reading]:
    """Every event that has an origin or a mechanism. ``kind`` is QUAKEML or SCML."""
    try:
        with warnings.catch_warnings(action="ignore"):
            catalog = obspy.read_events(io.BytesIO(path.read_bytes()), format=kind)
        real = [entry for entry in catalog if entry.event_type != "not existing"]
        return [reading for entry in real or catalog if (reading := reading_of(entry))]
    except Exception as error:  # ObsPy raises many types, bare Exception among them
        name = "QuakeML" if kind == "QUAKEML" else "SeisComP XML"
        raise InputError(f"{path}: damaged {name} file ({error})") from error


def _ranked(items: list[Any], preferred_id: Any, kind: str, notices: list[str]) -> list[Any]:
    """Origins, magnitudes or mechanisms: the preferred one, and then by their evaluation status.

    Those that the agency rejected are left out, unless there is no other.
    """
    kept = [item for item in items if item.evaluation_status != "rejected"]
    rejected = [item.resource_id for item in items if item.evaluation_status == "rejected"]
    if rejected and not kept:
        notices.append(f"every {kind} is marked as rejected, and one is used for lack of another")
    elif preferred_id in rejected:
        notices.append(f"the preferred {kind} is marked as rejected, so it is not used")
    return sorted(kept or items, key=lambda item: (item.resource_id != preferred_id, _rank(item)))


def _rank(item: Any) -> int:
    status = item.evaluation_status
    return _STATUSES.index(status) if status in _STATUSES else len(_STATUSES)


def reading_of(entry: Any) -> Reading | None:
    """An ObsPy event; None if it has neither an origin nor a mechanism."""
    notices: list[str] = []
    mechanisms = _ranked(
        entry.focal_mechanisms, entry.preferred_focal_mechanism_id, "mechanism", notices
    )
    origin, centroid = _origins(entry, mechanisms, notices)
    magnitudes = [each for each in entry.magnitudes if each.mag is not None]
    magnitudes = _ranked(magnitudes, entry.preferred_magnitude_id, "magnitude", notices)
    moments = [each for each in magnitudes if (each.magnitude_type or "").lower().startswith("mw")]
    names = sorted(entry.event_descriptions, key=lambda text: text.type != "earthquake name")
    event = Event(
        UTCDateTime(0),
        *(0.0, 0.0, 0.0),
        name=(names[0].text or "") if names else "",
        magnitude=(moments or magnitudes)[0].mag if magnitudes else None,
    )
    event = _with_mechanism(event, entry, mechanisms, bool(moments), notices)
    if moments and moments[0] is not magnitudes[0] and event.tensor is None:
        notices.append(f"Mw {moments[0].mag:g} is taken, and not {magnitudes[0].mag:g}")
    if origin is None:
        return Reading(event, tuple(notices), "nowhere") if event.planes else None

    in_km = _depths_in_km(entry, origin, event.magnitude, notices)
    per_km = 1 if in_km else 1000
    at = hypocentre(origin.time, origin.latitude, origin.longitude, origin.depth / per_km)
    event = replace(
        event, time=at.time, latitude=at.latitude, longitude=at.longitude, depth_km=at.depth_km
    )
    place: Place = "centroid" if _is_centroid(origin) else "hypocentre"
    if centroid is not None and centroid is not origin:
        event = replace(event, centroid_shift_s=centroid.time - origin.time)
        depth_km = centroid.depth / (1000 if centroid.depth > DEEPEST_KM else per_km)
        preferred = origin.resource_id == entry.preferred_origin_id
        there = (centroid.latitude, centroid.longitude, depth_km)
        event = against_centroid(event, there, notices, may_move=not preferred)
    return Reading(event, tuple(notices), place)


def _is_centroid(origin: Any) -> bool:
    """By its type, or by the id that Global CMT's files give it."""
    named = re.search("cmtorigin|centroid", str(origin.resource_id), re.IGNORECASE)
    return origin.origin_type == "centroid" or bool(named)


def _origins(entry: Any, mechanisms: list[Any], notices: list[str]) -> tuple[Any, Any]:
    """The hypocentre, or failing that a centroid; and the centroid. Either may be None."""
    origins = [
        origin
        for origin in entry.origins
        if all(origin[key] is not None for key in ("time", "latitude", "longitude", "depth"))
    ]
    if not origins:
        return None, None
    complete_ids = [origin.resource_id for origin in origins]
    origins = _ranked(origins, entry.preferred_origin_id, "origin", notices)
    derived = [m.moment_tensor.derived_origin_id for m in mechanisms if m.moment_tensor]
    centroids = [o for wanted in derived for o in origins if o.resource_id == wanted]
    centroids += filter(_is_centroid, origins)
    others = [o for o in origins if not any(o is centroid for centroid in centroids)]
    first = origins[0]
    if first.resource_id == entry.preferred_origin_id and not _is_centroid(first):
        if others and others[0] is not first:
            notices.append(
                f"the preferred origin is taken ({first.depth / 1000:g} km), although it is the "
                f"tensor's and may be a centroid; another is at {others[0].depth / 1000:g} km"
            )
        return first, next(iter(centroids), None)
    if len(others) > 1:
        is_best = _rank(others[0]) < _rank(others[1]) and others[0].evaluation_status
        which = f"{others[0].evaluation_status} one" if is_best else "first"
        if not is_best and _rank(others[0]) < _rank(others[-1]):
            which = "first of the most trusted"
        notices.append(
            f"none of {len(others)} hypocentres is preferred; the {which} is taken, "
            f"at {others[0].time} and {others[0].depth / 1000:g} km"
        )
    elif others and entry.preferred_origin_id not in (None, *complete_ids):
        notices.append("the preferred origin is missing or incomplete; the other is taken")
    return (others or origins)[0], next(iter(centroids), None)


def _depths_in_km(entry: Any, origin: Any, magnitude: float | None, notices: list[str]) -> bool:
    """QuakeML's depths are in metres, but some programs write km."""
    natural = entry.event_type in (None, "earthquake", "not reported")
    if not (0 < origin.depth <= DEEPEST_KM and natural):
        return False
    if magnitude is not None and magnitude >= _NEVER_SO_SHALLOW:
        notices.append(
            f"a depth of {origin.depth:g} m is too shallow for magnitude {magnitude:.1f}, "
            f"and is taken as {origin.depth:g} km"
        )
        return True
    if magnitude is None or magnitude >= _SELDOM_SO_SHALLOW:
        notices.append(f"the depth is {origin.depth:g} m, as QuakeML counts; was km meant?")
    return False


def _tensor(mechanism: Any) -> MomentTensor | None:
    given = mechanism.moment_tensor and mechanism.moment_tensor.tensor
    elements: list[Any] = [given[key] for key in _ELEMENTS] if given else [None]
    return None if None in elements or not any(elements) else MomentTensor.from_use(elements)


def _plane(mechanism: Any) -> NodalPlane | None:
    planes = mechanism.nodal_planes
    for given in (planes.nodal_plane_1, planes.nodal_plane_2) if planes else ():
        if given and None not in (given.strike, given.dip, given.rake) and 0 <= given.dip <= 90:
            return NodalPlane(given.strike, given.dip, given.rake)
    return None


def _with_mechanism(
    event: Event, entry: Any, listed: list[Any], is_mw: bool, notices: list[str]
) -> Event:
    """The preferred tensor, or else the preferred planes with whatever moment there is."""
    whole = [each for each in listed if _tensor(each) or _plane(each)]
    if lacking := len(listed) - len(whole):
        notices.append(
            f"{lacking} of {len(listed)} mechanisms passed over as incomplete: "
            "a tensor needs six elements, and a plane its strike, dip and rake"
        )
    if not whole:
        return event
    chosen = next(filter(_tensor, whole), whole[0])
    tensor, plane, solution = _tensor(chosen), _plane(chosen), chosen.moment_tensor
    scalar_nm = solution.scalar_moment if solution else None
    if tensor:
        event = with_tensor(event, tensor, notices, is_mw=is_mw, scalar_nm=scalar_nm)
        couple = plane and MomentTensor.from_plane(plane)
        if couple and event.tensor and kagan_angle_deg(tensor, couple) > _SAME_MECHANISM_DEG:
            notices.append(f"the plane {plane} is not the tensor's; the tensor is taken")
    elif plane:
        if solution and solution.tensor:
            notices.append("the tensor is incomplete, so its nodal planes are taken")
        event = replace(event, planes=(plane, plane.auxiliary()))
        if not scalar_nm and is_mw and event.magnitude is not None:
            scalar_nm = moment_from_magnitude(event.magnitude)
        if scalar_nm:
            couple = MomentTensor.from_plane(plane, scalar_nm)
            event = with_tensor(event, couple, notices, is_mw=is_mw)
    if len(whole) > 1 and chosen.resource_id != entry.preferred_focal_mechanism_id:
        size = f", with {event.tensor.moment_nm:.3g} N m" if event.tensor else ""
        notices.append(
            f"of {len(whole)} mechanisms the first {'tensor ' * bool(tensor)}is taken{size}; "
            "it is not marked as preferred"
        )
    pulse = solution and solution.source_time_function
    return replace(event, half_duration_s=pulse.duration / 2 if pulse and pulse.duration else None)
