"""Moment rate functions made elsewhere, as two-column text or SAC.

A text file is named ``STA.PHASE.anything`` or ``NET.STA.PHASE.anything``. A SAC file may say the
same in its headers instead: ``kstnm``, ``knetwk``, and the phase in ``ka``, ``kuser0`` or
``kcmpnm``.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from obspy.io.sac import SACTrace
from obspy.io.sac.core import _is_sac
from obspy.io.sac.util import SacError

from workbench.errors import InputError
from workbench.io.records import Dropped, Station
from workbench.io.tables import SPREADSHEET_ERROR, parse_number, read_table, without_comment
from workbench.io.text import read_text
from workbench.io.time_functions import TimeFunction, TimeFunctionSet
from workbench.source.event import Event

_DIRECT = {"P": "P", "S": "S", "SH": "S", "SV": "S", "SE": "S", "SN": "S"}
_DEPTH = {"pP": "pP", "sP": "sP", "sS": "sS", "sSH": "sS"}  # case counts: PP is another phase
_TEXT_SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".asc", ".xy")
_ONSET_COLUMNS = {
    phase: (f"{phase}_onset_s", f"{phase}_onset", f"{phase}_cut_time")
    for phase in ("P", "pP", "sP", "S", "sS")
}
_FEWEST_SAMPLES = 4
_NO_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|n/?a", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Series:
    network: str
    code: str
    phase: str
    first_s: float
    interval_s: float
    samples: NDArray[np.float64]
    onset_s: float | None = None
    position: tuple[float, float] | None = None


def holds_time_functions(files: Iterable[Path]) -> bool:
    """Whether some file is two-column text that is named for a station and a phase."""
    return any(_from_name(path.name) and _has_two_columns(path) for path in files)


def read_time_functions(
    files: Iterable[Path],
    event: Event,
    stations: Sequence[Station] = (),
    *,
    onsets: Path | None = None,
    source: str,
) -> TimeFunctionSet:
    """The time functions among some files. Other files are passed over, and bad ones dropped.

    An onset counts on the file's own time axis. It comes from the table ``onsets`` (station,
    p_onset_s, s_onset_s), or else from SAC's ``a``. ``stations`` rule over SAC's coordinates.
    """
    picks = _read_onsets(onsets) if onsets else {}
    functions: dict[str, TimeFunction] = {}
    dropped = []
    for path in sorted(files):
        try:
            if (series := _read(path)) is None:
                continue
            station = _station(series, stations)
        except InputError as error:
            dropped.append(Dropped(path.name, str(error).removeprefix(f"{path}: "), "unreadable"))
            continue
        name = path.stem if path.suffix.lower() in (".sac", *_TEXT_SUFFIXES) else path.name
        name = name if station.code in name else f"{station.id}.{name}"
        unique, copy = name, 1
        while unique in functions:
            copy += 1
            unique = f"{name}.{copy}"
        onset_s = picks.get((station.code, series.phase), series.onset_s)
        onset_s = picks.get((station.id, series.phase), onset_s)
        start_s = 0.0 if onset_s is None else series.first_s - onset_s
        if start_s + series.interval_s * (series.samples.size - 1) <= 0:
            dropped.append(
                Dropped(path.name, f"its onset at {onset_s:g} s is after its end", "no pulse")
            )
            continue
        functions[unique] = TimeFunction(
            unique,
            station,
            series.phase,
            start_s,
            series.interval_s,
            series.samples,
            onset_known=onset_s is not None,
        )
    if not functions:
        cause = (
            f"{dropped[0].id}: {dropped[0].reason}"
            if dropped
            else "none is SAC, or text named like STATION.P.txt"
        )
        raise InputError(f"{source}: no moment rate function could be read; {cause}")
    return TimeFunctionSet(event, tuple(functions.values()), source, dropped=tuple(dropped))


def _phase(word: str | None) -> str | None:
    word = (word or "").strip()
    return _DEPTH.get(word) or _DIRECT.get(word.upper())


def _from_name(name: str) -> tuple[str, str, str] | None:
    """Network, station and phase."""
    first, second, third, *_ = [*name.split("."), "", ""]
    if len(first) <= 2 and (phase := _phase(third)):
        return first.upper(), second.upper(), phase
    if first and (phase := _phase(second)):
        return "", first.upper(), phase
    return None


def _read(path: Path) -> _Series | None:
    named = _from_name(path.name)
    if _is_sac(str(path)) or path.suffix.lower() == ".sac":
        series = _read_sac(path, named or ("", "", ""))
    elif named and path.suffix.lower() not in (".png", ".jpg", ".pdf", ".svg", ".eps", ".ps"):
        series = _Series(*named, *_read_columns(path))
    elif path.suffix.lower() in _TEXT_SUFFIXES and _has_two_columns(path):
        raise InputError("its name is not like STATION.PHASE.txt, with P, pP, sP, S or sS")
    else:
        return None
    if not (np.isfinite(series.samples).all() and series.samples.any()):
        raise InputError("its samples are all zero, or not all finite")
    return series


def _read_sac(path: Path, named: tuple[str, str, str]) -> _Series:
    try:
        sac = SACTrace.read(str(path))
    except (SacError, OSError, ValueError, IndexError) as error:
        raise InputError("is a damaged SAC file") from error
    code = (sac.kstnm or named[1]).upper()
    phase = _phase(sac.ka) or named[2] or _phase(sac.kuser0) or _phase(sac.kcmpnm)
    if not code or not phase:
        lack = "phase (ka, kuser0 or kcmpnm)" if code else "station (kstnm)"
        raise InputError(f"neither its name nor its header gives the {lack}")
    if not (sac.delta or 0) > 0 or sac.npts < _FEWEST_SAMPLES:
        raise InputError("its header delta or npts is unset or too small")
    return _Series(
        (sac.knetwk or named[0]).upper(),
        code,
        phase,
        sac.b or 0.0,
        float(f"{sac.delta:.7g}"),
        np.asarray(sac.data, float),
        sac.a,
        None if sac.stla is None or sac.stlo is None else (sac.stla, sac.stlo),
    )


def _has_two_columns(path: Path) -> bool:
    try:
        _read_columns(path)
    except InputError:
        return False
    return True


def _read_columns(path: Path) -> tuple[float, float, NDArray[np.float64]]:
    """The first time, the interval and the samples."""
    rows: list[list[float | None]] = []
    title = 0, ""
    for number, typed in enumerate(read_text(path).split("\n"), 1):
        line = without_comment(typed.replace('"', "")).strip(" \t;,")
        values = [parse_number(cell) for cell in _cells(line)]
        if len(values) == 2 and None not in values:
            rows.append(values)
        elif line and (rows or _is_damaged_row(line)):
            raise _bad_line(path, number)
        elif line:
            title = number, line
    if len(rows) < _FEWEST_SAMPLES:
        raise InputError(f"{path}: has fewer than {_FEWEST_SAMPLES} rows of time and moment rate")
    times_s, samples = np.array(rows, float).T
    even_s, interval_s = np.linspace(times_s[0], times_s[-1], times_s.size, retstep=True)
    if not np.abs(times_s - even_s).max() < 0.25 * interval_s:
        raise InputError(f"{path}: its times, in the first column, do not rise in even steps")
    # A title that starts with the time one step before the first row is itself a row.
    title_s = parse_number(_cells(title[1])[0])
    if title_s is not None and abs(times_s[0] - interval_s - title_s) < 0.25 * interval_s:
        raise _bad_line(path, title[0])
    return float(times_s[0]), float(interval_s), samples


def _cells(line: str) -> list[str]:
    cells = re.split(r"\s*;\s*|\s*,\s+|\s+", line)
    return cells if len(cells) > 1 else line.split(",")


def _is_damaged_row(line: str) -> bool:
    """Whether a line above the first whole row holds numbers, or what stands for them."""
    values = [parse_number(cell) for cell in _cells(line)]
    words = re.split(r"[\s;,]+", line)
    numbers = [word for word in words if parse_number(word) is not None]
    return (
        bool(SPREADSHEET_ERROR.search(line))
        or (len(values) <= 3 and values[-1] is not None)
        or (len(words) <= 3 and len(numbers) >= 2)
        or values[0] == 0
        or all(word in numbers or _NO_NUMBER.fullmatch(word) for word in words)
    )


def _bad_line(path: Path, number: int) -> InputError:
    return InputError(f"{path}: line {number} is not a time and a rate, nor a # comment")


def _read_onsets(path: Path) -> dict[tuple[str, str], float]:
    columns = {words[0]: words for words in _ONSET_COLUMNS.values()}
    picks: dict[tuple[str, str], float] = {}
    for row in read_table(path, {"station": ("sta", "code", "name"), **columns}, optional=columns):
        for phase, (column, *_) in _ONSET_COLUMNS.items():
            if row.text(column):
                if not row.text("station"):
                    raise row.error("station is blank")
                key, onset_s = (row.text("station").upper(), phase), row.number(column)
                if picks.setdefault(key, onset_s) != onset_s:
                    raise row.error(f"{key[0]} has another {phase} onset above")
    if not picks:
        raise InputError(f"{path}: has no onsets under a heading such as p_onset_s or s_onset_s")
    return picks


def _station(series: _Series, stations: Sequence[Station]) -> Station:
    matches = [
        station
        for station in stations
        if station.code == series.code
        and (station.network == series.network or not (station.network and series.network))
    ]
    if len({(station.latitude, station.longitude) for station in matches}) > 1:
        raise InputError(f"several stations are called {series.code}: name the network too")
    if matches:
        found = matches[0]
        return Station(series.network or found.network, found.code, found.latitude, found.longitude)
    if series.position is None:
        raise InputError(f"station {series.code} has no coordinates")
    return Station(series.network, series.code, *series.position)
