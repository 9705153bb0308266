"""Everything that the files of a folder hold, before any of it is matched up."""

import contextlib
import tempfile
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from workbench.errors import InputError
from workbench.io.event_choice import Candidate
from workbench.io.listing import listing_of
from workbench.io.readers.archives import archive_kind, top_folder, unpack
from workbench.io.readers.events import readings
from workbench.io.readers.formats import (
    EVENTS,
    INVENTORIES,
    MINISEED_START,
    file_format,
)
from workbench.io.readers.inventories import read_inventory
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.poles_zeros import read_poles_zeros
from workbench.io.readers.specfem import read_specfem_stations
from workbench.io.readers.waveforms import Piece, read_waveforms
from workbench.io.records import Dropped, Station
from workbench.io.tables import read_stations
from workbench.io.text import GuessedEncoding, printable

_WITH_COMPANIONS = ("Q", "CSS", "NNSA_KB_CORE")


@dataclass
class Contents:
    """Waveforms, metadata of three kinds, events, and the files that could not be read.

    ``self_contained`` is false where a file points to others for its samples.
    """

    pieces: list[Piece] = field(default_factory=list)
    inventories: list[Epoch] = field(default_factory=list)
    station_lists: list[Epoch] = field(default_factory=list)
    poles_zeros: list[Epoch] = field(default_factory=list)
    events: list[Candidate] = field(default_factory=list)
    damaged: list[Dropped] = field(default_factory=list)
    self_contained: bool = True
    notices: list[str] = field(default_factory=list)


def listed(stations: Iterable[Station], file: str) -> list[Epoch]:
    """Stations as metadata that hold at all times."""
    return [Epoch(file, s.network, s.code, position=(s.latitude, s.longitude)) for s in stations]


def read_contents(folder: Path, paths: Iterable[Path], with_events: bool) -> Contents:
    """Read each file by its content. Files are named by their path below ``folder``."""
    contents = Contents()
    for path in paths:
        name = path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name
        _add(path, name, with_events, contents)
    return contents


def _add(path: Path, name: str, with_events: bool, contents: Contents, depth: int = 0) -> None:
    name = printable(name)
    try:
        if not path.exists():
            raise InputError("a broken link" if path.is_symlink() else "no such file")
        if not path.is_file():
            return
        if archive_kind(path) and depth < (2 if archive_kind(path) == "gzip" else 1):
            _add_archive(path, name, with_events, contents, depth)
        elif archive_kind(path):
            raise InputError("an archive inside another; unpack it first")
        elif (kind := file_format(path)) and (with_events or kind not in EVENTS):
            with warnings.catch_warnings(record=True, action="ignore") as caught:
                warnings.simplefilter("always", GuessedEncoding)
                _read(path, name, kind, contents)
            contents.notices += {str(w.message).replace(str(path), name) for w in caught}
    except InputError as error:
        reason = str(error)
        for prefix in (str(path), path.name):
            reason = reason.removeprefix(" ".join(prefix.splitlines()))
        contents.damaged.append(Dropped(name, printable(reason.lstrip(":, ")), "unreadable"))
    except OSError as error:
        contents.damaged.append(Dropped(name, f"cannot be read: {error.strerror}", "unreadable"))


def _add_archive(path: Path, name: str, with_events: bool, contents: Contents, depth: int) -> None:
    """Read its files as those of a folder, once all of them have been unpacked."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        unpack(path, folder)
        if archive_kind(path) == "gzip":
            members = {name: next(folder.iterdir())}
        else:
            listing = listing_of(top_folder(folder))
            contents.notices += listing.notices(folder, archive=name)
            members = {f"{name}/{p.relative_to(folder).as_posix()}": p for p in listing.files}
        for member, copy in members.items():
            _add(copy, member, with_events, contents, depth + 1)


def _read(path: Path, name: str, kind: str, contents: Contents) -> None:
    if kind in EVENTS:
        found = readings(path)
        if kind != "TENSORS" or len(found) == 1:
            contents.events += [Candidate(r.event, name, kind, r.notices, r.place) for r in found]
        else:  # aftershocks or subevents
            contents.notices.append(f"{name} lists {len(found)} tensors, and is not used")
    elif kind == "SACPZ":
        contents.poles_zeros += read_poles_zeros(path)
    elif kind == "STATIONS":
        contents.station_lists += listed(read_specfem_stations(path), name)
    elif kind == "TABLE":
        contents.station_lists += listed(read_stations(path), name)
    elif kind in INVENTORIES:
        if kind == "SEED" and MINISEED_START.search(path.read_bytes()):
            with contextlib.suppress(InputError):  # a dataless volume may match by chance
                _read(path, name, "MSEED", contents)
        if kind == "SCML" and b"<EventParameters" in path.read_bytes():
            with contextlib.suppress(InputError):
                _read(path, name, "SCML_EVENTS", contents)
        try:
            contents.inventories += read_inventory(path, kind)
        except InputError as error:
            if any(piece.file == name for piece in contents.pieces):
                cause = str(error).removeprefix(f"{path}: ")
                raise InputError(f"its samples are used, but not its header: {cause}") from None
            raise
    else:
        contents.self_contained &= kind not in _WITH_COMPANIONS
        pieces, damage = read_waveforms(path, kind, name)
        contents.pieces += pieces
        if damage:
            contents.damaged.append(Dropped(name, damage, "unreadable"))
