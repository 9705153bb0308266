"""``workbench run``: one method on one case, into a folder."""

from collections.abc import Sequence
from pathlib import Path

from workbench.cases.saved_picks import RunPicks, holding_picks
from workbench.commands.executors import working_on
from workbench.commands.search import MapRequest
from workbench.declarations.method import Method
from workbench.errors import InputError
from workbench.io.result_folder import check_folder, write_result
from workbench.progress import step
from workbench.results.result import Result
from workbench.results.wording import counted, sentence
from workbench.runs.files import files_of
from workbench.runs.job import Job, solve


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
    files = None
    map_error: Exception | None = None
    with step(method.name), working_on(scheduler):
        if wanted_map:
            with holding_picks(picks):
                wanted_map.check(method, job.request(method))
        result = solve(method, job, picks)
        if wanted_map:
            try:
                with holding_picks(picks):
                    mapped, figure = wanted_map.added_to(result, method, job.request(method))
                files = files_of(mapped, [figure])
                result = mapped
            except Exception as error:  # it is raised once the result is safe
                map_error = error
                note = sentence(f"the map that was asked for could not be made: {error}")
                result = result.with_parts(notes=(*result.notes, note))
        files = files or files_of(result)
    earlier = write_result(out, files)

    print(result.table())
    for notice in result.inputs.notices:
        print(f"Note: {notice}")
    used = counted(len(result.inputs.used), "window")
    print(f"The result rests on {used}; {len(result.inputs.dropped)} were left out.")
    print(f"Results are in {out}" + (f"; the earlier ones moved to {earlier}" if earlier else ""))
    if isinstance(map_error, InputError):
        cause = str(map_error).removesuffix(".")
        raise InputError(f"{cause}. The result is in {out}, without the map") from map_error
    if map_error:
        raise map_error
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
