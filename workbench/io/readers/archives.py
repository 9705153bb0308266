"""The files inside gzip, zip and tar archives, one at a time."""

import gzip
import lzma
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from workbench.errors import InputError

_LARGEST_UNPACKED_BYTES = 2**28
_MOST_MEMBERS = 20_000
_TAR = re.compile(r"\.(tar(\.(gz|bz2|xz))?|tgz)$", re.IGNORECASE)
_DAMAGE = (EOFError, OSError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)
_TOO_LARGE = "too large to unpack in passing; unpack it first"


def archive_kind(path: Path) -> str | None:
    """By name, since spreadsheets and NumPy's files are zip archives too."""
    if _TAR.search(path.name):
        return "tar"
    return {".zip": "zip", ".gz": "gzip"}.get(path.suffix.lower())


def unpacked(path: Path) -> Iterator[tuple[str, Path]]:
    """Each member's name and a plain copy, which lasts until the next is asked for.

    The name is empty for gzip's one member. Hidden files and links are passed over.
    """
    kind, room = archive_kind(path), _LARGEST_UNPACKED_BYTES
    if path.stat().st_size > room:
        raise InputError(_TOO_LARGE)
    members = {"tar": _tar, "zip": _zip, "gzip": _gzip}[kind or ""](path)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for count, (name, file) in enumerate(members):
                content = file.read(room + 1)
                room -= len(content)
                if room < 0 or count > _MOST_MEMBERS:
                    raise InputError(_TOO_LARGE)
                parts = PurePosixPath(name.replace("\\", "/") or path.stem).parts
                if not parts or any(part.startswith((".", "__MACOSX")) for part in parts):
                    continue
                copy = Path(scratch, re.sub(r"[^\w.-]", "_", parts[-1], flags=re.ASCII)[-120:])
                copy.write_bytes(content)
                yield name and "/".join(parts).lstrip("/"), copy
                copy.unlink()
    except (*_DAMAGE, UnicodeDecodeError) as error:
        raise InputError(f"damaged {kind} file ({error})") from error
    except (RuntimeError, NotImplementedError) as error:
        raise InputError("it has a password or an unknown compression; unpack it first") from error


def _gzip(path: Path) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    with gzip.open(path) as file:
        yield "", file


def _zip(path: Path) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            if member.filename and not member.is_dir():
                with archive.open(member) as file:
                    yield member.filename, file


def _tar(path: Path) -> Iterator[tuple[str, IO[bytes] | gzip.GzipFile]]:
    with tarfile.open(path) as archive:
        for member in archive:
            if member.isfile() and (file := archive.extractfile(member)):
                yield member.name, file
