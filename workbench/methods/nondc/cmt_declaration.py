"""The method ``cmt``, as the rest of the workbench knows it."""

from functools import partial
from typing import Any

from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import KUGE_KAWAKATSU_1992
from workbench.methods.nondc.centroid import FEWEST_STATIONS, WIDEST_GAP_DEG
from workbench.methods.nondc.cmt import prepare_cmt, solve_cmt
from workbench.methods.nondc.cmt_bands import CmtData, cmt_windows, long_period_records
from workbench.methods.nondc.cmt_checks import RULES
from workbench.methods.nondc.cmt_problem import CmtProblem
from workbench.methods.nondc.settings import CmtSettings
from workbench.processing.windows import Windows

_LEAST_MAGNITUDE = 5.5


def _prepare(request: Request) -> CmtData:
    return prepare_cmt(request.case, request.settings, request.replica)


def _windows(request: Request) -> UnderPicks:
    records = long_period_records(request.case, request.replica)
    return partial(cmt_windows, records, request.settings)


def _drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    event = request.case.event
    magnitude = event.tensor.magnitude if event.tensor else event.magnitude
    if magnitude is None or magnitude >= _LEAST_MAGNITUDE:
        return []
    return [
        f"The magnitude is {magnitude:.1f}. Below {_LEAST_MAGNITUDE}, waves of these long periods "
        "seldom rise above the noise."
    ]


METHOD = Method(
    title="Centroid moment tensor from long-period waves",
    description=(
        "Long-period seismograms are inverted for a deviatoric moment tensor and its "
        "centroid, with synthetic seismograms from normal-mode summation. The errors of "
        "the tensor follow Kuge and Kawakatsu (1992), with a jackknife over the stations "
        "added."
    ),
    references=(KUGE_KAWAKATSU_1992,),
    settings=CmtSettings,
    prepare=_prepare,
    solve=solve_cmt,
    needs=Needs(
        windows="a usable long-period window",
        stations=FEWEST_STATIONS,
        gap_deg=WIDEST_GAP_DEG,
        drawbacks=_drawbacks,
    ),
    rules=RULES,
    headlines=("magnitude", "epsilon", "depth_km", "variance_reduction"),
    windows=_windows,
    problem=CmtProblem,
    finds_mechanism=True,
)
