"""A whole analysis of surface waves: the depth, the tensor, their ranges and the checks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

from workbench.methods.depth import checks, tables
from workbench.methods.depth.finiteness import Finiteness
from workbench.methods.depth.inversion import Inversion
from workbench.methods.depth.quantities import quantities_of, statements_of
from workbench.methods.depth.settings import FinitenessModel
from workbench.results.check import Check
from workbench.results.fits import Fits
from workbench.results.frames import grid_of
from workbench.results.inputs import Inputs
from workbench.results.intervals import tensor_details
from workbench.results.point_source import PointSource, ranges_of
from workbench.results.quantity import Quantities, Statement
from workbench.results.result import Result as AnyResult

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True, eq=False, repr=False)
class Result(Inversion, AnyResult):
    """The inversion under one model of finiteness. The slower parts are found when first read.

    For a distributed source the trial depths of ``scan`` are those of its bottom, and every depth
    that is reported, but for ``extent_km``, is that of its centroid, half-way down.

    Attributes
    ----------
    spectra
        The data.
    settings
        The settings that were used.
    scans
        The scans for the process time and for the fault.
    finiteness
        The model of the source's duration and length that was used.
    steps
        For each kind of wave, the fit of eq. 4.
    gammas
        For each kind of wave, the matrices of eq. 5.
    scan
        Misfit and tensor at each trial depth.
    """

    method = "depth"

    @cached_property
    def by_finiteness(self) -> dict[str, Result]:
        """The inversion under each of the four models, as in Table 4."""
        return {name: self.under(self.scans.of(name)) for name in get_args(FinitenessModel)}

    @cached_property
    def _dip_slip_checks(self) -> list[Check]:
        return checks.dip_slip_checks(self)

    @property
    def dip_slip_steady(self) -> bool:
        """Whether Mrt and Mrp hold to a tenth of the moment, formally and over the depth range.

        Where they excite little, even overtones and other slight errors of theory swamp them.
        """
        return bool(self._dip_slip_checks) and all(each.passed for each in self._dip_slip_checks)

    @property
    def dip_slip_resolved(self) -> bool:
        """Whether Mrt and Mrp are steady, in a result that is reliable."""
        return self.dip_slip_steady and self.reliable

    # The parts that every result has

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        spectra = self.spectra
        return Inputs(
            source=spectra.source,
            event=spectra.event,
            synthetic=spectra.synthetic,
            settings=self.settings.model_dump(),
            used=tuple(train.id for train in spectra.trains),
            dropped=spectra.dropped,
            notices=spectra.notices,
        )

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed."""
        return (
            *checks.reliability_checks(self),
            *self._dip_slip_checks,
            *checks.depth_warnings(self),
        )

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        failed = {each.name for each in self.all_checks if not each.passed}
        depth_resolved = failed.isdisjoint({checks.DEPTH_RANGE.name, checks.DEPTH_INSIDE.name})
        return quantities_of(self, self.dip_slip_resolved, depth_resolved)

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The mechanism and whether it is resolved, and the model of the source's finiteness."""
        return statements_of(self, self.dip_slip_resolved)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        return (
            "The depth's range is that of the t test of Zhang & Kanamori (1988). The tensor's "
            "ranges come from resampling the stations over those depths, and allow for small "
            "errors of theory. No range allows for another model of the source's finiteness.",
        )

    @cached_property
    def waveform_fits(self) -> Fits:
        """The wave trains that were used. Their spectra are fitted, and not their samples."""
        return self.spectra.as_fits()

    @cached_property
    def point_sources(self) -> tuple[PointSource, ...]:
        """The tensor at the best depth under the epicentre."""
        event = self.spectra.event
        half_duration_s = self.finiteness.duration_s / 2
        centroid = PointSource(
            label="centroid",
            tensor=self.tensor,
            place=(event.latitude, event.longitude, self.depth_km),
            shift_s=half_duration_s,
            half_duration_s=half_duration_s,
            ranges=ranges_of(self.quantities.values()),
        )
        return (centroid,)

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The scan over depth, and the source spectra with their fit."""
        return {"depths": tables.depths_table(self), "spectra": tables.spectra_table(self)}

    @cached_property
    def grids(self) -> dict[str, xarray.Dataset]:
        """The misfit and Student's t at each trial depth."""
        fields = {"misfit": self.scan.misfit, "t": self.scan.t}
        return {"search": grid_of(self.spectra.synthetic, {"depth_km": self.depths_km}, fields)}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``, which docs/depth.md describes."""
        return {
            "earth_model": self.settings.earth_model,
            "depth_range_km": self.depth_range_km,
            "bootstrap_range_km": self.bootstrap_range_km,
            "extent_km": None,
            **tensor_details(self.tensor),
            "dip_slip_resolved": self.dip_slip_resolved,
            "finiteness": _finiteness_details(self.finiteness),
            "fault": _finiteness_details(self.scans.fault),
            "depth_by_finiteness_km": {
                model: each.depth_km for model, each in self.by_finiteness.items()
            },
            "observability": {step.spectra.wave: step.observability for step in self.steps},
            "fitted_speed_percent": {
                each.wave: 100 * each.fitted_speed for each in self.spectra.waves
            },
        }


def _finiteness_details(source: Finiteness) -> dict[str, Any]:
    point = {
        "model": source.model,
        "duration_s": source.duration_s,
        "rise_ratio": source.rise_ratio,
    }
    if source.model != "fault":
        return point
    return point | {
        "length_km": source.length_km,
        "azimuth_deg": source.azimuth_deg,
        "rupture_velocity_km_s": source.velocity_km_s,
        "bilateral": source.bilateral,
    }
