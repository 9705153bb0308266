"""Rows as pandas tables, and grids as xarray datasets with units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.results.wording import data_kind

if TYPE_CHECKING:
    import pandas
    import xarray

_UNITS = {"_km_s": "km s-1", "_nm_s": "N m s-1", "_km2": "km2", "_km": "km", "_m": "m", "_s": "s"}
_UNITS |= {"_mpa": "MPa", "_pa": "Pa", "_nm": "N m", "_hz": "Hz"}
_UNITS |= dict.fromkeys(("_deg", "strike", "dip", "rake", "latitude", "longitude"), "degree")


def frame_of(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> pandas.DataFrame:
    """A table whose text stays text, however much it looks like a number or like "NA".

    Among numbers, an empty cell is NaN.

    >>> frame_of(["id", "x"], [["007", 1.5], ["NA", ""]]).to_dict("list")
    {'id': ['007', 'NA'], 'x': [1.5, nan]}
    """
    import pandas

    frame = pandas.DataFrame(list(rows), columns=list(header), dtype=object)
    for name, cells in frame.items():
        texts = {cell for cell in cells if isinstance(cell, str)}
        if texts <= {""} and (not texts or (cells != "").any()):
            frame[name] = pandas.to_numeric(cells.where(cells != ""))
    return frame


def frame_of_columns(columns: Mapping[str, Any]) -> pandas.DataFrame:
    """A table from its columns by name."""
    import pandas

    return pandas.DataFrame(dict(columns))


def units_of(name: str) -> str:
    """The units that a name ends in, as the CF conventions write them.

    >>> units_of("rupture_velocity_km_s"), units_of("misfit")
    ('km s-1', '1')
    """
    return next((units for end, units in _UNITS.items() if name.endswith(end)), "1")


def labelled(dataset: xarray.Dataset, synthetic: bool) -> xarray.Dataset:
    """Give every variable its units, and say what the data are."""
    for name, variable in dataset.variables.items():
        variable.attrs.setdefault("units", units_of(str(name)))
    return dataset.assign_attrs(source="source-workbench", data_kind=data_kind(synthetic))


def grid_of(
    synthetic: bool,
    axes: Mapping[str, ArrayLike],
    fields: Mapping[str, ArrayLike],
    notes: Mapping[str, str | float] | None = None,
) -> xarray.Dataset:
    """Fields over all the axes. A name's ending gives its units. ``notes`` are attributes."""
    import xarray

    variables = {name: (tuple(axes), np.asarray(values, float)) for name, values in fields.items()}
    ticks = {name: np.asarray(values, float) for name, values in axes.items()}
    attributes = {
        name: value if isinstance(value, str) else np.float64(value)
        for name, value in (notes or {}).items()
    }
    return _with_ranges(labelled(xarray.Dataset(variables, ticks, attributes), synthetic))


def grid_of_rows(synthetic: bool, rows: pandas.DataFrame, axes: Sequence[str]) -> xarray.Dataset:
    """The same from a row for each point that was tried. The other points are NaN."""
    frame = rows.astype(float).drop_duplicates(list(axes), keep="last").set_index(list(axes))
    return _with_ranges(labelled(frame.sort_index().to_xarray(), synthetic))


def _with_ranges(dataset: xarray.Dataset) -> xarray.Dataset:
    """GMT takes a grid's colour scale from the attribute ``actual_range``."""
    for variable in dataset.variables.values():
        known = variable.values[np.isfinite(variable.values)]
        if known.size:
            variable.attrs["actual_range"] = np.array([known.min(), known.max()])
    return dataset
