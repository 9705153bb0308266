"""A whole analysis: the model, its ranges, and the checks on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from workbench.faulting.quantities import SlipFindings
from workbench.faulting.ranges import (
    ModelErrors,
    intervals_of,
    main_ranges,
    measures,
    moment_rate_range,
    ninety_percent,
)
from workbench.faulting.verdict import plane_statement
from workbench.methods.mrf import tables
from workbench.methods.mrf.bootstrap import Bootstrap
from workbench.methods.mrf.checks import reliability_checks, search_checks
from workbench.methods.mrf.cross_validation import SmoothingScan, system_of
from workbench.methods.mrf.joint import Fit
from workbench.methods.mrf.model import JointModel, SlipModel
from workbench.methods.mrf.search import Search
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.rates import MomentRates
from workbench.results import glossary
from workbench.results.check import Check, Verdict, is_reliable
from workbench.results.fits import Fits
from workbench.results.frames import grid_of_rows
from workbench.results.inputs import Inputs
from workbench.results.quantity import Interval, Quantities, Quantity, Statement, Status
from workbench.results.result import PlaneModel
from workbench.results.result import Result as AnyResult
from workbench.results.rules import withheld
from workbench.results.rupture import Rupture

if TYPE_CHECKING:
    import pandas
    import xarray

RISE_TIME = Quantity("rise_time_s", "rise time", "s")
MODEL_ERRORS = ModelErrors(
    logarithmic={
        "rupture_velocity_km_s": 0.08,
        "area_km2": 0.22,
        "stress_drop_mpa": 0.33,
        "second_moment_length_km": 0.08,
        "second_moment_width_km": 0.15,
        "peak_slip_m": 0.27,
        "mean_slip_m": 0.24,
        "duration_s": 0.06,
        "second_moment_duration_s": 0.05,
        "centroid_time_s": 0.10,
    },
    centroid=0.05,
)
_SEARCH_AXES = ("plane", "rupture_velocity_km_s", "rise_time_s")


@dataclass(frozen=True, eq=False)
class Result(AnyResult):
    """A whole analysis. Its ``model`` is the best slip model.

    Attributes
    ----------
    settings
        They repeat the analysis: what was derived is filled in.
    search
        The best model at each plane and speed.
    scanned
        Gives the fit and the cross-validation at each smoothing.
    bootstrap
        The best models for stations drawn anew.
    checks
        The checks between the planes. ``verdict`` also asks that the result be reliable, and
        ``all_checks`` has every check.
    draws
        The models behind the ranges.
    narrow
        A much narrower model that the data allow too, if there is one.
    width_check
        The test of that narrower model, for a joint fit.
    joint_fits
        Each plane's system with its station terms, which a search solves again. Empty for the
        plain inversion.
    """

    method = "mrf"

    settings: Settings
    search: Search
    scanned: Callable[[], SmoothingScan]
    bootstrap: Bootstrap | None
    checks: Verdict
    draws: tuple[SlipModel, ...] = ()
    narrow: SlipModel | None = None
    width_check: Check | None = None
    joint_fits: tuple[Fit, ...] = ()

    @property
    def model(self) -> SlipModel:
        """The model of least variance."""
        return self.search.best

    @property
    def rates(self) -> MomentRates:
        """The data that were inverted, less the station terms of a joint fit."""
        return self.model.rates

    @property
    def joint(self) -> bool:
        """Whether station terms were fitted with the slip."""
        return isinstance(self.model, JointModel)

    @cached_property
    def scan(self) -> SmoothingScan:
        """Models of rising smoothing, and how well they predict stations that were left out."""
        return self.scanned()

    @cached_property
    def _reliability(self) -> list[Check]:
        return reliability_checks(self.search, self.checks)

    @property
    def verdict(self) -> Verdict:
        """Whether the plane is resolved, and each check behind that."""
        return withheld(self.checks, self._reliability)

    @cached_property
    def _intervals(self) -> dict[str, Interval]:
        errors = MODEL_ERRORS
        if self.settings.rupture_velocity_km_s:
            errors = errors.without("rupture_velocity_km_s")
        best, *draws = (
            measures(model) | {RISE_TIME.key: model.rise_time_s}
            for model in (self.model, *self.draws)
        )
        return intervals_of(best, draws, errors)

    @property
    def ranges(self) -> dict[str, Interval]:
        """The 90% ranges of speed, area, stress drop and second-moment length, by their keys.

        Empty with ``resamples=0``. A speed that the settings hold has no range of its own.
        ``quantities`` has these and all the others.
        """
        return main_ranges(self._intervals)

    @property
    def width_resolved(self) -> bool:
        """Whether a joint fit rules out a much narrower rupture."""
        return self.joint and self.narrow is None and is_reliable(self._reliability)

    @cached_property
    def width_bounds_km(self) -> Interval:
        """The second-moment width's 90% range; from zero where the width is not resolved."""
        widths_km = [model.width_km for model in self.draws or (self.model,)]
        error = MODEL_ERRORS.logarithmic[glossary.SECOND_WIDTH.key]
        low, high = ninety_percent(self.model.width_km, widths_km, error)
        return low if self.width_resolved else 0.0, high

    @cached_property
    def slip_draws_m(self) -> NDArray[np.float64]:
        """The slip of each draw on the model's plane, in the model's cells: draws × grid."""
        grid = self.model.grid
        alike = [each for each in self.draws if each.plane_number == self.model.plane_number]
        slips = [grid.resampled(each.grid, each.slip_m, 1.0) for each in alike or (self.model,)]
        return np.reshape(slips, (-1, *grid.shape))

    def smoothing_range(self, quantity: str) -> Interval:
        """The span of a ``SlipModel`` attribute over the smoothings that the data allow."""
        values = [getattr(model, quantity) for model in (self.model, *self._otherwise_smoothed)]
        return min(values), max(values)

    @cached_property
    def _otherwise_smoothed(self) -> list[SlipModel]:
        if self.joint:
            return list(self.scan.plausible)
        system = system_of(self.model, self.settings)
        return [system.solve(model.smoothing, self.model) for model in self.scan.plausible]

    # The parts that every result has

    @cached_property
    def _findings(self) -> SlipFindings:
        intervals = dict(self._intervals)
        statuses = {}
        if intervals:
            intervals[glossary.SECOND_WIDTH.key] = self.width_bounds_km
        if not self.width_resolved:
            statuses[glossary.SECOND_WIDTH.key] = Status.UNRESOLVED
        if self.settings.rupture_velocity_km_s:
            statuses[glossary.RUPTURE_VELOCITY.key] = Status.ASSUMED
        return SlipFindings(self.model, self.rates, self.verdict, intervals, statuses)

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        return self.rates.inputs(self.settings)

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed."""
        return (
            *self._reliability,
            *self.verdict.checks,
            *search_checks(self.search, self.settings, lambda: self.scan),
            *self.model.checks,
            *filter(None, [self.width_check]),
            *self._findings.checks,
        )

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        model = self.model
        rise_time = RISE_TIME.of(model.rise_time_s, self._intervals.get(RISE_TIME.key))
        if self.settings.rise_time_s:
            rise_time = RISE_TIME.of(model.rise_time_s, status=Status.ASSUMED)
        return Quantities(
            [
                *self._findings.quantities.values(),
                rise_time,
                glossary.MOMENT.of(model.moment_nm, status=Status.ASSUMED),
                glossary.SMOOTHING.of(model.smoothing),
            ]
        )

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The fault plane, where the slip lies, and which inversion was made."""
        plane = self.model.plane
        choice = f"Only {plane} was tried." if len(self.search.planes) == 1 else ""
        kind = "joint, with station terms" if self.joint else "plain, as in the paper"
        return (
            plane_statement(plane, self.verdict, choice),
            self._findings.centroid_statement,
            Statement("inversion", "inversion", kind),
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        notes = [
            *self._findings.notes,
            "The stress drop is that of a circular crack, 2.5 M₀ / area^1.5.",
        ]
        if not self.joint:
            notes.append(
                "This is the plain inversion of Antolik et al. (1999). Late onsets raise its "
                "rupture velocity and its smoothing spreads the slip; its ranges allow for neither."
            )
        elif self.narrow and self.narrow not in self.draws:
            notes.append(
                "A much narrower rupture fits about as well. The ranges of area and stress drop "
                "assume that ruptures are seldom over three times as long as they are wide."
            )
        return tuple(notes)

    @cached_property
    def rupture(self) -> Rupture:
        """The best model's cells."""
        return replace(self._findings.rupture, reliable=self.reliable)

    @cached_property
    def plane_models(self) -> list[PlaneModel]:
        """The best model on each nodal plane that was tried, the preferred first."""
        numbers = sorted(self.search.planes, key=lambda each: each != self.model.plane_number)
        return [self.search.on_plane(each).best.on_plane(each) for each in numbers]

    @cached_property
    def waveform_fits(self) -> Fits:
        """The moment rate functions and their fits."""
        return self.model.fits

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The pulses, the search, and each cell's range of slip."""
        found = {
            "traces": tables.traces_table(self.rates),
            "search": tables.search_table(self.search),
        }
        if self.draws:
            found["slip_ranges"] = tables.slip_ranges_table(self.model, self.slip_draws_m)
            rates = [each.rupture.source_functions[0] for each in self.draws]
            found["moment_rate_range"] = moment_rate_range(rates)
        return found

    @cached_property
    def grids(self) -> dict[str, xarray.Dataset]:
        """The fit over plane, rupture velocity and rise time."""
        rows = self.tables["search"].drop(columns="effective_parameters")
        return {"search": grid_of_rows(self.rates.synthetic, rows, _SEARCH_AXES)}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``, which docs/formats.md describes."""
        details = self._findings.details
        details["second_moments"] |= {
            "width_resolved": self.width_resolved,
            "width_bounds_km": self.width_bounds_km,
        }
        of_area = ("area_km2", "stress_drop_mpa")
        bootstrap_ranges = self.bootstrap and {
            key: self.bootstrap.range(key) for key in ("rupture_velocity_km_s", *of_area)
        }
        return details | {
            "ranges": self.ranges or None,
            "planes": [self._plane_details(number) for number in self.search.planes],
            "bootstrap_ranges": bootstrap_ranges,
            "smoothing_ranges": {key: self.smoothing_range(key) for key in of_area},
            "picks": {name: asdict(pick) for name, pick in self.rates.picks.by_name.items()},
        }

    def _plane_details(self, number: int) -> dict[str, Any]:
        best = self.search.on_plane(number).best
        return {
            **asdict(best.plane),
            "rupture_velocity_km_s": best.rupture_velocity_km_s,
            "variance": best.variance,
            "variance_reduction": best.variance_reduction,
            "share_of_wins": self.bootstrap.share(number) if self.bootstrap else None,
        }
