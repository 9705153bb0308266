"""A result loaded again from the folder that ``workbench run`` wrote."""

import json
import os
from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import obspy
import pandas
import xarray

from workbench.commands.methods import METHODS
from workbench.display import Solved
from workbench.errors import InputError
from workbench.io.exports import RESULT_FORMAT, files_of_run, read_frame
from workbench.io.text import read_text
from workbench.plots.labels import named_data
from workbench.plots.quantities import HEADLINES, LABELS, written
from workbench.plots.tables import Table, warning_notes
from workbench.processing.reliability import is_reliable
from workbench.views.base import Makers
from workbench.views.results import ResultView

_NEEDED = {"format": int, "method": str, "data": str, "used": list, "dropped": list}


class _FolderView(ResultView):
    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self._folder, self._summary = folder, summary
        self.method, self.name = summary["method"], str(folder)
        self._files = {name: folder / name for name in sorted(files_of_run(folder))}

    @property
    def summary(self) -> Mapping[str, Any]:
        return self._summary

    @cached_property
    def tables(self) -> Makers[pandas.DataFrame]:
        paths = (path for path in self._files.values() if path.suffix == ".csv")
        return {path.stem: partial(read_frame, path) for path in paths}

    @cached_property
    def exports(self) -> Makers[bytes]:
        return {name: path.read_bytes for name, path in self._files.items()}

    def _guarded(self, make: Any, *arguments: Any) -> Any:
        try:
            return make(*arguments)
        except InputError:
            raise
        except Exception as error:  # pandas, xarray and ObsPy raise many types
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"{self._folder}: a file of the result is damaged ({cause})"
            ) from error

    def stream(self, kind: str | None = None) -> obspy.Stream:
        return self._guarded(super().stream, kind)

    def dataset(self, grid: str | None = None) -> xarray.Dataset:
        return self._guarded(super().dataset, grid)

    def catalog(self) -> obspy.Catalog:
        return self._guarded(super().catalog)

    def _headline_values(self) -> dict[str, Any]:
        found = {key: self.summary.get(key) for key in HEADLINES[self.method]}
        return {key: value for key, value in found.items() if isinstance(value, int | float)}

    def line(self) -> str:
        name, reliable = self.origin.event.name, is_reliable(self.summary["warnings"])
        facts = {k: v for k, v in self._headline_values().items() if not isinstance(v, bool)}
        return self._line(name or self._folder.name, self.origin.synthetic, reliable, facts)

    def html(self) -> str:
        rows = [
            (LABELS.get(key, key), ("no", "yes")[v] if isinstance(v, bool) else written(key, v))
            for key, v in self._headline_values().items()
        ]
        caption = named_data(self.origin.event.name or self._folder.name, self.origin.synthetic)
        notes = warning_notes(self.summary["warnings"])
        return Table((self.method, "this result"), rows, caption, notes)._repr_html_()


class SavedResult(Solved):
    """A result as `load_result` gives it. It converts, and `workbench.draw` draws it, as any other.

    Attributes
    ----------
    folder : pathlib.Path
        Where its files are. They are read when they are asked for.
    method : str
        Such as "mrf".
    summary : dict
        What ``result.json`` holds.
    warnings : tuple of str
        What speaks against the result, and then its limits.
    reliable : bool
        False when a check said that the headline numbers should not be used.
    """

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder, self.summary, self.method = folder, summary, summary["method"]
        self.warnings = tuple(summary["warnings"])
        self.reliable, self._view = is_reliable(self.warnings), _FolderView(folder, summary)


def load_result(folder: str | os.PathLike[str]) -> SavedResult:
    """A result from the folder that ``workbench run`` wrote, for plotting without solving.

    It needs no records, and runs nothing that the folder holds.

    Parameters
    ----------
    folder : str or path
        The folder, or its ``result.json``. After ``workbench run auto``, one method's subfolder.

    Returns
    -------
    SavedResult
        With ``summary``, ``to_dataframe``, ``to_xarray``, ``to_stream`` and ``to_catalog``.

    Raises
    ------
    InputError
        If the folder holds no result, or one of a newer format.

    Examples
    --------
    >>> slip = load_result("results").to_xarray("slip")  # doctest: +SKIP
    """
    path = Path(folder).expanduser()
    path = path / "result.json" if path.is_dir() else path
    text = read_text(path)
    try:
        summary = {"event": None, "warnings": [], **json.loads(text)}
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is not a result of workbench run: {error}") from None
    for key, kind in _NEEDED.items():
        if not isinstance(summary.get(key), kind):
            raise InputError(f"{path}: is not a result of workbench run: it has no {key!r}")
    if summary["format"] > RESULT_FORMAT:
        raise InputError(
            f"{path}: format {summary['format']} needs a newer version of the workbench"
        )
    if summary["method"] == "auto":
        there = [name for name in METHODS if (path.parent / name / "result.json").is_file()]
        raise InputError(f"{path}: sums up several methods; load a subfolder: {', '.join(there)}")
    if summary["method"] not in METHODS:
        raise InputError(f"{path}: the method {summary['method']!r} is unknown")
    return SavedResult(path.parent.absolute(), summary)
