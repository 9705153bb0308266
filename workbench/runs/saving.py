"""Writing the files of a result into its folder."""

import os
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import InputError
from workbench.io.exports import check_folder, files_of_run, write_folder
from workbench.results.result import Result
from workbench.runs.combined import CombinedResult
from workbench.runs.files import combined_files, files_and_pictures, files_of
from workbench.runs.report import Pictures


def save_result(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write a result as ``workbench run`` does: a report, figures, tables, exports and result.json.

    Parameters
    ----------
    result
        From `run`, from a method's own call, or from `load_result`.
    folder
        It is made if need be. The files of an earlier run there move to ``earlier-N``.

    Returns
    -------
    pathlib.Path
        The folder, which `load_result` reads.

    Examples
    --------
    ::

        workbench.save_result(workbench.run("depth", "colombia-1979"), "results")
    """
    if not isinstance(result, Result):
        raise InputError(f"give a result first and then the folder, not a {type(result).__name__}")
    path = Path(folder).expanduser()
    check_folder(path)
    if isinstance(result, CombinedResult):
        writer = CombinedWriter(path)
        for name in result.summary["methods"]:
            writer.add(name, result.results.get(name))
        writer.close(result)
    else:
        store(path, files_of(result))
    return path


class CombinedWriter:
    """Writes the folder of ``auto``: a subfolder as each method ends, and then the summary."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pictures: dict[str, Pictures] = {}

    def add(self, name: str, result: Result | None) -> None:
        """Write one method's result. Without one, move an earlier run's out of the way."""
        folder = self.folder / name
        if result:
            files, self._pictures[name] = files_and_pictures(result)
            store(folder, files)
        elif stale := files_of_run(folder):
            write_folder(folder, {}, outdated=[*stale, "result.json"])

    def close(self, result: CombinedResult) -> None:
        """Write the report and the summary of them all."""
        store(self.folder, combined_files(result, self._pictures))


def store(folder: Path, files: Mapping[str, bytes]) -> Path | None:
    """Write a run's files. Those of an earlier run move to the folder that is returned."""
    return write_folder(folder, files, outdated=files_of_run(folder))
