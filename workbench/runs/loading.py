"""A result loaded again from the folder that ``workbench run`` or `save_result` wrote."""

import json
import os
from pathlib import Path
from typing import Any

from workbench.cache import stamp
from workbench.errors import InputError
from workbench.io.own_output import SUMMARY, files_of_run
from workbench.io.result_folder import settle
from workbench.io.text import read_text
from workbench.results.result import Result
from workbench.results.summary import RESULT_FORMAT
from workbench.runs import stored_findings
from workbench.runs.combined import AUTO, CombinedResult
from workbench.runs.files import content_hash
from workbench.runs.stored_parts import StoredParts

SavedResult = Result
"""The released name of a loaded result's class."""

_NEEDED = {"format": int, "method": str, "data": str, "used": list, "dropped": list}


def load_result(folder: str | os.PathLike[str]) -> Result:
    """A result from the folder that ``workbench run`` or `save_result` wrote.

    It needs no records, solves nothing, and runs nothing that the folder holds. All files are read
    at once, so a later run into the same folder does not change it.

    Parameters
    ----------
    folder : str or path
        The folder, or its ``result.json``.

    Returns
    -------
    Result
        With the same quantities, checks, rupture, fits and ``to_…`` calls as the one that was
        saved. A method's own models, such as ``result.model``, are not stored. The result of
        "auto" has each method's in ``results``.

    Raises
    ------
    InputError
        If the folder holds no result or one of a newer format, or if a file is damaged.

    Examples
    --------
    >>> slip = load_result("results").to_xarray("slip")  # doctest: +SKIP
    """
    while True:  # another run may replace the result while it is being read
        path = summary_path(Path(folder).expanduser())
        before = stamp(path)
        try:
            result = _loaded(path)
        except InputError:
            if stamp(summary_path(path)) == before:
                raise
        else:
            if stamp(path) == before:
                return result


def summary_path(path: Path) -> Path:
    """The ``result.json`` that a path names, once any write into its folder has been completed."""
    path = path / SUMMARY if path.is_dir() else path
    settle(path.parent)
    return path


def _loaded(path: Path) -> Result:
    text = read_text(path)
    summary = parsed_summary(path, text)
    files = _read_files(path.parent, summary)
    kind = CombinedResult if summary["method"] == AUTO else Result
    try:
        result = kind(
            summary["method"],
            stored_findings.inputs(summary),
            stored_findings.quantities(summary),
            checks=stored_findings.checks(summary),
            statements=stored_findings.statements(summary),
            notes=tuple(summary.get("notes", ())),
            provenance=stored_findings.provenance(summary),
        )
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path}: is damaged ({type(error).__name__}: {error})") from error
    if kind is CombinedResult:
        result = result.with_parts(results=_subfolders(path.parent, summary))
    return result.with_parts(
        **StoredParts(path.parent, summary, files, result.inputs).all(),
        summary=summary,
        folder=path.parent.absolute(),
        stored_files=files | {"result.json": text.encode()},
    )


def _subfolders(folder: Path, summary: dict[str, Any]) -> dict[str, Result]:
    """The results that a summary of ``auto`` lists, as far as their folders are there."""
    outcomes = summary.get("methods")
    done = [
        name
        for name, outcome in (outcomes.items() if isinstance(outcomes, dict) else ())
        if isinstance(outcome, dict) and outcome.get("status") == "done"
    ]
    there = {path.parent.name for path in folder.glob("*/result.json")}
    return {name: load_result(folder / name) for name in done if name in there}


def parsed_summary(path: Path, text: str) -> dict[str, Any]:
    """The content of a ``result.json``, if it is one that this version can read."""
    try:
        summary = {**json.loads(text)}
        summary.setdefault("event", None)
        summary.setdefault("warnings", [])
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is not a result of workbench run: {error}") from None
    if isinstance(summary.get("format"), int) and summary["format"] > RESULT_FORMAT:
        raise InputError(
            f"{path}: format {summary['format']} needs a newer version of the workbench"
        )
    for key, kind in _NEEDED.items():
        if not isinstance(summary.get(key), kind):
            raise InputError(f"{path}: is not a result of workbench run: it has no {key!r}")
    return summary


def _read_files(folder: Path, summary: dict[str, Any]) -> dict[str, bytes]:
    """The files that the summary lists and that are there, checked against their hashes."""
    hashes = summary.get("file_hashes")
    files = {}
    for name in sorted(files_of_run(folder, summary)):
        try:
            files[name] = (folder / name).read_bytes()
        except OSError as error:
            raise InputError(f"{folder / name}: cannot be read: {error.strerror}") from error
        expected = hashes.get(name) if isinstance(hashes, dict) else None
        if expected and content_hash(name, files[name]) != expected:
            raise InputError(
                f"{folder / name}: is damaged, or was changed after the run. Move it out of the "
                "folder to load the rest, or write the result again with workbench rerun"
            )
    return files
