"""A plain folder of waveforms, metadata and an event file, read into one record set."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

from workbench.cache import cached, fingerprint, stamp
from workbench.errors import InputError
from workbench.io.channels.calibration import Calibration
from workbench.io.channels.components import seed_code
from workbench.io.channels.joining import merge
from workbench.io.channels.leap_seconds import in_elapsed_time
from workbench.io.channels.named_units import in_units
from workbench.io.channels.orientation import Direction, oriented, stated
from workbench.io.channels.siting import position
from workbench.io.event_choice import choose_event
from workbench.io.filtering import Filtering, Recursive, Tabulated
from workbench.io.listing import listing_of
from workbench.io.readers.contents import Contents, listed, read_contents
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.waveforms import Piece
from workbench.io.records import Channel, Dropped, RecordSet, Station, by_kind
from workbench.io.responses import NominalSensor, PolesZeros
from workbench.io.stages import Stages
from workbench.io.text import printable
from workbench.source.event import Event
from workbench.source.tensor import MomentTensor, NodalPlane

_NOT_SEISMOMETERS = frozenset("ACDFJKMS")  # SEED's letters for tilt, pressure, mass position...
_CACHED = (
    *(RecordSet, Channel, Station, Dropped, Event),
    *(MomentTensor, NodalPlane, PolesZeros, Stages),
    *(Filtering, Recursive, Tabulated),
)
_STATION_LISTS = ("stations.csv", "STATIONS")
_AS_SAID = (
    "the records are taken as true ground velocity at all periods; if they were only divided by "
    "the gain, long pulses come out too small unless a nominal sensor is given"
)


def read_folder(
    folder: str | Path,
    *,
    event: Event | None = None,
    stations: Iterable[Station] = (),
    units: str | None = None,
    sensor: NominalSensor | None = None,
    files: Iterable[str | Path] | None = None,
) -> RecordSet:
    """The records in and below a folder, each file recognised by its content.

    A file or channel that cannot be used goes to ``dropped``. `InputError` is raised where no
    channel is left, or where there is not exactly one event. The result is cached on disk.

    Parameters
    ----------
    folder
        Waveforms, station metadata and an event file, in any layout.
    event
        Replaces the folder's own.
    stations
        Their coordinates replace those in the folder.
    units
        Says that the samples are ground motion: "displacement", "velocity" or "acceleration" in SI,
        or a unit such as "nm/s".
    sensor
        Says that they are velocity which still carries this sensor's response.
    files
        Are read in place of the folder's own. A relative one is looked for in the folder first.

    Returns
    -------
    RecordSet
        The event, and the channels in their recorded units with their responses.
    """
    source, root = str(folder), Path(folder).absolute()
    calibration = Calibration(units, sensor)
    if files is None and not root.is_dir():
        raise InputError(f"{source}: {'not a folder' if root.exists() else 'no such folder'}")
    if files is None:
        listing = listing_of(root)
        paths, above, passed_over = listing.files, station_lists_above(root), listing.notices(root)
    else:
        paths, above, passed_over = list(dict.fromkeys(_locate(root, f) for f in files)), [], []
    stations, stamps = tuple(stations), list(map(stamp, paths + above))
    contents = Contents()

    def read() -> RecordSet:
        nonlocal contents
        contents = read_contents(root, paths, with_events=event is None)
        contents.notices += passed_over
        return assembled(contents, source, above, event, stations, calibration)

    held = tuple((str(path), fingerprint(path)) for path in paths + above)
    records = cached(
        ("folder", str(root), held, tuple(passed_over), event, stations, calibration),
        read,
        _CACHED,
        keep=lambda: contents.self_contained and stamps == list(map(stamp, paths + above)),
    )
    return replace(records, source=source, event=event or records.event)


def station_lists_above(folder: Path) -> list[Path]:
    """The lists in the folder above, which serve where nothing else gives coordinates."""
    paths = [folder.resolve().parent / name for name in _STATION_LISTS]
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113  (never raises)


def assembled(
    contents: Contents,
    source: str,
    above: list[Path],
    event: Event | None,
    stations: tuple[Station, ...],
    calibration: Calibration,
) -> RecordSet:
    """Waveforms matched with their metadata and event. ``above`` are station lists in reserve."""
    if not contents.pieces:
        cause = _example(contents.damaged) + "".join(f"; {each}" for each in contents.notices[:1])
        raise InputError(f"{source}: no waveforms in a known format{printable(cause)}")
    notices = contents.notices
    try:
        event = event or choose_event(contents.events, contents.pieces, notices)
    except InputError as error:
        raise InputError(f"{source}: {error}{_example(contents.damaged)}") from None

    if above and not stations and not _has_positions(contents):
        outer = read_contents(above[0].parent.parent, above, with_events=False)
        contents.station_lists += outer.station_lists
        contents.damaged += outer.damaged
        notices.append(f"the stations are taken from {above[0].name} in the folder above")
    assembly = _Assembly(event, calibration, _by_station(contents, stations))
    by_station: dict[tuple[str, str], list[Piece]] = defaultdict(list)
    for piece in contents.pieces:
        by_station[piece.network, piece.station].append(piece)
    contents.pieces.clear()  # so that each station's pieces are freed once they are merged
    for key in sorted(by_station):
        assembly.add_station(by_station.pop(key))
    if not assembly.channels:
        cause = _example(assembly.dropped) + _example(contents.damaged)
        raise InputError(f"{source}: no usable channel{cause}")

    if calibration.motion == "velocity" and not calibration.sensor:
        notices.append(_AS_SAID)
    notices += [f"{remark} ({_some(ids)})" for remark, ids in assembly.remarks.items()]
    return RecordSet(
        event,
        tuple(assembly.channels),
        source,
        synthetic=all(map(_is_synthetic, assembly.channels)),
        dropped=tuple(contents.damaged + _once_each(assembly.dropped)),
        notices=tuple(map(printable, notices)),
    )


def _locate(root: Path, file: str | Path) -> Path:
    return (
        Path(file).absolute() if Path(file).exists() and not (root / file).exists() else root / file
    )


def _has_positions(contents: Contents) -> bool:
    epochs = contents.inventories + contents.station_lists + contents.poles_zeros
    return any(e.position for e in epochs) or any("stla" in p.headers for p in contents.pieces)


def _once_each(dropped: Sequence[Dropped]) -> list[Dropped]:
    """One entry for a file, however many of its channels were left out."""
    by_id: dict[str, list[Dropped]] = defaultdict(list)
    for item in dropped:
        by_id[item.id].append(item)
    entries = []
    for first, *more in by_id.values():
        others = f" (and {len(more)} more of its channels)" if more else ""
        entries.append(Dropped(first.id, printable(first.reason) + others, first.kind))
    return entries


def _example(dropped: Sequence[Dropped]) -> str:
    """One of those dropped for the commonest reason."""
    if not dropped:
        return ""
    item = by_kind(dropped)[0][0]
    more = f", and {len(dropped) - 1} more" if len(dropped) > 1 else ""
    return f" ({item.id}: {item.reason}{more})"


def _some(ids: Sequence[str]) -> str:
    ids = list(dict.fromkeys(ids))
    return ", ".join(ids[:4]) + (f" and {len(ids) - 4} more" if len(ids) > 4 else "")


def _is_synthetic(channel: Channel) -> bool:
    """SEED keeps the network SY and the instrument letter X for computed seismograms."""
    return channel.station.network == "SY" or channel.id.rpartition(".")[2][1:2] == "X"


def _by_station(contents: Contents, stations: Iterable[Station]) -> list[dict[str, list[Epoch]]]:
    """The sources of metadata in order of trust, each by station code."""
    sources = []
    given = listed(stations, "the manifest")
    for epochs in (given, contents.inventories, contents.station_lists, contents.poles_zeros):
        source = defaultdict(list)
        for epoch in epochs:
            source[epoch.station.upper()].append(epoch)
        sources.append(dict(source))
    return sources


@dataclass
class _Assembly:
    """Matches waveforms with metadata, a station at a time."""

    event: Event
    calibration: Calibration
    sources: list[dict[str, list[Epoch]]]
    channels: list[Channel] = field(default_factory=list)
    dropped: list[Dropped] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=dict)

    def add_station(self, pieces: list[Piece]) -> None:
        network, code = pieces[0].network, pieces[0].station
        sources = [
            [
                epoch
                for epoch in source.get(code.upper(), ())
                if not (network and epoch.network) or epoch.network.upper() == network.upper()
            ]
            for source in self.sources
        ]
        codes = {piece.channel for piece in pieces}
        by_channel: dict[str, list[Piece]] = defaultdict(list)
        for piece in pieces:
            piece, leap = in_elapsed_time(piece, self.event.time)
            self._remark(leap, f"{network}.{code}".lstrip("."))
            if (renamed := seed_code(piece.channel, codes)) != piece.channel:
                self._remark("channels are read by their names", f"{piece.channel} as {renamed}")
                piece = replace(piece, channel=renamed)
            by_channel[piece.id].append(piece)
        try:
            station = self._station(pieces, sources)
        except InputError as error:
            self.dropped += [Dropped(id, str(error), "no site") for id in sorted(by_channel)]
            return
        epochs = [
            replace(epoch, channel=seed_code(epoch.channel.upper(), codes))
            for source in sources
            for epoch in source
        ]
        for _, sensor in groupby(sorted(by_channel.items()), key=lambda item: item[0][:-1]):
            self._add_sensor(station, dict(sensor), epochs)

    def _add_sensor(
        self, station: Station, by_channel: dict[str, list[Piece]], epochs: list[Epoch]
    ) -> None:
        pieces, given, time = {}, {}, self.event.time
        for channel_id, parts in by_channel.items():
            with self._dropping(channel_id):
                piece = self._merged(parts)
                own = _of_channels(epochs, piece.location, [piece.channel])
                given[piece.channel] = stated(piece, [e for e in own if e.covers(time)])
                pieces[piece.channel] = piece
        path = station.path_from(self.event)
        for code, direction in oriented(given, path.back_azimuth_deg).items():
            with self._dropping(pieces[code].id):
                if isinstance(direction, InputError):
                    raise direction
                largest = _largest_motion(self.event, path.distance_deg)
                self.channels.append(
                    self._channel(station, pieces[code], direction, epochs, largest)
                )

    @contextmanager
    def _dropping(self, channel_id: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.dropped.append(Dropped(channel_id, str(error), "bad channel"))

    def _remark(self, remark: str, subject: str) -> None:
        if remark:
            self.remarks.setdefault(remark, []).append(subject)

    def _station(self, pieces: list[Piece], sources: list[list[Epoch]]) -> Station:
        network, code = pieces[0].network, pieces[0].station
        current = [[e for e in source if e.covers(self.event.time)] for source in sources]
        headers = [
            Epoch(
                piece.file, network, code, position=(piece.headers["stla"], piece.headers["stlo"])
            )
            for piece in pieces
            if "stla" in piece.headers and "stlo" in piece.headers
        ]
        trusted = [*current, headers]
        if not any(epoch.position for source in trusted for epoch in source):
            trusted = sources  # another epoch's coordinates are better than none
        place, remark = position(trusted)
        station = Station(network, code, *place)
        self._remark(remark, station.id)
        return station

    def _merged(self, parts: list[Piece]) -> Piece:
        code, time = parts[0].channel, self.event.time
        if not code or (len(code) == 3 and code[1] in _NOT_SEISMOMETERS):
            raise InputError(f"the channel code {code!r} is not a seismometer's")
        if code in ("P", "SH", "SV"):
            raise InputError(
                f"the channel code {code!r} names a phase, not a component; moment rate "
                'functions in SAC need a manifest with kind = "moment-rate"'
            )
        parts, misnamed = in_units(parts, self.calibration.motion)
        piece, left_out = merge(parts, time, self.calibration.preference)
        self.dropped += misnamed + left_out
        return piece

    def _channel(
        self, station: Station, piece: Piece, way: Direction, epochs: list[Epoch], largest: float
    ) -> Channel:
        code, time = piece.channel, self.event.time
        own = _of_channels(epochs, piece.location, [code])
        if not own and code[-1] in "RT":  # rotated counts: right if the horizontals are alike
            own = _of_channels(epochs, piece.location, [code[:-1] + letter for letter in "NE12"])
        found = self.calibration.calibrated(piece, own, time, largest)
        for remark in way.remarks:
            self._remark(remark, station.id)
        self._remark(
            found.doubt, f"{piece.id}: {found.particulars}" if found.particulars else station.id
        )
        if found.lack:
            self._remark(f"no response: {found.lack}", piece.id[:-1])
        elif self.calibration.motion and any(epoch.response for epoch in own):
            self._remark("the units are given, so responses in the folder are not used", station.id)
        return Channel(
            piece.id,
            station,
            piece.start_s(time),
            piece.interval_s,
            piece.samples,
            way.azimuth_deg or 0.0,
            way.dip_deg or 0.0,
            found.response,
            found.lack,
        )


def _of_channels(epochs: Sequence[Epoch], location: str, codes: Sequence[str]) -> list[Epoch]:
    return [epoch for epoch in epochs if epoch.location == location and epoch.channel in codes]


def _largest_motion(event: Event, distance_deg: float) -> float:
    """In SI, several times what great earthquakes have given beyond 10°; no limit nearer."""
    return 0.02 + 3e-23 * (event.moment_nm or 3e22) if distance_deg > 10 else math.inf
