"""Every method that an earthquake's records suit, in turn."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from workbench.arguments import plain
from workbench.cases.case import Case
from workbench.cases.hashes import data_hashes
from workbench.declarations.method import Method
from workbench.errors import InputError, suggestion
from workbench.io.records import RecordSet
from workbench.io.text import printable
from workbench.io.time_functions import TimeFunctionSet
from workbench.methods.registry import all_methods, method_named
from workbench.progress import step
from workbench.results import glossary
from workbench.results.check import Rule, Severity
from workbench.results.inputs import Inputs, Provenance
from workbench.results.result import Result
from workbench.reviews.review import Review, review
from workbench.runs import agreement
from workbench.runs.auto_summary import Attempt, summarise
from workbench.runs.combined import AUTO, CombinedResult
from workbench.runs.job import Job, UnsuitableData, solve, source_name
from workbench.runs.versions import versions
from workbench.source.tensor import NodalPlane

Finish = Callable[[str, Attempt], Attempt]
"""Is given each method's name and attempt as that ends, and returns the attempt that counts."""

ANY_RELIABLE = Rule(
    name="reliable results",
    measure="number of methods that gave a reliable result",
    needs="at least",
    limit=1,
    severity=Severity.RELIABILITY,
    failure="No method gave a reliable result.",
    written="{:.0f}",
)
RULES = (ANY_RELIABLE, *agreement.RULES)

_FIRST_MAGNITUDE = 7.0
_NEAR_MAGNITUDE = 0.3
_LARGEST_MAGNITUDE = 9.9
_MOST_TRIES = 3


def run_all(job: Job, finish: Finish = lambda name, attempt: attempt) -> CombinedResult:
    """Run the methods that the job's setting ``methods`` allows, and sum them up."""
    survey = _Survey(job, changes_by_method(job.changes), finish)
    survey.run()
    return survey.combined()


