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
from workbench.io.responses import (
    COUNTS,
    DERIVATIVES,
    NominalSensor,
    PolesZeros,
    agree,
    response_of_units,
    units_name,
)
from workbench.io.stages import Stages

_LARGEST_MOTION = 50.0  # m, m/s or m/s²: beyond any earthquake's
_SMALLEST_MOTION = 1e-12  # below the noise of any site
_SMALLEST_COUNTS = 0.5
_SMALLEST_COUNTS_GAIN = 1e5  # per m/s
_SAME_GAIN, _USABLE_GAIN = 0.05, 1.5
_SAC_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s2"}


@dataclass(frozen=True)
class Calibrated:
    """A channel's response, or else why it has none; and any doubt, with its particulars."""

    response: Response | None
    lack: str = ""
    doubt: str = ""
    particulars: str = ""


@dataclass(frozen=True)
class Calibration:
    """What the user says of the samples: their units, the sensor behind them, both or neither.

    ``known`` holds the responses of channels that came with their own, by id.
    """

    units: str | None = None
    sensor: NominalSensor | None = None
    known: tuple[tuple[str, Response], ...] = ()

    def __post_init__(self) -> None:
        if self.units is not None:
            object.__setattr__(self, "units", units_name(self.units))
        if self.sensor and self.motion not in (None, "velocity"):
            raise InputError(f"sensor: a nominal sensor records velocity, not {self.units}")

    @property
    def motion(self) -> str | None:
        """Displacement, velocity or acceleration, if the samples are said to be one of them."""
        if self.units is None or self.units == COUNTS:
            return None
        return list(DERIVATIVES)[len(response_of_units(self.units).zeros)]

    @property
    def per_metre(self) -> float:
        """How many of the stated units of length make a metre."""
        return response_of_units(self.units).constant if self.units and self.motion else 1.0

    def preference(self, piece: Piece, fellows: Sequence[Piece]) -> int:
        """Which of a channel's forms to take, the lowest first: raw ones, unless units are given.

        Counts that lost their mean are no longer whole, but still dwarf ground motion in SI.
        """
        beside_si = any(0 < peak(other.samples) < _SMALLEST_COUNTS for other in fellows)
        large = beside_si and peak(piece.samples) > _LARGEST_MOTION
        rawness = 2 if piece.counts else int(large)
        if self.motion and self.per_metre > 1 and not piece.counts:
            return -rawness
        return rawness if self.motion else -rawness

    def calibrated(
        self, piece: Piece, epochs: Sequence[Epoch], time: UTCDateTime, largest: float
    ) -> Calibrated:
        """What turns a channel into ground motion. ``largest`` is the most that is likely, in SI.

        Raises InputError where the metadata or the units are at odds with the record.
        """
        if response := dict(self.known).get(piece.id):
            return Calibrated(response)
        if self.units and self.motion:
            return self._as_said(self.units, piece, largest)
        if "counts_per_m_s2" in piece.headers:
            return Calibrated(PolesZeros((0j, 0j), (), piece.headers["counts_per_m_s2"]))
        epoch = _epoch_at(epochs, time)
        given = (epoch.response or epoch.gain) if epoch else None
        unsure = not (piece.counts or self.units == COUNTS)
        small = unsure and 0 < peak(piece.samples) < _SMALLEST_COUNTS
        if epoch and isinstance(given, Stages) and not small and (fault := given.fault()):
            return Calibrated(None, f"in {epoch.file}, {fault}")
        if unsure and given and _gain(given, piece) < _SMALLEST_COUNTS_GAIN:
            unsure = small = False  # the metadata describe corrected records
        if small and self.sensor:
            return Calibrated(self.sensor.response())
        if small:
            return Calibrated(
                None,
                "the samples are not counts; if they are ground motion already, give the units "
                "(--units)",
            )
        unsure = unsure and not _in_whole_steps(piece)
        if unsure and (unit := _SAC_UNITS.get(round(piece.headers.get("idep", 0)))):
            return Calibrated(
                None,
                f"the samples are not whole counts, and SAC header idep says {unit}; "
                f"give --units {unit} if that is so, or else --units counts",
            )
        if epoch is None or given is None:
            hint = "; if it is ground motion already, give --units" if unsure else ""
            return Calibrated(
                None, f"no StationXML, RESP or SAC PZ file describes the channel{hint}"
            )
        found = self._from_metadata(epoch)
        if unsure and found.response and not found.doubt:
            return Calibrated(
                found.response,
                doubt="the samples are not whole numbers, and are taken for counts; "
                "if they are corrected already, give --units, such as nm or nm/s",
            )
        return found

    def _as_said(self, units: str, piece: Piece, largest: float) -> Calibrated:
        reached, in_si = peak(piece.samples), self.per_metre == 1
        if (piece.counts and in_si) or reached > _LARGEST_MOTION * self.per_metre:
            raise InputError(
                f"not {units}{' in SI units' * in_si}: the samples "
                f"{'are whole counts and ' * piece.counts}reach {reached:.3g}"
                + "; --units also takes nm, um/s and the like"
                * (not piece.counts)
            )
        response = self.sensor.response(self.per_metre) if self.sensor else response_of_units(units)
        doubt, size = "", reached / self.per_metre
        in_header = _SAC_UNITS.get(round(piece.headers.get("idep", 0)))
        if piece.counts:
            doubt = f"the samples are whole numbers, as counts are, and are taken as {units}"
        elif size > largest or 0 < size < _SMALLEST_MOTION:
            doubt = f"as {units}, the samples are too {'large' if size > largest else 'small'} "
            return Calibrated(
                response, "", f"{doubt}for this event; check the units", f"{size:.2g} in SI"
            )
        elif in_header and Calibration(in_header).motion != self.motion:
            doubt = (
                f"SAC header idep says {Calibration(in_header).motion}; {units} is taken, as given"
            )
        return Calibrated(response, doubt=doubt)

    def _from_metadata(self, epoch: Epoch) -> Calibrated:
        if epoch.response or epoch.gain is None:
            return _checked(epoch)
        if len(epoch.gain.zeros) != 1:  # an accelerometer is flat down to zero frequency
            return Calibrated(epoch.gain)
        if self.sensor:
            return Calibrated(self.sensor.response(epoch.gain.constant))
        return Calibrated(
            None, "the metadata give only a gain; give a nominal sensor or the full response"
        )


