"""A slip model: cells with their place, orientation, area, rigidity and slip history."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import obspy
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.crust import Crust
from workbench.errors import InputError
from workbench.results.convertible import Makers
from workbench.results.frames import frame_of_columns, labelled
from workbench.results.origin import Origin
from workbench.results.point_source import PointSource, Solved, SourceFunction, source_stream
from workbench.results.slip_history import SlipHistory
from workbench.source.fault import FaultGrid
from workbench.source.second_moments import SecondMoments, second_moments
from workbench.source.tensor import MomentTensor, NodalPlane

if TYPE_CHECKING:
    import pandas
    import xarray

Vector = NDArray[np.float64]
_RATE_SAMPLES = 501
_NEARLY_ALL = 0.95  # of the moment: the faint tail after it says little of the duration
_BISECTIONS = 20
_PULSES_AT_ONCE = 4000


class _Pulses(NamedTuple):
    """Each time window that slips: its cell, when it opens, its stretch and its moment."""

    cells: NDArray[np.intp]
    starts_s: Vector
    stretches: Vector
    moments_nm: Vector


@dataclass(frozen=True, eq=False)
class Segment(Brief):
    """A rectangle of cells, with a row for each of ``down_dip_km``.

    Parameters
    ----------
    plane
        Its strike and dip, and the rake that it was given.
    along_strike_km, down_dip_km
        The cells' centres in the plane, from the hypocentre.
    cell_length_km, cell_width_km
        A cell's size along strike and down dip.
    """

    plane: NodalPlane
    along_strike_km: Vector
    down_dip_km: Vector
    cell_length_km: float
    cell_width_km: float

    @classmethod
    def of(cls, grid: FaultGrid) -> Segment:
        """That of an inversion's grid."""
        return cls(grid.plane, grid.along_strike_km, grid.down_dip_km, grid.cell_km, grid.cell_km)

    @property
    def shape(self) -> tuple[int, int]:
        """Cells down dip and along strike."""
        return self.down_dip_km.size, self.along_strike_km.size

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.down_dip_km.size * self.along_strike_km.size

    @property
    def extent_km(self) -> tuple[float, float, float, float]:
        """The outer edges along strike, and then the lower and the upper edge."""
        first, last = self.along_strike_km[[0, -1]] + np.array([-0.5, 0.5]) * self.cell_length_km
        upper, lower = self.down_dip_km[[0, -1]] + np.array([-0.5, 0.5]) * self.cell_width_km
        return float(first), float(last), float(lower), float(upper)


