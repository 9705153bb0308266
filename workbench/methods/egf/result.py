"""A whole analysis of directivity: the line source, the checks on it, and the finite fault."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.methods import mrf
from workbench.methods.egf import fault_part, tables
from workbench.methods.egf.checks import plane_checks, source_checks
from workbench.methods.egf.directivity import ANGLES_DEG, AZIMUTHS_DEG, Directivity
from workbench.methods.egf.line_source import LineSource
from workbench.methods.egf.quantities import OPTIONAL, LineFindings
from workbench.methods.egf.ranges import line_ranges
from workbench.results.check import Check, Severity, Verdict, failures, is_reliable
from workbench.results.fits import Fits
from workbench.results.frames import grid_of
from workbench.results.inputs import Inputs
from workbench.results.point_source import PointSource, SourceFunction
from workbench.results.quantity import Interval, Quantities, Statement
from workbench.results.result import Result as AnyResult
from workbench.results.rules import withheld
from workbench.results.rupture import Rupture
from workbench.results.wording import sentence
from workbench.source.tensor import NodalPlane

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(eq=False)
class _FaultFit:
    """The finite fault once it is fitted, or why it could not be. A result's copies share it."""

    result: mrf.Result | None = None
    refusal: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Result(LineSource, AnyResult):
    """The regression of each measure of the pulses, and what follows from the best of them.

    ``functions`` is None, and ``measured`` empty, for a typed table of durations.

    The `finite_fault` takes some seconds, and is fitted when it is first needed: for the
    ``quantities``, ``warnings``, ``rupture`` or a table, but not for ``best``, ``plane``, ``slip``,
    ``ranges`` or ``reliable``. The setting ``finite_fault=False`` leaves it out.

    Attributes
    ----------
    name
        The case's or the table's name.
    settings
        The settings that were used.
    event
        The earthquake: hypocentre, and mechanism if it has one.
    planes
        The nodal planes, if the event has a mechanism.
    synthetic
        Whether the data are synthetic.
    fits
        The regression of each measure of the pulses, by its name.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    functions
        The data.
    measured
        Each function's onset, peak and end.
    picks
        The picks that were applied.
    notices
        Notes on how the data were read and treated.
    """

    method = "egf"

    _fault_fit: _FaultFit = field(default_factory=_FaultFit, init=False)

    @property
    def finite_fault(self) -> mrf.Result | None:
        """The method ``mrf`` on these pulses, at its default settings.

        None if the setting ``finite_fault`` is false, or without pulses or a mechanism.
        """
        fit = self._fault_fit
        wanted = self.settings.finite_fault and self.functions and self.planes
        if wanted and fit.result is None and not fit.refusal:
            try:
                fit.result = mrf.analyse(self.moment_rates())
            except InputError as error:
                fit.refusal = str(error)
        return fit.result

    @cached_property
    def ranges(self) -> dict[str, Interval]:
        """The 90% ranges of ``length_km`` and ``rupture_velocity_km_s``."""
        return line_ranges(self.fits, self.best, self.settings)

    @cached_property
    def _source_checks(self) -> list[Check]:
        return source_checks(self)

    @property
    def reliable(self) -> bool:
        """False when a check says that the direction and the length should not be used."""
        return is_reliable(self._source_checks)

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that make the result unreliable, without their opening words."""
        return tuple(each.message for each in failures(self._source_checks, Severity.RELIABILITY))

    @cached_property
    def _plane_checks(self) -> Verdict | None:
        checks = plane_checks(self)
        return withheld(Verdict(checks), self._source_checks) if checks else None

    @property
    def plane(self) -> NodalPlane | None:
        """The one nodal plane that holds the rupture direction, if the data single one out."""
        if self._plane_checks is None or not self._plane_checks.resolved:
            return None
        return min(self.planes, key=self.best.miss_deg)

    @property
    def plane_verdict(self) -> str:
        """That plane, or why the data cannot say."""
        if self.plane is not None:
            return f"only {self.plane} holds the rupture direction"
        return f"the data cannot say: {self._why_no_plane}"

    @property
    def _why_no_plane(self) -> str:
        if not self.planes:
            return "there is no mechanism"
        if not self.best.directed:
            return "they show no one direction of rupture"
        if not self.reliable:
            return "the result is not reliable"
        if self.best.planes_holding(self.planes):
            return "both planes hold a direction that they allow"
        return "neither plane holds a direction that they allow"

    # The parts that every result has

    @cached_property
    def _findings(self) -> LineFindings:
        return LineFindings(self, self.ranges)

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        return Inputs(
            source=self.functions.case.name if self.functions else self.name,
            event=self.event,
            synthetic=self.synthetic,
            settings=self.settings.model_dump(),
            used=tuple(each.id for each in self.best.readings),
            dropped=self.dropped,
            notices=self.notices,
        )

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed. Those of the finite fault come last."""
        fault = self.finite_fault
        return (
            *self._source_checks,
            *self._findings.checks.values(),
            *(self._plane_checks.checks if self._plane_checks else ()),
            *(fault_part.checks(fault) if fault else ()),
        )

    @cached_property
    def quantities(self) -> Quantities:
        """Every number by its key. Those of the finite fault begin with ``finite_fault_``."""
        own = self._findings.quantities.values()
        fault = self.finite_fault
        return Quantities([*own, *(fault_part.quantities(fault) if fault else ())])

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The direction of rupture, the fault plane, and what they were measured on."""
        fault = self.finite_fault
        return (
            self._findings.direction_statement,
            self._plane_statement,
            self._findings.measure_statement,
            *(fault_part.statements(fault) if fault else ()),
        )

    @property
    def _plane_statement(self) -> Statement:
        if self.plane:
            answer = f"{self.plane}, resolved"
            words = (
                f"The fault is the nodal plane {self.plane} (strike/dip/rake), the only one that "
                "holds the rupture direction."
            )
        else:
            answer = "not resolved" if self.planes else "not sought"
            words = f"The data do not show which nodal plane is the fault: {self._why_no_plane}."
        return Statement("plane", "fault plane", answer, words, settled=self.plane is not None)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        notes = [] if self.plane else [self._plane_statement.sentence]
        notes += self._findings.notes
        if self.finite_fault:
            notes.append(
                "The finite fault is a separate inversion of the same pulses for slip on a plane. "
                "Its second-moment length measures the spread of slip, so it is less than the "
                "whole length."
            )
        elif refusal := self._fault_fit.refusal:
            notes.append(sentence(f"No finite fault could be fitted to the pulses: {refusal}"))
        return tuple(notes)

    @cached_property
    def rupture(self) -> Rupture | None:
        """The finite fault's cells. The line source's own slip is in ``slip``."""
        return self.finite_fault.rupture if self.finite_fault else None

    @cached_property
    def point_sources(self) -> tuple[PointSource, ...]:
        """None: directivity measures no moment tensor."""
        return ()

    @cached_property
    def source_functions(self) -> tuple[SourceFunction, ...]:
        """The line source's moment rate. That of the finite fault is ``rupture.moment_rate()``."""
        if self.slip is None or not self.slip.ids:
            return ()
        return (SourceFunction("source", self.slip.times_s, self.slip.moment_rate_nm_s),)

    @cached_property
    def waveform_fits(self) -> Fits | None:
        """The functions that were used. The regressions predict their lengths, and no samples."""
        if self.functions is None:
            return None
        return self.functions.as_fits([each.function for each in self.used])

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The measures of each ray, the pulses, their samples, and the slip profile."""
        found = {"durations": tables.durations_table(self.best.readings)}
        if self.functions:
            found["pulses"] = tables.pulses_table(self.measured)
            found["functions"] = tables.functions_table(self.functions, self.measured)
        if self.slip and self.slip.ids:
            found["slip_profile"] = tables.slip_profile_table(self.slip)
        return found

    @cached_property
    def grids(self) -> dict[str, xarray.Dataset]:
        """The correlation in every direction, and the directions that the data allow."""
        axes = {"dip_from_down_deg": ANGLES_DEG, "azimuth_deg": AZIMUTHS_DEG}
        fields = {"correlation": self.best.correlation_map(), "allowed": self.best.allowed * 1.0}
        return {"search": grid_of(self.synthetic, axes, fields)}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``, which docs/egf.md describes."""
        pair_checks = self.functions.pair_checks if self.functions else ()
        return {
            **_fit_details(self.best),
            **{each.key: None for each in OPTIONAL},
            "ranges": self.ranges,
            "quantity": self.best.quantity,
            "plane": self.plane and asdict(self.plane),
            "plane_resolved": self.plane is not None,
            "plane_verdict": self.plane_verdict,
            "fits": {measure: _fit_details(fit) for measure, fit in self.fits.items()},
            "pair": [check.summary() for check in pair_checks],
            "picks": {name: asdict(pick) for name, pick in self.picks.by_name.items()},
            **fault_part.details(self.finite_fault),
        }


def _fit_details(fit: Directivity) -> dict[str, Any]:
    return {
        "azimuth_deg": fit.azimuth_deg,
        "dip_from_down_deg": fit.dip_from_down_deg,
        "length_km": fit.length_km,
        "duration_s": fit.duration_s,
        "rupture_velocity_km_s": fit.rupture_velocity_km_s,
        "standard_errors": fit.errors,
        "azimuth_range_deg": fit.azimuth_range_deg,
        "dip_range_deg": fit.dip_range_deg,
        "correlation": fit.correlation,
        "directed": fit.directed,
        "point_source_fits": fit.point_source_fits,
        "bilateral_fits": fit.bilateral_fits,
    }
