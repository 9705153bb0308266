"""A search for a method that has no faster way than to solve the whole problem at each point."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from workbench.declarations.method import Method, Request
from workbench.declarations.problem import ERRORS_PER_RECORD, Curve, Point, Preview, Problem, Trial
from workbench.results import glossary
from workbench.results.quantity import Level
from workbench.results.result import Result


class SettingsProblem(Problem):
    """Over the settings in a method's ``axes``. The misfit is one less the variance reduction."""

    def __init__(self, method: Method, request: Request, start: Any) -> None:
        self._method = method
        self._request = request
        self.Settings = method.settings  # type: ignore[misc]
        super().__init__(request.case, request.settings, request.replica, request.egf, start)

    def _prepare(self, start: Any) -> None:
        first = start if isinstance(start, Result) else self._result_at({})
        self._judged(first)
        self.event = first.origin.event
        self.synthetic = first.inputs.synthetic
        self.parameters = dict(self._method.axes)
        self.first_axes = tuple(self.parameters)[:2]  # type: ignore[misc, assignment]
        self.measures = {  # type: ignore[misc]
            each.key: each.heading
            for each in first.quantities.at(Level.HEADLINE)
            if each.key not in (glossary.VARIANCE_REDUCTION.key, *self.parameters)
        }
        used = first.inputs.settings
        self.defaults = {name: used[name] for name in self.parameters if used[name] is not None}

    def _result_at(self, point: Point) -> Result:
        settings = self.settings.replace(**point)
        request = replace(self._request, settings=settings)
        data = self._once(settings.data_key(), lambda: self._method.prepare(request))
        return self._method.solve(data, settings)

    def _solve(self, point: Point, near: Any, scratch: dict[Hashable, Any]) -> Trial:
        result = self._result_at(point)
        values = {key: each.value for key, each in result.quantities.items()}
        return Trial(
            misfit=1 - values[glossary.VARIANCE_REDUCTION.key],
            freedom=ERRORS_PER_RECORD * max(len(result.inputs.used), 1),
            measures={key: values[key] for key in self.measures if key in values},
            model=result,
        )

    def preview(self, model: Result) -> Preview:
        """The fits, and the tensor if there is one."""
        windows = model.waveform_fits.windows if model.waveform_fits else ()
        curves = [
            Curve(each.id, each.station.id, each.times_s, each.observed, each.predicted)
            for each in windows
            if each.predicted is not None
        ]
        return Preview(curves, tensor=model.summed_tensor)
