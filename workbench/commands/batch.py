"""``workbench batch``: one method on many sources, a folder each, and one table."""

import glob
import hashlib
import json
import os
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle

from workbench.cases.case import list_cases
from workbench.commands import executors
from workbench.commands.batch_table import table_of
from workbench.commands.run import parse_changes
from workbench.declarations.method import Method
from workbench.errors import InputError
from workbench.io.own_output import BATCH_TABLE, REQUEST
from workbench.io.readers.archives import archive_stem
from workbench.io.result_folder import check_folder, settle, write_beside, write_result
from workbench.io.text import printable
from workbench.methods.registry import method_named, method_names, register
from workbench.results.origin import plain_name
from workbench.runs.files import Files, files_of
from workbench.runs.job import Job, input_hashes, solve
from workbench.runs.versions import versions
from workbench.solve.parallel import core_count

Made = Files | str
"""An event's files, or why there are none."""

_one_at_a_time = threading.Lock()  # a Dask worker may have threads, and matplotlib allows one


def batch(
    method_name: str,
    sources: Sequence[str],
    typed: Mapping[str, Any],
    assignments: Sequence[str],
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
) -> bool:
    """Run what is not yet done, write the table, and say whether every source gave a result.

    The work goes to ``executor``, or else to Dask's ``scheduler``, or else to local processes.
    """
    check_folder(out)
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: give 1 or more")
    changes = parse_changes(assignments)
    method = method_named(method_name)
    Job("", None, typed, changes).check(method)
    jobs = {name: Job(source, None, typed, changes) for name, source in _named(sources).items()}
    requests: dict[str, str] = {}
    outcomes: dict[str, dict[str, Any] | str] = {}

    def tell(name: str, outcome: dict[str, Any] | str, words: str) -> None:
        outcomes[name] = outcome
        words = f"failed: {outcome}" if isinstance(outcome, str) else words
        with suppress(BrokenPipeError):  # the work goes on when nobody reads
            print(f"[{len(outcomes)}/{len(jobs)}] {name}: {words}", flush=True)

    for name, job in jobs.items():
        try:
            check_folder(out / name)
            settle(out / name)
            requests[name] = _request(method, job)
        except InputError as error:
            tell(name, printable(str(error)), "")
            continue
        if result := _finished(out / name, requests[name]):
            tell(name, result, "done before")

    waiting = {name: job for name, job in jobs.items() if name not in outcomes}
    for name, made in _work(method, waiting, workers, scheduler, executor):
        if not isinstance(made, str):
            try:
                write_result(out / name, {REQUEST: requests[name].encode(), **made})
            except InputError as error:
                made = _cause(error)
        tell(name, made if isinstance(made, str) else json.loads(made["result.json"]), "done")

    text, shown = table_of(
        method, [(name, str(jobs[name].source), outcomes[name]) for name in jobs]
    )
    write_beside(out, BATCH_TABLE, text.encode())
    print(f"\n{shown}\nThe table is {out / BATCH_TABLE}")
    if failed := sum(isinstance(each, str) for each in outcomes.values()):
        print(
            f"workbench: {failed} of {len(jobs)} failed; see {out / BATCH_TABLE}", file=sys.stderr
        )
    return not failed


def _request(method: Method, job: Job) -> str:
    """All that a result depends on. An event is run again if any of it has changed."""
    request: dict[str, Any] = {
        "method": method.name,
        "source": job.source,
        "small": job.egf,
        "typed": job.options,
        "changes": job.changes,
        "search": [],
        "data_hashes": input_hashes(method, job),
        "versions": versions(),
    }
    return json.dumps(request, indent=2, sort_keys=True)


def _expanded(sources: Sequence[str]) -> Iterator[str]:
    """Sources with their wildcards expanded, which the shells of Windows leave to the program."""
    for source in filter(None, sources):
        pattern = os.path.expanduser(source.replace("\\", "/"))  # noqa: PTH111  (never raises)
        matches = [] if os.path.lexists(pattern) else glob.glob(pattern, recursive=True)  # noqa: PTH207
        yield from sorted(matches) or [source]


def _named(sources: Sequence[str]) -> dict[str, str]:
    """Sources as any process finds them, by the names of their folders."""
    shipped, stems = {case.name for case in list_cases()}, {}
    for source in _expanded(sources):
        if source.lower() in shipped:
            stems[source.lower()] = source.lower()
            continue
        path = Path(source.replace("\\", "/"))
        path = (path.expanduser() if path.parts[:1] == ("~",) else path).resolve()
        path = path.parent if path.name.lower() == "manifest.toml" and path.is_file() else path
        stems[str(path)] = plain_name(path.name if path.is_dir() else archive_stem(path))
    if not stems:
        raise InputError("batch: no source is named")
    counts = Counter([BATCH_TABLE, *(stem.lower() for stem in stems.values())])

    def name(source: str, stem: str) -> str:
        mark = hashlib.sha256(source.encode(errors="replace")).hexdigest()[:8]
        return stem if counts[stem.lower()] == 1 else f"{stem}-{mark}"

    return {name(source, stem): source for source, stem in stems.items()}


def _finished(folder: Path, request: str) -> dict[str, Any] | None:
    """The result in a folder, if it is whole and answers this very request."""
    try:
        result = json.loads((folder / "result.json").read_bytes())
        whole = all((folder / name).is_file() for name in result["files"])
        return result if whole and (folder / REQUEST).read_bytes() == request.encode() else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _work(
    method: Method,
    jobs: Mapping[str, Job],
    workers: int | None,
    scheduler: str | None,
    executor: Executor | None,
) -> Iterator[tuple[str, Made]]:
    if not jobs:
        return
    if executor:
        yield from _gather(executor, method, jobs)
    elif scheduler is not None:
        with executors.cluster(scheduler) as remote:
            yield from _gather(remote, method, jobs)
    else:
        lost: list[str] = []
        with executors.processes(min(workers or core_count(), len(jobs), 61)) as pool:
            yield from _gather(pool, method, jobs, lost)
        for name in lost:  # one death breaks a whole pool; alone, only the culprit fails again
            with executors.processes(1) as pool:
                yield from _gather(pool, method, {name: jobs[name]})


def _gather(
    executor: Executor, method: Method, jobs: Mapping[str, Job], lost: list[str] | None = None
) -> Iterator[tuple[str, Made]]:
    declaration = cloudpickle.dumps(method)  # a worker does not know a method that was added here

    def submit(job: Job) -> Future[Made]:
        try:
            return executor.submit(_make, declaration, job)
        except BrokenExecutor as error:  # a worker died before all were handed over
            failed: Future[Made] = Future()
            failed.set_exception(error)
            return failed

    names = {submit(job): name for name, job in jobs.items()}
    try:
        for future in as_completed(names):
            name = names.pop(future)
            try:
                made = future.result()
            except (Exception, CancelledError) as error:
                if lost is not None and isinstance(error, BrokenExecutor):
                    lost.append(name)
                    continue
                made = _cause(error)
            yield name, made
    finally:
        for future in names:
            future.cancel()


def _make(declaration: bytes, job: Job) -> Made:
    """Runs on a worker, and writes no result: a worker's death leaves nothing half done."""
    try:
        method = cloudpickle.loads(declaration)
        with _one_at_a_time:
            if method.name not in method_names():
                register(method)
            return files_of(solve(method, job))
    except Exception as error:
        return _cause(error)


def _cause(error: BaseException) -> str:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return printable(f"{kind}{error}")
