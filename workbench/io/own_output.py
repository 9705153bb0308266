"""Telling the files that a run wrote from the user's own, so that they are never read as input."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

SUMMARY = "result.json"
REQUEST = "request.json"
BATCH_TABLE = "batch.csv"
JOURNAL = "unfinished-result.json"
"""Lies in a folder only while a result is being moved into it, and lists the files concerned."""

_HEAD_BYTES = 4096
_OUR_TABLE = re.compile(rb"[^\n]*,data\r?\n[^\n]*,(recorded|synthetic)\r?\n")
_OUR_BATCH_TABLE = re.compile(rb"folder,status,data,reliable,")
_OUR_EXPORT = re.compile(
    rb"source-workbench|^event name: +\d{12}_(recorded|synthetic)_", re.MULTILINE
)
_OUR_SAC = re.compile(rb".{448}(recorded|synthetic) ", re.DOTALL)
_EXPORTS = ("tensor.*", "slip*", "*.nc")


def read_record(path: Path) -> dict[str, Any]:
    """The content of a ``result.json`` or the like; empty if it is absent or damaged."""
    try:
        content = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def names_in(record: Mapping[str, Any], key: str) -> list[str]:
    """The paths that a record lists under a key, but for any that would lead out of its folder."""
    listed = record.get(key)
    if not isinstance(listed, list | dict):
        return []
    return [name for name in listed if isinstance(name, str) and _stays_inside(name)]


def files_of_run(folder: Path, summary: Mapping[str, Any]) -> list[str]:
    """The files that are there, of those that a summary lists."""
    return [name for name in names_in(summary, "files") if _is_file(folder / name)]


def holds_result(folder: Path) -> bool:
    """Whether a run has written into a folder, or was interrupted while it did."""
    return any(_is_file(folder / name) for name in (SUMMARY, JOURNAL, SUMMARY))


def output_in(folder: Path) -> set[str]:
    """The paths of what runs have written into a folder, whether they finished or not."""
    names: set[str] = set()
    for record in (SUMMARY, JOURNAL, SUMMARY):  # a run that is ending swaps one for the other
        if listed := names_in(read_record(folder / record), "files"):
            names |= {*listed, record, REQUEST}
    return names or remains_in(folder)


def remains_in(folder: Path) -> set[str]:
    """The paths of what is left of a result that has lost its ``result.json``.

    A result is known by one of its tables, beside another or a figure, or in ``earlier-N``. An
    export that lies anywhere else was put there on purpose, and is input like any other file.
    """
    tables = _beginning_with(_OUR_TABLE, folder.glob("*.csv"))
    in_company = len(tables) > 1 or any(folder.glob("*.png")) or folder.match("earlier-*")
    if not (tables and in_company):
        return set()
    candidates = [path for pattern in _EXPORTS for path in folder.glob(pattern)]
    exports = [path for path in candidates if _OUR_EXPORT.search(_head(path))]
    functions = _beginning_with(_OUR_SAC, folder.glob("sac/*.sac"))
    return {path.relative_to(folder).as_posix() for path in (*tables, *exports, *functions)}


def is_batch_table(path: Path) -> bool:
    """Whether a file is the table that ``workbench batch`` writes."""
    return path.name == BATCH_TABLE and bool(_OUR_BATCH_TABLE.match(_head(path)))


def _stays_inside(name: str) -> bool:
    path = PureWindowsPath(name)  # it knows both kinds of slash
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\0" not in name


def _beginning_with(pattern: re.Pattern[bytes], paths: Iterable[Path]) -> list[Path]:
    return [path for path in paths if pattern.match(_head(path))]


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _head(path: Path) -> bytes:
    if not _is_file(path):
        return b""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except OSError:
        return b""
