"""``workbench run``: one method on one case, into a folder."""

from collections.abc import Sequence
from pathlib import Path

from workbench.cases.saved_picks import RunPicks, holding_picks
from workbench.commands.executors import working_on
from workbench.commands.search import MapRequest
from workbench.declarations.method import Method
from workbench.errors import InputError
from workbench.io.exports import check_folder
from workbench.progress import step
from workbench.results.result import Result
from workbench.results.wording import counted
from workbench.runs.files import files_of
from workbench.runs.job import Job, solve
from workbench.runs.saving import store


def run_method(
    method: Method,
    job: Job,
    out: Path,
    *,
    scheduler: str | None = None,
    search: Sequence[str] = (),
    picks: RunPicks | None = None,
) -> Result:
    """Run a method, write its folder and print its table.

    ``search`` has the words of ``--search``. ``picks`` stand in for those saved with the case.
    """
    check_folder(out)
    job.check(method)
    wanted_map = MapRequest.parse(method, search) if search else None
    picks = picks or RunPicks()
    figures = []
    with step(method.name), working_on(scheduler):
        result = solve(method, job, picks)
        if wanted_map:
            with holding_picks(picks):
                result, figure = wanted_map.added_to(result, method, job.request(method))
            figures.append(figure)
        files = files_of(result, figures)
    earlier = store(out, files)

    print(result.table())
    for notice in result.inputs.notices:
        print(f"Note: {notice}")
    used = counted(len(result.inputs.used), "window")
    print(f"The result rests on {used}; {len(result.inputs.dropped)} were left out.")
    print(f"Results are in {out}" + (f"; the earlier ones moved to {earlier}" if earlier else ""))
    return result


def parse_changes(assignments: Sequence[str]) -> dict[str, str | None]:
    """The settings that ``--set`` names."""
    changes: dict[str, str | None] = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {assignment}: write it as KEY=VALUE")
        derived = value.lower() in ("auto", "none", "null")
        changes[key.lower()] = None if derived else value.strip('"')
    return changes
