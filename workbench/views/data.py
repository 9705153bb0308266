"""Records and prepared data, a row and a trace for each channel or window."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import obspy
import pandas

from workbench.io.exports import data_kind, frame_of
from workbench.io.records import RecordSet, Station
from workbench.io.time_functions import TimeFunctionSet
from workbench.io.to_objects import trace_of
from workbench.io.writers.origin import Origin
from workbench.source.event import Event
from workbench.views.base import Makers, View

_COLUMNS = "id network station phase latitude longitude distance_deg azimuth_deg takeoff_deg zero_s"


@dataclass(frozen=True, eq=False)
class Samples:
    """One window. Its ``times_s`` count from ``zero_s`` after the origin time.

    Time functions are not shifted to their arrivals: their ``zero_s`` is 0.
    """

    id: str
    station: Station
    phase: str
    times_s: Any
    values: Any
    units: str
    zero_s: float = 0.0
    takeoff_deg: float = np.nan


def _on_ray(of: Any, times_s: Any, values: Any, units: str, zero_s: float = 0.0) -> Samples:
    return Samples(of.id, of.station, of.phase, times_s, values, units, zero_s, of.ray.takeoff_deg)


def _even(of: Any) -> Any:
    return of.start_s + of.interval_s * np.arange(of.samples.size)


def windows_of(data: Any) -> Iterator[Samples]:
    """The windows of any method's prepared data. Told by name, so that no method is imported."""
    kinds = {each.__name__ for each in type(data).__mro__}
    if isinstance(data, TimeFunctionSet):
        for each in data.functions:
            yield Samples(each.id, each.station, each.phase, _even(each), each.samples, "as given")
    elif isinstance(data, RecordSet):
        for c in data.channels:
            yield Samples(c.id, c.station, c.id.rpartition(".")[2], _even(c), c.samples, "as given")
    elif "MomentRates" in kinds:
        yield from (_on_ray(t, data.times_s, t.values, "1/s") for t in data.traces)
    elif "RelativeFunctions" in kinds:
        for t in data.traces:
            yield _on_ray(t, data.lags_s, t.values, "1/s" if t.deconvolution else "as given")
    elif "Waveforms" in kinds:
        for t in data.traces:
            yield _on_ray(t, t.times_s, t.values, "m", t.window.arrival_s + t.onset_s)
    elif "BodyWaves" in kinds:
        for t in data.traces:
            inside = data.times_s[t.inside], t.values[t.inside]
            yield _on_ray(t.window, *inside, "m", t.window.arrival_s)
    elif "ModeWindows" in kinds:
        for t in data.traces:
            inside = data.times_s[t.inside], t.values[t.inside]
            yield Samples(t.id, t.station, t.component, *inside, "m")
    elif "Spectra" in kinds:
        for train in data.trains:
            times_s, (first_s, last_s) = _even(train.trace), train.window_s
            kept = (times_s >= first_s) & (times_s <= last_s)
            inside = times_s[kept], train.trace.samples[kept]
            yield Samples(train.id, train.trace.station, train.name, *inside, "m")
    elif "Review" in kinds:
        for each in data.used:
            window, times_s = each.window, _even(each.curve)
            kept = (times_s >= each.span_s[0]) & (times_s <= each.span_s[1])
            shown = times_s[kept], each.curve.samples[kept], data.found.shows, window.arrival_s
            takeoff_deg = window.ray.takeoff_deg if hasattr(window, "ray") else np.nan
            yield Samples(window.id, window.station, window.phase, *shown, takeoff_deg)


def window_frame(origin: Origin, windows: Iterable[Samples]) -> pandas.DataFrame:
    """Where each window was recorded, and when."""
    rows = []
    for each in windows:
        site, path = each.station, each.station.path_from(origin.event)
        place = site.latitude, site.longitude, path.distance_deg, path.azimuth_deg
        rows.append(
            (each.id, site.network, site.code, each.phase, *place, each.takeoff_deg, each.zero_s)
        )
    return frame_of(_COLUMNS.split(), rows).assign(data=origin.data)


def window_stream(origin: Origin, windows: Iterable[Samples]) -> obspy.Stream:
    """A trace for each, whose channel is its phase or component."""
    traces = []
    for each in windows:
        times_s, notes = each.times_s, {"id": each.id, "phase": each.phase, "units": each.units}
        axis_s = each.zero_s + times_s[0], np.ptp(times_s) / max(len(times_s) - 1, 1) or 1.0
        traces.append(trace_of(origin, each.station, each.phase, axis_s, each.values, **notes))
        if (parts := each.id.split("."))[-1] == each.phase and len(parts) == 4:
            traces[-1].stats.location = parts[2]
    return obspy.Stream(traces)


def dropped_frame(dropped: Sequence[dict[str, str]], data: str) -> pandas.DataFrame:
    """What was left out, and why."""
    names = "id", "kind", "reason"
    rows = [[each.get(name, "") for name in names] for each in dropped]
    return pandas.DataFrame(rows, columns=names).assign(data=data)


class DataView(View):
    """Of records, a review, prepared data, or what the location method takes and gives."""

    def __init__(self, data: Any) -> None:
        self.data, self.name = data, f"this {type(data).__name__}"
        self._own = getattr(self, f"_{type(data).__name__.lower()}", None)

    @property
    def origin(self) -> Origin:
        """The earthquake, and whether its data are synthetic."""
        data = self.data.data if type(self.data).__name__ == "Review" else self.data
        event: Event = data.event if hasattr(data, "event") else data.case.event
        return Origin(event, data.synthetic)

    def frames(self) -> Makers[pandas.DataFrame]:
        data = self.data
        found = getattr(data, "found", data)
        kind = data_kind(getattr(found, "data", found).synthetic)
        own = self._own or (lambda: window_frame(self.origin, windows_of(data)))
        return {
            "rows" if self._own else "windows": lambda: own().assign(data=kind),
            "dropped": lambda: dropped_frame(list(map(asdict, found.dropped)), kind),
        }

    def streams(self) -> Makers[obspy.Stream]:
        return {"observed": lambda: window_stream(self.origin, windows_of(self.data))}

    def html(self) -> str | None:
        from workbench.plots import location, records

        tables: dict[str, Any] = {"Review": records.quality_table}
        tables |= {"RuptureEnd": location.end_table, "Relocation": location.event_table}
        table = tables.get(type(self.data).__name__)
        return table(self.data)._repr_html_() if table else None

    def _durations(self) -> pandas.DataFrame:
        return pandas.DataFrame(map(asdict, self.data.rows))

    def _ruptureend(self) -> pandas.DataFrame:
        end = self.data
        times = {"time_s": end.time_s, "time_error_s": end.time_error_s}
        return pandas.DataFrame([_placed(end.ellipsoid) | times | {"unilateral": end.unilateral}])

    def _relocation(self) -> pandas.DataFrame:
        names = "name", "kind", "time_s", "picks", "rms_s"
        return pandas.DataFrame(
            {name: getattr(each, name) for name in names} | _placed(each.ellipsoid)
            for each in self.data.events
        )


def _placed(ellipsoid: Any) -> dict[str, float]:
    names = ["north_km", "east_km", "down_km", "semi_major_km", "semi_middle_km", "semi_minor_km"]
    values = *ellipsoid.centre_ned_km, *sorted(ellipsoid.semi_axes_km, reverse=True)
    return dict(zip(names, map(float, values), strict=True))
