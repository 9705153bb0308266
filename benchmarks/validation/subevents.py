"""Subevents and the long-period P and SH tensor, against the replicas' sources and Global CMT."""

from collections.abc import Sequence

import numpy as np

from benchmarks.validation.reference import data_set, recorded
from workbench import load_case
from workbench.cases.case import Case
from workbench.methods.nondc import invert_subevents
from workbench.results.table import Table
from workbench.solve.directions import bearing_deg
from workbench.source.composite import summed
from workbench.source.rupture import Subevent
from workbench.source.tensor import kagan_angle_deg
from workbench.synthetics.replica import replica_source

REPLICAS = "luzon-1985", "japan-sea-1987", "honshu-1984"


def source_of(case: Case) -> Sequence[Subevent]:
    """The true subevents of a case's replica."""
    return replica_source(case.event, case.stations, case.manifest.replica, case.name)


def records() -> None:
    """Recorded shallow earthquakes, against Global CMT."""
    folders = {"virginia2011": "displacement", "denali2002": "displacement", "kaikoura2016": None}
    cases = [load_case(data_set(name), units=units) for name, units in folders.items()]
    rows = []
    for case in (*cases, recorded("illapel-2015")):
        result, event = invert_subevents(case), case.event
        chosen, differ = result.chosen, result.mechanisms_differ.passed
        found, last = chosen.total.tensor, chosen.model.points[-1].offset_ned_km
        planes = " then ".join(str(part.tensor.planes[0]) for part in chosen.parts)
        turn_deg = kagan_angle_deg(found, event.tensor)
        rows.append(
            (
                case.name + ("" if result.reliable else ", not reliable"),
                f"{turn_deg:.0f}°, Mw {found.magnitude - event.tensor.magnitude:+.2f}",
                planes if differ else "no",
                f"{np.hypot(*last[:2]):.0f} ± {result.place_errors_km[-1, :2].max():.0f} km toward "
                f"{bearing_deg(last):.0f}°, {event.depth_km + last[2]:.0f} km deep",
            )
        )
    print(Table(("records", "the sum is off by", "mechanisms differ", "second subevent"), rows))


def replicas() -> None:
    """The replicas of Kuge & Kawakatsu's events."""
    for case in map(load_case, REPLICAS):
        parts, result = source_of(case), invert_subevents(case, replica=True)
        print(
            f"{case.name}: ε of the input {summed(part.tensor for part in parts).epsilon:+.2f}, "
            f"long-period P and SH {result.long_period.estimate.epsilon:+.2f}, "
            f"broadband {result.free.total.epsilon:+.2f}, "
            f"double couples {result.double_couples.total.epsilon:+.2f}"
        )
        downs_km = [part.shares @ part.offsets_ned_km[:, 2] for part in parts]
        down_km = np.average(downs_km, weights=[part.tensor.moment_nm for part in parts])
        true_km = case.event.depth_km + down_km
        print(f"  long-period depth {result.long_period.depth_km:.0f} km for {true_km:.0f} km")
        if len(parts) == len(result.free.parts):  # else a subevent is made of several patches
            pairs = zip(result.free.parts, parts, strict=True)
            angles = (f"{kagan_angle_deg(ours.tensor, true.tensor):.1f}°" for ours, true in pairs)
            print(f"  subevents off by {' and '.join(angles)}")


PARTS = records, replicas
