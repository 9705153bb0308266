"""A run as one HTML page that needs no other file, no script and no network.

The pages are the templates beside this file. Jinja escapes all that is put into them.
"""

import base64
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

import jinja2
from markupsafe import Markup

from workbench.commands import captions
from workbench.commands.methods import METHODS
from workbench.plots.labels import named_data
from workbench.plots.tables import Table

SYNTHETIC = "These data are synthetic. The result tests the method, and measures no earthquake."

Summary = Mapping[str, Any]


def report_page(summary: Summary, shown: Sequence[Table], pictures: Mapping[str, bytes]) -> str:
    """The tables and PNG figures of a run, and what its ``summary`` says of how it was made."""
    given = {key: summary[key] for key in ("source", "egf", "earth_model")} | summary["options"]
    given = {key: value for key, value in given.items() if value is not None}
    return render("run.html", given=given, **parts_of(summary, shown, pictures))


def parts_of(
    summary: Summary, shown: Sequence[Table], pictures: Mapping[str, bytes]
) -> dict[str, Any]:
    """What a page shows of a run. Its tables lose the captions and warnings that head it."""
    method, synthetic = summary["method"], summary["data"] == "synthetic"
    name = (summary.get("event") or {}).get("name") or summary["source"]
    cautions = [SYNTHETIC] if synthetic else []
    cautions += [f"Warning: {each}" for each in summary["warnings"]]
    if fault := summary.get("finite_fault"):
        cautions += [f"Warning on the finite fault: {each}" for each in fault["warnings"]]
    headings, tables = captions.TABLES.get(method, ("Result",))[: len(shown)], []
    for table, heading in zip_longest(shown, headings):
        caption = table.caption.removeprefix(named_data(name, synthetic)).removeprefix(": ")
        notes = [note for note in table.notes if note not in cautions]
        tables.append((heading, replace(table, caption=caption, notes=notes)))
    figures = [
        (file, png, captions.FIGURES[method].get(file, "")) for file, png in pictures.items()
    ]
    return {
        "summary": summary,
        "name": name,
        "purpose": METHODS[method],
        "cautions": cautions,
        "tables": tables,
        "figures": figures,
    }


def render(template: str, **parts: Any) -> str:
    """A page from its template."""
    page = _templates().get_template(template).render(parts)
    return page.encode(errors="replace").decode()  # a file's name may not be Unicode


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.commands"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "html": lambda table: Markup(table._repr_html_()),  # a Table escapes its own cells
        "base64": lambda png: base64.b64encode(png).decode(),
        "values_table": lambda values: Table((), [(k, _text(v)) for k, v in values.items()]),
        "reasons_table": _reasons_table,
        "picks_table": _picks_table,
    }
    return templates


def _reasons_table(dropped: Sequence[Mapping[str, str]]) -> Table:
    ids = defaultdict(list)
    for each in dropped:
        ids[each["reason"]].append(each["id"])
    return Table((), [(", ".join(names), reason) for reason, names in ids.items()])


def _picks_table(picks: Mapping[str, Summary]) -> Table:
    columns = "use", "onset_s", "peak_s", "end_s", "note"
    cells = [[id, *(_text(pick.get(c), "") for c in columns)] for id, pick in picks.items()]
    return Table(("id", *columns), cells)


def _text(value: Any, unset: str = "auto") -> str:
    """A value much as ``--set`` takes it."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return unset if value is None else value if isinstance(value, str) else json.dumps(value)
