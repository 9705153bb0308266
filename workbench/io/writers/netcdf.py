"""Grids as classic NetCDF."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray


def netcdf_bytes(dataset: xarray.Dataset) -> bytes:
    """A grid from `results.frames` as a file. Its axes have no fill value."""
    axes = {name: {"_FillValue": None} for name in dataset.coords}
    return bytes(dataset.to_netcdf(engine="scipy", format="NETCDF3_CLASSIC", encoding=axes))
