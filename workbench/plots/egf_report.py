"""The figures and further tables in a report of the method ``egf``."""

from workbench.cases.case import Case
from workbench.methods.egf import Result
from workbench.plots import egf, mrf_figures, mrf_report
from workbench.plots.report_parts import Captioned, ReportParts

_OF_PULSES = (
    "The pulses with their onsets, peaks and ends, the correlation for every rupture direction, "
    "the regression along the best one, and the slip along the line source."
)
_OF_TABLE = "The correlation for every rupture direction, and the regression along the best one."


def report_parts(result: Result, case: Case | None) -> ReportParts:
    """The line source, the deconvolution of one window, and the finite fault."""
    functions = result.functions
    caption = _OF_PULSES if functions else _OF_TABLE
    figures = [Captioned("overview.png", egf.overview(result), caption)]
    if functions and functions.small:
        caption = "The window that fits best, deconvolved by each of the four solvers."
        figures.append(Captioned("damping.png", egf.damping(functions), caption))
    if fault := result.finite_fault:
        caption = f"The same pulses are inverted here for a finite fault. {mrf_report.OVERVIEW}"
        figures.append(Captioned("finite_fault.png", mrf_figures.overview(fault), caption))
    return ReportParts(figures, [("Each measure of the pulses", egf.fits_table(result))])
