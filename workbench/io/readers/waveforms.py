"""Waveform files, as unbroken pieces with what their headers say."""

import io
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
from workbench.io.readers.formats import waveform_plugin
from workbench.io.readers.hypocentres import DEEPEST_KM, hypocentre
from workbench.io.readers.metadata import location_code
from workbench.io.readers.miniseed import read_miniseed
from workbench.io.text import read_text
from workbench.source.event import Event

_SAC_HEADER_BYTES = 632
_SAC_TIME_SERIES, _SAC_REFERENCE_IS_ORIGIN = 1, 11
_SAC_CLOCK = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
_SAC_NUMBERS = ("stla", "stlo", "cmpaz", "cmpinc", "evla", "evlo", "evdp", "mag", "o", "b", "idep")
_SAC_CLOCK_LIMITS = {
    "nzjday": (1, 366),
    "nzhour": (0, 24),
    "nzmin": (0, 60),
    "nzsec": (0, 60),
    "nzmsec": (0, 1000),
}
_SAC_TEXT_HEADER_LINES = 30


@dataclass(frozen=True, eq=False)
class Piece:
    """Evenly spaced samples of one channel, from one file.

    ``start`` is None for a SAC file with no date, which is timed by its ``b`` and ``o``.
    ``headers`` holds the SAC headers that are set, or K-NET's under those names with its
    ``counts_per_m_s2``.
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
    were_counts: bool = False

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
        """Whether the samples are whole numbers, or ``were_counts`` before interpolation."""
        return self.were_counts or are_counts(self.samples)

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
    damage = ""
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == "MSEED":
                salvage = read_miniseed(path.read_bytes())
                traces = list(salvage.stream)
                if salvage.damaged or salvage.cut_off:
                    damage = "partly damaged miniSEED file: only its whole records are used"
            elif kind in ("SAC", "SACXY"):
                traces = [_sac_trace(path) if kind == "SAC" else _sac_text_trace(path)]
            else:
                traces = list(waveform_plugin(kind, "readFormat")(str(path)))
            pieces = [piece_of(trace, name) for trace in traces if is_series(trace)]
    except Exception as error:  # ObsPy raises many types, bare Exception among them
        raise InputError(f"{path}: unusable {kind} file: {error}") from error
    if not pieces and damage:
        raise InputError(f"{path}: damaged miniSEED file: no record passes its integrity check")
    if not pieces:
        raise InputError(f"{path}: no samples in this {kind} file")
    return pieces, damage


def sample_files(path: Path) -> list[Path]:
    """The files, counted from its folder, in which a CSS ``.wfdisc`` table keeps its samples."""
    if path.suffix.lower() != ".wfdisc" or not path.is_file():
        return []
    try:
        lines = read_text(path).splitlines()
    except InputError:
        return []
    # The columns of NNSA KB Core lie one further right than those of CSS 3.0; these span both.
    files = (Path(line[148:213].strip(), line[213:246].strip()) for line in lines)
    return list(dict.fromkeys(files))


def is_series(trace: Any) -> bool:
    """Whether an ObsPy trace holds numbers at even times, and is no log."""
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


def _sac_text_trace(path: Path) -> Any:
    """ObsPy takes the samples only in lines of equal length, so it is given them in one."""
    lines = path.read_bytes().splitlines()
    header, samples = lines[:_SAC_TEXT_HEADER_LINES], b" ".join(lines[_SAC_TEXT_HEADER_LINES:])
    if len(samples.split()) < (count := int(header[15].split()[4])):
        raise ValueError(f"it is cut short of the {count} samples in header npts")
    return SACTrace.read(io.BytesIO(b"\n".join([*header, samples])), ascii=True).to_obspy_trace()


def piece_of(trace: Any, name: str) -> Piece:
    """A copy of an ObsPy trace. ValueError names a SAC header that makes it unusable."""
    stats = trace.stats
    exact = trace.data.dtype.kind == "f" and trace.data.dtype.itemsize == 4
    exact |= (
        trace.data.dtype.kind != "f" and -(2**24) < trace.data.min() <= trace.data.max() < 2**24
    )
    samples = np.ma.filled(trace.data.astype(np.float32 if exact else np.float64), np.nan)
    samples[np.isinf(samples)] = np.nan
    network, station = stats.network.strip(), stats.station.strip()
    prefix, _, code = station.partition(".")
    if code and len(prefix) <= 2 and network in ("", prefix):  # as Hi-net writes N.AAAH
        network, station = prefix, code
    piece = Piece(
        name,
        network,
        station,
        location_code(stats.location),
        stats.channel.strip().upper(),
        stats.starttime,
        float(stats.delta),
        samples,
    )
    if "knet" in stats:
        headers = {key: float(stats.knet[key]) for key in _SAC_NUMBERS if key in stats.knet}
        times = {"b": 0.0, "o": float(stats.knet.evot - stats.starttime)}
        return replace(piece, headers=headers | times | {"counts_per_m_s2": 1 / stats.calib})
    return _with_sac_headers(piece, stats.sac) if "sac" in stats else piece


def _rolled_over(sac: Mapping[str, Any]) -> UTCDateTime | None:
    """The reference time where rounding left a field at its limit, which ObsPy reads as 1970."""
    year, day, hour, minute, second, millisecond = (int(sac[key]) for key in _SAC_CLOCK)
    for key, (low, high) in _SAC_CLOCK_LIMITS.items():
        if not low <= sac[key] <= high:
            raise ValueError(f"header {key} is {sac[key]}, and should be from {low} to {high}")
    if all(sac[key] < high for key, (_, high) in _SAC_CLOCK_LIMITS.items()):
        return None
    seconds = ((day - 1) * 24 + hour) * 3600 + minute * 60 + second + millisecond / 1000
    return UTCDateTime(year + 1900 * (year < 100), 1, 1) + seconds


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
    elif (reference := _rolled_over(sac)) is not None:
        piece = replace(piece, start=reference + headers.get("b", 0.0))
    if not piece.channel:
        if "cmpinc" not in headers:
            raise ValueError("headers kcmpnm and cmpinc are unset")
        level = "12"[45 <= headers.get("cmpaz", 0) % 180 < 135]
        piece = replace(piece, channel=level if 45 < headers["cmpinc"] < 135 else "Z")
    # ObsPy rounds the interval to a microsecond, which makes a record at 30 or 60 Hz drift.
    if not math.isclose(piece.interval_s, sac["delta"], rel_tol=1e-7):
        piece = replace(piece, interval_s=float(sac["delta"]))
    return replace(piece, headers=headers)
