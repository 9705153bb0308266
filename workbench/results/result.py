"""What every method returns, and what a folder of results is loaded as."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import obspy

from workbench.display import Brief
from workbench.results import summary as summaries
from workbench.results.check import Check, Severity, failures, is_reliable, warnings_of
from workbench.results.convertible import Makers
from workbench.results.fits import Fits
from workbench.results.frames import frame_of_columns, labelled
from workbench.results.inputs import Inputs, Provenance, dropped_frame
from workbench.results.origin import Origin
from workbench.results.point_source import PointSource, Solved, SourceFunction, source_stream
from workbench.results.quantity import Level, Quantities, Quantity, Statement, Status
from workbench.results.rupture import Rupture
from workbench.results.table import Table, values_table, warning_notes
from workbench.results.wording import data_kind, named_data
from workbench.source.tensor import MomentTensor

if TYPE_CHECKING:
    import pandas
    import xarray


@dataclass(frozen=True, eq=False)
class PlaneModel(Brief):
    """The best model on one nodal plane, whose ``number`` is 1 or 2."""

    number: int
    rupture: Rupture
    fits: Fits
    variance_reduction: float


class Result(Solved):
    """One method's answer for one earthquake, as `workbench.run` and `load_result` give it.

    Each method's own result is a subclass, which adds that method's models and works these parts
    out when they are first asked for.

    Attributes
    ----------
    method : str
        Such as "mrf".
    provenance
        Where the data came from, with their hashes; None unless `workbench.run` made the result.
    folder : pathlib.Path or None
        Where it was loaded from.
    """

    method: str
    provenance: Provenance | None = None
    folder: Path | None = None
    stored_files: Mapping[str, bytes] = {}

    def __init__(
        self,
        method: str,
        inputs: Inputs,
        quantities: Iterable[Quantity],
        *,
        checks: Iterable[Check] = (),
        statements: Iterable[Statement] = (),
        **parts: Any,
    ) -> None:
        self.method = method
        self.inputs = inputs
        self.quantities = Quantities(quantities)
        self.all_checks = tuple(checks)
        self.statements = tuple(statements)
        self._set(parts)

    def _set(self, parts: Mapping[str, Any]) -> None:
        for name in parts:
            if not hasattr(type(self), name):
                raise TypeError(f"a result has no part named {name!r}")
        vars(self).update(parts)  # a method's own result is frozen

    def with_parts(self, **parts: Any) -> Self:
        """A copy with some parts replaced, such as the provenance."""
        other = copy.copy(self)
        vars(other).pop("summary", None)
        other._set(parts)
        return other

    # The parts. The constructor sets them, or a method's own result overrides them.

    @cached_property
    def inputs(self) -> Inputs:
        """The event, the settings, and what was used and left out."""
        raise NotImplementedError

    @cached_property
    def quantities(self) -> Quantities:
        """Every number, by its key, with its label, unit and 90% interval."""
        return Quantities()

    @cached_property
    def statements(self) -> Sequence[Statement]:
        """The findings that are no single number, such as the verdict on the fault plane."""
        return ()

    @cached_property
    def all_checks(self) -> Sequence[Check]:
        """Every check that was made, passed or failed."""
        return ()

    @cached_property
    def notes(self) -> Sequence[str]:
        """What a reader needs in order to understand the numbers."""
        return ()

    @cached_property
    def rupture(self) -> Rupture | None:
        """The slip model, if the method makes one."""
        return None

    @cached_property
    def plane_models(self) -> Sequence[PlaneModel]:
        """The best model on each nodal plane that was tried, the preferred first. Not stored."""
        return ()

    @cached_property
    def waveform_fits(self) -> Fits | None:
        """The windows that were used, and their fits."""
        return None

    @cached_property
    def tables(self) -> Mapping[str, pandas.DataFrame]:
        """The method's other tables by name. `to_dataframe` gives copies."""
        return {}

    @cached_property
    def grids(self) -> Mapping[str, xarray.Dataset]:
        """What was searched, by name. `to_xarray` gives copies."""
        return {}

    @cached_property
    def details(self) -> Mapping[str, Any]:
        """The method's other keys of ``result.json``."""
        return {}

    @cached_property
    def point_sources(self) -> Sequence[PointSource]:
        """The centroid, or the subevents."""
        return self.rupture.point_sources if self.rupture else ()

    @cached_property
    def source_functions(self) -> Sequence[SourceFunction]:
        """The moment rate, or that of each subevent."""
        return self.rupture.source_functions if self.rupture else ()

    # What follows from the parts

    @property
    def origin(self) -> Origin:  # type: ignore[override]
        """The earthquake, and whether its data are synthetic."""
        return self.inputs.origin

    @property
    def summed_tensor(self) -> MomentTensor | None:
        """The sum of the point sources' tensors, if there are any."""
        if not self.point_sources:
            return None
        matrices = [each.tensor.matrix for each in self.point_sources]
        return MomentTensor.from_matrix(np.sum(matrices, axis=0))

    @property
    def reliable(self) -> bool:
        """False when a check says that the headline numbers should not be used."""
        return is_reliable(self.all_checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of the failed checks. Those that begin "Not reliable:" come first."""
        return warnings_of(self.all_checks)

    @property
    def doubts(self) -> tuple[str, ...]:
        """The warnings that make the result unreliable, without their opening words."""
        return tuple(each.message for each in failures(self.all_checks, Severity.RELIABILITY))

    @property
    def cautions(self) -> tuple[str, ...]:
        """The other warnings."""
        return tuple(each.message for each in failures(self.all_checks, Severity.WARNING))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What ``result.json`` holds, but for its lists of files."""
        inputs = self.inputs
        provenance = self.provenance or Provenance(inputs.source)
        summary = {
            "format": summaries.RESULT_FORMAT,
            "method": self.method,
            "version": provenance.versions.get("source-workbench"),
            "source": provenance.source,
            "egf": provenance.egf,
            "replica": provenance.replica,
            **provenance.options,
            "options": provenance.options,  # a method may put its own magnitude over the typed one
            "earth_model": provenance.earth_model,
            "data": data_kind(inputs.synthetic),
            "event": inputs.event and inputs.event.summary(),
            "reliable": self.reliable,
            "warnings": self.warnings,
            "notices": inputs.notices,
            "settings": inputs.settings,
            "used": inputs.used,
            "dropped": [asdict(each) for each in inputs.dropped],
            "picks": {},
            **self.details,
            **{key: each.value for key, each in self.quantities.items()},
            "quantities": [asdict(each) for each in self.quantities.values()],
            "statements": [asdict(each) for each in self.statements],
            "all_checks": [asdict(each) for each in self.all_checks],
            "notes": self.notes,
            "rupture": self.rupture and self.rupture.layout(),
            "published": provenance.published,
            "data_hashes": provenance.data_hashes,
            "versions": provenance.versions,
        }
        if provenance.record_picks is not None:
            summary["record_picks"] = provenance.record_picks
        return summaries.as_json(summary)

    def table(self, published: Mapping[str, Any] | None = None) -> Table:
        """The findings and the main quantities, as text or HTML, with the warnings below them.

        Parameters
        ----------
        published
            The ``citation`` and the ``values`` to show beside ours. By default the case's.

        Returns
        -------
        Table
        """
        answer = "yes" if self.reliable else "no: see the first warning"
        entries: list[Statement | Quantity] = [Statement("reliable", "reliable", answer)]
        entries += [each for each in self.statements if each.answer]
        entries += self.quantities.at(Level.HEADLINE, Level.MAIN)
        return values_table(
            entries,
            caption=named_data(self.inputs.name, self.inputs.synthetic),
            notes=[*warning_notes(self.warnings), *self.notes],
            published=published or (self.provenance.published if self.provenance else None),
            synthetic=self.inputs.synthetic,
        )

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def __repr__(self) -> str:
        headlines = self.quantities.at(Level.HEADLINE)
        numbers = "".join(
            f" {each.key}={each.value:.3g}" for each in headlines if each.status == Status.MEASURED
        )
        data = f"{data_kind(self.inputs.synthetic)} data"
        data += "" if self.reliable else ", NOT RELIABLE"
        return f"<{self.method} result for {self.inputs.name[:40]!r} ({data}):{numbers}>"

    @property
    def _subject(self) -> str:
        return str(self.folder) if self.folder else f"this result of {self.method}"

    @property
    def table_names(self) -> list[str]:
        """The names that `to_dataframe` takes."""
        return list(self._frames())

    def _frames(self) -> Makers[pandas.DataFrame]:
        data = data_kind(self.inputs.synthetic)
        makers = {
            "summary": lambda: summaries.one_row(self.summary),
            "quantities": self._quantities_frame,
            "checks": self._checks_frame,
            "dropped": lambda: dropped_frame(self.inputs.dropped, self.inputs.synthetic),
        }
        for part in (self.rupture, self.waveform_fits):
            makers |= part._frames() if part else {}
        for name, frame in self.tables.items():
            makers[name] = partial(frame.assign, data=data)
        return makers

    def _quantities_frame(self) -> pandas.DataFrame:
        quantities = list(self.quantities.values())
        return self._frame_with_kind(
            key=[each.key for each in quantities],
            label=[each.label for each in quantities],
            value=[float(each.value) for each in quantities],
            low=[each.low for each in quantities],
            high=[each.high for each in quantities],
            unit=[each.unit for each in quantities],
        )

    def _checks_frame(self) -> pandas.DataFrame:
        return self._frame_with_kind(
            name=[each.name for each in self.all_checks],
            value=[each.value for each in self.all_checks],
            limit=[each.limit for each in self.all_checks],
            passed=[each.passed for each in self.all_checks],
            message=[each.message for each in self.all_checks],
        )

    def _frame_with_kind(self, **columns: list[Any]) -> pandas.DataFrame:
        frame = frame_of_columns(columns)
        frame.attrs["data"] = data_kind(self.inputs.synthetic)
        return frame

    def _streams(self) -> Makers[obspy.Stream]:
        makers = dict(self.waveform_fits._streams()) if self.waveform_fits else {}
        if self.source_functions:
            makers["source"] = lambda: source_stream(self.origin, self.source_functions)
        return makers

    def _datasets(self) -> Makers[xarray.Dataset]:
        makers = dict(self.rupture._datasets()) if self.rupture else {}
        if "tensors" in self.tables:
            makers["tensors"] = self._tensors_grid
        for name, grid in self.grids.items():
            makers[name] = partial(grid.copy, deep=True)
        return makers

    def _tensors_grid(self) -> xarray.Dataset:
        import xarray

        frame = self.tables["tensors"]
        elements = frame[[f"{each}_nm" for each in summaries.NED_ELEMENTS]].to_numpy()
        fields = {
            "tensor_ned_nm": (("solution", "element"), elements),
            "epsilon": ("solution", frame["epsilon"].to_numpy()),
            "epsilon_error": ("solution", frame["epsilon_error"].to_numpy()),
        }
        names = {"solution": frame["solution"].tolist(), "element": list(summaries.NED_ELEMENTS)}
        return labelled(xarray.Dataset(fields, names).copy(deep=True), self.inputs.synthetic)
