"""Earthquakes from event files of any format, and Global CMT's two: CMTSOLUTION and ndk.

The event is the hypocentre; of the centroid only its time is kept, except by `read_centroids`.
The two Global CMT formats are read here because ObsPy misreads a year that follows the agency's
name at the start of a line, and a time with 60 seconds.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.event_lists import read_event_list, read_geojson
from workbench.io.readers.formats import text_format
from workbench.io.readers.hypocentres import Reading, against_centroid, hypocentre, with_tensor
from workbench.io.readers.numbers import typed_number
from workbench.io.readers.quakeml import read_quakeml
from workbench.io.readers.tensors import read_tensors
from workbench.io.text import read_text
from workbench.source.event import Event
from workbench.source.scaling import NM_PER_DYNE_CM
from workbench.source.tensor import MomentTensor

_ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_NUMBER = r"[-+]?\d+(?:[.,]\d*)?"
_HYPOCENTRE = re.compile(
    rf"\D*?(\d{{4}})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+({_NUMBER})"
    + rf"(?:\s+|(?=-))({_NUMBER})" * 3
    + r"(?:\s+(\d[.,]\d+)\s+(\d[.,]\d+))?"
)
_NO_EVENT = "no event with a time, a place and a depth"
_NDK_START = re.compile(r".{4} \d{4}/\d\d/\d\d ")


def read_event(path: str | Path, notices: list[str] | None = None) -> Event:
    """The one earthquake in a file."""
    events = read_events(path, notices)
    if len(events) > 1:
        raise InputError(f"{path}: holds {len(events)} events, where one is needed")
    return events[0]


def read_events(path: str | Path, notices: list[str] | None = None) -> tuple[Event, ...]:
    """Every earthquake in a file. A depth above sea level becomes zero.

    That, and any choice or doubt, is told in ``notices``, or as a warning where no list is given.
    """
    path, events = Path(path), []
    for reading in events_with_notices(path):
        events.append(reading.event)
        for notice in reading.notices:
            if notices is None:
                warnings.warn(f"{path.name}: {notice}", stacklevel=2)
            else:
                notices.append(f"{path.name}: {notice}")
    return tuple(events)


def events_with_notices(path: Path) -> list[Reading]:
    """As `read_events`, each event with its own notices."""
    found = []
    for reading in _placed(path):
        event, notice = below_surface(reading.event)
        found.append(Reading(event, (*reading.notices, notice) if notice else reading.notices))
    return found


def readings(path: Path) -> list[Reading]:
    """Every earthquake in a file, negative depths and mechanisms without an origin included."""
    text = read_text(path).replace("−", "-")
    kind = text_format(text[:16384], path.name)
    if kind in ("QUAKEML", "SCML", "SCML_EVENTS"):
        found = read_quakeml(path, kind.removesuffix("_EVENTS"))
    elif kind == "NDK":
        found = _ndk(path, text)
    elif kind == "CMTSOLUTION":
        found = _cmtsolution(path, text)
    elif kind == "TENSORS":
        found = list(map(Reading, _table(path)))
    elif kind == "EVENT_LIST":
        found = read_event_list(path)
    elif kind == "GEOJSON":
        found = read_geojson(path, text)
    else:
        raise InputError(f"{path}: not a CMTSOLUTION, ndk or QuakeML file, nor a table of events")
    if not found:
        raise InputError(f"{path}: {_NO_EVENT}")
    return found


def _placed(path: Path) -> list[Reading]:
    if found := [reading for reading in readings(path) if reading.place != "nowhere"]:
        return found
    raise InputError(f"{path}: {_NO_EVENT}")


def read_centroids(path: Path) -> list[Event]:
    """Every earthquake in a file, an ndk record being put at its centroid's place and depth."""
    text = read_text(path).replace("−", "-")
    is_ndk = text_format(text[:8192], path.name) == "NDK"
    return [each.event for each in (is_ndk and _ndk(path, text, True)) or _placed(path)]


def below_surface(event: Event) -> tuple[Event, str]:
    """The event at a depth of zero or more, and a notice if it had to be moved."""
    if event.depth_km >= 0:
        return event, ""
    notice = f"the depth of {event.depth_km:g} km is above sea level and is taken as 0"
    return replace(event, depth_km=0.0), notice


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


