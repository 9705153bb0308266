"""The finite-fault inversion of P and SH waveforms, on real records and known sources."""

import json
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from support.tonga import FAR_EDGE_NED_KM, FIRST, LAST

from benchmarks.validation.reference import data_set, recorded
from workbench import load_case
from workbench.cases.case import Case
from workbench.methods import location, mechanism
from workbench.methods.mechanism.experiments import resolution_test
from workbench.plots.mechanism import recovery_table, result_table
from workbench.processing.centroid import centroid_offset_km
from workbench.results.slip_history import SlipHistory
from workbench.results.table import Table
from workbench.solve.directions import bearing_deg
from workbench.source.scaling import crack_stress_drop_mpa
from workbench.source.second_moments import second_moments
from workbench.synthetics.replica import replica_source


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
    print("the totals before eq. 4:", ", ".join(f"{t.model.moment_ratio:.2f}" for t in tests))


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
        f"{model.moment_ratio:.2f}",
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


_RUPTURES = ("thrust-a", "strike-a", "deep-a")
_REPLICAS = ("tonga-1994", "tonga-1996", "japan-sea-1994", "flores-sea-1996", "luzon-1985")


def _true_measures(
    offsets_ned_km: NDArray[np.float64],
    starts_s: NDArray[np.float64],
    moments_nm: NDArray[np.float64],
    rise_s: float,
) -> dict[str, float]:
    """The quantities of points that each slip once, taken to be as a triangle."""
    triangle = SlipHistory.single(len(starts_s), window_s=rise_s, ramp=0.5)
    shares = moments_nm / moments_nm.sum()
    times_s = np.linspace(0, starts_s.max() + rise_s, 500)
    released = shares @ triangle.completed(times_s - starts_s[:, None])
    moments = second_moments(
        offsets_ned_km,
        starts_s,
        shares,
        moments_nm.sum(),
        pulse_variance_s2=triangle.window_variance_s2,
    )
    north_km, east_km, down_km = shares @ offsets_ned_km
    return {
        "inverted_moment_nm": moments_nm.sum(),
        "duration_s": np.interp(0.95, released, times_s),
        "centroid_time_s": shares @ starts_s + rise_s / 2,
        "centroid_north_km": north_km,
        "centroid_east_km": east_km,
        "centroid_down_km": down_km,
        "centroid_distance_km": np.hypot(north_km, east_km),
        "second_moment_length_km": moments.length_km,
        "second_moment_width_km": moments.width_km,
        "second_moment_duration_s": moments.duration_s,
    }


def rupture_truth(name: str) -> dict[str, float]:
    """The true quantities of a rupture with a complete wavefield, by their keys."""
    folder = data_set("fullwave")
    truth = json.loads((folder / f"{name}.truth.json").read_text())
    points = np.genfromtxt(folder / f"{name}.truth.csv", delimiter=",", names=True)
    found = _true_measures(
        offsets_ned_km=np.c_[points["north_km"], points["east_km"], points["down_km"]],
        starts_s=points["onset_s"],
        moments_nm=points["moment_nm"],
        rise_s=truth["rise_time_s"],
    )
    for key in ("rupture_velocity_km_s", "area_km2", "peak_slip_m", "mean_slip_m"):
        found[key] = truth[key]
    found["stress_drop_mpa"] = crack_stress_drop_mpa(truth["moment_nm"], truth["area_km2"])
    return found


def replica_truth(name: str) -> dict[str, float]:
    """The same of a case's replica, without what needs cells."""
    case = load_case(name)
    replica = case.manifest.replica
    parts = replica_source(case.event, case.stations, replica, name)
    found = _true_measures(
        offsets_ned_km=np.concatenate([part.offsets_ned_km for part in parts]),
        starts_s=np.concatenate([part.times_s for part in parts]),
        moments_nm=np.concatenate([part.shares * part.tensor.moment_nm for part in parts]),
        rise_s=parts[0].rise_time_s,
    )
    return found | {"rupture_velocity_km_s": replica.rupture_velocity_km_s}


def _coverage(
    results: Mapping[str, mechanism.Result], truths: Mapping[str, Mapping[str, float]]
) -> Table:
    """Each 90% range beside the truth, and how many hold it."""
    rows = []
    for key in next(iter(truths.values())):
        cells = []
        held = 0
        for name, result in results.items():
            quantity = result.quantities[key]
            true = truths[name][key]
            held += quantity.low <= true <= quantity.high
            cells.append(f"{quantity.range_text} for {quantity.written(true)}")
        rows.append([quantity.heading, f"{held} of {len(results)}", *cells])
    return Table(("90% range, for the truth", "held", *results), rows)


def ruptures() -> None:
    """Complete wavefields of known ruptures (synthetic)."""
    results = {name: _folder(f"fullwave/{name}") for name in _RUPTURES}
    print(Table(_HEADER, [_headline(name, result) for name, result in results.items()]))
    print()
    print(_coverage(results, {name: rupture_truth(name) for name in results}))


def replica_ranges() -> None:
    """The 90% ranges on the replicas of deep earthquakes (synthetic)."""
    results = {
        name: mechanism.analyse(mechanism.cut_waveforms(load_case(name), replica=True))
        for name in _REPLICAS
    }
    print(_coverage(results, {name: replica_truth(name) for name in results}))


PARTS = records, shallow, ruptures, replicas, replica_ranges, paper_tests
