"""Leap seconds, which clocks in UTC count and ObsPy's times do not."""

from bisect import bisect_right
from dataclasses import replace

from obspy import UTCDateTime

from workbench.io.readers.waveforms import Piece

# The years in which one was put before 1 January, and before 1 July (IERS Bulletin C).
_JANUARY = (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_JULY = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_LEAPS = sorted(
    UTCDateTime(year, month, 1).timestamp
    for month, years in ((1, _JANUARY), (7, _JULY))
    for year in years
)


def in_elapsed_time(piece: Piece, origin: UTCDateTime) -> tuple[Piece, str]:
    """The piece with its start at the true time since the origin, and a remark if that matters."""
    if piece.start is None or abs(piece.start - origin) > 86400:
        return piece, ""
    stamped = piece.start - piece.headers.get("b", 0.0)  # SAC counts from its reference time
    at_origin, at_stamp, at_end = (
        bisect_right(_LEAPS, time.timestamp)
        for time in (origin, stamped, piece.start + piece.duration_s)
    )
    if at_origin == at_stamp == at_end:
        return piece, ""
    return replace(piece, start=piece.start + at_stamp - at_origin), (
        "a leap second falls near the event, and is counted; "
        "a station whose clock missed it is 1 s off"
    )