@dataclass(frozen=True, eq=False)
class Rupture(Solved):
    """Slip on one or more segments. Its table has a row for each cell.

    Arrays over cells go through the segments in turn, and through each one row by row.

    Attributes
    ----------
    origin
        The earthquake, and whether its data are synthetic.
    segments
        The rectangles that the cells make up.
    offsets_ned_km
        Each cell's centre from the hypocentre: north, east and down.
    mechanisms_deg
        Each cell's strike, dip and rake, which need not be its segment's.
    rigidities_pa
        Each cell's shear modulus.
    slip_m
        Each cell's final slip.
    rupture_times_s
        When the front reaches each cell, after the origin time; NaN if it is not known.
    history
        How the cells slip after that; None if it is not known.
    rupture_velocity_km_s
        The speed at which slip spreads; NaN if it is not known.
    crust
        The layers that the cells lie in, if they are known.
    columns
        Further values for each cell, by name.
    note
        A sentence that exported files carry, such as whether the plane is resolved.
    credit
        The authors of a published model, or its file's name. It is empty for our own models.
    reliable
        False if the inversion that it came from is not reliable.
    """

    origin: Origin
    segments: tuple[Segment, ...]
    offsets_ned_km: Vector
    mechanisms_deg: Vector
    rigidities_pa: Vector
    slip_m: Vector
    rupture_times_s: Vector
    history: SlipHistory | None
    rupture_velocity_km_s: float
    crust: Crust | None = None
    columns: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    note: str = ""
    credit: str = ""
    reliable: bool = True

    @cached_property
    def segment_numbers(self) -> NDArray[np.intp]:
        """Each cell's segment, counted from 1."""
        sizes = [each.size for each in self.segments]
        return np.repeat(np.arange(1, len(sizes) + 1), sizes)

    @cached_property
    def areas_km2(self) -> Vector:
        """Each cell's area."""
        areas = np.array([each.cell_length_km * each.cell_width_km for each in self.segments])
        return areas[self.segment_numbers - 1]

    @cached_property
    def moments_nm(self) -> Vector:
        """Each cell's moment."""
        return self.slip_m * self.rigidities_pa * self.areas_km2 * 1e6

    @property
    def moment_nm(self) -> float:
        """The sum of the cells' moments."""
        return float(self.moments_nm.sum())

    @property
    def centroid_ned_km(self) -> Vector:
        """The centre of the moment, from the hypocentre."""
        return self.moments_nm @ self.offsets_ned_km / self.moment_nm

    @property
    def mechanisms(self) -> list[NodalPlane]:
        """Each cell's mechanism."""
        return [NodalPlane(*angles) for angles in self.mechanisms_deg.tolist()]

    @cached_property
    def tensor(self) -> MomentTensor:
        """The sum of the cells' tensors."""
        distinct, which = np.unique(self.mechanisms_deg, axis=0, return_inverse=True)
        moments_nm = np.bincount(which.ravel(), self.moments_nm)
        units = [MomentTensor.from_plane(NodalPlane(*each)).ned_nm for each in distinct.tolist()]
        return MomentTensor(tuple(moments_nm @ np.array(units)))

    @property
    def known_history(self) -> SlipHistory:
        """The slip history. InputError says if there is none."""
        if self.history is None:
            raise InputError(
                "this rupture does not say when its cells slip, so its moment rate is not known. "
                "A published file needs rupture times and rise times for that; a result that was "
                "stored without its time windows can be repeated with workbench rerun"
            )
        return self.history

    @cached_property
    def _pulses(self) -> _Pulses:
        history = self.known_history
        moments_nm = self.moments_nm[:, None] * history.shares
        cells, windows = np.nonzero(moments_nm)
        stretches = history.cell_stretches[cells]
        return _Pulses(
            cells=cells,
            starts_s=self.rupture_times_s[cells] + history.lags_s[windows] * stretches,
            stretches=stretches,
            moments_nm=moments_nm[cells, windows],
        )

    @property
    def _end_s(self) -> float:
        pulses = self._pulses
        return float((pulses.starts_s + self.known_history.window_s * pulses.stretches).max())

    @property
    def _centres_s(self) -> Vector:
        return self._pulses.starts_s + self.known_history.window_s * self._pulses.stretches / 2

    def released_nm(self, times_s: Vector) -> Vector:
        """The moment that has been released by some times after the origin."""
        pulses, released_nm = self._pulses, np.zeros(times_s.size)
        for first in range(0, pulses.cells.size, _PULSES_AT_ONCE):
            some = slice(first, first + _PULSES_AT_ONCE)
            since_s = (times_s - pulses.starts_s[some, None]) / pulses.stretches[some, None]
            released_nm += pulses.moments_nm[some] @ self.known_history.completed(since_s)
        return released_nm

    def moment_rate(self) -> tuple[Vector, Vector]:
        """The source time function.

        Returns
        -------
        times_s : numpy.ndarray
            Evenly spaced, from the origin time to just past the end of slip.
        rates_nm_s : numpy.ndarray
            In N m/s. Each is the mean over its own step, so that they add up to the moment.
        """
        times_s, step_s = np.linspace(0, 1.1 * self._end_s, _RATE_SAMPLES, retstep=True)
        edges_s = np.append(times_s, times_s[-1] + step_s) - step_s / 2
        return times_s, np.diff(self.released_nm(edges_s)).clip(0) / step_s

    @property
    def centroid_time_s(self) -> float:
        """The centre in time of the moment release."""
        return float(np.average(self._centres_s, weights=self._pulses.moments_nm))

    @property
    def duration_s(self) -> float:
        """The time after the origin by which 95% of the moment has been released."""
        early_s, late_s, goal_nm = 0.0, self._end_s, _NEARLY_ALL * self.moment_nm
        for _ in range(_BISECTIONS):
            middle_s = (early_s + late_s) / 2
            if self.released_nm(np.array([middle_s]))[0] < goal_nm:
                early_s = middle_s
            else:
                late_s = middle_s
        return late_s

    @cached_property
    def second_moments(self) -> SecondMoments:
        """Length, width and duration from the spread of the moment, with no threshold."""
        pulses = self._pulses
        mean_square = np.average(pulses.stretches**2, weights=pulses.moments_nm)
        main = self.segments[np.bincount(self.segment_numbers - 1, self.moments_nm).argmax()]
        plane = main.plane
        return second_moments(
            places_ned_km=self.offsets_ned_km[pulses.cells],
            times_s=self._centres_s,
            weights=pulses.moments_nm / self.moment_nm,
            moment_nm=self.moment_nm,
            cell_ned_km=[
                main.cell_length_km * plane.along_strike,
                main.cell_width_km * plane.down_dip,
            ],
            pulse_variance_s2=self.known_history.window_variance_s2 * mean_square,
            slip_ned=plane.slip,
        )

    @cached_property
    def source_functions(self) -> tuple[SourceFunction, ...]:
        """The moment rate."""
        return (SourceFunction("source", *self.moment_rate()),)

    @cached_property
    def point_sources(self) -> tuple[PointSource, ...]:
        """The summed tensor at the centroid. Its triangle does not start before the origin."""
        centroid = PointSource(
            label="centroid",
            tensor=self.tensor,
            place=self.origin.place(self.centroid_ned_km),
            shift_s=self.centroid_time_s,
            half_duration_s=min(self.source_functions[0].half_duration_s, self.centroid_time_s),
        )
        return (centroid,)

    def _frames(self) -> Makers[pandas.DataFrame]:
        return {"slip": self._cells}

    def _streams(self) -> Makers[obspy.Stream]:
        return {"source": lambda: source_stream(self.origin, self.source_functions)}

    def _datasets(self) -> Makers[xarray.Dataset]:
        return {"slip": self._grid}

    def _cells(self) -> pandas.DataFrame:
        in_plane = [np.meshgrid(each.along_strike_km, each.down_dip_km) for each in self.segments]
        places = np.array([self.origin.place(offset) for offset in self.offsets_ned_km])
        columns = {
            "along_strike_km": np.concatenate([along.ravel() for along, _ in in_plane]).round(9),
            "down_dip_km": np.concatenate([down.ravel() for _, down in in_plane]).round(9),
            "north_km": self.offsets_ned_km[:, 0],
            "east_km": self.offsets_ned_km[:, 1],
            "down_km": self.offsets_ned_km[:, 2],
            "slip_m": self.slip_m,
            "rupture_time_s": self.rupture_times_s,
            **self.columns,
            "rake_deg": self.mechanisms_deg[:, 2],
            "rigidity_pa": self.rigidities_pa,
            "strike_deg": self.mechanisms_deg[:, 0],
            "dip_deg": self.mechanisms_deg[:, 1],
            "latitude": places[:, 0],
            "longitude": places[:, 1],
            "depth_km": places[:, 2],
            "area_km2": self.areas_km2,
            "moment_nm": self.moments_nm,
            "segment": self.segment_numbers,
        }
        if self.history and self.history.lags_s.size > 1:
            for number, shares in enumerate(self.history.shares.T, 1):
                columns[f"window_{number}_share"] = shares
        return frame_of_columns(columns).assign(data=self.origin.data)

    def _grid(self) -> xarray.Dataset:
        if len(self.segments) > 1:
            raise InputError("a rupture on several segments is no single grid; use to_dataframe")
        (segment,) = self.segments
        cells = self._cells().set_index(["down_dip_km", "along_strike_km"]).select_dtypes("number")
        # A variable would hide the attribute of the same name, which is the whole moment.
        cells = cells.rename(columns={"moment_nm": "cell_moment_nm"})
        grid = cells.sort_index().to_xarray()
        grid = grid.assign_attrs(
            **asdict(segment.plane),
            rupture_velocity_km_s=self.rupture_velocity_km_s,
            moment_nm=self.moment_nm,
            cell_km=segment.cell_length_km,
            centroid_ned_km=self.centroid_ned_km.tolist(),
        )
        return labelled(grid, self.origin.synthetic).assign_attrs(data_kind=self.origin.data)

    def layout(self) -> dict[str, Any]:
        """What ``result.json`` must hold for the table of cells to be read as a rupture again."""
        history = self.known_history
        return {
            "segments": [
                {
                    **asdict(each.plane),
                    "cell_length_km": each.cell_length_km,
                    "cell_width_km": each.cell_width_km,
                }
                for each in self.segments
            ],
            "window_s": history.window_s,
            "ramp": history.ramp,
            "lags_s": history.lags_s.tolist(),
            "rupture_velocity_km_s": self.rupture_velocity_km_s,
            "columns": list(self.columns),
            "reliable": self.reliable,
        }
