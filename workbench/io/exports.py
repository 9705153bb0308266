"""Writing results: tables that are safe in a spreadsheet, into a folder that loses nothing."""

from __future__ import annotations

import io
import itertools
import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.results.frames import frame_of
from workbench.storage import write_atomically

if TYPE_CHECKING:
    import pandas

_FORMULA = re.compile(r"\s*[=+@-]")
_TEXT_COLUMNS = ("id", "network", "station", "phase", "solution", "dropped", "area_units")


def frame_text(frame: pandas.DataFrame, number_format: str = ".8g") -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    safe = frame.rename(columns=inert)
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(inert)
    return safe.to_csv(index=False, lineterminator="\r\n", float_format=f"%{number_format}")


def csv_text(
    header: Sequence[str], rows: Iterable[Sequence[str | float]], number_format: str = ".8g"
) -> str:
    """Rows as CSV, by `frame_text`.

    >>> csv_text(["id", "x"], [["=A1", -1.5]]).splitlines()
    ['id,x', "'=A1,-1.5"]
    """
    return frame_text(frame_of(header, rows), number_format)


def read_frame(content: bytes) -> pandas.DataFrame:
    """A table that `frame_text` wrote, with its text as it was. Damage raises ValueError."""
    import pandas

    if not content.endswith(b"\n"):
        raise ValueError("its last line is cut short")
    stream = io.BytesIO(content)
    frame = pandas.read_csv(stream, dtype=object, keep_default_na=False, encoding="utf-8-sig")
    for name, cells in frame.items():
        numbers = pandas.to_numeric(cells.where(cells != ""), errors="coerce")
        if name in _TEXT_COLUMNS or (numbers.isna() & ~cells.isin(("", "nan"))).any():
            frame[name] = cells.str.replace(f"^'(?={_FORMULA.pattern})", "", regex=True)
        else:
            frame[name] = numbers
    return frame


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place where a folder cannot be."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, so results cannot be written to {folder}")


def files_of_run(folder: Path, summary: Mapping[str, Any] | None = None) -> list[str]:
    """The files that are there, of those that a summary or the folder's result.json lists."""
    try:
        listed = (summary or json.loads((folder / "result.json").read_bytes()))["files"]
        paths = (*folder.iterdir(), *folder.glob("sac/*"))
        return [name for path in paths if (name := path.relative_to(folder).as_posix()) in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def write_folder(
    folder: Path, files: Mapping[str, bytes | str], outdated: Collection[str] = ()
) -> Path | None:
    """Write files in order, each whole or not at all.

    Files of those names that are there already, and the ``outdated`` ones, first move to a new
    subfolder ``earlier-N``, which is returned.
    """
    earlier = None
    if present := [name for name in {*files, *outdated} if (folder / name).exists()]:
        names = (folder / f"earlier-{number}" for number in itertools.count(1))
        earlier = next(path for path in names if not path.exists())
        try:
            earlier.mkdir()
            for name in present:
                (earlier / name).parent.mkdir(exist_ok=True)
                (folder / name).rename(earlier / name)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from error
    for name, content in files.items():
        write_atomically(folder / name, content)
    return earlier
