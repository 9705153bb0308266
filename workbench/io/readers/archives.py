"""Gzip, zip and tar archives, unpacked whole or not at all."""

import gzip
import lzma
import os
import posixpath
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from workbench.errors import InputError
from workbench.io.text import printable
from workbench.storage import file_sha256

_LARGEST_UNPACKED_BYTES = 2**31
_MOST_MEMBERS = 20_000
_PIECE_BYTES = 2**20
_TAR = re.compile(r"\.(tar(\.(gz|bz2|xz))?|tgz|tbz2?|txz)$", re.IGNORECASE)
_DAMAGE = (EOFError, OSError, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error)
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\x01-\x1f]|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))', re.IGNORECASE
)
_ZIP_NAMES_IN_UTF8 = 0x800

_Stream = IO[bytes] | gzip.GzipFile


class _Member(NamedTuple):
    """A file with its content, or a link with the name of the member that it points to."""

    name: str
    content: _Stream | None = None
    link: str = ""


def archive_kind(path: Path) -> str | None:
    """By name, since spreadsheets and NumPy's files are zip archives too."""
    if _TAR.search(path.name):
        return "tar"
    return {".zip": "zip", ".gz": "gzip"}.get(path.suffix.lower())


def is_packed_folder(path: Path) -> bool:
    """Whether a file is a zip or a tar archive."""
    return archive_kind(path) in ("zip", "tar") and path.is_file()


def archive_stem(path: Path) -> str:
    """A name without its suffix, which for a tar archive may be a double one."""
    return _TAR.sub("", path.name) if _TAR.search(path.name) else path.stem


def is_hidden(name: str) -> bool:
    """Whether a file or a folder is one that operating systems and editors keep for themselves."""
    return name.startswith((".", "__MACOSX"))


def local_parts(name: str) -> tuple[str, ...]:
    """A path from another machine, as one that stays inside a folder and is legal on this one.

    >>> local_parts("../event/./waves/a.sac")
    ('event', 'waves', 'a.sac')
    """
    parts = name.replace("\\", "/").replace("\0", "_").split("/")
    parts = [part for part in parts if part not in ("", ".", "..")]
    if os.name == "nt":
        parts = [_NOT_ON_WINDOWS.sub("_", part) for part in parts]
    return tuple(parts)


def top_folder(folder: Path) -> Path:
    """The one folder that all of an archive or an upload lies in, or else ``folder`` itself."""
    inside = [path for path in folder.iterdir() if not is_hidden(path.name)]
    return inside[0] if len(inside) == 1 and inside[0].is_dir() else folder


def member_names(archive: Path) -> list[str]:
    """The files in an archive; none if it cannot be read, which `unpack` then explains."""
    try:
        return [member.name for member in islice(_members(archive), _MOST_MEMBERS)]
    except (*_DAMAGE, UnicodeDecodeError, RuntimeError):
        return []


def unpack(archive: Path, folder: Path) -> None:
    """Write every member into an empty folder. A link becomes a copy of the member that it names.

    InputError gives the cause without the archive's name. The folder must not be used after it.
    """
    kind = archive_kind(archive)
    unpacking = _Unpacking(folder)
    links = []
    try:
        for count, member in enumerate(_members(archive), start=1):
            if count > _MOST_MEMBERS:
                raise InputError(_too_large(f"{_MOST_MEMBERS:,} files"))
            if member.content is None:
                links.append(member)
            else:
                unpacking.add(member.name, member.content)
        unpacking.add_links(links)
    except (*_DAMAGE, UnicodeDecodeError) as error:
        if isinstance(error, OSError) and error.errno:
            raise InputError(f"cannot be unpacked: {error.strerror}") from error
        raise InputError(f"damaged {kind} file ({error})") from error
    except (RuntimeError, NotImplementedError) as error:
        raise InputError("it has a password or an unknown compression; unpack it first") from error


class _Unpacking:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._room_bytes = _LARGEST_UNPACKED_BYTES

    def _place(self, name: str) -> Path:
        return self._folder.joinpath(*local_parts(name))

    def add(self, name: str, content: _Stream) -> None:
        path = self._place(name)
        earlier = file_sha256(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            while piece := content.read(_PIECE_BYTES):
                self._room_bytes -= len(piece)
                if self._room_bytes < 0:
                    raise InputError(_too_large(f"{_LARGEST_UNPACKED_BYTES / 2**30:.3g} GiB"))
                file.write(piece)
        if earlier and earlier != file_sha256(path):
            raise InputError(
                f"it holds two different files named {printable(name)}; unpack it, and keep one"
            )

    def add_links(self, links: list[_Member]) -> None:
        """One to a folder in the archive needs no copy, since those files are there already."""
        waiting = [each for each in links if not any(map(is_hidden, local_parts(each.name)))]
        while waiting:
            ready = [each for each in waiting if self._holds(each.link)]
            if not ready:
                raise InputError(
                    f"{printable(waiting[0].name)} is a link to a file that the archive does not "
                    "hold; pack the files themselves, as tar -h does"
                )
            for each in ready:
                if self._place(each.link).is_file():
                    with self._place(each.link).open("rb") as content:
                        self.add(each.name, content)
            waiting = sorted(set(waiting) - set(ready), key=lambda each: each.name)

    def _holds(self, name: str) -> bool:
        path = PurePosixPath(name)
        return not path.is_absolute() and ".." not in path.parts and self._place(name).exists()


def _too_large(limit: str) -> str:
    return f"too large to read packed (over {limit}), so none of it is used; unpack it first"


def _symbolic_link(name: str, target: str) -> _Member:
    beside = "/".join(local_parts(name)[:-1])
    return _Member(name, link=posixpath.normpath(posixpath.join(beside, target)))


def _members(archive: Path) -> Iterator[_Member]:
    return {"tar": _tar, "zip": _zip, "gzip": _gzip}[archive_kind(archive) or ""](archive)


def _gzip(path: Path) -> Iterator[_Member]:
    with gzip.open(path) as file:
        yield _Member(path.stem, file)


def _zip(path: Path) -> Iterator[_Member]:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            name = member.filename
            if not member.flag_bits & _ZIP_NAMES_IN_UTF8:
                with suppress(UnicodeError):  # macOS writes UTF-8 without saying so
                    name = name.encode("cp437").decode()
            if not name or name.endswith(("/", "\\")):
                continue
            with archive.open(member) as file:
                if stat.S_ISLNK(member.external_attr >> 16):
                    yield _symbolic_link(name, file.read(4096).decode())
                else:
                    yield _Member(name, file)


def _tar(path: Path) -> Iterator[_Member]:
    with tarfile.open(path) as archive:
        for member in archive:
            if member.issym():
                yield _symbolic_link(member.name, member.linkname)
            elif member.islnk():
                yield _Member(member.name, link="/".join(local_parts(member.linkname)))
            elif member.isfile():
                yield _Member(member.name, archive.extractfile(member))
        # tarfile takes a header that is missing or damaged for the end of the archive.
        archive.fileobj.seek(archive.offset)
        if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("it breaks off before its end")
