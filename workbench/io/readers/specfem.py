"""SPECFEM's STATIONS file: station, network, latitude, longitude, elevation, burial."""

import re
from pathlib import Path

from workbench.errors import InputError
from workbench.io.readers.numbers import typed_number
from workbench.io.records import Station
from workbench.io.tables import SPREADSHEET_ERROR
from workbench.io.text import read_text

_COORDINATE = re.compile(r"[+-]?\d{1,3}[.,]\d{2,}")


def station_line(line: str) -> Station | None:
    """The station on one line, or None where the line is something else.

    >>> station_line("ANMO  IU  34.9459  -106.4572  1820.0  0.0").id
    'IU.ANMO'
    """
    words = _words(line)
    try:
        latitude, longitude, *_ = (typed_number(word) for word in words[2:6])
    except ValueError:
        return None
    if not (words[0] + words[1]).replace("_", "").replace("-", "").isalnum():
        return None
    return Station(words[1], words[0], latitude, longitude)


def read_specfem_stations(path: Path) -> tuple[Station, ...]:
    """The stations listed. Comments, and a title or a count above the first, are passed over."""
    stations: list[Station] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        words = _words(line)
        station = station_line(line)
        if station and abs(station.latitude) <= 90 and abs(station.longitude) <= 360:
            stations.append(station)
        elif station:
            raise InputError(f"{path}, line {number}: the latitude or longitude is out of range")
        elif words and (stations or _is_damaged_row(words)):
            raise InputError(
                f"{path}, line {number}: expected station, network, latitude and longitude"
            )
    if not stations:
        raise InputError(f"{path}: no line gives station, network, latitude and longitude")
    return tuple(stations)


def _words(line: str) -> list[str]:
    """Those before any comment. A spreadsheet's error is a word, though no code and no number."""
    return SPREADSHEET_ERROR.sub("?", line).partition("#")[0].split()


def _is_damaged_row(words: list[str]) -> bool:
    """Whether a line above the first station is more like a station's than a title."""
    numbers = [word for word in words[2:] if word[-1].isdigit() or word == "?"]
    has_coordinate = len(words) == 4 and any(_COORDINATE.fullmatch(word) for word in words[2:])
    return len(numbers) > 2 or has_coordinate
