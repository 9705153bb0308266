"""What ``workbench run`` hands to a method, and what it takes back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from workbench.cases.case import Case, load_case
from workbench.errors import InputError
from workbench.plots.tables import Table
from workbench.progress import say

__all__ = ["Job", "Outcome", "say"]


@dataclass(frozen=True)
class Job:
    """The command line. ``typed`` has the arguments of `load_case`, ``changes`` those of --set."""

    source: str
    small: str | None
    typed: Mapping[str, Any]
    changes: Mapping[str, Any]
    search: Sequence[str] = ()

    @property
    def is_table(self) -> bool:
        """Whether the source is a typed table, as the method egf takes."""
        return Path(self.source).suffix.lower() in (".csv", ".tsv", ".txt")

    def case(self) -> Case:
        """The source, for a method that takes no small event."""
        if self.small:
            raise InputError(f"--egf {self.small}: only the methods mrf and egf take a small event")
        return load_case(self.source, **self.typed)

    def pair(self) -> tuple[Case, Case | None]:
        """The source, and the small event if there is one."""
        case, shared = load_case(self.source, **self.typed), ("units", "sensor", "synthetic")
        if self.small is None:
            return case, None
        return case, load_case(self.small, **{k: v for k, v in self.typed.items() if k in shared})


@dataclass(frozen=True)
class Outcome:
    """What a method hands over for writing and printing."""

    case: Case | None
    summary: dict[str, Any]
    figures: dict[str, Figure]
    tables: dict[str, str]
    shown: Sequence[Table]
    exports: Mapping[str, bytes | str] = field(default_factory=dict)
    result: Any = None
