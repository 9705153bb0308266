"""Searches over a centroid, and over subevents."""

from collections.abc import Hashable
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
    around,
    depths,
    measured,
    turned,
)
from workbench.earth.modes import mode_set, radial_model
from workbench.errors import InputError
from workbench.methods import nondc
from workbench.methods.nondc import centroid
from workbench.methods.nondc.estimate import Array, coefficients, tensor_of
from workbench.methods.nondc.fitting import realigned, refined, with_time_functions
from workbench.methods.nondc.model import Model
from workbench.source.tensor import MomentTensor, NodalPlane

_CUTTING = ("lowpass_hz", "highpass_hz", "duration_s")


def _unit(plane: NodalPlane) -> Array:
    values = coefficients(MomentTensor.from_plane(plane))
    return values / np.linalg.norm(values)


class CmtProblem(Problem):
    """The better band's fit at the epicentre that the inversion found.

    The tensor is solved for at each point. With a strike, dip or rake it is that double couple.
    """

    Settings = nondc.CmtSettings
    first_axes = "depth_km", "start_time_s"
    measures = TENSOR_MEASURES
    band = "long-period"

    def _prepare(self, start: Any) -> None:
        result = start or nondc.invert_cmt(self.case, self.settings, replica=self.replica)
        self._judged(result)
        best, self.event, self.synthetic = result.best, result.event, result.synthetic
        self._windows, self._centroid = windows, place = best.windows, best.centroid
        self._modes = result.settings.model, best.trial.modes.highest_hz
        self.planes = best.estimate.tensor.planes
        self.defaults = {
            "depth_km": place.depth_km,
            "start_time_s": place.time_s,
            "half_duration_s": windows.half_duration_s,
        }
        reach_s = round(0.2 / windows.band.high_hz)
        early_s, long_s = (
            round(place.time_s) - reach_s,
            round(windows.half_duration_s) + 2 * reach_s,
        )
        self.parameters = {
            "depth_km": depths(place.depth_km, 60, centroid.SHALLOWEST_KM, count=13),
            "start_time_s": Parameter("centroid time (s)", early_s, early_s + 2 * reach_s, cost=0),
            "half_duration_s": Parameter("half duration (s)", 0, long_s, count=10),
            **angles(0),
        }

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        place = replace(self._centroid, depth_km=point["depth_km"], time_s=point["start_time_s"])
        key = place.depth_km, point["half_duration_s"]
        if key not in scratch:
            modes = mode_set(radial_model(self._modes[0]), self._modes[1])  # too large to travel
            windows = replace(self._windows, half_duration_s=key[1])
            scratch.clear()
            scratch[key] = centroid.Trial.at(windows, modes, place)
        if scratch[key].centroid != place:
            scratch[key] = replace(scratch[key], centroid=place)
        trial, observed = scratch[key], self._windows.observed
        values = trial.coefficients
        if plane := turned(self.planes[0], point):
            shape = trial.kernel @ _unit(plane)
            values = _unit(plane) * max(np.vdot(shape, observed) / np.vdot(shape, shape), 0)
        predicted, tensor = trial.kernel @ values, tensor_of(values) if values.any() else None
        misfit = float(np.sum((observed - predicted) ** 2) / np.sum(observed**2))
        freedom = np.minimum(self._windows.independent, ERRORS_PER_RECORD).sum()
        measures = measured(tensor, self.measures) if tensor else {}
        return Trial(misfit, float(freedom), measures, (tensor, predicted))

    def preview(self, model: tuple[MomentTensor | None, Array]) -> Preview:
        """The tensor, and each component."""
        (tensor, predicted), windows = model, self._windows
        fits = [
            Curve(t.id, t.station.id, windows.times_s[t.inside], seen[t.inside], fit[t.inside])
            for t, seen, fit in zip(windows.traces, windows.observed, predicted, strict=True)
        ]
        return Preview(fits, tensor=tensor)


class SubeventProblem(Problem):
    """The broadband fit, begun from the inversion's subevents.

    A depth moves them all together. Strike, dip and rake make the largest one that double couple,
    and then only the time functions are solved for.
    """

    Settings = nondc.SubeventSettings
    first_axes = "strike", "rake"
    measures = TENSOR_MEASURES

    def _prepare(self, start: Any) -> None:
        result = start or self._inverted(self.settings)
        self._judged(result)
        self._first, waves = result.chosen.model, result.waves
        self.event, self.synthetic = waves.event, waves.synthetic
        self.planes = tensor_of(self._first.points[self._largest(self._first)].mechanism).planes
        self.defaults = {}
        self.parameters = {
            **angles(0),
            "depth_km": depths(self.event.depth_km, 20, 2, count=9),
            "t_star_scale": Parameter("t* factor (1/Q)", 0.5, 1.5, count=7),
            "lowpass_hz": replace(around("low-pass (Hz)", waves.band.lowpass_hz, 2), count=4),
            "highpass_hz": replace(around("high-pass (Hz)", waves.band.highpass_hz, 2), count=4),
            "duration_s": replace(around("duration (s)", waves.band.duration_s, 1.5), count=4),
        }

    def _inverted(self, settings: nondc.SubeventSettings) -> nondc.SubeventResult:
        broadband = settings.replace(long_period=False)
        return nondc.invert_subevents(self.case, broadband, replica=self.replica)

    @staticmethod
    def _largest(model: Model) -> int:
        return int(np.argmax([point.areas_nm.sum() for point in model.points]))

    def _moved(self, point: Point) -> Model:
        """The model for a point's band, attenuation and depth."""
        model, cut = self._first, self._settings_at(point, *_CUTTING)
        if cut != self.settings:
            model = self._once(cut, lambda: self._inverted(cut).chosen.model)
        if not point.keys() & {"t_star_scale", "depth_km"}:
            return model
        waves, deeper_km = model.waves, point.get("depth_km", self.event.depth_km)
        deeper_km -= self.event.depth_km
        if "t_star_scale" in point:
            waves = replace(waves, settings=cut.replace(t_star_scale=point["t_star_scale"]))
        points = (
            replace(each, offset_ned_km=each.offset_ned_km + np.array([0, 0, deeper_km]))
            for each in model.points
        )
        shifts_s = model.shifts_s + deeper_km * waves.slowness[:, 0, 2]  # the direct waves stay
        model = realigned(Model(waves, tuple(points), shifts_s, model.log_gains))
        return refined(model, "double couple" if self.settings.double_couple else "free", 2)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        key = frozenset(item for item in point.items() if item[0] not in angles(0))
        if key not in scratch:
            scratch.clear()
            scratch[key] = self._moved(point)
        model = scratch[key]
        if plane := turned(self.planes[0], point):
            index = self._largest(model)
            part = replace(model.points[index], mechanism=_unit(plane))
            model = with_time_functions(model.with_point(index, part))
        if not np.isfinite(model.misfit):
            raise InputError("no subevents fit there at all")
        freedom = min(model.waves.independent, ERRORS_PER_RECORD * len(model.waves.traces))
        return Trial(model.misfit, freedom, measured(self._sum(model), self.measures), model)

    @staticmethod
    def _sum(model: Model) -> MomentTensor:
        return tensor_of(np.sum([point.coefficients for point in model.points], axis=0))

    def preview(self, model: Model) -> Preview:
        """The subevents' sum, and each window."""
        waves = model.waves
        fits = [
            Curve(t.window.id, t.window.station.id, *(a[t.inside] for a in (waves.times_s, *both)))
            for t, *both in zip(waves.traces, waves.observed, model.predicted, strict=True)
        ]
        return Preview(fits, tensor=self._sum(model))
