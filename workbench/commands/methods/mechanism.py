"""``workbench run mechanism``."""

from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import mechanism
from workbench.methods.mechanism import report
from workbench.plots import mechanism as plots

Settings = mechanism.Settings


def run(job: Job) -> Outcome:
    """The whole search and its figures."""
    case = job.case()
    settings = Settings.of(case).replace(**job.changes)
    say("cutting P and SH windows")
    result = mechanism.analyse(mechanism.cut_waveforms(case, settings), settings, say)
    figures = {"overview.png": plots.overview(result)}
    if published := case.published_slip():
        figures["published.png"] = plots.beside_published(result.model, published)
    shown = [plots.result_table(result, case.published), plots.checks_table(result)]
    files = exports.of_mechanism(result)
    return Outcome(
        case, report.summary(result), figures, report.tables(result), shown, files, result
    )
