"""When a change of mechanism is sought, and what each further region must show to be kept."""

from dataclasses import dataclass, replace
from typing import Any

from workbench.earth.geodesy import WIDE_GAP_DEG
from workbench.methods.mechanism.settings import Settings
from workbench.methods.mechanism.waveforms import Waveforms
from workbench.processing.alternatives import robustness_rule
from workbench.results.check import Check, Rule, Severity
from workbench.results.rules import STATIONS, confidence_rule

_NOT_SOUGHT = "No change of mechanism was sought, and the event's own mechanism was kept"
_OVERRIDE = "Set max_regions to search all the same."

STATIONS_FOR_REGIONS = Rule(
    name="stations for regions",
    measure="number of stations for seeking a change of mechanism",
    needs="at least",
    limit=STATIONS.limit,
    severity=Severity.WARNING,
    failure=f"{_NOT_SOUGHT}: that takes {{limit}} stations, and the number here is {{value}}. "
    + _OVERRIDE,
    written="{:.0f}",
    note="It is made unless `max_regions` is set.",
)
GAP_FOR_REGIONS = Rule(
    name="gap for regions",
    measure="widest gap in azimuth for seeking a change of mechanism",
    needs="at most",
    limit=WIDE_GAP_DEG,
    severity=Severity.WARNING,
    failure=f"{_NOT_SOUGHT}: the stations leave a gap of {{value}} in azimuth, and from one side a "
    f"turn of the mechanism looks like a shift of the slip. {_OVERRIDE}",
    written="{:.0f}°",
    note="It is made unless `max_regions` is set.",
    superseded_by=(STATIONS_FOR_REGIONS.name,),
)
BETTER_FIT = replace(
    confidence_rule("better fit", "the further region improves the fit (F test)"),
    limit=0.99,
    note="It is made for each cut that is tried. The limit is above the usual 95%, since the cut "
    "is the best of many.",
)
TURN = Rule(
    name="turn",
    measure="Kagan angle between the two parts of the region that was cut",
    needs="at least",
    limit="8°, or 25° for a shallow source, whose rake is free already",
    severity=Severity.VERDICT,
    written="{:.0f}°",
    note="It is made for each cut that is tried.",
)
BEYOND_CRUST = Rule(
    name="beyond the crust",
    measure="share of the misfit that the further region leaves",
    needs="at most",
    limit="0.9, or 0.75 at sea",
    severity=Severity.VERDICT,
    failure="{part}: the further region leaves {value} of the misfit. Errors of the crust could "
    "explain any share above {limit}.",
    written="{:.2f}",
    note="It is made for each cut of a shallow fault.",
)
LIKENESS = Rule(
    name="likeness",
    measure="least cosine between a region's tensor and the event's",
    needs="at least",
    limit=0.2,
    severity=Severity.VERDICT,
    failure="{part}: a region would not add to the event's tensor (their cosine is {value}, and "
    "{limit} is needed), so it probably fits echoes that are not modelled.",
    written="{:.2f}",
    note="It is made for each cut of a shallow fault.",
)
CHANGE_ELSEWHERE = robustness_rule("the change elsewhere", "one mechanism")
RULES = (
    STATIONS_FOR_REGIONS,
    GAP_FOR_REGIONS,
    BETTER_FIT,
    TURN,
    BEYOND_CRUST,
    LIKENESS,
    CHANGE_ELSEWHERE,
)


@dataclass(frozen=True)
class RegionTest:
    """The checks on one further region, which is kept only if all of them pass.

    Attributes
    ----------
    name
        Such as "2 regions, by a ring".
    checks
        Each check that was made.
    misfits
        The misfit without the region and with it, where one was added.
    """

    name: str
    checks: tuple[Check, ...]
    misfits: tuple[float, float] | None = None

    @property
    def passed(self) -> bool:
        """Whether the region was kept."""
        return all(each.passed for each in self.checks)

    @property
    def detail(self) -> str:
        """What was found, in full sentences."""
        sentences = []
        if self.misfits:
            before, after = self.misfits
            sentences.append(f"The misfit goes from {before:.3g} to {after:.3g}.")
        for check in self.checks:
            message = check.message.removeprefix(f"{self.name}: ")
            sentences.append(message[0].upper() + message[1:])
        return " ".join(sentences)

    def summary(self) -> dict[str, Any]:
        """An entry of ``region_tests`` in ``result.json``."""
        return {"name": self.name, "passed": self.passed, "detail": self.detail}


def surround_checks(waveforms: Waveforms, settings: Settings) -> tuple[Check, ...]:
    """Whether the stations allow a search for mechanisms. ``max_regions`` overrides that."""
    if settings.max_regions:
        return ()
    return (
        STATIONS_FOR_REGIONS.check(len(waveforms.stations)),
        GAP_FOR_REGIONS.check(waveforms.azimuth_gap_deg),
    )
