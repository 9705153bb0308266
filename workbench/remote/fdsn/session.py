"""The services of one fetch: what one sensor takes from them, and which have stopped working."""

from collections import Counter
from collections.abc import Sequence

from obspy import UTCDateTime

from workbench.remote.fdsn import content
from workbench.remote.fdsn.lock import ListedSensor
from workbench.remote.fdsn.service import Moved, Service
from workbench.remote.transfer import LONGEST_WAIT_S, Failure, Progress

_MOST_FAILURES = 3
_SPARE_S = 20.0  # two samples of a VH channel, so that the cut is made here and not by the server


class Unavailable(Exception):
    """A sensor that gave nothing. With ``retry``, the cause may pass."""

    def __init__(self, reason: str, retry: bool = False) -> None:
        super().__init__(reason)
        self.retry = retry


class Session:
    """``down`` holds the cause for each service that is asked no more."""

    def __init__(self, urls: Sequence[str], progress: Progress) -> None:
        self.services = {url: Service(url, self._waiting) for url in urls}
        self.down: dict[str, str] = {}
        self._progress, self._share, self._stage = progress, 0.0, ""
        self._failed: Counter[str] = Counter()
        self._last_failed: dict[str, str] = {}

    def tell(self, share: float, stage: str) -> None:
        """Report progress, which never goes back."""
        self._share, self._stage = max(self._share, min(share, 1.0)), stage
        self._progress(self._share, stage)

    def download(self, sensor: ListedSensor, url: str, origin: UTCDateTime) -> tuple[bytes, bytes]:
        """A sensor's miniSEED and StationXML files. Raises `Unavailable`."""
        if url in self.down:
            raise Unavailable(f"{url} {self.down[url]}", retry=True)
        try:
            files = _download(self.services[url], sensor, origin)
        except Failure as failure:
            moved = isinstance(failure, Moved)
            if (passing := failure.attempts > 1) and self._last_failed.get(
                url
            ) != sensor.station_id:
                self._failed[url] += 1
                self._last_failed[url] = sensor.station_id
            if (
                moved
                or self._failed[url] >= _MOST_FAILURES
                or (passing and failure.wait_s > LONGEST_WAIT_S)
            ):
                self.down[url] = str(failure)
            raise Unavailable(f"{url} {failure}", retry=passing or moved) from None
        self._failed[url] = 0
        return files

    def _waiting(self, remark: str) -> None:
        self._progress(self._share, f"{self._stage}: {remark}" if remark else self._stage)


def _download(service: Service, sensor: ListedSensor, origin: UTCDateTime) -> tuple[bytes, bytes]:
    network, station, location, code = sensor.id.split(".")
    site = {"network": network, "station": station, "location": location or "--"}
    channels = [code + letter for letter in sensor.components]
    ids = [sensor.id + letter for letter in sensor.components]
    start, end = (origin + seconds for seconds in sensor.window_s)
    before = service.damaged
    stream = service.waveforms(site, channels, start - _SPARE_S, end + _SPARE_S)
    if not (waveforms := content.pack_waveforms(stream, ids, start, end)):
        damaged = service.damaged > before
        raise Unavailable(
            "the archive's records are damaged" if damaged else "no records for that time"
        )
    documents = service.stations(origin, "response", channel=",".join(channels), **site)
    if not (responses := content.pack_responses(documents, ids, origin)):
        raise Unavailable(f"no response for {origin.date}")
    return waveforms, responses
