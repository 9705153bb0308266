"""``workbench run egf``."""

from pathlib import Path

from workbench.cases.case import Case
from workbench.cases.overrides import Overrides
from workbench.commands.methods import exports
from workbench.commands.methods.job import Job, Outcome, say
from workbench.methods import egf, mrf
from workbench.methods.egf import report
from workbench.methods.mrf import report as mrf_report
from workbench.plots import egf as plots
from workbench.plots import mrf_figures, mrf_tables

Settings = egf.Settings


def run(job: Job) -> Outcome:
    """From records, or from a table of durations."""
    changes = job.changes
    if job.is_table:
        plane = Overrides.typed(**job.typed).mechanism
        return _outcome(egf.from_durations(job.source, Settings(**changes), plane=plane), None)
    case, small = job.pair()
    settings = egf.Settings.of(case).replace(**changes)
    if settings.durations:
        folder = case.path.parent if case.manifest and "durations" not in changes else Path()
        return _outcome(egf.from_durations(folder / settings.durations, settings, case=case), case)
    say("deconvolving")
    return _outcome(egf.analyse(egf.deconvolve(case, settings, egf=small)), case)


def _outcome(result: egf.Result, case: Case | None) -> Outcome:
    figures = {"overview.png": plots.overview(result)}
    summary = {**report.summary(result), "second_moments": None, "finite_fault": None}
    shown = [
        plots.result_table(result, case.published if case else None),
        plots.fits_table(result),
    ]
    files = exports.of_egf(result)
    if result.functions and result.functions.small:
        figures["damping.png"] = plots.damping(result.functions)
    if result.functions and result.planes and result.settings.finite_fault:
        fault = mrf.analyse(result.moment_rates(), progress=say)
        figures["finite_fault.png"] = mrf_figures.overview(fault)
        of_fault = exports.of_mrf(fault) | mrf_report.tables(fault)
        files |= {k: v for k, v in of_fault.items() if k.startswith(("slip.", "slip-points."))}
        repeated = ("data", "event", "used", "dropped", "picks", "notices")
        summary["finite_fault"] = {
            k: v for k, v in mrf_report.summary(fault).items() if k not in repeated
        }
        summary["second_moments"] = mrf_report.summary(fault)["second_moments"]
        shown += [mrf_tables.verdict_table(fault), mrf_tables.result_table(fault)]
    return Outcome(case, summary, figures, report.tables(result), shown, files, result)
