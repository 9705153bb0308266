"""Base classes that give data, models and results their ``to_…`` calls.

A subclass lists what it can make by name, the default first. Nothing is made until it is asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from workbench.display import Brief
from workbench.errors import InputError, suggestion

if TYPE_CHECKING:
    import obspy
    import pandas
    import xarray

_T = TypeVar("_T")
Makers = Mapping[str, Callable[[], _T]]


class Tabular(Brief):
    """Comes out as a table of numbers."""

    def to_dataframe(self, table: str | None = None) -> pandas.DataFrame:
        """A table of numbers. A column's name ends in its units, as in ``slip_m``.

        Parameters
        ----------
        table
            For a result: ``"quantities"`` (a row for each number, with its 90% interval),
            ``"checks"``, ``"summary"`` (the default: its numbers in one row), ``"dropped"``, or
            the name of a CSV file of ``workbench run``, such as ``"slip"``.
            Data give a row for each window or channel, and a slip model one for each cell.
            A wrong name raises `InputError`, which lists the right ones.

        Returns
        -------
        pandas.DataFrame
            A new table. All but ``"quantities"`` and ``"checks"`` have a column ``data``, which
            says "recorded" or "synthetic"; those two say it in ``attrs["data"]``.
        """
        name = table.removesuffix(".csv") if isinstance(table, str) else table
        return self._made("table", name, self._frames()).infer_objects()

    def _frames(self) -> Makers[pandas.DataFrame]:
        return {}

    @property
    def _subject(self) -> str:
        """What messages call this object."""
        return f"this {type(self).__name__}"

    def _made(self, what: str, name: object, makers: Makers[_T]) -> _T:
        if not makers:
            raise InputError(f"{self._subject} has no {what}")
        if name is None:
            return next(iter(makers.values()))()
        if (maker := makers.get(str(name).lower())) is None:
            hint = suggestion(str(name), makers)
            raise InputError(f"{self._subject} has no {what} {name!r}; {hint}")
        return maker()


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
        return self._made("traces", kind, self._streams())

    def _streams(self) -> Makers[obspy.Stream]:
        return {}


class Gridded(Seismograms):
    """Comes out as labelled arrays too."""

    def to_xarray(self, grid: str | None = None) -> xarray.Dataset:
        """Slip on the fault, or the misfit over a search, as labelled arrays.

        Parameters
        ----------
        grid
            ``"slip"``, ``"tensors"`` or ``"search"``; by default the first of these that there
            is. A run with ``--search`` also has ``"map"``.

        Returns
        -------
        xarray.Dataset
            Each variable and coordinate has the attribute ``units``.
        """
        return self._made("grid", grid, self._datasets())

    def _datasets(self) -> Makers[xarray.Dataset]:
        return {}
