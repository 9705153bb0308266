"""``workbench new``: a manifest for an earthquake, with its request to the archives."""

import contextlib
import os
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from obspy import UTCDateTime

from workbench.cases.overrides import Overrides
from workbench.cases.template import manifest_text
from workbench.catalogues.event_search import Found, find_by_name, find_by_time
from workbench.errors import InputError
from workbench.io.readers.events import below_surface, read_event
from workbench.io.readers.hypocentres import hypocentre
from workbench.remote.fdsn.addresses import address
from workbench.remote.pinned import fetch_command
from workbench.remote.transfer import reporting
from workbench.storage import write_atomically

_DAY = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Options:
    """The command's arguments, under their own names."""

    event: str
    latitude: float | None
    longitude: float | None
    depth: float | None
    mechanism: str | None
    magnitude: str | None
    title: str | None
    band: Sequence[str]
    service: Sequence[str]
    event_service: Sequence[str]
    out: Path | None


def new_manifest(options: Options) -> None:
    """Write a manifest. A file that is there already is never touched."""
    overrides = Overrides.typed(mechanism=options.mechanism, magnitude=options.magnitude)
    services = " ".join(options.service).replace(",", " ").split()
    for service in services:
        address(service, "--service")
    path = options.out
    if path and (path.is_dir() or path.suffix.lower() != ".toml"):
        path /= "manifest.toml"
    if path and os.path.lexists(path):
        raise _in_the_way(path)

    found = _find(options)
    event = overrides.apply(found.event)
    day = event.time.strftime("%Y-%m-%d")
    path = path or Path(f"{_file_name(event.name) or event.time.strftime('%Y-%m-%d-%H%M')}.toml")
    title = options.title or (f"{event.name}, {day}" if event.name else f"Earthquake of {day}")
    typed = [key for key in ("mechanism", "magnitude") if getattr(overrides, key) is not None]
    credit = found.credit + (f"; {' and '.join(typed)} as typed" if typed else "")
    _create(path, manifest_text(path, event, title, credit, options.band or ["body"], services))

    size = "" if event.magnitude is None else f", M {event.magnitude:.1f}"
    planes = f", planes {event.planes[0]} and {event.planes[1]}" if event.planes else ""
    print(
        f"{event.time.isoformat()[:21]} at {event.latitude:g}, {event.longitude:g}, "
        f"{event.depth_km:g} km{size}{planes}"
    )
    for notice in (*found.notices, *overrides.notices(found.event)):
        print(f"Notice: {notice}")
    if event.tensor is None:
        lack = "magnitude" if event.planes else "mechanism"
        print(f"Notice: the event has no {lack}; type it into the manifest before a run")
    print(f"Wrote {path}. Next: {fetch_command(str(path))}")


def _find(options: Options) -> Found:
    source, latitude, longitude = options.event.strip(), options.latitude, options.longitude
    if (latitude is None) != (longitude is None):
        raise InputError("give both --latitude and --longitude, or neither")
    place = None if latitude is None or longitude is None else (latitude, longitude)
    if not os.path.isfile(source) and _DAY.match(source):  # noqa: PTH113 (any text is safe here)
        return _at_time(source, place, options)
    if place or options.depth is not None:
        raise InputError(f"{source}: --latitude, --longitude and --depth go with a time")
    if os.path.lexists(source) or not re.fullmatch(r"[\w-]+", source, re.ASCII):
        notices: list[str] = []
        event = read_event(source, notices)
        return Found(event, f"The file {Path(source).name}", tuple(notices))
    with reporting(sys.stderr.isatty()) as progress:
        return find_by_name(source, options.event_service, progress)


def _at_time(text: str, place: tuple[float, float] | None, options: Options) -> Found:
    whole_day = bool(_DAY.fullmatch(text))
    try:
        typed = datetime.fromisoformat(text)
        time = UTCDateTime(typed.astimezone(UTC) if typed.tzinfo else typed)
    except (ValueError, OverflowError):
        raise InputError(
            f"{text}: is neither a file nor a time like 1994-06-09T00:33:16.4"
        ) from None
    try:
        event = hypocentre(time, options.latitude or 0, options.longitude or 0, options.depth or 0)
    except ValueError as error:
        raise InputError(f"{text}: {error}") from None
    if options.depth is None:
        with reporting(sys.stderr.isatty()) as progress:
            return find_by_time(time, whole_day, place, options.event_service, progress)
    if place is None or whole_day:
        raise InputError(f"{text}: --depth needs the time of day, --latitude and --longitude")
    event, notice = below_surface(event)
    return Found(event, "Hypocentre as typed", (notice,) if notice else ())


def _file_name(name: str) -> str:
    """An event's name comes from a file or a server, so only its letters and digits are kept."""
    return "-".join(re.findall(r"[A-Za-z0-9]+", name))[:60]


def _in_the_way(path: Path) -> InputError:
    return InputError(f"{path}: exists already, and is left as it is; name another with --out")


def _create(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(exist_ok=False)  # claims the name, and refuses a link
    except OSError as error:
        if os.path.lexists(path):
            raise _in_the_way(path) from None
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    try:
        write_atomically(path, text)
    except BaseException:
        with contextlib.suppress(OSError):
            path.unlink()
        raise
