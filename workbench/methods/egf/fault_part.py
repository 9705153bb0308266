"""The finite fault that is fitted to the same pulses, as one part of the directivity's result.

It is a second opinion, so what speaks against it is only a warning on the whole.
"""

from dataclasses import replace
from typing import Any

from workbench.methods import mrf
from workbench.methods.mrf.checks import RULES as MRF_RULES
from workbench.results.check import Check, Severity
from workbench.results.quantity import Level, Quantity, Statement

_KEY = "finite_fault"
_PART = "finite fault"


def _milder(severity: Severity) -> Severity:
    return Severity.WARNING if severity == Severity.RELIABILITY else severity


RULES = tuple(
    replace(
        rule,
        severity=_milder(rule.severity),
        note=f"It is made for the finite fault alone. {rule.note}".strip(),
    )
    for rule in MRF_RULES
)


def checks(fault: mrf.Result) -> list[Check]:
    """Its checks, with names and messages that say whose they are."""
    found = []
    for check in fault.all_checks:
        opening = "Finite fault:"
        if check.severity == Severity.RELIABILITY and not check.passed:
            opening = "The finite fault is not reliable."
        renamed = replace(
            check,
            name=f"{_PART}: {check.name}",
            message=f"{opening} {check.message}",
            severity=_milder(check.severity),
            superseded_by=tuple(f"{_PART}: {name}" for name in check.superseded_by),
        )
        found.append(renamed)
    return found


def quantities(fault: mrf.Result) -> list[Quantity]:
    """Its quantities under a prefix. The result's table shows only its headlines."""
    return [
        each.within(_KEY, _PART, Level.MAIN if each.level == Level.HEADLINE else Level.DETAIL)
        for each in fault.quantities.values()
    ]


def statements(fault: mrf.Result) -> list[Statement]:
    """Whether it is reliable, and its plane. They are for the table, and not for summaries."""
    return [
        Statement(
            key=f"{_KEY}_reliable",
            label=f"{_PART}: reliable",
            answer="yes" if fault.reliable else "no: see the warnings",
        ),
        Statement(
            key=f"{_KEY}_plane",
            label=f"{_PART}: fault plane",
            answer=f"{fault.model.plane}, {fault.verdict.word}",
        ),
    ]


def details(fault: mrf.Result | None) -> dict[str, Any]:
    """The keys ``finite_fault`` and ``second_moments`` of ``result.json``."""
    if fault is None:
        return {_KEY: None, "second_moments": None}
    own = {
        "reliable": fault.reliable,
        "warnings": fault.warnings,
        "settings": fault.inputs.settings,
        **{key: value for key, value in fault.details.items() if key != "picks"},
        **{key: each.value for key, each in fault.quantities.items()},
    }
    return {_KEY: own, "second_moments": own["second_moments"]}
