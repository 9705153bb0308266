"""Fetch one FDSN record set: anew, or again as its lock file records it."""

import contextlib
import hashlib
from collections.abc import Sequence
from pathlib import Path

from obspy import UTCDateTime

from workbench.earth.geodesy import azimuth_gap_deg
from workbench.errors import InputError
from workbench.io.records import Station
from workbench.remote.fdsn.addresses import record_services
from workbench.remote.fdsn.archive import Archive
from workbench.remote.fdsn.gathering import gather
from workbench.remote.fdsn.lock import Fetched, LockedSet, read_lock, write_lock
from workbench.remote.fdsn.plan import Plan
from workbench.remote.fdsn.session import Session, Unavailable
from workbench.remote.pinned import fetch_command
from workbench.remote.transfer import DownloadError, Progress
from workbench.storage import cache_folder

_ELSEWHERE = "fetch again, or name another with --service or WORKBENCH_FDSN"


def fetch_set(
    archive: Archive,
    progress: Progress,
    services: Sequence[str] = (),
    refresh: bool = False,
    also: Sequence[Station] = (),
) -> list[str]:
    """Get a set's records, and report in lines for people. ``also`` count as listed stations.

    Raises `DownloadError` where nothing came, a service stopped working, or the records are not
    those of the lock file. Whatever did come stays in the cache.
    """
    locked = archive.locked()
    if refresh:
        locked = None
    origin = UTCDateTime(locked.origin) if locked else archive.event.time
    lacking = [s for s in locked.sensors if not s.is_intact(origin)] if locked else []
    if locked and not lacking and not any(each.retry for each in locked.missed):
        return _report(archive, locked)
    urls = record_services(services, archive.request.services, str(archive.manifest))
    session = Session(urls, progress)
    if locked and lacking:
        _restore(archive, session, locked, lacking)
        return _report(archive, locked)

    journal = _journal(archive, urls)
    fetched = gather(
        session,
        Plan(archive.request, archive.band, archive.event),
        (*archive.listed, *also),
        locked or _resumed(journal, archive),
        lambda so_far: write_lock(journal, {"unfinished": so_far}),
    )
    if fetched.sensors:
        _record(archive, fetched)
    with contextlib.suppress(OSError):
        journal.unlink()
    _raise_if_failed(archive, session, fetched)
    added = len(fetched.sensors) - len(locked.sensors) if locked else 0
    return _report(archive, fetched) + [f"  sensors added to the lock file: {added}"] * (added > 0)


def _journal(archive: Archive, urls: Sequence[str]) -> Path:
    key = hashlib.sha256(f"{archive.empty().model_dump_json()}{urls}".encode()).hexdigest()
    return cache_folder() / "fdsn" / "unfinished" / f"{key[:16]}.json"


def _resumed(journal: Path, archive: Archive) -> LockedSet:
    """What an interrupted fetch had got, less the stations whose files have gone since."""
    try:
        so_far = read_lock(journal).get("unfinished") or archive.empty()
    except InputError:
        return archive.empty()
    lost = {s.station_id for s in so_far.sensors if not s.is_intact(archive.event.time)}
    intact = tuple(sensor for sensor in so_far.sensors if sensor.station_id not in lost)
    return so_far.model_copy(update={"sensors": intact})


def _record(archive: Archive, fetched: LockedSet) -> None:
    """Write the lock file. If that would forget any records, the former one is kept."""
    path = archive.lock_path
    sets = read_lock(path)
    if (former := sets.get(archive.name)) == fetched:
        return
    if former and not set(former.sensors) <= set(fetched.sensors):
        number = 1
        while (kept := path.with_suffix(f".earlier-{number}.json")).exists():
            number += 1
        write_lock(kept, sets)
    write_lock(path, {**sets, archive.name: fetched})


def _restore(
    archive: Archive, session: Session, locked: LockedSet, lacking: Sequence[Fetched]
) -> None:
    """Get exactly what the lock file records, from the services of the present settings."""
    origin = UTCDateTime(locked.origin)
    problems: dict[str, Unavailable] = {}
    for index, sensor in enumerate(lacking):
        session.tell(index / len(lacking), sensor.station_id)
        errors = []
        for url in sorted(session.services, key=lambda url: url != sensor.service):
            try:
                files = session.download(sensor, url, origin)
                if difference := sensor.difference(*files, origin):
                    raise Unavailable(difference)
                sensor.store(*files)
                break
            except Unavailable as error:
                errors.append(error)
        else:
            problems[sensor.id] = errors[0]
    if problems:
        named = [f"{name}: {error}" for name, error in problems.items()]
        more = f"; and {len(named) - 3} more" if len(named) > 3 else ""
        advice = (
            _ELSEWHERE
            if all(error.retry for error in problems.values())
            else f"`{fetch_command(archive.case)} --refresh` takes what the archives hold now"
        )
        raise DownloadError(
            f"{archive.lock_path}: {len(named)} of {len(locked.sensors)} sensors did not come as "
            f"recorded here ({'; '.join(named[:3])}{more}); {advice}"
        )


def _raise_if_failed(archive: Archive, session: Session, fetched: LockedSet) -> None:
    count = len({sensor.station_id for sensor in fetched.sensors})
    if session.down:
        causes = "; ".join(f"{url} {cause}" for url, cause in session.down.items())
        kept = f"; the {count} stations that came can be used" if count else ""
        raise DownloadError(f"the FDSN service at {causes}{kept}; {_ELSEWHERE}")
    if not count:
        example = next((f" ({each.id}: {each.reason})" for each in fetched.missed), "")
        passing = any(each.retry for each in fetched.missed)
        raise DownloadError(
            f"{archive.case}: no {archive.band} records came from {', '.join(session.services)}"
            f"{example}; {_ELSEWHERE if passing else 'widen networks, channels or distance_deg'}"
        )


def _report(archive: Archive, fetched: LockedSet) -> list[str]:
    plan = Plan(archive.request, archive.band, archive.event)
    paths = {s.station_id: plan.path_to(s.latitude, s.longitude) for s in fetched.sensors}.values()
    distances = [path.distance_deg for path in paths]
    gap = azimuth_gap_deg([path.azimuth_deg for path in paths])
    return [
        f"{archive.name} records: {len(paths)} stations at {min(distances):.0f}–"
        f"{max(distances):.0f}°, azimuth gap {gap:.0f}°; recorded in {archive.lock_path}",
        *(
            f"  not fetched: {each.id}: {each.reason}{'; fetch again to retry' * each.retry}"
            for each in fetched.missed
        ),
    ]
