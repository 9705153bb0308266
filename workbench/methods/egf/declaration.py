"""The method ``egf``, as the rest of the workbench knows it."""

from pathlib import Path
from typing import Any

from workbench.cases.overrides import Overrides
from workbench.declarations.method import Method, Needs, Request, UnderPicks
from workbench.declarations.references import KRAEVA_2004
from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.io.picks import Picks
from workbench.methods.egf import checks, fault_part
from workbench.methods.egf.analysis import analyse, check_usable, saved_lag_picks
from workbench.methods.egf.functions import RelativeFunctions
from workbench.methods.egf.measures import measured_with
from workbench.methods.egf.preparation import PairSet, deconvolve
from workbench.methods.egf.problem import EgfProblem
from workbench.methods.egf.result import Result
from workbench.methods.egf.settings import Settings
from workbench.methods.egf.typed import from_durations
from workbench.processing.windows import Windows

_STATIONS_FOR_DIP = 6


def _prepare(request: Request) -> RelativeFunctions | Result:
    """A table of durations needs no more than reading, so it gives its result at once."""
    if request.settings.durations:
        return from_durations(_table_path(request), request.settings, case=request.case)
    functions = deconvolve(request.case, request.settings, egf=request.egf, replica=request.replica)
    check_usable(functions)
    return functions


def _table_path(request: Request) -> Path:
    """A path that the manifest gives counts from the manifest's folder."""
    path = request.settings.durations
    if request.case.manifest and path == Settings.of(request.case).durations:
        return request.case.path.parent / path
    return Path(path)


def _solve(prepared: RelativeFunctions | Result, settings: Settings) -> Result:
    result = prepared if isinstance(prepared, Result) else analyse(prepared, settings)
    _ = result.quantities  # so that the run, and not its first reader, fits the finite fault
    return result


def _from_table(path: Path, settings: Settings, overrides: Overrides) -> Result:
    return from_durations(path, settings, plane=overrides.mechanism)


def _windows(request: Request) -> UnderPicks:
    pairs = PairSet.of(request.case, request.settings, request.egf, request.replica)

    def windows(picks: Picks) -> Windows[Any]:
        """Less those whose deconvolved pulse is no use, under the picks in seconds of lag."""
        found = pairs.windows(picks)
        if not found.used:
            return found
        functions = pairs.functions(picks)
        lag_picks = saved_lag_picks(functions)
        flags = {}
        for trace in functions.traces:
            if dropped := measured_with(functions, trace, lag_picks).dropped:
                flags[dropped.id] = {dropped.kind: dropped.detail}
        return found.screened(lambda used: [flags.get(each.id, {}) for each in used])

    return windows


_OWN_NAMES = {rule.name for rule in checks.RULES}

METHOD = Method(
    title="Rupture directivity from an empirical Green's function",
    description=(
        "The apparent durations of the source pulses are regressed on the rays' slowness "
        "at the source, which gives the direction, length and velocity of a unilateral "
        "rupture, following Kraeva (2004). Pulses from seismograms are found by "
        "regularized deconvolution of a small event's records."
    ),
    references=(KRAEVA_2004,),
    settings=Settings,
    prepare=_prepare,
    solve=_solve,
    needs=Needs(windows="a usable pulse", stations=_STATIONS_FOR_DIP, gap_deg=WIDE_GAP_DEG),
    rules=(*checks.RULES, *(rule for rule in fault_part.RULES if rule.name not in _OWN_NAMES)),
    headlines=("azimuth_deg", "dip_from_down_deg", "length_km", "duration_s"),
    windows=_windows,
    problem=EgfProblem,
    takes_egf=True,
    own_picks="of lag",
    from_table=_from_table,
)
