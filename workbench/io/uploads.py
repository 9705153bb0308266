"""Files that arrive in pieces from a browser, gathered in a new folder."""

import itertools
import re
import shutil
import tempfile
from pathlib import Path, PurePosixPath

from workbench.errors import InputError
from workbench.io.text import printable


def _parts(path: str) -> tuple[str, ...]:
    parts = PurePosixPath(path.replace("\\", "/").lstrip("/")).parts
    if not parts or any(part == ".." or re.search(r"[:\x00]", part) for part in parts):
        raise InputError(f"{printable(path)}: is not a name that a file here can have")
    return parts


class Upload:
    """Pieces go to a hidden folder in ``parent``. It gets its name only when all have come.

    That is the name of the ``first`` file's top folder, or else its own, with a number if taken.
    """

    def __init__(self, parent: Path, first: str, total_bytes: int) -> None:
        top, *below = _parts(first)
        self._name = (top if below else top.partition(".")[0]).lstrip(".") or "records"
        try:
            parent.mkdir(parents=True, exist_ok=True)
            if total_bytes > shutil.disk_usage(parent).free:
                raise InputError(f"{parent}: has no room for {total_bytes / 1e6:,.0f} MB")
            self._draft = Path(tempfile.mkdtemp(".part", ".", parent))
        except OSError as error:
            raise InputError(f"{parent}: cannot be written: {error.strerror}") from error

    def add(self, path: str, at: int, piece: bytes) -> None:
        """Append a piece to a file, of which ``at`` bytes have come."""
        target = self._draft.joinpath(*_parts(path))
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("ab") as file:
                if file.tell() != at:
                    raise InputError(f"{printable(path)}: came twice, or with a piece missing")
                file.write(piece)
        except OSError as error:
            raise InputError(f"{printable(path)}: cannot be written: {error.strerror}") from error

    def finish(self) -> Path:
        """The new folder."""
        inside = list(self._draft.iterdir())
        whole = inside[0] if len(inside) == 1 and inside[0].is_dir() else self._draft
        names = (self._name + (f"-{k}" if k > 1 else "") for k in itertools.count(1))
        target = next(path for name in names if not (path := self._draft.parent / name).exists())
        whole.rename(target)
        self.abandon()
        return target

    def abandon(self) -> None:
        """Remove what has come."""
        shutil.rmtree(self._draft, ignore_errors=True)