def changes_by_method(changes: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Each chosen method's own settings, checked. ``METHOD.KEY`` rules over ``KEY``."""
    typed = plain(changes.get("methods")) or [each.name for each in all_methods()]
    names = typed.split(",") if isinstance(typed, str) else typed
    wanted = {method_named(str(name).strip().lower()).name for name in names}
    chosen = [each for each in all_methods() if each.name in wanted]
    by_method: dict[str, dict[str, Any]] = {each.name: {} for each in chosen}
    for key in sorted(changes.keys() - {"methods"}, key=lambda key: "." in key):
        prefix, _, name = key.rpartition(".")
        if prefix:
            takers = [each for each in chosen if each is method_named(prefix)]
        else:
            takers = [each for each in chosen if name in each.settings.model_fields]
        if not (takers or prefix):
            known = {"methods"}.union(*(each.settings.model_fields for each in chosen))
            raise InputError(f"setting {key}: no such setting; {suggestion(key, sorted(known))}")
        for method in takers:
            by_method[method.name][name] = changes[key]
    for method in chosen:
        try:
            method.settings(**by_method[method.name])
        except InputError as error:
            raise InputError(
                f"the method {method.name} refuses the {error}. To give a setting to one method "
                "alone, write it as METHOD.KEY"
            ) from None
    return by_method


class _Survey:
    """One earthquake on its way through the methods."""

    def __init__(self, job: Job, changes: Mapping[str, Mapping[str, Any]], finish: Finish) -> None:
        self.job = job
        self.changes = changes
        self.finish = finish
        self.attempts: dict[str, Attempt] = {}
        self.found_by: str | None = None
        with step("reading the records"):
            self.given, self.egf = job.cases()
            self.data = _data_of(self.given, job.replica)
            if self.egf:
                self.egf.records()
        self.case = self.given

    def run(self) -> None:
        if self.given.event.planes is None and isinstance(self.data, RecordSet):
            self._find_mechanism()
        for method in all_methods():
            if method.name not in self.attempts:
                self._keep(method, self._attempt(method, self.case))

    def _keep(self, method: Method, attempt: Attempt) -> Attempt:
        self.attempts[method.name] = self.finish(method.name, attempt)
        return self.attempts[method.name]

    def _assuming(self, **changes: Any) -> Case:
        return self.given.with_overrides(replace(self.given.overrides, **changes))

    def _find_mechanism(self) -> None:
        """Take the first reliable tensor as the event's, for the methods that need one."""
        for method in all_methods():
            if not method.finds_mechanism:
                continue
            result = self._keep(method, self._attempt_at_its_own_size(method)).result
            if result and result.reliable and (tensor := result.summed_tensor):
                plane = tensor.planes[0]
                rounded = NodalPlane(
                    round(plane.strike, 1), round(plane.dip, 1), round(plane.rake, 1)
                )
                magnitude = self.given.overrides.magnitude or round(tensor.magnitude, 2)
                self.case = self._assuming(mechanism=rounded, magnitude=magnitude)
                self.found_by = method.name
                return

    def _attempt_at_its_own_size(self, method: Method) -> Attempt:
        """Windows and bands depend on the size, so a method is run again if that was far off."""
        assumed = self.given.event.magnitude or _FIRST_MAGNITUDE
        for _ in range(_MOST_TRIES):
            attempt = self._attempt(method, self._assuming(magnitude=assumed))
            if attempt.result is None or self.given.overrides.magnitude:
                break
            found = round(attempt.result.quantities[glossary.MAGNITUDE.key].value, 2)
            if abs(found - assumed) < _NEAR_MAGNITUDE or not 0 < found < _LARGEST_MAGNITUDE:
                break
            assumed = found
        return attempt

    def _attempt(self, method: Method, case: Case) -> Attempt:
        """The method's own preparation decides whether it can run."""
        if method.name not in self.changes:
            return Attempt("not run", "The setting methods leaves it out.")
        job = Job(
            source=case,
            egf=self.egf if method.takes_egf else None,
            changes=self.changes[method.name],
            replica=self.job.replica,
        )
        try:
            if obstacle := method.obstacle(job.request(method)):
                return Attempt("not run", obstacle)
            result = solve(method, job)
            _ = result.summary  # its parts are worked out here, where a fault is caught
        except UnsuitableData as error:
            return Attempt("not run", case.reason(error))
        except InputError as error:
            return Attempt("failed", case.reason(error))
        except Exception as error:  # a fault in one method must not cost the others' results
            return failure(error)
        return Attempt("done", result=result)

    def combined(self) -> CombinedResult:
        results = {name: each.result for name, each in self.attempts.items() if each.result}
        kinds = {each.inputs.synthetic for each in results.values()} or {self.data.synthetic}
        synthetic = True in kinds
        reliable = {name: each for name, each in results.items() if each.reliable}
        comparable = {
            name: each
            for name, each in reliable.items()
            if len(kinds) == 1 or not each.inputs.synthetic
        }
        event = self.given.event
        agreed = agreement.agreement_checks(event, comparable)
        details = {
            "summary": summarise(event, self.attempts, agreed, self.found_by, synthetic),
            "mechanism_from": self.found_by or ("given" if event.planes else None),
            "methods": {name: _outcome(name, each) for name, each in self.attempts.items()},
        }
        return CombinedResult(
            AUTO,
            self._inputs(results, synthetic),
            [
                quantity.within(name, name, quantity.level)
                for name, result in reliable.items()
                for quantity in result.quantities.values()
            ],
            checks=[ANY_RELIABLE.check(len(reliable)), *agreed],
            details=details,
            results=results,
            make_review=self._review(results),
            provenance=Provenance(
                source=source_name(self.job.source),
                egf=None if self.job.egf is None else source_name(self.job.egf),
                replica=self.job.replica,
                options=self.given.overrides.summary(),
                data_hashes=data_hashes(self.given),
                versions=versions(),
            ),
        )

    def _inputs(self, results: Mapping[str, Result], synthetic: bool) -> Inputs:
        used = dict.fromkeys(id for each in results.values() for id in each.inputs.used)
        dropped = {item.id: item for each in results.values() for item in each.inputs.dropped}
        return Inputs(
            source=self.given.title,
            event=self.given.event,
            synthetic=synthetic,
            settings={name: each.inputs.settings for name, each in results.items()},
            used=tuple(used),
            dropped=tuple(item for id, item in dropped.items() if id not in used),
            notices=self.data.notices,
        )

    def _review(self, results: Mapping[str, Result]) -> Callable[[], Review | None]:
        """The records as the default method sees them, or else as one that gave a result."""
        case, egf, replica = self.case, self.egf, self.job.replica
        candidates = [None, *results] if case.event.planes else [*results, None]

        def first_possible() -> Review | None:
            for name in candidates:
                with suppress(InputError):
                    return review(case, egf=egf, replica=replica, method=name)
            return None

        return first_possible


def failure(error: Exception) -> Attempt:
    """The attempt of a method that met a fault of the program."""
    return Attempt("failed", printable(f"It raised {type(error).__name__}: {error}."))


def _outcome(name: str, attempt: Attempt) -> dict[str, Any]:
    outcome: dict[str, Any] = {"status": attempt.status, "reason": attempt.reason}
    if attempt.result:
        outcome |= {"reliable": attempt.result.reliable, "folder": name}
    return outcome


def _data_of(case: Case, replica: bool) -> RecordSet | TimeFunctionSet:
    band = "body" if case.serves("body") else "long-period"
    return case.replica(band) if replica else case.data(band)
