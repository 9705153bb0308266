"""Windows of data with their stations, and what a model predicts for them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import obspy
from numpy.typing import NDArray

from workbench.display import Brief
from workbench.earth.station import Station
from workbench.results.convertible import Makers, Seismograms
from workbench.results.frames import frame_of, frame_of_columns
from workbench.results.inputs import Dropped, dropped_frame
from workbench.results.origin import Origin
from workbench.results.traces import trace_of

if TYPE_CHECKING:
    import pandas

Vector = NDArray[np.floating]

SAMPLE_COLUMNS = {
    "waveforms": ("observed_m", "predicted_m"),
    "moment_rates": ("observed_per_s", "predicted_per_s"),
    "samples": ("observed", "predicted"),
}
"""The tables that hold samples, and the names of their columns for the data and for the fit."""


@dataclass(frozen=True, eq=False)
class FittedWindow(Brief):
    """One window of data, and its fit if there is one.

    Parameters
    ----------
    id
        Such as ``IU.ANMO.P``.
    station
        Where it was recorded.
    phase
        The phase, component or wave train.
    times_s
        Evenly spaced, and counted from ``zero_s``.
    observed
        The data, as they are fitted.
    units
        Such as "m" or "1/s".
    predicted
        The fit, in the same units.
    zero_s
        The time after the origin from which ``times_s`` count. Time functions are not shifted to
        their arrivals, so theirs is 0.
    takeoff_deg
        The ray's angle from straight down; NaN for surface waves and whole records.
    """

    id: str
    station: Station
    phase: str
    times_s: Vector
    observed: Vector
    units: str
    predicted: Vector | None = None
    zero_s: float = 0.0
    takeoff_deg: float = np.nan


@dataclass(frozen=True, eq=False)
class Fits(Seismograms):
    """One earthquake's windows, observed and predicted.

    Its table has a row for each window, with the station, phase, azimuth and distance.

    Parameters
    ----------
    origin
        The earthquake, and whether its data are synthetic.
    windows
        Each window.
    band_hz
        The high-pass and low-pass corners of the data; 0 where there is none.
    """

    origin: Origin
    windows: tuple[FittedWindow, ...]
    band_hz: tuple[float, float] = (0.0, 0.0)

    @property
    def has_predictions(self) -> bool:
        """Whether every window has a fit."""
        return bool(self.windows) and all(each.predicted is not None for each in self.windows)

    @property
    def stations(self) -> tuple[Station, ...]:
        """Each station once."""
        return tuple(dict.fromkeys(each.station for each in self.windows))

    @property
    def are_seismograms(self) -> bool:
        """Whether the windows hold ground motion, and not source time functions."""
        return all(each.units == "m" for each in self.windows)

    def with_predictions(self, predicted: Iterable[Vector]) -> Fits:
        """The same windows with a fit for each."""
        pairs = zip(self.windows, predicted, strict=True)
        return replace(self, windows=tuple(replace(one, predicted=fit) for one, fit in pairs))

    def _frames(self) -> Makers[pandas.DataFrame]:
        if not self._has_samples:
            return {"windows": self._places}
        return {"windows": self._places, self._samples_name: self._samples}

    @property
    def _has_samples(self) -> bool:
        return any(each.observed.size for each in self.windows)

    def _streams(self) -> Makers[obspy.Stream]:
        if not self._has_samples:
            return {}
        makers = {"observed": lambda: self._stream([each.observed for each in self.windows])}
        if self.has_predictions:
            makers["predicted"] = lambda: self._stream([each.predicted for each in self.windows])
        return makers

    def _places(self) -> pandas.DataFrame:
        header = ["id", "network", "station", "phase", "latitude", "longitude"]
        header += ["distance_deg", "azimuth_deg", "takeoff_deg", "zero_s"]
        rows = []
        for each in self.windows:
            site = each.station
            path = site.path_from(self.origin.event)
            names = [each.id, site.network, site.code, each.phase]
            place = [site.latitude, site.longitude, path.distance_deg, path.azimuth_deg]
            rows.append([*names, *place, each.takeoff_deg, each.zero_s])
        return frame_of(header, rows).assign(data=self.origin.data)

    @property
    def _samples_name(self) -> str:
        if self.are_seismograms:
            return "waveforms"
        per_second = all(each.units == "1/s" for each in self.windows)
        return "moment_rates" if per_second and self.has_predictions else "samples"

    def _samples(self) -> pandas.DataFrame:
        observed, predicted = SAMPLE_COLUMNS[self._samples_name]
        sizes = [each.times_s.size for each in self.windows]
        columns: dict[str, Any] = {
            "id": np.repeat(np.array([each.id for each in self.windows], object), sizes),
            "time_s": np.concatenate([each.times_s for each in self.windows]),
            observed: np.concatenate([each.observed for each in self.windows], dtype=float),
        }
        if self.has_predictions:
            fits = [np.asarray(each.predicted, float) for each in self.windows]
            columns[predicted] = np.concatenate(fits)
        if self._samples_name == "samples":
            columns["units"] = np.repeat([each.units for each in self.windows], sizes)
        return frame_of_columns(columns).assign(data=self.origin.data)

    def _stream(self, samples: Sequence[Any]) -> obspy.Stream:
        stream = obspy.Stream()
        for each, values in zip(self.windows, samples, strict=True):
            interval_s = float(np.ptp(each.times_s)) / max(each.times_s.size - 1, 1) or 1.0
            trace = trace_of(
                self.origin,
                each.station,
                each.phase,
                (each.zero_s + each.times_s[0], interval_s),
                values,
                id=each.id,
                phase=each.phase,
                units=each.units,
            )
            if any(self.band_hz):
                trace.stats.workbench.band_hz = self.band_hz
            codes = each.id.split(".")
            if len(codes) == 4 and codes[-1] == each.phase:  # a whole channel
                trace.stats.location = codes[2]
            stream += trace
        return stream


class WindowedData(Seismograms):
    """The base of records and of prepared data, which give their windows as `Fits`."""

    dropped: tuple[Dropped, ...]

    def as_fits(self) -> Fits:
        """The windows, with no predictions."""
        raise NotImplementedError

    def _frames(self) -> Makers[pandas.DataFrame]:
        fits = self.as_fits()
        return {
            "windows": fits.to_dataframe,
            "dropped": lambda: dropped_frame(self.dropped, fits.origin.synthetic),
        }

    def _streams(self) -> Makers[obspy.Stream]:
        return {"observed": lambda: self.as_fits().to_stream()}


def even_times_s(series: Any) -> NDArray[np.float64]:
    """The times of anything that has ``samples``, a ``start_s`` and an ``interval_s``."""
    return series.start_s + series.interval_s * np.arange(series.samples.size)
