"""``workbench run auto``: every method that suits the data, and one report."""

import json
import textwrap
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from workbench.cases.case import Case
from workbench.cases.overrides import Overrides
from workbench.commands import run
from workbench.commands.auto_summary import summarise
from workbench.commands.executors import cluster
from workbench.commands.methods import METHODS
from workbench.commands.methods.job import Job
from workbench.commands.page import parts_of, render
from workbench.errors import InputError, suggestion
from workbench.io.exports import check_folder, files_of_run, write_folder
from workbench.io.records import RecordSet
from workbench.io.text import printable
from workbench.io.time_functions import TimeFunctionSet
from workbench.plots import records as record_plots
from workbench.plots.figure import png
from workbench.processing.reliability import is_reliable
from workbench.progress import step
from workbench.results.summary import RESULT_FORMAT
from workbench.results.table import Table
from workbench.results.wording import data_kind
from workbench.reviews.methods import settings_class
from workbench.reviews.review import Review, review
from workbench.reviews.suitability import suitability
from workbench.runs.versions import versions
from workbench.solve.parallel import use_executor

_FINDERS = ("cmt", "subevents")  # neither uses the event's own mechanism
_ORDER = (*_FINDERS, "depth", "mechanism", "mrf", "egf")
_FIRST_MAGNITUDE, _NEAR_MAGNITUDE, _MOST_TRIES = 7.0, 0.3, 3
_RECORDS = "The stations and the vertical records, as the method {} uses them."


@dataclass
class _Attempt:
    """What became of one method: "done", "failed" or "not run"."""

    status: str
    reason: str = ""
    files: Mapping[str, bytes | str] = field(default_factory=dict)
    shown: Sequence[Table] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.files["result.json"])


def run_auto(job: Job, out: Path, scheduler: str | None) -> bool:
    """Review, run, write and print. False if no method gave a result."""
    if job.search:
        raise InputError("--search: maps one method's misfit, so name that method in place of auto")
    check_folder(out)
    changes = _changes_by_method(job.changes)
    for method, own in changes.items():
        run.check(method, replace(job, changes=own))
    with ExitStack() as stack:
        if scheduler is not None:
            stack.enter_context(use_executor(stack.enter_context(cluster(scheduler))))
        event = _Event(job, changes, out)
        event.run_all()
    summary = event.write()
    print("", _text(summary["summary"]), f"The report is {out / 'report.html'}", sep="\n")
    return any(each.status == "done" for each in event.attempts.values())


