"""Which files of a folder are input: one rule for folders, unpacked archives and uploads."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from workbench.errors import InputError
from workbench.io.own_output import (
    SUMMARY,
    holds_result,
    is_batch_table,
    output_in,
)
from workbench.io.readers.archives import is_hidden
from workbench.io.readers.formats import WAVEFORMS, file_format, is_picks

MANIFEST = "manifest.toml"

_EVENTS = ("tensor.cmtsolution", "tensor.quakeml")


@dataclass
class Listing:
    """The input in and below a folder, and what a user might wrongly expect to be used.

    Attributes
    ----------
    files
        All but hidden files, picks, and the results of runs.
    picks
        The files of picks.
    among_results
        Records that lie in a subfolder of results, and that no run wrote.
    left_over
        Exported tensors among the remains of a result that has no ``result.json``.
    unreadable
        The subfolders that could not be listed.
    """

    files: list[Path] = field(default_factory=list)
    picks: list[Path] = field(default_factory=list)
    among_results: list[Path] = field(default_factory=list)
    left_over: list[Path] = field(default_factory=list)
    unreadable: list[Path] = field(default_factory=list)

    def notices(self, folder: Path, archive: str = "") -> list[str]:
        """What is passed over and why. ``archive`` names the one that ``folder`` came out of."""

        def named(path: Path) -> str:
            return (Path(archive) / path.relative_to(folder)).as_posix()

        manifests = [path for path in self.files if path.name.lower() == MANIFEST]
        notices = [
            f"{named(path)} is not used, because it lies below the folder that was opened; "
            "to use it, open the folder or the archive that holds it"
            for path in (*manifests, *self.picks)
            if archive or path.parent != folder
        ]
        if self.among_results:
            more = len(self.among_results) - 1
            notices.append(
                f"records in a subfolder that holds a {SUMMARY} are not read; move them out of it "
                f"to use them ({named(self.among_results[0])}{f' and {more} more' if more else ''})"
            )
        notices += [
            f"{named(path)} is not taken for the event, because it lies among the "
            "tables of an unfinished result; to use it, move it to a folder without those"
            for path in self.left_over
        ]
        notices += [f"the folder {named(path)} cannot be read" for path in self.unreadable]
        return notices


def listing_of(folder: Path) -> Listing:
    """Go through a folder. Links are followed, except to a folder already seen or to one above."""
    listing = Listing()
    seen = set(folder.resolve().parents)
    output: set[Path] = set()
    of_results: set[Path] = set()

    def unreadable(error: OSError) -> None:
        if isinstance(error, PermissionError):
            listing.unreadable.append(Path(error.filename))

    for parent, folders, names in os.walk(folder, followlinks=True, onerror=unreadable):
        here = Path(parent)
        if here.resolve() in seen:
            folders.clear()
            continue
        if here != folder and (here.parent in of_results or holds_result(here)):
            of_results.add(here)
        else:  # a link among results must not hide the folder that it points to
            seen.add(here.resolve())
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        if here in of_results:
            folders[:] = [name for name in folders if not (here / name).is_symlink()]
        written = {here / name for name in output_in(here)}
        if here not in of_results and not holds_result(here):
            listing.left_over += sorted(path for path in written - output if path.name in _EVENTS)
        output |= written
        for path in (here / name for name in sorted(names) if not is_hidden(name)):
            if path in output or is_batch_table(path):
                continue
            if here in of_results:
                if is_waveform(path):
                    listing.among_results.append(path)
            elif is_picks(path):
                listing.picks.append(path)
            else:
                listing.files.append(path)
    return listing


def walk(folder: Path) -> list[Path]:
    """The files in and below a folder, but for hidden ones, picks and the results of runs."""
    return listing_of(folder).files


def is_waveform(path: Path) -> bool:
    """Whether a file holds seismograms in a format that is read."""
    try:
        return path.is_file() and file_format(path) in WAVEFORMS
    except (InputError, OSError):
        return False
