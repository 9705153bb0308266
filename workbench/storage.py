"""Where the package keeps files, and how it writes them."""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from workbench.errors import InputError


def write_atomically(path: str | Path, content: bytes | str) -> None:
    """Write a file whole or not at all, making its folder if need be. Text becomes UTF-8."""
    with atomic_file(Path(path)) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def atomic_file(path: Path, durable: bool = True) -> Iterator[BinaryIO]:
    """A draft that takes the file's place once it is whole. ``durable`` waits for the disk."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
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


def shipped(name: str) -> Path:
    """The folder ``data_manifests`` or ``notebooks``, in an installed wheel or in a clone."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "_shipped" / name
    return in_wheel if in_wheel.is_dir() else package.parent / name
