"""The names by which `exclude` and picks select windows."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

DEPTH_PHASES = ("pP", "sP", "sS")


def last_match(name: str, id: str) -> int | None:
    """The place of the last part of an id that a name needs; None if it does not name that id.

    A name is some of the id's dotted parts, in their order, so it may be a network, a station, a
    phase or several of these. ``*`` and ``?`` stand for letters within a part. Letter case is free,
    but for pP, sP and sS, whose case is their meaning. S is another name for SH.

    >>> [last_match(name, "II.PFO.pP") for name in ("ii", "P?O", "II.pP", "PP", "PFO.P")]
    [0, 1, 2, None, None]
    """
    parts, place = enumerate(id.split(".")), None
    for wanted in name.strip().split("."):
        place = next((k for k, part in parts if _same(wanted, part)), None)
        if place is None:
            break
    return place


def is_named(id: str, names: Iterable[str]) -> bool:
    """Whether any of the names selects a window, or a station's id."""
    return any(last_match(name, id) is not None for name in names)


def _same(wanted: str, part: str) -> bool:
    if wanted not in DEPTH_PHASES and part not in DEPTH_PHASES:
        wanted, part = wanted.upper(), part.upper()
    return {wanted, part} == {"S", "SH"} or fnmatchcase(part, wanted.replace("[", "[[]"))
