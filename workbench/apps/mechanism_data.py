"""What the mechanism explorer holds for one case, and its regions in a saved state."""

from dataclasses import dataclass, field
from typing import Any

from workbench.apps.canvas import Canvas
from workbench.apps.values import is_number
from workbench.cases.case import Case
from workbench.errors import InputError
from workbench.methods import mechanism
from workbench.methods.mechanism.model import Curves, Fault
from workbench.methods.mechanism.regions import Cut, Regions
from workbench.methods.mechanism.systems import System
from workbench.methods.mechanism.waveforms import Band
from workbench.plots.mechanism_overview import Overview
from workbench.source.tensor import NodalPlane


@dataclass(eq=False)
class Loaded:
    """A case, its figure, the fault that Reset returns to, and what was last solved."""

    case: Case
    settings: mechanism.Settings
    waveforms: mechanism.Waveforms
    view: Overview
    canvas: Canvas
    start: Fault
    planes: dict[int, NodalPlane]
    result: mechanism.Result | None = None
    system: System | None = None
    curves: Curves = field(default_factory=dict)
    traced: tuple[object, ...] | None = None
    growths: dict[int, tuple[float, ...]] = field(default_factory=dict)
    fewer: tuple[mechanism.Waveforms, tuple[str, ...], mechanism.Waveforms] | None = None

    def without(self, stations: tuple[str, ...]) -> mechanism.Waveforms:
        """The windows less some stations', the same object for as long as neither changes."""
        if self.fewer is None or self.fewer[:2] != (self.waveforms, stations):
            if {each.id for each in self.waveforms.stations} <= set(stations):
                raise InputError("Every station is left out.")
            self.fewer = self.waveforms, stations, self.waveforms.without(stations)
        return self.fewer[2]

    def adopt(self, result: mechanism.Result) -> None:
        """Take a search's windows, fault and curves."""
        self.result, self.waveforms, self.start = result, result.waveforms, result.model.fault
        self.planes |= {number: each[0].fault.plane for (number, _), each in result.curves.items()}
        self.growths = {number: each[0].fault.growth for (number, _), each in result.curves.items()}
        self.system, self.curves = None, result.curves
        self.traced = beyond_curves(self.start, result.band)


def beyond_curves(fault: Fault, band: Band | None) -> tuple[object, ...]:
    """All that the misfit curves depend on."""
    return fault.regions, fault.smoothing, fault.node_duration_s, fault.curved, band


def regions_as_json(regions: Regions) -> dict[str, Any]:
    """As a state's ``extra`` holds them."""
    cuts = [
        [int(cut.parent), float(cut.at_s), *map(float, cut.normal_ned or ())]
        for cut in regions.cuts
    ]
    planes = [[float(p.strike), float(p.dip), float(p.rake)] for p in regions.mechanisms]
    return {"mechanisms": planes, "cuts": cuts}


def regions_from_json(extra: dict[str, Any]) -> Regions:
    """The inverse of `regions_as_json`."""

    def rows(key: str, lengths: tuple[int, ...], form: str) -> list[list[float]]:
        found = extra.get(key)
        if not isinstance(found, list) or not all(
            isinstance(row, list) and len(row) in lengths and all(map(is_number, row))
            for row in found
        ):
            raise InputError(f"{key} must be a list of {form}")
        return found

    planes = rows("mechanisms", (3,), "[strike, dip, rake]")
    cuts = rows("cuts", (2, 5), "[parent, time], or [parent, time, north, east, down]")
    if len(planes) != len(cuts) + 1 or any(c[0] not in range(n + 1) for n, c in enumerate(cuts)):
        raise InputError("cuts: each mechanism after the first needs a cut of an earlier region")
    return Regions(
        tuple(NodalPlane(*row) for row in planes),
        tuple(Cut(int(parent), tuple(normal) or None, at_s) for parent, at_s, *normal in cuts),
    )
