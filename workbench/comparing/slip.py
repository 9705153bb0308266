"""Two slip models on one grid, whatever their own grids, planes and segments."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.comparing.side import NotComparable
from workbench.display import Brief
from workbench.io.readers.cell_grid import offsets_from
from workbench.results.rupture import Rupture, Segment
from workbench.source.event import Event

Vector = NDArray[np.float64]

_WIDEST_ANGLE_DEG = 45.0  # beyond it, a plane is nearer to the other's auxiliary plane
_MOST_CELLS = 400  # along each axis
_FEWEST_CELLS = 4
_UNIFORM = 1e-3  # the scatter of slip, as a share of its mean


@dataclass(frozen=True, eq=False)
class CommonSlip(Brief):
    """Both models' slip, projected onto the plane that lies midway between theirs.

    Attributes
    ----------
    along_strike_km, down_dip_km
        The cells' centres in that plane.
    first_m, second_m
        The slip as (down dip, along strike). It is NaN where neither model has a fault, and zero
        where only the other has one. Segments that lie behind each other add up.
    angle_deg, separation_km
        The angle between the models' mean planes, and the distance between their centres of slip
        across the common plane.
    """

    along_strike_km: Vector
    down_dip_km: Vector
    first_m: Vector
    second_m: Vector
    angle_deg: float
    separation_km: float

    @property
    def correlation(self) -> float:
        """Pearson's coefficient over the cells that either model covers."""
        covered = np.isfinite(self.first_m)
        return float(np.corrcoef(self.first_m[covered], self.second_m[covered])[0, 1])


@dataclass(frozen=True, eq=False)
class _Cells:
    """A model's cells from a common hypocentre: centres, edges as vectors, areas and potencies."""

    centres_km: Vector
    lengths_km: Vector
    widths_km: Vector
    areas_km2: Vector
    potencies: Vector

    @classmethod
    def of(cls, rupture: Rupture, event: Event) -> "_Cells":
        places = np.array([rupture.origin.place(each) for each in rupture.offsets_ned_km])
        lengths_km = [each.cell_length_km * each.plane.along_strike for each in rupture.segments]
        widths_km = [each.cell_width_km * each.plane.down_dip for each in rupture.segments]
        return cls(
            centres_km=offsets_from(event, places),
            lengths_km=np.array(lengths_km)[rupture.segment_numbers - 1],
            widths_km=np.array(widths_km)[rupture.segment_numbers - 1],
            areas_km2=rupture.areas_km2,
            potencies=rupture.slip_m * rupture.areas_km2,
        )

    @property
    def normal(self) -> Vector:
        """That of the mean plane, in which each cell counts by its potency."""
        normals = np.cross(self.widths_km, self.lengths_km) / self.areas_km2[:, None]
        return np.linalg.eigh(normals.T * self.potencies @ normals)[1][:, -1]

    @property
    def centre_km(self) -> Vector:
        return self.potencies @ self.centres_km / self.potencies.sum()

    @property
    def radius_km(self) -> float:
        """The root mean square distance of the slip from its centre."""
        squares_km2 = ((self.centres_km - self.centre_km) ** 2).sum(axis=1) + self.areas_km2 / 6
        return math.sqrt(np.average(squares_km2, weights=self.potencies))

    def spans_km(self, axis: Vector) -> tuple[Vector, Vector]:
        """Where each cell begins and ends along an axis."""
        sizes_km = np.hypot(self.lengths_km @ axis, self.widths_km @ axis)
        halves_km = np.maximum(sizes_km, 1e-3 * np.sqrt(self.areas_km2)) / 2
        return self.centres_km @ axis - halves_km, self.centres_km @ axis + halves_km

    def shares(self, axis: Vector, edges_km: Vector) -> Vector:
        """The share of each cell that lies between each two edges."""
        starts_km, ends_km = self.spans_km(axis)
        passed = (edges_km - starts_km[:, None]) / (ends_km - starts_km)[:, None]
        return np.diff(passed.clip(0, 1), axis=1)


