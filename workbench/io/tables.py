"""Tables that people type, or save from a spreadsheet."""

import csv
import math
import re
import unicodedata
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.text import GuessedEncoding, is_legacy, read_text

_COMMENT_MARKS = "#%!"
SPREADSHEET_ERROR = re.compile(r"#(N/[ABD]\b|NV\b|[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_]+[!?])|\bErr:5\d\d")
"""Such as #DIV/0!, #N/A or #WERT!, which stand for a number and are no comments."""
_COMMENT = re.compile(rf"(?!{SPREADSHEET_ERROR.pattern})[{_COMMENT_MARKS}]")
_SUMMARY = re.compile(  # SUM or MEAN, in capitals, may be a station's code
    r"(?!(?-i:[A-Z]{3,4})$)((grand |sub-?)?totals?|sum|summe|gesamt|mean|average|avg|median) ?:?",
    re.IGNORECASE,
)
_FREE_LABELS = ("name", "event", "note")
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_LIKE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DEGREES = re.compile(
    r"[(\[]\s*(°|deg|degrees?)?\s*[NE]?\s*[)\]]|[\s_-]deg(rees?)?$", re.IGNORECASE
)
_QUOTED = re.compile(r'(?:^|(?<=[,;\t|])) *"(?:[^"]|"")*+"(?= *(?:[,;\t|]|$))', re.MULTILINE)
_BREAK = "\0"  # stands for a line break within a cell; no text file holds it
_OTHER_UNITS = {  # by the end of a column's name: what else a heading may say, and the factor
    "_km_s": {"km/s": 1.0, "km/sec": 1.0, "m/s": 1e-3, "m/sec": 1e-3},
    "_kg_m3": {"kg/m3": 1.0, "g/cm3": 1e3, "g/cc": 1e3, "gm/cc": 1e3, "t/m3": 1e3},
    "_km": {"km": 1.0, "m": 1e-3},
    "_s": {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0},
}
STATION_NAMES = {
    "network": ("net", "network code"),
    "station": ("sta", "stn", "station code", "code", "station name", "name", "id"),
}
_STATION_COLUMNS = {
    **STATION_NAMES,
    "latitude": ("lat", "stla"),
    "longitude": ("lon", "long", "lng", "stlo"),
}


@dataclass(frozen=True)
class Row:
    """One row of a table. ``line`` counts from 1, as an editor does.

    ``decimal_marks`` holds the marks that the table's numbers show beyond doubt. ``headings``
    holds each column's heading, in small letters and without blanks or punctuation, and
    ``factors`` take a column that is headed with another unit to the one in its name.
    """

    path: Path
    line: int
    cells: Mapping[str, str]
    decimal_marks: str = "."
    headings: Mapping[str, str] = field(default_factory=dict)
    factors: Mapping[str, float] = field(default_factory=dict)

    def text(self, name: str) -> str:
        """A cell, trimmed; empty where it is blank or its optional column is absent."""
        return self.cells.get(name, "")

    def number(self, name: str, low: float = -math.inf, high: float = math.inf) -> float:
        """A cell as a finite number from ``low`` to ``high``."""
        text = self.text(name)
        value = parse_number(text)
        if value is None:
            raise self.error(f"{name} {text!r} is not a number" if text else f"{name} is blank")
        other_marks = set(self.decimal_marks) - set(text)
        if _LIKE_THOUSANDS.fullmatch(text) and other_marks:
            raise self.error(
                f"{name} {text!r} may be thousands or a decimal: "
                "use one decimal mark throughout, and no thousands separators"
            )
        value *= self.factors.get(name, 1.0)
        if not low <= value <= high:
            raise self.error(f"{name} {text} is not from {low:g} to {high:g}")
        return value

    def optional_number(
        self, name: str, low: float = -math.inf, high: float = math.inf
    ) -> float | None:
        """As ``number``, but None where the cell is blank."""
        return self.number(name, low, high) if self.text(name) else None

    def positive(self, name: str) -> float:
        """A cell as a finite number above zero."""
        if (value := self.number(name)) <= 0:
            raise self.error(f"{name} {self.text(name)} is not above zero")
        return value

    def error(self, cause: str) -> InputError:
        """An error to raise, which names the file and this line."""
        return InputError(f"{self.path}, line {self.line}: {cause}")


