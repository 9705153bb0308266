"""``python docs/generate.py`` rewrites the manual's tables from each marker to ``<!-- end -->``.

``<!-- settings: CLASS -->``
    The settings of a class, such as ``methods.mrf.Settings``, from its fields.
``<!-- checks: METHOD -->``
    The rules by which a method's results are checked, from its declaration.
``<!-- stored: PART... -->``
    All that these parts of the validation printed when they were last accepted.
``<!-- stored: PART... | ROW | ROW -->``
    A line for each result that they printed, and a column for each of the result's rows, or of the
    ``label: text`` lines after it, that starts with ROW.
``<!-- across: PART... -->``
    A row for each ``label: word; details`` line, and a column for each part. Capitals become bold.
"""

import pkgutil
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from workbench.cases.settings_help import describe
from workbench.methods.registry import method_named
from workbench.results import Severity
from workbench.runs import auto

DOCS = Path(__file__).parent
STORED = DOCS.parent / "benchmarks" / "validation" / "stored"
_BLOCK = re.compile(
    r"(?ms)^(<!-- (settings|checks|stored|across): ([^\n]*?) -->\n).*?^(?=<!-- end -->)"
)
_OURS = "this result"
_FAILURES = {
    Severity.RELIABILITY: "not reliable",
    Severity.WARNING: "a warning",
    Severity.VERDICT: "no claim is made",
}

Rows = list[list[str]]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def _plain(text: str) -> str:
    return re.sub(r"([|*<$\[])", r"\\\1", text.strip())


def settings_table(name: str) -> str:
    """The settings of a class in ``workbench``."""
    described = describe(pkgutil.resolve_name(f"workbench.{name}"))
    rows = (
        [f"`{each.name}`", each.typed_default, _plain(each.typed_meaning), each.allowed]
        for each in described
    )
    return _table(("setting", "default", "meaning", "allowed"), rows)


def checks_table(method: str) -> str:
    """A method's rules, the gravest first."""
    declared = auto.RULES if method == "auto" else method_named(method).rules
    rules = sorted(declared, key=lambda each: list(Severity).index(each.severity))
    rows = (
        [
            f"`{rule.name}`",
            _plain(rule.measure.rstrip(",")),
            _plain(f"{rule.needs} {rule.text(rule.limit)}"),
            _FAILURES[rule.severity],
            _plain(rule.note),
        ]
        for rule in rules
    )
    return _table(("check", "measures the", "passes if", "if it fails", "note"), rows)


def _pieces(text: str) -> Iterator[str | Rows]:
    """Each table that is aligned in columns, as its rows, and each other line."""
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    while lines:
        starts = [0, *(gap.end() for gap in re.finditer(r"  +(?=\S)", lines[0]))]
        count = 1
        while len(starts) > 1 and count < len(lines) and _in_columns(lines[count], starts):
            count += 1
        if count == 1 or (starts[1] < 8 and lines[0].startswith(" ")):
            yield lines.pop(0)
            continue
        spans = list(zip(starts, [*starts[1:], None], strict=True))
        yield [[_plain(line[a:b]) for a, b in spans] for line in lines[:count]]
        del lines[:count]


def _in_columns(line: str, starts: Sequence[int]) -> bool:
    gaps = [line[start - 2 : start] for start in starts[1:] if start < len(line)]
    return bool(gaps) and all(gap == "  " for gap in gaps)


def _labelled(line: str) -> list[str]:
    """A line's label and the rest. Settings printed as a dictionary are written as for --set."""
    if given := re.match(r"\{('.*?)\}:?(.*)", line):
        return [_plain(given[1].replace("': ", "=").replace("'", "")), _plain(given[2])]
    label, colon, rest = line.partition(": ")
    return [_plain(label), _plain(rest)] if colon else ["", _plain(line)]


