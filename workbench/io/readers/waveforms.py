"""Waveform files, as unbroken pieces with what their headers say."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from obspy import UTCDateTime
from obspy.io.sac import SACTrace

from workbench.errors import InputError
from workbench.io.clipping import are_counts
from workbench.io.readers.events import DEEPEST_KM, hypocentre
from workbench.io.readers.formats import waveform_plugin
from workbench.io.readers.metadata import location_code
from workbench.source.event import Event

_SAC_HEADER_BYTES = 632
_SAC_TIME_SERIES, _SAC_REFERENCE_IS_ORIGIN = 1, 11
_SAC_CLOCK = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
_SAC_NUMBERS = ("stla", "stlo", "cmpaz", "cmpinc", "evla", "evlo", "evdp", "mag", "o", "b")


@dataclass(frozen=True, eq=False)
class Piece:
    """Evenly spaced samples of one channel, from one file.

    ``start`` is None for a SAC file with no date, which is timed by its ``b`` and ``o``.
    ``headers`` holds the SAC headers that are set.
    """

    file: str
    network: str
    station: str
    location: str
    channel: str
    start: UTCDateTime | None
    interval_s: float
    samples: NDArray[np.floating]
    headers: Mapping[str, float] = field(default_factory=dict)

    @property
    def id(self) -> str:
        """``NET.STA.LOC.CHA``."""
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def duration_s(self) -> float:
        """From the first sample to the last."""
        return (self.samples.size - 1) * self.interval_s

    @cached_property
    def counts(self) -> bool:
        """Whether the samples are whole numbers."""
        return are_counts(self.samples)

    def start_s(self, origin: UTCDateTime) -> float:
        """The time of the first sample after the origin."""
        if self.start is None:
            return self.headers["b"] - self.headers["o"]
        return float(self.start - origin)

    def event(self) -> Event:
        """The event in the SAC headers; ValueError names those that are unset."""
        unset = [key for key in ("evla", "evlo", "evdp", "o") if key not in self.headers]
        if unset or self.start is None:
            raise ValueError(f"SAC header {', '.join(unset or ['nzyear'])} unset")
        depth = self.headers["evdp"]
        event = hypocentre(
            self.start - self.headers["b"] + self.headers["o"],
            self.headers["evla"],
            self.headers["evlo"],
            depth / 1000 if depth > DEEPEST_KM or depth < -10 else depth,
        )
        return replace(event, magnitude=self.headers.get("mag"))


def read_waveforms(path: Path, kind: str, name: str) -> tuple[list[Piece], str]:
    """The pieces in a file, and what is wrong with the rest of it, if anything.

    ``kind`` is ObsPy's name for the format, and ``name`` the file's name in messages.
    """
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            if kind == "SAC":
                traces = [_sac_trace(path)]
            else:
                traces = list(waveform_plugin(kind, "readFormat")(str(path)))
            pieces = [_piece(trace, name) for trace in traces if _is_series(trace)]
    except Exception as error:  # ObsPy raises many types, bare Exception among them
        raise InputError(f"{path}: unusable {kind} file: {error}") from error
    complaints = [str(item.message) for item in caught if "MSEED" in item.category.__name__]
    if any("integrity" in complaint for complaint in complaints):
        raise InputError(f"{path}: damaged miniSEED file: its samples fail their integrity check")
    if not pieces:
        raise InputError(f"{path}: no samples in this {kind} file")
    broken = any(word in text for text in complaints for word in ("skip", "end of file", "corrupt"))
    if kind == "MSEED":
        broken |= path.stat().st_size % min(t.stats.mseed.record_length for t in traces) > 0
    return pieces, "partly damaged miniSEED file: only its whole records are used" * broken


def _is_series(trace: Any) -> bool:
    return trace.data.size > 1 and trace.data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0


def _sac_trace(path: Path) -> Any:
    with path.open("rb") as file:
        header = SACTrace.read(file, headonly=True)
        for key in ("npts", "delta", "b"):
            value = getattr(header, key)
            if value is None or not math.isfinite(value) or (key != "b" and value <= 0):
                raise ValueError(f"header {key} is unset or out of range")
        if path.stat().st_size < _SAC_HEADER_BYTES + 4 * header.npts:
            raise ValueError(f"it is cut short of the {header.npts} samples in header npts")
        file.seek(0)
        return SACTrace.read(file).to_obspy_trace()


def _piece(trace: Any, name: str) -> Piece:
    stats = trace.stats
    exact = trace.data.dtype.kind == "f" and trace.data.dtype.itemsize == 4
    exact |= (
        trace.data.dtype.kind != "f" and -(2**24) < trace.data.min() <= trace.data.max() < 2**24
    )
    samples = np.ma.filled(trace.data.astype(np.float32 if exact else np.float64), np.nan)
    samples[np.isinf(samples)] = np.nan
    piece = Piece(
        name,
        stats.network.strip(),
        stats.station.strip(),
        location_code(stats.location),
        stats.channel.strip().upper(),
        stats.starttime,
        float(stats.delta),
        samples,
    )
    return _with_sac_headers(piece, stats.sac) if "sac" in stats else piece


def _with_sac_headers(piece: Piece, sac: Mapping[str, Any]) -> Piece:
    if sac.get("leven", 1) == 0 or sac.get("iftype", _SAC_TIME_SERIES) != _SAC_TIME_SERIES:
        raise ValueError("headers leven and iftype say that it is no evenly sampled record")
    if not piece.station:
        raise ValueError("header kstnm is unset")
    # Through text, a float32 31.456 stays 31.456.
    headers = {key: float(str(sac[key])) for key in _SAC_NUMBERS if key in sac}
    headers = {key: value for key, value in headers.items() if math.isfinite(value)}
    if sac.get("iztype") == _SAC_REFERENCE_IS_ORIGIN:
        headers.setdefault("o", 0.0)
    if unset := [key for key in _SAC_CLOCK if key not in sac]:
        if "o" not in headers:
            raise ValueError(f"headers {unset[0]} and o are unset, so it has no time")
        piece = replace(piece, start=None)
    if not piece.channel:
        if "cmpinc" not in headers:
            raise ValueError("headers kcmpnm and cmpinc are unset")
        level = "12"[45 <= headers.get("cmpaz", 0) % 180 < 135]
        piece = replace(piece, channel=level if 45 < headers["cmpinc"] < 135 else "Z")
    # ObsPy rounds the interval to a microsecond, which makes a record at 30 or 60 Hz drift.
    if not math.isclose(piece.interval_s, sac["delta"], rel_tol=1e-7):
        piece = replace(piece, interval_s=float(sac["delta"]))
    return replace(piece, headers=headers)
