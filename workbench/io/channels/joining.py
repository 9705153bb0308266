"""The pieces of one channel, joined into one series with NaN in its gaps."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.clipping import peak
from workbench.io.readers.waveforms import Piece
from workbench.io.records import Dropped

_BEFORE_S, _AFTER_S = 3600.0, 12 * 3600.0
_LONGEST_GAP_S, _LONGEST_GAP_SAMPLES = 3600.0, 200_000
_SAME_RATE = 1e-3  # headers round a rate, and some digitisers report their drift
_TIMING_S = 0.025  # a piece this close to the grid is not interpolated


def merge(
    pieces: Sequence[Piece],
    origin: UTCDateTime,
    preference: Callable[[Piece, Sequence[Piece]], int],
) -> tuple[Piece, list[Dropped]]:
    """One piece from an hour before the origin to 12 hours after, and the files left out.

    Where the channel comes in several forms, such as raw and processed, one is taken: the
    lowest in ``preference``, then the longest, then the most finely sampled. Of two
    files that disagree over most of one of them, the longer record is taken, then the shorter name.
    """
    near = [piece for piece in pieces if _overlaps_event(piece, origin)]
    if not near:
        hours = pieces[0].start_s(origin) / 3600
        raise InputError(f"recorded at another time: it starts {hours:+.1f} h from {origin}")
    quietest = [min(near, key=lambda piece: peak(piece.samples) or np.inf)]
    ranks = {piece: preference(piece, quietest) if len(near) > 1 else 0 for piece in near}
    forms: list[list[Piece]] = []
    for piece in sorted(near, key=lambda piece: piece.start_s(origin)):
        alike = (form for form in forms if ranks[form[0]] == ranks[piece])
        form = next((form for form in alike if _same_rate(form[0], piece)), None)
        if form is None:
            forms.append([piece])
        else:
            form.append(piece)
    best = min(
        forms,
        key=lambda form: (
            ranks[form[0]],
            -round(sum(piece.duration_s for piece in form)),
            form[0].interval_s,
        ),
    )
    kept, rivals = _without_rivals(_around_origin(best, origin), origin)
    files = {piece.file for piece in kept}
    dropped = {
        piece.file: f"another form of {piece.id}, which is taken from {kept[0].file}"
        if piece in near and piece not in best
        else f"{piece.id} at another time than the event's"
        for piece in pieces
        if piece.file not in files
    }
    return _joined(kept, origin), [
        Dropped(*item, "duplicate") for item in (dropped | rivals).items()
    ]


def _overlaps_event(piece: Piece, origin: UTCDateTime) -> bool:
    return -_BEFORE_S - piece.duration_s < piece.start_s(origin) < _AFTER_S


def _same_rate(one: Piece, other: Piece) -> bool:
    return math.isclose(one.interval_s, other.interval_s, rel_tol=_SAME_RATE)


def _around_origin(pieces: list[Piece], origin: UTCDateTime) -> list[Piece]:
    """The pieces up to the first gap after the origin that would be costly to fill."""
    longest_s = max(_LONGEST_GAP_S, _LONGEST_GAP_SAMPLES * pieces[0].interval_s)
    end_s = 0.0
    for index, piece in enumerate(pieces):
        if index and piece.start_s(origin) - end_s > longest_s:
            return pieces[:index]
        end_s = max(end_s, piece.start_s(origin) + piece.duration_s)
    return pieces


def _without_rivals(pieces: list[Piece], origin: UTCDateTime) -> tuple[list[Piece], dict[str, str]]:
    """The pieces that can be joined, and for each file with one that cannot, the reason."""
    lengths_s: dict[str, float] = defaultdict(float)
    for piece in pieces:
        lengths_s[piece.file] += piece.duration_s
    spans_s = {p: (p.start_s(origin), p.start_s(origin) + p.duration_s) for p in pieces}
    kept: list[Piece] = []
    rivals = {}
    for piece in sorted(pieces, key=lambda p: (-round(lengths_s[p.file]), len(p.file), p.file)):
        begin_s, end_s = spans_s[piece]
        for other in kept:
            shared_s = min(end_s, spans_s[other][1]) - max(begin_s, spans_s[other][0])
            if shared_s > min(piece.duration_s, other.duration_s) / 2:
                first, values = _on_grid(piece, begin_s - spans_s[other][0], other.interval_s)
                held = other.samples[max(first, 0) : first + values.size]
                if _offset(held, values[max(-first, 0) :][: held.size]) is None:
                    rivals[piece.file] = (
                        f"other samples of {piece.id} than {other.file} has for the same time; "
                        "that one is taken"
                    )
                    break
        else:
            kept.append(piece)
    return sorted(kept, key=lambda piece: spans_s[piece]), rivals


def _offset(held: NDArray[np.floating], values: NDArray[np.floating]) -> float | None:
    """The constant by which two versions differ, as windows do that each lost their own mean."""
    shared = np.isfinite(held) & np.isfinite(values)
    difference = held[shared] - values[shared].astype(float)
    if np.allclose(held[shared], values[shared], rtol=1e-6, atol=0):
        return 0.0
    rounding = 1e-6 * max(peak(held), peak(values))
    steady = difference.size >= 10 and np.ptp(difference) <= rounding < np.ptp(held[shared])
    return float(difference.mean()) if steady else None


def _joined(pieces: list[Piece], origin: UTCDateTime) -> Piece:
    interval_s, start_s = pieces[0].interval_s, pieces[0].start_s(origin)
    samples = pieces[0].samples
    if len(pieces) > 1:
        placed = [_on_grid(piece, piece.start_s(origin) - start_s, interval_s) for piece in pieces]
        size = max(first + values.size for first, values in placed)
        samples = np.full(size, np.nan, np.result_type(*{values.dtype for _, values in placed}))
        disputed = np.zeros(size, bool)
        for first, values in placed:
            held = samples[first : first + values.size]
            offset = _offset(held, values)
            values = values + (offset or 0.0)
            shared = np.isfinite(held) & np.isfinite(values)
            differ = shared & ~np.isclose(held, values, rtol=1e-6, atol=0) & (offset is None)
            disputed[first : first + values.size] |= differ
            np.copyto(held, values, where=np.isnan(held))
        samples[disputed] = np.nan
    first = max(math.ceil((-_BEFORE_S - start_s) / interval_s), 0)
    after = math.floor((_AFTER_S - start_s) / interval_s) + 1
    if first or after < samples.size:
        samples = samples[first:after].copy()
    start = origin + start_s + first * interval_s
    return replace(pieces[0], start=start, samples=samples, were_counts=pieces[0].counts)


def _on_grid(piece: Piece, offset_s: float, interval_s: float) -> tuple[int, NDArray[np.floating]]:
    """The index of a piece's first sample on the grid, and its values there."""
    position = offset_s / interval_s
    values = piece.samples
    drift_s = abs(piece.interval_s - interval_s) * values.size
    on_grid = abs(position - round(position)) * interval_s <= _TIMING_S
    steady = drift_s <= min(_TIMING_S, interval_s / 4)
    if (on_grid and steady) or np.isnan(values).any():
        return round(position), values
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    index = np.arange(values.size)
    if not steady:  # up to where the next piece will start, so that no gap opens
        stretch = piece.interval_s / interval_s
        places = np.arange(round(position), round(position + values.size * stretch))
        resampled = CubicSpline(index, values)((places - position) / stretch)
        return round(position), resampled.clip(values.min(), values.max())
    between = CubicSpline(index, values)(index[:-1] + math.ceil(position) - position)
    between = np.where(np.diff(values) == 0, values[:-1], between)  # flat tops stay flat
    return math.ceil(position), between.clip(values.min(), values.max())
