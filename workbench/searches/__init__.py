"""Maps of any method's misfit over two of its parameters.

>>> from workbench import load_case
>>> problem = pose("depth", load_case("new-ireland-1983"), replica=True)
>>> search = GridSearch(problem, Axis("depth_km", 25, 125, 5), problem.axis("q_scale", count=3))
>>> search.run().best["depth_km"]
75.0
"""

from importlib import import_module
from typing import Any

from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.errors import InputError
from workbench.io.text import suggestion
from workbench.searches.axes import Axis
from workbench.searches.grid import GridSearch
from workbench.searches.problem import Problem

__all__ = ["Axis", "GridSearch", "Problem", "pose"]
_HOMES = {
    "mrf": "mrf.MrfProblem",
    "egf": "egf.EgfProblem",
    "mechanism": "mechanism.MechanismProblem",
    "subevents": "nondc.SubeventProblem",
    "cmt": "nondc.CmtProblem",
    "depth": "depth.DepthProblem",
}


def problem_class(method: str) -> type[Problem]:
    """A method's kind of problem. Only that method is imported."""
    if method not in _HOMES:
        raise InputError(f"method {method!r}: {suggestion(str(method), _HOMES)}")
    module, name = _HOMES[method].split(".")
    return getattr(import_module(f"workbench.searches.{module}"), name)


def pose(
    method: str,
    case: Case,
    settings: MethodSettings | None = None,
    *,
    replica: bool = False,
    small: Case | None = None,
    start: Any = None,
) -> Problem:
    """Prepare a case's data for searches by one method.

    Parameters
    ----------
    method : str
        mrf, egf, mechanism, subevents, cmt or depth.
    case : Case
        The earthquake.
    settings : the method's settings, optional
        By default the manifest's.
    replica : bool
        Take the synthetic replica even where the records are on this machine.
    small : Case, optional
        The small event, for mrf and egf.
    start : optional
        The method's prepared data or its result, if you have them already.

    Returns
    -------
    Problem
        Its ``parameters`` are what can be an axis, or be held.
    """
    return problem_class(method)(case, settings, replica, small, start)
