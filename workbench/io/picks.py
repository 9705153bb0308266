"""A user's own decisions on phase windows: use it or not, where it begins and where it ends."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.exports import csv_text
from workbench.io.names import DEPTH_PHASES, last_match
from workbench.io.tables import Row, read_table
from workbench.io.text import read_text
from workbench.storage import write_atomically

FORMAT = 1
_COLUMNS = {
    "id": ("station", "sta", "trace"),
    "phase": (),
    "use": ("used", "keep"),
    "onset_s": ("onset",),
    "end_s": ("end",),
    "peak_s": ("peak",),
    "note": ("notes", "comment"),
}
_YES_OR_NO = {"": None} | dict.fromkeys(("yes", "y", "true", "1"), True)
_YES_OR_NO |= dict.fromkeys(("no", "n", "false", "0"), False)
_DEPTH_PHASES = {phase.casefold(): phase for phase in DEPTH_PHASES}
_TITLE = re.compile(r"picks,? format (\d+)(?:.*?after (\d{4}-[-\dT:.]+Z))?", re.IGNORECASE)


@dataclass(frozen=True)
class Pick:
    """Times are seconds after the origin, or of lag. Whatever is None is left automatic."""

    use: bool | None = None
    onset_s: float | None = None
    end_s: float | None = None
    note: str = ""
    peak_s: float | None = None


@dataclass(frozen=True)
class Picks:
    """Picks by name, in the syntax of `names.last_match`."""

    by_name: Mapping[str, Pick] = field(default_factory=dict)

    def names(self, id: str) -> list[str]:
        """The rows that bear on a window: first those of most parts, then those with its phase."""
        ranks = {
            name: (sum(not {"*", "?"} & set(part) for part in name.split(".")), place)
            for name in self.by_name
            if (place := last_match(name, id)) is not None
        }
        return sorted(ranks, key=ranks.__getitem__, reverse=True)

    def of(self, id: str) -> Pick:
        """What applies to a window."""
        picks = [self.by_name[name] for name in self.names(id)]
        return Pick(
            next((pick.use for pick in picks if pick.use is not None), None),
            next((pick.onset_s for pick in picks if pick.onset_s is not None), None),
            next((pick.end_s for pick in picks if pick.end_s is not None), None),
            peak_s=next((pick.peak_s for pick in picks if pick.peak_s is not None), None),
        )

    def changed(self, id: str, **changes: Any) -> Picks:
        """A copy in which one row has other values; a row left blank goes."""
        name = next((name for name in self.by_name if name.casefold() == id.casefold()), id)
        rows = {**self.by_name, name: replace(self.by_name.get(name, Pick()), **changes)}
        return Picks({name: pick for name, pick in rows.items() if pick != Pick()})


def read_picks_file(path: Path, origin: UTCDateTime | None) -> Picks:
    """The picks in a typed table; none if there is no such file.

    Where the title line names another origin time, the picks keep their absolute times. Picks in
    seconds of lag have no ``origin``.
    """
    if not path.exists():
        return Picks()
    text, shift_s = read_text(path), 0.0
    if title := _TITLE.search(text):
        if int(title[1]) > FORMAT:
            raise InputError(f"{path}: format {title[1]} needs a newer version of the workbench")
        try:
            shift_s = UTCDateTime(title[2].upper()) - origin if title[2] and origin else 0.0
        except (ValueError, TypeError):
            raise InputError(f"{path}: {title[2]} in the title is not a time") from None
    lines = [
        line for line in text.splitlines() if re.search(r"\w", line) and not _TITLE.search(line)
    ]
    if not lines or (len(lines) == 1 and re.match(r'"?id\b', lines[0], re.IGNORECASE)):
        return Picks()  # only headings are left once every pick is undone
    rows: dict[str, tuple[str, Pick]] = {}
    for row in read_table(path, _COLUMNS, optional=[*_COLUMNS][1:]):
        name, pick = _read_row(row, shift_s)
        key = name if name in DEPTH_PHASES else name.casefold()
        if rows.setdefault(key, (name, pick))[1] != pick:
            raise row.error(f"{name} is listed before with other picks")
    return Picks(dict(rows.values()))


def _read_row(row: Row, shift_s: float) -> tuple[str, Pick]:
    name, phase = row.text("id").removeprefix("'"), row.text("phase")
    if not name:
        raise row.error("id is blank")
    if not {"use", "onset_s", "peak_s", "end_s"} & row.cells.keys():
        raise row.error("the table has none of the columns use, onset_s and end_s")
    if (use := row.text("use").casefold()) not in _YES_OR_NO:
        raise row.error(f"use {row.text('use')!r} is neither yes nor no")
    onset_s, peak_s, end_s = (
        row.number(column) + shift_s if row.text(column) else None
        for column in ("onset_s", "peak_s", "end_s")
    )
    if onset_s is not None and end_s is not None and end_s <= onset_s:
        raise row.error("end_s is not after onset_s; it is a time, not a length")
    name += phase and f".{'SH' if phase.upper() == 'S' else phase}"
    station, _, last = name.rpartition(".")
    if phase or len(station) > 2:  # then it ends in a phase, which format 1 takes in any case
        name = f"{station}.{_DEPTH_PHASES.get(last.casefold(), last)}"
    return name, Pick(_YES_OR_NO[use], onset_s, end_s, row.text("note").removeprefix("'"), peak_s)


def write_picks(path: Path, picks: Picks, origin: UTCDateTime | None) -> None:
    """Replace the file, whole or not at all."""
    times = ("onset_s", "end_s") if origin else ("onset_s", "peak_s", "end_s")
    rows = [
        (
            name,
            {None: "", True: "yes", False: "no"}[pick.use],
            *("" if (time_s := getattr(pick, column)) is None else time_s for column in times),
            pick.note,
        )
        for name, pick in sorted(picks.by_name.items())
    ]
    scale = f"after {origin}" if origin else "of lag"
    title = f"# workbench picks format {FORMAT}: seconds {scale}\r\n"
    header = ("id", "use", *times, "note")
    write_atomically(path, title + csv_text(header, rows, number_format=".4f"))
