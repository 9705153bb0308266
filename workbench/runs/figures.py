"""The figures of a report: a method's special ones, or else the drawings that any result has."""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

from matplotlib.axes import Axes

from workbench.draw import common as draw
from workbench.errors import InputError
from workbench.plots.figure import Picture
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

_GENERAL: tuple[tuple[Callable[[Result, Axes], Axes], str], ...] = (
    (draw.slip, "Slip on the fault, seen from the hanging wall."),
    (draw.moment_rate, "The moment rate."),
    (draw.beachball, "The moment tensor, on the lower hemisphere."),
    (draw.fits, "The data in black and their fits in orange, each pair scaled to its peak."),
    (draw.search, "The misfit over what was searched."),
    (draw.stations, "The stations that were used, by azimuth and distance from the epicentre."),
)


def report_parts(result: Result) -> ReportParts:
    """The figures and the further tables of a result's report."""
    if module := _SPECIAL.get(result.method):
        case = result.provenance.case if result.provenance else None
        return import_module(f"workbench.plots.{module}").report_parts(result, case)
    figures = []
    for drawing, caption in _GENERAL:
        figure = Picture(figsize=(7, 4.5), layout="constrained")
        with suppress(InputError):  # the result lacks this part
            drawing(result, figure.add_subplot())
            figures.append(Captioned(f"{drawing.__name__}.png", figure, caption))
    return ReportParts(figures)
