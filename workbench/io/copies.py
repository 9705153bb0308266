"""Lasting copies of archives and uploads. The same files come back to the same copy and picks."""

import hashlib
import itertools
import json
import os
import shutil
from pathlib import Path

from workbench.cache import content_sha256
from workbench.errors import InputError
from workbench.io.listing import walk
from workbench.io.own_output import names_in, read_record
from workbench.io.readers.archives import archive_stem, top_folder, unpack
from workbench.storage import clear_drafts, home_folder, locked, new_draft

ABANDONED_S = 3600.0

_RECORD = ".workbench-copy"


def unpacked(archive: Path, parent: Path | None = None) -> Path:
    """The folder in ``parent`` that holds an archive's files, unpacked now or earlier.

    Without ``parent`` it lies in the user's data folder.
    """
    identity = content_sha256(archive)
    if identity is None:
        raise InputError(f"{archive}: cannot be read")
    stem = archive_stem(archive)
    hint = "" if parent else "; unpack it, or set WORKBENCH_HOME to a folder that can be written"
    parent = parent or home_folder().absolute() / "unpacked" / f"{stem[:40]}-{identity[:16]}"
    if earlier := _earlier_copy(parent, identity):
        return earlier
    draft = new_draft(parent)
    try:
        clear_drafts(parent, ABANDONED_S)
        draft.mkdir(parents=True)
        unpack(archive, draft)
        return _kept(draft, stem, identity)
    except InputError as error:
        raise InputError(f"{archive.name}: {error}") from error
    except OSError as error:
        raise InputError(
            f"{archive.name}: cannot be unpacked into {parent}: {error.strerror}{hint}"
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def kept(draft: Path, name: str) -> Path:
    """A draft folder under a name beside it, or else the earlier copy of the same files."""
    paths = sorted(path for path in draft.rglob("*") if path.is_file())
    listed = json.dumps([name, _hashes(draft, paths)])
    return _kept(draft, name, hashlib.sha256(listed.encode()).hexdigest())


def _kept(draft: Path, name: str, identity: str) -> Path:
    """A single top folder gives its own name. A name that is taken gets a number."""
    whole = top_folder(draft)
    name = whole.name if whole != draft else name.lstrip(".") or "records"
    record = {"identity": identity, "hashes": _hashes(whole, walk(whole))}
    (whole / _RECORD).write_text(json.dumps(record), "utf-8")
    with locked(draft.parent):
        if earlier := _earlier_copy(draft.parent, identity):
            return earlier
        numbered = (f"{name}-{number}" for number in itertools.count(2))
        places = (draft.parent / each for each in itertools.chain([name], numbered))
        return whole.rename(next(path for path in places if not os.path.lexists(path)))


def _earlier_copy(parent: Path, identity: str) -> Path | None:
    """One whose input is as it came. Picks may have changed, and files may have been added."""
    for path in sorted(parent.glob(f"[!.]*/{_RECORD}")):
        record = read_record(path)
        if record.get("identity") == identity:
            files = [path.parent / name for name in names_in(record, "hashes")]
            if _hashes(path.parent, files) == record.get("hashes"):
                return path.parent
    return None


def _hashes(folder: Path, files: list[Path]) -> dict[str, str | None]:
    return {path.relative_to(folder).as_posix(): content_sha256(path) for path in files}
