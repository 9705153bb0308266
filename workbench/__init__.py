"""A workbench for earthquake source seismology.

Importing it is quick: ObsPy and Matplotlib load when they are first needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError

if TYPE_CHECKING:
    from workbench.cases.case import list_cases, load_case
    from workbench.cases.in_memory import from_obspy
    from workbench.processing.modelling import forward
    from workbench.reviews.review import review
    from workbench.views.saved import load_result

__all__ = [
    "InputError",
    "forward",
    "from_obspy",
    "list_cases",
    "load_case",
    "load_result",
    "review",
]
_HOMES = {
    "forward": "processing.modelling",
    "load_result": "views.saved",
    "list_cases": "cases.case",
    "load_case": "cases.case",
    "review": "reviews.review",
    "from_obspy": "cases.in_memory",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"workbench.{_HOMES[name]}"), name)
    if name == "draw":
        return import_module("workbench.draw")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
