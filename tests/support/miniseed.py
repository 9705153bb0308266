"""miniSEED as archives hold it: of version 3, in records of mixed lengths, or damaged."""

import io

import pymseed


def version_2(data, reclen=512):
    body = io.BytesIO()
    data.write(body, format="MSEED", reclen=reclen, encoding="STEIM2")
    return body.getvalue()


def version_3(stream):
    records = []
    for trace in stream:
        record = pymseed.MS3Record()
        record.sourceid = pymseed.nslc2sourceid(*trace.id.split("."))
        record.formatversion, record.reclen = 3, 700
        record.encoding = pymseed.DataEncoding.STEIM2
        record.starttime, record.samprate = trace.stats.starttime.ns, trace.stats.sampling_rate
        records += record.generate(trace.data, "i")
    return b"".join(records)


def mixed_lengths(stream):
    """Each trace in a long record, then short ones, whose total is no multiple of the long."""
    body = b""
    for trace in stream:
        middle = trace.stats.starttime + 500 * trace.stats.delta
        body += version_2(trace.slice(None, middle), 4096)
        body += version_2(trace.slice(middle + trace.stats.delta), 256)
    return body


def damaged(body, records):
    """With a wrong last sample in the Steim frames of these 512-byte records."""
    body = bytearray(body)
    for record in records:
        start = 512 * record + int.from_bytes(body[512 * record + 44 : 512 * record + 46], "big")
        body[start + 8 : start + 12] = b"\0\x10\0\0"
    return bytes(body)
