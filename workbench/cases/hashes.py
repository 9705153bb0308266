"""The hashes of all the files that a case, and the settings of a run, are read from."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from workbench.cases.case import Case
from workbench.cases.files import Files, folder_files, hashes_now, single_file, table_files
from workbench.cases.saved_picks import picks_files
from workbench.cases.setting_markers import NamesFile
from workbench.cases.settings import MethodSettings
from workbench.io.text import printable


class _Part(NamedTuple):
    name: str
    hashes: dict[str, str]
    was_read: bool


def data_hashes(case: Case) -> dict[str, str]:
    """The SHA-256 of each of a case's files that is on this machine, by a name that travels.

    A file that the case has read has the hash of what was read, even if it has been edited or
    removed since. Any other file is hashed as it is now.
    """
    parts = [part for each in reversed(_with_egf(case)) for part in _parts(each)]
    hashes: dict[str, str] = {}
    for part in sorted(parts, key=lambda part: part.was_read):  # two parts may share a file
        hashes |= part.hashes
    return _tidy(hashes)


def case_key(case: Case) -> tuple[Any, ...] | None:
    """All that a case's data depend on, for the key of a cache; None where that is not known.

    It is not known for data from `from_obspy`, or if a file changed while it was being read.
    """
    key: list[Any] = [case.name, str(case.path), repr(case.overrides)]
    for each in _with_egf(case):
        if each.in_memory or each._log.unsettled:
            return None
        key += [(records.kind, each._is_present(records)) for records in each._spec.records]
        key += [(part.name, tuple(part.hashes.items())) for part in _parts(each)]
    return tuple(key)


def settings_hashes(case: Case | None, settings: MethodSettings) -> dict[str, str]:
    """The SHA-256 of each file that settings name, as it is now.

    These files are read anew in each run, so take their hashes as the run begins.

    Parameters
    ----------
    case
        The earthquake; None for a table of durations that has none.
    settings
        Those of the run. A value that equals the manifest's is taken to come from it.

    Returns
    -------
    dict
        By ``SETTING:FILE``, or for a download by its place in the cache. A table of durations
        goes by its path in the manifest, or else by its name. Missing files are left out.
    """
    values = settings.model_dump()
    hashes: dict[str, str] = {}
    for name, declared in settings.file_settings().items():
        value = values[name]
        if not value or _is_too_deep(case, declared):
            continue
        if value.lower() in declared.words:
            downloads = declared.downloads.get(value.lower(), ())
            hashes |= {file.path: file.sha256 for file in downloads if file.find()}
        elif not declared.beside_manifest:
            hashes |= hashes_now(_named_files(name, value))
        elif case and case.settings(settings.method).get(name) == value:
            hashes |= hashes_now(table_files(case.path.parent, value))
        else:
            hashes |= hashes_now(single_file(Path(value)))
    return _tidy(hashes)


def _is_too_deep(case: Case | None, declared: NamesFile) -> bool:
    """Only a manifest's event is asked, since any other needs the records to be read."""
    stated = case and case.manifest and case.manifest.event
    return bool(case and stated and case.event.depth_km > declared.deepest_km)


def _named_files(setting: str, value: str) -> Files:
    path = Path(os.path.expanduser(value))  # noqa: PTH111  (never raises)
    is_folder = os.path.isdir(path)  # noqa: PTH112  (never raises)
    files = folder_files(path, "") if is_folder else single_file(path)
    return {f"{setting}:{name}": file for name, file in files.items()}


def _with_egf(case: Case) -> list[Case]:
    return [case, case.egf] if case.manifest and case.egf else [case]


def _parts(case: Case) -> Iterator[_Part]:
    listed = case._files()
    for path in () if case._is_egf else picks_files(case):  # an EGF shares its case's picks
        listed[path.name] = partial(single_file, path)
    for name, list_files in listed.items():
        logged = case._log.hashes.get(name)
        hashes = hashes_now(list_files()) if logged is None else logged
        yield _Part(name, hashes, was_read=logged is not None)


def _tidy(hashes: dict[str, str]) -> dict[str, str]:
    return {printable(name): digest for name, digest in sorted(hashes.items())}
