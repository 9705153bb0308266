"""Which earthquake a folder's records belong to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.errors import InputError
from workbench.io.readers.events import below_surface
from workbench.io.readers.formats import EVENTS
from workbench.io.readers.hypocentres import Place
from workbench.io.readers.waveforms import Piece
from workbench.source.event import Event

_LATEST_START_S = 1800.0  # by when the body waves have arrived everywhere
_LISTS = ("GEOJSON", "EVENT_LIST")


@dataclass(frozen=True)
class Candidate:
    """An event, with the name and the format of the file that gives it.

    ``notices`` and ``place`` are those of its `Reading`.
    """

    event: Event
    file: str
    kind: str
    notices: tuple[str, ...] = ()
    place: Place = "hypocentre"


def choose_event(
    candidates: Sequence[Candidate], pieces: Sequence[Piece], notices: list[str]
) -> Event:
    """The event of the event files that fits the records' time, or else that of the SAC headers."""
    placed = _worth_weighing([c for c in candidates if c.place != "nowhere"], pieces, notices)
    chosen = _from_files(placed, pieces, notices) if placed else _from_headers(pieces)
    notices += [f"{chosen.file}: {notice}" for notice in chosen.notices]
    if chosen.place == "centroid":
        notices.append(f"{chosen.file} gives only a centroid, which is taken as the hypocentre")
    loose = [c for c in candidates if c.place == "nowhere"]
    if len(loose) == 1 and chosen.event.planes is None:
        notices += [f"{loose[0].file}: {notice}" for notice in loose[0].notices]
        notices.append(f"the mechanism is taken from {loose[0].file}, which gives no origin")
        chosen = replace(chosen, event=_at(chosen.event, loose.pop().event))
    notices += [f"{file} gives no origin, and is not used" for file in {c.file: 0 for c in loose}]
    if placed:
        notices += [
            f"the event is taken from {chosen.file}, although {other.file} names another"
            for other in _in_headers(pieces)[0][:1]
            if not _within(chosen.event, other.event, 100, 200)  # headers may hold a centroid
        ]
    event, notice = below_surface(chosen.event)
    if notice:
        notices.append(f"{chosen.file}: {notice}")
    return event


def _at(origin: Event, source: Event) -> Event:
    """One event's source at another's hypocentre."""
    return replace(
        source,
        time=origin.time,
        latitude=origin.latitude,
        longitude=origin.longitude,
        depth_km=origin.depth_km,
        name=source.name or origin.name,
        magnitude=origin.magnitude if source.magnitude is None else source.magnitude,
    )


def _worth_weighing(
    candidates: list[Candidate], pieces: Sequence[Piece], notices: list[str]
) -> list[Candidate]:
    """A service's list may be of the region's seismicity, so it never contradicts another file."""
    firm = [c for c in candidates if c.kind not in _LISTS]
    if len(firm) == len(candidates) or not (others := firm or _in_headers(pieces)[0][:1]):
        return candidates
    kept = [c for c in candidates if c in firm or any(_same(other, c) for other in others)]
    unused = {c.file: 0 for c in candidates if all(c.file != other.file for other in kept)}
    notices += [
        f"{file} lists other events than {others[0].file}, and is not used" for file in unused
    ]
    return kept


def _same(one: Candidate, other: Candidate) -> bool:
    """Whether two files may mean one earthquake."""
    if {one.place, other.place} == {"centroid", "hypocentre"}:
        return _within(one.event, other.event, 100, 200)
    return _within(one.event, other.event, 10, 100)


def _within(one: Event, other: Event, seconds: float, km: float) -> bool:
    path = great_circle(one.latitude, one.longitude, other.latitude, other.longitude)
    apart_km = max(path.distance_deg * KM_PER_DEGREE, abs(one.depth_km - other.depth_km))
    return abs(one.time - other.time) <= seconds and apart_km <= km


