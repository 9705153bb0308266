"""The page that opens the folder of ``auto``."""

from collections.abc import Mapping

from workbench.draw.maps import slip_map, source_map
from workbench.methods.registry import method_named
from workbench.plots import records
from workbench.plots.figure import Picture, png
from workbench.plots.region import local_projection
from workbench.results.quantity import Level, Status
from workbench.results.table import Table, values_table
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
    opening = _map(result)
    if opening:
        files[opening[0]] = opening[1]
    headlines = [
        each for each in result.quantities.at(Level.HEADLINE) if each.status == Status.MEASURED
    ]
    page = render(
        "auto.html",
        summary=result.summary,
        name=result.inputs.name,
        map=opening,
        headlines=values_table(headlines),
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


def _map(result: CombinedResult) -> tuple[str, bytes, str] | None:
    """The first reliable slip model, or else the first reliable tensor."""
    reliable = [each for each in result.results.values() if each.reliable]
    with_slip = [each for each in reliable if each.rupture and each.rupture.reliable]
    with_tensor = [each for each in reliable if each.point_sources]
    if not (with_slip or with_tensor):
        return None
    shown = (with_slip or with_tensor)[0]
    event = shown.origin.event
    figure = Picture(figsize=(5.4, 4.4), layout="constrained")
    ax = figure.add_subplot(projection=local_projection(event.latitude, event.longitude))
    if with_slip:
        slip_map(shown, ax)
        caption = (
            f"Slip by the method {shown.method}. {shown.rupture.note if shown.rupture else ''}"
        )
    else:
        source_map(shown, ax)
        caption = f"The moment tensor by the method {shown.method}."
    return "map.png", png(figure, _DPI), caption


def _methods_table(result: CombinedResult) -> Table:
    rows = []
    for name, outcome in result.summary["methods"].items():
        status, note = outcome["status"], outcome["reason"]
        if own := result.results.get(name):
            status = "reliable" if own.reliable else "not reliable"
            note = f"It used {counted(len(own.inputs.used), 'window')}."
        rows.append((name, method_named(name).title, status, note))
    return Table(("method", "", "outcome", ""), rows)
