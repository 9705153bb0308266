"""A search over the mechanism, the depth and the band of subevents."""

from collections.abc import Hashable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from workbench.declarations.axes import rounded
from workbench.declarations.problem import (
    ERRORS_PER_RECORD,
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
from workbench.errors import InputError
from workbench.methods.nondc.estimate import tensor_of, unit_double_couple
from workbench.methods.nondc.fitting import realigned, refined, with_time_functions
from workbench.methods.nondc.model import Model
from workbench.methods.nondc.settings import SubeventSettings
from workbench.methods.nondc.subevent_fit import SubeventFit
from workbench.methods.nondc.subevent_result import SubeventResult
from workbench.methods.nondc.subevents import invert_subevents
from workbench.methods.nondc.tensor_findings import MEASURES
from workbench.source.tensor import MomentTensor

_ANGLES = ("strike", "dip", "rake")
_CUTTING = ("lowpass_hz", "highpass_hz", "duration_s")


class SubeventProblem(Problem):
    """The reported broadband fit, begun from the inversion's subevents.

    A depth moves them all together. Strike, dip and rake make the largest one that double couple,
    and then only the time functions are solved for.
    """

    Settings = SubeventSettings
    searchable = (*_ANGLES, "depth_km", "t_star_scale", *_CUTTING)
    first_axes = "strike", "rake"
    measures = MEASURES

    def _prepare(self, start: Any) -> None:
        result = start or self._inverted(self.settings)
        self._judged(result)
        self._fit: SubeventFit = result.chosen
        model = self._fit.model
        band = model.waves.band
        self.event = model.waves.event
        self.synthetic = model.waves.synthetic
        self.planes = tensor_of(model.points[_largest(model)].mechanism).planes
        self.defaults = {
            "depth_km": self.event.depth_km,
            "t_star_scale": model.waves.settings.t_star_scale,
        }
        self.parameters = {
            **angles(0),
            "depth_km": depths(self.event.depth_km, 20, 2, count=9),
            "t_star_scale": Parameter("t* factor (1/Q)", 0.5, 1.5, count=7),
            "lowpass_hz": replace(around("low-pass (Hz)", band.lowpass_hz, 2), count=4),
            "highpass_hz": replace(around("high-pass (Hz)", band.highpass_hz, 2), count=4),
            "duration_s": replace(around("duration (s)", band.duration_s, 1.5), count=4),
        }

    def _inverted(self, settings: SubeventSettings) -> SubeventResult:
        broadband = settings.replace(long_period=False)
        return invert_subevents(self.case, broadband, replica=self.replica)

    def _in_band(self, point: Point) -> SubeventFit:
        """The fit in a point's band. In the result's own band, that is the result's."""
        own = asdict(self._fit.model.waves.band)
        if all(rounded(point[name]) == rounded(own[name]) for name in _CUTTING if name in point):
            return self._fit
        settings = self._settings_at(point, *_CUTTING)
        return self._once(settings, lambda: self._inverted(settings).chosen)

    def _moved(self, point: Point) -> Model:
        """The model for a point's band, attenuation and depth, under the result's constraint."""
        fit = self._in_band(point)
        model = fit.model
        if all(rounded(point[name]) == value for name, value in self.defaults.items()):
            return model
        waves = model.waves
        if rounded(point["t_star_scale"]) != self.defaults["t_star_scale"]:
            settings = waves.settings.replace(t_star_scale=point["t_star_scale"])
            waves = replace(waves, settings=settings)
        deeper_km = point["depth_km"] - self.defaults["depth_km"]
        points = tuple(
            replace(each, offset_ned_km=each.offset_ned_km + np.array([0, 0, deeper_km]))
            for each in model.points
        )
        shifts_s = model.shifts_s + deeper_km * waves.slowness[:, 0, 2]  # the direct waves stay
        model = realigned(Model(waves, points, shifts_s, model.log_gains))
        return refined(model, fit.constraint, iterations=2)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        key = frozenset((name, value) for name, value in point.items() if name not in _ANGLES)
        if key not in scratch:
            scratch.clear()
            scratch[key] = self._moved(point)
        model = scratch[key]
        if plane := turned(self.planes[0], point):
            index = _largest(model)
            part = replace(model.points[index], mechanism=unit_double_couple(plane))
            model = with_time_functions(model.with_point(index, part))
        if not np.isfinite(model.misfit):
            raise InputError("no subevents fit there at all")
        freedom = min(model.waves.independent, ERRORS_PER_RECORD * len(model.waves.traces))
        return Trial(model.misfit, freedom, measured(_sum(model), self.measures), model)

    def preview(self, model: Model) -> Preview:
        """The subevents' sum, and each window."""
        waves = model.waves
        fits = [
            Curve(
                id=trace.window.id,
                station=trace.window.station.id,
                x=waves.times_s[trace.inside],
                observed=waves.observed[index, trace.inside],
                predicted=model.predicted[index, trace.inside],
            )
            for index, trace in enumerate(waves.traces)
        ]
        return Preview(fits, tensor=_sum(model))


def _largest(model: Model) -> int:
    return int(np.argmax([point.areas_nm.sum() for point in model.points]))


def _sum(model: Model) -> MomentTensor:
    return tensor_of(np.sum([point.coefficients for point in model.points], axis=0))
