"""The other band and the other crust in which a claim from body waves must hold too."""

from collections.abc import Mapping, Sequence

from workbench.earth.crust import MARGIN, PLAIN
from workbench.processing.structure import Structure
from workbench.results.check import Check, Rule, Severity

CLEARLY = 0.9
"""The share of a misfit that a rival must reach: errors of the crust alone change it by a tenth."""
_CLEARLY_AT_SEA = 0.75
_LOWER_BAND = 0.6


def change_must_reach(structures: Sequence[Structure]) -> float:
    """The share of the misfit that a change of mechanism must reach.

    Under an ocean it is less, because a real sea floor slopes and its echoes are not a flat one's.
    """
    at_sea = any(each.source and each.source.floor_km > 1 for each in structures)
    return _CLEARLY_AT_SEA if at_sea else CLEARLY


def other_lowpass_hz(lowpass_hz: float) -> float:
    """Another plausible corner, which feels the crust less."""
    return float(f"{_LOWER_BAND * lowpass_hz:.2g}")


def other_structure(structures: Sequence[Structure]) -> Structure | None:
    """One of another kind than the first, if the source lies in layers."""
    others = sorted(structures[1:], key=lambda each: each.source not in (PLAIN, MARGIN))
    return others[0] if others else None


def robustness_rule(name: str, rival: str) -> Rule:
    """The rule that a rival, such as "the other plane", must lose under each alternative too."""
    return Rule(
        name=name,
        measure=f"least ratio of the misfit of {rival} to this model's, in a lower band or "
        "another crust,",
        needs="at least",
        limit=1.05,
        severity=Severity.VERDICT,
        failure=f"The result depends on the band or the crust: {{where}}, {rival} leaves only "
        "{value} times this model's misfit, and {limit} is needed.",
        written="{:.2f}",
        note="It is made only if the other checks on the claim pass.",
    )


def robustness_check(rule: Rule, ratios: Mapping[str, float]) -> Check:
    """``ratios`` has the rival's misfit over the winner's, by words such as "below 0.1 Hz"."""
    where = min(ratios, key=lambda words: ratios[words])
    return rule.check(ratios[where], where=where)
