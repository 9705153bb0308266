"""From a request to distances, channels and time spans, and the order in which stations are tried.

Rays are those of iasp91 whatever the manifest's model, which may be a local one.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from workbench.earth.geodesy import KM_PER_DEGREE, GreatCircle, great_circle
from workbench.earth.spherical import SphericalEarth
from workbench.io.records import Station
from workbench.remote.fdsn.lock import ListedSensor
from workbench.remote.fdsn.request import Request
from workbench.source.event import Event
from workbench.source.scaling import typical_duration_s

NETWORKS = (
    *("II", "IU", "IC", "G", "GE", "CU", "GT", "MN", "PS"),
    *("CD", "SR", "AS", "DW", "RS", "HG", "ID"),  # the digital networks of the 1970s and 80s
)
CHANNELS = {
    "body": ("BH", "HH", "MH", "LH+SH", "EH"),
    "long-period": ("LH", "VH", "LG", "VG", "BH"),
}
DISTANCES_DEG = {"body": (30.0, 90.0), "long-period": (20.0, 160.0)}

_LONG_PERIOD_WINDOW_S = (-1800.0, 18000.0)
_MARGIN_S = (600.0, 1800.0)
_AROUND_PHASE_S = 10.0
_RAYLEIGH_KM_S = (4.2, 3.4)  # the group velocities of mantle waves
_DEEP_KM = 100.0
_NEAR_SHARE = 0.2
_SAME_SITE_DEG = 0.01


@dataclass
class Site:
    """A station that the services list, with its instruments in the order of the services."""

    station: Station
    path: GreatCircle
    sensors: list[ListedSensor] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    """A request with its defaults filled in for an event and a band."""

    request: Request
    band: str
    event: Event

    @property
    def channels(self) -> list[list[str]]:
        """Band and instrument letters, the best first. Those of one entry are fetched together."""
        return [entry.split("+") for entry in self.request.channels or CHANNELS[self.band]]

    @property
    def distance_deg(self) -> tuple[float, ...]:
        """The nearest and the farthest distance."""
        return self.request.distance_deg or DISTANCES_DEG[self.band]

    @cached_property
    def near_deg(self) -> float:
        """The reach of the near stations: for a deep event, as far as the first P goes up."""
        if self.request.near_deg is not None:
            return self.request.near_deg
        if self.band != "body" or self.event.depth_km < _DEEP_KM:
            return 0.0
        earth, reach = SphericalEarth(), 0.0
        while earth.rays(self.event.depth_km, reach + 0.5, 0, "Z")[0].phase == "p":
            reach += 0.5
        return reach

    def path_to(self, latitude: float, longitude: float) -> GreatCircle:
        """The way from the epicentre."""
        return great_circle(self.event.latitude, self.event.longitude, latitude, longitude)

    def window_s(self, distance_deg: float) -> tuple[float, float]:
        """The span after the origin: for body waves, from P to sS and ScS with margins.

        A margin is 20 source durations, the period of the high-pass that keeps a pulse's area.
        """
        if self.request.window_s:
            return self.request.window_s[0], self.request.window_s[1]
        if self.band != "body":
            return _LONG_PERIOD_WINDOW_S
        event, earth = self.event, SphericalEarth()
        duration_s = self._duration_s
        margin_s = min(max(20 * duration_s, _MARGIN_S[0]), _MARGIN_S[1])
        vertical = earth.rays(event.depth_km, distance_deg, 0, "Z")
        shear = earth.rays(event.depth_km, distance_deg, 0, "T")
        direct = [ray for ray in shear if ray.phase != "SS"] or shear[:1] or vertical[-1:]
        first_s = vertical[0].time_s if vertical else 0.0
        last_s = direct[-1].time_s if direct else 0.0
        return float(round(first_s - margin_s)), float(round(last_s + duration_s + margin_s))

    @property
    def _duration_s(self) -> float:
        return typical_duration_s(self.event.moment_nm) if self.event.moment_nm else 0.0

    def phases_s(self, distance_deg: float) -> dict[str, tuple[float, float]]:
        """The spans after the origin that a record must cover: P and S, or the first Rayleigh wave.

        Where the request's own window leaves out all of them, its middle half stands in.
        """
        spans = {}
        if self.band != "body":
            first, last = (distance_deg * KM_PER_DEGREE / speed for speed in _RAYLEIGH_KM_S)
            spans["R1"] = first, last + self._duration_s
        else:
            earth, where = SphericalEarth(), (self.event.depth_km, distance_deg, 0)
            for phase, rays in (("P", earth.rays(*where, "Z")), ("S", earth.rays(*where, "T"))):
                for ray in rays[:1]:
                    spare_s = min(_AROUND_PHASE_S, 0.2 * ray.time_s)
                    spans[phase] = ray.time_s - spare_s, ray.time_s + self._duration_s + spare_s
        start, end = self.window_s(distance_deg)
        inside = {name: (a, b) for name, (a, b) in spans.items() if start <= a and b <= end}
        return inside or {"the window": ((3 * start + end) / 4, (start + 3 * end) / 4)}

    def next_site(
        self,
        waiting: Sequence[Site],
        taken: Sequence[Station],
        listed: Collection[str],
        late: bool = False,
    ) -> Site | None:
        """The station to try next, or None when there are enough.

        First come the listed ones, then near ones up to a fifth of the count. Each other is the one
        farthest from those taken, with a degree of distance counting as half a degree of azimuth.
        Near ones that were listed ``late`` are taken beyond the count.
        """
        if first := next((site for site in waiting if site.station.id in listed), None):
            return first
        if (full := len(taken) >= self.request.count) and not late:
            return None
        low, high = self.distance_deg
        paths = [self.path_to(station.latitude, station.longitude) for station in taken]
        near = [path for path in paths if path.distance_deg < self.near_deg]
        far = [path for path in paths if path.distance_deg >= self.near_deg]
        groups = [([s for s in waiting if low <= s.path.distance_deg <= high], far or near)]
        groups = [] if full else groups
        if len(near) < math.ceil(_NEAR_SHARE * self.request.count):
            groups.insert(0, ([s for s in waiting if s.path.distance_deg < self.near_deg], near))
        for sites, others in groups:
            ranked = sorted(sites, key=lambda s: (-_separation(s.path, others), s.station.id))
            for site in ranked:
                if not any(_same_site(site.station, station) for station in taken):
                    return site
        return None


def _separation(path: GreatCircle, others: Sequence[GreatCircle]) -> float:
    return min(
        (
            math.hypot(
                (path.azimuth_deg - other.azimuth_deg + 180) % 360 - 180,
                (path.distance_deg - other.distance_deg) / 2,
            )
            for other in others
        ),
        default=0.0,
    )


def _same_site(one: Station, other: Station) -> bool:
    """One vault may be listed under two networks."""
    east = (one.longitude - other.longitude + 180) % 360 - 180
    return math.hypot(one.latitude - other.latitude, east) < _SAME_SITE_DEG
