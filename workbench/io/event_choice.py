"""Which earthquake a folder's records belong to."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.earth.geodesy import KM_PER_DEGREE, great_circle
from workbench.errors import InputError
from workbench.io.readers.events import below_surface
from workbench.io.readers.formats import EVENTS
from workbench.io.readers.waveforms import Piece
from workbench.source.event import Event

_LATEST_START_S = 1800.0  # by when the body waves have arrived everywhere


@dataclass(frozen=True)
class Candidate:
    """An event, with the name and the format of the file that gives it."""

    event: Event
    file: str
    kind: str


def choose_event(
    candidates: Sequence[Candidate], pieces: Sequence[Piece], notices: list[str]
) -> Event:
    """The event of the event files that fits the records' time, or else that of the SAC headers."""
    chosen = _from_files(candidates, pieces, notices) if candidates else _from_headers(pieces)
    if candidates:
        notices += [
            f"the event is taken from {chosen.file}, although {other.file} names another"
            for other in _in_headers(pieces)[0][:1]
            if not _within(chosen.event, other.event, 100, 200)  # headers may hold a centroid
        ]
    event, notice = below_surface(chosen.event)
    if notice:
        notices.append(f"{chosen.file}: {notice}")
    return event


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
    best, *others = sorted(fitting, key=lambda c: (c.event.tensor is None, EVENTS.index(c.kind)))
    for other in others:
        if other.event.tensor == best.event.tensor and _within(best.event, other.event, 0.1, 1):
            continue
        if other.kind == best.kind or not _within(best.event, other.event, 10, 100):
            raise _conflict(best, other)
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
