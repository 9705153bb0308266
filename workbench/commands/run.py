"""``workbench run``: one method on one case, into a folder."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from workbench.cases.case import Case
from workbench.cases.overrides import Overrides
from workbench.cases.saved_picks import RunPicks, holding_picks
from workbench.commands import search
from workbench.commands.executors import cluster
from workbench.commands.methods.job import Job, Outcome, say
from workbench.commands.page import report_page
from workbench.commands.provenance import data_hashes, versions
from workbench.display import Solved
from workbench.errors import InputError
from workbench.io.exports import RESULT_FORMAT, check_folder, files_of_run, frame_text, write_folder
from workbench.io.picks import Picks
from workbench.plots.figure import png
from workbench.plots.tables import Table
from workbench.progress import step
from workbench.solve.parallel import use_executor
from workbench.storage import file_sha256

_DPI = 150


def run(
    method: str,
    source: str,
    small: str | None,
    typed: Mapping[str, Any],
    assignments: Sequence[str],
    out: Path,
    scheduler: str | None = None,
    searched: Sequence[str] = (),
) -> None:
    """Run a method, and write figures, tables and ``result.json``.

    ``typed`` holds the units, mechanism, magnitude and sensor, as `load_case` takes them.
    ``searched`` has the words of ``--search``.
    """
    carry_out(
        method, Job(source, small, typed, parse_changes(assignments), searched), out, scheduler
    )


def carry_out(
    method: str, job: Job, out: Path, scheduler: str | None, picks: RunPicks | None = None
) -> dict[str, Any]:
    """Run, write and print. Returns what ``result.json`` holds."""
    check_folder(out)
    check(method, job)
    with step(method), ExitStack() as stack:
        if scheduler is not None:
            stack.enter_context(use_executor(stack.enter_context(cluster(scheduler))))
        files, shown = produce(method, job, picks)
    earlier = store(out, files)

    summary = json.loads(files["result.json"])
    print(*shown, sep="\n\n")
    for notice in summary["notices"]:
        print(f"Notice: {notice}")
    print(f"{len(summary['used'])} used, {len(summary['dropped'])} left out.")
    print(f"Results are in {out}" + (f"; the earlier ones moved to {earlier}" if earlier else ""))
    return summary


def check(method: str, job: Job) -> None:
    """Refuse bad settings and options before anything is read."""
    import_module(f"workbench.commands.methods.{method}").Settings(**job.changes)
    Overrides.typed(**job.typed)


def produce(
    method: str, job: Job, picks: RunPicks | None = None
) -> tuple[dict[str, bytes | str], Sequence[Table]]:
    """A run's files by name, ``result.json`` last, and its tables for printing.

    ``picks`` stand in for those that are saved with the case.
    """
    picks = picks or RunPicks()
    with holding_picks(picks):
        grid = search.posed(method, job) if job.search else None
        outcome: Outcome = import_module(f"workbench.commands.methods.{method}").run(job)
        outcome = search.with_search(outcome, grid) if grid else outcome
    case = outcome.case

    say("drawing")
    options = Overrides.typed(**job.typed).summary()
    summary = {
        "format": RESULT_FORMAT,
        "method": method,
        "version": version("source-workbench"),
        "source": job.source,
        "egf": job.small,
        **options,
        "options": options,  # a method may put its own magnitude over the typed one
        "earth_model": case and case.earth.name,
        **outcome.summary,
        "record_picks": {k: asdict(v) for k, v in (picks.on_records or Picks()).by_name.items()},
        "published": _published(case, method),
        "data_hashes": input_hashes(method, job),
        "versions": versions(),
    }
    summary.setdefault("picks", {})
    pictures = {name: png(each, _DPI) for name, each in outcome.figures.items()}
    files: dict[str, bytes | str] = {**pictures, **outcome.tables, **outcome.exports}
    if isinstance(outcome.result, Solved) and case and not summary["settings"].get("durations"):
        files["windows.csv"] = frame_text(outcome.result.to_dataframe("windows"), ".10g")
    summary["files"] = sorted([*files, "report.html"])
    files["report.html"] = report_page(summary, outcome.shown, pictures)
    files["result.json"] = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    return files, outcome.shown


def input_hashes(method: str, job: Job) -> dict[str, str]:
    """The hashes of a job's files. Those of a separate small event start with ``egf:``."""
    hashes, table = {}, job.changes.get("durations")
    if method == "egf" and job.is_table:
        table = job.source
    else:
        case, small = job.pair()
        hashes = data_hashes(case)
        if small:
            hashes |= {f"egf:{name}": digest for name, digest in data_hashes(small).items()}
    if table and (digest := file_sha256(Path(table))):
        hashes[Path(table).name] = digest
    return hashes


def store(out: Path, files: Mapping[str, bytes | str]) -> Path | None:
    """Write a run's files. Those of an earlier run move to the folder that is returned."""
    return write_folder(out, files, outdated=files_of_run(out))


def parse_changes(assignments: Sequence[str]) -> dict[str, str | None]:
    """The settings that ``--set`` names."""
    changes: dict[str, str | None] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: write it as KEY=VALUE")
        changes[key.lower()] = (
            None if value.lower() in ("auto", "none", "null") else value.strip('"')
        )
    return changes


def _published(case: Case | None, method: str) -> dict[str, Any] | None:
    if case is None or case.published is None:
        return None
    values = {key: value.text for key, value in case.published.of(method).items()}
    return {"citation": case.published.citation, "values": values}
