"""A Stream, an Inventory and an Event, put through the checks of a folder's files."""

import copy
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import obspy
from obspy.io.sac.util import SacHeaderTimeError, get_sac_reftime

from workbench.errors import InputError
from workbench.io.channels.calibration import Calibration
from workbench.io.event_choice import Candidate
from workbench.io.readers.contents import Contents, listed
from workbench.io.readers.inventories import epochs_of
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.quakeml import reading_of
from workbench.io.readers.waveforms import is_series, piece_of
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.responses import NominalSensor
from workbench.io.text import printable
from workbench.io.waveform_folder import assembled
from workbench.source.event import Event

_OUTPUTS = {"DISP": "displacement", "VEL": "velocity", "ACC": "acceleration"}
_MOTIONS = ("m", "m/s", "m/s2")
_CORRECTION = re.compile(r"\b(remove_response|remove_sensitivity|simulate)\(")
_CALCULUS = re.compile(r"\b(differentiate|integrate)\(")


def record_set(
    stream: Any,
    inventory: Any,
    event: Any,
    source: str,
    units: str | None,
    sensor: NominalSensor | None,
) -> RecordSet:
    """As `read_folder`, from ObsPy's objects, which are not changed. ``source`` is for messages."""
    traces = [stream] if isinstance(stream, obspy.Trace) else stream
    if not _all_of(traces, obspy.Trace):
        raise InputError(f"{source}: give an obspy.Stream, not {_kind(stream)}")
    if not len(traces):
        raise InputError(f"{source}: the Stream has no traces")
    contents = Contents(events=candidates(event, source))
    contents.inventories = metadata(inventory, source, {t.stats.station.upper() for t in traces})
    for trace in traces:
        name = printable(trace.id)
        try:
            if not is_series(trace):
                raise ValueError("it has no samples")
            contents.pieces.append(piece_of(_with_current_headers(trace), name))
        except ValueError as error:
            contents.damaged.append(Dropped(name, f"unusable trace: {error}", "unreadable"))
    if units is None and sensor is None and (units := _units_on_record(traces, source)):
        contents.notices.append(f"the traces' own history gives their units: {units}")
    if event is None and not any(piece.headers for piece in contents.pieces):
        raise InputError(f"{source}: give the event; the traces have no SAC headers that hold one")
    return assembled(contents, source, [], None, (), Calibration(units, sensor))


def _kind(value: Any) -> str:
    hint = "; workbench.load_case reads files" if isinstance(value, str) else ""
    return f"a {type(value).__name__}{hint}"


def _all_of(items: Any, kind: type) -> bool:
    many = isinstance(items, list | tuple | obspy.Stream | obspy.Catalog)
    return many and all(isinstance(each, kind) for each in items)


def candidates(event: Any, source: str) -> list[Candidate]:
    """The earthquakes in an ObsPy Event or Catalog, or a case's event."""
    if event is None:
        return []
    if isinstance(event, Event):
        return [Candidate(event, "the event", "QUAKEML")]
    entries = [event] if isinstance(event, obspy.core.event.Event) else event
    if not _all_of(entries, obspy.core.event.Event):
        raise InputError(f"{source}: give an ObsPy Event or Catalog, not {_kind(event)}")
    try:
        found = list(filter(None, map(reading_of, entries)))
    except (ValueError, TypeError) as error:
        raise InputError(f"{source}: the event is unusable: {error}") from error
    if not found:
        raise InputError(f"{source}: the event has no origin with a time, a place and a depth")
    return [Candidate(r.event, "the event", "QUAKEML", r.notices, r.place) for r in found]


def metadata(inventory: Any, source: str, codes: set[str] | None = None) -> list[Epoch]:
    """The epochs of an ObsPy Inventory, or of a case's stations; with ``codes``, only of those."""
    if inventory is None:
        return []
    if _all_of(inventory, Station):
        return listed(inventory, "the stations")
    if not isinstance(inventory, obspy.Inventory):
        raise InputError(f"{source}: give an obspy.Inventory, not {_kind(inventory)}")
    networks = [copy.copy(network) for network in inventory]
    for network in networks:
        wanted = [each for each in network if codes is None or each.code.upper() in codes]
        network.stations = copy.deepcopy(wanted)
    with warnings.catch_warnings(action="ignore"):
        epochs = epochs_of(networks, "the inventory", "STATIONXML")
    # Read from RESP, which holds no coordinates, a station lies at 0, 0 and 123,456 m.
    unplaced = {(n.code, s.code) for n in networks for s in n if s.elevation == 123456}
    return [replace(e, position=None) if (e.network, e.station) in unplaced else e for e in epochs]


def _with_current_headers(trace: obspy.Trace) -> obspy.Trace:
    """ObsPy's trim and resample leave SAC's b and delta as they were, until it writes the file."""
    if "sac" not in trace.stats:
        return trace
    trace = obspy.Trace(trace.data, copy.deepcopy(trace.stats))
    stats, sac = trace.stats, trace.stats.sac
    if not math.isclose(sac.get("delta", 0), stats.delta, abs_tol=1e-6):
        sac.delta = stats.delta
    try:
        sac.b = stats.starttime - get_sac_reftime(sac)
    except SacHeaderTimeError:
        if stats.starttime.year == 1970:  # ObsPy's date for a file that has none
            sac.b = stats.starttime.timestamp
        else:
            del stats.sac
    return trace


def _units_on_record(traces: Sequence[obspy.Trace], source: str) -> str | None:
    """Dividing by a response twice gives a plausible picture, so ObsPy's own notes are heeded."""
    found = {_units_of(trace, source): trace.id for trace in traces}
    if len(found) > 1:
        said = "; ".join(f"{printable(id)} in {units or 'counts'}" for units, id in found.items())
        raise InputError(f"{source}: the traces differ in units ({said}); correct all or none")
    return next(iter(found))


def _units_of(trace: obspy.Trace, source: str) -> str | None:
    motions, units = list(_OUTPUTS.values()), trace.stats.get("workbench", {}).get("units")
    order = _MOTIONS.index(units) if units in _MOTIONS else None
    for note in trace.stats.get("processing", ()):
        if done := _CORRECTION.search(note):
            output = re.search(r"output='(\w+)'", note)
            if order is not None or not output or output[1].upper() not in _OUTPUTS:
                raise InputError(
                    f"{source}: {printable(trace.id)} has been through {done[1]}, so it is not in "
                    "counts; give units, and sensor if it was only divided by the gain"
                )
            order = list(_OUTPUTS).index(output[1].upper())
        elif done := _CALCULUS.search(note):
            if order is not None:
                order += 1 if done[1] == "differentiate" else -1
            if order is None or not 0 <= order < len(motions):
                raise InputError(
                    f"{source}: {printable(trace.id)} has been through {done[1]}; give units"
                )
    return None if order is None else motions[order]
