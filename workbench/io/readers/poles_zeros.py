"""SAC pole-zero files, with or without the comment headers that data centres write."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.metadata import Epoch, location_code
from workbench.io.readers.numbers import typed_number
from workbench.io.responses import PolesZeros, named_units
from workbench.io.text import read_text

_MOST_ROOTS = 200
_CODES = r"(?P<network>[A-Z0-9]{0,2})%s(?P<station>[A-Z0-9]{1,8})"
_CHANNEL, _LOCATION = r"(?P<channel>[A-Z]{2}[A-Z0-9])", r"(?P<location>[A-Z0-9_-]{0,2})"
_FILE_NAMES = (
    rf"SAC_PZS_{_CODES % '_'}_{_CHANNEL}(?:_{_LOCATION})?(?:[_.]|$)",
    r"^(?:(?P<network>[A-Z0-9]{1,2})\.)?(?P<station>[A-Z0-9]{1,8})\.+"  # N.AAAH.U.SAC_PZ of Hi-net
    r"(?P<channel>W?[UZNEXY]|(?:UD|NS|EW)\d?)(?:[._](?:SAC|PZ)\w*)*$",
    rf"(?:^|[._]){_CODES % '[._]'}[._]{_LOCATION}[._]{_CHANNEL}(?:[._]|$)",
    rf"(?:^|[._]){_CODES % '[._]'}[._]{_CHANNEL}(?:[._]|$)",
)
_NAME_DATE = re.compile(r"_(\d{4})\.(\d{3})\.(\d\d)\.(\d\d)\.(\d\d)")


@dataclass
class _Block:
    headers: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=lambda: {"ZEROS": [], "POLES": []})
    constant: float | None = None


def read_poles_zeros(path: Path) -> list[Epoch]:
    """Every response in a file. Without headers, the channel comes from the file's name.

    Zeros that are counted and not listed lie at the origin. The input is displacement in metres
    unless a header says otherwise.
    """
    blocks, section = [_Block()], ""
    for number, line in enumerate(read_text(path).splitlines(), 1):
        words, block = line.upper().split(), blocks[-1]
        if not words:
            continue
        comment = words[0][0] in "*#"
        whole = block.constant is not None and "POLES" in block.counts
        if comment:
            key, colon, value = line.strip().lstrip("*#").partition(":")
            key = re.sub(r"\s*\((?!SEED|CMPINC).*\)", "", " ".join(key.upper().split()))
            if colon and whole:
                blocks.append(_Block())
            if colon:
                blocks[-1].headers[key] = value.strip()
            continue
        if words[0] in block.counts or (words[0] == "CONSTANT" and block.constant is not None):
            blocks.append(block := _Block())
        try:
            if words[0] in block.roots:
                section, block.counts[words[0]] = words[0], int(words[1])
            elif words[0] == "CONSTANT":
                block.constant = typed_number(words[1])
            else:
                block.roots[section].append(complex(typed_number(words[0]), typed_number(words[1])))
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:40]!r} is not part of a pole-zero file"
            ) from None
    if len(blocks) > 1 and not blocks[-1].counts and "STATION" not in blocks[-1].headers:
        blocks.pop()
    return [_epoch(path, block) for block in blocks]


def _response(path: Path, block: _Block) -> PolesZeros:
    if not block.constant:
        raise InputError(f"{path}: CONSTANT is missing or zero")
    zeros, poles = block.roots["ZEROS"], block.roots["POLES"]
    unlisted = block.counts.get("ZEROS", 0) - len(zeros)
    if not 0 <= unlisted <= _MOST_ROOTS or len(poles) != block.counts.get("POLES", 0):
        raise InputError(f"{path}: the counts after ZEROS and POLES do not match the lines below")
    zeros = zeros + [0j] * unlisted
    name = block.headers.get("INPUT UNIT") or "M"
    units = named_units(name)
    if units is None:
        raise InputError(f"{path}: INPUT UNIT {name!r} is not ground motion")
    if zeros.count(0j) < 3:  # three mean displacement, whatever sensor's units the header names
        zeros += units.zeros
    return PolesZeros(tuple(zeros), tuple(poles), block.constant * units.constant)


def _codes(path: Path, headers: dict[str, str]) -> dict[str, str]:
    if headers.get("STATION") and (headers.get("CHANNEL") or headers.get("COMPONENT")):
        codes = {key: headers.get(key.upper(), "") for key in ("network", "station", "location")}
        return codes | {"channel": headers.get("CHANNEL") or headers["COMPONENT"]}
    for pattern in _FILE_NAMES:
        if match := re.search(pattern, path.name.upper()):
            return {"location": ""} | match.groupdict("")
    raise InputError(
        f"{path}: neither headers nor the file's name tell the channel; "
        "name it SAC_PZs_NET_STA_CHA_LOC"
    )


def _span(path: Path, headers: dict[str, str]) -> list[UTCDateTime | None]:
    named = [f"{y}-{d}T00:00:00" for y, d, *_ in _NAME_DATE.findall(path.name)]
    clocks = [3600 * int(h) + 60 * int(m) + int(s) for *_, h, m, s in _NAME_DATE.findall(path.name)]
    span: list[UTCDateTime | None] = []
    for index, key in enumerate(("START", "END")):
        try:
            if any(letter.isdigit() for letter in headers.get(key, "")):
                span.append(UTCDateTime(headers[key]))
            elif index < len(named) and int(named[index][:4]) < 2500:
                span.append(UTCDateTime(named[index]) + clocks[index])
            else:
                span.append(None)
        except (ValueError, TypeError):
            raise InputError(f"{path}: the {key} of the epoch is not a date") from None
    return span


def _header_number(headers: dict[str, str], key: str) -> float | None:
    try:
        value = typed_number(headers.get(key, ""))
    except ValueError:
        return None
    return None if math.isclose(value, -12345) else value


def _dip_deg(headers: dict[str, str], channel: str) -> float | None:
    """A bare DIP is from the horizontal in some files and from the vertical in others."""
    if (dip := _header_number(headers, "DIP (SEED)")) is not None:
        return dip
    if (incidence := _header_number(headers, "DIP (CMPINC)")) is not None:
        return incidence - 90
    either = {-90: -90.0, 0: -90.0, 90: 90.0, 180: 90.0} if channel[-1] == "Z" else {0: 0, 90: 0}
    bare = _header_number(headers, "DIP")
    return None if bare is None else either.get(round(bare))


def _gains(block: _Block) -> tuple[float, float] | None:
    """CONSTANT should be A0 times SENSITIVITY, where all are in metres."""
    stated, _, units = block.headers.get("SENSITIVITY", "").partition(" ")
    sensitivity = _header_number({"": stated}, "")
    factor = _header_number(block.headers, "A0")
    names = (units.strip() or "M", block.headers.get("INPUT UNIT") or "M")
    in_metres = all((each := named_units(name)) and each.constant == 1 for name in names)
    if not (sensitivity and factor and block.constant and in_metres):
        return None
    return block.constant / factor, sensitivity


def _epoch(path: Path, block: _Block) -> Epoch:
    headers = block.headers
    response, codes = _response(path, block), _codes(path, headers)
    start, end = _span(path, headers)
    latitude, longitude = _header_number(headers, "LATITUDE"), _header_number(headers, "LONGITUDE")
    return Epoch(
        path.name,
        codes["network"],
        codes["station"],
        location_code(codes["location"]),
        codes["channel"],
        start,
        end,
        position=None if latitude is None or longitude is None else (latitude, longitude),
        azimuth_deg=_header_number(headers, "AZIMUTH"),
        dip_deg=_dip_deg(headers, codes["channel"]),
        response=response,
        gains=_gains(block),
    )
