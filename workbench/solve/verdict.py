"""A claim that stands only if every one of its checks passes."""

from dataclasses import dataclass

from workbench.solve.statistics import Check

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Verdict:
    """The checks on a claim, such as that a plane is the fault."""

    checks: tuple[Check, ...]

    @property
    def resolved(self) -> bool:
        """Whether all of them passed."""
        return all(check.passed for check in self.checks)

    @property
    def word(self) -> str:
        """Either "resolved" or "not resolved"."""
        return "resolved" if self.resolved else "not resolved"

    def passed(self, name: str) -> bool:
        """Whether the named check was made and passed."""
        return any(check.passed for check in self.checks if check.name == name)

    def __str__(self) -> str:
        failed = [check.detail for check in self.checks if not check.passed]
        return f"not resolved: {'; '.join(failed)}" if failed else "resolved"


def percent(confidence: float) -> str:
    """Rounded down and never certain, so that a failed check does not seem to have passed.

    >>> percent(0.946), percent(1.0)
    ('94%', '99%')
    """
    return f"{min(int(confidence * 100), 99)}%"


def at_confidence(name: str, claim: str, confidence: float) -> Check:
    """Passes at 95% confidence."""
    detail = f"{percent(confidence)} confidence that {claim} (needs {CONFIDENCE:.0%})"
    return Check(name, confidence >= CONFIDENCE, detail)
