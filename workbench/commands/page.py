"""A run as one HTML page that needs no other file, no script and no network."""

import base64
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from html import escape
from itertools import zip_longest
from typing import Any

from workbench.commands import captions
from workbench.commands.methods import METHODS
from workbench.plots.labels import named_data
from workbench.plots.tables import Table

_STYLE = (
    ":root{color-scheme:light dark}body{font:15px/1.5 system-ui,sans-serif;max-width:70em;"
    "margin:2em auto;padding:0 1em}h1{margin:0;line-height:1.2}h2{font-size:1.2em;"
    "margin:1.6em 0 .4em}img{max-width:100%}figure{margin:0 0 2em;break-inside:avoid}"
    "table{border-collapse:collapse}tr{border-bottom:1px solid #8884}td{vertical-align:top}"
    "td:first-child{white-space:pre-wrap}div{overflow-x:auto}div>div>div{margin:.4em 0}"
    "aside{border-left:4px solid #d55e00;background:#d55e0018;padding:.1em 1em;margin:1em 0}"
    "summary{cursor:pointer;font-weight:600}details{margin:.5em 0}h1,p{overflow-wrap:anywhere}"
    "pre{overflow-x:auto;font-size:.85em}"
)
_SYNTHETIC = "These data are synthetic. The result tests the method, and measures no earthquake."
_REPEAT = "To repeat this run: <code>workbench rerun result.json --out again</code>"

Summary = Mapping[str, Any]


def report_page(summary: Summary, shown: Sequence[Table], pictures: Mapping[str, bytes]) -> str:
    """The tables and PNG figures of a run, and what its ``summary`` says of how it was made."""
    event, method = summary.get("event"), summary["method"]
    name = (event or {}).get("name") or summary["source"]
    cautions = [_SYNTHETIC] * (summary["data"] == "synthetic")
    cautions += [f"Warning: {each}" for each in summary["warnings"]]
    if fault := summary.get("finite_fault"):
        cautions += [f"Warning on the finite fault: {each}" for each in fault["warnings"]]
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", f"{name}: {method}, {summary['data']} data"),
        f"<style>{_STYLE}</style></head><body>",
        _tag("h1", name),
        _tag("p", f"Method {method}: {METHODS[method]}. From {summary['data']} data."),
        _tag("p", _hypocentre(event)) if event else "",
        f"<aside>{''.join(_tag('p', each) for each in cautions)}</aside>" if cautions else "",
        *_results(summary, name, shown, cautions),
        *_figures(method, pictures),
        *_data(summary),
        *_making(summary),
        "</body></html>\n",
    ]
    return "\n".join(parts).encode(errors="replace").decode()  # a file's name may not be Unicode


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _folded(title: str, html: str) -> str:
    return f"<details>{_tag('summary', title)}{html}</details>"


def _table(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> str:
    return Table(header, rows)._repr_html_()


def _hypocentre(event: Mapping[str, Any]) -> str:
    time = event["time"].removesuffix("Z").rstrip("0").rstrip(".").replace("T", " ")
    return (
        f"Origin as given: {time} UTC, latitude {event['latitude']:g}°, "
        f"longitude {event['longitude']:g}°, depth {event['depth_km']:g} km."
    )


def _results(
    summary: Summary, name: str, shown: Sequence[Table], said: Sequence[str]
) -> Iterator[str]:
    """The tables, less the captions and warnings that head the page."""
    bare = named_data(name, summary["data"] == "synthetic")
    headings = captions.TABLES.get(summary["method"], ("Result",))[: len(shown)]
    for table, heading in zip_longest(shown, headings):
        notes = [note for note in table.notes if note not in said]
        yield _tag("h2", heading) if heading else ""
        caption = table.caption.removeprefix(bare).removeprefix(": ")
        yield replace(table, caption=caption, notes=notes)._repr_html_()


def _figures(method: str, pictures: Mapping[str, bytes]) -> Iterator[str]:
    yield "<h2>Figures</h2>" if pictures else ""
    for number, (file, png) in enumerate(pictures.items(), 1):
        words = escape(captions.FIGURES[method].get(file, ""))
        yield (
            f'<figure><img alt="{escape(file)}" src="data:image/png;base64,'
            f'{base64.b64encode(png).decode()}"><figcaption><b>Figure {number}.</b> {words} '
            f"({_tag('code', file)})</figcaption></figure>"
        )


def _data(summary: Summary) -> Iterator[str]:
    yield "<h2>Data</h2>"
    yield from (_tag("p", f"Notice: {each}") for each in summary["notices"])
    yield _folded(f"{len(summary['used'])} used", _tag("p", ", ".join(summary["used"])))
    if dropped := summary["dropped"]:
        ids = defaultdict(list)
        for each in dropped:
            ids[each["reason"]].append(each["id"])
        rows = [(", ".join(names), reason) for reason, names in ids.items()]
        yield _folded(f"{len(dropped)} left out, and why", _table(rows))
    for title, picks in (
        ("Picks on the records, in seconds after the origin", summary.get("record_picks")),
        ("Picks on the pulses, in seconds of lag", summary["method"] == "egf" and summary["picks"]),
    ):
        if picks:
            columns = "use", "onset_s", "peak_s", "end_s", "note"
            cells = [[id, *(_text(pick.get(c), "") for c in columns)] for id, pick in picks.items()]
            yield _folded(title, _table(cells, ("id", *columns)))


def _making(summary: Summary) -> Iterator[str]:
    given = {key: summary[key] for key in ("source", "egf", "earth_model")} | summary["options"]
    versions = ", ".join(f"{name} {number}" for name, number in summary["versions"].items())
    files = summary["files"]
    yield "<h2>How it was made</h2>"
    yield _table([(key, _text(value)) for key, value in given.items() if value is not None])
    yield _tag("p", f"Versions: {versions}.")
    yield f"<p>{_REPEAT}</p>"
    yield _folded("Settings", _table([(k, _text(v)) for k, v in summary["settings"].items()]))
    hashes = "\n".join(f"{digest}  {name}" for name, digest in summary["data_hashes"].items())
    yield _folded("SHA-256 of the data", _tag("pre", hashes))
    yield _folded("Files of this run", _tag("p", ", ".join(["result.json", *files])))


def _text(value: Any, unset: str = "auto") -> str:
    """A value much as ``--set`` takes it."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return unset if value is None else value if isinstance(value, str) else json.dumps(value)
