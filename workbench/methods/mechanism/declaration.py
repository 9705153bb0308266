"""The method ``mechanism``, as the rest of the workbench knows it."""

from typing import Any

from workbench.cases.saved_picks import picked_seismograms
from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import MCGUIRE_1997
from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.methods.mechanism.analysis import analyse
from workbench.methods.mechanism.checks import RULES
from workbench.methods.mechanism.cutting import cut_waveforms, cutter_of
from workbench.methods.mechanism.problem import MechanismProblem
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Waveforms
from workbench.processing.pulses.extraction import WINDOW_DURATIONS
from workbench.processing.windows import Windows

_USUAL_STATIONS = 10
_FEWEST_CYCLES = 1.5


def _prepare(request: Request) -> Waveforms:
    return cut_waveforms(request.case, request.settings, replica=request.replica)


def _windows(request: Request) -> UnderPicks:
    records, _ = picked_seismograms(request.case, request.replica, wanted=False)
    return cutter_of(records, request.case.earth, request.settings).windows


def _drawbacks(request: Request, windows: Windows[Any]) -> list[str]:
    if not windows.used:
        return []
    longest_s = max(each.trace.length_s for each in windows.used)
    duration_s = request.settings.duration_s or longest_s / WINDOW_DURATIONS
    cycles = duration_s * windows.lowpass_hz
    if cycles >= _FEWEST_CYCLES:
        return []
    return [
        f"The source lasts only {cycles:.1f} periods of the low-pass corner, and "
        f"{_FEWEST_CYCLES:g} are needed to see any detail of the rupture."
    ]


METHOD = Method(
    title="Finite-fault inversion of P and SH waveforms",
    description=(
        "P and SH waveforms are inverted for smoothed, non-negative slip on a plane, "
        "following McGuire et al. (1997). The mechanism may differ between regions of the "
        "fault where the data require it, and each station has a time shift and a gain."
    ),
    references=(MCGUIRE_1997,),
    settings=Settings,
    prepare=_prepare,
    solve=analyse,
    needs=Needs(
        windows="usable, calibrated direct waves",
        stations=_USUAL_STATIONS,
        gap_deg=WIDE_GAP_DEG,
        mechanism=True,
        drawbacks=_drawbacks,
    ),
    rules=RULES,
    headlines=(
        "plane_resolved",
        "rupture_velocity_km_s",
        "variance_reduction",
        "stress_drop_mpa",
        "turn_deg",
    ),
    windows=_windows,
    problem=MechanismProblem,
)
