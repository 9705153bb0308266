"""The waveform inversion with a changing mechanism, on real records and known sources."""

import json
from collections.abc import Sequence

import numpy as np
from support.tonga import FAR_EDGE_NED_KM, FIRST, LAST

from benchmarks.validation.reference import data_set, recorded
from workbench import load_case
from workbench.cases.case import Case
from workbench.methods import location, mechanism
from workbench.methods.mechanism.experiments import resolution_test
from workbench.plots.mechanism import recovery_table, result_table
from workbench.processing.centroid import centroid_offset_km
from workbench.results.table import Table
from workbench.results.wording import figures
from workbench.solve.directions import bearing_deg
from workbench.source.scaling import crack_stress_drop_mpa


def _model(case: Case, *, replica: bool = False) -> mechanism.Model:
    settings = mechanism.Settings()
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


def _place(offset_ned_km: Sequence[float], depth_km: float) -> str:
    level_km, toward = np.hypot(*offset_ned_km[:2]), bearing_deg(np.asarray(offset_ned_km))
    return f"{level_km:.0f} km toward {toward:.0f}°, {depth_km + offset_ned_km[2]:.0f} km deep"


def _headline(name: str, result: mechanism.Result) -> list[str]:
    model, event = result.model, result.waveforms.event
    least = {n: min(each.misfit for each in models) for (n, _), models in result.curves.items()}
    change = f"{model.first_mechanism} to {model.last_mechanism}"
    return [
        name + ("" if result.reliable else ", not reliable"),
        f"{model.fault.plane}, {result.verdict.word}",
        f"{model.misfit:.3f}; {least[3 - result.plane_number]:.3f}",
        change if result.mechanism_changes else "none",
        _place(model.centroid_ned_km, event.depth_km),
        _place(centroid_offset_km(event), event.depth_km),
        f"{model.weights.sum():.2f}",
    ]


_HEADER = (
    *("records", "plane", "misfit; the other plane's", "change of mechanism"),
    *("centroid", "the reference's", "moment ratio"),
)


def _folder(name: str, **changes: object) -> mechanism.Result:
    case = load_case(data_set(name), units=None if name == "kaikoura2016" else "displacement")
    return mechanism.analyse(mechanism.cut_waveforms(case, mechanism.Settings(**changes)))


def shallow() -> None:
    """Recorded shallow earthquakes, against Global CMT's centroid."""
    rows = [_headline(n, _folder(n)) for n in ("kaikoura2016", "denali2002", "charliegibbs2015")]
    alive = _folder("charliegibbs2015", exclude="ANTO,WCI,TRQA,BILL,SLBS")
    print(Table(_HEADER, [*rows, _headline("the same, less its dead stations", alive)]))


def ruptures() -> None:
    """Complete wavefields of known ruptures (synthetic)."""
    rows, spans = [], []
    for name in ("thrust-a", "strike-a", "deep-a"):
        result = _folder(f"fullwave/{name}")
        truth = json.loads((data_set("fullwave") / f"{name}.truth.json").read_text())
        truth["length_km"] = truth["second_moment_length_km"]
        truth["stress_drop_mpa"] = crack_stress_drop_mpa(truth["moment_nm"], truth["area_km2"])
        rows.append(_headline(name, result))
        cells = (
            f"{figures(low)}-{figures(high)} for {figures(truth[key])}"
            for key, (low, high) in result.ranges.items()
        )
        spans.append([name, *cells])
    print(Table(_HEADER, rows))
    print()
    header = "speed (km/s)", "area (km²)", "stress drop (MPa)", "second-moment length (km)"
    print(Table(("90% range, for the truth", *header), spans))


PARTS = records, shallow, ruptures, replicas, paper_tests
