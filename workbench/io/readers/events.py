"""Earthquakes from CMTSOLUTION, ndk and QuakeML files, and from typed tables of tensors.

The event is the hypocentre; of the centroid only its time is kept, except by `read_centroids`.
The two Global CMT formats are read here because ObsPy misreads a year that follows the agency's
name at the start of a line, and a time with 60 seconds.
"""

import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import obspy
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.formats import text_format
from workbench.io.readers.numbers import typed_number
from workbench.io.readers.tensors import read_tensors
from workbench.io.text import read_text
from workbench.source.event import Event
from workbench.source.scaling import NM_PER_DYNE_CM
from workbench.source.tensor import MomentTensor, NodalPlane

DEEPEST_KM = 800.0
_ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_NUMBER = r"[-+]?\d+(?:[.,]\d*)?"
_HYPOCENTRE = re.compile(
    rf"\D*?(\d{{4}})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+({_NUMBER})"
    + rf"(?:\s+|(?=-))({_NUMBER})" * 3
)
_NDK_START = re.compile(r".{4} \d{4}/\d\d/\d\d ")


def read_event(path: str | Path, notices: list[str] | None = None) -> Event:
    """The one earthquake in a file."""
    events = read_events(path, notices)
    if len(events) > 1:
        raise InputError(f"{path}: holds {len(events)} events, where one is needed")
    return events[0]


def read_events(path: str | Path, notices: list[str] | None = None) -> tuple[Event, ...]:
    """Every earthquake in a file. A depth above sea level becomes zero.

    That is told in ``notices``, or as a warning where no list is given.
    """
    path, events = Path(path), []
    for event in events_as_written(path):
        event, notice = below_surface(event)
        events.append(event)
        if notice and notices is not None:
            notices.append(f"{path.name}: {notice}")
        elif notice:
            warnings.warn(f"{path.name}: {notice}", stacklevel=2)
    return tuple(events)


def events_as_written(path: Path) -> list[Event]:
    """Every earthquake in a file, negative depths included."""
    text = read_text(path).replace("−", "-")
    kind = text_format(text[:8192], path.name)
    if kind == "QUAKEML":
        events = _quakeml(path)
    elif kind == "NDK":
        events = _ndk(path, text)
    elif kind == "CMTSOLUTION":
        events = _cmtsolution(path, text)
    elif kind == "TENSORS":
        events = _table(path)
    else:
        raise InputError(f"{path}: not a CMTSOLUTION, ndk or QuakeML file, nor a table of events")
    if not events:
        raise InputError(f"{path}: no event with a time, a place and a depth")
    return events


def read_centroids(path: Path) -> list[Event]:
    """As `events_as_written`, but an ndk record is put at its centroid's place and depth."""
    text = read_text(path).replace("−", "-")
    if text_format(text[:8192], path.name) == "NDK" and (events := _ndk(path, text, True)):
        return events
    return events_as_written(path)


def below_surface(event: Event) -> tuple[Event, str]:
    """The event at a depth of zero or more, and a notice if it had to be moved."""
    if event.depth_km >= 0:
        return event, ""
    notice = f"the depth of {event.depth_km:g} km is above sea level and is taken as 0"
    return replace(event, depth_km=0.0), notice


