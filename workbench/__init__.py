"""A workbench for earthquake source seismology.

Importing it is quick: ObsPy and Matplotlib load when they are first needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.moved import forward_moved_modules

if TYPE_CHECKING:
    from workbench.cases.case import list_cases, load_case
    from workbench.cases.in_memory import from_obspy
    from workbench.comparing.comparison import compare
    from workbench.io.readers.ruptures import read_rupture
    from workbench.io.readers.scardec import read_moment_rate
    from workbench.io.rupture_files import write_rupture
    from workbench.processing.modelling import forward
    from workbench.results.result import Result
    from workbench.reviews.review import review
    from workbench.runs.loading import load_result
    from workbench.runs.running import run
    from workbench.runs.saving import save_result
    from workbench.runs.scoring import score

__all__ = [
    "InputError",
    "Result",
    "compare",
    "forward",
    "from_obspy",
    "list_cases",
    "load_case",
    "load_result",
    "read_moment_rate",
    "read_rupture",
    "review",
    "run",
    "save_result",
    "score",
    "write_rupture",
]
_HOMES = {
    "Result": "results.result",
    "compare": "comparing.comparison",
    "forward": "processing.modelling",
    "from_obspy": "cases.in_memory",
    "list_cases": "cases.case",
    "load_case": "cases.case",
    "load_result": "runs.loading",
    "read_moment_rate": "io.readers.scardec",
    "read_rupture": "io.readers.ruptures",
    "review": "reviews.review",
    "run": "runs.running",
    "save_result": "runs.saving",
    "score": "runs.scoring",
    "write_rupture": "io.rupture_files",
}

forward_moved_modules()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"workbench.{_HOMES[name]}"), name)
    if name == "draw":
        return import_module("workbench.draw")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "draw"})
