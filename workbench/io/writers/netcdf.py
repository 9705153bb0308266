"""Grids as labelled arrays with units, and as classic NetCDF."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from workbench.io.exports import data_kind, frame_of

if TYPE_CHECKING:
    import xarray

_UNITS = {"_km_s": "km s-1", "_nm_s": "N m s-1", "_km2": "km2", "_km": "km", "_m": "m", "_s": "s"}
_UNITS |= {"_mpa": "MPa", "_pa": "Pa", "_nm": "N m", "_hz": "Hz"}
_UNITS |= dict.fromkeys(("_deg", "strike", "dip", "rake"), "degree")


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


def dataset_bytes(dataset: xarray.Dataset) -> bytes:
    """Numbers in double precision, each with the range that GMT takes its colour scale from."""
    dataset = dataset.astype(float).copy()
    dataset = dataset.assign_coords({name: dataset[name].astype(float) for name in dataset.coords})
    for variable in dataset.variables.values():
        if (known := variable.values[np.isfinite(variable.values)]).size:
            variable.attrs["actual_range"] = np.array([known.min(), known.max()])
    axes = {name: {"_FillValue": None} for name in dataset.coords}
    return bytes(dataset.to_netcdf(engine="scipy", format="NETCDF3_CLASSIC", encoding=axes))


def grid_bytes(
    synthetic: bool,
    axes: Mapping[str, ArrayLike],
    fields: Mapping[str, ArrayLike],
    notes: Mapping[str, str | float] | None = None,
) -> bytes:
    """Fields over all the axes. A name's ending gives its units. ``notes`` are attributes."""
    import xarray

    variables = {name: (tuple(axes), np.asarray(values)) for name, values in fields.items()}
    ticks = {name: np.asarray(values) for name, values in axes.items()}
    said = {k: v if isinstance(v, str) else np.float64(v) for k, v in (notes or {}).items()}
    return dataset_bytes(labelled(xarray.Dataset(variables, ticks, said), synthetic))


def rows_bytes(synthetic: bool, axes: str, fields: str, rows: Sequence[Sequence[float]]) -> bytes:
    """The same from a row for each point tried, whose columns are named. The others are NaN."""
    frame = frame_of(f"{axes} {fields}".split(), rows).astype(float)
    frame = frame.drop_duplicates(axes.split(), keep="last").set_index(axes.split())
    return dataset_bytes(labelled(frame.sort_index().to_xarray(), synthetic))