@dataclass
class _Block:
    """One source of a CMTSOLUTION. ``event`` is its first line, with the larger of mb and Ms."""

    where: str
    event: Event
    fields: dict[str, str] = field(default_factory=dict)

    def number(self, key: str) -> float:
        if key not in self.fields:
            raise InputError(f"{self.where}: {key.capitalize()} is missing")
        try:
            return typed_number(self.fields[key])
        except ValueError:
            raise InputError(f"{self.where}: {key} {self.fields[key]!r} is not a number") from None

    def optional(self, key: str) -> float | None:
        return self.number(key) if key in self.fields else None


def _cmtsolution(path: Path, text: str) -> list[Reading]:
    blocks: list[_Block] = []
    for number, line in enumerate(text.splitlines(), 1):
        if line.lstrip().startswith("#"):
            continue
        key, colon, value = line.partition(":")
        key = "".join(key.lower().split())
        if match := _HYPOCENTRE.match(line):
            try:
                event = _from_fields(list(match.groups()[:9]))
            except ValueError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
            magnitude = max(map(typed_number, match.groups("0")[9:])) or None
            where = f"{path}, event at line {number}"
            blocks.append(_Block(where, replace(event, magnitude=magnitude)))
        elif colon and blocks:
            if key in blocks[-1].fields:
                raise InputError(f"{path}, line {number}: {key} is given twice")
            blocks[-1].fields[key] = value.partition("#")[0].strip()
    if not blocks:
        raise InputError(
            f"{path}: no first line with year, month, day, hour, minute, second, latitude, "
            "longitude and depth"
        )
    by_origin_time: dict[int, list[_Block]] = {}
    for block in blocks:
        by_origin_time.setdefault(block.event.time.ns, []).append(block)
    return [_solution(sources) for sources in by_origin_time.values()]


def _solution(blocks: Sequence[_Block]) -> Reading:
    """The sum of the sources that share an origin time, at the hypocentre of the earliest."""
    elements_nm = NM_PER_DYNE_CM * np.array([[b.number(k) for k in _ELEMENTS] for b in blocks])
    shifts_s = [block.optional("timeshift") for block in blocks]
    halves_s = [block.optional("halfduration") for block in blocks]
    first = min(blocks, key=lambda block: block.optional("timeshift") or 0.0)
    if not elements_nm.sum(axis=0).any():
        raise InputError(f"{first.where}: the moment tensor is zero")
    weights = np.abs(elements_nm).max(axis=1)
    shift_s, half_s = shifts_s[0], halves_s[0]
    notices: list[str] = []
    try:
        tensor = MomentTensor.from_use(elements_nm.sum(axis=0).tolist())
        event = with_tensor(first.event, tensor, notices, other_unit=("N m", 1 / NM_PER_DYNE_CM))
    except ValueError as error:
        raise InputError(f"{first.where}: {error}") from None
    if len(blocks) > 1:
        notices.append(f"its {len(blocks)} sources share an origin time, and are summed")
        moments = [MomentTensor.from_use(row).moment_nm if row.any() else 0 for row in elements_nm]
        weights = np.array(moments) if any(moments) else weights
        times_s, widths_s = (np.array([v or 0.0 for v in each]) for each in (shifts_s, halves_s))
        shift_s = float(np.average(times_s, weights=weights))
        spreads = widths_s**2 + 6 * (times_s - shift_s) ** 2  # a triangle's variance is h² / 6
        half_s = float(np.average(spreads, weights=weights) ** 0.5)
    largest = blocks[int(weights.argmax())]
    centroid = [largest.optional(key) for key in ("latitude", "longitude", "depth")]
    if None not in centroid:
        event = against_centroid(event, [value or 0.0 for value in centroid], notices)
    name = blocks[0].fields.get("eventname", "")
    event = replace(event, name=name, centroid_shift_s=shift_s, half_duration_s=half_s or None)
    return Reading(event, tuple(notices))


def _ndk(path: Path, text: str, at_centroid: bool = False) -> list[Reading]:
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


def _ndk_record(lines: list[str], at_centroid: bool) -> Reading:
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
    if not tensor.moment_nm:
        raise ValueError("the tensor is isotropic, so it gives no mechanism")
    event = replace(
        event,
        name=second[:16].strip(),
        tensor=tensor,
        magnitude=tensor.magnitude,
        centroid_shift_s=typed_number(third[9:18]),
        half_duration_s=typed_number(second.rpartition(":")[2]) or None,
    )
    notices: list[str] = []
    if not at_centroid:
        event = against_centroid(event, list(map(typed_number, centroid)), notices, may_move=False)
    return Reading(event, tuple(notices))
