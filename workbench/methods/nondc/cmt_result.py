"""The result of the method ``cmt``: each band's solution, and which of them is reported."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from workbench.methods.nondc import cmt_checks, cmt_findings
from workbench.methods.nondc.centroid import BandSolution
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.settings import CmtSettings
from workbench.methods.nondc.tensor_findings import (
    ELEMENTS_NOTE,
    SHALLOW_SOURCE,
    against_event_statements,
    elements_statement,
    epsilon_check,
    epsilon_statement,
    estimate_quantities,
    tensors_check,
    tensors_table,
)
from workbench.processing.agreement import against_event
from workbench.results.check import Check, Severity, is_reliable
from workbench.results.fits import Fits
from workbench.results.inputs import Dropped, Inputs
from workbench.results.intervals import mechanism_statement
from workbench.results.point_source import PointSource, ranges_of
from workbench.results.quantity import Level, Quantities, Statement
from workbench.results.result import Result
from workbench.source.event import Event

if TYPE_CHECKING:
    import pandas

_NO_SOLUTION = "No mantle-wave solution", "No body-wave solution"


@dataclass(frozen=True, eq=False)
class CmtResult(Result):
    """Centroid moment tensors of one earthquake.

    Attributes
    ----------
    event
        The earthquake: hypocentre, and mechanism if it has one.
    settings
        The settings that were used.
    bands
        Each band's solution, under "mantle" or "body".
    single_stations
        The tensor that each station gives alone, by its id.
    source
        The name of the case or folder that the data came from.
    synthetic
        Whether the data are synthetic.
    dropped
        What was left out, each with its ``id`` and ``reason``.
    notices
        Notes on how the data were read and treated.
    """

    method = "cmt"

    event: Event
    settings: CmtSettings
    bands: dict[str, BandSolution]
    single_stations: dict[str, Estimate]
    source: str
    synthetic: bool
    dropped: tuple[Dropped, ...]
    notices: tuple[str, ...]

    @cached_property
    def _band_checks(self) -> dict[str, list[Check]]:
        solutions = self.bands.values()
        return {
            name: cmt_checks.band_checks(solution, self.event, solutions)
            for name, solution in self.bands.items()
        }

    def passes(self, band: str) -> bool:
        """Whether a band has a solution that passes its own checks."""
        return band in self.bands and is_reliable(self._band_checks[band])

    @property
    def band_doubts(self) -> dict[str, tuple[str, ...]]:
        """The messages of the checks that each band's solution fails, taken alone."""
        return {
            name: tuple(each.message for each in checks if not each.passed)
            for name, checks in self._band_checks.items()
        }

    @cached_property
    def _best_name(self) -> str:
        def rank(name: str) -> tuple[bool, float]:
            solution = self.bands[name]
            return not self.passes(name), solution.noise / len(solution.windows.traces)

        return min(self.bands, key=rank)

    @property
    def best(self) -> BandSolution:
        """Of the bands that pass their checks, if any, that with the least misfit per record."""
        return self.bands[self._best_name]

    @property
    def lacks(self) -> tuple[str, ...]:
        """The notices that say why a band has no solution."""
        return tuple(each for each in self.notices if each.startswith(_NO_SOLUTION))

    def holds(self, band: str) -> bool:
        """Whether a band's own numbers may be used."""
        agrees = band == self._best_name or all(each.passed for each in self._between_bands)
        return self.reliable and self.passes(band) and agrees

    @cached_property
    def _between_bands(self) -> list[Check]:
        """Whether two bands that pass their own checks agree. The event's tensor outranks this."""
        others = [name for name in self.bands if name != self._best_name and self.passes(name)]
        if not others:
            return []
        other = self.bands[others[0]].estimate.tensor
        check = tensors_check(cmt_checks.BANDS_AGREE, other, self.best.estimate.tensor)
        return [replace(check, severity=Severity.WARNING) if self.event.tensor else check]

    # The parts that every result has

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        return Inputs(
            source=self.source,
            event=self.event,
            synthetic=self.synthetic,
            settings=self.settings.model_dump(),
            used=tuple(trace.id for each in self.bands.values() for trace in each.windows.traces),
            dropped=self.dropped,
            notices=self.notices,
        )

    @cached_property
    def all_checks(self) -> tuple[Check, ...]:
        """Every check that was made, passed or failed. The reported band's come first."""
        checks = [
            *self._band_checks[self._best_name],
            *against_event(self.best.estimate.tensor, self.event),
            *self._between_bands,
        ]
        for name, solution in self.bands.items():
            if name != self._best_name:
                checks += cmt_checks.as_warnings(self._band_checks[name], name)
            if self.passes(name):
                checks += cmt_checks.band_warnings(solution)
        checks.append(SHALLOW_SOURCE.check(self.best.centroid.depth_km))
        checks.append(epsilon_check(self.best.estimate))
        return tuple(checks)

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        found = estimate_quantities(self.best.estimate, plane_level=Level.MAIN)
        found += cmt_findings.centroid_quantities(self.best, self.settings)
        found = cmt_findings.published_as_band(found, self._best_name)
        for name, solution in self.bands.items():
            if name != self._best_name:
                found += cmt_findings.other_band_quantities(
                    name, solution, self.settings, self.holds(name)
                )
        found += cmt_findings.single_station_quantities(self.single_stations.values())
        return Quantities(found)

    @cached_property
    def statements(self) -> tuple[Statement, ...]:
        """The band that is reported, its nodal planes, the verdict on ε, and each band's tensor."""
        best = self.best
        found = [
            cmt_findings.band_statement(best),
            mechanism_statement(best.estimate.tensor),
            epsilon_statement(best.estimate, self.reliable),
            *against_event_statements(best.estimate.tensor, self.event),
        ]
        for name, solution in self.bands.items():
            if name == self._best_name or self.holds(name):
                statement = elements_statement(
                    key=name,
                    part=solution.windows.band.waves,
                    tensor=solution.estimate.tensor,
                    beside_nm=best.estimate.tensor.moment_nm,
                )
                found.append(statement)
        return tuple(found)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader needs in order to understand the numbers."""
        held = " ".join(self.best.constraints)
        return (*self.lacks, held, cmt_findings.RANGES_NOTE, ELEMENTS_NOTE)

    @cached_property
    def waveform_fits(self) -> Fits:
        """The windows of all bands, and their fits. The corners are those of the reported band."""
        windows = tuple(window for each in self.bands.values() for window in each.fits.windows)
        return Fits(self.origin, windows, self.best.fits.band_hz)

    @cached_property
    def point_sources(self) -> tuple[PointSource, ...]:
        """The reported band's tensor at its centroid."""
        at = self.best.centroid
        ranges = ranges_of(self.quantities.values())
        if cmt_findings.TIME.key in ranges:
            ranges["centroid_time_s"] = ranges[cmt_findings.TIME.key]
        source = PointSource(
            label="centroid",
            tensor=self.best.estimate.tensor,
            place=(at.latitude, at.longitude, at.depth_km),
            shift_s=at.time_s,
            half_duration_s=self.best.windows.half_duration_s,
            ranges=ranges,
        )
        return (source,)

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """The tensors of each band and of each single station."""
        named = {name: each.estimate for name, each in self.bands.items()}
        return {"tensors": tensors_table(named | self.single_stations)}

    @cached_property
    def details(self) -> dict[str, Any]:
        """This method's other keys of ``result.json``. Those at the top repeat the best band's."""
        bands = {
            name: cmt_findings.band_details(solution, self.holds(name))
            for name, solution in self.bands.items()
        }
        return {
            "earth_model": self.best.trial.modes.model.name,
            "band": self._best_name,
            **bands[self._best_name],
            "bands": bands,
            "single_stations": {
                name: {"tensor_ned_nm": list(each.tensor.ned_nm), "epsilon": each.epsilon}
                for name, each in self.single_stations.items()
            },
        }
