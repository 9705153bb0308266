"""The manifest: one TOML file that describes one earthquake. ``docs/manifests.md`` is its manual.

Manifests are kept by users, so format 1 may gain optional keys but never lose or change one.
"""

from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from obspy import UTCDateTime
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from workbench.cases.published import Published
from workbench.io.passband import DeclaredBand
from workbench.io.records import Station
from workbench.io.responses import units_name
from workbench.io.schema import (
    Dip,
    Latitude,
    Lower,
    LowerKeys,
    Number,
    Plane,
    Positive,
    Section,
    read_toml,
)
from workbench.remote.fdsn.request import Request
from workbench.remote.pinned import Pinned, PinnedFile
from workbench.source.event import Event
from workbench.source.scaling import moment_from_magnitude
from workbench.source.tensor import MomentTensor
from workbench.synthetics.recipes import MantleReplica, Replica

FORMAT = 1
Band = Literal["body", "long-period"]
Units = Annotated[str, AfterValidator(units_name)]

_LARGEST_MOMENT_NM = 1e24  # Mw 9.9
_SAME_COUPLE = 0.9  # correlation of two tensors; about 13° of rotation at worst


def _time(value: Any) -> datetime:
    if isinstance(value, str) and ":" in value:
        value = datetime.fromisoformat(value.strip())
    if not isinstance(value, datetime):
        lack = "needs the time of day too" if isinstance(value, date) else "should be a UTC time"
        raise ValueError(f"{lack}, such as 1994-06-09T00:33:16.4Z")
    return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


_Longitude = Annotated[
    Number, Field(ge=-180, le=360), AfterValidator(lambda east: east - 360 if east > 180 else east)
]
_Code = Annotated[str, AfterValidator(lambda code: code.strip().upper())]
_Elements = Annotated[tuple[Number, ...], Field(min_length=6, max_length=6)]
_ByMethod = Annotated[dict[str, Annotated[dict[str, Any], LowerKeys]], LowerKeys]
_OneOrMore = BeforeValidator(_as_list)


class _Credited(Section):
    credit: str = ""
    note: str = ""


class EventSection(_Credited):
    """``[event]``: the hypocentre, and a tensor or nodal planes."""

    time: Annotated[datetime, BeforeValidator(_time)]
    latitude: Latitude
    longitude: _Longitude
    depth_km: Annotated[Number, Field(ge=0, le=800)]
    name: str = ""
    planes: Annotated[tuple[Plane, ...], Field(max_length=2), _OneOrMore] = ()
    moment_nm: Positive | None = None
    magnitude: Annotated[Number, Field(ge=-10, le=10)] | None = None
    tensor_ned_nm: _Elements | None = None
    tensor_use_nm: _Elements | None = None
    centroid_shift_s: Number | None = None
    half_duration_s: Positive | None = None
    centroid: tuple[Latitude, _Longitude, Annotated[Number, Field(ge=0, le=800)]] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one_of("tensor_ned_nm", "tensor_use_nm", "moment_nm")
        if self.moment_nm and not self.planes:
            raise ValueError("moment_nm needs planes; without a mechanism, give magnitude")
        tensor = self._tensor()
        if tensor and tensor.moment_nm > _LARGEST_MOMENT_NM:
            raise ValueError("the moment is above any earthquake's: give N m, not dyne cm")
        if len(self.planes) == 2:
            one, two = (MomentTensor.from_plane(plane).matrix for plane in self.planes)
            if np.sum(one * two) / 2 < _SAME_COUPLE:
                raise ValueError(
                    f"planes are not of one double couple: the other plane of {self.planes[0]} "
                    f"is {self.planes[0].auxiliary()}"
                )
        return self

    def _tensor(self) -> MomentTensor | None:
        if self.tensor_ned_nm:
            return MomentTensor(self.tensor_ned_nm)
        if self.tensor_use_nm:
            return MomentTensor.from_use(self.tensor_use_nm)
        if self.planes and self.moment_nm:
            return MomentTensor.from_plane(self.planes[0], self.moment_nm)
        if self.planes and self.magnitude is not None:
            return MomentTensor.from_plane(self.planes[0], moment_from_magnitude(self.magnitude))
        return None

    def to_event(self) -> Event:
        """The event. Planes with a moment or a magnitude make a double couple."""
        planes = (*self.planes, self.planes[0].auxiliary()) if self.planes else None
        return Event(
            UTCDateTime(self.time),
            self.latitude,
            self.longitude,
            self.depth_km,
            self.name,
            self._tensor(),
            (planes[0], planes[1]) if planes else None,
            self.magnitude,
            self.centroid_shift_s,
            self.half_duration_s,
            self.centroid,
        )


class StationEntry(Section):
    """One station typed into the manifest."""

    station: Annotated[_Code, Field(min_length=1)]
    latitude: Latitude
    longitude: _Longitude
    network: _Code = ""

    def to_station(self) -> Station:
        """The station."""
        return Station(self.network, self.station, self.latitude, self.longitude)


class StationsSection(_Credited):
    """``[stations]``: coordinates for the replica, and for records that lack their own."""

    list: tuple[StationEntry, ...] = ()
    file: str = ""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one_of("list", "file")
        ids = [entry.to_station().id for entry in self.list]
        if twice := sorted({each for each in ids if ids.count(each) > 1}):
            raise ValueError(f"{twice[0]} is listed twice")
        return self


