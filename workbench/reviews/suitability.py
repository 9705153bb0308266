"""Which methods an event's data can support, and why not the others.

Each method cuts its own windows, so that the answer is the one that running it would give. The
numbers of stations are rules of thumb: each method tests for itself what its result resolves.
"""

from dataclasses import dataclass
from typing import Any, Literal

from workbench.declarations.method import Method, Request
from workbench.earth.geodesy import azimuth_gap_deg
from workbench.errors import InputError
from workbench.methods.registry import all_methods
from workbench.processing.windows import Windows
from workbench.results.wording import counted, sentence
from workbench.reviews.review import Review


@dataclass(frozen=True)
class Suitability:
    """Whether the data suit a method. ``reasons`` are what is lacking, or else what is there."""

    method: str
    title: str
    answer: Literal["yes", "partly", "no"]
    reasons: tuple[str, ...]


def suitability(review: Review) -> list[Suitability]:
    """Each method's needs against what passed its quality control."""
    return [_judged(method, review) for method in all_methods() if method.windows]


def _judged(method: Method, review: Review) -> Suitability:
    def refused(reason: str) -> Suitability:
        return Suitability(method.name, method.title, "no", (reason,))

    is_reviewed = method.name == review.method
    try:
        request = Request(
            case=review.case,
            settings=review.settings if is_reviewed else method.settings.of(review.case),
            egf=review.egf if method.takes_egf else None,
            replica=review.replica,
        )
        if obstacle := method.obstacle(request):
            return refused(obstacle)
        assert method.windows
        windows = review.found if is_reviewed else method.windows(request)(review.picks)
    except InputError as error:
        return refused(review.case.reason(error))
    if not windows.used:
        return refused(f"No station has {method.needs.windows}.")
    coverage, lacks = _coverage(method, windows)
    lacks += method.needs.drawbacks(request, windows)
    return Suitability(method.name, method.title, "partly" if lacks else "yes", (coverage, *lacks))


def _coverage(method: Method, windows: Windows[Any]) -> tuple[str, list[str]]:
    """What the stations are, and what the method would need beyond that."""
    azimuths = {each.window.station: each.window.path.azimuth_deg for each in windows.used}
    count, gap_deg, needs = len(azimuths), azimuth_gap_deg(list(azimuths.values())), method.needs
    verb = "has" if count == 1 else "have"
    said = (
        f"{counted(count, 'station')} {verb} {needs.windows}, and the azimuth gap is {gap_deg:.0f}°"
    )
    lacks = []
    if count < needs.stations:
        lacks.append(f"It usually needs {needs.stations} stations.")
    if gap_deg > needs.gap_deg:
        lacks.append(f"It usually needs a gap of at most {needs.gap_deg:.0f}°.")
    return sentence(said), lacks
