"""What a service sends, reduced to what was asked for, and hashed by its meaning.

Two answers to one request differ in their bytes: StationXML carries the time of the request, and
miniSEED may be blocked or encoded anew. The hashes here see none of that.
"""

import hashlib
import io
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from lxml import etree  # type: ignore[import-untyped]
from obspy import Stream, Trace, UTCDateTime

from workbench.io.readers.formats import MINISEED_START
from workbench.io.readers.miniseed import Salvage, read_miniseed
from workbench.remote.transfer import Failure

Document = Any
"""The root element of a StationXML file."""

_MEASURED = ("Latitude", "Longitude", "Azimuth", "Dip", "SampleRate")


def parse_stations(body: bytes) -> Document:
    """StationXML; `Failure` if it is cut off or something else."""
    return _parse_xml(body, "FDSNStationXML", "StationXML")


def whole_quakeml(body: bytes) -> bytes:
    """QuakeML as it is; `Failure` if it is cut off or something else."""
    _parse_xml(body, "quakeml", "QuakeML")
    return body


def _parse_xml(body: bytes, tag: str, kind: str) -> Document:
    try:
        root = etree.fromstring(body, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        if tag.encode() in body[:2000]:
            raise Failure.cut_off() from None
        root = None
    if root is None or root.tag.rpartition("}")[2] != tag or root.getroottree().docinfo.doctype:
        raise Failure(f"sent something that is not {kind}", 2)
    return root


def parse_waveforms(body: bytes) -> Salvage:
    """The intact records of miniSEED 2 or 3; `Failure` if it is cut off or something else.

    Damage within a whole reply lies in the archive, so asking again would not mend it.
    """
    salvage = read_miniseed(body)
    if not (salvage.stream or MINISEED_START.match(body)):
        raise Failure("sent something that is not miniSEED", 2)
    if salvage.cut_off:
        raise Failure.cut_off()
    return salvage


def channels_at(document: Document, time: UTCDateTime) -> Iterator[tuple[str, Any]]:
    """The id and the element of each channel that was open at a time."""
    for channel_id, channel in _channels(document):
        start, end = channel.get("startDate"), channel.get("endDate")
        try:
            is_open = (not start or UTCDateTime(start) <= time) and (
                not end or time < UTCDateTime(end)
            )
        except (TypeError, ValueError):
            continue
        if is_open:
            yield channel_id, channel


def _channels(document: Document) -> Iterator[tuple[str, Any]]:
    for channel in document.findall("{*}Network/{*}Station/{*}Channel"):
        station = channel.getparent()
        codes = (
            station.getparent().get("code", ""),
            station.get("code", ""),
            channel.get("locationCode", "").strip(" -"),
            channel.get("code", ""),
        )
        yield ".".join(codes), channel


def pack_responses(documents: Sequence[Document], ids: Collection[str], time: UTCDateTime) -> bytes:
    """One StationXML file of these channels' epochs at a time; empty if none has a response."""
    if not documents:
        return b""
    root = documents[0]
    for other in documents[1:]:
        last = root.findall("{*}Network")
        for network in other.findall("{*}Network"):
            last[-1].addnext(network) if last else root.append(network)
    kept = [channel for channel_id, channel in channels_at(root, time) if channel_id in ids]
    if not any(channel.find("{*}Response/{*}*") is not None for channel in kept):
        return b""
    for _, channel in _channels(root):
        if channel not in kept:
            channel.getparent().remove(channel)
    for station in root.findall("{*}Network/{*}Station"):
        if station.find("{*}Channel") is None:
            station.getparent().remove(station)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="UTF-8"))


def responses_sha256(packed: bytes) -> str:
    """The hash of each channel's id, place, orientation, rate and response."""
    lines = set()
    for channel_id, channel in _channels(parse_stations(packed)):
        elements = [channel.getparent().find(f"{{*}}{name}") for name in _MEASURED[:2]]
        elements += [channel.find(f"{{*}}{name}") for name in _MEASURED]
        elements += channel.findall("{*}Response//{*}*")
        values = [
            f"{name}={_plain(element.text)}"
            for element in elements
            if element is not None and (name := etree.QName(element).localname) != "Description"
        ]
        lines.add(" ".join([channel_id, *values]))
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _plain(text: str | None) -> str:
    try:
        return repr(float(text or "") + 0.0)
    except ValueError:
        return (text or "").strip().upper()


def pack_waveforms(
    stream: Stream, ids: Collection[str], start: UTCDateTime, end: UTCDateTime
) -> bytes:
    """One miniSEED file of these channels, joined and cut to a span; empty if nothing is left."""
    traces = [
        trace
        for trace in stream
        if trace.id in ids and trace.data.dtype.kind in "if" and trace.stats.sampling_rate > 0
    ]
    # Old gain-ranged encodings can be read but not written, so the samples are stored plainly.
    encoding = "INT32" if all(trace.data.dtype.kind == "i" for trace in traces) else "FLOAT64"
    keys = ("network", "station", "location", "channel", "starttime", "sampling_rate")
    plain = Stream(
        [
            Trace(t.data.astype(encoding.lower()), {key: t.stats[key] for key in keys})
            for t in traces
        ]
    )
    packed = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        plain.merge(method=-1)
        pieces = [trace for trace in plain if trace.trim(start, end).stats.npts > 1]
        if pieces:
            Stream(pieces).sort().write(packed, format="MSEED", encoding=encoding)
    return packed.getvalue()


def covers(packed: bytes, start: UTCDateTime, end: UTCDateTime, vertical: bool) -> bool:
    """Whether one channel has 99% of a span. With ``vertical`` it must be Z, if there is one."""
    stream = parse_waveforms(packed).stream
    held_s: dict[str, float] = defaultdict(float)
    for trace in (vertical and stream.select(component="Z")) or stream:
        first, after = trace.stats.starttime, trace.stats.endtime + trace.stats.delta
        held_s[trace.id] += max(min(after, end) - max(first - trace.stats.delta / 2, start), 0)
    return max(held_s.values(), default=0) >= 0.99 * (end - start)


def waveforms_sha256(packed: bytes, origin: UTCDateTime) -> tuple[str, tuple[float, ...]]:
    """The hash of each piece's id, rate and samples; and when the pieces start, after an origin.

    The times stay out of the hash because new blocking rounds them anew.
    """
    digest, stream = hashlib.sha256(), parse_waveforms(packed).stream.sort()
    for trace in stream:
        digest.update(f"{trace.id} {trace.stats.sampling_rate:.6g} {trace.stats.npts}\n".encode())
        digest.update(np.asarray(trace.data, "<f8").tobytes())
    return digest.hexdigest(), tuple(round(trace.stats.starttime - origin, 4) for trace in stream)
