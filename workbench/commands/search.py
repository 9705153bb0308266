"""``workbench run --search``: a map of the method's misfit, beside its own result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.commands.methods.job import Job, Outcome, say
from workbench.errors import InputError
from workbench.plots.search_view import search_figure
from workbench.searches import Axis, GridSearch, pose, problem_class


def parse(words: Sequence[str]) -> tuple[list[Axis], dict[str, float]]:
    """The two axes that ``--search`` gives, and the values that it holds."""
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
            raise InputError(f"--search {word}: write NAME=LOW:HIGH:COUNT, or NAME=VALUE") from None
    if len(axes) != 2:
        raise InputError(f"--search: give two ranges as NAME=LOW:HIGH:COUNT, and not {len(axes)}")
    return axes, held


def posed(method: str, job: Job) -> GridSearch:
    """The job's search, with nothing solved yet."""
    (x, y), held = parse(job.search)
    case, small = job.pair()
    settings = problem_class(method).Settings.of(case).replace(**job.changes)
    return GridSearch(pose(method, case, settings, small=small), x, y, held)


def with_search(outcome: Outcome, search: GridSearch) -> Outcome:
    """A method's outcome, with the map's figure, its NetCDF file and its summary."""
    say("searching")
    best, inside = search.run().best, search.acceptable
    if best is None:
        raise InputError(f"--search: {search.warnings[-1]}")
    x, y = search.x, search.y
    spans = {a.name: a.values[inside.any(axis=1 - k)] for k, a in enumerate((x, y))}
    summary = {
        "words": [str(x), str(y), *(f"{name}={value!r}" for name, value in search.fixed.items())],
        "held": search.fixed,
        "best": {name: best[name] for name in spans},
        "misfit": float(np.nanmin(search.field())),
        "acceptable": {k: v[[0, -1]].tolist() if v.size else None for k, v in spans.items()},
        "warnings": list(search.warnings),
    }
    return replace(
        outcome,
        summary=outcome.summary | {"map": summary},
        figures=outcome.figures | {"map.png": search_figure(search)},
        exports={**outcome.exports, "map.nc": search.netcdf()},
    )
