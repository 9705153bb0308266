"""Several methods' results for one or more earthquakes, side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.methods import depth, location, mechanism, mrf, nondc
from workbench.plots.mechanism import plane_verdict
from workbench.plots.tensor_diagrams import signed
from workbench.results.table import Table
from workbench.results.wording import data_kind, figures
from workbench.solve.directions import bearing_deg
from workbench.source.tensor import MomentTensor, NodalPlane
from workbench.synthetics.replica import replica_source

AnyResult = (
    mrf.Result
    | location.RuptureEnd
    | mechanism.Result
    | nondc.SubeventResult
    | nondc.CmtResult
    | depth.Result
)


@dataclass(frozen=True)
class _Row:
    """What one method measures. Whatever it assumes, or cannot see, stays empty."""

    method: str
    synthetic: bool
    planes: tuple[NodalPlane, ...] = ()
    tensor: MomentTensor | None = None
    depth_km: float | None = None
    speed_km_s: float | None = None
    remark: str = ""

    def cells(self) -> tuple[str, ...]:
        return (
            data_kind(self.synthetic),
            self.method,
            " → ".join(map(str, self.planes)),
            f"{self.tensor.magnitude:.2f}" if self.tensor else "",
            signed(self.tensor.epsilon) if self.tensor else "",
            "" if self.depth_km is None else f"{self.depth_km:.0f}",
            "" if self.speed_km_s is None else figures(self.speed_km_s, 2),
            self.remark,
        )


def results_table(results: Mapping[Case, Iterable[AnyResult]]) -> Table:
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
        reference = _Row("catalogue", False, (plane,), tensor)
        if measured[0].synthetic:
            reference = _truth(case) or reference
        rows += [(case.name, *row.cells()) for row in (reference, *measured)]
        for row, result in zip(measured, found, strict=True):
            warnings = getattr(result, "warnings", ())
            notes += [f"{case.name}, {row.method}: {warning}" for warning in warnings]
    header = ("case", "data", "method", "strike/dip/rake", "Mw", "ε", "centroid depth (km)")
    caption = "An empty cell is a quantity that the method assumes, or does not give."
    return Table((*header, "speed (km/s)", "also"), rows, caption, notes)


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
    return _Row(
        "the true source",
        True,
        tuple(_nearer(part.tensor, plane) for part in (parts[0], parts[-1])),
        MomentTensor.from_matrix(np.sum([part.tensor.matrix for part in parts], axis=0)),
        case.event.depth_km + centroid[2],
        spec.rupture_velocity_km_s,
        _toward("centroid", centroid),
    )


def _row(case: Case, result: AnyResult, plane: NodalPlane) -> _Row:
    if isinstance(result, mrf.Result | mechanism.Result):
        return _finite_fault(case, result)
    if isinstance(result, location.RuptureEnd):
        remark = f"{_toward('end', result.offset_ned_km)}, after {result.time_s:.0f} s"
        remark = remark if result.unilateral else result.verdict
        return _Row("directivity", result.synthetic, remark=remark)
    if isinstance(result, nondc.SubeventResult):
        chosen = result.chosen
        planes = tuple(_nearer(part.tensor, plane) for part in chosen.parts)
        remark = _toward("last subevent", chosen.model.points[-1].offset_ned_km)
        return _Row("subevents", result.waves.synthetic, planes, chosen.total.tensor, remark=remark)
    if isinstance(result, nondc.CmtResult):
        tensor, centroid = result.best.estimate.tensor, result.best.trial.centroid
        planes, remark = (_nearer(tensor, plane),), f"centroid time {centroid.time_s:.0f} s"
        return _Row("cmt", result.synthetic, planes, tensor, centroid.depth_km, remark=remark)
    if isinstance(result, depth.Result):
        planes, synthetic = (_nearer(result.tensor, plane),), result.spectra.synthetic
        remark = "depths of {:.0f}-{:.0f} km fit".format(*result.depth_range_km)
        return _Row("depth", synthetic, planes, result.tensor, result.depth_km, remark=remark)
    raise InputError(f"{case.name}: a {type(result).__name__} has no place in this table")


def _finite_fault(case: Case, result: mrf.Result | mechanism.Result) -> _Row:
    if isinstance(result, mrf.Result):
        name, synthetic, speed = "mrf", result.rates.synthetic, result.model.rupture_velocity_km_s
        planes: tuple[NodalPlane, ...] = (result.model.plane,)
    else:
        model = result.model
        name, synthetic = "mechanism", result.waveforms.synthetic
        speed = model.fault.rupture_velocity_km_s
        planes = (model.first_mechanism, model.last_mechanism)[: 1 + result.mechanism_changes]
    centroid = result.model.centroid_ned_km
    kept = {str(each) for each in planes} <= {str(each) for each in case.event.planes or ()}
    assumed = "; the catalogue's mechanism" * kept
    remark = f"{_toward('centroid', centroid)}; plane {plane_verdict(result)}{assumed}"
    return _Row(name, synthetic, planes, None, case.event.depth_km + centroid[2], speed, remark)
