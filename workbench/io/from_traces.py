"""What a Stream's traces say of themselves: their history, rotation and attached responses."""

import copy
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import obspy
from obspy.core.inventory import Channel as ObspyChannel
from obspy.core.inventory import Network, Response, Station

from workbench.errors import InputError
from workbench.io.channels.calibration import Calibration
from workbench.io.channels.components import seed_code
from workbench.io.channels.rotation import as_zne, azimuth_after_rotation_deg, rotation_of
from workbench.io.filtering import UNFILTERED, Filtering, shared_band
from workbench.io.history import History, history_of
from workbench.io.readers.inventories import epochs_of
from workbench.io.readers.metadata import Epoch, location_code
from workbench.io.readers.waveforms import Piece
from workbench.io.records import RecordSet
from workbench.io.responses import DERIVATIVES, NominalSensor, response_of_units
from workbench.io.text import printable

_MOTIONS = tuple(DERIVATIVES)
_SI_UNITS = ("m", "m/s", "m/s2")
_COMPONENT_OF_WAVE = {"P": "Z", "R": "Z", "S": "T", "G": "T", "L": "T"}


@dataclass
class Traces:
    """Takes a Stream's traces one by one, and then says what they add up to.

    ``epochs`` are the metadata, which are amended to describe the traces as they now are.
    """

    source: str
    inventory: Any
    epochs: list[Epoch]
    _histories: dict[str, History] = field(default_factory=dict)
    _exported: dict[str, Any] = field(default_factory=dict)
    _azimuths_deg: dict[str, float] = field(default_factory=dict)
    _rotated: set[str] = field(default_factory=set)
    _notices: list[str] = field(default_factory=list)

    def amend_metadata(self, traces: Sequence[obspy.Trace]) -> None:
        """Add the attached responses, and take account of rotations."""
        by_sensor: dict[str, list[obspy.Trace]] = defaultdict(list)
        for trace in traces:
            by_sensor[trace.id[:-1]].append(trace)
        for sensor_id, own in by_sensor.items():
            epochs = self._epochs_of_sensor(own[0])
            rotation = rotation_of(own, epochs)
            self._notices.append(rotation.notice)
            if rotation.to_zne:
                self._rotated.add(sensor_id)
                others = [each for each in self.epochs if each not in epochs]
                epochs = as_zne(epochs)
                self.epochs = others + epochs
            for trace in own:
                if not any(each.response for each in _of_channel(epochs, trace)):
                    self.epochs += _attached(trace)
                if (azimuth_deg := azimuth_after_rotation_deg(trace, epochs)) is not None:
                    self._azimuths_deg[trace.id] = azimuth_deg

    def _epochs_of_sensor(self, trace: obspy.Trace) -> list[Epoch]:
        stats = trace.stats
        sensor = stats.network, stats.station, location_code(stats.location), stats.channel[:-1]
        return [
            each
            for each in self.epochs
            if each.channel
            and (each.network, each.station, each.location, each.channel[:-1]) == sensor
            and each.covers(stats.starttime + (stats.endtime - stats.starttime) / 2)
        ]

    def noted(self, trace: obspy.Trace, piece: Piece) -> Piece:
        """A trace's piece, with its history taken down. ValueError says why it is of no use."""
        notes = trace.stats.get("workbench", {})
        if "inclination" in trace.stats and piece.channel[-1:] in ("L", "Q"):
            raise ValueError("rotate has turned it along the ray; give Z, N and E, or Z, R and T")
        if notes.get("units", "m") not in (*_SI_UNITS, "as given"):
            raise ValueError("it is a source time function, and no record of ground motion")
        if notes.get("units") == "m" and piece.channel == notes.get("phase", "").upper():
            piece = replace(piece, channel=_component_of(notes["phase"]))
        if trace.id[:-1] in self._rotated:
            kept = {key: value for key, value in piece.headers.items() if key[:3] != "cmp"}
            piece = replace(piece, headers=kept)
        history = self._history(trace)
        if history.ruin:
            raise ValueError(history.ruin)
        id = replace(piece, channel=seed_code(piece.channel, ())).id
        if self._histories.setdefault(id, history).filtering != history.filtering:
            raise ValueError("this piece was filtered otherwise than the channel's first")
        self._histories[id] = _same_units(self._histories[id], history, id, self.source)
        if notes.get("response") and not history.correction and not history.derivatives:
            self._exported[id] = notes["response"]
        self._notices += history.notices
        return piece

    def _history(self, trace: obspy.Trace) -> History:
        notes, start = trace.stats.get("workbench", {}), History()
        start.filtering = notes.get("filtering", UNFILTERED)
        if any(band_hz := notes.get("band_hz", ())):
            start.filtering = Filtering(low_hz=band_hz[0], high_hz=band_hz[1])
        if start.filtering != UNFILTERED:
            start.filtered_by.append("the steps before to_stream")
        if notes.get("units") in _SI_UNITS:
            start.correction, start.order = "to_stream", _SI_UNITS.index(notes["units"])
        for order, motion in enumerate(_MOTIONS):
            if notes.get("response") == response_of_units(motion):
                start.correction, start.order = "to_stream", order
        if not trace.stats.get("processing"):
            return start
        epochs = _of_channel(self._epochs_of_sensor(trace), trace)
        response = next((each.response for each in epochs if each.response), None)
        try:
            return history_of(trace, start, response, _recorded_hz(self.inventory, trace))
        except InputError as error:
            raise InputError(f"{self.source}: {printable(trace.id)} {error}") from None

    def calibration(self, units: str | None, sensor: NominalSensor | None) -> Calibration:
        """What was typed, held against the history; or else what the history says."""
        typed = Calibration(units, sensor)
        for id, history in self._histories.items():
            if objection := _objection(history, typed):
                raise InputError(f"{self.source}: {printable(id)} has been through {objection}")
        if units is not None or sensor is not None:
            return typed
        found = {history.order: id for id, history in self._histories.items()}
        if self._exported:
            known = dict(self._exported)
            for id, history in self._histories.items():
                if history.order is not None:
                    known[id] = response_of_units(_MOTIONS[history.order])
            return Calibration(known=tuple(known.items()))
        if len(found) > 1:
            said = "; ".join(
                f"{printable(id)} in {'counts' if order is None else _MOTIONS[order]}"
                for order, id in found.items()
            )
            raise InputError(
                f"{self.source}: the traces differ in units ({said}); correct all or none"
            )
        order = next(iter(found), None)
        return typed if order is None else Calibration(_MOTIONS[order])

    def applied(self, records: RecordSet) -> RecordSet:
        """The records with their channels' filters and directions, and the notices of them."""
        channels = []
        for channel in records.channels:
            filtering = self._histories.get(channel.id, History()).filtering
            azimuth_deg = self._azimuths_deg.get(channel.id, channel.azimuth_deg)
            channels.append(replace(channel, filtering=filtering, azimuth_deg=azimuth_deg))
        notices = [each for each in dict.fromkeys(self._notices) if each]
        if filtered := [each for each in self._histories.values() if each.filtering != UNFILTERED]:
            steps = dict.fromkeys(name for each in filtered for name in each.filtered_by)
            band = shared_band([each.filtering for each in filtered])
            notices.append(
                f"the history of {len(filtered)} channels shows {', '.join(steps)}; the ground's "
                f"motion is restored {band.span}"
            )
        all_notices = (*records.notices, *map(printable, notices))
        return replace(records, channels=tuple(channels), notices=all_notices)


