"""Maps of any method's misfit over two of its parameters.

>>> from workbench import load_case
>>> problem = pose("depth", load_case("new-ireland-1983"), replica=True)
>>> search = GridSearch(problem, Axis("depth_km", 25, 125, 5), problem.axis("q_scale", count=3))
>>> search.run().best["depth_km"]
75.0
"""

from typing import Any

from workbench.cases.case import Case
from workbench.cases.settings import MethodSettings
from workbench.declarations.axes import Axis
from workbench.declarations.method import Method, Request
from workbench.declarations.problem import Problem
from workbench.errors import InputError
from workbench.methods.registry import method_named
from workbench.searches.by_settings import SettingsProblem
from workbench.searches.grid import GridSearch

__all__ = ["Axis", "GridSearch", "Problem", "pose", "problem_of"]


def problem_of(method: Method, request: Request, start: Any = None) -> Problem:
    """`pose` for a method's declaration. The request's settings may be None."""
    if request.egf is not None and not method.takes_egf:
        raise InputError(f"small: the method {method.name} takes no small event")
    if method.problem:
        return method.problem(request.case, request.settings, request.replica, request.egf, start)
    if not method.axes:
        raise InputError(f"the method {method.name} has nothing to search")
    return SettingsProblem(method, request, start)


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
        The method's prepared data or its result, if you have them already. A map passes through
        a result: at the result's parameters it gives the result's misfit and measures.

    Returns
    -------
    Problem
        Its ``parameters`` are what can be an axis, or be held.
    """
    return problem_of(method_named(method), Request(case, settings, small, replica), start)
