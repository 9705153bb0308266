"""What both finite-fault methods report of their best model, under the same keys."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from workbench.faulting import ranges
from workbench.faulting.slip import Slip
from workbench.processing.prepared import Prepared
from workbench.results import glossary
from workbench.results.check import Check, Rule, Severity, Verdict
from workbench.results.intervals import plane_quantities
from workbench.results.quantity import Interval, Level, Quantities, Quantity, Statement, Status
from workbench.results.rupture import Rupture
from workbench.solve.directions import bearing_deg

_ONE_SIDED = 0.25  # of the second-moment length

DIRECTION = Rule(
    name="direction",
    measure="horizontal offset of the slip's centroid",
    needs="at least",
    limit="its vertical offset, and a quarter of the second-moment length",
    severity=Severity.VERDICT,
    failure="The rupture has no clear horizontal direction: its centroid lies only {value} from "
    "the epicentre, and {limit} is needed.",
    written="{:.3g} km",
)
_SPREADS = {
    glossary.RUPTURE_VELOCITY: ranges.SPEED_SPREAD,
    glossary.SECOND_LENGTH: ranges.LENGTH_SPREAD,
    glossary.STRESS_DROP: ranges.STRESS_DROP_SPREAD,
}
RULES = (*_SPREADS.values(), DIRECTION)


@dataclass(frozen=True, eq=False)
class SlipFindings:
    """A best model with its ranges and the verdict on its plane, in the vocabulary of results.

    Parameters
    ----------
    model
        The best model.
    data
        What it was fitted to.
    verdict
        On its plane. Without significant directivity, nothing of the rupture's extent is resolved.
    intervals
        From `ranges.intervals_of`.
    statuses
        By key, where the method knows more: a speed that was held, or a width that is not resolved.
    """

    model: Slip
    data: Prepared
    verdict: Verdict
    intervals: Mapping[str, Interval]
    statuses: Mapping[str, Status]

    @cached_property
    def _values(self) -> dict[str, float]:
        values = ranges.measures(self.model)
        north_km, east_km, _ = self.model.centroid_ned_km
        values["centroid_distance_km"] = math.hypot(north_km, east_km)
        values["centroid_azimuth_deg"] = bearing_deg(self.model.centroid_ned_km)
        return values

    def _measured(self, declared: Quantity, status: Status = Status.MEASURED) -> Quantity:
        key = declared.key
        return declared.of(
            self._values[key], self.intervals.get(key), status=self.statuses.get(key, status)
        )

    @cached_property
    def _checks_by_key(self) -> dict[str, Check]:
        found = {}
        for declared, rule in _SPREADS.items():
            if check := ranges.spread_check(rule, self._measured(declared)):
                found[declared.key] = check
        values = self._values
        least_km = max(_ONE_SIDED * self.model.length_km, abs(values["centroid_down_km"]))
        found["centroid_azimuth_deg"] = DIRECTION.check(
            values["centroid_distance_km"], limit=least_km
        )
        return found

    @property
    def checks(self) -> tuple[Check, ...]:
        """Those that decide whether a quantity counts as resolved."""
        return tuple(self._checks_by_key.values())

    def _of_extent(self, declared: Quantity, like: Quantity | None = None) -> Quantity:
        """A quantity that only directivity can show, and that is resolved if ``like`` is."""
        check = self._checks_by_key.get((like or declared).key)
        resolved = self.verdict.passed("directivity") and (check is None or check.passed)
        return self._measured(declared, Status.MEASURED if resolved else Status.UNRESOLVED)

    @cached_property
    def quantities(self) -> Quantities:
        """The rupture's speed, duration, size, slip, centroid and plane, and the fit."""
        model = self.model
        down = self._of_extent(glossary.CENTROID_DOWN)
        hypocentre_km = model.origin.event.depth_km
        depths_km = down.interval and (hypocentre_km + down.low, hypocentre_km + down.high)
        of_area = (glossary.AREA, glossary.PEAK_SLIP, glossary.MEAN_SLIP)
        offsets = [
            self._of_extent(glossary.CENTROID_NORTH),
            self._of_extent(glossary.CENTROID_EAST),
        ]
        in_detail = [*offsets, down, *plane_quantities(model.grid.plane, status=Status.ASSUMED)]
        return Quantities(
            [
                self._of_extent(glossary.RUPTURE_VELOCITY),
                self._measured(glossary.DURATION),
                self._of_extent(glossary.STRESS_DROP),
                *(self._of_extent(each, like=glossary.STRESS_DROP) for each in of_area),
                self._of_extent(glossary.CENTROID_DISTANCE),
                self._of_extent(glossary.CENTROID_AZIMUTH),
                glossary.CENTROID_DEPTH.of(
                    hypocentre_km + down.value, depths_km, status=down.status
                ),
                self._measured(glossary.CENTROID_TIME),
                self._of_extent(glossary.SECOND_LENGTH),
                self._of_extent(glossary.SECOND_WIDTH, like=glossary.SECOND_LENGTH),
                self._measured(glossary.SECOND_DURATION),
                glossary.VARIANCE_REDUCTION.of(model.variance_reduction),
                *(each.at(Level.DETAIL) for each in in_detail),
                glossary.SECOND_STRESS_DROP.of(model.second_moments.stress_drop_mpa),
                glossary.CENTROID_SPEED.of(model.second_moments.centroid_speed_km_s),
                glossary.RIGIDITY.of(model.medium.rigidity_pa),
                glossary.CELL_SIZE.of(model.grid.cell_km),
                glossary.AZIMUTH_GAP.of(self.data.azimuth_gap_deg),
            ]
        )

    @property
    def centroid_statement(self) -> Statement:
        """Where the slip is centred."""
        if not self.verdict.passed("directivity"):
            words = "The data do not show where the slip lies."
            return Statement("centroid", "centroid", sentence=words, settled=False)
        distance = self.quantities["centroid_distance_km"]
        azimuth = self.quantities.measured("centroid_azimuth_deg")
        depth = self.quantities["centroid_depth_km"]
        toward = f", toward an azimuth of {azimuth}," if azimuth else ","
        words = f"Slip is centred {distance} from the epicentre{toward} at a depth of {depth}."
        return Statement("centroid", "centroid", sentence=words)

    @property
    def rupture(self) -> Rupture:
        """The model's cells, with the verdict for the files that they are exported to."""
        return replace(self.model.rupture, note=f"The fault plane is {self.verdict.word}.")

    @property
    def notes(self) -> tuple[str, ...]:
        """How the area and the duration are defined, and why the plane is not resolved."""
        notes = [
            "The area, mean slip and stress drop are those of the cells with more than "
            f"{self.model.area_threshold:.0%} of the peak slip. The source duration is the time by "
            "which 95% of the moment is released."
        ]
        if not self.verdict.resolved:
            reasons = " ".join(self.verdict.reasons)
            notes.insert(0, f"The fault plane is not resolved. {reasons}")
        return tuple(notes)

    @property
    def details(self) -> dict[str, Any]:
        """The plane with its verdict, and the centroid, as ``result.json`` has them."""
        return {
            "plane": asdict(self.model.grid.plane),
            "plane_resolved": self.verdict.resolved,
            "plane_verdict": str(self.verdict),
            "checks": [check.summary() for check in self.verdict.checks],
            "centroid_ned_km": self.model.centroid_ned_km.tolist(),
            "second_moments": self.model.second_moments.summary(),
        }
