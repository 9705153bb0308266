"""The method ``depth``, as the rest of the workbench knows it."""

from functools import partial
from typing import Any

from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import ZHANG_KANAMORI_1988
from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.methods.depth.analysis import analyse
from workbench.methods.depth.checks import RULES, STATIONS, listed_depth_km
from workbench.methods.depth.inversion import DEEPEST_KM
from workbench.methods.depth.measurement import mantle_records, measure_spectra, train_windows
from workbench.methods.depth.problem import DepthProblem
from workbench.methods.depth.settings import Settings
from workbench.methods.depth.spectra import Spectra
from workbench.processing.windows import Windows

_USUAL_MAGNITUDE = 6.5


def _prepare(request: Request) -> Spectra:
    return measure_spectra(request.case, request.settings, replica=request.replica)


def _windows(request: Request) -> UnderPicks:
    return partial(train_windows, mantle_records(request.case, request.replica), request.settings)


def _obstacle(request: Request) -> str:
    depth_km = listed_depth_km(request.case.event)
    if depth_km <= DEEPEST_KM:
        return ""
    return (
        f"The source is {depth_km:.0f} km deep. Below {DEEPEST_KM:g} km, overtones rival the "
        "fundamental mode and bias the depth."
    )


def _drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    event = request.case.event
    magnitude = event.tensor.magnitude if event.tensor else event.magnitude
    if magnitude is None or magnitude >= _USUAL_MAGNITUDE:
        return []
    return [
        f"The magnitude is only {magnitude:.1f}. Below about {_USUAL_MAGNITUDE}, surface waves of "
        "these periods seldom stand above the noise."
    ]


METHOD = Method(
    title="Centroid depth from long-period surface waves",
    description=(
        "The complex spectra of long-period surface waves are corrected for propagation "
        "and for the finiteness of the source, and inverted for a moment tensor at each "
        "trial depth, following Zhang and Kanamori (1988)."
    ),
    references=(ZHANG_KANAMORI_1988,),
    settings=Settings,
    prepare=_prepare,
    solve=analyse,
    needs=Needs(
        windows="a usable long-period surface wave train",
        stations=int(STATIONS.limit),
        gap_deg=WIDE_GAP_DEG,
        obstacle=_obstacle,
        drawbacks=_drawbacks,
    ),
    rules=RULES,
    headlines=("magnitude", "depth_km", "variance_reduction"),
    windows=_windows,
    problem=DepthProblem,
)
