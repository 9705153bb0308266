"""Whether a result's headline numbers may be used, and if not, why."""

from collections.abc import Iterable

from workbench.display import Solved
from workbench.solve.statistics import Check
from workbench.solve.verdict import Verdict

UNRELIABLE = "Not reliable: "
"""How each warning begins that speaks against the headline numbers."""


class Judged(Solved):
    """The base of every method's result, which gives its ``doubts`` and its ``cautions``."""

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the headline numbers should not be used, the gravest first.

        Each continues the words "Not reliable: ", and says what to do if anything can be done.
        """
        return ()

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on the limits of a result that may be used all the same."""
        return ()

    @property
    def reliable(self) -> bool:
        """False when a check says that the headline numbers should not be used."""
        return not self.doubts

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts, and then the cautions."""
        return (*(f"{UNRELIABLE}{each}" for each in self.doubts), *self.cautions)


def is_reliable(warnings: Iterable[str]) -> bool:
    """Whether a result with these warnings has no doubt among them."""
    return not any(each.startswith(UNRELIABLE) for each in warnings)


def withheld(verdict: Verdict, doubts: Iterable[str]) -> Verdict:
    """A verdict that fails if there is any doubt of the result that it rests on."""
    first = next(iter(doubts), None)
    if first is None or not verdict.resolved:
        return verdict
    return Verdict((*verdict.checks, Check("reliable", False, first.rstrip("."))))
