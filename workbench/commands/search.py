"""``workbench run --search``: a map of the method's misfit that passes through its result."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.declarations.axes import Axis
from workbench.declarations.method import Method, Request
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
        return cls(axes[0], axes[1], held)

    @step("searching")
    def added_to(
        self, result: Result, method: Method, request: Request
    ) -> tuple[Result, Captioned]:
        """A result with this map among its grids and in its summary, and the map's figure."""
        search = GridSearch(problem_of(method, request, result), self.x, self.y, self.held).run()
        best, inside = search.best, search.acceptable
        if best is None:
            reason = search.trials[0, 0].refusal
            raise InputError(f"--search: no point of the map has a model. At the first: {reason}")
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
