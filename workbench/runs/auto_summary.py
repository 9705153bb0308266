"""What several methods say of one earthquake, in plain words.

Only a reliable result gives a number. One that is not, or that was not obtained, gives its reason.
"""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.io.text import printable
from workbench.methods.registry import method_named
from workbench.results import glossary
from workbench.results.check import Check
from workbench.results.quantity import Level, Quantity, Status
from workbench.results.result import Result
from workbench.results.wording import SYNTHETIC, counted, figures, listed
from workbench.source.event import Event

KNOWN = "What is known, and how well"
COMPARED = "Where the methods agree"
UNKNOWN = "What these data cannot say"
_WIDTH = 100


@dataclass(frozen=True)
class Attempt:
    """What became of one method: its ``status`` is "done", "failed" or "not run"."""

    status: str
    reason: str = ""
    result: Result | None = None


def summarise(
    event: Event,
    attempts: Mapping[str, Attempt],
    agreement: Sequence[Check],
    found_by: str | None,
    synthetic: bool,
) -> dict[str, Any]:
    """A ``lead``, and the sentences under each heading. ``event`` is as it was given."""
    results = {name: each.result for name, each in attempts.items() if each.result}
    mixed = len({each.inputs.synthetic for each in results.values()}) > 1
    known, unknown = [], []
    if not all(each.passed for each in agreement):
        unknown.append("Where the values above differ, these data do not say which is right.")
    for name, result in results.items():
        whose = f"{name}, {result.summary['data']} data" if mixed else name
        title = f"{method_named(name).title} ({whose})"
        if not result.reliable:
            unknown.append(f"{title}. This result is not reliable. {result.doubts[0]}")
            continue
        known.append(" ".join([f"{title}.", *_findings(result)]))
        known += [f"Warning on {name}: {each}" for each in result.warnings]
        if open_questions := _open_questions(result):
            unknown.append(" ".join([f"{title}.", *open_questions]))
    return {
        "lead": _lead(event, list(results.values()), agreement, found_by, synthetic),
        KNOWN: known or ["Nothing is known beyond what was given."],
        COMPARED: [each.message for each in agreement]
        or ["No quantity was well measured twice, so none is confirmed."],
        UNKNOWN: [*unknown, *_without_result(attempts)],
    }


def _headlines(result: Result, status: Status) -> list[Quantity]:
    covered = {key for each in result.statements if each.sentence for key in each.covers}
    covered.add(glossary.VARIANCE_REDUCTION.key)
    headlines = result.quantities.at(Level.HEADLINE)
    return [each for each in headlines if each.status == status and each.key not in covered]


def _findings(result: Result) -> list[str]:
    said = [f"The {each.label} is {each}." for each in _headlines(result, Status.MEASURED)]
    said += [each.sentence for each in result.statements if each.sentence and each.settled]
    if fit := result.quantities.get(glossary.VARIANCE_REDUCTION.key):
        said.append(f"The variance reduction is {fit.text}.")
    return [*said, f"The result rests on {counted(len(result.inputs.used), 'window')} in all."]


def _open_questions(result: Result) -> list[str]:
    said = [each.sentence for each in result.statements if each.sentence and not each.settled]
    labels = [f"the {each.label}" for each in _headlines(result, Status.UNRESOLVED)]
    if labels:
        said.append(f"The data do not constrain {listed(labels, 'or')}.")
    return said


def _without_result(attempts: Mapping[str, Attempt]) -> list[str]:
    by_reason = defaultdict(list)
    for name, each in attempts.items():
        if each.result is None:
            by_reason[each.status, each.reason].append(name)
    said = []
    for (status, reason), names in by_reason.items():
        subject = f"The methods {listed(names)}" if names[1:] else f"The method {names[0]}"
        verb = "failed" if status == "failed" else f"{'were' if names[1:] else 'was'} not run"
        said.append(f"{subject} {verb}. {reason}")
    return said


def _lead(
    event: Event,
    results: Sequence[Result],
    agreement: Sequence[Check],
    found_by: str | None,
    synthetic: bool,
) -> str:
    size = event.tensor.magnitude if event.tensor else event.magnitude
    given = [
        f"an origin time of {event.time.strftime('%Y-%m-%d %H:%M UTC')}",
        f"a depth of {figures(event.depth_km)} km",
    ]
    if size:
        given.append(f"{'Mw' if event.tensor else 'magnitude'} {size:.1f}")
    given.append(f"the mechanism {event.planes[0]}" if event.planes else "no mechanism")
    name = f" ({printable(event.name)})" if event.name else ""
    said = [SYNTHETIC] if synthetic else []
    said.append(f"The earthquake{name} was given with {listed(given)}.")
    if found_by:
        said.append(f"The method {found_by} found a mechanism, which the later methods assume.")
    reliable = sum(each.reliable for each in results)
    if len(results) > 1:
        verb = "is" if reliable == 1 else "are"
        said.append(f"Of the {len(results)} results, {reliable or 'none'} {verb} reliable.")
    elif results:
        said.append(f"One method gave a result, which is {'' if reliable else 'not '}reliable.")
    else:
        said.append("No method gave a result.")
    if not all(each.passed for each in agreement):
        said.append("Not all of the values agree: see below.")
    return " ".join(said)


def summary_text(summary: Mapping[str, Any]) -> str:
    """What `summarise` gave, for a terminal."""
    lines = textwrap.wrap(printable(summary["lead"]), _WIDTH)
    for heading, sentences in summary.items():
        if heading != "lead" and sentences:
            lines += ["", heading]
            for each in map(printable, sentences):
                lines += textwrap.wrap(each, _WIDTH, initial_indent="- ", subsequent_indent="  ")
    return "\n".join(lines) + "\n"
