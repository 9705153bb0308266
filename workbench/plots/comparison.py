"""Several methods' results for one or more earthquakes, side by side."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.methods.location import RuptureEnd
from workbench.results import glossary
from workbench.results.quantity import Quantity, Status
from workbench.results.result import Result
from workbench.results.table import Table
from workbench.results.wording import data_kind
from workbench.solve.directions import bearing_deg
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.replica import replica_source

_COLUMNS = (glossary.MAGNITUDE, glossary.EPSILON, glossary.DEPTH, glossary.RUPTURE_VELOCITY)
_HEADINGS = ("Mw", "ε", glossary.DEPTH.heading, glossary.RUPTURE_VELOCITY.heading)


@dataclass(frozen=True)
class _Row:
    """What one method measures. Whatever it assumes, or cannot see, stays empty."""

    method: str
    synthetic: bool
    planes: Sequence[NodalPlane] = ()
    quantities: Sequence[Quantity] = ()
    note: str = ""

    def cells(self) -> tuple[str, ...]:
        texts = {each.key: each.text for each in self.quantities}
        return (
            data_kind(self.synthetic),
            self.method,
            " → ".join(map(str, self.planes)),
            *(texts.get(column.key, "") for column in _COLUMNS),
            self.note,
        )


def results_table(results: Mapping[Case, Iterable[Result | RuptureEnd]]) -> Table:
    """A row for each result, under its case's reference, and every result's warnings as notes.

    The reference is the replica's true source if the results are synthetic, and else the event's
    own tensor. Of a tensor's two nodal planes, the one nearer the reference's first is shown.

    Parameters
    ----------
    results
        Each case, with the results of any methods for it.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows: list[tuple[str, ...]] = []
    notes: list[str] = []
    for case, given in results.items():
        if not (found := list(given)):
            continue
        if (tensor := case.event.tensor) is None:
            raise InputError(f"{case.name}: the event has no mechanism to compare with")
        plane = (case.event.planes or tensor.planes)[0]
        measured = [_row(case, result, plane) for result in found]
        reference = _Row("catalogue", False, (plane,), _of_tensor(tensor))
        if measured[0].synthetic:
            reference = _truth(case) or reference
        rows += [(case.name, *row.cells()) for row in (reference, *measured)]
        for row, result in zip(measured, found, strict=True):
            warnings = getattr(result, "warnings", ())
            notes += [f"{case.name}, {row.method}: {warning}" for warning in warnings]
    header = ("case", "data", "method", "strike/dip/rake", *_HEADINGS, "also")
    caption = "An empty cell is a quantity that the method assumes, or does not give."
    return Table(header, rows, caption, notes)


def _of_tensor(tensor: MomentTensor) -> list[Quantity]:
    return [glossary.MAGNITUDE.of(tensor.magnitude), glossary.EPSILON.of(tensor.epsilon)]


def _toward(what: str, offset_ned_km: NDArray[np.float64]) -> str:
    azimuth = round(bearing_deg(offset_ned_km)) % 360
    return f"{what} {np.hypot(*offset_ned_km[:2]):.0f} km toward {azimuth}°"


def _nearer(tensor: MomentTensor, plane: NodalPlane) -> NodalPlane:
    return max(tensor.planes, key=lambda each: abs(float(each.normal @ plane.normal)))


def _truth(case: Case) -> _Row | None:
    if not (case.manifest and (spec := case.manifest.replica)):
        return None
    parts = replica_source(case.event, case.stations, spec, case.name)
    centres = [part.shares @ part.offsets_ned_km for part in parts]
    centroid = np.average(centres, 0, [part.tensor.moment_nm for part in parts])
    plane = NodalPlane(spec.plane.strike, spec.plane.dip, spec.plane.rake)
    summed = MomentTensor.from_matrix(np.sum([part.tensor.matrix for part in parts], axis=0))
    return _Row(
        method="the true source",
        synthetic=True,
        planes=[_nearer(part.tensor, plane) for part in (parts[0], parts[-1])],
        quantities=[
            *_of_tensor(summed),
            glossary.DEPTH.of(case.event.depth_km + centroid[2]),
            glossary.RUPTURE_VELOCITY.of(spec.rupture_velocity_km_s),
        ],
        note=_toward("centroid", centroid),
    )


def _row(case: Case, result: Result | RuptureEnd, plane: NodalPlane) -> _Row:
    if isinstance(result, RuptureEnd):
        note = f"{_toward('end', result.offset_ned_km)}, after {result.time_s:.0f} s"
        note = note if result.unilateral else result.verdict
        return _Row("directivity", result.synthetic, note=note)
    if not isinstance(result, Result):
        raise InputError(f"{case.name}: a {type(result).__name__} has no place in this table")
    found = {key: each for key, each in result.quantities.items() if each.status != Status.ASSUMED}
    if glossary.MAGNITUDE.key not in found:  # then the tensor is mostly the event's own
        found.pop(glossary.EPSILON.key, None)
    if depth := found.get(glossary.CENTROID_DEPTH.key):
        found.setdefault(glossary.DEPTH.key, replace(depth, key=glossary.DEPTH.key))
    return _Row(
        method=result.method,
        synthetic=result.inputs.synthetic,
        planes=_planes(result, plane),
        quantities=list(found.values()),
        note="; ".join(_notes(result)),
    )


def _planes(result: Result, reference: NodalPlane) -> list[NodalPlane]:
    """The fault plane, or the first and last mechanism, or that of each point source."""
    summary = result.summary
    keys = ["plane"]
    if "first_mechanism" in summary:
        keys = ["first_mechanism", "last_mechanism"][: 2 if summary["mechanism_changes"] else 1]
    if summary.get(keys[0]):
        return [NodalPlane(**summary[key]) for key in keys]
    return [_nearer(each.tensor, reference) for each in result.point_sources]


def _notes(result: Result) -> list[str]:
    quantities, notes = result.quantities, []
    distance = quantities.get(glossary.CENTROID_DISTANCE.key)
    azimuth = quantities.get(glossary.CENTROID_AZIMUTH.key)
    if distance and azimuth:
        notes.append(f"centroid {distance.text_with_unit} toward {azimuth.text_with_unit}")
    if length := quantities.get(glossary.LENGTH.key):
        toward = quantities.get(glossary.AZIMUTH.key)
        notes.append(f"ran {length.text_with_unit}" + (f" toward {toward.text}°" if toward else ""))
    if (depth := quantities.measured(glossary.DEPTH.key)) and depth.interval:
        notes.append(f"90% range of depth {depth.range_text} km")
    if "plane_resolved" in result.summary:
        notes.append("plane resolved" if result.summary["plane_resolved"] else "plane not resolved")
    return notes
