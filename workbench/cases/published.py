"""What others found for an earthquake, to be shown beside our results."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from workbench.display import Brief
from workbench.earth.crust import PLAIN
from workbench.errors import InputError
from workbench.io.readers.cell_grid import flat_cells_km
from workbench.io.readers.model_origin import PublishedOrigin
from workbench.io.readers.ruptures import read_rupture
from workbench.io.schema import Dip, LowerKeys, Number, Plane, Section
from workbench.io.tables import read_table
from workbench.io.text import read_text
from workbench.remote.pinned import Pinned
from workbench.results.rupture import Rupture, Segment
from workbench.source.event import Event
from workbench.source.tensor import NodalPlane

_MOST_CELLS = 1_000_000


class PublishedValue(Section):
    """A number, a range, a bound or a plane, in the units that its key names.

    A bound has only one of ``low`` and ``high``. ``text`` is the value as printed.
    """

    text: str
    value: Number | None = None
    low: Number | None = None
    high: Number | None = None
    plane: Plane | None = None
    note: str = ""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ValueError("low is above high")
        return self


_ByName = Annotated[dict[str, PublishedValue], LowerKeys]


class Column(Section):
    """A table's heading, and the factor that takes its numbers to our units and sign."""

    column: str
    factor: Number = 1.0


class SlipFile(Section):
    """A table with a row for each point of a planar slip model."""

    credit: str
    strike: Number
    dip: Dip
    file: str = ""
    pinned: Pinned | None = None
    along_strike_km: Column = Column(column="along_strike_km")
    down_dip_km: Column = Column(column="down_dip_km")
    slip_m: Column = Column(column="slip_m")

    @model_validator(mode="after")
    def _one_file(self) -> Self:
        if bool(self.file) + (len(self.pinned.files) if self.pinned else 0) != 1:
            raise ValueError("needs either file or one pinned file")
        return self


class Published(Section):
    """A citation, and for each method the published values by name."""

    citation: str
    values: Annotated[dict[str, _ByName], LowerKeys] = Field(default_factory=dict)
    slip: SlipFile | None = None
    note: str = ""

    def of(self, method: str) -> dict[str, PublishedValue]:
        """The values to compare with one method's result; empty where there are none."""
        return dict(self.values.get(method, {}))

    def summary(self, method: str) -> dict[str, Any]:
        """The citation and one method's values as printed, as ``result.json`` has them."""
        values = {key: value.text for key, value in self.of(method).items()}
        return {"citation": self.citation, "values": values}


@dataclass(frozen=True, eq=False)
class PublishedSlip(Brief):
    """Slip at points of a plane, which are measured from the hypocentre. The arrays are flat."""

    strike: float
    dip: float
    along_strike_km: NDArray[np.float64]
    down_dip_km: NDArray[np.float64]
    slip_m: NDArray[np.float64]
    credit: str


def read_slip(path: Path, layout: SlipFile) -> PublishedSlip:
    """The slip model in a table, or in a SRCMOD file of one segment whose name ends in .fsp."""
    if path.suffix.lower() == ".fsp":
        return _read_fsp(path, layout)
    columns = (layout.along_strike_km, layout.down_dip_km, layout.slip_m)
    rows = read_table(path, {each.column: () for each in columns})
    along, down, slip = (
        each.factor * np.array([row.number(each.column) for row in rows]) for each in columns
    )
    return PublishedSlip(layout.strike, layout.dip, along, down, slip, layout.credit)


def _read_fsp(path: Path, layout: SlipFile) -> PublishedSlip:
    """Its cells run along strike, row by row down dip. The header places the hypocentre."""
    text, header = read_text(path), {}
    for key in ("Nx", "Nz", "Dx", "Dz", "HypX", "HypZ"):
        if not (found := re.search(rf"\b{key}\s*=\s*(\d+\.?\d*)", text, re.IGNORECASE)):
            raise InputError(f"{path}: the header has no {key}")
        header[key] = float(found[1])
    slip_m = np.array([row.number("slip") for row in read_table(path, {"slip": (), "lat": ()})])
    if slip_m.size != header["Nx"] * header["Nz"]:
        raise InputError(f"{path}: has {slip_m.size} cells, and not the Nx × Nz of one segment")
    rows, columns = np.divmod(np.arange(slip_m.size), int(header["Nx"]))
    along_km = (columns + 0.5) * header["Dx"] - header["HypX"]
    down_km = (rows + 0.5) * header["Dz"] - header["HypZ"]
    return PublishedSlip(layout.strike, layout.dip, along_km, down_km, slip_m, layout.credit)


def read_published_rupture(path: Path, layout: SlipFile, event: Event) -> Rupture:
    """The same file as a rupture. A table says nothing of when its cells slip."""
    if path.suffix.lower() == ".fsp":
        return replace(read_rupture(path), credit=layout.credit)
    if event.tensor is None:
        raise InputError(f"{path}: a table of slip has no rake, so the event needs a mechanism")
    slip = read_slip(path, layout)
    unraked = NodalPlane(slip.strike, slip.dip, 0)
    shear = event.tensor.matrix @ unraked.normal
    rake = math.degrees(math.atan2(-shear @ unraked.down_dip, shear @ unraked.along_strike))
    plane = replace(unraked, rake=rake)
    along_km, length_km, columns = _even_axis(path, slip.along_strike_km)
    down_km, width_km, rows = _even_axis(path, slip.down_dip_km)
    segment = Segment(plane, along_km, down_km, length_km, width_km)
    slip_m = np.zeros(segment.shape)
    slip_m[rows, columns] = slip.slip_m
    centre_km = along_km.mean() * plane.along_strike + down_km.mean() * plane.down_dip
    offsets_km = flat_cells_km(segment, centre_km)
    return Rupture(
        origin=PublishedOrigin(event),
        segments=(segment,),
        offsets_ned_km=offsets_km,
        mechanisms_deg=np.tile([plane.strike, plane.dip, rake], (segment.size, 1)),
        rigidities_pa=PLAIN.rigidities_pa(event.depth_km + offsets_km[:, 2]),
        slip_m=slip_m.ravel(),
        rupture_times_s=np.full(segment.size, np.nan),
        history=None,
        rupture_velocity_km_s=math.nan,
        note="The table gives only slip, so the rake is the event's, and the moment rests on the "
        "rigidity of the crust and top mantle of ak135.",
        credit=layout.credit,
    )


def _even_axis(
    path: Path, places_km: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float, NDArray[np.intp]]:
    """An evenly spaced axis that holds some places, its step, and each place's index."""
    distinct_km = np.unique(places_km.round(6))
    if distinct_km.size > 1:
        steps = round(np.ptp(distinct_km) / np.median(np.diff(distinct_km)))
        step_km = float(np.ptp(distinct_km) / steps)
        indices = (places_km - distinct_km[0]) / step_km
        if steps**2 < _MOST_CELLS and np.abs(indices - indices.round()).max() < 0.1:
            axis_km = distinct_km[0] + step_km * np.arange(steps + 1)
            return axis_km, step_km, indices.round().astype(np.intp)
    raise InputError(f"{path}: its points do not lie on an even grid, so they make no cells")
