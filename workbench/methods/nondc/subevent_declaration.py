"""The method ``subevents``, as the rest of the workbench knows it."""

from typing import Any

from workbench.cases.case import seismograms
from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import KUGE_KAWAKATSU_1992
from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.methods.nondc.body_waves import cutter_of
from workbench.methods.nondc.settings import SubeventSettings
from workbench.methods.nondc.subevent_checks import RULES
from workbench.methods.nondc.subevent_problem import SubeventProblem
from workbench.methods.nondc.subevents import SubeventData, prepare_subevents, solve_subevents
from workbench.processing.duration import expected_duration_s
from workbench.processing.windows import Windows

_FEWEST_CYCLES = 1.5


def _prepare(request: Request) -> SubeventData:
    return prepare_subevents(request.case, request.settings, request.replica)


def _windows(request: Request) -> UnderPicks:
    case = request.case
    records = seismograms(case, case.replica() if request.replica else case.data())
    return cutter_of(records, case.earth, request.settings).windows


def _drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    event = request.case.event
    duration_s = request.settings.duration_s or expected_duration_s(event, request.case.name)
    cycles = duration_s * windows.lowpass_hz
    if cycles >= _FEWEST_CYCLES:
        return []
    return [
        f"The band holds only {cycles:.1f} cycles in the source's duration, and {_FEWEST_CYCLES} "
        "are needed to tell subevents apart."
    ]


METHOD = Method(
    title="Subevents and their moment tensors from P and SH waves",
    description=(
        "Broadband P and SH waveforms are inverted for one or more point sources, each "
        "with a deviatoric moment tensor, a time function and a place, following Kuge and "
        "Kawakatsu (1992)."
    ),
    references=(KUGE_KAWAKATSU_1992,),
    settings=SubeventSettings,
    prepare=_prepare,
    solve=solve_subevents,
    needs=Needs(
        windows="usable, calibrated direct waves",
        stations=8,
        gap_deg=WIDE_GAP_DEG,
        drawbacks=_drawbacks,
    ),
    rules=RULES,
    headlines=("magnitude", "epsilon", "variance_reduction"),
    windows=_windows,
    problem=SubeventProblem,
    finds_mechanism=True,
)
