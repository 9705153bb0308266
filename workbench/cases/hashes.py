"""The hashes of all the files that a case is read from."""

from collections.abc import Iterator
from pathlib import Path

from workbench.cases.case import Case
from workbench.cases.saved_picks import picks_files
from workbench.cases.sections import resolve
from workbench.io.readers.contents import walk
from workbench.io.text import printable
from workbench.storage import file_sha256


def data_hashes(case: Case) -> dict[str, str]:
    """The SHA-256 of each of a case's files that is on this machine, by a name that travels."""
    hashes = {name: file_sha256(path) for name, path in _files(case)}
    for records in filter(None, (case, case.egf)):
        for each in records.manifest.records if records.manifest else ():
            hashes |= {file.path: file.sha256 for file in each.files if file.copies()}
    return {printable(name): digest for name, digest in sorted(hashes.items()) if digest}


def _files(case: Case, prefix: str = "") -> Iterator[tuple[str, Path]]:
    yield from ((path.name, path) for path in picks_files(case))
    if (manifest := case.manifest) is None:
        yield from _inside(case.path, "")
        return
    base = case.path.parent
    yield case.path.name, case.path
    tables = [manifest.stations.file, manifest.earth.file, case.settings("egf").get("durations")]
    yield from ((name, resolve(base, name)) for name in tables if name and isinstance(name, str))
    for records in manifest.records:
        if records.folder and (folder := resolve(base, records.folder)).is_dir():
            yield from _inside(folder, records.folder)
            for name in filter(None, (records.stations, records.onsets)):
                yield (Path(records.folder) / name).as_posix(), resolve(folder, name)
        elif (archive := case._archive(records)) and archive.is_present():
            for path in archive.locate()[0]:
                yield f"{prefix}{records.band}/{path.name}", path
    if case.egf:
        yield from _files(case.egf, "egf/")


def _inside(folder: Path, name: str) -> Iterator[tuple[str, Path]]:
    return (((Path(name) / path.relative_to(folder)).as_posix(), path) for path in walk(folder))
