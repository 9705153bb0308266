"""What a method adds to its report, beside the tables that every result has."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from workbench.results.table import Table


@dataclass(frozen=True)
class Captioned:
    """A figure with the ``name`` of its PNG file, and a caption in full sentences."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class ReportParts:
    """Figures, the overview first, and further tables, each with its heading."""

    figures: Sequence[Captioned]
    tables: Sequence[tuple[str, Table]] = ()
