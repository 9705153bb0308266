"""The text of an FSP file as its header, and a header and a table for each segment."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.io.readers.cell_grid import Vector, within_limits

_UNKNOWN = (999.0, -999.0, -99.0, 9999.0, -9999.0)
_SEGMENT = re.compile(r"%\s*SEGMENT\s*#?\s*\d+", re.IGNORECASE)
_COLUMNS = re.compile(r"%+\s*(LAT|LON)\s+(LAT|LON)\s", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """Comment lines with entries such as ``DIP = 40.0``. ``first_line`` counts from 1."""

    path: str
    first_line: int
    lines: tuple[str, ...]

    @property
    def text(self) -> str:
        """All the lines."""
        return "\n".join(self.lines)

    def labelled(self, label: str) -> "Header":
        """Only the lines that begin with a label, such as "Loc"."""
        start = re.compile(rf"%+\s*{label}\s*:", re.IGNORECASE)
        kept = tuple(line if start.match(line) else "" for line in self.lines)
        return Header(self.path, self.first_line, kept)

    def words(self, label: str) -> str:
        """What follows a label, or nothing."""
        return self.labelled(label).text.strip().partition("\n")[0].partition(":")[2].strip()

    def where(self, key: str) -> str:
        """The file, and the line that has an entry."""
        return f"{self.path}, line {self._entry(key)[0]}"

    def _entry(self, key: str) -> tuple[int, str]:
        entry = re.compile(rf"\b{key}\s*=\s*(\S*)", re.IGNORECASE)
        for number, line in enumerate(self.lines, self.first_line):
            if found := entry.search(line):
                return number, found[1]
        return self.first_line, "nan"

    def number(self, key: str) -> float:
        """An entry's value; NaN if it is missing, or is one of the ways to write "unknown"."""
        word = self._entry(key)[1]
        try:
            value = float(re.sub(r"(km/s|km|deg|Nm|s)?[,;]?$", "", word, count=1))
        except ValueError:
            if re.search(r"\d", word):
                raise InputError(f"{self.where(key)}: {key} = {word[:40]} is no number") from None
            return math.nan
        is_angle = key in ("RAKE", "LON") and value == -99
        return value if is_angle or (math.isfinite(value) and value not in _UNKNOWN) else math.nan

    def positive(self, key: str) -> float:
        """An entry's value if it is above zero, or else NaN."""
        value = self.number(key)
        return value if value > 0 else math.nan

    def needed(self, key: str, what: str) -> float:
        """An entry that must be there, and within the limits of ``what``."""
        value = self.number(key)
        if math.isnan(value):
            raise InputError(f"{self.where(key)}: the header gives no {key} (the {what})")
        line = np.array([self._entry(key)[0]])
        return float(within_limits(np.array([value]), what, self.path, line)[0])


@dataclass(frozen=True, eq=False)
class Block:
    """A segment's header, and its table by the columns' names in capitals."""

    header: Header
    columns: dict[str, Vector]
    lines: NDArray[np.intp]

    def column(self, name: str, what: str) -> Vector:
        """A column that must be there, and within the limits of ``what``."""
        if name not in self.columns:
            raise InputError(
                f"{self.header.path}, line {self.lines[0]}: the table has no column {name}"
            )
        return within_limits(self.columns[name], what, self.header.path, self.lines)

    def known(self, name: str) -> Vector:
        """A column with NaN for "unknown", and all NaN if it is missing."""
        values = self.columns.get(name, np.full(self.lines.size, np.nan))
        unknown = [each for each in _UNKNOWN if each != -99 or not name.startswith("RAKE")]
        return np.where(np.isin(values, unknown), np.nan, values)


def split_fsp(text: str, path: str) -> tuple[Header, list[Block]]:
    """The file's header and its segments. The only segment of a file may share that header."""
    lines = [line.strip() for line in text.split("\n")]
    comments = tuple(line if line.startswith("%") else "" for line in lines)
    starts = [k for k, line in enumerate(comments) if _SEGMENT.match(line)]
    header = Header(path, 1, comments[: starts[0]] if starts else comments)
    if starts and any(line and line[0] != "%" for line in lines[: starts[0]]):
        stray = next(k for k, line in enumerate(lines, 1) if line and line[0] != "%")
        raise InputError(f"{path}, line {stray}: is neither a comment nor part of a segment")
    stated = header.positive("Nsg")
    if stated > max(len(starts), 1):
        raise InputError(
            f"{header.where('Nsg')}: the header announces {stated:g} segments, but the file has "
            f"{max(len(starts), 1)}; it may be cut off"
        )
    blocks = []
    names = _column_names(header)
    for start, end in zip(starts or [0], [*starts[1:], len(lines)], strict=True):
        own = Header(path, start + 1, comments[start:end])
        names = _column_names(own) or names
        rows = {k + 1: lines[k].split() for k in range(start, end) if lines[k] and not comments[k]}
        blocks.append(_block(own, names, rows))
    return header, blocks


def _column_names(header: Header) -> list[str]:
    line = next((line for line in reversed(header.lines) if _COLUMNS.match(line)), "")
    return [word.partition("=")[0] for word in line.lstrip("%").upper().split()]


def _block(header: Header, names: list[str], rows: dict[int, list[str]]) -> Block:
    path = header.path
    if not rows:
        raise InputError(f"{path}, line {header.first_line}: no cells follow; it may be cut off")
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"{path}, line {min(rows)}: no comment above this row names each column once, "
            "as in '% LAT LON X==EW Y==NS Z SLIP'"
        )
    table = np.empty((len(rows), len(names)))
    for k, (line, words) in enumerate(rows.items()):
        if len(words) != len(names):
            raise InputError(
                f"{path}, line {line}: has {len(words)} values, but {len(names)} columns are named"
            )
        try:
            table[k] = [float(word) for word in words]
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {str(error)[:90]}") from None
        if np.isinf(table[k]).any():
            raise InputError(f"{path}, line {line}: has an infinite value")
    stated = header.positive("Nsbfs")
    if stated != len(rows) and not math.isnan(stated):
        raise InputError(
            f"{header.where('Nsbfs')}: announces {stated:g} cells, but {len(rows)} rows follow"
        )
    return Block(header, dict(zip(names, table.T, strict=True)), np.array(list(rows)))