def parse_number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or else None.

    >>> parse_number("−1,5D3"), parse_number("nan")
    (-1500.0, None)
    """
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip()
    if not _NUMBER.fullmatch(text):
        return None
    value = float(text.lower().replace(",", ".").replace("d", "e"))
    return value if math.isfinite(value) else None


def without_comment(line: str) -> str:
    """A line up to its comment. A spreadsheet's error is kept, so that it can be refused.

    >>> without_comment("0.5 #DIV/0! # late")
    '0.5 #DIV/0! '
    """
    for found in re.finditer(rf"{SPREADSHEET_ERROR.pattern}|[{_COMMENT_MARKS}]", line):
        if len(found[0]) == 1:
            return line[: found.start()]
    return line


def read_table(
    path: str | Path,
    columns: Mapping[str, Sequence[str]],
    optional: Collection[str] = (),
    one_of: Sequence[str] = (),
) -> list[Row]:
    """The rows under the line that names the columns.

    ``columns`` maps each name to its other spellings, best first. Letter case, blanks and
    punctuation do not count, so ``Depth (km)`` is ``depth_km``. The header may be a comment, and
    its delimiter (tab, semicolon, comma, bar or white space) is the table's. Title lines, blank
    rows, comments and other columns are passed over. Of the optional columns in ``one_of``, the
    header must name at least one. A length, speed, density or time that is headed with another
    unit, as in ``density (g/cm3)``, is converted. A row of totals or means is refused.
    """
    path = Path(path)
    lines = _rows(read_text(path))
    spellings = {name: _spellings(name, others) for name, others in columns.items()}
    start, delimiter, header, places = _find_header(path, lines, spellings, optional, one_of)
    for place, heading in enumerate(header):
        bare = _key(re.sub(r"[(\[].*", "", heading))
        for name in (name for name in columns if name not in places and bare in spellings[name]):
            if place not in places.values() and name.endswith(tuple(_OTHER_UNITS)):
                raise InputError(f"{path}, line {start}: the unit in {heading!r} is unknown")
    last = max((places[n] for n in places if n not in optional or n in one_of), default=0)
    found = []
    for number, line in enumerate(lines[start:], start + 1):
        cells = _split(line, delimiter)
        if not any(cells) or _COMMENT.match(cells[0]) or cells == header:
            continue
        if all(re.fullmatch(r"[-=:]*|```\w*", cell) for cell in cells):
            continue
        place, label = next((place, cell) for place, cell in enumerate(cells) if cell)
        if _SUMMARY.fullmatch(label) and place not in map(places.get, _FREE_LABELS):
            raise InputError(
                f"{path}, line {number}: the row {label!r} sums up other rows, and would be read "
                "as one of them; delete it, or start it with #"
            )
        too_few = len(cells) < len(header) and (delimiter == " " or len(cells) <= last)
        if too_few or any(cells[len(header) :]):
            hint = "; decimal commas need semicolons" if delimiter == "," and not too_few else ""
            raise InputError(
                f"{path}, line {number}: {len(cells)} values under {len(header)} headings{hint}"
            )
        cells += [""] * len(header)
        found.append((number, {name: cells[place] for name, place in places.items()}))
    if not found:
        raise InputError(f"{path}: has no rows under the header on line {start}")
    numbers = "".join(
        cell
        for _, named in found
        for cell in named.values()
        if _NUMBER.fullmatch(cell) and not _LIKE_THOUSANDS.fullmatch(cell)
    )
    marks = "".join(mark for mark in ".," if mark in numbers) or ("." if delimiter == "," else "")
    headings = {name: _key(header[place]) for name, place in places.items()}
    factors = {name: spellings[name][key] for name, key in headings.items()}
    foreign = (n for n, named in found if not all(cell.isascii() for cell in named.values()))
    if (first := next(foreign, None)) and is_legacy(path):
        notice = (
            f"{path}, line {first}: the text is not UTF-8, and is read as Windows-1252; "
            "if its letters come out wrong, save it as UTF-8"
        )
        warnings.warn(notice, GuessedEncoding, stacklevel=2)
    return [Row(path, number, named, marks, headings, factors) for number, named in found]


def read_stations(path: str | Path) -> tuple[Station, ...]:
    """Stations from a table of station, latitude, longitude and, optionally, network.

    A station may be written ``NET.STA``. Longitudes come back from -180 to 180.
    """
    stations: dict[str, Station] = {}
    for row in read_table(path, _STATION_COLUMNS, optional=("network",)):
        longitude = row.number("longitude", -180, 360)
        station = Station(
            *station_codes(row),
            row.number("latitude", -90, 90),
            longitude - 360 if longitude > 180 else longitude,
        )
        if stations.setdefault(station.id, station) != station:
            raise row.error(f"{station.id} is listed before with other coordinates")
    return tuple(stations.values())


def station_codes(row: Row) -> tuple[str, str]:
    """The network and station in the columns of ``STATION_NAMES``, in capitals."""
    prefix, _, code = row.text("station").upper().rpartition(".")
    if not code:
        raise row.error("station is blank")
    return row.text("network").upper() or prefix, code


def _rows(text: str) -> list[str]:
    """The lines. A row with a quoted line break is joined, and blank lines keep the count."""
    joined = _QUOTED.sub(lambda cell: cell[0].replace("\n", _BREAK), text).split("\n")
    return [row for line in joined for row in (line, *[""] * line.count(_BREAK))]


def _spellings(name: str, others: Sequence[str]) -> dict[str, float]:
    """A column's headings, the best first, each with the factor that its unit calls for."""
    spellings = {_key(word): 1.0 for word in (name, *others)}
    if suffix := next((end for end in _OTHER_UNITS if name.endswith(end)), None):
        for word in (name, *others):
            for unit, factor in _OTHER_UNITS[suffix].items():
                spellings.setdefault(_key(word.removesuffix(suffix) + unit), factor)
    return spellings


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?:\s+[(\[].*?[)\]])?', line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.replace(_BREAK, "\n").strip() for cell in cells]


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", _DEGREES.sub("", unicodedata.normalize("NFKC", heading)).casefold())


