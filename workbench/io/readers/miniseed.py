"""miniSEED 2 and 3, with damaged records left out and the intact ones kept.

ObsPy reads an intact file of version 2. Anything else is walked by record, with libmseed 3.
"""

import io
import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from obspy import Stream, Trace, UTCDateTime

from workbench.io.readers.formats import MINISEED_START, waveform_plugin

_COMPLAINTS = ("skip", "end of file", "corrupt", "integrity")
_SHORTEST_RECORD = 128  # bytes, in version 2
_VOLUME_HEADER = re.compile(rb"\d{6}[VAST][ *]")
_BLANK = re.compile(rb"[\d \0]{0,6}[ \0\n]*\Z")


@dataclass(frozen=True)
class Salvage:
    """The intact records, the count of damaged stretches, and whether the last is short."""

    stream: Stream
    damaged: int = 0
    cut_off: bool = False


def read_miniseed(content: bytes) -> Salvage:
    """Whatever is intact in the bytes of a file or a reply; nothing, if they are no miniSEED."""
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            stream = waveform_plugin("MSEED", "readFormat")(io.BytesIO(content))
        held = sum(t.stats.mseed.number_of_records * t.stats.mseed.record_length for t in stream)
    except Exception:  # ObsPy raises many types, bare Exception among them
        return _by_record(content)
    complained = any(word in str(item.message) for item in caught for word in _COMPLAINTS)
    return Salvage(stream) if held == len(content) and not complained else _by_record(content)


def _by_record(content: bytes) -> Salvage:
    import pymseed

    runs: dict[str, list[tuple[UTCDateTime, float, list[Any]]]] = {}
    ends_s: dict[str, float] = {}
    view, offset, damaged, cut_off = memoryview(content), 0, 0, False
    while offset < len(content):
        pymseed.clear_error_messages()
        try:
            record = pymseed.MS3Record.parse(view[offset:], unpack_data=True)
            name = ".".join(pymseed.sourceid2nslc(record.sourceid))
        except (pymseed.PymseedError, ValueError) as error:
            following = MINISEED_START.search(content, offset + 1)
            end = following.start() if following else len(content)
            if not (_VOLUME_HEADER.match(content, offset) or _BLANK.match(content[offset:end])):
                short = "Incomplete" in str(error) or end - offset < _SHORTEST_RECORD
                cut_off = short and not following
                damaged += not cut_off
            offset = end
            continue
        offset += record.reclen
        if any("integrity" in message for message in pymseed.get_error_messages()):
            damaged += 1
        elif record.numsamples and record.sampletype != "t" and (rate := record.samprate) > 0:
            start, samples = UTCDateTime(ns=record.starttime), record.np_datasamples.copy()
            run = runs.setdefault(name, [])
            if run and run[-1][1] == rate and abs(start.timestamp - ends_s[name]) < 0.5 / rate:
                run[-1][2].append(samples)
            else:
                run.append((start, rate, [samples]))
            ends_s[name] = start.timestamp + samples.size / rate
    keys = ("network", "station", "location", "channel")
    traces = [
        Trace(
            np.concatenate(parts),
            dict(zip(keys, name.split("."), strict=False), starttime=start, sampling_rate=rate),
        )
        for name, run in runs.items()
        for start, rate, parts in run
    ]
    return Salvage(Stream(traces), damaged, cut_off)
