"""An FDSN station, dataselect and event server on loopback, which fails on demand."""

import copy
import gzip
import io
import threading
import warnings
from contextlib import contextmanager
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import obspy
from obspy import Inventory, Stream, Trace, UTCDateTime
from obspy.core.inventory import Channel, Network, Response, Station
from obspy.geodetics import locations2degrees

from workbench.earth.geodesy import destination
from workbench.io.readers.specfem import read_specfem_stations

ORIGIN = UTCDateTime(1994, 1, 1)
_KNOWN = {
    *("starttime", "endtime", "network", "station", "location", "channel", "level"),
    *("latitude", "longitude", "maxradius", "eventid", "includeallmagnitudes", "includeallorigins"),
}


@dataclass
class Fault:
    """What to answer in place of the data: a status, or one of the kinds that `Handler` knows."""

    answer: int | str
    when: object
    times: float
    headers: dict


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        parts = url.path.split("/")
        if parts[1] == "files":
            self.server.asked.append({"file": url.path})
            found = self.server.files.get(url.path.removeprefix("/files/"), 404)
            return self.send(found) if isinstance(found, int) else self.send(200, found)
        if len(parts) != 5 or parts[1] != "fdsnws":
            return self.send(404)
        if parts[4] == "version":
            return self.send(200, b"1.1.0")
        if set(query) - _KNOWN:
            return self.send(400)
        query["service"] = parts[2]
        self.server.asked.append(query)
        fault = next((f for f in self.server.faults if f.times and f.when(query)), None)
        answer = fault and fault.answer
        if fault:
            fault.times -= 1
        if isinstance(answer, int):
            return self.send(answer, headers=fault.headers)
        if answer == "silence":
            return self.server.closing.wait(5)
        if answer == "hang up":
            return None
        if answer == "redirect":
            return self.send(307, headers={"Location": self.server.url + self.path})
        if answer == "web page":
            return self.send(200, b"<html><body>We have moved</body></html>")
        body = getattr(self.server, parts[2])(query)
        if answer == "cut off":
            return self.send(200, body[:-100], {"Content-Length": len(body)})
        if answer == "cut off, no length":
            return self.send(200, body[:-100], {"Content-Length": None})
        if body and "gzip" in self.headers.get("Accept-Encoding", ""):
            return self.send(200, gzip.compress(body, 1), {"Content-Encoding": "gzip"})
        return self.send(200 if body else 204, body)

    def send(self, status, body=b"", headers=None):
        self.send_response(status)
        for key, value in {"Content-Length": len(body), **(headers or {})}.items():
            if value is not None:
                self.send_header(key, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


def _matches(query, **codes):
    return all(
        any(fnmatchcase(code, word.strip("-")) for word in query.get(key, "*").split(","))
        for key, code in codes.items()
    )


def _written(data, kind, **options):
    body = io.BytesIO()
    data.write(body, format=kind, **options)
    return body.getvalue()


class Server(ThreadingHTTPServer):
    """``asked`` holds each query, with its service. ``miniseed`` says how records are blocked.

    ``packing`` may make a reply's bytes from its stream in another way. ``files`` lie below /files.
    """

    def __init__(self, stream, inventory):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.stream, self.inventory, self.catalog = stream, inventory, []
        self.asked, self.faults, self.closing = [], [], threading.Event()
        self.miniseed = {"reclen": 512, "encoding": "STEIM2"}
        self.packing, self.files = lambda found: _written(found, "MSEED", **self.miniseed), {}

    def fail(self, answer, times=float("inf"), when=None, headers=None, **fields):
        """Give this answer to queries with these fields, or for which ``when`` holds."""
        test = when or (lambda query: fields.items() <= query.items())
        self.faults.append(Fault(answer, test, times, headers or {}))

    def count(self, **fields):
        return sum(fields.items() <= query.items() for query in self.asked)

    def stop(self):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def station(self, query):
        start, end = UTCDateTime(query["starttime"]), UTCDateTime(query["endtime"])
        centre = [float(query.get(key, 0)) for key in ("latitude", "longitude")]
        networks = []
        for network in self.inventory:
            for station in network:
                distance = locations2degrees(*centre, station.latitude, station.longitude)
                if distance > float(query.get("maxradius", 180)):
                    continue
                if not _matches(query, network=network.code, station=station.code):
                    continue
                chosen = copy.copy(station)
                chosen.channels = [
                    channel
                    for channel in station
                    if _matches(query, location=channel.location_code, channel=channel.code)
                    and channel.is_active(starttime=start, endtime=end)
                ]
                if chosen.channels:
                    networks.append(Network(network.code, [chosen]))
        stamped = Inventory(networks, source="test", module_uri=self.url, created=UTCDateTime())
        return _written(stamped, "STATIONXML", level=query["level"]) if networks else b""

    def dataselect(self, query):
        keys = ("network", "station", "location", "channel")
        found = Stream([t for t in self.stream if _matches(query, **{k: t.stats[k] for k in keys})])
        span = UTCDateTime(query["starttime"]), UTCDateTime(query["endtime"])
        found = found.slice(*span, nearest_sample=False).copy()
        return self.packing(found) if found else b""

    def event(self, query):
        def fits(event):
            if "eventid" in query:
                return str(event.resource_id).endswith(query["eventid"])
            time = event.origins[0].time
            return UTCDateTime(query["starttime"]) <= time <= UTCDateTime(query["endtime"])

        found = obspy.Catalog(list(filter(fits, self.catalog))).copy()
        if not {"eventid", "includeallmagnitudes", "includeallorigins"} & set(query):
            for event in found:  # as at the USGS
                event.focal_mechanisms = []
        return _written(found, "QUAKEML") if found else b""


@contextmanager
def serving(stream=(), inventory=()):
    server = Server(stream, inventory)
    threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
    try:
        yield server
    finally:
        server.stop()


def made_up(*sites, origin=ORIGIN, epicentre=(0, 0)):
    """Noise and responses for sites: ("NET.STA", distance, azimuth), then any sensors' codes."""
    stream, networks, random = Stream(), [], np.random.default_rng(0)
    for name, distance, azimuth, *sensors in sites:
        network, _, code = name.partition(".")
        place = destination(*epicentre, distance, azimuth)
        channels = []
        for sensor in sensors or ["BH"]:
            location, _, kind = sensor.rpartition(".")
            for letter in "ZNE":
                response = copy.deepcopy(_response())
                channels.append(
                    Channel(
                        *(kind + letter, location, *place, 0, 0),
                        azimuth=90 * (letter == "E"),
                        dip=-90 * (letter == "Z"),
                        start_date=origin - 1e7,
                        response=response,
                    )
                )
                codes = {"network": network, "station": code, "location": location}
                header = {**codes, "channel": kind + letter, "starttime": origin - 1000}
                stream += Trace(random.integers(-999, 999, 4000, dtype=np.int32), header)
        networks.append(Network(network, [Station(code, *place, 0, channels)]))
    return stream, Inventory(networks)


@cache
def _response():
    poles = [-0.037 + 0.037j, -0.037 - 0.037j]
    return Response.from_paz([0j, 0j], poles, 1e9, input_units="M/S", output_units="COUNTS")


@cache
def recorded(folder):
    """The SAC files of a reference set, with its StationXML, or its RESP and STATIONS files."""
    with warnings.catch_warnings(action="ignore"):
        stream = Stream([obspy.read(path)[0] for path in sorted(folder.rglob("*.sac"))])
        for trace in stream:
            trace.data = trace.data.astype(np.int32)
        if described := next(folder.rglob("station.xml"), None):
            return stream, obspy.read_inventory(described)
        parts = [obspy.read_inventory(path, "RESP") for path in sorted(folder.rglob("RESP.*"))]
    sites = {site.id: site for site in read_specfem_stations(next(folder.rglob("STATIONS")))}
    networks = [network for part in parts for network in part]
    for network in networks:
        for station in network:
            site = sites[f"{network.code}.{station.code}"]
            for each in (station, *station):
                each.latitude, each.longitude = site.latitude, site.longitude
    return stream, Inventory(networks)
