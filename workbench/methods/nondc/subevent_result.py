"""The result of the method ``subevents``: three fits, and which of them is reported."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from workbench.methods.nondc import subevent_checks, subevent_findings, subevent_tables
from workbench.methods.nondc.body_waves import BodyWaves
from workbench.methods.nondc.delays import Delays
from workbench.methods.nondc.estimate import Array
from workbench.methods.nondc.long_period import LongPeriod
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.tensor_findings import (
    ELEMENTS_NOTE,
    against_event_statements,
    epsilon_check,
    epsilon_statement,
)
from workbench.results.check import Check, Verdict, is_reliable
from workbench.results.fits import Fits
from workbench.results.frames import grid_of
from workbench.results.inputs import Inputs
from workbench.results.intervals import mechanism_statement, tensor_quantities
from workbench.results.point_source import PointSource, SourceFunction, ranges_of
from workbench.results.quantity import Interval, Quantities, Statement
from workbench.results.result import Result
from workbench.results.rules import withheld

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True, eq=False)
class SubeventResult(Result):
    """Three fits of the same windows. The quantities are those of the ``chosen`` one.

    Attributes
    ----------
    free
        With a deviatoric tensor for each subevent.
    double_couples
        With a double couple for each.
    common
        With one mechanism for all.
    delays
        For each subevent but the first, its delay in s along each ray.
    long_period
        One tensor from the same waves at long periods, if that was sought.
    notices
        Notes on how the data were read and treated.
    place_errors_km
        A row of standard deviations north, east and down for each subevent, in km.
    elsewhere
        Whether one mechanism also fits worse in another band and crust.
    """

    method = "subevents"

    free: SubeventFit
    double_couples: SubeventFit
    common: SubeventFit
    delays: tuple[Delays, ...]
    long_period: LongPeriod | None = None
    notices: tuple[str, ...] = ()
    place_errors_km: Array | None = None
    elsewhere: Check | None = None

    @property
    def waves(self) -> BodyWaves:
        """The windows that were fitted."""
        return self.free.model.waves

    @property
    def chosen(self) -> SubeventFit:
        """The fit that the setting ``double_couple`` asks for.

        In layers, free tensors can fit what the crust does. So unless the mechanisms are shown to
        differ, it is the fit with one mechanism.
        """
        if self.waves.settings.double_couple:
            return self.double_couples
        if self.waves.layered and self.delays and not self._difference.resolved:
            return self.common
        return self.free

    @cached_property
    def _difference(self) -> Verdict:
        return subevent_checks.difference_verdict(self.free, self.common, self.elsewhere)

    @cached_property
    def _reliability(self) -> list[Check]:
        return subevent_checks.reliability_checks(self.chosen, self.long_period)

    @property
    def mechanisms_differ(self) -> Check:
        """Whether the subevents turn, and one mechanism fits worse in any band and crust."""
        verdict = withheld(self._difference, self._reliability)
        return subevent_checks.mechanisms_differ(verdict, self.free, self.common)

    @property
    def double_couples_suffice(self) -> Check:
        """Whether the double-couple constraint costs nothing significant."""
        reliable = is_reliable(self._reliability)
        return subevent_checks.double_couples_suffice(self.free, self.double_couples, reliable)

    @property
    def checks(self) -> tuple[Check, ...]:
        """The verdicts that apply to this number of subevents. ``all_checks`` has every check."""
        if self.delays:
            return self.mechanisms_differ, self.double_couples_suffice
        return (self.double_couples_suffice,)

    # The parts that every result has

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        waves = self.waves
        return Inputs(
            source=waves.source,
            event=waves.event,
            synthetic=waves.synthetic,
            settings=waves.settings.model_dump(),
            used=tuple(trace.window.id for trace in waves.traces),
            dropped=waves.dropped,
            notices=(*waves.notices, *self.notices),
        )

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed."""
        chosen = self.chosen
        checks = [*self._reliability]
        checks += subevent_checks.warning_checks(chosen, self.long_period, self.place_errors_km)
        if not chosen.total.is_held_double_couple:
            checks.append(epsilon_check(chosen.total))
        if self.delays:
            checks += withheld(self._difference, self._reliability).checks
            checks.append(self.mechanisms_differ)
        checks += subevent_checks.double_couple_checks(self.free, self.double_couples)
        return (*checks, self.double_couples_suffice)

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        found = subevent_findings.sum_quantities(self.chosen)
        for index in range(len(self.chosen.parts)):
            found += subevent_findings.subevent_quantities(self.chosen, index, self.place_errors_km)
        found += subevent_findings.rival_quantities(self.free, self.double_couples, self.common)
        if self.long_period:
            found += subevent_findings.long_period_quantities(self.long_period)
        return Quantities(found)

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The fit that is reported, its mechanisms, and the verdicts on them."""
        chosen = self.chosen
        planes = mechanism_statement(chosen.total.tensor)
        found = [
            subevent_findings.fit_statement(chosen),
            replace(planes, label="nodal planes of the sum") if self.delays else planes,
            epsilon_statement(chosen.total, self.reliable),
        ]
        if self.delays:
            found.append(subevent_findings.difference_statement(self.mechanisms_differ))
        excess = subevent_checks.excess_misfit(self.double_couples, self.free)
        found.append(subevent_findings.double_couple_statement(self.double_couples_suffice, excess))
        found += against_event_statements(chosen.total.tensor, self.waves.event)
        found += subevent_findings.tensor_statements(chosen, self.long_period)
        if self.waves.layered:
            found.append(Statement("crust", "crust", self.waves.structure.name))
        return tuple(found)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        notes = []
        if self.chosen is self.common:
            notes.append(
                "All subevents are given one mechanism, because their mechanisms are not shown to "
                "differ, and at this depth free tensors can fit errors of the crust."
            )
        return (*notes, subevent_findings.RANGES_NOTE, ELEMENTS_NOTE)

    @cached_property
    def waveform_fits(self) -> Fits:
        """The broadband windows and the chosen fit."""
        return self.chosen.model.fits

    @cached_property
    def source_functions(self) -> tuple[SourceFunction, ...]:
        """Each subevent's moment rate."""
        found = []
        for index, point in enumerate(self.chosen.model.points):
            times_s = point.times_s(per_triangle=4)
            rates_nm_s = point.shape(times_s) * self.chosen.parts[index].tensor.moment_nm
            found.append(SourceFunction(f"subevent{index + 1}", times_s, rates_nm_s))
        return tuple(found)

    @cached_property
    def point_sources(self) -> tuple[PointSource, ...]:
        """Each subevent's tensor at its place."""
        chosen = self.chosen
        each_subevent = zip(chosen.model.points, chosen.parts, self.source_functions, strict=True)
        return tuple(
            PointSource(
                label=function.name,
                tensor=part.tensor,
                place=self.origin.place(point.offset_ned_km),
                shift_s=point.centroid_time_s,
                half_duration_s=function.half_duration_s,
                ranges=self._ranges(index),
            )
            for index, (point, part, function) in enumerate(each_subevent)
        )

    def _ranges(self, index: int) -> dict[str, Interval]:
        """One subevent's 90% intervals: the table's, and from the same draws the tensor's."""
        part, prefix = self.chosen.parts[index], f"subevent_{index + 1}_"
        ranges = ranges_of(tensor_quantities(part.tensor, part.draws))
        for key, interval in ranges_of(self.quantities.values()).items():
            if key.startswith(prefix):
                ranges[key.removeprefix(prefix)] = interval
        return ranges

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The tensors, the time functions, the station terms, the delays and the depths tried."""
        return subevent_tables.tables(self.chosen, self.delays, self.long_period)

    @cached_property
    def grids(self) -> dict[str, xarray.Dataset]:
        """The long-period misfit over depth."""
        if (scan := self.long_period) is None:
            return {}
        axes = {"depth_km": scan.depths_km}
        return {"search": grid_of(self.waves.synthetic, axes, {"misfit": scan.misfits})}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``. Those at the top repeat the chosen fit's."""
        named = {"free": self.free, "double_couples": self.double_couples, "common": self.common}
        fits = {
            name: subevent_tables.fit_details(fit, self.place_errors_km, self.reliable)
            for name, fit in named.items()
        }
        chosen = next(name for name, fit in named.items() if fit is self.chosen)
        scan = self.long_period
        return {
            "fit": chosen,
            **fits[chosen],
            "fits": fits,
            "checks": [check.summary() for check in self.checks],
            "band": asdict(self.waves.band),
            "crust": self.waves.structure.summary(),
            "long_period": scan and subevent_tables.long_period_details(scan, self.reliable),
        }
