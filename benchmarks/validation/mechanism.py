"""The waveform inversion with a changing mechanism, on real records and known sources."""

import numpy as np
from support.tonga import FAR_EDGE_NED_KM, FIRST, LAST

from benchmarks.validation.reference import recorded
from workbench import load_case
from workbench.cases.case import Case
from workbench.methods import location, mechanism
from workbench.methods.mechanism.experiments import resolution_test
from workbench.plots.mechanism import recovery_table, result_table


def _model(case: Case, *, replica: bool = False, max_regions: int | None = None) -> mechanism.Model:
    settings = mechanism.Settings(max_regions=max_regions)
    result = mechanism.analyse(mechanism.cut_waveforms(case, settings, replica=replica), settings)
    print("", result_table(result, case.published), sep="\n")
    print(
        f"{len(result.waveforms.stations)} stations; "
        f"variance reduction {result.model.variance_reduction:.2f}"
    )
    if replica:
        print(f"the input's speed: {case.manifest.replica.rupture_velocity_km_s} km/s")
    return result.model


def records() -> None:
    """The recorded cases."""
    _model(illapel := recorded("illapel-2015"))
    if slip := illapel.published_slip():
        along_km = np.average(slip.along_strike_km, weights=slip.slip_m)
        print(f"the published slip's centre is {along_km:.0f} km along strike")
    print("\nWith max_regions=12", end="")
    _model(illapel, max_regions=12)
    _model(recorded("bolivia-1994"))


def replicas() -> None:
    """A replica whose mechanism changes, and one whose mechanism does not."""
    model = _model(case := load_case("tonga-1994"), replica=True)
    print(f"the input's mechanisms: {FIRST}, then {LAST}")
    ends = {"slip": model.end_ned_km}
    for name, last in (("true", LAST), ("found", model.last_mechanism)):
        picked = location.pick_durations(case, last_mechanism=last, replica=True)
        end = location.end_of_rupture(case, picked)
        ends[f"durations, given the {name} last mechanism"] = end.offset_ned_km
    for name, end_ned_km in ends.items():
        miss_km = np.linalg.norm(end_ned_km - FAR_EDGE_NED_KM)
        print(f"the end by {name}: {miss_km:.1f} km from the middle of the far edge")
    _model(load_case("tonga-1996"), replica=True)


def paper_tests() -> None:
    """McGuire et al.'s resolution tests 1 and 2."""
    case = load_case("tonga-1994")
    tests = [resolution_test(case, n, regional=used) for n in (1, 2) for used in (True, False)]
    print(recovery_table(tests))
    print("the totals before eq. 4:", ", ".join(f"{t.model.weights.sum():.2f}" for t in tests))


PARTS = records, replicas, paper_tests
