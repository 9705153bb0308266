"""``workbench rerun``: repeat the run that a ``result.json`` records, and compare the two."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from workbench.cases.saved_picks import RunPicks
from workbench.commands.run import run_method
from workbench.declarations.method import Method
from workbench.errors import InputError
from workbench.io.picks import Pick, Picks
from workbench.io.readers.formats import is_picks
from workbench.io.text import printable, read_text
from workbench.methods.registry import method_named
from workbench.results.result import Result
from workbench.runs.combined import AUTO
from workbench.runs.differences import changed_keys
from workbench.runs.job import Job
from workbench.runs.loading import parsed_summary, summary_path
from workbench.runs.stored_findings import typed_options

Summary = Mapping[str, Any]


def rerun(path: Path, source: str | None, out: Path, scheduler: str | None) -> bool:
    """Whether the numbers came out the same. ``source`` is where the data are now, if moved."""
    path = summary_path(path)
    earlier = parsed_summary(path, read_text(path))
    try:
        method, job, search = _recorded_run(earlier, source)
        picks = _recorded_picks(earlier, method)
        all_recorded = picks.on_records is not None
        result = run_method(method, job, out, scheduler=scheduler, search=search, picks=picks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    _print_circumstances(earlier, result.summary, all_recorded)
    changed = changed_keys(earlier, result)
    _print_values(earlier, result, changed)
    if changed:
        print(f"The result differs from {path} in {printable(', '.join(changed))}.")
    else:
        print(f"The result is the same as in {path}.")
    return not changed


def _recorded_run(earlier: Summary, source: str | None) -> tuple[Method, Job, list[str]]:
    """The method, its job and the words of ``--search``."""
    if earlier["method"] == AUTO:
        raise InputError("sums up several methods; repeat each from its own subfolder")
    method = method_named(earlier["method"])
    try:
        options = typed_options(earlier)
        if plane := options.get("mechanism"):
            options["mechanism"] = [plane["strike"], plane["dip"], plane["rake"]]
        if sensor := options.get("sensor"):
            options["sensor"] = [sensor["period_s"], sensor["damping"]]
        job = Job(
            source=source or earlier["source"],
            egf=earlier.get("egf"),
            options=options,
            changes={**method.former_settings, **earlier["settings"]},
            replica=bool(earlier.get("replica")),
        )
        search = [str(word) for word in dict(earlier.get("map", {})).get("words", ())]
        job.overrides  # noqa: B018  (refuses options that load_case does not take)
    except KeyError as error:
        raise InputError(f"is not a result of workbench run: it has no {error}") from None
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(f"is not a result of workbench run: {error}") from None
    if not isinstance(job.source, str) or not isinstance(job.egf, str | None):
        raise InputError("source and egf must be text")
    return method, job, search


def _recorded_picks(earlier: Summary, method: Method) -> RunPicks:
    """What is left as None is read from its file: a result without ``record_picks`` may lack it."""

    def under(key: str) -> Picks | None:
        if key not in earlier:
            return None
        try:
            return Picks(TypeAdapter(dict[str, Pick]).validate_python(earlier[key]))
        except ValidationError as error:
            first = error.errors()[0]
            where = " ".join(map(str, (key, *first["loc"])))
            raise InputError(printable(f"{where}: {first['msg']}")) from None

    picks = RunPicks(on_records=under("record_picks"))
    if method.own_picks == "of lag":
        picks.of_lag = under("picks")
    elif method.own_picks == "on records" and picks.on_records is None:
        picks.on_records = under("picks")
    hashes = earlier.get("data_hashes")
    had_no_file = isinstance(hashes, dict) and not any(is_picks(Path(name)) for name in hashes)
    if had_no_file and picks.on_records is None:
        picks.on_records = Picks()
    return picks


def _print_circumstances(earlier: Summary, now: Summary, picks_were_recorded: bool) -> None:
    """Name each file and version that has changed."""
    lists_every_file = "file_hashes" in earlier  # an earlier release hashed fewer
    for key in ("data_hashes", "versions"):
        if not isinstance(then := earlier.get(key), dict):
            continue
        for name in sorted(then.keys() | now[key].keys()):
            of_picks = is_picks(Path(name))
            if then.get(name) == now[key].get(name):
                continue
            if name in then or lists_every_file or of_picks:
                note = " (the recorded picks were used)" if of_picks and picks_were_recorded else ""
                print(f"Changed since then: {printable(name)}{note}")


def _print_values(earlier: Summary, result: Result, changed: list[str]) -> None:
    for key in changed:
        quantity, then = result.quantities.get(key), earlier[key]
        if quantity and isinstance(then, int | float):
            print(
                f"The {quantity.label} was {quantity.of(then).text_with_unit}, and is {quantity}."
            )
