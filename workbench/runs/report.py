"""A run as one HTML page that needs no other file, no script and no network.

The pages are the templates beside this file. Jinja escapes all that is put into them.
"""

import base64
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from workbench.methods.registry import method_named
from workbench.results.quantity import Level
from workbench.results.result import Result
from workbench.results.table import Table, checks_table, values_table, warning_notes
from workbench.results.wording import SYNTHETIC
from workbench.runs.methods_paragraph import methods_paragraph

Pictures = Sequence[tuple[str, bytes, str]]
"""Each figure's file name, PNG and caption."""


def report_page(
    result: Result, tables: Sequence[tuple[str, Table]], pictures: Pictures, files: Sequence[str]
) -> str:
    """A result's tables and figures, and how it was made. ``tables`` are the method's own."""
    summary, method = result.summary, method_named(result.method)
    given = {key: summary[key] for key in ("source", "egf", "earth_model")} | summary["options"]
    return render(
        "run.html",
        **opening_of(result),
        checks=checks_table(result.all_checks),
        failed=sum(not each.passed for each in result.all_checks),
        details=values_table(result.quantities.at(Level.DETAIL)),
        tables=tables,
        paragraph=methods_paragraph(method, result),
        references=method.references,
        figures=pictures,
        given={key: value for key, value in given.items() if value is not None},
        files=files,
    )


def opening_of(result: Result) -> dict[str, Any]:
    """What a page says first of a result: its method, its warnings, and its table without them."""
    warnings = warning_notes(result.warnings)
    table = result.table()
    notes = [note for note in table.notes if note not in warnings]
    return {
        "summary": result.summary,
        "name": result.inputs.name,
        "title": method_named(result.method).title,
        "alerts": [SYNTHETIC, *warnings] if result.inputs.synthetic else warnings,
        "table": replace(table, caption="", notes=notes),
    }


def render(template: str, **parts: Any) -> str:
    """A page from its template."""
    page = _templates().get_template(template).render(parts)
    return page.encode(errors="replace").decode()  # a file's name may not be Unicode


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.runs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters |= {
        "html": lambda table: Markup(table._repr_html_()),  # a Table escapes its own cells
        "base64": lambda png: base64.b64encode(png).decode(),
        "settings_table": lambda values: Table((), [(k, _text(v)) for k, v in values.items()]),
        "reasons_table": _reasons_table,
        "picks_table": _picks_table,
    }
    return templates


def _reasons_table(dropped: Sequence[Mapping[str, str]]) -> Table:
    ids = defaultdict(list)
    for each in dropped:
        ids[each["reason"]].append(each["id"])
    return Table((), [(", ".join(names), reason) for reason, names in ids.items()])


def _picks_table(picks: Mapping[str, Mapping[str, Any]]) -> Table:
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
