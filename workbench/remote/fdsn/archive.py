"""One FDSN record set of a case, as it stands on this machine. Nothing here uses the network."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from obspy import UTCDateTime

from workbench.earth.geodesy import great_circle
from workbench.errors import InputError
from workbench.io.records import Dropped, Station
from workbench.remote.fdsn.lock import LockedSet, read_lock
from workbench.remote.fdsn.request import Request
from workbench.remote.pinned import fetch_command
from workbench.source.event import Event
from workbench.storage import cache_folder, shipped

_SAME_EVENT_S, _SAME_EVENT_DEG = 30.0, 1.0  # a relocation keeps its records


@dataclass(frozen=True)
class Archive:
    """A request with its event and listed stations. ``case`` is what `workbench fetch` takes."""

    request: Request
    band: str
    event: Event
    listed: tuple[Station, ...]
    manifest: Path
    is_egf: bool
    case: str

    @property
    def name(self) -> str:
        """The set's name in the lock file."""
        return f"egf.{self.band}" if self.is_egf else self.band

    @property
    def lock_path(self) -> Path:
        """Beside the manifest; for a shipped one, in the cache."""
        folder = self.manifest.parent
        if folder.resolve() == shipped("data_manifests").resolve():
            folder = cache_folder() / "fdsn"
        return folder / f"{self.manifest.stem}.lock.json"

    def empty(self) -> LockedSet:
        """The set before anything is fetched. Where it comes from is no part of the request."""
        request: dict[str, Any] = self.request.model_dump(
            mode="json", exclude={"services"}, exclude_defaults=True
        )
        return LockedSet(
            request={**request, "band": self.band, "listed": sorted(s.id for s in self.listed)},
            origin=self.event.time.timestamp,
            latitude=self.event.latitude,
            longitude=self.event.longitude,
        )

    def locked(self) -> LockedSet | None:
        """The lock file's set, if it answers this request."""
        found, event = read_lock(self.lock_path).get(self.name), self.event
        if found is None or not found.sensors or found.request != self.empty().request:
            return None
        path = great_circle(event.latitude, event.longitude, found.latitude, found.longitude)
        apart_s = abs(found.origin - event.time.timestamp)
        return found if apart_s <= _SAME_EVENT_S and path.distance_deg <= _SAME_EVENT_DEG else None

    def is_present(self) -> bool:
        """Whether the files are here. Their hashes are checked when they are read."""
        try:
            locked = self.locked()
        except InputError:
            return False
        return locked is not None and all(p.is_file() for s in locked.sensors for p in s.paths)

    def locate(self) -> tuple[list[Path], tuple[Dropped, ...]]:
        """The files, with their hashes checked, and the stations that gave nothing."""
        advice = f"run `{fetch_command(self.case)}`"
        if (locked := self.locked()) is None:
            changed = self.name in read_lock(self.lock_path)
            cause = "were fetched for another request" if changed else "are not fetched"
            raise InputError(f"{self.case}: the {self.band} records {cause}; {advice}")
        for sensor in locked.sensors:
            if not sensor.is_intact(UTCDateTime(locked.origin)):
                here = all(path.is_file() for path in sensor.paths)
                cause = "has changed in the cache" if here else "is not on this machine"
                raise InputError(f"{self.case}: {sensor.id} {cause}; {advice}")
        dropped = (Dropped.of(each.id, "not fetched", each.reason) for each in locked.missed)
        return [path for sensor in locked.sensors for path in sensor.paths], tuple(dropped)
