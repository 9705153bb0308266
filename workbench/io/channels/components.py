"""Channels that are named in words, or as Japanese networks name them, under SEED's letters."""

import re
from collections.abc import Collection

_WORDS = {
    "Z": "VERTICAL|VERT|VER|VRT|UP|U-?D",
    "N": "NORTH|NOR|N-?S",
    "E": "EAST|EST|E-?W",
    "R": "RADIAL|RAD",
    "T": "TRANSVERSE|TRANS|TRAN|TRA|TANGENTIAL|TANG|TAN",
}


def seed_code(code: str, fellows: Collection[str]) -> str:
    """A code that ends in its component's letter. ``fellows`` are the station's codes.

    KiK-net's number for the sensor moves to the front. U is up, unless it is one of U, V and W.

    >>> [seed_code(code, ["BHV"]) for code in ("EAST", "UD2", "HN_NS", "U", "BHU", "BHZ")]
    ['E', '2Z', 'HNN', 'Z', 'BHU', 'BHZ']
    """
    for letter, words in _WORDS.items():
        if match := re.fullmatch(rf"(?:([A-Z]{{2}})[-_ ]?)?(?:{words})[-_]?(\d?)", code):
            return f"{match[1] or ''}{match[2]}{letter}"
    sensor = code[:-1]
    oblique = {f"{sensor}V", f"{sensor}W", f"{sensor}Z"} & set(fellows)
    beside_level = {f"{sensor}N", f"{sensor}E"} & set(fellows)
    if code.endswith("U") and not oblique and (len(code) < 3 or beside_level):
        return f"{sensor}Z"
    return code
