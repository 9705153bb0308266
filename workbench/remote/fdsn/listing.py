"""The stations that a service lists for a plan."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from workbench.io.records import Station
from workbench.remote.fdsn.content import channels_at
from workbench.remote.fdsn.lock import SENSOR_ID, ListedSensor, Missed
from workbench.remote.fdsn.plan import NETWORKS, Plan, Site
from workbench.remote.fdsn.service import Service
from workbench.remote.transfer import Failure

_REGIONAL_DEG = 30.0
_CODE = re.compile(r"[A-Za-z0-9]{1,8}")


def list_sites(
    service: Service, plan: Plan, listed: Sequence[Station]
) -> tuple[list[Site], list[Missed]]:
    """The stations with open channels of the kinds wanted, and those that cannot be used.

    Their sensors' windows are still to be set. Restricted and synthetic channels are passed over.
    """
    codes = dict.fromkeys(code for entry in plan.channels for code in entry)
    wanted, time = ",".join(f"{code}?" for code in codes), plan.event.time
    components: dict[str, set[str]] = {}
    sites: dict[str, Site] = {}
    refused: dict[str, Missed] = {}
    for query, needed in _queries(plan, listed):
        try:
            documents = service.stations(time, "channel", channel=wanted, **query)
        except Failure as failure:
            if needed:  # a search by radius is optional, and one of all networks may be large
                raise
            reason = f"to the search for near stations, the service {failure}"
            refused[service.url] = Missed(id=service.url, reason=reason, retry=failure.attempts > 1)
            continue
        for document in documents:
            for channel_id, channel in channels_at(document, time):
                if channel.get("restrictedStatus") == "closed" or channel_id.startswith("SY."):
                    continue
                name = channel_id.rsplit(".", 2)[0]
                if not re.fullmatch(f"{SENSOR_ID}[A-Z0-9]", channel_id):
                    name = ascii(name[:40])
                    refused[name] = Missed(id=name, reason="its codes are not letters and digits")
                elif (station := _station(name, channel.getparent())) is None:
                    refused[name] = Missed(id=name, reason="it is listed without coordinates")
                else:
                    path = plan.path_to(station.latitude, station.longitude)
                    sites.setdefault(name, Site(station, path))
                    components.setdefault(channel_id[:-1], set()).add(channel_id[-1])
    for sensor_id in sorted(components, key=lambda key: (-min(len(components[key]), 3), key)):
        site = sites[sensor_id.rsplit(".", 2)[0]]
        site.sensors.append(
            ListedSensor(
                id=sensor_id,
                components="".join(sorted(components[sensor_id])),
                latitude=site.station.latitude,
                longitude=site.station.longitude,
                window_s=(0, 0),
                service=service.url,
            )
        )
    return list(sites.values()), list(refused.values())


def _queries(plan: Plan, listed: Sequence[Station]) -> Iterator[tuple[dict[str, Any], bool]]:
    """For the listed stations, the range of distances, and the near stations of any network.

    With each query comes whether the fetch depends on it.
    """
    typed = ",".join(plan.request.networks)
    centre = {"latitude": plan.event.latitude, "longitude": plan.event.longitude}
    if named := [
        s for s in listed if _CODE.fullmatch(s.code) and _CODE.fullmatch(s.network or "X")
    ]:
        networks = ",".join(sorted({station.network or "*" for station in named}))
        yield {"network": networks, "station": ",".join(sorted({s.code for s in named}))}, True
    if (farthest := plan.distance_deg[1]) < _REGIONAL_DEG:
        yield {"network": typed or "*", **centre, "maxradius": farthest + 0.5}, True
    else:
        yield {"network": typed or ",".join(NETWORKS)}, True
    if plan.near_deg:
        yield {"network": typed or "*", **centre, "maxradius": min(plan.near_deg + 0.5, 180)}, False


def _station(name: str, element: Any) -> Station | None:
    try:
        latitude = float(element.findtext("{*}Latitude", ""))
        longitude = float(element.findtext("{*}Longitude", ""))
    except ValueError:
        return None
    network, code = name.split(".")
    known = abs(latitude) <= 90 and abs(longitude) <= 360
    return Station(network, code, latitude, longitude) if known else None