def _same_units(first: History, other: History, id: str, source: str) -> History:
    if (first.correction, first.order) != (other.correction, other.order):
        raise InputError(
            f"{source}: the pieces of {printable(id)} differ in units; correct all or none"
        )
    return first


def _objection(history: History, typed: Calibration) -> str:
    """The step that the typed units or sensor contradict or leave open, and what to do."""
    step, calculus = history.correction, "differentiate" if history.derivatives > 0 else "integrate"
    if history.order is not None:
        if not 0 <= history.order < len(_MOTIONS):
            return f"{calculus}, and is no longer displacement, velocity or acceleration"
        motion = _MOTIONS[history.order]
        if typed.sensor:
            return f"{step}, so sensor would remove the instrument twice; leave sensor out"
        if typed.units and typed.motion != motion:
            return (
                f"{step}, which left it as {motion}, but units says {typed.units}; leave units out"
            )
    elif step and not (typed.motion or typed.sensor):
        return (
            f"{step}, so it is not in counts; give units, and sensor if it was only divided by "
            "the gain"
        )
    elif history.derivatives and (typed.sensor or not typed.motion):
        return f"{calculus}, which no response or sensor allows for; give units alone"
    return ""


def _component_of(phase: str) -> str:
    """Of a window that `to_stream` named after its wave, such as pP, SH or R1."""
    if phase[:1] in ("Z", "T") or phase == "R":
        return phase[0]
    return _COMPONENT_OF_WAVE.get(phase.lstrip("ps")[:1], phase)


def _of_channel(epochs: Sequence[Epoch], trace: obspy.Trace) -> list[Epoch]:
    """The trace's own epochs; for R and T, those of the horizontals."""
    own = [each for each in epochs if each.channel == trace.stats.channel]
    if own or trace.stats.channel[-1:] not in ("R", "T"):
        return own
    return [each for each in epochs if each.channel[-1] in "NE12"]


def _attached(trace: obspy.Trace) -> list[Epoch]:
    """The response in ``stats.response``, as an epoch that says nothing else."""
    stats = trace.stats
    if not isinstance(stats.get("response"), Response):
        return []
    place = {"latitude": 0, "longitude": 0, "elevation": 0}
    response = copy.deepcopy(stats.response)
    channel = ObspyChannel(stats.channel, stats.location, depth=0, response=response, **place)
    network = Network(stats.network, [Station(stats.station, channels=[channel], **place)])
    with warnings.catch_warnings(action="ignore"):
        epochs = epochs_of([network], "stats.response", "STATIONXML")
    return [replace(each, position=None) for each in epochs if each.channel]


def _recorded_hz(inventory: Any, trace: obspy.Trace) -> float | None:
    """The sensor's sampling rate in the Inventory, if that gives one."""
    if not isinstance(inventory, obspy.Inventory):
        return None
    stats = trace.stats
    codes = stats.network, stats.station, stats.location, f"{stats.channel[:-1]}?"
    networks = inventory.select(*codes, time=stats.endtime)
    rates = [each.sample_rate for network in networks for site in network for each in site]
    return next((float(rate) for rate in rates if rate), None)