def hypocentre(time: UTCDateTime, latitude: float, longitude: float, depth_km: float) -> Event:
    """An event with its longitude within ±180; ValueError where no earthquake can be."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise ValueError(f"latitude {latitude:g} or longitude {longitude:g} is out of range")
    if not -10 <= depth_km <= DEEPEST_KM:
        raise ValueError(f"a depth of {depth_km:g} km is out of range")
    if abs(longitude) > 180:
        longitude = (longitude + 180) % 360 - 180
    return Event(time, latitude, longitude, depth_km)


def _from_fields(fields: list[str]) -> Event:
    """From year, month, day, hour, minute, second, latitude, longitude and depth."""
    second, latitude, longitude, depth_km = map(typed_number, fields[5:])
    if not 0 <= second < 61:
        raise ValueError(f"{second:g} seconds is out of range")
    return hypocentre(UTCDateTime(*map(int, fields[:5])) + second, latitude, longitude, depth_km)


def _table(path: Path) -> list[Event]:
    return [
        replace(
            hypocentre(row.time, row.latitude, row.longitude, row.depth_km),
            name=row.name,
            tensor=row.tensor,
            planes=row.planes,
            magnitude=row.tensor.magnitude,
        )
        for row in read_tensors(path)
        if row.time is not None
        and row.latitude is not None
        and row.longitude is not None
        and row.depth_km is not None
    ]


def _cmtsolution(path: Path, text: str) -> list[Event]:
    blocks: list[tuple[int, Event, dict[str, str]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        if line.lstrip().startswith("#"):
            continue
        key, colon, value = line.partition(":")
        key = "".join(key.lower().split())
        if match := _HYPOCENTRE.match(line):
            try:
                blocks.append((number, _from_fields(list(match.groups())), {}))
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
        elif colon and blocks:
            if key in blocks[-1][2]:
                raise InputError(f"{path}, line {number}: {key} is given twice")
            blocks[-1][2][key] = value.partition("#")[0].strip()
    if not blocks:
        raise InputError(
            f"{path}: no first line with year, month, day, hour, minute, second, latitude, "
            "longitude and depth"
        )
    return [_solution(f"{path}, event at line {line}", event, keys) for line, event, keys in blocks]


def _solution(where: str, event: Event, fields: dict[str, str]) -> Event:
    def number(key: str) -> float:
        if key not in fields:
            raise InputError(f"{where}: {key.capitalize()} is missing")
        try:
            return typed_number(fields[key])
        except ValueError:
            raise InputError(f"{where}: {key} {fields[key]!r} is not a number") from None

    elements_nm = [number(key) * NM_PER_DYNE_CM for key in _ELEMENTS]
    if not any(elements_nm):
        raise InputError(f"{where}: the moment tensor is zero")
    tensor = MomentTensor.from_use(elements_nm)
    return replace(
        event,
        name=fields.get("eventname", ""),
        tensor=tensor,
        magnitude=tensor.magnitude,
        centroid_shift_s=number("timeshift") if "timeshift" in fields else None,
        half_duration_s=(number("halfduration") or None) if "halfduration" in fields else None,
    )


def _ndk(path: Path, text: str, at_centroid: bool = False) -> list[Event]:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    events = []
    for index, (number, line) in enumerate(lines):
        if not line.upper().startswith("CENTROID:"):
            continue
        try:
            if index < 2 or index + 1 == len(lines):
                raise ValueError("the record is cut short")
            record = [line for _, line in lines[index - 2 : index + 2]]
            events.append(_ndk_record(record, at_centroid))
        except ValueError as error:
            raise InputError(f"{path}, ndk record around line {number}: {error}") from None
    if sum(bool(_NDK_START.match(line)) for _, line in lines) > len(events):
        raise InputError(f"{path}: an ndk record is cut short")
    return events


def _ndk_record(lines: list[str], at_centroid: bool) -> Event:
    first, second, third, fourth = lines
    if len(fourth.rstrip()) < 74:
        raise ValueError("the line of the tensor is cut short")
    clock = [*first[5:15].split("/"), *first[16:26].split(":")]
    if len(clock) != 6:
        raise ValueError("its first line has no date and time in columns 6 to 26")
    origin = first[26:33], first[33:41], first[41:47]
    centroid = third[22:29], third[34:42], third[47:53]
    event = _from_fields([*clock, *(centroid if at_centroid else origin)])
    scale = 10.0 ** int(fourth[:2]) * NM_PER_DYNE_CM
    tensor = MomentTensor.from_use(
        [typed_number(fourth[column : column + 7]) * scale for column in range(2, 80, 13)]
    )
    return replace(
        event,
        name=second[:16].strip(),
        tensor=tensor,
        magnitude=tensor.magnitude,
        centroid_shift_s=typed_number(third[9:18]),
        half_duration_s=typed_number(second.rpartition(":")[2]) or None,
    )


def _quakeml(path: Path) -> list[Event]:
    try:
        with warnings.catch_warnings(action="ignore"):
            catalog = obspy.read_events(io.BytesIO(path.read_bytes()), format="QUAKEML")
        return [event for entry in catalog if (event := _quakeml_event(entry))]
    except Exception as error:  # ObsPy raises many types, bare Exception among them
        raise InputError(f"{path}: damaged QuakeML file ({error})") from error


def _preferred_first(items: list[Any], preferred_id: Any) -> list[Any]:
    return sorted(items, key=lambda item: item.resource_id != preferred_id)


def _quakeml_event(entry: Any) -> Event | None:
    origins = [
        origin
        for origin in _preferred_first(entry.origins, entry.preferred_origin_id)
        if all(origin[key] is not None for key in ("time", "latitude", "longitude", "depth"))
    ]
    if not origins:
        return None
    mechanisms = _preferred_first(entry.focal_mechanisms, entry.preferred_focal_mechanism_id)
    solutions = [m.moment_tensor for m in mechanisms if m.moment_tensor and m.moment_tensor.tensor]
    derived = [solution.derived_origin_id for solution in solutions]
    centroids = [o for o in origins if o.origin_type == "centroid" or o.resource_id in derived]
    origin = next((o for o in origins if not any(o is c for c in centroids)), origins[0])
    magnitudes = _preferred_first(entry.magnitudes, entry.preferred_magnitude_id)
    names = sorted(entry.event_descriptions, key=lambda text: text.type != "earthquake name")
    event = replace(
        hypocentre(origin.time, origin.latitude, origin.longitude, origin.depth / 1000),
        name=(names[0].text or "") if names else "",
        magnitude=magnitudes[0].mag if magnitudes else None,
    )
    if centroids and centroids[0] is not origin:
        event = replace(event, centroid_shift_s=centroids[0].time - origin.time)
    if solutions:
        tensor = MomentTensor.from_use([solutions[0].tensor[f"m_{key[1:]}"] for key in _ELEMENTS])
        pulse = solutions[0].source_time_function
        half_duration_s = pulse.duration / 2 if pulse and pulse.duration else None
        return replace(
            event, tensor=tensor, magnitude=tensor.magnitude, half_duration_s=half_duration_s
        )
    for mechanism in mechanisms:
        if given := mechanism.nodal_planes and mechanism.nodal_planes.nodal_plane_1:
            plane = NodalPlane(given.strike, given.dip, given.rake)
            return replace(event, planes=(plane, plane.auxiliary()))
    return event
