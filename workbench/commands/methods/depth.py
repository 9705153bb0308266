"""``workbench run depth``."""

from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import depth
from workbench.methods.depth import report
from workbench.plots import depth as plots
from workbench.plots import depth_tables

Settings = depth.Settings


def run(job: Job) -> Outcome:
    """The whole analysis and its figures."""
    case = job.case()
    settings = depth.Settings.of(case).replace(**job.changes)
    say("measuring spectra")
    result = depth.analyse(depth.measure_spectra(case, settings))
    figures = {
        "overview.png": plots.overview(result),
        "trains.png": plots.trains(result.spectra),
        "spectra.png": plots.spectra(result),
        "finiteness.png": plots.finiteness(result),
    }
    shown = [
        depth_tables.result_table(result, case.published),
        depth_tables.finiteness_table(result, case.published),
    ]
    files = exports.of_depth(result)
    return Outcome(
        case, report.summary(result), figures, report.tables(result), shown, files, result
    )
