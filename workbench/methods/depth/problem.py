"""Searches by the inversion of long-period surface waves."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.declarations.problem import (
    ERRORS_PER_RECORD,
    TENSOR_MEASURES,
    Curve,
    Parameter,
    Point,
    Preview,
    Problem,
    Trial,
    angles,
    measured,
    turned,
)
from workbench.methods import depth
from workbench.methods.depth.second_step import DepthScan, excitation, scan_depths
from workbench.methods.depth.settings import OCEANIC
from workbench.methods.depth.sources import tensor_of
from workbench.methods.depth.spectra import Complex
from workbench.source.tensor import MomentTensor, NodalPlane

_OF_FAULT = ("rupture_velocity_km_s", "azimuth_deg")
_SETTINGS = ("duration_s", "rise_ratio", "q_scale", "lid_km", "lid_drop", "dip_deg", *_OF_FAULT)
_KEEP_THE_MODEL = {"depth_km", "duration_s", "q_scale"}
_NED_OF_ELEMENTS = np.array([tensor_of(each).ned_nm for each in np.eye(5)]).T


class DepthProblem(Problem):
    """Both steps, under the finiteness that the scans found unless a point changes it.

    The misfit is that of the spectra themselves, with the first solution's noise level at each
    period. The second step's own residuals have other weights for every finiteness.
    """

    Settings = depth.Settings
    searchable = ("depth_km", *_SETTINGS, "strike", "dip", "rake")
    first_axes = "duration_s", "depth_km"
    measures = TENSOR_MEASURES
    fit_labels = "azimuth (°)", "source spectrum (m s)"
    band = "long-period"
    dots = True

    def _prepare(self, start: Any) -> None:
        if not isinstance(start, depth.Result):
            made = start or depth.measure_spectra(self.case, self.settings, replica=self.replica)
            start = depth.analyse(made, self.settings)
        self._judged(start)
        self._start = start.with_parts(provenance=None)  # an executor does not need the case
        self._spectra = start.spectra
        self._noise = [step.error for step in start.steps]
        self._source = start.finiteness
        self.planes = start.tensor.planes
        self.event = start.spectra.event
        self.synthetic = start.spectra.synthetic
        self.defaults = {"duration_s": self._source.duration_s}
        long_s, deep_km = max(round(2 * self._source.duration_s, -1), 40), start.depths_km[-1]
        self.parameters = {
            "depth_km": Parameter("depth (km)", 6, float(deep_km), True, 0, limits=(6, 750)),
            "duration_s": Parameter("duration (s)", 0, long_s),
            "rise_ratio": Parameter("rise ÷ rupture time", 0, 1),
            "rupture_velocity_km_s": Parameter("rupture velocity (km/s)", 1, 4),
            "azimuth_deg": Parameter("rupture azimuth (°)", 0, 345, count=24),
            "q_scale": Parameter("Q factor", 0.7, 1.4),
            "lid_km": Parameter("lid (km)", 10, 150, cost=2),
            "lid_drop": Parameter("drop below the lid (÷ Vs)", 0, 0.15, cost=2),
            "dip_deg": Parameter("dip of a double couple (°)", 5, 90, count=18),
            **angles(0),
        }

    def _analysed(self, point: Point) -> depth.Result:
        """A step has no duration and a point no direction, so those call for a richer source."""
        given = {name: point[name] for name in _SETTINGS if name in point}
        own = self.settings.model_dump() | self.defaults
        unchanged = given.items() <= own.items() and self.settings == self._start.settings
        if unchanged and point.keys() <= _KEEP_THE_MODEL:
            return self._start
        source = self._source
        model = source.model
        if point.keys() & set(_OF_FAULT):
            model = "fault"
        elif model != "fault" and ("rise_ratio" in point or model == "step"):
            model = "duration"
        changes: dict[str, Any] = {"finiteness": model, "rise_ratio": source.rise_ratio}
        changes |= {"length_km": None, "azimuth_deg": None}
        if source.model == "fault":
            changes["azimuth_deg"] = source.azimuth_deg
        if point.keys() & {"lid_km", "lid_drop"}:
            changes["earth_model"] = OCEANIC
        if point.keys() & {"dip_deg", *angles(0)}:
            changes |= {"source": "tensor", "dip_deg": None}
        changes |= given
        return depth.analyse(self._spectra, self.settings.replace(**changes))

    @staticmethod
    def _at(result: depth.Result, depth_km: float) -> depth.Result:
        if (scanned := np.flatnonzero(result.depths_km == depth_km)).size:
            trials_km = result.scan.depths_km[scanned]
            gammas = tuple(gamma[scanned] for gamma in result.gammas)
        else:
            spread = result.settings.distributed
            trials_km = np.linspace(6, 2 * depth_km, 40) if spread else np.array([depth_km])
            gammas = tuple(excitation(s.spectra, trials_km, spread)[-1:] for s in result.steps)
        scan = scan_depths(result.steps, gammas, trials_km[-1:], result.settings)
        return replace(result, gammas=gammas, scan=scan)

    @staticmethod
    def _as_double_couple(result: depth.Result, plane: NodalPlane) -> depth.Result:
        """The best moment of one mechanism, at the best of a free tensor's depths."""
        scan, unit = result.scan, MomentTensor.from_plane(plane).ned_nm
        shape = np.linalg.lstsq(_NED_OF_ELEMENTS, unit, rcond=None)[0]
        pull = scan.normal @ shape
        elements = (np.sum(pull * scan.elements_nm, 1) / (pull @ shape)).clip(0)[:, None] * shape
        off = elements - scan.elements_nm
        cost = np.sum(scan.residuals**2, 1) + np.einsum("hi,hij,hj->h", off, scan.normal, off)
        best = [int(cost.argmin())]
        one = DepthScan(
            scan.depths_km[best], elements[best], scan.residuals[best], scan.normal[best]
        )
        return replace(result, gammas=tuple(gamma[best] for gamma in result.gammas), scan=one)

    @staticmethod
    def _pairs(result: depth.Result) -> Iterator[tuple[Complex, Complex]]:
        for index, step in enumerate(result.steps):
            yield step.spectra.values, result.fitted(index)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        key = frozenset(item for item in point.items() if item[0] in _SETTINGS)
        if key not in scratch:
            scratch.clear()
            scratch[key] = self._analysed(point)
        result = scratch[key]
        if "depth_km" in point:
            result = self._at(result, point["depth_km"])
        if plane := turned(self.planes[0], point):
            result = self._as_double_couple(result, plane)
        left = power = 0.0
        for (seen, fit), noise in zip(self._pairs(result), self._noise, strict=True):
            left += np.sum(np.abs((seen - fit) / noise) ** 2)
            power += np.sum(np.abs(seen / noise) ** 2)
        measures = measured(result.tensor, self.measures) if result.elements_nm.any() else {}
        return Trial(
            misfit=left / power,
            freedom=ERRORS_PER_RECORD * len(self._spectra.trains),
            measures=measures,
            model=result,
            variance_reduction=result.variance_reduction,
        )

    def preview(self, model: depth.Result) -> Preview:
        """The tensor, and both parts of the spectra against azimuth at each period."""
        fits = [
            Curve(
                f"{step.spectra.wave[0]} {period_s:g} s {name}",
                "",
                step.spectra.azimuths_deg,
                part(seen[:, k]),
                part(fit[:, k]),
            )
            for step, (seen, fit) in zip(model.steps, self._pairs(model), strict=True)
            for name, part in (("α", np.real), ("β", np.imag))
            for k, period_s in enumerate(model.spectra.periods_s)
        ]
        return Preview(fits, tensor=model.tensor if model.elements_nm.any() else None)