def _conflict(one: Candidate, other: Candidate) -> InputError:
    described = [
        f"{c.file} ({c.event.time.isoformat()[:21]}, {c.event.latitude:g}, {c.event.longitude:g}, "
        f"{c.event.depth_km:g} km{f', {c.event.planes[0]}' if c.event.planes else ''})"
        for c in (one, other)
    ]
    return InputError(f"conflicting events in {' and '.join(described)}; keep one")


def _in_headers(pieces: Sequence[Piece]) -> tuple[list[Candidate], str]:
    found, problem = [], ""
    for piece in pieces:
        try:
            if piece.headers:
                found.append(Candidate(piece.event(), piece.file, "SAC"))
        except ValueError as error:
            problem = problem or f", and in {piece.file}: {error}"
    return found, problem


def _from_headers(pieces: Sequence[Piece]) -> Candidate:
    found, problem = _in_headers(pieces)
    if not found:
        raise InputError(
            f"no event: there is no usable CMTSOLUTION, ndk, QuakeML or one-row table{problem}"
        )
    for other in found[1:]:
        if not _within(found[0].event, other.event, 0.5, 2):
            raise _conflict(found[0], other)
    if any("counts_per_m_s2" in piece.headers for piece in pieces):
        return replace(
            found[0], notices=("K-NET headers may give the origin time only to a minute",)
        )
    return found[0]


def _from_files(
    candidates: Sequence[Candidate], pieces: Sequence[Piece], notices: list[str]
) -> Candidate:
    fitting = list(candidates)
    dated = [(p.start.timestamp, p.duration_s) for p in pieces if p.start is not None]
    if len(candidates) > 1 and dated:
        spans = {(round(start - _LATEST_START_S), round(start + length)) for start, length in dated}
        fitting = [c for c in fitting if any(a <= c.event.time.timestamp <= b for a, b in spans)]
    if not fitting:
        raise InputError(
            f"no event: none of the {len(candidates)} in {candidates[0].file} and any other event "
            "files falls within the records' time"
        )
    fitting = [
        candidate
        for file in dict.fromkeys(c.file for c in fitting)
        for candidate in _from_catalogue([c for c in fitting if c.file == file], pieces, notices)
    ]
    best, *others = sorted(
        fitting,
        key=lambda c: (c.event.tensor is None, c.event.planes is None, EVENTS.index(c.kind)),
    )
    for other in others:
        if other.event.tensor == best.event.tensor and _within(best.event, other.event, 0.1, 1):
            continue
        rivals = other.kind == best.kind and bool(other.event.planes) == bool(best.event.planes)
        if rivals or other.file == best.file or not _same(best, other):
            raise _conflict(best, other)
        if best.place == "centroid" and other.place == "hypocentre":
            notices.append(f"the hypocentre is taken from {other.file}, the rest from {best.file}")
            there = best.event
            event = replace(
                _at(other.event, there),
                centroid_shift_s=there.time - other.event.time,
                centroid=(there.latitude, there.longitude, there.depth_km),
            )
            best = replace(best, event=event, place="hypocentre")
        else:
            notices.append(f"the event is taken from {best.file}; {other.file} gives it too")
    return best


def _from_catalogue(
    listed: list[Candidate], pieces: Sequence[Piece], notices: list[str]
) -> list[Candidate]:
    """Of several in one file: the one in the SAC headers, or one that dwarfs the others."""
    if len(listed) == 1:
        return listed
    headers = _in_headers(pieces)[0]
    named = [c for c in listed if headers and _within(c.event, headers[0].event, 10, 100)]
    if len(named) == 1:
        return named
    first, second, *_ = sorted(listed, key=lambda c: -(c.event.magnitude or 0))
    if (first.event.magnitude or 0) - (second.event.magnitude or 99) < 1:
        return listed
    notices.append(
        f"{first.file} has {len(listed)} events within the records' time; "
        f"the largest is taken, at {first.event.time}"
    )
    return [first]
