"""Writing results: tables that are safe in a spreadsheet, into a folder that loses nothing."""

import csv
import io
import itertools
import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from workbench.errors import InputError
from workbench.storage import write_atomically


def data_kind(synthetic: bool) -> str:
    """The word by which every result and export says what its data are."""
    return "synthetic" if synthetic else "recorded"


def csv_text(
    header: Sequence[str], rows: Iterable[Sequence[str | float]], number_format: str = ".8g"
) -> str:
    """A CSV table. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> csv_text(["id", "x"], [["=A1", -1.5]]).splitlines()
    ['id,x', "'=A1,-1.5"]
    """

    def cell(value: str | float) -> str:
        if not isinstance(value, str):
            return format(value, number_format)
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value

    stream = io.StringIO()
    csv.writer(stream).writerows([cell(value) for value in row] for row in (header, *rows))
    return stream.getvalue()


def labelled_tables(
    contents: Mapping[str, tuple[str, Iterable[Sequence[str | float]]]], synthetic: bool
) -> dict[str, str]:
    """CSV texts from headings and rows, with a last column: recorded data or synthetic."""
    kind = data_kind(synthetic)
    return {
        name: csv_text([*headings.split(), "data"], ([*row, kind] for row in rows))
        for name, (headings, rows) in contents.items()
    }


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place where a folder cannot be."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is a file, so results cannot be written to {folder}")


def files_of_run(folder: Path) -> list[str]:
    """The files that a ``result.json`` in this folder lists as its run's, and that are there."""
    try:
        listed = json.loads((folder / "result.json").read_bytes())["files"]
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
