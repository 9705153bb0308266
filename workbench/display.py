"""Base classes that make objects print short, and come out as pandas, xarray and ObsPy objects.

They lie at the bottom so that any class can inherit them. The conversions themselves are in
`workbench.views`, which is imported when one is first asked for.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from importlib import import_module
from numbers import Real
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import obspy
    import pandas
    import xarray

_LONGEST_VALUE, _LONGEST_LINE = 40, 300


def _short(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return format(value, ".4g")
    if value is None or isinstance(value, bool | str | PurePath):
        text = repr(value)
        return text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 2]}…'"
    if isinstance(shape := getattr(value, "shape", None), tuple):
        return f"[{'×'.join(map(str, shape))}]"
    if isinstance(value, tuple | list | Mapping):
        return f"[{len(value)}]"
    return "…"


class Brief:
    """Prints as one line: numbers and names as they are, arrays and lists by their size."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "__repr__" not in vars(cls):  # `dataclass` would write its own over an inherited one
            cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        text = type(self).__name__
        for name, value in self._shown().items():
            if len(text) > _LONGEST_LINE:
                return f"<{text} …>"
            if (short := _short(value)) not in ("…", "[0]", "None", "''"):
                text += f" {name}={short}"
        return f"<{text}>"

    def _shown(self) -> Mapping[str, Any]:
        is_data = dataclasses.is_dataclass(self)
        names = [each.name for each in dataclasses.fields(self)] if is_data else list(vars(self))  # type: ignore[arg-type]
        return {name: getattr(self, name, None) for name in names if not name.startswith("_")}


def _view(of: Any) -> Any:
    return import_module("workbench.views").view_of(of)


class Tabular(Brief):
    """Comes out as a table of numbers."""

    def to_dataframe(self, table: str | None = None) -> pandas.DataFrame:
        """A table of numbers. A column's name ends in its units, as in ``slip_m``.

        Parameters
        ----------
        table
            For a result, ``"summary"`` (the default: its headline numbers in one row),
            ``"dropped"``, or the name of a CSV file of ``workbench run``, such as ``"slip"``.
            Data give a row for each window or channel, and a slip model one for each cell.
            A wrong name raises `InputError`, which lists the right ones.

        Returns
        -------
        pandas.DataFrame
            A new table, whose column ``data`` says "recorded" or "synthetic".
        """
        return _view(self).dataframe(table)

    def _repr_html_(self) -> str | None:
        return _view(self).html()


class Seismograms(Tabular):
    """Comes out as ObsPy traces too."""

    def to_stream(self, kind: str | None = None) -> obspy.Stream:
        """Windows, fits or time functions as ObsPy traces.

        Parameters
        ----------
        kind
            ``"observed"`` (the default), ``"predicted"`` for the fits of a result or model, or
            ``"source"`` for its moment rate in N m/s.

        Returns
        -------
        obspy.Stream
            Copies of the samples. ``trace.stats.workbench`` has the window's ``id`` and ``phase``,
            the ``units``, and ``data``: "recorded" or "synthetic".
        """
        return _view(self).stream(kind)


class Solved(Seismograms):
    """A result or a slip model: comes out as labelled arrays and as an ObsPy event too."""

    def to_xarray(self, grid: str | None = None) -> xarray.Dataset:
        """Slip on the fault, or the misfit over a search, as labelled arrays.

        Parameters
        ----------
        grid
            ``"slip"``, ``"search"`` or ``"tensors"``. By default the first of these that the
            method has.

        Returns
        -------
        xarray.Dataset
            Each variable and coordinate has the attribute ``units``.
        """
        return _view(self).dataset(grid)

    def to_catalog(self) -> obspy.Catalog:
        """The moment tensors as ObsPy events, in N m and up-south-east axes.

        Returns
        -------
        obspy.Catalog
            An event for the centroid, or one for each subevent. Each has the hypocentre and the
            centroid as origins, a focal mechanism and Mw.
        """
        return _view(self).catalog()

    def __repr__(self) -> str:
        return _view(self).line() or super().__repr__()
