"""Which response belongs to a channel's samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from obspy import UTCDateTime

from workbench.errors import InputError
from workbench.io.clipping import peak
from workbench.io.readers.metadata import Epoch
from workbench.io.readers.waveforms import Piece
from workbench.io.records import Response
from workbench.io.responses import NominalSensor, agree, response_of_units

_LARGEST_MOTION = 50.0  # m, m/s or m/s²: beyond any earthquake's
_SMALLEST_COUNTS_GAIN = 1e5  # per m/s


@dataclass(frozen=True)
class Calibration:
    """What the user says of the samples: their units, the sensor behind them, both or neither."""

    units: str | None = None
    sensor: NominalSensor | None = None

    def __post_init__(self) -> None:
        if self.units is not None:
            response_of_units(self.units)
        if self.sensor and self.units not in (None, "velocity"):
            raise InputError(f"sensor: a nominal sensor records velocity, not {self.units}")

    def response(self, piece: Piece, epochs: Sequence[Epoch], time: UTCDateTime) -> Response | str:
        """The channel's response, or the reason why it stays in its recorded units.

        Raises InputError where the metadata or the units are at odds with the record.
        """
        if self.units is not None:
            if piece.counts or peak(piece.samples) > _LARGEST_MOTION:
                raise InputError(
                    f"not {self.units} in SI units: the samples "
                    f"{'are whole counts and ' * piece.counts}reach {peak(piece.samples):.3g}"
                )
            return self.sensor.response() if self.sensor else response_of_units(self.units)
        epoch = _epoch_at(epochs, time)
        small = not piece.counts and 0 < peak(piece.samples) < 0.5
        given = (epoch.response or epoch.gain) if epoch else None
        if small and not (given and _gain(given, piece) < _SMALLEST_COUNTS_GAIN):
            if self.sensor:
                return self.sensor.response()
            return "the samples are not counts; if they are ground motion in SI, give the units"
        if epoch is None or given is None:
            return "no StationXML, RESP or SAC PZ file describes the channel"
        if epoch.response or epoch.gain is None:
            return given
        if len(epoch.gain.zeros) != 1:  # an accelerometer is flat down to zero frequency
            return epoch.gain
        if self.sensor:
            return self.sensor.response(epoch.gain.constant)
        return "the metadata give only a gain; give a nominal sensor or the full response"


def _gain(response: Response, piece: Piece) -> float:
    frequency_hz = min(1.0, 0.1 / piece.interval_s)
    return float(abs(response(np.array([frequency_hz]))[0]) / (2 * np.pi * frequency_hz))


def _epoch_at(epochs: Sequence[Epoch], time: UTCDateTime) -> Epoch | None:
    described = [epoch for epoch in epochs if epoch.response or epoch.gain or epoch.problem]
    if not described:
        return None
    current = [epoch for epoch in described if epoch.covers(time)]
    if not current:
        raise InputError(f"no response epoch in {described[0].file} covers {time.date}")
    full = [(epoch, epoch.response) for epoch in current if epoch.response]
    usable = full or [(epoch, epoch.gain) for epoch in current if epoch.gain]
    if not usable:
        raise InputError(f"no response: {current[0].problem}")
    (first, response), *others = usable
    for other, rival in others:
        if not agree(response, rival):
            files = " and ".join(dict.fromkeys([first.file, other.file]))
            raise InputError(f"two responses for {time.date} conflict, in {files}")
    return first