class LayerEntry(Section):
    """One flat layer, from its top down to the next."""

    top_km: Number
    vp_km_s: Positive
    vs_km_s: Positive
    density_kg_m3: Positive | None = None
    qp: Positive | None = None
    qs: Positive | None = None


class EarthSection(_Credited):
    """``[earth]``: a TauP model, or flat layers typed here or in a table."""

    model: Annotated[str, Lower] = ""
    layers: tuple[LayerEntry, ...] = ()
    file: str = ""
    name: str = ""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one_of("model", "layers", "file")
        return self


def _passband(numbers: tuple[float, ...]) -> tuple[float, ...]:
    DeclaredBand.of(numbers)
    return numbers


class SensorEntry(Section):
    """A nominal velocity sensor, for records that were only divided by the gain."""

    period_s: Positive
    damping: Positive = 0.707


class Records(_Credited):
    """``[[records]]``: one set of files. Without ``band`` it serves every method.

    ``stations`` and ``onsets`` name tables among the set's own files.
    """

    kind: Annotated[Literal["waveforms", "moment-rate"], Lower] = "waveforms"
    band: Annotated[Band | None, Lower] = None
    folder: str = ""
    pinned: Annotated[tuple[Pinned, ...], _OneOrMore] = ()
    fdsn: Request | None = None
    units: Units | None = None
    sensor: SensorEntry | None = None
    stations: str = ""
    onsets: str = ""
    origin: str = ""
    licence: str = ""
    synthetic: Annotated[bool, Field(strict=True)] = False
    passband: Annotated[tuple[Number, ...], AfterValidator(_passband)] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one_of("folder", "pinned", "fdsn")
        if not (self.folder or self.pinned or self.fdsn):
            raise ValueError("needs folder or pinned, or an fdsn request")
        if self.fdsn and not self.band:
            raise ValueError('fdsn needs a band: "body" or "long-period"')
        if self.fdsn and (self.kind != "waveforms" or self.units or self.stations):
            raise ValueError(
                "fdsn gives waveforms in counts: kind, units and stations do not apply"
            )
        for key in ("onsets",) if self.kind == "waveforms" else ("units", "sensor", "passband"):
            if getattr(self, key):
                raise ValueError(f"{key} does not apply to kind = {self.kind!r}")
        names = [Path(file.path).name for file in self.files]
        for table in filter(None, (self.stations, self.onsets) if names else ()):
            if names.count(table) != 1:
                raise ValueError(f"{table!r} must be the name of exactly one pinned file")
        return self

    @property
    def files(self) -> tuple[PinnedFile, ...]:
        """The pinned files."""
        return tuple(file for group in self.pinned for file in group.files)


def _one_for_each_band(sets: tuple[Records, ...]) -> tuple[Records, ...]:
    if len({each.band for each in sets}) < len(sets):
        raise ValueError("several sets must each have another band")
    return sets


_RecordSets = Annotated[tuple[Records, ...], AfterValidator(_one_for_each_band), _OneOrMore]


class Egf(Section):
    """``[egf]``: a small event to serve as an empirical Green's function."""

    records: _RecordSets
    event: EventSection | None = None
    note: str = ""


class SeismicitySection(_Credited):
    """``[seismicity]``: a typed table, or whether Global CMT is fetched or never used."""

    file: str = ""
    catalogue: Annotated[Literal["gcmt", "none"] | None, Lower] = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.at_most_one_of("file", "catalogue")
        return self


class Slab(_Credited):
    """``[slab]``: the seismic zone as a plane through the hypocentre."""

    strike: Number
    dip: Dip
    thickness_km: Positive


class Manifest(Section):
    """A whole manifest. ``settings`` and ``paper`` are checked by the method that they name."""

    format: Literal[1]
    title: str = ""
    note: str = ""
    event: EventSection | None = None
    stations: StationsSection = StationsSection()
    earth: EarthSection = EarthSection()
    records: _RecordSets = ()
    egf: Egf | None = None
    replica: Replica | None = None
    mantle_replica: MantleReplica | None = None
    seismicity: SeismicitySection = SeismicitySection()
    slab: Slab | None = None
    settings: _ByMethod = Field(default_factory=dict)
    paper: _ByMethod = Field(default_factory=dict)
    published: Published | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.event or self.records):
            raise ValueError("needs [event], or [[records]] with an event file among them")
        for name, part in (("event", self), ("egf.event", self.egf)):
            if part and not part.event and any(each.fdsn for each in part.records):
                raise ValueError(f"an fdsn request needs [{name}]")
        for name in ("replica", "mantle_replica"):
            if getattr(self, name) and not (self.stations.list or self.stations.file):
                raise ValueError(f"[{name}] needs [stations]")
            if getattr(self, name) and not (self.event and self.event.to_event().tensor):
                raise ValueError(f"[{name}] needs an [event] with a mechanism and a size")
        return self


def read_manifest(path: str | Path) -> Manifest:
    """Read and check a manifest. No file that it names is opened."""
    return read_toml(Path(path), Manifest, FORMAT)
