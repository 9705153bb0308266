"""One data centre, through ObsPy's client, with retries and with large requests split."""

import contextlib
import io
import warnings
import zlib
from collections.abc import Callable, Sequence
from http.client import HTTPException
from importlib.metadata import version
from typing import Any, TypeVar
from urllib.request import BaseHandler

from obspy import Stream, UTCDateTime
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNException, FDSNTimeoutException

from workbench.errors import InputError
from workbench.remote.fdsn import content
from workbench.remote.transfer import Failure, persist, timeout_s

_Parsed = TypeVar("_Parsed")
_TOO_LARGE = (413, 414)
_MOST_HALVINGS = 4


class Moved(Failure):
    """The address holds no such service."""


class _LastAnswer(BaseHandler):
    """Keeps the status and the headers, which ObsPy's exceptions leave out."""

    status = 0
    headers: Any = None

    def http_response(self, request: Any, response: Any) -> Any:
        self.status, self.headers = response.status, response.headers
        return response

    def http_request(self, request: Any) -> Any:
        self.status = 0
        return request

    https_request, https_response = http_request, http_response


class Service:
    """The station, dataselect and event services at one address. Making one sends nothing.

    Requests raise `Failure`. ``waiting`` is called before each, and during pauses. ``damaged``
    counts the stretches of miniSEED that had to be left out.
    """

    def __init__(self, url: str, waiting: Callable[[str], None]) -> None:
        self.url, self._waiting, self._last = url, waiting, _LastAnswer()
        self.damaged = 0
        seconds, agent = timeout_s(), f"source-workbench/{version('source-workbench')} (ObsPy)"
        try:
            # Discovery would take a busy service for a missing one, and remember that.
            self._client = Client(url, timeout=seconds, user_agent=agent, _discover_services=False)
        except ValueError as error:
            raise InputError(f"{url}: is not an address that ObsPy's client takes") from error
        self._client._url_opener.add_handler(self._last)

    def stations(self, time: UTCDateTime, level: str, **query: Any) -> list[content.Document]:
        """StationXML of what was open at a time. Lists of codes are halved while too large."""
        try:
            found = self._ask(
                "station",
                self._client.get_stations,
                content.parse_stations,
                {"starttime": time, "endtime": time + 1, "level": level, **query},
            )
        except Failure as failure:
            lists = [key for key in ("network", "station", "channel") if "," in query.get(key, "")]
            if failure.status not in _TOO_LARGE or not lists:
                raise
            codes = query[lists[0]].split(",")
            return [
                document
                for half in (codes[: len(codes) // 2], codes[len(codes) // 2 :])
                for document in self.stations(time, level, **{**query, lists[0]: ",".join(half)})
            ]
        return [] if found is None else [found]

    def waveforms(
        self,
        site: dict[str, str],
        channels: Sequence[str],
        start: UTCDateTime,
        end: UTCDateTime,
        halvings: int = 0,
    ) -> Stream:
        """Records of a network, station and location. If too large: by channel, then by halves."""
        query = {**site, "channel": ",".join(channels), "starttime": start, "endtime": end}
        try:
            found = self._ask(
                "dataselect", self._client.get_waveforms, content.parse_waveforms, query
            )
        except Failure as failure:
            if failure.status not in _TOO_LARGE or halvings == _MOST_HALVINGS:
                raise
            middle = start + (end - start) / 2
            parts = (
                [([channel], start, end, 0) for channel in channels]
                if len(channels) > 1
                else [
                    ([*channels], *span, halvings + 1) for span in ((start, middle), (middle, end))
                ]
            )
            return sum((self.waveforms(site, *each) for each in parts), Stream())
        self.damaged += found.damaged if found else 0
        return found.stream if found else Stream()

    def events(self, **query: Any) -> bytes | None:
        """QuakeML, or None where no event matches.

        The USGS leaves the tensors out of a search by time unless all magnitudes are asked for.
        That option is not one that a service must know.
        """
        asking = "event", self._client.get_events, content.whole_quakeml
        if "eventid" not in query:
            try:
                return self._ask(*asking, {**query, "includeallmagnitudes": True})
            except Failure as failure:
                if failure.status not in (400, 413, 422, 501):
                    raise
        return self._ask(*asking, query)

    def _ask(
        self,
        service: str,
        method: Callable[..., None],
        parse: Callable[[bytes], _Parsed],
        query: dict[str, Any],
    ) -> _Parsed | None:
        def once() -> _Parsed | None:
            body = io.BytesIO()
            try:
                with warnings.catch_warnings(action="ignore"):
                    method(filename=body, **query)
            except (FDSNTimeoutException, TimeoutError):
                raise Failure.silent() from None
            except (FDSNException, NotImplementedError) as error:
                self._raise_unless_no_data(service, error)
                return None
            except (HTTPException, OSError, EOFError, zlib.error):
                raise Failure.cut_off() from None
            return parse(body.getvalue()) if body.getvalue() else None

        self._waiting("")
        return persist(once, self._waiting)

    def _raise_unless_no_data(self, service: str, error: Exception) -> None:
        status, headers = self._last.status, self._last.headers
        if status == 204 or (status == 404 and self._exists(service)):
            return
        if not status:
            if "RemoteDisconnected" in str(error) or "ConnectionReset" in str(error):
                raise Failure.cut_off()
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise Failure("has a certificate that this machine does not trust", 2)
            raise Failure.unreachable()
        if status in (404, 410):
            raise Moved(f"has no FDSN {service} service ({status}), which may have moved")
        if 300 <= status < 400:
            target = headers.get("Location", "").partition("?")[0][:200]
            raise Moved(f"has moved to {target!r} ({status})")
        raise Failure.answered(status, headers.get("Retry-After"))

    def _exists(self, service: str) -> bool:
        """Some services say 404 for "no data"; those still tell their version."""
        with contextlib.suppress(FDSNException, HTTPException, OSError, ValueError):
            self._client.get_webservice_version(service)
            return True
        return self._last.status == 200
