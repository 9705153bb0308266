"""The files that each part of a case is read from, and a log of what they held at that time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from workbench.cache import content_sha256, stamp
from workbench.cases.manifest import Records
from workbench.cases.published import Published
from workbench.cases.sections import resolve
from workbench.io.listing import walk
from workbench.io.readers.waveforms import sample_files
from workbench.io.waveform_folder import station_lists_above
from workbench.remote.fdsn.archive import Archive
from workbench.remote.pinned import PinnedFile

Files = dict[str, Path | PinnedFile]
"""Each under a name that is the same on any machine."""


@dataclass
class FileLog:
    """What a case has read, part by part: its manifest, its stations, a set of records, and so on.

    Attributes
    ----------
    hashes
        For each part that has been read, the SHA-256 that each of its files had then.
    unsettled
        The parts with a file that changed during the reading. Nothing made from them is cached.
    """

    hashes: dict[str, dict[str, str]] = field(default_factory=dict)
    unsettled: set[str] = field(default_factory=set)

    @contextmanager
    def reading(self, part: str, list_files: Callable[[], Files]) -> Iterator[None]:
        """Log a part that is read inside this block. A reading that fails is not logged."""
        files = list_files()
        stamps = _stamps(files)
        hashes = hashes_now(files)
        yield
        if _stamps(list_files()) == stamps:
            self.unsettled.discard(part)
        else:
            self.unsettled.add(part)
        self.hashes[part] = hashes

    def only(self, part: str) -> "FileLog":
        """A new log that starts with one part of this one."""
        hashes = {part: self.hashes[part]} if part in self.hashes else {}
        return FileLog(hashes=hashes, unsettled=self.unsettled & {part})

    def forget(self, part: str) -> None:
        """Drop a part that will be read again."""
        self.hashes.pop(part, None)
        self.unsettled.discard(part)


def hashes_now(files: Files) -> dict[str, str]:
    """The SHA-256 of those files that are on this machine."""
    hashes = {}
    for name, file in files.items():
        if isinstance(file, PinnedFile):
            if file.copies():  # a copy with another hash is refused when it is read
                hashes[name] = file.sha256
        elif digest := content_sha256(file):
            hashes[name] = digest
    return hashes


def single_file(path: Path) -> Files:
    """One file, under its own name."""
    return {path.name: path}


def table_files(base: Path, typed: object) -> Files:
    """The table that a manifest names, if it names one."""
    return {typed: resolve(base, typed)} if typed and isinstance(typed, str) else {}


def folder_files(folder: Path, name: str) -> Files:
    """The files in and below a folder, and those that they point to for their samples."""
    files: Files = {}
    for path in walk(folder):
        inside = Path(name) / path.relative_to(folder)
        files[inside.as_posix()] = path
        for samples in sample_files(path):
            files[(inside.parent / samples).as_posix()] = path.parent / samples
    return files


def record_files(records: Records, base: Path, has_stations: bool) -> Files:
    """Those of a folder or of a pinned set. ``has_stations`` is whether the manifest lists any."""
    if not records.folder:
        return {file.path: file for file in records.files}
    folder = resolve(base, records.folder)
    if not folder.is_dir():
        return {}
    files = folder_files(folder, records.folder)
    for name in filter(None, (records.stations, records.onsets)):
        files[(Path(records.folder) / name).as_posix()] = resolve(folder, name)
    if records.kind == "waveforms" and not (has_stations or records.stations):
        for path in station_lists_above(folder):
            files[(Path(records.folder) / ".." / path.name).as_posix()] = path
    return files


def archive_files(archive: Archive, name: str) -> Files:
    """The fetched records, as if in a folder of this name, and the lock file that lists them."""
    locked = archive.locked() if archive.is_present() else None
    if locked is None:
        return {}
    files: Files = {archive.lock_path.name: archive.lock_path}
    for sensor in locked.sensors:
        files |= {f"{name}/{path.name}": path for path in sensor.paths}
    return files


def slip_files(published: Published | None, base: Path) -> Files:
    """Those of the published slip model."""
    layout = published.slip if published else None
    if layout is None:
        return {}
    if layout.pinned:
        return {file.path: file for file in layout.pinned.files}
    return table_files(base, layout.file)


def _stamps(files: Files) -> dict[str, str]:
    return {name: stamp(file) for name, file in files.items() if isinstance(file, Path)}
