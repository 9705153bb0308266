"""The figures and further tables in a report of the method ``depth``."""

from workbench.cases.case import Case
from workbench.methods.depth import Result
from workbench.plots import depth, depth_tables
from workbench.plots.report_parts import Captioned, ReportParts


def report_parts(result: Result, case: Case | None) -> ReportParts:
    """The scan over depth, the records, the spectra, and the source's finiteness."""
    figures = [
        Captioned(
            "overview.png",
            depth.overview(result),
            "The excitation and the misfit against depth, the mechanism, and the fit to the "
            "spectra at the middle period.",
        ),
        Captioned(
            "trains.png",
            depth.trains(result.spectra),
            "The filtered records against distance. The windows that were used are in colour.",
        ),
        Captioned(
            "spectra.png",
            depth.spectra(result),
            "The source spectra against azimuth and their fit, at the shortest, middle and "
            "longest periods.",
        ),
        Captioned(
            "finiteness.png",
            depth.finiteness(result),
            "The scans for the source process time and for the fault, how far the fault's effect "
            "stands above the error, and each model's misfit against depth.",
        ),
    ]
    table = depth_tables.finiteness_table(result, case.published if case else None)
    return ReportParts(figures, [("The depth under each model of finiteness", table)])
