"""The method ``mrf``, as the rest of the workbench knows it."""

from typing import Any

from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import ANTOLIK_1999
from workbench.methods.mrf.analysis import analyse, moment_rate_functions
from workbench.methods.mrf.checks import RULES
from workbench.methods.mrf.problem import MrfProblem
from workbench.methods.mrf.settings import Settings
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.pulses.rates import MomentRates
from workbench.processing.windows import Windows
from workbench.results.rules import AZIMUTH_GAP, STATIONS


def _prepare(request: Request) -> MomentRates:
    return moment_rate_functions(
        request.case, request.settings, egf=request.egf, replica=request.replica
    )


def _windows(request: Request) -> UnderPicks:
    return PulseSet.of(request.case, request.settings, request.egf, request.replica).windows


def _drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    has_egf = request.egf or request.case.egf
    used = [each.window for each in windows.used]
    if not has_egf and any(getattr(each, "has_depth_phases", False) for each in used):
        return ["Depth phases overlap the direct waves."]
    return []


METHOD = Method(
    title="Finite-fault inversion of moment rate functions",
    description=(
        "Body waves are deconvolved to moment rate functions, which are inverted for "
        "smoothed, non-negative slip on a plane behind a circular rupture front, "
        "following Antolik et al. (1999). Unless the setting joint is false, the onset, "
        "attenuation and noise of each record are fitted together with the slip."
    ),
    references=(ANTOLIK_1999,),
    settings=Settings,
    prepare=_prepare,
    solve=analyse,
    needs=Needs(
        windows="a usable pulse",
        stations=int(STATIONS.limit),
        gap_deg=float(AZIMUTH_GAP.limit),
        mechanism=True,
        drawbacks=_drawbacks,
    ),
    rules=RULES,
    headlines=("plane_resolved", "rupture_velocity_km_s", "variance_reduction", "stress_drop_mpa"),
    windows=_windows,
    problem=MrfProblem,
    takes_egf=True,
    former_settings={"joint": False},
    own_picks="on records",
)
