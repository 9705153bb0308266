"""Tables of depth from surface waves, with published values beside ours."""

from collections.abc import Callable, Iterable

from workbench._legacy import published_notes, results_table, rows_of
from workbench.cases.case import Case
from workbench.cases.published import Published
from workbench.methods.depth import Result, Spectra
from workbench.methods.depth.sources import ELEMENT_NAMES
from workbench.plots.depth_view import describe
from workbench.plots.labels import data_label
from workbench.results.table import Table, warning_notes
from workbench.results.wording import data_kind

_ELEMENT_KEYS = ("mxy_nm", "myy_minus_mxx_nm", "myy_plus_mxx_nm", "myz_nm", "mxz_nm")


def _texts(published: Published | None) -> Callable[[str], str]:
    values = published.of("depth") if published else {}
    return lambda key: values[key].text if key in values else ""


def _span(depths_km: tuple[float, float]) -> str:
    return "{:g}–{:g}".format(*depths_km)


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
    tensor, level = result.tensor, f"{result.settings.confidence:.0%}"
    rows = [
        *rows_of({"depth_km": result.depth_km}),
        (f"{level} range by the t test (km)", _span(result.depth_range_km), "depth_range_km"),
        (f"{level} range by bootstrap (km)", _span(result.bootstrap_range_km), ""),
        *([("reaches down to (km)", f"{result.extent_km:g}", "")] if result.extent_km else []),
        *([("CMT depth (km)", "", "cmt_depth_km")] if _texts(published)("cmt_depth_km") else []),
        ("finiteness", describe(result), ""),
        ("source process time (s)", f"{result.scans.process_time_s:.0f}", "duration_s"),
        ("nodal planes", " and ".join(map(str, tensor.planes)), "plane"),
        *rows_of({"magnitude": tensor.magnitude}),
        ("major couple (N m)", _in_1e20(tensor.double_couples[0].moment_nm), "moment_nm"),
        ("minor ÷ major couple (%)", f"{100 * result.minor_share:.0f}", "minor_percent"),
        *(
            (f"{name} (N m)", _in_1e20(value), key)
            for name, value, key in zip(
                ELEMENT_NAMES, result.elements_nm, _ELEMENT_KEYS, strict=True
            )
        ),
        *rows_of({"variance_reduction": result.variance_reduction}),
    ]
    notes = ["x is north, y west and z up.", *warning_notes(result.warnings)]
    label, synthetic = data_label(result.spectra), result.spectra.synthetic
    return results_table(
        rows, published, "depth", label, synthetic, notes, reliable=result.reliable
    )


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
    rows = [
        (
            *(name, describe(each), f"{each.variance_reduction:.0%}"),
            "yes" if each.reliable else "no",
            *(f"{each.depth_km:g} ({_span(each.depth_range_km)})", f"{name}_depth_km"),
        )
        for name, each in result.by_finiteness.items()
    ]
    header, data = (
        ("model", "source", "variance reduction", "reliable", "depth (km)"),
        result.spectra,
    )
    return results_table(rows, published, "depth", data_label(data), data.synthetic, (), header)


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
    rows, notes = [], []
    for case, result in results:
        text, major = _texts(case.published), result.tensor.double_couples[0]
        found = {f"{k}_depth_km": f"{v.depth_km:g}" for k, v in result.by_finiteness.items()}
        found["depth_range_km"] = _span(result.depth_range_km)
        found["moment_nm"] = _in_1e20(major.moment_nm)
        cells = [f"{ours} [{text(key)}]" if text(key) else ours for key, ours in found.items()]
        kind = data_kind(result.spectra.synthetic)
        rows.append((case.name, kind, *cells, text("cmt_depth_km")))
        notes += [f"{case.name} is not reliable: {why}" for why in result.doubts[:1]]
        notes += published_notes(case.published, result.spectra.synthetic)
    header = ("case", "data", "step", "delay", "duration", "fault", "range", "M0 (N m)", "CMT")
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