def whole(text: str) -> str:
    """Printed tables with their captions and notes; or else a table of the lines' labels."""
    pieces = list(_pieces(text))
    if all(isinstance(piece, str) for piece in pieces):
        return _lines([*map(str, pieces)])
    blocks = (
        ": ".join(filter(None, _labelled(piece)))
        if isinstance(piece, str)
        else _table(piece[0], piece[1:])
        for piece in pieces
    )
    return "\n\n".join(dict.fromkeys(blocks))


def _lines(lines: Sequence[str]) -> str:
    rows: Rows = []
    for line in lines:
        label, rest = _labelled(line)
        if line.startswith(" ") and not label and rows:  # it goes on from the line before
            label, before = rows.pop()
            label, rest = (label, f"{before}; {rest}".lstrip("; ")) if label else (before, rest)
        rows.append([label, rest])
    loose = "\n".join(f"- {rest}" for label, rest in rows if not label)
    labelled = [row for row in rows if row[0]]
    return "\n\n".join(filter(None, [labelled and _table(("trial", "found"), labelled), loose]))


def results(text: str, wanted: Sequence[str]) -> str:
    """A line for each printed result, with its ranges and published values."""
    found: list[tuple[str, Rows]] = []
    before = ""
    for piece in _pieces(text):
        if isinstance(piece, str):
            before = piece
            if found:
                found[-1][1].append(_labelled(piece))
        elif _OURS in piece[0]:
            found.append((_plain(before), [[row[0], _cell(piece[0], row)] for row in piece[1:]]))

    def matches(rows: Rows, start: str) -> Rows:
        return [row for row in rows if row[0].startswith(start)][:1]

    header = []
    for start in wanted:
        if not (labels := [row[0] for _, rows in found for row in matches(rows, start)]):
            raise ValueError(f"no stored result has a row that starts with {start!r}")
        header.append(labels[0] if len(set(labels)) == 1 else start)
    lines = [
        [name, *("".join(row[1] for row in matches(rows, start)) for start in wanted)]
        for name, rows in found
    ]
    return _table(["case", *header], lines)


def _cell(header: Sequence[str], row: Sequence[str]) -> str:
    """Our value, with the first range beside it in brackets, and below it the published one."""
    others = dict(zip(header[2:], row[2:], strict=True))
    published, spread = others.pop("published", ""), next(iter(others.values()), "")
    return row[1] + (spread and f" ({spread})") + (published and f"<br>published: {published}")


def stored_table(words: str) -> str:
    """The table that a ``stored`` marker asks for."""
    parts, *wanted = (each.strip() for each in words.split("|"))
    text = "\n".join((STORED / f"{part}.txt").read_text("utf-8") for part in parts.split())
    return results(text, wanted) if wanted else whole(text)


def across_table(words: str) -> str:
    """Parts that print the same labels, side by side."""
    parts, rows = words.split(), dict[str, list[str]]()
    for part in parts:
        lines = (STORED / f"{part}.txt").read_text("utf-8").splitlines()
        for label, rest in (_labelled(line) for line in lines if not line.startswith(" ")):
            word, _, details = rest.partition("; ")
            word = f"**{word.lower()}**" if word.isupper() else word
            rows.setdefault(label, [f"`{label}`"]).append(word + (details and f"<br>{details}"))
    return _table(["", *(f"`{part.partition('.')[2]}`" for part in parts)], rows.values())


def regenerated(page: Path) -> str:
    """A page's text, with its generated tables as they should be."""
    make = {
        "settings": settings_table,
        "checks": checks_table,
        "stored": stored_table,
        "across": across_table,
    }
    return _BLOCK.sub(lambda m: f"{m[1]}\n{make[m[2]](m[3])}\n\n", page.read_text("utf-8"))


def main() -> None:
    for page in sorted(DOCS.glob("*.md")):
        if (text := regenerated(page)) != page.read_text("utf-8"):
            page.write_text(text, "utf-8")
            print(f"rewrote {page}")


if __name__ == "__main__":
    main()
