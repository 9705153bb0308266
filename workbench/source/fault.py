"""A planar fault divided into square cells, and the delay with which a ray sees each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.display import Brief
from workbench.errors import InputError
from workbench.source.tensor import NodalPlane

MAX_CELLS = 40_000
"""The largest grid that is accepted: 200 cells a side."""


def apparent_delay_s(
    time_s: ArrayLike, offset_ned_km: ArrayLike, slowness_ned_s_km: ArrayLike
) -> NDArray[np.float64]:
    """When each point's signal arrives along each ray, after that of the hypocentre.

    A point at offset r that radiates at time t is seen at t - s · r along a ray of slowness s. This
    far-field form needs the station to be much farther away than the source is wide. The result has
    a row for each point and a column for each ray.

    >>> apparent_delay_s([5.0], [[20, 0, 0]], [[0.1, 0, 0], [-0.1, 0, 0]]).tolist()
    [[3.0, 7.0]]
    """
    lead = np.asarray(offset_ned_km, float) @ np.asarray(slowness_ned_s_km, float).T
    return np.asarray(time_s, float)[:, None] - lead


@dataclass(frozen=True, eq=False)
class FaultGrid(Brief):
    """Cell centres on a plane, in km from the hypocentre.

    Arrays over cells have a row for each of ``down_dip_km`` and a column for each of
    ``along_strike_km``, or are those rows laid end to end.
    """

    plane: NodalPlane
    cell_km: float
    along_strike_km: NDArray[np.float64]
    down_dip_km: NDArray[np.float64]
    cut_at_surface: bool = False

    @classmethod
    def square(
        cls, plane: NodalPlane, side_km: float, cell_km: float, depth_km: float
    ) -> FaultGrid:
        """A square around a hypocentre at ``depth_km``, less any rows above the surface.

        One cell is centred on the hypocentre, so an even count has its extra row down dip and its
        extra column along strike.
        """
        count = max(round(min(side_km / cell_km, 1e9)), 1)
        if count**2 > MAX_CELLS:
            raise InputError(
                f"a grid {side_km:g} km wide in cells of {cell_km:g} km has {count**2:,} cells; "
                f"the limit is {MAX_CELLS:,}: raise cell_km or lower grid_km"
            )
        centres = (np.arange(count, dtype=np.float64) - (count - 1) // 2) * float(cell_km)
        top_km = depth_km + (centres - cell_km / 2) * math.sin(math.radians(plane.dip))
        buried = (top_km >= 0) | (centres >= 0)
        return cls(plane, cell_km, centres, centres[buried], not buried.all())

    @classmethod
    def rectangle(
        cls,
        plane: NodalPlane,
        along_km: tuple[float, float],
        down_km: tuple[float, float],
        cell_km: float,
        cut_at_surface: bool = False,
    ) -> FaultGrid:
        """Whole cells from an upper edge down, and along strike about the hypocentre's column.

        Parameters
        ----------
        along_km, down_km
            The first and the last edge along strike and down dip, from the hypocentre. The upper
            edge is kept exactly, and the others to half a cell.
        cell_km
            A cell's side.
        cut_at_surface
            Whether the upper edge is the top of the rock.

        Examples
        --------
        >>> FaultGrid.rectangle(NodalPlane(0, 90, 0), (-10, 30), (-7, 8), 5).extent_km[2:]
        (np.float64(8.0), np.float64(-7.0))
        """
        first, last = (round(abs(edge) / cell_km - 0.49) for edge in along_km)
        rows = max(round((down_km[1] - down_km[0]) / cell_km), 1)
        if (count := rows * (first + last + 1)) > MAX_CELLS:
            raise InputError(
                f"the fault has {count:,} cells of {cell_km:g} km; the limit is {MAX_CELLS:,}: "
                "raise cell_km"
            )
        along = np.arange(-first, last + 1, dtype=np.float64) * cell_km
        down = down_km[0] + (np.arange(rows, dtype=np.float64) + 0.5) * cell_km
        return cls(plane, cell_km, along, down, cut_at_surface)

    @property
    def shape(self) -> tuple[int, int]:
        """Cells down dip and along strike."""
        return self.down_dip_km.size, self.along_strike_km.size

    @cached_property
    def offsets_ned_km(self) -> NDArray[np.float64]:
        """Each cell's offset from the hypocentre, a row a cell."""
        along, down = np.meshgrid(self.along_strike_km, self.down_dip_km)
        return np.outer(along, self.plane.along_strike) + np.outer(down, self.plane.down_dip)

    @cached_property
    def distances_km(self) -> NDArray[np.float64]:
        """Each cell's distance from the hypocentre."""
        return np.linalg.norm(self.offsets_ned_km, axis=1)

    @property
    def extent_km(self) -> tuple[float, float, float, float]:
        """The outer edges along strike, and then the lower and the upper edge."""
        along, down, half = self.along_strike_km, self.down_dip_km, self.cell_km / 2
        return along[0] - half, along[-1] + half, down[-1] + half, down[0] - half

    def edge_share(self, values: NDArray[np.float64]) -> float:
        """The share of a positive field that lies in the outermost cells, the surface row apart."""
        field = values.reshape(self.shape)
        inner = field[0 if self.cut_at_surface else 1 : -1, 1:-1]
        return float(1 - inner.sum() / field.sum()) if field.any() else 0.0

    def resampled(
        self, other: FaultGrid, values: NDArray[np.float64], stretch: float
    ) -> NDArray[np.float64]:
        """Another grid's field at ``stretch`` times our cells' positions; zero beyond that grid."""

        def nearest(ours: NDArray[np.float64], theirs: NDArray[np.float64]) -> NDArray[np.intp]:
            index = np.rint((ours * stretch - theirs[0]) / other.cell_km)
            return index.clip(-1, theirs.size).astype(np.intp) + 1

        rows = nearest(self.down_dip_km, other.down_dip_km)
        columns = nearest(self.along_strike_km, other.along_strike_km)
        return np.pad(values.reshape(other.shape), 1)[np.ix_(rows, columns)].ravel()

    def project(self, offsets_ned_km: ArrayLike) -> NDArray[np.float64]:
        """Points as rows of (along strike, down dip, off the plane), in km."""
        axes = np.stack([self.plane.along_strike, self.plane.down_dip, self.plane.normal])
        return np.asarray(offsets_ned_km, float) @ axes.T
