"""A whole fetch: the pinned files, then each FDSN record set, with one message for what failed."""

from collections.abc import Sequence

from workbench.io.records import Station
from workbench.remote.fdsn.archive import Archive
from workbench.remote.pinned import PinnedFile, download
from workbench.remote.transfer import DownloadError, Progress, part

_PINNED_SHARE = 0.1


def fetch_all(
    files: Sequence[PinnedFile],
    archives: Sequence[Archive],
    progress: Progress,
    services: Sequence[str],
    refresh: bool,
) -> tuple[str, ...]:
    """Fetch every part, even after one has failed. Returns the archives' report."""
    start = _PINNED_SHARE if archives else 1.0
    pinned_failure, failures, lines, done = "", [], [], []
    try:
        download(files, part(progress, 0, start))
    except DownloadError as error:
        pinned_failure = str(error)
    for index, archive in enumerate(archives):
        from workbench.remote.fdsn.fetching import fetch_set

        low, high = (start + (1 - start) * n / len(archives) for n in (index, index + 1))
        partners = _mainshock_stations(archive, archives)
        try:
            lines += fetch_set(archive, part(progress, low, high), services, refresh, partners)
            done.append(f"the {archive.name} records")
        except DownloadError as error:
            failures.append(str(error))
    if pinned_failure or failures:
        done += ["the pinned files"] if files and not pinned_failure else []
        only = "only the FDSN part failed: " if files and not pinned_failure else ""
        causes = ". Also: ".join(dict.fromkeys(filter(None, [pinned_failure, *failures])))
        here = f" ({' and '.join(done)} are on this machine)" if done else ""
        raise DownloadError(f"{only}{causes}{here}")
    progress(1.0, "done")
    return tuple(lines)


def _mainshock_stations(archive: Archive, archives: Sequence[Archive]) -> list[Station]:
    """An empirical Green's function is of use only where the mainshock was recorded."""
    mains = [each for each in archives if not each.is_egf and each.band == archive.band]
    locked = mains[0].locked() if archive.is_egf and mains else None
    return [sensor.station for sensor in locked.sensors] if locked else []
