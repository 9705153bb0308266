"""Moment rate functions of the SCARDEC database (Vallée & Douet 2016)."""

from pathlib import Path

import numpy as np
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.readers.cell_grid import within_limits
from workbench.io.readers.model_origin import PublishedOrigin
from workbench.io.text import read_text
from workbench.results.point_source import SourceFunction
from workbench.source.event import Event

_CREDIT = "SCARDEC (Vallée & Douet 2016)"
_MOMENT_FACTOR = 2.0  # one station's function may hold more or less than the stated moment
_AT_REST = 0.1  # of the peak rate
_Row = tuple[int, list[float]]


def read_moment_rate(path: str | Path) -> SourceFunction:
    """Read a moment rate function of the SCARDEC database.

    Parameters
    ----------
    path
        A file such as ``fctmoysource_…`` (the mean over stations) or ``fctoptsource_…``.

    Returns
    -------
    SourceFunction
        ``times_s`` count from the file's origin time, which is ``origin.event.time``, and
        ``rates_nm_s`` are in N m/s. ``credit`` names the authors.

    Raises
    ------
    InputError
        If the file cannot be read. The message names the line and the cause.
    """
    if not isinstance(path, str | Path):
        raise InputError(f"read_moment_rate needs the path of a file, not a {type(path).__name__}")
    path = Path(path).expanduser()
    rows = _rows(path)
    event = _event(path, rows[0], rows[1])
    times_s, rates_nm_s = np.transpose([values for _, values in rows[2:]])
    steps_s = np.diff(times_s)
    step_s = float(np.median(steps_s))
    if (uneven := np.flatnonzero(np.abs(steps_s - step_s) >= 0.1 * step_s)).size:
        raise InputError(f"{path}, line {rows[3 + uneven[0]][0]}: the times do not rise evenly")
    moment_nm, stated_nm = rates_nm_s.sum() * step_s, rows[1][1][1]
    if rates_nm_s[-1] > _AT_REST * rates_nm_s.max():
        raise InputError(f"{path}, line {rows[-1][0]}: ends before the rate falls; it is cut off")
    if not stated_nm / _MOMENT_FACTOR < moment_nm < stated_nm * _MOMENT_FACTOR:
        raise InputError(
            f"{path}, line {rows[1][0]}: gives a moment of {stated_nm:.3g} N m, but the rates add "
            f"up to {moment_nm:.3g} N m; the file is cut off, or its units are others"
        )
    return SourceFunction("source", times_s, rates_nm_s, _CREDIT, PublishedOrigin(event))


def _rows(path: Path) -> list[_Row]:
    """The numbers of each line that has any, with the line's own number."""
    expected = [
        (8, "year, month, day, hour, minute, second, latitude and longitude"),
        (9, "depth, moment, Mw and both nodal planes"),
        (2, "a time and a moment rate"),
    ]
    rows: list[_Row] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not (words := line.partition("#")[0].split()):
            continue
        count, meaning = expected[min(len(rows), 2)]
        try:
            values = [float(word) for word in words]
        except ValueError:
            values = []
        if len(values) != count or not np.isfinite(values).all():
            raise InputError(
                f"{path}, line {number}: a SCARDEC file has {count} numbers here ({meaning}), "
                f"but this has {line.strip()[:60]!r}"
            )
        rows.append((number, values))
    if len(rows) < 5:
        raise InputError(f"{path}: ends after {len(rows)} lines, before any moment rate function")
    return rows


def _event(path: Path, first: _Row, second: _Row) -> Event:
    year, month, day, hour, minute, seconds, latitude, longitude = first[1]
    try:
        time = UTCDateTime(int(year), int(month), int(day), int(hour), int(minute))
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path}, line {first[0]}: the origin time is not valid") from error
    if not 0 <= seconds <= 61:
        raise InputError(f"{path}, line {first[0]}: the origin time has {seconds:g} seconds")
    depth_km, _, magnitude = second[1][:3]
    for value, what, line in (
        (latitude, "latitude", first[0]),
        (longitude, "longitude", first[0]),
        (depth_km, "depth in km", second[0]),
    ):
        within_limits(np.array([value]), what, str(path), np.array([line]))
    return Event(time + seconds, latitude, longitude, depth_km, path.name, magnitude=magnitude)
