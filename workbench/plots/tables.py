"""Tables that read as text in a terminal and as HTML in a notebook. Cells are never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from workbench.cases.published import Published
from workbench.solve.statistics import Check

CHECK_HEADER = ("check", "passed", "measured")
_SHORT = 24


def published_notes(published: Published | None, synthetic: bool) -> list[str]:
    """The notes under a table that shows published values beside ours."""
    if published is None:
        return []
    caveat = ["A replica tests the code. It does not reproduce the published result."]
    return [f"Published: {published.citation.removesuffix('.')}.", *caveat * synthetic]


def results_table(
    rows: Iterable[Sequence[str]],
    published: Published | None,
    method: str,
    caption: str,
    synthetic: bool,
    notes: Iterable[str] = (),
    header: Sequence[str] = ("", "this result"),
    reliable: bool | None = None,
) -> Table:
    """A table of results. Each row ends in the key of its published value, shown if any is.

    If ``reliable`` is given, the first row says it.
    """
    if reliable is not None:
        rows = [("reliable", "yes" if reliable else "no: see the first warning", ""), *rows]
    values = published.of(method) if published else {}
    cells = [(*row[:-1], values[row[-1]].text if row[-1] in values else "") for row in rows]
    if not any(row[-1] for row in cells):
        return Table(header, [row[:-1] for row in cells], caption, [*notes])
    notes = [*notes, *published_notes(published, synthetic)]
    return Table((*header, "published"), cells, caption, notes)


def check_rows(checks: Iterable[Check], prefix: str = "") -> list[tuple[str, ...]]:
    """Each check's name, whether it passed, and what was measured; for `CHECK_HEADER`."""
    return [(prefix + each.name, "yes" if each.passed else "no", each.detail) for each in checks]


def warning_notes(warnings: Iterable[str]) -> list[str]:
    """Warnings as notes under a table."""
    return [f"Warning: {each}" for each in warnings]
