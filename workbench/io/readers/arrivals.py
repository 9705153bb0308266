"""A typed table of arrival times, one row for each event, station and phase."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from workbench.errors import suggestion
from workbench.io.records import Station
from workbench.io.tables import STATION_NAMES, Row, read_table, station_codes

KINDS = ("background", "aftershock", "foreshock", "hypocentre", "end")
"""What an event may be. The last two are where the main shock's rupture began and stopped."""

_COLUMNS = {
    "event": ("event id", "evid", "event name"),
    "network": STATION_NAMES["network"],
    "station": ("sta", "stn", "station code", "station name"),
    "phase": ("wave",),
    "time": ("time_s", "arrival", "arrival time", "arrival_time_s", "time_utc"),
    "error_s": ("error", "error_sec", "sigma_s", "sigma", "uncertainty_s", "uncertainty"),
    "kind": ("role",),
    "station_latitude": ("stla", "station_lat"),
    "station_longitude": ("stlo", "station_lon"),
}
_OPTIONAL = ("network", "error_s", "kind", "station_latitude", "station_longitude")
_PHASES = {name: name for name in ("P", "S", "pP", "sP", "sS", "PKP")} | {
    **{"p": "P", "s": "S", "SH": "S", "SV": "S"},
    **{"PKIKP": "PKP", "PKPdf": "PKP"},
}
_KIND_SPELLINGS = {"hypocenter": "hypocentre", "mainshock": "hypocentre"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d")


@dataclass(frozen=True)
class ArrivalTime:
    """One pick. ``station`` is ``NET.STA`` or a bare code; each event may have its own clock."""

    event: str
    station: str
    phase: str
    time_s: float
    error_s: float | None = None


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The picks of a cluster. An event that ``kinds`` does not name is an aftershock.

    ``stations`` holds those whose coordinates came with the picks.
    """

    picks: tuple[ArrivalTime, ...]
    kinds: Mapping[str, str] = field(default_factory=dict)
    stations: tuple[Station, ...] = ()
    source: str = "arrival times"
    synthetic: bool = False


def read_arrivals(path: str | Path) -> Arrivals:
    """The rows of a table of event, station, phase and time: seconds, or ISO 8601 (UTC if bare).

    The columns network, error_s, kind, station_latitude and station_longitude are optional, as are
    their cells. Phases are P, S, pP, sP, sS and PKP, by which the inner-core branch is meant.
    """
    picks: dict[tuple[str, str, str], ArrivalTime] = {}
    kinds: dict[str, str] = {}
    dated: dict[str, bool] = {}
    stations: dict[str, Station] = {}
    for row in read_table(path, _COLUMNS, _OPTIONAL):
        if not (event := row.text("event")):
            raise row.error("event is blank")
        network, code = station_codes(row)
        id = f"{network}.{code}" if network else code
        if (phase := _PHASES.get(typed := row.text("phase"))) is None:
            raise row.error(f"phase {typed!r} is not one of P, S, pP, sP, sS, PKP")
        is_date = bool(_DATE.match(row.text("time")))
        if dated.setdefault(event, is_date) != is_date:
            raise row.error(f"event {event} has times both as dates and as seconds")
        time_s = _timestamp(row) if is_date else row.number("time")
        error_s = row.positive("error_s") if row.text("error_s") else None
        pick = ArrivalTime(event, id, phase, time_s, error_s)
        if picks.setdefault((event, id, phase), pick) != pick:
            raise row.error(f"{phase} of {event} at {id} is listed before with other values")
        if (kind := _kind(row)) and kinds.setdefault(event, kind) != kind:
            raise row.error(f"event {event} is listed before as {kinds[event]}")
        if row.text("station_latitude") or row.text("station_longitude"):
            latitude = row.number("station_latitude", -90, 90)
            station = Station(network, code, latitude, row.number("station_longitude", -180, 360))
            if stations.setdefault(id, station) != station:
                raise row.error(f"{id} is listed before with other coordinates")
    return Arrivals(tuple(picks.values()), kinds, tuple(stations.values()), str(path))


def _timestamp(row: Row) -> float:
    try:
        moment = datetime.fromisoformat(row.text("time"))
    except ValueError:
        raise row.error(f"time {row.text('time')!r} is not a date and time") from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _kind(row: Row) -> str:
    typed = row.text("kind").lower()
    kind = _KIND_SPELLINGS.get(typed.replace(" ", ""), typed)
    if kind and kind not in KINDS:
        raise row.error(f"kind {row.text('kind')!r} is not known; {suggestion(kind, KINDS)}")
    return kind
