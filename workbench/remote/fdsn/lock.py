"""The lock file: which records were fetched for a manifest, with the hashes of their content.

Users keep and share these files, so format 1 may gain optional keys but never lose or change one.
"""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from obspy import UTCDateTime
from pydantic import Field

from workbench.errors import InputError
from workbench.io.records import Station
from workbench.io.schema import Latitude, Number, Section, check_table
from workbench.io.text import read_text
from workbench.remote.fdsn import content
from workbench.remote.transfer import Failure
from workbench.storage import cache_folder, write_atomically

FORMAT = 1
SENSOR_ID = r"[A-Za-z0-9]{1,8}\.[A-Za-z0-9]{1,8}\.[A-Za-z0-9]{0,8}\.[A-Z]{2}"
"""Codes go into file names and into requests, so nothing else is let through."""

_SAME_START_S = 0.002
_Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
_Seconds = Annotated[Number, Field(ge=-1e6, le=1e6)]


class ListedSensor(Section):
    """What is asked for one instrument. ``id`` is its channels' id without the last letter."""

    id: Annotated[str, Field(pattern=f"^{SENSOR_ID}$")]
    components: Annotated[str, Field(pattern="^[A-Z0-9]{1,36}$")]
    latitude: Latitude
    longitude: Number
    window_s: tuple[_Seconds, _Seconds]
    service: str

    @property
    def station_id(self) -> str:
        """``NET.STA``."""
        return self.station.id

    @property
    def station(self) -> Station:
        """The site."""
        network, code, *_ = self.id.split(".")
        return Station(network, code, self.latitude, self.longitude)


class Fetched(ListedSensor):
    """An instrument's records and responses, which lie in the cache under their hashes."""

    waveforms_sha256: _Hash
    responses_sha256: _Hash
    starts_s: tuple[Number, ...]

    @property
    def paths(self) -> tuple[Path, Path]:
        """The miniSEED file and the StationXML file."""
        folder, stem = cache_folder() / "fdsn" / "records", self.id.replace(".", "_")
        return (
            folder / f"{stem}-{self.waveforms_sha256[:16]}.mseed",
            folder / f"{stem}-{self.responses_sha256[:16]}.xml",
        )

    def difference(self, waveforms: bytes, responses: bytes, origin: UTCDateTime) -> str:
        """How the content of two files departs from what is recorded here, if it does."""
        sha256, starts_s = content.waveforms_sha256(waveforms, origin)
        if sha256 != self.waveforms_sha256 or len(starts_s) != len(self.starts_s):
            return "the samples differ"
        if any(abs(a - b) > _SAME_START_S for a, b in zip(starts_s, self.starts_s, strict=True)):
            return "the timing differs"
        if content.responses_sha256(responses) != self.responses_sha256:
            return "the metadata differ"
        return ""

    def is_intact(self, origin: UTCDateTime) -> bool:
        """Whether both files are in the cache, with the recorded content."""
        try:
            waveforms, responses = (path.read_bytes() for path in self.paths)
            return not self.difference(waveforms, responses, origin)
        except (OSError, Failure):
            return False

    def store(self, waveforms: bytes, responses: bytes) -> None:
        """Put both files into the cache."""
        for path, packed in zip(self.paths, (waveforms, responses), strict=True):
            write_atomically(path, packed)


class Missed(Section):
    """A station or a service that gave nothing. With ``retry``, a later fetch asks it again."""

    id: str
    reason: str
    retry: bool = False


class LockedSet(Section):
    """One ``[[records]]`` as it was fetched. Times count from ``origin``, in POSIX seconds."""

    request: dict[str, Any]
    origin: Annotated[Number, Field(ge=-1e10, le=1e11)]
    latitude: Latitude
    longitude: Number
    sensors: tuple[Fetched, ...] = ()
    missed: tuple[Missed, ...] = ()


class _Lock(Section):
    format: Literal[1]
    sets: dict[str, LockedSet]


def read_lock(path: Path) -> dict[str, LockedSet]:
    """The sets in a lock file, by name; none if there is no such file."""
    if not path.is_file():
        return {}
    text = read_text(path)
    try:
        table = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is damaged ({error}); restore it, or delete it") from error
    return check_table(path, table, _Lock, FORMAT).sets


def write_lock(path: Path, sets: dict[str, LockedSet]) -> None:
    """Write a lock file. A link in its place is replaced, not followed."""
    write_atomically(path, _Lock(format=1, sets=sets).model_dump_json(indent=2) + "\n")
