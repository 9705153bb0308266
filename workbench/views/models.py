"""One model of slip, as ``mrf.invert`` gives it or as a result holds it."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import obspy
import pandas
import xarray

from workbench.faulting.report import SLIP_COLUMNS, slip_rows
from workbench.io.exports import frame_of
from workbench.io.to_objects import trace_of
from workbench.io.writers.origin import Origin
from workbench.io.writers.tensors import PointSource, catalog_of
from workbench.plots.labels import data_label
from workbench.plots.quantities import rows_of
from workbench.plots.tables import Table, warning_notes
from workbench.source.tensor import MomentTensor
from workbench.views.base import Makers, View
from workbench.views.data import window_frame, window_stream, windows_of
from workbench.views.results import slip_dataset

_MEASURES = ("rupture_velocity_km_s", "variance_reduction", "area_km2", "stress_drop_mpa")


class ModelView(View):
    """Of either finite-fault method."""

    name = "this slip model"

    def __init__(self, model: Any) -> None:
        self.model, self._of_rates = model, hasattr(model, "rates")
        self.data = model.rates if self._of_rates else model.waveforms
        self.origin = Origin(self.data.event, self.data.synthetic)

    def frames(self) -> Makers[pandas.DataFrame]:
        return {
            "slip": self._cells,
            "summary": lambda: pandas.DataFrame([self._measures() | {"data": self.origin.data}]),
            "windows": lambda: window_frame(self.origin, windows_of(self.data)),
        }

    def _cells(self) -> pandas.DataFrame:
        return frame_of(SLIP_COLUMNS.split(), slip_rows(self.model)).assign(data=self.origin.data)

    def _measures(self) -> dict[str, float]:
        return {key: getattr(self.model, key) for key in _MEASURES}

    def datasets(self) -> Makers[xarray.Dataset]:
        model = self.model
        facts = self._measures() | {
            "plane": asdict(model.grid.plane),
            "moment_nm": model.moment_nm,
            "cell_km": model.grid.cell_km,
            "centroid_ned_km": model.centroid_ned_km.tolist(),
            "data": self.origin.data,
        }
        return {"slip": lambda: slip_dataset(self._cells(), facts)}

    def streams(self) -> Makers[obspy.Stream]:
        return {
            "observed": lambda: window_stream(self.origin, windows_of(self.data)),
            "predicted": self._predicted,
            "source": self._source,
        }

    def _predicted(self) -> obspy.Stream:
        fits = self.model.predicted
        if not self._of_rates:
            fits = [
                fits[r] / t.weight for t, r in zip(self.data.traces, self.data.rows, strict=True)
            ]
        pairs = zip(windows_of(self.data), fits, strict=True)
        return window_stream(self.origin, (replace(each, values=fit) for each, fit in pairs))

    def _rate(self) -> tuple[Any, Any]:
        model = self.model
        last_s = model.rupture_times_s[model.weights > 0].max()
        times_s, step_s = np.linspace(0, last_s + self.data.duration_s, 801, retstep=True)
        if not self._of_rates:
            return times_s, model.moment_rates_nm_s(times_s).sum(axis=0)
        lags_s = np.r_[times_s, times_s[-1] + step_s] - step_s / 2 - model.rupture_times_s[:, None]
        released = model.moment_shares @ (lags_s / model.rise_time_s).clip(0, 1)
        return times_s, np.diff(released) * model.moment_nm / step_s

    def _source(self) -> obspy.Stream:
        times_s, rate = self._rate()
        notes = {"id": "source", "units": "N m/s"}
        return obspy.Stream([trace_of(self.origin, None, "", (0, times_s[1]), rate, **notes)])

    def catalog(self) -> obspy.Catalog:
        model, (times_s, rate) = self.model, self._rate()
        tensor = (
            MomentTensor.from_plane(model.plane, model.moment_nm)
            if self._of_rates
            else model.tensor
        )
        spread = np.average(times_s, weights=rate), np.cov(times_s, aweights=rate.clip(0), ddof=0)
        place = self.origin.place(model.centroid_ned_km)
        source = PointSource("centroid", tensor, place, spread[0], float(6 * spread[1]) ** 0.5)
        return catalog_of(self.origin, [source])

    def line(self) -> str:
        told = "".join(f" {key}={value:.3g}" for key, value in self._measures().items())
        return f"<slip on {self.model.grid.plane} ({self.origin.data} data):{told}>"

    def html(self) -> str:
        model = self.model
        rows = rows_of({"plane": model.grid.plane, **self._measures()}, model.area_threshold)
        cells, notes = [row[:2] for row in rows], warning_notes(model.warnings)
        return Table(("", "this model"), cells, data_label(self.data), notes)._repr_html_()
