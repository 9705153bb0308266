"""Tables that read as text in a terminal and as HTML in a notebook. Cells are never markup."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from workbench.results.check import Check
from workbench.results.quantity import Quantity, Statement, Status

_SHORT = 24


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of text under a header, with a caption above and notes below.

    >>> Table(("station", "reason"), [("SUR", "clipped")])
    station  reason
    SUR      clipped
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        rows = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(line for line in (self.caption, *lines, *self.notes) if line)

    def _repr_html_(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return "".join(f'<{tag} style="{_style(c)}">{escape(c)}</{tag}>' for c in cells)

        body = "".join(f"<tr>{row('td', cells)}</tr>" for cells in self.rows)
        notes = "".join(f"<div>{escape(note)}</div>" for note in self.notes)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self.caption)}</b>'
            f'<table style="margin: 4px 0"><thead><tr>{row("th", self.header)}</tr></thead>'
            f'<tbody>{body}</tbody></table><div style="line-height: 1.4">{notes}</div></div>'
        )


def _style(cell: str) -> str:
    """Blanks before a cell indent it, and a short one is not broken at its hyphens."""
    indent_px = 10 + 8 * (len(cell) - len(cell.lstrip(" ")))
    style = f"text-align: left; padding: 2px 10px 2px {indent_px}px; line-height: 1.4"
    return style + "; white-space: nowrap" * (len(cell) < _SHORT and " " not in cell)


def warning_notes(warnings: Iterable[str]) -> list[str]:
    """Warnings as notes under a table."""
    return [f"Warning: {each}" for each in warnings]


def citation_notes(citation: str, synthetic: bool) -> list[str]:
    """The notes under a table that shows published values beside ours."""
    notes = [f"Published: {citation.removesuffix('.')}."]
    if synthetic:
        notes.append("A replica tests the code. It does not reproduce the published result.")
    return notes


def values_table(
    entries: Iterable[Statement | Quantity],
    caption: str = "",
    notes: Iterable[str] = (),
    published: Mapping[str, Any] | None = None,
    synthetic: bool = False,
) -> Table:
    """A row for each statement and quantity, with its 90% range and its published value.

    ``published`` has the ``citation``, and the ``values`` as printed. Empty columns are left out.
    """
    values = published["values"] if published else {}
    rows = []
    for each in entries:
        if isinstance(each, Statement):
            rows.append([each.label, each.answer, "", values.get(each.key, "")])
            continue
        text = each.text if each.status == Status.MEASURED else f"{each.text}, {each.status}"
        printed = values.get(each.published_as or each.key, "")
        rows.append([each.heading, text, each.range_text, printed])
    header = ["", "this result", "90% range", "published"]
    columns = [0, 1, *(column for column in (2, 3) if any(row[column] for row in rows))]
    if published and 3 in columns:
        notes = [*notes, *citation_notes(published["citation"], synthetic)]
    cells = [[row[column] for column in columns] for row in rows]
    return Table([header[column] for column in columns], cells, caption, list(notes))


def checks_table(checks: Iterable[Check], caption: str = "") -> Table:
    """Each check's name, whether it passed, and its message."""
    rows = [(each.name, "yes" if each.passed else "no", each.message) for each in checks]
    return Table(("check", "passed", "finding"), rows, caption)
