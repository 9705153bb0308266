"""The figures in a report of the method ``mrf``."""

from workbench.cases.case import Case
from workbench.methods.mrf import Result
from workbench.plots import mrf_figures, mrf_resolution
from workbench.plots.report_parts import Captioned, ReportParts

OVERVIEW = (
    "The best model: slip on the fault, the moment rate functions and their fits, the rays on the "
    "focal sphere, and the variance against rupture velocity on each nodal plane."
)


def report_parts(result: Result, case: Case | None) -> ReportParts:
    """The best model, the choice of smoothing, the setting, and how well slip is known."""
    seismicity = case.seismicity() if case else None
    figures = [
        Captioned("overview.png", mrf_figures.overview(result, seismicity), OVERVIEW),
        Captioned(
            "smoothing.png",
            mrf_figures.smoothing(result),
            "The trade-off between roughness and misfit, and how well each smoothing predicts "
            "stations that were left out.",
        ),
        Captioned(
            "setting.png",
            mrf_figures.setting(result.rates, seismicity, result.model),
            "The stations, and a vertical section through the rupture.",
        ),
    ]
    if result.draws:
        caption = "How well each cell's slip is known, from the resampled inversions."
        figures.append(
            Captioned("slip_ranges.png", mrf_resolution.slip_uncertainty(result), caption)
        )
    if case and (published := case.published_slip()):
        caption = "This slip model beside the published one, on the same scales."
        figure = mrf_figures.beside_published(result.model, published)
        figures.append(Captioned("published.png", figure, caption))
    return ReportParts(figures)
