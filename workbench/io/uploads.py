"""Files that arrive in pieces from a browser, gathered in a folder."""

import os
import shutil
from pathlib import Path

from workbench.errors import InputError
from workbench.io.copies import ABANDONED_S, kept, unpacked
from workbench.io.readers.archives import is_packed_folder, local_parts
from workbench.io.text import printable
from workbench.storage import clear_drafts, new_draft


def _parts(path: str) -> tuple[str, ...]:
    parts = local_parts(path)
    if not parts or ".." in path.replace("\\", "/").split("/"):
        raise InputError(f"{printable(path)}: is not a name that a file here can have")
    return parts


class Upload:
    """Pieces go to a hidden folder in ``parent``. It gets its name only when all have come.

    That is the name of the ``first`` file's top folder, or else its own, with a number if taken.
    """

    def __init__(self, parent: Path, first: str, total_bytes: int) -> None:
        top, *below = _parts(first)
        self._name = top if below else top.partition(".")[0]
        self._draft = new_draft(parent)
        try:
            parent.mkdir(parents=True, exist_ok=True)
            clear_drafts(parent, ABANDONED_S)
            if total_bytes > shutil.disk_usage(parent).free:
                raise InputError(f"{parent}: has no room for {total_bytes / 1e6:,.0f} MB")
            self._draft.mkdir()
        except OSError as error:
            raise InputError(f"{parent}: cannot be written: {error.strerror}") from error

    def add(self, path: str, at: int, piece: bytes) -> None:
        """Append a piece to a file, of which ``at`` bytes have come."""
        target = self._draft.joinpath(*_parts(path))
        try:
            os.utime(self._draft)  # so that it is not taken for abandoned
            target.parent.mkdir(parents=True, exist_ok=True)
            with target.open("ab") as file:
                if file.tell() != at:
                    raise InputError(f"{printable(path)}: came twice, or with a piece missing")
                file.write(piece)
        except OSError as error:
            raise InputError(f"{printable(path)}: cannot be written: {error.strerror}") from error

    def finish(self) -> Path:
        """The folder of these files, or of a single archive's: a new one, or the earlier upload."""
        try:
            inside = list(self._draft.iterdir())
            if len(inside) == 1 and is_packed_folder(inside[0]):
                return unpacked(inside[0], self._draft.parent)
            return kept(self._draft, self._name)
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Remove what has come."""
        shutil.rmtree(self._draft, ignore_errors=True)
