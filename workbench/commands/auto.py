"""``workbench run auto``: every method that suits the data, and one report."""

import time
from pathlib import Path

from workbench.commands.executors import working_on
from workbench.errors import InputError
from workbench.io.result_folder import check_folder
from workbench.runs.auto import changes_by_method, failure, run_all
from workbench.runs.auto_summary import Attempt
from workbench.runs.job import Job
from workbench.runs.saving import CombinedWriter


def run_auto(job: Job, out: Path, scheduler: str | None) -> bool:
    """Run, write and print. False if no method gave a result."""
    check_folder(out)
    for name in changes_by_method(job.changes):
        check_folder(out / name)
    writer = CombinedWriter(out)
    started = time.monotonic()

    def finish(name: str, attempt: Attempt) -> Attempt:
        """Draw at once, so that the summary knows of a method whose figures failed."""
        nonlocal started
        try:
            writer.add(name, attempt.result)
        except InputError:
            raise
        except Exception as error:  # a fault in one method's figures must not stop the others
            attempt = failure(error)
            writer.add(name, None)
        words = attempt.status
        if attempt.result:
            words += f" in {time.monotonic() - started:.0f} s"
            words += "" if attempt.result.reliable else ", but not reliable"
        print(f"{name}: {words}", flush=True)
        started = time.monotonic()
        return attempt

    with working_on(scheduler):
        result = run_all(job, finish)
    writer.close(result)
    print(f"\n{result}\nThe report is {out / 'report.html'}")
    return bool(result.results)
