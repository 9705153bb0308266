"""The figures in a report of the method ``mechanism``."""

from workbench.cases.case import Case
from workbench.methods.mechanism import Result
from workbench.plots import mechanism
from workbench.plots.report_parts import Captioned, ReportParts

OVERVIEW = (
    "The figure shows the best model's slip, coloured by mechanism and for a shallow source also "
    "on a map. Beside it are the nodal planes, the source time function and the misfit against the "
    "velocity of the front. Below are each window's data in black and its fit in orange."
)
PUBLISHED = "This slip model is shown beside the published one, on the same scales."


def report_parts(result: Result, case: Case | None) -> ReportParts:
    """The best model, and beside it the published one if the case has any."""
    figures = [Captioned("overview.png", mechanism.overview(result), OVERVIEW)]
    if case and (published := case.published_slip()):
        figure = mechanism.beside_published(result.model, published)
        figures.append(Captioned("published.png", figure, PUBLISHED))
    return ReportParts(figures)