def common_slip(first: Rupture, second: Rupture) -> CommonSlip:
    """The slip on the coarser model's cells. `NotComparable` says why there is none."""
    if not (first.slip_m.any() and second.slip_m.any()):
        raise NotComparable("one of the models has no slip")
    coarser = max(first, second, key=_coarseness)
    one, two = (_Cells.of(each, coarser.origin.event) for each in (first, second))
    cosine = float(one.normal @ two.normal)
    angle_deg = math.degrees(math.acos(min(abs(cosine), 1)))
    if angle_deg > _WIDEST_ANGLE_DEG:
        raise NotComparable(f"the two faults are at {angle_deg:.0f}° to each other")
    normal = one.normal + math.copysign(1, cosine) * two.normal
    normal /= np.linalg.norm(normal)
    apart_km = one.centre_km - two.centre_km
    separation_km = abs(float(apart_km @ normal))
    if separation_km > 2 * max(one.radius_km, two.radius_km):
        raise NotComparable(f"the faults lie {separation_km:.3g} km apart, more than their size")
    main = _main_segment(coarser)
    along, down = _axes(main, normal)
    own = one if coarser is first else two
    index = int(np.argmax(coarser.segment_numbers == coarser.segments.index(main) + 1))
    along_km = _edges_km((one, two), along, own.spans_km(along), index)
    down_km = _edges_km((one, two), down, own.spans_km(down), index)
    cell_km2 = (along_km[1] - along_km[0]) * (down_km[1] - down_km[0])
    slips_m, covers = [], []
    for cells in (one, two):
        in_rows, in_columns = cells.shares(down, down_km).T, cells.shares(along, along_km)
        slips_m.append(in_rows * cells.potencies @ in_columns / cell_km2)
        covers.append(in_rows * cells.areas_km2 @ in_columns / cell_km2)
    if np.minimum(*covers).max() < 0.01:
        raise NotComparable("the two faults do not overlap")
    covered = np.maximum(*covers) >= 0.5
    if covered.sum() < _FEWEST_CELLS:
        raise NotComparable("the coarser model has too few cells")
    if any(each[covered].std() <= _UNIFORM * each[covered].mean() for each in slips_m):
        raise NotComparable("one model's slip is uniform, and so has no pattern")
    return CommonSlip(
        along_strike_km=(along_km[1:] + along_km[:-1]) / 2,
        down_dip_km=(down_km[1:] + down_km[:-1]) / 2,
        first_m=np.where(covered, slips_m[0], np.nan),
        second_m=np.where(covered, slips_m[1], np.nan),
        angle_deg=angle_deg,
        separation_km=separation_km,
    )


def _main_segment(rupture: Rupture) -> Segment:
    return rupture.segments[np.bincount(rupture.segment_numbers - 1, rupture.moments_nm).argmax()]


def _coarseness(rupture: Rupture) -> tuple[float, ...]:
    """The cells' area. The rest settles a tie, so that the models' order does not matter."""
    main = _main_segment(rupture)
    return main.cell_length_km * main.cell_width_km, rupture.moment_nm, *rupture.centroid_ned_km


def _axes(main: Segment, normal: Vector) -> tuple[Vector, Vector]:
    """The directions in the common plane that are nearest to a segment's strike and dip."""
    normal = normal if normal @ main.plane.normal >= 0 else -normal
    along = main.plane.along_strike + np.cross(normal, main.plane.down_dip)
    along -= (along @ normal) * normal
    along /= np.linalg.norm(along)
    return along, np.cross(along, normal)


def _edges_km(
    models: tuple[_Cells, _Cells], axis: Vector, spans_km: tuple[Vector, Vector], index: int
) -> Vector:
    """Even steps that cover both models, and of which one is the span of the cell ``index``."""
    start_km, step_km = spans_km[0][index], spans_km[1][index] - spans_km[0][index]
    reaches_km = np.concatenate([end for each in models for end in each.spans_km(axis)]) - start_km
    step_km *= math.ceil(np.ptp(reaches_km) / step_km / _MOST_CELLS)
    first = math.floor(reaches_km.min() / step_km + 1e-3)
    last = math.ceil(reaches_km.max() / step_km - 1e-3)
    return start_km + step_km * np.arange(first, last + 1)
