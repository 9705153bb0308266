"""A result that is still in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from operator import attrgetter
from typing import Any

import obspy
import pandas

from workbench.commands.methods import exports
from workbench.io.exports import Csv
from workbench.views.base import Makers
from workbench.views.data import Samples, window_frame, window_stream, windows_of
from workbench.views.results import ResultView


@dataclass(frozen=True)
class _Method:
    """Where a method keeps things. ``facts`` are the attributes that make up its ``repr``."""

    package: str
    result: str
    report_prefix: str
    table: str
    data: str
    facts: str


_ON_FAULT = "model.rupture_velocity_km_s model.variance_reduction model.stress_drop_mpa"
_METHODS = {
    "mrf": _Method("mrf", "Result", "", "mrf_tables.result_table", "rates", _ON_FAULT),
    "egf": _Method(
        *("egf", "Result", "", "egf.result_table", "functions"),
        "best.azimuth_deg best.length_km best.duration_s",
    ),
    "mechanism": _Method(
        "mechanism", "Result", "", "mechanism.result_table", "waveforms", _ON_FAULT
    ),
    "subevents": _Method(
        *("nondc", "SubeventResult", "subevent_", "nondc_tables.subevent_table", "waves"),
        "chosen.total.tensor.magnitude chosen.total.epsilon chosen.model.misfit",
    ),
    "cmt": _Method(
        *("nondc", "CmtResult", "cmt_", "nondc_tables.cmt_table", "bands"),
        "best.estimate.tensor.magnitude best.estimate.epsilon best.centroid.depth_km",
    ),
    "depth": _Method(
        *("depth", "Result", "", "depth_tables.result_table", "spectra"),
        "tensor.magnitude depth_km variance_reduction",
    ),
}


def method_of(subject: Any) -> str | None:
    """The method whose result this is, if it is one."""
    homes = {(*each.__module__.split(".")[1:3], each.__name__) for each in type(subject).__mro__}
    return next((k for k, m in _METHODS.items() if ("methods", m.package, m.result) in homes), None)


class LiveView(ResultView):
    """Asks the method for each of its summary, tables and exports when that is first needed."""

    def __init__(self, result: Any, method: str) -> None:
        self.result, self.method, self.name = result, method, f"this result of {method}"
        self._spec = _METHODS[method]
        self.data = getattr(result, self._spec.data)

    def _report(self, name: str) -> Any:
        report = import_module(f"workbench.methods.{self._spec.package}.report")
        return getattr(report, self._spec.report_prefix + name)(self.result)

    @cached_property
    def summary(self) -> Mapping[str, Any]:
        return self._report("summary")

    @cached_property
    def tables(self) -> Makers[pandas.DataFrame]:
        texts: Mapping[str, Csv] = self._report("tables")
        makers = {name.removesuffix(".csv"): text.frame.copy for name, text in texts.items()}
        return makers | ({"windows": self._window_frame} if self.data else {})

    @cached_property
    def exports(self) -> Makers[bytes]:
        files = getattr(exports, f"of_{self.method}")(self.result)
        return {name: partial(bytes, each) for name, each in files.items() if type(each) is bytes}

    def dataframe(self, table: str | None = None) -> pandas.DataFrame:
        if table == "windows" and self.data:  # every run asks, and need not make its tables twice
            return self._window_frame().infer_objects()
        return super().dataframe(table)

    def _used(self) -> list[Samples]:
        bands = self.data.values() if self.method == "cmt" else ()
        parts = [band.windows for band in bands] or [self.data]
        used = set(self.summary["used"])
        return [each for part in parts for each in windows_of(part) if each.id in used]

    def _window_frame(self) -> pandas.DataFrame:
        return window_frame(self.origin, self._used())

    def streams(self) -> Makers[obspy.Stream]:
        if self.method == "depth":  # which fits spectra, and no samples
            return {"observed": lambda: window_stream(self.origin, self._used())}
        return super().streams()

    def line(self) -> str:
        of = self.result if hasattr(self.result, "synthetic") else self.data
        name = (of.event and of.event.name) or getattr(of, "source", None) or of.name
        paths = self._spec.facts.split()
        facts = {path.rpartition(".")[2]: attrgetter(path)(self.result) for path in paths}
        return self._line(name, of.synthetic, self.result.reliable, facts)

    def html(self) -> str:
        module, name = self._spec.table.split(".")
        table = getattr(import_module(f"workbench.plots.{module}"), name)
        return table(self.result)._repr_html_()
