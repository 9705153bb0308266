"""``workbench run cmt``."""

from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import nondc
from workbench.methods.nondc import report
from workbench.plots import nondc as plots

Settings = nondc.CmtSettings


def run(job: Job) -> Outcome:
    """Each band's inversion and the figures."""
    case = job.case()
    settings = Settings.of(case).replace(**job.changes)
    say("summing modes")
    result = nondc.invert_cmt(case, settings)
    figures = {
        "overview.png": plots.four_bands(result),
        "waveforms.png": plots.cmt_fits(result),
        "confidence.png": plots.confidence(result),
    }
    if result.single_stations:
        figures["stations.png"] = plots.single_stations(result)
    summary, shown = report.cmt_summary(result), [plots.cmt_table(result, case.published)]
    files = exports.of_cmt(result)
    return Outcome(case, summary, dict(figures), report.cmt_tables(result), shown, files, result)