def _find_header(
    path: Path,
    lines: list[str],
    spellings: Mapping[str, Collection[str]],
    optional: Collection[str],
    one_of: Sequence[str],
) -> tuple[int, str, list[str], dict[str, int]]:
    """The header's line number, delimiter and headings, and the place of each named column."""
    required = [name for name in spellings if name not in optional]
    any_of = [" or ".join(one_of)] if one_of else []
    nearest, missing = 0, required + any_of
    candidates: list[tuple[int, str, list[str], list[str], dict[str, str]]] = []
    for number, line in enumerate(lines[:200], 1):
        bare = line.lstrip(" " + _COMMENT_MARKS)
        if candidates and any(
            parse_number(cell) is not None for cell in re.split(r"[\s;,|]", bare)
        ):
            if _COMMENT.match(line.lstrip()):
                continue
            break
        for delimiter in _DELIMITERS:
            header = _split(bare, delimiter)
            keys = [_key(heading) for heading in header]
            matches = {
                name: present[0]
                for name, words in spellings.items()
                if (present := [word for word in words if word in keys])
            }
            absent = [name for name in required if name not in matches]
            absent += [] if matches.keys() & one_of else any_of
            if not absent:
                candidates.append((number, delimiter, header, keys, matches))
                break
            if len(absent) < len(missing):
                nearest, missing = number, absent
    if not candidates:
        where = f", line {nearest}: the header lacks" if nearest else ": no header line names"
        raise InputError(f"{path}{where} {', '.join(missing)}")
    number, delimiter, header, keys, matches = candidates[-1]  # a title may name the columns too
    for name, key in matches.items():
        if keys.count(key) > 1:
            raise InputError(f"{path}, line {number}: two columns are headed {name}")
    return number, delimiter, header, {name: keys.index(key) for name, key in matches.items()}
