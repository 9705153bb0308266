"""Search grids as classic NetCDF."""

import io
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from workbench.io.exports import data_kind

_UNITS = {"_km_s": "km s-1", "_km2": "km2", "_km": "km", "_s": "s", "_deg": "degree", "_mpa": "MPa"}
_UNITS |= {"_hz": "Hz", "strike": "degree", "dip": "degree", "rake": "degree"}


def grid_bytes(
    synthetic: bool,
    axes: Mapping[str, ArrayLike],
    fields: Mapping[str, ArrayLike],
    notes: Mapping[str, str | float] | None = None,
) -> bytes:
    """Fields over all the axes. A name's ending gives its units. ``notes`` are attributes."""
    from scipy.io import netcdf_file

    stream = io.BytesIO()
    with netcdf_file(stream, "w") as file:
        file.source = "source-workbench"
        file.data_kind = data_kind(synthetic)
        for name, note in (notes or {}).items():
            setattr(file, name, note if isinstance(note, str) else np.float64(note))
        for name, values in axes.items():
            file.createDimension(name, np.size(values))
        for name, values in {**axes, **fields}.items():
            variable = file.createVariable(name, "d", (name,) if name in axes else tuple(axes))
            variable[:] = values
            if (known := variable[:][np.isfinite(variable[:])]).size:
                variable.actual_range = np.array([known.min(), known.max()])  # GMT's colour scale
            if name in fields:
                variable._FillValue = np.float64("nan")  # of the variable's own type, as required
            variable.units = next(
                (units for end, units in _UNITS.items() if name.endswith(end)), "1"
            )
        file.flush()
        return stream.getvalue()


def rows_bytes(synthetic: bool, axes: str, fields: str, rows: Sequence[Sequence[float]]) -> bytes:
    """The same from a row for each point tried, whose columns are named. The others are NaN."""
    columns, names = np.array(rows, float).T, axes.split()
    ticks, places = zip(
        *(np.unique(c, return_inverse=True) for c in columns[: len(names)]), strict=True
    )
    grids = {}
    for name, column in zip(fields.split(), columns[len(names) :], strict=True):
        grids[name] = np.full([each.size for each in ticks], np.nan)
        grids[name][places] = column
    return grid_bytes(synthetic, dict(zip(names, ticks, strict=True)), grids)
