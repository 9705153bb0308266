"""Find an earthquake by name or by time: in Global CMT's files, or at an event service."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from obspy import UTCDateTime

from workbench.catalogues.global_cmt import QUICK_FILE, current_address, current_file, monthly_file
from workbench.catalogues.seismicity import GLOBAL_CMT
from workbench.earth.geodesy import great_circle
from workbench.errors import InputError
from workbench.io.readers.events import below_surface, events_with_notices
from workbench.io.readers.hypocentres import Reading, against_centroid, hypocentre
from workbench.remote.fdsn.addresses import event_services
from workbench.remote.fdsn.service import Service
from workbench.remote.pinned import PinnedFile, download, get, locate
from workbench.remote.transfer import DownloadError, Failure, Progress, persist, timeout_s
from workbench.source.event import Event
from workbench.source.scaling import NM_PER_DYNE_CM
from workbench.source.tensor import MomentTensor

_CREDIT = "Event {} of Global CMT (Dziewonski et al. 1981; Ekström et al. 2012)"
_NAME = re.compile(r"[A-Z]?(\d{6}|\d{12})[A-Z]", re.ASCII)
_CATALOGUE_END = UTCDateTime(2011, 8, 1)
_ELEMENTS = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_WITHIN_S, _WITHIN_DEG = 90.0, 3.0


@dataclass(frozen=True)
class Found:
    """An event, whose it is, and what the user should know about the search."""

    event: Event
    credit: str
    notices: tuple[str, ...] = ()


def find_by_name(name: str, services: Sequence[str], progress: Progress) -> Found:
    """The event of a Global CMT name, with or without its first letter, or of a service's id."""
    if not (match := _NAME.fullmatch(name.upper())):
        return _choose(name, _at_service(services, progress, eventid=name), "no such event id")
    digits, core = match[1], name.upper()[match.start(1) :]
    try:
        if len(digits) == 12:
            start = UTCDateTime.strptime(digits, "%Y%m%d%H%M")
            start, end = start - _WITHIN_S, start + 60 + _WITHIN_S
        else:
            start = UTCDateTime.strptime(digits, "%m%d%y")
            start = start.replace(year=start.year - 100) if start.year > 2060 else start
            start, end = start - 86400, start + 2 * 86400
    except ValueError:
        raise InputError(f"{name}: is not a Global CMT name: its digits are not a date") from None
    nearby, notices = _global_cmt(start, end, services, progress)
    same = [each for each in nearby if each.event.name[1:] == core]
    if same:
        return _choose(name, [e for e in same if e.event.name == name.upper()] or same, "")
    if len(digits) == 6 and notices:
        raise DownloadError(notices[0])
    if len(digits) == 6 or nearby:
        others = f"; around then it has {_some(nearby)}" if nearby else ""
        raise InputError(f"{name}: is not in Global CMT{others}")
    minute = {"starttime": start + _WITHIN_S - 10, "endtime": end - _WITHIN_S + 10}
    found = _choose(name, _at_service(services, progress, **minute), "no event in that minute")
    notice = f"{name} was not found in Global CMT's files; this is the event of that minute"
    return Found(
        replace(found.event, name=name.upper()), found.credit, (*notices, notice, *found.notices)
    )


def find_by_time(
    time: UTCDateTime,
    whole_day: bool,
    place: tuple[float, float] | None,
    services: Sequence[str],
    progress: Progress,
) -> Found:
    """The event within 90 s of a time, or on its day, and within 3° of a place if one is given."""
    start, end = (time, time + 86400) if whole_day else (time - _WITHIN_S, time + _WITHIN_S)

    def near(each: Found) -> bool:
        event = each.event
        path = place and great_circle(*place, event.latitude, event.longitude)
        return not path or path.distance_deg <= _WITHIN_DEG

    listed, notices = _global_cmt(start, end, services, progress)
    if not (found := list(filter(near, listed))):
        served = _at_service(services, progress, starttime=start, endtime=end)
        found = list(filter(near, served))
    lack = "no catalogue has an event there and then; type it, with its place and --depth"
    chosen = _choose(str(time.date if whole_day else time), found, lack)
    return replace(chosen, notices=(*notices, *chosen.notices))


def _size(found: Found) -> float:
    return found.event.magnitude or 0.0


def _some(found: Sequence[Found]) -> str:
    return ", ".join(
        f"{each.event.name!r} ({each.event.time.isoformat()[:19]}, M {_size(each):.1f})"
        for each in sorted(found, key=_size, reverse=True)[:4]
    )


def _choose(asked: str, found: Sequence[Found], lack: str) -> Found:
    """The only event, or one that leads the others by a unit of magnitude."""
    if not found:
        raise InputError(f"{asked}: {lack}")
    first, *others = sorted(found, key=_size, reverse=True)
    if not others:
        return first
    if _size(first) - _size(others[0]) < 1:
        raise InputError(
            f"{asked}: {len(found)} events fit, such as {_some(found)}; "
            "give a name, or a closer time and place"
        )
    return replace(
        first, notices=(f"{len(found)} events fit; the largest by far is taken", *first.notices)
    )


