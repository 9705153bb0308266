"""The base of the slip models that the finite-fault methods solve for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import obspy
from numpy.typing import NDArray

from workbench.earth.crust import Crust
from workbench.earth.ray import Medium
from workbench.results import glossary
from workbench.results.check import Check, Rule, Severity, warnings_of
from workbench.results.convertible import Makers
from workbench.results.fits import Fits
from workbench.results.frames import frame_of_columns
from workbench.results.origin import Origin
from workbench.results.point_source import PointSource, Solved
from workbench.results.quantity import Quantity, Statement
from workbench.results.result import PlaneModel
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory
from workbench.results.table import values_table, warning_notes
from workbench.results.wording import named_data
from workbench.source.fault import FaultGrid
from workbench.source.second_moments import SecondMoments

if TYPE_CHECKING:
    import pandas
    import xarray

Vector = NDArray[np.float64]

GRID_EDGE = Rule(
    name="grid edge",
    measure="share of the moment in the grid's outermost cells",
    needs="at most",
    limit=0.03,
    severity=Severity.WARNING,
    failure="Slip reaches the edge of the grid, whose outermost cells hold {value} of the moment. "
    "Increase grid_km to see whether it goes farther.",
    written="{:.0%}",
)


class Slip(Solved):
    """A model whose cells have the ``weights`` of moment, behind one circular front.

    ``area_threshold`` is its paper's share of the peak slip above which a cell counts as ruptured.
    ``medium`` is that at the source, and ``moment_nm`` is what the cells add up to. A subclass
    gives its data's ``origin``, its ``fits`` and its ``slip_history``; `rupture` is then the model
    in the form that all exports and drawings take.
    """

    area_threshold: ClassVar[float]
    grid: FaultGrid
    weights: Vector
    medium: Medium
    moment_nm: float
    rupture_velocity_km_s: float

    @property
    def origin(self) -> Origin:  # type: ignore[override]
        """The earthquake, and whether its data are synthetic."""
        raise NotImplementedError

    @property
    def fits(self) -> Fits:
        """The windows, and what this model predicts for them."""
        raise NotImplementedError

    @property
    def slip_history(self) -> SlipHistory:
        """How the cells slip once the front has reached them."""
        raise NotImplementedError

    @property
    def variance_reduction(self) -> float:
        """The share of the data that the model explains."""
        raise NotImplementedError

    @property
    def stress_drop_mpa(self) -> float:
        """That of a circular crack of the ruptured area."""
        raise NotImplementedError

    @property
    def places_ned_km(self) -> Vector:
        """Each cell's offset from the hypocentre."""
        return self.grid.offsets_ned_km

    @property
    def mechanisms_deg(self) -> Vector:
        """Each cell's strike, dip and rake."""
        return np.tile(np.array(astuple(self.grid.plane), float), (self.weights.size, 1))

    @property
    def rupture_times_s(self) -> Vector:
        """When the front reaches each cell."""
        return self.grid.distances_km / self.rupture_velocity_km_s

    @cached_property
    def moment_shares(self) -> Vector:
        """Each cell's share of the moment."""
        return self.weights / self.weights.sum()

    @property
    def rigidities_pa(self) -> Vector:
        """Each cell's shear modulus."""
        return np.full(self.weights.size, self.medium.rigidity_pa)

    @cached_property
    def slip_m(self) -> Vector:
        """Slip in the grid's shape, from the moment and each cell's rigidity."""
        force_n = self.rigidities_pa * (self.grid.cell_km * 1e3) ** 2
        return (self.moment_shares * self.moment_nm / force_n).reshape(self.grid.shape)

    @property
    def _crust(self) -> Crust:
        return Crust("the medium at the source", (0.0,), (self.medium,))

    @property
    def _cell_columns(self) -> Mapping[str, NDArray[Any]]:
        return {}

    @cached_property
    def rupture(self) -> Rupture:
        """This model as cells with their place, orientation, area, rigidity and slip history."""
        return Rupture(
            origin=self.origin,
            segments=(Segment.of(self.grid),),
            offsets_ned_km=self.places_ned_km,
            mechanisms_deg=self.mechanisms_deg,
            rigidities_pa=self.rigidities_pa,
            slip_m=self.slip_m.ravel(),
            rupture_times_s=self.rupture_times_s,
            history=self.slip_history,
            rupture_velocity_km_s=self.rupture_velocity_km_s,
            crust=self._crust,
            columns=self._cell_columns,
        )

    def on_plane(self, number: int) -> PlaneModel:
        """This model as the best on a nodal plane."""
        return PlaneModel(number, self.rupture, self.fits, self.variance_reduction)

    @property
    def ruptured(self) -> NDArray[np.bool_]:
        """The cells above the threshold, in the grid's shape."""
        return self.slip_m > self.area_threshold * self.slip_m.max()

    @property
    def area_km2(self) -> float:
        """The area of the ruptured cells."""
        return np.count_nonzero(self.ruptured) * self.grid.cell_km**2

    @property
    def peak_slip_m(self) -> float:
        """The largest slip."""
        return float(self.slip_m.max())

    @property
    def mean_slip_m(self) -> float:
        """The mean slip of the ruptured cells."""
        return float(self.slip_m[self.ruptured].mean())

    @property
    def centroid_ned_km(self) -> Vector:
        """The centre of the moment, from the hypocentre."""
        return self.moment_shares @ self.places_ned_km

    @property
    def centroid_time_s(self) -> float:
        """The centre in time of the moment release, after the rupture's start."""
        return self.rupture.centroid_time_s

    @property
    def second_moments(self) -> SecondMoments:
        """Length, width, duration and their stress drop, which no threshold enters."""
        return self.rupture.second_moments

    @property
    def length_km(self) -> float:
        """That of the second moments."""
        return self.second_moments.length_km

    @property
    def width_km(self) -> float:
        """That of the second moments."""
        return self.second_moments.width_km

    @property
    def point_sources(self) -> tuple[PointSource, ...]:
        """The summed tensor at the centroid."""
        return self.rupture.point_sources

    @property
    def checks(self) -> tuple[Check, ...]:
        """The checks that need this model alone."""
        return (GRID_EDGE.check(self.grid.edge_share(self.weights)),)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of those that fail."""
        return warnings_of(self.checks)

    @property
    def _quantities(self) -> list[Quantity]:
        return [
            glossary.RUPTURE_VELOCITY.of(self.rupture_velocity_km_s),
            glossary.VARIANCE_REDUCTION.of(self.variance_reduction),
            glossary.AREA.of(self.area_km2),
            glossary.STRESS_DROP.of(self.stress_drop_mpa),
        ]

    @property
    def _subject(self) -> str:
        return "this slip model"

    def _frames(self) -> Makers[pandas.DataFrame]:
        row = {each.key: [each.value] for each in self._quantities}
        return {
            **self.rupture._frames(),
            "summary": lambda: frame_of_columns(row).assign(data=self.origin.data),
            "windows": lambda: self.fits.to_dataframe(),
        }

    def _streams(self) -> Makers[obspy.Stream]:
        return {**self.fits._streams(), **self.rupture._streams()}

    def _datasets(self) -> Makers[xarray.Dataset]:
        return self.rupture._datasets()

    def __repr__(self) -> str:
        numbers = "".join(f" {each.key}={each.value:.3g}" for each in self._quantities)
        return f"<slip on {self.grid.plane} ({self.origin.data} data):{numbers}>"

    def _repr_html_(self) -> str:
        table = values_table(
            [Statement("plane", "fault plane", str(self.grid.plane)), *self._quantities],
            caption=named_data(self.origin.event.name or "A slip model", self.origin.synthetic),
            notes=warning_notes(self.warnings),
        )
        return table._repr_html_()
