"""``workbench run --search``: a map of the method's misfit that passes through its result."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.declarations.axes import Axis
from workbench.declarations.method import Method, Request
from workbench.declarations.problem import angles
from workbench.errors import InputError, suggestion
from workbench.plots.report_parts import Captioned
from workbench.plots.search_view import search_figure
from workbench.progress import step
from workbench.results.result import Result
from workbench.searches import GridSearch, problem_of

_CAPTION = (
    "The misfit over the two parameters of --search, with the acceptable region outlined, beside "
    "the model that fits best there."
)
_LIMITS = {"depth_km": (0, 750), "azimuth_deg": (0, 360), "dip_from_down_deg": (0, 180)}
"""The widest that any case allows, for parameters that are no settings."""


@dataclass(frozen=True)
class MapRequest:
    """The two axes that ``--search`` gives, and the values that it holds."""

    x: Axis
    y: Axis
    held: dict[str, float]

    @classmethod
    def parse(cls, method: Method, words: Sequence[str]) -> "MapRequest":
        """From the words of ``--search``, checked as far as that can be done before solving."""
        axes, held = [], {}
        for word in words:
            name, _, value = word.partition("=")
            try:
                if ":" in value:
                    axes.append(Axis.parse(word))
                else:
                    held[name.strip()] = float(value)
            except InputError as error:
                raise InputError(f"--search {error}") from None
            except ValueError:
                form = "write NAME=LOW:HIGH:COUNT, or NAME=VALUE"
                raise InputError(f"--search {word}: {form}") from None
        if len(axes) != 2:
            raise InputError(
                f"--search: give two ranges as NAME=LOW:HIGH:COUNT, and not {len(axes)}"
            )
        if not method.searchable:
            raise InputError(f"--search: the method {method.name} has nothing to search")
        for name in (*(axis.name for axis in axes), *held):
            if name not in method.searchable:
                hint = suggestion(name, method.searchable)
                raise InputError(f"{name}: is no parameter of a search by {method.name}; {hint}")
        if axes[0].name == axes[1].name:
            raise InputError(f"{axes[0].name}: the two axes must be different parameters")
        return cls(axes[0], axes[1], held)

    def check(self, method: Method, request: Request) -> None:
        """Refuse a value out of bounds, and a map with no point whose data can be prepared."""
        held = {k: v for k, v in self.held.items() if k not in (self.x.name, self.y.name)}
        ends = [(axis.name, end) for axis in (self.x, self.y) for end in (axis.low, axis.high)]
        for name, value in (*ends, *held.items()):
            _check_value(method, name, value)

        refusals = []
        refused_data = set()
        for x, y in itertools.product(self.x.values.tolist(), self.y.values.tolist()):
            point = held | {self.x.name: x, self.y.name: y}
            changes = {name: value for name, value in point.items() if _is_setting(method, name)}
            try:
                settings = request.settings.replace(**changes)
                if settings.data_key() in refused_data:
                    continue
                if settings.data_key() != request.settings.data_key():
                    refused_data.add(settings.data_key())
                    method.prepare(replace(request, settings=settings))
            except InputError as error:
                refusals.append(error)
            else:
                return
        raise _no_model(str(refusals[0]))

    @step("searching")
    def added_to(
        self, result: Result, method: Method, request: Request
    ) -> tuple[Result, Captioned]:
        """A result with this map among its grids and in its summary, and the map's figure."""
        search = GridSearch(problem_of(method, request, result), self.x, self.y, self.held).run()
        best, inside = search.best, search.acceptable
        if best is None:
            raise _no_model(search.trials[0, 0].refusal)
        spans = {
            self.x.name: self.x.values[inside.any(axis=1)],
            self.y.name: self.y.values[inside.any(axis=0)],
        }
        held_words = [f"{name}={value!r}" for name, value in search.fixed.items()]
        summary = {
            "words": [str(self.x), str(self.y), *held_words],
            "held": search.fixed,
            "best": {name: best[name] for name in spans},
            "misfit": float(np.nanmin(search.field())),
            "acceptable": {
                name: values[[0, -1]].tolist() if values.size else None
                for name, values in spans.items()
            },
            "warnings": list(search.warnings),
        }
        if search.problem.inversion:
            summary["inversion"] = search.problem.inversion
        where = " and ".join(f"{name}={best[name]:g}" for name in spans)
        note = f"The best point of the map is at {where}, with a misfit of {summary['misfit']:.3g}."
        mapped = result.with_parts(
            details={**result.details, "map": summary},
            grids={**result.grids, "map": search.grid()},
            notes=(*result.notes, " ".join([note, *search.warnings])),
        )
        return mapped, Captioned("map.png", search_figure(search), _CAPTION)


def _limits(method: Method, name: str) -> tuple[float, float] | None:
    """Those of a parameter that no setting bounds."""
    parameters = {**angles(cost=0), **method.axes}
    if name in parameters:
        return parameters[name].limits
    return None if name in method.settings.model_fields else _LIMITS.get(name)


def _is_setting(method: Method, name: str) -> bool:
    return name in method.settings.model_fields and _limits(method, name) is None


def _check_value(method: Method, name: str, value: float) -> None:
    if _is_setting(method, name):
        method.settings(**{name: value})
    elif (limits := _limits(method, name)) and not limits[0] <= value <= limits[1]:
        raise InputError(f"{name}={value:g}: must be from {limits[0]:g} to {limits[1]:g}")


def _no_model(reason: str) -> InputError:
    return InputError(f"--search: no point of the map has a model. At the first: {reason}")
