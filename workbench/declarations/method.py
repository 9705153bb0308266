"""The one declaration from which a method is run, reviewed, searched and reported."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from workbench.cases.case import Case
from workbench.cases.overrides import Overrides
from workbench.cases.settings import MethodSettings
from workbench.declarations.problem import Parameter, Problem
from workbench.io.picks import Picks
from workbench.processing.windows import Windows
from workbench.results.check import Rule
from workbench.results.result import Result

UnderPicks = Callable[[Picks], Windows[Any]]
"""From picks to the windows that a method will use under them."""


@dataclass(frozen=True)
class Request:
    """What a method is asked to work on.

    Attributes
    ----------
    case
        The earthquake.
    settings
        The method's own.
    egf
        A small event to deconvolve by, in place of the case's own.
    replica
        Whether to take the case's synthetic replica even if its records are on this machine.
    """

    case: Case
    settings: Any
    egf: Case | None = None
    replica: bool = False


def _no_obstacle(request: Request) -> str:
    return ""


def _no_drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    return []


@dataclass(frozen=True)
class Needs:
    """The data that a method needs.

    Whether it can run is for its own ``prepare`` to say. The numbers here are rules of thumb, by
    which a review says how well the records suit it.

    Parameters
    ----------
    windows
        What a station must have, as in "12 stations have a usable pulse".
    stations
        How many stations it usually takes.
    gap_deg
        The widest gap in azimuth that usually does no harm.
    mechanism
        Whether the event must have a mechanism to start from.
    obstacle
        Gives a sentence on why no result for this earthquake could be reliable, whatever the
        records; or else nothing. ``auto`` then leaves the method out.
    drawbacks
        Gives a sentence for anything else about the windows that will limit the result.
    """

    windows: str = "a usable window"
    stations: int = 1
    gap_deg: float = 360.0
    mechanism: bool = False
    obstacle: Callable[[Request], str] = _no_obstacle
    drawbacks: Callable[[Request, Windows[Any]], list[str]] = _no_drawbacks


@dataclass(frozen=True)
class Method:
    """A method of the workbench. Give it to `workbench.methods.registry.register`.

    Parameters
    ----------
    title
        What it does, in words that a seismologist would look for.
    settings
        The class of its settings, whose ``method`` is its name.
    prepare
        From a `Request` to the data that are inverted. It raises `InputError` if the case has no
        data that the method can use.
    solve
        From those data and the settings to a `Result`.
    needs
        What data it needs.
    rules
        Every rule by which its results are checked, for the manual.
    headlines
        The keys of ``result.json`` that lead the table of a batch. By default the result's own
        headline quantities.
    windows
        From a `Request` to its windows under any picks, for `workbench.review`.
    problem
        How a search solves it at any point. The first model must be the result's.
    axes
        In place of a ``problem``, the settings that can be searched. Each point is then a whole
        solution, and its misfit is one less the variance reduction.
    takes_egf
        Whether it can deconvolve by a small event.
    finds_mechanism
        Whether it finds a moment tensor without using the event's own, so that ``auto`` may pass
        that tensor on.
    from_table
        From a typed table, the settings and the typed options to a `Result`, for a method that
        can work without records.
    former_settings
        The values that settings had in effect before they were added, for repeating a stored
        result that lacks them.
    own_picks
        What the key ``picks`` of its ``result.json`` holds, if anything: picks "on records", or
        picks in seconds "of lag".
    description
        What it does, in sentences that can open the methods section of a paper.
    references
        The publications to cite for it.
    """

    title: str
    settings: type[MethodSettings]
    prepare: Callable[[Request], Any]
    solve: Callable[[Any, Any], Result]
    needs: Needs = Needs()
    rules: tuple[Rule, ...] = ()
    headlines: tuple[str, ...] = ()
    windows: Callable[[Request], UnderPicks] | None = None
    problem: type[Problem] | None = None
    axes: Mapping[str, Parameter] = field(default_factory=dict)
    takes_egf: bool = False
    finds_mechanism: bool = False
    from_table: Callable[[Path, Any, Overrides], Result] | None = None
    former_settings: Mapping[str, Any] = field(default_factory=dict)
    own_picks: Literal["on records", "of lag"] | None = None
    description: str = ""
    references: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The word by which it is run."""
        return self.settings.method

    @property
    def searchable(self) -> tuple[str, ...]:
        """The names of the parameters that a search can vary."""
        return self.problem.searchable if self.problem else tuple(self.axes)

    def obstacle(self, request: Request) -> str:
        """Why it should not even be tried on an earthquake; empty if it should."""
        if self.needs.mechanism and request.case.event.planes is None:
            return "The event has no mechanism to start from. Give one with --mechanism."
        return self.needs.obstacle(request)
