"""The figures in a report of the method ``cmt``."""

from workbench.cases.case import Case
from workbench.methods.nondc import CmtResult
from workbench.plots import nondc
from workbench.plots.report_parts import Captioned, ReportParts


def report_parts(result: CmtResult, case: Case | None) -> ReportParts:
    """Each band's tensor, its fits and its errors, and the tensors of single stations."""
    figures = [
        Captioned(
            "overview.png",
            nondc.four_bands(result),
            "Each band's tensor is shown above its ε and the 90% range of ε.",
        ),
        Captioned(
            "waveforms.png",
            nondc.cmt_fits(result),
            "Each band's records are shown with their fits, in order of azimuth.",
        ),
        Captioned("confidence.png", nondc.confidence(result), nondc.CONFIDENCE_CAPTION),
    ]
    if result.single_stations:
        caption = (
            "Each three-component station gives a tensor alone, in order of azimuth. One station "
            "has no scatter to measure, so these ranges come from its misfit only."
        )
        figures.append(Captioned("stations.png", nondc.single_stations(result), caption))
    return ReportParts(figures)
