"""The tables, grids, traces, tensors and rupture of a result, read back from its files."""

import io
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import obspy
import pandas
import xarray

from workbench.earth.station import Station
from workbench.errors import InputError
from workbench.io.exports import read_frame
from workbench.results.fits import SAMPLE_COLUMNS, Fits, FittedWindow
from workbench.results.inputs import Inputs
from workbench.results.point_source import USE_ELEMENTS, PointSource, SourceFunction, ranges_in
from workbench.results.rupture import Rupture, Segment
from workbench.results.slip_history import SlipHistory
from workbench.source.tensor import MomentTensor, NodalPlane

_T = TypeVar("_T")
_IN_RESULT_JSON = ("quantities.csv", "checks.csv")
_UNITS = {"waveforms": "m", "moment_rates": "1/s"}
_FORMER_RAMP = 0.4  # of the time windows in a result without the key "rupture"


class StoredParts:
    """Parses the ``files`` of a result's folder. A part whose file is missing is left out."""

    def __init__(
        self, folder: Path, summary: Mapping[str, Any], files: Mapping[str, bytes], inputs: Inputs
    ) -> None:
        self.folder = folder
        self.summary = summary
        self.files = files
        self.inputs = inputs
        self.tables = {
            name.removesuffix(".csv"): self._parsed(name, _table)
            for name in files
            if name.endswith(".csv") and name not in _IN_RESULT_JSON
        }

    def all(self) -> dict[str, Any]:
        """The parts by the names that `Result` gives them."""
        grids = [name for name in self.files if name.endswith(".nc")]
        parts: dict[str, Any] = {
            "tables": self.tables,
            "grids": {name.removesuffix(".nc"): self._parsed(name, _grid) for name in grids},
            "source_functions": self._source_functions(),
            "point_sources": (),
        }
        if "tensor.quakeml" in self.files:
            parts["point_sources"] = self._parsed("tensor.quakeml", self._point_sources)
        if "slip" in self.tables:
            parts["rupture"] = self._parsed("slip.csv", lambda _: self._rupture())
            del self.tables["slip"]  # the rupture gives it, with any columns that are new
        if name := next(
            (each for each in (*SAMPLE_COLUMNS, "functions") if each in self.tables), ""
        ):
            parts["waveform_fits"] = self._parsed(f"{name}.csv", lambda _: self._fits(name))
        elif "windows" in self.tables:
            parts["waveform_fits"] = self._parsed("windows.csv", lambda _: self._places_only())
        return parts

    def _parsed(self, name: str, parse: Callable[[bytes], _T]) -> _T:
        try:
            return parse(self.files[name])
        except Exception as error:  # pandas, xarray and ObsPy raise many types
            raise InputError(f"{self.folder / name}: is damaged: {error}") from error

    def _source_functions(self) -> tuple[SourceFunction, ...]:
        found = []
        for path in self.files:
            name = path.removeprefix("sac/").removesuffix(".sac")
            if path.startswith("sac/") and name.rstrip("0123456789") in ("source", "subevent"):
                trace = self._parsed(path, _sac_trace)
                times_s = trace.times(reftime=self.inputs.origin.event.time)
                found.append(SourceFunction(name, times_s, trace.data.astype(float)))
        return tuple(found)

    def _point_sources(self, content: bytes) -> tuple[PointSource, ...]:
        found = []
        for event in obspy.read_events(io.BytesIO(content), "QUAKEML"):
            centroid = event.origins[-1]
            solution = event.focal_mechanisms[0].moment_tensor
            elements_nm = [solution.tensor[f"m_{name}"] for name in USE_ELEMENTS]
            source = PointSource(
                label=str(event.resource_id).rpartition("/")[2],
                tensor=MomentTensor.from_use(elements_nm),
                place=(centroid.latitude, centroid.longitude, centroid.depth / 1e3),
                shift_s=centroid.time - self.inputs.origin.event.time,
                half_duration_s=solution.source_time_function.duration / 2,
                ranges=ranges_in(event),
            )
            found.append(source)
        return tuple(found)

    def _window(self, id: str, times_s: Any, observed: Any, units: str) -> FittedWindow | None:
        """None for one that was not used."""
        if "windows" not in self.tables:  # a folder of the first release says no more than the id
            name, _, phase = id.rpartition(".")
            network, _, code = name.partition(".") if "." in name else ("", "", name)
            station = Station(network, code, np.nan, np.nan)
            return FittedWindow(id, station, phase, times_s, observed, units)
        places = self.tables["windows"]
        for row in places[places["id"] == id].itertuples():
            return FittedWindow(
                id=id,
                station=Station(row.network, row.station, row.latitude, row.longitude),
                phase=row.phase,
                times_s=times_s,
                observed=observed,
                units=units,
                zero_s=row.zero_s,
                takeoff_deg=row.takeoff_deg,
            )
        return None

    def _fits(self, name: str) -> Fits:
        samples = self.tables[name]
        if name == "functions":  # where the earlier releases kept deconvolved functions alone
            samples = samples.rename(columns={"lag_s": "time_s", "deconvolved": "observed"})
        observed, predicted = SAMPLE_COLUMNS.get(name, SAMPLE_COLUMNS["samples"])
        windows, predictions = [], []
        for id, rows in samples.groupby("id", sort=False):
            units = rows["units"].iloc[0] if "units" in rows else _UNITS.get(name, "1/s")
            times_s = rows["time_s"].to_numpy(float)
            if window := self._window(id, times_s, rows[observed].to_numpy(float), units):
                windows.append(window)
                predictions += [rows[predicted].to_numpy(float)] if predicted in rows else []
        if "windows" in self.tables and len(windows) < len(self.tables["windows"]):
            raise ValueError("some of the windows in windows.csv are missing")
        fits = Fits(self.inputs.origin, tuple(windows))
        return fits.with_predictions(predictions) if predictions else fits

    def _places_only(self) -> Fits:
        nothing = np.empty(0)
        windows = (self._window(id, nothing, nothing, "m") for id in self.tables["windows"]["id"])
        return Fits(self.inputs.origin, tuple(filter(None, windows)))

    def _rupture(self) -> Rupture:
        cells, layout = self.tables["slip"], self.summary.get("rupture")
        if layout is None:
            cells, layout = self._former_rupture(cells)
        segments = []
        for number, given in enumerate(layout["segments"], 1):
            own = cells[cells["segment"] == number]
            segment = Segment(
                plane=NodalPlane(given["strike"], given["dip"], given["rake"]),
                along_strike_km=np.unique(own["along_strike_km"]).astype(float),
                down_dip_km=np.unique(own["down_dip_km"]).astype(float),
                cell_length_km=given["cell_length_km"],
                cell_width_km=given["cell_width_km"],
            )
            if segment.size != len(own):
                raise ValueError("its cells do not fill the fault")
            segments.append(segment)
        return Rupture(
            origin=self.inputs.origin,
            segments=tuple(segments),
            offsets_ned_km=cells[["north_km", "east_km", "down_km"]].to_numpy(float),
            mechanisms_deg=cells[["strike_deg", "dip_deg", "rake_deg"]].to_numpy(float),
            rigidities_pa=cells["rigidity_pa"].to_numpy(float),
            slip_m=cells["slip_m"].to_numpy(float),
            rupture_times_s=cells["rupture_time_s"].to_numpy(float),
            history=_history(cells, layout),
            rupture_velocity_km_s=layout["rupture_velocity_km_s"],
            columns={name: cells[name].to_numpy() for name in layout["columns"]},
            reliable=layout["reliable"],
        )

    def _former_rupture(self, cells: pandas.DataFrame) -> tuple[pandas.DataFrame, dict[str, Any]]:
        """The cells and layout of an earlier release's result, from its other keys."""
        facts = {**self.summary, **(self.summary.get("finite_fault") or {})}
        plane, cell_km = facts["plane"], facts["cell_km"]
        added = {"segment": 1, "rigidity_pa": facts["rigidity_pa"]}
        for angle in ("strike", "dip", "rake"):
            by_region = {each["region"]: each[angle] for each in facts.get("regions", ())}
            added[f"{angle}_deg"] = cells["region"].map(by_region) if by_region else plane[angle]
        cells = cells.assign(**{name: each for name, each in added.items() if name not in cells})
        moment_nm = (cells["slip_m"] * cells["rigidity_pa"]).sum() * (1e3 * cell_km) ** 2
        if not np.isclose(moment_nm, facts["moment_nm"], rtol=1e-4):
            raise ValueError("its cells do not add up to the result's moment")
        layout = {
            "segments": [plane | {"cell_length_km": cell_km, "cell_width_km": cell_km}],
            "window_s": facts.get("node_duration_s") or facts["rise_time_s"],
            "ramp": _FORMER_RAMP if "node_duration_s" in facts else 0.0,
            "lags_s": [0.0] if facts.get("time_windows", 1) == 1 else None,
            "rupture_velocity_km_s": facts["rupture_velocity_km_s"],
            "columns": ["region"] if "region" in cells else [],
            "reliable": facts.get("reliable", True),
        }
        return cells, layout


def _history(cells: pandas.DataFrame, layout: Mapping[str, Any]) -> SlipHistory | None:
    if (lags_s := layout["lags_s"]) is None:
        return None
    if len(lags_s) == 1:
        return SlipHistory.single(len(cells), layout["window_s"], layout["ramp"])
    shares = cells[[f"window_{number}_share" for number in range(1, len(lags_s) + 1)]]
    return SlipHistory(layout["window_s"], layout["ramp"], np.array(lags_s), shares.to_numpy(float))


def _table(content: bytes) -> pandas.DataFrame:
    frame = read_frame(content)
    if "data" in frame and not frame["data"].isin(("recorded", "synthetic")).all():
        raise ValueError("a row is incomplete")
    return frame


def _grid(content: bytes) -> xarray.Dataset:
    return xarray.load_dataset(io.BytesIO(content), engine="scipy", decode_timedelta=False)


def _sac_trace(content: bytes) -> obspy.Trace:
    return obspy.read(io.BytesIO(content), "SAC", round_sampling_interval=False)[0]
