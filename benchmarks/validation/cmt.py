"""Centroid moment tensors, against Mineos, Global CMT and the replicas' sources."""

from support.mineos_sources import deep560_records

from benchmarks.validation.reference import data_set, recorded
from benchmarks.validation.subevents import REPLICAS, source_of
from benchmarks.validation.survey import SETS
from workbench import InputError, Result, load_case
from workbench.methods.nondc import CmtSettings, cmt_of, invert_cmt, invert_subevents
from workbench.plots.nondc_tables import cmt_table
from workbench.source.composite import summed
from workbench.source.event import Event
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


def ranges() -> None:
    """How often the 90% ranges of reliable results hold Global CMT's values."""
    for invert in (invert_cmt, invert_subevents):
        held = total = 0
        for known in SETS:
            case = known.case()
            try:
                result = invert(case)
            except InputError:
                continue
            if not result.reliable:
                continue
            outcomes = _holds_catalogue(result, case.event)
            missed = [key for key, inside in outcomes.items() if not inside]
            print(f"{result.method}, {known.name}: misses {', '.join(missed) or 'nothing'}")
            held += len(outcomes) - len(missed)
            total += len(outcomes)
        print(f"{result.method}: {held} of {total} ranges hold the catalogue's value")


def _holds_catalogue(result: Result, event: Event) -> dict[str, bool]:
    ours = result.summed_tensor.planes[0]
    plane = max(event.tensor.planes, key=lambda each: abs(each.normal @ ours.normal))
    values = {"strike": plane.strike, "dip": plane.dip, "rake": plane.rake}
    if plane.normal @ ours.normal < 0:  # it leans the other way
        values = {"strike": plane.strike + 180, "dip": 180 - plane.dip, "rake": -plane.rake}
    values |= {"magnitude": event.tensor.magnitude, "epsilon": event.tensor.epsilon}
    if event.centroid:
        values |= dict(zip(("latitude", "longitude", "depth_km"), event.centroid, strict=True))
        values["centroid_shift_s"] = event.centroid_shift_s
    outcomes = {}
    for key, value in values.items():
        quantity = result.quantities.get(key)
        if quantity and quantity.interval:
            above_low = (
                (value - quantity.low) % 360 if quantity.unit == "°" else value - quantity.low
            )
            outcomes[key] = 0 <= above_low <= quantity.high - quantity.low
    return outcomes


PARTS = mineos, records, replicas, ranges
