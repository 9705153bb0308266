"""``workbench run subevents``."""

from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import nondc
from workbench.methods.nondc import report
from workbench.plots import nondc as plots

Settings = nondc.SubeventSettings


def run(job: Job) -> Outcome:
    """The broadband and long-period inversions, and their figures."""
    case = job.case()
    settings = Settings.of(case).replace(**job.changes)
    say("fitting P and SH")
    result = nondc.invert_subevents(case, settings)
    figures = {
        "overview.png": plots.subevent_overview(result),
        "bands.png": plots.four_bands(subevents=result),
        "confidence.png": plots.confidence(subevents=result),
    }
    if result.long_period:
        figures["long_period.png"] = plots.long_period_fits(result)
    summary, shown = report.subevent_summary(result), [plots.subevent_table(result, case.published)]
    files = exports.of_subevents(result)
    return Outcome(
        case, summary, dict(figures), report.subevent_tables(result), shown, files, result
    )
