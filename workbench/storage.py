"""Where the package keeps files, and how it writes them."""

import contextlib
import hashlib
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_data_path

from workbench.errors import InputError

_LOCK = ".workbench.lock"
_LONGEST_WAIT_S = 600.0
_DRAFT_NAME = re.compile(r"\.[0-9a-f]{32}\.part")


def write_atomically(path: str | Path, content: bytes | str) -> None:
    """Write a file whole or not at all, making its folder if need be. Text becomes UTF-8."""
    with atomic_file(Path(path)) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def atomic_file(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """A draft that takes the file's place once it is whole. ``durable`` waits for the disk."""
    draft = new_draft(path.parent)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def new_draft(folder: Path) -> Path:
    """An unused, hidden name in a folder, for a file or a folder that is not yet whole."""
    return folder / f".{uuid.uuid4().hex}.part"


def clear_drafts(folder: Path, idle_s: float) -> None:
    """Remove the drafts in a folder that nothing has touched for so long."""
    for path in folder.glob(".*.part"):
        with contextlib.suppress(OSError):
            if _DRAFT_NAME.fullmatch(path.name) and time.time() - path.stat().st_mtime > idle_s:
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Wait until no other process or thread holds a folder, and hold it. It is made if need be.

    The lock is the operating system's, so it ends with its process, however that ends.
    """
    from filelock import FileLock, Timeout

    folder.mkdir(parents=True, exist_ok=True)
    path = folder / _LOCK
    lock = FileLock(path, timeout=_LONGEST_WAIT_S)
    try:
        lock.acquire()  # it tries again if the last holder has removed the file meanwhile
    except Timeout:
        raise InputError(f"{folder}: another run is still writing there; try again later") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # on Windows, the release removes it
            path.unlink()
        lock.release()


def file_sha256(path: Path) -> str | None:
    """The hash of a file's content; None if it is no file, or cannot be read."""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def cache_folder() -> Path:
    """The folder that ``WORKBENCH_CACHE`` names, or else the user's cache. It may not exist yet."""
    if named := os.environ.get("WORKBENCH_CACHE"):
        return Path(named).expanduser()
    import pooch

    return Path(pooch.os_cache("source-workbench"))


def home_folder() -> Path:
    """Where the picks go of a case that has no folder of the user's, and unpacked archives."""
    return Path(os.environ.get("WORKBENCH_HOME") or user_data_path("source-workbench")).expanduser()


def shipped(name: str) -> Path:
    """The folder ``data_manifests`` or ``notebooks``, in an installed wheel or in a clone."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_shipped" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name
