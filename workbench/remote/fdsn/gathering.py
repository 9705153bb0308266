"""A first fetch: stations are picked and downloaded one by one, until there are enough."""

from collections.abc import Callable, Mapping, Sequence

from obspy import UTCDateTime

from workbench.io.records import Station
from workbench.remote.fdsn import content
from workbench.remote.fdsn.listing import list_sites
from workbench.remote.fdsn.lock import Fetched, ListedSensor, LockedSet, Missed
from workbench.remote.fdsn.plan import Plan, Site
from workbench.remote.fdsn.session import Session, Unavailable
from workbench.remote.transfer import Failure

_LISTING_SHARE = 0.1
_TRIES_PER_PLACE = 5


def gather(
    session: Session,
    plan: Plan,
    listed: Sequence[Station],
    so_far: LockedSet,
    save: Callable[[LockedSet], None],
) -> LockedSet:
    """Go on from ``so_far``, and ``save`` after each station.

    A station whose records do not cover the phases gives its place to the next best, although
    those that cover one phase are kept. One whose service failed keeps its
    place for a later fetch, so that a passing fault does not change the choice.
    """
    origin = UTCDateTime(so_far.origin)
    sensors = list(so_far.sensors)
    missed = {each.id: each for each in so_far.missed if not each.retry}
    sites = _sites(session, plan, listed, missed)
    first = _match(listed, sites, missed, session)
    taken = {
        sensor.station_id: sensor.station for sensor in sensors if sensor.station_id not in missed
    }
    late = any(each.retry and each.id in session.services for each in so_far.missed)
    waiting = [site for name, site in sorted(sites.items()) if name not in taken | missed]
    places = max(len(first), min(plan.request.count, len(sites)), 1)

    def state() -> LockedSet:
        return so_far.model_copy(update={"sensors": (*sensors,), "missed": (*missed.values(),)})

    for _ in range(_TRIES_PER_PLACE * max(places, 10)):
        if (site := plan.next_site(waiting, list(taken.values()), first, late)) is None:
            break
        waiting.remove(site)
        name = site.station.id
        session.tell(_LISTING_SHARE + (1 - _LISTING_SHARE) * len(taken) / places, name)
        try:
            fetched, lacking = _best_sensors(session, plan, site, origin)
            sensors += fetched
            if lacking:
                reason = f"no record covers {lacking}; what there is of the rest is kept"
                missed[name] = Missed(id=name, reason=reason)
            else:
                taken[name] = site.station
        except Unavailable as error:
            missed[name] = Missed(id=name, reason=str(error), retry=error.retry)
            if error.retry:
                taken[name] = site.station
        save(state())
    return state()


def _sites(
    session: Session, plan: Plan, listed: Sequence[Station], missed: dict[str, Missed]
) -> dict[str, Site]:
    sites: dict[str, Site] = {}
    for index, (url, service) in enumerate(session.services.items()):
        session.tell(_LISTING_SHARE * index / len(session.services), f"stations at {url}")
        try:
            found, refused = list_sites(service, plan, listed)
        except Failure as failure:
            session.down[url] = str(failure)
            missed[url] = Missed(id=url, reason=f"the service {failure}", retry=True)
            continue
        missed |= {each.id: each for each in refused if each.id not in sites}
        for site in found:
            if (known := sites.setdefault(site.station.id, site)) is not site:
                known.sensors += site.sensors
    return sites


def _match(
    listed: Sequence[Station], sites: dict[str, Site], missed: dict[str, Missed], session: Session
) -> set[str]:
    """The ids of the listed stations. One without a network is found by its code and place."""
    found = set()
    for station in listed:
        same = [
            name
            for name, site in sites.items()
            if name == station.id
            or (
                (station.network, station.code) == ("", site.station.code)
                and abs(station.latitude - site.station.latitude) < 0.5
            )
        ]
        found.update(same[:1])
        if not same:
            reason = "no service lists such channels for that time"
            missed[station.id] = Missed(id=station.id, reason=reason, retry=bool(session.down))
    return found


def _best_sensors(
    session: Session, plan: Plan, site: Site, origin: UTCDateTime
) -> tuple[list[Fetched], str]:
    """One sensor of each kind, from the first entry of the plan's channels that gives any.

    Old broadband channels were triggered, so further sensors are taken for phases that those
    lack. The phase that none covers, if any, comes second. A fault that may pass is no reason to
    settle for a lesser kind.
    """
    window_s = plan.window_s(site.path.distance_deg)
    lacking = plan.phases_s(site.path.distance_deg)
    errors: list[Unavailable] = []
    fetched = []
    for entry in plan.channels:
        before = dict(lacking)
        for code in entry:
            failed: list[Unavailable] = []
            wanted = dict(before)
            for sensor in (each for each in site.sensors if each.id.endswith(code)):
                try:
                    asked = sensor.model_copy(update={"window_s": window_s})
                    found, covered = _fetch(session, asked, origin, wanted)
                except Unavailable as error:
                    failed.append(error)
                    continue
                fetched.append(found)
                for phase in covered:
                    del wanted[phase]
                    lacking.pop(phase, None)
                if not wanted:
                    break
            else:
                if passing := next((error for error in failed if error.retry), None):
                    raise passing
            errors += failed
        if not lacking:
            break
    if fetched:
        return fetched, " or ".join(lacking)
    raise Unavailable("; ".join(dict.fromkeys(map(str, errors))) or "no channel of a kind wanted")


def _fetch(
    session: Session,
    sensor: ListedSensor,
    origin: UTCDateTime,
    phases_s: Mapping[str, tuple[float, float]],
) -> tuple[Fetched, list[str]]:
    """A sensor's files, stored, and which of the phases they cover."""
    service = session.services[sensor.service]
    damaged = service.damaged
    waveforms, responses = session.download(sensor, sensor.service, origin)
    covered = [
        phase
        for phase, (start_s, end_s) in phases_s.items()
        if content.covers(waveforms, origin + start_s, origin + end_s, vertical=phase == "P")
    ]
    if not covered:
        cause = "are damaged in the archive, and the rest " * (service.damaged > damaged)
        raise Unavailable(f"the records {cause}do not cover {' or '.join(phases_s)}")
    sha256, starts_s = content.waveforms_sha256(waveforms, origin)
    fetched = Fetched(
        **sensor.model_dump(),
        waveforms_sha256=sha256,
        responses_sha256=content.responses_sha256(responses),
        starts_s=starts_s,
    )
    fetched.store(waveforms, responses)
    return fetched, covered
