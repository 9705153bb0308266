"""Each method's settings and its windows. A method is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from workbench.cases.case import Case, seismograms
from workbench.cases.saved_picks import read_picks
from workbench.cases.settings import MethodSettings
from workbench.errors import InputError
from workbench.io.picks import Picks
from workbench.io.text import suggestion
from workbench.processing.pulses.preparation import PulseSet
from workbench.processing.windows import Windows

UnderPicks = Callable[[Picks], Windows[Any]]
SETTINGS = {
    "mrf": ("mrf", "Settings"),
    "egf": ("egf", "Settings"),
    "mechanism": ("mechanism", "Settings"),
    "subevents": ("nondc", "SubeventSettings"),
    "cmt": ("nondc", "CmtSettings"),
    "depth": ("depth", "Settings"),
}


def settings_class(method: str) -> type[MethodSettings]:
    """The settings of a method, by its name."""
    if method not in SETTINGS:
        raise InputError(f"method {method!r} is unknown; {suggestion(method, SETTINGS)}")
    package, name = SETTINGS[method]
    return getattr(import_module(f"workbench.methods.{package}"), name)


def windows_of(
    method: str, case: Case, settings: Any, egf: Case | None, replica: bool
) -> UnderPicks:
    """A function from picks to a method's windows. What no pick changes is done once, here."""
    if method == "mrf":
        return PulseSet.of(case, settings, egf, replica).windows
    if method == "egf":
        return _egf_windows(case, settings, egf, replica)
    if method == "cmt":
        from workbench.methods.nondc.cmt import cmt_windows, long_period_records

        records = long_period_records(case, replica)
        return lambda picks: cmt_windows(records, settings, picks)
    if method == "depth":
        from workbench.methods.depth.measurement import mantle_records, train_windows

        records = mantle_records(case, replica)
        return lambda picks: train_windows(records, settings, picks)
    from workbench.methods.mechanism import cutting
    from workbench.methods.nondc import body_waves

    cutter_of = cutting.cutter_of if method == "mechanism" else body_waves.cutter_of
    records = seismograms(case, case.replica() if replica else case.data())
    return cutter_of(records, case.earth, settings).windows


def _egf_windows(case: Case, settings: Any, egf: Case | None, replica: bool) -> UnderPicks:
    from workbench.methods.egf.analysis import measured_with, picks_file
    from workbench.methods.egf.preparation import PairSet

    pairs = PairSet.of(case, settings, egf, replica)

    def windows(picks: Picks) -> Windows[Any]:
        """Less those whose deconvolved pulse is no use, under the picks in seconds of lag."""
        if not (found := pairs.windows(picks)).used:
            return found
        functions = pairs.functions(picks)
        of_lag = read_picks(picks_file(functions), None)
        gone = (measured_with(functions, trace, of_lag).dropped for trace in functions.traces)
        flags = {each.id: {each.kind: each.detail} for each in gone if each}
        return found.screened(lambda used: [flags.get(each.id, {}) for each in used])

    return windows
