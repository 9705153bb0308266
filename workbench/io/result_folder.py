"""Putting a result into a folder, whole or not at all, beside whatever else the folder holds.

The folder itself cannot be swapped for another, since it may be the current one or hold the
records. So, under a lock, the files are written to a hidden draft, and then a journal lists the
moves that put them in place. Until the journal exists the old result is untouched. Once it does,
whoever next writes or loads the folder finishes any moves that an interruption left undone.
"""

import itertools
import json
import os
import shutil
from collections.abc import Collection, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from workbench.errors import InputError
from workbench.io.own_output import JOURNAL, SUMMARY, names_in, output_in, read_record
from workbench.storage import clear_drafts, locked, new_draft, write_atomically

Files = Mapping[str, bytes]

_DRAFT = ".workbench-draft"
_IDLE_S = 2.0  # a younger draft may be a file of picks that is being saved


@dataclass
class _Moves:
    """Paths below a folder: ``aside`` says where each old file goes, and ``new`` are drafted."""

    aside: dict[str, str] = field(default_factory=dict)
    new: list[str] = field(default_factory=list)

    def journal(self) -> str:
        content = {
            "note": "A run was interrupted here. Loading the result, or another run, completes it.",
            "files": sorted({*self.aside, *self.aside.values(), *self.new}),
            "aside_from": list(self.aside),
            "aside_to": list(self.aside.values()),
            "new": self.new,
        }
        return json.dumps(content, indent=2)


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a place where results cannot be written."""
    try:
        places = (folder, *folder.absolute().parents)
        nearest = next(path for path in places if path.is_symlink() or path.exists())
        if not nearest.is_dir():
            what = "a file" if nearest.exists() else "a broken link"
            raise InputError(f"{nearest}: is {what}, so results cannot be written to {folder}")
        trial = new_draft(nearest)
        trial.touch()
        trial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written: {error.strerror}. Choose another folder for the results"
        ) from error


def write_result(
    folder: Path, files: Files, subfolders: Mapping[str, Files] | None = None
) -> Path | None:
    """Replace the result in a folder, and those in its subfolders, in one step.

    The files of an earlier run, and any others of the same names as the new ones, move to a new
    ``earlier-N`` in the folder where they lie. The top folder's is returned.
    """
    try:
        with ExitStack() as locks:
            _hold(folder, locks)
            earlier_methods = names_in(read_record(folder / SUMMARY), "methods")
            parts: dict[str, Files] = {name: {} for name in earlier_methods}
            parts |= subfolders or {}
            parts = {name: part for name, part in parts.items() if part or (folder / name).is_dir()}
            for name in sorted(parts):
                locks.enter_context(locked(folder / name))
                _recover(folder / name)
            parts = {".": files} | parts
            outdated = {name: output_in(folder / name) for name in parts}
            return _replace(folder, parts, outdated)
    except OSError as error:
        raise _unwritable(folder, error) from error


def write_beside(folder: Path, name: str, content: bytes) -> None:
    """Write one file that is part of no result. A version that differs moves to ``earlier-N``."""
    path = folder / name
    try:
        with ExitStack() as locks:
            _hold(folder, locks)
            if not (path.is_file() and path.read_bytes() == content):
                _replace(folder, {".": {name: content}}, outdated={})
    except OSError as error:
        raise _unwritable(folder, error) from error


def settle(folder: Path) -> None:
    """Wait for a result that is being moved into a folder, or finish one that was interrupted."""
    for place in (_enclosing_run(folder), folder):
        try:
            if place and (place / JOURNAL).is_file():
                with locked(place):
                    _recover(place)
        except OSError as error:
            raise InputError(
                f"{place}: a run was interrupted while it wrote here, and its result cannot be "
                f"completed: {error.strerror}"
            ) from error


def _enclosing_run(folder: Path) -> Path | None:
    """The folder above, if an unfinished write there reaches into this one."""
    own = Path(os.path.abspath(folder))  # noqa: PTH100  (a link must keep its place)
    listed = names_in(read_record(own.parent / JOURNAL), "files")
    return own.parent if any(name.startswith(f"{own.name}/") for name in listed) else None


def _hold(folder: Path, locks: ExitStack) -> None:
    settle(folder)
    locks.enter_context(locked(folder))
    _recover(folder)


def _recover(folder: Path) -> None:
    """Finish the moves of an interrupted write, and clear what else it left. Needs the lock."""
    if (folder / _DRAFT).is_dir():
        journal = read_record(folder / JOURNAL)
        aside = zip(names_in(journal, "aside_from"), names_in(journal, "aside_to"), strict=False)
        moves = _Moves(aside=dict(aside), new=names_in(journal, "new"))
        drafted = [f"{_DRAFT}/{name}" for name in moves.new]
        for name in (*moves.aside, *moves.aside.values(), *moves.new, *drafted):
            if not (folder / name).parent.resolve().is_relative_to(folder.resolve()):
                raise InputError(
                    f"{folder / JOURNAL}: an interrupted run cannot be completed through the link "
                    f"to {name}. Delete the folder {_DRAFT} beside it, and run again"
                )
        _carry_out(folder, moves, done=[])
        _tidy(folder)
    clear_drafts(folder, _IDLE_S)


def _replace(
    folder: Path, parts: Mapping[str, Files], outdated: Mapping[str, Collection[str]]
) -> Path | None:
    """``parts`` are the new files by subfolder, the top folder "." first. Needs the lock."""
    moves = _Moves()
    earlier = {part: _next_earlier(folder / part) for part in parts}
    contents = {}
    for part, files in parts.items():
        present = {
            name for name in (*files, *outdated.get(part, ())) if (folder / part / name).exists()
        }
        for name in sorted(present, key=lambda name: (name != SUMMARY, name)):
            moves.aside[_joined(part, name)] = _joined(part, earlier[part], name)
    for part, files in reversed(list(parts.items())):
        for name in sorted(files, key=lambda name: name == SUMMARY):
            contents[_joined(part, name)] = files[name]
    moves.new = list(contents)
    if moves.aside.pop(JOURNAL, None):  # of a copy that was made without the hidden draft
        (folder / earlier["."]).mkdir()
        shutil.copyfile(folder / JOURNAL, folder / earlier["."] / JOURNAL)
        (folder / JOURNAL).unlink()

    done: list[tuple[Path, Path]] = []
    try:
        for name, content in contents.items():
            write_atomically(folder / _DRAFT / name, content)
        write_atomically(folder / _DRAFT / JOURNAL, moves.journal())
        (folder / _DRAFT / JOURNAL).replace(folder / JOURNAL)
        _carry_out(folder, moves, done)
    except OSError:  # such as a table that is open in a spreadsheet, on Windows
        _undo(folder, moves, done)
        _tidy(folder)
        raise
    except BaseException:
        _recover(folder)
        raise
    _tidy(folder)
    return folder / earlier["."] if (folder / earlier["."]).is_dir() else None


def _carry_out(folder: Path, moves: _Moves, done: list[tuple[Path, Path]]) -> None:
    """Make the moves that are still to be made, and add each to ``done``."""
    pairs = [(folder / _DRAFT / name, folder / name) for name in moves.new]
    if all(drafted.exists() for drafted, _ in pairs):
        pairs = [(folder / old, folder / aside) for old, aside in moves.aside.items()] + pairs
    for source, target in pairs:
        if source.exists() and not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            _move(source, target)
            done.append((source, target))


def _move(source: Path, target: Path) -> None:
    if source.parent.stat().st_dev == target.parent.stat().st_dev:
        source.replace(target)
    else:  # a subfolder that is a link to another disk
        write_atomically(target, source.read_bytes())
        source.unlink()


def _undo(folder: Path, moves: _Moves, done: list[tuple[Path, Path]]) -> None:
    for source, target in reversed(done):
        _move(target, source)
    made = {parent for name in moves.aside.values() for parent in Path(name).parents[:-1]}
    for path in sorted(made, reverse=True):
        with suppress(OSError):  # only an empty one goes
            (folder / path).rmdir()


def _tidy(folder: Path) -> None:
    (folder / JOURNAL).unlink(missing_ok=True)
    shutil.rmtree(folder / _DRAFT, ignore_errors=True)


def _next_earlier(folder: Path) -> str:
    names = (f"earlier-{number}" for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(folder / name))


def _joined(*parts: str) -> str:
    return str(PurePosixPath(*parts))


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(f"{error.filename or folder}: cannot be written: {error.strerror}")
