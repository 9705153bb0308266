"""The rules by which a result is judged, and what was measured for each."""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from workbench.results.wording import sentence

UNRELIABLE = "Not reliable: "
"""How each warning begins that speaks against the headline numbers."""

_COMPARISONS = {
    "at least": operator.ge,
    "at most": operator.le,
    "above": operator.gt,
    "below": operator.lt,
}


class Severity(StrEnum):
    """What it means when a check fails."""

    RELIABILITY = "reliability"
    """The headline numbers should not be used."""
    WARNING = "warning"
    """The result may be used, with a warning."""
    VERDICT = "verdict"
    """A claim is not made, such as that the fault plane is resolved."""


@dataclass(frozen=True)
class Check:
    """One rule applied to one result.

    Attributes
    ----------
    name
        The rule's name, after that of the band or subevent if it was applied to one.
    value
        What was measured.
    limit
        What it was compared with.
    passed
        Whether it met the limit.
    message
        The outcome in full sentences.
    severity
        What a failure means: "reliability", "warning" or "verdict".
    superseded_by
        The names of graver checks. If one of those fails too, this one gives no warning.
    """

    name: str
    value: float
    limit: float
    passed: bool
    message: str
    severity: Severity
    superseded_by: tuple[str, ...] = ()

    @property
    def detail(self) -> str:
        """The message."""
        return self.message

    def summary(self) -> dict[str, Any]:
        """An entry of the lists of checks behind a verdict in ``result.json``."""
        return {"name": self.name, "passed": self.passed, "detail": self.message}


@dataclass(frozen=True)
class Rule:
    """A limit on something that can be measured. The manual's tables of limits list these.

    Parameters
    ----------
    name
        A word or two.
    measure
        What is measured. It must read well in "The MEASURE is 12".
    needs
        How the value must compare with the limit: "at least", "at most", "above" or "below".
    limit
        A number; or, if it depends on the event, words for the manual.
    severity
        What a failure means.
    failure
        Sentences for a failure: what happened, why it matters and what to do. They may use
        ``{value}``, ``{limit}`` and any names that are given to `check`. By default the message
        gives the value and the limit.
    written
        How a value is written: a format such as ``"{:.0f}°"``, or a function.
    note
        For the manual: when the check is made, and the reason for the limit.
    superseded_by
        As in `Check`.
    success
        A sentence for a pass, where the value and the limit would say little.

    Examples
    --------
    >>> rule = Rule("stations", "number of stations", "at least", 5, Severity.RELIABILITY)
    >>> rule.check(3).message
    'The number of stations is 3, and should be at least 5.'
    """

    name: str
    measure: str
    needs: Literal["at least", "at most", "above", "below"]
    limit: float | str
    severity: Severity
    failure: str = ""
    written: str | Callable[[float], str] = "{:.3g}"
    note: str = ""
    superseded_by: tuple[str, ...] = ()
    success: str = ""

    def text(self, number: float | str) -> str:
        """A value or a limit as this rule writes it."""
        if isinstance(number, str):
            return number
        if isinstance(self.written, str):
            return self.written.format(number)
        return self.written(number)

    def check(
        self, value: float, *, limit: float | None = None, part: str = "", **names: Any
    ) -> Check:
        """Compare a value with the limit. NaN fails.

        ``limit`` is needed where the rule has none of its own. ``part`` names the band, subevent
        or the like that is checked, and ``names`` are for the message of a failure.
        """
        bound = float(self.limit if limit is None else limit)
        passed = bool(_COMPARISONS[self.needs](value, bound))
        value_text = "unknown" if math.isnan(value) else self.text(value)
        limit_text = self.text(bound)
        if not passed and value_text == limit_text and value != bound:
            value_text = f"just {'under' if value < bound else 'over'} {limit_text}"
        subject = f"{part}: the {self.measure}" if part else f"the {self.measure}"
        if passed and self.success:
            message = self.success
        elif passed:
            message = f"{subject} is {value_text} ({self.needs} {limit_text} is needed)"
            if self.needs in ("at most", "below"):
                message = f"{subject} is {value_text} (the limit is {limit_text})"
        elif self.failure:
            message = self.failure.format(value=value_text, limit=limit_text, part=part, **names)
        else:
            message = f"{subject} is {value_text}, and should be {self.needs} {limit_text}"
        prefix = f"{part}: " if part else ""
        return Check(
            name=prefix + self.name,
            value=float(value),
            limit=bound,
            passed=passed,
            message=sentence(message),
            severity=self.severity,
            superseded_by=tuple(prefix + name for name in self.superseded_by),
        )


def failures(checks: Iterable[Check], severity: Severity) -> list[Check]:
    """The failed checks of one severity, less those that a graver failure supersedes."""
    failed = [each for each in checks if not each.passed]
    names = {each.name for each in failed}
    return [
        each
        for each in failed
        if each.severity == severity and names.isdisjoint(each.superseded_by)
    ]


def warnings_of(checks: Iterable[Check]) -> tuple[str, ...]:
    """The messages of the failed checks: first those that make a result unreliable."""
    made = list(checks)
    grave = [UNRELIABLE + each.message for each in failures(made, Severity.RELIABILITY)]
    mild = [each.message for each in failures(made, Severity.WARNING)]
    return tuple(dict.fromkeys([*grave, *mild]))


def is_reliable(checks: Iterable[Check]) -> bool:
    """Whether none of these checks speaks against the headline numbers."""
    return all(each.passed for each in checks if each.severity == Severity.RELIABILITY)


@dataclass(frozen=True)
class Verdict:
    """The checks on a claim, such as that a plane is the fault. It stands only if all pass.

    Attributes
    ----------
    checks
        Each `Check` that was made.
    """

    checks: tuple[Check, ...]

    @property
    def resolved(self) -> bool:
        """Whether all of them passed."""
        return all(check.passed for check in self.checks)

    @property
    def word(self) -> str:
        """Either "resolved" or "not resolved"."""
        return "resolved" if self.resolved else "not resolved"

    @property
    def reasons(self) -> tuple[str, ...]:
        """The messages of the checks that failed."""
        return tuple(check.message for check in self.checks if not check.passed)

    def passed(self, name: str) -> bool:
        """Whether the named check was made and passed."""
        return any(check.passed for check in self.checks if check.name == name)

    def __repr__(self) -> str:
        failed = [check.name for check in self.checks if not check.passed]
        return f"<Verdict {self.word}, failed={failed}>"

    def __str__(self) -> str:
        return "resolved" if self.resolved else f"not resolved: {' '.join(self.reasons)}"
