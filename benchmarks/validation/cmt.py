"""Centroid moment tensors, against Mineos, Global CMT and the replicas' sources."""

from support.mineos_sources import deep560_records

from benchmarks.validation.reference import data_set, recorded
from benchmarks.validation.subevents import REPLICAS, source_of
from workbench import load_case
from workbench.methods.nondc import CmtSettings, cmt_of, invert_cmt
from workbench.plots.nondc_tables import cmt_table
from workbench.source.composite import summed
from workbench.source.tensor import kagan_angle_deg


def mineos() -> None:
    """Mineos's deep560, from a start at 530 km and 5 s late."""
    records = deep560_records(data_set("mineos-synthetics"))
    true = records.event.tensor
    print(f"the source: ε {true.epsilon:+.3f}, {records.event.depth_km:g} km")
    for model in ("prem", "prem-no-ocean"):
        result = cmt_of(records, CmtSettings(model=model, start_depth_km=530, start_time_s=15))
        for band, solution in result.bands.items():
            found = solution.estimate.tensor
            print(
                f"{model}, {band} waves: ε {found.epsilon:+.3f}, "
                f"Kagan angle {kagan_angle_deg(found, true):.1f}°, "
                f"Mw {found.magnitude - true.magnitude:+.2f}, {solution.centroid.depth_km:.1f} km"
            )


def records() -> None:
    """The recorded cases, whose own tensors are Global CMT's."""
    for name in ("illapel-2015", "bolivia-1994"):
        print("", cmt_table(invert_cmt(recorded(name))), sep="\n")


def replicas() -> None:
    """The replicas of Kuge & Kawakatsu's events: ε."""
    for case in map(load_case, REPLICAS):
        true = summed(part.tensor for part in source_of(case))
        bands = invert_cmt(case, replica=True).bands
        texts = (f"{band} {each.estimate.epsilon:+.2f}" for band, each in bands.items())
        print(f"{case.name}: input {true.epsilon:+.2f}, {', '.join(texts)}")


PARTS = mineos, records, replicas
