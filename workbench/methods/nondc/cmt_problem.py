"""A search over the centroid, or over double couples at it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.declarations.problem import (
    ERRORS_PER_RECORD,
    Curve,
    Parameter,
    Point,
    Preview,
    Problem,
    Trial,
    angles,
    depths,
    measured,
    turned,
)
from workbench.earth.modes import mode_set, radial_model
from workbench.methods.nondc import centroid
from workbench.methods.nondc.cmt import invert_cmt
from workbench.methods.nondc.cmt_findings import HALF_DURATION
from workbench.methods.nondc.estimate import Array, tensor_of, unit_double_couple
from workbench.methods.nondc.settings import CmtSettings
from workbench.methods.nondc.tensor_findings import MEASURES
from workbench.source.tensor import MomentTensor


class CmtProblem(Problem):
    """The reported band's fit, at the epicentre that the inversion found.

    The tensor is solved for at each point. With a strike, dip or rake it is that double couple.
    """

    Settings = CmtSettings
    searchable = ("depth_km", "start_time_s", "half_duration_s", "strike", "dip", "rake")
    first_axes = "depth_km", "start_time_s"
    measures = MEASURES
    band = "long-period"

    def _prepare(self, start: Any) -> None:
        result = start or invert_cmt(self.case, self.settings, replica=self.replica)
        self._judged(result)
        best = result.best
        self.event = result.event
        self.synthetic = result.synthetic
        self.planes = best.estimate.tensor.planes
        self._windows = best.windows
        self._centroid = best.centroid
        self._earth_model = result.settings.model
        self._highest_hz = best.trial.modes.highest_hz
        self.defaults = {
            "depth_km": best.centroid.depth_km,
            "start_time_s": best.centroid.time_s,
            "half_duration_s": best.windows.half_duration_s,
        }
        time_s = round(best.centroid.time_s)
        reach_s = round(0.2 / best.windows.band.high_hz)
        longest_s = round(best.windows.half_duration_s) + 2 * reach_s
        self.parameters = {
            "depth_km": depths(best.centroid.depth_km, 60, centroid.SHALLOWEST_KM, count=13),
            "start_time_s": Parameter(
                "centroid time (s)", time_s - reach_s, time_s + reach_s, cost=0
            ),
            "half_duration_s": Parameter(HALF_DURATION.heading, 0, longest_s, count=10),
            **angles(0),
        }

    def _trial(self, point: Point, scratch: dict[Hashable, Any]) -> centroid.Trial:
        """The free tensor at a point. Another time alone reuses the last synthetics."""
        place = replace(self._centroid, depth_km=point["depth_km"], time_s=point["start_time_s"])
        key = place.depth_km, point["half_duration_s"]
        if key not in scratch:
            modes = mode_set(radial_model(self._earth_model), self._highest_hz)  # too large to keep
            windows = replace(self._windows, half_duration_s=point["half_duration_s"])
            scratch.clear()
            scratch[key] = centroid.Trial.at(windows, modes, place)
        if scratch[key].centroid != place:
            scratch[key] = replace(scratch[key], centroid=place)
        return scratch[key]

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        trial = self._trial(point, scratch)
        observed = self._windows.observed
        values = trial.coefficients
        if plane := turned(self.planes[0], point):
            mechanism = unit_double_couple(plane)
            shape = trial.kernel @ mechanism
            values = mechanism * max(np.vdot(shape, observed) / np.vdot(shape, shape), 0)
        predicted = trial.kernel @ values
        tensor = tensor_of(values) if values.any() else None
        return Trial(
            misfit=float(np.sum((observed - predicted) ** 2) / np.sum(observed**2)),
            freedom=float(np.minimum(self._windows.independent, ERRORS_PER_RECORD).sum()),
            measures=measured(tensor, self.measures) if tensor else {},
            model=(tensor, predicted),
        )

    def preview(self, model: tuple[MomentTensor | None, Array]) -> Preview:
        """The tensor, and each component."""
        tensor, predicted = model
        windows = self._windows
        fits = [
            Curve(
                id=trace.id,
                station=trace.station.id,
                x=windows.times_s[trace.inside],
                observed=windows.observed[index, trace.inside],
                predicted=predicted[index, trace.inside],
            )
            for index, trace in enumerate(windows.traces)
        ]
        return Preview(fits, tensor=tensor)