def _changes_by_method(changes: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """``METHOD.KEY`` is for one method, and rules over ``KEY``, which is for all that have it."""
    chosen = str(changes.get("methods") or ",".join(_ORDER)).lower().replace(" ", "").split(",")
    keys = sorted((key for key in changes if key != "methods"), key=lambda key: "." in key)
    for name in (*chosen, *(key.partition(".")[0] for key in keys if "." in key)):
        if name not in METHODS:
            raise InputError(f"--set: the method {name!r} is unknown; {suggestion(name, METHODS)}")
    by_method: dict[str, dict[str, Any]] = {name: {} for name in _ORDER if name in chosen}
    known = {name: settings_class(name).model_fields for name in by_method}
    for key in keys:
        method, _, name = key.rpartition(".")
        takers = [m for m in by_method if m == method or (not method and name in known[m])]
        if not (takers or method):
            every = {"methods"}.union(*known.values())
            raise InputError(f"setting {key}: no such setting; {suggestion(key, sorted(every))}")
        for each in takers:
            by_method[each][name] = changes[key]
    return by_method


class _Event:
    """One earthquake on its way through the methods."""

    def __init__(self, job: Job, changes: Mapping[str, Mapping[str, Any]], out: Path) -> None:
        self.asked, self.job, self.changes, self.out = job, job, changes, out
        self.attempts: dict[str, _Attempt] = {}
        self.found_by: str | None = None
        self.review: Review | None = None
        with step("reading the records"):
            self.case, self.small = job.pair()
            self.data, self.given = _data_of(self.case), self.case.event
            if self.small:
                self.small.records()

    def run_all(self) -> None:
        if self.given.planes is None and isinstance(self.data, RecordSet):
            self._find_mechanism()
        lacks = self._lacks()
        for method in _ORDER:
            if method not in self.attempts:
                lack = lacks.get(method) if method in self.changes else "left out by --set methods"
                self._keep(method, _Attempt("not run", lack) if lack else self._attempt(method))

    def _retype(self, **typed: Any) -> None:
        self.job = replace(self.asked, typed={**self.asked.typed, **typed})
        self.case = self.job.pair()[0]

    def _find_mechanism(self) -> None:
        """Windows and bands depend on the size, so a finder is run again if that was far off."""
        first = self.given.magnitude or _FIRST_MAGNITUDE
        for method in (each for each in _FINDERS if each in self.changes):
            magnitude = first
            self._retype(magnitude=magnitude)
            if self._lacks().get(method):
                continue
            for _ in range(_MOST_TRIES):
                attempt = self._attempt(method)
                if attempt.status != "done" or self.asked.typed.get("magnitude"):
                    break
                assumed, magnitude = magnitude, round(attempt.summary["magnitude"], 2)
                if abs(magnitude - assumed) < _NEAR_MAGNITUDE or not 0 < magnitude < 9.9:
                    break
                self._retype(magnitude=magnitude)
            self._keep(method, attempt)
            if attempt.status == "done" and attempt.summary["reliable"]:
                plane = [round(v, 1) for v in attempt.summary["planes"][0].values()]
                self._retype(mechanism=plane, magnitude=magnitude)
                self.found_by = method
                return
        self._retype()

    def _lacks(self) -> dict[str, str]:
        """Why each method that the data do not suit is not run. One left in doubt is tried."""
        case, lacks = self.case, {}
        with step("reviewing the records"), suppress(InputError):
            self.review = review(case, egf=self.small, method=self._reviewing_method())
            unsuited = (each for each in suitability(self.review) if each.answer == "no")
            lacks = {each.method: "; ".join(each.reasons) for each in unsuited}
        if case.manifest and case.manifest.mantle_replica:  # which the review of body waves misses
            lacks = {method: why for method, why in lacks.items() if method not in ("cmt", "depth")}
        if not case.serves("body"):
            body = ("subevents", "mechanism", "mrf", "egf")
            lacks |= dict.fromkeys(body, "the case has no body waves")
        if case.event.planes is None:
            lack = "the event has no mechanism, and no reliable one was found; give --mechanism"
            lacks |= dict.fromkeys(("mechanism", "mrf"), lack)
        if not (self.small or case.egf or isinstance(self.data, TimeFunctionSet)):
            lacks["egf"] = "there is no small event to serve as the EGF"
        return lacks

    def _reviewing_method(self) -> str | None:
        if not self.case.serves("body"):
            return "depth"
        paired = self.small or self.case.egf or isinstance(self.data, TimeFunctionSet)
        return None if self.case.event.planes else "egf" if paired else "subevents"

    def _attempt(self, method: str) -> _Attempt:
        small = self.job.small if method in ("mrf", "egf") else None
        job = replace(self.job, small=small, changes=self.changes[method])
        start = time.monotonic()
        try:
            with step(method):
                files, shown = run.produce(method, job)
        except InputError as error:
            return _Attempt("failed", _less_source(str(error), self.case, job.source))
        except Exception as error:  # a fault in one method must not cost the others' results
            return _Attempt("failed", printable(f"{type(error).__name__}: {error}"))
        return _Attempt("done", f"{time.monotonic() - start:.0f} s", files, shown)

    def _keep(self, method: str, attempt: _Attempt) -> None:
        """Written at once, so that an interruption loses only the method that was running."""
        self.attempts[method], folder = attempt, self.out / method
        if attempt.files:
            run.store(folder, attempt.files)
            doubt = "" if attempt.summary["reliable"] else ", but not reliable"
            print(f"{method}: done in {attempt.reason}{doubt}", flush=True)
            attempt.reason = ""
        else:
            if stale := files_of_run(folder):
                write_folder(folder, {}, outdated=[*stale, "result.json"])
            print(f"{method}: {attempt.status}", flush=True)

    def write(self) -> dict[str, Any]:
        """The report, the summary and ``result.json``, which is returned."""
        done = {name: each.summary for name, each in self.attempts.items() if each.files}
        others = {k: (v.status, v.reason) for k, v in self.attempts.items() if k not in done}
        kinds = {each["data"] for each in done.values()} or {data_kind(self.data.synthetic)}
        words = summarise(self.given, done, others, self.found_by, "synthetic" in kinds)
        used = list(dict.fromkeys(id for each in done.values() for id in each["used"]))
        dropped = {item["id"]: item for each in done.values() for item in each["dropped"]}
        pictures, quality = self._review_shown()
        summary: dict[str, Any] = {
            "format": RESULT_FORMAT,
            "method": "auto",
            "source": self.asked.source,
            "egf": self.asked.small,
            "options": Overrides.typed(**self.asked.typed).summary(),
            "data": data_kind("synthetic" in kinds),
            "event": self.given.summary(),
            "reliable": is_reliable(words.warnings),
            "warnings": words.warnings,
            "summary": {"lead": words.lead, **words.sections},
            "mechanism_from": self.found_by or ("given" if self.given.planes else None),
            "methods": {
                name: {"status": each.status, "reason": each.reason}
                | ({"reliable": done[name]["reliable"], "folder": name} if name in done else {})
                for name, each in self.attempts.items()
            },
            "notices": list(self.data.notices),
            "settings": {name: each["settings"] for name, each in done.items()},
            "used": used,
            "dropped": [item for id, item in dropped.items() if id not in used],
            "versions": versions(),
            "files": sorted([*pictures, "report.html", "summary.txt"]),
        }
        page = render(
            "auto.html",
            summary=summary,
            name=self.given.name or self.case.title,
            lead=words.lead,
            sections=words.sections,
            methods=self._methods_table(done),
            quality=quality,
            figures=[
                (name, picture, _RECORDS.format(self.review and self.review.method))
                for name, picture in pictures.items()
            ],
            runs=[_parts(self.attempts[name]) for name in done],
        )
        result = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        texts = {"summary.txt": _text(summary["summary"]), "report.html": page}
        run.store(self.out, {**pictures, **texts, "result.json": result})
        return summary

    def _review_shown(self) -> tuple[dict[str, bytes], Table | None]:
        with step("drawing the records"), suppress(InputError):
            if self.review:
                picture = png(record_plots.overview(self.review), 120)
                return {"records.png": picture}, record_plots.quality_table(self.review)
        return {}, None

    def _methods_table(self, done: Mapping[str, Any]) -> Table:
        rows = [
            (
                name,
                "reliable" if done[name]["reliable"] else "not reliable",
                f"{len(done[name]['used'])} windows",
            )
            if name in done
            else (name, each.status, each.reason)
            for name, each in self.attempts.items()
        ]
        return Table(("method", "outcome", ""), rows)


def _data_of(case: Case) -> RecordSet | TimeFunctionSet:
    return case.data("body" if case.serves("body") else "long-period")


def _less_source(message: str, case: Case, source: str) -> str:
    for name in (str(case.path.absolute()), str(case.path), source, case.name):
        message = message.removeprefix(f"{name}: ")
    return printable(message)


def _parts(attempt: _Attempt) -> dict[str, Any]:
    pictures: dict[str, Any] = {k: v for k, v in attempt.files.items() if k.endswith(".png")}
    return parts_of(attempt.summary, attempt.shown, pictures)


def _text(sections: Mapping[str, Any]) -> str:
    lines = [textwrap.fill(sections["lead"], 100)]
    for heading, said in sections.items():
        if heading != "lead" and said:
            indents: dict[str, Any] = {"initial_indent": "- ", "subsequent_indent": "  "}
            lines += ["", heading, *(textwrap.fill(each, 100, **indents) for each in said)]
    return "\n".join(map(printable, "\n".join(lines).splitlines())) + "\n"
