"""Tables of depth from surface waves, with published values beside ours."""

from collections.abc import Iterable

from workbench.cases.case import Case
from workbench.cases.published import Published
from workbench.methods.depth import Result, Spectra
from workbench.plots.labels import data_label
from workbench.plots.tables import result_table_of
from workbench.results import glossary
from workbench.results.table import Table, citation_notes
from workbench.results.wording import data_kind


def _printed(published: Published | None) -> dict[str, str]:
    """The published values by key, as the paper prints them."""
    return published.summary("depth")["values"] if published else {}


def _in_1e20(value_nm: float) -> str:
    """In the unit of the paper's tables, as the manifests print them."""
    return f"{value_nm / 1e20 + 0:.3g}e20"


def result_table(result: Result, published: Published | None = None) -> Table:
    """The depth, its ranges and the mechanism, as in the paper's Tables 2 and 3.

    Parameters
    ----------
    result
        From `depth.analyse`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    return result_table_of(result, published)


def finiteness_table(result: Result, published: Published | None = None) -> Table:
    """The depth under each model of finiteness, as in the paper's Table 4.

    Parameters
    ----------
    result
        From `depth.analyse`.
    published
        The values to show beside ours, such as ``case.published``.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    printed = _printed(published)
    header = ["model", "source", glossary.VARIANCE_REDUCTION.heading, "reliable"]
    header += [glossary.DEPTH.heading, "90% range"]
    has_published = any(f"{model}_depth_km" in printed for model in result.by_finiteness)
    rows = []
    for model, each in result.by_finiteness.items():
        depth = glossary.DEPTH.of(each.depth_km, each.depth_interval_km)
        row = [
            model,
            each.finiteness.description,
            glossary.VARIANCE_REDUCTION.written(each.variance_reduction),
            "yes" if each.reliable else "no",
            depth.text,
            depth.range_text,
        ]
        if has_published:
            row.append(printed.get(f"{model}_depth_km", ""))
        rows.append(row)
    notes = []
    if published and has_published:
        header.append("published")
        notes = citation_notes(published.citation, result.spectra.synthetic)
    return Table(header, rows, data_label(result.spectra), notes)


def events_table(results: Iterable[tuple[Case, Result]]) -> Table:
    """Several earthquakes, a row each; published values are in brackets.

    Parameters
    ----------
    results
        Each case, with its result from `depth.analyse`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    rows = []
    notes = []
    for case, result in results:
        printed = _printed(case.published)
        synthetic = result.spectra.synthetic
        found = {
            f"{model}_depth_km": f"{each.depth_km:g}"
            for model, each in result.by_finiteness.items()
        }
        found["depth_range_km"] = "{:g}–{:g}".format(*result.depth_interval_km)
        found["moment_nm"] = _in_1e20(result.tensor.double_couples[0].moment_nm)
        cells = [
            f"{ours} [{printed[key]}]" if key in printed else ours for key, ours in found.items()
        ]
        rows.append((case.name, data_kind(synthetic), *cells, printed.get("cmt_depth_km", "")))
        if not result.reliable:
            notes.append(f"{case.name} is not reliable. {result.doubts[0]}")
        if case.published:
            notes += citation_notes(case.published.citation, synthetic)
    header = ("case", "data", "step", "delay", "duration", "fault", "90% range", "M0 (N m)", "CMT")
    caption = "Depth in km under each model of finiteness: this result [published]"
    return Table(header, rows, caption, list(dict.fromkeys(notes)))


def dropped_table(spectra: Spectra) -> Table:
    """What was left out, and why.

    Parameters
    ----------
    spectra
        From `depth.measure_spectra`.

    Returns
    -------
    Table
        It prints as text, and shows as HTML in a notebook.
    """
    stations = len({train.trace.station for train in spectra.trains})
    kind = data_kind(spectra.synthetic)
    caption = f"{len(spectra.trains)} {kind} trains at {stations} stations are used"
    rows = [(each.id, each.reason) for each in spectra.dropped]
    return Table(("left out", "reason"), rows, caption, spectra.notices)
