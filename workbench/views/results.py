"""A result as its summary, its tables and its exports give it, wherever those come from."""

import io
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import obspy
import pandas
import xarray

from workbench.io.records import Station
from workbench.io.writers.netcdf import labelled
from workbench.io.writers.origin import Origin
from workbench.source.event import Event
from workbench.views.base import Makers, View
from workbench.views.data import Samples, dropped_frame, window_stream

ELEMENTS = ("nn", "ee", "dd", "ne", "nd", "ed")
_NOT_HEADLINES = (
    *("format", "settings", "options", "units", "mechanism", "sensor", "published", "picks"),
    *("record_picks", "fits", "bands", "single_stations", "observability", "fitted_speed_percent"),
)
_SAMPLES = {  # a table, its units, and its columns of time, data and fit
    "moment_rates": ("1/s", "time_s", "observed_per_s", "predicted_per_s"),
    "waveforms": ("m", "time_s", "observed_m", "predicted_m"),
    "functions": ("1/s", "lag_s", "deconvolved"),
}
_ON_FAULT = ("rupture_velocity_km_s", "moment_nm", "cell_km", "centroid_ned_km")


def numbers(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Every number in a summary, under the keys that lead to it.

    >>> dict(numbers({"plane": {"dip": 30}, "depth_range_km": [5, 9], "warnings": ["none"]}))
    {'plane_dip': 30, 'depth_range_km_low': 5, 'depth_range_km_high': 9}
    """
    if isinstance(value, int | float | np.number | np.bool_):
        yield name, value
    elif isinstance(value, Mapping):
        for key, each in value.items():
            if key not in _NOT_HEADLINES:
                yield from numbers(each, f"{name}_{key}".lstrip("_"))
    elif isinstance(value, list | tuple) and all(isinstance(v, int | float) for v in value):
        parts = {2: ("low", "high"), 3: ("north", "east", "down"), 6: ELEMENTS}.get(len(value), ())
        yield from ((f"{name}_{part}", each) for part, each in zip(parts, value, strict=False))
    elif name.endswith("planes") and isinstance(value, list):
        for number, each in enumerate(value, 1):
            yield from numbers(each, f"{name[:-1]}{number}")


def slip_dataset(cells: pandas.DataFrame, facts: Mapping[str, Any]) -> xarray.Dataset:
    """The table of cells on its grid. ``facts`` has a summary's plane, speed, moment and data."""
    grid = cells.set_index(["down_dip_km", "along_strike_km"]).select_dtypes("number")
    attributes = facts["plane"] | {key: facts[key] for key in _ON_FAULT}
    dataset = grid.sort_index().to_xarray().assign_attrs(attributes)
    return labelled(dataset, facts["data"] == "synthetic")


class ResultView(View):
    """A subclass gives ``summary``, ``tables`` and ``exports``, as ``workbench run`` names them."""

    method: str

    @property
    def summary(self) -> Mapping[str, Any]:
        """What ``result.json`` holds."""
        raise NotImplementedError

    @property
    def tables(self) -> Makers[pandas.DataFrame]:
        """The CSV files, by their stems."""
        raise NotImplementedError

    @property
    def exports(self) -> Makers[bytes]:
        """The other files, by their paths."""
        raise NotImplementedError

    @cached_property
    def origin(self) -> Origin:
        """The hypocentre, and whether the data are synthetic."""
        given = self.summary["event"] or {"time": 0, "latitude": 0, "longitude": 0, "depth_km": 0}
        place = given["latitude"], given["longitude"], given["depth_km"]
        event = Event(obspy.UTCDateTime(given["time"]), *place, name=given.get("name", ""))
        return Origin(event, self.summary["data"] == "synthetic")

    def dataframe(self, table: str | None = None) -> pandas.DataFrame:
        return self._headlines() if table in (None, "summary") else super().dataframe(table)

    def frames(self) -> Makers[pandas.DataFrame]:
        return {
            "summary": self._headlines,
            **self.tables,
            "dropped": lambda: dropped_frame(self.summary["dropped"], self.summary["data"]),
        }

    def _headlines(self) -> pandas.DataFrame:
        summary = self.summary
        row = {"name": self.origin.event.name, "method": self.method, "data": summary["data"]}
        counts = {
            key: len(summary[key]) for key in ("subevents", "used", "dropped") if key in summary
        }
        found = dict(numbers(summary))
        if "tensor_ned_nm" not in summary:  # then it is one that was typed
            found.pop("magnitude", None)
        return pandas.DataFrame([row | found | counts])

    def streams(self) -> Makers[obspy.Stream]:
        makers: dict[str, Any] = {}
        if table := next((name for name in _SAMPLES if name in self.tables), None):
            for kind, column in zip(("observed", "predicted"), _SAMPLES[table][2:], strict=False):
                makers[kind] = partial(self._windows, table, column)
        if self.method not in ("cmt", "depth"):
            makers["source"] = self._source
        return makers

    def _windows(self, table: str, column: str) -> obspy.Stream:
        units, time = _SAMPLES[table][:2]
        known = self.tables["windows"]().itertuples() if "windows" in self.tables else ()
        places, windows = {row.id: row for row in known}, []
        for id, rows in self.tables[table]().groupby("id", sort=False):
            values = rows[time].to_numpy(), rows[column].to_numpy(), units
            if row := places.get(id):
                site = Station(row.network, row.station, row.latitude, row.longitude)
                windows.append(Samples(id, site, row.phase, *values, row.zero_s))
            elif not places:  # a folder of the first release, which says no more than the id
                name, _, phase = id.rpartition(".")
                network, _, code = name.partition(".") if "." in name else ("", "", name)
                windows.append(Samples(id, Station(network, code, np.nan, np.nan), phase, *values))
        return window_stream(self.origin, windows)

    def _source(self) -> obspy.Stream:
        stream = obspy.Stream()
        for path, content in self.exports.items():
            name = path.removeprefix("sac/").removesuffix(".sac")
            if path.startswith("sac/") and name.rstrip("0123456789") in ("source", "subevent"):
                stream += obspy.read(io.BytesIO(content()), "SAC", round_sampling_interval=False)
                stream[-1].stats.workbench = {
                    "id": name,
                    "units": "N m/s",
                    "data": self.origin.data,
                }
        return stream

    def datasets(self) -> Makers[xarray.Dataset]:
        makers: dict[str, Any] = {}
        if "slip" in self.tables:
            facts = {**self.summary, **(self.summary.get("finite_fault") or {})}
            makers["slip"] = lambda: slip_dataset(self.tables["slip"](), facts)
        if "search.nc" in self.exports and self.method != "subevents":
            makers["search"] = self._search
        if "tensors" in self.tables:
            makers["tensors"] = self._tensors
        if "search.nc" in self.exports:
            makers["search"] = self._search
        return makers

    def _search(self) -> xarray.Dataset:
        return xarray.load_dataset(
            io.BytesIO(self.exports["search.nc"]()), engine="scipy", decode_timedelta=False
        )

    def _tensors(self) -> xarray.Dataset:
        frame = self.tables["tensors"]()
        elements = frame[[f"{each}_nm" for each in ELEMENTS]].to_numpy()
        fields: dict[str, Any] = {"tensor_ned_nm": (("solution", "element"), elements)}
        fields |= {key: ("solution", frame[key].to_numpy()) for key in ("epsilon", "epsilon_error")}
        names = {"solution": frame.solution.tolist(), "element": list(ELEMENTS)}
        return labelled(xarray.Dataset(fields, names), self.origin.synthetic)

    def catalog(self) -> obspy.Catalog:
        if "tensor.quakeml" not in self.exports:
            return super().catalog()
        return obspy.read_events(io.BytesIO(self.exports["tensor.quakeml"]()), "QUAKEML")

    def _line(self, name: str, synthetic: bool, reliable: bool, facts: Mapping[str, Any]) -> str:
        told = "".join(f" {key}={value:.3g}" for key, value in facts.items() if value is not None)
        data = "synthetic" if synthetic else "recorded"
        doubt = "" if reliable else ", NOT RELIABLE"
        return f"<{self.method} result for {name[:40]!r} ({data} data{doubt}):{told}>"
