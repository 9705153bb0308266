"""A Stream, an Inventory and an Event, put through the checks of a folder's files."""

import copy
import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import obspy
from obspy.io.sac.util import SacHeaderTimeError, get_sac_reftime

from workbench.errors import InputError
from workbench.io.event_choice import Candidate
from workbench.io.from_traces import Traces
from workbench.io.readers.contents import Contents, listed
from workbench.io.readers.inventories import epochs_of
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.quakeml import reading_of
from workbench.io.readers.waveforms import is_series, piece_of
from workbench.io.records import Dropped, RecordSet, Station
from workbench.io.responses import NominalSensor
from workbench.io.text import printable
from workbench.io.waveform_folder import assembled
from workbench.results.wording import data_kind
from workbench.source.event import Event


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
    notes = [trace.stats.get("workbench", {}) for trace in traces]
    if event is None:
        event = notes[0].get("event")
    contents = Contents(events=candidates(event, source))
    epochs = metadata(inventory, source, {t.stats.station.upper() for t in traces})
    read = Traces(source, inventory, epochs)
    read.amend_metadata([trace for trace in traces if _has_samples(trace)])
    contents.inventories = read.epochs
    for trace in traces:
        name = printable(trace.id)
        try:
            if not _has_samples(trace):
                raise ValueError("it has no samples, or all of them are masked")
            contents.pieces.append(read.noted(trace, piece_of(_with_current_headers(trace), name)))
        except InputError:
            raise
        except ValueError as error:
            contents.damaged.append(Dropped(name, f"unusable trace: {error}", "unreadable"))
    calibration = read.calibration(units, sensor)
    if units is None and calibration.units:
        contents.notices.append(f"the traces' own history gives their units: {calibration.units}")
    if event is None and not any(piece.headers for piece in contents.pieces):
        raise InputError(f"{source}: give the event; the traces have no SAC headers that hold one")
    records = read.applied(assembled(contents, source, [], None, (), calibration))
    computed = any(each.get("data") == data_kind(synthetic=True) for each in notes)
    return replace(records, synthetic=records.synthetic or computed)


def _has_samples(trace: obspy.Trace) -> bool:
    return is_series(trace) and not np.ma.getmaskarray(trace.data).all()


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
