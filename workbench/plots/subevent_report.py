"""The figures and the further table in a report of the method ``subevents``."""

from workbench.cases.case import Case
from workbench.methods.nondc import SubeventResult
from workbench.plots import nondc
from workbench.plots.nondc_tables import rival_fits_table
from workbench.plots.report_parts import Captioned, ReportParts


def report_parts(result: SubeventResult, case: Case | None) -> ReportParts:
    """The reported subevents, their errors, the long-period tensor, and the rival fits."""
    figures = [
        Captioned(
            "overview.png",
            nondc.subevent_overview(result),
            "The subevents are shown with their P rays, ε and its 90% range. Below them are their "
            "time functions, the place of the second if there is one, and each window's fit.",
        ),
        Captioned(
            "bands.png",
            nondc.four_bands(subevents=result),
            "Each inversion's tensor is shown above its ε and the 90% range of ε.",
        ),
        Captioned("confidence.png", nondc.confidence(subevents=result), nondc.CONFIDENCE_CAPTION),
    ]
    if result.long_period:
        caption = (
            "One tensor is fitted to P and SH at long periods. It is shown with its time function, "
            "the misfit against depth, and each window's fit."
        )
        figures.append(Captioned("long_period.png", nondc.long_period_fits(result), caption))
    return ReportParts(figures, [("Rival fits", rival_fits_table(result))])
