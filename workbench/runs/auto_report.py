"""The page that opens the folder of ``auto``."""

from collections.abc import Mapping

from workbench.methods.registry import method_named
from workbench.plots import records
from workbench.plots.figure import png
from workbench.results.table import Table
from workbench.results.wording import counted
from workbench.runs.auto_summary import summary_text
from workbench.runs.combined import CombinedResult
from workbench.runs.report import Pictures, opening_of, render

_DPI = 120


def auto_pages(result: CombinedResult, pictures: Mapping[str, Pictures]) -> dict[str, bytes]:
    """The report, the summary and the figure of the records. ``pictures`` are each method's."""
    words = result.summary["summary"]
    files, figures, quality = {}, [], None
    if result.make_review and (review := result.make_review()):
        files["records.png"] = png(records.overview(review), _DPI)
        caption = f"The stations and the vertical records, as the method {review.method} uses them."
        figures.append(("records.png", files["records.png"], caption))
        quality = review.quality_table()
    page = render(
        "auto.html",
        summary=result.summary,
        name=result.inputs.name,
        lead=words["lead"],
        sections={heading: each for heading, each in words.items() if heading != "lead"},
        methods=_methods_table(result),
        quality=quality,
        figures=figures,
        runs=[
            opening_of(each) | {"figures": pictures[name][:1]}
            for name, each in result.results.items()
        ],
    )
    return files | {"summary.txt": summary_text(words).encode(), "report.html": page.encode()}


def _methods_table(result: CombinedResult) -> Table:
    rows = []
    for name, outcome in result.summary["methods"].items():
        status, note = outcome["status"], outcome["reason"]
        if own := result.results.get(name):
            status = "reliable" if own.reliable else "not reliable"
            note = f"It used {counted(len(own.inputs.used), 'window')}."
        rows.append((name, method_named(name).title, status, note))
    return Table(("method", "", "outcome", ""), rows)
