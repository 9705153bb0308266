"""The text of an SRF file as its planes and its points, in the file's own units."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.errors import InputError
from workbench.io.readers.cell_grid import Vector

_POINT_FIELDS = ("lon", "lat", "dep", "stk", "dip", "area", "tinit", "dt")
_MEDIUM_FIELDS = ("vs", "den")
_SLIP_FIELDS = ("rake", "slip1", "nt1", "slip2", "nt2", "slip3", "nt3")


@dataclass(frozen=True)
class SrfPlane:
    """An entry of the block PLANE. The hypocentre counts from the middle of the top edge."""

    line: int
    top_centre: tuple[float, float, float]
    shape: tuple[int, int]
    length_km: float
    width_km: float
    strike: float
    dip: float
    hypocentre_along_km: float
    hypocentre_down_km: float


@dataclass(frozen=True, eq=False)
class SrfFile:
    """Each point's line, its fields by the format's names, and its two slip rates in the plane."""

    path: str
    comments: str
    planes: list[SrfPlane]
    lines: NDArray[np.intp]
    fields: dict[str, Vector]
    rates: list[tuple[Vector, Vector]]


class _Lines:
    """The lines that are neither empty nor comments, in turn."""

    def __init__(self, text: str, path: str) -> None:
        self.path = path
        self.number = 0
        stripped = (line.partition("#")[0].strip() for line in text.split("\n"))
        self._left = [(k, line) for k, line in enumerate(stripped, 1) if line][::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def begins(self, keyword: str) -> bool:
        return bool(self) and self._left[-1][1].upper().startswith(keyword)

    def words(self, what: str) -> list[str]:
        if not self:
            raise self.error(f"the file ends before {what}; it may be cut off")
        self.number, line = self._left.pop()
        return line.split()

    def numbers(self, count: int, what: str) -> Vector:
        """So many numbers, which may run over several lines but must end with one."""
        found: list[float] = []
        while len(found) < count:
            words = self.words(what)
            try:
                found += map(float, words)
            except ValueError as error:
                raise self.error(f"in {what}, {str(error)[:90]}") from None
        if len(found) > count:
            raise self.error(f"has more than the {count} values of {what}")
        values = np.array(found)
        if not np.isfinite(values).all():
            raise self.error(f"a value of {what} is not finite")
        return values

    def whole(self, value: float, least: int) -> int:
        if value < least or value != int(value):
            raise self.error(f"a count is {value:g}, but must be a whole number from {least} up")
        return int(value)

    def block(self, keyword: str) -> int:
        """The count that follows a keyword."""
        words = self.words(f"the block {keyword}")
        if len(words) < 2 or words[0].upper() != keyword or not words[1].isdecimal():
            raise self.error(f"expected {keyword} and a count, but found {' '.join(words)[:40]!r}")
        return self.whole(float(words[1][:18]), 1)


def split_srf(text: str, path: str) -> SrfFile:
    """The planes and the points of versions 1.0 and 2.0."""
    lines = _Lines(text, path)
    version = lines.numbers(1, "the version")[0]
    if version not in (1, 2):
        raise lines.error(f"SRF {version:g} cannot be read; only versions 1.0 and 2.0 can")
    planes = [_plane(lines) for _ in range(lines.block("PLANE"))] if lines.begins("PLANE") else []
    names = _POINT_FIELDS + (_MEDIUM_FIELDS if version == 2 else ())
    point_lines, rates = [], []
    rows: list[Vector] = []
    while lines or not rows:
        for _ in range(lines.block("POINTS")):
            point = lines.numbers(len(names), f"a point's first line in version {version:.1f}")
            point_lines.append(lines.number)
            slip = lines.numbers(len(_SLIP_FIELDS), "a point's rake and slip")
            counts = [lines.whole(count, 0) for count in slip[2::2]]
            samples = lines.numbers(sum(counts), "a point's slip rates")
            rows.append(np.concatenate([point, slip]))
            rates.append((samples[: counts[0]], samples[counts[0] : counts[0] + counts[1]]))
    expected = sum(each.shape[0] * each.shape[1] for each in planes)
    if planes and expected != len(rows):
        raise lines.error(f"the block PLANE announces {expected} points, but {len(rows)} follow")
    return SrfFile(
        path=path,
        comments="\n".join(line for line in text.split("\n") if line.lstrip().startswith("#")),
        planes=planes,
        lines=np.array(point_lines),
        fields=dict(zip(names + _SLIP_FIELDS, np.transpose(rows), strict=True)),
        rates=rates,
    )


def _plane(lines: _Lines) -> SrfPlane:
    longitude, latitude, columns, rows, length_km, width_km = lines.numbers(6, "a plane's size")
    shape = lines.whole(rows, 1), lines.whole(columns, 1)
    if not (length_km > 0 and width_km > 0 and abs(latitude) <= 90):
        raise lines.error("a plane needs a longitude, a latitude, and a size above zero")
    strike, dip, top_km, along_km, down_km = lines.numbers(5, "a plane's angles and hypocentre")
    if not 0 <= dip <= 180:
        raise lines.error(f"the dip is {dip:g}, but must be from 0 to 180")
    if not -10 <= top_km <= 800:
        raise lines.error(f"the plane's top is at {top_km:g}, which is no depth in km")
    return SrfPlane(
        line=lines.number,
        top_centre=(latitude, longitude, top_km),
        shape=shape,
        length_km=length_km,
        width_km=width_km,
        strike=strike,
        dip=dip,
        hypocentre_along_km=along_km,
        hypocentre_down_km=down_km,
    )
