"""The figures of a report: the page that every result has, and a method's special ones."""

from importlib import import_module

from workbench.draw.pages import nodal_planes, page
from workbench.plots.report_parts import Captioned, ReportParts
from workbench.results.result import Result

_SPECIAL = {
    "mrf": "mrf_report",
    "egf": "egf_report",
    "mechanism": "mechanism_report",
    "subevents": "subevent_report",
    "cmt": "cmt_report",
    "depth": "depth_report",
}
"""The modules of ``plots`` whose ``report_parts`` draw a paper's own figures. None is required."""

_PAGE = (
    "The result on one page. Data are black and the model is orange. On a fault, the star is the "
    "hypocentre, the cross is the centroid, and dotted lines are the rupture front; arrows on the "
    "map show the motion of the hanging wall."
)
_PLANES = (
    "The best slip on each nodal plane, on one scale, and both models' fits. Each plane has "
    "station terms of its own, and the data are drawn with those of the first."
)


def report_parts(result: Result) -> ReportParts:
    """The figures of a result's report, its page first, and any further tables."""
    case = result.provenance.case if result.provenance else None
    figures = [Captioned("figure.png", page(result), _PAGE)]
    if len(result.plane_models) > 1:
        figures.append(Captioned("planes.png", nodal_planes(result), _PLANES))
    if result.method not in _SPECIAL:
        return ReportParts(figures)
    own = import_module(f"workbench.plots.{_SPECIAL[result.method]}").report_parts(result, case)
    return ReportParts([*figures, *own.figures], own.tables)
