"""Files pinned by address and SHA-256: in the mirror, in the cache, or still to be downloaded."""

import gzip
import hashlib
import io
import os
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

from pydantic import AfterValidator, Field

from workbench.errors import InputError
from workbench.io.schema import Lower, Section
from workbench.remote.transfer import DownloadError, Failure, Progress, persist, timeout_s
from workbench.storage import cache_folder, write_atomically


def _inside(path: str) -> str:
    parts = path.split("/")
    if any(not part.strip(". ") for part in parts) or any(mark in path for mark in "\\:\0"):
        raise ValueError(f"{path!r} must be a relative path, with /, that stays in its folder")
    return path


def _web_address(url: str) -> str:
    if not url.startswith(("https://", "http://")):
        raise ValueError("should start with https:// or http://")
    return url.rstrip("/")


def _digest(text: str) -> str:
    if len(text) != 64 or set(text) - set("0123456789abcdef"):
        raise ValueError("should be a SHA-256 hash of 64 hexadecimal digits")
    return text


_Inside = Annotated[str, AfterValidator(_inside)]


@dataclass(frozen=True)
class PinnedFile:
    """One file. ``path`` is its place below the mirror or the cache."""

    path: str
    url: str
    sha256: str

    @property
    def cached(self) -> Path:
        """Where a download goes."""
        return cache_folder() / "pinned" / self.path

    def copies(self) -> list[Path]:
        """The copies on this machine, intact or not. The mirror's is first, and may be gzipped."""
        mirror = os.environ.get("WORKBENCH_MIRROR")
        names = (self.path, f"{self.path}.gz")
        places = [Path(mirror).expanduser() / name for name in names] if mirror else []
        return [place for place in (*places, self.cached) if place.is_file()]

    def find(self) -> Path | None:
        """The first copy with the right hash."""
        for copy in self.copies():
            if _sha256(copy, gzipped=copy.name != Path(self.path).name) == self.sha256:
                return copy
        return None


class Pinned(Section):
    """Files at ``url/folder/name``, kept at ``dataset/folder/name`` in the mirror or the cache."""

    dataset: _Inside
    url: Annotated[str, AfterValidator(_web_address)]
    folder: _Inside | None = None
    sha256: dict[_Inside, Annotated[str, AfterValidator(_digest), Lower]] = Field(min_length=1)

    @property
    def files(self) -> tuple[PinnedFile, ...]:
        """The files, in the order given."""
        prefix = f"{self.folder}/" if self.folder else ""
        return tuple(
            PinnedFile(f"{self.dataset}/{prefix}{name}", f"{self.url}/{quote(prefix + name)}", sha)
            for name, sha in self.sha256.items()
        )


def locate(files: Iterable[PinnedFile], case: str) -> list[Path]:
    """Where the files are on this machine, with their hashes checked. Never downloads."""
    paths = []
    for file in files:
        if (path := file.find()) is None:
            copies = file.copies()
            cause = (
                f"{copies[0]}: its SHA-256 is not the pinned one"
                if copies
                else f"{case}: {file.path} is not on this machine"
            )
            raise InputError(f"{cause}; run `{fetch_command(case)}`")
        paths.append(path)
    return paths


def fetch_command(case: str) -> str:
    """The command that gets a case's records."""
    return f'workbench fetch "{case}"' if " " in case else f"workbench fetch {case}"


def download(files: Iterable[PinnedFile], progress: Progress) -> None:
    """Put the files that have no intact copy into the cache, each whole or not at all."""
    wanted = [file for file in files if file.find() is None]
    for index, file in enumerate(wanted):
        _download(file, progress, index / len(wanted))


def _download(file: PinnedFile, progress: Progress, share: float) -> None:
    place, seconds = file.cached, timeout_s()
    if not place.parent.resolve().is_relative_to((cache_folder() / "pinned").resolve()):
        raise InputError(f"{place}: is not written, because a link leads out of the cache")
    progress(share, place.name)
    try:
        persist(
            lambda: _retrieve(file, seconds),
            lambda remark: progress(share, f"{place.name}: {remark}"),
        )
    except Failure as failure:
        advice = "; fetch again to resume" if failure.attempts > 1 else ""
        raise DownloadError(f"{file.url}: the server {failure}{advice}") from failure


def get(url: str, seconds: float) -> bytes:
    """What a server has at an address, in one try. Raises `Failure`."""
    import pooch
    import requests

    body = io.BytesIO()
    try:
        pooch.HTTPDownloader(timeout=seconds, chunk_size=2**16)(url, body, None)
    except requests.HTTPError as error:
        answer = error.response
        if answer is None:
            raise Failure.unreachable() from error
        raise Failure.answered(answer.status_code, answer.headers.get("Retry-After")) from error
    except (requests.RequestException, ValueError) as error:
        if isinstance(error, requests.Timeout) or "timed out" in str(error):
            raise Failure.silent() from error
        broken = "Connection broken" in str(error) or "Connection aborted" in str(error)
        raise (Failure.cut_off() if broken else Failure.unreachable()) from error
    return body.getvalue()


def _retrieve(file: PinnedFile, seconds: float) -> None:
    body = get(file.url, seconds)
    if not body and file.sha256 != hashlib.sha256().hexdigest():
        raise Failure("sent nothing")
    if hashlib.sha256(body).hexdigest() != file.sha256:
        raise Failure("sent a file whose SHA-256 is not the pinned one", 2)
    write_atomically(file.cached, body)


def _sha256(path: Path, gzipped: bool) -> str | None:
    try:
        with gzip.open(path) if gzipped else path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
