"""A result as the content of its files. docs/formats.md describes them."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbench.io.exports import frame_text
from workbench.io.writers import tensors
from workbench.io.writers.fsp import fsp_text
from workbench.io.writers.netcdf import netcdf_bytes
from workbench.io.writers.sac import Series, sac_files
from workbench.io.writers.srf import Layout, srf_text
from workbench.plots.figure import pdf, png
from workbench.plots.report_parts import Captioned
from workbench.progress import say, step
from workbench.results.inputs import Provenance
from workbench.results.latex import latex_table
from workbench.results.result import Result
from workbench.runs.auto_report import auto_pages
from workbench.runs.combined import CombinedResult
from workbench.runs.figures import report_parts
from workbench.runs.report import Pictures, report_page
from workbench.runs.versions import versions

Files = dict[str, bytes]

_DPI = 150
_ONLY_IN_RESULT_JSON = ("summary", "dropped")
_FOR_READING = (".png", ".pdf", ".html", ".txt", ".tex")


def files_of(result: Result, more_figures: Sequence[Captioned] = ()) -> Files:
    """A result's files by name, ``result.json`` last."""
    return files_and_pictures(result, more_figures)[0]


@step("writing the result")
def files_and_pictures(
    result: Result, more_figures: Sequence[Captioned] = ()
) -> tuple[Files, Pictures]:
    if result.stored_files:
        return dict(result.stored_files), ()
    provenance = result.provenance or Provenance(result.inputs.source)
    result = result.with_parts(provenance=replace(provenance, versions=versions()))
    say("drawing")
    parts = report_parts(result)
    figures = [*parts.figures, *more_figures]
    files = {each.name: png(each.figure, _DPI) for each in figures}
    files["figure.pdf"] = pdf(figures[0].figure, f"From {result.summary['data']} data")
    files["quantities.tex"] = latex_table(result).encode(errors="replace")
    files |= _data_files(result)
    names = sorted([*files, "report.html"])
    pictures = [(each.name, files[each.name], each.caption) for each in figures]
    files["report.html"] = report_page(result, parts.tables, pictures, names).encode()
    return _with_summary(result, files), pictures


def combined_files(result: CombinedResult, pictures: Mapping[str, Pictures]) -> Files:
    """The files of ``auto`` that lie beside its subfolders. ``pictures`` are each method's."""
    if result.stored_files:
        return dict(result.stored_files)
    return _with_summary(result, auto_pages(result, pictures) | _table_files(result))


def _with_summary(result: Result, files: Files) -> Files:
    """Some files, and after them the ``result.json`` that lists them."""
    hashes = {
        name: content_hash(name, content)
        for name, content in sorted(files.items())
        if not name.endswith(_FOR_READING)
    }
    summary = result.summary | {"files": sorted(files), "file_hashes": hashes}
    text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
    return files | {"result.json": text.encode()}


def content_hash(name: str, content: bytes) -> str:
    """A file's SHA-256. A text file's line endings do not count, since git may change them."""
    is_text = not name.endswith((".nc", ".sac"))
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if is_text else content).hexdigest()


def _table_files(result: Result) -> Files:
    """Each table of `Result.to_dataframe` as a CSV file."""
    files = {}
    for name in result.table_names:
        if name not in _ONLY_IN_RESULT_JSON:
            frame = result.to_dataframe(name).assign(data=result.summary["data"])
            number_format = ".10g" if name == "windows" else ".8g"  # times to a microsecond
            files[f"{name}.csv"] = frame_text(frame, number_format).encode(errors="replace")
    return files


def _data_files(result: Result) -> Files:
    files = _table_files(result)
    files |= {f"{name}.nc": netcdf_bytes(grid) for name, grid in result.grids.items()}
    if result.inputs.event is None:
        return files
    origin, fits = result.origin, result.waveform_fits
    if rupture := result.rupture:
        files["slip.fsp"] = fsp_text(rupture, fits).encode()
        files["slip.srf"] = srf_text(rupture).encode()
        files["slip-points.srf"] = srf_text(rupture, Layout.SEISSOL).encode()
        files["slip-sw4.srf"] = srf_text(rupture, Layout.SW4).encode()
    if sources := [each for each in result.point_sources if each.tensor.moment_nm > 0]:
        files["tensor.cmtsolution"] = tensors.cmtsolution_text(origin, sources).encode()
        files["tensor.quakeml"] = tensors.quakeml_bytes(origin, sources)
        files["tensor.psmeca"] = tensors.psmeca_text(origin, sources).encode()
    series = [
        Series(each.name, each.times_s, each.rates_nm_s, "Nm/s") for each in result.source_functions
    ]
    if fits and not fits.are_seismograms:
        series += [
            Series(each.id, each.times_s, each.observed, each.units, each.station, each.phase)
            for each in fits.windows
        ]
    return files | sac_files(origin, series)
