"""The tables of a result, as CSV that is safe in a spreadsheet."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from workbench.results.frames import frame_of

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
