"""Which of a channel's files hold the stated kind of ground motion, to judge by their names."""

import re
from collections.abc import Sequence

from workbench.errors import InputError
from workbench.io.readers.waveforms import Piece
from workbench.io.records import Dropped
from workbench.io.responses import DERIVATIVES

_WORDS = {
    "displacement": {"displacement", "displ", "disp", "dis"},
    "velocity": {"velocity", "velo", "vel"},
    "acceleration": {"acceleration", "accel", "acc"},
    "counts": {"counts", "raw"},
}


def in_units(pieces: Sequence[Piece], units: str | None) -> tuple[list[Piece], list[Dropped]]:
    """The pieces that may be in these units, and the files that are named for others.

    A file whose own name spells out another unit is never used. A short form, or a folder's name,
    may mean something else, and so only decides between versions.
    """
    if units is None:
        return list(pieces), []
    hints = {piece.file: _named(piece.file) for piece in pieces}
    other = {file: min(named) for file, named in hints.items() if named and units not in named}
    kept = [piece for piece in pieces if piece.file not in other]
    kept = kept or [p for p in pieces if not _words(p.file.rpartition("/")[2]) & set(DERIVATIVES)]
    dropped = [
        Dropped(file, f"named for {named}, and the units are given as {units}", "other units")
        for file, named in other.items()
        if all(piece.file != file for piece in kept)
    ]
    if not kept:
        raise InputError(f"{dropped[0].id} is {dropped[0].reason}")
    return kept, dropped


def _words(name: str) -> set[str]:
    return set(re.findall("[a-z]+", name.lower()))


def _named(file: str) -> set[str]:
    """The units in the last part of the path that has any."""
    for part in reversed(file.split("/")):
        if named := {units for units, words in _WORDS.items() if words & _words(part)}:
            return named
    return set()