def _checked(epoch: Epoch) -> Calibrated:
    """A full response, held against the sensitivity that its file states."""
    response = epoch.response
    try:
        gains = response.sensitivities() if isinstance(response, Stages) else epoch.gains
    except InputError as error:
        return Calibrated(None, f"in {epoch.file}, {error}")
    if gains is None or abs(gains[0] / gains[1] - 1) <= _SAME_GAIN:
        return Calibrated(response)
    if 1 / _USABLE_GAIN < gains[0] / gains[1] < _USABLE_GAIN:
        return Calibrated(
            response,
            doubt="a response gives another gain than the sensitivity stated with it, and is used",
            particulars=f"{gains[0]:.4g} for {gains[1]:.4g}",
        )
    parts = "the stages give" if isinstance(response, Stages) else "CONSTANT over A0 gives"
    return Calibrated(
        None,
        f"in {epoch.file}, {parts} a gain of {gains[0]:.4g}, "
        f"but the stated sensitivity is {gains[1]:.4g}; correct one of them",
    )


def _in_whole_steps(piece: Piece) -> bool:
    """Whether the samples are counts less a mean or a trend, whose steps differ by whole ones."""
    bends = np.diff(piece.samples[:2000].astype(float), 2)
    bends = bends[np.abs(bends) > 0.25]
    return bool(bends.size > 20 and np.quantile(np.abs(bends - np.rint(bends)), 0.9) < 0.1)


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
