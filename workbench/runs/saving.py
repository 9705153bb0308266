"""Writing the files of a result into its folder."""

import os
from pathlib import Path

from workbench.errors import InputError
from workbench.io.result_folder import check_folder, write_result
from workbench.results.result import Result
from workbench.runs.combined import CombinedResult
from workbench.runs.files import Files, combined_files, files_and_pictures, files_of
from workbench.runs.report import Pictures


def save_result(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write a result as ``workbench run`` does: a report, figures, tables, exports and result.json.

    Parameters
    ----------
    result
        From `run`, from a method's own call, or from `load_result`.
    folder
        It is made if need be. The files of an earlier run there move to ``earlier-N``. If the
        writing is interrupted, the folder keeps the old result or gets the new one, whole.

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
        write_result(path, files_of(result))
    return path


class CombinedWriter:
    """Gathers the files of ``auto`` as each method ends, and writes them all in one step."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._subfolders: dict[str, Files] = {}
        self._pictures: dict[str, Pictures] = {}

    def add(self, name: str, result: Result | None) -> None:
        """Draw one method's result. Without one, an earlier run's will move out of the way."""
        self._subfolders[name] = {}
        if result:
            self._subfolders[name], self._pictures[name] = files_and_pictures(result)

    def close(self, result: CombinedResult) -> None:
        """Write the subfolders, with the report and the summary of them all."""
        write_result(self.folder, combined_files(result, self._pictures), self._subfolders)
