"""Slip from moment rate functions, on real records and known sources."""

import json
import math

import numpy as np

from benchmarks.validation.reference import data_set, recorded
from workbench import list_cases, load_case
from workbench.cases.case import Case
from workbench.methods import mrf
from workbench.methods.mrf.experiments import PAPER_TESTS
from workbench.plots.mrf_tables import phase_table, result_table, verdict_table
from workbench.processing.pulses.preparation import prepare
from workbench.results.wording import figures
from workbench.source.tensor import NodalPlane
from workbench.synthetics.replica import replica_source, synthetic_records
from workbench.synthetics.station_errors import FLAWLESS


def _analysed(case: Case, *, replica: bool = False) -> mrf.Result:
    result = mrf.analyse(mrf.moment_rate_functions(case, replica=replica))
    print("", result_table(result, case.published), verdict_table(result), sep="\n")
    return result


def _pulses(rates: mrf.MomentRates) -> None:
    """Polarities before any pulse is dropped, and each pulse where there are few."""
    print(phase_table(rates))
    measured = (*rates.traces, *rates.rejected)
    for phase in dict.fromkeys(trace.phase for trace in measured):
        areas = [trace.area for trace in measured if trace.phase == phase]
        print(f"{phase}: {sum(area > 0 for area in areas)} of {len(areas)} have the right polarity")
    for trace, centroid_s in zip(rates.traces, rates.centroid_times_s, strict=True):
        if len(rates.traces) < 10:
            print(
                f"{trace.id}: {trace.area / rates.moment_nm:.2f} of the moment, centroid "
                f"{centroid_s + trace.onset_s:.1f} s after the model's time"
            )


def _events_of_the_paper() -> list[Case]:
    return [c for c in list_cases() if c.has_replica and c.published and c.published.of("mrf")]


def records() -> None:
    """The recorded cases."""
    for name in ("stgallen-2013", "bolivia-1994", "izu-2012", "sanjacinto-2013", "illapel-2015"):
        _pulses(_analysed(recorded(name)).rates)


def _recovery(case: Case) -> None:
    found_km2, true = _analysed(case, replica=True).model.area_km2, case.manifest.replica
    area_km2 = sum(math.pi / 4 * patch.length_km * patch.width_km for patch in true.patches)
    print(
        f"input: {true.plane}, {true.rupture_velocity_km_s} km/s, {area_km2:.0f} km²; "
        f"the area found is {found_km2 / area_km2:.1f} times that"
    )


def replicas() -> None:
    """The replicas of Antolik et al.'s events."""
    for case in _events_of_the_paper():
        _recovery(case)


def shallow() -> None:
    """A narrow, shallow replica, through its small event."""
    _recovery(load_case("neftegorsk-1995"))


def wavefield() -> None:
    """A deep rupture whose complete wavefield was computed by other code."""
    folder = data_set("fullwave")
    truth = json.loads((folder / "deep-a.truth.json").read_text("utf-8"))
    result = mrf.analyse(
        mrf.moment_rate_functions(load_case(folder / "deep-a", units="displacement"))
    )
    model, ranges = result.model, {**result.ranges, "width_km": result.width_bounds_km}
    truth |= {key: truth[f"second_moment_{key}"] for key in ("length_km", "width_km")}
    truth["stress_drop_mpa"] = 2.5 * truth["moment_nm"] / (truth["area_km2"] * 1e6) ** 1.5 / 1e6
    print(f"plane: {model.plane}, {result.verdict.word}; true {NodalPlane(**truth['plane'])}")
    for key, (low, high) in ranges.items():
        found, true = figures(getattr(model, key)), figures(truth[key])
        print(f"{key}: {found} ({figures(low, 2)} to {figures(high, 2)}); true {true}")
    found_s = model.second_moments.duration_s
    print(f"duration_s: {found_s:.3g}; true {truth['second_moment_duration_s']:.3g}")


def onsets() -> None:
    """Automatic onsets in the plain inversion, on the replicas' sources without errors."""
    for case in _events_of_the_paper():
        parts = replica_source(case.event, case.stations, case.manifest.replica, case.name)
        made = synthetic_records(case.event, case.stations, parts, case.earth, FLAWLESS, 0, "")
        picked, true = (prepare(made, case.earth, mrf.Settings(align=a)) for a in (True, False))
        late_s = np.median([trace.onset_s for trace in picked.traces])
        models = (mrf.invert(rates, mrf.Settings(joint=False)) for rates in (picked, true))
        one, two = (np.linalg.norm(model.centroid_ned_km) for model in models)
        print(
            f"{case.name}: late by {late_s / picked.duration_s:.0%} of the duration; the centroid "
            f"is {one:.1f} km away for {two:.1f} km with true onsets ({one / two - 1:+.0%})"
        )


def paper_tests() -> None:
    """Antolik et al.'s synthetic tests. Plane 1 is the true one."""
    for name, experiment in PAPER_TESTS.items():
        result = mrf.analyse(experiment.moment_rate_functions())
        model, parts = result.model, experiment.subevents()
        moments = [part.tensor.moment_nm for part in parts]
        centroid = np.average([part.shares @ part.offsets_ned_km for part in parts], 0, moments)
        print(
            f"test {name}: plane {model.plane_number}, resolved {result.verdict.resolved}, "
            f"{model.rupture_velocity_km_s} km/s, "
            f"variance reduction {model.variance_reduction:.3f}, "
            f"centroid off by {np.linalg.norm(model.centroid_ned_km - centroid):.1f} km"
        )


PARTS = records, replicas, shallow, wavefield, onsets, paper_tests