def _global_cmt(
    start: UTCDateTime, end: UTCDateTime, services: Sequence[str], progress: Progress
) -> tuple[list[Found], tuple[str, ...]]:
    """The events of a short span, and a notice if the files for it could not be had."""
    files: list[PinnedFile] = [GLOBAL_CMT] if start < _CATALOGUE_END else []
    files += dict.fromkeys(filter(None, (monthly_file(t.year, t.month) for t in (start, end))))
    try:
        download(files, progress)
    except DownloadError as error:
        return [], (f"Global CMT could not be searched: {error}",)
    listed: list[Reading] = []
    for file, path in zip(files, locate(files, "Global CMT"), strict=True):
        in_matlab = file == GLOBAL_CMT
        listed += _from_matlab(path, start, end) if in_matlab else events_with_notices(path)
    found = [_credited(each) for each in listed]
    notices: list[str] = []
    months = {(t.year, t.month) for t in (start, end) if t >= _CATALOGUE_END}
    unpinned = sorted(month for month in months if not monthly_file(*month))
    if unpinned and (address := current_address(services)):
        try:
            found += _current(address, unpinned, progress)
        except (Failure, InputError) as error:
            notices.append(f"Global CMT could not be searched: {address} {error}")
    return [each for each in found if start <= each.event.time <= end], tuple(notices)


def _credited(reading: Reading) -> Found:
    return Found(reading.event, _CREDIT.format(reading.event.name), reading.notices)


def _current(address: str, months: Sequence[tuple[int, int]], progress: Progress) -> list[Found]:
    """The events of these months. Until a month's file is out, the quick solutions stand in."""

    def events_in(file: str) -> list[Found]:
        body = persist(
            lambda: get(f"{address}/{file}", timeout_s()),
            lambda remark: progress(0.5, f"Global CMT: {remark}"),
        )
        return list(map(_credited, _events_sent(body)))

    found, quick = [], []
    for month in months:
        try:
            found += events_in(current_file(*month))
        except Failure as failure:
            if failure.status != 404:
                raise
            quick.append(month)
    notice = "this is a quick solution of Global CMT, which will be revised"
    return found + [
        replace(each, notices=(notice, *each.notices))
        for each in (events_in(QUICK_FILE) if quick else ())
        if (each.event.time.year, each.event.time.month) in quick
    ]


def _events_sent(body: bytes) -> list[Reading]:
    """The events in a reply. The text of its InputError completes "the server ..."."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "events")).write_bytes(body)
        try:
            return events_with_notices(path)
        except InputError as error:
            raise InputError(f"sent{str(error).removeprefix(str(path)).lstrip(':,')}") from None


def _from_matlab(path: Path, start: UTCDateTime, end: UTCDateTime) -> list[Reading]:
    from scipy.io import loadmat

    clock, place = ("year", "month", "day", "hour", "minute"), ("latitude", "longitude", "depth")
    centroid = ("centroidlat", "centroidlon", "centroiddep")
    others = (*centroid, "seconds", "name", "exponent", "centroidtime", "srcfuncdur")
    table = loadmat(path, squeeze_me=True, variable_names=(*clock, *place, *_ELEMENTS, *others))
    months = table["year"].astype(int) * 12 + table["month"]
    events = []
    for index in np.flatnonzero(np.isin(months, [t.year * 12 + t.month for t in (start, end)])):
        row = {key: table[key][index] for key in (*clock, *place, *_ELEMENTS, *others)}
        time = UTCDateTime(*(int(row[key]) for key in clock)) + float(row["seconds"])
        scale = 10.0 ** int(row["exponent"]) * NM_PER_DYNE_CM
        tensor = MomentTensor.from_use([row[key] * scale for key in _ELEMENTS])
        event = replace(
            hypocentre(time, *(float(row[key]) for key in place)),
            name=str(row["name"]),
            tensor=tensor,
            magnitude=tensor.magnitude,
            centroid_shift_s=float(row["centroidtime"]),
            half_duration_s=float(row["srcfuncdur"]) or None,
        )
        notices: list[str] = []
        event = against_centroid(event, [float(row[key]) for key in centroid], notices, False)
        events.append(Reading(below_surface(event)[0], tuple(notices)))
    return events


def _at_service(services: Sequence[str], progress: Progress, **query: Any) -> list[Found]:
    """The events of the first service that has any."""
    failures = []
    urls = event_services(services)
    for url in urls:
        try:
            service = Service(url, lambda remark: progress(0.5, remark or "the event service"))
            if (body := service.events(**query)) is None:
                continue
        except Failure as failure:
            failures.append(f"{url} {failure}")
            continue
        try:
            sent = _events_sent(body)
        except InputError as error:
            failures.append(f"{url} {error}")
            continue
        return [Found(r.event, f"The FDSN event service at {url}", r.notices) for r in sent]
    if len(failures) == len(urls):
        raise DownloadError(
            f"the FDSN event service at {'; '.join(failures)}; name another with --event-service"
        )
    return []
