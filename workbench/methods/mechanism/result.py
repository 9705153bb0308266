"""A whole analysis: the model, its rivals, its ranges, and the checks on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from workbench.faulting.quantities import SlipFindings
from workbench.faulting.ranges import main_ranges, moment_rate_range
from workbench.faulting.verdict import plane_statement
from workbench.methods.mechanism import quantities as own
from workbench.methods.mechanism import statements, tables
from workbench.methods.mechanism.checks import OTHER_PLANE, bracket_check, reliability_checks
from workbench.methods.mechanism.model import Curves, Model
from workbench.methods.mechanism.plane_choice import choice_words
from workbench.methods.mechanism.ranges import Drawn, intervals
from workbench.methods.mechanism.region_tests import RegionTest, surround_checks
from workbench.methods.mechanism.search import freedom, speeds_km_s
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Band, Waveforms
from workbench.processing.centroid import centroid_check
from workbench.results import glossary
from workbench.results.check import Check, Verdict
from workbench.results.fits import Fits
from workbench.results.inputs import Inputs
from workbench.results.quantity import Interval, Level, Quantities, Quantity, Statement, Status
from workbench.results.result import PlaneModel
from workbench.results.result import Result as AnyResult
from workbench.results.rules import CONFIDENCE
from workbench.results.rupture import Rupture
from workbench.solve.directions import bearing_deg
from workbench.solve.statistics import variance_ratio_confidence
from workbench.source.scaling import moment_magnitude

if TYPE_CHECKING:
    import pandas
    import xarray

_EDGES = ("first", "last", "lower", "upper")
_MINOR = (glossary.MEAN_SLIP.key, glossary.SECOND_DURATION.key, glossary.CENTROID_TIME.key)


@dataclass(frozen=True, eq=False)
class Result(AnyResult):
    """A whole analysis.

    ``constant`` is the best model with one mechanism, and ``cuts`` the tests of each further
    region. ``confined`` is the best model on the same plane with slip only in ``band``. Each
    plane's ``curves`` keep the onsets, gains and mechanisms of its own best model, and so favour
    that model's speed a little.

    Attributes
    ----------
    settings
        The settings that were used.
    model
        The best slip model.
    plane_number
        Which nodal plane it is, 1 or 2.
    constant
        The best model with one mechanism.
    cuts
        The test of each further region.
    band
        The seismic zone, if one was given.
    confined
        The best model with slip only in that zone.
    curves
        Misfit against rupture velocity.
    verdict
        Whether the plane is resolved, and the checks behind that.
    draws
        What was measured on each model behind the ranges.
    """

    method = "mechanism"

    settings: Settings
    model: Model
    plane_number: int
    constant: Model
    cuts: tuple[RegionTest, ...]
    band: Band | None
    confined: Model | None
    curves: Curves
    verdict: Verdict
    draws: Sequence[Drawn]

    @property
    def waveforms(self) -> Waveforms:
        """The windows, with the onsets and gains that the search gave them."""
        return self.model.waveforms

    @property
    def mechanism_changes(self) -> bool:
        """Whether more than one mechanism is needed, and the result bears that claim."""
        centred = centroid_check(self.waveforms.event, self.model.centroid_ned_km)
        trusted = self.reliable and (centred is None or centred.passed)
        return bool(self.model.fault.regions.cuts) and trusted

    @property
    def turn_deg(self) -> float:
        """The Kagan angle between the first mechanism and the last."""
        return self.model.turn_deg

    @property
    def ranges(self) -> dict[str, Interval]:
        """The 90% ranges of speed, area, stress drop and second-moment length, by their keys.

        ``quantities`` has these and all the others.
        """
        return main_ranges(self._intervals)

    @property
    def speed_range_km_s(self) -> tuple[float, float]:
        """The span of the speeds that an F test at 95% cannot tell from the best."""
        speeds = [each.rupture_velocity_km_s for each in self._as_good]
        return min(speeds), max(speeds)

    @cached_property
    def _intervals(self) -> dict[str, Interval]:
        return intervals(self.model, [each.measures for each in self.draws], self.settings)

    def _curve(self, plane_number: int) -> Sequence[Model]:
        return self.curves.get((plane_number, self.model.fault.band is not None), ())

    @property
    def _as_good(self) -> list[Model]:
        """The models whose speeds an F test at 95% cannot tell from the best."""
        best = self.model
        count = freedom(self.waveforms)
        return [
            each
            for each in (best, *self._curve(self.plane_number))
            if variance_ratio_confidence(each.misfit, count, best.misfit, count) < CONFIDENCE
        ]

    @property
    def _rival(self) -> Model | None:
        """The best model on the other plane, if that was tried."""
        return min(self._curve(3 - self.plane_number), key=lambda each: each.misfit, default=None)

    # The parts that every result has

    @cached_property
    def _findings(self) -> SlipFindings:
        statuses = {glossary.SECOND_WIDTH.key: Status.UNRESOLVED}
        if self.settings.rupture_velocity_km_s == self.model.rupture_velocity_km_s:
            statuses[glossary.RUPTURE_VELOCITY.key] = Status.ASSUMED
        return SlipFindings(self.model, self.waveforms, self.verdict, self._intervals, statuses)

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        return self.waveforms.inputs(self.settings)

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed."""
        checks = reliability_checks(self.model, self.verdict)
        checks += self.verdict.checks
        checks += surround_checks(self.waveforms, self.settings)
        searched_km_s = speeds_km_s(self.waveforms, self.settings)
        if len(searched_km_s) > 1:
            checks.append(bracket_check(self._as_good, searched_km_s))
        if self.model.cells and self._rival:
            checks.append(self._other_plane_check(self._rival))
        checks += self.model.checks
        for test in self.cuts:
            checks += test.checks
        return (*checks, *self._findings.checks)

    def _other_plane_check(self, rival: Model) -> Check:
        north_km, east_km, _ = rival.centroid_ned_km
        return OTHER_PLANE.check(
            len(self.verdict.reasons),
            plane=rival.fault.plane,
            number=3 - self.plane_number,
            misfit=rival.misfit,
            ours=self.model.misfit,
            distance_km=math.hypot(north_km, east_km),
            azimuth_deg=bearing_deg(rival.centroid_ned_km),
        )

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        return Quantities(
            [*self._of_moment(), *self._of_slip(), *self._of_fault(), *self._of_change()]
        )

    def _of_slip(self) -> list[Quantity]:
        found = dict(self._findings.quantities)
        for key in _MINOR:
            found[key] = found[key].at(Level.DETAIL)
        if of_width := found.get(glossary.SECOND_STRESS_DROP.key):
            found[of_width.key] = replace(of_width, status=Status.UNRESOLVED)
        return list(found.values())

    def _of_moment(self) -> list[Quantity]:
        model = self.model
        low_nm, high_nm = self._intervals[own.INVERTED_MOMENT.key]
        catalogue_nm = model.inverted_moment_nm / model.moment_ratio
        moment = glossary.MOMENT.of(model.moment_nm, status=Status.ASSUMED)
        if self.settings.moment == "records":
            moment = glossary.MOMENT.of(model.moment_nm, (low_nm, high_nm)).at(Level.DETAIL)
        return [
            own.INVERTED_MOMENT.of(model.inverted_moment_nm, (low_nm, high_nm)),
            own.INVERTED_MAGNITUDE.of(
                moment_magnitude(model.inverted_moment_nm),
                (moment_magnitude(low_nm), moment_magnitude(high_nm)),
            ),
            own.MOMENT_RATIO.of(
                model.moment_ratio, (low_nm / catalogue_nm, high_nm / catalogue_nm)
            ),
            moment,
        ]

    def _of_fault(self) -> list[Quantity]:
        fault = self.model.fault
        settings = self.settings
        several = fault.windows > 1
        front = own.FRONT_VELOCITY.of(
            fault.rupture_velocity_km_s,
            status=Status.ASSUMED if settings.rupture_velocity_km_s else Status.MEASURED,
        )
        window = own.NODE_DURATION.of(
            fault.node_duration_s,
            status=Status.ASSUMED if several or settings.node_duration_s else Status.MEASURED,
        )
        return [
            front if several else front.at(Level.DETAIL),
            window.at(Level.DETAIL) if several else window,
            own.TIME_WINDOWS.of(fault.windows, status=Status.ASSUMED),
            own.RAKE_RANGE.of(fault.rake_range_deg, status=Status.ASSUMED),
            glossary.SMOOTHING.of(fault.smoothing).at(Level.DETAIL),
            glossary.MISFIT.of(self.model.misfit),
        ]

    def _of_change(self) -> list[Quantity]:
        """With one mechanism, ε is zero by construction."""
        changes = self.mechanism_changes
        level = Level.MAIN if changes else Level.DETAIL
        status = Status.MEASURED if changes else Status.UNRESOLVED
        return [
            own.TURN.of(self.turn_deg, status=status),
            glossary.EPSILON.of(self.model.tensor.epsilon, status=status).at(level),
            own.CONSTANT_MISFIT.of(self.constant.misfit).at(level),
        ]

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The fault plane, the moment, where the slip lies, and any change of mechanism."""
        model = self.model
        choice = f"Only {model.fault.plane} was tried."
        if self._rival:
            choice = choice_words(model, self._rival)
        to_records = self.settings.moment == "records"
        found = [
            plane_statement(model.fault.plane, self.verdict, choice),
            statements.moment_statement(model, self.quantities, to_records),
            self._findings.centroid_statement,
            statements.change_statement(
                model, sought=bool(self.cuts), claimed=self.mechanism_changes
            ),
            *statements.model_statements(model),
        ]
        if self.band and self.confined:
            found += statements.band_statements(model, self.band, self.confined)
        return tuple(found)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        fault = self.model.fault
        notes = [*self._findings.notes]
        notes.append(
            "Smoothing spreads the slip, so the true peak slip is probably higher, and the "
            "second-moment width is only an upper bound."
        )
        if fault.windows > 1:
            notes.append(
                f"Each cell may slip in {fault.windows} overlapping time windows of "
                f"{fault.node_duration_s:g} s once a front has reached it. The rupture velocity is "
                "that at which the slip itself spreads, and is at most the front velocity."
            )
        if self.settings.moment == "event":
            notes.append(
                "The ranges of slip and stress drop take the catalogue's moment as exact. Set "
                "moment=records to scale them to the moment from the records."
            )
        return tuple(notes)

    @cached_property
    def rupture(self) -> Rupture:
        """The best model's cells."""
        return replace(self._findings.rupture, reliable=self.reliable)

    @cached_property
    def plane_models(self) -> list[PlaneModel]:
        """The best model on each nodal plane that was tried, the preferred first."""
        found = [self.model.on_plane(self.plane_number)]
        return [*found, self._rival.on_plane(3 - self.plane_number)] if self._rival else found

    @cached_property
    def waveform_fits(self) -> Fits:
        """The P and SH windows and their fits."""
        return self.model.fits

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The source time function, the windows' station terms, and the search."""
        return {
            "source_time_function": tables.moment_rate_table(self.model),
            "moment_rate_range": moment_rate_range([each.moment_rate for each in self.draws]),
            "traces": tables.traces_table(self.model),
            "search": tables.search_table(self.curves),
        }

    @cached_property
    def grids(self) -> dict[str, xarray.Dataset]:
        """The misfit over plane and front velocity, with slip free and confined."""
        return {"search": tables.search_grid(self.tables["search"], self.waveforms.synthetic)}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``, which docs/mechanism.md describes."""
        model = self.model
        regions = [
            {
                "region": each + 1,
                **asdict(model.mechanism(each)),
                "share": model.region_shares[each],
            }
            for each in model.region_order
        ]
        return self._findings.details | {
            "rupture_velocity_range_km_s": self.speed_range_km_s,
            "ranges": self.ranges,
            "fault_extent_km": dict(zip(_EDGES, model.grid.extent_km, strict=True)),
            "crust": self.waveforms.structures[0].summary(),
            "end_ned_km": model.end_ned_km,
            "first_mechanism": asdict(model.first_mechanism),
            "last_mechanism": asdict(model.last_mechanism),
            "mechanism_changes": self.mechanism_changes,
            "regions": regions,
            "region_tests": [each.summary() for each in self.cuts],
            "reversals": model.reversals,
            "tensor_ned_nm": model.tensor.ned_nm,
            "band": self.band and self._band_details(self.band),
        }

    def _band_details(self, band: Band) -> dict[str, Any]:
        return {
            "strike": band.plane.strike,
            "dip": band.plane.dip,
            "width_km": band.width_km,
            "share_outside": self.model.share_outside(band),
            "confined_misfit": self.confined and self.confined.misfit,
        }
