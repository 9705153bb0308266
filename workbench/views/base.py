"""What every view offers, and how it refuses what its subject does not have."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import obspy
import pandas
import xarray

from workbench.errors import InputError
from workbench.io.text import suggestion

_T = TypeVar("_T")
Makers = Mapping[str, Callable[[], _T]]


class View:
    """A subclass lists what it can make, the default first. ``name`` is for messages."""

    name: str

    def frames(self) -> Makers[pandas.DataFrame]:
        return {}

    def streams(self) -> Makers[obspy.Stream]:
        return {}

    def datasets(self) -> Makers[xarray.Dataset]:
        return {}

    def dataframe(self, table: str | None = None) -> pandas.DataFrame:
        """See `Tabular.to_dataframe`."""
        table = table.removesuffix(".csv") if isinstance(table, str) else table
        return self._made("table", table, self.frames()).infer_objects()

    def stream(self, kind: str | None = None) -> obspy.Stream:
        """See `Seismograms.to_stream`."""
        return self._made("traces", kind, self.streams())

    def dataset(self, grid: str | None = None) -> xarray.Dataset:
        """See `Solved.to_xarray`."""
        return self._made("grid", grid, self.datasets())

    def catalog(self) -> obspy.Catalog:
        """See `Solved.to_catalog`."""
        raise InputError(f"{self.name} has no moment tensor")

    def line(self) -> str | None:
        """The subject in one line, if its fields alone do not say enough."""
        return None

    def html(self) -> str | None:
        """Its table for a notebook, if it has one."""
        return None

    def _made(self, what: str, name: Any, makers: Makers[_T]) -> _T:
        if not makers:
            raise InputError(f"{self.name} has no {what}")
        if name is None:
            return next(iter(makers.values()))()
        if (maker := makers.get(str(name).lower())) is None:
            raise InputError(f"{self.name} has no {what} {name!r}; {suggestion(str(name), makers)}")
        return maker()
