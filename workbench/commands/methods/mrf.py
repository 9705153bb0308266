"""``workbench run mrf``."""

from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import mrf
from workbench.methods.mrf import report
from workbench.plots import mrf_figures, mrf_resolution, mrf_tables

Settings = mrf.Settings


def run(job: Job) -> Outcome:
    """The whole analysis and its figures."""
    case, small = job.pair()
    settings = mrf.Settings.of(case).replace(**job.changes)
    say("making moment rate functions")
    result = mrf.analyse(mrf.moment_rate_functions(case, settings, egf=small), settings, say)
    seismicity = case.seismicity()
    figures = {
        "overview.png": mrf_figures.overview(result, seismicity),
        "smoothing.png": mrf_figures.smoothing(result),
        "setting.png": mrf_figures.setting(result.rates, seismicity, result.model),
    }
    if result.draws:
        figures["slip_ranges.png"] = mrf_resolution.slip_uncertainty(result)
    if published := case.published_slip():
        figures["published.png"] = mrf_figures.beside_published(result.model, published)
    shown = [mrf_tables.result_table(result, case.published)]
    files = exports.of_mrf(result)
    return Outcome(
        case, report.summary(result), figures, report.tables(result), shown, files, result
    )
