"""Tables that read as text in a terminal and as HTML in a notebook. Cells are never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from workbench.cases.published import Published
from workbench.solve.statistics import Check

CHECK_HEADER = ("check", "passed", "measured")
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
