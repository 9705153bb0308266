"""SPECFEM's STATIONS file: station, network, latitude, longitude, elevation, burial."""

from pathlib import Path

from workbench.errors import InputError
from workbench.io.readers.numbers import typed_number
from workbench.io.records import Station
from workbench.io.text import read_text


def station_line(line: str) -> Station | None:
    """The station on one line, or None where the line is something else.

    >>> station_line("ANMO  IU  34.9459  -106.4572  1820.0  0.0").id
    'IU.ANMO'
    """
    words = line.partition("#")[0].split()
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
        words = line.partition("#")[0].split()
        station = station_line(line)
        if station and abs(station.latitude) <= 90 and abs(station.longitude) <= 360:
            stations.append(station)
        elif station:
            raise InputError(f"{path}, line {number}: the latitude or longitude is out of range")
        elif words and (stations or sum(word[-1].isdigit() for word in words[2:]) > 2):
            raise InputError(
                f"{path}, line {number}: expected station, network, latitude and longitude"
            )
    if not stations:
        raise InputError(f"{path}: no line gives station, network, latitude and longitude")
    return tuple(stations)
